//! Finds the `t`-way interactions that are in too few rows.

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
    // The largest layer is only counted, so only the layers under it are stored.
    let stored = (strength - 1).max(1);
    let sets =
        RowSets::of_interactions(interactions, stored, ranking.layer(stored).end, rows, control)?;

    let (total, chunk_sets) = (ranking.layer(strength).len(), sets.chunk_sets());
    let chunks = (0..total.div_ceil(chunk_sets)).into_par_iter().map(|chunk| {
        control.update(|_| ())?;
        let mut rank = chunk * chunk_sets;
        let mut found = Vec::new();
        for (item, below) in ranking.runs(strength, rank..total.min(rank + chunk_sets)) {
            let top = sets.get(1 + item);
            dispatch!(control.vector_path, simd => for id in below {
                let rest = if strength == 1 { top } else { sets.get(id) };
                let rows = kernel::overlap(simd, top, rest);
                if rows < separation {
                    found.push(Uncovered { rank: rank as u32 });
                }
                rank += 1;
            });
        }
        Ok(found)
    });
    Ok(chunks.collect::<Result<Vec<_>, Error>>()?.concat())
}
