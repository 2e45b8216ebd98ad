//! How PICT's command line asks for a model to be read.

use super::values::is_like;

/// The options of PICT's command line that change the syntax. A model that is read with a dialect is
/// read as PICT itself would, even where we would otherwise refuse or guess.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Dialect {
    /// What stands between the values of a factor.
    pub separator: char,
    /// What stands between the names of one value.
    pub alias_mark: char,
    /// What stands before an invalid value.
    pub invalid_mark: char,
    pub keeps_case: bool,
}

impl Default for Dialect {
    fn default() -> Self {
        Self { separator: ',', alias_mark: '|', invalid_mark: '~', keeps_case: false }
    }
}

impl Dialect {
    /// The form in which names are compared. PICT takes two names with the same key for one.
    pub fn key(self, name: &str) -> String {
        if self.keeps_case { name.to_owned() } else { name.to_uppercase() }
    }
}

/// Whether PICT takes a line for the start of the rules.
pub(super) fn starts_rules_in_pict(line: &str) -> bool {
    /// These are patterns for `is_like`, in which `*` is any text.
    const FORMS: [&str; 8] = [
        "IF",
        "IF*[*]*",
        "[*]*",
        "(*[*]*",
        "IF*ISNEGATIVE",
        "IF*ISNEGATIVE*(*",
        "IF*ISPOSITIVE",
        "IF*ISPOSITIVE*(*",
    ];
    if !line.starts_with(['I', 'i', '[', '(']) {
        return false;
    }
    let line = line.to_uppercase();
    FORMS.iter().any(|form| is_like(&line, &form.chars().collect::<Vec<_>>()))
}
