//! The loop of a hunt that is kept on a server: claim some tests, run them, and send their outcomes.

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::args::Args;
use super::bench::Bench;
use super::ending::{CONTROL_RUNS, Ending, Surprises, broken_surroundings};
use super::state::Outcome;
use crate::cli::failure::Failure;
use crate::cli::remote::{RemoteHunt, Server, Standing};
use crate::formats::{Details, HuntReport, PlannedTest, TestOutcome};
use crate::model::{Factor, Request, Spec};
use crate::words::{is_printable_ascii, quoted};

/// How long it rests while other machines hold all the tests of a round.
const REST: Duration = Duration::from_millis(200);

/// Starts the hunt that the flags describe, or joins it. `model` has been checked.
pub(super) fn open<'a>(
    args: &Args,
    url: &str,
    model: Option<(&Request, &Spec)>,
    stop: &'a AtomicBool,
) -> Result<(RemoteHunt<'a>, Standing), Failure> {
    let is_id = |text: &str| text.parse::<uuid::Uuid>().is_ok();
    // The link of the dashboard serves too.
    let linked = url.trim_end_matches('/').rsplit_once("/hunts/").filter(|(_, id)| is_id(id));
    let server = Server::new(linked.map_or(url, |(base, _)| base.trim_end_matches('#')))?;
    let name = args.hunt.as_deref().or(linked.map(|(_, id)| id));
    let refuse = |message: &str| Err(Failure::BadInput(message.to_owned()));
    match (name, model) {
        (Some(id), _) if is_id(id) => {
            let (hunt, standing) = RemoteHunt::join(server, id, stop)?;
            let levels = |own: &Factor| {
                (own.name.clone(), own.level_texts().map(str::to_owned).collect::<Vec<_>>())
            };
            let theirs = standing.factors.iter().map(levels);
            if model.is_some_and(|(_, spec)| !spec.model.factors().iter().map(levels).eq(theirs)) {
                return refuse(
                    "the hunt on the server has other factors than this model; leave the model out to take the hunt's",
                );
            }
            Ok((hunt, standing))
        }
        (Some(name), _) if !(1..=255).contains(&name.len()) || !is_printable_ascii(name) => {
            refuse(&format!(
                "--hunt must be 1 to 255 ASCII letters, digits and punctuation, not {}",
                quoted(name)
            ))
        }
        (_, None) => refuse("give a model to start a hunt from, or the id of a hunt in --hunt"),
        (name, Some((request, _))) => {
            // Machines that share a hunt may differ in their jobs, but must ask for the same.
            let batch = args.batch.or(name.is_none().then_some(args.jobs));
            let key = name.map_or_else(|| uuid::Uuid::new_v4().to_string(), str::to_owned);
            RemoteHunt::start(server, (request, batch, args.max_runs), &key, stop)
        }
    }
}

pub(super) struct Share<'a> {
    bench: &'a Bench<'a>,
    hunt: &'a RemoteHunt<'a>,
    standing: Standing,
    /// The last test that passed here, and the ids of those that have failed here since.
    last_pass: Option<PlannedTest>,
    failures: Vec<String>,
    surprises: Surprises,
}

impl<'a> Share<'a> {
    pub fn new(bench: &'a Bench<'a>, hunt: &'a RemoteHunt<'a>, standing: Standing) -> Self {
        let (last_pass, failures, surprises) = Default::default();
        Self { bench, hunt, standing, last_pass, failures, surprises }
    }

    /// Does this machine's share until the hunt has ended, whoever ran its last test.
    pub fn see_through(mut self) -> (HuntReport, Ending) {
        let ending = loop {
            match self.step() {
                Ok(None) => {}
                Ok(Some(ending)) => break ending,
                Err(failure) => break Ending::Broken(failure),
            }
        };
        if matches!(ending, Ending::Interrupted | Ending::Broken(_)) {
            // Others may have its tests now. If the server is away, the claims run out by themselves.
            self.bench.stop.store(true, std::sync::atomic::Ordering::Relaxed);
            self.standing =
                self.hunt.claim(0).and_then(|_| self.hunt.look()).unwrap_or(self.standing);
        }
        (self.standing.report, ending)
    }

    fn learn(&mut self, standing: Standing) {
        let (report, progress) = (&standing.report, &self.bench.progress);
        progress.learn(
            report.causes.iter().map(|own| (own.cause.settings.clone(), own.cause.confirmed)),
        );
        progress.show(report.runs, report.failed_count);
        self.standing = standing;
    }

    fn step(&mut self) -> Result<Option<Ending>, Failure> {
        if self.bench.is_stopped() {
            return Ok(Some(Ending::Interrupted));
        } else if self.surprises.call_for_a_check() {
            self.check_the_surroundings()?;
        }
        self.learn(self.hunt.look()?);
        match (&self.standing.status[..], self.standing.failure()) {
            (_, Some((cause, true))) => return Ok(Some(Ending::GivenUp(cause.to_owned()))),
            (_, Some((cause, false))) => {
                return Err(Failure::NotDone(format!("the hunt failed: {cause}")));
            }
            ("finished", None) => return Ok(Some(Ending::Finished)),
            _ => {}
        }
        match self.hunt.claim(self.bench.args.jobs.into())? {
            (tests, _) if tests.is_empty() => std::thread::sleep(REST),
            (tests, hold) => self.round(&tests, hold)?,
        }
        Ok(None)
    }

    fn round(&mut self, tests: &[PlannedTest], hold: Duration) -> Result<(), Failure> {
        let causes = &self.standing.report.causes;
        let is_foretold =
            |test: &PlannedTest| causes.iter().any(|own| test.values.holds(&own.cause.settings));
        let (foretold, mut outcomes): (Vec<bool>, _) =
            (tests.iter().map(is_foretold).collect(), Vec::new());
        self.bench.run(tests, hold / 3, |ended| {
            let Some((place, ran)) = ended else {
                return self.hunt.claim(tests.len() - outcomes.len()).map(drop);
            };
            outcomes.push((ran.outcome, foretold[place]));
            let outcome = match ran.outcome {
                Outcome::Pass => {
                    (self.last_pass, self.failures) = (Some(tests[place].clone()), Vec::new());
                    TestOutcome::Pass
                }
                Outcome::Fail => {
                    self.failures.push(tests[place].test_id.clone());
                    TestOutcome::Fail
                }
                Outcome::Skip => TestOutcome::Skip,
                Outcome::Unfinished => return Ok(()),
            };
            self.learn(self.hunt.send(&tests[place].test_id, outcome, &ran.details)?);
            Ok(())
        })?;
        self.surprises.count(&outcomes);
        Ok(())
    }

    /// Runs a test that passed here again. If that fails, so will any on this machine, and what it
    /// sent since then is taken back.
    fn check_the_surroundings(&mut self) -> Result<(), Failure> {
        let Some(pass) = &self.last_pass else { return Ok(()) };
        let again = [PlannedTest { test_id: format!("{}-again", pass.test_id), ..pass.clone() }];
        let mut failure = None;
        for _ in 0..CONTROL_RUNS {
            self.bench.run(&again, Duration::MAX, |ended| {
                let failed = ended.filter(|(_, ran)| ran.outcome == Outcome::Fail);
                failure = failed.map(|(_, ran)| ran.details.clone());
                Ok(())
            })?;
            if failure.is_none() {
                return Ok(());
            }
        }
        for id in &self.failures {
            self.hunt.send(id, TestOutcome::Unknown, &Details::default())?;
        }
        let account = self.bench.account(&again[0], &failure.unwrap_or_default());
        Err(broken_surroundings(&pass.test_id, self.failures.len(), &account))
    }
}
