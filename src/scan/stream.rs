//! The final check for one fault and no constraints, in memory that follows the array alone.
//!
//! Covering every interaction of full strength λ times parts all smaller ones, so only those are
//! compared. If two are closer than λ, one misses at most m = ⌊(λ−1)/2⌋ of the other's rows, and so
//! does each of its settings. For each prefix of t − 1 settings, every setting gets a *sketch*: its
//! first 32 rows of that prefix. A setting that misses more than m rows of a sketch is out, which one
//! vector instruction shows for several. Nearly always only the interaction's own settings are left.
//!
//! It shares no code and no data with the search's scan.

use std::sync::atomic::{AtomicU64, Ordering};

use arrayvec::ArrayVec;
use fearless_simd::dispatch;
use rayon::prelude::*;

use super::ranking::Items;
use super::verdict::MOST_WITNESSES;
use super::{FaultSet, NearPair, Settings, bits};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Rows, Setting, Shape, size};

/// Words that are read between two checks for a stop.
const CHECK_WORDS: usize = 1 << 20;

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
    let (words, settings) = (rows.len().div_ceil(64).max(1), shape.setting_count());
    let (mut columns, blocks) = (vec![0; settings * words], settings.div_ceil(BLOCK));
    let mut lines = vec![[0; LANES]; rows.len() * blocks];
    for (index, row) in rows.iter().enumerate() {
        for (factor, &level) in shape.factors().zip(row) {
            let setting = shape.setting(factor, level).index();
            columns[setting * words + index / 64] |= 1 << (index % 64);
            lines[index * blocks + setting / BLOCK][setting % LANES] |=
                1 << (setting % BLOCK / LANES);
        }
    }
    let total = size::interactions(shape, guarantee.strength) as u64;
    let array = Array {
        shape,
        row_count: rows.len(),
        columns,
        lines,
        words,
        guarantee,
        checked: AtomicU64::new(0),
        total,
        control,
    };

    // A task has the interactions with one first setting. The first tasks are much the longest, so
    // they are handed out in order, a few at a time.
    let leaders: Vec<usize> = (0..if guarantee.strength > 1 { settings } else { 1 }).collect();
    for wave in leaders.chunks(4 * rayon::current_num_threads()) {
        let parts: Vec<_> =
            wave.par_iter().with_max_len(1).map(|&leader| Task::new(&array).run(leader)).collect();
        for part in parts {
            if let found = part?
                && !found.is_empty()
            {
                return Ok(found);
            }
        }
    }
    Ok(Vec::new())
}

struct Array<'a> {
    shape: &'a Shape,
    row_count: usize,
    /// For each setting, the rows that have it.
    columns: Vec<u64>,
    /// For each row and block, the settings that it has, placed so that sketches come out in order.
    lines: Vec<Lanes>,
    words: usize,
    guarantee: Guarantee,
    /// Interactions of full strength: those checked so far, and all.
    checked: AtomicU64,
    total: u64,
    control: &'a Control<'a>,
}

impl Array<'_> {
    #[inline(always)]
    fn column(&self, setting: usize) -> &[u64] {
        &self.columns[setting * self.words..][..self.words]
    }

    /// The first setting of the next factor.
    #[inline(always)]
    fn after(&self, setting: usize) -> usize {
        self.shape.settings(self.shape.factor_of(Setting(setting as u16))).end
    }
}

#[inline(always)]
fn count(a: &[u64], b: &[u64], combine: impl Fn(u64, u64) -> u64) -> usize {
    a.iter().zip(b).map(|(&a, &b)| combine(a, b).count_ones() as usize).sum()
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

struct Task<'a> {
    array: &'a Array<'a>,
    /// The settings chosen so far, and for each number of them, their rows.
    chosen: Settings,
    prefixes: Vec<u64>,
    sketches: Vec<[Lanes; 32]>,
    /// The settings that nearly cover the chosen interaction, and the rows of some of them together.
    rivals: Vec<usize>,
    rival_prefixes: Vec<u64>,
    found: Vec<NearPair>,
    /// Since the last check for a stop: words read, and interactions.
    read: usize,
    checked: u64,
}

impl<'a> Task<'a> {
    fn new(array: &'a Array<'a>) -> Self {
        let mut prefixes = vec![0; (array.guarantee.strength + 1) * array.words];
        (0..array.row_count).for_each(|row| prefixes[row / 64] |= 1 << (row % 64));
        Self {
            array,
            chosen: Settings::new(),
            rival_prefixes: prefixes.clone(),
            prefixes,
            sketches: vec![[[0; LANES]; 32]; array.shape.setting_count().div_ceil(BLOCK)],
            rivals: Vec::new(),
            found: Vec::new(),
            read: 0,
            checked: 0,
        }
    }

    fn run(mut self, leader: usize) -> Result<Vec<NearPair>, Error> {
        match self.array.guarantee.strength {
            1 => self.extend(0)?,
            _ => {
                self.choose(leader);
                self.extend(self.array.after(leader))?
            }
        }
        self.report()?;
        Ok(self.found)
    }

    fn report(&mut self) -> Result<(), Error> {
        let Array { checked, total, control, .. } = self.array;
        let more = std::mem::take(&mut self.checked);
        self.read = 0;
        control
            .advance((checked.fetch_add(more, Ordering::Relaxed) + more) as usize, *total as usize)
    }

    #[inline(always)]
    fn choose(&mut self, setting: usize) {
        let words = self.array.words;
        let (parent, rows) =
            self.prefixes[self.chosen.len() * words..][..2 * words].split_at_mut(words);
        rows.iter_mut()
            .zip(parent.iter().zip(self.array.column(setting)))
            .for_each(|(rows, (a, b))| *rows = a & b);
        self.chosen.push(Setting(setting as u16));
    }

    /// Checks each interaction that goes on from the chosen settings with one from `next` on.
    fn extend(&mut self, next: usize) -> Result<(), Error> {
        let array = self.array;
        if next == array.shape.setting_count() || self.found.len() >= MOST_WITNESSES {
            return Ok(());
        } else if self.chosen.len() + 1 == array.guarantee.strength {
            return dispatch!(array.control.vector_path, _simd => self.check_prefix(next));
        }
        for setting in next..array.shape.setting_count() {
            self.choose(setting);
            self.extend(array.after(setting))?;
            self.chosen.pop();
        }
        Ok(())
    }

    #[inline(always)]
    fn check_prefix(&mut self, next: usize) -> Result<(), Error> {
        let (array, Guarantee { strength, separation, .. }) = (self.array, self.array.guarantee);
        let (words, misses) = (array.words, (separation as u32 - 1) / 2);
        let settings = array.shape.setting_count();
        self.sketch();
        for setting in next..settings {
            // Sketches past the last setting are empty. Whole vectors of them are quicker to count.
            let sketches =
                &self.sketches.as_flattened().as_flattened()[..settings.next_multiple_of(64)];
            let own = sketches[setting];
            let near = |sketch: u32| {
                if misses == 0 {
                    own & !sketch == 0
                } else {
                    (own & !sketch).count_ones() <= misses
                }
            };
            let survivors: u32 = sketches.iter().map(|&sketch| u32::from(near(sketch))).sum();
            // A sketch shows only some of the rows, so one with too few settles nothing.
            if survivors as usize > strength || (own.count_ones() as usize) < separation {
                self.choose(setting);
                let rows = &self.prefixes[strength * words..];
                self.rivals.clear();
                let sketches = &self.sketches.as_flattened().as_flattened()[..settings];
                for (first, sketches) in (0..).step_by(64).zip(sketches.chunks(64)) {
                    let left = (0..)
                        .zip(sketches)
                        .fold(0, |left, (at, &sketch)| left | u64::from(near(sketch)) << at);
                    let covers = |&other: &usize| {
                        count(rows, array.column(other), |a, b| a & !b) <= misses as usize
                    };
                    self.rivals.extend(bits(left).map(|at| first + at).filter(covers));
                }
                self.read += survivors as usize * words;
                match count(rows, rows, |a, _| a) {
                    size if size < separation => self.note(Settings::new(), size),
                    _ if self.rivals.len() > strength => self.combine_rivals()?,
                    _ => {}
                }
                self.chosen.pop();
                if self.found.len() >= MOST_WITNESSES {
                    break;
                }
            }
            self.checked += 1;
            self.read += 4 + settings / 8;
            if self.read > CHECK_WORDS {
                self.report()?;
            }
        }
        Ok(())
    }

    /// Bit j of a setting's sketch is whether the j-th row of the chosen settings has it.
    #[inline(always)]
    fn sketch(&mut self) {
        let (Array { lines, words, .. }, blocks) = (self.array, self.sketches.len());
        let mut members = ArrayVec::<usize, 32>::new();
        for (word, &rows) in self.prefixes[self.chosen.len() * words..][..*words].iter().enumerate()
        {
            members
                .extend(bits(rows).take(members.remaining_capacity()).map(|bit| 64 * word + bit));
        }
        for (block, squares) in self.sketches.iter_mut().enumerate() {
            *squares = std::array::from_fn(|at| {
                members.get(at).map_or([0; LANES], |row| lines[row * blocks + block])
            });
            transpose(squares);
        }
    }

    /// Compares the chosen interaction with each other one that its rivals make.
    #[inline(always)]
    fn combine_rivals(&mut self) -> Result<(), Error> {
        let (array, Guarantee { strength, separation, .. }) = (self.array, self.array.guarantee);
        let (words, misses) = (array.words, (separation - 1) / 2);
        // The places in `rivals` of the settings picked so far, and of the next to try.
        let (mut picked, mut next) = (Items::new(), 0);
        while self.found.len() < MOST_WITNESSES {
            if next + strength - picked.len() > self.rivals.len() {
                let Some(last) = picked.pop() else { break };
                next = last + 1;
                continue;
            }
            let (rival, target) = (self.rivals[next], &self.prefixes[strength * words..]);
            let (parent, rows) =
                self.rival_prefixes[picked.len() * words..][..2 * words].split_at_mut(words);
            rows.iter_mut()
                .zip(parent.iter().zip(array.column(rival)))
                .for_each(|(rows, (a, b))| *rows = a & b);
            next += 1;
            self.read += words + 4;
            if picked.len() + 1 < strength {
                if count(target, rows, |a, b| a & !b) <= misses {
                    picked.push(next - 1);
                    next +=
                        self.rivals[next..].partition_point(|&other| other < array.after(rival));
                }
            } else if let distance = count(target, rows, |a, b| a ^ b)
                && distance < separation
            {
                let other: Settings = picked
                    .iter()
                    .map(|&place| self.rivals[place])
                    .chain([rival])
                    .map(|own| Setting(own as u16))
                    .collect();
                if other != self.chosen {
                    self.note(other, distance);
                }
            }
            if self.read > CHECK_WORDS {
                self.report()?;
            }
        }
        Ok(())
    }

    /// An empty `other` stands for no fault.
    #[cold]
    fn note(&mut self, other: Settings, distance: usize) {
        let sides = [other, self.chosen.clone()]
            .map(|side| FaultSet::from_iter(Some(side).filter(|side| !side.is_empty())));
        self.found.push(NearPair::new(sides, distance));
    }
}
