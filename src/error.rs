//! Defines the library's errors. An error in the input says where it is, and what limit it broke.

use std::fmt;

/// Why there is no suite, or no verdict.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The request or the suite is malformed, invalid or too large.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The [`Observer`](crate::Observer) asked to stop.
    #[error("stopped before the work was finished")]
    Stopped,
    /// The request's timeout, in seconds, ran out.
    #[error("not finished within the timeout of {0} s")]
    TimedOut(u64),
    /// A fault in locarray or in the machine, not in the input.
    #[error("internal error: {0}")]
    Internal(String),
}

/// What is wrong with an input, and where.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub struct InputError {
    pub(crate) flaw: Flaw,
    pub(crate) message: String,
    pub(crate) field: Option<String>,
    pub(crate) line: Option<u64>,
    pub(crate) column: Option<u64>,
    /// The limit that the input went past, if it did.
    pub(crate) limit: Option<u64>,
}

/// The class of an [`InputError`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flaw {
    /// The bytes cannot be read as JSON or as a table.
    Malformed,
    /// The input can be read, but a value in it is wrong.
    Invalid,
    /// Every value is allowed, but together they ask for too much.
    TooLarge,
}

impl InputError {
    /// The request field at fault, if one is.
    pub fn field(&self) -> Option<&str> {
        self.field.as_deref()
    }

    /// The line of the input at fault, counted from 1, if one is.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    pub(crate) fn new(flaw: Flaw, message: impl Into<String>) -> Self {
        Self { flaw, message: message.into(), field: None, line: None, column: None, limit: None }
    }

    pub(crate) fn invalid(field: &str, message: impl Into<String>) -> Self {
        Self::new(Flaw::Invalid, message).in_field(field)
    }

    pub(crate) fn too_large(field: &str, limit: u64, message: impl Into<String>) -> Self {
        Self::new(Flaw::TooLarge, message).in_field(field).with_limit(limit)
    }

    pub(crate) fn in_field(self, field: &str) -> Self {
        Self { field: Some(field.to_owned()), ..self }
    }

    pub(crate) fn with_limit(self, limit: u64) -> Self {
        Self { limit: Some(limit), ..self }
    }

    pub(crate) fn at(self, line: Option<u64>, column: Option<u64>) -> Self {
        Self { line, column, ..self }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.line, self.column) {
            (Some(line), Some(column)) => write!(f, "line {line}, column {column}: ")?,
            (Some(line), None) => write!(f, "line {line}: ")?,
            (None, _) => {}
        }
        f.write_str(&self.message)
    }
}
