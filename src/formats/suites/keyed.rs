//! A table that says something about each test of a suite: an outcome, or a measurement.

use super::ids::IdFinder;
use crate::error::{Flaw, InputError};
use crate::formats::text::{Cells, Levels, Lookup, Record, plain_header, read_table};
use crate::model::Suite;
use crate::words::{counted, quoted};

/// Headers of a column of ids, the surest first.
const ID_HEADERS: [&str; 7] = ["test_id", "testid", "id", "test", "test_name", "name", "row"];

pub(crate) struct KeyedTable {
    /// The columns that are neither ids nor factors. Without a header, their names are empty.
    pub names: Vec<String>,
    /// Each record's row in the suite, and the record cut down to those columns.
    pub records: Vec<(usize, Record)>,
}

impl KeyedTable {
    /// Records are matched by their ids, or failing those by position. A table has no header
    /// if it starts with an id, or if it is one column that `starts_with_value`.
    pub fn read(
        text: &str,
        (suite, finder): (&Suite, &IdFinder),
        starts_with_value: impl Fn(&[Record]) -> bool,
        warnings: &mut Vec<String>,
    ) -> Result<Self, InputError> {
        if text.trim().is_empty() {
            return Err(InputError::new(Flaw::Malformed, "the file is empty").in_field("outcomes"));
        }
        let mut records = read_table(text, Cells::Some, warnings)?;
        let (ids, width) = (finder.ids, records[0].cells.len());
        let starts_with_id = records[0].cells.iter().any(|cell| ids.is_id(cell));
        let header = match starts_with_id || width == 1 && starts_with_value(&records) {
            true => vec![String::new(); width],
            false => records.remove(0).cells,
        };

        let factors = Lookup::of_factors(&suite.model);
        let is_other = |column: &usize| factors.find(&header[*column]).is_none();
        let named = |wanted: &&str| {
            (0..width).filter(is_other).find(|&column| plain_header(&header[column]) == *wanted)
        };
        let within = |cell: &str| finder.find(cell).ok().flatten().map(|(row, _)| row);
        let holds_ids = |column: &usize| {
            let is_id = |cell: &str| {
                ids.is_id(cell) || cell.trim().parse::<f64>().is_err() && within(cell).is_some()
            };
            2 * records.iter().filter(|record| is_id(&record.cells[*column])).count()
                > records.len()
        };
        let id_column = ID_HEADERS
            .iter()
            .find_map(named)
            .or_else(|| (0..width).filter(is_other).find(holds_ids));
        if id_column.is_none() && records.len() != ids.ids.len() {
            let message = format!(
                "the table has {} and no column test_id, but {}; blank lines do not count",
                counted(records.len() as u64, "row"),
                ids.describe()
            );
            return Err(InputError::invalid("outcomes", message));
        }
        if id_column.is_none() && width > 1 {
            warnings.push(
                "the table has no column test_id, so its rows were matched to the tests in order"
                    .to_owned(),
            );
        }
        let row_of = |(place, record): (usize, &Record)| {
            let Some(cell) = id_column.map(|column| &record.cells[column]) else {
                return Ok(place);
            };
            ids.require("outcomes", cell)
                .or_else(|error| within(cell).ok_or(error.at(record.line, None)))
        };
        let rows: Vec<usize> = records.iter().enumerate().map(row_of).collect::<Result<_, _>>()?;
        for (column, name) in header.iter().enumerate() {
            factors.find(name).map_or(Ok(()), |factor| {
                check_levels(suite, factor, column, rows.iter().zip(&records))
            })?;
        }

        let others: Vec<usize> =
            (0..width).filter(is_other).filter(|&column| Some(column) != id_column).collect();
        let cut = |cells: &[String]| others.iter().map(|&column| cells[column].clone()).collect();
        let records = records.iter().map(|record| Record {
            delimiter: record.delimiter,
            ..Record::new(record.line, cut(&record.cells))
        });
        Ok(Self { names: cut(&header), records: rows.into_iter().zip(records).collect() })
    }
}

/// A table that repeats the factors shows whether it is about this suite, in this order.
fn check_levels<'a>(
    suite: &Suite,
    factor: usize,
    column: usize,
    mut records: impl Iterator<Item = (&'a usize, &'a Record)>,
) -> Result<(), InputError> {
    let own = &suite.model.factors()[factor];
    let levels = Levels::new(own);
    records.try_for_each(|(&row, record)| {
        let level = suite.rows.row(row)[factor].index();
        let (cell, spelt) = (&record.cells[column], levels.spelt(&record.cells[column]));
        if spelt == Some(level)
            || levels.fitting(cell).contains(&level)
            || spelt.is_none() && levels.fitting(cell).is_empty()
        {
            return Ok(());
        }
        let (name, given, id) = (quoted(&own.name), quoted(cell.trim()), suite.test_id(row));
        Err(record.refuse(format!(
            "{name} is {given} here, but {} in the suite's test {id}",
            quoted(&own.levels[level].text)
        )))
    })
}
