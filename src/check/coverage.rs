//! The final check of coverage: which valid interactions are in too few rows.
//!
//! For small blocks, it goes through the interactions that lack one setting. The rows of each are laid
//! over each other, which shows 64 last settings at a time, and mostly has them all after a few rows.
//! That takes no memory to speak of. A block with many interactions, most of which have few rows, is
//! quicker counted row by row.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::verdict::MOST_WITNESSES;
use crate::bits::{BitMatrix, below, bits, has, insert, members, set_of};
use crate::control::Control;
use crate::error::Error;
use crate::model::limits::SEPARATION;
use crate::model::{FactorId, Guarantee, InBlock, Rows, Setting, Shape, size};
use crate::solve::Census;

/// The most interactions in a block that is checked by bitsets.
const SMALL_BLOCK: f64 = 256.0;
/// With this many factors, it is enough that the mean block is small.
const MANY_FACTORS: usize = 40;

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

struct Overlay<'a> {
    shape: &'a Shape,
    census: &'a Census,
    separation: usize,
    row_count: usize,
    /// The rows of each setting.
    with: BitMatrix,
    /// For each 64 settings and each row, those that it has.
    held: Vec<Vec<u64>>,
}

impl<'a> Overlay<'a> {
    fn new(shape: &'a Shape, rows: &Rows, census: &'a Census, separation: usize) -> Self {
        let mut with = BitMatrix::new(shape.setting_count(), rows.len());
        let mut held = vec![vec![0; rows.len()]; shape.setting_count().div_ceil(64)];
        for (row, test) in rows.iter().enumerate() {
            for setting in shape.settings_of(test).map(Setting::index) {
                insert(&mut with[setting], row);
                held[setting / 64][row] |= 1 << (setting % 64);
            }
        }
        Self { shape, census, separation, row_count: rows.len(), with, held }
    }

    /// Each task takes the interactions with one highest setting.
    fn shortfall(&self, strength: usize, control: &Control) -> Result<Shortfall, Error> {
        let (all, settings) =
            (set_of(self.row_count, 0..self.row_count), self.shape.setting_count());
        let mut found = Shortfall::default();
        if strength == 1 {
            self.last_settings(&[], &all, settings, &mut found);
            return Ok(found);
        }
        let done = AtomicUsize::new(0);
        let parts = (0..settings).into_par_iter().with_max_len(1).map(|highest| {
            let (mut part, mut sets) = (Shortfall::default(), vec![0; (strength - 1) * all.len()]);
            let chosen = (&mut InBlock::new(), Setting(highest as u16));
            self.visit(chosen, strength - 1, (&all, &mut sets), &mut part, control)?;
            control.advance(done.fetch_add(1, Ordering::Relaxed), settings)?;
            Ok(part)
        });
        for part in parts.collect::<Result<Vec<_>, Error>>()? {
            found.count += part.count;
            found.first.extend(part.first.into_iter().take(MOST_WITNESSES - found.first.len()));
        }
        Ok(found)
    }

    /// Visits the interactions of the `higher` settings, which have these `rows`, `next`, and `left` lower ones.
    fn visit(
        &self,
        (higher, next): (&mut InBlock<Setting>, Setting),
        left: usize,
        (rows, room): (&[u64], &mut [u64]),
        found: &mut Shortfall,
        control: &Control,
    ) -> Result<(), Error> {
        let (own, room) = room.split_at_mut(rows.len());
        for ((own, row), with) in own.iter_mut().zip(rows).zip(&self.with[next.index()]) {
            *own = row & with;
        }
        let end = self.shape.settings(self.shape.factor_of(next)).start;
        higher.insert(0, next);
        let is_possible = own.iter().any(|&word| word != 0) || self.census.is_valid(higher);
        if is_possible && left == 1 {
            self.last_settings(higher, own, end, found);
        } else if is_possible {
            control.check()?;
            for lower in (0..end as u16).map(Setting) {
                self.visit((higher, lower), left - 1, (own, room), found, control)?;
            }
        }
        higher.remove(0);
        Ok(())
    }

    /// Adds those that `higher` form with a setting below `end`.
    #[inline]
    fn last_settings(&self, higher: &[Setting], rows: &[u64], end: usize, found: &mut Shortfall) {
        for (word, held) in self.held.iter().enumerate().take(end.div_ceil(64)) {
            for last in bits(self.too_rare(held, rows, below(end, word))).map(|bit| 64 * word + bit)
            {
                let settings: InBlock<Setting> =
                    [Setting(last as u16)].into_iter().chain(higher.iter().copied()).collect();
                if self.census.is_valid(&settings) {
                    let count = members(rows).filter(|&row| has(&self.with[last], row)).count();
                    found.add(|| settings.to_vec(), count as u32);
                }
            }
        }
    }

    /// The bits of `wanted` that are `held` by too few of these rows.
    #[inline(always)]
    fn too_rare(&self, held: &[u64], rows: &[u64], mut wanted: u64) -> u64 {
        if self.separation == 1 {
            for (place, &word) in rows.iter().enumerate() {
                bits(word).for_each(|bit| wanted &= !held[64 * place + bit]);
                if wanted == 0 {
                    break;
                }
            }
            return wanted;
        }
        // For each number from 1, the bits that so many rows have held.
        let mut reached = [0; SEPARATION.most as usize];
        for row in members(rows) {
            let mut fewer = u64::MAX;
            for own in &mut reached[..self.separation] {
                (*own, fewer) = (*own | fewer & held[row], *own);
            }
            if wanted & !reached[self.separation - 1] == 0 {
                break;
            }
        }
        wanted & !reached[self.separation - 1]
    }
}

pub(super) fn shortfall(
    shape: &Shape,
    rows: &Rows,
    census: &Census,
    Guarantee { strength, separation, .. }: Guarantee,
    control: &Control,
) -> Result<Shortfall, Error> {
    let by_bitsets = size::largest_block(shape, strength) <= SMALL_BLOCK
        || size::interactions(shape, strength) <= SMALL_BLOCK * size::blocks(shape, strength)
            && shape.factor_count() >= MANY_FACTORS;
    let mut found = match by_bitsets {
        true => Overlay::new(shape, rows, census, separation).shortfall(strength, control)?,
        false => Shortfall::default(),
    };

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
        census.impossible.visit_invalid(shape, block, |place| counts[place] = separation as u32);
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
