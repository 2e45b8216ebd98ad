//! Several processes on one PostgreSQL, which `.ci/postgres` starts. One test restarts it, so they
//! run one at a time.

use std::collections::BTreeSet;
use std::process::Command;

use reqwest::Method;
use serde_json::{Value, json};

use crate::server::{Process, Server, eventually, locarray, long_search, problem, signal};
use crate::stores::{
    assert_has_the_fifth_formats_hunts, assert_has_the_fourth_formats_hunts,
    assert_has_the_third_formats_jobs,
};
use crate::tester::{MODEL, assert_found_both, next_tests, outcomes, path_of};
use crate::tokens::{TOKENS, assert_keeps_owners_apart};

fn variable(name: &str) -> String {
    std::env::var(name).expect("run this under .ci/postgres")
}

fn psql(url: &str, arguments: &[&str]) {
    let output = Command::new("psql")
        .args([url, "--no-psqlrc", "--set", "ON_ERROR_STOP=1"])
        .args(arguments)
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
}

/// The URL of a new database.
fn database(name: &str) -> String {
    let url = variable("LOCARRAY_TEST_POSTGRES");
    psql(&url, &["--command", &format!("CREATE DATABASE {name}")]);
    format!("{}/{name}", url.rsplit_once('/').unwrap().0)
}

fn server(url: &str, workers: &str) -> Server {
    Server::with(&[("DATABASE_URL", url), ("WORKERS", workers), ("LEASE_SECONDS", "3")])
}

fn worker(url: &str) -> Process {
    let flags =
        ["--workers", "1", "--quick-workers", "0", "--threads", "1", "--lease-seconds", "3"];
    Process::start(locarray().args(["worker", "--database-url", url]).args(flags), "started").0
}

fn id(path: &str) -> &str {
    path.rsplit('/').next().unwrap()
}

#[test]
#[ignore = "needs PostgreSQL"]
fn any_server_follows_downloads_and_cancels_any_job() {
    let url = database("following");
    let (first, second, _worker) = (server(&url, "0"), server(&url, "0"), worker(&url));
    let path = first.submit(&long_search());
    let mut events = crate::events::follow(&second, &path);
    assert!(events.any(|(_, event)| event["best_rows"].is_u64()));
    assert!(second.suite(&path).starts_with("test_id,"));

    first.post(&format!("{path}/cancel"), "");
    let (name, result) = events.last().unwrap();
    assert_eq!((&*name, result["status"].as_str()), ("result", Some("cancelled")));
    assert_eq!(result["array"], first.json(&format!("{path}/array")));
    problem(first.get("/jobs/%00"), 404, "not-found");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_killed_worker_a_frozen_one_and_a_restart_of_postgres_lose_and_duplicate_nothing() {
    let url = database("troubles");
    let (servers, mut workers) =
        ([server(&url, "0"), server(&url, "0")], [worker(&url), worker(&url), worker(&url)]);
    let submit = |seed: usize, request: &Value| {
        let call = servers[seed % 2]
            .request(Method::POST, &format!("/jobs?seed={seed}"))
            .header("idempotency-key", seed);
        call.json(request).send().unwrap()
    };
    let stored = |seed: usize, request: &Value| {
        eventually(|| {
            submit(seed, request)
                .headers()
                .get("location")
                .map(|path| path.to_str().unwrap().to_owned())
        })
    };
    // Each worker takes one of the first three.
    let (timed, brief) = (
        json!({"levels": "3^30", "time_budget_s": 10}),
        json!({"levels": "3^7", "effort": "quick"}),
    );
    let mut paths: Vec<String> =
        (0..30).map(|seed| stored(seed, if seed < 3 { &timed } else { &brief })).collect();
    paths[..3].iter().for_each(|path| drop(servers[0].holding_a_suite(path)));
    let frozen =
        paths[..3].iter().find(|path| workers[1].log().contains(id(path))).unwrap().clone();
    workers[0].kill();
    signal(&workers[1].child, "STOP");
    servers[0].until(&frozen, |job| job["status"] == "queued");

    let control = |action: &str| {
        assert!(
            Command::new(variable("LOCARRAY_TEST_PG_CTL")).arg(action).status().unwrap().success()
        )
    };
    control("stop");
    problem(submit(30, &brief), 503, "unavailable");
    problem(servers[1].get("/readyz"), 503, "unavailable");
    control("start");
    paths.extend((30..40).map(|seed| stored(seed, &brief)));
    eventually(|| workers[2].log().contains(id(&frozen)).then_some(()));
    signal(&workers[1].child, "CONT");

    for path in &paths {
        assert_eq!(servers[0].finished(path)["status"], "succeeded");
        assert_eq!(
            servers[0].post("/verify", servers[1].suite(path)).json::<Value>().unwrap()["verified"],
            true
        );
    }
    assert_eq!(servers[1].json("/jobs")["jobs"].as_array().unwrap().len(), 40);
    eventually(|| workers[1].log().contains("given to another worker").then_some(()));
    let ended = |log: &str| {
        log.lines()
            .filter(|line| line.contains(" ended "))
            .map(|line| line.split('"').nth(1).unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    let ended = eventually(|| {
        Some(workers.iter().flat_map(|worker| ended(&worker.log())).collect::<Vec<_>>())
            .filter(|ended| ended.len() >= 40)
    });
    assert_eq!((ended.len(), ended.iter().collect::<BTreeSet<_>>().len()), (40, 40));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn one_command_copies_a_sqlite_store_into_postgres() {
    let (url, folder) = (database("copied"), tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("locarray.db"), include_bytes!("stores/format-3.db"))
        .unwrap();
    assert!(
        locarray()
            .current_dir(&folder)
            .args(["copy-store", "--to", &url])
            .status()
            .unwrap()
            .success()
    );
    assert_has_the_third_formats_jobs(&server(&url, "1"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_postgres_database_in_the_first_format_opens_whole() {
    let url = database("restored");
    psql(
        &url,
        &["--file", concat!(env!("CARGO_MANIFEST_DIR"), "/tests/app/stores/postgres-1.sql")],
    );
    assert_has_the_third_formats_jobs(&server(&url, "1"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_postgres_database_in_the_second_format_opens_whole() {
    let url = database("restored_hunts");
    psql(
        &url,
        &["--file", concat!(env!("CARGO_MANIFEST_DIR"), "/tests/app/stores/postgres-2.sql")],
    );
    assert_has_the_fourth_formats_hunts(&server(&url, "1"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_postgres_database_in_the_third_format_opens_whole() {
    let url = database("restored_owners");
    psql(
        &url,
        &["--file", concat!(env!("CARGO_MANIFEST_DIR"), "/tests/app/stores/postgres-3.sql")],
    );
    assert_keeps_owners_apart(&Server::with(&[("DATABASE_URL", &url), TOKENS]));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_hunts_of_the_third_postgres_format_keep_every_outcome_and_message() {
    let url = database("restored_messages");
    psql(
        &url,
        &["--file", concat!(env!("CARGO_MANIFEST_DIR"), "/tests/app/stores/postgres-3-hunts.sql")],
    );
    assert_has_the_fifth_formats_hunts(&server(&url, "1"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn reports_that_reach_two_servers_at_once_are_all_kept() {
    let url = database("racing");
    crate::corrections::assert_keeps_reports_that_come_at_once(&[
        server(&url, "1"),
        server(&url, "1"),
    ]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn two_hundred_hunts_through_twenty_kills_lose_no_outcome_and_all_finish() {
    crate::tester::two_hundred_hunts_through_twenty_kills(server(&database("hunted"), "2"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_copied_hunt_goes_on_through_two_servers_and_a_worker() {
    let (url, mut first) = (database("shared"), Server::start());
    let hunt = first.tell("/hunts", MODEL);
    let (path, route) = (path_of(&hunt), format!("{}/outcomes", path_of(&hunt)));
    let second_round = first.tell(&route, outcomes(next_tests(&hunt)));
    let runs = first.json(&format!("{path}/runs"));
    first.process.kill();
    let copy = locarray().current_dir(&first.folder).args(["copy-store", "--to", &url]).status();
    assert!(copy.unwrap().success());

    let (servers, _worker) = ([server(&url, "0"), server(&url, "0")], worker(&url));
    let mut hunt = servers[0].json(&path);
    assert_eq!((&hunt, servers[1].json(&format!("{path}/runs"))), (&second_round, runs));
    while hunt["status"] == "waiting" {
        std::thread::scope(|scope| {
            for (test, server) in next_tests(&hunt).chunks(1).zip(servers.iter().cycle()) {
                scope.spawn(|| server.tell(&route, outcomes(test)));
            }
        });
        hunt = servers[1].settled(&path);
    }
    assert_found_both(&hunt);
}
