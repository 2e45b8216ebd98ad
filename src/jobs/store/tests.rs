//! Each test runs on SQLite, and on PostgreSQL when `.ci/postgres` has started one.

use std::sync::Arc;

use sqlx::{AssertSqlSafe, ConnectOptions, Executor};
use tempfile::TempDir;

use super::*;
use crate::control::Progress;
use crate::jobs::plan::fingerprint;
use crate::model::Request;
use crate::runner::{Outcome, Runner};

const LEASE: Duration = Duration::from_secs(600);
/// As a margin, one that every lease has ended within.
const LATER: Duration = Duration::from_secs(6000);
const ANY: Wanted = Wanted::Next { free_bytes: u64::MAX };
const SMALL: &str = r#"{"factors": {"é": ["'; --", 1.50], "b": [true, false]}}"#;
const LONG: &str = r#"{"levels": "2^3", "time_budget_s": 600}"#;

pub(in crate::jobs) fn sqlite() -> (Location, TempDir) {
    let folder = TempDir::new().unwrap();
    (format!("sqlite://{}/jobs.db", folder.path().display()).parse().unwrap(), folder)
}

/// A new database on the server.
async fn postgres() -> Location {
    let url = std::env::var("LOCARRAY_TEST_POSTGRES").expect("run this under .ci/postgres");
    let (options, name) = (
        url.parse::<sqlx::postgres::PgConnectOptions>().unwrap(),
        format!("t{}", uuid::Uuid::new_v4().simple()),
    );
    options
        .connect()
        .await
        .unwrap()
        .execute(AssertSqlSafe(format!("CREATE DATABASE {name}")))
        .await
        .unwrap();
    format!("{url}?dbname={name}").parse().unwrap()
}

macro_rules! on_both {
    ($($test:ident),* $(,)?) => {
        mod on_sqlite {$(
            #[tokio::test]
            async fn $test() {
                let (location, _folder) = super::sqlite();
                super::$test(super::Store::open(location).await.unwrap()).await;
            }
        )*}
        mod on_postgres {$(
            #[tokio::test]
            #[ignore = "needs PostgreSQL"]
            async fn $test() {
                super::$test(super::Store::open(super::postgres().await).await.unwrap()).await;
            }
        )*}
    };
}

on_both!(
    a_job_and_its_suite_come_back_whole,
    jobs_are_listed_newest_first_by_status_and_page,
    each_job_is_claimed_once_however_many_ask,
    small_jobs_may_pass_but_none_passes_a_job_that_waits_for_memory,
    a_superseded_attempt_writes_nothing,
    a_job_that_keeps_crashing_runs_alone_and_then_fails,
    giving_a_job_back_costs_it_no_try,
    a_cancelled_job_keeps_its_suite_however_it_is_ended,
    a_key_gives_one_job_however_many_send_it,
    a_full_queue_turns_away_only_jobs_of_that_size,
    a_repeated_request_gets_a_copy_of_the_result,
    only_jobs_that_ended_long_ago_expire,
    a_copy_has_every_job_in_order_and_can_be_repeated,
);

fn plan(json: &str) -> Plan {
    Plan::new(&Request::from_json(json).unwrap()).unwrap()
}

fn stored(admission: Admission) -> Job {
    let Admission::Stored(job) = admission else { panic!("it was turned away") };
    *job
}

async fn submit(store: &Store, json: &str) -> Job {
    stored(store.admit(&plan(json), (&Caller::default(), None), true, 100).await.unwrap())
}

async fn claim(store: &Store) -> Claim {
    store.claim(ANY, LEASE).await.unwrap().unwrap()
}

async fn get(store: &Store, id: &str) -> Job {
    store.get(id).await.unwrap().unwrap()
}

fn outcome() -> Outcome {
    Runner::new().generate(&Request::from_json(SMALL).unwrap()).unwrap()
}

fn success(claim: &Claim) -> Ending {
    let fingerprint = fingerprint(&Request::from_json(&claim.request).unwrap(), &claim.warnings);
    Ending {
        status: Status::Succeeded,
        progress: None,
        outcome: Some(outcome()),
        error: None,
        fingerprint,
    }
}

async fn finished(store: &Store, json: &str) -> Job {
    submit(store, json).await;
    let claim = claim(store).await;
    assert!(store.finish(&claim, &success(&claim)).await.unwrap());
    get(store, &claim.id).await
}

fn text(suite: &Suite) -> Vec<u8> {
    let mut json = Vec::new();
    suite.write(crate::Format::Json, &mut json).unwrap();
    json
}

async fn suite_text(store: &Store, id: &str) -> Option<Vec<u8>> {
    store.suite(id).await.unwrap().as_ref().map(text)
}

async fn ids(
    store: &Store,
    status: Option<Status>,
    limit: usize,
    cursor: i64,
) -> (Vec<String>, Option<i64>) {
    let page = store.list(&Caller::default(), status, limit, cursor).await.unwrap();
    (page.jobs.into_iter().map(|job| job.id).collect(), page.next.map(|next| next.parse().unwrap()))
}

async fn a_job_and_its_suite_come_back_whole(store: Store) {
    let job = finished(&store, SMALL).await;
    assert_eq!((job.status, job.request.get()), (Status::Succeeded, &*plan(SMALL).request));
    assert!(Some(job.created_at) <= job.started_at && job.started_at <= job.finished_at);
    assert_eq!(suite_text(&store, &job.id).await, Some(text(&outcome().suite)));

    assert!(
        store.delete(Table::Jobs, &job.id).await.unwrap()
            && !store.delete(Table::Jobs, &job.id).await.unwrap()
    );
    assert_eq!(suite_text(&store, &job.id).await, None);
}

async fn jobs_are_listed_newest_first_by_status_and_page(store: Store) {
    let [a, b, c] =
        [finished(&store, SMALL).await, submit(&store, LONG).await, submit(&store, LONG).await]
            .map(|job| job.id);
    let (first, next) = ids(&store, None, 2, i64::MAX).await;
    assert_eq!(first, [&*c, &*b]);
    assert_eq!(ids(&store, None, 2, next.unwrap()).await, (vec![a.clone()], None));
    assert_eq!(ids(&store, Some(Status::Succeeded), 2, i64::MAX).await, (vec![a], None));
    let mut counts = store.counts(Table::Jobs).await.unwrap();
    counts.sort();
    assert_eq!(counts, [("queued".to_owned(), 2), ("succeeded".to_owned(), 1)]);
}

async fn each_job_is_claimed_once_however_many_ask(store: Store) {
    let (store, mut submitted) = (Arc::new(store), Vec::new());
    for _ in 0..20 {
        submitted.push(submit(&store, LONG).await.id);
    }
    let asking = (0..40)
        .map(|_| Arc::clone(&store))
        .map(async |store| store.claim(ANY, LEASE).await.unwrap());
    let claims = asking.collect::<tokio::task::JoinSet<_>>().join_all().await;
    let mut claimed: Vec<String> = claims.into_iter().flatten().map(|claim| claim.id).collect();
    claimed.sort();
    submitted.sort();
    assert_eq!(claimed, submitted);
}

async fn small_jobs_may_pass_but_none_passes_a_job_that_waits_for_memory(store: Store) {
    let large = r#"{"levels": "3^100", "time_budget_s": 600}"#;
    let [large_id, _, small] =
        [submit(&store, large).await, submit(&store, LONG).await, submit(&store, SMALL).await]
            .map(|job| job.id);
    let next = async |wanted| store.claim(wanted, LEASE).await.unwrap().map(|claim| claim.id);
    assert_eq!(next(Wanted::Next { free_bytes: plan(large).memory_bytes - 1 }).await, None);
    assert_eq!([next(Wanted::Small).await, next(Wanted::Small).await], [Some(small), None]);
    assert_eq!(
        next(Wanted::Next { free_bytes: plan(large).memory_bytes + 1 }).await,
        Some(large_id)
    );
}

async fn a_superseded_attempt_writes_nothing(store: Store) {
    submit(&store, SMALL).await;
    let first = claim(&store).await;
    assert!(store.reap(Duration::ZERO).await.unwrap().is_empty());
    assert!(store.heartbeat(&first, 2 * LATER, None, None).await.unwrap());
    assert!(store.reap(LATER).await.unwrap().is_empty());
    assert_eq!(store.reap(3 * LATER).await.unwrap(), [&*first.id]);
    let (second, outcome) = (claim(&store).await, outcome());

    assert!(
        !store
            .heartbeat(&first, LEASE, None, Some((&outcome.suite, &outcome.summary)))
            .await
            .unwrap()
    );
    assert!(!store.finish(&first, &success(&first)).await.unwrap());
    store.release(&first, true).await.unwrap();
    assert_eq!(get(&store, &first.id).await.status, Status::Running);
    assert_eq!(suite_text(&store, &first.id).await, None);
    assert!(store.heartbeat(&second, LEASE, None, None).await.unwrap());
}

async fn a_job_that_keeps_crashing_runs_alone_and_then_fails(store: Store) {
    let (id, mut alone) = (submit(&store, SMALL).await.id, Vec::new());
    while let Some(claim) = store.claim(ANY, LEASE).await.unwrap() {
        alone.push(!claim.small && claim.memory_bytes > 1 << 50);
        store.reap(LATER).await.unwrap();
    }
    assert_eq!(alone, [false, false, false, true, true]);
    let job = get(&store, &id).await;
    assert!(job.status == Status::Failed && job.finished_at.is_some());
    assert!(job.error.unwrap().get().contains("urn:locarray:problem:crashed"));
}

async fn giving_a_job_back_costs_it_no_try(store: Store) {
    let id = submit(&store, SMALL).await.id;
    submit(&store, LONG).await;
    for run in 0..10 {
        let claim = claim(&store).await;
        assert_eq!((&claim.id, claim.small), (&id, true));
        assert_eq!(
            claim.earlier_progress.as_ref().map(|progress| progress.elapsed_s),
            (run > 0).then(|| f64::from(run - 1))
        );
        let progress = Progress { elapsed_s: run.into(), ..Progress::default() };
        store.heartbeat(&claim, LEASE, Some(&progress), None).await.unwrap();
        store.release(&claim, true).await.unwrap();
    }
    let job = get(&store, &id).await;
    assert!(job.status == Status::Queued && job.progress.is_none() && job.started_at.is_none());
}

async fn a_cancelled_job_keeps_its_suite_however_it_is_ended(store: Store) {
    for way in [
        "it finishes",
        "it stops empty-handed",
        "it crashes",
        "it is given back",
        "it was given back",
    ] {
        submit(&store, SMALL).await;
        let (claim, outcome) = (claim(&store).await, outcome());
        store
            .heartbeat(&claim, LEASE, None, Some((&outcome.suite, &outcome.summary)))
            .await
            .unwrap();
        if way == "it was given back" {
            store.release(&claim, true).await.unwrap();
        }
        store.request_cancel(&claim.id).await.unwrap();
        assert!(!store.heartbeat(&claim, LEASE, None, None).await.unwrap());
        match way {
            "it finishes" => assert!(store.finish(&claim, &success(&claim)).await.unwrap()),
            "it stops empty-handed" => assert!(
                store.finish(&claim, &Ending { outcome: None, ..success(&claim) }).await.unwrap()
            ),
            "it crashes" => assert_eq!(store.reap(LATER).await.unwrap().len(), 1),
            _ => store.release(&claim, true).await.unwrap(),
        }
        let job = get(&store, &claim.id).await;
        assert!(job.status == Status::Cancelled && job.finished_at.is_some(), "{way}");
        assert!(job.result.unwrap().get().contains("\"row_count\":4"), "{way}");
        assert_eq!(suite_text(&store, &claim.id).await, Some(text(&outcome.suite)), "{way}");
    }
}

async fn a_key_gives_one_job_however_many_send_it(store: Store) {
    let store = Arc::new(store);
    let sending = (0..10).map(|_| Arc::clone(&store)).map(async |store| {
        stored(
            store.admit(&plan(LONG), (&Caller::default(), Some("key")), true, 100).await.unwrap(),
        )
        .id
    });
    let mut sent = sending.collect::<tokio::task::JoinSet<_>>().join_all().await;
    sent.dedup();
    assert_eq!(ids(&store, None, 20, i64::MAX).await.0, sent);
    assert_eq!(
        stored(store.admit(&plan(LONG), (&Caller::default(), Some("key")), true, 1).await.unwrap())
            .id,
        sent[0]
    );
    assert!(matches!(
        store.admit(&plan(SMALL), (&Caller::default(), Some("key")), true, 100).await,
        Ok(Admission::KeyTaken)
    ));
}

async fn a_full_queue_turns_away_only_jobs_of_that_size(store: Store) {
    let admits = async |json| {
        matches!(
            store.admit(&plan(json), (&Caller::default(), None), true, 2).await.unwrap(),
            Admission::Stored(_)
        )
    };
    assert_eq!(
        [admits(LONG).await, admits(LONG).await, admits(LONG).await, admits(SMALL).await],
        [true, true, false, true]
    );
    claim(&store).await;
    assert!(admits(LONG).await);
}

async fn a_repeated_request_gets_a_copy_of_the_result(store: Store) {
    let first = finished(&store, SMALL).await;
    let second = submit(&store, &SMALL.replacen('{', r#"{"name": "again", "#, 1)).await;
    assert_eq!((second.status, second.name.as_deref()), (Status::Succeeded, Some("again")));
    assert_eq!(second.reused_from.as_ref(), Some(&first.id));
    assert_eq!(second.result.unwrap().get(), first.result.unwrap().get());
    store.delete(Table::Jobs, &first.id).await.unwrap();
    assert_eq!(suite_text(&store, &second.id).await, Some(text(&outcome().suite)));

    assert_eq!(
        stored(store.admit(&plan(SMALL), (&Caller::default(), None), false, 100).await.unwrap())
            .status,
        Status::Queued
    );
    assert_eq!(
        submit(&store, &SMALL.replacen('{', r#"{"seed": 1, "#, 1)).await.status,
        Status::Queued
    );
}

async fn only_jobs_that_ended_long_ago_expire(store: Store) {
    let [old, recent, queued] =
        [finished(&store, SMALL).await, finished(&store, LONG).await, submit(&store, LONG).await]
            .map(|job| job.id);
    let age = sql(
        "UPDATE jobs SET created_at = $1, finished_at = CASE id WHEN $2 THEN $1 ELSE finished_at END",
    );
    store.0.write(age.bind(time_ago(2 * LATER).unwrap()).bind(&*old)).await.unwrap();
    assert_eq!(store.expire(Table::Jobs, LATER).await.unwrap(), 1);
    assert_eq!(ids(&store, None, 20, i64::MAX).await.0, [queued, recent]);
    assert_eq!(suite_text(&store, &old).await, None);
}

async fn a_copy_has_every_job_in_order_and_can_be_repeated(to: Store) {
    let (location, _folder) = sqlite();
    let from = Store::open(location).await.unwrap();
    let done = finished(&from, SMALL).await.id;
    submit(&from, SMALL).await;
    let running = stored(
        from.admit(&plan(LONG), (&Caller::default(), Some("key")), true, 100).await.unwrap(),
    )
    .id;
    claim(&from).await;

    assert_eq!(
        [
            copy::copy_table(&from, &to, Table::Jobs).await.unwrap(),
            copy::copy_table(&from, &to, Table::Jobs).await.unwrap()
        ],
        [(3, 0), (0, 3)]
    );
    let all = async |store: &Store| {
        serde_json::to_string(&store.list(&Caller::default(), None, 20, i64::MAX).await.unwrap())
            .unwrap()
    };
    assert_eq!(all(&to).await, all(&from).await);
    assert_eq!(suite_text(&to, &done).await, suite_text(&from, &done).await);
    assert_eq!(
        stored(to.admit(&plan(LONG), (&Caller::default(), Some("key")), true, 100).await.unwrap())
            .id,
        running
    );
    assert_eq!(to.reap(Duration::ZERO).await.unwrap(), [running]);
}

#[tokio::test]
async fn a_sqlite_file_from_a_newer_version_is_refused_untouched() {
    let (location, folder) = sqlite();
    from_the_future(location.clone()).await;
    let bytes = || std::fs::read(folder.path().join("jobs.db")).unwrap();
    let before = bytes();
    assert_refused(location).await;
    assert!(bytes() == before);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_postgres_database_from_a_newer_version_is_refused() {
    let location = postgres().await;
    from_the_future(location.clone()).await;
    assert_refused(location).await;
}

async fn from_the_future(location: Location) {
    let store = Store::open(location).await.unwrap();
    let newer = sql(
        "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time) VALUES (99, '', true, $1, 0)",
    );
    store.0.write(newer.bind(vec![0])).await.unwrap();
    store.close().await;
}

async fn assert_refused(location: Location) {
    let error = Store::open(location).await.err().unwrap().to_string();
    assert!(error.contains("format 99, from a newer version"), "{error}");
}
