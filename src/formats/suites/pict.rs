//! PICT's seed files and its output, as its command line has them.

use std::collections::HashSet;
use std::io::{self, Write};

use crate::error::InputError;
use crate::formats::models::Dialect;
use crate::formats::text::with_line_feeds;
use crate::model::{Factor, Kept, KeptRow, Level, LevelId, Model, Setting, Suite};
use crate::solve::Referee;
use crate::words::quoted;

/// What cannot be used is skipped with a warning. The first blank line ends the file.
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
    let column = |name: &str| {
        let place = model.factor_names().position(|own| dialect.key(own) == dialect.key(name));
        warnings.extend(
            place
                .is_none()
                .then(|| format!("skipped the column {}: it is no parameter", quoted(name))),
        );
        place
    };
    let columns: Vec<Option<usize>> = header.split('\t').map(column).collect();

    let (shape, mut referee, mut rows) =
        (model.shape(), Referee::new(model), Vec::<Vec<Setting>>::new());
    for (number, line) in (2..).zip(lines) {
        let mut cells = vec![None; shape.factor_count()];
        for (place, cell) in
            columns.iter().zip(line.split('\t')).filter_map(|(own, cell)| Some(((*own)?, cell)))
        {
            let (factor, id) = (&model.factors()[place], model.varying_id(place));
            match (level_of(factor, cell, dialect), id) {
                (Some(level), Some(id)) => cells[id.index()] = Some(shape.setting(id, level)),
                (None, _) if !cell.is_empty() => warnings.push(format!(
                    "line {number}: skipped {}: it is no value of {}",
                    quoted(cell),
                    quoted(&factor.name)
                )),
                _ => {}
            }
        }
        let settings: Vec<Setting> = cells.into_iter().flatten().collect();
        match referee.objection(&settings)? {
            Some(rules) => {
                warnings.push(format!("line {number}: skipped this row: it breaks {rules}"))
            }
            None => rows.push(settings),
        }
    }

    // A row that another holds needs no place of its own.
    let holds = |whole: &[Setting], part: &[Setting]| {
        part.iter().all(|own| whole.binary_search(own).is_ok())
    };
    let mut seen = HashSet::new();
    rows.retain(|row| !row.is_empty() && seen.insert(row.clone()));
    let is_needed = |row: &&Vec<Setting>| {
        row.len() == shape.factor_count()
            || !rows.iter().any(|other| other.len() > row.len() && holds(other, row))
    };
    let kept = |settings: &Vec<Setting>| {
        let mut cells = vec![None; shape.factor_count()];
        settings
            .iter()
            .for_each(|&own| cells[shape.factor_of(own).index()] = Some(shape.level_of(own)));
        KeptRow { id: None, cells }
    };
    Ok(Kept(rows.iter().filter(is_needed).map(kept).collect()))
}

/// Any name of a level will do, with or without the mark of an invalid value.
fn level_of(factor: &Factor, cell: &str, dialect: Dialect) -> Option<LevelId> {
    let unmarked = cell.strip_prefix(dialect.invalid_mark);
    let key = dialect.key(unmarked.map_or(cell, str::trim));
    let is_named = |level: &Level| {
        let mut names = level.other_names.iter().chain([&level.text]);
        names.any(|name| dialect.key(&name[usize::from(level.negative)..]) == key)
    };
    let levels = (0..).zip(&factor.levels).filter(|(_, level)| is_named(level));
    levels.min_by_key(|(_, level)| level.negative != unmarked.is_some()).map(|(id, _)| LevelId(id))
}

impl Suite {
    /// A header and the rows, with tabs between the cells.
    pub(crate) fn write_as_pict(&self, dialect: Dialect, output: &mut dyn Write) -> io::Result<()> {
        writeln!(output, "{}", self.factor_names().collect::<Vec<_>>().join("\t"))?;
        for row in 0..self.row_count() {
            for (place, level) in self.levels(row).enumerate() {
                output.write_all(if place > 0 { b"\t" } else { b"" })?;
                match level.negative {
                    true => write!(output, "{}{}", dialect.invalid_mark, &level.text[1..])?,
                    false => output.write_all(level.text.as_bytes())?,
                }
            }
            writeln!(output)?;
        }
        Ok(())
    }

    /// A list of rows, each a list of keys and values. Invalid values have no mark.
    pub(crate) fn write_as_pict_json(&self, output: &mut dyn Write) -> io::Result<()> {
        #[derive(serde::Serialize)]
        struct Cell<'a> {
            key: &'a str,
            value: &'a str,
        }

        let row = |row: usize| {
            let cells = self.factor_names().zip(self.levels(row));
            cells
                .map(|(key, own)| Cell { key, value: &own.text[usize::from(own.negative)..] })
                .collect::<Vec<_>>()
        };
        let mut writer = serde_json::Serializer::pretty(&mut *output);
        serde::Serializer::collect_seq(&mut writer, (0..self.row_count()).map(row))?;
        writeln!(output)
    }
}
