//! Tests the server's routes under `/jobs`, from submission to download, cancellation and deletion.

use reqwest::Method;
use serde_json::{Value, json};

use crate::server::{
    Server, endless_request, job_path, location, long_search, problem, quick_request,
};

#[test]
fn a_job_is_accepted_runs_and_gives_its_suite_in_each_format() {
    let server = Server::start();
    let form = server
        .request(Method::POST, "/jobs")
        .header("content-type", "application/x-www-form-urlencoded");
    let response = form
        .body(r#"{"k": 5, "v": 3, "lambda": 2, "name": "nightly", "algorithm": "locag"}"#)
        .send()
        .unwrap();
    assert_eq!(response.status(), 202);
    let path = location(&response);
    let job: Value = response.json().unwrap();
    assert_eq!(path, job_path(&job));
    assert_eq!(
        [&job["status"], &job["name"], &job["timeout_s"]],
        [&json!("queued"), &json!("nightly"), &json!(3600)]
    );
    let resolved = json!({"name": "nightly", "k": 5, "v": 3, "kind": "locating", "strength": 2, "faults": 1,
        "separation": 2, "algorithm": "locag", "initial": "ipog", "seed": 0});
    assert_eq!(job["request"], resolved);

    let job = server.finished(&path);
    assert_eq!(
        [&job["status"], &job["result"]["verified"], &job["error"]],
        [&json!("succeeded"), &json!(true), &json!(null)]
    );
    assert_eq!(job["result"]["lower_bound"], 18);
    assert_eq!(job["progress"]["best_rows"], job["result"]["row_count"]);

    let suite = server.json(&format!("{path}/array"));
    assert_eq!(suite["factors"][4], json!({"name": "F5", "levels": [0, 1, 2]}));
    let line = |row: &Value| {
        let mut cells = vec![row["test_id"].as_str().unwrap().to_owned()];
        for factor in 1..=5 {
            cells.push(row["values"][format!("F{factor}")].to_string());
        }
        cells.join(",") + "\n"
    };
    let rows = suite["rows"].as_array().unwrap();
    assert_eq!(job["result"]["row_count"], rows.len());
    let csv = format!("test_id,F1,F2,F3,F4,F5\n{}", rows.iter().map(line).collect::<String>());
    assert_eq!(server.get(&format!("{path}/array?format=csv")).text().unwrap(), csv);

    let tsv = server
        .request(Method::GET, &format!("{path}/array"))
        .header("accept", "text/tab-separated-values");
    let tsv = tsv.send().unwrap();
    assert_eq!(tsv.headers()["content-type"], "text/tab-separated-values; charset=utf-8");
    assert_eq!(tsv.text().unwrap(), csv.replace(',', "\t"));
}

#[test]
fn a_suite_of_many_chunks_arrives_whole() {
    let server = Server::start();
    let path = server.submit(&json!({"levels": "70^2", "kind": "covering", "algorithm": "locag"}));
    server.finished(&path);
    let suite = server.json(&format!("{path}/array"));
    assert_eq!(suite["rows"][4899]["test_id"], "t4900");
}

#[test]
fn prefer_wait_gives_the_finished_job_or_else_the_unfinished_one() {
    let server = Server::start();
    let submit = |request: Value, prefer| {
        let response = server
            .request(Method::POST, "/jobs")
            .header("prefer", prefer)
            .json(&request)
            .send()
            .unwrap();
        (response.status().as_u16(), response.json::<Value>().unwrap()["finished_at"].is_string())
    };
    assert_eq!(submit(quick_request(), "wait=100"), (200, true));
    assert_eq!(submit(endless_request(), "wait=1"), (202, false));
}

#[test]
fn options_may_come_in_the_query_and_more_faults_get_more_time() {
    let server = Server::start();
    let job: Value =
        server.post("/jobs?d=2&name=a%20b", r#"{"levels": [3, 3, 3]}"#).json().unwrap();
    assert_eq!([&job["timeout_s"], &job["name"]], [&json!(7200), &json!("a b")]);
    assert_eq!(server.post("/jobs?levels=2^3", "").status(), 202);
    assert_eq!(
        problem(server.post("/jobs?t=3", r#"{"levels": "2^4", "t": 2}"#), 422, "invalid")["field"],
        "t"
    );
}

#[test]
fn warnings_appear_once_from_submission_on() {
    let server = Server::start();
    let path = server.submit(&json!({"factors": {"f": ["=1+1", "x"]}}));
    let warnings = server.finished(&path)["warnings"].to_string();
    assert_eq!((warnings.matches("lowered").count(), warnings.matches("formula").count()), (1, 1));
}

#[test]
fn a_bad_request_is_refused_and_not_stored() {
    let server = Server::start();
    let invalid = problem(server.post("/jobs", r#"{"k": 9, "v": 2, "t": 7}"#), 422, "invalid");
    assert_eq!([&invalid["field"], &invalid["limit"]], [&json!("t"), &json!(6)]);
    let large = problem(server.post("/jobs", r#"{"k": 1000, "v": 3, "t": 6}"#), 422, "too-large");
    assert_eq!([&large["field"], &large["limit"]], [&json!("k"), &json!(600)]);
    let malformed = problem(server.post("/jobs", "{\n\"k\" 9}"), 400, "malformed");
    assert_eq!([&malformed["line"], &malformed["column"]], [2, 5]);
    let body = problem(server.post("/jobs", vec![b' '; (16 << 20) + 1]), 413, "body-too-large");
    assert_eq!(body["limit"], 16 << 20);
    assert_eq!(server.json("/jobs"), json!({"jobs": [], "next": null}));
}

#[test]
fn every_other_mistake_is_a_problem_too() {
    let server = Server::start();
    for path in ["/jobs/nope", "/jobs/%ff", "/jobs/nope/array", "/jobs/nope/events", "/job"] {
        problem(server.get(path), 404, "not-found");
    }
    problem(server.post("/jobs/nope/cancel", ""), 404, "not-found");
    problem(server.get("/verify"), 405, "method-not-allowed");
    for (query, field) in [
        ("status=done", "status"),
        ("limit=0", "limit"),
        ("cursor=x", "cursor"),
        ("page=2", "page"),
    ] {
        assert_eq!(problem(server.get(&format!("/jobs?{query}")), 422, "invalid")["field"], field);
    }

    let array = format!("{}/array", server.submit(&endless_request()));
    problem(server.get(&array), 409, "no-suite");
    problem(server.get(&format!("{array}?format=xml")), 422, "invalid");
    problem(
        server.request(Method::GET, &array).header("accept", "image/png").send().unwrap(),
        406,
        "not-acceptable",
    );
}

#[test]
fn jobs_are_listed_newest_first_in_pages_that_a_deletion_does_not_shift() {
    let server = Server::start();
    let running = server.submit(&endless_request());
    server.running(&running);
    let queued: Vec<String> = (0..4).map(|_| server.submit(&quick_request())).collect();
    let page = |query: &str| {
        let page = server.json(&format!("/jobs?{query}"));
        let paths = page["jobs"].as_array().unwrap().iter().map(job_path);
        (paths.collect::<Vec<_>>(), page["next"].as_str().map(str::to_owned))
    };

    let (first, next) = page("limit=2");
    assert_eq!(first, [&*queued[3], &*queued[2]]);
    server.request(Method::DELETE, &queued[2]).send().unwrap();
    let (second, next) = page(&format!("limit=3&cursor={}", next.unwrap()));
    assert_eq!((second, next), (vec![queued[1].clone(), queued[0].clone(), running.clone()], None));
    let (running_jobs, _) = page("status=running");
    assert_eq!(running_jobs, [running]);
}

#[test]
fn cancelling_ends_a_queued_or_running_job_and_frees_the_worker() {
    let server = Server::start();
    let running = server.submit(&endless_request());
    let queued = server.submit(&endless_request());
    let last = server.submit(&quick_request());
    server.running(&running);
    let cancel = |path: &str| server.post(&format!("{path}/cancel"), "");

    let job: Value = cancel(&queued).json().unwrap();
    assert_eq!([&job["status"], &job["started_at"]], [&json!("cancelled"), &json!(null)]);
    assert_eq!(cancel(&running).status(), 200);
    assert_eq!(server.finished(&running)["status"], "cancelled");
    assert_eq!(server.finished(&last)["status"], "succeeded");

    assert_eq!(cancel(&running).status(), 200);
    problem(cancel(&last), 409, "already-finished");
}

#[test]
fn deleting_a_running_job_removes_it_and_frees_the_worker() {
    let server = Server::start();
    let running = server.submit(&endless_request());
    let next = server.submit(&quick_request());
    server.running(&running);
    let delete = || server.request(Method::DELETE, &running).send().unwrap();
    assert_eq!(delete().status(), 204);
    problem(delete(), 404, "not-found");
    assert_eq!(server.finished(&next)["status"], "succeeded");
    problem(server.get(&running), 404, "not-found");
}

#[test]
fn a_job_without_a_suite_at_its_timeout_has_timed_out() {
    let server = Server::start();
    let mut request = endless_request();
    request["timeout_s"] = json!(1);
    let slow = server.submit(&request);
    let next = server.submit(&quick_request());
    let job = server.finished(&slow);
    assert_eq!([&job["status"], &job["result"]], [&json!("timed_out"), &json!(null)]);
    assert_eq!(job["error"]["type"], "urn:locarray:problem:timed-out");
    assert_eq!(server.finished(&next)["status"], "succeeded");
}

/// Checks that a job's suite verifies, and returns its number of rows.
fn verified_rows(server: &Server, path: &str) -> u64 {
    let suite = server.get(&format!("{path}/array")).text().unwrap();
    let verdict: Value = server.post("/verify", suite).json().unwrap();
    assert_eq!(verdict["verified"], true);
    verdict["row_count"].as_u64().unwrap()
}

#[test]
fn a_search_gives_its_best_suite_while_it_runs_and_keeps_it_when_cancelled() {
    let mut server = Server::start();
    let path = server.submit(&long_search());
    let job = server.holding_a_suite(&path);
    assert_eq!([&job["status"], &job["request"]["algorithm"]], ["running", "search"]);
    let early = verified_rows(&server, &path);
    assert!(Some(early) <= job["progress"]["best_rows"].as_u64());

    server.post(&format!("{path}/cancel"), "");
    let job = server.finished(&path);
    assert_eq!([&job["status"], &job["result"]["stopped_by"]], ["cancelled", "cancelled"]);
    server.restart();
    let kept = verified_rows(&server, &path);
    assert!(kept <= early);
    assert_eq!(job["result"]["row_count"], kept);
}

#[test]
fn a_search_that_holds_a_suite_at_its_timeout_has_succeeded() {
    let server = Server::start();
    let mut request = long_search();
    request["timeout_s"] = json!(2);
    let path = server.submit(&request);
    let job = server.finished(&path);
    assert_eq!([&job["status"], &job["result"]["stopped_by"]], ["succeeded", "timeout"]);
    assert_eq!(job["result"]["row_count"], verified_rows(&server, &path));
}
