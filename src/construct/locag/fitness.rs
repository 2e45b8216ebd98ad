//! The genetic algorithm's fitness: how many of the non-locating pairs an individual separates.
//!
//! A pair is separated if its two fault sets fail different rows of the individual, in as many rows as
//! the pair still needs. There may be millions of pairs, so this is computed with SIMD. Each lane of a
//! vector belongs to one *individual*, and holds a bit for each of 16 of its rows. One pass over the
//! pairs therefore scores a whole generation, and every load is a plain one, with no gather.

use fearless_simd::{dispatch, prelude::*, u16x32};
use rayon::prelude::*;

use super::individual::Individual;
use crate::control::Control;
use crate::error::Error;
use crate::model::Guarantee;
use crate::rows::{ClosePair, FaultSets};

const VECTOR_LANES: usize = 32;
const VECTORS: usize = 2;
/// The most individuals that are scored at once.
pub(super) const BATCH: usize = VECTORS * VECTOR_LANES;
/// About so many loads make one thread's chunk of a pass. Less is not worth handing to another thread,
/// and the pairs of a chunk must be few enough to count in 16 bits.
const CHUNK_LOADS: usize = 1 << 15;

/// For one setting and 16 rows, the rows that have the setting in each individual of a batch.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Plane([[u16; VECTOR_LANES]; VECTORS]);

/// The non-locating pairs, in records of one length.
///
/// A record starts with the pair's *need*: the number of further rows in which its fault sets must
/// differ. Then come the settings of both fault sets. To fill the record, a short interaction repeats
/// a setting and a short fault set repeats a member, which changes no row set.
pub(super) struct NonLocatingPairs {
    guarantee: Guarantee,
    /// The number after the last real setting. No row has it, so it serves to write the empty fault set.
    absent_setting: u16,
    records: Vec<u16>,
}

impl NonLocatingPairs {
    pub fn new(
        fault_sets: &FaultSets,
        pairs: &[ClosePair],
        guarantee: Guarantee,
        control: &Control,
    ) -> Result<Self, Error> {
        let Guarantee { strength, faults, separation, .. } = guarantee;
        let absent_setting = fault_sets.interactions.shape.setting_count() as u16;
        let mut records = Vec::new();
        for chunk in pairs.chunks(CHUNK_LOADS) {
            control.check()?;
            for pair in chunk {
                records.push((separation - pair.distance as usize) as u16);
                for fault_set in [pair.first, pair.second] {
                    let members = fault_sets.members(fault_set);
                    for fault in 0..faults {
                        match members.get(fault).or(members.first()) {
                            Some(member) => {
                                let settings = member.iter().cycle().take(strength);
                                records.extend(settings.map(|setting| setting.0));
                            }
                            None => records.resize(records.len() + strength, absent_setting),
                        }
                    }
                }
            }
        }
        Ok(Self { guarantee, absent_setting, records })
    }

    fn record_len(&self) -> usize {
        1 + 2 * self.guarantee.faults * self.guarantee.strength
    }

    pub fn len(&self) -> usize {
        self.records.len() / self.record_len()
    }

    /// The largest need of any pair. No fewer rows than that can separate them all.
    pub fn largest_need(&self) -> usize {
        self.records.iter().step_by(self.record_len()).copied().max().map_or(0, usize::from)
    }

    /// The fitness of each of up to [`BATCH`] individuals of one size.
    pub fn score(&self, batch: &[Individual], control: &Control) -> Result<Vec<usize>, Error> {
        let words = batch[0].words_per_setting();
        let planes = self.planes_of(batch, control)?;
        let records_per_chunk = CHUNK_LOADS.div_ceil(self.record_len() * words);
        let chunks = self.records.par_chunks(records_per_chunk * self.record_len());
        let counts = chunks.map(|records| {
            control.update(|_| ())?;
            Ok(dispatch!(control.vector_path, simd => {
                self.count_separated(simd, records, &planes, words)
            }))
        });
        let add_lanes = |left: [usize; BATCH], right: [usize; BATCH]| {
            Ok::<_, Error>(std::array::from_fn(|lane| left[lane] + right[lane]))
        };
        let fitnesses = counts.try_reduce(|| [0; BATCH], add_lanes)?;
        Ok(fitnesses[..batch.len()].to_vec())
    }

    /// Interleaves the bits of the individuals, so that each has one lane. The planes are in the order
    /// of [`Individual::bits`], and those of the absent setting stay empty.
    fn planes_of(&self, batch: &[Individual], control: &Control) -> Result<Vec<Plane>, Error> {
        let plane_count = (usize::from(self.absent_setting) + 1) * batch[0].words_per_setting();
        let mut planes = vec![Plane([[0; VECTOR_LANES]; VECTORS]); plane_count];
        for (lane, individual) in batch.iter().enumerate() {
            control.check()?;
            for (plane, &bits) in planes.iter_mut().zip(individual.bits()) {
                plane.0[lane / VECTOR_LANES][lane % VECTOR_LANES] = bits;
            }
        }
        Ok(planes)
    }

    /// Counts in each lane the `records` whose two fault sets differ in as many rows as they need.
    #[inline(always)]
    fn count_separated<S: Simd>(
        &self,
        simd: S,
        records: &[u16],
        planes: &[Plane],
        words: usize,
    ) -> [usize; BATCH] {
        let zero = u16x32::splat(simd, 0);
        let one = u16x32::splat(simd, 1);
        let mut separated = [zero; VECTORS];
        for record in records.chunks_exact(self.record_len()) {
            let need = record[0];
            let (first, second) = record[1..].split_at(record.len() / 2);
            let mut distances = [zero; VECTORS];
            for word in 0..words {
                let first_fails = self.failed_rows(simd, first, &planes[word..], words);
                let second_fails = self.failed_rows(simd, second, &planes[word..], words);
                for vector in 0..VECTORS {
                    let differing = (first_fails[vector] ^ second_fails[vector]).count_ones();
                    distances[vector] = distances[vector].saturating_add(differing);
                }
            }
            for vector in 0..VECTORS {
                let is_separated = distances[vector].simd_ge(u16x32::splat(simd, need));
                separated[vector] += is_separated.select(one, zero);
            }
        }
        std::array::from_fn(|lane| usize::from(separated[lane / VECTOR_LANES][lane % VECTOR_LANES]))
    }

    /// Which of 16 rows a fault set fails, in each lane. That is the OR over its members of the AND
    /// over their settings. The planes of consecutive settings are `stride` apart.
    #[inline(always)]
    fn failed_rows<S: Simd>(
        &self,
        simd: S,
        mut settings: &[u16],
        planes: &[Plane],
        stride: usize,
    ) -> [u16x32<S>; VECTORS] {
        let mut failed = [u16x32::splat(simd, 0); VECTORS];
        while let Some((member, rest)) = settings.split_at_checked(self.guarantee.strength) {
            let mut covered = [u16x32::splat(simd, u16::MAX); VECTORS];
            for &setting in member {
                let plane = &planes[usize::from(setting) * stride];
                for (covered, bits) in covered.iter_mut().zip(&plane.0) {
                    *covered &= u16x32::from_slice(simd, bits);
                }
            }
            for (failed, covered) in failed.iter_mut().zip(covered) {
                *failed |= covered;
            }
            settings = rest;
        }
        failed
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Random, Shape};
    use crate::testing::naive;

    #[test]
    fn fitness_counts_what_the_definition_counts_on_every_vector_path() {
        let mut random = Random::new(5);
        let shape = Shape::new([3, 2, 4, 3]);
        for (strength, faults, rows) in [(2, 1, 1), (3, 1, 16), (2, 2, 17), (1, 3, 5), (2, 2, 70)] {
            let guarantee = Guarantee::locating(strength, faults, 9);
            let fault_sets = FaultSets::new(&shape, guarantee, &Control::unobserved()).unwrap();
            let fault_set_count = fault_sets.scanned_count();
            let mut random_pair = || ClosePair {
                first: random.below(fault_set_count) as u32,
                second: random.below(fault_set_count) as u32,
                distance: random.below(9) as u32,
            };
            let pairs: Vec<ClosePair> = (0..1500).map(|_| random_pair()).collect();
            let records =
                NonLocatingPairs::new(&fault_sets, &pairs, guarantee, &Control::unobserved())
                    .unwrap();

            let batch: Vec<Individual> =
                (0..50).map(|_| Individual::random(&shape, rows, &mut random)).collect();
            let fitness = |individual: &Individual| {
                let rows = individual.to_rows(&shape);
                let failed = |id| naive::failed_rows(&shape, &rows, &fault_sets.members(id));
                let total_distance = |pair: &ClosePair| {
                    pair.distance as usize
                        + naive::distance(&failed(pair.first), &failed(pair.second))
                };
                pairs.iter().filter(|pair| total_distance(pair) >= 9).count()
            };
            let expected: Vec<usize> = batch.iter().map(fitness).collect();
            naive::on_every_path(|control| {
                assert_eq!(records.score(&batch, control).unwrap(), expected);
            });
        }
    }
}
