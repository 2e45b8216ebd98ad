//! Chooses the tests of the next round, each the one that is worth most given those before it.
//!
//! A test's worth is counted in bits: how far the likely explanations disagree on it, its chance of
//! showing something that none of them expects, and its progress toward the promises.

use super::case::{Case, having};
use super::clear::Uncleared;
use super::climb::Climber;
use super::forecast::{Forecast, chance};
use crate::error::Error;
use crate::hunt::confirm::Doubts;
use crate::hunt::explain::evidence::Test;
use crate::hunt::tuning::{
    CLEARING_STARTS, CLEARING_WORTH, CONFIRMING_STARTS, LEAST_WORTH, LEAST_WORTH_IN_ROUND,
    LONG_CLEARING, RERUN_CHANCE,
};

/// Climbs that measure how much one test can clear.
const GAUGING_STARTS: usize = 3;

/// What there is to do.
pub(in crate::hunt) struct Agenda<'a> {
    pub uncleared: Uncleared<'a>,
    /// One for each named cause.
    pub doubts: Vec<Doubts>,
    /// Tests that went wrong and may be run again, each with whether no named cause explains that.
    pub repeatable: Vec<(Test, bool)>,
    pub was_run: &'a dyn Fn(&Test) -> bool,
}

pub(in crate::hunt) struct Round {
    pub tests: Vec<Test>,
    /// For each named cause, whether it needs no further test.
    pub settled: Vec<bool>,
}

type Offer = Option<(f64, Test)>;

fn better(a: Offer, b: Offer) -> Offer {
    if b.as_ref().map(|own| own.0) > a.as_ref().map(|own| own.0) { b } else { a }
}

impl Case<'_> {
    /// Up to `size` tests, and none only if the hunt is finished.
    pub fn round(
        &mut self,
        mut agenda: Agenda,
        forecast: Forecast,
        size: usize,
    ) -> Result<Round, Error> {
        let shape = self.model.shape();
        self.gauge(&mut agenda.uncleared)?;
        let mut climber = Climber::new(self.model, forecast);
        let mut round = Round { tests: Vec::new(), settled: Vec::new() };
        // A cause's offer can only get worse as the round grows, so a poor one is not asked again.
        let mut bounds = vec![f64::MAX; agenda.doubts.len()];
        let is_long = agenda.uncleared.least_tests >= LONG_CLEARING;
        while round.tests.len() < size {
            let is_new = |test: &Test| !(agenda.was_run)(test) && !round.tests.contains(test);
            let mut best = self.clearing_offer(&mut agenda.uncleared, &mut climber, &is_new)?;
            for (test, is_unexplained) in
                agenda.repeatable.iter().filter(|(own, _)| !round.tests.contains(own))
            {
                let failing = climber.forecast.failing(shape, test);
                let flaky = 1.0 - chance(&failing);
                if *is_unexplained || flaky >= RERUN_CHANCE {
                    best = better(
                        best,
                        Some((climber.forecast.information(&failing) + flaky, test.clone())),
                    );
                }
            }
            for (place, doubts) in agenda.doubts.iter_mut().enumerate() {
                let is_urgent = is_long && self.named[place].is_firm;
                if best.as_ref().is_none_or(|(worth, _)| *worth < bounds[place]) {
                    let offer = self.confirming_offer(place, doubts, &mut climber, &is_new)?;
                    bounds[place] = offer.as_ref().map_or(0.0, |(worth, _)| *worth);
                    let is_open = bounds[place] >= LEAST_WORTH || doubts.due.is_some();
                    let urgency = if is_urgent && is_open { 2.0 * CLEARING_WORTH } else { 0.0 };
                    best = better(best, offer.map(|(worth, test)| (worth + urgency, test)));
                }
            }
            if round.tests.is_empty() {
                let doubts = agenda.doubts.iter().zip(&bounds);
                round.settled =
                    doubts.map(|(own, &worth)| own.due.is_none() && worth < LEAST_WORTH).collect();
            }

            let least = if round.tests.is_empty() { LEAST_WORTH } else { LEAST_WORTH_IN_ROUND };
            let test = match best.filter(|(worth, _)| *worth >= least) {
                Some((_, test)) => Some(test),
                None => self.due_test(&mut agenda, &round.tests)?,
            };
            let Some(test) = test else { break };
            let failing = climber.forecast.failing(shape, &test);
            climber.forecast.part(&failing);
            agenda.uncleared.goal.discount(shape, &test, &failing);
            agenda.doubts.iter_mut().for_each(|own| own.goal.discount(shape, &test, &failing));
            round.tests.push(test);
        }
        Ok(round)
    }

    /// Scales the rewards for owed interactions, so that the best test earns `CLEARING_WORTH`.
    fn gauge(&mut self, uncleared: &mut Uncleared) -> Result<(), Error> {
        let (shape, goal) = (self.model.shape(), &mut uncleared.goal);
        let (mut climber, mut most) = (Climber::new(self.model, Forecast::new(Vec::new())), 1.0f64);
        for _ in 0..GAUGING_STARTS * usize::from(!uncleared.owed.is_empty()) {
            let base = self.any_test();
            if let Some(mut test) = self.clearing_test(&uncleared.owed, &base)? {
                climber.climb(&mut test, goal, &mut self.random);
                most = most.max(goal.reward(shape, &test).due);
            }
        }
        goal.rewards.iter_mut().for_each(|reward| reward.due *= CLEARING_WORTH / most);
        Ok(())
    }

    fn clearing_offer(
        &mut self,
        uncleared: &mut Uncleared,
        climber: &mut Climber,
        is_new: &dyn Fn(&Test) -> bool,
    ) -> Result<Offer, Error> {
        let (evidence, mut best) = (self.evidence, None);
        for start in 0..CLEARING_STARTS {
            let test = match start % 4 {
                // Halfway between a failure and a pass, explanations tend to disagree.
                0 => {
                    let [mut mixed, other] =
                        [&evidence.failed, &evidence.passed].map(|runs| self.test_among(runs));
                    let taken = mixed.iter_mut().zip(other).filter(|_| self.random.percent(50));
                    taken.for_each(|(own, other)| *own = other);
                    self.near(&mixed, &[], &[])?
                }
                1 => {
                    let base = self.test_among(&evidence.passed);
                    self.clearing_test(&uncleared.owed, &base)?
                }
                _ => {
                    let base = self.any_test();
                    self.clearing_test(&uncleared.owed, &base)?
                }
            };
            let Some(mut test) = test else { continue };
            let worth = climber.climb(&mut test, &mut uncleared.goal, &mut self.random);
            best = better(best, is_new(&test).then_some((worth, test)));
        }
        Ok(best)
    }

    fn confirming_offer(
        &mut self,
        place: usize,
        doubts: &mut Doubts,
        climber: &mut Climber,
        is_new: &dyn Fn(&Test) -> bool,
    ) -> Result<Offer, Error> {
        let (demands, bans, mut best) =
            (having(&self.named[place].settings), self.bans(Some(place)), None);
        for start in 0..CONFIRMING_STARTS {
            let base = match start {
                0 => self.test_among(&self.evidence.passed),
                _ => self.any_test_without(&doubts.unvaried),
            };
            let Some(mut test) = self.near(&base, &demands, &bans)? else { break };
            let worth = climber.climb(&mut test, &mut doubts.goal, &mut self.random);
            best = better(best, is_new(&test).then_some((worth, test)));
        }
        Ok(best)
    }

    /// A test that a promise asks for, however little it is expected to teach.
    fn due_test(&mut self, agenda: &mut Agenda, round: &[Test]) -> Result<Option<Test>, Error> {
        let shape = self.model.shape();
        let unexplained = agenda.repeatable.iter().filter(|(_, is_unexplained)| *is_unexplained);
        if let Some((test, _)) = unexplained.into_iter().find(|(test, _)| !round.contains(test)) {
            return Ok(Some(test.clone()));
        }
        for (cause, doubts) in self.named.iter().zip(&agenda.doubts) {
            if doubts.due.is_some() && !round.iter().any(|test| shape.covers(test, &cause.settings))
            {
                return Ok(doubts.due.clone());
            }
        }
        if round.is_empty() && agenda.uncleared.owed.is_empty() && !agenda.uncleared.is_whole {
            self.list_owed(&mut agenda.uncleared)?;
        }
        let owed = &mut agenda.uncleared.owed;
        owed.retain(|settings| !round.iter().any(|test| shape.covers(test, settings)));
        let base = self.any_test();
        if owed.is_empty() { Ok(None) } else { self.clearing_test(owed, &base) }
    }
}
