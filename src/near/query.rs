//! Finds the interactions that cover nearly all of some rows, without listing the others.
//!
//! Such an interaction is made only of settings that nearly cover those rows themselves. Walking
//! the rows with masks of the settings that have "missed at most j so far" finds these survivors,
//! and after a handful of rows almost none are left. They are then combined depth first.

use std::ops::RangeInclusive;

use fearless_simd::prelude::*;

use crate::bits::bits;
use crate::model::Setting;
use crate::rows::kernel::{self, MOST_LANES};
use crate::rows::{BLOCK_SETTINGS, BLOCK_WORDS, Grid, Settings};

/// A query ends once it has more answers than this.
pub(super) const MOST_ANSWERS: usize = 1 << 20;

/// What an interaction must do.
pub(super) struct Wanted<'a> {
    pub target: &'a [u64],
    /// The most rows of `target` that it may miss.
    pub misses: usize,
    /// Rows that it may cover for free; they include `target`.
    pub inside: &'a [u64],
    /// The most that its misses and its rows outside `inside` may add up to.
    pub strays: usize,
}

/// A query's working memory, which grows with the array and not with the interactions.
pub(super) struct Query<'a> {
    grid: &'a Grid,
    /// The numbers of factors that an interaction may have, unless it lies within a group.
    sizes: RangeInclusive<usize>,
    /// Where each row of the target starts among the grid's blocks.
    target_rows: Vec<usize>,
    survivors: Vec<Setting>,
    /// The survivors' rows: a word of each, then the next word of each.
    columns: Vec<u64>,
    /// For each depth, the rows of the settings chosen so far.
    prefixes: Vec<u64>,
    /// Survivors still to be extended, each after its depth.
    pending: Vec<(usize, usize)>,
    /// Counted work, in rough nanoseconds.
    pub work: u64,
}

impl<'a> Query<'a> {
    pub fn new(grid: &'a Grid, sizes: RangeInclusive<usize>) -> Self {
        Self {
            grid,
            prefixes: vec![u64::MAX; (grid.shape.top_strength(*sizes.end()) + 1) * grid.words()],
            sizes,
            target_rows: Vec::new(),
            survivors: Vec::new(),
            columns: Vec::new(),
            pending: Vec::new(),
            work: 0,
        }
    }

    /// Finds the settings that miss at most `misses` rows of `target`, and counts them.
    #[inline(always)]
    pub fn sift<S: Simd>(&mut self, simd: S, target: &[u64], misses: usize) -> usize {
        self.survivors.clear();
        match misses {
            0 => self.walk::<1>(target),
            1 => self.walk::<2>(target),
            2 => self.walk::<3>(target),
            _ => {
                // With this many masks, counting each setting's rows is cheaper.
                let needed = kernel::overlap(simd, target, target).saturating_sub(misses);
                for setting in (0..self.grid.shape.setting_count() as u16).map(Setting) {
                    if kernel::overlap(simd, target, self.grid.rows_with(setting)) >= needed {
                        self.survivors.push(setting);
                    }
                }
                self.work += (self.grid.shape.setting_count() * (2 + target.len() / 2)) as u64;
            }
        }
        self.survivors.len()
    }

    /// What the last [`sift`](Self::sift) found.
    pub fn survivors(&self) -> &[Setting] {
        &self.survivors
    }

    /// After each row, `within[j]` holds the settings that have missed at most j rows.
    #[inline(always)]
    fn walk<const MASKS: usize>(&mut self, target: &[u64]) {
        let (blocks, row_blocks) = (self.grid.blocks(), self.grid.row_blocks());
        let setting_count = self.grid.shape.setting_count();
        self.target_rows.clear();
        for (word, &rows) in target.iter().enumerate() {
            self.target_rows.extend(bits(rows).map(|bit| (64 * word + bit) * blocks));
        }
        for block in 0..blocks {
            let mut within = [[u64::MAX; BLOCK_WORDS]; MASKS];
            for &row in &self.target_rows {
                let has = &row_blocks[row + block];
                for missed in (0..MASKS).rev() {
                    for word in 0..BLOCK_WORDS {
                        let spare = if missed > 0 { within[missed - 1][word] } else { 0 };
                        within[missed][word] = within[missed][word] & has[word] | spare;
                    }
                }
            }
            for (word, &surviving) in within[MASKS - 1].iter().enumerate() {
                for setting in bits(surviving).map(|bit| block * BLOCK_SETTINGS + 64 * word + bit) {
                    if setting < setting_count {
                        self.survivors.push(Setting(setting as u16));
                    }
                }
            }
        }
        self.work +=
            (20 + 4 * target.len() + (1 + blocks) * self.target_rows.len() + self.survivors.len())
                as u64;
    }

    /// Pushes every interaction of the last [`sift`](Self::sift)'s survivors that is `wanted`.
    #[inline(always)]
    pub fn combine<S: Simd>(&mut self, simd: S, wanted: &Wanted, found: &mut Vec<Settings>) {
        let (grid, words, count) = (self.grid, self.grid.words(), self.survivors.len());
        let (least, strength) = (*self.sizes.start(), *self.sizes.end());
        let most = grid.shape.top_strength(strength);
        let stride = count + MOST_LANES;
        if self.columns.len() < stride * words {
            self.columns.resize(stride * words, 0);
        }
        for (index, &setting) in self.survivors.iter().enumerate() {
            for (word, &rows) in grid.rows_with(setting).iter().enumerate() {
                self.columns[word * stride + index] = rows;
            }
        }

        let (most_misses, most_strays) = (
            S::u64s::splat(simd, wanted.misses as u64),
            S::u64s::splat(simd, wanted.strays as u64),
        );
        let (mut chosen, mut first) = (Settings::new(), 0);
        let mut steps = count;
        loop {
            // Tries each survivor from `first` on as the next setting, a vector of them at a time.
            let depth = chosen.len();
            let prefix = &self.prefixes[depth * words..][..words];
            let end = count.saturating_sub(least.saturating_sub(depth + 1));
            steps += 6 + end.saturating_sub(first).div_ceil(MOST_LANES) * 2;
            while first < end {
                let (mut missed, mut spilled) = (S::u64s::splat(simd, 0), S::u64s::splat(simd, 0));
                for (word, &prefix) in prefix.iter().enumerate() {
                    let rows = &self.columns[word * stride + first..][..S::u64s::LEN];
                    let covered = S::u64s::from_slice(simd, rows) & prefix;
                    missed += (!covered & wanted.target[word]).count_ones();
                    spilled += (covered & !wanted.inside[word]).count_ones();
                }
                let lanes = (1u64 << (end - first).min(S::u64s::LEN)) - 1;
                let mut covering = missed.simd_le(most_misses).to_bitmask() & lanes;
                if depth >= strength {
                    covering = within_groups(grid, &chosen, &self.survivors[first..], covering);
                }
                if depth + 1 >= least {
                    for lane in
                        bits(covering & (missed + spilled).simd_le(most_strays).to_bitmask())
                    {
                        let mut interaction = chosen.clone();
                        interaction.push(self.survivors[first + lane]);
                        found.push(interaction);
                    }
                }
                if depth + 1 < most {
                    self.pending.extend(bits(covering).map(|lane| (depth, first + lane)));
                }
                first += S::u64s::LEN;
            }

            if found.len() > MOST_ANSWERS {
                self.pending.clear();
            }
            // The stack is last in, first out, so the prefix at a pending depth is still its parent's.
            let Some((depth, index)) = self.pending.pop() else { break };
            let setting = self.survivors[index];
            chosen.truncate(depth);
            chosen.push(setting);
            let (parent, child) = self.prefixes[depth * words..].split_at_mut(words);
            for ((child, parent), rows) in child.iter_mut().zip(parent).zip(grid.rows_with(setting))
            {
                *child = *parent & rows;
            }
            let next_factor = grid.shape.settings(grid.shape.factor_of(setting)).end;
            first = index + 1;
            while first < count && self.survivors[first].index() < next_factor {
                first += 1;
            }
        }
        self.work += (steps * (3 + words) / 3) as u64;
    }
}

/// Those of the `lanes` whose setting makes an interaction within a group, together with `chosen`.
fn within_groups(grid: &Grid, chosen: &Settings, settings: &[Setting], lanes: u64) -> u64 {
    let is_within = |&lane: &usize| {
        let factors = chosen.iter().chain([&settings[lane]]).map(|&own| grid.shape.factor_of(own));
        grid.shape.group_block(factors).is_some()
    };
    bits(lanes).filter(is_within).fold(0, |kept, lane| kept | 1 << lane)
}
