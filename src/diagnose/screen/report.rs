//! What screening answers.

use serde::Serialize;

use super::experiment::{Experiment, Tuning};
use super::fit::Fit;
use super::terms::{TermId, Terms};
use crate::model::{FactorId, Interaction};
use crate::words::listed;

/// Which factors move a measurement, and by how much.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Screening {
    /// The factors that vary, the significant ones first, and then by importance.
    pub factors: Vec<RankedFactor>,
    /// The largest model whose terms are all significant. It may have none.
    pub significant_model: FittedModel,
    /// The closest fit of each size, the largest first. The larger ones may fit noise.
    pub models: Vec<FittedModel>,
    /// What was measured.
    pub response: String,
    /// Whether the models are of its natural logarithm.
    pub log: bool,
    /// The measurements that were used.
    pub measurement_count: u64,
    /// Those that were missing.
    pub missing_count: u64,
    /// If no factor has any effect, the most that the chance of a significant one can be.
    pub alpha: f64,
    /// The shuffles behind each p-value.
    pub permutations: u64,
    /// What was assumed or ignored on the way.
    pub warnings: Vec<String>,
}

/// A factor's part in the measurements.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct RankedFactor {
    /// Its name.
    pub name: String,
    /// Whether the significant model uses it.
    pub significant: bool,
    /// The chance that noise would call for as many terms as the model in which it comes to stay.
    /// Testing ends at the first size that is not significant.
    #[cfg_attr(feature = "app", schema(required))]
    pub p_value: Option<f64>,
    /// The `share` of the terms that use it, summed, as a mean over the largest models.
    pub importance: f64,
}

/// A least-squares model: a measurement is the intercept plus the effects of the terms that its test has.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct FittedModel {
    /// The share of the variance that it explains.
    pub r_squared: f64,
    /// What it predicts for a test with none of the terms.
    pub intercept: f64,
    /// Its terms, the largest share first.
    pub terms: Vec<Effect>,
}

/// What one or two settings add to a measurement.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Effect {
    /// The settings.
    pub settings: Interaction,
    /// What they add.
    pub effect: f64,
    /// How far R² would fall without this term.
    pub share: f64,
    /// Up to 20 terms that these tests cannot tell from it: they have just its rows, or just the others.
    pub aliases: Vec<Interaction>,
}

pub(super) struct Findings<'a> {
    pub experiment: &'a Experiment,
    pub terms: &'a Terms<'a>,
    /// For each number of terms from 0, the best models first.
    pub closest: &'a [Vec<Fit>],
    /// The same among models that pay for their pairs, which are those that were tested.
    pub beams: &'a [Vec<Fit>],
    /// For each number of terms from 1 that was tested.
    pub p_values: &'a [f64],
    /// What the measurements were divided by.
    pub scale: f64,
    pub tuning: Tuning,
}

impl Findings<'_> {
    pub fn report(&self) -> Screening {
        let Self { experiment, beams, p_values, tuning, .. } = *self;
        let real = p_values.iter().take_while(|&&p_value| p_value <= tuning.alpha).count();
        let (significant_model, mut warnings) =
            (self.fitted(&beams[real][0]), experiment.warnings.clone());
        for term in significant_model.terms.iter().filter(|term| !term.aliases.is_empty()) {
            let aliases = listed(term.aliases.iter().map(Interaction::to_string).collect());
            warnings.push(format!(
                "these tests cannot tell the effect of {} from that of {aliases}",
                term.settings
            ));
        }
        if real > 0 && real + 1 == beams.len() && !beams[real][0].is_exact() {
            warnings.push(format!(
                "all {real} terms are significant, so more may be; raise `terms` to see them"
            ));
        }
        Screening {
            factors: self.ranked_factors(real),
            significant_model,
            models: self.closest[1..].iter().rev().map(|fits| self.fitted(&fits[0])).collect(),
            response: experiment.response.clone(),
            log: experiment.log,
            measurement_count: experiment.values.len() as u64,
            missing_count: experiment.missing as u64,
            alpha: tuning.alpha,
            permutations: tuning.permutations as u64,
            warnings,
        }
    }

    fn p_value(&self, size: usize) -> Option<f64> {
        self.p_values.get(size.checked_sub(1)?).copied()
    }

    fn fitted(&self, fit: &Fit) -> FittedModel {
        let name = |term: &TermId| self.experiment.model.name(&self.terms.settings(*term));
        let coefficients = fit.coefficients();
        let effect = |((term, coefficient), share): ((&TermId, &f64), f64)| Effect {
            settings: name(term),
            effect: coefficient * self.scale,
            share,
            aliases: self.terms.aliases(*term).iter().map(name).collect(),
        };
        let mut terms: Vec<Effect> =
            fit.terms.iter().zip(&coefficients[1..]).zip(fit.shares()).map(effect).collect();
        terms.sort_by(|a, b| b.share.total_cmp(&a.share));
        FittedModel { r_squared: fit.r_squared(), intercept: coefficients[0] * self.scale, terms }
    }

    fn factors_of(&self, term: TermId) -> impl Iterator<Item = FactorId> {
        let shape = self.experiment.model.shape();
        self.terms.settings(term).into_iter().map(|setting| shape.factor_of(setting))
    }

    fn ranked_factors(&self, real: usize) -> Vec<RankedFactor> {
        let model = &self.experiment.model;
        let mut importance = vec![0.0; model.shape().factor_count()];
        for largest in [self.closest, self.beams].iter().filter_map(|search| search.last()) {
            // Beside an exact fit, the others have nothing to say.
            let largest = if largest[0].is_exact() { &largest[..1] } else { largest };
            for (&term, share) in largest.iter().flat_map(|fit| fit.terms.iter().zip(fit.shares()))
            {
                self.factors_of(term).for_each(|factor| {
                    importance[factor.index()] += share / (2 * largest.len()) as f64
                });
            }
        }
        let ranked = model.factor_names().enumerate().filter_map(|(index, name)| {
            let factor = model.varying_id(index)?;
            let uses = |size: &usize| {
                self.beams[*size][0]
                    .terms
                    .iter()
                    .any(|&term| self.factors_of(term).any(|own| own == factor))
            };
            let since = (1..=real).rev().take_while(uses).last();
            let next = Some(real + 1).filter(|size| *size < self.beams.len() && uses(size));
            let p_value = since.or(next).and_then(|size| self.p_value(size));
            Some(RankedFactor {
                name: name.to_owned(),
                significant: since.is_some(),
                p_value,
                importance: importance[factor.index()],
            })
        });
        let mut ranked: Vec<RankedFactor> = ranked.collect();
        ranked.sort_by(|a, b| {
            b.significant.cmp(&a.significant).then(b.importance.total_cmp(&a.importance))
        });
        ranked
    }
}
