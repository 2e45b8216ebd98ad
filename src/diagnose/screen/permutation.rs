//! Tests whether a model has left anything but noise.
//!
//! Its residual is shuffled many times (Freedman and Lane), and each shuffle goes through the same
//! greedy choice of terms as the real one, so the luck of choosing among thousands is allowed for.
//! Several effects of one size hide each other from a single step, so the statistic is the most
//! unusual of the gains after one step, two, and so on.

use rayon::prelude::*;

use super::fit::Fit;
use super::terms::{LANES, Terms};
use crate::control::Control;
use crate::error::Error;
use crate::model::Random;

const STEPS: usize = 4;
/// A step is taken only while this many measurements are left for each term.
const MEASUREMENTS_PER_STEP: usize = 2;
/// Smaller differences are taken for rounding.
const RESOLUTION: f64 = 1e-5;

/// The chance that noise would look as much like an effect as this model's residual does.
pub(super) fn p_value(
    terms: &Terms,
    fit: &Fit,
    permutations: usize,
    random: &mut Random,
    control: &Control,
) -> Result<f64, Error> {
    let freedom = fit.residual.len() - 1 - fit.terms.len();
    let steps = (freedom / MEASUREMENTS_PER_STEP).clamp(1, STEPS);
    // The first is the real order.
    let seeds: Vec<Option<u64>> =
        (0..=permutations).map(|index| (index > 0).then(|| random.word())).collect();
    let batches = seeds.par_chunks(LANES).map(|seeds| {
        let shuffled = |seed: &Option<u64>| {
            let mut residual = fit.residual.clone();
            seed.inspect(|&seed| Random::new(seed).shuffle(&mut residual));
            fit.refitted(residual)
        };
        gains(terms, seeds.iter().map(shuffled).collect(), steps, control)
    });
    let gains = batches.collect::<Result<Vec<_>, Error>>()?.concat();

    // The real order is standardised with the others, so all stay exchangeable.
    let mut statistics = vec![f64::NEG_INFINITY; gains.len()];
    for step in 0..steps {
        let mean = gains.iter().map(|own| own[step]).sum::<f64>() / gains.len() as f64;
        let squares: f64 = gains.iter().map(|own| (own[step] - mean) * (own[step] - mean)).sum();
        let spread = (squares / gains.len() as f64).sqrt().max(RESOLUTION);
        for (statistic, own) in statistics.iter_mut().zip(&gains) {
            *statistic = statistic.max((own[step] - mean) / spread);
        }
    }
    let as_large = statistics.iter().filter(|&&other| other >= statistics[0] - RESOLUTION).count();
    Ok(as_large as f64 / statistics.len() as f64)
}

/// For each fit, how far its cost has fallen after each greedy step.
fn gains(
    terms: &Terms,
    mut fits: Vec<Fit>,
    steps: usize,
    control: &Control,
) -> Result<Vec<Vec<f64>>, Error> {
    let (mut gains, price) = (vec![Vec::new(); fits.len()], terms.price_of_a_pair());
    for _ in 0..steps {
        let residuals: Vec<&[f64]> = fits.iter().map(|fit| &fit.residual[..]).collect();
        let best = terms.best_for(&residuals, 1, control)?;
        for ((fit, best), gains) in fits.iter_mut().zip(best).zip(&mut gains) {
            let grown = best.into_iter().filter_map(|term| fit.with(terms, term));
            if let Some(grown) =
                grown.min_by(|a, b| a.cost(terms, price).total_cmp(&b.cost(terms, price)))
            {
                *fit = grown;
            }
            gains.push(-fit.cost(terms, price));
        }
    }
    Ok(gains)
}
