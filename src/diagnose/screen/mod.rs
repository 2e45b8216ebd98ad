//! Ranks the factors that move a measurement.
//!
//! The method is that of Seidel, Colbourn and Syrotiuk: a beam search over orthogonal matching
//! pursuit, whose terms are single settings and pairs of them. With thousands of terms even noise
//! fits well, so a permutation test decides how many of the terms are real.
//!
//! It imports nothing else of `diagnose`.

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
use terms::Terms;

const FEWEST_MEASUREMENTS: usize = 4;
/// The terms of the largest model, unless there are too few measurements for so many.
const USUAL_TERMS: usize = 12;
const MEASUREMENTS_PER_TERM: usize = 3;

pub(crate) fn screen(
    experiment: &Experiment,
    tuning: Tuning,
    control: &Control,
) -> Result<Screening, Error> {
    check(experiment)?;
    let Experiment { model, rows, values, .. } = experiment;
    let terms = Terms::new(model.shape(), rows, control)?;
    let distinct = rows.iter().collect::<HashSet<_>>().len();
    let usual = USUAL_TERMS.min(values.len() / MEASUREMENTS_PER_TERM).min(distinct - 1);
    let most = tuning.terms.unwrap_or(usual).min(values.len() - 2);
    // Scaled, so that no square overflows.
    let scale = values.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
    let start = Fit::new(values.iter().map(|value| value / scale).collect());
    let closest = beam::search(&terms, start.clone(), (most, 0.0), control)?;
    // The closest fits often use a pair where one of its settings would do, and that would put the
    // blame on an innocent factor. So significance is judged on models that pay for their pairs.
    let beams = beam::search(&terms, start, (most, terms.price_of_a_pair()), control)?;

    // A model is tested only if all smaller ones left something real, so with no effect at all the
    // chance of any alarm is that of the first test.
    let (mut random, mut p_values) = (Random::new(tuning.seed), Vec::<f64>::new());
    for fits in &beams[..beams.len() - 1] {
        let p_value =
            permutation::p_value(&terms, &fits[0], tuning.permutations, &mut random, control)?;
        p_values.push(p_values.last().map_or(p_value, |before| before.max(p_value)));
        if p_value > tuning.alpha {
            break;
        }
    }
    Ok(report::Findings {
        experiment,
        terms: &terms,
        closest: &closest,
        beams: &beams,
        p_values: &p_values,
        scale,
        tuning,
    }
    .report())
}

fn check(Experiment { model, values, .. }: &Experiment) -> Result<(), InputError> {
    let (shape, factors) = (model.shape(), model.shape().factor_count() as u64);
    let (cells, terms) =
        (values.len() as u64 * factors * (factors + 1) / 2, size::interactions(shape, 2) as u64);
    if values.len() < FEWEST_MEASUREMENTS {
        let found = counted(values.len() as u64, "measurement");
        Err(InputError::invalid(
            "response",
            format!("screening needs at least {FEWEST_MEASUREMENTS} measurements, and has {found}"),
        ))
    } else if values.iter().all(|value| *value == values[0]) {
        Err(InputError::invalid(
            "response",
            "all measurements are equal, so there is nothing to explain",
        ))
    } else if cells > SCREEN_CELLS {
        let message = format!(
            "too large: measurements times pairs of factors come to {}, and the limit is {}",
            grouped(cells),
            grouped(SCREEN_CELLS)
        );
        Err(InputError::too_large("suite", SCREEN_CELLS, message))
    } else if terms > SCREEN_TERMS {
        let message = format!(
            "too large: there are {} pairs of settings, and the limit is {}",
            grouped(terms),
            grouped(SCREEN_TERMS)
        );
        Err(InputError::too_large("suite", SCREEN_TERMS, message))
    } else {
        Ok(())
    }
}
