//! Outcomes in JUnit XML, whose test names contain the ids.

use std::collections::{BTreeSet, HashMap};

use super::tally::Tally;
use crate::diagnose::Mark;
use crate::error::InputError;
use crate::formats::ids::RowIds;
use crate::formats::xml::{Node, walk};
use crate::words::{counted, listed, quoted};

/// Only this much of the end of a name is searched.
const NAME_BYTES: usize = 4_000;
/// Values of a case's `status` or `result` that say that it did not run.
const NOT_RUN: [&str; 5] = ["notrun", "skipped", "disabled", "suppressed", "ignored"];

/// Finds ids in names. An id counts only where no letter or digit touches it.
pub(super) struct IdFinder<'a> {
    ids: &'a RowIds<'a>,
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
        Self { ids, lengths: rows.keys().map(String::len).collect(), rows }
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

    /// The row that a name is about, and the name without its id. Of several ids, one in the
    /// brackets that hold a test's parameters counts.
    fn find(&self, name: &str) -> Result<Option<(usize, String)>, String> {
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
        // What follows an id in brackets is usually that row's values.
        Ok(Some((
            *row,
            name[..if bracket > 0 { bracket.min(place.start) } else { place.start }].to_owned(),
        )))
    }
}

/// Adds the cases of one report, or of several written one after the other.
pub(super) fn read(
    text: &str,
    finder: &IdFinder,
    tally: &mut Tally,
    warnings: &mut Vec<String>,
) -> Result<(), InputError> {
    let (mut inner, mut matched, mut errors) = (None, 0, 0);
    let mut strangers = Vec::new();
    walk(text, |path, node: &Node| {
        match path {
            [.., "testcase", "failure"] => inner = Some(Mark::Failed),
            [.., "testcase", "error"] => (inner, errors) = (Some(Mark::Failed), errors + 1),
            [.., "testcase", "skipped" | "flakyfailure" | "flakyerror"] => {
                inner = inner.or(Some(Mark::Unknown))
            }
            [.., "testcase"] => {
                let [name, class] =
                    ["name", "classname"].map(|key| node.attribute(key).unwrap_or_default());
                let said = ["status", "result"]
                    .map(|key| node.attribute(key).unwrap_or_default().to_lowercase());
                let mark = inner.take().unwrap_or(match &said {
                    said if said.iter().any(|word| word.starts_with("fail")) => Mark::Failed,
                    said if said.iter().any(|word| NOT_RUN.contains(&word.as_str())) => {
                        Mark::Unknown
                    }
                    _ => Mark::Passed,
                });
                let find = |text| {
                    finder.find(text).map_err(|message| InputError::invalid("outcomes", message))
                };
                let found = match find(name)? {
                    Some((row, function)) => Some((row, format!("{class} {function}"))),
                    None => find(class)?.map(|(row, class)| (row, format!("{class} {name}"))),
                };
                match found {
                    Some((row, function)) => {
                        tally.add(row, function, mark);
                        matched += 1;
                    }
                    None => strangers.push(quoted(name)),
                }
            }
            _ => {}
        }
        Ok(())
    })?;

    let count = strangers.len() as u64;
    if matched == 0 {
        let found = if count == 0 {
            "it has no test cases".to_owned()
        } else {
            format!("its tests are {}", listed(strangers))
        };
        let message = format!(
            "no test in the report has a row's id in its name: {found}; {}",
            finder.ids.describe()
        );
        return Err(InputError::invalid("outcomes", message));
    }
    if count > 0 {
        warnings.push(format!(
            "ignored {} with no id of the suite: {}",
            counted(count, "test"),
            listed(strangers)
        ));
    }
    if errors > 0 {
        warnings.push(format!(
            "the report has {}; an error counts as a failure",
            counted(errors, "error")
        ));
    }
    Ok(())
}
