//! LocAG's second stage: a genetic algorithm finds rows that separate the remaining pairs.
//!
//! Added rows never bring two fault sets closer, so only the pairs that FS4 found matter. The
//! number of rows doubles until an attempt succeeds, and is then bisected.

use std::cmp::Reverse;

use super::fitness::{BATCH, OpenPairs};
use super::individual::Individual;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Random, Rows, Shape};

// The paper's parameters.
const POPULATION: usize = 100;
const GENERATIONS: u64 = 100;
const MUTATION_PERCENT: usize = 30;
const CROSSOVER_PERCENT: usize = 10;
/// The fitter half survives, and as many offspring join it.
const SURVIVORS: usize = POPULATION / 2;
const _: () = assert!(SURVIVORS <= BATCH);

/// Rows that, added to the array, separate all of `pairs`.
pub(super) fn separating_rows(
    shape: &Shape,
    pairs: &OpenPairs,
    random: &mut Random,
    control: &Control,
) -> Result<Rows, Error> {
    let mut attempts = 0;
    let mut attempt = |rows: usize| {
        attempts += 1;
        control.update(|stage| {
            (stage.attempt, stage.added_rows) = (Some(attempts), Some(rows as u64))
        })?;
        evolve(shape, pairs, rows, random, control)
    };

    let (mut too_few, mut rows) =
        (pairs.largest_need().saturating_sub(1), pairs.largest_need().max(1));
    let mut best = loop {
        match attempt(rows)? {
            Some(found) => break found,
            None => (too_few, rows) = (rows, 2 * rows),
        }
    };
    while best.rows - too_few > 1 {
        let rows = too_few.midpoint(best.rows);
        match attempt(rows)? {
            Some(found) => best = found,
            None => too_few = rows,
        }
    }
    control.update(|stage| {
        stage.rows += best.rows as u64;
        stage.added_rows = Some(best.rows as u64);
        (stage.fitness, stage.pairs_left) = (Some(pairs.len() as u64), Some(0));
    })?;
    Ok(best.to_rows(shape))
}

/// One attempt: an individual of `rows` rows that separates every pair, if one turns up.
fn evolve(
    shape: &Shape,
    pairs: &OpenPairs,
    rows: usize,
    random: &mut Random,
    control: &Control,
) -> Result<Option<Individual>, Error> {
    let mut population: Vec<(usize, Individual)> = Vec::new();
    for generation in 1..=GENERATIONS {
        // Offspring go in front, so they win ties and the search drifts across plateaus.
        let mut scored = Vec::new();
        while scored.len() + population.len() < POPULATION {
            let batch = (0..SURVIVORS).map(|_| {
                control.check()?;
                Ok(match generation {
                    1 => Individual::random(shape, rows, random),
                    _ => offspring(shape, &population, random),
                })
            });
            let batch = batch.collect::<Result<Vec<Individual>, Error>>()?;
            scored.extend(pairs.score(&batch, control)?.into_iter().zip(batch));
        }
        scored.append(&mut population);
        scored.sort_by_key(|&(fitness, _)| Reverse(fitness));
        scored.truncate(SURVIVORS);
        population = scored;

        let fitness = population[0].0;
        control.update(|stage| {
            (stage.generation, stage.fitness) = (Some(generation), Some(fitness as u64));
            stage.pairs_left = Some((pairs.len() - fitness) as u64);
            stage.done = generation as f64 / GENERATIONS as f64;
        })?;
        if fitness == pairs.len() {
            return Ok(Some(population.swap_remove(0).1));
        }
    }
    Ok(None)
}

/// A child of uniformly chosen parents. A draw that neither crosses nor mutates makes no child.
fn offspring(shape: &Shape, parents: &[(usize, Individual)], random: &mut Random) -> Individual {
    let (cross, mutate) = loop {
        let draw = (random.percent(CROSSOVER_PERCENT), random.percent(MUTATION_PERCENT));
        if draw != (false, false) {
            break draw;
        }
    };
    let mut child = parents[random.below(parents.len())].1.clone();
    if cross {
        child.cross(&parents[random.below(parents.len())].1, random);
    }
    if mutate {
        child.mutate(shape, random);
    }
    child
}
