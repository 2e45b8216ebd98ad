//! Finds out, from the rows alone, whether rotating their factors or levels gives the same rows.
//!
//! If it does, each violation has an image that starts with a *leader*: a setting that no rotation
//! lowers. So only the interactions that start with a leader need checking. Nothing is taken from the
//! search, and a rotation counts only if it maps every row onto a row.

use rustc_hash::FxHashMap;

use crate::model::{LevelId, Rows, Shape};

/// For each setting, whether it is a leader.
pub(super) fn leaders(shape: &Shape, rows: &Rows) -> Vec<bool> {
    let row_counts = RowCounts::new(rows);
    let level_counts: Vec<usize> =
        shape.factors().map(|factor| shape.level_count(factor)).collect();
    let factor_cycle = factor_cycle(&level_counts, &row_counts).unwrap_or(1);
    let level_cycle = level_cycle(&level_counts, &row_counts).unwrap_or(1);
    let mut is_leader = Vec::new();
    for (factor, &level_count) in level_counts.iter().enumerate() {
        for level in 0..level_count {
            is_leader
                .push(factor.is_multiple_of(factor_cycle) && (level == 0 || level >= level_cycle));
        }
    }
    is_leader
}

/// The greatest length such that rotating each run of so many factors keeps the rows.
fn factor_cycle(level_counts: &[usize], rows: &RowCounts) -> Option<usize> {
    let factor_count = level_counts.len();
    (2..=factor_count).rev().find(|&cycle| {
        factor_count.is_multiple_of(cycle)
            && (0..factor_count)
                .all(|factor| level_counts[factor] == level_counts[next_in_cycle(factor, cycle)])
            && rows.are_kept_by(|row, factor| row[next_in_cycle(factor, cycle)])
    })
}

/// A number such that rotating so many of each factor's lowest levels keeps the rows. Any higher
/// levels stay as they are.
fn level_cycle(level_counts: &[usize], rows: &RowCounts) -> Option<usize> {
    let fewest = level_counts.iter().copied().min().unwrap_or(1);
    [fewest, fewest - 1].into_iter().find(|&cycle| {
        let rotated = |level: LevelId| {
            if level.index() < cycle {
                LevelId(next_in_cycle(level.index(), cycle) as u16)
            } else {
                level
            }
        };
        cycle > 1 && rows.are_kept_by(|row, factor| rotated(row[factor]))
    })
}

/// The number after `index`, where each run of `cycle` numbers wraps around.
fn next_in_cycle(index: usize, cycle: usize) -> usize {
    index - index % cycle + (index + 1) % cycle
}

/// The rows, and how often each occurs.
struct RowCounts<'a> {
    rows: &'a Rows,
    counts: FxHashMap<&'a [LevelId], usize>,
}

impl<'a> RowCounts<'a> {
    fn new(rows: &'a Rows) -> Self {
        let mut counts = FxHashMap::default();
        for row in rows.iter() {
            *counts.entry(row).or_default() += 1;
        }
        Self { rows, counts }
    }

    /// Whether each row occurs as often as its image, whose levels `image_level(row, factor)` gives.
    fn are_kept_by(&self, image_level: impl Fn(&[LevelId], usize) -> LevelId) -> bool {
        self.rows.iter().all(|row| {
            let image: Vec<LevelId> =
                (0..row.len()).map(|factor| image_level(row, factor)).collect();
            self.counts.get(&image[..]) == self.counts.get(row)
        })
    }
}
