//! The interactions of a model, each known by a number.

use arrayvec::ArrayVec;

use super::ranking::{Items, MOST_ITEMS, Ranking};
use crate::model::limits::FAULTS;
use crate::model::{Setting, Shape};

pub(crate) const MOST_FAULTS: usize = FAULTS.most as usize;

/// The settings of one interaction, ascending.
pub(crate) type Settings = ArrayVec<Setting, MOST_ITEMS>;
pub(crate) type FaultSet = ArrayVec<Settings, MOST_FAULTS>;

/// The interactions of 1 to `strength` factors.
pub(crate) struct Interactions {
    pub shape: Shape,
    pub(crate) ranking: Ranking,
}

impl Interactions {
    pub fn new(shape: &Shape, strength: usize) -> Self {
        let factor_start =
            |item: usize| shape.settings(shape.factor_of(Setting(item as u16))).start;
        Self {
            shape: shape.clone(),
            ranking: Ranking::new(shape.setting_count(), strength, factor_start),
        }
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
        self.ranking.items(id).iter().map(|&item| Setting(item as u16)).collect()
    }

    #[inline]
    pub(crate) fn id(&self, settings: &Settings) -> usize {
        self.ranking.id(&settings.iter().map(|setting| setting.index()).collect::<Items>())
    }
}
