//! Reads anyone's suite, from a table or from JSON, against a model or without one.

use super::columns::{Cells, Columns, take_header};
use super::decode::decode;
use super::json::{self, Object};
use super::lookup::Lookup;
use super::models::{read_model, with_constraints};
use super::suite_json::{Body, read_document, read_json_rows};
use super::table::{Record, read_table};
use crate::error::InputError;
use crate::model::{Factor, ID_COLUMN, Level, Model, Reading, Request, Rows, Suite};
use crate::words::quoted;

/// Reads a suite. A JSON document may hold request fields too, which join `request`. The model is
/// the request's, or failing that, the names and values that appear in the suite.
pub(crate) fn read_suite(
    bytes: &[u8],
    request: &mut Request,
) -> Result<(Suite, Reading), InputError> {
    let text = decode(bytes, &mut request.warnings)?;
    let body = if json::is_object(&text) {
        read_document(Object::parse(&text)?, request, true)?
    } else {
        serde_json::from_str(&text)
            .map_or_else(|_| Body::Table(text.to_string()), |rows| Body::Rows(rows, None))
    };
    let reading = read_model(request)?;
    let model = reading.as_ref().map(|reading| &reading.model);
    let mut tests = match body {
        Body::Table(table) => read_table(&table, Cells::All, &mut request.warnings)?,
        Body::Rows(rows, own) => {
            let own = own.map(|factors| Model::new("factors", factors)).transpose()?;
            read_json_rows(rows, own.as_ref().or(model), Cells::All)?
        }
    };
    let header = take_header(&mut tests, model, Cells::All, &mut request.warnings)?;

    let inferred = reading.is_none();
    let reading = match reading {
        Some(reading) => reading,
        None => with_constraints(infer_model(&header, &tests, &mut request.warnings)?, request)?,
    };
    let columns = match inferred {
        true => Columns::in_order(&reading.model, Cells::All),
        false => Columns::matched(&header, &reading.model, Cells::All, &mut request.warnings)?,
    };
    let mut rows = Rows::new(reading.model.factors().len());
    for (number, test) in (1..).zip(&tests) {
        rows.push(columns.levels(test, number)?.into_iter().flatten());
    }
    Ok((Suite::new(reading.model.clone(), rows), reading))
}

/// A factor for each column, with the values in it as levels.
fn infer_model(
    header: &Record,
    tests: &[Record],
    warnings: &mut Vec<String>,
) -> Result<Model, InputError> {
    warnings.push(
        "no model was given, so each factor's levels are the values in its column; \
         a level that no row uses goes unnoticed"
            .to_owned(),
    );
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
