//! Fusion (Colbourn): fits an array to a model with fewer levels or factors, and saves rows by it.
//!
//! The levels of a column can be renamed freely. So for each level that no factor has, one row is made
//! to hold only such levels, and is dropped. The other cells with those levels are free for the search.

use super::uniform::{Uniform, exchange};
use crate::model::{LevelId, Rows, Shape};

/// `rows` have so many `levels` in each column. What they cover of `shape`, the result does as often.
pub(super) fn fit(mut rows: Rows, levels: usize, shape: &Shape) -> Rows {
    let spare = levels - Uniform::around(shape, 1).levels;
    for (row, column) in
        (0..spare).flat_map(|row| (0..shape.factor_count()).map(move |own| (row, own)))
    {
        let (own, unused) = (rows.row(row)[column], LevelId((levels - 1 - row) as u16));
        if own < unused {
            exchange(&mut rows, column, [own, unused]);
        }
    }
    let mut fitted = Rows::new(shape.factor_count());
    for row in rows.iter().skip(spare) {
        let folded =
            |(factor, level): (_, &LevelId)| LevelId(level.0 % shape.level_count(factor) as u16);
        fitted.push(shape.factors().zip(row).map(folded));
    }
    fitted
}
