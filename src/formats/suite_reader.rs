//! Reads anyone's suite, from a table or from JSON, against a model or without one.

use std::collections::HashMap;

use super::decode::decode;
use super::json::{self, Object};
use super::suite_json::{default_header, read_document, read_json_rows};
use super::table::{Record, read_table};
use crate::error::InputError;
use crate::model::{Factor, ID_COLUMN, Level, LevelId, Model, Request, Rows, Suite};
use crate::words::{counted, listed, quoted, suggest};

/// Reads a suite. A JSON document may hold request fields too, which join `request`. The model is
/// the request's, or failing that, the names and values that appear in the suite.
pub(crate) fn read_suite(bytes: &[u8], request: &mut Request) -> Result<Suite, InputError> {
    let text = decode(bytes, &mut request.warnings)?;
    let mut records = if json::is_object(&text) {
        read_document(Object::parse(&text)?, request, true)?
    } else if let Ok(rows) = serde_json::from_str(&text) {
        read_json_rows(rows, request.model()?.as_ref())?
    } else {
        read_table(&text, &mut request.warnings)?
    };
    let model = request.model()?;
    if lacks_header(&records, model.as_ref()) {
        request
            .warnings
            .push("the suite has no header, so its first line was read as a test".to_owned());
        records.insert(0, default_header(records[0].cells.len(), model.as_ref()));
    }
    let is_id = |name: &String| Factor::names_the_id_column(name);
    if let Some(column) = records[0].cells.iter().position(is_id) {
        records.iter_mut().for_each(|record| drop(record.cells.remove(column)));
    }
    let (header, tests) = (&records[0], &records[1..]);
    if tests.is_empty() {
        let message = "the suite has a header and no rows (curl keeps line breaks with --data-binary, not with -d)";
        return Err(header.refuse(message));
    }

    let (model, columns) = match model {
        Some(model) => {
            let columns =
                match_columns(header, &model, request.factors.is_some(), &mut request.warnings)?;
            (model, columns)
        }
        None => {
            (infer_model(header, tests, &mut request.warnings)?, (0..header.cells.len()).collect())
        }
    };
    let rows = read_rows(tests, &model, &columns)?;
    Ok(Suite { model, rows })
}

/// Whether a table's first record is a test: its cells are levels of the model, or without a
/// model, numbers that come again in their columns.
fn lacks_header(records: &[Record], model: Option<&Model>) -> bool {
    let mut cells = records[0].cells.iter().map(|cell| cell.trim()).enumerate();
    // Column numbers could be either. Taking them for a header can only lose a test, never add one.
    let numbered =
        |from: usize| cells.clone().all(|(column, cell)| cell == (from + column).to_string());
    records[0].line.is_some()
        && !(numbered(0) || numbered(1))
        && match model.map(Model::factors) {
            Some(factors) => {
                cells.len() == factors.len()
                    && cells.all(|(column, cell)| {
                        cell != factors[column].name
                            && factors[column].levels.iter().any(|level| level.text == cell)
                    })
            }
            None => cells.all(|(column, cell)| {
                cell.parse::<f64>().is_ok()
                    && records[1..].iter().any(|record| record.cells[column].trim() == cell)
            }),
        }
}

/// Finds a cell among some texts: as it is, then trimmed, then as a spreadsheet may have changed
/// it (`TRUE` for `true`), if that leaves no doubt.
struct Lookup<'a> {
    exact: HashMap<&'a str, usize>,
    folded: HashMap<String, Option<usize>>,
}

impl<'a> Lookup<'a> {
    fn new(texts: impl Iterator<Item = &'a str>) -> Self {
        let exact: HashMap<&str, usize> = texts.zip(0..).collect();
        let mut folded = HashMap::new();
        for (text, &index) in &exact {
            folded
                .entry(text.trim().to_lowercase())
                .and_modify(|found| *found = None)
                .or_insert(Some(index));
        }
        Self { exact, folded }
    }

    fn find(&self, cell: &str) -> Option<usize> {
        let exact = self.exact.get(cell).or_else(|| self.exact.get(cell.trim())).copied();
        exact.or_else(|| self.folded.get(&cell.trim().to_lowercase()).copied().flatten())
    }
}

/// The column of each factor: by name, or for unnamed factors under other names, by position.
fn match_columns(
    header: &Record,
    model: &Model,
    named: bool,
    warnings: &mut Vec<String>,
) -> Result<Vec<usize>, InputError> {
    let factors = model.factors();
    let names = || factors.iter().map(|factor| factor.name.as_str());
    let lookup = Lookup::new(names());
    let found: Vec<Option<usize>> = header.cells.iter().map(|name| lookup.find(name)).collect();
    if !named && found.iter().flatten().count() < factors.len() {
        if found.len() != factors.len() {
            let (columns, factors) =
                (counted(found.len() as u64, "column"), counted(factors.len() as u64, "factor"));
            return Err(header.refuse(format!(
                "the suite has {columns} of levels, but the model has {factors}"
            )));
        }
        if let Some(column) =
            (0..found.len()).find(|&column| found[column].is_some_and(|factor| factor != column))
        {
            let name = quoted(&header.cells[column]);
            return Err(header.refuse(format!(
                "the column {name} is out of place, and not all columns are named F1, F2, …"
            )));
        }
        warnings.push("the columns were matched to the factors by position".to_owned());
        return Ok((0..factors.len()).collect());
    }

    let mut columns = vec![None; factors.len()];
    let mut others = Vec::new();
    for (column, (name, factor)) in header.cells.iter().zip(found).enumerate() {
        match factor {
            Some(factor) if columns[factor].replace(column).is_some() => {
                return Err(header.refuse(format!("the column {} appears twice", quoted(name))));
            }
            Some(_) => {}
            None => others.push(quoted(name)),
        }
    }
    let others = (!others.is_empty())
        .then(|| format!("columns that are not factors of the model: {}", listed(others)));
    warnings.extend(others.iter().map(|others| format!("ignored the {others}")));
    let missing = |name| {
        let hint = others.as_ref().map_or(String::new(), |others| format!("; it has {others}"));
        header.refuse(format!("the suite has no column for the factor {}{hint}", quoted(name)))
    };
    columns
        .into_iter()
        .zip(names())
        .map(|(column, name)| column.ok_or_else(|| missing(name)))
        .collect()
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
        if Lookup::new(texts.iter().copied()).folded.len() < texts.len() {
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

fn read_rows(tests: &[Record], model: &Model, columns: &[usize]) -> Result<Rows, InputError> {
    fn texts(factor: &Factor) -> impl Iterator<Item = &str> {
        factor.levels.iter().map(|level| level.text.as_str())
    }
    let lookups: Vec<Lookup> =
        model.factors().iter().map(|factor| Lookup::new(texts(factor))).collect();
    let mut rows = Rows::new(columns.len());
    for (index, test) in tests.iter().enumerate() {
        let cells =
            model.factors().iter().zip(&lookups).zip(columns).map(|((factor, lookup), &column)| {
                let cell = &test.cells[column];
                lookup.find(cell).map(|level| LevelId(level as u16)).ok_or_else(|| {
                    let (name, advice) = (quoted(&factor.name), suggest(cell, texts(factor)));
                    test.refuse(format!(
                        "in row {}, {} is not a level of {name}; {advice}",
                        index + 1,
                        quoted(cell)
                    ))
                })
            });
        rows.push(cells.collect::<Result<Vec<_>, _>>()?);
    }
    Ok(rows)
}
