//! Matches the columns and cells of a table to the factors and levels of a model.

use std::collections::BTreeSet;

use crate::error::InputError;
use crate::formats::text::{Cells, LEFT_OUT, Levels, Lookup, Record};
use crate::model::{Factor, LevelId, Model};
use crate::words::{counted, is_near, listed, quoted, suggest};

/// The names that a written sheet may give its column of outcomes: the first that no factor has.
pub(super) const OUTCOME_COLUMNS: [&str; 3] = ["outcome", "result", "test_result"];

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
    // A sheet's column of outcomes that nobody has filled in.
    let is_unused = |column: &usize| {
        let name = records[0].cells[*column].trim();
        OUTCOME_COLUMNS.contains(&name)
            && model.is_none_or(|model| model.factor_names().all(|own| own != name))
            && records[1..].iter().all(|record| record.cells[*column].trim().is_empty())
    };
    if let Some(column) = (0..records[0].cells.len()).rfind(is_unused) {
        records.iter_mut().for_each(|record| drop(record.cells.remove(column)));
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
    places: Vec<Option<(usize, Levels<'a>)>>,
    cells: Cells,
}

impl<'a> Columns<'a> {
    fn new(model: &'a Model, columns: impl Iterator<Item = Option<usize>>, cells: Cells) -> Self {
        let place = |(column, factor): (Option<usize>, _)| Some((column?, Levels::new(factor)));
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

    /// Each factor's level in each test. In a partial row, a cell that is empty or `*` gives none,
    /// unless that is a level.
    pub fn levels(
        &self,
        tests: &[Record],
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Vec<Option<LevelId>>>, InputError> {
        let (mut rewritten, mut rows) = (BTreeSet::new(), Vec::new());
        for (number, test) in (1..).zip(tests) {
            let level = |(place, factor): (&Option<(usize, Levels)>, &'a Factor)| {
                let Some((column, levels)) = place else { return Ok(None) };
                let (cell, spelt) = (&test.cells[*column], levels.spelt(&test.cells[*column]));
                if spelt.is_some() && !test.is_typed(*column)
                    || spelt.is_none() && self.cells.leave_open(cell)
                {
                    return Ok(spelt.map(|level| LevelId(level as u16)));
                }
                let level = match levels.fitting(cell)[..] {
                    [] => spelt.ok_or_else(|| {
                        let (name, advice) =
                            (quoted(&factor.name), suggest(cell.trim(), factor.level_texts()));
                        test.refuse(format!(
                            "in row {number}, {} is not a level of {name}; {advice}",
                            quoted(cell.trim())
                        ))
                    })?,
                    [only] => only,
                    ref several => return Err(doubtful(test, (number, cell), factor, several)),
                };
                rewritten.extend(spelt.is_none().then(|| {
                    format!("{} as {}", quoted(cell.trim()), quoted(&factor.levels[level].text))
                }));
                Ok(Some(LevelId(level as u16)))
            };
            rows.push(
                self.places
                    .iter()
                    .zip(self.model.factors())
                    .map(level)
                    .collect::<Result<_, _>>()?,
            );
        }
        self.check_for_merged_levels((tests, &rows), !rewritten.is_empty(), warnings)?;
        if !rewritten.is_empty() {
            warnings.push(format!(
                "a spreadsheet seems to have rewritten some levels, so we read {}",
                listed(rewritten.into_iter().collect())
            ));
        }
        Ok(rows)
    }

    /// A spreadsheet turns the level 1.10 into the level 1.1. That shows only in that 1.10 is missing.
    fn check_for_merged_levels(
        &self,
        (tests, rows): (&[Record], &Vec<Vec<Option<LevelId>>>),
        is_rewritten: bool,
        warnings: &mut Vec<String>,
    ) -> Result<(), InputError> {
        for (place, factor) in self.model.factors().iter().enumerate() {
            let Some((column, levels)) = &self.places[place] else { continue };
            let mut first_rows = vec![None; factor.levels.len()];
            for (row, level) in
                rows.iter().enumerate().rev().filter_map(|(row, own)| Some((row, own[place]?)))
            {
                first_rows[level.index()] = Some(row);
            }
            if !first_rows.contains(&None) {
                continue;
            }
            for (level, row) in
                first_rows.iter().enumerate().filter_map(|(level, row)| Some((level, (*row)?)))
            {
                let cell = tests[row].cells[*column].trim();
                let is_shortest =
                    cell.parse::<f64>().is_ok_and(|number| number.to_string() == cell);
                let mut fitting = if is_shortest && tests[row].line.is_some() {
                    levels.fitting(cell)
                } else {
                    Vec::new()
                };
                fitting.retain(|&other| other == level || first_rows[other].is_none());
                if fitting.len() > 1 {
                    let error = doubtful(&tests[row], (row + 1, cell), factor, &fitting);
                    if is_rewritten {
                        return Err(error);
                    }
                    // A few rows may well lack a level.
                    warnings.extend(
                        (tests.len() >= 2 * factor.levels.len() + FEW_ROWS)
                            .then(|| error.to_string()),
                    );
                }
            }
        }
        Ok(())
    }
}

fn doubtful(
    test: &Record,
    (number, cell): (usize, &str),
    factor: &Factor,
    levels: &[usize],
) -> InputError {
    let levels: Vec<String> =
        levels.iter().take(SUSPECTS).map(|&level| quoted(&factor.levels[level].text)).collect();
    test.refuse(format!(
        "in row {number}, {} under {} could be the level {}, since a spreadsheet makes the same of them; format the column as text, and enter it again",
        quoted(cell.trim()),
        quoted(&factor.name),
        levels.join(" or ")
    ))
}

const FEW_ROWS: usize = 4;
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
