//! Covering arrays against the smallest that are known, from Colbourn's tables.

use locarray::Effort;
use serde::Deserialize;

use crate::Result;
use crate::cases::Case;
use crate::report::{Report, geometric_mean, largest, ratio};
use crate::runs::Budget;

const DEFAULT: Budget = Budget::Effort(Effort::Normal);

/// A line of `records.csv`.
#[derive(Deserialize)]
struct Line {
    levels: String,
    #[serde(rename = "t")]
    strength: u32,
    record: u32,
}

pub fn cases() -> Result<Vec<Case>> {
    let case = |Line { levels, strength, record }| Case {
        levels,
        strength,
        faults: 0,
        separation: 1,
        published: Some(record),
        prototype: None,
    };
    let mut reader = csv::Reader::from_reader(&include_bytes!("records.csv")[..]);
    reader.deserialize().map(|line| Ok(case(line?))).collect()
}

pub fn report(report: &mut Report, cases: &[Case]) -> Result<()> {
    let seconds = report.seconds;
    println!(
        "| levels | t | record | default effort | its seconds | in {seconds} s | began from |\n|{}",
        "---|".repeat(7)
    );
    let mut default_ratios = Vec::new();
    let mut timed_ratios = Vec::new();
    for case in cases {
        let default = report.results.get(case, DEFAULT, 0)?;
        let timed = report.results.get(case, Budget::Seconds(seconds), 0)?;
        let record = case.published.unwrap_or_default();
        let construction = timed.construction.unwrap_or_default();
        println!(
            "| {} | {} | {record} | {} | {:.1} | {} | {construction} |",
            case.levels, case.strength, default.rows, default.seconds, timed.rows
        );
        default_ratios.push(ratio(default.rows, record));
        timed_ratios.push(ratio(timed.rows, record));
    }
    report.at_most(
        1.04,
        geometric_mean,
        &default_ratios,
        "Rows over the record at the default effort, mean",
    );
    report.at_most(1.02, geometric_mean, &timed_ratios, "Rows over the record in the time, mean");
    report.at_most(1.12, largest, &timed_ratios, "Rows over the record in the time, worst case");
    Ok(())
}
