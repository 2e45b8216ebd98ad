//! Turns a suite in JSON into the records of a table.

use std::collections::{HashMap, HashSet};

use serde::Deserialize;
use serde_json::value::RawValue;

use super::columns::default_header;
use crate::error::InputError;
use crate::formats::text::json::{self, Object};
use crate::formats::text::{Cells, LEFT_OUT, Record, check_extent};
use crate::model::{Factor, ID_COLUMN, Kind, Level, Model, Request};
use crate::words::{counted, quoted};

/// The part of a document that holds the tests.
pub(crate) enum Body<'a> {
    Table(String),
    /// With the suite's own factors if a model overrules them, since they still order its values.
    Rows(Vec<&'a RawValue>, Option<Vec<Factor>>),
}

/// Finds the `rows`, or with `outermost` a `suite`: a table as text, rows, or a document. Its other
/// members join `request`.
pub(crate) fn read_document<'a>(
    mut object: Object<'a>,
    request: &mut Request,
    outermost: bool,
) -> Result<Body<'a>, InputError> {
    let suite = if outermost { object.take("suite") } else { None }.or_else(|| object.take("rows"));
    // What a suite was built for is the default, and gives way to what is asked of it now.
    let is_own_suite =
        object.0.iter().any(|(name, value)| name == "factors" && value.get().starts_with('['));
    let built_for =
        ["kind", "strength", "faults", "separation"].into_iter().filter(|_| is_own_suite);
    let built_for = built_for.filter_map(|field| Some((field.to_owned(), object.take(field)?)));
    let mut defaults = Request::new();
    defaults.set_members(Object(built_for.collect()))?;
    // The model has them too.
    object.0.retain(|(name, _)| name != "aliases" || !is_own_suite);
    let overruled = !request.model_fields().is_empty();
    let mut own = Request::new();
    if suite.is_some_and(|suite| suite.get().starts_with('['))
        && (overruled || object.has("model"))
        && let Some(factors) = object.take("factors")
    {
        own.set_members(Object(vec![("factors".to_owned(), factors)]))?;
        let taken =
            ["model", "constraints", "groups"].map(|own| overruled && object.take(own).is_some());
        if taken.contains(&true) {
            request.warnings.push(
                "the suite's own rules were not checked, because a model was given".to_owned(),
            );
        }
    }
    if suite.is_none() && (object.has(".locarray") || object.0.len() == 1 && object.has("include"))
    {
        return Err(InputError::invalid(
            "suite",
            "this is a CI matrix; give the suite itself, as CSV, TSV or JSON",
        ));
    }
    request.set_members(object)?;
    request.kind = request.kind.or(defaults.kind);
    request.strength = request.strength.or(defaults.strength);
    if defaults.kind.is_none_or(|kind| request.kind == Some(kind)) {
        request.separation = request.separation.or(defaults.separation);
    }
    if request.kind != Some(Kind::Covering) {
        request.faults = request.faults.or(defaults.faults);
    }
    let Some(suite) = suite else {
        return Err(InputError::invalid("suite", "the suite is missing: give `suite` or `rows`"));
    };
    const EXPECTED: &str = "a list of rows, a suite in JSON, or a table as a string";
    match suite.get().bytes().next() {
        Some(b'{') if outermost => {
            read_document(json::read("suite", EXPECTED, suite)?, request, false)
        }
        Some(b'"') => json::read("suite", EXPECTED, suite).map(Body::Table),
        _ => Ok(Body::Rows(json::read("suite", EXPECTED, suite)?, own.factors)),
    }
}

/// The records of some rows, header first.
pub(crate) fn read_json_rows(
    rows: Vec<&RawValue>,
    model: Option<&Model>,
    cells: Cells,
) -> Result<Vec<Record>, InputError> {
    check_extent(rows.len(), 0)?;
    if rows.is_empty() {
        return Err(InputError::invalid("suite", "the suite has no rows"));
    }
    let (mut records, mut columns) = (vec![Record::new(None, Vec::new())], HashSet::new());
    let row_count = rows.len();
    for (index, row) in rows.into_iter().enumerate() {
        let refuse =
            |flaw: &str| InputError::invalid("suite", format!("row {}: {flaw}", index + 1));
        let (id, named) =
            read_row(row, model).ok_or_else(|| refuse("expected an object or a list"))?;
        let header = &mut records[0].cells;
        for (name, _) in named.iter().filter(|_| index == 0 || cells == Cells::Some) {
            // A name that the first row repeats is refused with the header.
            if columns.insert(name.clone()) || index == 0 {
                header.push(name.clone());
            }
        }
        check_extent(0, header.len() * row_count)?;
        if cells == Cells::All && named.len() != header.len() {
            let values = counted(named.len() as u64, "value");
            return Err(refuse(&format!("it has {values}, but row 1 has {}", header.len())));
        }

        let values: HashMap<&String, &RawValue> =
            named.iter().map(|(name, value)| (name, *value)).collect();
        let text =
            |value| Level::from_json(value).map(|level| level.text).map_err(|flaw| refuse(&flaw));
        let cell = |name: &String| match values.get(name) {
            Some(value) if cells == Cells::All || value.get() != "null" => text(value),
            None if cells == Cells::All => Err(refuse(&format!("{} is missing", quoted(name)))),
            _ => Ok(LEFT_OUT.to_owned()),
        };
        let record = Record::new(None, header.iter().map(cell).collect::<Result<_, _>>()?);
        records.push(Record {
            id: id.and_then(|id| text(id).ok()).filter(|id| !id.is_empty()),
            ..record
        });
    }
    let width = records[0].cells.len();
    records.iter_mut().for_each(|record| record.cells.resize(width, LEFT_OUT.to_owned()));
    Ok(records)
}

/// A row's id, and its values by name.
type Row<'a> = (Option<&'a RawValue>, Vec<(String, &'a RawValue)>);

/// A row is `{"test_id", "values": {…}}`, an object of values, a list of them in the model's order,
/// or the list of `{"key", "value"}` that PICT writes.
fn read_row<'a>(row: &'a RawValue, model: Option<&Model>) -> Option<Row<'a>> {
    #[derive(Deserialize)]
    struct Keyed<'a> {
        key: String,
        #[serde(borrow)]
        value: &'a RawValue,
    }

    if let Ok(mut object) = serde_json::from_str::<Object>(row.get()) {
        let nested = object.0.iter().find(|(name, _)| name == "values");
        return Some(
            match nested.and_then(|(_, values)| serde_json::from_str(values.get()).ok()) {
                Some(Object(values)) => (object.take(ID_COLUMN), values),
                None => (None, object.0),
            },
        );
    }
    if let Ok(keyed) = serde_json::from_str::<Vec<Keyed>>(row.get()) {
        return Some((None, keyed.into_iter().map(|cell| (cell.key, cell.value)).collect()));
    }
    let values: Vec<&RawValue> = serde_json::from_str(row.get()).ok()?;
    Some((None, default_header(values.len(), model).cells.into_iter().zip(values).collect()))
}
