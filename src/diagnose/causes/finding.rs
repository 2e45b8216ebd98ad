//! What a step of a hunt is given, and what it answers. Runs are named by their places.

use super::evidence::{Mark, Test};
use crate::model::{LevelId, Rows, Setting};

/// The runs of valid tests so far. A test may have been run several times.
#[derive(Clone)]
pub(crate) struct Runs {
    pub tests: Rows,
    pub marks: Vec<Mark>,
    /// For each run, a number that is the same for the same error message.
    pub messages: Vec<u64>,
}

impl Runs {
    pub fn new(factors: usize) -> Self {
        Self { tests: Rows::new(factors), marks: Vec::new(), messages: Vec::new() }
    }

    /// The runs with an outcome.
    pub fn judged(&self) -> impl Iterator<Item = (&[LevelId], Mark)> {
        self.tests.iter().zip(self.marks.iter().copied()).filter(|&(_, mark)| mark != Mark::Unknown)
    }

    pub fn push(&mut self, test: &[LevelId], mark: Mark, message: u64) {
        self.tests.push(test.iter().copied());
        self.marks.push(mark);
        self.messages.push(message);
    }
}

/// A cause of failures or of skips. No pass holds it, and no failure holds a cause of skips.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct FoundCause {
    pub settings: Vec<Setting>,
    pub confirmed: bool,
    /// The runs that hold it and went wrong, and those of them that hold no other cause.
    pub runs: Vec<usize>,
    pub alone: Vec<usize>,
    /// The runs that hold a cause of failure, and were skipped.
    pub skipped: usize,
    /// Those that hold it and passed, which shows nothing since they had an invalid value.
    pub rejected: usize,
    /// For each setting, a run with all the others that did not go wrong so.
    pub passes: Vec<usize>,
    /// What no test can tell from it.
    pub twins: Vec<Vec<Setting>>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Finding {
    pub causes: Vec<FoundCause>,
    pub skips: Vec<FoundCause>,
    /// The failures of tests that also passed.
    pub flaky: Vec<usize>,
    /// The other failures that hold no cause.
    pub unexplained: Vec<usize>,
    /// Empty once the hunt is finished.
    pub next: Vec<Test>,
}
