//! What a named cause still lacks to be confirmed.
//!
//! A named cause is minimal, so for each of its settings a test with all the others has passed.
//! What remains is to show that it needs no further setting. The promise asks for two failures by
//! it alone, and that every other factor differs among those failures if it can. A cause may also
//! need one of several settings, so whatever its failures have not shown yet is worth a test too.

use super::choose::case::{Case, Named, having};
use super::choose::climb::{Goal, Reward};
use super::explain::evidence::Test;
use super::explain::sample::Sample;
use super::tuning::{
    CHANCE_ODDS, CONFIRMING_WORTH, MOST_WISHES, NEEDS_ONE_OF_THREE, NEEDS_ONE_OF_TWO,
    NEEDS_SOME_LEVELS, SHARED_FACTOR,
};
use crate::bits::{count, intersects, is_superset, members};
use crate::error::Error;
use crate::model::{FactorId, Setting, Shape};
use crate::solve::Demand;

/// The most settings on the factors of other causes among which triples are doubted.
const MOST_SHARED_SETTINGS: usize = 32;
/// The most twins that are named for one cause.
const MOST_TWINS: usize = 20;

/// What further tests of a named cause could still show.
pub(super) struct Doubts {
    /// It rewards a test of the cause for each interaction that the cause's failures have not shown.
    pub goal: Goal,
    /// A test that the promise asks for. `None` if the cause has the evidence to be confirmed.
    pub due: Option<Test>,
    /// The settings that all of its failures share, though a test of it could lack them.
    pub unvaried: Vec<Setting>,
}

/// How many failures it takes to confirm a cause whose prior is `rate`. That is two, or, once some runs
/// are known to have failed by chance, the least n with `flake_chance`^n <= `rate` * `CHANCE_ODDS`.
pub(super) fn failures_needed(rate: f64, flakes: usize, passes: usize) -> usize {
    // Only the flakes that were run again are known, so their share is doubled.
    let flake_chance = (2.0 * flakes as f64 / (flakes + passes) as f64).min(0.7);
    ((rate.max(1e-6) * CHANCE_ODDS).ln() / flake_chance.ln()).ceil().max(2.0) as usize
}

/// How likely each factor is, beside the others, to be one that a cause needs too.
struct FactorWeights<'a> {
    shape: &'a Shape,
    weights: Vec<f64>,
}

impl<'a> FactorWeights<'a> {
    /// The factors of the `cause` weigh nothing, those of the other `named` causes more, and the rest 1.
    fn new(shape: &'a Shape, cause: &Named, named: &[Named]) -> Self {
        let mut weights = vec![1.0; shape.factor_count()];
        for &setting in named.iter().flat_map(|other| &other.settings) {
            weights[shape.factor_of(setting).index()] = SHARED_FACTOR;
        }
        for &setting in &cause.settings {
            weights[shape.factor_of(setting).index()] = 0.0;
        }
        Self { shape, weights }
    }

    fn of_factor(&self, factor: FactorId) -> f64 {
        self.weights[factor.index()]
    }

    /// A factor's settings share its weight evenly.
    fn of_setting(&self, setting: Setting) -> f64 {
        let factor = self.shape.factor_of(setting);
        self.of_factor(factor) / self.shape.level_count(factor) as f64
    }

    fn total(&self) -> f64 {
        self.weights.iter().sum()
    }
}

impl Case<'_> {
    /// The settings that all failures by the cause at `place` alone share, beside its own.
    fn constant_settings(&self, place: usize) -> Vec<Setting> {
        let cause = &self.named[place];
        let grid = &self.evidence.grid;
        let Some(first_run) = members(&cause.alone).next() else { return Vec::new() };
        let is_constant = |setting: &Setting| {
            !cause.settings.contains(setting) && is_superset(grid.rows_with(*setting), &cause.alone)
        };
        grid.cells_of(first_run).iter().copied().filter(is_constant).collect()
    }

    /// What is still open about the cause at `place`.
    pub fn doubts(&mut self, place: usize) -> Result<Doubts, Error> {
        let shape = self.model.shape();
        let named = self.named;
        let cause = &named[place];
        let bans = self.bans(Some(place));
        let mut goal = Goal::new(shape, Some(cause.settings.clone()));
        for rival in self.rivals(Some(place)) {
            goal.avoided.push(&rival.settings);
        }

        let mut unvaried = Vec::new();
        let mut due: Option<Test> = None;
        for setting in self.constant_settings(place) {
            let demands = [having(&cause.settings), vec![Demand::without(setting)]].concat();
            // If the test that is due already lacks the setting, the solver need not be asked.
            let due_test_lacks_it =
                due.as_ref().is_some_and(|test| !shape.covers(test, &[setting]));
            if due_test_lacks_it || self.finder.allows(&demands, &bans)? {
                unvaried.push(setting);
                if due.is_none() {
                    let base = self.any_test();
                    due = self.near(&base, &demands, &bans)?;
                }
            }
        }
        for &setting in &unvaried {
            let reward = Reward { due: CONFIRMING_WORTH / unvaried.len() as f64, surprise: 0.0 };
            for other in shape.factor_settings(shape.factor_of(setting)) {
                if other != setting {
                    goal.wish(&[other], reward);
                }
            }
        }
        if due.is_none() && count(&cause.alone) < cause.needed {
            let base = self.any_test();
            let new_test = self.near(&base, &having(&cause.settings), &bans)?;
            due = Some(new_test.unwrap_or_else(|| self.test_among(&cause.alone)));
        }

        // The cause might pass with a small interaction that none of its failures has held.
        let weights = FactorWeights::new(shape, cause, named);
        self.doubt_unseen_levels(cause, &weights, &mut goal);
        self.doubt_unseen_pairs(cause, &weights, &mut goal)?;
        self.doubt_unseen_triples(cause, &weights, &mut goal);
        Ok(Doubts { goal, due, unvaried })
    }

    /// Rewards the levels that the cause has not failed with, since it may need only some levels of a
    /// factor that has more than two.
    fn doubt_unseen_levels(&self, cause: &Named, weights: &FactorWeights, goal: &mut Goal) {
        let shape = self.model.shape();
        let is_seen = |setting: Setting| self.evidence.any_holds(&[setting], &cause.alone);
        let factors: Vec<FactorId> = shape
            .factors()
            .filter(|&factor| shape.level_count(factor) > 2 && weights.of_factor(factor) > 0.0)
            .collect();
        let total: f64 = factors.iter().map(|&factor| weights.of_factor(factor)).sum();
        for factor in factors {
            let seen_count =
                shape.factor_settings(factor).filter(|&setting| is_seen(setting)).count();
            let surprise =
                NEEDS_SOME_LEVELS * weights.of_factor(factor) / total / seen_count.max(1) as f64;
            for setting in shape.factor_settings(factor).filter(|&setting| !is_seen(setting)) {
                goal.wish(&[setting], Reward { due: 0.0, surprise });
            }
        }
    }

    /// Rewards a sample of the pairs that the cause has not failed with. If it needs either of two
    /// further settings, it passes with the pair of their opposites.
    fn doubt_unseen_pairs(
        &mut self,
        cause: &Named,
        weights: &FactorWeights,
        goal: &mut Goal,
    ) -> Result<(), Error> {
        let total = weights.total();
        let mut sample = Sample::new(MOST_WISHES);
        self.evidence.walk((&[], 0), 2, self.control, |settings, rows| {
            let [first, second] = settings[..] else { return true };
            let first_weight = weights.of_setting(first);
            let second_weight = weights.of_setting(second);
            if first_weight * second_weight > 0.0 && !intersects(rows, &cause.alone) {
                // A pair can be drawn in 2 orders.
                let surprise =
                    NEEDS_ONE_OF_TWO * 2.0 * first_weight * second_weight / (total * total);
                sample.offer(surprise, &mut self.random, || ([first, second], surprise));
            }
            true
        })?;
        for ((pair, surprise), stands_for) in sample.into_items() {
            goal.wish(&pair, Reward { due: 0.0, surprise: surprise * stands_for });
        }
        Ok(())
    }

    /// Rewards the triples that the cause has not failed with, since it may need any of three further
    /// settings. Triples are many, so only those on the factors of other causes are doubted.
    fn doubt_unseen_triples(&self, cause: &Named, weights: &FactorWeights, goal: &mut Goal) {
        let shape = self.model.shape();
        let settings: Vec<Setting> = shape
            .factors()
            .filter(|&factor| weights.of_factor(factor) > 1.0)
            .flat_map(|factor| shape.factor_settings(factor))
            .take(MOST_SHARED_SETTINGS)
            .collect();
        let total: f64 = settings.iter().map(|&setting| weights.of_setting(setting)).sum();
        let on_later_factors = |earlier: Setting| {
            let factor = shape.factor_of(earlier);
            settings.iter().copied().filter(move |&later| shape.factor_of(later) > factor)
        };
        for &first in &settings {
            for second in on_later_factors(first) {
                for third in on_later_factors(second) {
                    let triple = [first, second, third];
                    if self.evidence.any_holds(&triple, &cause.alone) {
                        continue;
                    }
                    // A triple can be drawn in 6 orders.
                    let surprise = NEEDS_ONE_OF_THREE
                        * 6.0
                        * weights.of_setting(first)
                        * weights.of_setting(second)
                        * weights.of_setting(third)
                        / total.powi(3);
                    goal.wish(&triple, Reward { due: 0.0, surprise });
                }
            }
        }
    }

    /// Interactions that no test can tell from the cause at `place`, since the rules and the other
    /// causes tie further settings to it.
    pub fn twins(&mut self, place: usize) -> Result<Vec<Vec<Setting>>, Error> {
        let cause = &self.named[place];
        let rival_bans = self.bans(Some(place));
        let all_bans = [&rival_bans[..], &[cause.ban]].concat();
        let mut twins: Vec<Vec<Setting>> = Vec::new();
        for setting in self.constant_settings(place) {
            let without_setting = [Demand::without(setting)];
            let cause_without_setting = [&having(&cause.settings)[..], &without_setting].concat();
            if self.finder.allows(&cause_without_setting, &rival_bans)? {
                continue;
            }
            // A setting that every test without the other causes has says nothing about this one.
            if !self.finder.allows(&without_setting, &rival_bans)? {
                continue;
            }
            // The cause implies the setting. Leave out each of the cause's settings for as long as what
            // remains still implies the cause.
            let mut twin = [&cause.settings[..], &[setting]].concat();
            for position in (0..cause.settings.len()).rev() {
                let dropped = twin.remove(position);
                if self.finder.allows(&having(&twin), &all_bans)? {
                    twin.insert(position, dropped);
                }
            }
            twin.sort_unstable();
            twins.push(twin);
        }
        twins.sort_by(|left, right| left.len().cmp(&right.len()).then_with(|| left.cmp(right)));
        twins.truncate(MOST_TWINS);
        Ok(twins)
    }
}
