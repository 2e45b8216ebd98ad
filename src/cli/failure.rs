//! Why a command did not succeed.

use crate::error::{Error, InputError};

/// Why a command did not end with status 0.
pub(super) enum Failure {
    /// The verdict, already printed, is that the guarantee does not hold or that tests failed.
    CheckFailed,
    /// By a signal, and what was known by then is printed.
    Interrupted,
    NotDone(String),
    BadInput(String),
}

impl Failure {
    /// For a command whose status 1 says that tests failed, and so cannot also say that it did not work.
    pub fn into_bad_input(self) -> Self {
        match self {
            Self::NotDone(message) => Self::BadInput(message),
            other => other,
        }
    }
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
