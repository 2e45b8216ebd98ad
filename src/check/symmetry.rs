//! Finds out from the rows alone whether turning their factors or levels in cycles gives the same rows.
//!
//! If it does, each violation has an image that starts with a *leader*: a setting that no turn lowers.
//! Nothing is taken from the search, and a turn counts only if it maps every row onto a row.

use rustc_hash::FxHashMap;

use crate::model::{FactorId, LevelId, Rows, Shape};

/// For each setting, whether it is a leader.
pub(super) fn leaders(shape: &Shape, rows: &Rows) -> Vec<bool> {
    let mut counts: FxHashMap<&[LevelId], usize> = FxHashMap::default();
    rows.iter().for_each(|row| *counts.entry(row).or_default() += 1);
    let is_kept_by = |cell: &dyn Fn(&[LevelId], usize) -> LevelId| {
        rows.iter().all(|row| {
            let image: Vec<LevelId> = (0..row.len()).map(|factor| cell(row, factor)).collect();
            counts.get(&image[..]) == counts.get(row)
        })
    };
    let (factors, levels) =
        (shape.factor_count(), |own: usize| shape.level_count(FactorId(own as u16)));
    let next = |own: usize, cycle: usize| own - own % cycle + (own + 1) % cycle;

    let factor_cycle = (2..=factors).rev().find(|&cycle| {
        factors.is_multiple_of(cycle)
            && (0..factors).all(|own| levels(own) == levels(next(own, cycle)))
            && is_kept_by(&|row, own| row[next(own, cycle)])
    });
    // The lowest levels turn, and any others stay.
    let fewest = (0..factors).map(levels).min().unwrap_or(1);
    let level_cycle = [fewest, fewest - 1].into_iter().find(|&cycle| {
        let turned = |level: LevelId| {
            if level.index() < cycle { LevelId(next(level.index(), cycle) as u16) } else { level }
        };
        cycle > 1 && is_kept_by(&|row, own| turned(row[own]))
    });
    let leads = |factor: usize, level: usize| {
        factor.is_multiple_of(factor_cycle.unwrap_or(1))
            && (level == 0 || level >= level_cycle.unwrap_or(1))
    };
    (0..factors)
        .flat_map(|factor| (0..levels(factor)).map(move |level| leads(factor, level)))
        .collect()
}
