//! The loop of a hunt: ask the engine for tests, run them, and write down what they did.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;

use super::args::Args;
use super::capture::last_lines;
use super::command::Template;
use super::group::Groups;
use super::message::Messages;
use super::process::{End, execute};
use super::progress::Progress;
use super::state::{Outcome, Run, State, run_id};
use crate::cli::failure::Failure;
use crate::cli::files;
use crate::diagnose::{Finding, Hunt, Mark, Runs, Test};
use crate::runner::Runner;
use crate::words::{counted, quoted};

/// Without `--max-runs`: the runs beyond the opening suite, and those while nothing has passed.
const MOST_FURTHER_RUNS: usize = 1_000;
const MOST_RUNS_WITHOUT_A_PASS: usize = 50;
/// If this many runs fail alike and none passes, the command may be broken.
const ALIKE_FAILURES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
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
        let (model, mut progress, mut warned) =
            (&self.hunt.model, Progress::new(self.args.quiet), false);
        if !self.state.runs.is_empty() && !self.args.quiet {
            progress.note(&format!(
                "Going on from {} that the state holds.",
                counted(self.state.runs.len() as u64, "run")
            ));
        }
        let opening = self.hunt.opening.len();
        let most = self.args.max_runs.map_or(opening + MOST_FURTHER_RUNS, |most| most as usize);
        let (mut runs, messages) = (Runs::new(model.shape().factor_count()), Messages::new(model));
        loop {
            for run in &self.state.runs[runs.marks.len()..] {
                runs.push(
                    &run.test(model),
                    mark(run.outcome),
                    messages.number(&run.ending, &run.output),
                );
            }
            let finding = Runner::new().step(self.hunt, &runs, self.args.jobs.into())?;
            progress.learn(&finding, model);
            progress.show(&self.state);

            let (started, has_pass) = (self.state.runs.len(), runs.marks.contains(&Mark::Passed));
            let gives_up =
                !has_pass && self.args.max_runs.is_none() && started >= MOST_RUNS_WITHOUT_A_PASS;
            let ending = [
                (finding.next.is_empty(), Ending::Finished),
                (self.stop.load(Ordering::Relaxed), Ending::Interrupted),
                (started >= most, Ending::OutOfRuns),
                (gives_up, Ending::NothingPasses),
            ];
            let ending = ending.into_iter().find_map(|(applies, ending)| applies.then_some(ending));
            if !has_pass
                && !warned
                && (finding.unexplained.len() >= ALIKE_FAILURES || ending.is_some())
            {
                warned = self.warn_of_a_broken_command(&runs, &finding.unexplained, &progress);
            }
            match ending {
                Some(ending) => return Ok((finding, ending)),
                None => self.round(
                    &finding.next[..finding.next.len().min(most - started)],
                    &mut progress,
                )?,
            }
        }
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
                outcome = outcome.and(self.record(place, result));
                stop.fetch_or(outcome.is_err(), Ordering::Relaxed);
                progress.show(&self.state);
            }
            outcome
        })
    }

    fn record(&mut self, place: usize, result: io::Result<(End, Vec<u8>)>) -> Result<(), Failure> {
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
        self.state.save()?;
        files::save(&self.state.output_file(place), |file| file.write_all(&output))?;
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
