//! The engine of a hunt: its model and its opening, and how runs with an invalid value count.
//!
//! A program that rejects one input tests nothing else, so such a run says nothing about the other
//! settings. The clean runs are therefore explained first, alone. The causes that they show are then
//! ruled out, and the rest is explained on the whole model.

use super::finding::{Finding, Observations};
use super::run::TestOutcome;
use super::step::Step;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Clean, LevelId, Model, Rows, Setting, Spec};
use crate::solve::Census;

/// All that a hunt depends on, beside its runs.
pub(crate) struct Engine {
    pub model: Model,
    /// Interactions of this many factors are owed a pass.
    pub strength: usize,
    /// The time that one step may take.
    pub timeout_s: u64,
    seed: u64,
    census: Census,
    /// Valid tests to run in order for as long as all pass, best a covering suite.
    pub opening: Rows,
    /// The first so many of them, which `include` gave, are run whatever happens.
    required: usize,
    /// If the model has invalid levels: the same without them, its census, and its opening.
    clean: Option<(Clean, Census, Rows)>,
}

impl Engine {
    /// `census` is that of the request's model and strength.
    pub fn new(
        spec: &Spec,
        census: Census,
        opening: Rows,
        control: &Control,
    ) -> Result<Self, Error> {
        let Spec { model, guarantee, seed, kept, .. } = spec;
        let clean = Clean::of(model, *guarantee).map(|clean| {
            let opening = clean.rows(&opening);
            let census = Census::new(&clean.model, clean.guarantee.strength, &opening, control);
            census.map(|census| (clean, census, opening))
        });
        Ok(Self {
            model: model.clone(),
            strength: guarantee.strength,
            timeout_s: spec.timeout_s,
            seed: *seed,
            census,
            required: if guarantee.is_exhaustive { opening.len() } else { kept.len() },
            opening,
            clean: clean.transpose()?,
        })
    }

    /// Explains the runs, and chooses up to `size` tests. The same arguments give the same finding.
    pub(super) fn step(
        &self,
        runs: &Observations,
        size: usize,
        control: &Control,
    ) -> Result<Finding, Error> {
        let Self { ref model, strength, seed, ref census, ref opening, required, .. } = *self;
        let whole = Step { model, strength, seed, census, opening, required };
        let Some((clean, census, clean_opening)) = &self.clean else {
            return whole.take(runs, size, control);
        };
        let is_due = |test: &&[LevelId]| !runs.judged().any(|(own, _)| own == *test);
        let all_passed = runs.judged().all(|(_, mark)| mark == TestOutcome::Pass);
        let due =
            opening.iter().take(if all_passed { usize::MAX } else { required }).filter(is_due);
        if all_passed && due.clone().next().is_some() {
            return whole.take(runs, size, control);
        }

        let (mut own, mut places) = (Observations::new(clean_opening.width()), Vec::new());
        for (place, test) in runs.tests.iter().enumerate() {
            if let Some(test) = clean.test(test) {
                own.push(&test, runs.outcomes[place], runs.messages[place]);
                places.push(place);
            }
        }
        let (model, strength) = (&clean.model, clean.guarantee.strength);
        let step = Step { model, strength, census, opening: clean_opening, required: 0, ..whole };
        let first = widened(step.take(&own, size, control)?, clean, &places);

        let settled = self.settled(&first, runs, &places);
        let mut rest = runs.clone();
        for (mark, test) in rest.outcomes.iter_mut().zip(runs.tests.iter()) {
            *mark =
                if self.model.shape().fails(test, &settled) { TestOutcome::Unknown } else { *mark };
        }
        let (model, opening) = (&self.model.without(&settled), &Rows::new(opening.width()));
        let second = Step { model, opening, required: 0, ..whole }.take(&rest, size, control)?;
        let mut finding = self.joined(first, second, runs);
        let chosen = std::mem::take(&mut finding.next).into_iter();
        for test in due.map(<[_]>::to_vec).chain(chosen) {
            if finding.next.len() < size && !finding.next.contains(&test) {
                finding.next.push(test);
            }
        }
        Ok(finding)
    }

    /// What the clean runs have to account for: their causes, and each other test that went wrong.
    fn settled(&self, first: &Finding, runs: &Observations, places: &[usize]) -> Vec<Vec<Setting>> {
        let shape = self.model.shape();
        let mut settled: Vec<_> =
            first.causes.iter().chain(&first.skips).map(|own| own.settings.clone()).collect();
        for &place in places
            .iter()
            .filter(|&&own| matches!(runs.outcomes[own], TestOutcome::Fail | TestOutcome::Skip))
        {
            let test = runs.tests.row(place);
            if !shape.fails(test, &settled)
                && runs.judged().all(|own| own != (test, TestOutcome::Pass))
            {
                settled.push(shape.settings_of(test).collect());
            }
        }
        settled
    }

    fn joined(&self, mut first: Finding, second: Finding, runs: &Observations) -> Finding {
        let has = |settings: &[Setting], run: usize| {
            self.model.shape().covers(runs.tests.row(run), settings)
        };
        let is_invalid = |run: &usize| self.model.invalid_factor(runs.tests.row(*run)).is_some();
        let unclean: Vec<usize> = (0..runs.outcomes.len()).filter(is_invalid).collect();
        let marked = |mark: TestOutcome| {
            unclean.iter().copied().filter(move |&run| runs.outcomes[run] == mark)
        };
        let has_passed =
            |run: &usize| runs.judged().any(|own| own == (runs.tests.row(*run), TestOutcome::Pass));
        for cause in &mut first.causes {
            cause.runs.extend(
                marked(TestOutcome::Fail)
                    .filter(|run| has(&cause.settings, *run) && !has_passed(run)),
            );
            cause.runs.sort_unstable();
            cause.rejected =
                marked(TestOutcome::Pass).filter(|&run| has(&cause.settings, run)).count();
        }
        first.flaky.extend(marked(TestOutcome::Fail).filter(has_passed));
        // A skip hides what would have failed, but a failure that did show needs its explanation.
        let is_explained = |run: &usize| first.causes.iter().any(|own| has(&own.settings, *run));
        let is_skip = |run: &usize| first.skips.iter().any(|own| has(&own.settings, *run));
        let lost = marked(TestOutcome::Fail)
            .filter(|run| is_skip(run) && !is_explained(run) && !has_passed(run));
        let lost: Vec<usize> = lost.collect();
        for (list, more) in [
            (&mut first.flaky, second.flaky),
            (&mut first.unexplained, [second.unexplained, lost].concat()),
        ] {
            list.extend(more);
            list.sort_unstable();
            list.dedup();
        }
        first.causes.extend(second.causes);
        first.skips.extend(second.skips);
        first.next.extend(second.next);
        first
    }
}

/// A finding on the clean runs, which stand at `places` among all, in the terms of the whole model.
fn widened(finding: Finding, clean: &Clean, places: &[usize]) -> Finding {
    let mut finding = finding.renumbered(places);
    for cause in finding.causes.iter_mut().chain(&mut finding.skips) {
        cause.settings = clean.whole_settings(&cause.settings);
        cause.twins = cause.twins.iter().map(|twin| clean.whole_settings(twin)).collect();
    }
    finding.next = finding.next.iter().map(|test| clean.whole_test(test)).collect();
    finding
}
