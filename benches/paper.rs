//! LocAG here against the paper's own program, on one thread: `cargo bench --bench paper`.
//!
//! It prints the table of `docs/internals/benchmarks.md`, and exits with 1 if a target is missed.

use std::process::ExitCode;
use std::time::Instant;

use locarray::Initial::{self, Ipog, Lll};
use locarray::{Algorithm, Error, Request, Runner};

const SEEDS: u64 = 9;
const LEAST_SPEED_UP: f64 = 100.0;
const MOST_ROW_RATIO: f64 = 1.05;

/// Levels, t, d, λ and first stage; then the rows and seconds of the paper's program in the
/// reference run, and its seconds in a second run. `docs/internals/benchmarks.md` says how both were made.
type Run = (&'static str, u32, u32, u32, Initial, f64, f64, f64);

const RUNS: [Run; 12] = [
    ("3^10", 2, 1, 1, Ipog, 33.0, 15.0, 9.1),
    ("2^20", 2, 1, 1, Ipog, 19.0, 8.0, 3.4),
    ("3^20", 2, 1, 1, Ipog, 43.0, 46.4, 30.1),
    ("3^20", 2, 1, 2, Ipog, 61.0, 31.4, 23.3),
    ("2^50", 2, 1, 2, Ipog, 34.0, 163.6, 90.9),
    ("2^10", 3, 1, 1, Ipog, 37.0, 17.3, 14.8),
    ("3^100", 2, 1, 2, Lll, 100.0, 37.7, 20.8),
    ("3^20", 3, 1, 2, Lll, 350.0, 13.5, 9.9),
    ("2^20", 4, 1, 1, Lll, 189.0, 31.6, 21.2),
    ("3^15", 4, 1, 1, Lll, 997.0, 76.6, 42.5),
    ("3^7", 2, 2, 1, Lll, 60.0, 29.1, 21.0),
    ("3^8", 2, 2, 2, Lll, 83.0, 111.3, 77.7),
];

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() -> Result<ExitCode, Error> {
    println!(
        "| levels | t | d | λ | initial | their rows | our rows | their s | our s | speed-up | second run s | speed-up |"
    );
    println!("|---|---|---|---|---|---|---|---|---|---|---|---|");
    let mut log_sums = [0.0; 3];
    for (levels, strength, faults, separation, initial, their_rows, their_s, second_s) in RUNS {
        let request = Request::new().levels(levels).strength(strength).faults(faults);
        let request = request.separation(separation).algorithm(Algorithm::Locag).initial(initial);
        let (mut rows, mut seconds) = (Vec::new(), Vec::new());
        for seed in 0..SEEDS {
            let started = Instant::now();
            let outcome = Runner::new().threads(1).generate(&request.clone().seed(seed))?;
            seconds.push(started.elapsed().as_secs_f64());
            rows.push(outcome.suite.row_count() as f64);
        }
        let (rows, seconds) = (median(rows), median(seconds));
        let ratios = [rows / their_rows, their_s / seconds, second_s / seconds];
        log_sums.iter_mut().zip(ratios).for_each(|(sum, ratio)| *sum += ratio.ln());
        println!(
            "| {levels} | {strength} | {faults} | {separation} | {} | {their_rows} | {rows} \
             | {their_s:.1} | {seconds:.4} | {:.0} | {second_s:.1} | {:.0} |",
            format!("{initial:?}").to_lowercase(),
            ratios[1],
            ratios[2],
        );
    }
    let [row_ratio, speed_up, second_speed_up] =
        log_sums.map(|sum| (sum / RUNS.len() as f64).exp());
    println!(
        "\nGeometric means: {row_ratio:.3} times the rows (target: at most {MOST_ROW_RATIO}); \
         {speed_up:.0} times the speed, or {second_speed_up:.0} against the second run \
         (target: at least {LEAST_SPEED_UP})."
    );
    let met = row_ratio <= MOST_ROW_RATIO && speed_up.min(second_speed_up) >= LEAST_SPEED_UP;
    Ok(if met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
