//! Finds a name or a level that someone has retyped, or that a spreadsheet has changed.

use std::collections::HashMap;

use crate::model::{Factor, Model};

/// Finds a text as it is, then trimmed, then in any case (`TRUE` for `true`) if that leaves no doubt.
pub(crate) struct Lookup<'a> {
    exact: HashMap<&'a str, usize>,
    folded: HashMap<String, Option<usize>>,
    /// For headers only: the same for their plain forms.
    plain: HashMap<String, Option<usize>>,
}

/// A header in lower case, with underscores between its words.
pub(crate) fn plain_header(name: &str) -> String {
    name.trim().trim_end_matches(['?', ':']).to_lowercase().replace([' ', '-', '\u{a0}'], "_")
}

impl<'a> Lookup<'a> {
    /// Each text with its index. Of equal texts, the first counts.
    pub fn new(texts: impl Iterator<Item = (&'a str, usize)>) -> Self {
        let (mut exact, mut folded) = (HashMap::new(), HashMap::new());
        for (text, index) in texts {
            let index = *exact.entry(text).or_insert(index);
            let found = folded.entry(text.trim().to_lowercase()).or_insert(Some(index));
            *found = found.filter(|&found| found == index);
        }
        Self { exact, folded, plain: HashMap::new() }
    }

    /// A header is also found as `Page size:` for `page_size`.
    pub fn of_headers(names: impl Iterator<Item = (&'a str, usize)>) -> Self {
        let mut lookup = Self::new(names);
        for (name, &index) in &lookup.exact {
            let found = lookup.plain.entry(plain_header(name)).or_insert(Some(index));
            *found = found.filter(|&found| found == index);
        }
        lookup
    }

    pub fn of_factors(model: &'a Model) -> Self {
        Self::of_headers(model.factor_names().zip(0..))
    }

    /// A level is found by its aliases too.
    pub fn of_levels(factor: &'a Factor) -> Self {
        let aliases = factor.levels.iter().enumerate().flat_map(|(index, level)| {
            level.aliases.iter().map(move |alias| (alias.as_str(), index))
        });
        Self::new(factor.level_texts().zip(0..).chain(aliases))
    }

    pub fn find(&self, text: &str) -> Option<usize> {
        let exact = self.exact.get(text).or_else(|| self.exact.get(text.trim())).copied();
        let found = exact.or_else(|| *self.folded.get(&text.trim().to_lowercase())?);
        found.or_else(|| {
            if self.plain.is_empty() { None } else { *self.plain.get(&plain_header(text))? }
        })
    }

    /// Whether two of the texts differ only in case.
    pub fn needs_case(&self) -> bool {
        self.folded.values().any(Option::is_none)
    }
}
