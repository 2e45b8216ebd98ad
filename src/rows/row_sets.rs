//! FS2: the rows that each fault set fails, as bitsets of any length.
//!
//! An interaction's rows are those of its highest setting AND those of the rest, and a fault set's
//! are those of its highest member OR those of the rest. The rest is always in the table already,
//! so each set costs one pass over its words.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::fault_sets::FaultSets;
use super::interactions::Interactions;
use super::ranking::Ranking;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Rows, Setting};

/// Words that a thread handles between two checks for a stop.
const CHUNK_WORDS: usize = 1 << 16;

/// One bitset for each id of a [`FaultSets`] or an [`Interactions`].
pub(crate) struct RowSets {
    row_count: usize,
    words: usize,
    bits: Vec<u64>,
}

impl RowSets {
    pub fn new(fault_sets: &FaultSets, rows: &Rows, control: &Control) -> Result<Self, Error> {
        let FaultSets { interactions, ranking, .. } = fault_sets;
        let strength = interactions.ranking.most();
        let mut sets = Self::of_interactions(interactions, strength, ranking.len(), rows, control)?;
        for id in interactions.ranking.len()..interactions.len() {
            if id.is_multiple_of(sets.chunk_sets()) {
                control.check()?;
            }
            let (words, settings) = (sets.words, interactions.settings(id));
            for word in 0..words {
                let with = |setting: &Setting| sets.bits[(1 + setting.index()) * words + word];
                sets.bits[id * words + word] =
                    settings.iter().map(with).fold(u64::MAX, |a, b| a & b);
            }
        }
        for size in 2..=ranking.most() {
            sets.fill_layer(ranking, size, |member, rest| member | rest, control)?;
        }
        Ok(sets)
    }

    /// The interactions of up to `most` factors, in a table with room for `ids` sets.
    pub(crate) fn of_interactions(
        interactions: &Interactions,
        most: usize,
        ids: usize,
        rows: &Rows,
        control: &Control,
    ) -> Result<Self, Error> {
        let shape = &interactions.shape;
        let words = rows.len().div_ceil(64).max(1);
        let mut sets = Self { row_count: rows.len(), words, bits: vec![0; ids * words] };
        for (index, row) in rows.iter().enumerate() {
            for (factor, &level) in shape.factors().zip(row) {
                let id = 1 + shape.setting(factor, level).index();
                sets.bits[id * words + index / 64] |= 1 << (index % 64);
            }
        }
        for size in 2..=most {
            sets.fill_layer(&interactions.ranking, size, |setting, rest| setting & rest, control)?;
        }
        Ok(sets)
    }

    fn fill_layer(
        &mut self,
        ranking: &Ranking,
        size: usize,
        combine: impl Fn(u64, u64) -> u64 + Sync,
        control: &Control,
    ) -> Result<(), Error> {
        let (words, chunk_sets, total) = (self.words, self.chunk_sets(), self.len());
        let layer = ranking.layer(size);
        let (known, rest) = self.bits.split_at_mut(layer.start * words);
        let known = &*known;
        let chunks = rest[..layer.len() * words].par_chunks_mut(chunk_sets * words);
        let filled = AtomicUsize::new(layer.start);
        chunks.enumerate().try_for_each(|(chunk, bits)| {
            let ranks = chunk * chunk_sets..chunk * chunk_sets + bits.len() / words;
            let done = filled.fetch_add(ranks.len(), Ordering::Relaxed);
            control.advance(done, total)?;
            let mut targets = bits.chunks_exact_mut(words);
            for (item, below) in ranking.runs(size, ranks) {
                let top = &known[(1 + item) * words..][..words];
                let rests = known[below.start * words..below.end * words].chunks_exact(words);
                for (rest, target) in rests.zip(&mut targets) {
                    for ((target, &top), &rest) in target.iter_mut().zip(top).zip(rest) {
                        *target = combine(top, rest);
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
    pub(crate) fn chunk_sets(&self) -> usize {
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
