//! Joins what several test functions, reports and tables say about each row.

use std::collections::{BTreeMap, HashSet};

use crate::diagnose::Mark;
use crate::words::listed;

/// For each row and test function: whether it passed, and whether it failed.
#[derive(Default)]
pub(super) struct Tally(BTreeMap<(usize, String), (bool, bool)>);

impl Tally {
    pub fn add(&mut self, row: usize, function: String, mark: Mark) {
        let (passed, failed) = self.0.entry((row, function)).or_default();
        *passed |= mark == Mark::Passed;
        *failed |= mark == Mark::Failed;
    }

    /// A row fails if any function fails on it. It passes if one passes, and so does every function
    /// that fails on some other row. A function that did both on a row says nothing of it.
    pub fn into_marks(self, ids: &[String], warnings: &mut Vec<String>) -> Vec<Mark> {
        let failing: HashSet<&String> = self
            .0
            .iter()
            .filter(|(_, (_, failed))| *failed)
            .map(|((_, function), _)| function)
            .collect();
        let (mut marks, mut doubted, mut flaky) =
            (vec![Mark::Unknown; ids.len()], Vec::new(), Vec::new());
        for ((row, function), &seen) in &self.0 {
            match seen {
                (false, true) => marks[*row] = Mark::Failed,
                (true, false) if marks[*row] == Mark::Unknown => marks[*row] = Mark::Passed,
                (true, true) => flaky.push(*row),
                (false, false) if failing.contains(function) => doubted.push(*row),
                _ => {}
            }
        }
        flaky.retain(|&row| marks[row] != Mark::Failed);
        flaky.dedup();
        for &row in doubted.iter().chain(&flaky) {
            if marks[row] == Mark::Passed {
                marks[row] = Mark::Unknown;
            }
        }
        if !flaky.is_empty() {
            let ids = listed(flaky.iter().map(|&row| ids[row].clone()).collect());
            warnings.push(format!(
                "these tests both passed and failed, so their outcome is unknown: {ids}"
            ));
        }
        marks
    }
}
