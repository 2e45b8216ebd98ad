//! What one step of the engine is given, and what it answers. Runs are named by their places.

use super::explain::evidence::Test;
use super::run::TestOutcome;
use crate::model::{LevelId, Rows, Setting};

/// The runs of valid tests so far, as plain numbers. A test may have been run several times.
#[derive(Clone)]
pub(super) struct Observations {
    pub tests: Rows,
    /// None is `Flaky`: such a run is given as a failure and a pass.
    pub outcomes: Vec<TestOutcome>,
    /// For each run, a number that is the same for the same error message.
    pub messages: Vec<u64>,
}

impl Observations {
    pub fn new(factors: usize) -> Self {
        Self { tests: Rows::new(factors), outcomes: Vec::new(), messages: Vec::new() }
    }

    /// The runs whose outcome is known.
    pub fn judged(&self) -> impl Iterator<Item = (&[LevelId], TestOutcome)> {
        let all = self.tests.iter().zip(self.outcomes.iter().copied());
        all.filter(|&(_, outcome)| outcome != TestOutcome::Unknown)
    }

    pub fn push(&mut self, test: &[LevelId], outcome: TestOutcome, message: u64) {
        self.tests.push(test.iter().copied());
        self.outcomes.push(outcome);
        self.messages.push(message);
    }
}

/// A cause of failures or of skips. No pass holds it, and no failure holds a cause of skips.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct FoundCause {
    pub settings: Vec<Setting>,
    pub confirmed: bool,
    /// The runs that hold it and went wrong, in order.
    pub runs: Vec<usize>,
    /// Those of them that hold no other cause.
    pub alone: Vec<usize>,
    /// For a cause of failure, the number of runs that hold it and were skipped.
    pub skipped: usize,
    /// The number of runs that hold it and passed, which shows nothing since they had an invalid value.
    pub rejected: usize,
    /// For each setting, a run that has all the others and did not go wrong in this way.
    pub passes: Vec<usize>,
    /// The interactions that no test can tell from it.
    pub twins: Vec<Vec<Setting>>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Finding {
    pub causes: Vec<FoundCause>,
    pub skips: Vec<FoundCause>,
    /// The failures of tests that also passed.
    pub flaky: Vec<usize>,
    /// The other failures that hold no cause.
    pub unexplained: Vec<usize>,
    /// The tests to run next. There are none once the engine is content.
    pub next: Vec<Test>,
}

impl Finding {
    /// The same finding, with each run named by its entry in `places`.
    pub fn renumbered(mut self, places: &[usize]) -> Self {
        let causes = self.causes.iter_mut().chain(&mut self.skips);
        let lists = causes.flat_map(|cause| [&mut cause.runs, &mut cause.alone, &mut cause.passes]);
        for run in lists.chain([&mut self.flaky, &mut self.unexplained]).flatten() {
            *run = places[*run];
        }
        self
    }
}
