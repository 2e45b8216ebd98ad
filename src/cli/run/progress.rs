//! How a hunt is going, on standard error: one live line on a terminal, and in a log a line now and then.

use std::cell::{Cell, RefCell};
use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::cli::messages::note;
use crate::model::Interaction;
use crate::words::{counted, listed};

const LOG_INTERVAL: Duration = Duration::from_secs(10);
const TICK: Duration = Duration::from_millis(250);

pub(super) struct Progress {
    line: Option<ProgressBar>,
    /// When the log last had a line, if there is a log. `None` inside if one is due.
    logged: Cell<Option<Option<Instant>>>,
    causes: RefCell<String>,
    confirmed: Cell<usize>,
}

impl Progress {
    pub fn new(quiet: bool) -> Self {
        let line = (!quiet && std::io::stderr().is_terminal()).then(|| {
            let style = ProgressStyle::with_template("{elapsed:>3} {wide_msg}");
            let line = ProgressBar::new_spinner()
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
            line.enable_steady_tick(TICK);
            line
        });
        let logged = (!quiet && line.is_none()).then(|| Some(Instant::now()));
        Self { line, logged: logged.into(), causes: RefCell::default(), confirmed: Cell::new(0) }
    }

    /// Takes each cause, and whether it is confirmed.
    pub fn learn(&self, causes: impl Iterator<Item = (Interaction, bool)> + Clone) {
        let [confirmed, suspects] = [true, false].map(|wanted| {
            let own = causes.clone().filter(|(_, confirmed)| *confirmed == wanted);
            own.map(|(settings, _)| settings.to_string()).collect::<Vec<_>>()
        });
        let is_first = self.causes.borrow().is_empty() && !suspects.is_empty();
        if confirmed.len() > self.confirmed.get() || is_first {
            self.logged.update(|logged| logged.map(|_| None));
        }
        self.confirmed.update(|most| most.max(confirmed.len()));
        let kinds = [("confirmed", confirmed), ("suspects", suspects)]
            .into_iter()
            .filter(|(_, names)| !names.is_empty());
        self.causes
            .replace(kinds.map(|(kind, names)| format!("; {kind}: {}", listed(names))).collect());
    }

    pub fn show(&self, runs: usize, failures: usize) {
        let text =
            format!("{}, {failures} failed{}", counted(runs as u64, "run"), self.causes.borrow());
        let is_due = |last: Option<Instant>| last.is_none_or(|last| last.elapsed() >= LOG_INTERVAL);
        if let Some(line) = &self.line {
            line.set_message(text);
        } else if self.logged.get().is_some_and(is_due) {
            self.logged.set(Some(Some(Instant::now())));
            note(&text);
        }
    }

    /// Writes a message that stays.
    pub fn note(&self, text: &str) {
        match &self.line {
            Some(line) => line.suspend(|| note(text)),
            None => note(text),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.line.iter().for_each(ProgressBar::finish_and_clear);
    }
}
