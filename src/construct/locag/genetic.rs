//! LocAG's second stage: a genetic algorithm finds rows that separate the remaining pairs.
//!
//! Added rows never bring two fault sets closer, so only the non-locating pairs that the first stage
//! found matter. An *individual* is a block of rows to add, and its *fitness* is the number of those
//! pairs that it separates. One *attempt* breeds individuals with a fixed number of rows. That number
//! doubles until an attempt succeeds, and is then bisected.

use std::cmp::Reverse;

use super::fitness::{BATCH, NonLocatingPairs};
use super::individual::Individual;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Random, Rows, Shape};

// These four parameters are the paper's.
const POPULATION: usize = 100;
const GENERATIONS: u64 = 100;
const MUTATION_PERCENT: usize = 30;
const CROSSOVER_PERCENT: usize = 10;
/// The fitter half survives, and as many offspring join it.
const SURVIVORS: usize = POPULATION / 2;
const _: () = assert!(SURVIVORS <= BATCH);

struct Scored {
    individual: Individual,
    fitness: usize,
}

/// Finds rows that, added to the array, separate all of `pairs`.
pub(super) fn separating_rows(
    shape: &Shape,
    pairs: &NonLocatingPairs,
    random: &mut Random,
    control: &Control,
) -> Result<Rows, Error> {
    let mut attempts = 0;
    let mut attempt = |row_count: usize| {
        attempts += 1;
        control.update(|stage| {
            stage.attempt = Some(attempts);
            stage.added_rows = Some(row_count as u64);
        })?;
        evolve(shape, pairs, row_count, random, control)
    };

    let largest_need = pairs.largest_need();
    let mut too_few_rows = largest_need.saturating_sub(1);
    let mut row_count = largest_need.max(1);
    let mut best = loop {
        if let Some(found) = attempt(row_count)? {
            break found;
        }
        too_few_rows = row_count;
        row_count *= 2;
    };
    while best.row_count - too_few_rows > 1 {
        let row_count = too_few_rows.midpoint(best.row_count);
        match attempt(row_count)? {
            Some(found) => best = found,
            None => too_few_rows = row_count,
        }
    }
    control.update(|stage| {
        stage.rows += best.row_count as u64;
        stage.added_rows = Some(best.row_count as u64);
        stage.fitness = Some(pairs.len() as u64);
        stage.pairs_left = Some(0);
    })?;
    Ok(best.to_rows(shape))
}

/// Makes one attempt. Returns an individual with so many rows that separates every pair, if one turns up.
fn evolve(
    shape: &Shape,
    pairs: &NonLocatingPairs,
    row_count: usize,
    random: &mut Random,
    control: &Control,
) -> Result<Option<Individual>, Error> {
    let mut survivors: Vec<Scored> = Vec::new();
    for generation in 1..=GENERATIONS {
        let mut population = Vec::new();
        while population.len() + survivors.len() < POPULATION {
            let mut batch = Vec::with_capacity(SURVIVORS);
            for _ in 0..SURVIVORS {
                control.check()?;
                batch.push(if generation == 1 {
                    Individual::random(shape, row_count, random)
                } else {
                    offspring(shape, &survivors, random)
                });
            }
            let fitnesses = pairs.score(&batch, control)?;
            for (individual, fitness) in batch.into_iter().zip(fitnesses) {
                population.push(Scored { individual, fitness });
            }
        }
        // Offspring stand in front and the sort is stable, so they win ties with their parents. That
        // lets the search drift across plateaus.
        population.append(&mut survivors);
        population.sort_by_key(|scored| Reverse(scored.fitness));
        population.truncate(SURVIVORS);
        survivors = population;

        let best_fitness = survivors[0].fitness;
        control.update(|stage| {
            stage.generation = Some(generation);
            stage.fitness = Some(best_fitness as u64);
            stage.pairs_left = Some((pairs.len() - best_fitness) as u64);
            stage.done = generation as f64 / GENERATIONS as f64;
        })?;
        if best_fitness == pairs.len() {
            return Ok(Some(survivors.swap_remove(0).individual));
        }
    }
    Ok(None)
}

/// Breeds a child of uniformly chosen parents.
fn offspring(shape: &Shape, parents: &[Scored], random: &mut Random) -> Individual {
    // A draw that neither crosses nor mutates would only copy a parent, so it is repeated.
    let mut crosses = false;
    let mut mutates = false;
    while !crosses && !mutates {
        crosses = random.percent(CROSSOVER_PERCENT);
        mutates = random.percent(MUTATION_PERCENT);
    }
    let mut child = parents[random.below(parents.len())].individual.clone();
    if crosses {
        let other_parent = &parents[random.below(parents.len())].individual;
        child.cross(other_parent, random);
    }
    if mutates {
        child.mutate(shape, random);
    }
    child
}
