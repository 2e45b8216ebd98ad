//! The final check of a detecting array.
//!
//! Some interactions *mask* an interaction T if fewer than λ rows cover T and none of them.
//!
//! Suppose that a valid test covers T and none of the interactions S₁ … S_d. It lacks a setting s_i
//! of each, and every row that covers T and has no s_i misses every S_i. Conversely, s_i with all
//! but one of T's settings is an interaction of full strength that covers just T's rows with s_i.
//! So it is enough to try sets of up to `d` single settings as masks for each T.

use arrayvec::ArrayVec;
use fearless_simd::dispatch;
use rayon::prelude::*;

use super::verdict::MOST_WITNESSES;
use crate::bits::{count, difference};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Setting};
use crate::rows::{FaultSet, Interactions, MOST_FAULTS, RowSets, Settings, kernel};
use crate::solve::Oracle;

/// Interactions in one task.
const CHUNK: usize = 256;

/// An interaction that has only `row_count` rows outside those of its `masks`.
pub(super) struct Masked {
    pub interaction: Settings,
    pub masks: FaultSet,
    pub row_count: usize,
}

#[derive(Default)]
pub(super) struct MaskedInteractions {
    pub count: u64,
    /// The first few of them.
    pub examples: Vec<Masked>,
}

/// The interactions of full strength that are in λ rows, but can be masked.
pub(super) fn masked(
    interactions: &Interactions,
    row_sets: &RowSets,
    oracle: &Oracle,
    guarantee: Guarantee,
    control: &Control,
) -> Result<MaskedInteractions, Error> {
    let ids = interactions.full();
    let search = Search { interactions, row_sets, oracle, guarantee, control };
    let tasks = ids.clone().into_par_iter().step_by(CHUNK).map(|first_id| {
        control.advance(first_id - ids.start, ids.len())?;
        let mut examples = Vec::new();
        for id in first_id..ids.end.min(first_id + CHUNK) {
            let rows = row_sets.get(id);
            if count(rows) >= guarantee.separation
                && let Some(masked) =
                    search.find_masks(&interactions.settings(id), rows, &mut ArrayVec::new())?
            {
                examples.push(masked);
            }
        }
        Ok(MaskedInteractions { count: examples.len() as u64, examples })
    });
    tasks.try_reduce(MaskedInteractions::default, |mut earlier, later| {
        earlier.count += later.count;
        earlier.examples.extend(later.examples);
        earlier.examples.truncate(MOST_WITNESSES);
        Ok(earlier)
    })
}

struct Search<'a> {
    interactions: &'a Interactions,
    row_sets: &'a RowSets,
    oracle: &'a Oracle,
    guarantee: Guarantee,
    control: &'a Control<'a>,
}

impl Search<'_> {
    /// Extends `masks` until they leave `interaction` too few rows. So far they leave it `rows_left`.
    fn find_masks(
        &self,
        interaction: &Settings,
        rows_left: &[u64],
        masks: &mut ArrayVec<[Setting; 1], MOST_FAULTS>,
    ) -> Result<Option<Masked>, Error> {
        let Guarantee { faults, separation, .. } = self.guarantee;
        let shape = &self.interactions.shape;
        let row_count = count(rows_left);
        if row_count < separation {
            // Masks that no valid test can avoid do not count against the suite.
            if row_count == 0
                && self.oracle.find_demands(shape, interaction, masks, self.control)?.is_none()
            {
                return Ok(None);
            }
            let masks = masks
                .iter()
                .map(|&[setting]| self.at_full_strength(setting, interaction))
                .collect();
            return Ok(Some(Masked { interaction: interaction.clone(), masks, row_count }));
        }
        if masks.len() == faults {
            return Ok(None);
        }
        self.control.check()?;

        // One of the masks still to come takes at least its share of the rows that must go.
        let least_taken = (row_count + 1 - separation).div_ceil(faults - masks.len());
        let rows_with = |setting: Setting| self.row_sets.get(1 + setting.index());
        let settings = (0..shape.setting_count() as u16).map(Setting);
        let mut candidates = Vec::new();
        dispatch!(self.control.vector_path, simd => for setting in settings {
            let taken = kernel::overlap(simd, rows_left, rows_with(setting));
            if taken >= least_taken && !interaction.contains(&setting) {
                candidates.push(setting);
            }
        });
        for setting in candidates {
            masks.push([setting]);
            let found =
                self.find_masks(interaction, &difference(rows_left, rows_with(setting)), masks)?;
            masks.pop();
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// The interaction that is reported for a mask of one setting: `masked`, cut to the guarantee's
    /// strength, with that setting in place of its first.
    fn at_full_strength(&self, setting: Setting, masked: &Settings) -> Settings {
        let mut mask = masked.clone();
        mask.truncate(self.guarantee.strength);
        mask[0] = setting;
        mask.sort_unstable();
        mask
    }
}
