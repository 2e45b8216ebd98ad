//! Finds the interactions of three or more factors of one cluster that no valid test has.
//!
//! A known valid test that covers an interaction settles it. The solver is asked only about the
//! rest, all levels of a factor at a time, and each test that it finds becomes known.
//!
//! Here a factor is known by its *position* among the cluster's factors, and a block is a list of
//! positions. A *line* is the interactions of a block that differ only in the level of one factor.

use super::impossible::ImpossibleInteractions;
use super::solver::{Demand, Solver};
use crate::bits::insert;
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, LevelId, Rules, Setting, Shape};

/// The most tests that are kept as evidence. They fill 64 words of a bit set.
const MOST_KNOWN_TESTS: usize = 64 * 64;
/// From this many open levels on, trying them in the last test is quicker than asking the solver.
const MANY_LEVELS: usize = 8;
/// This many lines are surveyed between two checks for a stop.
const LINES_PER_CHECK: usize = 256;

/// Valid tests on one cluster, indexed by their settings.
pub(super) struct KnownTests {
    /// For each position and each level, the bit set of the tests that have that setting.
    tests_with: Vec<Vec<Vec<u64>>>,
    count: usize,
}

impl KnownTests {
    /// Indexes the cells that some whole rows have at the cluster's `factors`.
    pub fn new<'a>(
        shape: &Shape,
        factors: &[FactorId],
        rows: impl Iterator<Item = &'a [LevelId]>,
    ) -> Self {
        let tests_with =
            factors.iter().map(|&factor| vec![Vec::new(); shape.level_count(factor)]).collect();
        let mut known_tests = Self { tests_with, count: 0 };
        for row in rows {
            known_tests.add(factors.iter().map(|factor| row[factor.index()]));
        }
        known_tests
    }

    /// Adds a test, given as its level at each position, unless there is no room left.
    fn add(&mut self, test: impl Iterator<Item = LevelId>) {
        if self.count == MOST_KNOWN_TESTS {
            return;
        }
        if self.count.is_multiple_of(64) {
            for set in self.tests_with.iter_mut().flatten() {
                set.push(0);
            }
        }
        for (sets, level) in self.tests_with.iter_mut().zip(test) {
            insert(&mut sets[level.index()], self.count);
        }
        self.count += 1;
    }

    /// Whether some known test has these levels at the positions of `block`.
    fn covers(&self, block: &[usize], levels: &[usize]) -> bool {
        (0..self.count.div_ceil(64)).any(|word_index| {
            let mut covering = u64::MAX;
            for (&position, &level) in block.iter().zip(levels) {
                covering &= self.tests_with[position][level][word_index];
            }
            covering != 0
        })
    }
}

pub(super) struct BlockSurvey<'a> {
    pub shape: &'a Shape,
    pub rules: &'a Rules,
    /// The cluster's factors, in ascending order.
    pub factors: &'a [FactorId],
    pub solver: Solver,
    pub known_tests: KnownTests,
    /// Receives the findings. It must already hold all that are smaller than the surveyed block.
    pub impossible: &'a mut ImpossibleInteractions,
    pub lines_surveyed: usize,
    pub control: &'a Control<'a>,
}

impl BlockSurvey<'_> {
    /// Records the impossible interactions on a block, and returns the number of valid ones.
    pub fn survey_block(&mut self, block: &[usize]) -> Result<u64, Error> {
        let level_counts: Vec<usize> =
            block.iter().map(|&position| self.shape.level_count(self.factors[position])).collect();
        // Varying the factor with the most levels gives the fewest lines.
        let widest = (0..block.len()).max_by_key(|&slot| level_counts[slot]).unwrap_or(0);
        let mut levels = vec![0; block.len()];
        let mut valid_count = 0;
        loop {
            self.lines_surveyed += 1;
            if self.lines_surveyed.is_multiple_of(LINES_PER_CHECK) {
                self.control.poll()?;
            }
            valid_count += self.survey_line(block, &mut levels, widest)?;

            // The levels of the other factors count up like an odometer.
            let can_rise = |&slot: &usize| slot != widest && levels[slot] + 1 < level_counts[slot];
            let Some(slot) = (0..block.len()).find(can_rise) else { return Ok(valid_count) };
            levels[..slot].fill(0);
            levels[slot] += 1;
        }
    }

    /// Surveys the interactions that have `levels` everywhere but at the index `varied` of the
    /// block, and returns the number of valid ones.
    fn survey_line(
        &mut self,
        block: &[usize],
        levels: &mut [usize],
        varied: usize,
    ) -> Result<u64, Error> {
        let factor = self.factors[block[varied]];
        let mut valid_count = 0;
        // These interactions are not yet known to be valid or impossible. They ascend.
        let mut open = Vec::new();
        for level in 0..self.shape.level_count(factor) {
            levels[varied] = level;
            if self.known_tests.covers(block, levels) {
                valid_count += 1;
                continue;
            }
            let interaction = self.interaction(block, levels);
            if self.impossible.is_valid(&interaction) {
                open.push(interaction);
            }
        }

        while !open.is_empty() {
            self.control.check()?;
            let demands = self.demands_for_any_of(&open, varied);
            if !self.solver.allows(&demands, self.control)? {
                for interaction in &open {
                    self.impossible.add(self.shape, interaction);
                }
                break;
            }
            let test: Vec<LevelId> = self.solver.found_test().map(|(_, level)| level).collect();
            let open_before = open.len();
            // With a wide factor, most of its other levels fit the same test.
            let tries_other_levels = open_before >= MANY_LEVELS;
            let mut gate_values = Vec::new();
            open.retain(|interaction| {
                let level = self.shape.level_of(interaction[varied]);
                let is_valid = level == test[block[varied]]
                    || tries_other_levels
                        && self.stays_valid(&test, factor, level, &mut gate_values);
                !is_valid
            });
            valid_count += (open_before - open.len()) as u64;
            self.known_tests.add(test.into_iter());
        }
        Ok(valid_count)
    }

    fn interaction(&self, block: &[usize], levels: &[usize]) -> Vec<Setting> {
        let setting = |(&position, &level): (&usize, &usize)| {
            self.shape.setting(self.factors[position], LevelId(level as u16))
        };
        block.iter().zip(levels).map(setting).collect()
    }

    /// Returns the demands under which a test covers one of the `open` interactions of a line: it
    /// has their common settings, and the varied factor has no level that is already settled.
    fn demands_for_any_of(&self, open: &[Vec<Setting>], varied: usize) -> Vec<Demand> {
        let varied_setting = open[0][varied];
        let common = open[0].iter().copied().filter(|&setting| setting != varied_setting);
        let mut demands: Vec<Demand> = common.map(Demand::with).collect();
        for setting in self.shape.factor_settings(self.shape.factor_of(varied_setting)) {
            if open.binary_search_by_key(&setting, |interaction| interaction[varied]).is_err() {
                demands.push(Demand::without(setting));
            }
        }
        demands
    }

    /// Whether a valid test, given as its level at each position, stays valid when `factor` is
    /// changed to `level`.
    fn stays_valid(
        &self,
        test: &[LevelId],
        factor: FactorId,
        level: LevelId,
        gate_values: &mut Vec<bool>,
    ) -> bool {
        let level_of = |named: FactorId| {
            if named == factor {
                level
            } else {
                test[self.factors.partition_point(|&other| other < named)]
            }
        };
        self.rules.on_factor(factor).all(|rule| rule.holds(level_of, gate_values))
    }
}
