//! Finds the `t`-way interactions that are in too few rows, for the LocAG construction.

use fearless_simd::dispatch;
use rayon::prelude::*;

use super::interactions::Interactions;
use super::kernel;
use super::row_sets::RowSets;
use crate::control::Control;
use crate::error::Error;
use crate::model::Rows;

/// An interaction that is in too few rows.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Uncovered {
    /// Its rank among the interactions of full strength.
    pub rank: u32,
}

/// Every interaction of full strength that is in fewer than `separation` rows, in order.
pub(crate) fn uncovered(
    interactions: &Interactions,
    rows: &Rows,
    separation: usize,
    control: &Control,
) -> Result<Vec<Uncovered>, Error> {
    let ranking = &interactions.ranking;
    let strength = ranking.most();
    // The interactions of full strength are only counted, so only the smaller ones are stored.
    let stored_strength = (strength - 1).max(1);
    let stored_ids = ranking.layer(stored_strength).end;
    let row_sets =
        RowSets::of_interactions(interactions, stored_strength, stored_ids, rows, control)?;

    let total = ranking.layer(strength).len();
    let sets_per_chunk = row_sets.sets_per_chunk();
    let chunks = (0..total.div_ceil(sets_per_chunk)).into_par_iter().map(|chunk| {
        control.update(|_| ())?;
        let mut rank = chunk * sets_per_chunk;
        let mut found = Vec::new();
        for stretch in ranking.stretches(strength, rank..total.min(rank + sets_per_chunk)) {
            let highest_rows = row_sets.get(1 + stretch.highest);
            dispatch!(control.vector_path, simd => for id in stretch.rest_ids {
                let rest_rows = if strength == 1 { highest_rows } else { row_sets.get(id) };
                if kernel::overlap(simd, highest_rows, rest_rows) < separation {
                    found.push(Uncovered { rank: rank as u32 });
                }
                rank += 1;
            });
        }
        Ok(found)
    });
    Ok(chunks.collect::<Result<Vec<_>, Error>>()?.concat())
}
