//! Fusion (Colbourn): fits an array to a model with fewer levels or factors, and saves rows by it.
//!
//! Most constructions need a prime power as their level count, so an array may have *spare* levels that
//! no factor of the model has. The levels of a column can be renamed without any loss of coverage. So
//! for each spare level, the columns are renamed until one row holds only spare levels. That row then
//! covers nothing of the model, and is dropped.
//!
//! In the other rows, a level that its factor lacks is taken modulo the factor's level count. No
//! interaction depends on such a cell, so it is free for the search.

use super::uniform::{Uniform, swap_levels};
use crate::model::{LevelId, Rows, Shape};

/// `rows` have so many `levels` in each column. The result covers each interaction of `shape` at least
/// as often as they do.
pub(super) fn fit(mut rows: Rows, levels: usize, shape: &Shape) -> Rows {
    let spare_levels = levels - Uniform::around(shape, 1).levels;
    for row in 0..spare_levels {
        let spare_level = LevelId((levels - 1 - row) as u16);
        for column in 0..shape.factor_count() {
            let level = rows.row(row)[column];
            // A higher level is spare already, and swapping it would spoil an earlier row.
            if level < spare_level {
                swap_levels(&mut rows, column, level, spare_level);
            }
        }
    }
    let mut fitted = Rows::new(shape.factor_count());
    for row in rows.iter().skip(spare_levels) {
        let cells = shape.factors().zip(row);
        fitted
            .push(cells.map(|(factor, level)| LevelId(level.0 % shape.level_count(factor) as u16)));
    }
    fitted
}
