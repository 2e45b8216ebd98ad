//! The fault sets of a model, each known by a number.

use arrayvec::ArrayVec;
use rayon::prelude::*;

use super::interactions::{FaultSet, Interactions, MOST_FAULTS, Settings};
use super::ranking::{Items, Ranking};
use super::twins;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Setting, Shape, is_within};

/// Combinations that a thread sorts out between two checks for a stop.
const CHUNK: usize = 1 << 13;

/// The fault sets of a model. Id 0 is the empty one, and a lone interaction keeps its own id.
///
/// Ids run over all combinations of interactions. A scan skips those in which one member contains
/// another or is not valid, and those for which a twin stands. None of this depends on the rows.
pub(crate) struct FaultSets {
    pub interactions: Interactions,
    pub(crate) ranking: Ranking,
    /// For each id, whether a scan skips it. Empty if it skips none.
    pub(crate) skipped: Vec<bool>,
    /// Each skipped twin after the id that stands for it, in order.
    pub(crate) twins: Vec<(u32, u32)>,
}

impl FaultSets {
    /// For a model without constraints.
    pub fn new(shape: &Shape, guarantee: Guarantee, control: &Control) -> Result<Self, Error> {
        let mut sets = Self::unsorted(shape, guarantee);
        if guarantee.faults > 1 {
            let mut skipped = vec![false; sets.ranking.len()];
            let stand_in = |members: &[&Settings]| twins::representative(shape, guarantee, members);
            sets.twins = sets.sort_out(&mut skipped, stand_in, control)?;
            sets.skipped = skipped;
        }
        Ok(sets)
    }

    /// With nothing skipped yet.
    pub(crate) fn unsorted(shape: &Shape, guarantee: Guarantee) -> Self {
        let interactions = Interactions::new(shape, guarantee.strength);
        let ranking = Ranking::new(interactions.len() - 1, guarantee.faults, |item| item);
        Self { interactions, ranking, skipped: Vec::new(), twins: Vec::new() }
    }

    /// Marks the combinations to skip: those with a member that is marked or that contains another,
    /// and those for which `stand_in` gives a twin. Returns these last.
    pub(crate) fn sort_out(
        &self,
        skipped: &mut [bool],
        stand_in: impl Fn(&[&Settings]) -> Option<FaultSet> + Sync,
        control: &Control,
    ) -> Result<Vec<(u32, u32)>, Error> {
        let shape = &self.interactions.shape;
        let singles = self.interactions.len();
        let (invalid, skipped) = skipped.split_at_mut(singles);
        let all: Vec<Settings> = (1..singles).map(|id| self.interactions.settings(id)).collect();
        // Members can nest or have twins only if they share a factor; these masks rule most out.
        let factor_bit = |&setting: &Setting| 1u64 << (shape.factor_of(setting).index() % 64);
        let masks: Vec<u64> = all
            .iter()
            .map(|settings| settings.iter().map(factor_bit).fold(0, |a, b| a | b))
            .collect();

        let chunks = skipped.par_chunks_mut(CHUNK).enumerate().map(|(chunk, skipped)| {
            control.check()?;
            let first = singles + chunk * CHUNK;
            let mut items = self.ranking.items(first);
            let mut found = Vec::new();
            for (id, skip) in (first..).zip(skipped) {
                if items.iter().any(|&item| invalid[1 + item]) {
                    *skip = true;
                } else if any_pair(&items, |&a, &b| masks[a] & masks[b] != 0) {
                    let members: ArrayVec<&Settings, MOST_FAULTS> =
                        items.iter().map(|&item| &all[item]).collect();
                    // Ids ascend with size, so only an earlier member can be inside a later one.
                    *skip = any_pair(&members, |a, b| is_within(a, b));
                    if !*skip
                        && let Some(twin) = stand_in(&members)
                        && let twin = self.id(&twin)
                        && twin != id
                    {
                        *skip = true;
                        found.push((twin as u32, id as u32));
                    }
                }
                step(&mut items, all.len());
            }
            Ok(found)
        });
        let mut found = chunks.collect::<Result<Vec<_>, Error>>()?.concat();
        found.par_sort_unstable();
        Ok(found)
    }

    fn id(&self, members: &FaultSet) -> usize {
        let mut items: Items =
            members.iter().map(|member| self.interactions.id(member) - 1).collect();
        items.sort_unstable();
        self.ranking.id(&items)
    }

    pub fn members(&self, id: u32) -> FaultSet {
        let items = self.ranking.items(id as usize);
        items.iter().map(|&item| self.interactions.settings(item + 1)).collect()
    }

    #[inline]
    pub(crate) fn is_scanned(&self, id: usize) -> bool {
        self.skipped.get(id) != Some(&true)
    }

    /// The number of fault sets that a scan must tell apart.
    pub fn scanned_count(&self) -> usize {
        self.ranking.len() - self.skipped.iter().filter(|&&skipped| skipped).count()
    }

    /// The number of fault sets that `id` stands for, itself included.
    pub(crate) fn weight(&self, id: u32) -> u64 {
        let below = self.twins.partition_point(|&(twin, _)| twin < id);
        1 + self.twins[below..].partition_point(|&(twin, _)| twin == id) as u64
    }

    /// The groups of fault sets that no test tells apart, each with its size.
    pub(crate) fn twin_groups(
        &self,
    ) -> impl Iterator<Item = (usize, impl Iterator<Item = u32> + Clone)> {
        self.twins.chunk_by(|a, b| a.0 == b.0).map(|group| {
            (group.len() + 1, [group[0].0].into_iter().chain(group.iter().map(|&(_, id)| id)))
        })
    }
}

/// Whether `holds` is true of some element and a later one.
fn any_pair<T>(elements: &[T], holds: impl Fn(&T, &T) -> bool) -> bool {
    (1..elements.len()).any(|later| elements[..later].iter().any(|a| holds(a, &elements[later])))
}

/// Moves to the combination of `count` items that has the next id.
fn step(items: &mut Items, count: usize) {
    for place in 0..items.len() {
        if items[place] + 1 < items.get(place + 1).copied().unwrap_or(count) {
            items[place] += 1;
            return;
        }
        items[place] = place;
    }
    items.push(items.len());
}
