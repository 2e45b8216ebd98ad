//! Progress on standard error: a bar on a terminal, and in a log a line now and then.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicU64, Ordering};

use indicatif::{ProgressBar, ProgressStyle};

use super::messages::note;
use crate::control::{Observer, Progress, Stage};
use crate::words::{counted, grouped};

/// The resolution of the bar.
const STEPS: u64 = 1000;
const LOG_INTERVAL_S: u64 = 10;

pub(super) enum Bar {
    Silent,
    Terminal(ProgressBar),
    /// Holds the number of intervals that have been logged.
    Log(AtomicU64),
}

impl Bar {
    pub fn new(quiet: bool) -> Self {
        if quiet {
            Self::Silent
        } else if std::io::stderr().is_terminal() {
            let style = ProgressStyle::with_template(
                "{elapsed:>3} {prefix:26} {bar:12.cyan/blue} {wide_msg}",
            );
            Self::Terminal(
                ProgressBar::new(STEPS)
                    .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar())),
            )
        } else {
            Self::Log(AtomicU64::new(0))
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        if let Self::Terminal(bar) = self {
            bar.finish_and_clear();
        }
    }
}

impl Observer for Bar {
    fn progress(&self, progress: &Progress) {
        let Some(stage) = progress.stages.last() else { return };
        match self {
            Self::Silent => {}
            Self::Terminal(bar) => {
                bar.set_prefix(stage.title.clone());
                bar.set_position((stage.done * STEPS as f64) as u64);
                bar.set_message(figures(stage, progress.remaining_s));
            }
            Self::Log(logged) => {
                let interval = progress.elapsed_s as u64 / LOG_INTERVAL_S;
                if logged.fetch_max(interval, Ordering::Relaxed) < interval {
                    let seconds = progress.elapsed_s;
                    let percent = stage.done * 100.0;
                    note(&format!(
                        "{seconds:.0} s: {}, {percent:.0}%: {}",
                        stage.title,
                        figures(stage, progress.remaining_s)
                    ));
                }
            }
        }
    }
}

/// The numbers that stand beside the bar, such as "24 rows, 310 pairs left, about 5 s left".
fn figures(stage: &Stage, remaining_s: Option<f64>) -> String {
    let rows = match stage.added_rows {
        Some(added) if stage.pairs_left != Some(0) => format!("{}+{added} rows", stage.rows),
        _ if stage.best_rows == Some(stage.rows) => {
            format!("best so far: {}", counted(stage.rows, "row"))
        }
        _ => counted(stage.rows, "row"),
    };
    let parts = [
        Some(rows),
        stage.fault_sets.map(|count| counted(count, "fault set")),
        stage.pairs_left.map(|count| format!("{} left", counted(count, "pair"))),
        stage.pairs_compared.map(|count| format!("{} compared", grouped(count))),
        stage.generation.map(|generation| format!("generation {generation}")),
        remaining_s.map(|seconds| match seconds {
            ..90.0 => format!("about {:.0} s left", seconds.max(1.0)),
            _ => format!("about {:.0} min left", seconds / 60.0),
        }),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
