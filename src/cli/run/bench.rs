//! Runs some tests side by side, keeps their output, and says what each did.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{fs, io};

use super::args::Args;
use super::capture::last_lines;
use super::command::Template;
use super::group::Groups;
use super::process::{End, execute};
use super::progress::Progress;
use super::state::{Outcome, output_dir};
use crate::cli::failure::Failure;
use crate::cli::messages::warn;
use crate::formats::{Details, HuntReport, PlannedTest};
use crate::model::Model;
use crate::words::quoted;

pub(super) struct Bench<'a> {
    pub args: &'a Args,
    template: Template,
    pub output_dir: PathBuf,
    groups: Groups,
    pub stop: &'a AtomicBool,
    pub progress: Progress,
}

/// What a test did.
pub(super) struct Ran {
    pub outcome: Outcome,
    /// They are empty for a pass.
    pub details: Details,
    pub timed_out: bool,
}

/// An id from a server may be any text.
pub(super) fn output_file(folder: &Path, id: &str) -> PathBuf {
    let plain = |byte: u8| match byte.is_ascii_alphanumeric() || b"-_".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    folder.join(id.bytes().map(plain).collect::<String>() + ".log")
}

impl<'a> Bench<'a> {
    /// Shows the `warnings`, with those about the command.
    pub fn new(
        args: &'a Args,
        model: &Model,
        (groups, stop): (Groups, &'a AtomicBool),
        warnings: &mut Vec<String>,
    ) -> Result<Self, Failure> {
        let (template, output_dir) =
            (Template::new(&args.command, model, warnings), output_dir(args)?);
        warn(warnings);
        Ok(Self { args, template, output_dir, groups, stop, progress: Progress::new(args.quiet) })
    }

    pub fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// Tells `on` of each test that ends, by its place, and gives it `None` every `tick`. The first
    /// error stops the other tests, and those that end anyway are still told of.
    pub fn run(
        &self,
        tests: &[PlannedTest],
        tick: Duration,
        mut on: impl FnMut(Option<(usize, &Ran)>) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let (groups, timeout, stop) = (&self.groups, self.args.test_timeout, self.stop);
        std::thread::scope(|scope| {
            let (sender, ended) = mpsc::channel();
            for (place, test) in tests.iter().enumerate() {
                let (own, mut invocation) = (sender.clone(), self.template.fill(&test.values));
                invocation.environment.push(("LOCARRAY_TEST_ID".to_owned(), test.test_id.clone()));
                let work =
                    move || drop(own.send((place, execute(&invocation, timeout, (groups, stop)))));
                if let Err(error) = std::thread::Builder::new().spawn_scoped(scope, work) {
                    drop(sender.send((place, Err(error))));
                }
            }
            drop(sender);
            let (mut outcome, mut ticked) = (Ok(()), Instant::now());
            loop {
                let own = match ended.recv_timeout(tick.saturating_sub(ticked.elapsed())) {
                    Ok((place, result)) => {
                        self.judge(&tests[place], result, |ran| on(Some((place, ran))))
                    }
                    Err(RecvTimeoutError::Timeout) => {
                        ticked = Instant::now();
                        on(None)
                    }
                    Err(RecvTimeoutError::Disconnected) => return outcome,
                };
                outcome = outcome.and(own);
                stop.fetch_or(outcome.is_err(), Ordering::Relaxed);
            }
        })
    }

    fn judge(
        &self,
        test: &PlannedTest,
        result: io::Result<(End, Vec<u8>)>,
        record: impl FnOnce(&Ran) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let (end, output) = result.map_err(|error| self.cannot_start(test, &error))?;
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
        let shown = if outcome == Outcome::Pass { String::new() } else { last_lines(&output) };
        let details = Details { ending, output: shown };
        let ran = Ran { outcome, details, timed_out: matches!(end, End::TimedOut) };
        let recorded = record(&ran);
        // The test may have cleaned the folder away.
        let file = output_file(&self.output_dir, &test.test_id);
        if let Err(error) =
            fs::create_dir_all(&self.output_dir).and_then(|()| fs::write(&file, output))
        {
            let file = file.display();
            self.progress.note(&format!("warning: cannot keep the output in {file}: {error}"));
        }
        match (outcome, end) {
            (Outcome::Unfinished, End::Exited(_)) => Err(Failure::BadInput(format!(
                "the command cannot run. {}",
                self.account(test, &ran.details)
            ))),
            _ => recorded,
        }
    }

    /// What a run was, and what it did.
    pub fn account(&self, test: &PlannedTest, Details { ending, output }: &Details) -> String {
        let line = self.template.shell_line(&test.values);
        let output: String = output.lines().map(|line| format!("\n  | {line}")).collect();
        let printed = if output.is_empty() { "printed nothing." } else { "its last output was:" };
        format!("{} ran\n  {line}\nIt ended with {ending}, and {printed}{output}", test.test_id)
    }

    /// Adds what only this machine knows: the commands, and the files of output that it has.
    pub fn annotate(&self, mut report: HuntReport) -> HuntReport {
        for run in report.runs_mut() {
            run.command = self.template.shell_line(&run.values);
            let file = output_file(&self.output_dir, &run.test_id);
            if self.args.server.is_none() || file.exists() {
                run.output_file = file.display().to_string();
            }
        }
        HuntReport { output_dir: self.output_dir.display().to_string(), ..report }.worded()
    }

    fn cannot_start(&self, test: &PlannedTest, error: &io::Error) -> Failure {
        let arguments = self.template.fill(&test.values).arguments;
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
