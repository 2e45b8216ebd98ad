//! Hunts on a feature model with two planted faults. This program is the tested command too, and writes
//! down when it starts, so the time between two starts is an upper bound on the time of a choice.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::{SystemTime, UNIX_EPOCH};

use locarray::{Effort, Kind, Request, Runner};
use serde_json::{Value, json};

use crate::Result;

/// The argument with which a hunt starts this program as its tested command.
pub const BE_TESTED: &str = "--be-tested";
const SEEDS: usize = 5;

fn now() -> Result<f64> {
    Ok(SystemTime::now().duration_since(UNIX_EPOCH)?.as_secs_f64())
}

/// Acts as the tested command. `faults` is a JSON list with an object of settings for each fault.
pub fn be_tested(faults: &str) -> Result<ExitCode> {
    writeln!(File::options().append(true).create(true).open("starts")?, "{}", now()?)?;
    let faults: Vec<serde_json::Map<String, Value>> = serde_json::from_str(faults)?;
    let is_set =
        |(name, level): (&String, &Value)| std::env::var(name).ok() == Some(level.to_string());
    let fails = faults.iter().any(|fault| fault.iter().all(is_set));
    Ok(if fails { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

/// Two pairs of features that are on, from evenly spread places in a row of a suite.
fn faults(model: &Path, seed: usize) -> Result<Vec<Value>> {
    let request = Request::from_file(fs::read(model)?)?.kind(Kind::Covering).effort(Effort::Quick);
    let suite = Runner::new().generate(&request)?.suite;
    let rows: Vec<Vec<&str>> = suite.rows().collect();
    let varies = |factor: usize| rows.iter().any(|row| row[factor] == "0");
    let fault = |row: usize| {
        let names = suite.factor_names().enumerate();
        let on: Vec<&str> = names
            .filter(|&(factor, _)| rows[row][factor] == "1" && varies(factor))
            .map(|(_, name)| name)
            .collect();
        json!({on[on.len() * (1 + row) / 23]: 1, on[on.len() * (12 + row) / 23]: 1})
    };
    Ok(vec![fault(2 * seed), fault(2 * seed + 1)])
}

/// Whether a cause in a report is confirmed, and is the fault or one that no test tells from it.
fn confirms(cause: &Value, fault: &Value) -> bool {
    let is_twin = cause["indistinguishable"].as_array().is_some_and(|twins| twins.contains(fault));
    cause["confirmed"] == true && (cause["settings"] == *fault || is_twin)
}

pub fn measure(model: &Path) -> Result<ExitCode> {
    let model = model.canonicalize()?;
    let mut met = true;
    println!(
        "| seed | confirmed | other causes | runs | s to the first test | s a test, mean | most |\n|{}",
        "---|".repeat(7)
    );
    for seed in 0..SEEDS {
        let folder = tempfile::tempdir()?;
        let faults = faults(&model, seed)?;
        let started = now()?;
        let mut command = Command::new(env!("CARGO_BIN_EXE_locarray"));
        command.arg("run").arg(&model);
        command.args(["--json", "--output-dir", "logs", "--seed", &seed.to_string(), "--"]);
        command.arg(std::env::current_exe()?).args([BE_TESTED, &json!(faults).to_string()]);
        let report: Value = serde_json::from_slice(&command.current_dir(&folder).output()?.stdout)?;
        let starts = fs::read_to_string(folder.path().join("starts"))?;
        let starts =
            starts.lines().map(str::parse).collect::<std::result::Result<Vec<f64>, _>>()?;
        let gaps: Vec<f64> = starts.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let mean = gaps.iter().sum::<f64>() / gaps.len() as f64;
        let most = gaps.iter().copied().fold(0.0, f64::max);

        let causes = report["causes"].as_array().ok_or("no causes")?;
        let is_confirmed = |fault: &&Value| causes.iter().any(|cause| confirms(cause, fault));
        let confirmed = faults.iter().filter(is_confirmed).count();
        let others = causes.len() - confirmed;
        let first = starts[0] - started;
        println!(
            "| {seed} | {confirmed} of 2 | {others} | {} | {first:.1} | {mean:.2} | {most:.2} |",
            starts.len()
        );
        met &= confirmed == 2 && most < 2.0;
    }
    Ok(if met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
