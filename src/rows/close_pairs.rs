//! Lists every pair of fault sets that differ in fewer than λ rows (step FS4 of LocAG).
//!
//! A pair is skipped only when it provably differs by λ, which any of three things shows:
//! - Its sizes are λ apart. This is the LocAG paper's partition.
//! - Its fingerprints differ in each of λ disjoint blocks of bits. So there is one pass for each
//!   block, which puts sets that agree on the block into one bucket and compares only within
//!   buckets. A pair is reported by the first block on which it agrees.
//! - Its fingerprints differ in λ bits, which one vector instruction tests for several pairs.
//!
//! What is left is compared in full.

use std::ops::{ControlFlow, Range};

use fearless_simd::{Simd, dispatch};
use rayon::prelude::*;

use super::kernel;
use super::partition::{CHUNK, Entries, Partition};
use super::row_sets::RowSets;
use crate::control::Control;
use crate::error::Error;

/// The fewest bits in a block. Narrower blocks agree so often that one pass without buckets is faster.
const NARROWEST_BLOCK: usize = 5;
const ENTRIES_PER_BUCKET: usize = 32;
/// Words that one task compares at worst. It bounds a task's time and its output.
const TASK_WORDS: usize = 1 << 18;
const TASKS_PER_THREAD: usize = 4;

/// Two fault sets, by id, that differ in only `distance` rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ClosePair {
    pub first: u32,
    pub second: u32,
    pub distance: u32,
}

/// How a scan went.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scan {
    /// Whether the visitor broke it off.
    pub cut_short: bool,
    /// The number of pairs whose fingerprints were compared.
    pub compared: u64,
}

/// Hands every close pair to `visit`, in batches that do not depend on the number of threads,
/// until it breaks.
pub(crate) fn close_pairs(
    sets: &RowSets,
    partition: &Partition,
    separation: usize,
    control: &Control,
    mut visit: impl FnMut(&[ClosePair]) -> ControlFlow<()>,
) -> Result<Scan, Error> {
    let blocks = block_masks(sets.row_count().min(64), separation);
    let entry_count = partition.entries.len();
    let mut compared = 0;
    let mut close_count = 0;
    for block in 0..blocks.len() {
        let pass = Pass::new(sets, partition, &blocks[..=block], separation, control)?;
        let mut tasks = pass.tasks();
        loop {
            let wave: Vec<Task> =
                tasks.by_ref().take(TASKS_PER_THREAD * rayon::current_num_threads()).collect();
            let batches: Vec<Vec<ClosePair>> = wave
                .par_iter()
                .map(|task| dispatch!(control.vector_path, simd => pass.compare(simd, task)))
                .collect();
            for (task, batch) in wave.iter().zip(&batches) {
                compared += task.pairs as u64;
                close_count += batch.len() as u64;
                control.update(|stage| {
                    stage.pairs_compared = Some(compared);
                    stage.pairs_left = Some(close_count);
                })?;
                if visit(batch).is_break() {
                    return Ok(Scan { cut_short: true, compared });
                }
            }
            let Some(last) = wave.last() else { break };
            control.advance(block * entry_count + last.anchors.end, blocks.len() * entry_count)?;
        }
    }
    Ok(Scan { cut_short: false, compared })
}

/// Masks such that two fingerprints less than `separation` apart agree on at least one.
fn block_masks(bit_count: usize, separation: usize) -> Vec<u64> {
    if bit_count < NARROWEST_BLOCK * separation {
        return vec![0];
    }
    let block =
        |first: usize| (first..bit_count).step_by(separation).fold(0, |mask, bit| mask | 1 << bit);
    (0..separation).map(block).collect()
}

/// A share of a pass. It compares each entry of `anchors` with those of its partners that are
/// `within` a range, which makes `pairs` comparisons.
struct Task {
    anchors: Range<usize>,
    within: Range<usize>,
    pairs: usize,
}

/// The pass for one block.
struct Pass<'a> {
    sets: &'a RowSets,
    separation: usize,
    block: u64,
    earlier_blocks: &'a [u64],
    ids: Vec<u32>,
    fingerprints: Vec<u64>,
    /// An entry's partners run from the next entry to here: the same bucket, and a near size.
    partner_ends: Vec<u32>,
}

impl<'a> Pass<'a> {
    /// The pass for the last of `blocks`.
    fn new(
        sets: &'a RowSets,
        partition: &Partition,
        blocks: &'a [u64],
        separation: usize,
        control: &Control,
    ) -> Result<Self, Error> {
        const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
        let earlier_blocks = &blocks[..blocks.len() - 1];
        let block = blocks[blocks.len() - 1];
        let by_size = &partition.entries;
        let bucket_count = by_size.len().div_ceil(ENTRIES_PER_BUCKET);
        let bucket_of = |index: usize| {
            let key = by_size.fingerprints[index] & block;
            let hash = (key ^ key >> 32).wrapping_mul(GOLDEN_RATIO) >> 32;
            Some(((hash * bucket_count as u64) >> 32) as usize)
        };
        let (entries, bucket_ends) = by_size.bucketed(bucket_count, bucket_of, control)?;

        // To save memory, each entry's size is overwritten with the end of its partners. Sizes
        // ascend within a bucket, and `end` is never behind `index`, so a size is overwritten only
        // after its last use.
        let Entries { ids, mut sizes, fingerprints } = entries;
        let mut end = 0;
        for bucket_end in bucket_ends {
            let bucket = end..bucket_end as usize;
            for index in bucket.clone() {
                if index % CHUNK == 0 {
                    control.check()?;
                }
                while end < bucket.end && sizes[end] < sizes[index] + separation as u32 {
                    end += 1;
                }
                sizes[index] = end as u32;
            }
        }
        Ok(Self { sets, separation, block, earlier_blocks, ids, fingerprints, partner_ends: sizes })
    }

    fn partners(&self, anchor: usize) -> Range<usize> {
        anchor + 1..self.partner_ends[anchor] as usize
    }

    /// Cuts the pass into tasks of bounded work. An anchor with too many partners gets several.
    fn tasks(&self) -> impl Iterator<Item = Task> {
        let most_pairs = TASK_WORDS.div_ceil(self.sets.words());
        let mut anchor = 0;
        // While one anchor is being split over several tasks, this is its next partner.
        let mut next_partner = 0;
        std::iter::from_fn(move || {
            if anchor >= self.ids.len() {
                return None;
            }
            let first = anchor;
            let partners = self.partners(first);
            if partners.len() > most_pairs {
                let start = partners.start.max(next_partner);
                let within = start..partners.end.min(start + most_pairs);
                if within.end == partners.end {
                    anchor += 1;
                    next_partner = 0;
                } else {
                    next_partner = within.end;
                }
                return Some(Task { anchors: first..first + 1, pairs: within.len(), within });
            }
            let mut pairs = 0;
            while anchor < self.ids.len().min(first + CHUNK)
                && pairs + self.partners(anchor).len() <= most_pairs
            {
                pairs += self.partners(anchor).len();
                anchor += 1;
            }
            Some(Task { anchors: first..anchor, within: 0..self.ids.len(), pairs })
        })
    }

    #[inline(always)]
    fn compare<S: Simd>(&self, simd: S, task: &Task) -> Vec<ClosePair> {
        let mut close = Vec::new();
        let mut near = Vec::new();
        for anchor in task.anchors.clone() {
            let fingerprint = self.fingerprints[anchor];
            let partners = self.partners(anchor);
            let among = partners.start.max(task.within.start)..partners.end.min(task.within.end);
            kernel::near(simd, fingerprint, &self.fingerprints, among, self.separation, &mut near);
            for partner in near.drain(..) {
                let differing = fingerprint ^ self.fingerprints[partner];
                let agrees_on = |block: &u64| differing & block == 0;
                if !agrees_on(&self.block) || self.earlier_blocks.iter().any(agrees_on) {
                    continue;
                }
                let anchor_id = self.ids[anchor];
                let partner_id = self.ids[partner];
                let anchor_rows = self.sets.get(anchor_id as usize);
                let partner_rows = self.sets.get(partner_id as usize);
                let distance = kernel::distance(simd, anchor_rows, partner_rows);
                if distance < self.separation {
                    close.push(ClosePair {
                        first: anchor_id.min(partner_id),
                        second: anchor_id.max(partner_id),
                        distance: distance as u32,
                    });
                }
            }
        }
        close
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Guarantee, LevelId, Rows, Shape};
    use crate::rows::FaultSets;

    #[test]
    fn an_anchor_with_more_partners_than_a_task_holds_is_split_without_loss() {
        // All rows are alike, and so many that a task holds 256 pairs. 400 settings fail no row,
        // as does the empty set, and 100 fail every row.
        let shape = Shape::new([5; 100]);
        let control = Control::unobserved();
        let mut rows = Rows::new(100);
        for _ in 0..TASK_WORDS / 4 {
            rows.push([LevelId(0); 100]);
        }
        let fault_sets = FaultSets::new(&shape, Guarantee::locating(1, 1, 1), &control).unwrap();
        let sets = RowSets::new(&fault_sets, &rows, &control).unwrap();
        let partition = Partition::new(&fault_sets, &sets, &control).unwrap();

        let mut pairs = Vec::new();
        let scan = close_pairs(&sets, &partition, 1, &control, |batch| {
            assert!(batch.len() <= 256);
            pairs.extend_from_slice(batch);
            ControlFlow::Continue(())
        });
        assert!(!scan.unwrap().cut_short);
        let reported = pairs.len();
        pairs.sort_unstable();
        pairs.dedup();
        assert_eq!(reported, 85_150);
        assert_eq!(pairs.len(), 401 * 400 / 2 + 100 * 99 / 2);
    }
}
