//! The interactions that no valid test has, but for those that contain another such.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::bits::{below, bits, count, has, insert, members};
use crate::model::{FactorId, InBlock, Setting, Shape};

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Impossibles {
    /// Single settings. Each set here is empty until it has a member.
    dead: Vec<u64>,
    /// For each setting, those that it cannot be with. A large model has millions of such pairs.
    clashes: Vec<Vec<u64>>,
    larger: FxHashSet<Vec<Setting>>,
    /// The factors of those.
    larger_blocks: FxHashMap<InBlock<FactorId>, FxHashSet<Vec<Setting>>>,
    /// The factors that any of them names.
    named: Vec<u64>,
}

fn include(set: &mut Vec<u64>, size: usize, member: usize) {
    set.resize(size.div_ceil(64), 0);
    insert(set, member);
}

#[inline]
fn includes(set: &[u64], member: usize) -> bool {
    !set.is_empty() && has(set, member)
}

/// The items that the bits of `subset` choose.
fn part<T: Copy>(items: &[T], subset: u32) -> InBlock<T> {
    (0..).zip(items).filter(|(at, _)| subset >> at & 1 == 1).map(|(_, &own)| own).collect()
}

/// The ways to choose three or more of so many items.
fn larger_subsets(items: usize) -> impl Iterator<Item = u32> {
    (1..1u32 << items).filter(|subset| subset.count_ones() > 2)
}

impl Impossibles {
    /// Its settings ascend.
    pub(super) fn add(&mut self, shape: &Shape, interaction: &[Setting]) {
        let (size, factors) =
            (shape.setting_count(), interaction.iter().map(|&own| shape.factor_of(own)));
        factors.clone().for_each(|own| include(&mut self.named, shape.factor_count(), own.index()));
        match *interaction {
            [only] => include(&mut self.dead, size, only.index()),
            [first, second] => {
                self.clashes.resize(size, Vec::new());
                include(&mut self.clashes[first.index()], size, second.index());
                include(&mut self.clashes[second.index()], size, first.index());
            }
            _ => {
                self.larger.insert(interaction.to_vec());
                self.larger_blocks
                    .entry(factors.collect())
                    .or_default()
                    .insert(interaction.to_vec());
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.named.is_empty()
    }

    pub fn len(&self) -> usize {
        let clashes: usize = self.clashes.iter().map(|own| count(own)).sum();
        count(&self.dead) + clashes / 2 + self.larger.len()
    }

    /// In order, the shortest first.
    pub fn iter(&self) -> impl Iterator<Item = Vec<Setting>> {
        let pairs = self.clashes.iter().enumerate().flat_map(|(first, others)| {
            members(others).filter(move |&own| own > first).map(move |own| vec![first, own])
        });
        let short = members(&self.dead).map(|own| vec![own]).chain(pairs);
        let mut larger: Vec<&Vec<Setting>> = self.larger.iter().collect();
        larger.sort_unstable_by_key(|own| (own.len(), *own));
        let settings = |own: Vec<usize>| own.into_iter().map(|own| Setting(own as u16)).collect();
        short.map(settings).chain(larger.into_iter().cloned())
    }

    #[inline]
    pub fn is_dead(&self, setting: Setting) -> bool {
        includes(&self.dead, setting.index())
    }

    /// For two settings of different factors, neither of which is dead.
    #[inline]
    pub fn clash(&self, first: Setting, second: Setting) -> bool {
        self.clashes.get(first.index()).is_some_and(|own| includes(own, second.index()))
    }

    /// Whether an interaction, whose settings ascend, contains none of them.
    #[inline]
    pub fn is_valid(&self, interaction: &[Setting]) -> bool {
        let fits = |(place, &own): (usize, &Setting)| {
            !self.is_dead(own) && !interaction[..place].iter().any(|&other| self.clash(own, other))
        };
        let is_larger = |subset| self.larger.contains(&part(interaction, subset)[..]);
        self.is_empty()
            || interaction.iter().enumerate().all(fits)
                && (self.larger.is_empty() || !larger_subsets(interaction.len()).any(is_larger))
    }

    /// The settings of a factor that `setting` cannot be with.
    pub(super) fn clashes_in(
        &self,
        shape: &Shape,
        setting: Setting,
        factor: FactorId,
    ) -> impl Iterator<Item = Setting> {
        let (all, own) = (shape.settings(factor), self.clashes.get(setting.index()));
        let words = own.map_or(&[][..], |own| own).iter().enumerate();
        words.take(all.end.div_ceil(64)).skip(all.start / 64).flat_map(move |(word, own)| {
            let within = own & below(all.end, word) & !below(all.start, word);
            bits(within).map(move |bit| Setting((64 * word + bit) as u16))
        })
    }

    /// Visits, at least once, the place in a block of each interaction that contains one of them.
    pub fn visit_invalid(&self, shape: &Shape, block: &[FactorId], mut visit: impl FnMut(usize)) {
        let named: InBlock<FactorId> =
            block.iter().copied().filter(|own| includes(&self.named, own.index())).collect();
        let mut visit_all = |impossible: &[Setting]| {
            let mut places = vec![0];
            for &factor in block {
                let count = shape.level_count(factor);
                let fixed = impossible.iter().find(|&&own| shape.factor_of(own) == factor);
                let levels = fixed.map(|&own| shape.level_of(own).index());
                let levels = levels.map_or(0..count, |level| level..level + 1);
                let longer = |&place: &usize| levels.clone().map(move |own| place * count + own);
                places = places.iter().flat_map(longer).collect();
            }
            places.into_iter().for_each(&mut visit);
        };
        for (place, &factor) in named.iter().enumerate() {
            for setting in shape.settings(factor).map(|own| Setting(own as u16)) {
                if self.is_dead(setting) {
                    visit_all(&[setting]);
                }
                for &other in &named[..place] {
                    self.clashes_in(shape, setting, other)
                        .for_each(|own| visit_all(&[own, setting]));
                }
            }
        }
        for subset in larger_subsets(if self.larger.is_empty() { 0 } else { named.len() }) {
            let own = self.larger_blocks.get(&part(&named, subset));
            own.into_iter().flatten().for_each(|own| visit_all(own));
        }
    }
}
