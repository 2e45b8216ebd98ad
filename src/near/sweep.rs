//! The search's scan for one fault on a large model, which sifts many anchors at once.
//!
//! Anchors that differ only in their last setting share the rows of their *prefix*. One pass over
//! those rows folds each row's settings into the masks of every anchor that the row covers. So no
//! anchor's rows are listed, no branch depends on them, and the cost does not grow with the array.
//! Nearly every anchor is then seen to have no survivor but its own settings, or a few that can
//! each only take the place of one of them. The rest go to [`Survivors`].

use std::ops::Range;

use fearless_simd::{Simd, dispatch};

use super::scanner::Scanner;
use super::survivors::Survivors;
use crate::bits::{bits, has};
use crate::model::{FactorId, Guarantee, Kind, Setting, Shape};
use crate::rows::{BLOCK_SETTINGS, BLOCK_WORDS, Block, Grid, Settings};

/// The most masks in one pass, so that they stay in the first cache.
const PASS_MASKS: usize = 640;
/// Lane i holds the rows that have all of an anchor's settings but the i-th, and the last lane its
/// own rows.
type Lanes = [u64; 8];
const OWN: usize = 7;

/// Whether a sweep can serve this guarantee.
pub(super) fn suits(Guarantee { kind, strength, faults, separation, .. }: Guarantee) -> bool {
    faults == 1 && strength > 1 && kind == Kind::Locating && separation <= 5
}

/// The factors that may follow `chosen`, if factors turn in cycles of this length. Of the anchors
/// that turn into each other, it admits those whose widest gap is the one that closes the cycle.
pub(super) fn next_factors(shape: &Shape, cycle: usize, chosen: &[Setting]) -> [Range<usize>; 2] {
    let factor = |place: usize| shape.factor_of(chosen[place]).index();
    let (last, end) = (factor(chosen.len() - 1), factor(0) + cycle);
    let widest = (1..chosen.len()).map(|place| factor(place) - factor(place - 1)).max();
    let within = (end.saturating_sub(widest.unwrap_or(0)).min(last.midpoint(end)) + 1).min(end);
    [last + 1..within, end.max(last + 1)..shape.factor_count()]
}

pub(super) fn settings_of(shape: &Shape, factors: Range<usize>) -> Range<usize> {
    let settings = |factor: usize| shape.settings(FactorId(factor as u16));
    if factors.is_empty() {
        0..0
    } else {
        settings(factors.start).start..settings(factors.end - 1).end
    }
}

/// A sweep's working memory.
#[derive(Default)]
pub(super) struct Sweep {
    prefix: Settings,
    /// For each length of the prefix, its rows, in a stretch as long as the array.
    rows: Vec<u32>,
    /// For each block and last setting of a pass: the settings that have missed at most j rows.
    masks: Vec<Block>,
    sizes: Vec<u32>,
    /// For each word, the prefix's [`Lanes`]. Empty until an anchor needs them.
    lanes: Vec<Lanes>,
    survivors: Vec<Setting>,
    packed: Survivors,
}

impl Scanner<'_> {
    /// Visits each anchor that starts with `stem`, which must be shorter than one.
    pub(super) fn sweep(&mut self, sweep: &mut Sweep, stem: &[Setting]) {
        let row_count = self.grid.row_count();
        sweep.rows.resize((self.guarantee.strength + 1) * row_count, 0);
        sweep.rows.iter_mut().zip(0..row_count as u32).for_each(|(slot, row)| *slot = row);
        sweep.prefix.clear();
        let count =
            stem.iter().fold(row_count, |count, &setting| self.choose(sweep, count, setting));
        self.descend(sweep, count);
    }

    /// Adds a setting to a prefix of `count` rows, and returns how many are left.
    fn choose(&mut self, sweep: &mut Sweep, count: usize, setting: Setting) -> usize {
        let (row_count, column) = (self.grid.row_count(), self.grid.rows_with(setting));
        let (parent, child) = sweep.rows[sweep.prefix.len() * row_count..].split_at_mut(row_count);
        let mut kept = 0;
        for &row in &parent[..count] {
            child[kept] = row;
            kept += (column[row as usize / 64] >> (row % 64) & 1) as usize;
        }
        sweep.prefix.push(setting);
        self.query.work += 20 + count as u64 / 2;
        kept
    }

    fn descend(&mut self, sweep: &mut Sweep, count: usize) {
        let (shape, strength) = (&self.grid.shape, self.guarantee.strength);
        for mut factors in next_factors(shape, self.method.factor_cycle, &sweep.prefix) {
            factors.end = factors.end.min(shape.factor_count() + sweep.prefix.len() + 1 - strength);
            if sweep.prefix.len() + 1 == strength {
                sweep.lanes.clear();
                dispatch!(self.control.vector_path, simd => self.sift_prefix(simd, sweep, count, factors));
                continue;
            }
            for setting in settings_of(shape, factors) {
                if self.must_end() {
                    return;
                }
                let kept = self.choose(sweep, count, Setting(setting as u16));
                self.descend(sweep, kept);
                sweep.prefix.pop();
            }
        }
    }

    /// Looks at the anchors that end in one of `factors`, in passes of a few factors.
    #[inline(always)]
    fn sift_prefix<S: Simd>(
        &mut self,
        simd: S,
        sweep: &mut Sweep,
        count: usize,
        mut factors: Range<usize>,
    ) {
        let (grid, Guarantee { strength, separation, .. }) = (self.grid, self.guarantee);
        let (blocks, depth) = (grid.blocks(), separation / 2 + 1);
        while !factors.is_empty() && !self.must_end() {
            let needed = settings_of(&grid.shape, factors.clone()).len() * blocks * depth;
            let pass =
                factors.start..factors.start + factors.len().div_ceil(needed.div_ceil(PASS_MASKS));
            factors.start = pass.end;
            let lasts = settings_of(&grid.shape, pass.clone());
            self.query.work += (20
                + blocks * (2 * lasts.len() + count * (2 + pass.len() * (2 + depth) / 4)))
                as u64;
            match depth {
                1 => sweep.fold::<1>(grid, count, pass, lasts.clone()),
                2 => sweep.fold::<2>(grid, count, pass, lasts.clone()),
                _ => sweep.fold::<3>(grid, count, pass, lasts.clone()),
            }

            for (index, last) in lasts.clone().enumerate() {
                let (mut survivors, size) = (0, sweep.sizes[index] as usize);
                let mask = |block: usize| (block * lasts.len() + index + 1) * depth - 1;
                for block in 0..blocks {
                    survivors +=
                        sweep.masks[mask(block)].iter().map(|word| word.count_ones()).sum::<u32>();
                }
                // The anchor's own settings always survive.
                if size > separation && survivors as usize == strength {
                    continue;
                }
                let mut anchor = sweep.prefix.clone();
                anchor.push(Setting(last as u16));
                if !self.is_distinct(&anchor) || self.must_end() {
                    continue;
                } else if size <= separation {
                    self.report_single(&anchor, None, size);
                }
                if size >= separation {
                    for own in &anchor {
                        let (block, bit) =
                            (own.index() / BLOCK_SETTINGS, own.index() % BLOCK_SETTINGS);
                        sweep.masks[mask(block)][bit / 64] ^= 1 << (bit % 64);
                    }
                    sweep.survivors.clear();
                    for block in 0..blocks {
                        for (word, &surviving) in sweep.masks[mask(block)].iter().enumerate() {
                            for bit in bits(surviving) {
                                sweep.survivors.push(Setting(
                                    (block * BLOCK_SETTINGS + 64 * word + bit) as u16,
                                ));
                            }
                        }
                    }
                    // Under rules, a fixed setting survives every anchor, and so does each copy of one that does.
                    if let Some(distinct) = &self.method.distinct {
                        sweep.survivors.retain(|own| has(&distinct.settings, own.index()));
                    }
                    self.examine(simd, sweep, &anchor, count, size);
                }
            }
        }
    }

    /// Reports the pairs that an anchor of `size` rows makes with its survivors.
    #[inline(always)]
    fn examine<S: Simd>(
        &mut self,
        simd: S,
        sweep: &mut Sweep,
        anchor: &Settings,
        count: usize,
        size: usize,
    ) {
        let (grid, separation) = (self.grid, self.guarantee.separation);
        let (words, last) = (grid.words(), anchor.len() - 1);
        if sweep.survivors.len() > 1 {
            self.choose(sweep, count, anchor[last]);
            sweep.prefix.pop();
            let Sweep { rows, survivors, packed, .. } = sweep;
            let rows = &rows[anchor.len() * grid.row_count()..][..size];
            self.query.work += (survivors.len() * (2 + size / 2)) as u64;
            packed.load(grid, rows, survivors);
            if packed.any_two_within(separation / 2) {
                survivors.extend(anchor);
                survivors.sort_unstable();
                packed.load(grid, rows, survivors);
                match packed.combine(
                    simd,
                    grid,
                    self.guarantee,
                    rows,
                    &mut self.answers,
                    self.control,
                ) {
                    Ok(work) => self.query.work += work,
                    Err(error) => self.stopped = Some(error),
                }
                return self.report_answers(anchor);
            }
        }

        if sweep.lanes.is_empty() {
            sweep.lanes.resize(words, [u64::MAX; 8]);
            for (place, &setting) in anchor[..last].iter().enumerate() {
                let columns = sweep.lanes.iter_mut().zip(grid.rows_with(setting));
                columns.for_each(|(lanes, &rows)| *lanes = narrowed(*lanes, rows, place));
            }
            self.query.work += (10 + last * words / 2) as u64;
        }
        self.query.work += (20 + sweep.survivors.len() * (8 + words)) as u64;
        for &survivor in &sweep.survivors {
            let (mut counts, columns) =
                ([0; 8], grid.rows_with(anchor[last]).iter().zip(grid.rows_with(survivor)));
            for (&lanes, (&own, &rows)) in sweep.lanes.iter().zip(columns) {
                let lanes = narrowed(lanes, own, last);
                counts = std::array::from_fn(|lane| {
                    counts[lane] + u64::from((lanes[lane] & rows).count_ones())
                });
            }
            let missed = size - counts[OWN] as usize;
            for (place, &spilled) in counts[..=last].iter().enumerate() {
                if missed + spilled as usize <= separation {
                    self.report_sibling(anchor, place, survivor, missed + spilled as usize);
                }
            }
        }
    }

    /// Reports the anchor against itself with one setting replaced, if that is an interaction.
    #[cold]
    fn report_sibling(
        &mut self,
        anchor: &Settings,
        place: usize,
        setting: Setting,
        distance: usize,
    ) {
        let (shape, mut sibling) = (&self.grid.shape, anchor.clone());
        sibling[place] = setting;
        sibling.sort_unstable();
        if sibling.is_sorted_by(|&a, &b| shape.factor_of(a) < shape.factor_of(b))
            && self.is_distinct(&sibling)
        {
            self.report_single(anchor, Some(&sibling), distance);
        }
    }
}

/// Keeps the rows that have a setting, and in the lane of its `place` those that lack it.
#[inline(always)]
fn narrowed(lanes: Lanes, rows: u64, place: usize) -> Lanes {
    std::array::from_fn(|lane| lanes[lane] & (rows ^ u64::from(lane == place).wrapping_neg()))
}

impl Sweep {
    /// Afterwards each of `lasts`, the settings of `factors`, has the masks and the number of the
    /// rows that it shares with the prefix.
    #[inline(always)]
    fn fold<const MASKS: usize>(
        &mut self,
        grid: &Grid,
        count: usize,
        factors: Range<usize>,
        lasts: Range<usize>,
    ) {
        let (blocks, rows) =
            (grid.blocks(), &self.rows[self.prefix.len() * grid.row_count()..][..count]);
        self.masks.clear();
        self.masks.resize(blocks * lasts.len() * MASKS, [u64::MAX; BLOCK_WORDS]);
        self.sizes.clear();
        self.sizes.resize(lasts.len(), 0);
        let sizes = &mut self.sizes[..lasts.len()];
        for (block, masks) in
            self.masks.as_chunks_mut::<MASKS>().0.chunks_exact_mut(lasts.len()).enumerate()
        {
            for &row in rows {
                let has = grid.row_blocks()[row as usize * blocks + block];
                for cell in &grid.cells_of(row as usize)[factors.clone()] {
                    let index = cell.index().wrapping_sub(lasts.start);
                    let within = masks[index];
                    masks[index] = std::array::from_fn(|missed| {
                        std::array::from_fn(|word| {
                            within[missed][word] & has[word]
                                | if missed > 0 { within[missed - 1][word] } else { 0 }
                        })
                    });
                    sizes[index] += u32::from(block == 0);
                }
            }
        }
    }
}
