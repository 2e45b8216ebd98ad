//! Steers a hunt that is kept on this machine, whoever runs its tests.

use super::ending::{CONTROL_RUNS, Surprises};
use super::state::{Outcome, Run, count, discard, run_id};
use crate::diagnose::{Finding, Hunt, Limit, Mark, Messages, Runs, Test, allowance};
use crate::error::Error;
use crate::formats::{HuntReport, PlannedTest, RunReport};
use crate::model::{Request, Setting};
use crate::runner::Runner;

pub(super) struct Course<'a> {
    hunt: &'a Hunt,
    /// The most tests in a round.
    size: usize,
    max_runs: Option<usize>,
    messages: Messages<'a>,
    /// The number of the message of each run that has been seen.
    numbers: Vec<u64>,
    surprises: Surprises,
    asked: Asked,
}

/// What the latest round is for.
#[derive(Default)]
enum Asked {
    #[default]
    Nothing,
    /// The engine's choice, while it held these causes.
    Tests(Vec<Vec<Setting>>),
    /// An earlier pass, for the so-manieth time. If that fails, so will any test, whatever its settings.
    Control { pass: usize, time: usize },
}

/// Why there is no further round.
pub(super) enum Halt {
    Finished,
    Limited(Limit),
    /// The test of this pass now fails every time, and so many failures since then no longer count.
    Surroundings {
        pass: usize,
        set_aside: usize,
    },
}

type Next = Result<Vec<Test>, Halt>;

impl<'a> Course<'a> {
    pub fn new(hunt: &'a Hunt, size: usize, max_runs: Option<usize>) -> Self {
        let (numbers, surprises, asked) = Default::default();
        Self {
            hunt,
            size,
            max_runs,
            messages: Messages::new(&hunt.model),
            numbers,
            surprises,
            asked,
        }
    }

    /// Explains all runs so far, and says what to run next.
    pub fn turn(&mut self, runs: &mut [Run]) -> Result<(Finding, Next), Error> {
        let (model, control) = (&self.hunt.model, self.take_in(runs));
        let mut marked = Runs::new(model.shape().factor_count());
        for (run, &number) in runs.iter().zip(&self.numbers) {
            marked.push(&run.test(model), mark(run.outcome), number);
        }
        let finding = Runner::new().step(self.hunt, &marked, self.size)?;
        let room = allowance(&marked.marks, self.hunt.opening.len(), self.max_runs);
        let last_pass = marked.marks.iter().rposition(|&mark| mark == Mark::Passed);
        let next = control.and_then(|control| {
            if control.is_none() && finding.next.is_empty() {
                return Err(Halt::Finished);
            }
            let room = room.map_err(Halt::Limited)?;
            let due =
                || last_pass.filter(|_| self.surprises.call_for_a_check()).map(|pass| (pass, 1));
            if let Some((pass, time)) = control.or_else(due) {
                self.asked = Asked::Control { pass, time };
                return Ok(vec![runs[pass].test(model)]);
            }
            self.asked =
                Asked::Tests(finding.causes.iter().map(|own| own.settings.clone()).collect());
            Ok(finding.next.iter().take(room).cloned().collect())
        });
        Ok((finding, next))
    }

    /// Looks at the new runs. It gives the pass to run again and its next time, if a control goes on.
    fn take_in(&mut self, runs: &mut [Run]) -> Result<Option<(usize, usize)>, Halt> {
        let (model, new) = (&self.hunt.model, &runs[self.numbers.len()..]);
        self.numbers.extend(new.iter().map(|run| self.messages.number(&run.ending, &run.output)));
        let has_failed = new.last().is_some_and(|run| run.outcome == Outcome::Fail);
        match std::mem::take(&mut self.asked) {
            Asked::Tests(causes) => {
                let foretold =
                    |run: &Run| (run.outcome, model.shape().fails(&run.test(model), &causes));
                self.surprises.count(&new.iter().map(foretold).collect::<Vec<_>>());
                Ok(None)
            }
            Asked::Control { pass, time: CONTROL_RUNS } if has_failed => {
                Err(Halt::Surroundings { pass, set_aside: discard(runs, |place, _| place > pass) })
            }
            Asked::Control { pass, time } if has_failed => Ok(Some((pass, time + 1))),
            _ => Ok(None),
        }
    }

    /// Whether these runs are several, and all gave the same message.
    pub fn are_alike(&self, runs: &[usize]) -> bool {
        runs.len() > 1 && runs.iter().all(|&run| self.numbers[run] == self.numbers[runs[0]])
    }

    /// The tests with the ids that they get after so many runs.
    pub fn planned(&self, tests: &[Test], runs: usize) -> Vec<PlannedTest> {
        let planned = |(place, test): (usize, &Test)| PlannedTest {
            test_id: run_id(place),
            values: self.hunt.model.values(test),
        };
        (runs..).zip(tests).map(planned).collect()
    }

    /// Joins what the engine found with what the runs printed. `request` is that of the model.
    pub fn report(&self, request: &Request, runs: &[Run], finding: &Finding) -> HuntReport {
        let model = &self.hunt.model;
        let described = |place: usize| RunReport {
            test_id: run_id(place),
            values: model.values(&runs[place].test(model)),
            ending: runs[place].ending.clone(),
            command: String::new(),
            output: runs[place].output.clone(),
            output_file: String::new(),
        };
        HuntReport {
            runs: runs.len(),
            finished: finding.next.is_empty(),
            next_tests: self.planned(&finding.next, runs.len()),
            passed_count: count(runs, Outcome::Pass),
            failed_count: count(runs, Outcome::Fail),
            skipped_count: count(runs, Outcome::Skip),
            ..HuntReport::explaining((self.hunt, request), finding, described)
        }
    }
}

fn mark(outcome: Outcome) -> Mark {
    match outcome {
        Outcome::Pass => Mark::Passed,
        Outcome::Fail => Mark::Failed,
        Outcome::Skip => Mark::Skipped,
        Outcome::Unfinished => Mark::Unknown,
    }
}
