//! Outcomes as they are handed in, from Rust, JSON, a query or flags, before any is read.

use std::borrow::Cow;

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
/// The places of the three lists in `LISTS`.
const FAILED: usize = 0;
const PASSED: usize = 1;
const UNKNOWN: usize = 2;

const OTHERS_PASSED: &str = "others_passed";
/// The members that a JSON object of outcomes may have.
pub(in crate::formats) const MEMBERS: [&str; 6] =
    ["failed", "passed", "unknown", "outcomes", "tests", OTHERS_PASSED];

/// The most reports and tables in the JSON member `outcomes`.
const MOST_TEXTS: usize = 2_000;

#[derive(Debug, Clone)]
pub(super) struct File {
    /// The name that messages use, which may be empty.
    pub name: String,
    /// `None` for a file of a folder whose kind holds no report, so that it was not read.
    pub bytes: Option<Vec<u8>>,
    /// A file that was found in a folder counts only if it is a report, and is never read as a table.
    pub from_folder: bool,
}

impl File {
    /// Its text, if it is a JSON object of ours, and not a runner's report.
    fn json_of_outcomes(&self) -> Option<Cow<'_, str>> {
        let bytes = self.bytes.as_deref()?;
        if self.from_folder || is_workbook(bytes) {
            return None;
        }
        let text = decode(bytes, &mut Vec::new()).ok()?;
        (json::is_object(&text) && !is_json_report(&text)).then_some(text)
    }
}

/// What happened when a suite was run.
///
/// With only [`failed`](Self::failed) and [`unknown`](Self::unknown), all other tests passed.
/// Otherwise a test that nothing mentions has no outcome.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct TestResults {
    /// The lists of ids, in the order of `LISTS`. One that was not given is `None`.
    pub(super) lists: [Option<Vec<String>>; 3],
    pub(super) files: Vec<File>,
    /// The files of tests that were run beside the suite, each after its name, which may be empty.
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
        self.listing(FAILED, ids)
    }

    /// Adds the ids of tests that passed.
    pub fn passed(self, ids: impl IntoIterator<Item = impl ToString>) -> Self {
        self.listing(PASSED, ids)
    }

    /// Adds the ids of tests that were not run, or whose outcome is in doubt.
    pub fn unknown(self, ids: impl IntoIterator<Item = impl ToString>) -> Self {
        self.listing(UNKNOWN, ids)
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

    /// Takes the members that tell of outcomes out of a JSON object.
    pub(in crate::formats) fn take_from(&mut self, object: &mut Object) -> Result<(), InputError> {
        for ((field, _), list) in LISTS.iter().zip(&mut self.lists) {
            if let Some(ids) = object.take(field) {
                let ids: Vec<Level> = json::read(field, "a list of ids, such as [\"t003\"]", ids)?;
                list.get_or_insert_default().extend(ids.into_iter().map(|id| id.text));
            }
        }
        if let Some(outcomes) = object.take("outcomes") {
            for text in outcome_texts(outcomes)? {
                let bytes = Some(text.into_bytes());
                self.files.push(File { name: String::new(), bytes, from_folder: false });
            }
        }
        if let Some(value) = object.take(OTHERS_PASSED) {
            self.others_passed = json::read(OTHERS_PASSED, "true or false", value)?;
        }
        for field in ["tests", "next_tests"] {
            let Some(tests) = object.take(field) else { continue };
            // A string holds a table. Anything else is the tests themselves, in JSON.
            let text: String =
                serde_json::from_str(tests.get()).unwrap_or_else(|_| tests.get().to_owned());
            self.tests.push((String::new(), text.into_bytes()));
        }
        Ok(())
    }

    /// Replaces each file that is a JSON object of outcomes by what it holds. The members that do not
    /// tell of outcomes go to `take_rest`.
    pub(in crate::formats) fn open_json(
        &mut self,
        mut take_rest: impl FnMut(Object) -> Result<(), InputError>,
    ) -> Result<(), InputError> {
        for file in std::mem::take(&mut self.files) {
            let Some(text) = file.json_of_outcomes() else {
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
        self.files.is_empty() && self.lists[PASSED].is_none()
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
            if texts.len() > MOST_TEXTS {
                let message =
                    format!("`outcomes` has more than the limit of {MOST_TEXTS} texts; join some");
                return Err(InputError::too_large("outcomes", MOST_TEXTS as u64, message));
            }
            Ok(texts)
        }
        Some(b'{') if is_json_report(outcomes.get()) => Ok(vec![outcomes.get().to_owned()]),
        Some(b'{') => Ok(vec![as_table(&json::read("outcomes", EXPECTED, outcomes)?)?]),
        _ => Ok(vec![json::read("outcomes", EXPECTED, outcomes)?]),
    }
}

/// Turns an object such as `{"t001": "pass"}` into a table in CSV.
fn as_table(outcomes_by_id: &Object) -> Result<String, InputError> {
    let mut lines = vec!["test_id,outcome\n".to_owned()];
    for (id, value) in &outcomes_by_id.0 {
        let word = value.get().trim_matches('"');
        if column::word(word).is_none() {
            let message = format!(
                "the outcome of {} must be \"pass\", \"fail\" or \"skip\", not {}",
                quoted(id),
                excerpt(value.get())
            );
            return Err(InputError::invalid("outcomes", message));
        }
        lines.push(format!("\"{}\",{word}\n", id.replace('"', "\"\"")));
    }
    Ok(lines.concat())
}
