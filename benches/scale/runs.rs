//! Runs each case in a process of its own, whose time and memory are then the case's alone.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::time::Instant;

use locarray::{Format, Runner, StoppedBy};
use serde::{Deserialize, Serialize};

use crate::Result;
use crate::cases::Case;

/// The flag with which the benchmark starts itself for one case.
pub const GENERATE: &str = "--generate";

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Figures {
    pub rows: u32,
    /// Time by the clock, not the processor's.
    pub seconds: f64,
    pub peak_mib: f64,
    pub timed_out: bool,
}

pub struct Measured {
    pub case: Case,
    pub figures: Figures,
}

fn folder() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("scale")
}

fn file(case: &Case, extension: &str) -> PathBuf {
    folder().join(format!("{}.{extension}", case.name().replace(' ', "_")))
}

/// Deletes the figures and suites that earlier runs kept.
pub fn forget() -> Result<()> {
    std::fs::create_dir_all(folder())?;
    Ok(std::fs::remove_dir_all(folder())?)
}

/// The figures of every case, from `jobs` processes at a time. The largest start first.
pub fn all(cases: Vec<Case>, jobs: usize) -> Result<Vec<Measured>> {
    let mut waiting = cases.clone();
    waiting.sort_by(|left, right| left.interactions().total_cmp(&right.interactions()));
    let waiting = Mutex::new(waiting);
    let next = || waiting.lock().ok()?.pop();
    std::thread::scope(|scope| {
        let work = || -> Result<()> {
            while let Some(case) = next() {
                figures(&case)?;
            }
            Ok(())
        };
        let workers: Vec<_> = (0..jobs).map(|_| scope.spawn(work)).collect();
        workers.into_iter().try_for_each(|worker| worker.join().map_err(|_| "a case panicked")?)
    })?;
    cases.into_iter().map(|case| Ok(Measured { case, figures: figures(&case)? })).collect()
}

/// The kept figures of a case, which a new process measures first if there are none.
fn figures(case: &Case) -> Result<Figures> {
    let read =
        || Ok::<_, std::io::Error>(serde_json::from_slice(&std::fs::read(file(case, "json"))?)?);
    if let Ok(figures) = read() {
        return Ok(figures);
    }
    output_of(
        Command::new(std::env::current_exe()?).args([GENERATE, &serde_json::to_string(case)?]),
    )?;
    Ok(read()?)
}

pub fn output_of(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output()?;
    if !output.status.success() {
        return Err(format!("{command:?} ended with {}", output.status).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// The suite of a case, as CSV.
pub fn suite(case: &Case) -> Result<String> {
    figures(case)?;
    Ok(std::fs::read_to_string(file(case, "csv"))?)
}

/// Runs a case, which is given as JSON, in this process, and keeps its figures and its suite.
pub fn generate(case: &str) -> Result<()> {
    let case: Case = serde_json::from_str(case)?;
    let started = Instant::now();
    let outcome = Runner::new().threads(1).generate(&case.request())?;
    let seconds = started.elapsed().as_secs_f64();
    let peak_mib = peak_mib()?;
    if outcome.summary.stopped_by == StoppedBy::InternalError {
        return Err(outcome.warnings.join("; ").into());
    }
    let timed_out = outcome.summary.stopped_by == StoppedBy::Timeout;
    let figures = Figures { rows: outcome.suite.row_count() as u32, seconds, peak_mib, timed_out };
    eprintln!("{}: {} rows, {seconds:.1} s, {peak_mib:.0} MiB", case.name(), figures.rows);
    std::fs::create_dir_all(folder())?;
    outcome.suite.write(Format::Csv, &mut std::fs::File::create(file(&case, "csv"))?)?;
    Ok(std::fs::write(file(&case, "json"), serde_json::to_string(&figures)?)?)
}

/// This process's peak memory, as Linux reports it.
fn peak_mib() -> Result<f64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let peak = status.split_whitespace().skip_while(|&word| word != "VmHWM:").nth(1);
    Ok(peak.ok_or("no peak memory")?.parse::<f64>()? / 1024.0)
}
