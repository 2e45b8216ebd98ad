//! The final check for one fault and no constraints, in memory that follows the array alone.
//!
//! Covering every interaction of full strength λ times parts all smaller ones, so only those are
//! compared. If two are closer than λ, one misses at most m = ⌊(λ−1)/2⌋ of the other's rows, and so
//! does each of its settings. For each prefix of t − 1 settings, every setting gets a *sketch*: its
//! first 32 rows of that prefix. A setting that misses more than m rows of a sketch is out, which one
//! vector instruction shows for several. Nearly always only the interaction's own settings are left.
//!
//! It shares no code and no data with the search's scan.

use arrayvec::ArrayVec;
use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u64x4};

use super::symmetry;
use super::tasks::{Counter, first_finding};
use super::verdict::MOST_WITNESSES;
use crate::bits::bits;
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

/// The first few pairs that are too close, or none if the rows keep the guarantee.
pub(super) fn violations(
    shape: &Shape,
    rows: &Rows,
    guarantee: Guarantee,
    control: &Control,
) -> Result<Vec<NearPair>, Error> {
    let (quads, settings) = (rows.len().div_ceil(256).max(1), shape.setting_count());
    let (mut columns, blocks) = (vec![Quad::default(); settings * quads], settings.div_ceil(BLOCK));
    let mut lines = vec![[0; LANES]; rows.len() * blocks];
    for (index, row) in rows.iter().enumerate() {
        for (factor, &level) in shape.factors().zip(row) {
            let setting = shape.setting(factor, level).index();
            columns[setting * quads..].as_flattened_mut()[index / 64] |= 1 << (index % 64);
            lines[index * blocks + setting / BLOCK][setting % LANES] |=
                1 << (setting % BLOCK / LANES);
        }
    }
    let leaders = symmetry::leaders(shape, rows);
    let starting = |own: usize| size::binomial((settings - own) as f64, guarantee.strength - 1);
    let led = (0..settings).filter(|&own| leaders[own]).map(starting).sum::<f64>();
    let share =
        if guarantee.strength > 1 { led / (0..settings).map(starting).sum::<f64>() } else { 1.0 };
    let counter = Counter::new(share * size::interactions(shape, guarantee.strength), control);
    let array = Array { shape, row_count: rows.len(), columns, lines, quads, guarantee, counter };

    // A task has the interactions that start with one setting, or with two if that leaves it enough.
    let stem = guarantee.strength.div_ceil(3).min(guarantee.strength - 1) as u32;
    let found = first_finding(
        settings.pow(stem),
        || Task::new(&array),
        |task, number| {
            let opening = (0..stem).rev().map(|place| number / settings.pow(place) % settings);
            if opening.clone().take(1).all(|own| leaders[own]) {
                task.run(opening)
            } else {
                Ok(None)
            }
        },
    )?;
    Ok(found.into_iter().flatten().take(MOST_WITNESSES).collect())
}

struct Array<'a> {
    shape: &'a Shape,
    row_count: usize,
    /// For each setting, the rows that have it.
    columns: Vec<Quad>,
    /// For each row and block, the settings that it has, placed so that sketches come out in order.
    lines: Vec<Lanes>,
    quads: usize,
    guarantee: Guarantee,
    /// Of the interactions of full strength.
    counter: Counter<'a>,
}

impl Array<'_> {
    #[inline(always)]
    fn column(&self, setting: usize) -> &[Quad] {
        &self.columns[setting * self.quads..][..self.quads]
    }

    /// Puts after the set of rows at `depth` of a stack those of them that have a setting.
    #[inline(always)]
    fn narrow(&self, stack: &mut [Quad], depth: usize, setting: usize) {
        let (parent, rows) = stack[depth * self.quads..][..2 * self.quads].split_at_mut(self.quads);
        for (rows, (a, b)) in rows.iter_mut().zip(parent.iter().zip(self.column(setting))) {
            *rows = [a[0] & b[0], a[1] & b[1], a[2] & b[2], a[3] & b[3]];
        }
    }

    /// The first setting of the next factor.
    #[inline(always)]
    fn after(&self, setting: usize) -> usize {
        self.shape.settings(self.shape.factor_of(Setting(setting as u16))).end
    }
}

/// The number of rows in both sets.
#[inline(always)]
fn shared<S: Simd>(simd: S, a: &[Quad], b: &[Quad]) -> usize {
    let mut counts = u64x4::splat(simd, 0);
    for (a, b) in a.iter().zip(b) {
        counts += (u64x4::from_slice(simd, a) & u64x4::from_slice(simd, b)).count_ones();
    }
    counts.reduce_sum() as usize
}

/// Which of a vector of sketches miss at most `misses` rows of `own`.
#[inline(always)]
fn near<S: Simd>(simd: S, own: u32, sketches: &[u32], misses: u32) -> S::mask32s {
    let mut missed = !S::u32s::from_slice(simd, sketches) & own;
    match misses {
        0 => {}
        // Clearing the lowest bit is cheap even where counting is not.
        1 => missed &= missed - 1,
        _ => return missed.count_ones().simd_le(misses),
    }
    missed.simd_eq(0)
}

/// Turns each lane's square over its diagonal, by swapping ever smaller corners.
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
struct Rival {
    setting: usize,
    /// The rows of that interaction's sketch that it misses.
    missed: u32,
    /// The place among the candidates of the first with a later factor.
    later: usize,
}

struct Task<'a> {
    array: &'a Array<'a>,
    /// The settings chosen so far, and for each number of them, their rows.
    chosen: Settings,
    prefixes: Vec<Quad>,
    sketches: Vec<[Lanes; 32]>,
    candidates: Vec<Rival>,
    /// Each candidate's first word of rows, then each one's second, third and fourth, then their
    /// `missed`. These alone rule out most of them, a vector at a time.
    heads: Vec<u64>,
    /// For each number of candidates, the rows that they share outside the chosen interaction.
    spills: Vec<Quad>,
    found: Vec<NearPair>,
    /// Since the last check for a stop: quads read, and interactions.
    read: usize,
    checked: u64,
}

impl<'a> Task<'a> {
    fn new(array: &'a Array<'a>) -> Self {
        let mut prefixes = vec![Quad::default(); (array.guarantee.strength + 1) * array.quads];
        (0..array.row_count)
            .for_each(|row| prefixes.as_flattened_mut()[row / 64] |= 1 << (row % 64));
        Self {
            array,
            chosen: Settings::new(),
            spills: prefixes.clone(),
            prefixes,
            sketches: vec![[[0; LANES]; 32]; array.shape.setting_count().div_ceil(BLOCK)],
            candidates: Vec::new(),
            heads: Vec::new(),
            found: Vec::new(),
            read: 0,
            checked: 0,
        }
    }

    fn run(&mut self, stem: impl Iterator<Item = usize>) -> Result<Option<Vec<NearPair>>, Error> {
        let mut next = 0;
        self.chosen.clear();
        for setting in stem {
            if setting < next {
                return Ok(None);
            }
            self.choose(setting);
            next = self.array.after(setting);
        }
        self.extend(next)?;
        Ok(Some(std::mem::take(&mut self.found)).filter(|found| !found.is_empty()))
    }

    #[inline(always)]
    fn pace(&mut self, read: usize) -> Result<(), Error> {
        self.read += read;
        if self.read > CHECK_QUADS {
            self.read = 0;
            self.array.counter.add(std::mem::take(&mut self.checked))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn choose(&mut self, setting: usize) {
        self.array.narrow(&mut self.prefixes, self.chosen.len(), setting);
        self.chosen.push(Setting(setting as u16));
    }

    /// Checks each interaction that goes on from the chosen settings with one from `next` on.
    fn extend(&mut self, next: usize) -> Result<(), Error> {
        let array = self.array;
        if next == array.shape.setting_count() || self.found.len() >= MOST_WITNESSES {
            return Ok(());
        } else if self.chosen.len() + 1 == array.guarantee.strength {
            return dispatch!(array.counter.control.vector_path, simd => self.check_prefix(simd, next));
        }
        for setting in next..array.shape.setting_count() {
            self.choose(setting);
            self.extend(array.after(setting))?;
            self.chosen.pop();
        }
        Ok(())
    }

    #[inline(always)]
    fn check_prefix<S: Simd>(&mut self, simd: S, next: usize) -> Result<(), Error> {
        let (array, Guarantee { strength, separation, .. }) = (self.array, self.array.guarantee);
        let (quads, misses) = (array.quads, (separation as u32 - 1) / 2);
        let settings = array.shape.setting_count();
        // Equal row sets can be found from either side, so the candidate may be the one that starts later.
        let lowest =
            self.chosen.first().filter(|_| separation == 1).map_or(0, |first| first.index());
        self.sketch();
        for setting in next..settings {
            // Sketches past the last setting are empty.
            let sketches = self.sketches.as_flattened().as_flattened();
            let (own, mut survivors) = (sketches[setting], S::u32s::splat(simd, 0));
            let vectors =
                &sketches[lowest - lowest % S::u32s::LEN..settings.next_multiple_of(S::u32s::LEN)];
            for vector in vectors.chunks_exact(S::u32s::LEN) {
                survivors = near(simd, own, vector, misses).select(survivors + 1, survivors);
            }
            // A sketch shows only some of the rows, so one with too few settles nothing.
            if survivors.reduce_sum() as usize > strength
                || (own.count_ones() as usize) < separation
            {
                array.narrow(&mut self.prefixes, strength - 1, setting);
                let rows = &self.prefixes[strength * quads..];
                self.chosen.push(Setting(setting as u16));
                self.candidates.clear();
                let size = shared(simd, rows, rows);
                for (index, vectors) in
                    sketches[..settings.next_multiple_of(64)].chunks_exact(64).enumerate()
                {
                    let mut left = 0;
                    for (place, vector) in vectors.chunks_exact(S::u32s::LEN).enumerate() {
                        left |=
                            near(simd, own, vector, misses).to_bitmask() << (place * S::u32s::LEN);
                    }
                    for other in bits(left).map(|bit| 64 * index + bit) {
                        if (lowest..settings).contains(&other)
                            && (size == own.count_ones() as usize
                                || size
                                    <= shared(simd, rows, array.column(other)) + misses as usize)
                        {
                            self.candidates.push(Rival {
                                setting: other,
                                missed: own & !sketches[other],
                                later: 0,
                            });
                        }
                    }
                }
                if size < separation {
                    self.found.push(self.against(Settings::new(), size));
                } else if self.candidates.len() > strength {
                    self.combine_rivals(simd, size)?;
                }
                self.chosen.pop();
                self.pace(settings * quads / 8)?;
                if self.found.len() >= MOST_WITNESSES {
                    break;
                }
            }
            self.checked += 1;
            self.pace(4 + settings / 16)?;
        }
        Ok(())
    }

    /// Bit j of a setting's sketch is whether the j-th row of the chosen settings has it.
    #[inline(always)]
    fn sketch(&mut self) {
        let (Array { lines, quads, .. }, blocks) = (self.array, self.sketches.len());
        let (mut members, mut count) = ([0; 32], 0);
        let prefix = self.prefixes[self.chosen.len() * quads..][..*quads].as_flattened();
        'words: for (word, &rows) in prefix.iter().enumerate() {
            for bit in bits(rows) {
                let Some(member) = members.get_mut(count) else { break 'words };
                *member = 64 * word + bit;
                count += 1;
            }
        }
        for (block, squares) in self.sketches.iter_mut().enumerate() {
            *squares = [[0; LANES]; 32];
            for (line, row) in squares.iter_mut().zip(&members[..count]) {
                *line = lines[row * blocks + block];
            }
            transpose(squares);
        }
    }

    /// Compares the chosen interaction, of `size` rows, with each other one that its candidates make.
    #[inline(always)]
    fn combine_rivals<S: Simd>(&mut self, simd: S, size: usize) -> Result<(), Error> {
        let (array, Guarantee { strength, separation, .. }) = (self.array, self.array.guarantee);
        let (quads, misses, count) =
            (array.quads, (separation as u32 - 1) / 2, self.candidates.len());
        let mut later = count;
        for place in (0..count).rev() {
            if self
                .candidates
                .get(place + 1)
                .is_some_and(|next| next.setting >= array.after(self.candidates[place].setting))
            {
                later = place + 1;
            }
            self.candidates[place].later = later;
        }
        let stride = count + S::u64s::LEN;
        self.heads.resize(self.heads.len().max(5 * stride), 0);
        for (place, candidate) in self.candidates.iter().enumerate() {
            let [a, b, c, d] = array.column(candidate.setting)[0];
            for (part, word) in [a, b, c, d, u64::from(candidate.missed)].into_iter().enumerate() {
                self.heads[part * stride + place] = word;
            }
        }
        for (outside, own) in self.spills.iter_mut().zip(&self.prefixes[strength * quads..]) {
            *outside = own.map(|rows| !rows);
        }

        // The places of the candidates picked so far, each with what those before it miss together.
        let (mut picked, mut next, mut missed) = (ArrayVec::<(usize, u32), 6>::new(), 0, 0);
        while self.found.len() < MOST_WITNESSES {
            if picked.len() + 1 == strength {
                let spill = &self.spills[picked.len() * quads..][..quads];
                let (before, limit) = (u64::from(missed), separation as u64);
                for first in (next..count).step_by(S::u64s::LEN) {
                    let lanes = |part: usize| &self.heads[part * stride + first..][..S::u64s::LEN];
                    let missing = (S::u64s::from_slice(simd, lanes(4)) | before).count_ones();
                    let mut apart = missing;
                    for (word, &spill) in spill[0].iter().enumerate() {
                        apart += (S::u64s::from_slice(simd, lanes(word)) & spill).count_ones();
                    }
                    let left = missing.simd_le(u64::from(misses)) & apart.simd_lt(limit);
                    for last in bits(left.to_bitmask()).map(|lane| first + lane) {
                        if let Some(candidate) = self.candidates.get(last)
                            && shared(simd, spill, array.column(candidate.setting)) < separation
                        {
                            let places = picked.iter().map(|&(place, _)| place).chain([last]);
                            let other =
                                places.map(|place| Setting(self.candidates[place].setting as u16));
                            self.found.extend(self.compare(other.collect(), size));
                        }
                    }
                }
                self.pace((count + 1 - next) * quads)?;
                next = count;
            }
            if next + strength - picked.len() > count {
                let Some((last, before)) = picked.pop() else { break };
                (next, missed) = (last + 1, before);
            } else if let candidate = self.candidates[next]
                && (missed | candidate.missed).count_ones() <= misses
            {
                array.narrow(&mut self.spills, picked.len(), candidate.setting);
                picked.push((next, missed));
                (next, missed) = (candidate.later, missed | candidate.missed);
                self.pace(quads)?;
            } else {
                next += 1;
            }
        }
        Ok(())
    }

    /// The chosen interaction and another one, if on all rows they are too close.
    fn compare(&self, other: Settings, size: usize) -> Option<NearPair> {
        if other == self.chosen {
            return None;
        }
        let (array, mut distance) = (self.array, size);
        let own = self.prefixes[self.chosen.len() * array.quads..].as_flattened();
        for (word, own) in own.iter().enumerate() {
            let column = |setting: &Setting| array.column(setting.index()).as_flattened()[word];
            let rows = other.iter().map(column).fold(u64::MAX, |rows, column| rows & column);
            distance += (rows & !own).count_ones() as usize;
            distance -= (rows & own).count_ones() as usize;
        }
        (distance < array.guarantee.separation).then(|| self.against(other, distance))
    }

    /// An empty `other` stands for no fault.
    #[cold]
    fn against(&self, other: Settings, distance: usize) -> NearPair {
        let sides = [other, self.chosen.clone()]
            .map(|side| FaultSet::from_iter(Some(side).filter(|side| !side.is_empty())));
        NearPair::new(sides, distance)
    }
}
