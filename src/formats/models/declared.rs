//! What a model file declares before its rules.

use crate::model::{Group, Model};

pub(super) struct Declared {
    pub model: Model,
    pub groups: Vec<Group>,
    /// The indices of the factors that are worked out, and not chosen.
    pub results: Vec<usize>,
    /// The indices of the factors that take part only in rules.
    pub helpers: Vec<usize>,
}

impl From<Model> for Declared {
    fn from(model: Model) -> Self {
        Self { model, groups: Vec::new(), results: Vec::new(), helpers: Vec::new() }
    }
}
