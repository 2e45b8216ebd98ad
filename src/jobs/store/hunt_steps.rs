//! What a worker reads and writes for a step of a hunt: its claim, and its result.
//!
//! The lease between the two is in `leases`. New outcomes queue the hunt again, which ends the claim,
//! so that a step on the older outcomes changes nothing.

use std::time::Duration;

use sqlx::Error;

use super::hunt_runs::{RunRow, report_statement, run_statements};
use super::leases::{Claim, Wanted};
use super::records::{optional_json, timestamp_now, to_json};
use super::{Store, Table};
use crate::hunt::{HuntReport, Run};
use crate::jobs::hunt::HuntStatus;
use crate::jobs::problem::Problem;
use crate::model::Choice;

/// What a step needs beside the hunt's request and its tests.
pub(in crate::jobs) struct StepInput {
    /// The most tests in a round, if that was given.
    pub batch: Option<usize>,
    /// The number of tests that the hunt was given at its start.
    pub suite_rows: usize,
    /// The opening suite, once it is built: for each row, the index of each factor's level.
    pub opening: Option<Vec<Vec<u16>>>,
}

/// An opening suite that a step has just built.
pub(in crate::jobs) struct NewOpening {
    /// For each row, the index of each factor's level.
    pub rows: Vec<Vec<u16>>,
    /// All warnings of the hunt, with those that came up while the suite was built.
    pub warnings: Vec<String>,
}

/// How a step ended.
#[derive(Default)]
pub(in crate::jobs) struct StepResult {
    /// Without a report, the earlier one stays.
    pub report: Option<HuntReport>,
    pub opening: Option<NewOpening>,
    /// The number of tests that the hunt had before this step.
    pub known_tests: usize,
    /// The tests of the next round.
    pub next_tests: Vec<Run>,
    pub is_finished: bool,
    pub error: Option<Box<Problem>>,
}

impl StepResult {
    fn status(&self) -> HuntStatus {
        if self.error.is_some() {
            HuntStatus::Failed
        } else if self.is_finished {
            HuntStatus::Finished
        } else {
            HuntStatus::Waiting
        }
    }
}

impl Store {
    /// Claims the hunt that has waited longest, unless a `wanted` job has waited longer.
    pub async fn claim_hunt_step(
        &self,
        wanted: Wanted,
        lease: Duration,
    ) -> Result<Option<(Claim, StepInput)>, Error> {
        let Some((claim, row)) = self.claim(Table::Hunts, wanted, lease).await? else {
            return Ok(None);
        };
        let input = StepInput {
            batch: row.get_positive("batch")?,
            suite_rows: row.get_count("suite_rows")?,
            opening: optional_json(&row, "opening")?,
        };
        Ok(Some((claim, input)))
    }

    /// Stores the report with the next tests, both or neither. Returns whether the claim still held.
    /// A control run is held for its runner for the time of `hold`.
    pub async fn finish_hunt_step(
        &self,
        claim: &Claim,
        result: &StepResult,
        hold: Duration,
    ) -> Result<bool, Error> {
        let status = result.status();
        let finished_at = if status == HuntStatus::Waiting { None } else { Some(timestamp_now()?) };
        let opening = result.opening.as_ref();
        let finish = claim
            .update(
                "thought = 'none', crashes = 0, progress = NULL, status = $3, finished_at = $4, error = $5,
                 revision = revision + 1, opening = coalesce($6, opening), warnings = coalesce($7, warnings)",
            )
            .bind(status.word())
            .bind(finished_at)
            .bind(result.error.as_ref().map(to_json).transpose()?)
            .bind(opening.map(|opening| to_json(&opening.rows)).transpose()?)
            .bind(opening.map(|opening| to_json(&opening.warnings)).transpose()?);

        let rows: Vec<RunRow> = (result.known_tests..)
            .zip(&result.next_tests)
            .map(|(place, run)| RunRow { place, run, outcome: None })
            .collect();
        let mut further = run_statements(&claim.id, &rows, hold)?;
        if let Some(report) = &result.report {
            further.push(report_statement(&claim.id, report)?);
        }
        let finished = self.database.write_then(finish, further).await?;
        Ok(!finished.is_empty())
    }
}
