//! Turns a suite in JSON into the records of a table.

use std::collections::HashMap;

use serde_json::value::RawValue;

use super::json::{self, Object};
use super::table::{Record, check_extent, read_table};
use crate::error::InputError;
use crate::model::{Factor, Level, Model, Request};
use crate::words::{counted, quoted};

/// The records of `rows`, or with `outermost` of a `suite`: a table as text, rows, or a document.
pub(super) fn read_document(
    mut object: Object,
    request: &mut Request,
    outermost: bool,
) -> Result<Vec<Record>, InputError> {
    let suite = if outermost { object.take("suite") } else { None }.or_else(|| object.take("rows"));
    // A model given beside the suite overrules the suite's own, which still orders its values.
    let mut own = Request::new();
    if request.model()?.is_some() && suite.is_some_and(|suite| suite.get().starts_with('[')) {
        own.set_members(Object(Vec::from_iter(
            object.take("factors").map(|factors| ("factors".to_owned(), factors)),
        )))?;
    }
    request.set_members(object)?;
    let Some(suite) = suite else {
        return Err(InputError::invalid("suite", "the suite is missing: give `suite` or `rows`"));
    };
    const EXPECTED: &str = "a list of rows, a suite in JSON, or a table as a string";
    match suite.get().bytes().next() {
        Some(b'{') if outermost => {
            read_document(json::read("suite", EXPECTED, suite)?, request, false)
        }
        Some(b'"') => {
            read_table(&json::read::<String>("suite", EXPECTED, suite)?, &mut request.warnings)
        }
        _ => read_json_rows(
            json::read("suite", EXPECTED, suite)?,
            own.model()?.or(request.model()?).as_ref(),
        ),
    }
}

/// Each row is `{"values": {…}}`, an object of values, or a list of them in the model's order.
pub(super) fn read_json_rows(
    rows: Vec<&RawValue>,
    model: Option<&Model>,
) -> Result<Vec<Record>, InputError> {
    check_extent(rows.len(), 0)?;
    let mut records: Vec<Record> = Vec::new();
    for (index, row) in rows.into_iter().enumerate() {
        let refuse =
            |flaw: &str| InputError::invalid("suite", format!("row {}: {flaw}", index + 1));
        let named: Vec<(String, &RawValue)> =
            if let Ok(mut object) = serde_json::from_str::<Object>(row.get()) {
                let nested = object.0.iter().find(|(name, _)| name == "values");
                if let Some(values) =
                    nested.and_then(|(_, values)| serde_json::from_str(values.get()).ok())
                {
                    object = values;
                }
                object.0
            } else {
                let values: Vec<&RawValue> = serde_json::from_str(row.get())
                    .map_err(|_| refuse("expected an object or a list"))?;
                default_header(values.len(), model).cells.into_iter().zip(values).collect()
            };
        if records.is_empty() {
            records.push(Record {
                line: None,
                cells: named.iter().map(|(name, _)| name.clone()).collect(),
            });
        }
        let values: HashMap<&String, &RawValue> =
            named.iter().map(|(name, value)| (name, *value)).collect();
        let cell = |name: &String| {
            let value =
                values.get(name).ok_or_else(|| refuse(&format!("{} is missing", quoted(name))))?;
            Level::from_json(value).map(|level| level.text).map_err(|flaw| refuse(&flaw))
        };
        let header = &records[0].cells;
        if named.len() != header.len() {
            return Err(refuse(&format!(
                "it has {}, but row 1 has {}",
                counted(named.len() as u64, "value"),
                header.len()
            )));
        }
        let cells = header.iter().map(cell).collect::<Result<_, _>>()?;
        records.push(Record { line: None, cells });
    }
    if records.is_empty() {
        return Err(InputError::invalid("suite", "the suite has no rows"));
    }
    Ok(records)
}

pub(super) fn default_header(width: usize, model: Option<&Model>) -> Record {
    let factors = model.map(Model::factors).filter(|factors| factors.len() == width);
    let name = |index: usize| {
        factors.map_or_else(|| Factor::default_name(index), |factors| factors[index].name.clone())
    };
    Record { line: None, cells: (0..width).map(name).collect() }
}
