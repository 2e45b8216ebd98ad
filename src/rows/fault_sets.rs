//! The fault sets of a model, each known by a number.
//!
//! Fault sets that no test can tell apart are *twins*. One of each group of twins, its
//! *representative*, is scanned in place of them all.

use arrayvec::ArrayVec;
use rayon::prelude::*;

use super::interactions::{FaultSet, Interactions, MOST_FAULTS, Settings};
use super::ranking::{Items, Ranking};
use super::twins;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Setting, Shape, is_within};

/// Combinations that a thread handles between two checks for a stop.
const CHUNK: usize = 1 << 13;

/// The fault sets of a model. Id 0 is the empty one, and a lone interaction keeps its own id.
///
/// Ids run over all combinations of interactions. A scan skips those in which one member contains
/// another or is not valid, and those that a twin represents. None of this depends on the rows.
pub(crate) struct FaultSets {
    pub interactions: Interactions,
    pub(crate) ranking: Ranking,
    /// For each id, whether a scan skips it. Empty if it skips none.
    pub(crate) skipped: Vec<bool>,
    /// The fault sets that are skipped because another represents them, in order.
    pub(crate) twins: Vec<Twin>,
}

/// A fault set and the twin that is scanned in its place, by id.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Twin {
    pub representative: u32,
    pub id: u32,
}

/// Fault sets that no test tells apart.
pub(crate) struct TwinGroup<'a> {
    /// These have one representative, and there is at least one of them.
    twins: &'a [Twin],
}

impl TwinGroup<'_> {
    pub fn size(&self) -> usize {
        1 + self.twins.len()
    }

    /// The id of the representative, and then those of the others in order.
    pub fn ids(&self) -> impl Iterator<Item = u32> {
        std::iter::once(self.twins[0].representative).chain(self.twins.iter().map(|twin| twin.id))
    }
}

impl FaultSets {
    /// The fault sets of a model without constraints.
    pub fn new(shape: &Shape, guarantee: Guarantee, control: &Control) -> Result<Self, Error> {
        let mut sets = Self::without_skips(shape, guarantee);
        if guarantee.faults > 1 {
            let mut skipped = vec![false; sets.ranking.len()];
            let representative =
                |members: &[&Settings]| twins::representative(shape, guarantee, members);
            sets.twins = sets.mark_skipped(&mut skipped, representative, control)?;
            sets.skipped = skipped;
        }
        Ok(sets)
    }

    /// Every combination of interactions, with nothing skipped yet.
    pub(crate) fn without_skips(shape: &Shape, guarantee: Guarantee) -> Self {
        let interactions = Interactions::new(shape, guarantee.strength);
        let ranking =
            Ranking::new(interactions.len() - 1, guarantee.faults, std::convert::identity);
        Self { interactions, ranking, skipped: Vec::new(), twins: Vec::new() }
    }

    /// Marks the combinations to skip: those with a member that is marked already or that contains
    /// another member, and those for which `representative` gives a twin. Returns the twins.
    pub(crate) fn mark_skipped(
        &self,
        skipped: &mut [bool],
        representative: impl Fn(&[&Settings]) -> Option<FaultSet> + Sync,
        control: &Control,
    ) -> Result<Vec<Twin>, Error> {
        let shape = &self.interactions.shape;
        let first_combination = self.interactions.len();
        let (is_invalid, skipped) = skipped.split_at_mut(first_combination);
        // An interaction's index here, which is its item in the ranking, is its id minus one.
        let interactions: Vec<Settings> =
            (1..first_combination).map(|id| self.interactions.settings(id)).collect();
        // Members can nest or have twins only if they share a factor; these masks rule most out.
        let factor_bit = |&setting: &Setting| 1u64 << (shape.factor_of(setting).index() % 64);
        let factor_masks: Vec<u64> = interactions
            .iter()
            .map(|settings| settings.iter().map(factor_bit).fold(0, |mask, bit| mask | bit))
            .collect();
        let may_share_a_factor =
            |&left: &usize, &right: &usize| factor_masks[left] & factor_masks[right] != 0;

        let chunks = skipped.par_chunks_mut(CHUNK).enumerate().map(|(chunk, skipped)| {
            control.check()?;
            let first_id = first_combination + chunk * CHUNK;
            let mut indices = self.ranking.items(first_id);
            let mut twins = Vec::new();
            for (id, is_skipped) in (first_id..).zip(skipped) {
                if indices.iter().any(|&index| is_invalid[1 + index]) {
                    *is_skipped = true;
                } else if any_pair(&indices, may_share_a_factor) {
                    let members: ArrayVec<&Settings, MOST_FAULTS> =
                        indices.iter().map(|&index| &interactions[index]).collect();
                    // Ids ascend with size, so only an earlier member can be inside a later one.
                    *is_skipped = any_pair(&members, |earlier, later| is_within(earlier, later));
                    if !*is_skipped && let Some(twin) = representative(&members) {
                        let twin_id = self.id(&twin);
                        if twin_id != id {
                            *is_skipped = true;
                            twins.push(Twin { representative: twin_id as u32, id: id as u32 });
                        }
                    }
                }
                next_combination(&mut indices, interactions.len());
            }
            Ok(twins)
        });
        let mut twins = chunks.collect::<Result<Vec<_>, Error>>()?.concat();
        twins.par_sort_unstable();
        Ok(twins)
    }

    fn id(&self, members: &FaultSet) -> usize {
        let mut items: Items =
            members.iter().map(|member| self.interactions.id(member) - 1).collect();
        items.sort_unstable();
        self.ranking.id(&items)
    }

    pub fn members(&self, id: u32) -> FaultSet {
        let indices = self.ranking.items(id as usize);
        indices.iter().map(|&index| self.interactions.settings(index + 1)).collect()
    }

    #[inline]
    pub(crate) fn is_scanned(&self, id: usize) -> bool {
        self.skipped.get(id) != Some(&true)
    }

    /// The number of fault sets that a scan must tell apart.
    pub fn scanned_count(&self) -> usize {
        self.ranking.len() - self.skipped.iter().filter(|&&skipped| skipped).count()
    }

    /// The number of fault sets that `id` represents, itself included.
    pub(crate) fn weight(&self, id: u32) -> u64 {
        let start = self.twins.partition_point(|twin| twin.representative < id);
        1 + self.twins[start..].partition_point(|twin| twin.representative == id) as u64
    }

    pub(crate) fn twin_groups(&self) -> impl Iterator<Item = TwinGroup<'_>> {
        self.twins
            .chunk_by(|left, right| left.representative == right.representative)
            .map(|twins| TwinGroup { twins })
    }
}

/// Whether `holds` is true of some element and a later one.
fn any_pair<T>(elements: &[T], holds: impl Fn(&T, &T) -> bool) -> bool {
    (1..elements.len())
        .any(|later| elements[..later].iter().any(|earlier| holds(earlier, &elements[later])))
}

/// Changes `items`, which are below `count`, into the combination that has the next id.
fn next_combination(items: &mut Items, count: usize) {
    for place in 0..items.len() {
        if items[place] + 1 < items.get(place + 1).copied().unwrap_or(count) {
            items[place] += 1;
            return;
        }
        items[place] = place;
    }
    items.push(items.len());
}
