//! One thought about a hunt: it explains the outcomes, and once a round has them all, chooses the next.

use super::hunt::{Cells, HuntTest, HuntTests};
use super::problem::{Cause, Problem};
use super::run::Run;
use super::seats::Seat;
use super::shift::{Lease, Shift};
use super::store::{Claim, Conclusion, Terms};
use crate::construct::StoppedBy;
use crate::diagnose::{Limit, Mark, Messages, Runs, allowance};
use crate::error::{Error, InputError};
use crate::formats::{HuntReport, RunReport, TestOutcome};
use crate::model::limits::{BATCH, CELLS, HUNT_RUNS};
use crate::model::{Factor, LevelId, Model, Request, Rows, Spec, continued_ids};
use crate::runner::{Outcome, Runner};

/// The tests of a round after the opening, unless the hunt has a `batch`.
const USUAL_BATCH: usize = 8;
/// The most settings in all tests of such a hunt's round, since every look at it gives them.
const USUAL_CELLS: usize = 200_000;

pub(super) async fn think_through(shift: Shift, terms: Terms, mut seat: Seat) {
    let Shift { queue, claim, .. } = &shift;
    let (thought, overstayed) = match shift.persistently(|| queue.store.hunt_tests(&claim.id)).await
    {
        Some(None) => return,
        None if queue.shutdown.is_cancelled() => (Err(Error::Stopped), false),
        None => (Err(Error::Internal("the stored hunt is damaged".to_owned())), false),
        Some(Some(tests)) => {
            let (own, threads) = (claim.clone(), queue.settings.threads);
            let work = move |run: &Run| {
                think(&own, terms, &tests, Runner::new().threads(threads).observer(run))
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
    if shift.persistently(|| queue.store.conclude(claim, &conclusion)).await == Some(true) {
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

impl HuntTests {
    /// Checks the hunt's request, and reads its rules.
    pub fn spec(&self, request: &Request) -> Result<Spec, Error> {
        let spec = Spec::new(&request.for_hunt())?;
        let (now, stored) = (spec.model.factors(), self.model.factors());
        let is_same =
            |(a, b): (&Factor, &Factor)| a.name == b.name && a.level_texts().eq(b.level_texts());
        if now.len() != stored.len() || !now.iter().zip(stored).all(is_same) {
            let message = "this version reads other factors from the hunt's model; start a new hunt from its tests";
            return Err(InputError::invalid("model", message).into());
        }
        Ok(spec)
    }

    /// The runs that its outcomes stand for, and the place of each one's test.
    pub fn runs(&self, model: &Model) -> (Runs, Vec<usize>) {
        let (rows, messages) = (model.narrow(&self.suite(|_| true).rows), Messages::new(model));
        let (mut runs, mut places) = (Runs::new(rows.width()), Vec::new());
        for (place, HuntTest { outcome, details, .. }) in self.tests.iter().enumerate() {
            for &mark in outcome.map_or(&[Mark::Unknown][..], TestOutcome::marks) {
                runs.push(rows.row(place), mark, messages.number(&details.ending, &details.output));
                places.push(place);
            }
        }
        (runs, places)
    }
}

/// A hunt from a suite needs no opening, unless it owes every valid test.
fn opening(
    spec: &Spec,
    (claim, terms): (&Claim, &Terms),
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
    terms: Terms,
    known: &HuntTests,
    runner: Runner,
) -> Result<Conclusion, Error> {
    let request = Request::from_json(&claim.request)?;
    let (spec, tests) = (known.spec(&request)?, &known.tests);
    let mut conclusion = Conclusion { known_tests: tests.len(), ..Conclusion::default() };
    let hunt =
        runner.hunt_from(&spec, opening(&spec, (claim, &terms), runner, &mut conclusion)?)?;
    let ((runs, places), factors) = (known.runs(&hunt.model), hunt.model.factors());

    let is_open = known.open_round().is_some();
    let all_passed = runs.marks.iter().all(|&mark| mark == Mark::Passed);
    let unopened = hunt.opening.len().saturating_sub(tests.len()).min(BATCH.most as usize);
    let unopened = unopened.min(USUAL_CELLS / factors.len());
    let usual = if all_passed && unopened > 0 { unopened } else { USUAL_BATCH };
    let mut finding =
        runner.step(&hunt, &runs, if is_open { 1 } else { terms.batch.unwrap_or(usual) })?;
    let run = |run: usize| {
        let HuntTest { cells, details, .. } = &tests[places[run]];
        RunReport {
            test_id: cells.test_id.clone(),
            values: cells.values(factors),
            ending: details.ending.clone(),
            output: details.output.clone(),
            command: String::new(),
            output_file: String::new(),
        }
    };
    conclusion.report = Some(HuntReport::explaining((&hunt, &request), &finding, run));
    conclusion.is_finished = !is_open && finding.next.is_empty();
    if is_open || conclusion.is_finished {
        return Ok(conclusion);
    }

    let mark = |test: &HuntTest| {
        *test.outcome.map_or(&[][..], TestOutcome::marks).last().unwrap_or(&Mark::Unknown)
    };
    let marks: Vec<Mark> = tests.iter().map(mark).collect();
    let room = HUNT_RUNS.most.min(CELLS / factors.len() as u64) as usize;
    let allowed = allowance(&marks, terms.suite_rows + hunt.opening.len(), terms.max_runs);
    match allowed.and_then(|more| {
        Some(more.min(room.saturating_sub(tests.len())))
            .filter(|&more| more > 0)
            .ok_or(Limit::OutOfRuns)
    }) {
        Ok(more) => finding.next.truncate(more),
        Err(limit) => return Ok(Conclusion { error: Some(gave_up(limit)), ..conclusion }),
    }
    let given: Vec<Option<&str>> = tests.iter().map(|test| Some(&test.cells.test_id[..])).collect();
    let ids = continued_ids(&given, tests.len() + finding.next.len()).split_off(tests.len());
    let round = 1 + tests.last().map_or(0, |test| test.round);
    let test = |(id, test): (String, &Vec<LevelId>)| HuntTest {
        cells: Cells::of(id, &hunt.model.widen_row(test.iter().copied())),
        round,
        outcome: None,
        details: Default::default(),
    };
    conclusion.tests = ids.into_iter().zip(&finding.next).map(test).collect();
    Ok(conclusion)
}

fn gave_up(limit: Limit) -> Box<Problem> {
    let detail = match limit {
        Limit::OutOfRuns => {
            "the hunt reached its limit on runs; a hunt with a higher `max_runs` can start from its tests"
        }
        Limit::NothingPasses => {
            "no test has passed; if you know settings that work, start a hunt with them in `include`"
        }
    };
    Problem::new(Cause::GaveUp, detail)
}
