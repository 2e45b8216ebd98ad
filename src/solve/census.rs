//! Counts the valid interactions, and lists the combinations that cannot occur.
//!
//! Clusters do not affect each other, so each is surveyed alone and the counts are multiplied out.
//! Within one, a known valid test that covers an interaction settles it. The solver is asked only
//! about the rest, all levels of a factor at a time, and each test that it finds becomes known.

use arrayvec::ArrayVec;
use rustc_hash::FxHashSet;

use super::solver::{Demand, Solver};
use crate::control::Control;
use crate::error::Error;
use crate::model::limits::STRENGTH;
use crate::model::{FactorId, LevelId, Model, Rows, Setting, Shape};

/// Tests that are kept as evidence, in words of 64.
const MOST_WORDS: usize = 64;
/// Lines of interactions, which differ in one factor, that are surveyed between two checks for a stop.
const CHECK_LINES: usize = 256;
/// Gates that counting the valid tests may evaluate.
const COUNTING_WORK: usize = 20_000_000;

/// For each number of factors from 0 to the strength, figures on the valid interactions.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Census {
    valid: Vec<u64>,
    /// The most on one set of factors.
    largest_block: Vec<u64>,
    /// The interactions that no valid test covers, but for those that contain another. The shortest
    /// come first.
    pub impossible: Vec<Vec<Setting>>,
    /// The same, to be looked up.
    index: FxHashSet<Vec<Setting>>,
}

impl Census {
    /// `known` are valid tests, which only save work.
    pub fn new(
        model: &Model,
        strength: usize,
        known: &Rows,
        control: &Control,
    ) -> Result<Self, Error> {
        let (shape, rules) = (model.shape(), model.rules());
        let mut census = Self::of_nothing(strength);
        for factor in shape.factors().filter(|&factor| rules.cluster_of(factor).is_none()) {
            let mut alone = Self::of_nothing(strength);
            alone.count_block(1, shape.level_count(factor) as u64);
            census.join(alone);
        }
        for (index, cluster) in rules.clusters().iter().enumerate() {
            let mut survey = Survey {
                shape,
                factors: &cluster.factors,
                solver: Solver::new(shape, rules, index),
                known_tests: KnownTests::new(shape, &cluster.factors, known),
                census: Self::of_nothing(strength),
                lines: 0,
                control,
            };
            for size in 1..=strength {
                survey.visit_blocks(size, &mut Vec::new(), 0)?;
            }
            census.join(survey.census);
        }
        census.impossible = census.index.iter().cloned().collect();
        census.impossible.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        Ok(census)
    }

    fn of_nothing(strength: usize) -> Self {
        let counts: Vec<u64> = (0..=strength).map(|size| u64::from(size == 0)).collect();
        Self { valid: counts.clone(), largest_block: counts, ..Self::default() }
    }

    fn count_block(&mut self, size: usize, valid: u64) {
        self.valid[size] += valid;
        self.largest_block[size] = self.largest_block[size].max(valid);
    }

    /// Takes in the census of factors that no rule connects to its own.
    fn join(&mut self, other: Self) {
        for size in (1..self.valid.len()).rev() {
            for theirs in 1..=size {
                let valid = self.valid[size - theirs].saturating_mul(other.valid[theirs]);
                let block = self.largest_block[size - theirs] * other.largest_block[theirs];
                self.valid[size] = self.valid[size].saturating_add(valid);
                self.largest_block[size] = self.largest_block[size].max(block);
            }
        }
        self.index.extend(other.index);
    }

    /// Whether some valid test covers an interaction of up to full strength, whose settings ascend.
    pub fn is_valid(&self, interaction: &[Setting]) -> bool {
        let part = |subset: u32| -> ArrayVec<Setting, { STRENGTH.most as usize }> {
            (0..)
                .zip(interaction)
                .filter(|(at, _)| subset >> at & 1 == 1)
                .map(|(_, &own)| own)
                .collect()
        };
        self.index.is_empty()
            || !(1..1 << interaction.len()).any(|subset| self.index.contains(&part(subset)[..]))
    }

    /// The valid interactions of full strength.
    pub fn valid(&self) -> u64 {
        self.valid.last().copied().unwrap_or(0)
    }

    /// The most of those on one set of factors, and at least 1.
    pub fn largest_block(&self) -> u64 {
        self.largest_block.last().copied().unwrap_or(0).max(1)
    }
}

/// Valid tests on one cluster, as the set of them that has each setting.
struct KnownTests {
    /// For each of the cluster's factors and each of its levels.
    tests_with: Vec<Vec<Vec<u64>>>,
    count: usize,
}

impl KnownTests {
    fn new(shape: &Shape, factors: &[FactorId], known: &Rows) -> Self {
        let sets = |&factor: &FactorId| vec![Vec::new(); shape.level_count(factor)];
        let mut known_tests = Self { tests_with: factors.iter().map(sets).collect(), count: 0 };
        known
            .iter()
            .for_each(|row| known_tests.add(factors.iter().map(|factor| row[factor.index()])));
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

struct Survey<'a> {
    shape: &'a Shape,
    factors: &'a [FactorId],
    solver: Solver,
    known_tests: KnownTests,
    census: Census,
    lines: usize,
    control: &'a Control<'a>,
}

impl Survey<'_> {
    /// Visits each set of `size` factors that starts with those at `places` and goes on from `next`.
    fn visit_blocks(
        &mut self,
        size: usize,
        places: &mut Vec<usize>,
        next: usize,
    ) -> Result<(), Error> {
        if places.len() == size {
            return self.survey_block(places);
        }
        for place in next..self.factors.len() {
            places.push(place);
            self.visit_blocks(size, places, place + 1)?;
            places.pop();
        }
        Ok(())
    }

    fn survey_block(&mut self, places: &[usize]) -> Result<(), Error> {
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
        self.census.count_block(places.len(), valid);
        Ok(())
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
                    Some(interaction(levels)).filter(|settings| self.census.is_valid(settings)),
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
                self.census.index.extend(open);
                break;
            }
            let test: Vec<LevelId> = self.solver.test().map(|(_, level)| level).collect();
            open.retain(|open| shape.level_of(open[varied]) != test[places[varied]]);
            self.known_tests.add(test.into_iter());
            valid += 1;
        }
        Ok(valid)
    }
}

/// The number of valid tests, unless it is past 2^53 or a cluster has too many to try them all.
pub(crate) fn count_tests(model: &Model) -> Option<u64> {
    let (shape, rules) = (model.shape(), model.rules());
    let free = shape.factors().filter(|&factor| rules.cluster_of(factor).is_none());
    let mut counts: Vec<u64> = free.map(|factor| shape.level_count(factor) as u64).collect();
    let (mut row, mut values, mut work) = (vec![LevelId(0); shape.factor_count()], Vec::new(), 0);
    for cluster in rules.clusters().iter().filter(|cluster| !cluster.factors.is_empty()) {
        // Depth first. A rule is tried as soon as its last factor has a level.
        let (mut depth, mut count) = (0, 0);
        'tests: loop {
            let factor = cluster.factors[depth];
            let naming = rules.naming(factor).iter().map(|&rule| &rules.all()[rule]);
            let valid = naming.into_iter().all(|rule| {
                let due = rule.factors.last() == Some(&factor);
                work += if due { rule.gates.len() } else { 1 };
                !due || rule.holds(|factor| row[factor.index()], &mut values)
            });
            if work > COUNTING_WORK {
                return None;
            } else if valid && depth + 1 < cluster.factors.len() {
                depth += 1;
                continue;
            }
            count += u64::from(valid);
            loop {
                let level = &mut row[cluster.factors[depth].index()];
                level.0 = (level.0 + 1) % shape.level_count(cluster.factors[depth]) as u16;
                match (level.0, depth) {
                    (0, 0) => break 'tests,
                    (0, _) => depth -= 1,
                    _ => break,
                }
            }
        }
        counts.push(count);
    }
    counts.into_iter().try_fold(1, u64::checked_mul).filter(|&tests| tests <= 1 << 53)
}
