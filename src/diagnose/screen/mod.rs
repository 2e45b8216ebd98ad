//! Ranks the factors that move a measurement.
//!
//! The measurements are explained by a linear model with few *terms*, where a term is a single setting
//! or a pair of settings. The method is that of Seidel, Colbourn and Syrotiuk: a beam search over
//! orthogonal matching pursuit, which adds the terms that best match what is still unexplained. With
//! thousands of terms even noise fits well, so a permutation test decides how many of them are real.
//!
//! This module imports nothing else of `diagnose`.

mod beam;
mod experiment;
mod fit;
mod permutation;
mod report;
mod terms;

pub(crate) use experiment::{Experiment, Tuning};
pub use report::{Effect, FittedModel, RankedFactor, Screening};

use std::collections::HashSet;

use crate::control::Control;
use crate::error::{Error, InputError};
use crate::model::limits::{SCREEN_CELLS, SCREEN_TERMS};
use crate::model::{Random, size};
use crate::words::{counted, grouped};
use fit::Fit;
use report::Findings;
use terms::Terms;

const FEWEST_MEASUREMENTS: usize = 4;
/// By default the largest model has this many terms, unless there are too few measurements for them.
const DEFAULT_TERMS: usize = 12;
const MEASUREMENTS_PER_TERM: usize = 3;

pub(crate) fn screen(
    experiment: &Experiment,
    tuning: Tuning,
    control: &Control,
) -> Result<Screening, Error> {
    check_measurements(&experiment.values)?;
    check_size(experiment)?;
    let Experiment { model, rows, values, .. } = experiment;
    let terms = Terms::new(model.shape(), rows, control)?;
    let most_terms = most_terms(experiment, tuning);

    // The measurements are scaled to at most 1, so that no square overflows.
    let scale = values.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
    let intercept_only = Fit::new(values.iter().map(|value| value / scale).collect());
    let closest = beam::search(&terms, intercept_only.clone(), most_terms, 0.0, control)?;
    // The closest fits often use a pair where one of its settings would do, and that would put the
    // blame on an innocent factor. So significance is judged on models that pay a penalty for pairs.
    let penalised =
        beam::search(&terms, intercept_only, most_terms, terms.pair_penalty(), control)?;
    let p_values = test_sizes(&terms, &penalised, tuning, control)?;

    let findings = Findings {
        experiment,
        terms: &terms,
        closest: &closest,
        penalised: &penalised,
        p_values: &p_values,
        scale,
        tuning,
    };
    Ok(findings.report())
}

/// The number of terms in the largest model.
fn most_terms(experiment: &Experiment, tuning: Tuning) -> usize {
    let measurements = experiment.values.len();
    let distinct_rows = experiment.rows.iter().collect::<HashSet<_>>().len();
    let default = DEFAULT_TERMS.min(measurements / MEASUREMENTS_PER_TERM).min(distinct_rows - 1);
    // The intercept takes one degree of freedom, and the residual needs one.
    tuning.terms.unwrap_or(default).min(measurements - 2)
}

/// For each number of terms from 1, the p-value for needing that many. It comes from testing what the
/// best model with one term fewer leaves, and is never below the p-value before it.
///
/// A model is tested only if all smaller ones left something real. So with no effect at all, the chance
/// of any false alarm is that of the first test.
fn test_sizes(
    terms: &Terms,
    beams: &[Vec<Fit>],
    tuning: Tuning,
    control: &Control,
) -> Result<Vec<f64>, Error> {
    let mut random = Random::new(tuning.seed);
    let mut p_values: Vec<f64> = Vec::new();
    for beam in &beams[..beams.len() - 1] {
        let p_value =
            permutation::p_value(terms, &beam[0], tuning.permutations, &mut random, control)?;
        p_values.push(p_values.last().map_or(p_value, |previous| previous.max(p_value)));
        if p_value > tuning.alpha {
            break;
        }
    }
    Ok(p_values)
}

fn check_measurements(values: &[f64]) -> Result<(), InputError> {
    if values.len() < FEWEST_MEASUREMENTS {
        let found = counted(values.len() as u64, "measurement");
        return Err(InputError::invalid(
            "response",
            format!("screening needs at least {FEWEST_MEASUREMENTS} measurements, and has {found}"),
        ));
    }
    #[expect(clippy::float_cmp, reason = "any difference at all is something to explain")]
    let all_are_equal = values.iter().all(|value| *value == values[0]);
    if all_are_equal {
        return Err(InputError::invalid(
            "response",
            "all measurements are equal, so there is nothing to explain",
        ));
    }
    Ok(())
}

fn check_size(experiment: &Experiment) -> Result<(), InputError> {
    let shape = experiment.model.shape();
    let factors = shape.factor_count() as u64;
    let cells = experiment.values.len() as u64 * factors * (factors + 1) / 2;
    if cells > SCREEN_CELLS {
        let message = format!(
            "too large: measurements times pairs of factors come to {}, and the limit is {}",
            grouped(cells),
            grouped(SCREEN_CELLS)
        );
        return Err(InputError::too_large("suite", SCREEN_CELLS, message));
    }
    let setting_pairs = size::interactions(shape, 2) as u64;
    if setting_pairs > SCREEN_TERMS {
        let message = format!(
            "too large: there are {} pairs of settings, and the limit is {}",
            grouped(setting_pairs),
            grouped(SCREEN_TERMS)
        );
        return Err(InputError::too_large("suite", SCREEN_TERMS, message));
    }
    Ok(())
}
