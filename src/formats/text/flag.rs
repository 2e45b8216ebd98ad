//! Reads a field that is on or off from its text.

use crate::error::InputError;
use crate::words::excerpt;

/// Empty text means on, because in a query the field's name alone turns it on.
pub(crate) fn flag(field: &str, text: &str) -> Result<bool, InputError> {
    match text {
        "" | "1" | "true" => Ok(true),
        "0" | "false" => Ok(false),
        _ => Err(InputError::invalid(
            field,
            format!("`{field}` must be true or false, not {}", excerpt(text)),
        )),
    }
}
