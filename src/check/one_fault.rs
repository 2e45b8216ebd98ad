//! The final check for one fault and no constraints. Its memory grows with the suite, and not with
//! the number of interactions.
//!
//! Covering every interaction of full strength λ times tells all smaller ones apart, so only those
//! of full strength are compared. If two are closer than λ, one misses at most m = ⌊(λ−1)/2⌋ of the
//! other's rows, and so does each of its settings.
//!
//! For each *prefix* of t − 1 settings, every setting gets a *sketch*: which of the prefix's first 32
//! rows have it. The sketch of an interaction's last setting thus shows some of the interaction's
//! rows. A setting that misses more than m of those is ruled out, which one vector instruction shows
//! for several. Nearly always only the interaction's own settings are left. Otherwise those that are
//! left are *candidates*, and the interactions that they form are compared with it.
//!
//! It shares no scanning code and no data with the search's scan.

use arrayvec::ArrayVec;
use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u64x4};

use super::parallel::{Counter, first_finding};
use super::symmetry;
use super::verdict::MOST_WITNESSES;
use crate::bits::{bits, insert};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Rows, Setting, Shape, size};
use crate::rows::{FaultSet, NearPair, Settings};

/// Four words of a set of rows.
type Quad = [u64; 4];
/// Quads that are read between two checks for a stop.
const CHECK_QUADS: usize = 1 << 20;

/// Sketches are made a block at a time: `LANES` squares of 32 by 32 bits, side by side.
const LANES: usize = 8;
const BLOCK: usize = 32 * LANES;
type Lanes = [u32; LANES];

/// The part of [`Task::heads`] that holds the `missed` rows. The parts before it are a quad's words.
const MISSED_PART: usize = 4;

/// The first few pairs that are too close, or none if the rows keep the guarantee.
pub(super) fn violations(
    shape: &Shape,
    rows: &Rows,
    guarantee: Guarantee,
    control: &Control,
) -> Result<Vec<NearPair>, Error> {
    let strength = guarantee.strength;
    let setting_count = shape.setting_count();
    let is_leader = symmetry::leaders(shape, rows);
    let to_check = share_with_leader(&is_leader, strength) * size::interactions(shape, strength);
    let array = Array::new(shape, rows, guarantee, Counter::new(to_check, control));

    // A task checks the interactions that start with one *stem*. That is one setting, or two if this
    // leaves the task enough to do. The stem's settings are the digits of the task's number.
    let stem_length = strength.div_ceil(3).min(strength - 1) as u32;
    let found = first_finding(
        setting_count.pow(stem_length),
        || Task::new(&array),
        |task, number| {
            let stem = (0..stem_length)
                .rev()
                .map(|digit| number / setting_count.pow(digit) % setting_count);
            if stem.clone().next().is_some_and(|first| !is_leader[first]) {
                return Ok(None);
            }
            task.run(stem)
        },
    )?;
    let mut pairs = found.unwrap_or_default();
    pairs.truncate(MOST_WITNESSES);
    Ok(pairs)
}

/// About what share of the interactions start with a leader. Only the progress depends on it.
fn share_with_leader(is_leader: &[bool], strength: usize) -> f64 {
    if strength <= 1 {
        return 1.0;
    }
    let settings = 0..is_leader.len();
    let starting_with =
        |setting: usize| size::binomial((is_leader.len() - setting) as f64, strength - 1);
    let with_leader: f64 =
        settings.clone().filter(|&setting| is_leader[setting]).map(starting_with).sum();
    with_leader / settings.map(starting_with).sum::<f64>()
}

/// The suite in the two layouts that the check reads, and what else all tasks share.
struct Array<'a> {
    shape: &'a Shape,
    row_count: usize,
    /// For each setting, the rows that have it.
    columns: Vec<Quad>,
    /// For each row and block, the settings that it has, placed so that sketches come out in order.
    row_settings: Vec<Lanes>,
    /// The number of quads in a set of rows.
    quads: usize,
    guarantee: Guarantee,
    /// Counts the interactions of full strength that have been checked.
    counter: Counter<'a>,
}

impl<'a> Array<'a> {
    fn new(shape: &'a Shape, rows: &Rows, guarantee: Guarantee, counter: Counter<'a>) -> Self {
        let quads = rows.len().div_ceil(256).max(1);
        let blocks = shape.setting_count().div_ceil(BLOCK);
        let mut columns = vec![Quad::default(); shape.setting_count() * quads];
        let mut row_settings = vec![[0; LANES]; rows.len() * blocks];
        for (row, levels) in rows.iter().enumerate() {
            for setting in shape.settings_of(levels).map(Setting::index) {
                insert(columns[setting * quads..].as_flattened_mut(), row);
                let lanes = &mut row_settings[row * blocks + setting / BLOCK];
                lanes[setting % LANES] |= 1 << (setting % BLOCK / LANES);
            }
        }
        Self { shape, row_count: rows.len(), columns, row_settings, quads, guarantee, counter }
    }

    /// The m of the argument at the top of this file.
    #[inline(always)]
    fn most_misses(&self) -> u32 {
        (self.guarantee.separation as u32 - 1) / 2
    }

    #[inline(always)]
    fn column(&self, setting: usize) -> &[Quad] {
        &self.columns[setting * self.quads..][..self.quads]
    }

    /// In a stack of row sets, makes the set at `depth + 1` those rows at `depth` that have a setting.
    #[inline(always)]
    fn narrow(&self, stack: &mut [Quad], depth: usize, setting: usize) {
        let (parent, child) =
            stack[depth * self.quads..][..2 * self.quads].split_at_mut(self.quads);
        for (child, (parent, column)) in
            child.iter_mut().zip(parent.iter().zip(self.column(setting)))
        {
            *child = [
                parent[0] & column[0],
                parent[1] & column[1],
                parent[2] & column[2],
                parent[3] & column[3],
            ];
        }
    }

    /// The first setting of the factor after this setting's.
    #[inline(always)]
    fn next_factor_start(&self, setting: usize) -> usize {
        self.shape.settings(self.shape.factor_of(Setting(setting as u16))).end
    }
}

/// The number of rows in both sets.
#[inline(always)]
fn overlap<S: Simd>(simd: S, left: &[Quad], right: &[Quad]) -> usize {
    let mut counts = u64x4::splat(simd, 0);
    for (left, right) in left.iter().zip(right) {
        counts += (u64x4::from_slice(simd, left) & u64x4::from_slice(simd, right)).count_ones();
    }
    counts.reduce_sum() as usize
}

/// Which of a vector of sketches miss at most `most_misses` rows of `target`.
#[inline(always)]
fn nearly_cover<S: Simd>(simd: S, target: u32, sketches: &[u32], most_misses: u32) -> S::mask32s {
    let mut missed = !S::u32s::from_slice(simd, sketches) & target;
    match most_misses {
        0 => {}
        // Clearing the lowest bit is cheap even where counting is not.
        1 => missed &= missed - 1,
        _ => return missed.count_ones().simd_le(most_misses),
    }
    missed.simd_eq(0)
}

/// How many of `sketches`, which fill whole vectors, miss at most `most_misses` rows of `target`.
#[inline(always)]
fn count_nearly_covering<S: Simd>(
    simd: S,
    target: u32,
    sketches: &[u32],
    most_misses: u32,
) -> usize {
    let mut counts = S::u32s::splat(simd, 0);
    for vector in sketches.chunks_exact(S::u32s::LEN) {
        counts = nearly_cover(simd, target, vector, most_misses).select(counts + 1, counts);
    }
    counts.reduce_sum() as usize
}

/// Transposes each lane's square of bits, by swapping ever smaller corners.
#[inline(always)]
fn transpose(squares: &mut [Lanes; 32]) {
    for (width, mask) in
        [(16, 0x0000_FFFF), (8, 0x00FF_00FF), (4, 0x0F0F_0F0F), (2, 0x3333_3333), (1, 0x5555_5555)]
    {
        for part in squares.chunks_exact_mut(2 * width) {
            let (upper, lower) = part.split_at_mut(width);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let swapped: Lanes =
                    std::array::from_fn(|lane| (upper[lane] >> width ^ lower[lane]) & mask);
                *upper = std::array::from_fn(|lane| upper[lane] ^ swapped[lane] << width);
                *lower = std::array::from_fn(|lane| lower[lane] ^ swapped[lane]);
            }
        }
    }
}

/// A setting that nearly covers the chosen interaction.
#[derive(Clone, Copy)]
struct Candidate {
    setting: usize,
    /// The rows of that interaction's sketch that it misses.
    missed: u32,
    /// The index of the first candidate of a later factor.
    next_factor: usize,
}

/// A candidate that is part of the interaction being built.
#[derive(Clone, Copy)]
struct Pick {
    /// Its index among the candidates.
    index: usize,
    /// The rows of the sketch that the earlier picks miss together.
    missed_before: u32,
}

/// One thread's working memory. Functions that take `simd` must be inlined into their `dispatch!`.
struct Task<'a> {
    array: &'a Array<'a>,
    /// The settings of the interaction being checked, as far as they are chosen.
    chosen: Settings,
    /// A stack of row sets. The one at depth n has the rows with the first n chosen settings.
    chosen_rows: Vec<Quad>,
    /// Once flattened, the sketch of each setting in order. Those past the last setting are empty.
    sketches: Vec<[Lanes; 32]>,
    candidates: Vec<Candidate>,
    /// Five parts, each with a word for every candidate: the first four words of its rows, and its
    /// `missed`. These alone rule out most candidates, a vector at a time.
    heads: Vec<u64>,
    /// A stack of row sets. The one at depth n has the rows outside the chosen interaction that have
    /// the first n picks.
    outside_rows: Vec<Quad>,
    found: Vec<NearPair>,
    /// The quads that were read since the last check for a stop.
    quads_read: usize,
    /// The interactions that were checked since the last check for a stop.
    checked: u64,
}

impl<'a> Task<'a> {
    fn new(array: &'a Array<'a>) -> Self {
        let mut stack = vec![Quad::default(); (array.guarantee.strength + 1) * array.quads];
        for row in 0..array.row_count {
            insert(stack.as_flattened_mut(), row);
        }
        Self {
            array,
            chosen: Settings::new(),
            outside_rows: stack.clone(),
            chosen_rows: stack,
            sketches: vec![[[0; LANES]; 32]; array.shape.setting_count().div_ceil(BLOCK)],
            candidates: Vec::new(),
            heads: Vec::new(),
            found: Vec::new(),
            quads_read: 0,
            checked: 0,
        }
    }

    /// Checks the interactions that start with `stem`. There are none unless its factors ascend.
    fn run(&mut self, stem: impl Iterator<Item = usize>) -> Result<Option<Vec<NearPair>>, Error> {
        let mut next = 0;
        self.chosen.clear();
        for setting in stem {
            if setting < next {
                return Ok(None);
            }
            self.choose(setting);
            next = self.array.next_factor_start(setting);
        }
        self.check_extensions(next)?;
        let found = std::mem::take(&mut self.found);
        Ok(if found.is_empty() { None } else { Some(found) })
    }

    /// Counts work, and now and then reports the progress and checks for a stop.
    #[inline(always)]
    fn count_work(&mut self, quads_read: usize) -> Result<(), Error> {
        self.quads_read += quads_read;
        if self.quads_read > CHECK_QUADS {
            self.quads_read = 0;
            self.array.counter.add(std::mem::take(&mut self.checked))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn choose(&mut self, setting: usize) {
        self.array.narrow(&mut self.chosen_rows, self.chosen.len(), setting);
        self.chosen.push(Setting(setting as u16));
    }

    /// Checks each interaction that extends the chosen settings by settings from `next` on.
    fn check_extensions(&mut self, next: usize) -> Result<(), Error> {
        let array = self.array;
        if next == array.shape.setting_count() || self.found.len() >= MOST_WITNESSES {
            return Ok(());
        }
        if self.chosen.len() + 1 == array.guarantee.strength {
            let vector_path = array.counter.control.vector_path;
            return dispatch!(vector_path, simd => self.check_prefix(simd, next));
        }
        for setting in next..array.shape.setting_count() {
            self.choose(setting);
            self.check_extensions(array.next_factor_start(setting))?;
            self.chosen.pop();
        }
        Ok(())
    }

    /// Checks each interaction that completes the chosen prefix with one setting from `next` on.
    #[inline(always)]
    fn check_prefix<S: Simd>(&mut self, simd: S, next: usize) -> Result<(), Error> {
        let array = self.array;
        let Guarantee { strength, separation, .. } = array.guarantee;
        let most_misses = array.most_misses();
        let setting_count = array.shape.setting_count();
        // At λ = 1 a violation is two equal row sets, which can be found from either side. So it is
        // enough to look for the interaction that does not start earlier.
        let lowest_candidate = match self.chosen.first() {
            Some(first) if separation == 1 => first.index(),
            _ => 0,
        };
        let vectors_start = lowest_candidate - lowest_candidate % S::u32s::LEN;
        let vectors_end = setting_count.next_multiple_of(S::u32s::LEN);
        self.make_sketches();
        for last in next..setting_count {
            let sketches = self.sketches.as_flattened().as_flattened();
            let sketch = sketches[last];
            let covering = count_nearly_covering(
                simd,
                sketch,
                &sketches[vectors_start..vectors_end],
                most_misses,
            );
            // A sketch shows only some of the rows, so one with too few settles nothing.
            if covering > strength || (sketch.count_ones() as usize) < separation {
                self.check_in_full(simd, last, lowest_candidate)?;
                self.count_work(setting_count * array.quads / 8)?;
                if self.found.len() >= MOST_WITNESSES {
                    break;
                }
            }
            self.checked += 1;
            self.count_work(4 + setting_count / 16)?;
        }
        Ok(())
    }

    /// Bit j of a setting's sketch is whether the j-th row of the chosen prefix has it.
    #[inline(always)]
    fn make_sketches(&mut self) {
        let Array { row_settings, quads, .. } = self.array;
        let blocks = self.sketches.len();
        let prefix_rows = self.chosen_rows[self.chosen.len() * quads..][..*quads].as_flattened();
        let mut first_rows = [0; 32];
        let mut count = 0;
        'words: for (word, &rows) in prefix_rows.iter().enumerate() {
            for bit in bits(rows) {
                let Some(row) = first_rows.get_mut(count) else { break 'words };
                *row = 64 * word + bit;
                count += 1;
            }
        }
        for (block, squares) in self.sketches.iter_mut().enumerate() {
            *squares = [[0; LANES]; 32];
            for (square_row, row) in squares.iter_mut().zip(&first_rows[..count]) {
                *square_row = row_settings[row * blocks + block];
            }
            transpose(squares);
        }
    }

    /// Checks the prefix with the setting `last` on all rows, since the sketches did not settle it.
    #[inline(always)]
    fn check_in_full<S: Simd>(
        &mut self,
        simd: S,
        last: usize,
        lowest_candidate: usize,
    ) -> Result<(), Error> {
        let Guarantee { strength, separation, .. } = self.array.guarantee;
        self.choose(last);
        let rows = &self.chosen_rows[strength * self.array.quads..];
        let row_count = overlap(simd, rows, rows);
        self.list_candidates(simd, last, row_count, lowest_candidate);
        if row_count < separation {
            self.found.push(self.pair_with(Settings::new(), row_count));
        } else if self.candidates.len() > strength {
            self.combine_candidates(simd, row_count)?;
        }
        self.chosen.pop();
        Ok(())
    }

    /// Lists the settings from `lowest` on that nearly cover the chosen interaction, which ends in
    /// `last` and is in `row_count` rows.
    #[inline(always)]
    fn list_candidates<S: Simd>(&mut self, simd: S, last: usize, row_count: usize, lowest: usize) {
        let array = self.array;
        let most_misses = array.most_misses();
        let setting_count = array.shape.setting_count();
        let rows = &self.chosen_rows[array.guarantee.strength * array.quads..];
        let sketches = self.sketches.as_flattened().as_flattened();
        let sketch = sketches[last];
        let sketch_has_all_rows = row_count == sketch.count_ones() as usize;
        self.candidates.clear();
        for (word, vectors) in
            sketches[..setting_count.next_multiple_of(64)].chunks_exact(64).enumerate()
        {
            let mut covering = 0;
            for (index, vector) in vectors.chunks_exact(S::u32s::LEN).enumerate() {
                let lanes = nearly_cover(simd, sketch, vector, most_misses).to_bitmask();
                covering |= lanes << (index * S::u32s::LEN);
            }
            for setting in bits(covering).map(|bit| 64 * word + bit) {
                if !(lowest..setting_count).contains(&setting) {
                    continue;
                }
                if sketch_has_all_rows
                    || row_count
                        <= overlap(simd, rows, array.column(setting)) + most_misses as usize
                {
                    let missed = sketch & !sketches[setting];
                    self.candidates.push(Candidate { setting, missed, next_factor: 0 });
                }
            }
        }
    }

    /// Compares the chosen interaction, of `row_count` rows, with each other that the candidates form.
    /// It picks candidates depth first, as long as they miss few enough rows together.
    #[inline(always)]
    fn combine_candidates<S: Simd>(&mut self, simd: S, row_count: usize) -> Result<(), Error> {
        let array = self.array;
        let strength = array.guarantee.strength;
        let most_misses = array.most_misses();
        let count = self.candidates.len();
        // Each part of `heads` is padded, so that a vector can be loaded from any candidate.
        let stride = count + S::u64s::LEN;
        self.link_factors();
        self.fill_heads(stride);
        let chosen_rows = &self.chosen_rows[strength * array.quads..];
        for (outside, inside) in self.outside_rows.iter_mut().zip(chosen_rows) {
            *outside = inside.map(|word| !word);
        }

        let mut picks = ArrayVec::<Pick, 6>::new();
        let mut next = 0;
        let mut missed = 0;
        while self.found.len() < MOST_WITNESSES {
            if picks.len() + 1 == strength {
                self.try_last_picks(simd, &picks, missed, next, stride, row_count);
                self.count_work((count + 1 - next) * array.quads)?;
                next = count;
            }
            // Go back if too few candidates are left to complete an interaction.
            if next + strength - picks.len() > count {
                let Some(pick) = picks.pop() else { break };
                next = pick.index + 1;
                missed = pick.missed_before;
                continue;
            }
            let candidate = self.candidates[next];
            if (missed | candidate.missed).count_ones() <= most_misses {
                array.narrow(&mut self.outside_rows, picks.len(), candidate.setting);
                picks.push(Pick { index: next, missed_before: missed });
                next = candidate.next_factor;
                missed |= candidate.missed;
                self.count_work(array.quads)?;
            } else {
                next += 1;
            }
        }
        Ok(())
    }

    /// Sets each candidate's `next_factor`.
    #[inline(always)]
    fn link_factors(&mut self) {
        let mut next_factor = self.candidates.len();
        for index in (0..self.candidates.len()).rev() {
            if let Some(following) = self.candidates.get(index + 1)
                && following.setting >= self.array.next_factor_start(self.candidates[index].setting)
            {
                next_factor = index + 1;
            }
            self.candidates[index].next_factor = next_factor;
        }
    }

    #[inline(always)]
    fn fill_heads(&mut self, stride: usize) {
        self.heads.resize(self.heads.len().max((MISSED_PART + 1) * stride), 0);
        for (index, candidate) in self.candidates.iter().enumerate() {
            let first_quad = self.array.column(candidate.setting)[0];
            for (part, word) in first_quad.into_iter().enumerate() {
                self.heads[part * stride + index] = word;
            }
            self.heads[MISSED_PART * stride + index] = u64::from(candidate.missed);
        }
    }

    /// Completes `picks`, which miss the rows `missed`, with each candidate from `next` on, and
    /// records the interactions that are too close to the chosen one.
    #[inline(always)]
    fn try_last_picks<S: Simd>(
        &mut self,
        simd: S,
        picks: &[Pick],
        missed: u32,
        next: usize,
        stride: usize,
        row_count: usize,
    ) {
        let array = self.array;
        let separation = array.guarantee.separation;
        let most_misses = u64::from(array.most_misses());
        let outside = &self.outside_rows[picks.len() * array.quads..][..array.quads];
        for first in (next..self.candidates.len()).step_by(S::u64s::LEN) {
            let heads = |part: usize| &self.heads[part * stride + first..][..S::u64s::LEN];
            let miss_counts =
                (S::u64s::from_slice(simd, heads(MISSED_PART)) | u64::from(missed)).count_ones();
            let mut least_distance = miss_counts;
            for (part, &word) in outside[0].iter().enumerate() {
                least_distance += (S::u64s::from_slice(simd, heads(part)) & word).count_ones();
            }
            let may_be_close =
                miss_counts.simd_le(most_misses) & least_distance.simd_lt(separation as u64);
            for last in bits(may_be_close.to_bitmask()).map(|lane| first + lane) {
                // The last vector may reach past the candidates.
                let Some(candidate) = self.candidates.get(last) else { continue };
                if overlap(simd, outside, array.column(candidate.setting)) < separation {
                    let indices = picks.iter().map(|pick| pick.index).chain([last]);
                    let other = indices.map(|index| Setting(self.candidates[index].setting as u16));
                    if let Some(pair) = self.compare(other.collect(), row_count) {
                        self.found.push(pair);
                    }
                }
            }
        }
    }

    /// The pair of the chosen interaction, of `row_count` rows, and another, if they are too close.
    fn compare(&self, other: Settings, row_count: usize) -> Option<NearPair> {
        if other == self.chosen {
            return None;
        }
        let array = self.array;
        let chosen_rows = self.chosen_rows[self.chosen.len() * array.quads..].as_flattened();
        let mut distance = row_count;
        for (word, chosen_word) in chosen_rows.iter().enumerate() {
            let column = |setting: &Setting| array.column(setting.index()).as_flattened()[word];
            let other_word = other.iter().map(column).fold(u64::MAX, |rows, column| rows & column);
            distance += (other_word & !chosen_word).count_ones() as usize;
            distance -= (other_word & chosen_word).count_ones() as usize;
        }
        (distance < array.guarantee.separation).then(|| self.pair_with(other, distance))
    }

    /// The pair of `other` and the chosen interaction. An empty `other` stands for no fault.
    #[cold]
    fn pair_with(&self, other: Settings, distance: usize) -> NearPair {
        let first = if other.is_empty() { FaultSet::new() } else { FaultSet::from_iter([other]) };
        let second = FaultSet::from_iter([self.chosen.clone()]);
        NearPair::new([first, second], distance)
    }
}
