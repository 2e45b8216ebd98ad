//! Finds the row that an id names.

use std::collections::{BTreeSet, HashMap};

use crate::error::InputError;
use crate::formats::text::Lookup;
use crate::words::{counted, listed, quoted};

/// Only this much of the end of a name is searched, for ids of up to this length.
const NAME_BYTES: usize = 4_000;
const ID_BYTES: usize = 200;

pub(crate) struct RowIds<'a> {
    pub ids: &'a [String],
    lookup: Lookup<'a>,
    /// Whether a number can only mean a row's place.
    by_number: bool,
}

impl<'a> RowIds<'a> {
    pub fn new(ids: &'a [String]) -> Result<Self, InputError> {
        let lookup = Lookup::new(ids.iter().map(String::as_str).zip(0..));
        if let Some((_, id)) =
            ids.iter().enumerate().find(|(row, id)| lookup.find(id) != Some(*row))
        {
            return Err(InputError::invalid(
                "suite",
                format!("the id {} appears twice in the suite", quoted(id)),
            ));
        }
        Ok(Self { ids, lookup, by_number: ids.iter().all(|id| id.parse::<usize>().is_err()) })
    }

    /// Whether a text is one of the ids, in any case, and cannot be just a number.
    pub fn is_id(&self, text: &str) -> bool {
        self.lookup.find(text).is_some() && text.trim().parse::<f64>().is_err()
    }

    /// By its id, or by its number from 1.
    pub fn find(&self, text: &str) -> Option<usize> {
        let numbered = || {
            text.trim()
                .parse::<usize>()
                .ok()?
                .checked_sub(1)
                .filter(|&row| self.by_number && row < self.ids.len())
        };
        self.lookup.find(text).or_else(numbered)
    }

    pub fn require(&self, field: &str, text: &str) -> Result<usize, InputError> {
        self.find(text).ok_or_else(|| {
            InputError::invalid(
                field,
                format!("there is no test {}; {}", quoted(text), self.describe()),
            )
        })
    }

    pub fn describe(&self) -> String {
        let ends = self
            .ids
            .first()
            .zip(self.ids.last())
            .map(|(first, last)| format!(", from {} to {}", quoted(first), quoted(last)));
        format!(
            "the suite has {}{}",
            counted(self.ids.len() as u64, "test"),
            ends.unwrap_or_default()
        )
    }
}

/// Finds ids in names. An id counts only where no letter or digit touches it.
pub(crate) struct IdFinder<'a> {
    pub ids: &'a RowIds<'a>,
    /// Each id, and its form in pytest's reports.
    rows: HashMap<String, usize>,
    lengths: BTreeSet<usize>,
}

/// pytest writes what is not ASCII as Python's escapes.
fn as_pytest_writes(id: &str) -> String {
    let escaped = |character: char| match u32::from(character) {
        0x5c => "\\\\".to_owned(),
        ..0x80 => character.to_string(),
        code @ ..0x100 => format!("\\x{code:02x}"),
        code @ ..0x1_0000 => format!("\\u{code:04x}"),
        code => format!("\\U{code:08x}"),
    };
    id.chars().map(escaped).collect()
}

impl<'a> IdFinder<'a> {
    pub fn new(ids: &'a RowIds<'a>) -> Self {
        let escaped = ids.ids.iter().map(|id| as_pytest_writes(id)).zip(0..);
        let rows: HashMap<String, usize> =
            escaped.chain(ids.ids.iter().cloned().zip(0..)).collect();
        Self {
            ids,
            lengths: rows.keys().map(String::len).filter(|&length| length <= ID_BYTES).collect(),
            rows,
        }
    }

    /// The rows named in a text, each with the place of its id.
    fn find_all(&self, text: &str) -> Vec<(usize, std::ops::Range<usize>)> {
        let (mut found, mut next, mut in_word) =
            (Vec::new(), text.len().saturating_sub(NAME_BYTES), false);
        for (start, character) in text.char_indices() {
            if !std::mem::replace(&mut in_word, character.is_alphanumeric()) && start >= next {
                let longest = self.lengths.iter().rev().find_map(|length| {
                    let (id, after) = text[start..].split_at_checked(*length)?;
                    let row =
                        self.rows.get(id).filter(|_| !after.starts_with(char::is_alphanumeric))?;
                    Some((*row, start..start + length))
                });
                next = longest.as_ref().map_or(next, |(_, place)| place.end);
                found.extend(longest);
            }
        }
        found
    }

    /// The row that a name is about, and the start of the name. Of several ids, one in the
    /// brackets that hold a test's parameters counts.
    pub fn find<'n>(&self, name: &'n str) -> Result<Option<(usize, &'n str)>, String> {
        let mut found = self.find_all(name);
        let bracket = name.find('[').unwrap_or(0);
        if found.iter().any(|(_, place)| place.start >= bracket) {
            found.retain(|(_, place)| place.start >= bracket);
        }
        let Some((row, place)) = found.first() else { return Ok(None) };
        if found.iter().any(|(other, _)| other != row) {
            let ids = listed(found.iter().map(|(row, _)| quoted(&self.ids.ids[*row])).collect());
            return Err(format!("the test {} names several rows: {ids}", quoted(name)));
        }
        // What stands beside an id in brackets is usually that row's values.
        Ok(Some((*row, &name[..if bracket > 0 { bracket.min(place.start) } else { place.start }])))
    }
}
