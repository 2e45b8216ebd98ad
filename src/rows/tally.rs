//! Numbers the interactions that a suite must cover, so that a flat table can count their rows.
//!
//! A *block* is a set of factors, and an interaction's number is its *place*. The interactions of one
//! block lie together, in the order of [`Shape::interaction_at`]. So when one cell of a row changes,
//! the row's place in each block with that factor moves by a multiple of a fixed stride.

use std::ops::Range;

use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, InBlock, LevelId, Setting, Shape};
use crate::solve::Census;

/// The count that an interaction starts from if no valid test has it, so that it is never short.
const IMPOSSIBLE: u32 = 1 << 30;
/// Blocks that are handled between two checks for a stop.
const CHECK_BLOCKS: usize = 1 << 12;

/// How one factor contributes to the places of one block.
#[derive(Clone, Copy)]
pub(crate) struct Share {
    pub block: u32,
    /// How much a place grows when the factor's level grows by one.
    pub stride: u32,
}

impl Share {
    /// Where a place moves to when the factor changes its level.
    #[inline(always)]
    pub fn moved(self, place: usize, from: LevelId, to: LevelId) -> usize {
        place + to.index() * self.stride as usize - from.index() * self.stride as usize
    }
}

/// One of the factors of a block.
#[derive(Clone, Copy)]
pub(crate) struct BlockMember {
    pub factor: FactorId,
    /// How much a place grows when the factor's level grows by one.
    pub stride: u32,
}

/// Where a block's entries start.
#[derive(Clone, Copy, Default)]
struct BlockStart {
    place: u32,
    /// An index into [`Tally::members`].
    member: u32,
}

/// The layout of a table of counts. The counts themselves are kept by the caller.
pub(crate) struct Tally {
    pub shape: Shape,
    /// One entry for each block, and a last one for the end.
    starts: Vec<BlockStart>,
    /// Block by block, each factor with its stride.
    members: Vec<BlockMember>,
    /// For each factor, the blocks that it is in.
    shares: Vec<Vec<Share>>,
}

impl Tally {
    /// The caller has checked that the interactions are within the limits.
    pub fn new(shape: &Shape, strength: usize, control: &Control) -> Result<Self, Error> {
        let mut tally = Self::empty(shape);
        shape.visit_blocks(strength, &mut |factors| {
            let block = tally.block_count();
            tally.push_block(factors);
            if block.is_multiple_of(CHECK_BLOCKS) { control.update(|_| ()) } else { Ok(()) }
        })?;
        Ok(tally)
    }

    /// A tally without blocks.
    pub fn empty(shape: &Shape) -> Self {
        Self {
            shape: shape.clone(),
            starts: vec![BlockStart::default()],
            members: Vec::new(),
            shares: vec![Vec::new(); shape.factor_count()],
        }
    }

    fn push_block(&mut self, factors: &[FactorId]) {
        let block = self.block_count();
        let size = self.shape.block_size(factors) as u32;
        let mut stride = size;
        for &factor in factors {
            stride /= self.shape.level_count(factor) as u32;
            self.members.push(BlockMember { factor, stride });
            self.shares[factor.index()].push(Share { block: block as u32, stride });
        }
        let place = self.starts[block].place + size;
        self.starts.push(BlockStart { place, member: self.members.len() as u32 });
    }

    pub fn block_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of places.
    pub fn len(&self) -> usize {
        self.starts[self.block_count()].place as usize
    }

    pub fn places(&self, block: usize) -> Range<usize> {
        self.starts[block].place as usize..self.starts[block + 1].place as usize
    }

    /// A block's factors, each with its stride.
    #[inline(always)]
    pub fn members(&self, block: usize) -> &[BlockMember] {
        &self.members[self.starts[block].member as usize..self.starts[block + 1].member as usize]
    }

    pub fn factors(&self, block: usize) -> InBlock<FactorId> {
        self.members(block).iter().map(|member| member.factor).collect()
    }

    /// The blocks that a factor is in.
    #[inline(always)]
    pub fn shares(&self, factor: FactorId) -> &[Share] {
        &self.shares[factor.index()]
    }

    /// The place of a test's interaction in a block.
    #[inline(always)]
    pub fn place(&self, block: usize, test: &[LevelId]) -> usize {
        let term = |member: &BlockMember| u32::from(test[member.factor.index()].0) * member.stride;
        (self.starts[block].place + self.members(block).iter().map(term).sum::<u32>()) as usize
    }

    /// The places that a test counts for. If it has an invalid level of the factor `invalid`, it
    /// counts only in the blocks with that factor.
    pub fn places_of<'a>(
        &'a self,
        test: &'a [LevelId],
        invalid: Option<FactorId>,
    ) -> impl Iterator<Item = usize> + 'a {
        // One of these two is empty. Chaining them gives both cases the same type.
        let (every_block, with_invalid) = match invalid {
            None => (0..self.block_count(), &[][..]),
            Some(factor) => (0..0, self.shares(factor)),
        };
        let blocks = every_block.chain(with_invalid.iter().map(|share| share.block as usize));
        blocks.map(|block| self.place(block, test))
    }

    pub fn interaction(&self, block: usize, place: usize) -> InBlock<Setting> {
        self.shape.interaction_at(&self.factors(block), place - self.places(block).start)
    }

    /// The counts of a suite without rows, which are 0 for the valid interactions only.
    pub fn initial_counts(&self, census: &Census, control: &Control) -> Result<Vec<u32>, Error> {
        let mut counts = vec![0; self.len()];
        if census.impossible.is_empty() {
            return Ok(counts);
        }
        for block in 0..self.block_count() {
            if block.is_multiple_of(CHECK_BLOCKS) {
                control.update(|_| ())?;
            }
            let block_counts = &mut counts[self.places(block)];
            census.impossible.visit_invalid(&self.shape, &self.factors(block), |place| {
                block_counts[place] = IMPOSSIBLE;
            });
        }
        Ok(counts)
    }
}
