//! For a sweep, combines the settings that nearly cover an anchor into the interactions near it.
//!
//! An anchor in two or three rows has dozens of such settings, and those few anchors are most of a
//! large scan. So the rows inside the anchor are packed into one word, which prunes a branch without
//! touching the array, and the rows outside it are counted only for whole interactions.

use fearless_simd::prelude::*;
use fearless_simd::u64x4;

use super::query::MOST_ANSWERS;
use crate::bits::{bits, remove};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Setting};
use crate::rows::kernel::MOST_LANES;
use crate::rows::{BLOCK_WORDS, Block, Grid, Settings};

/// The part of [`Combiner::heads`] that holds the `missed` rows. The parts before it are a block.
const MISSED_PART: usize = BLOCK_WORDS;
/// Steps between two checks for a stop. In a poor array one anchor can take seconds.
const CHECK_STEPS: usize = 1 << 17;

/// A setting that may be part of a near interaction.
#[derive(Clone, Copy)]
struct Candidate {
    /// Which of the anchor's first 64 rows it misses, or once it is listed under some chosen
    /// settings, which they miss together.
    missed: u64,
    /// Its index in the list for depth 0.
    index: u32,
    setting: Setting,
    /// The first setting of the next factor.
    next_factor: u16,
}

/// The candidates of one depth that are still to be tried, as indices into [`Combiner::candidates`].
#[derive(Clone, Copy, Default)]
struct Cursor {
    next: usize,
    end: usize,
}

/// Working memory, which is reused from anchor to anchor.
#[derive(Default)]
pub(super) struct Combiner {
    /// For each depth, a list of the settings that may come next. Each list has as much room as the
    /// first, which holds all of them.
    candidates: Vec<Candidate>,
    /// For each candidate, its rows, padded to whole blocks.
    columns: Vec<Block>,
    /// Five parts, each with a word for every candidate: the first four words of its rows, and its
    /// `missed`.
    heads: Vec<u64>,
    /// For each depth, the rows outside the anchor that have the settings chosen so far.
    outside_rows: Vec<Block>,
}

impl Combiner {
    /// Starts on an anchor that is in these rows. `survivors` must be in ascending order.
    #[inline(always)]
    pub fn load(&mut self, grid: &Grid, rows: &[u32], survivors: &[Setting]) {
        self.candidates.clear();
        for &setting in survivors {
            let column = grid.rows_with(setting);
            let mut missed = 0;
            for &row in &rows[..rows.len().min(64)] {
                let lacks_row = !column[row as usize / 64] >> (row % 64) & 1;
                missed = missed << 1 | lacks_row;
            }
            let index = self.candidates.len() as u32;
            let next_factor = grid.shape.settings(grid.shape.factor_of(setting)).end as u16;
            self.candidates.push(Candidate { missed, index, setting, next_factor });
        }
    }

    /// Whether any two of the loaded settings together miss at most `most_misses` rows.
    #[inline(always)]
    pub fn any_two_within(&self, most_misses: usize) -> bool {
        for (index, later) in self.candidates.iter().enumerate() {
            for earlier in &self.candidates[..index] {
                if (earlier.missed | later.missed).count_ones() as usize <= most_misses {
                    return true;
                }
            }
        }
        false
    }

    /// Pushes each interaction of the loaded settings that misses at most ⌊λ/2⌋ of `rows` and differs
    /// from them in at most λ. With over 64 rows it may push others too. Returns the counted work.
    #[inline(always)]
    pub fn combine<S: Simd>(
        &mut self,
        simd: S,
        grid: &Grid,
        guarantee: Guarantee,
        rows: &[u32],
        found: &mut Vec<Settings>,
        control: &Control,
    ) -> Result<u64, Error> {
        let Guarantee { strength, separation, .. } = guarantee;
        let most_misses = separation as u32 / 2;
        let count = self.candidates.len();
        let blocks = grid.words().div_ceil(BLOCK_WORDS);
        // Each part of `heads` is padded, so that a vector can be loaded from any candidate.
        let stride = count + MOST_LANES;
        self.copy_columns(grid, blocks, stride);
        self.outside_rows.clear();
        self.outside_rows.resize(strength * blocks, [u64::MAX; BLOCK_WORDS]);
        let outside_anchor = self.outside_rows.as_flattened_mut();
        for &row in rows {
            remove(outside_anchor, row as usize);
        }
        self.candidates.resize(strength * count, self.candidates[0]);

        let mut cursors = [Cursor::default(); 6];
        cursors[0].end = count;
        let mut depth = 0;
        let mut steps = 2 * count;
        let mut last_stop_check = 0;
        while found.len() <= MOST_ANSWERS {
            if steps > last_stop_check + CHECK_STEPS {
                control.update(|_| ())?;
                last_stop_check = steps;
            }
            // Go back if too few candidates are left to complete an interaction.
            let Cursor { next, end } = cursors[depth];
            if next + strength - depth > end {
                let Some(parent) = depth.checked_sub(1) else { break };
                depth = parent;
                continue;
            }

            // Choose the next candidate, and keep the rows outside the anchor that have it.
            cursors[depth].next += 1;
            let chosen = self.candidates[next];
            let (parent, outside) =
                self.outside_rows[depth * blocks..][..2 * blocks].split_at_mut(blocks);
            let column = &self.columns[chosen.index as usize * blocks..][..blocks];
            for ((block, parent), column) in outside.iter_mut().zip(&*parent).zip(column) {
                *block = (u64x4::from_slice(simd, parent) & u64x4::from_slice(simd, column)).into();
            }

            let (lists, next_list) = self.candidates.split_at_mut((depth + 1) * count);
            let mut followers = &lists[next + 1..end];
            while followers.first().is_some_and(|follower| follower.setting.0 < chosen.next_factor)
            {
                followers = &followers[1..];
            }
            steps += 4;
            if depth + 2 < strength {
                steps += followers.len() / 2;
                let kept = list_followers(chosen, followers, most_misses, next_list);
                depth += 1;
                cursors[depth] = Cursor { next: depth * count, end: depth * count + kept };
                continue;
            }

            // The last setting is tried a vector at a time on the first block, which settles most.
            let mut first = followers.first().map_or(count, |follower| follower.index as usize);
            while first < count {
                let heads = |part: usize| &self.heads[part * stride + first..][..S::u64s::LEN];
                let misses =
                    (S::u64s::from_slice(simd, heads(MISSED_PART)) | chosen.missed).count_ones();
                let mut least_distance = misses;
                for (part, &word) in outside[0].iter().enumerate() {
                    least_distance += (S::u64s::from_slice(simd, heads(part)) & word).count_ones();
                }
                let may_be_near = misses.simd_le(u64::from(most_misses))
                    & least_distance.simd_le(separation as u64);
                for lane in bits(may_be_near.to_bitmask()).take_while(|lane| first + lane < count) {
                    let last = lists[first + lane];
                    let last_rows = &self.columns[(first + lane) * blocks..][..blocks];
                    let missed_rows = (chosen.missed | last.missed).count_ones() as usize;
                    steps += 1;
                    if missed_rows + overlap(simd, outside, last_rows) <= separation {
                        let settings =
                            cursors[..=depth].iter().map(|cursor| lists[cursor.next - 1].setting);
                        found.push(settings.chain([last.setting]).collect());
                    }
                }
                first += S::u64s::LEN;
            }
            steps += followers.len() / 4;
        }
        Ok((steps * (8 + blocks) / 3) as u64)
    }

    /// Fills `columns` and `heads` for the loaded candidates.
    #[inline(always)]
    fn copy_columns(&mut self, grid: &Grid, blocks: usize, stride: usize) {
        self.columns.clear();
        self.columns.resize(self.candidates.len() * blocks, [0; BLOCK_WORDS]);
        self.heads.resize(self.heads.len().max((MISSED_PART + 1) * stride), 0);
        for (index, candidate) in self.candidates.iter().enumerate() {
            let column = self.columns[index * blocks..].as_flattened_mut();
            column[..grid.words()].copy_from_slice(grid.rows_with(candidate.setting));
            for (part, &word) in column[..BLOCK_WORDS].iter().enumerate() {
                self.heads[part * stride + index] = word;
            }
            self.heads[MISSED_PART * stride + index] = candidate.missed;
        }
    }
}

/// Writes to `list` those of `followers` that, with `chosen`, miss few enough rows. Returns their number.
#[inline(always)]
fn list_followers(
    chosen: Candidate,
    followers: &[Candidate],
    most_misses: u32,
    list: &mut [Candidate],
) -> usize {
    let mut kept = 0;
    for follower in followers {
        let missed = chosen.missed | follower.missed;
        // This hot loop has no branch on purpose: it writes every follower, and a rejected one is
        // overwritten by the next.
        list[kept] = Candidate { missed, ..*follower };
        kept += usize::from(missed.count_ones() <= most_misses);
    }
    kept
}

/// The number of rows in both sets.
#[inline(always)]
fn overlap<S: Simd>(simd: S, left: &[Block], right: &[Block]) -> usize {
    let mut counts = u64x4::splat(simd, 0);
    for (left, right) in left.iter().zip(right) {
        counts += (u64x4::from_slice(simd, left) & u64x4::from_slice(simd, right)).count_ones();
    }
    counts.reduce_sum() as usize
}
