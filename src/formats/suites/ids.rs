//! Finds the row that an id names, whether the id stands alone or within a test's name.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use crate::error::InputError;
use crate::formats::text::Lookup;
use crate::words::{counted, listed, quoted};

/// Only this many bytes at the end of a name are searched for ids.
const NAME_BYTES: usize = 4_000;
/// A longer id is not looked for within names.
const ID_BYTES: usize = 200;

/// The ids of a suite's rows, which are known to be distinct.
pub(crate) struct RowIds<'a> {
    /// The id of each row, in the suite's order.
    pub by_row: &'a [String],
    lookup: Lookup<'a>,
    /// If some ids are numbers, a number cannot mean a row's position.
    has_numeric_ids: bool,
}

impl<'a> RowIds<'a> {
    pub fn new(ids: &'a [String]) -> Result<Self, InputError> {
        let lookup = Lookup::new(ids.iter().map(String::as_str).zip(0..));
        for (row, id) in ids.iter().enumerate() {
            if lookup.find(id) != Some(row) {
                let message = format!("the id {} appears twice in the suite", quoted(id));
                return Err(InputError::invalid("suite", message));
            }
        }
        let has_numeric_ids = ids.iter().any(|id| id.parse::<usize>().is_ok());
        Ok(Self { by_row: ids, lookup, has_numeric_ids })
    }

    /// Whether a text is one of the ids, ignoring case, and cannot be just a number.
    pub fn is_id(&self, text: &str) -> bool {
        self.lookup.find(text).is_some() && text.trim().parse::<f64>().is_err()
    }

    /// Finds a row by its id, or by its number from 1.
    pub fn find(&self, text: &str) -> Option<usize> {
        if let Some(row) = self.lookup.find(text) {
            return Some(row);
        }
        let text = text.trim();
        if self.has_numeric_ids {
            // A spreadsheet takes the zeros off the front of 007.
            let width = self.by_row.first()?.len();
            return self.lookup.find(&format!("{text:0>width$}"));
        }
        let number: usize = text.parse().ok()?;
        (1..=self.by_row.len()).contains(&number).then(|| number - 1)
    }

    /// Finds a row by its id or its number, or gives an error in `field`.
    pub fn require(&self, field: &str, text: &str) -> Result<usize, InputError> {
        self.find(text).ok_or_else(|| {
            let message = format!("there is no test {}; {}", quoted(text), self.describe());
            InputError::invalid(field, message)
        })
    }

    /// Tells the user which ids there are.
    pub fn describe(&self) -> String {
        let tests = counted(self.by_row.len() as u64, "test");
        match (self.by_row.first(), self.by_row.last()) {
            (Some(first), Some(last)) => {
                format!("the suite has {tests}, from {} to {}", quoted(first), quoted(last))
            }
            _ => format!("the suite has {tests}"),
        }
    }
}

/// Finds ids in names. An id counts only as a word of its own, as in `row_t001` or `testT001`.
pub(crate) struct IdFinder<'a> {
    pub ids: &'a RowIds<'a>,
    /// The row of each id, which is there both as it is and as pytest's reports spell it.
    row_by_id: HashMap<String, usize>,
    /// The row of each id in lower case, or `None` if that would name two rows.
    row_by_lower_case_id: HashMap<String, Option<usize>>,
    /// The lengths of the ids, in bytes.
    id_lengths: BTreeSet<usize>,
}

/// An id that was found in a name.
struct Mention {
    row: usize,
    bytes: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Matching {
    /// The id has its exact spelling, and no letter or digit touches it.
    Strict,
    /// The id may be in another case, and a change of case may bound it, as in `testT001Works`.
    Loose,
}

impl Matching {
    fn starts_word(self, previous: char, first: char) -> bool {
        !previous.is_alphanumeric()
            || self == Self::Loose && previous.is_lowercase() && first.is_uppercase()
    }

    /// Whether a word can end before the text `rest`.
    fn ends_word(self, rest: &str) -> bool {
        let mut characters = rest.chars();
        let Some(next) = characters.next() else { return true };
        let is_capitalised =
            next.is_uppercase() && characters.next().is_some_and(char::is_lowercase);
        !next.is_alphanumeric() || self == Self::Loose && is_capitalised
    }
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
        let escaped_ids = ids.by_row.iter().map(|id| as_pytest_writes(id)).zip(0..);
        let plain_ids = ids.by_row.iter().cloned().zip(0..);
        // The plain ids come last, so that they win over an escaped id with the same spelling.
        let row_by_id: HashMap<String, usize> = escaped_ids.chain(plain_ids).collect();

        let mut row_by_lower_case_id = HashMap::new();
        for (id, &row) in &row_by_id {
            let known_row = row_by_lower_case_id.entry(id.to_lowercase()).or_insert(Some(row));
            if *known_row != Some(row) {
                *known_row = None;
            }
        }
        let id_lengths =
            row_by_id.keys().map(String::len).filter(|&length| length <= ID_BYTES).collect();
        Self { ids, row_by_id, row_by_lower_case_id, id_lengths }
    }

    /// The row that a name is about, and the part of the name before its id or its parameters. Of
    /// several ids, one in the brackets that hold a test's parameters counts.
    pub fn find<'n>(&self, name: &'n str) -> Result<Option<(usize, &'n str)>, String> {
        let mut mentions = self.find_all(name, Matching::Strict);
        if mentions.is_empty() {
            mentions = self.find_all(name, Matching::Loose);
        }
        let bracket = name.find('[').unwrap_or(0);
        let is_in_brackets = |mention: &Mention| mention.bytes.start >= bracket;
        if mentions.iter().any(is_in_brackets) {
            mentions.retain(is_in_brackets);
        }

        let Some(first) = mentions.first() else { return Ok(None) };
        if mentions.iter().any(|mention| mention.row != first.row) {
            let ids =
                mentions.iter().map(|mention| quoted(&self.ids.by_row[mention.row])).collect();
            return Err(format!("the test {} names several rows: {}", quoted(name), listed(ids)));
        }
        // What stands beside an id in brackets is usually that row's values.
        let prefix_end =
            if bracket > 0 { bracket.min(first.bytes.start) } else { first.bytes.start };
        Ok(Some((first.row, &name[..prefix_end])))
    }

    /// The ids in a name, from left to right and without overlaps.
    fn find_all(&self, name: &str, matching: Matching) -> Vec<Mention> {
        let mut mentions = Vec::new();
        let mut earliest_start = name.len().saturating_sub(NAME_BYTES);
        let mut previous = ' ';
        for (start, character) in name.char_indices() {
            if start >= earliest_start
                && matching.starts_word(previous, character)
                && let Some(mention) = self.longest_id_at(name, start, matching)
            {
                earliest_start = mention.bytes.end;
                mentions.push(mention);
            }
            previous = character;
        }
        mentions
    }

    fn longest_id_at(&self, name: &str, start: usize, matching: Matching) -> Option<Mention> {
        for &length in self.id_lengths.iter().rev() {
            let Some((word, rest)) = name[start..].split_at_checked(length) else { continue };
            if !matching.ends_word(rest) {
                continue;
            }
            let row = match matching {
                Matching::Strict => self.row_by_id.get(word).copied(),
                Matching::Loose => {
                    self.row_by_lower_case_id.get(&word.to_lowercase()).copied().flatten()
                }
            };
            if let Some(row) = row {
                return Some(Mention { row, bytes: start..start + length });
            }
        }
        None
    }
}
