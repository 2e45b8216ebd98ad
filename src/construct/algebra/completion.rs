//! Completes an array that misses a few interactions, by adding rows for them.
//!
//! The missing interactions are packed greedily. Each goes into the added row that has most of its
//! settings already and contradicts none, or else into a new row. Cells that no interaction needs are
//! drawn at random in the end.

use super::field::digit;
use super::uniform::Uniform;
use crate::model::{InBlock, LevelId, Random, Rows};

/// One setting of a missing interaction.
#[derive(Clone, Copy)]
struct Cell {
    column: usize,
    level: u16,
}

/// An added row, in which `None` is a cell that is still free.
type PartialRow = Vec<Option<u16>>;

/// Adds rows until each of the `uncovered_sets` of columns has all its combinations of levels.
/// Returns the work done.
pub(super) fn add_missing_rows(
    rows: &mut Rows,
    shape: Uniform,
    uncovered_sets: &[InBlock<usize>],
    random: &mut Random,
) -> u64 {
    let mut added_rows: Vec<PartialRow> = Vec::new();
    let mut work = rows.len() * (10 * rows.width() + 3 * shape.strength * uncovered_sets.len());
    for columns in uncovered_sets {
        for interaction in missing_interactions(rows, shape, columns) {
            let target = best_row_for(&interaction, &added_rows).unwrap_or(added_rows.len());
            if target == added_rows.len() {
                added_rows.push(vec![None; rows.width()]);
            }
            for cell in &interaction {
                added_rows[target][cell.column] = Some(cell.level);
            }
            work += 100 + 8 * added_rows.len();
        }
    }
    for row in added_rows {
        rows.push(row.into_iter().map(|cell| match cell {
            Some(level) => LevelId(level),
            None => LevelId(random.below(shape.levels) as u16),
        }));
    }
    work as u64
}

/// The interactions on these columns that no row has.
fn missing_interactions(rows: &Rows, shape: Uniform, columns: &[usize]) -> Vec<InBlock<Cell>> {
    // A combination is numbered by its levels as digits, with the first column's as the lowest.
    let mut is_covered = vec![false; shape.combinations()];
    for row in rows.iter() {
        let mut combination = 0;
        for &column in columns.iter().rev() {
            combination = combination * shape.levels + row[column].index();
        }
        is_covered[combination] = true;
    }

    let mut missing = Vec::new();
    for combination in (0..is_covered.len()).filter(|&combination| !is_covered[combination]) {
        let cells = columns.iter().enumerate().map(|(position, &column)| Cell {
            column,
            level: digit(combination, position, shape.levels) as u16,
        });
        missing.push(cells.collect());
    }
    missing
}

/// The first of the rows that have the most settings of the interaction, among those that can take it.
fn best_row_for(interaction: &[Cell], added_rows: &[PartialRow]) -> Option<usize> {
    let mut best_row = None;
    let mut most_shared = 0;
    for (index, row) in added_rows.iter().enumerate() {
        if let Some(shared) = shared_settings(interaction, row)
            && (best_row.is_none() || shared > most_shared)
        {
            best_row = Some(index);
            most_shared = shared;
        }
    }
    best_row
}

/// How many settings of the interaction the row has already, or `None` if it contradicts one.
fn shared_settings(interaction: &[Cell], row: &[Option<u16>]) -> Option<usize> {
    let mut shared = 0;
    for cell in interaction {
        match row[cell.column] {
            Some(level) if level == cell.level => shared += 1,
            Some(_) => return None,
            None => {}
        }
    }
    Some(shared)
}
