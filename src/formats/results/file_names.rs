//! Names the file that an error or a warning is about.

use crate::error::InputError;

/// Puts a file's name before a message, unless the file has none.
pub(super) fn named(name: &str, message: &str) -> String {
    if name.is_empty() { message.to_owned() } else { format!("in {name}: {message}") }
}

/// Runs the reader of one file, and puts the file's name on its warnings and its error. The error is
/// then about `field`, the one through which the file was given.
pub(super) fn within<T>(
    field: &str,
    name: &str,
    warnings: &mut Vec<String>,
    read: impl FnOnce(&mut Vec<String>) -> Result<T, InputError>,
) -> Result<T, InputError> {
    let mut file_warnings = Vec::new();
    let result = read(&mut file_warnings);
    warnings.extend(file_warnings.iter().map(|warning| named(name, warning)));
    result.map_err(|error| match error.field() {
        // With no name to add, the error keeps its field. But the readers of tables blame `suite` or
        // `include` whatever they are reading, so those two are always replaced.
        Some(blamed) if name.is_empty() && !["suite", "include"].contains(&blamed) => error,
        _ => InputError { message: named(name, &error.message), ..error }.in_field(field),
    })
}
