//! Finds the interactions that are in few rows, with no table of them.
//!
//! It goes through those that lack their last setting. The rows of each are laid over each other, which
//! shows all last settings at once. The factors are put in order with the rarest settings first, so
//! that a last setting is a common one, and an interaction with many rows can hardly fall short.

use fearless_simd::dispatch;
use rayon::prelude::*;

use super::board::Board;
use crate::bits::{BitMatrix, below, bits, count, flip, members, set_of};
use crate::control::{Control, VectorPath};
use crate::error::Error;
use crate::model::limits::{SEPARATION, STRENGTH};
use crate::model::{FactorId, Setting, size};

const LANES: usize = 8;
/// A hasty walk passes over an interaction if its chance to hide a rare one is below this.
const NEGLIGIBLE: f64 = 1e-6;
/// It is hasty only if a cell is in more blocks than this, less their last factors.
const HASTY_BLOCKS: f64 = 5_000.0;
/// The rows that are laid over each other before it looks at whether that is enough.
const BATCH_ROWS: usize = 16;

/// An interaction in any order, followed by padding.
pub(super) type Chosen = [Setting; STRENGTH.most as usize];

/// An interaction that was found, with the number of its rows and one of them.
#[derive(Clone, Copy)]
pub(super) struct Rare {
    pub settings: Chosen,
    pub count: u32,
    pub row: u32,
}

pub(super) struct Findings {
    pub found: Vec<Rare>,
    pub is_whole: bool,
    pub work: u64,
}

/// Here a setting is known by its place in the order.
pub(super) struct Walk {
    strength: usize,
    /// Whether there are so many interactions that it hurries where it may.
    pub is_hasty: bool,
    settings: Vec<Setting>,
    places: Vec<usize>,
    /// For each place, the first of a later factor.
    nexts: Vec<usize>,
    /// For each place, the rows with which no setting from there on is likely to be rare.
    plenty: Vec<u32>,
    /// For each row, the places of its settings.
    held: BitMatrix,
    vector_path: VectorPath,
}

/// One walk: which settings it may use, and the most rows of an interaction that it reports.
pub(super) struct Visit<'a> {
    board: &'a Board,
    allowed: Vec<u64>,
    most: usize,
    is_hasty: bool,
    chosen: Chosen,
    pub found: Vec<Rare>,
    pub work: u64,
}

impl Walk {
    pub fn new(board: &Board, (strength, needed): (usize, usize), vector_path: VectorPath) -> Self {
        let (shape, rows) = (&board.shape, board.live.len());
        let rarest = |&factor: &FactorId| {
            shape
                .settings(factor)
                .map(|own| count(&board.with[own]))
                .filter(|&own| own > 0)
                .min()
                .unwrap_or(1)
        };
        let mut factors: Vec<FactorId> = shape.factors().collect();
        factors.sort_by_cached_key(rarest);
        let (mut settings, mut nexts, mut plenty) = (Vec::new(), Vec::new(), Vec::new());
        for factor in &factors {
            settings.extend(shape.settings(*factor).map(|own| Setting(own as u16)));
            nexts.resize(settings.len(), settings.len());
            let missed = 1.0 - rarest(factor) as f64 / (rows + 1) as f64;
            let chances = std::iter::successors(Some(1.0), |chance| Some(chance * missed));
            let enough = chances.take(rows).take_while(|&chance| chance > NEGLIGIBLE).count();
            plenty.resize(settings.len(), (enough * (3 + needed) / 3) as u32);
        }
        plenty.push(0);
        let mut places = vec![0; settings.len()];
        settings.iter().enumerate().for_each(|(place, own)| places[own.index()] = place);
        let mut held = BitMatrix::new(rows, settings.len().next_multiple_of(64 * LANES));
        for row in 0..rows {
            shape
                .settings_of(board.row(row))
                .for_each(|own| flip(&mut held[row], places[own.index()]));
        }
        let is_hasty = size::blocks(shape, strength - 2) > HASTY_BLOCKS;
        Self { strength, is_hasty, settings, places, nexts, plenty, held, vector_path }
    }

    /// Notes that a row has gained or lost a setting.
    pub fn flip(&mut self, row: usize, setting: Setting) {
        flip(&mut self.held[row], self.places[setting.index()]);
    }

    fn visit<'a>(
        &self,
        board: &'a Board,
        allowed: Vec<u64>,
        most: usize,
        is_hasty: bool,
    ) -> Visit<'a> {
        Visit {
            board,
            allowed,
            most,
            is_hasty: is_hasty && self.is_hasty,
            chosen: [Setting(0); _],
            found: Vec::new(),
            work: 0,
        }
    }

    /// Hastily, those of a row that are in at most `most` other rows. With a `setting`, only those that it
    /// forms with the row's other factors.
    pub fn within_row<'a>(
        &self,
        board: &'a Board,
        row: usize,
        setting: Option<Setting>,
        most: usize,
    ) -> Visit<'a> {
        let mut visit = self.visit(board, self.held[row].to_vec(), most, true);
        let mut rows = setting.map_or(&board.live_set[..], |own| &board.with[own.index()]).to_vec();
        crate::bits::remove(&mut rows, row);
        if let Some(setting) = setting {
            for own in board.shape.settings(board.shape.factor_of(setting)) {
                crate::bits::remove(&mut visit.allowed, self.places[own]);
            }
            visit.chosen[0] = setting;
        }
        self.extend(&mut visit, usize::from(setting.is_some()), &rows, 0);
        visit
    }

    /// Those that are in at most `most` rows and that are `wanted`, but no more than about `room` for each first setting.
    pub fn everywhere(
        &self,
        board: &Board,
        (most, is_hasty): (usize, bool),
        (wanted, room): (impl Fn(&Rare) -> bool + Sync, usize),
        control: &Control,
    ) -> Result<Findings, Error> {
        let size = self.settings.len();
        let parts = (0..size).into_par_iter().with_max_len(1).map(|first| {
            let mut visit =
                self.visit(board, set_of(64 * self.held.words, 0..size), most, is_hasty);
            visit.chosen[0] = self.settings[first];
            let (rows, mut found) = (&board.with[visit.chosen[0].index()], Vec::new());
            // The second setting is chosen here where it can be, so that no step is long.
            let seconds =
                if self.strength > 2 { self.nexts[first]..size } else { first..first + 1 };
            for second in seconds {
                control.update(|_| ())?;
                visit.chosen[1] = self.settings[second];
                let both: Vec<u64> = rows
                    .iter()
                    .zip(&board.with[visit.chosen[1].index()])
                    .map(|(a, b)| a & b)
                    .collect();
                self.extend(&mut visit, 2.min(self.strength - 1), &both, self.nexts[second]);
                found.extend(visit.found.drain(..).filter(&wanted));
                if found.len() > room {
                    return Ok(Findings { found, is_whole: false, work: visit.work });
                }
            }
            Ok(Findings { found, is_whole: true, work: visit.work })
        });
        let parts = parts.collect::<Result<Vec<_>, Error>>()?;
        Ok(Findings {
            is_whole: parts.iter().all(|own| own.is_whole),
            work: parts.iter().map(|own| own.work).sum(),
            found: parts.into_iter().flat_map(|own| own.found).collect(),
        })
    }

    /// Goes on from `depth` chosen settings, which these rows have, with the places from `start` on.
    fn extend(&self, visit: &mut Visit, depth: usize, rows: &[u64], start: usize) {
        if depth + 1 == self.strength {
            return dispatch!(self.vector_path, _ => self.finish(visit, rows, start));
        }
        let mut own = vec![0; rows.len()];
        dispatch!(self.vector_path, _ => for word in start / 64..visit.allowed.len() {
            for place in bits(visit.allowed[word] & !below(start, word)).map(|bit| 64 * word + bit) {
                visit.chosen[depth] = self.settings[place];
                let mut count = 0;
                for ((own, row), with) in own.iter_mut().zip(rows).zip(&visit.board.with[self.settings[place].index()]) {
                    *own = row & with;
                    count += own.count_ones();
                }
                visit.work += 4 + rows.len() as u64 / 2;
                if depth + 2 < self.strength {
                    self.extend(visit, depth + 1, &own, self.nexts[place]);
                } else if !visit.is_hasty || count < self.plenty[self.nexts[place]] {
                    self.finish(visit, &own, self.nexts[place]);
                }
            }
        });
    }

    /// Reports the last settings from `start` on that few of these rows have.
    #[inline(always)]
    fn finish(&self, visit: &mut Visit, rows: &[u64], start: usize) {
        for block in start / (64 * LANES)..self.held.words / LANES {
            let first = block * LANES;
            let wanted: [u64; LANES] = std::array::from_fn(|lane| {
                visit.allowed[first + lane] & !below(start, first + lane)
            });
            let rare = match visit.most {
                0 => self.overlay::<1>(visit, rows, block, wanted),
                1 => self.overlay::<2>(visit, rows, block, wanted),
                _ => self.overlay::<{ SEPARATION.most as usize + 1 }>(visit, rows, block, wanted),
            };
            for place in members(&rare).map(|bit| 64 * first + bit) {
                let (mut count, mut row) = (0, 0);
                for (word, (own, with)) in
                    (0..).zip(rows.iter().zip(&visit.board.with[self.settings[place].index()]))
                {
                    let both = own & with;
                    count += both.count_ones();
                    row = if both != 0 { 64 * word + both.trailing_zeros() } else { row };
                }
                visit.chosen[self.strength - 1] = self.settings[place];
                visit.found.push(Rare { settings: visit.chosen, count, row });
                visit.work += 10 + rows.len() as u64;
            }
        }
    }

    /// The `wanted` places in a block that at most `visit.most` of the rows have, which is below `DEPTH`.
    #[inline(always)]
    fn overlay<const DEPTH: usize>(
        &self,
        visit: &mut Visit,
        rows: &[u64],
        block: usize,
        wanted: [u64; LANES],
    ) -> [u64; LANES] {
        // For each number from 1, the places that so many rows have held.
        let (mut reached, mut laid) = ([[0; LANES]; DEPTH], 0);
        let top = if DEPTH <= 2 { DEPTH - 1 } else { visit.most };
        'rows: for (word, &rows) in rows.iter().enumerate() {
            for bit in bits(rows) {
                let held = &self.held[64 * word + bit].as_chunks::<LANES>().0[block];
                for number in (0..=top).rev() {
                    for lane in 0..LANES {
                        let fewer = if number > 0 { reached[number - 1][lane] } else { u64::MAX };
                        reached[number][lane] |= fewer & held[lane];
                    }
                }
                laid += 1;
            }
            if laid >= BATCH_ROWS
                && (0..LANES).fold(0, |any, lane| any | wanted[lane] & !reached[top][lane]) == 0
            {
                break 'rows;
            }
        }
        visit.work += (25 + laid * (2 + top)) as u64;
        std::array::from_fn(|lane| wanted[lane] & !reached[top][lane])
    }
}
