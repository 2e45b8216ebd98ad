//! The final check of a suite that must hold every valid test.
//!
//! The sorted rows form a tree, a level for each factor. A test is missing exactly if some branch
//! that the rows do not take can be completed, which the solver is asked.

use super::verdict::MOST_WITNESSES;
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, LevelId, Model, Random, Rows, Setting};
use crate::solve::{Demand, Finder};

pub(super) struct Listing {
    /// The different tests that are in enough rows.
    pub held: u64,
    /// Some valid tests that are not, each with its rows. If there is any, there is one here.
    pub short: Vec<(Vec<Setting>, u32)>,
}

/// `rows` are valid.
pub(super) fn listing(
    model: &Model,
    rows: &Rows,
    separation: usize,
    control: &Control,
) -> Result<Listing, Error> {
    let (shape, mut finder) = (model.shape(), Finder::new(model, control));
    let mut sorted: Vec<&[LevelId]> = rows.iter().collect();
    sorted.sort_unstable();
    let (mut held, mut short) = (0, Vec::new());
    for same in sorted.chunk_by(|a, b| a == b) {
        held += u64::from(same.len() >= separation);
        if same.len() < separation && short.len() < MOST_WITNESSES {
            short.push((shape.settings_of(same[0]).collect(), same.len() as u32));
        }
    }

    let (mut branches, base) = (vec![(&sorted[..], 0)], vec![LevelId(0); shape.factor_count()]);
    while let Some((below, depth)) = branches.pop().filter(|_| short.len() < MOST_WITNESSES) {
        if depth == shape.factor_count() && !below.is_empty() {
            continue;
        }
        let parts = below.chunk_by(|a, b| a[depth] == b[depth]);
        branches.extend(parts.clone().map(|part| (part, depth + 1)));
        let factor = FactorId(depth as u16);
        if below.is_empty() || parts.clone().count() < shape.level_count(factor) {
            let taken = parts.map(|part| Demand::without(shape.setting(factor, part[0][depth])));
            let stem = below.first().map_or(&[][..], |row| &row[..depth]);
            let demands: Vec<Demand> =
                shape.settings_of(stem).map(Demand::with).chain(taken).collect();
            let missing = finder.near(&base, (&demands, &[]), &mut Random::new(0))?;
            short.extend(missing.map(|test| (shape.settings_of(&test).collect(), 0)));
        }
    }
    Ok(Listing { held, short })
}
