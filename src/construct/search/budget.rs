//! Turns a request's effort or time budget into what the search may spend.

use std::time::Duration;

use super::first_suite::FirstSuite;
use super::tuning::{
    EffortScale, FEATURE_MODEL_DESCENT_WORK, FEATURE_MODEL_PATIENCE, FEATURE_MODEL_REBUILD_TIME,
    FULL_WORK_INTERACTIONS, LEAST_WORK_SHARE, MOST_WORK_STRETCH, PORTFOLIO_PATIENCE,
};
use crate::model::size::{self, Engine, FeatureModelSearch};
use crate::model::{Budget, Effort, Spec};

#[derive(Debug, Clone, Copy)]
pub(super) enum Allowance {
    /// Counted work does not depend on the machine, so nor do the rows.
    Work {
        total: u64,
        /// The least work without a smaller suite after which the search gives up.
        patience: u64,
    },
    /// The time counts from the start of the run.
    Time(Duration),
}

impl Allowance {
    pub fn new(spec: &Spec, engine: Engine, first: &FirstSuite) -> Self {
        let effort = match spec.budget {
            Budget::Seconds(seconds) => return Self::Time(Duration::from_secs_f64(seconds)),
            Budget::Effort(effort) => effort,
        };
        if engine == Engine::FeatureModel(FeatureModelSearch::FirstSuiteOnly) {
            return Self::Work { total: 0, patience: 0 };
        }
        let scale = EffortScale::of(effort);
        let total = total_work(scale, first.scan_work, first.effort_scan_work, usual_share(spec));
        let work_of = |scans: u64| scans.saturating_mul(first.scan_work);
        let patience = if engine == Engine::FeatureModel(FeatureModelSearch::Covering) {
            work_of(FEATURE_MODEL_PATIENCE * scale.patience_scans)
        } else if first.covering_task.is_none() {
            // Only the searches that count coverage give up early.
            total
        } else if effort == Effort::Quick || size::needs_guard(spec) {
            work_of(scale.patience_scans)
        } else {
            work_of(PORTFOLIO_PATIENCE * scale.patience_scans)
        };
        Self::Work { total, patience }
    }

    /// The most that one scan may cost. A strategy with dearer scans would show nothing in time.
    pub fn most_scan_work(self) -> u64 {
        match self {
            Self::Work { total, .. } => total / 2,
            Self::Time(time) => 2 * time.as_nanos() as u64,
        }
    }

    /// Whether more search is unlikely to pay: it has gone on without a smaller suite for its
    /// patience, and for as long again as it took to find the last one.
    pub fn is_futile(self, work: u64, improved_at: u64) -> bool {
        match self {
            Self::Work { patience, .. } => work - improved_at > patience + improved_at,
            Self::Time(_) => false,
        }
    }
}

/// The share of an effort's usual work that a model gets. A tiny model runs out of improvements
/// long before all of it is spent.
fn usual_share(spec: &Spec) -> f64 {
    let interactions = size::interactions(spec.model.shape(), spec.guarantee.strength);
    let size = interactions * spec.guarantee.faults as f64 / FULL_WORK_INTERACTIONS;
    (size * size * size).clamp(LEAST_WORK_SHARE, 1.0)
}

/// The work that an effort allows. [`FirstSuite`] explains the two measures of a scan.
fn total_work(scale: EffortScale, scan_work: u64, effort_scan_work: u64, usual_share: f64) -> u64 {
    let usual = (scale.usual_work as f64 * usual_share) as u64;
    let for_scans = scale.scans.saturating_mul(scan_work);
    let for_fewest_scans = scale.fewest_scans.saturating_mul(effort_scan_work);
    let cap = for_fewest_scans.clamp(scale.most_work, MOST_WORK_STRETCH * scale.most_work);
    usual.max(for_scans).min(cap)
}

/// About how long a request takes on one core, if it does not meet its lower bound. Only the engines
/// for large models with rules have this estimate.
pub(crate) fn expected_seconds(spec: &Spec) -> Option<f64> {
    let engine = Engine::of(spec);
    let first_seconds = size::first_suite_seconds(spec, engine)?;
    let scale = match spec.budget {
        Budget::Seconds(seconds) => return Some(seconds.max(first_seconds)),
        Budget::Effort(effort) => EffortScale::of(effort),
    };
    let with_search =
        |scan_work: u64| first_seconds + total_work(scale, scan_work, scan_work, 1.0) as f64 / 1e9;
    let Engine::FeatureModel(search) = engine else {
        return Some(with_search(size::tableless_scan_work(spec)));
    };
    Some(match search {
        FeatureModelSearch::Covering => with_search(size::feature_model_scan_work(spec)),
        FeatureModelSearch::Descent => {
            let interactions = size::interactions(spec.model.shape(), spec.guarantee.strength);
            with_search((FEATURE_MODEL_DESCENT_WORK * interactions) as u64)
        }
        FeatureModelSearch::Rebuild => {
            FEATURE_MODEL_REBUILD_TIME * first_seconds + scale.usual_work as f64 / 1e9
        }
        FeatureModelSearch::FirstSuiteOnly => first_seconds,
    })
}
