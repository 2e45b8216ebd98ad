//! A first suite, with what the rest of the search needs to know of it.

use std::sync::Arc;

use crate::construct::algebra::Construction;
use crate::construct::search::covering::Task;
use crate::construct::search::descent::Line;
use crate::construct::search::feature_models::FeatureTask;
use crate::model::{Rows, Setting};
use crate::near::Method;

/// Any array that keeps the guarantee, and what finding it showed about scanning this model.
pub(crate) struct First {
    pub rows: Rows,
    pub construction: Option<Construction>,
    pub method: Method,
    /// What one plain scan costs.
    pub scan_work: u64,
    /// The scan that an effort's fewest are counted in: a plain one, or two under the lead's symmetry.
    /// It is scaled to the local-lemma size, so that a better start does not shrink the effort.
    pub unit_work: u64,
    /// The work of finding it.
    pub work: u64,
    /// A lower bound that was found on the way.
    pub least_rows: u64,
    /// Interactions of which no test has two, which give another.
    pub exclusive: Vec<Vec<Setting>>,
    /// For a covering suite, what it has to cover.
    pub task: Option<Arc<Task>>,
    /// The same for a pairwise one whose rules tie many factors together.
    pub tied: Option<Arc<FeatureTask>>,
    /// The line that looked for it, if that has a symmetry. If it found it: the array on that symmetry's shape.
    pub lead: Option<(Box<dyn Line>, Option<Rows>)>,
}

impl First {
    /// One that no line leads, and whose effort is counted in plain scans.
    pub(super) fn plain(rows: Rows, method: Method, scan_work: u64) -> Self {
        Self {
            rows,
            construction: None,
            method,
            scan_work,
            unit_work: scan_work,
            work: 0,
            least_rows: 0,
            exclusive: Vec::new(),
            task: None,
            tied: None,
            lead: None,
        }
    }
}
