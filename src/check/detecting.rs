//! The final check of a detecting array.
//!
//! Suppose that a valid test covers T and none of the interactions S₁ … S_d. It lacks a setting s_i
//! of each, and every row that covers T and has no s_i misses every S_i. Conversely, s_i with all
//! but one of T's settings is an interaction of full strength that covers just T's rows with s_i.
//! So it is enough to try sets of up to `d` single settings as masks for each T.

use arrayvec::ArrayVec;
use fearless_simd::dispatch;
use rayon::prelude::*;

use super::verdict::MOST_WITNESSES;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Setting};
use crate::rows::{FaultSet, Interactions, MOST_FAULTS, RowSets, Settings, kernel};
use crate::solve::Oracle;

/// Interactions in one task.
const CHUNK: usize = 256;

/// An interaction that has only `rows` rows outside some others.
pub(super) struct Masked {
    pub interaction: Settings,
    pub masks: FaultSet,
    pub rows: usize,
}

/// Of the interactions of full strength that are in λ rows, the number that can be masked, and the
/// first few.
pub(super) fn masked(
    interactions: &Interactions,
    sets: &RowSets,
    oracle: &Oracle,
    guarantee: Guarantee,
    control: &Control,
) -> Result<(u64, Vec<Masked>), Error> {
    let layer = interactions.full();
    let search = Search { interactions, sets, oracle, guarantee, control };
    let tasks = layer.clone().into_par_iter().step_by(CHUNK).map(|first| {
        control.advance(first - layer.start, layer.len())?;
        let mut found = Vec::new();
        for id in first..layer.end.min(first + CHUNK) {
            if count(sets.get(id)) >= guarantee.separation {
                found.extend(search.mask(
                    &interactions.settings(id),
                    sets.get(id),
                    &mut ArrayVec::new(),
                )?);
            }
        }
        Ok((found.len() as u64, found))
    });
    tasks.try_reduce(Default::default, |(count, mut found): (u64, Vec<Masked>), (more, later)| {
        found.extend(later);
        found.truncate(MOST_WITNESSES);
        Ok((count + more, found))
    })
}

fn count(rows: &[u64]) -> usize {
    rows.iter().map(|word| word.count_ones() as usize).sum()
}

struct Search<'a> {
    interactions: &'a Interactions,
    sets: &'a RowSets,
    oracle: &'a Oracle,
    guarantee: Guarantee,
    control: &'a Control<'a>,
}

impl Search<'_> {
    /// Extends `masks`, which leave `interaction` the rows `left`, until they leave too few.
    fn mask(
        &self,
        interaction: &Settings,
        left: &[u64],
        masks: &mut ArrayVec<[Setting; 1], MOST_FAULTS>,
    ) -> Result<Option<Masked>, Error> {
        let Guarantee { faults, separation, .. } = self.guarantee;
        let (shape, rows) = (&self.interactions.shape, count(left));
        if rows < separation {
            let real =
                rows > 0 || self.oracle.way(shape, interaction, masks, self.control)?.is_some();
            let at_full_strength = |&[setting]: &[Setting; 1]| {
                let mut mask = interaction.clone();
                mask.truncate(self.guarantee.strength);
                mask[0] = setting;
                mask.sort_unstable();
                mask
            };
            let masks = masks.iter().map(at_full_strength).collect();
            return Ok(real.then(|| Masked { interaction: interaction.clone(), masks, rows }));
        }
        if masks.len() == faults {
            return Ok(None);
        }
        self.control.check()?;

        // One of the masks still to come takes at least its share of the rows that must go.
        let share = (rows + 1 - separation).div_ceil(faults - masks.len());
        let rows_with = |setting: Setting| self.sets.get(1 + setting.index());
        let mut candidates = Vec::new();
        dispatch!(self.control.vector_path, simd => for setting in (0..shape.setting_count() as u16).map(Setting) {
            if kernel::overlap(simd, left, rows_with(setting)) >= share && !interaction.contains(&setting) {
                candidates.push(setting);
            }
        });
        for setting in candidates {
            let rest: Vec<u64> =
                left.iter().zip(rows_with(setting)).map(|(left, taken)| left & !taken).collect();
            masks.push([setting]);
            let found = self.mask(interaction, &rest, masks)?;
            masks.pop();
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }
}
