//! Reads a model from a table: a factor in each column, with its levels below its name, or one in
//! each row.
//!
//! PICT lets a comma follow a factor's name, so a CSV file can be read either way round. Both ways
//! are tried, and the more plausible one is taken.

use std::cmp::Ordering;
use std::collections::HashSet;

use super::pict_rules::starts_rules;
use crate::error::InputError;
use crate::formats::text::{CellKind, Cells, Record, is_stored_sheet, plain_header, read_table};
use crate::model::{Factor, Level};
use crate::words::{listed, quoted};

/// Headers of a column that holds the factors' names.
const NAME_HEADERS: [&str; 6] = ["factor", "factors", "parameter", "parameters", "name", "option"];
const TRUTH_WORDS: [&str; 6] = ["true", "false", "on", "off", "yes", "no"];

/// A row or a column of trimmed cells. As a factor, it is a name and then the levels.
type Line = Vec<String>;

/// Whether the factors of a table are its columns or its rows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Orientation {
    Columns,
    Rows,
}

/// A table's cells, both by rows and by columns.
struct Grid {
    rows: Vec<Line>,
    columns: Vec<Line>,
}

/// Whether a table is a suite and no model: it has ids, or its columns are full and repeat levels.
pub(crate) fn lists_tests(text: &str) -> bool {
    let Ok(records) = read_table(text, Cells::Partial, &mut Vec::new()) else { return false };
    let grid = Grid::new(&records);
    if grid.rows[0].iter().any(|name| Factor::names_the_id_column(name)) {
        return true;
    }
    let has_repeats = |column: &Line| column.iter().collect::<HashSet<_>>().len() < column.len();
    !has_pict_syntax(text)
        && grid.rows_under_factor_header().is_none()
        && grid.rows.iter().flatten().all(|cell| !cell.is_empty())
        && grid.columns.iter().any(has_repeats)
        && grid.columns_are_factors(Orientation::Columns)
}

/// The factors, or `None` if the text is to be read as PICT's.
pub(super) fn read(
    text: &str,
    warnings: &mut Vec<String>,
) -> Result<Option<Vec<Factor>>, InputError> {
    if has_pict_syntax(text) {
        return Ok(None);
    }
    let mut table_warnings = Vec::new();
    let records = match read_table(text, Cells::Partial, &mut table_warnings) {
        Ok(records) => records,
        Err(error) if is_stored_sheet(text) => return Err(error.in_field("model")),
        Err(_) => return Ok(None),
    };

    let grid = Grid::new(&records);
    let factors = if let Some(rows) = grid.rows_under_factor_header() {
        to_factors(&rows)
    } else {
        let Some(orientation) = guess_orientation(&grid, text) else { return Ok(None) };
        let (lines, noun) = match orientation {
            Orientation::Columns => (&grid.columns, "column"),
            Orientation::Rows => (&grid.rows, "row"),
        };
        let factors = to_factors(lines);
        let names = listed(factors.iter().map(|factor| quoted(&factor.name)).collect());
        table_warnings.push(format!("each {noun} of the table was read as a factor: {names}"));
        factors
    };
    warnings.append(&mut table_warnings);

    let has_date =
        |record: &&Record| record.cells.iter().any(|cell| cell.kind == CellKind::DateOrTime);
    if let Some(record) = records.iter().find(has_date) {
        let row = record.line.unwrap_or_default();
        warnings.push(format!("row {row} holds a date or a time; if the spreadsheet made that of a level such as 1-2, type it again as text"));
    }
    Ok(Some(factors))
}

/// Gives `None` for text with a factor in each row, which is left to the reader of PICT.
fn guess_orientation(grid: &Grid, text: &str) -> Option<Orientation> {
    let is_sheet = is_stored_sheet(text);
    // A space after a comma was typed by hand, as in PICT, and not saved by a spreadsheet.
    let on_tie =
        if is_sheet || !text.contains(", ") { Orientation::Columns } else { Orientation::Rows };
    if grid.rows.len() > 1 && grid.columns.len() > 1 && grid.columns_are_factors(on_tie) {
        Some(Orientation::Columns)
    } else if !is_sheet {
        None
    } else if grid.columns.len() == 1 {
        Some(Orientation::Columns)
    } else {
        Some(Orientation::Rows)
    }
}

/// Makes a factor of each line but one of ids. A level that is repeated counts once.
fn to_factors(lines: &[Line]) -> Vec<Factor> {
    let mut factors = Vec::new();
    for line in lines.iter().filter(|line| !Factor::names_the_id_column(&line[0])) {
        let mut seen = HashSet::new();
        let levels = line[1..].iter().filter(|cell| !cell.is_empty() && seen.insert(*cell));
        factors.push(Factor { name: line[0].clone(), levels: levels.map(Level::string).collect() });
    }
    factors
}

fn has_pict_syntax(text: &str) -> bool {
    if is_stored_sheet(text) {
        return false;
    }
    let first_line = text.lines().find(|line| !line.trim().is_empty() && !line.starts_with('#'));
    first_line.is_some_and(|line| line.contains(':') && line.contains(','))
        || text.lines().map(str::trim).any(is_pict_line)
}

/// Whether a trimmed line is a factor, a sub-model or a rule of PICT.
fn is_pict_line(line: &str) -> bool {
    if line.is_empty() || line.starts_with('#') {
        return false;
    }
    let first_cell = line.split([',', ';', '\t']).next().unwrap_or_default();
    let names_a_factor = first_cell.split_once(':').is_some_and(|(before, after)| {
        // A colon may also be part of a level, as in http://host, C:\temp or 12:30.
        let is_path = after.starts_with(['/', '\\']);
        let is_time = before.ends_with(|last: char| last.is_ascii_digit());
        after.starts_with(' ') || !(is_path || is_time)
    });
    names_a_factor || line.starts_with('{') || starts_rules(line)
}

impl Grid {
    fn new(records: &[Record]) -> Self {
        let rows: Vec<Line> = records
            .iter()
            .map(|record| record.texts().map(|text| text.trim().to_owned()).collect())
            .collect();
        let columns = (0..rows[0].len())
            .map(|column| rows.iter().map(|row| row[column].clone()).collect())
            .collect();
        Self { rows, columns }
    }

    /// The rows under a header such as "Factor, Levels", if the table has one. Where a single column
    /// holds the levels, they have commas between them.
    fn rows_under_factor_header(&self) -> Option<Vec<Line>> {
        let (name_header, level_headers) = self.rows[0].split_first()?;
        let heads_levels = |header: &String| {
            header.is_empty()
                || ["level", "value"].iter().any(|word| plain_header(header).starts_with(word))
        };
        let is_factor_header = NAME_HEADERS.contains(&plain_header(name_header).as_str())
            && !level_headers.is_empty()
            && level_headers.iter().all(heads_levels);
        if !is_factor_header {
            return None;
        }
        let split_levels = |row: &Line| {
            let [name, levels] = &row[..] else { return row.clone() };
            let mut line = vec![name.clone()];
            line.extend(levels.split(',').map(|level| level.trim().to_owned()));
            line
        };
        Some(self.rows[1..].iter().map(split_levels).collect())
    }

    /// Whether the columns can be factors, and look more like them than the rows do.
    fn columns_are_factors(&self, on_tie: Orientation) -> bool {
        let by_columns = Plausibility::of(&self.columns);
        let by_rows = Plausibility::of(&self.rows);
        by_columns.is_possible
            && match by_columns.cmp(&by_rows) {
                Ordering::Greater => true,
                Ordering::Equal => on_tie == Orientation::Columns,
                Ordering::Less => false,
            }
    }
}

/// How much some lines look like factors. The fields are compared in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent signs, ranked by order")]
struct Plausibility {
    /// Each line has a name of its own and at least one level.
    is_possible: bool,
    /// Numbers and truth values are hardly ever names.
    names_are_words: bool,
    /// Empty cells come only at the ends of lines.
    has_no_gaps: bool,
    /// Numbers and truth values keep to factors of their own.
    has_no_mixed_lines: bool,
}

impl Plausibility {
    fn of(lines: &[Line]) -> Self {
        let names: HashSet<&String> = lines.iter().map(|line| &line[0]).collect();
        let has_name_and_level =
            |line: &Line| !line[0].is_empty() && line[1..].iter().any(|cell| !cell.is_empty());
        let has_gap =
            |line: &Line| line.windows(2).any(|pair| pair[0].is_empty() && !pair[1].is_empty());
        let is_mixed = |line: &Line| {
            let levels = || line[1..].iter().filter(|cell| !cell.is_empty());
            levels().any(|level| is_number_or_truth(level))
                && levels().any(|level| !is_number_or_truth(level))
        };
        Self {
            is_possible: names.len() == lines.len() && lines.iter().all(has_name_and_level),
            names_are_words: !names.iter().any(|name| is_number_or_truth(name)),
            has_no_gaps: !lines.iter().any(has_gap),
            has_no_mixed_lines: !lines.iter().any(is_mixed),
        }
    }
}

fn is_number_or_truth(cell: &str) -> bool {
    cell.parse::<f64>().is_ok() || TRUTH_WORDS.contains(&cell.to_lowercase().as_str())
}
