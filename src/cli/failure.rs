//! Why a command did not succeed.

use crate::error::{Error, InputError};

/// Why a command did not end with status 0.
pub(super) enum Failure {
    /// The verdict, already printed, is that the guarantee does not hold or that tests failed.
    CheckFailed,
    /// A signal stopped the command, and what was known by then is already printed.
    Interrupted,
    /// The input was fine, but the work could not be done. The status is 1.
    NotDone(String),
    /// The user has to change a flag or a file. The status is 2.
    BadInput(String),
}

impl Failure {
    /// Turns `NotDone` into `BadInput`. A command whose status 1 says that tests failed needs this,
    /// since that status cannot also say that the command did not work.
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

/// The failure "cannot {action}: {error}".
pub(super) fn failed(action: &str, error: impl std::fmt::Display) -> Failure {
    Failure::NotDone(format!("cannot {action}: {error}"))
}
