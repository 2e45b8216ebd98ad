//! Delimited text as people save it: commas, tabs or semicolons, with or without a title and
//! blank rows.

use super::decode::with_line_feeds;
use super::formulas::{with_formula_guard, without_formula_guard};
use super::workbook::{self, SHEET_DELIMITER, TYPED};
use crate::error::{Flaw, InputError};
use crate::model::limits::{CELLS, COVERING_ROWS};
use crate::words::{counted, grouped};

const DELIMITERS: [u8; 4] = [b'\t', b',', b';', b'|'];
/// Records that are read to choose the delimiter.
const SAMPLE: usize = 50;

/// A cell that a row in JSON leaves out. No level can be this, since none holds a control character.
pub(crate) const LEFT_OUT: &str = "\0";

/// Which levels each row must give.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cells {
    All,
    Some,
}

impl Cells {
    pub fn leave_open(self, cell: &str) -> bool {
        self == Self::Some && ["", "*", LEFT_OUT].contains(&cell.trim())
    }
}

pub(crate) struct Record {
    /// Where it starts in the text, if it came from a table.
    pub line: Option<u64>,
    pub id: Option<String>,
    pub cells: Vec<String>,
    /// What stood between them, or 0 if they came from JSON.
    pub delimiter: u8,
}

impl Record {
    pub fn new(line: Option<u64>, cells: Vec<String>) -> Self {
        Self { line, id: None, cells, delimiter: 0 }
    }

    /// Whether a workbook holds a cell as a number, a truth value or a date, and not as text.
    pub fn is_typed(&self, column: usize) -> bool {
        self.delimiter == SHEET_DELIMITER && self.cells[column].starts_with(TYPED)
    }

    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.trim().is_empty()).count()
    }

    pub fn refuse(&self, message: impl Into<String>) -> InputError {
        InputError::invalid("suite", message).at(self.line, None)
    }
}

/// Whether a text is what `decode` made of a workbook.
pub(crate) fn is_sheet(text: &str) -> bool {
    text.trim_end_matches('\n').ends_with(char::from(SHEET_DELIMITER))
}

/// The sheet of a workbook that is read, as CSV.
pub(crate) fn sheet_as_csv(bytes: &[u8]) -> Result<Vec<u8>, InputError> {
    let (text, mut csv) =
        (workbook::read(bytes, &mut Vec::new())?, csv::Writer::from_writer(Vec::new()));
    for mut record in records(&text, SHEET_DELIMITER) {
        record.cells.pop();
        // Writing records of one width to memory cannot fail.
        let _ = csv.write_record(
            record
                .cells
                .iter()
                .map(|cell| with_formula_guard(cell.trim_start_matches(TYPED)).into_owned()),
        );
    }
    Ok(csv.into_inner().unwrap_or_default())
}

/// The records of a table, header first and all of one width.
pub(crate) fn read_table(
    text: &str,
    wanted: Cells,
    warnings: &mut Vec<String>,
) -> Result<Vec<Record>, InputError> {
    // The csv crate counts only line feeds.
    let text = with_line_feeds(text);
    // Of delimiters that do equally well, `max_by_key` takes the last.
    let delimiters = if is_sheet(&text) { &[SHEET_DELIMITER][..] } else { &DELIMITERS };
    let delimiter = delimiters.iter().copied().rev().max_by_key(|&delimiter| {
        let sample: Vec<Record> = records(&text, delimiter).take(SAMPLE).collect();
        let width = usual_width(&sample);
        let agreeing = sample.iter().filter(|record| record.cells.len() == width).count();
        // If no delimiter splits most records, partial rows may still have a header that one does.
        let splits_header =
            wanted == Cells::Some && sample.first().is_some_and(|first| first.cells.len() > 1);
        ((width > 1).then_some(agreeing), splits_header)
    });
    let (all, mut cells) = (records(&text, delimiter.unwrap_or(b',')), 0);
    let mut records = Vec::new();
    for record in all {
        cells += record.cells.len();
        check_extent(records.len(), cells)?;
        records.push(record);
    }
    // An open quote takes the rest of the text into one cell.
    if let Some(last) =
        records.last().filter(|last| last.cells.last().is_some_and(|cell| cell.contains('\n')))
        && !text.trim_end().ends_with('"')
    {
        return Err(InputError {
            flaw: Flaw::Malformed,
            ..last.refuse("a quote in this row is never closed")
        });
    }
    if records.is_empty() {
        return Err(InputError::new(Flaw::Malformed, "the suite is empty").in_field("suite"));
    }

    let width = usual_width(&records);
    let most_filled = records.iter().map(Record::filled).max().unwrap_or(0);
    let is_title = |record: &Record| {
        record.filled() == 1 && most_filled > 1
            || record.cells[0].starts_with(if record.cells.len() == width { "# " } else { "#" })
    };
    let titles =
        records.iter().take(records.len() - 1).take_while(|record| is_title(record)).count();
    if titles > 0 {
        warnings.push(format!("skipped {} above the header", counted(titles as u64, "line")));
        records.drain(..titles);
    }
    if wanted == Cells::Some {
        // An editor may have trimmed the empty cells from the ends of lines.
        let width = records[0].cells.len();
        check_extent(0, width * records.len())?;
        records
            .iter_mut()
            .for_each(|record| record.cells.resize(width.max(record.cells.len()), String::new()));
    }
    square(&mut records)?;
    Ok(records)
}

/// Stops a reader before it has built far more than the limits would let through.
pub(crate) fn check_extent(records: usize, cells: usize) -> Result<(), InputError> {
    // Beside the tests, a table has a header and a column of ids.
    for (count, limit, room, what) in [
        (records, COVERING_ROWS, SAMPLE as u64, "rows"),
        (cells, CELLS, 2 * COVERING_ROWS, "cells"),
    ] {
        if count as u64 > limit + room {
            let message = format!("the suite has more than the limit of {} {what}", grouped(limit));
            return Err(InputError::too_large("suite", limit, message));
        }
    }
    Ok(())
}

/// The records that are not blank.
fn records(text: &str, delimiter: u8) -> impl Iterator<Item = Record> {
    // Our TSV holds exact values, so it has no formula guards, and its quotes are data, unless the header shows otherwise.
    let is_exact = [b'\t', SHEET_DELIMITER].contains(&delimiter);
    let quoting = !is_exact || delimiter == b'\t' && text.trim_start().starts_with('"');
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(delimiter).quoting(quoting);
    // Reading valid UTF-8 from memory, with records of any width, cannot fail.
    let records =
        builder.from_reader(text.as_bytes()).into_records().flatten().map(move |record| {
            // A record's position is that of any blank lines before it.
            let line = record.position().map(|position| {
                let blank = text.as_bytes()[position.byte() as usize..]
                    .iter()
                    .take_while(|&&byte| byte == b'\n');
                position.line() + blank.count() as u64
            });
            let cell = |cell| if is_exact { cell } else { without_formula_guard(cell) };
            Record {
                delimiter,
                ..Record::new(line, record.iter().map(cell).map(str::to_owned).collect())
            }
        });
    // A table that was copied from a chat or a wiki may still have its fences.
    records.filter(|record| record.filled() > usize::from(record.cells[0].starts_with("```")))
}

/// The median width.
fn usual_width(records: &[Record]) -> usize {
    let mut widths: Vec<usize> = records.iter().map(|record| record.cells.len()).collect();
    widths.sort_unstable();
    widths.get(widths.len() / 2).copied().unwrap_or(0)
}

/// Drops the columns that are empty throughout, and refuses a record that does not fit the header.
fn square(records: &mut [Record]) -> Result<(), InputError> {
    let mut used = vec![false; records.iter().map(|record| record.cells.len()).max().unwrap_or(0)];
    for record in records.iter() {
        used.iter_mut()
            .zip(&record.cells)
            .for_each(|(used, cell)| *used |= !cell.trim().is_empty());
    }
    let mut width = None;
    for record in records {
        let mut used = used.iter();
        record.cells.retain(|_| used.next() == Some(&true));
        let width = *width.get_or_insert(record.cells.len());
        if record.cells.len() != width {
            let cells = counted(record.cells.len() as u64, "cell");
            let error = record.refuse(format!("this row has {cells}, but the header has {width}"));
            return Err(InputError { flaw: Flaw::Malformed, ..error });
        }
    }
    Ok(())
}
