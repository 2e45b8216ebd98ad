//! The table of the rows that each fault set fails, as bitsets of any length (step FS2 of LocAG).
//!
//! An interaction's rows are those of its highest setting AND those of the rest, and a fault set's
//! are those of its highest member OR those of the rest. The rest is always in the table already,
//! so each set costs one pass over its words.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::fault_sets::FaultSets;
use super::interactions::Interactions;
use super::ranking::{Ranking, Stretch};
use crate::bits::insert;
use crate::control::Control;
use crate::error::Error;
use crate::model::Rows;

/// Words that a thread handles between two checks for a stop.
const CHUNK_WORDS: usize = 1 << 16;

/// One bitset for each id of a [`FaultSets`] or an [`Interactions`].
pub(crate) struct RowSets {
    row_count: usize,
    /// The number of words in each set.
    words: usize,
    bits: Vec<u64>,
}

impl RowSets {
    pub fn new(fault_sets: &FaultSets, rows: &Rows, control: &Control) -> Result<Self, Error> {
        let FaultSets { interactions, ranking, .. } = fault_sets;
        let strength = interactions.ranking.most();
        let mut sets = Self::of_interactions(interactions, strength, ranking.len(), rows, control)?;
        sets.fill_group_interactions(interactions, control)?;
        for size in 2..=ranking.most() {
            sets.fill_layer(ranking, size, |member, rest| member | rest, control)?;
        }
        Ok(sets)
    }

    /// The interactions of up to `strength` factors, in a table with room for `id_count` sets.
    pub(crate) fn of_interactions(
        interactions: &Interactions,
        strength: usize,
        id_count: usize,
        rows: &Rows,
        control: &Control,
    ) -> Result<Self, Error> {
        let words = rows.len().div_ceil(64).max(1);
        let mut sets = Self { row_count: rows.len(), words, bits: vec![0; id_count * words] };
        for (row, levels) in rows.iter().enumerate() {
            for setting in interactions.shape.settings_of(levels) {
                let id = 1 + setting.index();
                insert(&mut sets.bits[id * words..], row);
            }
        }
        for size in 2..=strength {
            sets.fill_layer(&interactions.ranking, size, |setting, rest| setting & rest, control)?;
        }
        Ok(sets)
    }

    /// Fills in the larger interactions that groups add. The ranking does not number them, so each
    /// is computed from all of its settings.
    fn fill_group_interactions(
        &mut self,
        interactions: &Interactions,
        control: &Control,
    ) -> Result<(), Error> {
        let words = self.words;
        for id in interactions.ranking.len()..interactions.len() {
            if id.is_multiple_of(self.sets_per_chunk()) {
                control.check()?;
            }
            let settings = interactions.settings(id);
            for word in 0..words {
                let mut rows = u64::MAX;
                for setting in &settings {
                    rows &= self.bits[(1 + setting.index()) * words + word];
                }
                self.bits[id * words + word] = rows;
            }
        }
        Ok(())
    }

    /// Fills in the combinations of `size` items. `combine` joins a word of the highest item's rows
    /// with a word of the rows of the rest, which must be filled in already.
    fn fill_layer(
        &mut self,
        ranking: &Ranking,
        size: usize,
        combine: impl Fn(u64, u64) -> u64 + Sync,
        control: &Control,
    ) -> Result<(), Error> {
        let words = self.words;
        let sets_per_chunk = self.sets_per_chunk();
        let total = self.len();
        let layer = ranking.layer(size);
        let (known, unknown) = self.bits.split_at_mut(layer.start * words);
        let known = &*known;
        let chunks = unknown[..layer.len() * words].par_chunks_mut(sets_per_chunk * words);
        let filled = AtomicUsize::new(layer.start);
        chunks.enumerate().try_for_each(|(chunk, bits)| {
            let first_rank = chunk * sets_per_chunk;
            let ranks = first_rank..first_rank + bits.len() / words;
            let done = filled.fetch_add(ranks.len(), Ordering::Relaxed);
            control.advance(done, total)?;
            let mut targets = bits.chunks_exact_mut(words);
            for Stretch { highest, rest_ids } in ranking.stretches(size, ranks) {
                let highest_rows = &known[(1 + highest) * words..][..words];
                let rests = known[rest_ids.start * words..rest_ids.end * words].chunks_exact(words);
                for (rest_rows, target) in rests.zip(&mut targets) {
                    for ((word, &highest), &rest) in
                        target.iter_mut().zip(highest_rows).zip(rest_rows)
                    {
                        *word = combine(highest, rest);
                    }
                }
            }
            Ok(())
        })
    }

    pub fn row_count(&self) -> usize {
        self.row_count
    }

    pub(crate) fn len(&self) -> usize {
        self.bits.len() / self.words
    }

    /// Sets that a thread handles between two checks for a stop.
    pub(crate) fn sets_per_chunk(&self) -> usize {
        CHUNK_WORDS.div_ceil(self.words)
    }

    pub(crate) fn words(&self) -> usize {
        self.words
    }

    #[inline(always)]
    pub(crate) fn get(&self, id: usize) -> &[u64] {
        &self.bits[id * self.words..][..self.words]
    }
}
