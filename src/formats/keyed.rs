//! A table that says something about each test of a suite: an outcome, or a measurement.

use super::columns::Cells;
use super::ids::RowIds;
use super::lookup::Lookup;
use super::table::{Record, read_table};
use crate::error::InputError;
use crate::model::Suite;
use crate::words::{counted, quoted};

/// Headers of a column of ids, the surest first.
const ID_HEADERS: [&str; 7] = ["test_id", "testid", "id", "test", "test_name", "name", "row"];

/// A header in lower case, with underscores between its words.
pub(super) fn plain_header(name: &str) -> String {
    name.trim().trim_end_matches(['?', ':']).to_lowercase().replace([' ', '-'], "_")
}

pub(super) struct KeyedTable {
    /// The columns that are neither ids nor factors. Without a header, their names are empty.
    pub names: Vec<String>,
    /// Each record's row in the suite, and the record cut down to those columns.
    pub records: Vec<(usize, Record)>,
}

impl KeyedTable {
    /// Records are matched by their ids, or failing those by position. A first record in which
    /// `is_value` holds of the last cell is no header.
    pub fn read(
        text: &str,
        (suite, ids): (&Suite, &RowIds),
        is_value: impl Fn(&str) -> bool,
        warnings: &mut Vec<String>,
    ) -> Result<Self, InputError> {
        let mut records = read_table(text, Cells::Some, warnings)?;
        let (first, width) = (&records[0].cells, records[0].cells.len());
        let starts_with_id = width > 1 && ids.find(&first[0]).is_some();
        // A lone column may have a header that is a value too, such as "passed".
        let one_too_many = width == 1 && records.len() == ids.ids.len() + 1;
        let header =
            match is_value(&first[width - 1]) && (starts_with_id || width == 1) && !one_too_many {
                true => (0..width)
                    .map(|column| {
                        if starts_with_id && column == 0 { ID_HEADERS[0] } else { "" }.to_owned()
                    })
                    .collect(),
                false => records.remove(0).cells,
            };

        let factors = Lookup::of_factors(&suite.model);
        let is_other = |column: &usize| factors.find(&header[*column]).is_none();
        let named = |wanted: &&str| {
            (0..width).filter(is_other).find(|&column| plain_header(&header[column]) == *wanted)
        };
        let holds_ids = |column: &usize| {
            let is_id = |record: &Record| {
                ids.find(&record.cells[*column])
                    .is_some_and(|row| ids.ids[row] == record.cells[*column].trim())
            };
            width > 1 && records.iter().all(is_id)
        };
        let id_column = ID_HEADERS
            .iter()
            .find_map(named)
            .or_else(|| (0..width).filter(is_other).find(holds_ids));
        if id_column.is_none() && records.len() != ids.ids.len() {
            let message = format!(
                "the table has {} and no column test_id, but {}",
                counted(records.len() as u64, "row"),
                ids.describe()
            );
            return Err(InputError::invalid("outcomes", message));
        }
        let row_of = |(place, record): (usize, &Record)| match id_column {
            Some(column) => ids
                .require("outcomes", &record.cells[column])
                .map_err(|error| error.at(record.line, None)),
            None => Ok(place),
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
        let records = records.iter().map(|record| Record::new(record.line, cut(&record.cells)));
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
    let levels = Lookup::of_levels(own);
    records.try_for_each(|(&row, record)| {
        let level = suite.rows.row(row)[factor].index();
        if levels.find(&record.cells[column]).is_none_or(|given| given == level) {
            return Ok(());
        }
        let (name, given, id) =
            (quoted(&own.name), quoted(&record.cells[column]), suite.test_id(row));
        Err(record.refuse(format!(
            "{name} is {given} here, but {} in the suite's test {id}",
            quoted(&own.levels[level].text)
        )))
    })
}
