//! Finds the *rare* interactions of a suite, those that are in few rows, with no table of counts.
//!
//! A scan goes through the *stems*, which are interactions that lack their last setting. Each row
//! is a bit set of its settings. Laying the rows of a stem over each other therefore shows, for all
//! last settings at once, which of them few of those rows have.
//!
//! The factors are put in order with the rarest settings first, so that a last setting is a common
//! one. A stem with many rows can then hardly have a rare extension, and an approximate scan skips
//! it.

use fearless_simd::dispatch;
use rayon::prelude::*;

use super::tuning::{APPROXIMATE_ABOVE_BLOCKS, LEAST_OVERLAID_ROWS, NEGLIGIBLE_CHANCE};
use super::working_suite::WorkingSuite;
use crate::bits::{BitMatrix, below, bits, count, flip, members, remove, set_of};
use crate::control::{Control, VectorPath};
use crate::error::Error;
use crate::model::limits::{SEPARATION, STRENGTH};
use crate::model::{FactorId, Setting, size};

/// The words of a bit set that are handled at once, as one *chunk*. They fill the widest vector
/// register.
const LANES: usize = 8;

/// The settings of an interaction in any order. Those past the strength are padding.
pub(super) type PaddedInteraction = [Setting; STRENGTH.most as usize];

#[derive(Clone, Copy)]
pub(super) struct RareInteraction {
    pub settings: PaddedInteraction,
    pub row_count: u32,
    /// One of its rows, if it has any.
    pub some_row: u32,
}

pub(super) struct Findings {
    pub found: Vec<RareInteraction>,
    /// It is false if the scan stopped because it had found too many.
    pub is_complete: bool,
    pub work: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Accuracy {
    Exact,
    /// In a model with very many interactions, stems with plenty of rows are skipped.
    Approximate,
}

/// The index of a suite that scans need. It knows a setting by its *rank* in the order of the scan.
pub(super) struct RareScanner {
    strength: usize,
    /// Whether there are so many interactions that an approximate scan does skip stems.
    pub may_skip: bool,
    setting_at: Vec<Setting>,
    rank_of: Vec<usize>,
    /// For each rank, the first rank of the next factor.
    next_factor_start: Vec<usize>,
    /// For each rank, the rows from which a stem is unlikely to be rare with any setting from there
    /// on.
    plenty_of_rows: Vec<u32>,
    /// For each row, the ranks of its settings, padded to whole chunks.
    row_settings: BitMatrix,
    vector_path: VectorPath,
}

/// The state of one scan.
struct Scan<'a> {
    suite: &'a WorkingSuite,
    /// The ranks of the settings that it may use.
    allowed: Vec<u64>,
    /// An interaction is reported if it has at most this many rows.
    most_rows: usize,
    skips_stems: bool,
    /// The settings that have been chosen so far.
    chosen: PaddedInteraction,
    found: Vec<RareInteraction>,
    work: u64,
}

impl RareScanner {
    /// Indexes a suite from which no row has been dropped. Each interaction needs `needed` rows.
    pub fn new(
        suite: &WorkingSuite,
        strength: usize,
        needed: u32,
        vector_path: VectorPath,
    ) -> Self {
        let shape = &suite.shape;
        let row_count = suite.live_rows.len();
        let mut factors: Vec<FactorId> = shape.factors().collect();
        factors.sort_by_cached_key(|&factor| rows_of_rarest_setting(suite, factor));

        let mut setting_at = Vec::new();
        let mut next_factor_start = Vec::new();
        let mut plenty_of_rows = Vec::new();
        for factor in factors {
            setting_at.extend(shape.settings(factor).map(|index| Setting(index as u16)));
            let end = setting_at.len();
            next_factor_start.resize(end, end);
            plenty_of_rows.resize(end, rows_unlikely_to_miss(suite, factor, needed));
        }
        // No setting follows the last factor, so a stem that ends there is always skipped.
        plenty_of_rows.push(0);

        let mut rank_of = vec![0; setting_at.len()];
        for (rank, setting) in setting_at.iter().enumerate() {
            rank_of[setting.index()] = rank;
        }
        let padded_size = setting_at.len().next_multiple_of(64 * LANES);
        let mut row_settings = BitMatrix::new(row_count, padded_size);
        for row in 0..row_count {
            for setting in shape.settings_of(suite.row(row)) {
                flip(&mut row_settings[row], rank_of[setting.index()]);
            }
        }
        Self {
            strength,
            may_skip: size::blocks(shape, strength - 2) > APPROXIMATE_ABOVE_BLOCKS,
            setting_at,
            rank_of,
            next_factor_start,
            plenty_of_rows,
            row_settings,
            vector_path,
        }
    }

    /// Notes that a row has gained or lost a setting.
    pub fn flip(&mut self, row: usize, setting: Setting) {
        flip(&mut self.row_settings[row], self.rank_of[setting.index()]);
    }

    fn begin<'a>(
        &self,
        suite: &'a WorkingSuite,
        allowed: Vec<u64>,
        most_rows: usize,
        accuracy: Accuracy,
    ) -> Scan<'a> {
        Scan {
            suite,
            allowed,
            most_rows,
            skips_stems: accuracy == Accuracy::Approximate && self.may_skip,
            chosen: [Setting(0); _],
            found: Vec::new(),
            work: 0,
        }
    }

    /// An approximate scan for the interactions of `row` that are in at most `most_rows` other
    /// rows.
    ///
    /// With a `setting`, it looks only at those that this setting forms with the row's other
    /// factors. The row itself need not have that setting.
    pub fn scan_row(
        &self,
        suite: &WorkingSuite,
        row: usize,
        setting: Option<Setting>,
        most_rows: usize,
    ) -> Findings {
        let allowed = self.row_settings[row].to_vec();
        let mut scan = self.begin(suite, allowed, most_rows, Accuracy::Approximate);
        let mut other_rows = match setting {
            Some(setting) => suite.rows_with[setting.index()].to_vec(),
            None => suite.live_set.clone(),
        };
        remove(&mut other_rows, row);
        let mut depth = 0;
        if let Some(setting) = setting {
            for sibling in suite.shape.settings(suite.shape.factor_of(setting)) {
                remove(&mut scan.allowed, self.rank_of[sibling]);
            }
            scan.chosen[0] = setting;
            depth = 1;
        }
        self.extend(&mut scan, depth, &other_rows, 0);
        Findings { found: scan.found, is_complete: true, work: scan.work }
    }

    /// Scans, in parallel, for all interactions that are in at most `most_rows` rows and that are
    /// wanted. It reports about `most_found` at most, of which each first setting gets an equal
    /// part.
    pub fn scan_suite(
        &self,
        suite: &WorkingSuite,
        most_rows: usize,
        accuracy: Accuracy,
        most_found: usize,
        is_wanted: impl Fn(&RareInteraction) -> bool + Sync,
        control: &Control,
    ) -> Result<Findings, Error> {
        let setting_count = self.setting_at.len();
        let scan_part = |first_rank: usize| {
            let all_ranks = set_of(64 * self.row_settings.words, 0..setting_count);
            let scan = self.begin(suite, all_ranks, most_rows, accuracy);
            self.scan_from(scan, first_rank, most_found / setting_count, &is_wanted, control)
        };
        let parts = (0..setting_count)
            .into_par_iter()
            .with_max_len(1)
            .map(scan_part)
            .collect::<Result<Vec<Findings>, Error>>()?;
        Ok(Findings {
            is_complete: parts.iter().all(|part| part.is_complete),
            work: parts.iter().map(|part| part.work).sum(),
            found: parts.into_iter().flat_map(|part| part.found).collect(),
        })
    }

    /// Scans the interactions whose first setting has `first_rank`.
    fn scan_from(
        &self,
        mut scan: Scan,
        first_rank: usize,
        most_found: usize,
        is_wanted: &impl Fn(&RareInteraction) -> bool,
        control: &Control,
    ) -> Result<Findings, Error> {
        let rows_with = &scan.suite.rows_with;
        scan.chosen[0] = self.setting_at[first_rank];
        let first_rows = &rows_with[scan.chosen[0].index()];
        // The second setting is chosen here, so that a stop is noticed soon. The stem of a pair has
        // no second setting, so there the first stands in for it.
        let second_ranks = if self.strength > 2 {
            self.next_factor_start[first_rank]..self.setting_at.len()
        } else {
            first_rank..first_rank + 1
        };
        let depth = 2.min(self.strength - 1);
        let mut found = Vec::new();
        for second_rank in second_ranks {
            control.update(|_| ())?;
            scan.chosen[1] = self.setting_at[second_rank];
            let second_rows = &rows_with[scan.chosen[1].index()];
            let common_rows: Vec<u64> =
                first_rows.iter().zip(second_rows).map(|(first, second)| first & second).collect();
            self.extend(&mut scan, depth, &common_rows, self.next_factor_start[second_rank]);
            found.extend(scan.found.drain(..).filter(is_wanted));
            if found.len() > most_found {
                return Ok(Findings { found, is_complete: false, work: scan.work });
            }
        }
        Ok(Findings { found, is_complete: true, work: scan.work })
    }

    /// Extends the `depth` chosen settings, which just these `rows` have, in every way that uses
    /// only ranks from `start` on.
    fn extend(&self, scan: &mut Scan, depth: usize, rows: &[u64], start: usize) {
        if depth + 1 == self.strength {
            dispatch!(self.vector_path, _ => self.finish_stem(scan, rows, start));
        } else {
            dispatch!(self.vector_path, _ => self.try_each_next_setting(scan, depth, rows, start));
        }
    }

    /// The step of [`extend`](Self::extend) for settings that are not yet a whole stem. It is
    /// inlined so that it is compiled for each vector path.
    #[inline(always)]
    fn try_each_next_setting(&self, scan: &mut Scan, depth: usize, rows: &[u64], start: usize) {
        let mut common_rows = vec![0; rows.len()];
        for word in start / 64..scan.allowed.len() {
            for bit in bits(scan.allowed[word] & !below(start, word)) {
                let rank = 64 * word + bit;
                let setting = self.setting_at[rank];
                scan.chosen[depth] = setting;
                let setting_rows = &scan.suite.rows_with[setting.index()];
                let mut row_count = 0;
                for ((common, earlier), next) in common_rows.iter_mut().zip(rows).zip(setting_rows)
                {
                    *common = earlier & next;
                    row_count += common.count_ones();
                }
                scan.work += 4 + rows.len() as u64 / 2;
                let next_start = self.next_factor_start[rank];
                if depth + 2 < self.strength {
                    self.extend(scan, depth + 1, &common_rows, next_start);
                } else if !scan.skips_stems || row_count < self.plenty_of_rows[next_start] {
                    self.finish_stem(scan, &common_rows, next_start);
                }
            }
        }
    }

    /// Reports the chosen stem with each last setting, from rank `start` on, that few of its rows
    /// have.
    #[inline(always)]
    fn finish_stem(&self, scan: &mut Scan, stem_rows: &[u64], start: usize) {
        const MOST_LAYERS: usize = SEPARATION.most as usize + 1;
        for chunk in start / (64 * LANES)..self.row_settings.words / LANES {
            let first_word = chunk * LANES;
            let candidates: [u64; LANES] = std::array::from_fn(|lane| {
                scan.allowed[first_word + lane] & !below(start, first_word + lane)
            });
            let rare_ranks = match scan.most_rows {
                0 => self.overlay::<1>(scan, stem_rows, chunk, candidates),
                1 => self.overlay::<2>(scan, stem_rows, chunk, candidates),
                _ => self.overlay::<MOST_LAYERS>(scan, stem_rows, chunk, candidates),
            };
            for bit in members(&rare_ranks) {
                self.report(scan, stem_rows, self.setting_at[64 * first_word + bit]);
            }
        }
    }

    /// Reports the interaction of the chosen stem with `last_setting`, and counts its rows.
    #[inline(always)]
    fn report(&self, scan: &mut Scan, stem_rows: &[u64], last_setting: Setting) {
        let setting_rows = &scan.suite.rows_with[last_setting.index()];
        let mut row_count = 0;
        let mut some_row = 0;
        for (word, (stem, last)) in (0..).zip(stem_rows.iter().zip(setting_rows)) {
            let common = stem & last;
            row_count += common.count_ones();
            if common != 0 {
                some_row = 64 * word + common.trailing_zeros();
            }
        }
        scan.chosen[self.strength - 1] = last_setting;
        scan.found.push(RareInteraction { settings: scan.chosen, row_count, some_row });
        scan.work += 10 + stem_rows.len() as u64;
    }

    /// Those of the `candidates` in one chunk of ranks that at most `scan.most_rows` of the stem's
    /// rows have. That number must be below `LAYERS`, which is a constant so that the loops can be
    /// unrolled.
    #[inline(always)]
    fn overlay<const LAYERS: usize>(
        &self,
        scan: &mut Scan,
        stem_rows: &[u64],
        chunk: usize,
        candidates: [u64; LANES],
    ) -> [u64; LANES] {
        // `seen[layer]` holds the ranks that more than `layer` of the rows so far have.
        let mut seen = [[0; LANES]; LAYERS];
        let top = if LAYERS <= 2 { LAYERS - 1 } else { scan.most_rows };
        let mut overlaid_rows = 0;
        for (word, &rows) in stem_rows.iter().enumerate() {
            for bit in bits(rows) {
                let settings = &self.row_settings[64 * word + bit].as_chunks::<LANES>().0[chunk];
                for layer in (0..=top).rev() {
                    for lane in 0..LANES {
                        let lower = if layer > 0 { seen[layer - 1][lane] } else { u64::MAX };
                        seen[layer][lane] |= lower & settings[lane];
                    }
                }
                overlaid_rows += 1;
            }
            if overlaid_rows >= LEAST_OVERLAID_ROWS {
                let still_rare =
                    (0..LANES).fold(0, |any, lane| any | (candidates[lane] & !seen[top][lane]));
                if still_rare == 0 {
                    break;
                }
            }
        }
        scan.work += (25 + overlaid_rows * (2 + top)) as u64;
        std::array::from_fn(|lane| candidates[lane] & !seen[top][lane])
    }
}

/// The number of rows of a factor's rarest setting, among those that are in the suite at all.
fn rows_of_rarest_setting(suite: &WorkingSuite, factor: FactorId) -> usize {
    let row_counts = suite.shape.settings(factor).map(|setting| count(&suite.rows_with[setting]));
    row_counts.filter(|&rows| rows > 0).min().unwrap_or(1)
}

/// How many random rows of the suite it takes until the chance that they all miss the factor's
/// rarest setting is negligible, with a third more for each row that an interaction needs.
fn rows_unlikely_to_miss(suite: &WorkingSuite, factor: FactorId, needed: u32) -> u32 {
    let row_count = suite.live_rows.len();
    let one_misses = 1.0 - rows_of_rarest_setting(suite, factor) as f64 / (row_count + 1) as f64;
    let mut all_miss = 1.0;
    let mut rows = 0;
    while rows < row_count && all_miss > NEGLIGIBLE_CHANCE {
        all_miss *= one_misses;
        rows += 1;
    }
    (rows * (3 + needed as usize) / 3) as u32
}
