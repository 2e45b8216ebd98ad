//! The stages of the search, in order: a first suite, its check, and then ever smaller ones.

use std::sync::{Mutex, MutexGuard};

use super::budget::Allowance;
use super::first_suite::first_suite;
use super::narrow::narrow_array;
use super::portfolio::Portfolio;
use super::tuning::{CHECK_SHARE, HASHING_GAIN, SCANS_FOR_SEPARATE_LINES};
use super::weights::Weights;
use crate::construct::best_suite::{BestSuite, StoppedBy};
use crate::control::{Control, StageKind, WorkAhead};
use crate::error::Error;
use crate::lock::lock;
use crate::model::{Random, Spec, size};

/// Offers ever smaller arrays to `best_suite`, until the budget is spent or the lower bound is met.
/// If that holds a suite already, the search goes on from that.
pub(crate) fn search(
    spec: &Spec,
    best_suite: &BestSuite,
    control: &Control,
) -> Result<StoppedBy, Error> {
    let (shape, guarantee) = (spec.model.shape(), spec.guarantee);
    let mut random = Random::new(spec.seed);
    let started_s = control.elapsed().as_secs_f64();
    let mut first = control.stage(StageKind::FirstSuite, 0, || {
        let first = first_suite(spec, &mut random, control)?.shuffled(spec);
        control.update(|stage| stage.rows = first.rows.len() as u64)?;
        Ok(first)
    })?;
    let allowance = Allowance::new(spec, &first);
    if let Some(rows) = best_suite.rows().filter(|rows| rows.len() < first.rows.len()) {
        (first.rows, first.lead, first.construction) = (rows, None, best_suite.construction());
    }
    let (first_s, first_rows) = (control.elapsed().as_secs_f64(), first.rows.len());
    control.foresee(match allowance {
        Allowance::Work { .. } if first.work == 0 => None,
        Allowance::Work { total: work, .. } => {
            let seconds = work as f64 * (first_s - started_s) / first.work as f64;
            Some(WorkAhead { seconds, until_s: 0.0, repeats: true })
        }
        Allowance::Time(time) => {
            Some(WorkAhead { seconds: 0.0, until_s: time.as_secs_f64(), repeats: true })
        }
    });
    best_suite.raise_lower_bound(first.least_rows);
    let weights = Weights::new(spec, &first);
    let weighted = weights.apply(first.rows.clone(), control)?;
    best_suite.offer(&weighted, first.construction, control)?;
    best_suite.offer_exclusive(&first.exclusive, control)?;
    if first_rows as u64 <= best_suite.lower_bound() {
        return Ok(StoppedBy::LowerBound);
    }
    control.foresee(Some(WorkAhead {
        seconds: control.elapsed().as_secs_f64() - first_s,
        ..WorkAhead::default()
    }));

    let (scan_work, by_table) = (first.scan_work, first.method.is_table());
    let most_scan_work = if size::needs_symmetry(spec) { 0 } else { allowance.most_scan_work() };
    let race = Race {
        portfolio: Mutex::new(Portfolio::new(spec, first, most_scan_work, narrow_array, random)),
        checked_at: Mutex::new(0),
        check_work: weights.work(first_rows)
            + match size::needs_no_table(&spec.model, guarantee, first_rows as u64) {
                true if guarantee.faults == 1 => scan_work,
                true => scan_work.max(size::check_work(shape, guarantee) / HASHING_GAIN),
                false if size::is_tied(spec) || size::is_walked(spec) => {
                    size::large_check_work(spec, first_rows as u64)
                }
                false => size::check_work(shape, guarantee),
            },
        allowance,
        weights: &weights,
        best_suite,
    };
    control.stage(StageKind::Search, first_rows, || match allowance {
        // One line at a time keeps the order of turns fixed; large scans still use every thread.
        Allowance::Work { .. } => race.run(control),
        Allowance::Time(time) => {
            // A scan under symmetry has too few leaders to share, so each thread takes whole lines,
            // unless there is no memory for that.
            let small = time.as_nanos() as u64 / SCANS_FOR_SEPARATE_LINES > scan_work;
            let separate = (small || !by_table) && race.portfolio().has_room();
            // One thread's error ends the others.
            let run = || race.run(control).inspect_err(|_| control.pause());
            control.until(time, || {
                let outcomes = if separate { rayon::broadcast(|_| run()) } else { vec![run()] };
                outcomes
                    .into_iter()
                    .filter_map(Result::err)
                    .max_by_key(|error| *error != Error::Stopped)
                    .map_or(Ok(()), Err)
            })
        }
    })?;

    let best = race.portfolio().best();
    let construction = race.portfolio().construction;
    drop(race);
    control.foresee(Some(WorkAhead::default()));
    if best_suite.wants(best.len()) {
        let weighted = weights.apply(best.clone(), control)?;
        best_suite.offer(&weighted, construction, control)?;
    }
    Ok(match allowance {
        _ if best.len() as u64 <= best_suite.lower_bound() => StoppedBy::LowerBound,
        Allowance::Work { .. } => StoppedBy::Effort,
        Allowance::Time(_) => StoppedBy::TimeBudget,
    })
}

/// What the threads of the search stage share.
struct Race<'a> {
    portfolio: Mutex<Portfolio<'a>>,
    /// The work done when the last check began. It is held during a check, so there is one at a time.
    checked_at: Mutex<u64>,
    check_work: u64,
    allowance: Allowance,
    weights: &'a Weights<'a>,
    best_suite: &'a BestSuite<'a>,
}

impl<'a> Race<'a> {
    fn portfolio(&self) -> MutexGuard<'_, Portfolio<'a>> {
        lock(&self.portfolio)
    }

    fn run(&self, control: &Control) -> Result<(), Error> {
        loop {
            let mut portfolio = self.portfolio();
            let (work, rows) = (portfolio.work, portfolio.best_rows());
            let (done, total) = match self.allowance {
                Allowance::Work { total, .. } => (work, total),
                Allowance::Time(time) => {
                    (control.elapsed().as_nanos() as u64, time.as_nanos() as u64)
                }
            };
            let is_futile = self.allowance.is_futile(work, portfolio.improved_at);
            if done >= total || is_futile || rows as u64 <= self.best_suite.lower_bound() {
                return Ok(());
            }
            let Some(mut turn) = portfolio.next_turn() else { return Ok(()) };
            drop(portfolio);

            match self.allowance {
                Allowance::Work { .. } => control.plan_work(done, total)?,
                Allowance::Time(_) => control.update(|_| ())?,
            }
            turn.run(control)?;
            let exclusive = turn.take_exclusive();
            self.portfolio().end_turn(turn);
            if let Some(interactions) = exclusive {
                self.best_suite.offer_exclusive(&interactions, control)?;
            }
            self.check_when_due(control)?;
        }
    }

    /// Offers the best array to the final check, but not so often that the checks crowd out the search.
    fn check_when_due(&self, control: &Control) -> Result<(), Error> {
        let Ok(mut checked_at) = self.checked_at.try_lock() else { return Ok(()) };
        let portfolio = self.portfolio();
        if portfolio.work - *checked_at < CHECK_SHARE * self.check_work
            || !self.best_suite.wants(portfolio.best_rows())
        {
            return Ok(());
        }
        *checked_at = portfolio.work;
        let (best, construction) = (portfolio.best(), portfolio.construction);
        drop(portfolio);
        let weighted = self.weights.apply(best, control)?;
        self.best_suite.offer_within_stage(&weighted, construction, control)
    }
}
