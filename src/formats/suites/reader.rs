//! Reads anyone's suite, from a table or from JSON, against a model or without one.

use super::columns::{Columns, take_header};
use super::json_rows::{Body, read_document, read_json_rows};
use crate::error::InputError;
use crate::formats::models::{read_model, with_constraints};
use crate::formats::text::json::{self, Object};
use crate::formats::text::{Cells, Lookup, Record, decode, read_table};
use crate::model::{
    Factor, ID_COLUMN, Level, Model, Origin, Reading, Request, Rows, Suite, continued_ids,
};
use crate::words::quoted;

pub(crate) const NO_MODEL: &str = "no model was given, so each factor's levels are the values in its column; \
                                   a level that no row uses goes unnoticed";

/// A suite that someone hands in, or a job's with the request that made it.
#[derive(Clone, Copy)]
pub(crate) enum GivenSuite<'a> {
    Bytes(&'a [u8]),
    Stored(&'a Suite, &'a Request),
}

impl GivenSuite<'_> {
    /// Reads a stored suite's rules again. `request` becomes the job's own, under its options.
    pub(crate) fn restore(
        suite: &Suite,
        own: &Request,
        request: &mut Request,
    ) -> Result<(Suite, Reading), InputError> {
        if let Some(field) =
            request.model_fields().first().or(request.constraints.as_ref().map(|_| &"constraints"))
        {
            return Err(InputError::invalid(
                field,
                format!("`{field}` cannot be given: the job has its own model"),
            ));
        }
        *request = Request { timeout_s: None, ..own.clone() }.overruled_by(std::mem::take(request));
        // Only the rules are read again: the factors are those that the rows were stored with.
        let model = match *suite.model.origin == Origin::default() && request.groups.is_none() {
            true => suite.model.clone(),
            false => {
                read_model(request)?.map_or_else(|| suite.model.clone(), |reading| reading.model)
            }
        };
        Ok((Suite { model: model.clone(), ..suite.clone() }, model.into()))
    }
}

/// Reads a suite. A JSON document may hold request fields too, which join `request`. The model is
/// the request's, or failing that, the names and values that appear in the suite.
pub(crate) fn read_suite(
    bytes: &[u8],
    request: &mut Request,
) -> Result<(Suite, Reading), InputError> {
    SuiteTable::read(bytes, request, Cells::All, |_| Ok(()))?.into_suite(request)
}

/// A suite's cells as text, among which there may still be outcomes or measurements.
pub(crate) struct SuiteTable {
    pub header: Record,
    pub tests: Vec<Record>,
    reading: Option<Reading>,
}

impl SuiteTable {
    /// `take_own` takes the caller's members out of a JSON document.
    pub fn read(
        bytes: &[u8],
        request: &mut Request,
        cells: Cells,
        take_own: impl FnOnce(&mut Object) -> Result<(), InputError>,
    ) -> Result<Self, InputError> {
        let text = decode(bytes, &mut request.warnings)?;
        let body = if json::is_object(&text) {
            let mut object = Object::parse(&text)?;
            take_own(&mut object)?;
            read_document(object, request, true)?
        } else {
            serde_json::from_str(&text)
                .map_or_else(|_| Body::Table(text.to_string()), |rows| Body::Rows(rows, None))
        };
        let reading = read_model(request)?;
        let model = reading.as_ref().map(|reading| &reading.model);
        let mut tests = match body {
            Body::Table(table) => read_table(&table, cells, &mut request.warnings)?,
            Body::Rows(rows, own) => {
                let own = own.map(|factors| Model::new("factors", factors)).transpose()?;
                read_json_rows(rows, own.as_ref().or(model), cells)?
            }
        };
        let header = take_header(&mut tests, model, Cells::All, &mut request.warnings)?;
        Ok(Self { header, tests, reading })
    }

    pub fn has_model(&self) -> bool {
        self.reading.is_some()
    }

    /// The columns that are not known to be factors, with their names.
    pub fn other_columns(&self) -> Vec<(usize, &str)> {
        let factors = self.reading.as_ref().map(|reading| Lookup::of_factors(&reading.model));
        let columns = self.header.cells.iter().map(String::as_str).enumerate();
        columns
            .filter(|(_, name)| factors.as_ref().is_none_or(|factors| factors.find(name).is_none()))
            .collect()
    }

    pub fn take_column(&mut self, column: usize) {
        self.tests
            .iter_mut()
            .chain([&mut self.header])
            .for_each(|record| drop(record.cells.remove(column)));
    }

    pub fn into_suite(self, request: &mut Request) -> Result<(Suite, Reading), InputError> {
        let Self { header, tests, reading } = self;
        let inferred = reading.is_none();
        let reading = match reading {
            Some(reading) => reading,
            None => {
                with_constraints(infer_model(&header, &tests, &mut request.warnings)?, request)?
            }
        };
        let columns = match inferred {
            true => Columns::in_order(&reading.model, Cells::All),
            false => Columns::matched(&header, &reading.model, Cells::All, &mut request.warnings)?,
        };
        let mut rows = Rows::new(reading.model.factors().len());
        for levels in columns.levels(&tests, &mut request.warnings)? {
            rows.push(levels.into_iter().flatten());
        }
        let given: Vec<Option<&str>> = tests.iter().map(|test| test.id.as_deref()).collect();
        let ids = Some(continued_ids(&given, given.len()));
        Ok((Suite { ids, ..Suite::new(reading.model.clone(), rows) }, reading))
    }
}

/// A factor for each column, with the values in it as levels.
fn infer_model(
    header: &Record,
    tests: &[Record],
    warnings: &mut Vec<String>,
) -> Result<Model, InputError> {
    warnings.push(NO_MODEL.to_owned());
    let mut factors = Vec::new();
    for (column, name) in header.cells.iter().map(|name| name.trim()).enumerate() {
        let mut texts: Vec<&str> = tests.iter().map(|test| test.cells[column].trim()).collect();
        texts.sort_unstable();
        texts.dedup();
        if texts[0].is_empty() {
            warnings.push(format!(
                "the empty cells of the column {} were read as a level",
                quoted(name)
            ));
        }
        if Lookup::new(texts.iter().copied().zip(0..)).needs_case() {
            warnings.push(format!(
                "the column {} has values that differ only in case; each is a level",
                quoted(name)
            ));
        }
        if texts.len() == tests.len() && header.cells.len() > 1 {
            warnings.push(format!(
                "the column {} differs in every row; if it holds ids, name it {ID_COLUMN}",
                quoted(name)
            ));
        }
        factors.push(Factor {
            name: name.to_owned(),
            levels: texts.into_iter().map(Level::string).collect(),
        });
    }
    Model::new("suite", factors)
}
