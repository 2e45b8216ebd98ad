//! Outcomes as they are handed in, from Rust, JSON, a query or flags, before any is read.

use serde_json::value::RawValue;

use super::column;
use super::file_names::within;
use super::runners::is_json_report;
use crate::error::InputError;
use crate::formats::text::json::{self, Object};
use crate::formats::text::{decode, flag, is_workbook};
use crate::hunt::TestOutcome;
use crate::model::Level;
use crate::words::{excerpt, quoted};

/// The fields that list ids, and what each says of them.
pub(super) const LISTS: [(&str, TestOutcome); 3] = [
    ("failed", TestOutcome::Fail),
    ("passed", TestOutcome::Pass),
    ("unknown", TestOutcome::Unknown),
];

const OTHERS_PASSED: &str = "others_passed";
/// The members that a JSON object of outcomes may have.
pub(in crate::formats) const MEMBERS: [&str; 6] =
    ["failed", "passed", "unknown", "outcomes", "tests", OTHERS_PASSED];

/// The most reports and tables in the JSON member `outcomes`.
const MOST_TEXTS: usize = 2_000;

#[derive(Debug, Clone)]
pub(super) struct File {
    /// It may be empty.
    pub name: String,
    /// `None` for a file of a folder whose kind holds no report, so that it was not read.
    pub bytes: Option<Vec<u8>>,
    /// Then it counts only if it is a report.
    pub from_folder: bool,
}

/// What happened when a suite was run.
///
/// With only [`failed`](Self::failed) and [`unknown`](Self::unknown), all other tests passed.
/// Otherwise a test that nothing mentions has no outcome.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct TestResults {
    /// In the order of `LISTS`.
    pub(super) lists: [Option<Vec<String>>; 3],
    pub(super) files: Vec<File>,
    /// Each after its name, which may be empty.
    pub(super) tests: Vec<(String, Vec<u8>)>,
    pub(in crate::formats) others_passed: bool,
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

    /// Whether a test that nothing mentions has passed, as with a table that lists only failures.
    pub fn others_passed(self, others_passed: bool) -> Self {
        Self { others_passed, ..self }
    }

    /// Adds a test runner's report, a table of outcomes, or the JSON that `POST /jobs/{id}/locate` takes.
    pub fn file(self, bytes: impl Into<Vec<u8>>) -> Self {
        self.named_file(String::new(), bytes.into())
    }

    /// Adds tests that were run beside the suite's own, as a table or in JSON.
    pub fn tests(self, bytes: impl Into<Vec<u8>>) -> Self {
        self.named_tests(String::new(), bytes.into())
    }

    pub(crate) fn named_file(mut self, name: String, bytes: Vec<u8>) -> Self {
        self.files.push(File { name, bytes: Some(bytes), from_folder: false });
        self
    }

    pub(crate) fn file_of_folder(mut self, name: String, bytes: Option<Vec<u8>>) -> Self {
        self.files.push(File { name, bytes, from_folder: true });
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

    /// Sets a field from text, which for a list has commas between the ids. Returns whether it is one
    /// of these fields.
    pub(crate) fn set_text(&mut self, field: &str, text: &str) -> Result<bool, InputError> {
        if field == OTHERS_PASSED {
            self.others_passed = flag(field, text)?;
            return Ok(true);
        }
        let Some(list) = LISTS.iter().position(|(name, _)| *name == field) else {
            return Ok(false);
        };
        let ids = text.split(',').map(str::trim).filter(|id| !id.is_empty());
        self.lists[list].get_or_insert_default().extend(ids.map(str::to_owned));
        Ok(true)
    }

    /// Takes its own members out of a JSON object.
    pub(in crate::formats) fn take_from(&mut self, object: &mut Object) -> Result<(), InputError> {
        for ((field, _), list) in LISTS.iter().zip(&mut self.lists) {
            if let Some(ids) = object.take(field) {
                let ids: Vec<Level> = json::read(field, "a list of ids, such as [\"t003\"]", ids)?;
                list.get_or_insert_default().extend(ids.into_iter().map(|id| id.text));
            }
        }
        if let Some(outcomes) = object.take("outcomes") {
            let file = |text: String| File {
                name: String::new(),
                bytes: Some(text.into()),
                from_folder: false,
            };
            self.files.extend(outcome_texts(outcomes)?.into_iter().map(file));
        }
        if let Some(value) = object.take(OTHERS_PASSED) {
            self.others_passed = json::read(OTHERS_PASSED, "true or false", value)?;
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

    /// Takes in the files that are JSON, whose other members go to `take_rest`.
    pub(in crate::formats) fn open_json(
        &mut self,
        mut take_rest: impl FnMut(Object) -> Result<(), InputError>,
    ) -> Result<(), InputError> {
        for file in std::mem::take(&mut self.files) {
            let bytes =
                file.bytes.as_deref().filter(|bytes| !file.from_folder && !is_workbook(bytes));
            let text = bytes.and_then(|bytes| decode(bytes, &mut Vec::new()).ok());
            let Some(text) = text.filter(|text| json::is_object(text) && !is_json_report(text))
            else {
                self.files.push(file);
                continue;
            };
            within("outcomes", &file.name, &mut Vec::new(), |_| {
                let mut object = Object::parse(&text)?;
                self.take_from(&mut object)?;
                take_rest(object)
            })?;
        }
        Ok(())
    }

    /// Whether it has no more than lists of the tests that did not pass.
    pub(in crate::formats) fn names_no_pass(&self) -> bool {
        self.files.is_empty() && self.lists[1].is_none()
    }

    pub(in crate::formats) fn is_empty(&self) -> bool {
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
        Some(b'{') if is_json_report(outcomes.get()) => Ok(vec![outcomes.get().to_owned()]),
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
