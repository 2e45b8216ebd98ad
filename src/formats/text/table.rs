//! Reads tables as people save them: as a sheet, or as text with commas, tabs, semicolons or bars,
//! and with or without a title and blank rows.

use super::decode::with_line_feeds;
use super::formulas::{with_formula_guard, without_formula_guard};
use super::record::{Cell, LEFT_OUT, Record};
use super::stored_sheet::{self, is_stored_sheet};
use super::workbook;
use crate::error::{Flaw, InputError};
use crate::model::limits::{CELLS, COVERING_ROWS};
use crate::words::{counted, grouped};

/// Of delimiters that fit a text equally well, the earliest here is chosen.
const DELIMITERS: [u8; 4] = [b'\t', b',', b';', b'|'];
/// The number of records that are read to choose the delimiter.
const SAMPLE_RECORDS: usize = 50;

/// Which levels each row must give.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cells {
    /// Each row gives a level of every factor.
    All,
    /// A row may leave factors open.
    Partial,
}

impl Cells {
    /// Whether a cell with this text leaves its factor open.
    pub fn leave_open(self, cell: &str) -> bool {
        self == Self::Partial && ["", "*", LEFT_OUT].contains(&cell.trim())
    }
}

/// The sheet of a workbook that is read, as CSV.
pub(crate) fn sheet_as_csv(bytes: &[u8]) -> Result<Vec<u8>, InputError> {
    let sheet = workbook::read(bytes, &mut Vec::new())?;
    let mut csv = csv::Writer::from_writer(Vec::new());
    for record in sheet.records.iter().filter(|record| record.has_content()) {
        // Writing records of one width to memory cannot fail.
        let _ = csv.write_record(record.texts().map(|text| with_formula_guard(text).into_owned()));
    }
    Ok(csv.into_inner().unwrap_or_default())
}

/// Reads delimited text or a stored sheet, and gives its records, header first and all of one width.
pub(crate) fn read_table(
    text: &str,
    wanted: Cells,
    warnings: &mut Vec<String>,
) -> Result<Vec<Record>, InputError> {
    // The csv crate counts only line feeds.
    let text = with_line_feeds(text);
    if is_stored_sheet(&text) {
        return read_sheet(stored_sheet::read(&text), wanted, warnings);
    }
    let delimiter = choose_delimiter(&text, wanted);
    let records = collect_within_limits(split_records(&text, delimiter))?;
    check_last_quote(&text, &records)?;
    tidy(records, wanted, warnings)
}

/// Gives the table in a sheet's rows, header first and all of one width.
pub(super) fn read_sheet(
    rows: impl Iterator<Item = Record>,
    wanted: Cells,
    warnings: &mut Vec<String>,
) -> Result<Vec<Record>, InputError> {
    let records = collect_within_limits(rows.filter(Record::has_content))?;
    tidy(records, wanted, warnings)
}

/// Stops a reader before it has built far more than the limits would let through.
pub(crate) fn check_extent(records: usize, cells: usize) -> Result<(), InputError> {
    let too_large = |limit: u64, what: &str| {
        let message = format!("the suite has more than the limit of {} {what}", grouped(limit));
        Err(InputError::too_large("suite", limit, message))
    };
    // The margins allow for what a table has beside its tests: a header and a column of ids.
    if records as u64 > COVERING_ROWS + SAMPLE_RECORDS as u64 {
        return too_large(COVERING_ROWS, "rows");
    }
    if cells as u64 > CELLS + 2 * COVERING_ROWS {
        return too_large(CELLS, "cells");
    }
    Ok(())
}

fn collect_within_limits(records: impl Iterator<Item = Record>) -> Result<Vec<Record>, InputError> {
    let mut collected = Vec::new();
    let mut cell_count = 0;
    for record in records {
        cell_count += record.cells.len();
        check_extent(collected.len(), cell_count)?;
        collected.push(record);
    }
    Ok(collected)
}

/// How well a delimiter fits a text. The fields are compared in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct DelimiterFit {
    /// The number of records with the usual width, or `None` if most are not split at all.
    agreeing_records: Option<usize>,
    /// If no delimiter splits most records, partial rows may still have a header that one does.
    splits_header: bool,
}

fn choose_delimiter(text: &str, wanted: Cells) -> u8 {
    let fit = |&delimiter: &u8| {
        let sample: Vec<Record> = split_records(text, delimiter).take(SAMPLE_RECORDS).collect();
        let width = median_width(&sample);
        let agreeing = sample.iter().filter(|record| record.cells.len() == width).count();
        DelimiterFit {
            agreeing_records: (width > 1).then_some(agreeing),
            splits_header: wanted == Cells::Partial
                && sample.first().is_some_and(|header| header.cells.len() > 1),
        }
    };
    // The list is reversed because `max_by_key` takes the last of equals.
    DELIMITERS.into_iter().rev().max_by_key(fit).unwrap_or(b',')
}

/// The records of delimited text that have any content.
fn split_records(text: &str, delimiter: u8) -> impl Iterator<Item = Record> {
    // Our TSV holds exact values, so it has no formula guards. Its quotes are data too, unless the
    // header starts with one.
    let is_tsv = delimiter == b'\t';
    let has_quoting = !is_tsv || text.trim_start().starts_with('"');
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .quoting(has_quoting)
        .from_reader(text.as_bytes());
    let to_cell =
        move |field: &str| Cell::of_text(if is_tsv { field } else { without_formula_guard(field) });
    let to_record = move |fields: csv::StringRecord| Record {
        line: fields.position().map(|position| first_line(text, position)),
        id: None,
        cells: fields.iter().map(to_cell).collect(),
        delimiter,
    };
    // Reading valid UTF-8 from memory, with records of any width, cannot fail.
    reader.into_records().flatten().map(to_record).filter(Record::has_content)
}

/// The line on which a record starts. The csv crate's position is that of any blank lines before it.
fn first_line(text: &str, position: &csv::Position) -> u64 {
    let rest = &text.as_bytes()[position.byte() as usize..];
    let blank_lines = rest.iter().take_while(|&&byte| byte == b'\n').count();
    position.line() + blank_lines as u64
}

/// Refuses a quote that is never closed, which takes the rest of the text into one cell.
fn check_last_quote(text: &str, records: &[Record]) -> Result<(), InputError> {
    if let Some(last) = records.last()
        && last.cells.last().is_some_and(|cell| cell.text.contains('\n'))
        && !text.trim_end().ends_with('"')
    {
        let error = last.refuse("a quote in this row is never closed");
        return Err(InputError { flaw: Flaw::Malformed, ..error });
    }
    Ok(())
}

/// Drops titles and empty columns, and makes sure that every record is as wide as the header.
fn tidy(
    mut records: Vec<Record>,
    wanted: Cells,
    warnings: &mut Vec<String>,
) -> Result<Vec<Record>, InputError> {
    if records.is_empty() {
        return Err(InputError::new(Flaw::Malformed, "the suite is empty").in_field("suite"));
    }
    let title_count = count_titles(&records);
    if title_count > 0 {
        warnings.push(format!("skipped {} above the header", counted(title_count as u64, "line")));
        records.drain(..title_count);
    }
    if wanted == Cells::Partial {
        // An editor may have trimmed the empty cells from the ends of lines.
        let width = records[0].cells.len();
        check_extent(0, width * records.len())?;
        for record in records.iter_mut().filter(|record| record.cells.len() < width) {
            record.cells.resize(width, Cell::default());
        }
    }
    drop_empty_columns(&mut records);
    check_widths(&records)?;
    Ok(records)
}

/// The number of titles and comments above the header. The last record never counts as one.
fn count_titles(records: &[Record]) -> usize {
    let width = median_width(records);
    let most_filled = records.iter().map(Record::filled_count).max().unwrap_or(0);
    let is_title = |record: &&Record| {
        let stands_alone = record.filled_count() == 1 && most_filled > 1;
        // A record of full width may be a header whose first column is named "#".
        let comment_mark = if record.cells.len() == width { "# " } else { "#" };
        stands_alone || record.cells[0].text.starts_with(comment_mark)
    };
    records[..records.len() - 1].iter().take_while(is_title).count()
}

fn median_width(records: &[Record]) -> usize {
    let mut widths: Vec<usize> = records.iter().map(|record| record.cells.len()).collect();
    widths.sort_unstable();
    widths.get(widths.len() / 2).copied().unwrap_or(0)
}

fn drop_empty_columns(records: &mut [Record]) {
    let widest = records.iter().map(|record| record.cells.len()).max().unwrap_or(0);
    let mut used_columns = vec![false; widest];
    for record in records.iter() {
        for (is_used, cell) in used_columns.iter_mut().zip(&record.cells) {
            *is_used |= !cell.is_blank();
        }
    }
    for record in records {
        let mut is_used = used_columns.iter();
        record.cells.retain(|_| is_used.next() == Some(&true));
    }
}

fn check_widths(records: &[Record]) -> Result<(), InputError> {
    let width = records[0].cells.len();
    let Some(misfit) = records.iter().find(|record| record.cells.len() != width) else {
        return Ok(());
    };
    let cells = counted(misfit.cells.len() as u64, "cell");
    let error = misfit.refuse(format!("this row has {cells}, but the header has {width}"));
    Err(InputError { flaw: Flaw::Malformed, ..error })
}
