//! The workers' side of hunts. One piece of work on a hunt is a *thought*, which is claimed, held by
//! a lease and ended as the run of a job is.
//!
//! New outcomes queue the hunt again, so that a thought on the older ones changes nothing.

use std::time::Duration;

use sqlx::Error;

use super::Store;
use super::database::{Statement, sql};
use super::hunt_runs::{RunRow, saving_report, saving_runs};
use super::records::{optional_json, time_ago, to_json};
use super::runs::{ALONE_AFTER_CRASHES, Claim, MOST_CRASHES, Wanted, lost_too_often};
use crate::control::Progress;
use crate::hunt::{HuntReport, Run};
use crate::jobs::hunt::HuntStatus;
use crate::jobs::problem::Problem;
use crate::model::Choice;

/// What a thought needs beside the hunt's request and its tests.
#[derive(Clone)]
pub(in crate::jobs) struct Terms {
    pub batch: Option<usize>,
    pub suite_rows: usize,
    /// For each row, the place of each factor's level.
    pub opening: Option<Vec<Vec<u16>>>,
}

/// How a thought ended.
#[derive(Default)]
pub(in crate::jobs) struct Conclusion {
    /// Without one, the earlier report stays.
    pub report: Option<HuntReport>,
    /// If the opening has just been built: it, and all warnings of the hunt.
    pub opening: Option<(Vec<Vec<u16>>, Vec<String>)>,
    /// The number of earlier tests, and those of the next round.
    pub known_tests: usize,
    pub tests: Vec<Run>,
    pub is_finished: bool,
    pub error: Option<Box<Problem>>,
}

fn own(claim: &Claim, change: &str) -> Statement {
    let ours = "id = $1 AND attempt = $2 AND thought = 'running'";
    sql(format!("UPDATE hunts SET {change} WHERE {ours} RETURNING seq"))
        .bind(&*claim.id)
        .bind(claim.attempt)
}

impl Store {
    /// The hunt that has waited longest, unless such a job has waited longer.
    pub async fn claim_hunt(
        &self,
        wanted: Wanted,
        lease: Duration,
    ) -> Result<Option<(Claim, Terms)>, Error> {
        let filter = if matches!(wanted, Wanted::Small) { "AND small = 1" } else { "" };
        let claim = sql(format!(
            "UPDATE hunts SET thought = 'running', attempt = attempt + 1, lease_until = {{now}} + $1
             WHERE seq = (SELECT seq FROM hunts WHERE thought = 'queued' {filter} ORDER BY queued_at LIMIT 1 {{unless locked}})
                 AND memory_bytes < $2
                 AND queued_at <= coalesce(
                     (SELECT created_at FROM jobs WHERE status = 'queued' {filter} ORDER BY seq LIMIT 1), queued_at)
             RETURNING id, attempt, request, warnings, small, memory_bytes, batch, suite_rows, opening"
        ));
        let claim = claim.bind(lease.as_millis() as i64).bind(wanted.free_bytes());
        let Some(row) = self.0.write(claim).await?.pop() else { return Ok(None) };
        let count = |column| row.get::<i64>(column).map(|count| count as usize);
        let terms = Terms {
            batch: Some(count("batch")?).filter(|&batch| batch > 0),
            suite_rows: count("suite_rows")?,
            opening: optional_json(&row, "opening")?,
        };
        Ok(Some((Claim::read(&row)?, terms)))
    }

    /// Renews the lease, and saves the progress. Returns whether the thought is still wanted.
    pub async fn renew_thought(
        &self,
        claim: &Claim,
        lease: Duration,
        progress: Option<&Progress>,
    ) -> Result<bool, Error> {
        let renew = own(claim, "lease_until = {now} + $3, progress = $4");
        let renew = renew.bind(lease.as_millis() as i64).bind(progress.map(to_json).transpose()?);
        Ok(!self.0.write(renew).await?.is_empty())
    }

    /// Stores the report with the next tests, both or neither. Returns whether it was still wanted.
    /// A control run is held for its runner for the time of `hold`.
    pub async fn conclude(
        &self,
        claim: &Claim,
        conclusion: &Conclusion,
        hold: Duration,
    ) -> Result<bool, Error> {
        let Conclusion { report, opening, known_tests, tests, is_finished, error } = conclusion;
        let status = match (error, is_finished) {
            (Some(_), _) => HuntStatus::Failed,
            (None, true) => HuntStatus::Finished,
            (None, false) => HuntStatus::Waiting,
        };
        let conclude = own(
            claim,
            "thought = 'none', crashes = 0, progress = NULL, status = $3, finished_at = $4, error = $5,
             revision = revision + 1, opening = coalesce($6, opening), warnings = coalesce($7, warnings)",
        )
        .bind(status.word())
        .bind((status != HuntStatus::Waiting).then(|| time_ago(Duration::ZERO)).transpose()?)
        .bind(error.as_ref().map(to_json).transpose()?)
        .bind(opening.as_ref().map(|(rows, _)| to_json(rows)).transpose()?)
        .bind(opening.as_ref().map(|(_, warnings)| to_json(warnings)).transpose()?);
        let rows: Vec<RunRow> = (*known_tests..)
            .zip(tests)
            .map(|(place, run)| RunRow { place, run, outcome: None })
            .collect();
        let mut rest = saving_runs(&claim.id, &rows, hold)?;
        if let Some(report) = report {
            rest.push(saving_report(&claim.id, report)?);
        }
        Ok(!self.0.write_then(conclude, rest).await?.is_empty())
    }

    /// Gives a hunt back to the queue, in its old place.
    pub async fn release_thought(&self, claim: &Claim, small: bool) -> Result<(), Error> {
        let release = own(claim, "thought = 'queued', progress = NULL, small = $3");
        self.0.write(release.bind(small)).await.map(drop)
    }

    /// Takes the hunts whose lease ends within `margin` from their workers, and returns their ids.
    pub async fn reap_thoughts(&self, margin: Duration) -> Result<Vec<String>, Error> {
        let hopeless = format!("CASE WHEN crashes + 1 >= {MOST_CRASHES}");
        let reap = sql(format!(
            "UPDATE hunts SET {ALONE_AFTER_CRASHES}, progress = NULL,
                 thought = {hopeless} THEN 'none' ELSE 'queued' END,
                 status = {hopeless} THEN 'failed' ELSE status END,
                 error = {hopeless} THEN $2 END, finished_at = {hopeless} THEN $3 END
             WHERE seq IN (SELECT seq FROM hunts WHERE thought = 'running' AND lease_until < {{now}} + $1 {{unless locked}})
             RETURNING id"
        ));
        let reap = reap.bind(margin.as_millis() as i64).bind(to_json(&lost_too_often())?);
        let rows = self.0.write(reap.bind(time_ago(Duration::ZERO)?)).await?;
        rows.iter().map(|row| row.get("id")).collect()
    }
}
