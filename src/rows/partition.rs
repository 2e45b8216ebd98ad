//! Sorts the fault sets by how many rows they fail (step FS3 of LocAG).
//!
//! Two row sets whose sizes are λ apart differ in at least λ rows, so only neighbouring groups
//! need comparing. Each set also gets a one-word *fingerprint*, the XOR of its words. Folding can
//! only cancel differences, so sets whose fingerprints differ in λ bits differ in λ rows as well.

use fearless_simd::dispatch;
use rayon::prelude::*;

use super::fault_sets::FaultSets;
use super::kernel::{self, MOST_LANES};
use super::row_sets::RowSets;
use crate::control::{Control, PartitionSize};
use crate::error::Error;

/// Entries that are handled between two checks for a stop.
pub(super) const CHUNK: usize = 1 << 16;

/// Fault sets in some order, as one column for each of their properties.
pub(super) struct Entries {
    pub ids: Vec<u32>,
    /// The number of rows that each fails.
    pub sizes: Vec<u32>,
    /// This column is padded, so that a vector can be loaded from any entry.
    pub fingerprints: Vec<u64>,
}

impl Entries {
    fn zeroed(count: usize) -> Self {
        Self {
            ids: vec![0; count],
            sizes: vec![0; count],
            fingerprints: vec![0; count + MOST_LANES],
        }
    }

    pub fn len(&self) -> usize {
        self.ids.len()
    }

    /// A stable counting sort. It keeps the entries to which `bucket_of` gives a bucket, and also
    /// returns where each bucket ends.
    pub fn bucketed(
        &self,
        bucket_count: usize,
        bucket_of: impl Fn(usize) -> Option<usize>,
        control: &Control,
    ) -> Result<(Self, Vec<u32>), Error> {
        let chunks =
            || (0..self.len()).step_by(CHUNK).map(|first| first..self.len().min(first + CHUNK));
        // This holds the size of each bucket at first, and then its next free slot.
        let mut next = vec![0u32; bucket_count];
        for chunk in chunks() {
            control.update(|_| ())?;
            for bucket in chunk.filter_map(&bucket_of) {
                next[bucket] += 1;
            }
        }
        let mut kept = 0;
        for slot in &mut next {
            let bucket_size = *slot;
            *slot = kept;
            kept += bucket_size;
        }
        let mut sorted = Self::zeroed(kept as usize);
        for chunk in chunks() {
            control.update(|_| ())?;
            for index in chunk {
                let Some(bucket) = bucket_of(index) else { continue };
                let slot = next[bucket] as usize;
                next[bucket] += 1;
                sorted.ids[slot] = self.ids[index];
                sorted.sizes[slot] = self.sizes[index];
                sorted.fingerprints[slot] = self.fingerprints[index];
            }
        }
        Ok((sorted, next))
    }
}

/// The fault sets that a scan must tell apart, grouped by the number of rows that they fail.
pub(crate) struct Partition {
    /// The fault sets, in order of size.
    pub(super) entries: Entries,
    /// The groups that are not empty.
    pub sizes: Vec<PartitionSize>,
}

impl Partition {
    pub fn new(fault_sets: &FaultSets, sets: &RowSets, control: &Control) -> Result<Self, Error> {
        let all = summarise(sets, control)?;
        let size_of = |id: usize| fault_sets.is_scanned(id).then(|| all.sizes[id] as usize);
        let (entries, ends) = all.bucketed(sets.row_count() + 1, size_of, control)?;
        let mut sizes = Vec::new();
        let mut start = 0;
        for (rows, end) in (0..).zip(ends) {
            if end > start {
                sizes.push(PartitionSize { rows, fault_sets: u64::from(end - start) });
            }
            start = end;
        }
        Ok(Self { entries, sizes })
    }
}

/// The size and fingerprint of every row set, in order of id.
fn summarise(sets: &RowSets, control: &Control) -> Result<Entries, Error> {
    let mut all = Entries::zeroed(sets.len());
    let sets_per_chunk = sets.sets_per_chunk();
    let columns = (
        all.ids.par_chunks_mut(sets_per_chunk),
        all.sizes.par_chunks_mut(sets_per_chunk),
        all.fingerprints.par_chunks_mut(sets_per_chunk),
    );
    columns.into_par_iter().enumerate().try_for_each(|(chunk, (ids, sizes, fingerprints))| {
        dispatch!(control.vector_path, simd => for index in 0..ids.len() {
            let id = chunk * sets_per_chunk + index;
            let rows = sets.get(id);
            ids[index] = id as u32;
            sizes[index] = kernel::overlap(simd, rows, rows) as u32;
            fingerprints[index] = rows.iter().fold(0, |folded, word| folded ^ word);
        });
        control.update(|_| ())
    })?;
    Ok(all)
}
