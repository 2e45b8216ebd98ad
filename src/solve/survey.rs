//! Finds the interactions of three or more factors of one cluster that no valid test has.
//!
//! A known valid test that covers an interaction settles it. The solver is asked only about the rest,
//! all levels of a factor at a time, and each test that it finds becomes known.

use super::impossible::Impossibles;
use super::solver::{Demand, Solver};
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, LevelId, Rules, Setting, Shape};

/// Tests that are kept as evidence, in words of 64.
const MOST_WORDS: usize = 64;
/// From this many open levels on, trying them in the last test is quicker than asking the solver.
const MANY_LEVELS: usize = 8;
/// Lines of interactions, which differ in one factor, that are surveyed between two checks for a stop.
const CHECK_LINES: usize = 256;

/// Valid tests on one cluster, as the set of them that has each setting.
pub(super) struct KnownTests {
    /// For each of the cluster's factors and each of its levels.
    tests_with: Vec<Vec<Vec<u64>>>,
    count: usize,
}

impl KnownTests {
    pub fn new<'a>(
        shape: &Shape,
        factors: &[FactorId],
        known: impl Iterator<Item = &'a [LevelId]>,
    ) -> Self {
        let sets = |&factor: &FactorId| vec![Vec::new(); shape.level_count(factor)];
        let mut known_tests = Self { tests_with: factors.iter().map(sets).collect(), count: 0 };
        known.for_each(|row| known_tests.add(factors.iter().map(|factor| row[factor.index()])));
        known_tests
    }

    fn add(&mut self, test: impl Iterator<Item = LevelId>) {
        if self.count == 64 * MOST_WORDS {
            return;
        }
        if self.count.is_multiple_of(64) {
            self.tests_with.iter_mut().flatten().for_each(|set| set.push(0));
        }
        for (sets, level) in self.tests_with.iter_mut().zip(test) {
            sets[level.index()][self.count / 64] |= 1 << (self.count % 64);
        }
        self.count += 1;
    }

    fn covers(&self, places: &[usize], levels: &[usize]) -> bool {
        let sets =
            || places.iter().zip(levels).map(|(&place, &level)| &self.tests_with[place][level]);
        (0..self.count.div_ceil(64))
            .any(|word| sets().fold(u64::MAX, |all, set| all & set[word]) != 0)
    }
}

pub(super) struct Survey<'a> {
    pub shape: &'a Shape,
    pub rules: &'a Rules,
    pub factors: &'a [FactorId],
    pub solver: Solver,
    pub known_tests: KnownTests,
    /// It has all smaller ones already.
    pub impossible: &'a mut Impossibles,
    pub lines: usize,
    pub control: &'a Control<'a>,
}

impl Survey<'_> {
    /// Counts the valid interactions on the factors at these places in the cluster.
    pub fn survey_block(&mut self, places: &[usize]) -> Result<u64, Error> {
        let (mut levels, mut valid) = (vec![0; places.len()], 0);
        let level_count = |at: usize| self.shape.level_count(self.factors[places[at]]);
        let counts: Vec<usize> = (0..places.len()).map(level_count).collect();
        let widest = (0..places.len()).max_by_key(|&at| counts[at]).unwrap_or(0);
        loop {
            self.lines += 1;
            if self.lines.is_multiple_of(CHECK_LINES) {
                self.control.update(|_| ())?;
            }
            valid += self.survey_line(places, &mut levels, widest)?;
            let mut others = (0..places.len()).filter(|&at| at != widest);
            let Some(at) = others.find(|&at| levels[at] + 1 < counts[at]) else { break };
            levels[..at].fill(0);
            levels[at] += 1;
        }
        Ok(valid)
    }

    /// Counts the valid interactions that have `levels` everywhere but at `varied`.
    fn survey_line(
        &mut self,
        places: &[usize],
        levels: &mut [usize],
        varied: usize,
    ) -> Result<u64, Error> {
        let (shape, factors, factor) = (self.shape, self.factors, self.factors[places[varied]]);
        let interaction = |levels: &[usize]| -> Vec<Setting> {
            let chosen = places.iter().zip(levels);
            chosen
                .map(|(&place, &level)| shape.setting(factors[place], LevelId(level as u16)))
                .collect()
        };
        let (mut valid, mut open) = (0, Vec::new());
        for level in 0..shape.level_count(factor) {
            levels[varied] = level;
            if self.known_tests.covers(places, levels) {
                valid += 1;
            } else {
                open.extend(
                    Some(interaction(levels)).filter(|settings| self.impossible.is_valid(settings)),
                );
            }
        }
        while let Some(first) = open.first() {
            self.control.check()?;
            let fixed = first.iter().filter(|&&setting| setting != first[varied]);
            let all = shape.settings(factor).map(|setting| Setting(setting as u16));
            let settled = all
                .filter(|setting| open.binary_search_by_key(setting, |open| open[varied]).is_err());
            let demands: Vec<Demand> =
                fixed.copied().map(Demand::with).chain(settled.map(Demand::without)).collect();
            if !self.solver.allows(&demands, self.control)? {
                open.into_iter().for_each(|own| self.impossible.add(shape, &own));
                break;
            }
            let test: Vec<LevelId> = self.solver.test().map(|(_, level)| level).collect();
            // With a wide factor, most of its other levels fit the same test.
            let (before, mut values) = (open.len(), Vec::new());
            open.retain(|open| {
                let level_of = |own: FactorId| match own == factor {
                    true => shape.level_of(open[varied]),
                    false => test[factors.partition_point(|&other| other < own)],
                };
                let mut naming = self.rules.naming(factor).iter();
                level_of(factor) != test[places[varied]]
                    && (before < MANY_LEVELS
                        || !naming.all(|&rule| self.rules.all()[rule].holds(level_of, &mut values)))
            });
            self.known_tests.add(test.into_iter());
            valid += (before - open.len()) as u64;
        }
        Ok(valid)
    }
}
