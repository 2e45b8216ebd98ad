//! From a request to its checked form: the texts in it are read, and then the whole is checked.

use crate::error::InputError;
use crate::formats::models::read_model;
use crate::formats::suites::read_kept;
use crate::model::{Request, Spec, size};

impl Spec {
    /// Checks a request for a suite.
    pub fn new(request: &Request) -> Result<Self, InputError> {
        let spec = Self::of_any_size(request)?;
        size::check_request(&spec)?;
        Ok(spec)
    }

    pub fn of_any_size(request: &Request) -> Result<Self, InputError> {
        let mut reading = read_model(request)?.ok_or_else(|| {
            let message = "the model is missing: give `levels` (such as \"3^20\"), `factors`, \
                           `model` (the text of a model file), or `k` and `v`";
            InputError::invalid("levels", message)
        })?;
        let kept = read_kept(request, &mut reading)?;
        Self::for_suite(request, reading, kept)
    }
}
