//! Matches the columns and cells of a table to the factors and levels of a model.

use crate::error::InputError;
use crate::formats::text::{Cells, LEFT_OUT, Lookup, Record};
use crate::model::{Factor, LevelId, Model};
use crate::words::{counted, is_near, listed, quoted, suggest};

pub(crate) fn default_header(width: usize, model: Option<&Model>) -> Record {
    let factors = model.map(Model::factors).filter(|factors| factors.len() == width);
    let name = |index: usize| {
        factors.map_or_else(|| Factor::default_name(index), |factors| factors[index].name.clone())
    };
    Record::new(None, (0..width).map(name).collect())
}

/// Takes the header off a table's records, and moves its column of ids into them.
pub(crate) fn take_header(
    records: &mut Vec<Record>,
    model: Option<&Model>,
    cells: Cells,
    warnings: &mut Vec<String>,
) -> Result<Record, InputError> {
    if lacks_header(records, model, cells) {
        warnings.push("the suite has no header, so its first line was read as a test".to_owned());
        records.insert(0, default_header(records[0].cells.len(), model));
    }
    if let Some(column) = records[0].cells.iter().position(|name| Factor::names_the_id_column(name))
    {
        for record in records.iter_mut() {
            let id = record.cells.remove(column);
            record.id = Some(id.trim().to_owned())
                .filter(|id| !id.is_empty() && id != LEFT_OUT)
                .or(record.id.take());
        }
    }
    let header = records.remove(0);
    if records.is_empty() {
        let message = "the suite has a header and no rows (curl keeps line breaks with --data-binary, not with -d)";
        return Err(header.refuse(message));
    }
    Ok(header)
}

/// Whether a table's first record is a test: its cells are levels of the model, or without a
/// model, numbers that come again in their columns.
fn lacks_header(records: &[Record], model: Option<&Model>, wanted: Cells) -> bool {
    let mut cells = records[0].cells.iter().map(|cell| cell.trim()).enumerate();
    // Column numbers could be either. A check must not gain a test, and kept rows must not lose one.
    let numbered =
        |from: usize| cells.clone().all(|(column, cell)| cell == (from + column).to_string());
    records[0].line.is_some()
        && (wanted == Cells::Some || !(numbered(0) || numbered(1)))
        && match model.map(Model::factors) {
            Some(factors) => {
                cells.len() == factors.len()
                    && cells.all(|(column, cell)| {
                        cell != factors[column].name
                            && (wanted.leave_open(cell)
                                || factors[column].level_texts().any(|text| text == cell))
                    })
            }
            None => cells.all(|(column, cell)| {
                cell.parse::<f64>().is_ok()
                    && records[1..].iter().any(|record| record.cells[column].trim() == cell)
            }),
        }
}

/// Where each factor of a model is in a table.
pub(crate) struct Columns<'a> {
    model: &'a Model,
    /// For each factor, its column and its levels.
    places: Vec<Option<(usize, Lookup<'a>)>>,
    cells: Cells,
}

impl<'a> Columns<'a> {
    fn new(model: &'a Model, columns: impl Iterator<Item = Option<usize>>, cells: Cells) -> Self {
        let place =
            |(column, factor): (Option<usize>, _)| Some((column?, Lookup::of_levels(factor)));
        Self { model, places: columns.zip(model.factors()).map(place).collect(), cells }
    }

    pub fn in_order(model: &'a Model, cells: Cells) -> Self {
        Self::new(model, (0..).map(Some), cells)
    }

    /// By name, or for unnamed factors under other names, by position.
    pub fn matched(
        header: &Record,
        model: &'a Model,
        cells: Cells,
        warnings: &mut Vec<String>,
    ) -> Result<Self, InputError> {
        let lookup = Lookup::of_factors(model);
        let found: Vec<Option<usize>> = header.cells.iter().map(|name| lookup.find(name)).collect();
        let enough = if cells == Cells::All { model.factors().len() } else { 1 };
        if model.is_unnamed() && found.iter().flatten().count() < enough {
            check_positions(header, &found, model)?;
            warnings.push("the columns were matched to the factors by position".to_owned());
            return Ok(Self::in_order(model, cells));
        }

        let (mut columns, mut others) = (vec![None; model.factors().len()], Vec::new());
        for (column, (name, factor)) in header.cells.iter().zip(found).enumerate() {
            match factor {
                Some(factor) if columns[factor].replace(column).is_some() => {
                    return Err(header.refuse(format!("the column {} appears twice", quoted(name))));
                }
                Some(_) => {}
                None => others.push(name.as_str()),
            }
        }
        // Partial rows may leave a factor out, but a column that is nearly its name is a slip.
        let none_found = columns.iter().all(Option::is_none) && !others.is_empty();
        let mut missing = model.factor_names().zip(&columns).filter(|(_, column)| column.is_none());
        let missing = missing.find(|(name, _)| {
            cells == Cells::All
                || none_found
                || others.iter().take(SUSPECTS).any(|other| is_near(other, name))
        });
        let others = (!others.is_empty()).then(|| {
            format!(
                "columns that are not factors of the model: {}",
                listed(others.into_iter().map(quoted).collect())
            )
        });
        if let Some((name, _)) = missing {
            let hint = others.map_or(String::new(), |others| format!("; it has {others}"));
            return Err(header
                .refuse(format!("the suite has no column for the factor {}{hint}", quoted(name))));
        }
        warnings.extend(others.map(|others| format!("ignored the {others}")));
        Ok(Self::new(model, columns.into_iter(), cells))
    }

    /// Each factor's level in a test, which is row `number`. In a partial row, a cell that is empty
    /// or `*` gives none, unless that is a level.
    pub fn levels(&self, test: &Record, number: usize) -> Result<Vec<Option<LevelId>>, InputError> {
        let level = |(place, factor): (&Option<(usize, Lookup)>, &Factor)| {
            let Some((column, lookup)) = place else { return Ok(None) };
            let cell = &test.cells[*column];
            match lookup.find(cell) {
                Some(level) => Ok(Some(LevelId(level as u16))),
                None if self.cells.leave_open(cell) => Ok(None),
                None => {
                    let (name, advice) =
                        (quoted(&factor.name), suggest(cell, factor.level_texts()));
                    Err(test.refuse(format!(
                        "in row {number}, {} is not a level of {name}; {advice}",
                        quoted(cell)
                    )))
                }
            }
        };
        self.places.iter().zip(self.model.factors()).map(level).collect()
    }
}

/// The unknown columns that are compared with the names of missing factors.
const SUSPECTS: usize = 20;

/// Refuses to match by position what does not line up.
fn check_positions(
    header: &Record,
    found: &[Option<usize>],
    model: &Model,
) -> Result<(), InputError> {
    if found.len() != model.factors().len() {
        let (columns, factors) = (
            counted(found.len() as u64, "column"),
            counted(model.factors().len() as u64, "factor"),
        );
        return Err(header
            .refuse(format!("the suite has {columns} of levels, but the model has {factors}")));
    }
    match (0..found.len()).find(|&column| found[column].is_some_and(|factor| factor != column)) {
        Some(column) => {
            let name = quoted(&header.cells[column]);
            Err(header.refuse(format!(
                "the column {name} is out of place, and not all columns are named F1, F2, …"
            )))
        }
        None => Ok(()),
    }
}
