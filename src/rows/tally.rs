//! Gives each interaction that a suite must cover a place, so that a table can count its rows.
//!
//! The interactions of one block lie together, in the order of [`Shape::interaction_at`]. So a
//! change of one cell moves the row's place in each of its factor's blocks by a fixed stride.

use std::ops::Range;

use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, InBlock, LevelId, Setting, Shape};
use crate::solve::Census;

/// The count that an interaction starts from if no valid test has it, so that it is never short.
const IMPOSSIBLE: u32 = 1 << 30;
/// Blocks that are handled between two checks for a stop.
const CHECK_BLOCKS: usize = 1 << 12;

/// A factor's part in a block.
#[derive(Clone, Copy)]
pub(crate) struct Share {
    pub block: u32,
    /// What one level more adds to a place.
    pub stride: u32,
}

impl Share {
    /// Where a place moves to when the factor changes its level.
    #[inline(always)]
    pub fn moved(self, place: usize, from: LevelId, to: LevelId) -> usize {
        place + to.index() * self.stride as usize - from.index() * self.stride as usize
    }
}

pub(crate) struct Tally {
    pub shape: Shape,
    /// For each block and then for the end: its first place, and where it starts in `members`.
    starts: Vec<(u32, u32)>,
    members: Vec<(FactorId, u32)>,
    shares: Vec<Vec<Share>>,
}

impl Tally {
    /// The caller has checked that the interactions are within the limits.
    pub fn new(shape: &Shape, strength: usize, control: &Control) -> Result<Self, Error> {
        let (mut starts, mut members) = (vec![(0, 0)], Vec::new());
        let mut shares = vec![Vec::new(); shape.factor_count()];
        shape.visit_blocks(strength, &mut |factors| {
            let (block, size) = (starts.len() - 1, shape.block_size(factors) as u32);
            let mut stride = size;
            for &factor in factors {
                stride /= shape.level_count(factor) as u32;
                members.push((factor, stride));
                shares[factor.index()].push(Share { block: block as u32, stride });
            }
            starts.push((starts[block].0 + size, members.len() as u32));
            if block.is_multiple_of(CHECK_BLOCKS) { control.update(|_| ()) } else { Ok(()) }
        })?;
        Ok(Self { shape: shape.clone(), starts, members, shares })
    }

    pub fn empty(shape: &Shape) -> Self {
        let shares = vec![Vec::new(); shape.factor_count()];
        Self { shape: shape.clone(), starts: vec![(0, 0)], members: Vec::new(), shares }
    }

    pub fn block_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of places.
    pub fn len(&self) -> usize {
        self.starts[self.block_count()].0 as usize
    }

    pub fn places(&self, block: usize) -> Range<usize> {
        self.starts[block].0 as usize..self.starts[block + 1].0 as usize
    }

    /// A block's factors, each with its stride.
    #[inline(always)]
    pub fn members(&self, block: usize) -> &[(FactorId, u32)] {
        &self.members[self.starts[block].1 as usize..self.starts[block + 1].1 as usize]
    }

    pub fn factors(&self, block: usize) -> InBlock<FactorId> {
        self.members(block).iter().map(|&(factor, _)| factor).collect()
    }

    #[inline(always)]
    pub fn shares(&self, factor: FactorId) -> &[Share] {
        &self.shares[factor.index()]
    }

    /// The place of a test's interaction in a block.
    #[inline(always)]
    pub fn place(&self, block: usize, test: &[LevelId]) -> usize {
        let term = |&(factor, stride): &(FactorId, u32)| u32::from(test[factor.index()].0) * stride;
        (self.starts[block].0 + self.members(block).iter().map(term).sum::<u32>()) as usize
    }

    /// The places that a test counts for. One with an `invalid` level counts only beside that.
    pub fn places_of<'a>(
        &'a self,
        test: &'a [LevelId],
        invalid: Option<FactorId>,
    ) -> impl Iterator<Item = usize> + 'a {
        let beside = invalid.map_or(&[][..], |factor| self.shares(factor));
        let all = 0..if invalid.is_some() { 0 } else { self.block_count() };
        all.chain(beside.iter().map(|share| share.block as usize))
            .map(|block| self.place(block, test))
    }

    pub fn interaction(&self, block: usize, place: usize) -> InBlock<Setting> {
        self.shape.interaction_at(&self.factors(block), place - self.places(block).start)
    }

    /// The counts of a suite without rows, in which just the valid interactions are at 0.
    pub fn no_rows(&self, census: &Census, control: &Control) -> Result<Vec<u32>, Error> {
        let mut counts = vec![0; self.len()];
        for block in (0..self.block_count()).filter(|_| !census.impossible.is_empty()) {
            if block.is_multiple_of(CHECK_BLOCKS) {
                control.update(|_| ())?;
            }
            let own = &mut counts[self.places(block)];
            census
                .impossible
                .visit_invalid(&self.shape, &self.factors(block), |place| own[place] = IMPOSSIBLE);
        }
        Ok(counts)
    }
}
