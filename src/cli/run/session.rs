//! The loop of a hunt that is kept here: ask the engine for tests, run them, and write down what they did.

use std::time::Duration;

use super::bench::Bench;
use super::ending::{CONTROL_RUNS, Ending, Surprises, broken_surroundings};
use super::state::{Outcome, Run, State, run_id};
use crate::cli::failure::Failure;
use crate::diagnose::{Finding, Hunt, Mark, Messages, Runs, Test, allowance};
use crate::formats::{Details, HuntReport, PlannedTest, RunReport};
use crate::model::Request;
use crate::runner::Runner;
use crate::words::counted;

/// If this many runs fail alike and none passes, the command may be broken.
const ALIKE_FAILURES: usize = 4;

pub(super) struct Session<'a> {
    pub bench: &'a Bench<'a>,
    pub hunt: &'a Hunt,
    pub state: State,
}

impl Session<'_> {
    pub fn hunt(&mut self) -> Result<(Finding, Ending), Failure> {
        let (model, Bench { args, progress, .. }) = (&self.hunt.model, self.bench);
        self.take_up();
        let (messages, mut numbers) = (Messages::new(model), Vec::new());
        let (mut warned, mut surprises, mut broken) = (false, Surprises::default(), None);
        loop {
            let new_runs = &self.state.runs[numbers.len()..];
            numbers.extend(new_runs.iter().map(|run| messages.number(&run.ending, &run.output)));
            let mut runs = Runs::new(model.shape().factor_count());
            for (run, &number) in self.state.runs.iter().zip(&numbers) {
                runs.push(&run.test(model), mark(run.outcome), number);
            }
            let finding = Runner::new().step(self.hunt, &runs, args.jobs.into())?;
            progress
                .learn(finding.causes.iter().map(|own| (model.name(&own.settings), own.confirmed)));
            self.show();

            let last_pass = runs.marks.iter().rposition(|&mark| mark == Mark::Passed);
            let max_runs = args.max_runs.map(|most| most as usize);
            let room =
                match (broken.take(), allowance(&runs.marks, self.hunt.opening.len(), max_runs)) {
                    (Some(failure), _) => Err(Ending::Broken(failure)),
                    _ if finding.next.is_empty() => Err(Ending::Finished),
                    _ if self.bench.is_stopped() => Err(Ending::Interrupted),
                    (None, room) => room.map_err(Ending::Limited),
                };
            if last_pass.is_none()
                && !warned
                && (finding.unexplained.len() >= ALIKE_FAILURES || room.is_err())
            {
                warned = self.warn_of_a_broken_command(&runs, &finding.unexplained);
            }
            let room = match room {
                Ok(room) => room,
                Err(ending) => return Ok((finding, ending)),
            };
            if let Some(pass) = last_pass.filter(|_| surprises.call_for_a_check()) {
                broken = self.check_the_surroundings(pass, room).err();
                continue;
            }
            let tests = &finding.next[..finding.next.len().min(room)];
            broken = self.round(tests).err();
            let is_foretold = |test: &Test| {
                finding.causes.iter().any(|own| model.shape().covers(test, &own.settings))
            };
            let outcomes = self.state.runs[runs.marks.len()..].iter().map(|run| run.outcome);
            surprises.count(&outcomes.zip(tests.iter().map(is_foretold)).collect::<Vec<_>>());
        }
    }

    /// Joins what the engine found with what the runs printed. `request` is that of the model.
    pub fn report(&self, request: &Request, finding: &Finding) -> HuntReport {
        let Self { hunt, state, .. } = self;
        let run = |place: usize| {
            let (PlannedTest { test_id, values }, Details { ending, output }) = self.run_at(place);
            let (command, output_file) = Default::default();
            RunReport { test_id, values, ending, command, output, output_file }
        };
        HuntReport {
            runs: state.runs.len(),
            rounds: state.rounds,
            finished: finding.next.is_empty(),
            next_tests: self.planned(&finding.next),
            passed_count: state.count(Outcome::Pass),
            failed_count: state.count(Outcome::Fail),
            skipped_count: state.count(Outcome::Skip),
            ..HuntReport::explaining((hunt, request), finding, run)
        }
    }

    fn planned(&self, tests: &[Test]) -> Vec<PlannedTest> {
        let planned = |(place, test): (usize, &Test)| PlannedTest {
            test_id: run_id(place),
            values: self.hunt.model.values(test),
        };
        (self.state.runs.len()..).zip(tests).map(planned).collect()
    }

    fn run_at(&self, place: usize) -> (PlannedTest, Details) {
        let (run, model) = (&self.state.runs[place], &self.hunt.model);
        (
            PlannedTest { test_id: run_id(place), values: model.values(&run.test(model)) },
            Details { ending: run.ending.clone(), output: run.output.clone() },
        )
    }

    fn account(&self, place: usize) -> String {
        let (test, details) = self.run_at(place);
        self.bench.account(&test, &details)
    }

    fn show(&self) {
        let ended = self.state.runs.len() - self.state.count(Outcome::Unfinished);
        self.bench.progress.show(ended, self.state.count(Outcome::Fail));
    }

    /// Goes on from a saved hunt. A test that ran out of time may pass with more.
    fn take_up(&mut self) {
        let Bench { args, progress, .. } = self.bench;
        let (saved, timeout_s) = (self.state.runs.len() as u64, args.test_timeout.as_secs_f64());
        if saved > 0 && !args.quiet {
            progress
                .note(&format!("Going on from {} that the state holds.", counted(saved, "run")));
        }
        let void = self.state.discard(|_, run| run.timeout_s.is_some_and(|own| own < timeout_s));
        if void > 0 {
            progress.note(&format!(
                "warning: set aside {} that ran into a shorter timeout",
                counted(void as u64, "run")
            ));
        }
    }

    /// Runs the test of an earlier pass again. If that fails, so will any, whatever its settings.
    fn check_the_surroundings(&mut self, pass: usize, room: usize) -> Result<(), Failure> {
        let test = [self.state.runs[pass].test(&self.hunt.model)];
        for run in 0..CONTROL_RUNS {
            if run == room {
                return Ok(());
            }
            self.round(&test)?;
            if self.state.runs.last().is_none_or(|run| run.outcome != Outcome::Fail) {
                return Ok(());
            }
        }
        let void = self.state.discard(|place, _| place > pass);
        self.state.save()?;
        Err(broken_surroundings(&run_id(pass), void, &self.account(self.state.runs.len() - 1)))
    }

    /// Returns whether it did, which is if several runs failed, and all alike.
    fn warn_of_a_broken_command(&self, runs: &Runs, failed: &[usize]) -> bool {
        let alike = failed.len() > 1
            && failed.iter().all(|&run| runs.messages[run] == runs.messages[failed[0]]);
        if alike {
            self.bench.progress.note(&format!(
                "warning: no test has passed, and {} have failed in the same way, so the command may be broken. {}",
                failed.len(),
                self.account(failed[0])
            ));
        }
        alike
    }

    /// Runs tests side by side. The state is saved before they start, and as each ends.
    fn round(&mut self, tests: &[Test]) -> Result<(), Failure> {
        let (bench, first, planned) = (self.bench, self.state.runs.len(), self.planned(tests));
        self.state.rounds += 1;
        self.state.runs.extend(tests.iter().map(|test| Run::started(test, &self.hunt.model)));
        self.state.save()?;
        bench.run(&planned, Duration::MAX, |ended| {
            let Some((place, ran)) = ended else { return Ok(()) };
            let run = &mut self.state.runs[first + place];
            Details { ending: run.ending, output: run.output } = ran.details.clone();
            run.outcome = ran.outcome;
            run.timeout_s = ran.timed_out.then_some(bench.args.test_timeout.as_secs_f64());
            self.show();
            self.state.save()
        })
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
