//! Which outcome counts for a test that was run several times.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::bits::{count, flip, members};
use crate::hunt::finding::Observations;
use crate::hunt::run::TestOutcome;
use crate::hunt::tuning::MOST_REPEATS;
use crate::model::LevelId;

/// A pass overrules a test's other runs, and a failure overrules its skips.
pub(in crate::hunt) struct Ledger<'a> {
    runs: &'a Observations,
    /// For each test with an outcome, its runs.
    by_test: FxHashMap<&'a [LevelId], Vec<usize>>,
    /// For each run, its mark, or `Unknown` if another run overrules it.
    pub marks: Vec<TestOutcome>,
    /// The runs of tests that were run too often to have gone wrong by chance.
    pub repeated: Vec<u64>,
}

impl<'a> Ledger<'a> {
    pub fn new(runs: &'a Observations) -> Self {
        let (mut by_test, mut marks) =
            (FxHashMap::<_, Vec<usize>>::default(), runs.outcomes.clone());
        for (run, test) in
            runs.tests.iter().enumerate().filter(|&(run, _)| marks[run] != TestOutcome::Unknown)
        {
            by_test.entry(test).or_default().push(run);
        }
        let mut repeated = vec![0; marks.len() / 64 + 1];
        for runs_of_test in by_test.values() {
            let has =
                |mark: &TestOutcome| runs_of_test.iter().any(|&run| runs.outcomes[run] == *mark);
            let accepted = [TestOutcome::Pass, TestOutcome::Fail]
                .into_iter()
                .find(has)
                .unwrap_or(TestOutcome::Skip);
            let (agreeing, others): (Vec<usize>, _) =
                runs_of_test.iter().partition(|&&run| marks[run] == accepted);
            for run in others {
                marks[run] = TestOutcome::Unknown;
            }
            if agreeing.len() >= MOST_REPEATS {
                for run in agreeing {
                    flip(&mut repeated, run);
                }
            }
        }
        Self { runs, by_test, marks, repeated }
    }

    pub fn was_run(&self, test: &[LevelId]) -> bool {
        self.by_test.contains_key(test)
    }

    /// The runs with an outcome.
    pub fn judged(&self) -> impl Iterator<Item = usize> {
        (0..self.marks.len()).filter(|&run| self.runs.outcomes[run] != TestOutcome::Unknown)
    }

    /// The runs with this mark that another run overrules.
    pub fn overruled(&self, mark: TestOutcome) -> Vec<usize> {
        self.judged()
            .filter(|&run| self.runs.outcomes[run] == mark && self.marks[run] != mark)
            .collect()
    }

    /// Every run's message, or none if those of `rows` are all alike or nearly all different.
    pub fn telling_messages(&self, rows: &[u64]) -> &'a [u64] {
        let messages = &self.runs.messages;
        let kinds = members(rows).map(|run| messages[run]).collect::<FxHashSet<_>>().len();
        if kinds > 1 && (kinds <= 3 || 2 * kinds <= count(rows)) { messages } else { &[] }
    }
}
