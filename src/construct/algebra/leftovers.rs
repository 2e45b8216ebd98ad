//! Further rows for the few interactions that a construction has missed.

use super::uniform::Uniform;
use crate::model::{InBlock, LevelId, Random, Rows};

/// The combinations on these columns that no row has. Each is a list of columns with their levels.
fn missing(rows: &Rows, shape: Uniform, columns: &[usize]) -> Vec<InBlock<(usize, u16)>> {
    let (levels, mut is_held) = (shape.levels, vec![false; shape.block()]);
    for row in rows.iter() {
        is_held[columns.iter().rev().fold(0, |place, &own| place * levels + row[own].index())] =
            true;
    }
    let cells = |place: usize| {
        let digits = (0..).map(|digit| (place / levels.pow(digit) % levels) as u16);
        columns.iter().copied().zip(digits).collect()
    };
    (0..is_held.len()).filter(|&place| !is_held[place]).map(cells).collect()
}

/// Adds rows until each of the `short` sets of columns has all its combinations. Each goes into the
/// new row that has most of it already. Returns the work done.
pub(super) fn cover(
    rows: &mut Rows,
    shape: Uniform,
    short: &[InBlock<usize>],
    random: &mut Random,
) -> u64 {
    let mut added: Vec<Vec<Option<u16>>> = Vec::new();
    let mut work = rows.len() * (10 * rows.width() + 3 * shape.strength * short.len());
    for cells in short.iter().flat_map(|columns| missing(rows, shape, columns)) {
        let agreement = |place: usize| {
            cells.iter().try_fold(0, |same, &(column, level)| match added[place][column] {
                Some(own) => (own == level).then_some(same + 1),
                None => Some(same),
            })
        };
        let fitting = (0..added.len()).rev().filter_map(|place| Some((agreement(place)?, place)));
        let place = fitting.max_by_key(|own| own.0).map_or(added.len(), |own| own.1);
        added.resize_with(added.len().max(place + 1), || vec![None; rows.width()]);
        cells.iter().for_each(|&(column, level)| added[place][column] = Some(level));
        work += 100 + 8 * added.len();
    }
    let mut any = || random.below(shape.levels) as u16;
    for row in added {
        rows.push(row.into_iter().map(|cell| LevelId(cell.unwrap_or_else(&mut any))));
    }
    work as u64
}
