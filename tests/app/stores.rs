//! Opens databases as released versions wrote them. Every later version must open each of them whole.

use serde_json::Value;

use crate::hunt_client::{assert_found_both, hunt_path};
use crate::server::{Server, Settings, job_path, locarray};
use crate::tokens::{TOKENS, assert_keeps_owners_apart};

fn opened(database: &[u8]) -> Server {
    opened_with(database, &[])
}

fn opened_with(database: &[u8], settings: Settings) -> Server {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("locarray.db"), database).unwrap();
    Server::start_in(folder, settings, locarray())
}

#[test]
fn a_database_in_the_first_format_opens_whole() {
    let server = opened(include_bytes!("stores/format-1.db"));
    let job = &server.json("/jobs")["jobs"][0];
    assert_eq!([&job["name"], &job["status"]], ["first format", "succeeded"]);
    assert_eq!(server.json(&job_path(job))["progress"]["improvements"][0]["rows"], 4);
    assert_eq!(
        server.suite(&job_path(job)),
        "test_id,os,n,one\nt001,linux,1.50,true\nt002,é,1.50,true\nt003,linux,2,true\nt004,é,2,true\n"
    );
}

#[test]
fn a_database_in_the_third_format_opens_whole() {
    assert_has_the_third_formats_jobs(&opened(include_bytes!("stores/format-3.db")));
}

#[test]
fn a_database_in_the_fourth_format_opens_whole() {
    assert_has_the_fourth_formats_hunts(&opened(include_bytes!("stores/format-4.db")));
}

#[test]
fn a_database_in_the_fifth_format_opens_whole() {
    assert_keeps_owners_apart(&opened_with(include_bytes!("stores/format-5.db"), &[TOKENS]));
}

#[test]
fn the_hunts_of_the_fifth_format_keep_every_outcome_and_message() {
    assert_has_the_fifth_formats_hunts(&opened(include_bytes!("stores/format-5-hunts.db")));
}

#[test]
fn a_database_in_the_sixth_format_opens_whole() {
    assert_has_the_sixth_formats_hunts(&opened(include_bytes!("stores/format-6.db")));
}

/// One hunt has finished, and the other has a part of its second round.
pub fn assert_has_the_fourth_formats_hunts(server: &Server) {
    assert_has_hunts(server, include_str!("stores/format-4.json"));
}

/// One hunt has finished, with a flaky test. The other has a part of its first round, with an unknown
/// test, a claim and a failure that belongs to no test.
pub fn assert_has_the_fifth_formats_hunts(server: &Server) {
    assert_has_hunts(server, include_str!("stores/format-5-hunts.json"));
}

/// The hunts are like those of the fifth format. The first also has a runner and a command, and the
/// second has a corrected outcome.
pub fn assert_has_the_sixth_formats_hunts(server: &Server) {
    assert_has_hunts(server, include_str!("stores/format-6.json"));
}

/// `recorded` has each hunt and its runs, as the version that wrote the database served them.
fn assert_has_hunts(server: &Server, recorded: &str) {
    let recorded: Vec<Value> = serde_json::from_str(recorded).unwrap();
    for record in &recorded {
        let path = hunt_path(&record["hunt"]);
        let now = serde_json::json!({"hunt": server.json(&path), "runs": server.json(&format!("{path}/runs"))});
        assert!(keeps(&now, record), "{now}");
        assert_eq!(now["hunt"]["result"], "failed");
        assert_found_both(&server.finish_hunt(server.json(&path)));
    }
}

/// Whether `now` has all that `then` had. A later version may add members.
fn keeps(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => {
            then.iter().all(|(name, then)| now.get(name).is_some_and(|now| keeps(now, then)))
        }
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(now, then)| keeps(now, then))
        }
        _ => now == then,
    }
}

/// `format-3.json` has each job and its suite, as the version that wrote the database served them.
/// One job was killed while it ran, and one was waiting behind it.
pub fn assert_has_the_third_formats_jobs(server: &Server) {
    let recorded: Vec<Value> = serde_json::from_str(include_str!("stores/format-3.json")).unwrap();
    assert_eq!(server.json("/jobs")["jobs"].as_array().unwrap().len(), recorded.len());
    for record in &recorded {
        let then = &record["job"];
        let path = job_path(then);
        let now = server.finished(&path);
        if then["finished_at"].is_null() {
            assert_eq!(
                (&now["request"], now["status"].as_str()),
                (&then["request"], Some("succeeded"))
            );
        } else {
            assert!(keeps(&now, then), "{now}");
            let suite = server.get(&format!("{path}/array")).error_for_status().ok();
            assert_eq!(
                suite.map(|suite| suite.text().unwrap()).as_deref(),
                record["suite"].as_str()
            );
        }
    }
    let keyed =
        server.request(reqwest::Method::POST, "/jobs").header("idempotency-key", "build-17");
    let again: Value =
        keyed.body(recorded[0]["job"]["request"].to_string()).send().unwrap().json().unwrap();
    assert_eq!(again["id"], recorded[0]["job"]["id"]);
}
