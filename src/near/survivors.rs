//! Combines the settings that nearly cover an anchor into the interactions that are near it.
//!
//! An anchor in two or three rows has dozens of such settings, and those few anchors are most of a
//! large scan. So the rows inside the anchor are packed into one word, which prunes a branch without
//! touching the array, and the rows outside it are counted only for whole interactions.

use fearless_simd::prelude::*;
use fearless_simd::u64x4;

use super::query::MOST_ANSWERS;
use crate::bits::bits;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Setting};
use crate::rows::kernel::MOST_LANES;
use crate::rows::{BLOCK_WORDS, Block, Grid, Settings};

/// Steps between two checks for a stop. In a poor array one anchor can take seconds.
const CHECK_STEPS: usize = 1 << 17;

/// A setting that may be part of a near interaction.
#[derive(Clone, Copy)]
struct Candidate {
    /// Which of the anchor's first 64 rows it misses, or once it is listed under some chosen
    /// settings, which they miss together.
    missed: u64,
    /// Its place in the first list.
    index: u32,
    setting: Setting,
    /// The first setting of the next factor.
    after: u16,
}

/// Working memory.
#[derive(Default)]
pub(super) struct Survivors {
    /// For each depth, in a stretch as long as the first: the settings that may come next.
    candidates: Vec<Candidate>,
    columns: Vec<Block>,
    /// The first block of each column, word by word, and then what each setting misses.
    heads: Vec<u64>,
    /// For each depth, the rows outside the anchor that have the settings chosen so far.
    spills: Vec<Block>,
}

impl Survivors {
    /// Starts on an anchor with these rows. `survivors` ascend.
    #[inline(always)]
    pub fn load(&mut self, grid: &Grid, rows: &[u32], survivors: &[Setting]) {
        self.candidates.clear();
        for &setting in survivors {
            let (column, mut missed) = (grid.rows_with(setting), 0);
            for &row in &rows[..rows.len().min(64)] {
                missed = missed << 1 | !column[row as usize / 64] >> (row % 64) & 1;
            }
            let after = grid.shape.settings(grid.shape.factor_of(setting)).end as u16;
            self.candidates.push(Candidate {
                missed,
                index: self.candidates.len() as u32,
                setting,
                after,
            });
        }
    }

    /// Whether any two of the settings together miss so few rows.
    #[inline(always)]
    pub fn any_two_within(&self, misses: usize) -> bool {
        let together = |a: &Candidate, b: &Candidate| (a.missed | b.missed).count_ones() as usize;
        let all = &self.candidates;
        (1..all.len()).any(|b| all[..b].iter().any(|a| together(a, &all[b]) <= misses))
    }

    /// Pushes each interaction of the settings that misses at most ⌊λ/2⌋ of `rows` and differs from
    /// them in at most λ; if the rows are over 64, perhaps others too. Returns the counted work.
    #[inline(always)]
    pub fn combine<S: Simd>(
        &mut self,
        simd: S,
        grid: &Grid,
        Guarantee { strength, separation, .. }: Guarantee,
        rows: &[u32],
        found: &mut Vec<Settings>,
        control: &Control,
    ) -> Result<u64, Error> {
        let (count, blocks) = (self.candidates.len(), grid.words().div_ceil(BLOCK_WORDS));
        self.columns.clear();
        self.columns.resize(count * blocks, [0; BLOCK_WORDS]);
        let stride = count + MOST_LANES;
        self.heads.resize(self.heads.len().max((BLOCK_WORDS + 1) * stride), 0);
        for (index, candidate) in self.candidates.iter().enumerate() {
            let column = self.columns[index * blocks..].as_flattened_mut();
            column[..grid.words()].copy_from_slice(grid.rows_with(candidate.setting));
            (0..BLOCK_WORDS).for_each(|word| self.heads[word * stride + index] = column[word]);
            self.heads[BLOCK_WORDS * stride + index] = candidate.missed;
        }
        self.spills.clear();
        self.spills.resize(strength * blocks, [u64::MAX; BLOCK_WORDS]);
        let outside = self.spills.as_flattened_mut();
        rows.iter().for_each(|&row| outside[row as usize / 64] &= !(1 << (row % 64)));
        self.candidates.resize(strength * count, self.candidates[0]);

        let (misses, mut steps) = (separation as u32 / 2, 2 * count);
        // For each depth, the next candidate to try and the end of its list.
        let (mut places, mut depth) = ([(0, 0); 6], 0);
        places[0].1 = count;
        let mut checked_at = 0;
        while found.len() <= MOST_ANSWERS {
            if steps > checked_at + CHECK_STEPS {
                control.update(|_| ())?;
                checked_at = steps;
            }
            let (place, end) = places[depth];
            if place + strength - depth > end {
                let Some(parent) = depth.checked_sub(1) else { break };
                depth = parent;
                continue;
            }
            places[depth].0 += 1;
            let chosen = self.candidates[place];
            let (parent, spill) = self.spills[depth * blocks..][..2 * blocks].split_at_mut(blocks);
            let column = &self.columns[chosen.index as usize * blocks..][..blocks];
            for ((spill, parent), column) in spill.iter_mut().zip(&*parent).zip(column) {
                *spill = (u64x4::from_slice(simd, parent) & u64x4::from_slice(simd, column)).into();
            }

            let (earlier, later) = self.candidates.split_at_mut((depth + 1) * count);
            let mut rest = &earlier[place + 1..end];
            while rest.first().is_some_and(|next| next.setting.0 < chosen.after) {
                rest = &rest[1..];
            }
            steps += 4;
            if depth + 2 < strength {
                steps += rest.len() / 2;
                let mut kept = 0;
                for next in rest {
                    let missed = chosen.missed | next.missed;
                    later[kept] = Candidate { missed, ..*next };
                    kept += usize::from(missed.count_ones() <= misses);
                }
                depth += 1;
                places[depth] = (depth * count, depth * count + kept);
                continue;
            }

            // The last setting is tried a vector at a time on the first block, which settles most.
            let mut first = rest.first().map_or(count, |next| next.index as usize);
            while first < count {
                let lanes = |part: usize| &self.heads[part * stride + first..][..S::u64s::LEN];
                let missed =
                    (S::u64s::from_slice(simd, lanes(BLOCK_WORDS)) | chosen.missed).count_ones();
                let mut apart = missed;
                for (word, &rows) in spill[0].iter().enumerate() {
                    apart += (S::u64s::from_slice(simd, lanes(word)) & rows).count_ones();
                }
                let near = missed.simd_le(u64::from(misses)) & apart.simd_le(separation as u64);
                for lane in bits(near.to_bitmask()).take_while(|lane| first + lane < count) {
                    let last = earlier[first + lane];
                    let spilled =
                        overlap(simd, spill, &self.columns[(first + lane) * blocks..][..blocks]);
                    steps += 1;
                    if (chosen.missed | last.missed).count_ones() as usize + spilled <= separation {
                        let settings =
                            places[..=depth].iter().map(|(next, _)| earlier[next - 1].setting);
                        found.push(settings.chain([last.setting]).collect());
                    }
                }
                first += S::u64s::LEN;
            }
            steps += rest.len() / 4;
        }
        Ok((steps * (8 + blocks) / 3) as u64)
    }
}

#[inline(always)]
fn overlap<S: Simd>(simd: S, a: &[Block], b: &[Block]) -> usize {
    let mut counts = u64x4::splat(simd, 0);
    for (a, b) in a.iter().zip(b) {
        counts += (u64x4::from_slice(simd, a) & u64x4::from_slice(simd, b)).count_ones();
    }
    counts.reduce_sum() as usize
}
