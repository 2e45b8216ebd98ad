//! Checks that a server shares its workers, memory, queue and streams fairly among jobs.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;

use reqwest::Method;
use serde_json::{Value, json};

use crate::server::{
    Server, endless_request, eventually, location, long_search, problem, quick_request, wait_until,
};

fn status(server: &Server, path: &str) -> Value {
    server.json(path)["status"].clone()
}

#[test]
fn a_small_job_passes_the_long_ones() {
    let server = Server::with(&[("QUICK_WORKERS", "1")]);
    let running = server.submit(&long_search());
    let waiting = server.submit(&long_search());
    let small = server.submit(&quick_request());
    assert_eq!(server.finished(&small)["status"], "succeeded");
    assert_eq!([status(&server, &running), status(&server, &waiting)], ["running", "queued"]);
}

#[test]
fn a_job_that_only_looked_small_makes_way_and_ends_later() {
    let server = Server::with(&[("QUICK_WORKERS", "1"), ("QUICK_SECONDS", "1")]);
    let long = server.submit(&long_search());
    let misjudged = server.submit(&json!({"levels": "3^30", "time_budget_s": 5}));
    let small = server.submit(&quick_request());
    server.finished(&small);
    assert_eq!(status(&server, &misjudged), "queued");
    server.post(&format!("{long}/cancel"), "");
    assert_eq!(server.finished(&misjudged)["result"]["stopped_by"], "time_budget");
}

#[test]
fn a_job_waits_for_memory_though_a_worker_is_free() {
    let server = Server::with(&[("WORKERS", "2"), ("QUICK_WORKERS", "1"), ("MEMORY_MIB", "1")]);
    let first = server.submit(&long_search());
    let second = server.submit(&long_search());
    let small = server.submit(&quick_request());
    server.finished(&small);
    assert_eq!([status(&server, &first), status(&server, &second)], ["running", "queued"]);
    server.post(&format!("{first}/cancel"), "");
    server.running(&second);
}

#[test]
fn a_full_queue_says_when_to_come_back() {
    let server = Server::with(&[("MAX_QUEUED", "1")]);
    server.running(&server.submit(&endless_request()));
    let waiting = server.submit(&endless_request());
    let refused = server.post("/jobs", endless_request().to_string());
    assert_eq!(refused.headers()["retry-after"], "5");
    problem(refused, 429, "busy");
    server.post(&format!("{waiting}/cancel"), "");
    server.submit(&endless_request());
}

#[test]
fn a_repeated_request_is_answered_from_the_store_while_every_worker_is_busy() {
    let server = Server::start();
    let first = server.submit(&quick_request());
    let job = server.finished(&first);
    let timed = json!({"levels": "3^4", "time_budget_s": 0.01});
    server.finished(&server.submit(&timed));
    server.running(&server.submit(&endless_request()));

    let second = server.submit(&quick_request());
    assert_eq!(
        (status(&server, &second), &server.json(&second)["reused_from"]),
        (json!("succeeded"), &job["id"])
    );
    assert_eq!(server.suite(&second), server.suite(&first));
    let afresh = server
        .request(Method::POST, "/jobs")
        .header("cache-control", "max-age=0, No-Cache")
        .json(&quick_request());
    assert_eq!(afresh.send().unwrap().json::<Value>().unwrap()["status"], "queued");
    assert_eq!(status(&server, &server.submit(&timed)), "queued");
}

#[test]
fn a_key_makes_a_retry_safe() {
    let server = Server::start();
    let submit = |key: &str, request: Value| {
        server
            .request(Method::POST, "/jobs")
            .header("idempotency-key", key)
            .json(&request)
            .send()
            .unwrap()
    };
    let first = location(&submit("a", endless_request()));
    let again = location(&submit("a", endless_request()));
    let other = location(&submit("b", endless_request()));
    assert_eq!(first, again);
    assert_ne!(first, other);
    problem(submit("a", quick_request()), 422, "key-reused");
    assert_eq!(
        problem(submit(&"x".repeat(256), quick_request()), 422, "invalid")["field"],
        "Idempotency-Key"
    );
}

#[test]
fn streams_are_bounded_and_leave_room_for_other_requests() {
    let server = Server::start();
    server.submit(&endless_request());
    let path = server.submit(&endless_request());
    let open = || {
        let mut stream = BufReader::new(TcpStream::connect(&server.address).unwrap());
        let mut line = String::new();
        write!(stream.get_mut(), "GET {path}/events HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap();
        stream.read_line(&mut line).unwrap();
        line.contains("200").then_some(stream)
    };
    let streams: Vec<_> = std::iter::from_fn(open).take(601).collect();
    assert_eq!(streams.len(), 600);
    problem(server.get(&format!("{path}/events")), 429, "busy");
    assert_eq!(
        server.request(Method::GET, &path).header("prefer", "wait=7000").send().unwrap().status(),
        200
    );
    drop(streams);
    eventually(open);
}

#[test]
fn old_jobs_expire_only_if_that_is_asked_for() {
    let keeping_server = Server::start();
    let expiring_server = Server::with(&[("KEEP_DAYS", "0.00001")]);
    let kept = keeping_server.submit(&quick_request());
    let expiring = expiring_server.submit(&quick_request());
    let running = expiring_server.submit(&endless_request());
    wait_until(|| expiring_server.get(&expiring).status() == 404);
    assert_eq!(keeping_server.get(&kept).status(), 200);
    assert_eq!(expiring_server.get(&running).status(), 200);
}
