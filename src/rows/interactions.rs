//! The interactions of a model, each known by a number.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::ranking::{Items, MOST_ITEMS, Ranking};
use crate::model::limits::FAULTS;
use crate::model::{Setting, Shape};

pub(crate) const MOST_FAULTS: usize = FAULTS.most as usize;

/// The settings of one interaction, ascending.
pub(crate) type Settings = ArrayVec<Setting, MOST_ITEMS>;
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
            |item: usize| shape.settings(shape.factor_of(Setting(item as u16))).start;
        let ranking = Ranking::new(shape.setting_count(), strength, factor_start);
        let mut block_starts = vec![ranking.len()];
        for block in shape.group_blocks().iter().take_while(|block| block.len() <= MOST_ITEMS) {
            block_starts.push(block_starts[block_starts.len() - 1] + shape.block_size(block));
        }
        Self { shape: shape.clone(), ranking, block_starts }
    }

    /// The number of ids, that of no interaction included.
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
        let Some(block) = self.block_starts.partition_point(|&start| start <= id).checked_sub(1)
        else {
            return self.ranking.items(id).iter().map(|&item| Setting(item as u16)).collect();
        };
        let factors = &self.shape.group_blocks()[block];
        self.shape.interaction_at(factors, id - self.block_starts[block]).into_iter().collect()
    }

    #[inline]
    pub(crate) fn id(&self, settings: &Settings) -> usize {
        let (shape, factor_of) = (&self.shape, |&own: &Setting| self.shape.factor_of(own));
        if settings.len() > self.ranking.most()
            && let Some(block) = shape.group_block(settings.iter().map(factor_of))
        {
            let place = settings.iter().fold(0, |place, own| {
                place * shape.level_count(factor_of(own)) + shape.level_of(*own).index()
            });
            return self.block_starts[block] + place;
        }
        self.ranking.id(&settings.iter().map(|setting| setting.index()).collect::<Items>())
    }
}
