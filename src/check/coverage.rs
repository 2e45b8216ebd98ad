//! The final check of coverage: which valid interactions are in too few rows.
//!
//! Bitsets of rows are quickest for small blocks. A block with many interactions, most of which
//! have few rows, is quicker counted row by row.

use super::verdict::MOST_WITNESSES;
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, Guarantee, Rows, Setting, Shape, size};
use crate::rows::twin_classes::CHUNK;
use crate::rows::{Interactions, uncovered};
use crate::solve::Census;

/// The most interactions in a block that is checked by bitsets.
const SMALL_BLOCK: f64 = 256.0;

#[derive(Default)]
pub(super) struct Shortfall {
    pub count: u64,
    /// The first of them, each with its rows.
    pub first: Vec<(Vec<Setting>, u32)>,
}

impl Shortfall {
    fn add(&mut self, settings: impl FnOnce() -> Vec<Setting>, rows: u32) {
        self.count += 1;
        if self.first.len() < MOST_WITNESSES {
            self.first.push((settings(), rows));
        }
    }
}

pub(super) fn shortfall(
    shape: &Shape,
    rows: &Rows,
    census: &Census,
    Guarantee { strength, separation, .. }: Guarantee,
    control: &Control,
) -> Result<Shortfall, Error> {
    let mut found = Shortfall::default();
    let by_bitsets = size::largest_block(shape, strength) <= SMALL_BLOCK;
    if by_bitsets {
        let interactions = Interactions::new(shape, strength);
        for (index, short) in
            uncovered(&interactions, rows, separation, control)?.iter().enumerate()
        {
            if index.is_multiple_of(CHUNK) {
                control.update(|_| ())?;
            }
            let settings = || interactions.ranked(strength, short.rank as usize);
            if short.rows > 0 || census.impossible.is_empty() || census.is_valid(&settings()) {
                found.add(|| settings().to_vec(), short.rows);
            }
        }
    }

    let (mut counts, mut places) = (Vec::new(), vec![0u32; rows.len()]);
    let columns: Vec<Vec<u16>> = match by_bitsets && !shape.has_groups() {
        true => return Ok(found),
        false => (0..rows.width()).map(|own| rows.iter().map(|row| row[own].0).collect()).collect(),
    };
    let mut count_block = |block: &[FactorId]| {
        places.fill(0);
        for &factor in block {
            let levels = shape.level_count(factor) as u32;
            for (place, &level) in places.iter_mut().zip(&columns[factor.index()]) {
                *place = *place * levels + u32::from(level);
            }
        }
        counts.clear();
        counts.resize(shape.block_size(block), 0u32);
        census.visit_invalid(shape, block, |place| counts[place] = separation as u32);
        places.iter().for_each(|&place| counts[place as usize] += 1);
        for (place, &rows) in counts.iter().enumerate().filter(|(_, own)| **own < separation as u32)
        {
            found.add(|| shape.interaction_at(block, place).to_vec(), rows);
        }
        control.check()
    };
    match by_bitsets {
        true => shape.group_blocks().iter().try_for_each(|block| count_block(block))?,
        false => shape.visit_blocks(strength, &mut count_block)?,
    }
    Ok(found)
}
