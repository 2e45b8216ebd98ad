//! Whether the final check finds one flaw in a large suite.
//!
//! Any change to a tight suite breaks it in many places, one of which a check would soon meet. So
//! each first gets three times as many random rows, and a witness must name the factors of the flaw.

use std::fmt::Write;

use locarray::{Interaction, Runner};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::Result;
use crate::cases::Case;
use crate::report::Targets;
use crate::runs::suite;

const DAMAGES: usize = 10;

/// How an interaction is made hard to locate.
#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    /// It is taken out of rows, until it is too close to no fault at all.
    Erased,
    /// It is moved into the rows of an interaction with another last factor.
    Confounded,
}

struct DamagedSuite {
    csv: String,
    /// The factors of the interaction that has the flaw.
    factors: Vec<String>,
}

pub fn report(targets: &mut Targets) -> Result<()> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut missed = 0_u32;
    // These are too large for the check by a table, which would go on to count every violation.
    let cases = [Case::new(2, 50, 5, 1, 2), Case::new(3, 30, 5, 1, 4), Case::new(3, 100, 2, 2, 1)];
    for case in &cases {
        for trial in 0..DAMAGES {
            let flaw = if trial % 2 == 0 { Flaw::Erased } else { Flaw::Confounded };
            let roomy = padded(&suite(case)?, case, &mut random)?;
            let DamagedSuite { csv, factors } = damaged(&roomy, case, flaw, &mut random);
            let witnesses = Runner::new().verify(csv, &case.request())?.witnesses;
            let has_the_factors = |fault: &Interaction| {
                fault.settings().count() == factors.len()
                    && fault.settings().all(|(factor, _)| factors.iter().any(|name| name == factor))
            };
            let mut named =
                witnesses.iter().flat_map(|witness| witness.first.iter().chain(&witness.second));
            if !named.any(has_the_factors) {
                missed += 1;
            }
        }
    }
    targets.at_most(
        &format!("Planted flaws that were not named, of {}", cases.len() * DAMAGES),
        0.0,
        [missed.into()],
    );
    Ok(())
}

/// The suite, followed by three times as many random rows.
fn padded(csv: &str, case: &Case, random: &mut impl Rng) -> Result<String> {
    let mut padded = csv.to_owned();
    for row in 0..3 * (csv.lines().count() - 1) {
        write!(padded, "extra{row:05}")?;
        for _ in 0..case.factors {
            write!(padded, ",{}", random.next_u32() % case.levels)?;
        }
        padded.push('\n');
    }
    Ok(padded)
}

/// Draws an interaction, and changes few enough cells that it is just one row short of λ: either
/// from no fault, or from an interaction with another last factor. With several faults, that holds
/// only beside a second fault.
fn damaged(csv: &str, case: &Case, flaw: Flaw, random: &mut impl Rng) -> DamagedSuite {
    let mut lines: Vec<Vec<&str>> = csv.lines().map(|line| line.split(',').collect()).collect();
    let mut below = |count: usize| random.next_u64() as usize % count;
    let mut columns: Vec<usize> = (1..=case.factors as usize).collect();
    let mut draw_columns = |count: u32| -> Vec<usize> {
        (0..count).map(|_| columns.swap_remove(below(columns.len()))).collect()
    };
    let prefix = draw_columns(case.strength - 1);
    let last = draw_columns(1)[0];
    let other_last = draw_columns(1)[0];
    let second_fault = draw_columns(case.strength);
    // Every one of these interactions takes its levels from this row.
    let source = lines[1 + below(lines.len() - 1)].clone();
    let has = |line: &[&str], columns: &[usize]| {
        columns.iter().all(|&column| line[column] == source[column])
    };
    let another_level = if source[last] == "0" { "1" } else { "0" };

    let mut rows_to_spare = case.separation - 1;
    for line in &mut lines[1..] {
        let is_masked = case.faults > 1 && has(line, &second_fault);
        if !has(line, &prefix) || is_masked {
            continue;
        }
        let should_have_last = flaw == Flaw::Confounded && has(line, &[other_last]);
        if has(line, &[last]) == should_have_last {
            continue;
        }
        if rows_to_spare > 0 {
            rows_to_spare -= 1;
        } else {
            line[last] = if should_have_last { source[last] } else { another_level };
        }
    }
    DamagedSuite {
        csv: lines.iter().map(|line| line.join(",") + "\n").collect(),
        factors: prefix.iter().chain([&last]).map(|&column| lines[0][column].to_owned()).collect(),
    }
}
