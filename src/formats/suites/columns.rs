//! Matches the columns and cells of a table to the factors and levels of a model.

use std::collections::BTreeSet;

use crate::error::InputError;
use crate::formats::text::{Cells, LEFT_OUT, Levels, Lookup, Record};
use crate::model::{Factor, LevelId, Model};
use crate::words::{counted, is_near, listed, quoted, suggest};

/// The names that a written sheet may give its column of outcomes: the first that no factor has.
pub(super) const OUTCOME_COLUMNS: [&str; 3] = ["outcome", "result", "test_result"];
/// A missing level is suspicious only in a table with this many rows more than twice the levels.
const SPARE_ROWS: usize = 4;
/// The most unknown columns that are compared with the names of missing factors, and the most
/// levels that a message offers for one cell.
const MOST_CANDIDATES: usize = 20;

/// The header for a table that has none: the model's names if they are as many, or else F1, F2, ….
pub(crate) fn default_header(width: usize, model: Option<&Model>) -> Record {
    let names = match model {
        Some(model) if model.factors().len() == width => {
            model.factor_names().map(str::to_owned).collect()
        }
        _ => (0..width).map(Factor::default_name).collect(),
    };
    Record::new(None, names)
}

/// Takes the header off a table's records, and moves its column of ids into them.
pub(crate) fn take_header(
    records: &mut Vec<Record>,
    model: Option<&Model>,
    wanted: Cells,
    warnings: &mut Vec<String>,
) -> Result<Record, InputError> {
    if lacks_header(records, model, wanted) {
        warnings.push("the suite has no header, so its first line was read as a test".to_owned());
        records.insert(0, default_header(records[0].cells.len(), model));
    }
    take_id_column(records);
    drop_empty_outcome_column(records, model);
    let header = records.remove(0);
    if records.is_empty() {
        let message = "the suite has a header and no rows (curl keeps line breaks with --data-binary, not with -d)";
        return Err(header.refuse(message));
    }
    Ok(header)
}

fn take_id_column(records: &mut [Record]) {
    let Some(column) = records[0].texts().position(Factor::names_the_id_column) else { return };
    for record in records {
        let id = record.cells.remove(column);
        if !id.is_blank() && id.trimmed() != LEFT_OUT {
            record.id = Some(id.trimmed().to_owned());
        }
    }
}

/// Drops the column of outcomes that a written sheet has, if nobody has filled it in.
fn drop_empty_outcome_column(records: &mut [Record], model: Option<&Model>) {
    let is_empty_outcome_column = |&column: &usize| {
        let name = records[0].cells[column].trimmed();
        OUTCOME_COLUMNS.contains(&name)
            && model.is_none_or(|model| model.factor_names().all(|factor| factor != name))
            && records[1..].iter().all(|record| record.cells[column].is_blank())
    };
    if let Some(column) = (0..records[0].cells.len()).rfind(is_empty_outcome_column) {
        for record in records {
            record.cells.remove(column);
        }
    }
}

/// Whether a table's first record is a test: its cells are levels of the model, or without a
/// model, numbers that come again in their columns.
fn lacks_header(records: &[Record], model: Option<&Model>, wanted: Cells) -> bool {
    let is_from_json = records[0].line.is_none();
    if is_from_json {
        return false;
    }
    let first_cells: Vec<&str> = records[0].texts().map(str::trim).collect();

    // A line such as 0,1,2 could number the columns or be a test. A suite that is checked must not
    // gain a test, so there it is a header. Rows that are kept must not lose one, so there it may not be.
    let counts_from = |start: usize| {
        first_cells.iter().zip(start..).all(|(cell, number)| *cell == number.to_string())
    };
    if wanted == Cells::All && (counts_from(0) || counts_from(1)) {
        return false;
    }

    let Some(model) = model else {
        return first_cells.iter().enumerate().all(|(column, &cell)| {
            cell.parse::<f64>().is_ok()
                && records[1..].iter().any(|record| record.cells[column].trimmed() == cell)
        });
    };
    first_cells.len() == model.factors().len()
        && first_cells.iter().zip(model.factors()).all(|(&cell, factor)| {
            cell != factor.name
                && (wanted.leave_open(cell) || factor.level_texts().any(|level| level == cell))
        })
}

/// The column of a table that holds a factor.
struct FactorColumn<'a> {
    index: usize,
    factor: &'a Factor,
    levels: Levels<'a>,
}

/// Where each factor of a model is in a table.
pub(crate) struct Columns<'a> {
    /// In the model's order. Partial rows need not have a column for every factor.
    by_factor: Vec<Option<FactorColumn<'a>>>,
    wanted: Cells,
}

impl<'a> Columns<'a> {
    fn new(model: &'a Model, indices: impl Iterator<Item = Option<usize>>, wanted: Cells) -> Self {
        let by_factor = indices
            .zip(model.factors())
            .map(|(index, factor)| {
                Some(FactorColumn { index: index?, factor, levels: Levels::new(factor) })
            })
            .collect();
        Self { by_factor, wanted }
    }

    /// Takes the first column for the first factor, and so on.
    pub fn in_order(model: &'a Model, wanted: Cells) -> Self {
        Self::new(model, (0..).map(Some), wanted)
    }

    /// Matches columns to factors by name. If the factors have no names of their own, and the
    /// header has others, it matches them by position.
    pub fn matched(
        header: &Record,
        model: &'a Model,
        wanted: Cells,
        warnings: &mut Vec<String>,
    ) -> Result<Self, InputError> {
        let lookup = Lookup::of_factors(model);
        let factor_of_column: Vec<Option<usize>> =
            header.texts().map(|name| lookup.find(name)).collect();
        let needed = if wanted == Cells::All { model.factors().len() } else { 1 };
        if model.is_unnamed() && factor_of_column.iter().flatten().count() < needed {
            check_positions(header, &factor_of_column, model)?;
            warnings.push("the columns were matched to the factors by position".to_owned());
            return Ok(Self::in_order(model, wanted));
        }

        let mut column_of_factor = vec![None; model.factors().len()];
        let mut unknown_names = Vec::new();
        for (column, name) in header.texts().enumerate() {
            let Some(factor) = factor_of_column[column] else {
                unknown_names.push(name);
                continue;
            };
            if column_of_factor[factor].is_some() {
                return Err(header.refuse(format!("the column {} appears twice", quoted(name))));
            }
            column_of_factor[factor] = Some(column);
        }

        let unknown_columns = describe_unknown_columns(&unknown_names);
        if let Some(name) = missing_factor(model, &column_of_factor, &unknown_names, wanted) {
            let hint = unknown_columns.map_or(String::new(), |list| format!("; it has {list}"));
            let message = format!("the suite has no column for the factor {}{hint}", quoted(name));
            return Err(header.refuse(message));
        }
        if let Some(list) = unknown_columns {
            warnings.push(format!("ignored the {list}"));
        }
        Ok(Self::new(model, column_of_factor.into_iter(), wanted))
    }

    /// Each factor's level in each test. In a partial row, a cell that is empty or `*` gives none,
    /// unless that is a level.
    pub fn levels(
        &self,
        tests: &[Record],
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Vec<Option<LevelId>>>, InputError> {
        let mut rewrites = BTreeSet::new();
        let mut rows = Vec::new();
        for (number, test) in (1..).zip(tests) {
            let mut row = Vec::with_capacity(self.by_factor.len());
            for column in &self.by_factor {
                let level = match column {
                    Some(column) => column.level_in(test, number, self.wanted, &mut rewrites)?,
                    None => None,
                };
                row.push(level.map(|level| LevelId(level as u16)));
            }
            rows.push(row);
        }

        for (factor, column) in self.by_factor.iter().enumerate() {
            let Some(column) = column else { continue };
            for doubt in column.merged_levels(tests, rows.iter().map(|row| row[factor])) {
                // Where other cells were rewritten, a spreadsheet has surely been at work.
                if !rewrites.is_empty() {
                    return Err(doubt);
                }
                // A short table may well lack a level.
                if tests.len() >= 2 * column.factor.levels.len() + SPARE_ROWS {
                    warnings.push(doubt.to_string());
                }
            }
        }
        if !rewrites.is_empty() {
            warnings.push(format!(
                "a spreadsheet seems to have rewritten some levels, so we read {}",
                listed(rewrites.into_iter().collect())
            ));
        }
        Ok(rows)
    }
}

impl FactorColumn<'_> {
    /// The index of the level that the test with this number has. If a spreadsheet has rewritten the
    /// level, a description of that is added to `rewrites`.
    fn level_in(
        &self,
        test: &Record,
        number: usize,
        wanted: Cells,
        rewrites: &mut BTreeSet<String>,
    ) -> Result<Option<usize>, InputError> {
        let cell = &test.cells[self.index];
        let spelt_level = self.levels.spelt_like(&cell.text);
        match spelt_level {
            // The spelling of a typed cell proves nothing: the number 1.1 may have been 1.10.
            Some(level) if !test.is_typed(self.index) => return Ok(Some(level)),
            None if wanted.leave_open(&cell.text) => return Ok(None),
            _ => {}
        }

        let level = match self.levels.possible_originals(&cell.text)[..] {
            [] => spelt_level.ok_or_else(|| self.unknown_level(test, number))?,
            [only] => only,
            ref several => return Err(self.ambiguous_level(test, number, several)),
        };
        if spelt_level.is_none() {
            let level_text = &self.factor.levels[level].text;
            rewrites.insert(format!("{} as {}", quoted(cell.trimmed()), quoted(level_text)));
        }
        Ok(Some(level))
    }

    /// Finds levels that a spreadsheet may have merged. It turns the level 1.10 into the level 1.1,
    /// which shows only in that no test has 1.10. `levels_read` has this factor's level in each test.
    fn merged_levels(
        &self,
        tests: &[Record],
        levels_read: impl Iterator<Item = Option<LevelId>>,
    ) -> Vec<InputError> {
        let mut first_row_of_level = vec![None; self.factor.levels.len()];
        for (row, level) in levels_read.enumerate() {
            if let Some(level) = level {
                first_row_of_level[level.index()].get_or_insert(row);
            }
        }
        if !first_row_of_level.contains(&None) {
            return Vec::new();
        }

        let mut doubts = Vec::new();
        for (level, &first_row) in first_row_of_level.iter().enumerate() {
            let Some(row) = first_row else { continue };
            let test = &tests[row];
            let cell = test.cells[self.index].trimmed();
            // A spreadsheet writes a number in its shortest form, and does not write JSON.
            let is_shortest = cell.parse::<f64>().is_ok_and(|number| number.to_string() == cell);
            if !is_shortest || test.line.is_none() {
                continue;
            }
            let mut candidates = self.levels.possible_originals(cell);
            candidates.retain(|&other| other == level || first_row_of_level[other].is_none());
            if candidates.len() > 1 {
                doubts.push(self.ambiguous_level(test, row + 1, &candidates));
            }
        }
        doubts
    }

    fn unknown_level(&self, test: &Record, number: usize) -> InputError {
        let cell = test.cells[self.index].trimmed();
        let name = quoted(&self.factor.name);
        let advice = suggest(cell, self.factor.level_texts());
        test.refuse(format!("in row {number}, {} is not a level of {name}; {advice}", quoted(cell)))
    }

    fn ambiguous_level(&self, test: &Record, number: usize, candidates: &[usize]) -> InputError {
        let candidates: Vec<String> = candidates
            .iter()
            .take(MOST_CANDIDATES)
            .map(|&level| quoted(&self.factor.levels[level].text))
            .collect();
        test.refuse(format!(
            "in row {number}, {} under {} could be the level {}, since a spreadsheet makes the same of them; format the column as text, and enter it again",
            quoted(test.cells[self.index].trimmed()),
            quoted(&self.factor.name),
            candidates.join(" or ")
        ))
    }
}

/// The name of the first factor that has no column and ought to have one.
fn missing_factor<'a>(
    model: &'a Model,
    column_of_factor: &[Option<usize>],
    unknown_names: &[&str],
    wanted: Cells,
) -> Option<&'a str> {
    let no_column_is_known =
        column_of_factor.iter().all(Option::is_none) && !unknown_names.is_empty();
    // Partial rows may leave a factor out, but a column that is nearly its name is a slip.
    let is_misspelt =
        |name: &str| unknown_names.iter().take(MOST_CANDIDATES).any(|other| is_near(other, name));
    model
        .factor_names()
        .zip(column_of_factor)
        .filter(|(_, column)| column.is_none())
        .map(|(name, _)| name)
        .find(|name| wanted == Cells::All || no_column_is_known || is_misspelt(name))
}

fn describe_unknown_columns(names: &[&str]) -> Option<String> {
    if names.is_empty() {
        return None;
    }
    let names = listed(names.iter().copied().map(quoted).collect());
    Some(format!("columns that are not factors of the model: {names}"))
}

/// Refuses to match columns by position if their number or their names speak against it.
fn check_positions(
    header: &Record,
    factor_of_column: &[Option<usize>],
    model: &Model,
) -> Result<(), InputError> {
    if factor_of_column.len() != model.factors().len() {
        let columns = counted(factor_of_column.len() as u64, "column");
        let factors = counted(model.factors().len() as u64, "factor");
        let message = format!("the suite has {columns} of levels, but the model has {factors}");
        return Err(header.refuse(message));
    }
    for (column, name) in header.texts().enumerate() {
        if factor_of_column[column].is_some_and(|factor| factor != column) {
            return Err(header.refuse(format!(
                "the column {} is out of place, and not all columns are named F1, F2, …",
                quoted(name)
            )));
        }
    }
    Ok(())
}
