//! Covering arrays against the smallest that are known, from Colbourn's tables.

use locarray::Effort;
use serde::Deserialize;

use crate::Result;
use crate::cases::Case;
use crate::report::{Report, geometric_mean, largest, ratio};
use crate::runs::Budget;

const DEFAULT: Budget = Budget::Effort(Effort::Normal);

#[derive(Deserialize)]
struct Record {
    levels: String,
    t: u32,
    record: u32,
}

pub fn cases() -> Result<Vec<Case>> {
    let case = |Record { levels, t, record }| Case {
        levels,
        strength: t,
        faults: 0,
        separation: 1,
        published: Some(record),
        prototype: None,
    };
    let mut reader = csv::Reader::from_reader(&include_bytes!("records.csv")[..]);
    reader.deserialize().map(|record| Ok(case(record?))).collect()
}

pub fn report(report: &mut Report, cases: &[Case]) -> Result<()> {
    let seconds = report.seconds;
    println!(
        "| levels | t | record | default effort | its seconds | in {seconds} s | began from |\n|{}",
        "---|".repeat(7)
    );
    let (mut usual, mut timed) = (Vec::new(), Vec::new());
    for case in cases {
        let own = report.results.get(case, DEFAULT, 0)?;
        let longer = report.results.get(case, Budget::Seconds(seconds), 0)?;
        let (record, from) =
            (case.published.unwrap_or_default(), longer.construction.unwrap_or_default());
        println!(
            "| {} | {} | {record} | {} | {:.1} | {} | {from} |",
            case.levels, case.strength, own.rows, own.seconds, longer.rows
        );
        usual.push(ratio(own.rows, record));
        timed.push(ratio(longer.rows, record));
    }
    report.at_most(
        1.04,
        geometric_mean,
        &usual,
        "Rows over the record at the default effort, mean",
    );
    report.at_most(1.02, geometric_mean, &timed, "Rows over the record in the time, mean");
    report.at_most(1.12, largest, &timed, "Rows over the record in the time, worst case");
    Ok(())
}
