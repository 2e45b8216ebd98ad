//! A client of a hunt on a server, with a system under test that has two bugs.

use reqwest::Method;
use reqwest::blocking::Response;
use serde_json::{Value, json};

use crate::server::Server;

/// The model that most tests of hunts use.
pub const MODEL: &str = "os: linux, mac, bsd\ntls: on, off\ndb: pg, my, lite\nzip: yes, no\nsize: 1, 10\n\n\
                         IF [os] = \"bsd\" THEN [db] <> \"my\";\n";

pub fn bugs() -> [Value; 2] {
    [json!({"os": "mac", "tls": "off"}), json!({"db": "lite", "zip": "yes"})]
}

pub fn fails(test: &Value) -> bool {
    let holds = |bug: &Value| {
        bug.as_object().unwrap().iter().all(|(factor, level)| test["values"][factor] == *level)
    };
    bugs().iter().any(holds)
}

pub fn next_tests(hunt: &Value) -> &[Value] {
    hunt["next_tests"].as_array().unwrap()
}

pub fn test_id(test: &Value) -> &str {
    test["test_id"].as_str().unwrap()
}

pub fn hunt_path(hunt: &Value) -> String {
    format!("/hunts/{}", hunt["id"].as_str().unwrap())
}

/// The true outcomes of some tests, as a body.
pub fn outcomes(tests: &[Value]) -> String {
    let mut failed = Vec::new();
    let mut passed = Vec::new();
    for test in tests {
        if fails(test) {
            failed.push(test_id(test));
        } else {
            passed.push(test_id(test));
        }
    }
    json!({"failed": failed, "passed": passed}).to_string()
}

/// Checks that a response is a success, and returns its JSON.
#[track_caller]
pub fn accepted(response: Response) -> Value {
    let status = response.status();
    let text = response.text().unwrap();
    assert!(status.is_success(), "{text}");
    serde_json::from_str(&text).unwrap()
}

#[track_caller]
pub fn assert_found_both(report: &Value) {
    let causes = report["causes"].as_array().unwrap();
    let is_confirmed = |bug: &Value| {
        causes.iter().any(|cause| cause["settings"] == *bug && cause["confirmed"] == true)
    };
    assert_eq!(report["finished"], true, "{report}");
    assert_eq!(causes.len(), 2, "{report}");
    assert!(bugs().iter().all(is_confirmed), "{report}");
}

impl Server {
    /// Posts a body, and returns the hunt once its status is no longer `thinking`.
    #[track_caller]
    pub fn post_and_wait(&self, path: &str, body: impl Into<reqwest::blocking::Body>) -> Value {
        let call = self.request(Method::POST, path).header("prefer", "wait=100");
        accepted(call.body(body).send().unwrap())
    }

    /// Gets a hunt once its status is no longer `thinking`.
    pub fn settled(&self, path: &str) -> Value {
        accepted(self.request(Method::GET, path).header("prefer", "wait=100").send().unwrap())
    }

    /// Runs a hunt's tests until it asks for no more.
    pub fn finish_hunt(&self, mut hunt: Value) -> Value {
        while hunt["status"] == "waiting" {
            hunt = self.post_and_wait(
                &format!("{}/outcomes", hunt_path(&hunt)),
                outcomes(next_tests(&hunt)),
            );
        }
        hunt
    }
}

/// Each stretch starts ten hunts, answers some tests of the newest sixty, and ends with a kill.
pub fn two_hundred_hunts_through_twenty_kills(mut server: Server) {
    let mut paths = Vec::new();
    // For each hunt, these are the tests whose outcomes the server has accepted.
    let mut acknowledged: Vec<Vec<Value>> = Vec::new();
    let mut met_thinking = 0;
    for stretch in 0..20 {
        for seed in 10 * stretch..10 * stretch + 10 {
            let start = server.post(&format!("/hunts?seed={seed}&effort=quick"), MODEL);
            paths.push(hunt_path(&accepted(start)));
            acknowledged.push(Vec::new());
        }
        let older_hunts = paths.len().saturating_sub(60);
        for (path, known) in paths.iter().zip(&mut acknowledged).skip(older_hunts) {
            let hunt = server.json(path);
            let tests = next_tests(&hunt);
            let part_size = [4, 8, 12][stretch % 3];
            let part = &tests[..tests.len().min(part_size)];
            if !part.is_empty() {
                accepted(server.post(&format!("{path}/outcomes"), outcomes(part)));
                known.extend_from_slice(part);
            }
        }
        met_thinking += server.json("/hunts?status=thinking")["hunts"].as_array().unwrap().len();
        server.restart();
    }

    assert!(met_thinking > 0, "no kill met a hunt that was thinking");
    for (path, known) in paths.iter().zip(&acknowledged) {
        let runs = server.json(&format!("{path}/runs"));
        for test in known {
            let run =
                runs["rows"].as_array().unwrap().iter().find(|run| test_id(run) == test_id(test));
            let outcome = json!(if fails(test) { "fail" } else { "pass" });
            assert_eq!(
                run.map(|run| [&run["values"], &run["outcome"]]),
                Some([&test["values"], &outcome])
            );
        }
        assert_found_both(&server.finish_hunt(server.settled(path)));
    }
    assert_eq!(
        server.json("/hunts?status=finished&limit=500")["hunts"].as_array().unwrap().len(),
        200
    );
}
