//! How PICT's command line asks for a model to be read.

use super::values::is_like;

/// A model that is read with one is read as PICT itself would, where we would refuse or guess.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Dialect {
    pub separator: char,
    pub alias_mark: char,
    pub invalid_mark: char,
    pub keeps_case: bool,
}

impl Default for Dialect {
    fn default() -> Self {
        Self { separator: ',', alias_mark: '|', invalid_mark: '~', keeps_case: false }
    }
}

impl Dialect {
    /// What is the same for two names that PICT takes for one.
    pub fn key(self, name: &str) -> String {
        if self.keeps_case { name.to_owned() } else { name.to_uppercase() }
    }
}

/// Whether PICT takes a line for the start of the rules.
pub(super) fn starts_rules_in_pict(line: &str) -> bool {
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
    line.starts_with(['I', 'i', '[', '('])
        && FORMS.iter().any(|form| is_like(&line.to_uppercase(), &form.chars().collect::<Vec<_>>()))
}
