//! Reads which tests passed and which failed: from lists of ids, tables and JUnit XML.
//!
//! In `formats`, it may import `suites` and `text`.

mod column;
mod file_names;
mod given;
mod junit;
mod tally;

pub use given::TestResults;

use crate::diagnose::{Mark, Run};
use crate::error::{Flaw, InputError};
use crate::formats::suites::{
    GivenSuite, IdFinder, KeyedTable, NO_MODEL, RowIds, SuiteTable, read_rows,
};
use crate::formats::text::{Cells, decode, is_xml};
use crate::model::{ID_COLUMN, Kind, Request, Spec, Suite, continued_ids};
use crate::words::quoted;
use file_names::within;
use given::LISTS;
use tally::{Tally, TestName};

/// A suite with its outcomes, and what to assume of the faults.
pub(crate) fn read_run(
    given: GivenSuite,
    results: &TestResults,
    request: &Request,
) -> Result<(Spec, Run), InputError> {
    let (mut results, mut request) = (results.clone(), request.clone());
    results.open_json(&mut request)?;
    let (mut inline, mut promised) = (None, None);
    let (mut tests, reading) = match given {
        GivenSuite::Bytes(bytes) => {
            let mut table = SuiteTable::read(bytes, &mut request, Cells::All, |object| {
                results.take_from(object)
            })?;
            inline = take_outcomes(&mut table, results.is_empty(), &mut request.warnings)?;
            table.into_suite(&mut request)?
        }
        GivenSuite::Stored(suite, own) => {
            promised = Some(own).filter(|own| own.kind == Some(Kind::Locating));
            GivenSuite::restore(suite, own, &mut request)?
        }
    };
    if results.is_empty() && inline.is_none() {
        return Err(no_outcomes());
    }
    let separation_given =
        request.separation.is_some() && request.kind.is_none_or(|kind| kind == Kind::Locating);
    let verified = promised.is_some_and(|own| {
        request.strength <= own.strength
            && request.faults <= own.faults
            && request.separation <= own.separation
    });
    let mut spec = Spec::for_model(&request.kind(Kind::Locating), reading)?;
    for warning in spec.warnings.iter_mut().filter(|warning| *warning == NO_MODEL) {
        *warning = "no model was given, so no constraint is known, and a next test may be one that cannot be run".to_owned();
    }

    let own_rows = tests.row_count();
    for (name, bytes) in &results.tests {
        within("tests", name, &mut spec.warnings, |warnings| {
            add_tests(&mut tests, bytes, warnings)
        })?;
    }
    let marks = read_marks(&tests, &results, inline, &mut spec.warnings)?;
    Ok((spec, Run { tests, own_rows, marks, separation_given, verified }))
}

/// Takes a column of outcomes out of a suite. Unless one is `needed`, its header must leave no doubt.
fn take_outcomes(
    table: &mut SuiteTable,
    needed: bool,
    warnings: &mut Vec<String>,
) -> Result<Option<Vec<Mark>>, InputError> {
    let mut columns = table.other_columns();
    if !needed || columns.iter().any(|(_, name)| column::surely_names_outcomes(name)) {
        columns.retain(|(_, name)| column::surely_names_outcomes(name));
    }
    let (column, marks) = match column::read_column(&columns, table.tests.iter()) {
        Ok(found) => found,
        Err(error) if needed && error.line.is_some() => return Err(error.in_field("suite")),
        Err(_) => return Ok(None),
    };
    let name = &table.header.cells[column];
    if !needed || !column::surely_names_outcomes(name) {
        warnings.push(format!("the suite's column {} was read as outcomes", quoted(name)));
    }
    table.take_column(column);
    Ok(Some(marks))
}

fn no_outcomes() -> InputError {
    InputError::invalid(
        "failed",
        "the outcomes are missing: give the ids that `failed`, a table of outcomes, or a JUnit report",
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
    if text.starts_with(ID_COLUMN) && !text.trim().contains('\n') {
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

fn read_marks(
    tests: &Suite,
    results: &TestResults,
    inline: Option<Vec<Mark>>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Mark>, InputError> {
    let all_ids: Vec<String> = tests.test_ids().collect();
    let ids = RowIds::new(&all_ids)?;
    let (finder, mut tally) = (IdFinder::new(&ids), Tally::default());
    inline
        .iter()
        .flatten()
        .enumerate()
        .for_each(|(row, &mark)| tally.add(row, TestName::default(), mark));
    for (name, bytes) in &results.files {
        within("outcomes", name, warnings, |warnings| {
            let text = decode(bytes, warnings)?;
            if is_xml(&text) {
                return junit::read(&text, &finder, &mut tally, warnings);
            }
            if text.starts_with(['[', '-']) || text.starts_with("failed=") {
                let message = "expected JUnit XML, a table, or JSON such as {\"failed\": [\"t003\"]}; send a file with curl --data-binary";
                return Err(InputError::new(Flaw::Malformed, message).in_field("outcomes"));
            }
            let table =
                KeyedTable::read(&text, (tests, &finder), column::starts_with_outcome, warnings)?;
            let columns: Vec<(usize, &str)> =
                table.names.iter().map(String::as_str).enumerate().collect();
            let (_, marks) =
                column::read_column(&columns, table.records.iter().map(|(_, record)| record))?;
            table
                .records
                .iter()
                .zip(marks)
                .for_each(|((row, _), mark)| tally.add(*row, TestName::default(), mark));
            Ok(())
        })?;
    }

    let mut marks = tally.into_marks(&all_ids, warnings);
    if results.files.is_empty() && inline.is_none() && results.lists[1].is_none() {
        marks.fill(Mark::Passed);
    }
    let mut listed_in = vec![None; marks.len()];
    for (&(field, mark), list) in LISTS.iter().zip(&results.lists) {
        for id in list.iter().flatten() {
            let row = ids.require(field, id)?;
            if let Some(other) = listed_in[row].replace(field).filter(|other| *other != field) {
                return Err(InputError::invalid(
                    field,
                    format!("{} is in both `{other}` and `{field}`", quoted(id)),
                ));
            }
            marks[row] = mark;
        }
    }
    Ok(marks)
}
