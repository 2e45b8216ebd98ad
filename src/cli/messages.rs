//! Notes and warnings, on standard error.

use std::io::Write;

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub(super) fn note(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

pub(super) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| note(&format!("warning: {warning}")));
}
