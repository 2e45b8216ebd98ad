//! Reads PICT's seed files and writes its output, just as its command line does.

use std::collections::HashSet;
use std::io::{self, Write};

use serde::Serializer;

use crate::error::InputError;
use crate::formats::models::Dialect;
use crate::formats::text::with_line_feeds;
use crate::model::{Factor, Kept, KeptRow, Level, LevelId, Model, Setting, Suite};
use crate::solve::Referee;
use crate::words::quoted;

/// Reads a seed file. What cannot be used is skipped with a warning, and the first blank line ends
/// the file.
pub(crate) fn read_seeds(
    text: &str,
    model: &Model,
    dialect: Dialect,
    warnings: &mut Vec<String>,
) -> Result<Kept, InputError> {
    let text = with_line_feeds(text);
    let mut lines = text.lines().take_while(|line| !line.trim().is_empty());
    let Some(header) = lines.next() else {
        warnings.push("the seed file is empty".to_owned());
        return Ok(Kept::default());
    };
    let columns = SeedColumns::read(header, model, dialect, warnings);

    let mut referee = Referee::new(model);
    let mut rows = Vec::new();
    for (number, line) in (2..).zip(lines) {
        let settings = columns.read_row(line, number, warnings);
        if let Some(rules) = referee.objection(&settings)? {
            warnings.push(format!("line {number}: skipped this row: it breaks {rules}"));
        } else {
            rows.push(settings);
        }
    }
    Ok(without_redundant_rows(rows, model))
}

/// The header of a seed file, matched to a model.
struct SeedColumns<'a> {
    model: &'a Model,
    dialect: Dialect,
    factor_of_column: Vec<Option<usize>>,
}

impl<'a> SeedColumns<'a> {
    fn read(header: &str, model: &'a Model, dialect: Dialect, warnings: &mut Vec<String>) -> Self {
        let mut factor_of_column = Vec::new();
        for name in header.split('\t') {
            let key = dialect.key(name);
            let factor = model.factor_names().position(|factor| dialect.key(factor) == key);
            if factor.is_none() {
                warnings.push(format!("skipped the column {}: it is no parameter", quoted(name)));
            }
            factor_of_column.push(factor);
        }
        Self { model, dialect, factor_of_column }
    }

    /// The settings that a line gives, in the order of their factors.
    fn read_row(&self, line: &str, number: usize, warnings: &mut Vec<String>) -> Vec<Setting> {
        let shape = self.model.shape();
        let mut settings = vec![None; shape.factor_count()];
        for (&index, cell) in self.factor_of_column.iter().zip(line.split('\t')) {
            let Some(index) = index else { continue };
            let factor = &self.model.factors()[index];
            if let Some(level) = find_level(factor, cell, self.dialect) {
                if let Some(id) = self.model.varying_id(index) {
                    settings[id.index()] = Some(shape.setting(id, level));
                }
            } else if !cell.is_empty() {
                warnings.push(format!(
                    "line {number}: skipped {}: it is no value of {}",
                    quoted(cell),
                    quoted(&factor.name)
                ));
            }
        }
        settings.into_iter().flatten().collect()
    }
}

/// Leaves out rows that are empty, repeated, or part of another row. Each row's settings are sorted.
fn without_redundant_rows(mut rows: Vec<Vec<Setting>>, model: &Model) -> Kept {
    let shape = model.shape();
    let mut seen = HashSet::new();
    rows.retain(|row| !row.is_empty() && seen.insert(row.clone()));

    let is_part_of = |part: &[Setting], whole: &[Setting]| {
        whole.len() > part.len() && part.iter().all(|setting| whole.binary_search(setting).is_ok())
    };
    let mut kept_rows = Vec::new();
    for row in &rows {
        let is_partial = row.len() < shape.factor_count();
        if is_partial && rows.iter().any(|other| is_part_of(row, other)) {
            continue;
        }
        let mut cells = vec![None; shape.factor_count()];
        for &setting in row {
            cells[shape.factor_of(setting).index()] = Some(shape.level_of(setting));
        }
        kept_rows.push(KeptRow { id: None, cells });
    }
    Kept(kept_rows)
}

/// Any name of a level will do, with or without the mark of an invalid value. The mark matters only
/// if a valid and an invalid level share the name.
fn find_level(factor: &Factor, cell: &str, dialect: Dialect) -> Option<LevelId> {
    let after_mark = cell.strip_prefix(dialect.invalid_mark);
    let is_marked = after_mark.is_some();
    let key = dialect.key(after_mark.map_or(cell, str::trim));
    let has_name = |level: &Level| {
        let mut names = level.other_names.iter().chain([&level.text]);
        names.any(|name| dialect.key(without_mark(level, name)) == key)
    };
    (0..)
        .zip(&factor.levels)
        .filter(|(_, level)| has_name(level))
        .min_by_key(|(_, level)| level.negative != is_marked)
        .map(|(index, _)| LevelId(index))
}

/// One of a level's names, without the `~` that stands before each name of an invalid value.
fn without_mark<'a>(level: &Level, name: &'a str) -> &'a str {
    if level.negative { &name[1..] } else { name }
}

impl Suite {
    /// Writes a header and the rows, with tabs between the cells.
    pub(crate) fn write_as_pict(&self, dialect: Dialect, output: &mut dyn Write) -> io::Result<()> {
        writeln!(output, "{}", self.factor_names().collect::<Vec<_>>().join("\t"))?;
        for row in 0..self.row_count() {
            for (column, level) in self.levels(row).enumerate() {
                if column > 0 {
                    output.write_all(b"\t")?;
                }
                if level.negative {
                    write!(output, "{}", dialect.invalid_mark)?;
                }
                output.write_all(without_mark(level, &level.text).as_bytes())?;
            }
            writeln!(output)?;
        }
        Ok(())
    }

    /// Writes a list of rows, each a list of keys and values. Invalid values have no mark.
    pub(crate) fn write_as_pict_json(&self, output: &mut dyn Write) -> io::Result<()> {
        #[derive(serde::Serialize)]
        struct Cell<'a> {
            key: &'a str,
            value: &'a str,
        }

        let cells_of_row = |row: usize| {
            self.factor_names()
                .zip(self.levels(row))
                .map(|(key, level)| Cell { key, value: without_mark(level, &level.text) })
                .collect::<Vec<_>>()
        };
        let rows = (0..self.row_count()).map(cells_of_row);
        serde_json::Serializer::pretty(&mut *output).collect_seq(rows)?;
        writeln!(output)
    }
}
