//! The final check on the table's suites: its time for each interaction, and whether it finds damage.

use std::process::Command;
use std::time::Instant;

use locarray::Runner;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::Result;
use crate::cases::Case;
use crate::report::{Targets, millions};
use crate::runs::{output_of, suite};

/// The flag with which the benchmark starts itself for one check.
pub const VERIFY: &str = "--verify";
const REPEATS: usize = 5;
const DAMAGES: usize = 10;

/// Prints the seconds that verifying a case's suite takes.
pub fn verify(case: &str, threads: &str) -> Result<()> {
    let case: Case = serde_json::from_str(case)?;
    let (csv, started) = (suite(&case)?, Instant::now());
    if !Runner::new().threads(threads.parse()?).verify(csv, &case.request())?.verified {
        return Err(format!("{}: the suite does not verify", case.name()).into());
    }
    print!("{}", started.elapsed().as_secs_f64());
    Ok(())
}

fn nanoseconds(case: &Case, threads: usize, portable: bool) -> Result<f64> {
    let mut command = Command::new(std::env::current_exe()?);
    command.args([VERIFY, &serde_json::to_string(case)?, &threads.to_string()]);
    command.env("LOCARRAY_PORTABLE", if portable { "1" } else { "" });
    Ok(output_of(&mut command)?.parse::<f64>()? * 1e9 / case.interactions())
}

pub fn report(targets: &mut Targets) -> Result<()> {
    println!("| levels | t | million interactions | ns each |\n|---|---|---|---|");
    for (levels, strength, factors) in
        [(2, 5, &[30, 50][..]), (3, 4, &[30, 50, 100]), (3, 5, &[20, 30])]
    {
        let mut times = Vec::new();
        for case in factors.iter().map(|&factors| Case::new(levels, factors, strength, 1, 1)) {
            let time = nanoseconds(&case, 1, false)?;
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

    // Runs alternate, so that a slow spell of the machine falls on all three.
    let (case, mut times) = (Case::new(2, 100, 4, 1, 1), [const { Vec::new() }; 3]);
    for _ in 0..REPEATS {
        for (times, (threads, portable)) in
            times.iter_mut().zip([(1, false), (2, false), (1, true)])
        {
            times.push(nanoseconds(&case, threads, portable)?);
        }
    }
    let [one, two, portable] = times.map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[REPEATS / 2]
    });
    println!(
        "\n2^100 at t = 4, ns an interaction: {one:.1} on one thread, {two:.1} on two, {portable:.1} on the portable path"
    );
    targets.at_most("ns an interaction for 2^100 at t = 4", 40.0, [one]);
    targets.at_most("Its time on two threads over that on one (1 / 1.7)", 0.588, [two / one]);

    let (mut random, mut missed) = (Xoshiro256PlusPlus::seed_from_u64(0), 0);
    let cases = [Case::new(2, 50, 5, 1, 2), Case::new(3, 50, 4, 1, 4), Case::new(3, 100, 2, 2, 1)];
    for case in &cases {
        for trial in 0..DAMAGES {
            let csv = damaged(&suite(case)?, case, trial % 2 == 0, &mut random);
            missed += u32::from(Runner::new().verify(csv, &case.request())?.verified);
        }
    }
    targets.at_most(
        &format!("Damaged suites that passed, of {}", cases.len() * DAMAGES),
        0.0,
        [missed.into()],
    );
    Ok(())
}

/// Draws an interaction, and changes few enough cells that it is just one row short of λ: either
/// from no fault, or from an interaction with another last factor. With several faults, that holds
/// only beside a second fault.
fn damaged(csv: &str, case: &Case, erase: bool, random: &mut impl Rng) -> String {
    let mut lines: Vec<Vec<&str>> = csv.lines().map(|line| line.split(',').collect()).collect();
    let mut below = |count: usize| random.next_u64() as usize % count;
    let mut columns: Vec<usize> = (1..=case.factors as usize).collect();
    let mut draw = |count: u32| -> Vec<usize> {
        (0..count).map(|_| columns.swap_remove(below(columns.len()))).collect()
    };
    let (prefix, ends, beside) = (draw(case.strength - 1), draw(2), draw(case.strength));
    let (last, other, model) = (ends[0], ends[1], lines[1 + below(lines.len() - 1)].clone());
    let has = |line: &[&str], columns: &[usize]| {
        columns.iter().all(|&column| line[column] == model[column])
    };

    let mut spare = case.separation - 1;
    for line in lines[1..]
        .iter_mut()
        .filter(|line| has(line, &prefix) && !(case.faults > 1 && has(line, &beside)))
    {
        let wanted = !erase && has(line, &[other]);
        if has(line, &[last]) != wanted {
            if spare > 0 {
                spare -= 1;
            } else {
                line[last] = if wanted {
                    model[last]
                } else if model[last] == "0" {
                    "1"
                } else {
                    "0"
                };
            }
        }
    }
    lines.iter().map(|line| line.join(",") + "\n").collect()
}
