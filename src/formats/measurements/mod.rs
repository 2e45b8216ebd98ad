//! Reads an experiment: a suite, a number for each test, and how to screen them.
//!
//! In `formats`, it may import `suites` and `text`.

mod numbers;
mod options;

use std::collections::{BTreeSet, HashSet};

use serde_json::value::RawValue;

pub use options::Measurements;

use crate::diagnose::{Experiment, Tuning};
use crate::error::InputError;
use crate::formats::suites::{GivenSuite, IdFinder, KeyedTable, NO_MODEL, RowIds, SuiteTable};
use crate::formats::text::json::{self, Object};
use crate::formats::text::{Cells, Content, Lookup, Record, check_extent};
use crate::model::{Level, Request, Rows, Spec, Suite};
use crate::words::{counted, listed, quoted, suggest};
use numbers::{Cell, are_mostly_numbers, is_measurement, is_missing, read_numbers};

/// A column of numbers is no factor if it has more values than this, and than half its rows.
const MOST_NUMERIC_LEVELS: usize = 12;

impl Measurements {
    /// Of some columns, those that hold the measurements.
    fn chosen(
        &self,
        columns: &[(usize, &str)],
        looks_measured: impl Fn(usize) -> bool,
    ) -> Result<Vec<usize>, InputError> {
        if !self.response.is_empty() {
            let (lookup, mut chosen) = (column_lookup(columns), BTreeSet::new());
            for name in &self.response {
                chosen.insert(find_column("response", name, &lookup, columns)?);
            }
            return Ok(chosen.into_iter().collect());
        }
        let likely: Vec<_> = columns.iter().filter(|(column, _)| looks_measured(*column)).collect();
        if let [(only, _)] = likely[..] {
            return Ok(vec![*only]);
        }
        let names = likely.iter().map(|(_, name)| quoted(name)).collect();
        let hint = if likely.is_empty() {
            String::new()
        } else {
            format!(": it could be {}", listed(names))
        };
        Err(InputError::invalid(
            "response",
            format!("name the column of measurements in `response`{hint}"),
        ))
    }
}

fn column_lookup<'a>(columns: &[(usize, &'a str)]) -> Lookup<'a> {
    Lookup::of_headers(columns.iter().map(|&(column, name)| (name, column)))
}

fn find_column(
    field: &str,
    name: &str,
    lookup: &Lookup,
    columns: &[(usize, &str)],
) -> Result<usize, InputError> {
    lookup.find(name).ok_or_else(|| {
        let advice = suggest(name, columns.iter().map(|(_, name)| *name));
        InputError::invalid(
            field,
            format!("there is no column {} to use as `{field}`; {advice}", quoted(name)),
        )
    })
}

/// The name of what was measured, and each cell with its row.
struct Readings {
    name: String,
    cells: Vec<(usize, Cell)>,
}

impl Readings {
    fn of_columns<'a>(
        names: &[String],
        columns: &[usize],
        records: impl Iterator<Item = (usize, &'a Record)>,
    ) -> Self {
        let cells = records.flat_map(|(row, record)| {
            columns.iter().map(move |&column| (row, Cell::of_table(record, column)))
        });
        let name = listed(columns.iter().map(|&column| names[column].trim().to_owned()).collect());
        Self {
            name: if name.is_empty() { "response".to_owned() } else { name },
            cells: cells.collect(),
        }
    }
}

pub(crate) fn read_experiment(
    given: GivenSuite,
    options: &Measurements,
    request: &Request,
) -> Result<(Spec, Experiment, Tuning), InputError> {
    let (mut options, mut request, mut readings) = (options.clone(), request.clone(), None);
    options.open_json(&mut request)?;
    let (suite, reading) = match given {
        GivenSuite::Bytes(bytes) => {
            let mut table = SuiteTable::read(bytes, &mut request, Cells::Some, |object| {
                options.take_from(object)
            })?;
            readings = take_columns(&mut table, &options, &mut request.warnings)?;
            table.into_suite(&mut request)?
        }
        GivenSuite::Stored(suite, own) => GivenSuite::restore(suite, own, &mut request)?,
    };
    // No guarantee is at stake, so nothing is said of the strength.
    let spec = Spec::for_model(&request.strength(1), reading)?;
    let mut warnings = spec.warnings.clone();
    warnings.retain(|warning| warning != NO_MODEL);
    let readings = match (readings, &options.file) {
        (Some(readings), _) => readings,
        (None, Some(bytes)) => {
            read_apart(bytes, &suite, &options, &mut warnings).map_err(|error| {
                match error.field() {
                    Some("response") => error,
                    _ => error.in_field("responses"),
                }
            })?
        }
        (None, None) => {
            return Err(InputError::invalid("responses", "the measurements are missing"));
        }
    };

    // Each measurement gets its own copy of its row.
    check_extent(readings.cells.len(), readings.cells.len() * suite.model.factors().len())?;
    let (places, cells): (Vec<usize>, Vec<Cell>) = readings.cells.into_iter().unzip();
    let (tests, numbers) =
        (suite.model.narrow(&suite.rows), read_numbers(&cells, options.decimal, &mut warnings)?);
    let (mut rows, mut values, mut mentioned) =
        (Rows::new(tests.width()), Vec::new(), HashSet::new());
    for ((row, cell), number) in places.iter().zip(&cells).zip(&numbers) {
        mentioned.insert(row);
        let Some(value) = *number else { continue };
        if options.log && value <= 0.0 {
            return Err(cell.refuse("log", "has no logarithm"));
        }
        rows.push(tests.row(*row).iter().copied());
        values.push(if options.log { value.ln() } else { value });
    }
    let missing = numbers.len() - values.len() + tests.len() - mentioned.len();
    if missing > 0 {
        warnings.push(format!("left out {}", counted(missing as u64, "missing measurement")));
    }
    let experiment = Experiment {
        model: suite.model,
        rows,
        values,
        response: readings.name,
        log: options.log,
        missing,
        warnings,
    };
    let tuning = options.tuning(spec.seed)?;
    Ok((spec, experiment, tuning))
}

/// Takes the measurements, unless they come apart, and all else that is no factor out of a suite.
fn take_columns(
    table: &mut SuiteTable,
    options: &Measurements,
    warnings: &mut Vec<String>,
) -> Result<Option<Readings>, InputError> {
    let mut columns = table.other_columns();
    let lookup = column_lookup(&columns);
    let ignored = options.ignore.iter().map(|name| find_column("ignore", name, &lookup, &columns));
    let mut dropped: BTreeSet<usize> = ignored.collect::<Result<_, _>>()?;
    columns.retain(|(column, _)| !dropped.contains(column));
    let looks_measured = |column: usize| {
        let cells = || table.tests.iter().map(|test| test.cells[column].trimmed());
        let distinct = cells().filter(|cell| !is_missing(cell)).collect::<HashSet<_>>().len();
        are_mostly_numbers(cells())
            && (table.has_model() || distinct > MOST_NUMERIC_LEVELS.max(table.tests.len() / 2))
    };
    let chosen =
        options.file.is_none().then(|| options.chosen(&columns, looks_measured)).transpose()?;
    dropped.extend(chosen.iter().flatten());
    for &(column, name) in columns.iter().filter(|_| !table.has_model()) {
        if !dropped.contains(&column) && looks_measured(column) {
            warnings.push(format!(
                "ignored the column {}, which looks like another measurement",
                quoted(name)
            ));
            dropped.insert(column);
        }
    }
    let readings = chosen.map(|chosen| {
        let names: Vec<String> = table.header.texts().map(str::to_owned).collect();
        Readings::of_columns(&names, &chosen, table.tests.iter().enumerate())
    });
    dropped.into_iter().rev().for_each(|column| table.take_column(column));
    Ok(readings)
}

/// A list in the suite's order, an object by id, or a table. In JSON, a list in a value's place holds repeats.
fn read_apart(
    bytes: &[u8],
    suite: &Suite,
    options: &Measurements,
    warnings: &mut Vec<String>,
) -> Result<Readings, InputError> {
    let content = Content::read(bytes, warnings)?;
    let all_ids: Vec<String> = suite.test_ids().collect();
    let ids = RowIds::new(&all_ids)?;
    let values: Vec<(usize, &RawValue)> = if let Some(text) = content.text()
        && json::is_object(text)
    {
        let members = Object::parse(text)?.0.into_iter();
        members
            .map(|(id, value)| Ok((ids.require("responses", &id)?, value)))
            .collect::<Result<_, InputError>>()?
    } else if let Some(Ok(values)) = content.text().map(serde_json::from_str::<Vec<&RawValue>>) {
        if values.len() != all_ids.len() {
            let message = format!(
                "there are {}, but {}; null marks a missing one",
                counted(values.len() as u64, "measurement"),
                ids.describe()
            );
            return Err(InputError::invalid("responses", message));
        }
        values.into_iter().enumerate().collect()
    } else {
        let table = KeyedTable::read(
            content,
            suite,
            &IdFinder::new(&ids),
            |records| is_measurement(&records[0].cells[0].text),
            warnings,
        )?;
        let mut columns: Vec<(usize, &str)> =
            table.names.iter().map(String::as_str).enumerate().collect();
        let ignored = Lookup::of_headers(options.ignore.iter().map(String::as_str).zip(0..));
        columns.retain(|(_, name)| ignored.find(name).is_none());
        let numeric = |column: usize| {
            columns.len() == 1
                || are_mostly_numbers(
                    table.records.iter().map(|(_, record)| record.cells[column].text.as_str()),
                )
        };
        let records = table.records.iter().map(|(row, record)| (*row, record));
        return Ok(Readings::of_columns(
            &table.names,
            &options.chosen(&columns, numeric)?,
            records,
        ));
    };
    let repeats = values.into_iter().flat_map(|(row, value)| {
        let repeats: Vec<&RawValue> =
            serde_json::from_str(value.get()).unwrap_or_else(|_| vec![value]);
        repeats.into_iter().map(move |value| {
            (
                row,
                Cell::of_json(
                    Level::from_json(value).map_or_else(|_| value.get().to_owned(), |own| own.text),
                ),
            )
        })
    });
    let name = options.response.first().map_or("response", String::as_str).to_owned();
    Ok(Readings { name, cells: repeats.collect() })
}
