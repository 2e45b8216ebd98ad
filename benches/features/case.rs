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
    /// They are read as one text.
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
    fn kept(&self, extension: &str) -> PathBuf {
        let Self { name, strength, locates, seconds, threads, .. } = self;
        let (kind, seconds) =
            (if *locates { "locating" } else { "covering" }, seconds.unwrap_or(0.0));
        let file = format!("features/{name}-{kind}-t{strength}-{seconds}s-{threads}.{extension}");
        Path::new(env!("CARGO_TARGET_TMPDIR")).join(file)
    }

    pub fn result(&self) -> Result<Measured> {
        let mut command = Command::new(std::env::current_exe()?);
        if !self.kept("json").exists()
            && !command.args([MEASURE, &serde_json::to_string(self)?]).status()?.success()
        {
            return Err(format!("{} failed", self.name).into());
        }
        Ok(serde_json::from_slice(&fs::read(self.kept("json"))?)?)
    }
}

pub fn measure(case: &str) -> Result<()> {
    let (case, started): (Case, _) = (serde_json::from_str(case)?, Instant::now());
    let texts = case.files.iter().map(fs::read).collect::<std::io::Result<Vec<_>>>()?;
    let kind = if case.locates { Kind::Locating } else { Kind::Covering };
    let request = Request::from_file(texts.join(&b'\n'))?.kind(kind).strength(case.strength);
    let request = case.seconds.into_iter().fold(request, Request::time_budget_s);
    let runner = Runner::new().threads(case.threads);
    let outcome = runner.generate(&request)?;
    if !outcome.summary.verified || outcome.summary.stopped_by == StoppedBy::InternalError {
        return Err(outcome.warnings.join("; ").into());
    }
    fs::create_dir_all(case.kept("csv").with_file_name(""))?;
    outcome.suite.write(Format::Csv, &mut BufWriter::new(File::create(case.kept("csv"))?))?;
    let (seconds, status) =
        (started.elapsed().as_secs_f64(), fs::read_to_string("/proc/self/status")?);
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
    Ok(fs::write(case.kept("json"), serde_json::to_string(&measured)?)?)
}
