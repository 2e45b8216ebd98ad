//! A model as a table: a factor in each column, with its levels below its name, or one in each row.
//!
//! PICT lets a comma follow a factor's name, so a CSV file can be read either way round.

use std::collections::HashSet;

use super::pict_rules::starts_rules;
use crate::error::InputError;
use crate::formats::text::{Cells, Record, is_sheet, plain_header, read_table};
use crate::model::{Factor, Level};
use crate::words::{listed, quoted};

const NAME_HEADERS: [&str; 6] = ["factor", "factors", "parameter", "parameters", "name", "option"];
const TRUTHS: [&str; 6] = ["true", "false", "on", "off", "yes", "no"];

/// Each factor's name, and then its cells.
type Lines = Vec<Vec<String>>;

fn has_pict_syntax(text: &str) -> bool {
    let is_pict_line = |line: &str| {
        let first = line.split([',', ';', '\t']).next().unwrap_or_default();
        let is_name = |(name, after): (&str, &str)| {
            !after.starts_with(['/', '\\']) && !name.ends_with(|own: char| own.is_ascii_digit())
                || after.starts_with(' ')
        };
        !line.is_empty()
            && !line.starts_with('#')
            && (first.split_once(':').is_some_and(is_name)
                || line.starts_with('{')
                || starts_rules(line))
    };
    let has_colon = text
        .lines()
        .find(|line| !line.trim().is_empty() && !line.starts_with('#'))
        .is_some_and(|line| line.contains(':') && line.contains(','));
    !is_sheet(text) && (has_colon || text.lines().map(str::trim).any(is_pict_line))
}

/// The cells by rows, and by columns.
fn both_ways(records: &[Record]) -> (Lines, Lines) {
    let trimmed =
        |record: &Record| record.cells.iter().map(|cell| cell.trim().to_owned()).collect();
    let rows: Lines = records.iter().map(trimmed).collect();
    let column = |column: usize| rows.iter().map(|row| row[column].clone()).collect();
    let columns = (0..rows[0].len()).map(column).collect();
    (rows, columns)
}

/// Whether a table is a suite and no model: it has ids, or its columns are full and repeat levels.
pub(crate) fn lists_tests(text: &str) -> bool {
    let Ok(records) = read_table(text, Cells::Some, &mut Vec::new()) else { return false };
    let (rows, columns) = both_ways(&records);
    let repeats = |column: &Vec<String>| column.iter().collect::<HashSet<_>>().len() < column.len();
    rows[0].iter().any(|name| Factor::names_the_id_column(name))
        || !has_pict_syntax(text)
            && under_a_header(&rows).is_none()
            && rows.iter().flatten().all(|cell| !cell.is_empty())
            && columns.iter().any(repeats)
            && goes_by_columns(&rows, &columns, true)
}

/// The factors, or `None` if the text is to be read as PICT's.
pub(super) fn read(
    text: &str,
    warnings: &mut Vec<String>,
) -> Result<Option<Vec<Factor>>, InputError> {
    let (is_sheet, mut own) = (is_sheet(text), Vec::new());
    if has_pict_syntax(text) {
        return Ok(None);
    }
    let records = match read_table(text, Cells::Some, &mut own) {
        Err(_) if !is_sheet => return Ok(None),
        records => records.map_err(|error| error.in_field("model"))?,
    };
    let (rows, columns) = both_ways(&records);
    let (lines, way) = if let Some(lines) = under_a_header(&rows) {
        (lines, None)
    } else if rows.len() > 1
        && columns.len() > 1
        && goes_by_columns(&rows, &columns, !text.contains(", ") || is_sheet)
    {
        (columns, Some("column"))
    } else if is_sheet {
        if columns.len() == 1 { (columns, Some("column")) } else { (rows, Some("row")) }
    } else {
        return Ok(None);
    };

    let lines = lines.into_iter().filter(|line| !Factor::names_the_id_column(&line[0]));
    let factor = |line: Vec<String>| {
        let mut seen = HashSet::new();
        let levels = line[1..].iter().filter(|cell| !cell.is_empty() && seen.insert(*cell));
        Factor { levels: levels.map(Level::string).collect(), name: line[0].clone() }
    };
    let factors: Vec<Factor> = lines.map(factor).collect();
    warnings.append(&mut own);
    warnings.extend(way.map(|way| {
        format!(
            "each {way} of the table was read as a factor: {}",
            listed(factors.iter().map(|own| quoted(&own.name)).collect())
        )
    }));
    let is_date = |record: &Record, column: usize| {
        record.is_typed(column)
            && record.cells[column].trim().get(1..).is_some_and(|rest| rest.contains(['-', ':']))
    };
    if let Some(record) =
        records.iter().find(|record| (0..record.cells.len()).any(|column| is_date(record, column)))
    {
        let row = record.line.unwrap_or_default();
        warnings.push(format!("row {row} holds a date or a time; if the spreadsheet made that of a level such as 1-2, type it again as text"));
    }
    Ok(Some(factors))
}

/// The rows under a header such as "Factor, Levels". A lone cell of levels has commas between them.
fn under_a_header(rows: &Lines) -> Option<Lines> {
    let (name, others) = rows[0].split_first()?;
    let heads_levels = |header: &String| {
        header.is_empty()
            || ["level", "value"].iter().any(|word| plain_header(header).starts_with(word))
    };
    let is_header = NAME_HEADERS.contains(&&plain_header(name)[..])
        && !others.is_empty()
        && others.iter().all(heads_levels);
    let split = |row: &Vec<String>| match &row[..] {
        [name, levels] => [name.clone()]
            .into_iter()
            .chain(levels.split(',').map(|level| level.trim().to_owned()))
            .collect(),
        _ => row.clone(),
    };
    is_header.then(|| rows[1..].iter().map(split).collect())
}

/// Whether the columns look more like factors than the rows do.
fn goes_by_columns(rows: &Lines, columns: &Lines, if_alike: bool) -> bool {
    let is_value =
        |cell: &&String| cell.parse::<f64>().is_ok() || TRUTHS.contains(&&cell.to_lowercase()[..]);
    let merit = |lines: &Lines| {
        let names: HashSet<&String> = lines.iter().map(|line| &line[0]).collect();
        let has_gap = |line: &Vec<String>| {
            line.windows(2).any(|pair| pair[0].is_empty() && !pair[1].is_empty())
        };
        let is_possible = names.len() == lines.len()
            && lines
                .iter()
                .all(|line| !line[0].is_empty() && line[1..].iter().any(|cell| !cell.is_empty()));
        // Numbers and truth values are hardly ever names, and they keep to factors of their own.
        let filled = |line: &Vec<String>| {
            line[1..]
                .iter()
                .filter(|cell| !cell.is_empty())
                .map(|cell| is_value(&cell))
                .collect::<Vec<_>>()
        };
        let is_mixed =
            |line: &&Vec<String>| filled(line).contains(&true) && filled(line).contains(&false);
        (
            is_possible,
            !names.iter().any(is_value),
            !lines.iter().any(has_gap),
            lines.iter().filter(is_mixed).count() == 0,
        )
    };
    let (by_columns, by_rows) = (merit(columns), merit(rows));
    by_columns.0 && (by_columns > by_rows || by_columns == by_rows && if_alike)
}
