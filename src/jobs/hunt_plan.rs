//! A checked start of a hunt, and checked outcomes for one, both ready to be stored.

use sha2::{Digest, Sha256};

use super::hunt::{Cells, HuntTest, HuntTests};
use super::plan::Plan;
use crate::error::{Error, InputError};
use crate::formats::{Delivery, Details, HuntReport, Start, TestOutcome};
use crate::model::{Choice, Model, Spec};
use crate::words::{counted, hex, listed};

/// The failures outside its tests that a hunt lists.
const MOST_UNCOUNTED: usize = 100;

pub(crate) struct HuntPlan {
    /// That of its opening suite.
    pub(super) plan: Plan,
    pub(super) model: Model,
    pub(super) strength: usize,
    pub(super) job: Option<String>,
    pub(super) batch: Option<u64>,
    pub(super) max_runs: Option<u64>,
    pub(super) tests: Vec<HuntTest>,
    pub(super) uncounted: Vec<String>,
    /// The same only for the same start.
    pub(super) fingerprint: String,
}

impl HuntPlan {
    pub fn new(start: Start) -> Result<Self, Error> {
        let Start { request, job, batch, max_runs, suite, outcomes, mut uncounted } = start;
        let request = request.for_hunt();
        let spec = Spec::new(&request)?;
        let plan = Plan::of(&request, &spec)?;
        let rows = suite.iter().flat_map(|suite| suite.test_ids().zip(suite.rows.iter()));
        let test = |(place, ((id, row), said)): (usize, (_, Option<(TestOutcome, Details)>))| {
            let (outcome, details) = said.unzip();
            let round = 1 + batch.map_or(0, |batch| place / batch as usize);
            HuntTest {
                cells: Cells::of(id, row),
                round,
                outcome,
                details: details.unwrap_or_default(),
            }
        };
        let tests: Vec<HuntTest> = rows.zip(outcomes).enumerate().map(test).collect();
        let given: Vec<_> = tests.iter().map(|test| (&test.cells, test.outcome)).collect();
        let all = serde_json::to_vec(&(&plan.request, &job, batch, max_runs, given));
        let fingerprint =
            hex(&Sha256::digest(all.map_err(|own| Error::Internal(own.to_string()))?));
        uncounted.truncate(MOST_UNCOUNTED);
        let (model, strength) = (spec.model, spec.guarantee.strength);
        Ok(Self { plan, model, strength, job, batch, max_runs, tests, uncounted, fingerprint })
    }
}

/// What some outcomes change in a hunt.
#[derive(Default)]
pub(crate) struct Changes {
    /// Each with the place of its test.
    pub(super) outcomes: Vec<(TestOutcome, Details, usize)>,
    /// The rounds in which the other tests passed.
    pub(super) passed_rounds: Vec<usize>,
    pub(super) uncounted: Vec<String>,
    /// If the hunt's explanation no longer holds: a report with none.
    pub(super) blank_report: Option<HuntReport>,
    /// For the sender.
    pub warnings: Vec<String>,
}

impl Changes {
    pub fn new(delivery: Delivery, hunt: &HuntTests, report: &HuntReport) -> Result<Self, Error> {
        let HuntTests { model, tests } = hunt;
        if tests.is_empty() {
            let message = "the hunt has no tests yet; get it with `Prefer: wait=60` until it has";
            return Err(InputError::invalid("outcomes", message).into());
        }
        let rounds: Vec<usize> = tests.iter().map(|test| test.round).collect();
        let said = delivery.read(&hunt.suite(|_| true), &rounds)?;
        let mut changes = Self { warnings: said.warnings, ..Self::default() };
        let (mut corrected, mut left_open, mut is_refuted) = (Vec::new(), 0, false);
        for (place, (test, own)) in tests.iter().zip(said.outcomes).enumerate() {
            let is_open = test.outcome.is_none();
            let outcome = match own {
                Some((outcome, details)) => {
                    let is_news = details != test.details && details != Details::default();
                    if test.outcome != Some(outcome) || is_news {
                        changes.outcomes.push((outcome, details, place));
                    }
                    outcome
                }
                None if is_open && said.passed_rounds.contains(&test.round) => {
                    changes.passed_rounds.push(test.round);
                    TestOutcome::Pass
                }
                None => {
                    left_open += u64::from(is_open);
                    continue;
                }
            };
            match test.outcome {
                Some(earlier) if earlier != outcome => corrected.push(format!(
                    "{} from {} to {}",
                    test.cells.test_id,
                    earlier.word(),
                    outcome.word()
                )),
                None => is_refuted |= refutes(test, outcome, model, report),
                Some(_) => {}
            }
        }
        changes.passed_rounds.dedup();
        if is_refuted || !corrected.is_empty() {
            changes.blank_report =
                Some(HuntReport { strength: report.strength, ..HuntReport::default() });
        }
        if !corrected.is_empty() {
            changes.warnings.push(format!("changed the outcome of {}", listed(corrected)));
        }
        if said.names_no_pass && left_open > 0 {
            changes.warnings.push(format!(
                "the hunt still waits for {}; if all others of this round passed, add `others_passed`",
                counted(left_open, "test")
            ));
        }
        let new = said.uncounted.into_iter().filter(|own| !report.uncounted.contains(own));
        changes.uncounted =
            new.take(MOST_UNCOUNTED.saturating_sub(report.uncounted.len())).collect();
        Ok(changes)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.outcomes.is_empty() && self.passed_rounds.is_empty() && self.uncounted.is_empty()
    }
}

/// Whether an outcome goes against a cause that the report names.
fn refutes(test: &HuntTest, outcome: TestOutcome, model: &Model, report: &HuntReport) -> bool {
    let causes = match outcome {
        TestOutcome::Pass | TestOutcome::Flaky => &report.causes[..],
        TestOutcome::Fail => &[],
        TestOutcome::Skip | TestOutcome::Unknown => return false,
    };
    let values = test.cells.values(model.factors());
    causes.iter().chain(&report.skips).any(|own| values.holds(&own.cause.settings))
}
