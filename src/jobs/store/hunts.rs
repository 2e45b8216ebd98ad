//! Hunts in the database: how they are stored, shown and removed.

use std::time::Duration;

use sqlx::Error;

use super::database::{Record, sql};
use super::hunt_runs::{RunRow, saving_report, saving_runs};
use super::records::{aside, checked_run, from_json, optional_json, time_ago, to_json, word};
use super::{Admission, Store};
use crate::hunt::{HuntReport, Run};
use crate::jobs::caller::Caller;
use crate::jobs::hunt::{HuntPage, HuntStatus, HuntView};
use crate::jobs::hunt_plan::HuntPlan;
use crate::model::{Choice, Factor};

/// The columns that [`hunt`] reads. One statement gives the status with the tests that it waits for.
const HUNT: &str = "id, name, owner, status, open_round, rounds, runs, passed, failed, skipped, report, \
    uncounted, warnings, factors, request, batch, max_runs, job_id, timeout_s, progress, error, \
    created_at, finished_at, (SELECT string_agg(test, ',' ORDER BY place) FROM hunt_tests \
    WHERE hunt_id = hunts.id AND outcome IS NULL AND round = hunts.open_round) AS next_tests";

fn hunt(row: &Record) -> Result<HuntView, Error> {
    let count = |column| row.get::<i64>(column).map(|count| count as usize);
    let given = |column| row.get::<i64>(column).map(|own| (own > 0).then_some(own as u64));
    let status = word(row, "status")?;
    let factors: Vec<Factor> = from_json(row.get("factors")?)?;
    let open_runs = row.get::<Option<&str>>("next_tests")?.unwrap_or_default();
    let open_runs: Vec<Run> = from_json(&format!("[{open_runs}]"))?;
    let next_tests =
        open_runs.into_iter().map(|run| Ok(checked_run(run, &factors)?.planned(&factors)));
    let report = HuntReport {
        runs: count("runs")?,
        rounds: count("rounds")?,
        finished: status == HuntStatus::Finished,
        next_tests: next_tests.collect::<Result<_, Error>>()?,
        passed_count: count("passed")?,
        failed_count: count("failed")?,
        skipped_count: count("skipped")?,
        uncounted: from_json(row.get("uncounted")?)?,
        warnings: from_json(row.get("warnings")?)?,
        ..from_json(row.get("report")?)?
    };
    Ok(HuntView {
        id: row.get("id")?,
        name: row.get("name")?,
        owner: row.get("owner")?,
        status,
        round: given("open_round")?,
        report: report.concluded(false),
        factors,
        request: from_json(row.get("request")?)?,
        batch: given("batch")?,
        max_runs: given("max_runs")?,
        job: row.get("job_id")?,
        timeout_s: count("timeout_s")? as u64,
        progress: optional_json(row, "progress")?,
        error: optional_json(row, "error")?,
        created_at: row.get("created_at")?,
        finished_at: row.get("finished_at")?,
    })
}

impl Store {
    /// Stores a hunt with its first tests, unless `most_queued` are waiting for a worker.
    pub async fn admit_hunt(
        &self,
        start: &HuntPlan,
        (caller, key): (&Caller, Option<&str>),
        most_queued: u32,
    ) -> Result<Admission<String>, Error> {
        let HuntPlan { plan, model, history, report, .. } = start;
        let (id, key) = (uuid::Uuid::new_v4().to_string(), caller.stored_key(key));
        let is_fresh = !history.runs.is_empty() && history.runs.iter().all(Run::is_open);
        let insert = sql(
            "INSERT INTO hunts (id, name, status, thought, small, memory_bytes, timeout_s, batch, max_runs,
                 suite_rows, job_id, idempotency_key, fingerprint, created_at, queued_at, request, warnings,
                 factors, origin, report, uncounted, owner)
             SELECT $1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $14, $15, $16, $17, $18, '', '', $19
             WHERE (SELECT count(*) FROM hunts WHERE thought = 'queued') < $20
             ON CONFLICT (idempotency_key) DO NOTHING RETURNING seq",
        )
        .bind(&*id)
        .bind(plan.name.clone())
        .bind(if is_fresh { HuntStatus::Waiting } else { HuntStatus::Thinking }.word())
        .bind(if is_fresh { "none" } else { "queued" })
        .bind(plan.small)
        .bind(plan.memory_bytes as i64)
        .bind(plan.timeout_s as i64)
        .bind(start.batch.unwrap_or(0) as i64)
        .bind(start.max_runs.unwrap_or(0) as i64)
        .bind(history.runs.len() as i64)
        .bind(start.job.clone())
        .bind(key.clone())
        .bind(&*start.fingerprint)
        .bind(time_ago(Duration::ZERO)?)
        .bind(&*plan.request)
        .bind(to_json(&plan.warnings)?)
        .bind(to_json(&model.factors())?)
        .bind(to_json(&*model.origin)?)
        .bind(caller.name.clone())
        .bind(i64::from(most_queued));
        let runs = history.runs.iter().zip(history.outcomes()).enumerate();
        let rows: Vec<RunRow> =
            runs.map(|(place, (run, outcome))| RunRow { place, run, outcome }).collect();
        let mut rest = saving_runs(&id, &rows, Duration::ZERO)?;
        rest.push(saving_report(&id, report)?);
        if !self.0.write_then(insert, rest).await?.is_empty() {
            return Ok(Admission::Stored(Box::new(id)));
        }
        let earlier = sql("SELECT id, fingerprint FROM hunts WHERE idempotency_key = $1");
        Ok(match self.0.read(earlier.bind(key)).await?.pop() {
            Some(row) if row.get::<&str>("fingerprint")? == start.fingerprint => {
                Admission::Stored(Box::new(row.get("id")?))
            }
            Some(_) => Admission::KeyTaken,
            None => Admission::QueueFull,
        })
    }

    pub async fn hunt(&self, id: &str) -> Result<Option<HuntView>, Error> {
        /// A hunt with more text than this is decoded off the async threads.
        const BRIEF_BYTES: usize = 1 << 15;
        let select = sql(format!("SELECT {HUNT} FROM hunts WHERE id = $1")).bind(id);
        let Some(row) = self.0.read(select).await?.pop() else { return Ok(None) };
        let length =
            |column| row.get::<Option<&str>>(column).map_or(0, |own| own.map_or(0, str::len));
        match ["request", "factors", "report", "next_tests"].map(length).iter().sum() {
            0..BRIEF_BYTES => hunt(&row).map(Some),
            _ => aside(move || hunt(&row)).await.map(Some),
        }
    }

    pub async fn hunt_status(&self, id: &str) -> Result<Option<HuntStatus>, Error> {
        let rows = self.0.read(sql("SELECT status FROM hunts WHERE id = $1").bind(id)).await?;
        rows.first().map(|row| word(row, "status")).transpose()
    }

    /// Up to `limit` hunts that were started before the one at `cursor`.
    pub async fn hunts(
        &self,
        caller: &Caller,
        status: Option<HuntStatus>,
        limit: usize,
        cursor: i64,
    ) -> Result<HuntPage, Error> {
        let (rows, next) =
            self.page(("hunts", HUNT), caller, status.map(Choice::word), limit, cursor).await?;
        Ok(HuntPage { hunts: aside(move || rows.iter().map(hunt).collect()).await?, next })
    }
}
