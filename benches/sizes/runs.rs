//! Runs cases, checks each suite once more from its CSV, and keeps the figures in a file so that an
//! interrupted benchmark can go on.

use std::collections::HashMap;
use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::sync::{Mutex, OnceLock};
use std::time::Instant;

use locarray::{Effort, Format, Kind, Observer, Outcome, Request, Runner, StoppedBy, Suite};
use serde::{Deserialize, Serialize};

use crate::Result;
use crate::cases::Case;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Budget {
    Seconds(f64),
    Effort(Effort),
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Figures {
    key: String,
    pub rows: u32,
    pub seconds: f64,
    pub construction: Option<String>,
    /// When it first held a verified suite no larger than the case's published one.
    pub matched_after: Option<f64>,
}

pub struct Results {
    known: Mutex<HashMap<String, Figures>>,
    file: Mutex<File>,
}

fn key(case: &Case, budget: Budget, seed: u64) -> String {
    format!("{} seed={seed} {budget:?} against {:?}", case.name(), case.published)
}

impl Results {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::options().create(true).append(true).open(path)?;
        // A line that an interruption cut short is run again.
        let text = std::fs::read_to_string(path)?;
        let figures = text.lines().filter_map(|line| serde_json::from_str::<Figures>(line).ok());
        let known = figures.map(|figures| (figures.key.clone(), figures)).collect();
        Ok(Self { known: Mutex::new(known), file: Mutex::new(file) })
    }

    /// The figures of a run, which is made now unless the file has them.
    pub fn get(&self, case: &Case, budget: Budget, seed: u64) -> Result<Figures> {
        let key = key(case, budget, seed);
        if let Some(figures) = self.known.lock().map_err(|error| error.to_string())?.get(&key) {
            return Ok(figures.clone());
        }
        let figures = run(case, budget, seed)?;
        eprintln!("{key}: {} rows in {:.2} s", figures.rows, figures.seconds);
        let line = serde_json::to_string(&figures)?;
        writeln!(self.file.lock().map_err(|error| error.to_string())?, "{line}")?;
        self.known.lock().map_err(|error| error.to_string())?.insert(key, figures.clone());
        Ok(figures)
    }
}

/// Notes when a run first holds a suite of at most `goal` rows.
struct Stopwatch {
    started: Instant,
    goal: Option<u32>,
    matched_after: OnceLock<f64>,
}

impl Observer for Stopwatch {
    fn improved(&self, suite: &Suite) {
        if Some(suite.row_count() as u32) <= self.goal {
            self.matched_after.get_or_init(|| self.started.elapsed().as_secs_f64());
        }
    }
}

fn run(case: &Case, budget: Budget, seed: u64) -> Result<Figures> {
    let request = Request::new().levels(&case.levels).strength(case.strength);
    let request =
        if case.faults == 0 { request.kind(Kind::Covering) } else { request.faults(case.faults) };
    let request = request.separation(case.separation).seed(seed);
    let budgeted = match budget {
        Budget::Seconds(seconds) => request.clone().time_budget_s(seconds),
        Budget::Effort(effort) => request.clone().effort(effort),
    };
    let stopwatch =
        Stopwatch { started: Instant::now(), goal: case.published, matched_after: OnceLock::new() };
    let Outcome { suite, summary, .. } =
        Runner::new().threads(1).observer(&stopwatch).generate(&budgeted)?;
    let seconds = stopwatch.started.elapsed().as_secs_f64();
    if summary.stopped_by == StoppedBy::InternalError {
        return Err(format!("{} met an internal error", case.name()).into());
    }

    let mut csv = Vec::new();
    suite.write(Format::Csv, &mut csv)?;
    if case.faults == 0 && Some(suite.row_count() as u32) < case.published {
        let name =
            format!("below-record-{}-t{}-{}.csv", case.levels, case.strength, suite.row_count());
        std::fs::write(Path::new(env!("CARGO_TARGET_TMPDIR")).join(name), &csv)?;
    }
    if !Runner::new().threads(1).verify(csv, &request)?.verified {
        return Err(format!("{}: the suite does not verify", case.name()).into());
    }
    Ok(Figures {
        key: key(case, budget, seed),
        rows: suite.row_count() as u32,
        seconds,
        construction: summary.construction,
        matched_after: stopwatch.matched_after.into_inner(),
    })
}
