//! The interactions that no pass holds yet.
//!
//! Those of full strength are *owed* a pass, unless no valid test has them without a named cause:
//! that is the promise that no fault hides behind another. Once there is a cause, others are likely
//! too, so larger interactions are also worth a test, each by its chance of being one.

use arrayvec::ArrayVec;
use rustc_hash::FxHashMap;

use super::case::{Case, having};
use super::climb::{Goal, Reward};
use crate::bits::{has, intersects, members};
use crate::error::Error;
use crate::hunt::explain::evidence::Test;
use crate::hunt::explain::sample::Sample;
use crate::hunt::tuning::{HIDDEN_VISITS, MOST_OWED, MOST_WISHES, OWED_VISITS, RECENT_RUNS};
use crate::model::limits::STRENGTH;
use crate::model::{FactorId, Setting, is_within};
use crate::rows::Settings;
use crate::solve::{Census, Demand};

/// Owed interactions that are looked at one by one, to start tests from.
const MOST_TRIED: usize = 64;

/// The factors of an interaction.
type Block = ArrayVec<FactorId, { STRENGTH.most as usize }>;

pub(in crate::hunt) struct Uncleared<'a> {
    pub goal: Goal,
    /// Some interactions that are owed a pass.
    pub owed: Vec<Settings>,
    /// Whether all were looked at, so that none is owed if none is listed.
    pub is_whole: bool,
    /// At least so many more tests must pass.
    pub least_tests: f64,
    strength: usize,
    census: &'a Census,
    /// For each setting, whether a test without a named cause can have it. Most interactions that
    /// cannot pass have a setting that cannot.
    is_open: Vec<bool>,
}

impl Case<'_> {
    pub fn uncleared<'a>(
        &mut self,
        strength: usize,
        census: &'a Census,
    ) -> Result<Uncleared<'a>, Error> {
        let (shape, evidence, bans) = (self.model.shape(), self.evidence, self.bans(None));
        let is_open = (0..shape.setting_count() as u16).map(Setting).map(|setting| {
            Ok(evidence.any_holds(&[setting], &evidence.passed)
                || self.finder.allows(&[Demand::with(setting)], &bans)?)
        });
        let (is_open, goal) = (is_open.collect::<Result<_, Error>>()?, Goal::new(shape, None));
        let mut uncleared = Uncleared {
            goal,
            owed: Vec::new(),
            is_whole: true,
            least_tests: 0.0,
            strength,
            census,
            is_open,
        };

        let (mut sample, mut visits) = (Sample::new(MOST_OWED), 0);
        evidence.walk_with_groups((&[], 0), strength, self.control, |settings, rows| {
            if self.may_be_owed(&uncleared, settings, rows) {
                sample.offer(1.0, &mut self.random, || settings.clone());
            }
            visits += 1;
            visits < OWED_VISITS
        })?;
        uncleared.is_whole = sample.is_whole() && visits < OWED_VISITS;
        let mut listed: Vec<Settings> = sample.into_items().map(|(settings, _)| settings).collect();
        self.random.shuffle(&mut listed);
        while uncleared.owed.len() < MOST_TRIED
            && let Some(settings) = listed.pop()
        {
            uncleared
                .owed
                .extend(self.finder.allows(&having(&settings), &bans)?.then_some(settings));
        }
        listed.extend(uncleared.owed.iter().cloned());

        // The factors with the most left to clear decide how many tests are still needed.
        let block =
            |settings: &Settings| settings.iter().map(|&own| shape.factor_of(own)).collect();
        let mut left: FxHashMap<Block, f64> = FxHashMap::default();
        for settings in &listed {
            *left.entry(block(settings)).or_default() += 1.0;
        }
        uncleared.least_tests = left.values().copied().fold(0.0, f64::max);
        for settings in &listed {
            uncleared.goal.wish(settings, Reward { due: left[&block(settings)], surprise: 0.0 });
        }
        self.wish_for_hidden_causes(&mut uncleared)?;
        Ok(uncleared)
    }

    /// False for most interactions that no test has without a named cause, and for no other.
    fn may_pass(&self, uncleared: &Uncleared, settings: &[Setting]) -> bool {
        settings.iter().all(|own| uncleared.is_open[own.index()])
            && !self.named.iter().any(|cause| is_within(&cause.settings, settings))
            && (settings.len() > STRENGTH.most as usize || uncleared.census.is_valid(settings))
    }

    fn may_be_owed(&self, uncleared: &Uncleared, settings: &[Setting], rows: &[u64]) -> bool {
        settings.len() >= uncleared.strength
            && !intersects(rows, &self.evidence.passed)
            && self.may_pass(uncleared, settings)
    }

    /// Looks through all interactions, until it has some that are owed a pass.
    pub fn list_owed(&mut self, uncleared: &mut Uncleared) -> Result<(), Error> {
        let (evidence, bans, mut outcome) = (self.evidence, self.bans(None), Ok(false));
        evidence.walk_with_groups(
            (&[], 0),
            uncleared.strength,
            self.control,
            |settings, rows| {
                if self.may_be_owed(uncleared, settings, rows) {
                    outcome = self.finder.allows(&having(settings), &bans);
                    uncleared.owed.extend((outcome == Ok(true)).then(|| settings.clone()));
                }
                outcome.is_ok() && uncleared.owed.len() < MOST_TRIED
            },
        )?;
        uncleared.is_whole = true;
        outcome.map(drop)
    }

    /// Rewards a test for each interaction in it that no pass has cleared, by the chance that the
    /// interaction is a cause which no run has shown yet.
    fn wish_for_hidden_causes(&mut self, uncleared: &mut Uncleared) -> Result<(), Error> {
        let Self { evidence, prior, named, .. } = *self;
        let causes = || named.iter().filter(|cause| !cause.is_skip);
        if causes().next().is_none() {
            return Ok(());
        }
        let known: Vec<&[Setting]> =
            causes().filter(|cause| cause.is_firm).map(|cause| &cause.settings[..]).collect();
        // While new failures keep coming, more causes are about than the explanations have.
        let judged: Vec<usize> = members(&evidence.free_of(&known, &evidence.judged())).collect();
        let recent = &judged[judged.len().saturating_sub(RECENT_RUNS)..];
        let failures = recent.iter().filter(|&&run| has(&evidence.failed, run)).count();
        let alarm = (failures as f64 / (recent.len() - failures + 1) as f64).max(1.0);

        let (depth, mut random) = (prior.depth(HIDDEN_VISITS, None), self.random.fork());
        let mut sample = Sample::new(MOST_WISHES);
        let mut offer = |settings: &[Setting], rate: f64| {
            sample.offer(rate, &mut random, || (settings.to_vec(), rate));
        };
        evidence.walk((&[], 0), depth, self.control, |settings, rows| {
            if !intersects(rows, &evidence.passed) && self.may_pass(uncleared, settings) {
                let related = known.iter().map(|own| prior.related(settings, own));
                offer(settings, alarm * prior.unrelated(settings) + related.sum::<f64>());
            }
            true
        })?;
        for own in known.iter().filter(|own| own.len() > depth) {
            prior.visit_neighbours(own, |settings| {
                if settings.len() > depth
                    && !evidence.any_holds(settings, &evidence.passed)
                    && self.may_pass(uncleared, settings)
                {
                    offer(settings, prior.related(settings, own));
                }
            });
        }
        for ((settings, rate), stands_for) in sample.into_items() {
            uncleared.goal.wish(&settings, Reward { due: 0.0, surprise: rate * stands_for });
        }
        Ok(())
    }

    /// A test that holds one of the `owed` interactions, and no named cause.
    pub fn clearing_test(&mut self, owed: &[Settings], base: &Test) -> Result<Option<Test>, Error> {
        let wanted = owed.get(self.random.below(owed.len())).map_or(Vec::new(), |own| having(own));
        self.near(base, &wanted, &self.bans(None))
    }
}
