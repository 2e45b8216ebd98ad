//! From outcomes to a diagnosis.
//!
//! Two distinguishable fault sets differ in λ rows, so with u outcomes missing and w wrong, only the
//! true one is within w of the outcomes as long as u + 2w < λ. Every fault set within that w is
//! listed, so the verdict is true of any suite, whatever it promises.

use std::sync::Arc;

use super::cause::Cause;
use super::causes::evidence::{Evidence, both};
use super::causes::{Finding, FoundCause, Hunt, Mark, Runs};
use super::diagnosis::{Conclusion, Diagnosis, Explanation, NextTest, SkippedTest, Tolerance};
use super::fits::{Fits, fits};
use super::outcomes::{RowOutcome, Run};
use super::summary::{skips_in_words, summary, uncounted_in_words};
use crate::bits::{count, members};
use crate::control::Control;
use crate::error::{Error, InputError};
use crate::model::limits::SEPARATION;
use crate::model::{Clean, Guarantee, Kind, Rows, Setting, Spec, Suite, continued_ids};
use crate::near::separation;
use crate::rows::FaultSet;
use crate::solve::Oracle;
use crate::words::listed;

/// The new tests that one answer proposes.
const MOST_TESTS: usize = 10;
/// The failures outside the suite that it lists.
const MOST_UNCOUNTED: usize = 100;

pub(crate) fn locate(spec: &Spec, mut run: Run, control: &Control) -> Result<Diagnosis, Error> {
    let (model, shape) = (&spec.model, spec.model.shape());
    let guarantee = Guarantee { kind: Kind::Locating, is_exhaustive: false, ..spec.guarantee };
    let (rows, mut warnings) = (model.narrow(&run.tests.rows), spec.warnings.clone());
    let (mut valid, mut invalid) = (Rows::new(rows.width()), Vec::new());
    let mut missing = 0;
    for (index, row) in rows.iter().enumerate() {
        control.check()?;
        if model.rules().broken_by(row).is_some() {
            if run.outcomes[index] == RowOutcome::Failed {
                run.uncounted.push(format!(
                    "{} failed, and breaks the constraints",
                    run.tests.test_id(index)
                ));
            }
            run.outcomes[index] = RowOutcome::Unknown;
            invalid.push(run.tests.test_id(index));
        } else if index < run.own_rows {
            valid.push(row.iter().copied());
            missing += usize::from(!run.outcomes[index].is_known());
        }
    }
    if !invalid.is_empty() {
        warnings.push(format!(
            "these tests break the constraints, so their outcomes were left out: {}",
            listed(invalid)
        ));
    }
    let id = |row: usize| run.tests.test_id(row);
    let skipped = run.outcomes.iter().enumerate().filter_map(|(row, outcome)| match outcome {
        RowOutcome::Skipped(reason) => {
            Some(SkippedTest { test_id: id(row), reason: reason.clone() })
        }
        _ => None,
    });
    let skipped: Vec<SkippedTest> = skipped.collect();
    if !run.outcomes.iter().any(RowOutcome::is_known) {
        let more = uncounted_in_words(&run.uncounted).into_iter().chain(skips_in_words(&skipped));
        let message = more.fold(
            "no test has an outcome: all were skipped or are missing.".to_owned(),
            |all, more| all + " " + &more,
        );
        return Err(InputError::invalid("outcomes", message.trim_end_matches('.')).into());
    }

    let oracle = Arc::new(Oracle::new(model, guarantee.strength, &valid, control)?);
    let asked = guarantee.separation;
    let most = if run.separation_given { asked } else { SEPARATION.most as usize };
    let clean = Clean::of(model, guarantee);
    let known = match run.verified {
        true => Some(asked),
        false => {
            let whole = separation(
                shape,
                &oracle,
                &valid,
                Guarantee { separation: most, ..guarantee },
                control,
            )?;
            clean_separation(clean.as_ref(), &valid, whole, control)?
        }
    };
    let least = known.unwrap_or(if run.separation_given { asked } else { 1 });
    if run.separation_given && least < asked {
        warnings.push(format!("the suite's separation is {least}, not {asked}"));
    }
    let tolerance = Tolerance {
        separation: least as u32,
        verified: known.is_some(),
        missing_outcomes: least.saturating_sub(1) as u32,
        wrong_outcomes: (least.saturating_sub(1 + missing) / 2) as u32,
    };

    let marks: Vec<Mark> = run.outcomes.iter().map(RowOutcome::mark).collect();
    let evidence = Evidence::new(shape, &rows, &marks).with_invalid(model);
    // In a suite that holds every interaction, passes alone leave nothing to hunt.
    let is_clear = count(&evidence.failed) == 0 && known.is_some_and(|least| missing < least);
    let runs = Runs { tests: rows, messages: vec![0; marks.len()], marks };
    let hunt = Hunt::new(spec, oracle.census.clone(), Rows::new(runs.tests.width()), control)?;
    let mut finding =
        if is_clear { Finding::default() } else { hunt.step(&runs, MOST_TESTS, control)? };

    let fits = match count(&evidence.failed) {
        0 => Fits { classes: Vec::new(), cut_short: false },
        _ => fits(
            &evidence,
            &oracle,
            guarantee,
            (tolerance.wrong_outcomes as usize, clean.as_ref()),
            control,
        )?,
    };
    if matches!(&fits.classes[..], [only] if only.sets[0].is_empty()) {
        repeat_first(&mut finding, &runs.tests, &evidence.failed);
    }
    let case = Case { spec, run: &run, rows: &runs.tests, evidence: &evidence, finding: &finding };
    let (verdict, classes) = (case.verdict(&fits), case.classes(&fits));
    let (next_suite, next_tests) = case.next_tests(verdict, &classes);
    let rows_that = |wanted: &dyn Fn(usize, &RowOutcome) -> bool| -> Vec<String> {
        run.outcomes
            .iter()
            .enumerate()
            .filter(|&(row, own)| wanted(row, own))
            .map(|(row, _)| id(row))
            .collect()
    };
    let causes = |found: &[FoundCause], is_skip: bool| {
        found.iter().map(|own| Cause::new(own, model, is_skip, id)).collect()
    };
    let mut diagnosis = Diagnosis {
        verdict,
        summary: String::new(),
        causes: causes(&finding.causes, false),
        finished: finding.next.is_empty() && run.uncounted.is_empty(),
        explanations: classes.iter().map(|class| case.explanation(class)).collect(),
        truncated: fits.cut_short,
        next_tests,
        tolerance,
        failed: rows_that(&|_, own| *own == RowOutcome::Failed),
        flaky: rows_that(&|row, own| {
            *own == RowOutcome::Flaky || finding.flaky.binary_search(&row).is_ok()
        }),
        unexplained: finding.unexplained.iter().copied().map(id).collect(),
        unknown: rows_that(&|_, own| !own.is_known()),
        skipped,
        skips: causes(&finding.skips, true),
        uncounted: run.uncounted.iter().take(MOST_UNCOUNTED).cloned().collect(),
        passed_count: count(&evidence.passed) as u64,
        strength: guarantee.strength as u32,
        faults: guarantee.faults as u32,
        warnings,
        next_suite,
    };
    diagnosis.summary = summary(&diagnosis, &run, missing);
    Ok(diagnosis)
}

/// Failures that are too few for any fault of the assumed size may be flakes, so each that has had only one
/// run opens the next tests.
fn repeat_first(finding: &mut Finding, tests: &Rows, failed: &[u64]) {
    let once = |test: &&[_]| tests.iter().filter(|own| own == test).count() == 1;
    for (place, test) in members(failed).map(|row| tests.row(row)).filter(once).enumerate() {
        finding.next.retain(|own| own != test);
        finding.next.insert(place.min(finding.next.len()), test.to_vec());
    }
    finding.next.truncate(MOST_TESTS);
}

/// The lower of the `whole` suite's separation and that of its rows without an invalid value.
fn clean_separation(
    clean: Option<&Clean>,
    rows: &Rows,
    whole: Option<usize>,
    control: &Control,
) -> Result<Option<usize>, Error> {
    let (Some(clean), Some(most @ 1..)) = (clean, whole) else { return Ok(whole) };
    let (rows, guarantee) = (clean.rows(rows), Guarantee { separation: most, ..clean.guarantee });
    if rows.width() == 0 {
        return Ok(Some(most.min(rows.len())));
    }
    let oracle = Arc::new(Oracle::new(&clean.model, guarantee.strength, &rows, control)?);
    separation(clean.model.shape(), &oracle, &rows, guarantee, control)
}

/// The simplest of some fault sets that no test tells apart, and the number of them all.
type Class = (Vec<Vec<Vec<Setting>>>, usize);

struct Case<'a> {
    spec: &'a Spec,
    run: &'a Run,
    rows: &'a Rows,
    evidence: &'a Evidence,
    finding: &'a Finding,
}

impl Case<'_> {
    fn verdict(&self, Fits { classes, cut_short }: &Fits) -> Conclusion {
        match &classes[..] {
            _ if count(&self.evidence.failed) == 0 && self.run.uncounted.is_empty() => {
                Conclusion::NoFailures
            }
            _ if classes.is_empty() || count(&self.evidence.passed) == 0 => Conclusion::Unexplained,
            [only] if only.sets[0].is_empty() => Conclusion::Unexplained,
            [_] if !cut_short => Conclusion::Located,
            _ => Conclusion::Ambiguous,
        }
    }

    /// Those that fit. If no fault does, then the hunt's causes: all of them, and as many as were
    /// assumed.
    fn classes(&self, fits: &Fits) -> Vec<Class> {
        let plain = |set: &FaultSet| set.iter().map(|fault| fault.to_vec()).collect();
        let fitting =
            fits.classes.iter().map(|own| (own.sets.iter().map(plain).collect(), own.size));
        let mut classes: Vec<Class> = fitting.collect();
        if count(&self.evidence.failed) > 0 && classes.iter().all(|(sets, _)| sets[0].is_empty()) {
            let causes = &self.finding.causes;
            for size in [causes.len(), causes.len().min(self.spec.guarantee.faults)] {
                let mut set: Vec<_> =
                    causes[..size].iter().map(|own| own.settings.clone()).collect();
                set.sort_unstable();
                if classes.iter().all(|(sets, _)| sets[0] != set) {
                    classes.push((vec![set], 1));
                }
            }
        }
        classes
    }

    fn explanation(&self, (sets, size): &Class) -> Explanation {
        let name =
            |set: &Vec<Vec<Setting>>| set.iter().map(|fault| self.spec.model.name(fault)).collect();
        Explanation {
            faults: name(&sets[0]),
            mismatches: members(&self.evidence.mismatches(&sets[0]))
                .map(|row| self.run.tests.test_id(row))
                .collect(),
            indistinguishable: sets[1..].iter().map(name).collect(),
            indistinguishable_count: *size as u64 - 1,
        }
    }

    /// The hunt's tests under new ids. It takes every pass for true, so a pass that the verdict takes
    /// for wrong follows under its own id, to be run again.
    fn next_tests(&self, verdict: Conclusion, classes: &[Class]) -> (Suite, Vec<NextTest>) {
        let (model, known) = (&self.spec.model, self.run.tests.test_ids().collect::<Vec<_>>());
        let given: Vec<Option<&str>> = known.iter().map(|id| Some(id.as_str())).collect();
        let mut ids =
            continued_ids(&given, known.len() + self.finding.next.len()).split_off(known.len());
        let mut rows = Rows::new(self.rows.width());
        self.finding.next.iter().for_each(|test| rows.push(test.iter().copied()));
        if verdict == Conclusion::Located && rows.len() > 0 {
            for row in
                members(&both(&self.evidence.mismatches(&classes[0].0[0]), &self.evidence.passed))
            {
                rows.push(self.rows.row(row).iter().copied());
                ids.push(known[row].clone());
            }
        }

        let suite = Suite { ids: Some(ids), ..Suite::new(model.clone(), model.widen(&rows)) };
        let next_test = |(row, test): (usize, &[_])| {
            let failing =
                (0..).zip(classes).filter(|(_, (sets, _))| model.shape().fails(test, &sets[0]));
            NextTest {
                test_id: suite.test_id(row),
                values: suite.values(row),
                fails_under: failing.map(|(place, _)| place).collect(),
            }
        };
        let tests = rows.iter().enumerate().map(next_test).collect();
        (suite, tests)
    }
}
