//! What a worker reads and writes for a job: its claim, its suites, and how it ended.
//!
//! The lease between the claim and the end is in `leases`.

use std::time::Duration;

use sqlx::Error;

use super::database::{Statement, sql};
use super::leases::{Claim, Wanted};
use super::records::{optional_json, pack_cells, timestamp_now, to_json};
use super::{Store, Table};
use crate::control::Progress;
use crate::jobs::job::Status;
use crate::jobs::problem::Problem;
use crate::model::{Choice, Suite};
use crate::runner::{Outcome, Summary};

/// How an attempt at a job ended.
pub(in crate::jobs) struct Ending {
    pub status: Status,
    pub progress: Option<Progress>,
    pub outcome: Option<Outcome>,
    pub error: Option<Box<Problem>>,
    /// The request's fingerprint, if an equal request may be given this result.
    pub fingerprint: Option<String>,
}

/// The statements that replace a job's stored suite with one that this version has just checked.
pub(in crate::jobs) fn suite_statements(
    job_id: &str,
    suite: &Suite,
    summary: &Summary,
) -> Result<Vec<Statement>, Error> {
    let delete = sql("DELETE FROM suites WHERE job_id = $1").bind(job_id);
    let insert = sql(
        "INSERT INTO suites (job_id, factors, cells, ids, kept_rows, origin, summary, needs_recheck)
         VALUES ($1, $2, $3, $4, $5, $6, $7, 0)",
    )
    .bind(job_id)
    .bind(to_json(&suite.model.factors())?)
    .bind(pack_cells(suite))
    .bind(suite.ids.as_ref().map(to_json).transpose()?)
    .bind(suite.kept_rows as i64)
    .bind(to_json(&*suite.model.origin)?)
    .bind(to_json(summary)?);
    Ok(vec![delete, insert])
}

impl Store {
    pub async fn claim_job(&self, wanted: Wanted, lease: Duration) -> Result<Option<Claim>, Error> {
        let Some((mut claim, row)) = self.claim(Table::Jobs, wanted, lease).await? else {
            return Ok(None);
        };
        claim.earlier_progress = optional_json(&row, "earlier_progress")?;
        Ok(Some(claim))
    }

    /// Ends a job and stores its suite, both or neither. A cancellation that was accepted stands,
    /// however the attempt ended. Returns whether the claim still held.
    pub async fn finish_job(&self, claim: &Claim, ending: &Ending) -> Result<bool, Error> {
        let mut warnings = claim.warnings.clone();
        let mut result = None;
        let mut save_suite = Vec::new();
        if let Some(outcome) = &ending.outcome {
            let is_new = |warning: &&String| !claim.warnings.contains(warning);
            warnings.extend(outcome.warnings.iter().filter(is_new).cloned());
            result = Some(to_json(&outcome.summary)?);
            save_suite = suite_statements(&claim.id, &outcome.suite, &outcome.summary)?;
        }

        let finish = claim
            .update(
                "status = CASE cancel_requested WHEN 1 THEN 'cancelled' ELSE $3 END,
                 error = CASE cancel_requested WHEN 0 THEN $4 END,
                 fingerprint = CASE cancel_requested WHEN 0 THEN $5 END,
                 result = coalesce($6, CASE cancel_requested WHEN 1 THEN (SELECT summary FROM suites WHERE job_id = $1) END),
                 finished_at = $7, progress = $8, warnings = $9, earlier_progress = NULL",
            )
            .bind(ending.status.word())
            .bind(ending.error.as_ref().map(to_json).transpose()?)
            .bind(ending.fingerprint.clone())
            .bind(result)
            .bind(timestamp_now()?)
            .bind(ending.progress.as_ref().map(to_json).transpose()?)
            .bind(to_json(&warnings)?);
        let finished = self.database.write_then(finish, save_suite).await?;
        Ok(!finished.is_empty())
    }
}
