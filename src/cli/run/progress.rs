//! How a hunt is going, on standard error: one live line on a terminal, and in a log a line now and then.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::state::{Outcome, State};
use crate::cli::messages::note;
use crate::diagnose::Finding;
use crate::model::Model;
use crate::words::{counted, listed};

const LOG_INTERVAL: Duration = Duration::from_secs(10);
const TICK: Duration = Duration::from_millis(250);

pub(super) struct Progress {
    line: Option<ProgressBar>,
    /// When the log last had a line, if there is a log. `None` inside if one is due.
    logged: Option<Option<Instant>>,
    causes: String,
    confirmed: usize,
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
        Self { line, logged, causes: String::new(), confirmed: 0 }
    }

    pub fn learn(&mut self, finding: &Finding, model: &Model) {
        let [confirmed, suspects] = [true, false].map(|wanted| {
            let own = finding.causes.iter().filter(|cause| cause.confirmed == wanted);
            own.map(|cause| model.name(&cause.settings).to_string()).collect::<Vec<_>>()
        });
        if confirmed.len() > self.confirmed || self.causes.is_empty() && !suspects.is_empty() {
            self.logged = self.logged.map(|_| None);
        }
        self.confirmed = self.confirmed.max(confirmed.len());
        let kinds = [("confirmed", confirmed), ("suspects", suspects)]
            .into_iter()
            .filter(|(_, names)| !names.is_empty());
        self.causes = kinds.map(|(kind, names)| format!("; {kind}: {}", listed(names))).collect();
    }

    pub fn show(&mut self, state: &State) {
        let runs = counted((state.runs.len() - state.count(Outcome::Unfinished)) as u64, "run");
        let text = format!("{runs}, {} failed{}", state.count(Outcome::Fail), self.causes);
        if let Some(line) = &self.line {
            line.set_message(text);
        } else if self
            .logged
            .is_some_and(|last| last.is_none_or(|last| last.elapsed() >= LOG_INTERVAL))
        {
            self.logged = Some(Some(Instant::now()));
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
