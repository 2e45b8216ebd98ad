//! The runs of a hunt in the database: their attempts, and who has claimed them.
//!
//! Every write first changes the hunt's own row. That locks it, so the writes of one hunt take turns.

use std::sync::Arc;
use std::time::Duration;

use sqlx::Error;

use super::Store;
use super::database::{Record, Statement, sql};
use super::records::{checked_run, decode_off_thread, from_json, timestamp_now, to_json};
use crate::hunt::{History, HuntReport, PlannedTest, Run, TestOutcome};
use crate::jobs::hunt::StoredHunt;
use crate::jobs::hunt_update::HuntUpdate;
use crate::model::{Choice, Factor, Model};

/// The most runs that one statement names.
const RUNS_PER_STATEMENT: usize = 200;

/// A run with what the queries need beside it.
pub(super) struct RunRow<'a> {
    pub place: usize,
    pub run: &'a Run,
    pub outcome: Option<TestOutcome>,
}

/// Adds runs to a hunt, or replaces them. A new control run is held for its runner for the time of `hold`.
pub(super) fn run_statements(
    id: &str,
    rows: &[RunRow],
    hold: Duration,
) -> Result<Vec<Statement>, Error> {
    let mut statements = Vec::new();
    for chunk in rows.chunks(RUNS_PER_STATEMENT) {
        let values: Vec<String> = (0..chunk.len()).map(placeholders_of_run).collect();
        let upsert = sql(format!(
            "INSERT INTO hunt_tests (hunt_id, place, round, test, outcome, runner, held_until) VALUES {}
             ON CONFLICT (hunt_id, place) DO UPDATE SET test = excluded.test, outcome = excluded.outcome",
            values.join(", ")
        ));
        let mut upsert = upsert.bind(id).bind(hold);
        for RunRow { place, run, outcome } in chunk {
            upsert = upsert
                .bind(*place as i64)
                .bind(run.round as i64)
                .bind(to_json(run)?)
                .bind(outcome.map(|outcome| outcome.word().to_owned()))
                .bind(run.meant_for.clone().filter(|runner| !runner.is_empty()));
        }
        statements.push(upsert);
    }
    Ok(statements)
}

/// One row of `VALUES`. `$1` is the hunt and `$2` the time of the hold; each run then has five values.
fn placeholders_of_run(index: usize) -> String {
    let place = 3 + 5 * index;
    let round = place + 1;
    let test = place + 2;
    let outcome = place + 3;
    let runner = place + 4;
    let held_until = format!("CASE WHEN ${runner} IS NULL THEN 0 ELSE {{now}} + $2 END");
    format!("($1, ${place}, ${round}, ${test}, ${outcome}, ${runner}, {held_until})")
}

/// Stores a hunt's report with its counts, once its runs are saved.
pub(super) fn report_statement(id: &str, report: &HuntReport) -> Result<Statement, Error> {
    let update = sql(
        "UPDATE hunts SET report = $2, uncounted = $3, rounds = $4, runs = $5, passed = $6, failed = $7, skipped = $8,
             open_round = (SELECT coalesce(min(round), 0) FROM hunt_tests WHERE hunt_id = $1 AND outcome IS NULL)
         WHERE id = $1",
    );
    Ok(update
        .bind(id)
        .bind(to_json(report)?)
        .bind(to_json(&report.uncounted)?)
        .bind(report.rounds as i64)
        .bind(report.runs as i64)
        .bind(report.passed_count as i64)
        .bind(report.failed_count as i64)
        .bind(report.skipped_count as i64))
}

fn read_stored_hunt(hunt: &Record, run_rows: &[Record]) -> Result<StoredHunt, Error> {
    let mut model = Model::trusted(from_json(hunt.get("factors")?)?);
    model.origin = Arc::new(from_json(hunt.get("origin")?)?);
    let report: HuntReport = from_json(hunt.get("report")?)?;
    let mut history = History {
        runs: Vec::new(),
        uncounted: from_json(hunt.get("uncounted")?)?,
        dismissed: report.dismissed.clone(),
    };
    let mut claimers = Vec::new();
    for row in run_rows {
        history.runs.push(checked_run(from_json(row.get("test")?)?, model.factors())?);
        claimers.push(row.get("runner")?);
    }
    Ok(StoredHunt {
        model,
        history,
        claimers,
        report,
        max_runs: hunt.get_positive("max_runs")?,
        command: hunt.get("command")?,
        program: hunt.get("program")?,
        has_ended: hunt.get::<Option<&str>>("finished_at")?.is_some(),
        revision: hunt.get("revision")?,
    })
}

impl Store {
    /// The revision is read first, so the runs are never older than it.
    pub async fn stored_hunt(&self, id: &str) -> Result<Option<StoredHunt>, Error> {
        let hunt = sql(
            "SELECT factors, origin, report, uncounted, max_runs, command, program, finished_at, revision FROM hunts WHERE id = $1",
        );
        let Some(hunt) = self.database.read(hunt.bind(id)).await?.pop() else { return Ok(None) };
        let runs = sql("SELECT test, runner FROM hunt_tests WHERE hunt_id = $1 ORDER BY place");
        let run_rows = self.database.read(runs.bind(id)).await?;
        decode_off_thread(move || read_stored_hunt(&hunt, &run_rows)).await.map(Some)
    }

    /// Stores an update, and queues the hunt for a worker. That supersedes any work on it which is under
    /// way. Returns false, and stores nothing, if the hunt has changed since the update was worked out.
    pub async fn update_hunt(
        &self,
        id: &str,
        update: &HuntUpdate,
        hold: Duration,
    ) -> Result<bool, Error> {
        let hunt = &update.hunt;
        let requeue = sql(
            "UPDATE hunts SET queued_at = CASE thought WHEN 'queued' THEN queued_at ELSE $3 END,
                 thought = 'queued', revision = revision + 1, command = $4, program = $5,
                 progress = NULL, error = NULL, finished_at = NULL
             WHERE id = $1 AND revision = $2 RETURNING seq",
        )
        .bind(id)
        .bind(hunt.revision)
        .bind(timestamp_now()?)
        .bind(hunt.command.clone())
        .bind(hunt.program.clone());

        let row = |&place: &usize| RunRow {
            place,
            run: &hunt.history.runs[place],
            outcome: update.outcomes[place],
        };
        let rows: Vec<RunRow> = update.changed_runs.iter().map(row).collect();
        let mut further = run_statements(id, &rows, hold)?;
        further.push(report_statement(id, &hunt.report)?);
        let status = sql(
            "UPDATE hunts SET status = CASE WHEN status = 'waiting' AND open_round > 0 AND $2 = 0
                 THEN 'waiting' ELSE 'thinking' END
             WHERE id = $1",
        );
        further.push(status.bind(id).bind(update.is_overturned));
        Ok(!self.database.write_then(requeue, further).await?.is_empty())
    }

    /// Gives a runner up to `count` tests that lack an outcome and that no other holds, its own first.
    /// It holds those for the time of `hold`, and no others.
    pub async fn claim_tests(
        &self,
        id: &str,
        runner: &str,
        count: u64,
        hold: Duration,
    ) -> Result<Option<Vec<PlannedTest>>, Error> {
        const OF_RUNNER: &str = "hunt_id = $1 AND runner = $2 AND outcome IS NULL";
        let for_runner = |text: &str| sql(text).bind(id).bind(runner);
        // This changes nothing, but locks the hunt's row.
        let lock =
            sql("UPDATE hunts SET attempt = attempt WHERE id = $1 RETURNING factors").bind(id);
        let release =
            for_runner(&format!("UPDATE hunt_tests SET held_until = 0 WHERE {OF_RUNNER}"));
        let claim = for_runner(
            "UPDATE hunt_tests SET runner = $2, held_until = {now} + $3 WHERE hunt_id = $1 AND place IN (
                 SELECT place FROM hunt_tests WHERE hunt_id = $1 AND outcome IS NULL AND held_until < {now}
                 ORDER BY CASE runner WHEN $2 THEN 0 ELSE 1 END, place LIMIT $4)",
        );
        let claim = claim.bind(hold).bind(count as i64);
        let Some(hunt) = self.database.write_then(lock, vec![release, claim]).await?.pop() else {
            return Ok(None);
        };
        let select_held = format!(
            "SELECT test FROM hunt_tests WHERE {OF_RUNNER} AND held_until > 0 ORDER BY place"
        );
        let rows = self.database.read(for_runner(&select_held)).await?;
        decode_off_thread(move || {
            let factors: Vec<Factor> = from_json(hunt.get("factors")?)?;
            let planned = |row: &Record| {
                Ok(checked_run(from_json(row.get("test")?)?, &factors)?.planned(&factors))
            };
            rows.iter().map(planned).collect::<Result<_, _>>().map(Some)
        })
        .await
    }
}
