//! Reads the Common Test Report Format, which is JSON.

use serde::Deserialize;
use serde_json::Value;

use super::report::{Case, Claims, Report, Status, status_of};
use crate::error::{Flaw, InputError};
use crate::formats::text::json::{self, Object};

#[derive(Deserialize)]
struct Document {
    results: Results,
}

#[derive(Deserialize)]
struct Results {
    tests: Vec<Test>,
    summary: Option<Summary>,
}

#[derive(Deserialize)]
struct Summary {
    failed: Option<u64>,
}

#[derive(Deserialize)]
struct Test {
    name: String,
    status: String,
    /// A string in early versions, and then a list of them.
    #[serde(default)]
    suite: Value,
    message: Option<String>,
    flaky: Option<bool>,
    retries: Option<u64>,
}

pub(super) fn is_ctrf(text: &str) -> bool {
    if !json::is_object(text) {
        return false;
    }
    match Object::parse(text) {
        Ok(object) => object.has("results"),
        // A report that is cut short is known by its start.
        Err(_) => text[..text.floor_char_boundary(500)].contains("\"results\""),
    }
}

pub(super) fn read(text: &str) -> Result<Report, InputError> {
    // Broken JSON gets the usual error, with its line.
    Object::parse(text)?;
    let Document { results } = serde_json::from_str(text).map_err(|error| {
        InputError::new(Flaw::Malformed, format!("not a valid CTRF report: {error}"))
    })?;
    let mut report = Report::default();
    for test in results.tests {
        let status = match status_of(&test.status, test.message.as_deref().unwrap_or_default()) {
            Status::Passed if test.flaky.unwrap_or(test.retries > Some(0)) => Status::Flaky,
            status => status,
        };
        let suites = test.suite.as_array().map_or(std::slice::from_ref(&test.suite), Vec::as_slice);
        let class = suites.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(" > ");
        report.add(1, Case::new(&test.name, &class, status), 0);
    }
    let failures = results.summary.and_then(|summary| summary.failed).unwrap_or(0);
    report.end_suite(0, "", Claims { failures, ..Claims::default() });
    Ok(report)
}
