//! Names the file that an error or a warning is about.

use crate::error::InputError;

pub(super) fn named(name: &str, message: &str) -> String {
    if name.is_empty() { message.to_owned() } else { format!("in {name}: {message}") }
}

/// Runs the reader of one file, and puts the file's name on what it says.
pub(super) fn within<T>(
    field: &str,
    name: &str,
    warnings: &mut Vec<String>,
    read: impl FnOnce(&mut Vec<String>) -> Result<T, InputError>,
) -> Result<T, InputError> {
    let mut own = Vec::new();
    let read = read(&mut own).map_err(|error| match error.field() {
        Some(own) if name.is_empty() && !["suite", "include"].contains(&own) => error,
        _ => InputError { message: named(name, &error.message), ..error }.in_field(field),
    });
    warnings.extend(own.iter().map(|warning| named(name, warning)));
    read
}
