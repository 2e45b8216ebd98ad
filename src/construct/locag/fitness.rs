//! The genetic algorithm's fitness: how many of the non-locating pairs an individual separates.
//!
//! A vector's lanes hold *individuals*, 16 rows of each. One walk over the pairs therefore scores
//! a whole generation, and every load is a plain one, with no gather.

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
/// Loads in one thread's share of a walk. Less is not worth handing to another thread, and the
/// pairs of a share must be few enough to count in 16 bits.
const SHARE_LOADS: usize = 1 << 15;

/// Sixteen rows of one setting, for each individual of a batch.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Plane([[u16; VECTOR_LANES]; VECTORS]);

/// The non-locating pairs, in records of one length.
///
/// A record is the pair's remaining need, then the settings of both fault sets. A short
/// interaction repeats a setting and a short fault set repeats a member, which changes no row set.
pub(super) struct OpenPairs {
    guarantee: Guarantee,
    /// One past the real settings: a setting in no row, which spells the empty fault set.
    nowhere: u16,
    records: Vec<u16>,
}

impl OpenPairs {
    pub fn new(
        fault_sets: &FaultSets,
        pairs: &[ClosePair],
        guarantee: Guarantee,
        control: &Control,
    ) -> Result<Self, Error> {
        let Guarantee { strength, faults, separation, .. } = guarantee;
        let nowhere = fault_sets.interactions.shape.setting_count() as u16;
        let mut records = Vec::new();
        for share in pairs.chunks(SHARE_LOADS) {
            control.check()?;
            for pair in share {
                records.push((separation - pair.distance as usize) as u16);
                for members in [pair.first, pair.second].map(|id| fault_sets.members(id)) {
                    for place in 0..faults * strength {
                        let member = members.get(place / strength).or(members.first());
                        let setting = member.map(|member| member[place % strength % member.len()]);
                        records.push(setting.map_or(nowhere, |setting| setting.0));
                    }
                }
            }
        }
        Ok(Self { guarantee, nowhere, records })
    }

    fn record_len(&self) -> usize {
        1 + 2 * self.guarantee.faults * self.guarantee.strength
    }

    pub fn len(&self) -> usize {
        self.records.len() / self.record_len()
    }

    /// No fewer rows can separate every pair.
    pub fn largest_need(&self) -> usize {
        self.records.iter().step_by(self.record_len()).copied().max().map_or(0, usize::from)
    }

    /// The fitness of each of up to [`BATCH`] individuals of one size.
    pub fn score(&self, batch: &[Individual], control: &Control) -> Result<Vec<usize>, Error> {
        let words = batch[0].words();
        let mut planes =
            vec![Plane([[0; VECTOR_LANES]; VECTORS]); (usize::from(self.nowhere) + 1) * words];
        for (lane, individual) in batch.iter().enumerate() {
            control.check()?;
            for (plane, &bits) in planes.iter_mut().zip(individual.bits()) {
                plane.0[lane / VECTOR_LANES][lane % VECTOR_LANES] = bits;
            }
        }

        let share_len = SHARE_LOADS.div_ceil(self.record_len() * words) * self.record_len();
        let shares = self.records.par_chunks(share_len).map(|records| {
            control.update(|_| ())?;
            Ok(dispatch!(control.vector_path, simd => self.count_separated(simd, records, &planes, words)))
        });
        let add = |a: [usize; BATCH], b: [usize; BATCH]| {
            Ok::<_, Error>(std::array::from_fn(|lane| a[lane] + b[lane]))
        };
        Ok(shares.try_reduce(|| [0; BATCH], add)?[..batch.len()].to_vec())
    }

    /// For each lane, the `records` whose two fault sets differ in as many rows as they need.
    #[inline(always)]
    fn count_separated<S: Simd>(
        &self,
        simd: S,
        records: &[u16],
        planes: &[Plane],
        words: usize,
    ) -> [usize; BATCH] {
        let (zero, one) = (u16x32::splat(simd, 0), u16x32::splat(simd, 1));
        let mut separated = [zero; VECTORS];
        for record in records.chunks_exact(self.record_len()) {
            let (first, second) = record[1..].split_at(record.len() / 2);
            let mut distances = [zero; VECTORS];
            for word in 0..words {
                let first = self.failed_rows(simd, first, &planes[word..], words);
                let second = self.failed_rows(simd, second, &planes[word..], words);
                for vector in 0..VECTORS {
                    let differing = (first[vector] ^ second[vector]).count_ones();
                    distances[vector] = distances[vector].saturating_add(differing);
                }
            }
            for vector in 0..VECTORS {
                let enough = distances[vector].simd_ge(u16x32::splat(simd, record[0]));
                separated[vector] += enough.select(one, zero);
            }
        }
        std::array::from_fn(|lane| usize::from(separated[lane / VECTOR_LANES][lane % VECTOR_LANES]))
    }

    /// Sixteen rows of a fault set in each lane: the OR over its members of the AND over their
    /// settings. A setting's planes are `stride` apart.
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
    use crate::model::Random;
    use crate::model::Shape;
    use crate::testing::naive;

    #[test]
    fn fitness_counts_what_the_definition_counts_on_every_vector_path() {
        let mut random = Random::new(5);
        let shape = Shape::new([3, 2, 4, 3]);
        for (strength, faults, rows) in [(2, 1, 1), (3, 1, 16), (2, 2, 17), (1, 3, 5), (2, 2, 70)] {
            let guarantee = Guarantee::locating(strength, faults, 9);
            let fault_sets = FaultSets::new(&shape, guarantee, &Control::unobserved()).unwrap();
            let ids = fault_sets.scanned_count();
            let mut pair = || ClosePair {
                first: random.below(ids) as u32,
                second: random.below(ids) as u32,
                distance: random.below(9) as u32,
            };
            let pairs: Vec<ClosePair> = (0..1500).map(|_| pair()).collect();
            let open =
                OpenPairs::new(&fault_sets, &pairs, guarantee, &Control::unobserved()).unwrap();

            let batch: Vec<Individual> =
                (0..50).map(|_| Individual::random(&shape, rows, &mut random)).collect();
            let fitness = |individual: &Individual| {
                let rows = individual.to_rows(&shape);
                let failed = |id| naive::failed_rows(&shape, &rows, &fault_sets.members(id));
                let total = |pair: &ClosePair| {
                    pair.distance as usize
                        + naive::distance(&failed(pair.first), &failed(pair.second))
                };
                pairs.iter().filter(|pair| total(pair) >= 9).count()
            };
            let expected: Vec<usize> = batch.iter().map(fitness).collect();
            naive::on_every_path(|control| {
                assert_eq!(open.score(&batch, control).unwrap(), expected)
            });
        }
    }
}
