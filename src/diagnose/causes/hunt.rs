//! A hunt: its model and its opening, and how runs with an invalid value count.
//!
//! A program that rejects one input tests nothing else, so such a run says nothing about the other
//! settings. The clean runs are therefore explained first, alone. The causes that they show are then
//! ruled out, and the rest is explained on the whole model.

use super::evidence::Mark;
use super::finding::{Finding, FoundCause, Runs};
use super::step::Step;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Clean, LevelId, Model, Rows, Setting, Spec};
use crate::solve::Census;

/// All that a hunt depends on, beside its runs.
pub(crate) struct Hunt {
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

impl Hunt {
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
    pub fn step(&self, runs: &Runs, size: usize, control: &Control) -> Result<Finding, Error> {
        let Self { ref model, strength, seed, ref census, ref opening, required, .. } = *self;
        let whole = Step { model, strength, seed, census, opening, required };
        let Some((clean, census, clean_opening)) = &self.clean else {
            return whole.take(runs, size, control);
        };
        let is_due = |test: &&[LevelId]| !runs.judged().any(|(own, _)| own == *test);
        let all_passed = runs.judged().all(|(_, mark)| mark == Mark::Passed);
        let due =
            opening.iter().take(if all_passed { usize::MAX } else { required }).filter(is_due);
        if all_passed && due.clone().next().is_some() {
            return whole.take(runs, size, control);
        }

        let (mut own, mut places) = (Runs::new(clean_opening.width()), Vec::new());
        for (place, test) in runs.tests.iter().enumerate() {
            if let Some(test) = clean.test(test) {
                own.push(&test, runs.marks[place], runs.messages[place]);
                places.push(place);
            }
        }
        let (model, strength) = (&clean.model, clean.guarantee.strength);
        let step = Step { model, strength, census, opening: clean_opening, required: 0, ..whole };
        let first = widened(step.take(&own, size, control)?, clean, &places);

        let settled = self.settled(&first, runs, &places);
        let mut rest = runs.clone();
        for (mark, test) in rest.marks.iter_mut().zip(runs.tests.iter()) {
            *mark = if self.model.shape().fails(test, &settled) { Mark::Unknown } else { *mark };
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
    fn settled(&self, first: &Finding, runs: &Runs, places: &[usize]) -> Vec<Vec<Setting>> {
        let shape = self.model.shape();
        let mut settled: Vec<_> =
            first.causes.iter().chain(&first.skips).map(|own| own.settings.clone()).collect();
        for &place in
            places.iter().filter(|&&own| matches!(runs.marks[own], Mark::Failed | Mark::Skipped))
        {
            let test = runs.tests.row(place);
            if !shape.fails(test, &settled) && runs.judged().all(|own| own != (test, Mark::Passed))
            {
                settled.push(shape.settings_of(test).collect());
            }
        }
        settled
    }

    fn joined(&self, mut first: Finding, second: Finding, runs: &Runs) -> Finding {
        let has = |settings: &[Setting], run: usize| {
            self.model.shape().covers(runs.tests.row(run), settings)
        };
        let is_invalid = |run: &usize| self.model.invalid_factor(runs.tests.row(*run)).is_some();
        let unclean: Vec<usize> = (0..runs.marks.len()).filter(is_invalid).collect();
        let marked =
            |mark: Mark| unclean.iter().copied().filter(move |&run| runs.marks[run] == mark);
        let has_passed =
            |run: &usize| runs.judged().any(|own| own == (runs.tests.row(*run), Mark::Passed));
        for cause in &mut first.causes {
            cause.runs.extend(
                marked(Mark::Failed).filter(|run| has(&cause.settings, *run) && !has_passed(run)),
            );
            cause.runs.sort_unstable();
            cause.rejected = marked(Mark::Passed).filter(|&run| has(&cause.settings, run)).count();
        }
        first.flaky.extend(marked(Mark::Failed).filter(has_passed));
        // A skip hides what would have failed, but a failure that did show needs its explanation.
        let is_explained = |run: &usize| first.causes.iter().any(|own| has(&own.settings, *run));
        let is_skip = |run: &usize| first.skips.iter().any(|own| has(&own.settings, *run));
        let lost = marked(Mark::Failed)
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
    let runs = |own: Vec<usize>| own.into_iter().map(|run| places[run]).collect();
    let cause = |own: FoundCause| FoundCause {
        settings: clean.whole_settings(&own.settings),
        runs: runs(own.runs),
        alone: runs(own.alone),
        passes: runs(own.passes),
        twins: own.twins.iter().map(|twin| clean.whole_settings(twin)).collect(),
        ..own
    };
    Finding {
        causes: finding.causes.into_iter().map(cause).collect(),
        skips: finding.skips.into_iter().map(cause).collect(),
        flaky: runs(finding.flaky),
        unexplained: runs(finding.unexplained),
        next: finding.next.iter().map(|test| clean.whole_test(test)).collect(),
    }
}
