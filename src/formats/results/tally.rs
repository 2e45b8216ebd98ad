//! Joins what several tests, reports and tables say about each row.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use super::runners::Status;
use crate::diagnose::{Mark, RowOutcome};
use crate::words::listed;

/// One test of a row. A table's are all unnamed.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TestName {
    /// What it shares with the same test of other rows.
    pub function: String,
    pub full: String,
}

/// What was said of one test.
#[derive(Default)]
struct Said {
    passed: bool,
    failed: bool,
    /// The reason, if it was skipped.
    skipped: Option<String>,
}

#[derive(Default)]
pub(super) struct Tally(BTreeMap<(usize, TestName), Said>);

/// What the tests of one function did on one row, from the least telling to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Seen {
    Passed,
    Skipped,
    Unclear,
    Flaky,
    Failed,
}

impl Tally {
    pub fn add(&mut self, row: usize, test: TestName, status: &Status) {
        let said = self.0.entry((row, test)).or_default();
        said.passed |= matches!(status, Status::Passed | Status::Flaky);
        said.failed |= matches!(status, Status::Failed | Status::Flaky);
        if let Status::Skipped(reason) = status {
            said.skipped = Some(reason.lines().next().unwrap_or_default().to_owned());
        }
    }

    /// Adds what a table says.
    pub fn add_mark(&mut self, row: usize, mark: Option<Mark>) {
        let status = match mark {
            None => return,
            Some(Mark::Passed) => Status::Passed,
            Some(Mark::Failed) => Status::Failed,
            Some(Mark::Skipped) => Status::Skipped(String::new()),
            Some(Mark::Unknown) => Status::Unclear(String::new()),
        };
        self.add(row, TestName::default(), &status);
    }

    pub fn has_failure(&self) -> bool {
        self.0.values().any(|said| said.failed)
    }

    /// A row fails if any of its tests does. It passes if one passes, and no function that fails on
    /// other rows was skipped or is missing. A test that both passed and failed says nothing.
    pub fn into_outcomes(self, ids: &[String], warnings: &mut Vec<String>) -> Vec<RowOutcome> {
        let mut rows: Vec<BTreeMap<&str, Seen>> = vec![BTreeMap::new(); ids.len()];
        let mut reasons: Vec<Option<&String>> = vec![None; ids.len()];
        for ((row, test), said) in &self.0 {
            let seen = match (said.passed, said.failed, &said.skipped) {
                (true, false, _) => Seen::Passed,
                (false, false, Some(_)) => Seen::Skipped,
                (false, false, None) => Seen::Unclear,
                (true, true, _) => Seen::Flaky,
                (false, true, _) => Seen::Failed,
            };
            let worst = rows[*row].entry(&test.function).or_insert(seen);
            *worst = seen.max(*worst);
            if seen == Seen::Skipped && reasons[*row].is_none_or(String::is_empty) {
                reasons[*row] = said.skipped.as_ref();
            }
        }
        let companions = companions(&rows);
        let mut expected: HashMap<&str, usize> = HashMap::new();
        companions
            .values()
            .flatten()
            .for_each(|companion| *expected.entry(companion).or_default() += 1);

        let (mut flaky, mut incomplete) = (Vec::new(), Vec::new());
        let outcome = |((row, id), reason): ((&BTreeMap<&str, Seen>, &String), Option<&String>)| {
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
            let is_incomplete = has(Seen::Passed) && (skipped || present.count() < due);
            if has(Seen::Failed) {
                RowOutcome::Failed
            } else if has(Seen::Flaky) {
                flaky.push(id.clone());
                RowOutcome::Flaky
            } else if has(Seen::Unclear) {
                RowOutcome::Unknown
            } else if has(Seen::Passed) && !is_incomplete {
                RowOutcome::Passed
            } else if row.is_empty() {
                RowOutcome::Unmentioned
            } else {
                incomplete.extend(is_incomplete.then(|| id.clone()));
                let reason = reason.filter(|_| skipped || !is_incomplete);
                reason.map_or(RowOutcome::Unknown, |reason| RowOutcome::Skipped(reason.clone()))
            }
        };
        let outcomes = rows.iter().zip(ids).zip(reasons).map(outcome).collect();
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
        outcomes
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
