//! The interactions of a model, each known by a number.
//!
//! Id 0 is the empty interaction. Those of up to `strength` factors follow in the order of a
//! [`Ranking`]. A group of factors can ask for a higher strength, and its interactions come last, one
//! *block* (a set of factors) after another.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::ranking::{Items, MOST_ITEMS, Ranking};
use crate::model::limits::FAULTS;
use crate::model::{Setting, Shape};

pub(crate) const MOST_FAULTS: usize = FAULTS.most as usize;

/// The settings of one interaction, ascending.
pub(crate) type Settings = ArrayVec<Setting, MOST_ITEMS>;
/// Interactions that are faulty together. A test fails if it covers any of them.
pub(crate) type FaultSet = ArrayVec<Settings, MOST_FAULTS>;

/// The interactions of 1 to `strength` factors, and after them those that groups add.
pub(crate) struct Interactions {
    pub shape: Shape,
    pub(crate) ranking: Ranking,
    /// The first id of each block of a group, and then the number of ids.
    block_starts: Vec<usize>,
}

impl Interactions {
    pub fn new(shape: &Shape, strength: usize) -> Self {
        let factor_start =
            |setting: usize| shape.settings(shape.factor_of(Setting(setting as u16))).start;
        let ranking = Ranking::new(shape.setting_count(), strength, factor_start);
        let mut block_starts = vec![ranking.len()];
        for block in shape.group_blocks().iter().take_while(|block| block.len() <= MOST_ITEMS) {
            block_starts.push(block_starts[block_starts.len() - 1] + shape.block_size(block));
        }
        Self { shape: shape.clone(), ranking, block_starts }
    }

    /// The number of ids, the empty interaction's included.
    pub fn len(&self) -> usize {
        self.block_starts[self.block_starts.len() - 1]
    }

    /// The ids of the interactions of full strength, and of larger ones.
    pub fn full(&self) -> Range<usize> {
        self.ranking.layer(self.ranking.most()).start..self.len()
    }

    /// What `setting` adds to the rank of an interaction in which it comes at `place`, from 1. That
    /// is also the number of interactions of `place` factors whose settings are all below it.
    #[inline]
    pub fn rank_term(&self, place: usize, setting: Setting) -> usize {
        self.ranking.start(place, setting.index())
    }

    /// The interaction with this rank among those of `size` factors.
    pub fn ranked(&self, size: usize, rank: usize) -> Settings {
        self.settings(self.ranking.layer(size).start + rank)
    }

    pub(crate) fn settings(&self, id: usize) -> Settings {
        if id < self.block_starts[0] {
            return self.ranking.items(id).iter().map(|&index| Setting(index as u16)).collect();
        }
        let block = self.block_starts.partition_point(|&start| start <= id) - 1;
        let factors = &self.shape.group_blocks()[block];
        self.shape.interaction_at(factors, id - self.block_starts[block]).into_iter().collect()
    }

    #[inline]
    pub(crate) fn id(&self, settings: &Settings) -> usize {
        let shape = &self.shape;
        if settings.len() > self.ranking.most()
            && let Some(block) =
                shape.group_block(settings.iter().map(|&setting| shape.factor_of(setting)))
        {
            let mut place = 0;
            for &setting in settings {
                place = place * shape.level_count(shape.factor_of(setting))
                    + shape.level_of(setting).index();
            }
            return self.block_starts[block] + place;
        }
        self.ranking.id(&settings.iter().map(|setting| setting.index()).collect::<Items>())
    }
}
