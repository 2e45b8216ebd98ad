//! A finished suite, with its figures and its warnings.

use serde::Serialize;

use crate::check::{Impossible, Indistinguishable, Verdict};
use crate::construct::StoppedBy;
use crate::control::{Control, Stage};
use crate::model::{Spec, Suite, size};

/// A suite that has passed the final check, and how it came about.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Outcome {
    /// The suite.
    pub suite: Suite,
    /// Its figures.
    pub summary: Summary,
    /// What was assumed or ignored on the way, and what the suite cannot tell apart.
    pub warnings: Vec<String>,
}

/// The figures of a finished suite.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Summary {
    /// The number of tests.
    pub row_count: u64,
    /// How many of them `include` gave. They come first, and the rest are new.
    pub kept_row_count: u64,
    /// No suite for this request has fewer rows.
    pub lower_bound: u64,
    /// Whether the final check, recomputed from the rows alone, passed. No suite is given out
    /// without it.
    pub verified: bool,
    /// Why the work ended.
    pub stopped_by: StoppedBy,
    /// Seconds of running time.
    pub elapsed_s: f64,
    /// The figures of each stage.
    pub stages: Vec<Stage>,
    /// Interactions of full strength that some valid test covers. The suite has them all.
    pub valid_interactions: u64,
    /// What the constraints rule out.
    pub impossible: Impossible,
    /// What no suite could tell apart.
    pub indistinguishable: Indistinguishable,
}

impl Outcome {
    pub(crate) fn new(
        spec: &Spec,
        (suite, verdict): (Suite, Verdict),
        stopped_by: StoppedBy,
        control: &Control,
    ) -> Self {
        let progress = control.snapshot();
        Self {
            warnings: warnings(spec, &verdict),
            summary: Summary {
                row_count: verdict.row_count,
                kept_row_count: suite.kept_rows as u64,
                lower_bound: size::least_rows(spec, verdict.largest_block),
                verified: verdict.verified,
                stopped_by,
                elapsed_s: progress.elapsed_s,
                stages: progress.stages,
                valid_interactions: verdict.valid_interactions,
                impossible: verdict.impossible,
                indistinguishable: verdict.indistinguishable,
            },
            suite,
        }
    }
}

pub(crate) fn warnings(spec: &Spec, verdict: &Verdict) -> Vec<String> {
    let twins = verdict.indistinguishable.warning(&spec.model, spec.guarantee);
    spec.warnings.iter().cloned().chain(verdict.impossible.warning()).chain(twins).collect()
}
