//! The engine of a hunt: its model and its opening, and how runs with an invalid value count.
//!
//! A program that rejects one input tests nothing else, so such a run says nothing about the other
//! settings. The clean runs, which have no invalid value, are therefore explained first, alone. The causes
//! that they show are then ruled out, and the rest is explained on the whole model.

use super::finding::{Finding, FoundCause, Observations};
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
    /// Valid tests to run in order for as long as all pass. A covering suite serves best.
    pub opening: Rows,
    /// How many tests at the start of the opening are run whatever happens, as those of `include` are.
    required: usize,
    /// It is there only if the model has invalid levels.
    clean_part: Option<CleanPart>,
}

/// The model without its invalid levels, with the census and the opening in its terms.
struct CleanPart {
    clean: Clean,
    census: Census,
    opening: Rows,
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
        let clean_part = match Clean::of(model, *guarantee) {
            Some(clean) => Some(CleanPart::new(clean, &opening, control)?),
            None => None,
        };
        Ok(Self {
            model: model.clone(),
            strength: guarantee.strength,
            timeout_s: spec.timeout_s,
            seed: *seed,
            census,
            required: if guarantee.is_exhaustive { opening.len() } else { kept.len() },
            opening,
            clean_part,
        })
    }

    /// Explains the runs, and chooses up to `size` tests. The same arguments give the same finding.
    pub(super) fn step(
        &self,
        runs: &Observations,
        size: usize,
        control: &Control,
    ) -> Result<Finding, Error> {
        let Some(clean_part) = &self.clean_part else {
            return self.whole_step().take(runs, size, control);
        };
        let all_passed = runs.judged().all(|(_, outcome)| outcome == TestOutcome::Pass);
        let due_count = if all_passed { self.opening.len() } else { self.required };
        let was_run = |test: &[LevelId]| runs.judged().any(|(run_test, _)| run_test == test);
        let mut due = self.opening.iter().take(due_count).filter(|test| !was_run(test)).peekable();
        if all_passed && due.peek().is_some() {
            return self.whole_step().take(runs, size, control);
        }

        let clean_finding = clean_part.step(runs, self.seed, size, control)?;
        let other_finding = self.step_on_the_rest(&clean_finding, runs, size, control)?;
        let mut finding = self.joined(clean_finding, other_finding, runs);

        // The tests of the opening that are still due come before those that were chosen.
        let chosen = std::mem::take(&mut finding.next);
        for test in due.map(<[_]>::to_vec).chain(chosen) {
            if finding.next.len() < size && !finding.next.contains(&test) {
                finding.next.push(test);
            }
        }
        Ok(finding)
    }

    /// A step on the whole model, which takes its invalid levels for valid ones.
    fn whole_step(&self) -> Step<'_> {
        Step {
            model: &self.model,
            strength: self.strength,
            seed: self.seed,
            census: &self.census,
            opening: &self.opening,
            required: self.required,
        }
    }

    /// Takes a step on the whole model, with all that the clean runs account for ruled out.
    fn step_on_the_rest(
        &self,
        clean_finding: &Finding,
        runs: &Observations,
        size: usize,
        control: &Control,
    ) -> Result<Finding, Error> {
        let ruled_out = self.accounted_for(clean_finding, runs);
        let mut rest = runs.clone();
        for (outcome, test) in rest.outcomes.iter_mut().zip(runs.tests.iter()) {
            if self.model.shape().fails(test, &ruled_out) {
                *outcome = TestOutcome::Unknown;
            }
        }
        let step = Step {
            model: &self.model.without(&ruled_out),
            opening: &Rows::new(self.opening.width()),
            required: 0,
            ..self.whole_step()
        };
        step.take(&rest, size, control)
    }

    /// The interactions that the clean runs account for: their causes, and each other clean test that
    /// went wrong and never passed, as a whole.
    fn accounted_for(&self, clean_finding: &Finding, runs: &Observations) -> Vec<Vec<Setting>> {
        let shape = self.model.shape();
        let causes = clean_finding.causes.iter().chain(&clean_finding.skips);
        let mut interactions: Vec<_> = causes.map(|cause| cause.settings.clone()).collect();
        for (test, outcome) in runs.judged() {
            if matches!(outcome, TestOutcome::Fail | TestOutcome::Skip)
                && self.is_clean(test)
                && !shape.fails(test, &interactions)
                && !has_passed(runs, test)
            {
                interactions.push(shape.settings_of(test).collect());
            }
        }
        interactions
    }

    fn is_clean(&self, test: &[LevelId]) -> bool {
        self.clean_part.as_ref().is_none_or(|part| part.clean.test(test).is_some())
    }

    /// Joins the finding on the clean runs with that on the rest.
    fn joined(&self, mut finding: Finding, other: Finding, runs: &Observations) -> Finding {
        self.add_runs_with_invalid_values(&mut finding, runs);
        finding.flaky.extend(other.flaky);
        finding.unexplained.extend(other.unexplained);
        for list in [&mut finding.flaky, &mut finding.unexplained] {
            list.sort_unstable();
            list.dedup();
        }
        finding.causes.extend(other.causes);
        finding.skips.extend(other.skips);
        finding.next.extend(other.next);
        finding
    }

    /// Adds to a finding on the clean runs what the other runs show. Neither step has seen a run that
    /// has an invalid value and holds one of its causes.
    fn add_runs_with_invalid_values(&self, finding: &mut Finding, runs: &Observations) {
        let shape = self.model.shape();
        for (run, test) in runs.tests.iter().enumerate() {
            if self.model.invalid_factor(test).is_none() {
                continue;
            }
            let is_held = |cause: &FoundCause| shape.covers(test, &cause.settings);
            let held_causes = finding.causes.iter_mut().filter(|cause| is_held(cause));
            match runs.outcomes[run] {
                TestOutcome::Pass => {
                    for cause in held_causes {
                        cause.rejected += 1;
                    }
                }
                TestOutcome::Fail if has_passed(runs, test) => finding.flaky.push(run),
                TestOutcome::Fail => {
                    let mut is_explained = false;
                    for cause in held_causes {
                        cause.runs.push(run);
                        is_explained = true;
                    }
                    // A skip hides what would have failed, but a failure that did show needs its
                    // explanation.
                    if !is_explained && finding.skips.iter().any(is_held) {
                        finding.unexplained.push(run);
                    }
                }
                _ => {}
            }
        }
        for cause in &mut finding.causes {
            cause.runs.sort_unstable();
        }
    }
}

impl CleanPart {
    fn new(clean: Clean, whole_opening: &Rows, control: &Control) -> Result<Self, Error> {
        let opening = clean.rows(whole_opening);
        let census = Census::new(&clean.model, clean.guarantee.strength, &opening, control)?;
        Ok(Self { clean, census, opening })
    }

    /// Takes a step on the clean runs alone. The runs and the finding are in the terms of the whole model.
    fn step(
        &self,
        runs: &Observations,
        seed: u64,
        size: usize,
        control: &Control,
    ) -> Result<Finding, Error> {
        let clean = &self.clean;
        let mut clean_runs = Observations::new(self.opening.width());
        let mut places = Vec::new();
        for (place, test) in runs.tests.iter().enumerate() {
            if let Some(clean_test) = clean.test(test) {
                clean_runs.push(&clean_test, runs.outcomes[place], runs.messages[place]);
                places.push(place);
            }
        }
        let step = Step {
            model: &clean.model,
            strength: clean.guarantee.strength,
            seed,
            census: &self.census,
            opening: &self.opening,
            required: 0,
        };

        let mut finding = step.take(&clean_runs, size, control)?.renumbered(&places);
        for cause in finding.causes.iter_mut().chain(&mut finding.skips) {
            cause.settings = clean.whole_settings(&cause.settings);
            cause.twins = cause.twins.iter().map(|twin| clean.whole_settings(twin)).collect();
        }
        finding.next = finding.next.iter().map(|test| clean.whole_test(test)).collect();
        Ok(finding)
    }
}

fn has_passed(runs: &Observations, test: &[LevelId]) -> bool {
    runs.judged().any(|run| run == (test, TestOutcome::Pass))
}
