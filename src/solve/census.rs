//! Counts the valid interactions, and lists the combinations that cannot occur.
//!
//! Clusters do not affect each other, so each is surveyed alone and the counts are multiplied out.
//! Within one, a known valid test that covers an interaction settles it. The solver is asked only
//! about the rest, all levels of a factor at a time, and each test that it finds becomes known.

use rustc_hash::{FxHashMap, FxHashSet};

use super::solver::{Demand, Solver};
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, InBlock, LevelId, Model, Rows, Rules, Setting, Shape};

/// Tests that are kept as evidence, in words of 64.
const MOST_WORDS: usize = 64;
/// From this many open levels on, trying them in the last test is quicker than asking the solver.
const MANY_LEVELS: usize = 8;
/// Lines of interactions, which differ in one factor, that are surveyed between two checks for a stop.
const CHECK_LINES: usize = 256;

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
    /// Their places in `impossible`, by their factors.
    by_factors: FxHashMap<InBlock<FactorId>, Vec<usize>>,
    /// The factors that they name.
    named: FxHashSet<FactorId>,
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
                rules,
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
            for block in shape.group_blocks() {
                let place = |factor| cluster.factors.binary_search(factor).ok();
                if let Some(places) = block.iter().map(place).collect::<Option<Vec<usize>>>() {
                    survey.survey_block(&places)?;
                }
            }
            census.join(survey.census);
        }
        census.impossible = census.index.iter().cloned().collect();
        census.impossible.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        for (place, settings) in census.impossible.iter().enumerate() {
            let factors: InBlock<_> = settings.iter().map(|&own| shape.factor_of(own)).collect();
            census.named.extend(&factors);
            census.by_factors.entry(factors).or_default().push(place);
        }
        for block in shape.group_blocks() {
            control.check()?;
            let mut is_valid = vec![true; shape.block_size(block)];
            census.visit_invalid(shape, block, |place| is_valid[place] = false);
            census.count_block(strength, is_valid.iter().filter(|&&own| own).count() as u64);
        }
        Ok(census)
    }

    /// Visits, at least once, the place in a block of each interaction that no valid test covers.
    pub fn visit_invalid(&self, shape: &Shape, block: &[FactorId], mut visit: impl FnMut(usize)) {
        let named: InBlock<FactorId> =
            block.iter().copied().filter(|own| self.named.contains(own)).collect();
        for subset in 1..1 << named.len() {
            for &place in self.by_factors.get(&part(&named, subset)).into_iter().flatten() {
                let mut places = vec![0];
                for &factor in block {
                    let count = shape.level_count(factor);
                    let fixed =
                        self.impossible[place].iter().find(|&&own| shape.factor_of(own) == factor);
                    let levels = fixed.map(|&own| shape.level_of(own).index());
                    let levels = levels.map_or(0..count, |level| level..level + 1);
                    let longer =
                        |&place: &usize| levels.clone().map(move |own| place * count + own);
                    places = places.iter().flat_map(longer).collect();
                }
                places.into_iter().for_each(&mut visit);
            }
        }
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

    /// Whether some valid test covers an interaction that counts, whose settings ascend.
    pub fn is_valid(&self, interaction: &[Setting]) -> bool {
        self.index.is_empty()
            || !(1..1 << interaction.len())
                .any(|own| self.index.contains(&part(interaction, own)[..]))
    }

    /// The valid interactions of full strength, and those that groups add.
    pub fn valid(&self) -> u64 {
        self.valid.last().copied().unwrap_or(0)
    }

    /// The most of those on one set of factors, and at least 1.
    pub fn largest_block(&self) -> u64 {
        self.largest_block.last().copied().unwrap_or(0).max(1)
    }
}

/// The items that the bits of `subset` choose.
fn part<T: Copy>(items: &[T], subset: u32) -> InBlock<T> {
    (0..).zip(items).filter(|(at, _)| subset >> at & 1 == 1).map(|(_, &own)| own).collect()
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
    rules: &'a Rules,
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
            let valid = self.survey_block(places)?;
            self.census.count_block(size, valid);
            return Ok(());
        }
        for place in next..self.factors.len() {
            places.push(place);
            self.visit_blocks(size, places, place + 1)?;
            places.pop();
        }
        Ok(())
    }

    /// Counts its valid interactions.
    fn survey_block(&mut self, places: &[usize]) -> Result<u64, Error> {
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
