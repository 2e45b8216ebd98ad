//! From outcomes to a diagnosis.
//!
//! Two distinguishable fault sets differ in λ rows, so with u outcomes missing and w wrong, only the
//! true one is within w of the outcomes as long as u + 2w < λ. Every fault set within that w is
//! listed, so the verdict is true of any suite, whatever it promises.

use std::sync::Arc;

use super::diagnosis::{Conclusion, Diagnosis, Explanation, NextTest, Tolerance};
use super::evidence::{Evidence, Mark, count, members};
use super::explain::{Fits, fits};
use super::follow_up::{Planner, Test};
use super::partial;
use super::summary::summary;
use crate::control::Control;
use crate::error::{Error, InputError};
use crate::model::limits::SEPARATION;
use crate::model::{Guarantee, Kind, Rows, Spec, Suite, continued_ids};
use crate::near::separation;
use crate::rows::{FaultSet, Settings};
use crate::solve::Oracle;
use crate::words::listed;

/// With at most this many mismatches, the nearest explanation is worth running them again.
const MOST_RERUNS: usize = 5;

/// Tests and their outcomes.
pub(crate) struct Run {
    /// The suite's own rows, and then any that were run besides.
    pub tests: Suite,
    pub own_rows: usize,
    pub marks: Vec<Mark>,
    /// Whether the request gives a separation, and whether the suite is known to have it.
    pub separation_given: bool,
    pub verified: bool,
}

pub(crate) fn locate(spec: &Spec, mut run: Run, control: &Control) -> Result<Diagnosis, Error> {
    let (model, shape) = (&spec.model, spec.model.shape());
    let guarantee = Guarantee { kind: Kind::Locating, ..spec.guarantee };
    let (rows, mut warnings) = (model.narrow(&run.tests.rows), spec.warnings.clone());
    let (mut valid, mut invalid) = (Rows::new(rows.width()), Vec::new());
    let mut missing = 0;
    for (index, row) in rows.iter().enumerate() {
        control.check()?;
        if model.rules().broken_by(row).is_some() {
            run.marks[index] = Mark::Unknown;
            invalid.push(run.tests.test_id(index));
        } else if index < run.own_rows {
            valid.push(row.iter().copied());
            missing += usize::from(run.marks[index] == Mark::Unknown);
        }
    }
    if !invalid.is_empty() {
        warnings.push(format!(
            "these tests break the constraints, so their outcomes were left out: {}",
            listed(invalid)
        ));
    }
    if run.marks.iter().all(|&mark| mark == Mark::Unknown) {
        return Err(InputError::invalid(
            "outcomes",
            "no test has an outcome: all were skipped or are missing",
        )
        .into());
    }

    let oracle = Arc::new(Oracle::new(model, guarantee.strength, &valid, control)?);
    let asked = guarantee.separation;
    let most = if run.separation_given { asked } else { SEPARATION.most as usize };
    let known = match run.verified {
        true => Some(asked),
        false => separation(
            shape,
            &oracle,
            &valid,
            Guarantee { separation: most, ..guarantee },
            control,
        )?,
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

    let evidence = Evidence::new(shape, &rows, &run.marks);
    let case = Case {
        spec,
        run: &run,
        rows: &rows,
        evidence: &evidence,
        oracle: &oracle,
        guarantee,
        control,
    };
    let finding = case.finding(tolerance.wrong_outcomes as usize)?;
    let (next_suite, next_tests) = case.next_tests(&finding);
    let marked = |wanted: Mark| {
        (0..rows.len())
            .filter(|&row| run.marks[row] == wanted)
            .map(|row| run.tests.test_id(row))
            .collect()
    };
    let mut diagnosis = Diagnosis {
        verdict: finding.verdict,
        summary: String::new(),
        explanations: finding
            .classes
            .iter()
            .map(|(sets, size)| case.explanation(sets, *size))
            .collect(),
        truncated: finding.cut_short,
        next_tests,
        tolerance,
        failed: marked(Mark::Failed),
        unknown: marked(Mark::Unknown),
        passed_count: count(&evidence.passed) as u64,
        strength: guarantee.strength as u32,
        faults: guarantee.faults as u32,
        warnings,
        next_suite,
    };
    diagnosis.summary = summary(&diagnosis, missing);
    Ok(diagnosis)
}

struct Finding {
    verdict: Conclusion,
    /// The simplest fault sets of each class, and its size.
    classes: Vec<(Vec<Vec<Settings>>, usize)>,
    cut_short: bool,
    new_tests: Vec<Test>,
}

struct Case<'a> {
    spec: &'a Spec,
    run: &'a Run,
    rows: &'a Rows,
    evidence: &'a Evidence,
    oracle: &'a Arc<Oracle>,
    guarantee: Guarantee,
    control: &'a Control<'a>,
}

impl Case<'_> {
    fn finding(&self, wrong: usize) -> Result<Finding, Error> {
        let Self { spec, rows, evidence, oracle, guarantee, control, .. } = *self;
        if count(&evidence.failed) == 0 {
            return Ok(Finding {
                verdict: Conclusion::NoFailures,
                classes: Vec::new(),
                cut_short: false,
                new_tests: Vec::new(),
            });
        }
        let Fits { classes, cut_short } = fits(evidence, oracle, guarantee, wrong, control)?;
        let simplest: Vec<&FaultSet> = classes.iter().map(|class| &class.sets[0]).collect();
        let mut planner = Planner::new(spec, oracle, (evidence, rows), control);
        let (verdict, new_tests) = match simplest[..] {
            _ if simplest.is_empty() || count(&evidence.passed) == 0 => {
                (Conclusion::Unexplained, Vec::new())
            }
            [none] if none.is_empty() => (Conclusion::Unexplained, Vec::new()),
            [only] if !cut_short => (Conclusion::Located, planner.confirm(only)?),
            [only] => (Conclusion::Ambiguous, planner.confirm(only)?),
            _ => (Conclusion::Ambiguous, planner.settle(&simplest)?),
        };
        // If only the empty set fits, the failures are flaky or else the work of a wider fault.
        let nearest = match simplest.iter().all(|set| set.is_empty()) {
            true => partial::nearest(evidence, guarantee, control)?,
            false => Vec::new(),
        };
        let fitting = classes
            .iter()
            .map(|class| (class.sets.iter().map(|set| set.to_vec()).collect(), class.size));
        let classes = fitting.chain(nearest.into_iter().map(|set| (vec![set], 1))).collect();
        Ok(Finding { verdict, classes, cut_short, new_tests })
    }

    fn explanation(&self, sets: &[Vec<Settings>], size: usize) -> Explanation {
        let name =
            |set: &Vec<Settings>| set.iter().map(|fault| self.spec.model.name(fault)).collect();
        Explanation {
            faults: name(&sets[0]),
            mismatches: members(&self.evidence.mismatches(&sets[0]))
                .map(|row| self.run.tests.test_id(row))
                .collect(),
            indistinguishable: sets[1..].iter().map(name).collect(),
            indistinguishable_count: size as u64 - 1,
        }
    }

    /// The new tests, and then those that disagree with the best explanation, to be run again.
    fn next_tests(&self, finding: &Finding) -> (Suite, Vec<NextTest>) {
        let (model, known) = (&self.spec.model, self.run.tests.test_ids().collect::<Vec<_>>());
        let given: Vec<Option<&str>> = known.iter().map(|id| Some(id.as_str())).collect();
        let mut ids =
            continued_ids(&given, known.len() + finding.new_tests.len()).split_off(known.len());
        let mut rows = Rows::new(self.rows.width());
        finding.new_tests.iter().for_each(|test| rows.push(test.iter().copied()));
        let doubted = match finding.classes.first() {
            Some((sets, _)) => self.evidence.mismatches(&sets[0]),
            None => self.evidence.failed.clone(),
        };
        for row in members(&doubted).filter(|_| count(&doubted) <= MOST_RERUNS) {
            rows.push(self.rows.row(row).iter().copied());
            ids.push(known[row].clone());
        }

        let suite = Suite { ids: Some(ids), ..Suite::new(model.clone(), model.widen(&rows)) };
        let next_test = |(row, test): (usize, &[_])| {
            let failing = (0..)
                .zip(&finding.classes)
                .filter(|(_, (sets, _))| model.shape().fails(test, &sets[0]));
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
