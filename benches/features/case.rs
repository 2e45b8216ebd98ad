//! One request, run in a process of its own so that its peak memory shows.

use std::fs::{self, File};
use std::io::BufWriter;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use locarray::{Format, Kind, Request, Runner, StoppedBy};
use serde::{Deserialize, Serialize};

use crate::Result;

/// The argument with which the benchmark starts itself for one case.
pub const MEASURE: &str = "--measure";

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Case {
    pub name: String,
    /// The model's files, which are read as one text.
    pub files: Vec<PathBuf>,
    pub strength: u32,
    pub locates: bool,
    pub seconds: Option<f64>,
    pub threads: usize,
}

#[derive(Serialize, Deserialize)]
pub struct Measured {
    pub rows: u64,
    pub lower_bound: u64,
    /// From reading the file to having written the suite.
    pub seconds: f64,
    pub mebibytes: u64,
    pub estimated_s: Option<f64>,
    pub estimated_mebibytes: u64,
}

impl Case {
    /// Where the case's result or suite is kept.
    fn kept_path(&self, extension: &str) -> PathBuf {
        let Self { name, strength, threads, .. } = self;
        let kind = if self.locates { "locating" } else { "covering" };
        let seconds = self.seconds.unwrap_or(0.0);
        let file = format!("features/{name}-{kind}-t{strength}-{seconds}s-{threads}.{extension}");
        Path::new(env!("CARGO_TARGET_TMPDIR")).join(file)
    }

    /// The kept result, which a new process measures first if there is none.
    pub fn result(&self) -> Result<Measured> {
        if !self.kept_path("json").exists() {
            let mut command = Command::new(std::env::current_exe()?);
            command.args([MEASURE, &serde_json::to_string(self)?]);
            if !command.status()?.success() {
                return Err(format!("{} failed", self.name).into());
            }
        }
        Ok(serde_json::from_slice(&fs::read(self.kept_path("json"))?)?)
    }
}

/// Runs a case, which is given as JSON, in this process, and keeps its result and its suite.
pub fn measure(case: &str) -> Result<()> {
    let case: Case = serde_json::from_str(case)?;
    let started = Instant::now();
    let texts = case.files.iter().map(fs::read).collect::<std::io::Result<Vec<_>>>()?;
    let kind = if case.locates { Kind::Locating } else { Kind::Covering };
    let mut request = Request::from_file(texts.join(&b'\n'))?.kind(kind).strength(case.strength);
    if let Some(seconds) = case.seconds {
        request = request.time_budget_s(seconds);
    }
    let runner = Runner::new().threads(case.threads);
    let outcome = runner.generate(&request)?;
    if !outcome.summary.verified || outcome.summary.stopped_by == StoppedBy::InternalError {
        return Err(outcome.warnings.join("; ").into());
    }
    fs::create_dir_all(case.kept_path("csv").with_file_name(""))?;
    outcome.suite.write(Format::Csv, &mut BufWriter::new(File::create(case.kept_path("csv"))?))?;
    let seconds = started.elapsed().as_secs_f64();
    let status = fs::read_to_string("/proc/self/status")?;
    let peak = status.split("VmHWM:").nth(1).and_then(|rest| rest.split_whitespace().next());
    let estimate = runner.estimate(&request)?;
    let measured = Measured {
        rows: outcome.summary.row_count,
        lower_bound: outcome.summary.lower_bound,
        seconds,
        mebibytes: peak.ok_or("no peak memory")?.parse::<u64>()? >> 10,
        estimated_s: estimate.seconds,
        estimated_mebibytes: estimate.memory_bytes >> 20,
    };
    Ok(fs::write(case.kept_path("json"), serde_json::to_string(&measured)?)?)
}
