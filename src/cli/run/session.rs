//! The loop of a hunt that is kept here: ask the engine for tests, run them, and write down what they did.

use std::time::Duration;

use super::bench::Bench;
use super::course::{Course, Halt};
use super::ending::{Ending, broken_surroundings};
use super::state::{Outcome, Run, State, count, discard, run_id};
use crate::cli::failure::Failure;
use crate::diagnose::{Hunt, Test};
use crate::formats::{Details, HuntReport, PlannedTest};
use crate::model::Request;
use crate::words::counted;

/// If this many runs fail alike and none passes, the command may be broken.
const ALIKE_FAILURES: usize = 4;

pub(super) struct Session<'a> {
    pub bench: &'a Bench<'a>,
    pub hunt: &'a Hunt,
    pub state: State,
}

impl Session<'_> {
    /// `request` is that of the model.
    pub fn hunt(&mut self, request: &Request) -> Result<(HuntReport, Ending), Failure> {
        let (model, Bench { args, progress, .. }) = (&self.hunt.model, self.bench);
        self.take_up();
        let max_runs = args.max_runs.map(|most| most as usize);
        let mut course = Course::new(self.hunt, args.jobs.into(), max_runs);
        let (mut warned, mut broken) = (false, None);
        loop {
            let (finding, next) = course.turn(&mut self.state.runs)?;
            progress
                .learn(finding.causes.iter().map(|own| (model.name(&own.settings), own.confirmed)));
            self.show();

            let next = match (broken.take(), next) {
                (Some(failure), _) => Err(Ending::Broken(failure)),
                (_, Err(Halt::Surroundings { pass, set_aside })) => {
                    let account = self.account(self.state.runs.len() - 1);
                    let failure = broken_surroundings(&run_id(pass), set_aside, &account);
                    Err(Ending::Broken(self.state.save().err().unwrap_or(failure)))
                }
                (_, Err(Halt::Finished)) => Err(Ending::Finished),
                _ if self.bench.is_stopped() => Err(Ending::Interrupted),
                (_, Err(Halt::Limited(limit))) => Err(Ending::Limited(limit)),
                (_, Ok(tests)) => Ok(tests),
            };
            let failed = &finding.unexplained;
            if count(&self.state.runs, Outcome::Pass) == 0
                && !warned
                && (failed.len() >= ALIKE_FAILURES || next.is_err())
                && course.are_alike(failed)
            {
                warned = true;
                progress.note(&format!(
                    "warning: no test has passed, and {} have failed in the same way, so the command may be broken. {}",
                    failed.len(),
                    self.account(failed[0])
                ));
            }
            match next {
                Ok(tests) => {
                    broken =
                        self.round(&tests, &course.planned(&tests, self.state.runs.len())).err();
                }
                Err(ending) => {
                    let report = course.report(request, &self.state.runs, &finding);
                    return Ok((HuntReport { rounds: self.state.rounds, ..report }, ending));
                }
            }
        }
    }

    fn account(&self, place: usize) -> String {
        let (run, model) = (&self.state.runs[place], &self.hunt.model);
        let test = PlannedTest { test_id: run_id(place), values: model.values(&run.test(model)) };
        self.bench
            .account(&test, &Details { ending: run.ending.clone(), output: run.output.clone() })
    }

    fn show(&self) {
        let ended = self.state.runs.len() - count(&self.state.runs, Outcome::Unfinished);
        self.bench.progress.show(ended, count(&self.state.runs, Outcome::Fail));
    }

    /// Goes on from a saved hunt. A test that ran out of time may pass with more.
    fn take_up(&mut self) {
        let Bench { args, progress, .. } = self.bench;
        let (saved, timeout_s) = (self.state.runs.len() as u64, args.test_timeout.as_secs_f64());
        if saved > 0 && !args.quiet {
            progress
                .note(&format!("Going on from {} that the state holds.", counted(saved, "run")));
        }
        let void = discard(&mut self.state.runs, |_, run| {
            run.timeout_s.is_some_and(|own| own < timeout_s)
        });
        if void > 0 {
            progress.note(&format!(
                "warning: set aside {} that ran into a shorter timeout",
                counted(void as u64, "run")
            ));
        }
    }

    /// Runs tests side by side. The state is saved before they start, and as each ends.
    fn round(&mut self, tests: &[Test], planned: &[PlannedTest]) -> Result<(), Failure> {
        let (bench, first) = (self.bench, self.state.runs.len());
        self.state.rounds += 1;
        self.state.runs.extend(tests.iter().map(|test| Run::started(test, &self.hunt.model)));
        self.state.save()?;
        bench.run(planned, Duration::MAX, |ended| {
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
