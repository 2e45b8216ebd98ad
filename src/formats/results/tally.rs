//! Joins what several tests, reports and tables say about each row.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use crate::diagnose::Mark;
use crate::words::listed;

/// One test of a row. A table's are all unnamed.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TestName {
    /// What it shares with the same test of other rows.
    pub function: String,
    pub full: String,
}

/// For each row and test: whether it passed, and whether it failed.
#[derive(Default)]
pub(super) struct Tally(BTreeMap<(usize, TestName), (bool, bool)>);

/// What the tests of one function did on one row, from the least telling to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Seen {
    Passed,
    Skipped,
    Flaky,
    Failed,
}

impl Tally {
    pub fn add(&mut self, row: usize, test: TestName, mark: Mark) {
        let (passed, failed) = self.0.entry((row, test)).or_default();
        *passed |= mark == Mark::Passed;
        *failed |= mark == Mark::Failed;
    }

    /// A row fails if any of its tests does. It passes if one passes, and no function that fails on
    /// other rows was skipped or is missing. A test that both passed and failed says nothing.
    pub fn into_marks(self, ids: &[String], warnings: &mut Vec<String>) -> Vec<Mark> {
        let mut rows: Vec<BTreeMap<&str, Seen>> = vec![BTreeMap::new(); ids.len()];
        for ((row, test), &outcomes) in &self.0 {
            let seen = match outcomes {
                (true, false) => Seen::Passed,
                (false, false) => Seen::Skipped,
                (true, true) => Seen::Flaky,
                (false, true) => Seen::Failed,
            };
            let worst = rows[*row].entry(&test.function).or_insert(seen);
            *worst = seen.max(*worst);
        }
        let companions = companions(&rows);
        let mut expected: HashMap<&str, usize> = HashMap::new();
        companions
            .values()
            .flatten()
            .for_each(|companion| *expected.entry(companion).or_default() += 1);

        let (mut flaky, mut incomplete) = (Vec::new(), Vec::new());
        let mark = |(row, id): (&BTreeMap<&str, Seen>, &String)| {
            let has = |wanted: Seen| row.values().any(|&seen| seen == wanted);
            let skipped = row.iter().any(|(function, &seen)| {
                seen == Seen::Skipped && companions.contains_key(function)
            });
            let present = row.keys().filter(|function| {
                companions
                    .get(*function)
                    .copied()
                    .flatten()
                    .is_some_and(|own| row.contains_key(own))
            });
            let due: usize = row.keys().filter_map(|function| expected.get(function)).sum();
            if has(Seen::Failed) {
                return Mark::Failed;
            } else if has(Seen::Flaky) {
                flaky.push(id.clone());
            } else if has(Seen::Passed) && (skipped || present.count() < due) {
                incomplete.push(id.clone());
            } else if has(Seen::Passed) {
                return Mark::Passed;
            }
            Mark::Unknown
        };
        let marks = rows.iter().zip(ids).map(mark).collect();
        for (ids, cause) in [
            (flaky, "both passed and failed"),
            (incomplete, "lack a test function that fails on other rows"),
        ] {
            if !ids.is_empty() {
                warnings.push(format!(
                    "these rows {cause}, so their outcome is unknown: {}",
                    listed(ids)
                ));
            }
        }
        marks
    }
}

/// Each function that fails somewhere, with the commonest other function on the first such row.
/// Where that one ran, it should have too. A name that just one row has is no function at all.
fn companions<'a>(rows: &[BTreeMap<&'a str, Seen>]) -> HashMap<&'a str, Option<&'a str>> {
    let (mut row_counts, mut companions) = (HashMap::<&str, usize>::new(), HashMap::new());
    rows.iter()
        .flat_map(BTreeMap::keys)
        .for_each(|function| *row_counts.entry(function).or_default() += 1);
    for row in rows {
        let mut commonest: Vec<&str> = row.keys().copied().collect();
        commonest.sort_by_key(|function| Reverse(row_counts[function]));
        for (&function, _) in row.iter().filter(|(_, seen)| **seen == Seen::Failed) {
            let other = commonest.iter().copied().find(|&other| other != function);
            companions.entry(function).or_insert(other.filter(|_| row_counts[function] > 1));
        }
    }
    companions
}
