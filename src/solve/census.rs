//! Counts the valid interactions, and lists the combinations that cannot occur.
//!
//! Clusters do not affect each other, so each is surveyed alone and the counts are multiplied out.

use super::impossible::Impossibles;
use super::pairs::PairSurvey;
use super::solver::Solver;
use super::survey::{KnownTests, Survey};
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, Model, Rows, Setting, Shape, visit_subsets};

/// For each number of factors from 0 to the strength, figures on the valid interactions.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Census {
    valid: Vec<u64>,
    /// The most on one set of factors.
    largest_block: Vec<u64>,
    pub impossible: Impossibles,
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
            let (factors, impossible) = (&cluster.factors[..], &mut census.impossible);
            let (mut solver, mut own) =
                (Solver::new(shape, rules, index), Self::of_nothing(strength));
            let mut pairs = PairSurvey::new(shape, rules, index, strength);
            let dead =
                pairs.run((&mut solver, known), |a, b| impossible.add(shape, &[a, b]), control)?;
            dead.into_iter().for_each(|setting| impossible.add(shape, &[setting]));
            own.count_small_blocks(shape, factors, impossible, control)?;

            let place = |factor: &FactorId| factors.binary_search(factor).ok();
            let places = |block: &Vec<FactorId>| block.iter().map(place).collect();
            let in_groups: Vec<Vec<usize>> =
                shape.group_blocks().iter().filter_map(places).collect();
            if strength > 2 || !in_groups.is_empty() {
                let known = known.iter().chain(pairs.found.iter().map(Vec::as_slice));
                let known_tests = KnownTests::new(shape, factors, known);
                let mut survey = Survey {
                    shape,
                    rules,
                    factors,
                    solver,
                    known_tests,
                    impossible,
                    lines: 0,
                    control,
                };
                for size in 3..=strength {
                    visit_subsets(&Vec::from_iter(0..factors.len()), size, &mut |places| {
                        survey.survey_block(places).map(|valid| own.count_block(size, valid))
                    })?;
                }
                in_groups.iter().try_for_each(|places| survey.survey_block(places).map(drop))?;
            }
            census.join(own);
        }
        for block in shape.group_blocks() {
            control.check()?;
            let mut is_valid = vec![true; shape.block_size(block)];
            census.impossible.visit_invalid(shape, block, |place| is_valid[place] = false);
            census.count_block(strength, is_valid.iter().filter(|&&own| own).count() as u64);
        }
        Ok(census)
    }

    /// Counts the settings of a cluster, and their pairs.
    fn count_small_blocks(
        &mut self,
        shape: &Shape,
        factors: &[FactorId],
        impossible: &Impossibles,
        control: &Control,
    ) -> Result<(), Error> {
        let alive = |&factor: &FactorId| {
            let settings = shape.settings(factor).map(|own| Setting(own as u16));
            settings.filter(|&own| !impossible.is_dead(own)).collect()
        };
        let alive: Vec<Vec<Setting>> = factors.iter().map(alive).collect();
        for (place, own) in alive.iter().enumerate() {
            control.check()?;
            self.count_block(1, own.len() as u64);
            for (&factor, others) in
                factors.iter().zip(&alive).take(if self.valid.len() > 2 { place } else { 0 })
            {
                let clashes =
                    own.iter().map(|&own| impossible.clashes_in(shape, own, factor).count());
                self.count_block(2, (own.len() * others.len() - clashes.sum::<usize>()) as u64);
            }
        }
        Ok(())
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
    }

    /// Whether some valid test covers an interaction that counts, whose settings ascend.
    #[inline]
    pub fn is_valid(&self, interaction: &[Setting]) -> bool {
        self.impossible.is_valid(interaction)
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
