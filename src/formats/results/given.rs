//! Outcomes as they are handed in, from Rust, JSON, a query or flags, before any is read.

use serde_json::value::RawValue;

use super::column;
use super::file_names::within;
use crate::diagnose::Mark;
use crate::error::InputError;
use crate::formats::text::decode;
use crate::formats::text::json::{self, Object};
use crate::model::{Level, Request};
use crate::words::{excerpt, quoted};

/// The fields that list ids, and what each says of them.
pub(super) const LISTS: [(&str, Mark); 3] =
    [("failed", Mark::Failed), ("passed", Mark::Passed), ("unknown", Mark::Unknown)];

/// The most reports and tables in the JSON member `outcomes`.
const MOST_TEXTS: usize = 2_000;

/// What happened when a suite was run.
///
/// With only [`failed`](Self::failed) and [`unknown`](Self::unknown), all other tests passed.
/// Otherwise a test that nothing mentions has no outcome.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct TestResults {
    /// In the order of `LISTS`.
    pub(super) lists: [Option<Vec<String>>; 3],
    /// Each after its name, which may be empty.
    pub(super) files: Vec<(String, Vec<u8>)>,
    pub(super) tests: Vec<(String, Vec<u8>)>,
}

impl TestResults {
    /// No outcomes yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the ids of tests that failed.
    pub fn failed(self, ids: impl IntoIterator<Item = impl ToString>) -> Self {
        self.listing(0, ids)
    }

    /// Adds the ids of tests that passed.
    pub fn passed(self, ids: impl IntoIterator<Item = impl ToString>) -> Self {
        self.listing(1, ids)
    }

    /// Adds the ids of tests that were not run, or whose outcome is in doubt.
    pub fn unknown(self, ids: impl IntoIterator<Item = impl ToString>) -> Self {
        self.listing(2, ids)
    }

    /// Adds a JUnit XML report, a table of outcomes, or the JSON that `POST /jobs/{id}/locate` takes.
    pub fn file(self, bytes: impl Into<Vec<u8>>) -> Self {
        self.named_file(String::new(), bytes.into())
    }

    /// Adds tests that were run beside the suite's own, as a table or in JSON.
    pub fn tests(self, bytes: impl Into<Vec<u8>>) -> Self {
        self.named_tests(String::new(), bytes.into())
    }

    pub(crate) fn named_file(mut self, name: String, bytes: Vec<u8>) -> Self {
        self.files.push((name, bytes));
        self
    }

    pub(crate) fn named_tests(mut self, name: String, bytes: Vec<u8>) -> Self {
        self.tests.push((name, bytes));
        self
    }

    fn listing(mut self, list: usize, ids: impl IntoIterator<Item = impl ToString>) -> Self {
        self.lists[list].get_or_insert_default().extend(ids.into_iter().map(|id| id.to_string()));
        self
    }

    /// Adds to a list from text with commas between the ids. Returns whether `field` names a list.
    pub(crate) fn set_text(&mut self, field: &str, text: &str) -> bool {
        let Some(list) = LISTS.iter().position(|(name, _)| *name == field) else { return false };
        let ids = text.split(',').map(str::trim).filter(|id| !id.is_empty());
        self.lists[list].get_or_insert_default().extend(ids.map(str::to_owned));
        true
    }

    /// Takes its own members out of a JSON object.
    pub(super) fn take_from(&mut self, object: &mut Object) -> Result<(), InputError> {
        for ((field, _), list) in LISTS.iter().zip(&mut self.lists) {
            if let Some(ids) = object.take(field) {
                let ids: Vec<Level> = json::read(field, "a list of ids, such as [\"t003\"]", ids)?;
                list.get_or_insert_default().extend(ids.into_iter().map(|id| id.text));
            }
        }
        if let Some(outcomes) = object.take("outcomes") {
            self.files.extend(
                outcome_texts(outcomes)?.into_iter().map(|text| (String::new(), text.into_bytes())),
            );
        }
        for field in ["tests", "next_tests"] {
            let text = |tests: &RawValue| {
                serde_json::from_str(tests.get()).unwrap_or_else(|_| tests.get().to_owned())
            };
            self.tests
                .extend(object.take(field).map(|tests| (String::new(), text(tests).into_bytes())));
        }
        Ok(())
    }

    /// Takes in the files that are JSON, whose other members join `request`.
    pub(super) fn open_json(&mut self, request: &mut Request) -> Result<(), InputError> {
        for (name, bytes) in std::mem::take(&mut self.files) {
            within("outcomes", &name, &mut Vec::new(), |warnings| {
                let text = decode(&bytes, warnings)?;
                if !json::is_object(&text) {
                    self.files.push((name.clone(), bytes.clone()));
                    return Ok(());
                }
                let mut object = Object::parse(&text)?;
                self.take_from(&mut object)?;
                request.set_members_beside(
                    object,
                    &["failed", "passed", "unknown", "outcomes", "tests"],
                )
            })?;
        }
        Ok(())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.files.is_empty() && self.lists.iter().all(Option::is_none)
    }
}

/// `outcomes` is a report or a table, a list of them, or an object with each id's outcome.
fn outcome_texts(outcomes: &RawValue) -> Result<Vec<String>, InputError> {
    const EXPECTED: &str = "a report or a table as a string, a list of those, or an object such as {\"t001\": \"pass\"}";
    match outcomes.get().bytes().next() {
        Some(b'[') => {
            let texts: Vec<String> = json::read("outcomes", EXPECTED, outcomes)?;
            let message =
                format!("`outcomes` has more than the limit of {MOST_TEXTS} texts; join some");
            if texts.len() > MOST_TEXTS {
                Err(InputError::too_large("outcomes", MOST_TEXTS as u64, message))
            } else {
                Ok(texts)
            }
        }
        Some(b'{') => {
            let line = |(id, value): (String, &RawValue)| {
                let word = value.get().trim_matches('"');
                let message = || {
                    format!(
                        "the outcome of {} must be \"pass\", \"fail\" or \"skip\", not {}",
                        quoted(&id),
                        excerpt(value.get())
                    )
                };
                column::word(word).ok_or_else(|| InputError::invalid("outcomes", message()))?;
                Ok(format!("\"{}\",{word}\n", id.replace('"', "\"\"")))
            };
            let members = json::read::<Object>("outcomes", EXPECTED, outcomes)?.0;
            let lines: String = members.into_iter().map(line).collect::<Result<_, InputError>>()?;
            Ok(vec![format!("test_id,outcome\n{lines}")])
        }
        _ => Ok(vec![json::read("outcomes", EXPECTED, outcomes)?]),
    }
}
