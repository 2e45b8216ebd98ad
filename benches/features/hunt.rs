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

pub const BE_TESTED: &str = "--be-tested";
const SEEDS: usize = 5;

fn now() -> Result<f64> {
    Ok(SystemTime::now().duration_since(UNIX_EPOCH)?.as_secs_f64())
}

/// `faults` is a list of objects, each with the settings of one.
pub fn be_tested(faults: &str) -> Result<ExitCode> {
    writeln!(File::options().append(true).create(true).open("starts")?, "{}", now()?)?;
    let faults: Vec<serde_json::Map<String, Value>> = serde_json::from_str(faults)?;
    let is_set =
        |(name, level): (&String, &Value)| std::env::var(name).ok() == Some(level.to_string());
    Ok(ExitCode::from(u8::from(faults.iter().any(|fault| fault.iter().all(is_set)))))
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
            .filter(|&(own, _)| rows[row][own] == "1" && varies(own))
            .map(|own| own.1)
            .collect();
        json!({on[on.len() * (1 + row) / 23]: 1, on[on.len() * (12 + row) / 23]: 1})
    };
    Ok(vec![fault(2 * seed), fault(2 * seed + 1)])
}

pub fn measure(model: &Path) -> Result<ExitCode> {
    let (model, mut met) = (model.canonicalize()?, true);
    println!(
        "| seed | confirmed | other causes | runs | s to the first test | s a test, mean | most |\n|{}",
        "---|".repeat(7)
    );
    for seed in 0..SEEDS {
        let (folder, faults) = (tempfile::tempdir()?, faults(&model, seed)?);
        let (mut command, started) = (Command::new(env!("CARGO_BIN_EXE_locarray")), now()?);
        command.arg("run").arg(&model).args([
            "--json",
            "--output-dir",
            "logs",
            "--seed",
            &seed.to_string(),
            "--",
        ]);
        command.arg(std::env::current_exe()?).args([BE_TESTED, &json!(faults).to_string()]);
        let report: Value = serde_json::from_slice(&command.current_dir(&folder).output()?.stdout)?;
        let starts = fs::read_to_string(folder.path().join("starts"))?;
        let starts =
            starts.lines().map(str::parse).collect::<std::result::Result<Vec<f64>, _>>()?;
        let gaps: Vec<f64> = starts.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let (mean, most) = (
            gaps.iter().sum::<f64>() / gaps.len() as f64,
            gaps.iter().copied().fold(0.0, f64::max),
        );

        let causes = report["causes"].as_array().ok_or("no causes")?;
        let is_confirmed = |fault: &&Value| {
            let names = |own: &Value| {
                own["settings"] == **fault
                    || own["indistinguishable"].as_array().is_some_and(|own| own.contains(fault))
            };
            causes.iter().any(|cause| cause["confirmed"] == true && names(cause))
        };
        let confirmed = faults.iter().filter(is_confirmed).count();
        let (others, first) = (causes.len() - confirmed, starts[0] - started);
        println!(
            "| {seed} | {confirmed} of 2 | {others} | {} | {first:.1} | {mean:.2} | {most:.2} |",
            starts.len()
        );
        met &= confirmed == 2 && most < 2.0;
    }
    Ok(ExitCode::from(u8::from(!met)))
}
