//! A column of measurements, as people write them.

use crate::error::InputError;
use crate::formats::text::LEFT_OUT;
use crate::words::quoted;

const MISSING: [&str; 9] = ["", LEFT_OUT, "na", "n/a", "#n/a", "nan", "null", "-", "?"];

/// A cell, and the line that it is on.
pub(super) type Cell<'a> = (&'a str, Option<u64>);

pub(super) fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|word| cell.trim().eq_ignore_ascii_case(word))
}

fn parse(cell: &str) -> Option<f64> {
    cell.trim()
        .replace(',', ".")
        .replace('−', "-")
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
}

/// Whether a cell is a number or marks a missing one.
pub(super) fn is_measurement(cell: &str) -> bool {
    is_missing(cell) || parse(cell).is_some()
}

/// Whether most of the cells that are not missing are numbers. Reading them then names the others.
pub(super) fn are_mostly_numbers<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    cells
        .filter(|cell| !is_missing(cell))
        .map(|cell| if parse(cell).is_some() { 1 } else { -1 })
        .sum::<i64>()
        > 0
}

/// Each cell's number, or `None` if it is missing. A comma is a decimal point only if the column
/// shows that it cannot be grouping thousands.
pub(super) fn read_numbers(
    cells: &[Cell],
    warnings: &mut Vec<String>,
) -> Result<Vec<Option<f64>>, InputError> {
    let refuse = |&(cell, line): &Cell, flaw: &str| {
        InputError::invalid("response", format!("the measurement {} {flaw}", quoted(cell)))
            .at(line, None)
    };
    if let Some(first) = cells.iter().find(|(cell, _)| cell.contains(',')) {
        let is_decimal = |(cell, _): &Cell| {
            cell.trim()
                .trim_start_matches('-')
                .split_once(',')
                .is_some_and(|(whole, part)| part.len() != 3 || whole.len() > 3 || whole == "0")
        };
        if !cells.iter().any(is_decimal) || cells.iter().any(|(cell, _)| cell.contains('.')) {
            return Err(refuse(
                first,
                "has a comma that may be a decimal point or may group thousands; write it with a point and no grouping",
            ));
        }
        warnings.push("commas in the measurements were read as decimal points".to_owned());
    }
    let number = |cell: &Cell| match parse(cell.0) {
        None if !is_missing(cell.0) => {
            Err(refuse(cell, "is not a finite number; leave a missing one empty"))
        }
        number => Ok(number),
    };
    cells.iter().map(number).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(cells: &[&str]) -> Option<Vec<Option<f64>>> {
        read_numbers(&cells.iter().map(|cell| (*cell, None)).collect::<Vec<_>>(), &mut Vec::new())
            .ok()
    }

    #[test]
    fn a_comma_is_a_decimal_point_only_where_it_must_be() {
        assert_eq!(
            read(&["1,234", " −2,5", "NA", "1e3"]),
            Some(vec![Some(1.234), Some(-2.5), None, Some(1000.0)])
        );
        for doubtful in
            [&["1,234", "987"][..], &["1,5", "2.5"], &["1,234,567"], &["inf"], &["12 ms"]]
        {
            assert_eq!(read(doubtful), None, "{doubtful:?}");
        }
    }
}
