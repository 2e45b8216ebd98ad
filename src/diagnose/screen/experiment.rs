//! What a screening is given.

use crate::model::{Model, Rows};

/// Measurements, each with the test that gave it.
pub(crate) struct Experiment {
    pub model: Model,
    /// On the model's shape. A test that was repeated comes once for each measurement.
    pub rows: Rows,
    pub values: Vec<f64>,
    pub response: String,
    pub log: bool,
    pub missing: usize,
    pub warnings: Vec<String>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Tuning {
    pub terms: Option<usize>,
    pub permutations: usize,
    pub alpha: f64,
    pub seed: u64,
}
