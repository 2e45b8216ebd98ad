//! Chooses one column, so that each of its settings is within the rows of each of some stems.
//!
//! The search looks only at the demands that are short or nearly so. When it has met those, all stems are
//! looked at again, since its changes may have brought others near.

use fearless_simd::dispatch;
use rustc_hash::FxHashSet;

use super::board::Board;
use super::task::Task;
use super::walk::Chosen;
use crate::bits::{BitMatrix, flip, members};
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, Random, Setting};

/// A demand is near with this many rows to spare.
const SPARE_ROWS: u32 = 1;
/// The times that all stems are looked at, and the moves for each row after each of them.
const ROUNDS: usize = 4;
const MOVES_PER_ROW: usize = 2;

/// An interaction that lacks one setting, with the number of rows that it had when it was found.
#[derive(Clone, Copy)]
pub(super) struct Stem {
    pub settings: Chosen,
    pub rows: u32,
}

/// That the rows of a stem show a setting.
struct Demand {
    interaction: Chosen,
    setting: Setting,
    rows: Vec<u32>,
    count: u32,
    weight: i64,
}

pub(super) struct Colouring<'a> {
    task: &'a Task,
    board: &'a Board,
    stems: &'a [Stem],
    first: usize,
    /// For each row, the settings that it may have, and the one that it has.
    allowed: &'a [Vec<Setting>],
    pub column: Vec<Setting>,
    /// For each level, its rows.
    with: BitMatrix,
    demands: Vec<Demand>,
    known: FxHashSet<(usize, Setting)>,
    /// For each row and level, the demands that it could serve.
    serving: Vec<Vec<Vec<u32>>>,
    /// Every short demand, and some that no longer are.
    short: Vec<u32>,
    pub work: u64,
}

impl<'a> Colouring<'a> {
    pub fn new(
        task: &'a Task,
        board: &'a Board,
        (stems, factor): (&'a [Stem], FactorId),
        allowed: &'a [Vec<Setting>],
        random: &mut Random,
    ) -> Self {
        let settings = task.shape.settings(factor);
        let column: Vec<Setting> = allowed.iter().map(|own| own[random.below(own.len())]).collect();
        let mut with = BitMatrix::new(settings.len(), column.len());
        column
            .iter()
            .enumerate()
            .for_each(|(row, own)| flip(&mut with[own.index() - settings.start], row));
        let (serving, (demands, known, short)) =
            (vec![vec![Vec::new(); settings.len()]; column.len()], Default::default());
        Self {
            task,
            board,
            stems,
            first: settings.start,
            allowed,
            column,
            with,
            demands,
            known,
            serving,
            short,
            work: 0,
        }
    }

    /// Returns the interactions that it leaves short.
    pub fn improve(
        &mut self,
        random: &mut Random,
        control: &Control,
    ) -> Result<Vec<Chosen>, Error> {
        let mut hopeless = Vec::new();
        for _ in 0..ROUNDS {
            control.check()?;
            dispatch!(control.vector_path, _ => self.find_demands(&mut hopeless));
            if self.short.is_empty() {
                break;
            }
            for _ in 0..MOVES_PER_ROW * self.column.len() {
                self.make_a_move(random);
            }
        }
        let short = self.demands.iter().filter(|own| own.count < self.task.needed);
        hopeless.extend(short.map(|own| own.interaction));
        Ok(hopeless)
    }

    #[inline(always)]
    fn find_demands(&mut self, hopeless: &mut Vec<Chosen>) {
        let (last, levels) = (self.task.strength - 1, self.serving.first().map_or(0, Vec::len));
        let mut rows = vec![0; self.with.words];
        self.work += (self.stems.len() * (8 + (last + levels) * rows.len() / 2)) as u64;
        for (place, stem) in self.stems.iter().enumerate() {
            rows.copy_from_slice(&self.board.with[stem.settings[0].index()]);
            for own in &stem.settings[1..last] {
                rows.iter_mut()
                    .zip(&self.board.with[own.index()])
                    .for_each(|(rows, with)| *rows &= with);
            }
            for level in 0..levels {
                let count: u32 =
                    rows.iter().zip(&self.with[level]).map(|(a, b)| (a & b).count_ones()).sum();
                let (setting, mut interaction) =
                    (Setting((self.first + level) as u16), stem.settings);
                interaction[last] = setting;
                if count > self.task.needed + SPARE_ROWS - 1
                    || !self.known.insert((place, setting))
                    || !self.task.is_valid(&interaction)
                {
                    continue;
                }
                let able: Vec<u32> = members(&rows)
                    .filter(|&row| self.allowed[row].contains(&setting))
                    .map(|row| row as u32)
                    .collect();
                self.work += 100 + 20 * able.len() as u64;
                if able.len() < self.task.needed as usize {
                    hopeless.push(interaction);
                    continue;
                }
                able.iter().for_each(|&row| {
                    self.serving[row as usize][level].push(self.demands.len() as u32)
                });
                self.short.extend((count < self.task.needed).then_some(self.demands.len() as u32));
                self.demands.push(Demand { interaction, setting, rows: able, count, weight: 1 });
            }
        }
    }

    /// The weight of the demands for a setting that a row serves, and that have fewer than `rows`.
    fn weight(&self, row: usize, setting: Setting, rows: u32) -> i64 {
        let demands = self.serving[row][setting.index() - self.first]
            .iter()
            .map(|&own| &self.demands[own as usize]);
        demands.map(|own| own.weight * i64::from(own.count < rows)).sum()
    }

    /// Makes the cheapest change for a short demand, unless that raises the cost. Then its weight rises instead.
    fn make_a_move(&mut self, random: &mut Random) {
        let (needed, place) = (self.task.needed, random.below(self.short.len()));
        let Some(id) = self.short.get(place).map(|&own| own as usize) else { return };
        let Demand { setting, ref rows, count, .. } = self.demands[id];
        if count >= needed {
            self.short.swap_remove(place);
            return;
        }
        let others =
            rows.iter().map(|&row| row as usize).filter(|&row| self.column[row] != setting);
        let cost = |row: usize| {
            (
                self.weight(row, self.column[row], needed + 1) - self.weight(row, setting, needed),
                random.below(64),
                row,
            )
        };
        let Some((cost, _, row)) = others.map(cost).min() else { return };
        self.work +=
            (50 + 4 * rows.len() * self.serving[row][setting.index() - self.first].len()) as u64;
        self.demands[id].weight += i64::from(cost >= 0);
        if cost > 0 {
            return;
        }
        for (own, change) in [(std::mem::replace(&mut self.column[row], setting), -1), (setting, 1)]
        {
            flip(&mut self.with[own.index() - self.first], row);
            for &id in &self.serving[row][own.index() - self.first] {
                let count = &mut self.demands[id as usize].count;
                self.short.extend((change < 0 && *count == needed).then_some(id));
                *count = count.wrapping_add_signed(change);
            }
        }
    }
}
