//! Outcomes in a column of a table.

use crate::error::InputError;
use crate::formats::text::{Record, plain_header};
use crate::hunt::TestOutcome;
use crate::words::{listed, quoted};

const PASSED: [&str; 11] = [
    "pass",
    "passed",
    "passes",
    "p",
    "ok",
    "success",
    "succeeded",
    "successful",
    "green",
    "✓",
    "✅",
];
const FAILED: [&str; 18] = [
    "fail",
    "failed",
    "fails",
    "failure",
    "f",
    "error",
    "errored",
    "ko",
    "nok",
    "not_ok",
    "red",
    "broken",
    "crash",
    "crashed",
    "timeout",
    "timed_out",
    "✗",
    "❌",
];
const SKIPPED: [&str; 2] = ["skip", "skipped"];
const FLAKY: [&str; 1] = ["flaky"];
const UNKNOWN: [&str; 13] = [
    "",
    "unknown",
    "na",
    "n/a",
    "?",
    "_",
    "not_run",
    "blocked",
    "pending",
    "cancelled",
    "canceled",
    "xfail",
    "null",
];
const PASSED_HEADERS: [&str; 7] =
    ["pass", "passed", "passes", "ok", "success", "succeeded", "successful"];
const FAILED_HEADERS: [&str; 6] = ["fail", "failed", "fails", "failure", "error", "errored"];
/// Headers that are hardly ever the name of a factor.
const SURE_HEADERS: [&str; 7] =
    ["outcome", "result", "verdict", "pass/fail", "test_result", "passed", "failed"];
const EXIT_HEADERS: [&str; 6] =
    ["exit", "exit_code", "exit_status", "return_code", "returncode", "rc"];
const NEUTRAL_HEADERS: [&str; 7] =
    ["outcome", "result", "status", "verdict", "conclusion", "pass/fail", "test_result"];

/// What true, yes and 1 mean under a header.
#[derive(Clone, Copy, PartialEq)]
enum Header {
    Passed,
    Failed,
    /// Any number but 0 is a failure.
    Exit,
    Neutral,
    Other,
}

impl Header {
    fn of(name: &str) -> Self {
        let name = plain_header(name);
        let name = name.strip_prefix("is_").unwrap_or(&name);
        let lists = [
            (&PASSED_HEADERS[..], Self::Passed),
            (&FAILED_HEADERS, Self::Failed),
            (&EXIT_HEADERS, Self::Exit),
            (&NEUTRAL_HEADERS, Self::Neutral),
        ];
        let found = lists.iter().find(|(names, _)| names.contains(&name));
        found.map_or(Self::Other, |&(_, header)| header)
    }

    fn read(self, cell: &str) -> Option<TestOutcome> {
        let truth = match (self, truth(cell)) {
            (Self::Exit, _) => cell.trim().parse::<i64>().ok().map(|code| code == 0),
            (Self::Passed, truth) => truth,
            (Self::Failed, truth) => truth.map(|failed| !failed),
            _ => None,
        };
        word(cell)
            .or(truth.map(|passed| if passed { TestOutcome::Pass } else { TestOutcome::Fail }))
    }
}

/// A cell that means the same under any header.
pub(super) fn word(cell: &str) -> Option<TestOutcome> {
    let cell = cell.trim().to_lowercase().replace([' ', '-'], "_");
    let lists = [
        (&PASSED[..], TestOutcome::Pass),
        (&FAILED, TestOutcome::Fail),
        (&SKIPPED, TestOutcome::Skip),
        (&FLAKY, TestOutcome::Flaky),
        (&UNKNOWN, TestOutcome::Unknown),
    ];
    lists.iter().find(|(words, _)| words.contains(&cell.as_str())).map(|&(_, mark)| mark)
}

fn truth(cell: &str) -> Option<bool> {
    match cell.trim().to_lowercase().as_str() {
        "true" | "yes" | "y" | "1" | "1.0" => Some(true),
        "false" | "no" | "n" | "0" | "0.0" => Some(false),
        _ => None,
    }
}

pub(super) fn surely_names_outcomes(header: &str) -> bool {
    SURE_HEADERS.contains(&plain_header(header).as_str())
}

/// Whether a lone column starts with an outcome. Above true and false, "passed" is a header.
pub(super) fn starts_with_outcome(records: &[Record]) -> bool {
    let (first, has_truths) = (
        &records[0].cells[0].text,
        records.iter().any(|record| truth(&record.cells[0].text).is_some()),
    );
    truth(first).is_some() || word(first).is_some() && !has_truths
}

/// Among some `columns`, the one that holds outcomes, and each record's unless its cell is empty.
pub(super) fn read_column<'a>(
    columns: &[(usize, &str)],
    records: impl Iterator<Item = &'a Record> + Clone,
) -> Result<(usize, Vec<Option<TestOutcome>>), InputError> {
    let cells =
        |column: usize| records.clone().map(move |record| record.cells[column].text.as_str());
    let speaks = |column: usize| {
        cells(column).all(|cell| word(cell).is_some())
            && cells(column)
                .any(|cell| matches!(word(cell), Some(TestOutcome::Pass | TestOutcome::Fail)))
    };
    // Under a neutral header a cell that cannot be read is an error; under `error` it is a message.
    let counts = |&(column, name): &(usize, &str)| match Header::of(name) {
        Header::Neutral => true,
        Header::Other => false,
        header => {
            cells(column).all(|cell| header.read(cell).is_some())
                && cells(column).any(|cell| !cell.trim().is_empty())
        }
    };
    let mut best: Vec<(usize, &str)> = columns.iter().copied().filter(counts).collect();
    if best.is_empty() {
        best.extend(columns.iter().filter(|(column, _)| speaks(*column)));
    }
    if best.is_empty() {
        // Reading such a column fails, and says why.
        best.extend(
            columns
                .iter()
                .filter(|(_, name)| Header::of(name) != Header::Other || columns.len() == 1),
        );
    }
    let Some(&(column, name)) = best.first() else {
        let message =
            "the table has no column of outcomes; name one `outcome`, with pass or fail in it";
        return Err(InputError::invalid("outcomes", message));
    };

    let read = |column: usize, name: &str| -> Result<Vec<TestOutcome>, InputError> {
        let mark = |record: &Record| {
            let cell = &record.cells[column].text;
            Header::of(name).read(cell).ok_or_else(|| {
                let advice = match truth(cell) {
                    Some(_) => "could be a pass or a failure; name the column `passed`, `failed` or `exit_code`",
                    None => "is not an outcome; write pass, fail or skip",
                };
                record.refuse(format!("{} {advice}", quoted(cell))).in_field("outcomes")
            })
        };
        records.clone().map(mark).collect()
    };
    let marks = read(column, name)?;
    if best[1..].iter().any(|&(column, name)| read(column, name).as_ref() != Ok(&marks)) {
        let names = listed(best.iter().map(|(_, name)| quoted(name)).collect());
        return Err(InputError::invalid(
            "outcomes",
            format!("the columns {names} give different outcomes; keep one"),
        ));
    }
    let filled =
        cells(column).zip(marks).map(|(cell, mark)| (!cell.trim().is_empty()).then_some(mark));
    Ok((column, filled.collect()))
}
