//! Why a command did not succeed.

use crate::error::{Error, InputError};

/// Why a command did not end with status 0.
pub(super) enum Failure {
    /// The verdict, already printed, is that the guarantee does not hold.
    CheckFailed,
    NotDone(String),
    BadInput(String),
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self::BadInput(error.to_string())
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Input(error) => error.into(),
            error => Self::NotDone(error.to_string()),
        }
    }
}

pub(super) fn failed(action: &str, error: impl std::fmt::Display) -> Failure {
    Failure::NotDone(format!("cannot {action}: {error}"))
}
