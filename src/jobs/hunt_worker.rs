//! One thought about a hunt: it explains the outcomes, and once a round has them all, chooses the next.

use super::hunt::StoredHunt;
use super::problem::{Cause, Problem};
use super::run::Run;
use super::seats::Seat;
use super::shift::{Lease, Shift};
use super::store::{Claim, Conclusion, Terms};
use crate::construct::StoppedBy;
use crate::error::Error;
use crate::hunt::{Halt, Hunt, Limit, Limits, TestOutcome};
use crate::model::limits::{BATCH, CELLS, HUNT_RUNS};
use crate::model::{LevelId, Request, Rows, Spec};
use crate::runner::{Outcome, Runner};

/// The tests of a round after the opening, unless the hunt has a `batch`.
const USUAL_BATCH: usize = 8;
/// The most settings in all tests of such a hunt's round, since every look at it gives them.
const USUAL_CELLS: usize = 200_000;

pub(super) async fn think_through(shift: Shift, terms: Terms, mut seat: Seat) {
    let Shift { queue, claim, .. } = &shift;
    let (thought, overstayed) =
        match shift.persistently(|| queue.store.stored_hunt(&claim.id)).await {
            Some(None) => return,
            None if queue.shutdown.is_cancelled() => (Err(Error::Stopped), false),
            None => (Err(Error::Internal("the stored hunt is damaged".to_owned())), false),
            Some(Some(stored)) => {
                let (own, threads) = (claim.clone(), queue.settings.threads);
                let work = move |run: &Run| {
                    think(&own, &terms, stored, Runner::new().threads(threads).observer(run))
                };
                shift.attend(&mut seat, &mut Thinker(&shift), work).await
            }
        };
    let conclusion = match thought {
        Ok(conclusion) => conclusion,
        // If new outcomes stopped it, the hunt is queued already, and this changes nothing.
        Err(Error::Stopped) => {
            let release = || queue.store.release_thought(claim, claim.small && !overstayed);
            shift.persistently(release).await;
            return;
        }
        Err(error) => Conclusion { error: Some(error.into()), ..Conclusion::default() },
    };
    if shift.persistently(|| queue.store.conclude(claim, &conclusion, queue.settings.lease)).await
        == Some(true)
    {
        let Conclusion { tests, is_finished, error, .. } = &conclusion;
        tracing::info!(
            tests = tests.len(),
            finished = is_finished,
            failed = error.is_some(),
            "thought"
        );
    }
}

struct Thinker<'a>(&'a Shift);

impl Lease for Thinker<'_> {
    async fn renew(&mut self) -> bool {
        let (Shift { queue, claim, .. }, progress) = (self.0, self.0.progress());
        let renewal = queue.store.renew_thought(claim, queue.settings.lease, progress.as_ref());
        self.0.renewed(false, renewal).await.unwrap_or(true)
    }
}

/// A hunt from a suite needs no opening, unless it owes every valid test.
fn opening(
    spec: &Spec,
    claim: &Claim,
    terms: &Terms,
    runner: Runner,
    conclusion: &mut Conclusion,
) -> Result<Rows, Error> {
    let mut rows = Rows::new(spec.model.factors().len());
    if let Some(stored) = &terms.opening {
        stored.iter().for_each(|row| rows.push(row.iter().copied().map(LevelId)));
    } else if terms.suite_rows == 0 || spec.guarantee.is_exhaustive {
        let Outcome { suite, summary, mut warnings } = runner.build(spec)?;
        if summary.stopped_by == StoppedBy::Cancelled {
            return Err(Error::Stopped);
        }
        warnings.retain(|warning| !claim.warnings.contains(warning));
        let stored = suite.rows.iter().map(|row| row.iter().map(|level| level.0).collect());
        conclusion.opening = Some((stored.collect(), [claim.warnings.clone(), warnings].concat()));
        rows = suite.rows;
    }
    Ok(spec.model.narrow(&rows))
}

fn think(
    claim: &Claim,
    terms: &Terms,
    stored: StoredHunt,
    runner: Runner,
) -> Result<Conclusion, Error> {
    let request = Request::from_json(&claim.request)?;
    let spec = stored.spec(&request)?;
    let mut conclusion =
        Conclusion { known_tests: stored.history.runs.len(), ..Conclusion::default() };
    let engine = runner.engine(&spec, opening(&spec, claim, terms, runner, &mut conclusion)?)?;
    let limits = Limits {
        max_runs: stored.max_runs,
        given_tests: terms.suite_rows,
        capacity: HUNT_RUNS.most.min(CELLS / spec.model.factors().len() as u64) as usize,
    };
    let hunt = Hunt { engine, history: stored.history, limits };

    let assessment = runner.assess(&hunt, terms.batch.unwrap_or_else(|| usual_batch(&hunt)))?;
    let mut report = runner.report(&hunt, &assessment, &request)?;
    // The next tests are stored as runs, so that they can be claimed.
    report.next_tests.clear();
    conclusion.report = Some(report);
    match assessment.halt {
        None if hunt.history.open_round().is_some() => {}
        None => conclusion.tests = assessment.next,
        Some(Halt::Finished) => conclusion.is_finished = true,
        Some(Halt::Limited(Limit::OutOfRuns)) => conclusion.error = Some(gave_up(OUT_OF_RUNS)),
        Some(Halt::Limited(Limit::NothingPasses)) => {
            conclusion.error = Some(gave_up(NOTHING_PASSES))
        }
        Some(Halt::Broken) => conclusion.error = Some(gave_up(BROKEN)),
    }
    Ok(conclusion)
}

/// The size of the next round, unless the hunt has a `batch`: the rest of the opening while all pass.
fn usual_batch(hunt: &Hunt) -> usize {
    let all_passed =
        hunt.history.outcomes().iter().all(|&outcome| outcome == Some(TestOutcome::Pass));
    let most = (BATCH.most as usize).min(USUAL_CELLS / hunt.model().factors().len());
    let unopened = hunt.engine.opening.len().saturating_sub(hunt.history.runs.len()).min(most);
    if all_passed && unopened > 0 { unopened } else { USUAL_BATCH }
}

const OUT_OF_RUNS: &str =
    "the hunt reached its limit on runs; a hunt with a higher `max_runs` can start from its tests";
const NOTHING_PASSES: &str =
    "no test has passed; if you know settings that work, start a hunt with them in `include`";
const BROKEN: &str = "even tests that had passed now go wrong, so something outside the model has broken; once it is mended, start a new hunt, or let `locarray run --server` go on with this one";

fn gave_up(detail: &str) -> Box<Problem> {
    Problem::new(Cause::GaveUp, detail)
}
