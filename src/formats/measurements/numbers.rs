//! A column of measurements, as people write them: with decimal points or commas, and with or
//! without marks between the thousands.

use crate::error::InputError;
use crate::formats::text::{LEFT_OUT, Record};
use crate::model::Choice;
use crate::words::quoted;

const MISSING: [&str; 9] = ["", LEFT_OUT, "na", "n/a", "#n/a", "nan", "null", "-", "?"];
/// What can only stand between thousands.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
const SETTLE: &str = "say which with --decimal point or --decimal comma (`decimal` over HTTP)";

/// What stands before the decimals.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Decimal {
    Point,
    Comma,
}

impl Choice for Decimal {
    const WORDS: &[(&str, Self)] = &[("point", Self::Point), ("comma", Self::Comma)];
}

pub(super) struct Cell {
    pub text: String,
    pub line: Option<u64>,
    /// Whether JSON or a workbook holds it as a number, which has a point whatever the others have.
    is_number: bool,
    /// Whether semicolons stand between the cells, as they do where decimals follow a comma.
    among_semicolons: bool,
}

impl Cell {
    pub fn of_table(record: &Record, column: usize) -> Self {
        let text = record.cells[column].trimmed().to_owned();
        let is_number = record.is_typed(column) || record.line.is_none() && !text.contains(',');
        Self { text, line: record.line, is_number, among_semicolons: record.delimiter == b';' }
    }

    pub fn of_json(text: String) -> Self {
        Self::of_table(&Record::new(None, vec![text]), 0)
    }

    pub fn refuse(&self, field: &str, flaw: &str) -> InputError {
        InputError::invalid(field, format!("the measurement {} {flaw}", quoted(&self.text)))
            .at(self.line, None)
    }
}

pub(super) fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|word| cell.trim().eq_ignore_ascii_case(word))
}

fn parse(cell: &str, decimal: Decimal) -> Option<f64> {
    let (point, mark) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let cell = cell.trim().replace('−', "-");
    let (whole, rest) = cell.split_at(cell.find([point, 'e', 'E']).unwrap_or(cell.len()));
    let groups: Vec<&str> = whole.split(|own| own == mark || SPACERS.contains(&own)).collect();
    // In India the groups before the last have two digits.
    let is_grouped = match &groups[..] {
        [first, middle @ .., last] => {
            let first = first.trim_start_matches(['-', '+']);
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && last.len() == 3
                && [2, 3].iter().any(|&size| middle.iter().all(|own| own.len() == size))
        }
        _ => true,
    };
    let number = (groups.concat() + &rest.replacen(point, ".", 1)).parse().ok();
    number.filter(|number: &f64| is_grouped && !rest.contains(mark) && number.is_finite())
}

fn is_number(cell: &str) -> bool {
    parse(cell, Decimal::Point).or_else(|| parse(cell, Decimal::Comma)).is_some()
}

/// Whether a cell is a number or marks a missing one.
pub(super) fn is_measurement(cell: &str) -> bool {
    is_missing(cell) || is_number(cell)
}

/// Whether most of the cells that are not missing are numbers. Reading them then names the others.
pub(super) fn are_mostly_numbers<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    cells
        .filter(|cell| !is_missing(cell))
        .map(|cell| if is_number(cell) { 1 } else { -1 })
        .sum::<i64>()
        > 0
}

/// What the whole column shows of its decimals.
fn decimal_of(cells: &[Cell], warnings: &mut Vec<String>) -> Result<Decimal, InputError> {
    let written = || cells.iter().filter(|cell| !cell.is_number);
    let readings =
        |cell: &Cell| (parse(&cell.text, Decimal::Point), parse(&cell.text, Decimal::Comma));
    let by_point = written().find(|cell| matches!(readings(cell), (Some(_), None)));
    let by_comma = written().find(|cell| matches!(readings(cell), (None, Some(_))));
    let doubtful = written().find(|cell| matches!(readings(cell), (Some(a), Some(b)) if a != b));
    let cell = match (by_point, by_comma, doubtful) {
        (Some(first), Some(second), _) => {
            return Err(second.refuse(
                "response",
                &format!(
                    "and {} cannot be written in the same way; use one decimal mark",
                    quoted(&first.text)
                ),
            ));
        }
        (None, Some(_), _) => {
            warnings.push("the measurements were read with decimal commas".to_owned());
            return Ok(Decimal::Comma);
        }
        (None, None, Some(cell)) => cell,
        _ => return Ok(Decimal::Point),
    };
    // Whoever writes 2.150 for 2.15 also writes 987.000, so a bare 987 beside it speaks for thousands.
    let has = |mark: char| written().any(|own| own.text.contains(mark));
    let is_bare =
        |own: &Cell| is_number(&own.text) && !own.text.contains(['.', ',']) && own.text != "0";
    let hints_at_thousands = written().any(is_bare)
        && written().any(|own| own.text.contains(['.', ',']) && own.text.ends_with('0'));
    let (decimal, mark) =
        if cell.among_semicolons { (Decimal::Comma, '.') } else { (Decimal::Point, ',') };
    if has(mark) || hints_at_thousands {
        return Err(cell.refuse(
            "decimal",
            &format!("may have three decimals, or a mark between its thousands; {SETTLE}"),
        ));
    }
    let (text, word) = (quoted(&cell.text), decimal.word());
    warnings.push(format!(
        "a measurement such as {text} was read with a decimal {word}; if that marks thousands, {}",
        SETTLE.replace("which", "so")
    ));
    Ok(decimal)
}

/// Each cell's number, or `None` if it is missing.
pub(super) fn read_numbers(
    cells: &[Cell],
    given: Option<Decimal>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Option<f64>>, InputError> {
    let decimal = given.map_or_else(|| decimal_of(cells, warnings), Ok)?;
    let number = |cell: &Cell| match parse(
        &cell.text,
        if cell.is_number { Decimal::Point } else { decimal },
    ) {
        None if is_number(&cell.text) => {
            Err(cell
                .refuse("decimal", &format!("is not a number with a decimal {}", decimal.word())))
        }
        None if !is_missing(&cell.text) => {
            Err(cell.refuse("response", "is not a finite number; leave a missing one empty"))
        }
        number => Ok(number),
    };
    cells.iter().map(number).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The numbers of a column with this delimiter, and whether a warning names the option.
    fn read(
        delimiter: u8,
        column: &str,
        given: Option<Decimal>,
    ) -> Result<(Vec<f64>, bool), String> {
        let cell = |text: &str| {
            Cell::of_table(&Record { delimiter, ..Record::new(Some(1), vec![text.to_owned()]) }, 0)
        };
        let (cells, mut warnings) = (column.split('|').map(cell).collect::<Vec<_>>(), Vec::new());
        let numbers = read_numbers(&cells, given, &mut warnings).map_err(|error| error.message)?;
        Ok((numbers.into_iter().flatten().collect(), warnings.concat().contains("--decimal")))
    }

    #[test]
    fn one_clear_cell_settles_the_whole_column() {
        for (column, numbers) in [
            ("1,234| −2,5|NA|1e3", &[1.234, -2.5, 1000.0][..]),
            ("2.150|1.234,5", &[2150.0, 1234.5]),
            ("2.150|0.125", &[2.15, 0.125]),
            ("2,150|1,234,567|12,34,567.5", &[2150.0, 1_234_567.0, 1_234_567.5]),
            ("2.150|1.000.000", &[2150.0, 1e6]),
            ("1 234,5|1'000|1,5E+03", &[1234.5, 1000.0, 1500.0]),
        ] {
            assert!(
                [b',', b';']
                    .iter()
                    .all(|&own| read(own, column, None) == Ok((numbers.to_vec(), false))),
                "{column}"
            );
        }
    }

    #[test]
    fn a_doubt_is_told_with_the_option_that_settles_it() {
        assert_eq!(read(b';', "7,470|10,080", None), Ok((vec![7.47, 10.08], true)));
        assert_eq!(read(b',', "2.150|1.875", None), Ok((vec![2.15, 1.875], true)));
        for (delimiter, column) in
            [(b',', "1,234|987"), (b';', "2.150|1.875"), (b',', "2.150|987"), (b';', "2,150|987")]
        {
            assert!(
                read(delimiter, column, None).unwrap_err().contains("--decimal comma"),
                "{column}"
            );
        }
        assert_eq!(read(b',', "2.150|987", Some(Decimal::Comma)), Ok((vec![2150.0, 987.0], false)));
        assert_eq!(read(b',', "2.150|987", Some(Decimal::Point)), Ok((vec![2.15, 987.0], false)));
    }

    #[test]
    fn what_is_no_number_is_refused() {
        for column in ["1,5|2.5", "inf", "12 ms", "1 2", "1,23,4"] {
            assert!(read(b',', column, None).is_err(), "{column}");
        }
        assert!(
            read(b',', "2.5", Some(Decimal::Comma)).unwrap_err().contains("with a decimal comma")
        );
    }
}
