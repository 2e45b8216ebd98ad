//! What a named cause still lacks to be confirmed.
//!
//! A named cause is minimal, so for each of its settings a test with all the others has passed.
//! What remains is to show that it needs no further setting. The promise asks for two failures by
//! it alone, and that every other factor differs among those failures if it can. A cause may also
//! need one of several settings, so whatever its failures have not shown yet is worth a test too.

use super::choose::case::{Case, having};
use super::choose::climb::{Goal, Reward};
use super::explain::evidence::Test;
use super::explain::sample::Sample;
use super::tuning::{
    CHANCE_ODDS, CONFIRMING_WORTH, MOST_WISHES, NEEDS_ONE_OF, NEEDS_SOME_LEVELS, SHARED_FACTOR,
};
use crate::bits::{count, intersects, is_superset, members};
use crate::error::Error;
use crate::model::{FactorId, Setting};
use crate::solve::Demand;

/// The factors of other causes among which triples of settings are doubted.
const MOST_SHARED_SETTINGS: usize = 32;
const MOST_TWINS: usize = 20;

pub(super) struct Doubts {
    pub goal: Goal,
    /// A test that the promise asks for. `None` if the cause has the evidence to be confirmed.
    pub due: Option<Test>,
    /// The settings that all of its failures share, though a test of it could lack them.
    pub unvaried: Vec<Setting>,
}

/// Two, or once some runs are known to have failed by chance, so many that chance is far less
/// likely than a cause with this rate.
pub(super) fn failures_needed(rate: f64, flakes: usize, passes: usize) -> usize {
    // Only the flakes that were run again are known.
    let flake = (2.0 * flakes as f64 / (flakes + passes) as f64).min(0.7);
    ((rate.max(1e-6) * CHANCE_ODDS).ln() / flake.ln()).ceil().max(2.0) as usize
}

impl Case<'_> {
    /// The settings that all failures by the cause at `place` alone share, beside its own.
    fn constant(&self, place: usize) -> Vec<Setting> {
        let (cause, grid) = (&self.named[place], &self.evidence.grid);
        let first = members(&cause.alone).next().map_or(&[][..], |run| grid.cells_of(run));
        let is_constant = |own: &Setting| {
            !cause.settings.contains(own) && is_superset(grid.rows_with(*own), &cause.alone)
        };
        first.iter().copied().filter(is_constant).collect()
    }

    pub fn doubts(&mut self, place: usize) -> Result<Doubts, Error> {
        let (shape, named, bans) = (self.model.shape(), self.named, self.bans(Some(place)));
        let (cause, constant) = (&named[place], self.constant(place));
        let mut goal = Goal::new(shape, Some(cause.settings.clone()));
        self.rivals(Some(place)).for_each(|other| goal.avoided.push(&other.settings));

        let (mut varied, mut due) = (Vec::new(), None);
        for &setting in &constant {
            let demands = [having(&cause.settings), vec![Demand::without(setting)]].concat();
            if due.as_ref().is_some_and(|test: &Test| !shape.covers(test, &[setting])) {
                varied.push(setting);
            } else if self.finder.allows(&demands, &bans)? {
                varied.push(setting);
                if due.is_none() {
                    let base = self.any_test();
                    due = self.near(&base, &demands, &bans)?;
                }
            }
        }
        for &setting in &varied {
            let reward = Reward { due: CONFIRMING_WORTH / varied.len() as f64, surprise: 0.0 };
            let levels = shape.settings(shape.factor_of(setting)).map(|own| Setting(own as u16));
            levels.filter(|&own| own != setting).for_each(|own| goal.wish(&[own], reward));
        }
        if due.is_none() && count(&cause.alone) < cause.needed {
            let base = self.any_test();
            due = self
                .near(&base, &having(&cause.settings), &bans)?
                .or_else(|| Some(self.test_among(&cause.alone)));
        }
        self.doubt_the_unseen(place, &mut goal)?;
        Ok(Doubts { goal, due, unvaried: varied })
    }

    /// Wishes for the small interactions that no failure by the cause alone holds. With each, the
    /// cause might pass.
    fn doubt_the_unseen(&mut self, place: usize, goal: &mut Goal) -> Result<(), Error> {
        let (shape, evidence, cause) = (self.model.shape(), self.evidence, &self.named[place]);
        // Each factor's share in the chance of being needed too.
        let mut shares = vec![1.0; shape.factor_count()];
        for own in self.named.iter().flat_map(|other| &other.settings) {
            shares[shape.factor_of(*own).index()] = SHARED_FACTOR;
        }
        cause.settings.iter().for_each(|&own| shares[shape.factor_of(own).index()] = 0.0);
        let share_of = |setting: Setting| shares[shape.factor_of(setting).index()];
        let settings_of = |factor: FactorId| shape.settings(factor).map(|own| Setting(own as u16));
        let is_seen = |settings: &[Setting]| evidence.any_holds(settings, &cause.alone);

        let wide = || {
            shape.factors().filter(|&own| shape.level_count(own) > 2 && shares[own.index()] > 0.0)
        };
        let total: f64 = wide().map(|factor| shares[factor.index()]).sum();
        for factor in wide() {
            let seen = settings_of(factor).filter(|&own| is_seen(&[own])).count();
            let surprise = NEEDS_SOME_LEVELS * shares[factor.index()] / total / seen.max(1) as f64;
            for setting in settings_of(factor).filter(|&own| !is_seen(&[own])) {
                goal.wish(&[setting], Reward { due: 0.0, surprise });
            }
        }

        // A test fails by one of two settings if it lacks the interaction of their opposites.
        let part = |own: Setting| share_of(own) / shape.level_count(shape.factor_of(own)) as f64;
        let total: f64 = shares.iter().sum();
        let mut sample = Sample::new(MOST_WISHES);
        evidence.walk((&[], 0), 2, self.control, |settings, rows| {
            if let [a, b] = settings[..]
                && part(a) * part(b) > 0.0
                && !intersects(rows, &cause.alone)
            {
                let surprise = NEEDS_ONE_OF[0] * 2.0 * part(a) * part(b) / (total * total);
                sample.offer(surprise, &mut self.random, || ([a, b], surprise));
            }
            true
        })?;
        for ((settings, surprise), stands_for) in sample.into_items() {
            goal.wish(&settings, Reward { due: 0.0, surprise: surprise * stands_for });
        }

        // Sets of three are many, so only those on the factors of other causes are doubted.
        let shared = shape.factors().filter(|factor| shares[factor.index()] > 1.0);
        let shared: Vec<Setting> =
            shared.flat_map(settings_of).take(MOST_SHARED_SETTINGS).collect();
        let total: f64 = shared.iter().map(|&own| part(own)).sum();
        let after = |last: Setting| {
            shared.iter().copied().filter(move |&own| shape.factor_of(own) > shape.factor_of(last))
        };
        for &a in &shared {
            for (b, c) in after(a).flat_map(|b| after(b).map(move |c| (b, c))) {
                if !is_seen(&[a, b, c]) {
                    let surprise =
                        NEEDS_ONE_OF[1] * 6.0 * part(a) * part(b) * part(c) / total.powi(3);
                    goal.wish(&[a, b, c], Reward { due: 0.0, surprise });
                }
            }
        }
        Ok(())
    }

    /// Interactions that no test can tell from the cause at `place`, since the rules and the other
    /// causes tie further settings to it.
    pub fn twins(&mut self, place: usize) -> Result<Vec<Vec<Setting>>, Error> {
        let (own, others) = (&self.named[place].settings, self.bans(Some(place)));
        let all = [&others[..], &[self.named[place].ban]].concat();
        let mut twins: Vec<Vec<Setting>> = Vec::new();
        for setting in self.constant(place) {
            let lacking = [Demand::without(setting)];
            // A setting that every test without the other causes has says nothing about this one.
            if self.finder.allows(&[&having(own)[..], &lacking].concat(), &others)?
                || !self.finder.allows(&lacking, &others)?
            {
                continue;
            }
            let mut twin = [&own[..], &[setting]].concat();
            for kept in (0..own.len()).rev() {
                let dropped = twin.remove(kept);
                if self.finder.allows(&having(&twin), &all)? {
                    twin.insert(kept, dropped);
                }
            }
            twin.sort_unstable();
            twins.push(twin);
        }
        twins.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        twins.truncate(MOST_TWINS);
        Ok(twins)
    }
}
