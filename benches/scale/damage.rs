//! Whether the final check finds one flaw in a large suite.
//!
//! Any change to a tight suite breaks it in many places, one of which a check would soon meet. So
//! each first gets three times as many random rows, and a witness must name the factors of the flaw.

use locarray::Runner;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::Result;
use crate::cases::Case;
use crate::report::Targets;
use crate::runs::suite;

const DAMAGES: usize = 10;

pub fn report(targets: &mut Targets) -> Result<()> {
    let (mut random, mut missed) = (Xoshiro256PlusPlus::seed_from_u64(0), 0);
    // None has room for a table, which would go on to count every violation.
    let cases = [Case::new(2, 50, 5, 1, 2), Case::new(3, 30, 5, 1, 4), Case::new(3, 100, 2, 2, 1)];
    for case in &cases {
        for trial in 0..DAMAGES {
            let roomy = padded(&suite(case)?, case, &mut random);
            let (csv, factors) = damaged(&roomy, case, trial % 2 == 0, &mut random);
            let witnesses = Runner::new().verify(csv, &case.request())?.witnesses;
            let mut named =
                witnesses.iter().flat_map(|witness| witness.first.iter().chain(&witness.second));
            missed += u32::from(!named.any(|fault| {
                fault.settings().count() == factors.len()
                    && fault.settings().all(|(factor, _)| factors.iter().any(|own| own == factor))
            }));
        }
    }
    targets.at_most(
        &format!("Planted flaws that were not named, of {}", cases.len() * DAMAGES),
        0.0,
        [missed.into()],
    );
    Ok(())
}

fn padded(csv: &str, case: &Case, random: &mut impl Rng) -> String {
    let mut padded = csv.to_owned();
    for row in 0..3 * (csv.lines().count() - 1) {
        let cells = (0..case.factors).map(|_| format!(",{}", random.next_u32() % case.levels));
        padded += &format!("extra{row:05}{}\n", cells.collect::<String>());
    }
    padded
}

/// Draws an interaction, and changes few enough cells that it is just one row short of λ: either
/// from no fault, or from an interaction with another last factor. With several faults, that holds
/// only beside a second fault. Returns the suite, and the interaction's factors.
fn damaged(csv: &str, case: &Case, erase: bool, random: &mut impl Rng) -> (String, Vec<String>) {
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
    let factors = prefix.iter().chain([&last]).map(|&column| lines[0][column].to_owned()).collect();
    (lines.iter().map(|line| line.join(",") + "\n").collect(), factors)
}
