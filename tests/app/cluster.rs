//! Runs several processes on one PostgreSQL, which `.ci/postgres` starts. One test restarts it, so the
//! tests run one at a time.

use std::collections::BTreeSet;
use std::process::Command;

use reqwest::Method;
use serde_json::{Value, json};

use crate::events::{Event, follow};
use crate::hunt_client::{MODEL, assert_found_both, hunt_path, next_tests, outcomes};
use crate::server::{
    Process, Server, eventually, locarray, location, long_search, problem, send_signal, wait_until,
};
use crate::stores::{
    assert_has_the_fifth_formats_hunts, assert_has_the_fourth_formats_hunts,
    assert_has_the_sixth_formats_hunts, assert_has_the_third_formats_jobs,
};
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

/// Stops or starts PostgreSQL.
fn pg_ctl(action: &str) {
    assert!(Command::new(variable("LOCARRAY_TEST_PG_CTL")).arg(action).status().unwrap().success());
}

/// Creates a database from a dump in `stores/`, and returns its URL.
fn restored_database(name: &str, dump: &str) -> String {
    let url = database(name);
    psql(&url, &["--file", &format!("{}/tests/app/stores/{dump}", env!("CARGO_MANIFEST_DIR"))]);
    url
}

/// Creates an empty database, and returns its URL.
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
    let (process, _) =
        Process::start(locarray().args(["worker", "--database-url", url]).args(flags), "started");
    process
}

fn job_id(path: &str) -> &str {
    path.rsplit('/').next().unwrap()
}

/// The id of every job whose end the workers have logged, once for each time.
fn ended_jobs(workers: &[Process]) -> Vec<String> {
    let mut ids = Vec::new();
    for worker in workers {
        for line in worker.log().lines().filter(|line| line.contains(" ended ")) {
            ids.push(line.split('"').nth(1).unwrap().to_owned());
        }
    }
    ids
}

#[test]
#[ignore = "needs PostgreSQL"]
fn any_server_follows_downloads_and_cancels_any_job() {
    let url = database("following");
    let first = server(&url, "0");
    let second = server(&url, "0");
    let _worker = worker(&url);
    let path = first.submit(&long_search());
    let mut events = follow(&second, &path);
    assert!(events.any(|event| event.data["best_rows"].is_u64()));
    assert!(second.suite(&path).starts_with("test_id,"));

    first.post(&format!("{path}/cancel"), "");
    let Event { name, data: result } = events.last().unwrap();
    assert_eq!((&*name, result["status"].as_str()), ("result", Some("cancelled")));
    assert_eq!(result["array"], first.json(&format!("{path}/array")));
    problem(first.get("/jobs/%00"), 404, "not-found");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_killed_worker_a_frozen_one_and_a_restart_of_postgres_lose_and_duplicate_nothing() {
    let url = database("troubles");
    let servers = [server(&url, "0"), server(&url, "0")];
    let mut workers = [worker(&url), worker(&url), worker(&url)];
    let submit = |seed: usize, request: &Value| {
        let call = servers[seed % 2]
            .request(Method::POST, &format!("/jobs?seed={seed}"))
            .header("idempotency-key", seed);
        call.json(request).send().unwrap()
    };
    let stored = |seed: usize, request: &Value| {
        eventually(|| {
            let response = submit(seed, request);
            response.headers().contains_key("location").then(|| location(&response))
        })
    };
    // Each worker takes one of the first three jobs.
    let timed = json!({"levels": "3^30", "time_budget_s": 10});
    let brief = json!({"levels": "3^7", "effort": "quick"});
    let mut paths: Vec<String> =
        (0..30).map(|seed| stored(seed, if seed < 3 { &timed } else { &brief })).collect();
    for path in &paths[..3] {
        servers[0].holding_a_suite(path);
    }
    let frozen =
        paths[..3].iter().find(|path| workers[1].log().contains(job_id(path))).unwrap().clone();
    workers[0].kill();
    send_signal("STOP", workers[1].child.id());
    servers[0].until(&frozen, |job| job["status"] == "queued");

    pg_ctl("stop");
    problem(submit(30, &brief), 503, "unavailable");
    problem(servers[1].get("/readyz"), 503, "unavailable");
    pg_ctl("start");
    paths.extend((30..40).map(|seed| stored(seed, &brief)));
    wait_until(|| workers[2].log().contains(job_id(&frozen)));
    send_signal("CONT", workers[1].child.id());

    for path in &paths {
        assert_eq!(servers[0].finished(path)["status"], "succeeded");
        assert_eq!(
            servers[0].post("/verify", servers[1].suite(path)).json::<Value>().unwrap()["verified"],
            true
        );
    }
    assert_eq!(servers[1].json("/jobs")["jobs"].as_array().unwrap().len(), 40);
    wait_until(|| workers[1].log().contains("given to another worker"));
    wait_until(|| ended_jobs(&workers).len() >= 40);
    let ended = ended_jobs(&workers);
    assert_eq!((ended.len(), ended.iter().collect::<BTreeSet<_>>().len()), (40, 40));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn one_command_copies_a_sqlite_store_into_postgres() {
    let url = database("copied");
    let folder = tempfile::tempdir().unwrap();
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
    let url = restored_database("restored", "postgres-1.sql");
    assert_has_the_third_formats_jobs(&server(&url, "1"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_postgres_database_in_the_second_format_opens_whole() {
    let url = restored_database("restored_hunts", "postgres-2.sql");
    assert_has_the_fourth_formats_hunts(&server(&url, "1"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_postgres_database_in_the_third_format_opens_whole() {
    let url = restored_database("restored_owners", "postgres-3.sql");
    assert_keeps_owners_apart(&Server::with(&[("DATABASE_URL", &url), TOKENS]));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_hunts_of_the_third_postgres_format_keep_every_outcome_and_message() {
    let url = restored_database("restored_messages", "postgres-3-hunts.sql");
    assert_has_the_fifth_formats_hunts(&server(&url, "1"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_postgres_database_in_the_fourth_format_opens_whole() {
    let url = restored_database("restored_corrections", "postgres-4.sql");
    assert_has_the_sixth_formats_hunts(&server(&url, "1"));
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
    crate::hunt_client::two_hundred_hunts_through_twenty_kills(server(&database("hunted"), "2"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_copied_hunt_goes_on_through_two_servers_and_a_worker() {
    let url = database("shared");
    let mut first = Server::start();
    let hunt = first.post_and_wait("/hunts", MODEL);
    let path = hunt_path(&hunt);
    let route = format!("{path}/outcomes");
    let second_round = first.post_and_wait(&route, outcomes(next_tests(&hunt)));
    let runs = first.json(&format!("{path}/runs"));
    first.process.kill();
    let copy = locarray().current_dir(&first.folder).args(["copy-store", "--to", &url]).status();
    assert!(copy.unwrap().success());

    let servers = [server(&url, "0"), server(&url, "0")];
    let _worker = worker(&url);
    let mut hunt = servers[0].json(&path);
    assert_eq!((&hunt, servers[1].json(&format!("{path}/runs"))), (&second_round, runs));
    while hunt["status"] == "waiting" {
        std::thread::scope(|scope| {
            for (test, server) in next_tests(&hunt).chunks(1).zip(servers.iter().cycle()) {
                scope.spawn(|| server.post_and_wait(&route, outcomes(test)));
            }
        });
        hunt = servers[1].settled(&path);
    }
    assert_found_both(&hunt);
}
