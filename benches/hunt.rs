//! What `locarray run` costs on planted faults: its runs, and the time that it takes to choose a test.
//!
//! ```sh
//! cargo bench --bench hunt
//! ```
//!
//! This program is the tested command too. It writes down when it starts, so the time between two
//! starts is an upper bound on the time of a choice.

use std::error::Error;
use std::fs::{self, File};
use std::io::Write;
use std::process::{Command, ExitCode};
use std::time::{SystemTime, UNIX_EPOCH};

use locarray::{Kind, Request, Runner};
use serde_json::{Value, json};

const SEEDS: u64 = 5;
/// Three pairs of settings: the factors, from 0, that fail together at level 0.
const FAULTS: [[usize; 2]; 3] = [[0, 3], [1, 4], [2, 6]];
/// Levels, factors, and the most milliseconds for a choice.
const SHAPES: [(usize, usize, f64); 5] =
    [(2, 20, 50.0), (5, 20, 50.0), (2, 100, 1e3), (2, 200, 1e3), (3, 200, 1e3)];
/// With no failure, the most runs for each row of a covering suite at the default effort.
const MOST_RUNS_A_ROW: f64 = 1.3;

fn be_tested(is_faulty: bool) -> Result<bool, Box<dyn Error>> {
    let now = SystemTime::now().duration_since(UNIX_EPOCH)?.as_secs_f64();
    writeln!(File::options().append(true).create(true).open("starts")?, "{now}")?;
    let is_zero =
        |factor: &usize| std::env::var(format!("F{}", factor + 1)).is_ok_and(|level| level == "0");
    Ok(!is_faulty || !FAULTS.iter().any(|fault| fault.iter().all(is_zero)))
}

/// A hunt's report, and the milliseconds between its runs.
fn hunt(levels: &str, seed: u64, role: &str) -> Result<(Value, Vec<f64>), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    fs::write(
        folder.path().join("model.json"),
        json!({"levels": levels, "seed": seed}).to_string(),
    )?;
    let mut command = Command::new(env!("CARGO_BIN_EXE_locarray"));
    command.args(["run", "model.json", "--json", "--output-dir", "logs", "--"]);
    let output = command.arg(std::env::current_exe()?).arg(role).current_dir(&folder).output()?;
    let starts = fs::read_to_string(folder.path().join("starts"))?;
    let starts = starts.lines().map(str::parse).collect::<Result<Vec<f64>, _>>()?;
    let gaps = starts.windows(2).map(|pair| 1e3 * (pair[1] - pair[0])).collect();
    Ok((serde_json::from_slice(&output.stdout)?, gaps))
}

fn is_exact(report: &Value) -> bool {
    let causes = report["causes"].as_array().map_or(&[][..], Vec::as_slice);
    let is_confirmed = |[a, b]: &[usize; 2]| {
        let settings = json!({format!("F{}", a + 1): 0, format!("F{}", b + 1): 0});
        causes.iter().any(|cause| cause["settings"] == settings && cause["confirmed"] == true)
    };
    causes.len() == FAULTS.len() && FAULTS.iter().all(is_confirmed)
}

fn measure() -> Result<bool, Box<dyn Error>> {
    let mut met = true;
    println!(
        "| levels | exact | mean runs | mean ms | 99th percentile | runs with no fault | covering rows |"
    );
    println!("|---|---|---|---|---|---|---|");
    for (levels, factors, most_ms) in SHAPES {
        let (levels, mut exact, mut gaps) = (format!("{levels}^{factors}"), 0, Vec::new());
        for seed in 0..SEEDS {
            let (report, own) = hunt(&levels, seed, "faulty")?;
            exact += u64::from(is_exact(&report));
            gaps.extend(own);
        }
        gaps.sort_by(f64::total_cmp);
        let (mean, high) =
            (gaps.iter().sum::<f64>() / gaps.len() as f64, gaps[gaps.len() * 99 / 100]);
        let runs = gaps.len() as f64 / SEEDS as f64 + 1.0;
        let clean = hunt(&levels, 0, "sound")?.1.len() + 1;
        let rows = Runner::new()
            .generate(&Request::new().levels(&levels).kind(Kind::Covering))?
            .suite
            .row_count();
        println!(
            "| {levels} | {exact} of {SEEDS} | {runs:.0} | {mean:.0} | {high:.0} | {clean} | {rows} |"
        );
        met &= exact == SEEDS && high < most_ms && clean as f64 <= MOST_RUNS_A_ROW * rows as f64;
    }
    Ok(met)
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let succeeded = match std::env::args().nth(1).as_deref() {
        Some("faulty") => be_tested(true)?,
        Some("sound") => be_tested(false)?,
        _ => measure()?,
    };
    Ok(if succeeded { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
