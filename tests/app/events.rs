//! Tests the stream of server-sent events through which a client follows a job.

use std::io::{BufRead, BufReader};

use reqwest::Method;
use serde_json::Value;

use crate::server::{Server, endless_request, quick_request};

pub struct Event {
    pub name: String,
    pub data: Value,
}

/// Yields a job's events as they arrive.
pub fn follow(server: &Server, path: &str) -> impl Iterator<Item = Event> + use<> {
    let response = server.get(&format!("{path}/events"));
    assert_eq!(response.headers()["content-type"], "text/event-stream");
    let mut name = String::new();
    BufReader::new(response).lines().map(Result::unwrap).filter_map(move |line| {
        if let Some(event) = line.strip_prefix("event: ") {
            event.clone_into(&mut name);
        }
        let data = serde_json::from_str(line.strip_prefix("data: ")?).unwrap();
        Some(Event { name: name.clone(), data })
    })
}

/// The stages that the events show, and the result that ends them.
fn stages_and_result(events: impl Iterator<Item = Event>) -> (Vec<String>, Value) {
    let mut events: Vec<Event> = events.collect();
    let Event { name, data: result } = events.pop().unwrap();
    assert_eq!(name, "result");
    assert!(events.iter().all(|event| event.name == "progress"));
    let mut stages: Vec<String> =
        events.iter().map(|event| event.data["stage"].as_str().unwrap().to_owned()).collect();
    stages.dedup();
    (stages, result)
}

#[test]
fn early_and_late_clients_see_every_stage_and_then_the_array() {
    let server = Server::start();
    let blocker = server.submit(&endless_request());
    let path = server.submit(&quick_request());
    let mut early = follow(&server, &path).peekable();
    assert_eq!(early.peek().unwrap().data["status"], "queued");
    server.post(&format!("{blocker}/cancel"), "");

    let (stages, result) = stages_and_result(early);
    let expected = [
        "queued",
        "covering_array",
        "row_sets",
        "partition",
        "non_locating_pairs",
        "genetic",
        "verification",
    ];
    assert_eq!(stages, expected);
    assert_eq!(result["status"], "succeeded");
    assert_eq!(result["array"], server.json(&format!("{path}/array")));

    assert_eq!(stages_and_result(follow(&server, &path)), (stages[1..].to_vec(), result));
}

#[test]
fn a_client_that_reconnects_picks_up_from_a_whole_snapshot() {
    let server = Server::start();
    let path = server.submit(&endless_request());
    let has_fitness = |event: &Event| {
        event.data["stages"].as_array().unwrap().iter().any(|stage| stage["fitness"].is_u64())
    };
    let before = follow(&server, &path).find(has_fitness).unwrap().data;

    let mut again = follow(&server, &path);
    let after = again.find(has_fitness).unwrap().data;
    assert!(after["elapsed_s"].as_f64() >= before["elapsed_s"].as_f64());
    assert_eq!(after["stages"][0], before["stages"][0]);

    server.post(&format!("{path}/cancel"), "");
    let (_, result) = stages_and_result(again);
    assert_eq!((result["status"].as_str(), &result["array"]), (Some("cancelled"), &Value::Null));
}

#[test]
fn a_browser_that_has_the_result_is_told_not_to_reconnect() {
    let server = Server::start();
    let events = format!("{}/events", server.submit(&quick_request()));
    assert!(server.get(&events).text().unwrap().contains("\nid: result\n"));
    let again = server.request(Method::GET, &events).header("last-event-id", "result");
    assert_eq!(again.send().unwrap().status(), 204);
}

#[test]
fn deleting_the_job_ends_its_stream_with_an_error() {
    let server = Server::start();
    let path = server.submit(&endless_request());
    let events = follow(&server, &path);
    server.request(Method::DELETE, &path).send().unwrap();
    let Event { name, data: problem } = events.last().unwrap();
    assert_eq!((name.as_str(), problem["status"].as_u64()), ("error", Some(404)));
}
