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
        // A spreadsheet takes the zeros off the front of 007.
        let unpadded = || {
            let padded = format!("{:0>1$}", text.trim(), self.ids.first()?.len());
            self.lookup.find(&padded).filter(|_| !self.by_number)
        };
        self.lookup.find(text).or_else(numbered).or_else(unpadded)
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

/// Finds ids in names. An id counts only as a word of its own, as in `row_t001` or `testT001`.
pub(crate) struct IdFinder<'a> {
    pub ids: &'a RowIds<'a>,
    /// Each id, and its form in pytest's reports.
    rows: HashMap<String, usize>,
    /// The same in lower case, unless two rows would then have one id.
    folded: HashMap<String, Option<usize>>,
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
        let mut folded = HashMap::new();
        for (id, &row) in &rows {
            let own = folded.entry(id.to_lowercase()).or_insert(Some(row));
            *own = own.filter(|&own| own == row);
        }
        Self {
            ids,
            folded,
            lengths: rows.keys().map(String::len).filter(|&length| length <= ID_BYTES).collect(),
            rows,
        }
    }

    /// The rows named in a text, each with the place of its id. Only if `loosely` may an id be in
    /// another case, or have a change of case as its bound.
    fn find_all(&self, text: &str, loosely: bool) -> Vec<(usize, std::ops::Range<usize>)> {
        let (mut found, mut next, mut last) =
            (Vec::new(), text.len().saturating_sub(NAME_BYTES), ' ');
        let ends_word = |after: &str| {
            let mut after = after.chars();
            after.next().is_none_or(|first| {
                !first.is_alphanumeric()
                    || loosely
                        && first.is_uppercase()
                        && after.next().is_some_and(char::is_lowercase)
            })
        };
        for (start, character) in text.char_indices() {
            let before = std::mem::replace(&mut last, character);
            let starts_word = !before.is_alphanumeric()
                || loosely && before.is_lowercase() && character.is_uppercase();
            if starts_word && start >= next {
                let longest = self.lengths.iter().rev().find_map(|length| {
                    let (id, _) = text[start..]
                        .split_at_checked(*length)
                        .filter(|(_, after)| ends_word(after))?;
                    let row = if loosely {
                        *self.folded.get(&id.to_lowercase())?
                    } else {
                        self.rows.get(id).copied()
                    };
                    Some((row?, start..start + length))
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
        let mut found = self.find_all(name, false);
        if found.is_empty() {
            found = self.find_all(name, true);
        }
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
