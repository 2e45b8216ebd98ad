//! Reads which tests passed and which failed: from lists of ids, tables and runners' reports.
//!
//! In `formats`, it may import `suites` and `text`.

mod cases;
mod column;
mod file_names;
mod files;
mod given;
mod runners;

pub(super) use given::MEMBERS;
pub use given::TestResults;

use crate::diagnose::TestedSuite;
use crate::error::InputError;
use crate::formats::suites::{GivenSuite, IdFinder, NO_MODEL, RowIds, SuiteTable, read_rows};
use crate::formats::text::{Cells, decode};
use crate::hunt::{Attempt, TestOutcome, join_attempts};
use crate::model::{ID_COLUMN, Kind, Reading, Request, Spec, Suite, continued_ids};
use crate::words::{listed, quoted};
use file_names::within;
use given::LISTS;

/// What some reports, tables and lists say about the rows of a suite.
pub(super) struct Attempts {
    /// For each row, the attempts at it. There are none if nothing mentions the row.
    pub by_row: Vec<Vec<Attempt>>,
    /// The failures that count for no row, each as a clause.
    pub uncounted: Vec<String>,
}

/// A suite that was handed in, with its column of outcomes if it had one.
pub(super) struct GivenTests {
    pub suite: Suite,
    pub reading: Reading,
    pub inline: Option<Vec<Option<TestOutcome>>>,
}

/// Reads a suite, and what stands beside it into `results` and `request`. If outcomes are `needed`
/// and nothing else gives any, a column may hold them under any name.
pub(super) fn read_tests(
    given: GivenSuite,
    results: &mut TestResults,
    request: &mut Request,
    needed: bool,
) -> Result<GivenTests, InputError> {
    results.open_json(|rest| request.set_members_beside(rest, &MEMBERS))?;
    let mut inline = None;
    let (suite, reading) = match given {
        GivenSuite::Bytes(bytes) => {
            let mut table =
                SuiteTable::read(bytes, request, Cells::All, |object| results.take_from(object))?;
            let needed = needed && results.is_empty();
            inline = take_outcomes(&mut table, needed, &mut request.warnings)?;
            table.into_suite(request)?
        }
        GivenSuite::Stored(suite, own) => GivenSuite::restore(suite, own, request)?,
    };
    Ok(GivenTests { suite, reading, inline })
}

/// A suite with its outcomes, and what to assume of the faults.
pub(crate) fn read_tested_suite(
    given: GivenSuite,
    results: &TestResults,
    request: &Request,
) -> Result<(Spec, TestedSuite), InputError> {
    let (mut results, mut request) = (results.clone(), request.clone());
    let GivenTests { suite: mut tests, reading, inline } =
        read_tests(given, &mut results, &mut request, true)?;
    if results.is_empty() && inline.is_none() {
        return Err(no_outcomes());
    }
    let promised = match given {
        GivenSuite::Stored(_, own) if own.kind == Some(Kind::Locating) => Some(own),
        _ => None,
    };
    let separation_given =
        request.separation.is_some() && request.kind.is_none_or(|kind| kind == Kind::Locating);
    let verified = promised.is_some_and(|own| {
        request.strength <= own.strength
            && request.faults <= own.faults
            && request.separation <= own.separation
    });
    let is_capped = request.max_rows.is_some();
    let mut spec = Spec::for_model(&request.kind(Kind::Locating), reading)?;
    // A stored suite may come from a release that applied neither groups nor invalid values.
    let is_plain = !spec.model.shape().has_groups() && !spec.model.has_invalid_levels();
    let verified = verified && is_plain && !is_capped;
    let suite_rows = tests.row_count();
    let Attempts { by_row: attempts, uncounted } =
        read_whole_run(&mut tests, &results, inline, &mut spec.warnings)?;
    Ok((spec, TestedSuite { tests, suite_rows, attempts, uncounted, separation_given, verified }))
}

/// The outcomes of a suite that was run as a whole, so that a list of its failures says it all.
/// The suite gains the tests that were run beside it.
pub(super) fn read_whole_run(
    tests: &mut Suite,
    results: &TestResults,
    inline: Option<Vec<Option<TestOutcome>>>,
    warnings: &mut Vec<String>,
) -> Result<Attempts, InputError> {
    for warning in warnings.iter_mut().filter(|warning| *warning == NO_MODEL) {
        *warning = "no model was given, so no constraint is known, and a next test may be one that cannot be run".to_owned();
    }
    add_all_tests(tests, results, warnings)?;
    let lists_all_failures = !results.is_empty() && results.names_no_pass() && inline.is_none();
    let mut attempts = read_attempts(tests, results, inline, warnings)?;
    if results.others_passed || lists_all_failures {
        for unmentioned in attempts.by_row.iter_mut().filter(|of_row| of_row.is_empty()) {
            unmentioned.push(Attempt::pass());
        }
    }
    Ok(attempts)
}

pub(super) fn add_all_tests(
    suite: &mut Suite,
    results: &TestResults,
    warnings: &mut Vec<String>,
) -> Result<(), InputError> {
    results.tests.iter().try_for_each(|(name, bytes)| {
        within("tests", name, warnings, |warnings| add_tests(suite, bytes, warnings))
    })
}

/// Takes a column of outcomes out of a suite. Unless one is `needed`, its header must leave no doubt.
fn take_outcomes(
    table: &mut SuiteTable,
    needed: bool,
    warnings: &mut Vec<String>,
) -> Result<Option<Vec<Option<TestOutcome>>>, InputError> {
    let mut columns = table.other_columns();
    if !needed || columns.iter().any(|(_, name)| column::surely_names_outcomes(name)) {
        columns.retain(|(_, name)| column::surely_names_outcomes(name));
    }
    let (column, marks) = match column::read_column(&columns, table.tests.iter()) {
        Ok(found) => found,
        Err(error) if needed && error.line.is_some() => return Err(error.in_field("suite")),
        Err(_) => return Ok(None),
    };
    let name = &table.header.cells[column].text;
    if !needed || !column::surely_names_outcomes(name) {
        warnings.push(format!("the suite's column {} was read as outcomes", quoted(name)));
    }
    table.take_column(column);
    Ok(Some(marks))
}

pub(super) fn no_outcomes() -> InputError {
    InputError::invalid(
        "failed",
        "the outcomes are missing: name the tests that `failed`, fill in a column with pass and fail, or give a test runner's report",
    )
}

/// Appends tests to a suite. One that it has already, under the same id, is a test that was run again.
fn add_tests(
    suite: &mut Suite,
    bytes: &[u8],
    warnings: &mut Vec<String>,
) -> Result<(), InputError> {
    let text = decode(bytes, warnings)?;
    // An answer with no next tests is written as a header alone.
    if text.trim_start_matches('"').starts_with(ID_COLUMN) && !text.trim().contains('\n') {
        return Ok(());
    }
    let added = read_rows(&text, &suite.model, Cells::All, warnings)?;
    let known: Vec<String> = suite.test_ids().collect();
    let (rows, mut ids) =
        (RowIds::new(&known)?, known.iter().map(|id| Some(id.as_str())).collect::<Vec<_>>());
    for test in &added.0 {
        let whole = suite.model.widen_row(test.cells.iter().flatten().copied());
        match test.id.as_deref().and_then(|id| rows.find(id).filter(|&row| known[row] == id)) {
            Some(row) if suite.rows.row(row) == whole => {}
            Some(row) => {
                return Err(InputError::invalid(
                    "tests",
                    format!("the id {} belongs to another test", quoted(&known[row])),
                ));
            }
            None => {
                suite.rows.push(whole);
                ids.push(test.id.as_deref());
            }
        }
    }
    suite.ids = Some(continued_ids(&ids, ids.len()));
    Ok(())
}

/// Reads every file and list of `results`. `inline` has the outcomes that stood in the suite itself.
pub(super) fn read_attempts(
    tests: &Suite,
    results: &TestResults,
    inline: Option<Vec<Option<TestOutcome>>>,
    warnings: &mut Vec<String>,
) -> Result<Attempts, InputError> {
    let all_ids: Vec<String> = tests.test_ids().collect();
    let ids = RowIds::new(&all_ids)?;
    let finder = IdFinder::new(&ids);
    let mut by_row = vec![Vec::new(); all_ids.len()];
    for (of_row, outcome) in by_row.iter_mut().zip(inline.into_iter().flatten()) {
        of_row.extend(outcome.map(Attempt::new));
    }
    let uncounted =
        files::Reader::new(tests, &finder, &mut by_row).read(&results.files, warnings)?;
    warn_of_unclear_rows(&by_row, &all_ids, warnings);

    let mut listed_in = vec![None; by_row.len()];
    for ((field, outcome), list) in LISTS.into_iter().zip(&results.lists) {
        for id in list.iter().flatten() {
            let row = ids.require(field, id)?;
            match listed_in[row].replace(field) {
                None => overrule(&mut by_row[row], outcome),
                Some(other) if other == field => {}
                Some(other) => {
                    let message = format!("{} is in both `{other}` and `{field}`", quoted(id));
                    return Err(InputError::invalid(field, message));
                }
            }
        }
    }
    Ok(Attempts { by_row, uncounted })
}

/// An id that the user lists beside a report overrules that report. What it said is kept as withdrawn.
fn overrule(attempts: &mut Vec<Attempt>, outcome: TestOutcome) {
    for attempt in attempts.iter_mut().filter(|attempt| attempt.outcome != outcome) {
        attempt.withdrawn_by = Some(String::new());
    }
    attempts.push(Attempt::new(outcome));
}

fn warn_of_unclear_rows(by_row: &[Vec<Attempt>], ids: &[String], warnings: &mut Vec<String>) {
    let mut flaky = Vec::new();
    let mut incomplete = Vec::new();
    for (joined, id) in join_attempts(by_row.iter().map(|of_row| of_row.iter())).iter().zip(ids) {
        if joined.outcome == Some(TestOutcome::Flaky) {
            flaky.push(id.clone());
        } else if joined.is_incomplete {
            incomplete.push(id.clone());
        }
    }
    if !flaky.is_empty() {
        let rows = listed(flaky);
        warnings.push(format!("these rows both passed and failed, so they are flaky: {rows}"));
    }
    if !incomplete.is_empty() {
        warnings.push(format!(
            "these rows lack a test function that fails on other rows, so their outcome is unknown: {}",
            listed(incomplete)
        ));
    }
}
