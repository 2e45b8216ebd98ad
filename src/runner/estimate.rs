//! What a request would take, found without building its suite.

use serde::Serialize;

use crate::check::Impossible;
use crate::construct::expected_seconds;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Algorithm, Kind, Rows, Spec, size};
use crate::solve::{Census, count_tests};

/// Which interactions are valid is left unknown if finding out would take longer than this.
const CENSUS_SECONDS: f64 = 5.0;

/// The size of a request. A count past 2^64 is given as 2^64 − 1.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Estimate {
    /// Whether the request is within the limits, so that a job would accept it.
    pub fits: bool,
    /// If it does not fit: the limit that it passes, and what to lower.
    #[cfg_attr(feature = "app", schema(required))]
    pub refusal: Option<String>,
    /// The model's factors, those with one level too.
    pub factor_count: u64,
    /// The model's constraints.
    pub rule_count: u64,
    /// The tests that meet the constraints, unless they are too many to count.
    #[cfg_attr(feature = "app", schema(required))]
    pub valid_tests: Option<u64>,
    /// Interactions of full strength, valid or not.
    pub interactions: u64,
    /// Those that some valid test covers. Unknown for a request with constraints that does not fit, or
    /// that has thousands of factors.
    #[cfg_attr(feature = "app", schema(required))]
    pub valid_interactions: Option<u64>,
    /// The combinations that cannot occur. Unknown when `valid_interactions` is.
    #[cfg_attr(feature = "app", schema(required))]
    pub impossible: Option<Impossible>,
    /// The sets of interactions that the final check goes through.
    pub fault_sets: u64,
    /// No suite for this request has fewer rows.
    pub lower_bound: u64,
    /// The memory that the job is expected to need.
    pub memory_bytes: u64,
    /// For a large model with rules: about how long the job runs on one core, unless it proves its suite
    /// the smallest before that.
    #[cfg_attr(feature = "app", schema(required = false))]
    pub seconds: Option<f64>,
    /// The kind of guarantee.
    pub kind: Kind,
    /// The `t` that would be used.
    pub strength: u32,
    /// The `d` that would be used.
    pub faults: u32,
    /// The λ that would be used.
    pub separation: u32,
    /// What was assumed or ignored in reading the request.
    pub warnings: Vec<String>,
}

pub(crate) fn estimate(spec: &Spec, control: &Control) -> Result<Estimate, Error> {
    let Spec { model, guarantee, .. } = spec;
    let (shape, refusal) = (model.shape(), size::check_request(spec).err());
    let census = (refusal.is_none() && size::census_seconds(spec) <= CENSUS_SECONDS
        || model.rules().is_empty())
    .then(|| Census::new(model, guarantee.strength, &Rows::new(0), control))
    .transpose()?;
    let lower_bound = size::least_rows(spec, census.as_ref().map_or(1, Census::largest_block));
    let impossible = census.as_ref().map(|census| Impossible::new(model, *guarantee, census));
    let unused = impossible.as_ref().and_then(Impossible::warning);
    Ok(Estimate {
        fits: refusal.is_none(),
        refusal: refusal.map(|refusal| refusal.to_string()),
        factor_count: model.factors().len() as u64,
        rule_count: model.rule_count() as u64,
        valid_tests: count_tests(model),
        interactions: size::interactions(shape, guarantee.strength) as u64,
        valid_interactions: census.as_ref().map(Census::valid),
        impossible,
        fault_sets: size::scan_entries(shape, *guarantee) as u64,
        lower_bound,
        memory_bytes: memory_bytes(spec, lower_bound),
        seconds: expected_seconds(spec).map(|own| (10.0 * own).ceil() / 10.0),
        kind: guarantee.kind,
        strength: guarantee.shown_strength(shape.factor_count()),
        faults: guarantee.faults as u32,
        separation: guarantee.separation as u32,
        warnings: spec.warnings.iter().cloned().chain(unused).collect(),
    })
}

/// What a job is expected to need at its peak.
pub(crate) fn memory_bytes(spec: &Spec, lower_bound: u64) -> u64 {
    let (Spec { model, guarantee, .. }, rows) = (spec, size::planned_rows(spec).max(lower_bound));
    let is_cut_short = |_: &usize| size::check_whole(spec).is_err();
    let (rows, lower_bound) = spec
        .max_rows
        .filter(is_cut_short)
        .map_or((rows, lower_bound), |most| (most as u64, most as u64));
    if let Some(bytes) = size::large_bytes(spec, rows.max(size::ruled_factors(spec) as u64 / 10)) {
        return bytes as u64;
    }
    match spec.algorithm {
        _ if guarantee.is_exhaustive => rows.saturating_mul(8 * model.factors().len() as u64 + 64),
        _ if size::builds_stronger(spec) && !size::goes_on_after_stronger(spec) => {
            let table = size::scan_bytes(model.shape(), *guarantee, rows);
            let table = if size::checks_stronger(model, *guarantee, rows) { 0.0 } else { table };
            (table + size::tracked_pair_bytes(model.shape(), size::stronger(*guarantee))) as u64
        }
        Algorithm::Search if guarantee.kind == Kind::Covering => {
            let cells = rows.saturating_mul(2 * model.shape().factor_count() as u64);
            let tally = size::tally_bytes(model.shape(), guarantee.strength);
            // Under rules no line tracks pairs, and the most beside the counts is the ordering of the rows.
            let lists = match model.rules().is_empty() {
                true => size::tracked_pair_bytes(model.shape(), *guarantee),
                false => 8e6 + tally.min(6e7),
            };
            cells.saturating_mul(24).saturating_add((tally + lists) as u64)
        }
        Algorithm::Search => {
            let table_bytes = size::largest_table_bytes(model, *guarantee, lower_bound..=rows);
            let lists = size::tracked_pair_bytes(model.shape(), *guarantee);
            size::search_bytes(model.shape(), rows).saturating_add((table_bytes + lists) as u64)
        }
        Algorithm::Locag => size::scan_bytes(model.shape(), *guarantee, rows) as u64,
    }
}
