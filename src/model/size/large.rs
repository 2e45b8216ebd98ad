//! Which large models with rules get a search of their own, and the time and memory that those take.
//!
//! A *tied* model is searched as clauses, and a *walked* one with no table of its interactions. The
//! figures are fitted to `benches/features`.

use super::cost::{check_work, scan_entries};
use super::counts::{binomial, blocks, interactions, largest_block};
use crate::model::guarantee::Guarantee;
use crate::model::request::{Algorithm, Effort, Kind};
use crate::model::spec::{Budget, Spec};

/// From this many factors under rules, a change of one cell seldom leaves a test valid. Past pairs, fewer
/// make as much trouble, once there are many interactions.
const TIED_FACTORS: usize = 48;
const TIED_FACTORS_PAST_PAIRS: usize = 24;
/// With more levels than this, a literal for each costs more than a count for each pair.
const TIED_LEVELS: f64 = 64.0;
/// The matrices of a tied model have a bit for each two settings.
const TIED_SETTINGS: usize = 32_768;
/// Up to this many interactions, a tied model can afford the scans of the usual search.
const SCANNED_INTERACTIONS: f64 = 1e6;
/// From this many factors and interactions on, working out counts is quicker than a table of them…
const WALKED_FACTORS: usize = 40;
const WALKED_INTERACTIONS: f64 = 300_000.0;
/// …unless there are more than this on one set of factors.
const WALKED_BLOCK: f64 = 4_096.0;
const MEBIBYTE: f64 = (1 << 20) as f64;

/// The factors that some rule names.
pub(crate) fn ruled_factors(spec: &Spec) -> usize {
    spec.model.rules().clusters().iter().map(|own| own.factors.len()).sum()
}

/// Whether the search needs nothing that only a table of counts gives.
pub(super) fn is_plain(spec: &Spec) -> bool {
    let (model, shape) = (&spec.model, spec.model.shape());
    let is_weighted =
        |own| model.levels(own).windows(2).any(|pair| pair[0].weight != pair[1].weight);
    spec.algorithm == Algorithm::Search
        && !spec.guarantee.is_exhaustive
        && !shape.has_groups()
        && !model.has_invalid_levels()
        && !shape.factors().any(is_weighted)
}

/// Whether the search for tied models could serve this request.
pub(crate) fn could_be_tied(spec: &Spec) -> bool {
    let (shape, Guarantee { kind, strength, faults, separation, .. }) =
        (spec.model.shape(), spec.guarantee);
    matches!(
        (kind, strength, faults, separation),
        (Kind::Covering, 2, 1, 1) | (Kind::Locating, 2..=4, 1, 1)
    ) && 16 * ruled_factors(spec) >= shape.factor_count()
        && largest_block(shape, 1) <= TIED_LEVELS
        && shape.setting_count() <= TIED_SETTINGS
        && is_plain(spec)
}

pub(crate) fn is_tied(spec: &Spec) -> bool {
    let is_large = interactions(spec.model.shape(), spec.guarantee.strength) > SCANNED_INTERACTIONS;
    let least = match spec.guarantee.strength {
        2 => TIED_FACTORS,
        _ if is_large => TIED_FACTORS_PAST_PAIRS,
        _ => usize::MAX,
    };
    ruled_factors(spec) >= least && could_be_tied(spec)
}

/// Whether a tied model's first locating suite is handed to the usual search, which gains more, but slowly.
pub(crate) fn descends_when_tied(spec: &Spec) -> bool {
    let count = interactions(spec.model.shape(), spec.guarantee.strength);
    let affordable = match spec.budget {
        Budget::Effort(Effort::Quick) => SCANNED_INTERACTIONS / 10.0,
        Budget::Effort(Effort::Normal) => SCANNED_INTERACTIONS,
        Budget::Effort(_) => 5.0 * SCANNED_INTERACTIONS,
        Budget::Seconds(seconds) => seconds * SCANNED_INTERACTIONS / 30.0,
    };
    spec.guarantee.kind == Kind::Locating && count <= affordable
}

/// If not: whether it is built again with more effort. That takes many times as long as the first time.
pub(crate) fn goes_on_when_tied(spec: &Spec) -> bool {
    match spec.budget {
        _ if spec.guarantee.kind == Kind::Covering => true,
        Budget::Effort(Effort::Quick) => false,
        Budget::Effort(Effort::Normal) => spec.guarantee.strength == 2,
        _ => true,
    }
}

/// Whether this is another covering suite under rules or kept rows, with too many factors for a table.
pub(crate) fn is_walked(spec: &Spec) -> bool {
    let (shape, Guarantee { kind, strength, .. }) = (spec.model.shape(), spec.guarantee);
    kind == Kind::Covering
        && strength >= 2
        && !(spec.model.rules().is_empty() && spec.kept.is_empty())
        && shape.factor_count() >= WALKED_FACTORS
        && interactions(shape, strength)
            >= WALKED_INTERACTIONS * if strength == 2 { 30.0 } else { 1.0 }
        && largest_block(shape, strength) <= WALKED_BLOCK
        && !is_tied(spec)
        && is_plain(spec)
}

/// What effort counts as one scan of a tied model, in rough nanoseconds.
pub(crate) fn tied_scan_work(spec: &Spec) -> u64 {
    (7.0 * interactions(spec.model.shape(), 2)) as u64
}

/// The same for a walked one.
pub(crate) fn walk_work(spec: &Spec) -> u64 {
    let count = interactions(spec.model.shape(), spec.guarantee.strength);
    (10.0 * count).min(5e7 + count / 4.0) as u64
}

/// The work of checking a suite of either kind again, and of ordering its rows.
pub(crate) fn large_check_work(spec: &Spec, rows: u64) -> u64 {
    let (shape, Guarantee { kind, strength, .. }) = (spec.model.shape(), spec.guarantee);
    let ordering =
        Some(rows as f64 * blocks(shape, 2)).filter(|&entries| entries <= 1e7).unwrap_or(0.0);
    let cells = rows as f64 * shape.factor_count() as f64;
    match kind {
        Kind::Covering => (interactions(shape, strength) + 100.0 * cells + 30.0 * ordering) as u64,
        _ => 4 * check_work(shape, spec.guarantee),
    }
}

/// Roughly the seconds of finding out which interactions the rules allow.
pub(crate) fn census_seconds(spec: &Spec) -> f64 {
    let of_cluster = |factors: f64| {
        let larger: f64 = (3..=spec.guarantee.strength)
            .map(|size| binomial(factors, size) * f64::from(1 << size))
            .sum();
        (factors * factors * factors / 4.0 + 40.0 * larger) / 1e9
    };
    spec.model.rules().clusters().iter().map(|own| of_cluster(own.factors.len() as f64)).sum()
}

/// Roughly the seconds on one core until the first suite of a tied or a walked model is verified.
pub(crate) fn first_suite_seconds(spec: &Spec) -> Option<f64> {
    let count = interactions(spec.model.shape(), spec.guarantee.strength);
    match spec.guarantee.kind {
        _ if is_walked(spec) => Some(1.0 + 3.0 * census_seconds(spec) + count / 4e8),
        _ if !is_tied(spec) => None,
        Kind::Covering => Some(0.05 + count / 1.1e7),
        _ => Some(0.3 + count / 8e5),
    }
}

/// The memory of a tied or a walked model, with a suite of so many rows.
pub(crate) fn large_bytes(spec: &Spec, rows: u64) -> Option<f64> {
    let (shape, rules) = (spec.model.shape(), spec.model.rules().all());
    let gates: usize = rules.iter().map(|rule| rule.gates.len()).sum();
    let (settings, cells) =
        (shape.setting_count() as f64, rows as f64 * shape.factor_count() as f64);
    // Up to about 700 factors, the rows are put in order with a table of pairs.
    let ordering = Some(500.0 * blocks(shape, 2)).filter(|&own| own < 120.0 * MEBIBYTE);
    let ordering = ordering.map_or(0.0, |own| own.min(28.0 * MEBIBYTE));
    let common = 12.0 * MEBIBYTE + ordering + 250.0 * gates as f64 + 20.0 * cells;
    match spec.guarantee.kind {
        _ if is_walked(spec) => Some(common + 40.0 * MEBIBYTE),
        _ if !is_tied(spec) => None,
        Kind::Covering => Some(common + settings * settings * 0.75),
        _ => {
            let entries = scan_entries(shape, spec.guarantee);
            let descent = if descends_when_tied(spec) { 150.0 * entries } else { 0.0 };
            Some(common + descent + entries * (80.0 + rows as f64 / 8.0))
        }
    }
}
