//! How long locating and screening take on one thread, and how often screening raises a false alarm.
//! It prints the tables of `docs/internals/benchmarks.md`, and exits with 1 if a target is missed.
//!
//! ```text
//! cargo bench --bench diagnose -- [FOLDER]
//! ```
//!
//! `FOLDER` holds the two real experiments that page names. Without it, only locating is measured.

use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use locarray::{Conclusion, Effort, Format, Measurements, Request, Runner, TestResults};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const PLANTINGS: usize = 15;
const SHUFFLES: usize = 400;
/// Each file, its response, the column to ignore, whether to take logarithms, and the reference R².
const EXPERIMENTS: [(&str, &str, Option<&str>, bool, f64); 3] = [
    ("wireless24.csv", "Exposure", Some("MOS"), false, 0.984),
    ("wireless24.csv", "MOS", Some("Exposure"), false, 0.818),
    ("manet75.csv", "Throughput", None, true, 0.869),
];

fn runner() -> Runner<'static> {
    Runner::new().threads(1)
}

/// The slowest of several plantings, from reading the CSV to the next tests.
fn locate(
    levels: &str,
    faults: u32,
    separation: u32,
    random: &mut Xoshiro256PlusPlus,
) -> Result<f64> {
    let request = Request::new().levels(levels).faults(faults);
    let suite = Runner::new()
        .generate(&request.clone().separation(separation).effort(Effort::Quick))?
        .suite;
    let (rows, mut csv, mut slowest) = (suite.rows().collect::<Vec<_>>(), Vec::new(), 0f64);
    suite.write(Format::Csv, &mut csv)?;
    let mut below = |bound: usize| random.next_u64() as usize % bound;
    for _ in 0..PLANTINGS {
        let planted: Vec<_> = (0..faults)
            .map(|_| (&rows[below(rows.len())], [below(rows[0].len()), below(rows[0].len())]))
            .collect();
        let fails = |row: &Vec<&str>| {
            planted
                .iter()
                .any(|(like, factors)| factors.iter().all(|&factor| row[factor] == like[factor]))
        };
        let results = TestResults::new()
            .failed(suite.test_ids().zip(&rows).filter(|(_, row)| fails(row)).map(|(id, _)| id));
        let started = Instant::now();
        let diagnosis = runner().locate(&csv, &results, &request)?;
        slowest = slowest.max(started.elapsed().as_secs_f64());
        if diagnosis.verdict != Conclusion::Located && diagnosis.passed_count > 0 {
            return Err(format!("{levels}: {}", diagnosis.summary).into());
        }
    }
    println!("| {levels} | {faults} | {separation} | {} | {:.0} |", rows.len(), 1000.0 * slowest);
    Ok(slowest)
}

fn screen(folder: &Path, random: &mut Xoshiro256PlusPlus) -> Result<bool> {
    println!(
        "\n| response | reference R² | our R² | significant terms | seconds | leading factors |\n|---|---|---|---|---|---|"
    );
    let mut met = true;
    for (file, response, ignored, log, reference) in EXPERIMENTS {
        let measurements = ignored
            .into_iter()
            .fold(Measurements::new().response(response).log(log), Measurements::ignore);
        let (table, started) = (std::fs::read(folder.join(file))?, Instant::now());
        let screening = runner().screen(table, &measurements, &Request::new())?;
        let (seconds, r_squared) = (started.elapsed().as_secs_f64(), screening.models[0].r_squared);
        let leading: Vec<&str> =
            screening.factors.iter().take(6).map(|factor| &factor.name[..]).collect();
        let terms = screening.significant_model.terms.len();
        println!(
            "| {response} | {reference} | {r_squared:.3} | {terms} | {seconds:.1} | {} |",
            leading.join(", ")
        );
        met &= seconds < 10.0 && r_squared >= reference - 0.02;
    }

    // The last column of the first experiment, dealt out to the rows at random.
    let text = std::fs::read_to_string(folder.join(EXPERIMENTS[0].0))?;
    let (suite, mut values): (Vec<&str>, Vec<&str>) =
        text.lines().filter_map(|line| line.rsplit_once(',')).unzip();
    let mut alarms = 0;
    for seed in 0..SHUFFLES {
        (2..values.len()).for_each(|last| values.swap(last, 1 + random.next_u64() as usize % last));
        let measurements = Measurements::new().ignore("MOS").file(values.join("\n"));
        let screening = Runner::new().screen(
            suite.join("\n"),
            &measurements,
            &Request::new().seed(seed as u64),
        )?;
        alarms += usize::from(screening.factors[0].significant);
    }
    println!("\nFalse alarms at alpha 0.05: {alarms} in {SHUFFLES} shuffles");
    // Two standard deviations above the stated level.
    Ok(met
        && alarms as f64 <= 0.05 * SHUFFLES as f64 + 2.0 * (0.05 * 0.95 * SHUFFLES as f64).sqrt())
}

/// Seconds to read a JUnit report of so many cases, spread over a small suite, and to answer.
fn read_report(cases: usize) -> Result<f64> {
    let suite = "os,tls\nlinux,on\nlinux,off\nmacos,on\nmacos,off\n";
    let case = |number: usize| {
        let inner = if number.is_multiple_of(4) {
            "<failure message=\"no\">at line 7</failure>"
        } else {
            ""
        };
        format!(
            "<testcase classname=\"shop\" name=\"test_{}[t00{}]\" time=\"0.1\">{inner}</testcase>\n",
            number / 4,
            1 + number % 4
        )
    };
    let report = format!("<testsuite>{}</testsuite>", (0..cases).map(case).collect::<String>());
    let (results, started) = (TestResults::new().file(report), Instant::now());
    let diagnosis = runner().locate(suite, &results, &Request::new())?;
    if diagnosis.failed != ["t001"] {
        return Err(diagnosis.summary.into());
    }
    Ok(started.elapsed().as_secs_f64())
}

fn main() -> Result<ExitCode> {
    let (random, mut met) = (&mut Xoshiro256PlusPlus::seed_from_u64(0), true);
    println!("| levels | d | λ | rows | slowest ms |\n|---|---|---|---|---|");
    for (factors, faults, target) in [(100, 1, 0.05), (20, 2, 1.0)] {
        for (levels, separation) in [(2, 1), (3, 1), (3, 3), (5, 1)] {
            met &= locate(&format!("{levels}^{factors}"), faults, separation, random)? < target;
        }
    }
    println!("\n| cases in a report | seconds |\n|---|---|");
    for cases in [25_000, 100_000, 400_000] {
        let seconds = read_report(cases)?;
        println!("| {cases} | {seconds:.2} |");
        met &= seconds < 2e-5 * cases as f64;
    }
    if let Some(folder) = std::env::args().skip(1).find(|argument| argument != "--bench") {
        met &= screen(Path::new(&folder), random)?;
    }
    Ok(if met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
