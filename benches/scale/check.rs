//! The final check on the table's suites: its time for each interaction.

use std::process::Command;
use std::time::Instant;

use locarray::Runner;

use crate::Result;
use crate::cases::Case;
use crate::report::{Targets, millions};
use crate::runs::{output_of, suite};

/// The flag with which the benchmark starts itself for one check.
pub const VERIFY: &str = "--verify";
const REPEATS: usize = 5;

/// Prints the seconds that verifying a case's suite takes.
pub fn verify(case: &str, threads: &str) -> Result<()> {
    let case: Case = serde_json::from_str(case)?;
    let csv = suite(&case)?;
    let started = Instant::now();
    if !Runner::new().threads(threads.parse()?).verify(csv, &case.request())?.verified {
        return Err(format!("{}: the suite does not verify", case.name()).into());
    }
    print!("{}", started.elapsed().as_secs_f64());
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum VectorPath {
    Fastest,
    Portable,
}

/// The time of the check for each interaction. It is measured in a new process, since the
/// environment chooses the vector path.
fn nanoseconds(case: &Case, threads: usize, path: VectorPath) -> Result<f64> {
    let mut command = Command::new(std::env::current_exe()?);
    command.args([VERIFY, &serde_json::to_string(case)?, &threads.to_string()]);
    command.env("LOCARRAY_PORTABLE", if path == VectorPath::Portable { "1" } else { "" });
    Ok(output_of(&mut command)?.parse::<f64>()? * 1e9 / case.interactions())
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

pub fn report(targets: &mut Targets) -> Result<()> {
    println!("| levels | t | million interactions | ns each |\n|---|---|---|---|");
    for (levels, strength, factors) in
        [(2, 5, &[30, 50][..]), (3, 4, &[30, 50, 100]), (3, 5, &[20, 30])]
    {
        let mut times = Vec::new();
        for case in factors.iter().map(|&factors| Case::new(levels, factors, strength, 1, 1)) {
            let time = nanoseconds(&case, 1, VectorPath::Fastest)?;
            println!(
                "| {} | {strength} | {} | {time:.0} |",
                case.model(),
                millions(case.interactions())
            );
            times.push(time);
        }
        let what =
            format!("Growth of that time with a tenfold count, {levels} levels at t = {strength}");
        targets.at_most(&what, 1.5, times.windows(2).map(|pair| pair[1] / pair[0]));
    }

    let case = Case::new(2, 100, 4, 1, 1);
    let mut one_thread = Vec::new();
    let mut two_threads = Vec::new();
    let mut portable = Vec::new();
    // Runs alternate, so that a slow spell of the machine falls on all three.
    for _ in 0..REPEATS {
        one_thread.push(nanoseconds(&case, 1, VectorPath::Fastest)?);
        two_threads.push(nanoseconds(&case, 2, VectorPath::Fastest)?);
        portable.push(nanoseconds(&case, 1, VectorPath::Portable)?);
    }
    let one_thread = median(one_thread);
    let two_threads = median(two_threads);
    let portable = median(portable);
    println!(
        "\n2^100 at t = 4, ns an interaction: {one_thread:.1} on one thread, {two_threads:.1} on two, {portable:.1} on the portable path"
    );
    targets.at_most("ns an interaction for 2^100 at t = 4", 40.0, [one_thread]);
    targets.at_most(
        "Its time on two threads over that on one (1 / 1.7)",
        0.588,
        [two_threads / one_thread],
    );
    Ok(())
}
