//! The tests of a hunt: their outcomes, and who is running them.
//!
//! Every write first changes the hunt's own row. That locks it, so the writes of one hunt take turns.

use std::sync::Arc;
use std::time::Duration;

use sqlx::Error;

use super::Store;
use super::database::{Record, Statement, sql};
use super::records::{aside, fitting, from_json, optional_json, time_ago, to_json, word};
use crate::formats::{Details, PlannedTest};
use crate::jobs::hunt::{HuntTest, HuntTests};
use crate::jobs::hunt_plan::Changes;
use crate::model::{Choice, Factor, Model};

/// The most tests that one statement names.
const CHUNK: usize = 200;

/// Texts as the column `uncounted` holds them.
pub(super) fn clauses(texts: &[String]) -> Result<String, Error> {
    texts.iter().map(|text| Ok(to_json(text)? + ",")).collect()
}

fn optional(details: &Details) -> Result<Option<String>, Error> {
    (*details != Details::default()).then(|| to_json(details)).transpose()
}

/// Adds tests to a hunt that has `first` so far.
pub(super) fn inserting(
    id: &str,
    first: usize,
    tests: &[HuntTest],
) -> Result<Vec<Statement>, Error> {
    let statement = |(start, tests): (usize, &[HuntTest])| {
        let row = |row: usize| {
            let values = [2, 3, 4, 5, 6].map(|value| format!("${}", value + 5 * row));
            format!("($1, {})", values.join(", "))
        };
        let rows = (0..tests.len()).map(row).collect::<Vec<_>>().join(", ");
        let insert = sql(format!(
            "INSERT INTO hunt_tests (hunt_id, place, round, test, outcome, details) VALUES {rows}"
        ));
        (start..).zip(tests).try_fold(insert.bind(id), |insert, (place, test)| {
            let insert =
                insert.bind(place as i64).bind(test.round as i64).bind(to_json(&test.cells)?);
            let outcome = test.outcome.map(|own| own.word().to_owned());
            Ok(insert.bind(outcome).bind(optional(&test.details)?))
        })
    };
    (first..).step_by(CHUNK).zip(tests.chunks(CHUNK)).map(statement).collect()
}

/// Brings a hunt's figures up to date with its tests.
pub(super) fn recounting(id: &str) -> Statement {
    sql("UPDATE hunts SET (open_round, rounds, runs, passed, failed, skipped) = (
             SELECT coalesce(min(round) FILTER (WHERE outcome IS NULL), 0),
                 count(DISTINCT round) FILTER (WHERE outcome IS NOT NULL), count(outcome),
                 count(*) FILTER (WHERE outcome IN ('pass', 'flaky')),
                 count(*) FILTER (WHERE outcome = 'fail'), count(*) FILTER (WHERE outcome = 'skip')
             FROM hunt_tests WHERE hunt_id = $1)
         WHERE id = $1")
    .bind(id)
}

fn test(row: &Record, factors: &[Factor]) -> Result<HuntTest, Error> {
    let has_outcome = row.get::<Option<&str>>("outcome")?.is_some();
    Ok(HuntTest {
        cells: fitting(from_json(row.get("test")?)?, factors)?,
        round: row.get::<i64>("round")? as usize,
        outcome: has_outcome.then(|| word(row, "outcome")).transpose()?,
        details: optional_json(row, "details")?.unwrap_or_default(),
    })
}

impl Store {
    pub async fn hunt_tests(&self, id: &str) -> Result<Option<HuntTests>, Error> {
        let model = sql("SELECT factors, origin FROM hunts WHERE id = $1").bind(id);
        let Some(hunt) = self.0.read(model).await?.pop() else { return Ok(None) };
        let tests = sql("SELECT * FROM hunt_tests WHERE hunt_id = $1 ORDER BY place").bind(id);
        let rows = self.0.read(tests).await?;
        aside(move || {
            let mut model = Model::trusted(from_json(hunt.get("factors")?)?);
            model.origin = Arc::new(from_json(hunt.get("origin")?)?);
            let tests =
                rows.iter().map(|row| test(row, model.factors())).collect::<Result<_, _>>()?;
            Ok(Some(HuntTests { model, tests }))
        })
        .await
    }

    /// Stores outcomes, and has the hunt think again. That supersedes a thought which is under way.
    pub async fn record(&self, id: &str, changes: &mut Changes) -> Result<(), Error> {
        let queue = sql(
            "UPDATE hunts SET queued_at = CASE thought WHEN 'queued' THEN queued_at ELSE $2 END,
                 thought = 'queued', uncounted = uncounted || $3, report = coalesce($4, report),
                 progress = NULL, error = NULL, finished_at = NULL
             WHERE id = $1 RETURNING seq",
        );
        let queue =
            queue.bind(id).bind(time_ago(Duration::ZERO)?).bind(clauses(&changes.uncounted)?);
        let queue = queue.bind(changes.blank_report.as_ref().map(to_json).transpose()?);

        let mut rest = Vec::new();
        changes.outcomes.sort_unstable();
        let alike = changes.outcomes.chunk_by(|a, b| (a.0, &a.1) == (b.0, &b.1));
        for tests in alike.flat_map(|alike| alike.chunks(CHUNK)) {
            let places: Vec<String> = (4..4 + tests.len()).map(|own| format!("${own}")).collect();
            let update = sql(format!(
                "UPDATE hunt_tests SET outcome = $2, details = $3 WHERE hunt_id = $1 AND place IN ({})",
                places.join(", ")
            ));
            let update = update.bind(id).bind(tests[0].0.word()).bind(optional(&tests[0].1)?);
            rest.push(tests.iter().fold(update, |update, test| update.bind(test.2 as i64)));
        }
        // Another machine may have sent a failure since the changes were worked out.
        const OTHERS: &str = "UPDATE hunt_tests SET outcome = 'pass' WHERE hunt_id = $1 AND round = $2 AND outcome IS NULL";
        rest.extend(changes.passed_rounds.iter().map(|&own| sql(OTHERS).bind(id).bind(own as i64)));
        rest.push(recounting(id));
        let status = sql(
            "UPDATE hunts SET status = CASE WHEN status = 'waiting' AND open_round > 0 AND $2 = 0
                 THEN 'waiting' ELSE 'thinking' END
             WHERE id = $1",
        );
        rest.push(status.bind(id).bind(changes.blank_report.is_some()));
        self.0.write_then(queue, rest).await.map(drop)
    }

    /// Gives a runner up to `count` tests that lack an outcome and that no other holds, its own first.
    /// It holds those for the time of `hold`, and no others.
    pub async fn claim_tests(
        &self,
        id: &str,
        (runner, count): (&str, u64),
        hold: Duration,
    ) -> Result<Option<Vec<PlannedTest>>, Error> {
        const ITS_OWN: &str = "hunt_id = $1 AND runner = $2 AND outcome IS NULL";
        let own = |text: String| sql(text).bind(id).bind(runner);
        let lock =
            sql("UPDATE hunts SET attempt = attempt WHERE id = $1 RETURNING factors").bind(id);
        let release = own(format!("UPDATE hunt_tests SET held_until = 0 WHERE {ITS_OWN}"));
        let claim = own(
            "UPDATE hunt_tests SET runner = $2, held_until = {now} + $3 WHERE hunt_id = $1 AND place IN (
                 SELECT place FROM hunt_tests WHERE hunt_id = $1 AND outcome IS NULL AND held_until < {now}
                 ORDER BY CASE runner WHEN $2 THEN 0 ELSE 1 END, place LIMIT $4)"
                .to_owned(),
        );
        let claim = claim.bind(hold.as_millis() as i64).bind(count as i64);
        let Some(hunt) = self.0.write_then(lock, vec![release, claim]).await?.pop() else {
            return Ok(None);
        };
        let held = own(format!(
            "SELECT * FROM hunt_tests WHERE {ITS_OWN} AND held_until > 0 ORDER BY place"
        ));
        let rows = self.0.read(held).await?;
        aside(move || {
            let factors: Vec<Factor> = from_json(hunt.get("factors")?)?;
            let planned = |row| Ok(test(row, &factors)?.cells.planned(&factors));
            rows.iter().map(planned).collect::<Result<_, _>>().map(Some)
        })
        .await
    }
}
