//! A suite with what its tests did, as the readers hand it in.

use crate::hunt::Attempt;
use crate::model::Suite;

pub(crate) struct TestedSuite {
    /// The suite's own rows, and then any that were run besides.
    pub tests: Suite,
    /// The number of the suite's own rows.
    pub suite_rows: usize,
    /// For each row, the attempts at it. There are none if nothing mentions the row.
    pub attempts: Vec<Vec<Attempt>>,
    /// The failures in the input that count for no row, each as a clause.
    pub uncounted: Vec<String>,
    /// Whether the request gives a separation.
    pub separation_given: bool,
    /// Whether the suite is known to have the separation that is asked for.
    pub verified: bool,
}
