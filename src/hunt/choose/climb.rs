//! Improves a test one factor at a time, until no valid change makes it worth more.

use super::forecast::{Forecast, chance, entropy, join};
use crate::hunt::explain::belief::Share;
use crate::hunt::explain::evidence::Test;
use crate::model::{FactorId, LevelId, Model, Random, Setting, Shape};

const MOST_SWEEPS: usize = 6;

/// What it is worth that a test holds an interaction, if the test ends as it is expected to.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::hunt) struct Reward {
    /// Progress toward a promise, in bits.
    pub due: f64,
    /// The chance that the interaction overturns the expectation.
    pub surprise: f64,
}

impl Reward {
    fn add(&mut self, other: Self, times: f64) {
        self.due += times * other.due;
        self.surprise += times * other.surprise;
    }
}

/// Interactions, and how many of each one's settings a test lacks.
pub(in crate::hunt) struct Tracker {
    /// For each setting, the interactions that have it.
    with: Vec<Vec<u32>>,
    sizes: Vec<u16>,
    lacking: Vec<u16>,
}

impl Tracker {
    pub fn new(shape: &Shape) -> Self {
        Self {
            with: vec![Vec::new(); shape.setting_count()],
            sizes: Vec::new(),
            lacking: Vec::new(),
        }
    }

    pub fn of<'a>(shape: &Shape, interactions: impl Iterator<Item = &'a [Setting]>) -> Self {
        let mut tracker = Self::new(shape);
        interactions.for_each(|settings| tracker.push(settings));
        tracker
    }

    pub fn push(&mut self, settings: &[Setting]) {
        for setting in settings {
            self.with[setting.index()].push(self.sizes.len() as u32);
        }
        self.sizes.push(settings.len() as u16);
    }

    /// Starts on a test, and gives the interactions that it holds.
    pub fn start(
        &mut self,
        shape: &Shape,
        test: &[LevelId],
    ) -> impl Iterator<Item = usize> + use<'_> {
        self.lacking.clone_from(&self.sizes);
        shape.settings_of(test).for_each(|setting| self.put(setting));
        (0..self.sizes.len()).filter(|&place| self.lacking[place] == 0)
    }

    fn put(&mut self, setting: Setting) {
        self.with[setting.index()].iter().for_each(|&place| self.lacking[place as usize] -= 1);
    }

    fn take(&mut self, setting: Setting) {
        self.with[setting.index()].iter().for_each(|&place| self.lacking[place as usize] += 1);
    }

    /// The interactions that the test would hold through this setting, which it has or has not.
    fn through(&self, setting: Setting, is_held: bool) -> impl Iterator<Item = usize> {
        let places = self.with[setting.index()].iter().map(|&place| place as usize);
        places.filter(move |&place| self.lacking[place] == u16::from(!is_held))
    }
}

/// What some tests are for: to pass and clear interactions, or to fail by one cause alone.
pub(in crate::hunt) struct Goal {
    /// The cause that its tests hold. Without one, they should pass.
    pub cause: Option<Vec<Setting>>,
    /// The causes that they must not hold.
    pub avoided: Tracker,
    pub wishes: Tracker,
    pub rewards: Vec<Reward>,
}

impl Goal {
    pub fn new(shape: &Shape, cause: Option<Vec<Setting>>) -> Self {
        Self {
            cause,
            avoided: Tracker::new(shape),
            wishes: Tracker::new(shape),
            rewards: Vec::new(),
        }
    }

    pub fn wish(&mut self, settings: &[Setting], reward: Reward) {
        self.wishes.push(settings);
        self.rewards.push(reward);
    }

    pub fn reward(&mut self, shape: &Shape, test: &[LevelId]) -> Reward {
        let mut sum = Reward::default();
        self.wishes.start(shape, test).for_each(|place| sum.add(self.rewards[place], 1.0));
        sum
    }

    /// The chance that a test ends as the goal expects.
    fn success(&self, failing: &Share) -> f64 {
        if self.cause.is_some() { chance(failing) } else { 1.0 - chance(failing) }
    }

    /// `information` is what the explanations alone expect to learn, given the round so far.
    fn worth(&self, reward: Reward, failing: &Share, information: f64) -> f64 {
        let (expected, calm) = (self.success(failing), (-reward.surprise.max(0.0)).exp());
        let success = expected * calm;
        entropy(success) - calm * (entropy(expected) - information) + success * reward.due
    }

    /// Lowers the rewards that a test of the round will probably earn.
    pub fn discount(&mut self, shape: &Shape, test: &[LevelId], failing: &Share) {
        let is_own = self.cause.as_ref().is_none_or(|cause| shape.covers(test, cause));
        if is_own && self.avoided.start(shape, test).next().is_none() {
            let success = self.success(failing);
            for place in self.wishes.start(shape, test) {
                let reward = self.rewards[place];
                self.rewards[place].add(reward, -success);
            }
        }
    }
}

pub(in crate::hunt) struct Climber<'a> {
    model: &'a Model,
    pub forecast: Forecast,
    /// Follows the forecast's possible causes.
    threats: Tracker,
}

impl<'a> Climber<'a> {
    pub fn new(model: &'a Model, forecast: Forecast) -> Self {
        let threats =
            Tracker::of(model.shape(), forecast.possible.iter().map(|(cause, _)| &cause[..]));
        Self { model, forecast, threats }
    }

    /// Improves a valid test that suits the goal, and gives its worth in bits.
    pub fn climb(&mut self, test: &mut Test, goal: &mut Goal, random: &mut Random) -> f64 {
        let (shape, forecast) = (self.model.shape(), &self.forecast);
        let mut held: Vec<usize> = self.threats.start(shape, test).collect();
        let mut reward = goal.reward(shape, test);
        goal.avoided.start(shape, test).for_each(drop);
        let failing = forecast.failing(shape, test);
        let mut worth = goal.worth(reward, &failing, forecast.information(&failing));
        let mut last = (failing, forecast.information(&failing));

        let pinned =
            |factor| goal.cause.iter().flatten().any(|&own| shape.factor_of(own) == factor);
        let mut factors: Vec<FactorId> = shape.factors().filter(|&own| !pinned(own)).collect();
        for _ in 0..MOST_SWEEPS {
            let before = worth;
            random.shuffle(&mut factors);
            for &factor in &factors {
                let current = shape.setting(factor, test[factor.index()]);
                // What the test holds whatever this factor's level.
                let (mut rest, mut rest_failing) = (reward, Share::default());
                goal.wishes
                    .through(current, true)
                    .for_each(|place| rest.add(goal.rewards[place], -1.0));
                let stays = |place: &usize| !forecast.possible[*place].0.contains(&current);
                for &place in held.iter().filter(|place| stays(place)) {
                    join(&mut rest_failing, &forecast.possible[place].1);
                }
                let mut best = current;
                for setting in shape.settings(factor).map(|own| Setting(own as u16)) {
                    if setting == current || goal.avoided.through(setting, false).next().is_some() {
                        continue;
                    }
                    let (mut own, mut failing) = (rest, rest_failing);
                    goal.wishes
                        .through(setting, false)
                        .for_each(|place| own.add(goal.rewards[place], 1.0));
                    for place in self.threats.through(setting, false) {
                        join(&mut failing, &forecast.possible[place].1);
                    }
                    if failing != last.0 {
                        last = (failing, forecast.information(&failing));
                    }
                    let own_worth = goal.worth(own, &failing, last.1);
                    if own_worth > worth + 1e-9 && is_allowed(self.model, test, setting) {
                        (best, worth, reward) = (setting, own_worth, own);
                    }
                }
                if best != current {
                    held.retain(stays);
                    held.extend(self.threats.through(best, false));
                    for tracker in [&mut self.threats, &mut goal.wishes, &mut goal.avoided] {
                        tracker.take(current);
                        tracker.put(best);
                    }
                    test[factor.index()] = shape.level_of(best);
                }
            }
            #[expect(
                clippy::float_cmp,
                reason = "a sweep that changes nothing leaves the very same number"
            )]
            if worth == before {
                break;
            }
        }
        worth
    }
}

/// Whether a valid test stays valid with this setting.
fn is_allowed(model: &Model, test: &[LevelId], setting: Setting) -> bool {
    let (shape, rules, mut values) = (model.shape(), model.rules(), Vec::new());
    let (factor, level) = (shape.factor_of(setting), shape.level_of(setting));
    let level_of = |own: FactorId| if own == factor { level } else { test[own.index()] };
    rules.naming(factor).iter().all(|&rule| rules.all()[rule].holds(level_of, &mut values))
}
