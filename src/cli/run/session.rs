//! The loop of a hunt: ask the engine for tests, run them, and write down what they did.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::{fs, io};

use super::args::Args;
use super::capture::last_lines;
use super::command::Template;
use super::group::Groups;
use super::message::Messages;
use super::process::{End, execute};
use super::progress::Progress;
use super::state::{Outcome, Run, State, run_id};
use crate::cli::failure::Failure;
use crate::diagnose::{Finding, Hunt, Mark, Runs, Test};
use crate::runner::Runner;
use crate::words::{counted, quoted};

/// Without `--max-runs`: the runs beyond the opening suite, and those while nothing has passed.
const MOST_FURTHER_RUNS: usize = 1_000;
const MOST_RUNS_WITHOUT_A_PASS: usize = 50;
/// If this many runs fail alike and none passes, the command may be broken.
const ALIKE_FAILURES: usize = 4;

/// After this many failures that no suspect foretold, with no pass between, a test that passed is
/// run again, up to so many times. If it fails them all, something outside the model has broken.
const MOST_SURPRISES: usize = 6;
const CONTROL_RUNS: usize = 3;

pub(super) enum Ending {
    /// The hunt cannot go on.
    Broken(Failure),
    Finished,
    Interrupted,
    OutOfRuns,
    NothingPasses,
}

pub(super) struct Session<'a> {
    pub args: &'a Args,
    pub hunt: &'a Hunt,
    pub template: &'a Template,
    pub state: State,
    pub groups: Groups,
    pub stop: &'a AtomicBool,
}

impl Session<'_> {
    pub fn hunt(&mut self) -> Result<(Finding, Ending), Failure> {
        let (model, mut progress) = (&self.hunt.model, Progress::new(self.args.quiet));
        self.take_up(&progress);
        let most = self
            .args
            .max_runs
            .map_or(self.hunt.opening.len() + MOST_FURTHER_RUNS, |most| most as usize);
        let (messages, mut numbers) = (Messages::new(model), Vec::new());
        let (mut warned, mut surprises, mut broken) = (false, 0, None);
        loop {
            let new_runs = &self.state.runs[numbers.len()..];
            numbers.extend(new_runs.iter().map(|run| messages.number(&run.ending, &run.output)));
            let mut runs = Runs::new(model.shape().factor_count());
            for (run, &number) in self.state.runs.iter().zip(&numbers) {
                runs.push(&run.test(model), mark(run.outcome), number);
            }
            let finding = Runner::new().step(self.hunt, &runs, self.args.jobs.into())?;
            progress.learn(&finding, model);
            progress.show(&self.state);

            let (started, last_pass) =
                (runs.marks.len(), runs.marks.iter().rposition(|&mark| mark == Mark::Passed));
            let gives_up = last_pass.is_none()
                && self.args.max_runs.is_none()
                && started >= MOST_RUNS_WITHOUT_A_PASS;
            let endings = [
                (finding.next.is_empty(), Ending::Finished),
                (self.stop.load(Ordering::Relaxed), Ending::Interrupted),
                (started >= most, Ending::OutOfRuns),
                (gives_up, Ending::NothingPasses),
            ];
            let ending = broken.take().map(Ending::Broken);
            let ending = ending
                .or_else(|| endings.into_iter().find_map(|(applies, own)| applies.then_some(own)));
            if last_pass.is_none()
                && !warned
                && (finding.unexplained.len() >= ALIKE_FAILURES || ending.is_some())
            {
                warned = self.warn_of_a_broken_command(&runs, &finding.unexplained, &progress);
            }
            if let Some(ending) = ending {
                return Ok((finding, ending));
            } else if let Some(pass) = last_pass.filter(|_| surprises >= MOST_SURPRISES) {
                (broken, surprises) =
                    (self.check_the_surroundings(pass, most, &mut progress).err(), 0);
                continue;
            }
            let tests = &finding.next[..finding.next.len().min(most - started)];
            broken = self.round(tests, &mut progress).err();
            let (outcomes, causes) =
                (self.state.runs[started..].iter().map(|run| run.outcome), &finding.causes);
            let is_surprise = |(test, outcome): &(&Test, Outcome)| {
                *outcome == Outcome::Fail
                    && !causes.iter().any(|own| model.shape().covers(test, &own.settings))
            };
            surprises += tests.iter().zip(outcomes.clone()).filter(is_surprise).count();
            if outcomes.into_iter().any(|outcome| outcome == Outcome::Pass) {
                surprises = 0;
            }
        }
    }

    /// Goes on from a saved hunt. A test that ran out of time may pass with more.
    fn take_up(&mut self, progress: &Progress) {
        let (saved, timeout_s) =
            (self.state.runs.len() as u64, self.args.test_timeout.as_secs_f64());
        if saved > 0 && !self.args.quiet {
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
    fn check_the_surroundings(
        &mut self,
        pass: usize,
        most: usize,
        progress: &mut Progress,
    ) -> Result<(), Failure> {
        let test = [self.state.runs[pass].test(&self.hunt.model)];
        for _ in 0..CONTROL_RUNS {
            if self.state.runs.len() >= most {
                return Ok(());
            }
            self.round(&test, progress)?;
            if self.state.runs.last().is_none_or(|run| run.outcome != Outcome::Fail) {
                return Ok(());
            }
        }
        let void = self.state.discard(|place, _| place > pass);
        self.state.save()?;
        Err(Failure::BadInput(format!(
            "the test that passed as {} now fails every time, so something outside the model has broken, and the {void} failures since then were set aside. {}",
            run_id(pass),
            self.account(self.state.runs.len() - 1)
        )))
    }

    /// Returns whether it did, which is if several runs failed, and all alike.
    fn warn_of_a_broken_command(&self, runs: &Runs, failed: &[usize], progress: &Progress) -> bool {
        let alike = failed.len() > 1
            && failed.iter().all(|&run| runs.messages[run] == runs.messages[failed[0]]);
        if alike {
            progress.note(&format!(
                "warning: no test has passed, and {} have failed in the same way, so the command may be broken. {}",
                failed.len(),
                self.account(failed[0])
            ));
        }
        alike
    }

    /// What a run was, and what it did.
    fn account(&self, place: usize) -> String {
        let (run, model) = (&self.state.runs[place], &self.hunt.model);
        let line = self.template.shell_line(&model.values(&run.test(model)));
        let output: String = run.output.lines().map(|line| format!("\n  | {line}")).collect();
        let printed = if output.is_empty() { "printed nothing." } else { "its last output was:" };
        format!(
            "{} ran\n  {line}\nIt ended with {}, and {printed}{output}",
            run_id(place),
            run.ending
        )
    }

    /// Runs tests side by side. The state is saved before they start, and as each ends.
    fn round(&mut self, tests: &[Test], progress: &mut Progress) -> Result<(), Failure> {
        let (model, first) = (&self.hunt.model, self.state.runs.len());
        self.state.rounds += 1;
        self.state.runs.extend(tests.iter().map(|test| Run::started(test, model)));
        self.state.save()?;
        let (groups, timeout, stop) = (&self.groups.clone(), self.args.test_timeout, self.stop);
        std::thread::scope(|scope| {
            let (sender, ended) = mpsc::channel();
            for (place, test) in (first..).zip(tests) {
                let (own, mut invocation) =
                    (sender.clone(), self.template.fill(&model.values(test)));
                invocation.environment.push(("LOCARRAY_TEST_ID".to_owned(), run_id(place)));
                let work =
                    move || drop(own.send((place, execute(&invocation, timeout, (groups, stop)))));
                if let Err(error) = std::thread::Builder::new().spawn_scoped(scope, work) {
                    drop(sender.send((place, Err(error))));
                }
            }
            drop(sender);
            // The first error stops the other tests, and those that end anyway are still recorded.
            let mut outcome = Ok(());
            for (place, result) in ended {
                outcome = outcome.and(self.record(place, result, progress));
                stop.fetch_or(outcome.is_err(), Ordering::Relaxed);
                progress.show(&self.state);
            }
            outcome
        })
    }

    fn record(
        &mut self,
        place: usize,
        result: io::Result<(End, Vec<u8>)>,
        progress: &Progress,
    ) -> Result<(), Failure> {
        let (end, output) = result.map_err(|error| self.cannot_start(place, &error))?;
        let (outcome, ending) = match &end {
            End::Exited(status) => match status.code() {
                Some(0) => (Outcome::Pass, String::new()),
                Some(code @ 125) => (Outcome::Skip, format!("exit status {code}")),
                Some(code @ (126 | 127)) => (Outcome::Unfinished, format!("exit status {code}")),
                Some(code) => (Outcome::Fail, format!("exit status {code}")),
                None => (Outcome::Fail, status.to_string().replace("signal:", "signal")),
            },
            End::TimedOut => (
                Outcome::Fail,
                format!("the timeout of {} s", self.args.test_timeout.as_secs_f64()),
            ),
            End::WantedTheTerminal => {
                (Outcome::Fail, "a wait for input from the terminal".to_owned())
            }
            End::Interrupted => (Outcome::Unfinished, "an interruption".to_owned()),
        };
        let run = &mut self.state.runs[place];
        run.output = if outcome == Outcome::Pass { String::new() } else { last_lines(&output) };
        (run.outcome, run.ending) = (outcome, ending);
        run.timeout_s =
            matches!(end, End::TimedOut).then_some(self.args.test_timeout.as_secs_f64());
        self.state.save()?;
        // The test may have cleaned the folder away.
        let file = self.state.output_file(place);
        if let Err(error) =
            fs::create_dir_all(&self.state.output_dir).and_then(|()| fs::write(&file, output))
        {
            progress
                .note(&format!("warning: cannot keep the output in {}: {error}", file.display()));
        }
        match (outcome, end) {
            (Outcome::Unfinished, End::Exited(_)) => {
                Err(Failure::BadInput(format!("the command cannot run. {}", self.account(place))))
            }
            _ => Ok(()),
        }
    }

    fn cannot_start(&self, place: usize, error: &io::Error) -> Failure {
        let model = &self.hunt.model;
        let arguments =
            self.template.fill(&model.values(&self.state.runs[place].test(model))).arguments;
        let program = arguments.first().map(|own| own.to_string_lossy()).unwrap_or_default();
        let advice = match error.kind() {
            io::ErrorKind::NotFound if program.contains(' ') => {
                ". No shell is used, so give the program and each argument as separate words, or start with sh -c".to_owned()
            }
            io::ErrorKind::NotFound if !program.contains('/') && std::path::Path::new(&*program).is_file() => {
                format!(". For the file in this folder, write ./{program}")
            }
            _ => String::new(),
        };
        Failure::BadInput(format!("cannot start {}: {error}{advice}", quoted(&program)))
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
