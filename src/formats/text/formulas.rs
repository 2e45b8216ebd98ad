//! Keeps a spreadsheet from running a cell of CSV as a formula.

use std::borrow::Cow;

/// Whether a spreadsheet would run this as a formula once any leading `'` were gone. Text that
/// starts with `'` is guarded too, so that a reader can always take exactly one off.
pub(crate) fn needs_guard(text: &str) -> bool {
    let text = text.trim_start_matches(['\'', ' ']);
    text.starts_with(['=', '+', '-', '@']) && !text.parse::<f64>().is_ok_and(f64::is_finite)
}

/// Puts a `'` before text that a spreadsheet would run.
pub(crate) fn with_formula_guard(text: &str) -> Cow<'_, str> {
    if needs_guard(text) { format!("'{text}").into() } else { text.into() }
}

/// Takes off the `'` that [`with_formula_guard`] adds, and no other.
pub(crate) fn without_formula_guard(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| needs_guard(text)).unwrap_or(cell)
}
