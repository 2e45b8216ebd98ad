//! Checks that on a server nothing but a deliberate correction takes a failure back.

use serde_json::{Value, json};

use crate::hunt_client::{MODEL, accepted, hunt_path, next_tests, test_id};
use crate::server::{Server, problem};

const FAILURE: &str = "<failure/>";

fn junit(function: &str, id: &str, inside: &str) -> String {
    format!(
        r#"<testsuite><testcase classname="shop" name="{function}[{id}]">{inside}</testcase></testsuite>"#
    )
}

fn first_run(server: &Server, path: &str) -> Value {
    server.json(&format!("{path}/runs"))["rows"][0].take()
}

/// Says that every test passes, until the hunt has ended.
fn pass_the_rest(server: &Server, path: &str) -> Value {
    let mut hunt = server.settled(path);
    while hunt["status"] == "waiting" {
        hunt = server.post_and_wait(
            &format!("{path}/outcomes?others_passed=true&round={}", hunt["round"]),
            "",
        );
    }
    hunt
}

#[test]
fn whatever_is_sent_after_a_failure_the_hunt_ends_as_failed() {
    let server = Server::start();
    let later_outcomes = [
        (junit("test_ui", "t001", ""), "fail"),
        (junit("test_api", "t001", "<skipped/>"), "fail"),
        (junit("test_api", "t001", ""), "flaky"),
        (r#"{"passed": ["t001"]}"#.to_owned(), "fail"),
        (r#"{"unknown": ["t001"]}"#.to_owned(), "fail"),
        ("test_id,outcome\nt001,skip\n".to_owned(), "fail"),
    ];
    for (later, outcome) in later_outcomes {
        let path = hunt_path(&server.post_and_wait("/hunts", MODEL));
        server.post_and_wait(&format!("{path}/outcomes"), junit("test_api", "t001", FAILURE));
        server.post_and_wait(&format!("{path}/outcomes"), later.clone());
        let run = first_run(&server, &path);
        assert_eq!(
            [&run["outcome"], &run["failing"]],
            [&json!(outcome), &json!(["shop test_api[t001]"])],
            "{later}"
        );
        assert_eq!(pass_the_rest(&server, &path)["result"], "failed", "{later}");
        let allowed = server.json(&format!("{path}/report?format=json&allow_flaky=true"));
        assert_eq!(allowed["result"], "passed");
    }
}

#[test]
fn a_correction_takes_a_failure_back_and_is_noted() {
    let server = Server::start();
    let path = hunt_path(&server.post_and_wait("/hunts", MODEL));
    let route = format!("{path}/outcomes");
    server.post_and_wait(&format!("{route}?failed=t001"), "");
    let uncorrected = server.post_and_wait(&format!("{route}?passed=t001"), "");
    assert!(uncorrected["warnings"].to_string().contains("`correct=true`"));
    assert_eq!(first_run(&server, &path)["outcome"], "flaky");

    server.post_and_wait(&route, r#"{"passed": ["t001"], "correct": true, "runner": "ada"}"#);
    let hunt = pass_the_rest(&server, &path);
    assert_eq!([&hunt["result"], &hunt["failed_count"]], [&json!("passed"), &json!(0)]);
    assert_eq!(
        hunt["corrections"],
        json!([{"test_id": "t001", "from": "fail", "to": "pass", "by": "ada"}])
    );
    assert!(
        server
            .get(&format!("{path}/report"))
            .text()
            .unwrap()
            .contains("t001 from fail to pass by ada")
    );
}

#[test]
fn a_corrected_report_takes_back_only_its_own_cases() {
    let server = Server::start();
    let path = hunt_path(&server.post_and_wait("/hunts", MODEL));
    for function in ["test_api", "test_ui"] {
        server.post_and_wait(&format!("{path}/outcomes"), junit(function, "t001", FAILURE));
    }
    server.post_and_wait(&format!("{path}/outcomes?correct=true"), junit("test_ui", "t001", ""));
    assert_eq!(first_run(&server, &path)["failing"], json!(["shop test_api[t001]"]));
}

#[test]
fn a_cause_names_the_cases_that_it_breaks_though_they_come_in_separate_reports() {
    let server = Server::start();
    let mut hunt = server.post_and_wait("/hunts", MODEL);
    let route = format!("{}/outcomes", hunt_path(&hunt));
    while hunt["status"] == "waiting" {
        let tests = next_tests(&hunt).to_vec();
        for function in ["test_api", "test_ui"] {
            let report = |test: &Value| {
                let fails = function == "test_api" && test["values"]["db"] == "lite";
                junit(function, test_id(test), if fails { FAILURE } else { "" })
            };
            let reports: Vec<String> = tests.iter().map(report).collect();
            hunt = server.post_and_wait(&route, json!({"outcomes": reports}).to_string());
        }
    }
    let cause = &hunt["causes"][0];
    assert_eq!(
        [&cause["settings"], &cause["failing"]],
        [&json!({"db": "lite"}), &json!(["test_api"])]
    );
    assert_eq!([&cause["confirmed"], &hunt["flaky"]], [&json!(true), &json!([])]);
}

#[test]
fn reports_that_come_at_once_are_all_kept() {
    assert_keeps_reports_that_come_at_once(&[Server::start()]);
}

/// Sends many reports at once, spread over `servers`, which must share one database.
pub fn assert_keeps_reports_that_come_at_once(servers: &[Server]) {
    const REPORTS: usize = 24;
    let path = hunt_path(&servers[0].post_and_wait("/hunts", MODEL));
    let route = &format!("{path}/outcomes");
    std::thread::scope(|scope| {
        for (number, server) in (0..REPORTS).zip(servers.iter().cycle()) {
            scope.spawn(move || {
                accepted(server.post(route, junit(&format!("test_{number}"), "t001", FAILURE)))
            });
        }
    });
    assert_eq!(first_run(&servers[0], &path)["failing"].as_array().unwrap().len(), REPORTS);
}

#[test]
fn outcomes_of_another_command_are_refused() {
    let server = Server::start();
    let path = hunt_path(&server.post_and_wait("/hunts", MODEL));
    server.post_and_wait(&format!("{path}/outcomes?passed=t001&command=make-test"), "");
    problem(server.post(&format!("{path}/outcomes?passed=t002&command=true"), ""), 422, "invalid");
    problem(server.post(&format!("{path}/runners?runner=b&command=true"), ""), 422, "invalid");
    assert_eq!(server.json(&path)["runs"], 1);
}

#[test]
fn a_client_that_begins_to_skip_everything_gets_control_runs_and_no_skip_is_named() {
    let server = Server::start();
    let path = hunt_path(&server.post_and_wait("/hunts", MODEL));
    let mut hunt = server.post_and_wait(&format!("{path}/outcomes?passed=t001,t002,t003"), "");
    while hunt["status"] == "waiting" {
        let skips: Value = next_tests(&hunt).iter().map(|test| (test_id(test), "skip")).collect();
        hunt = server
            .post_and_wait(&format!("{path}/outcomes"), json!({"outcomes": skips}).to_string());
    }
    assert_eq!(
        [&hunt["status"], &hunt["result"], &hunt["skips"]],
        [&json!("failed"), &json!("undecided"), &json!([])]
    );
    assert!(hunt["error"]["detail"].as_str().unwrap().contains("outside the model"));
}

#[test]
fn a_corrected_report_leaves_a_failure_of_the_whole_test() {
    let server = Server::start();
    let path = hunt_path(&server.post_and_wait("/hunts", MODEL));
    server.post_and_wait(&format!("{path}/outcomes?failed=t001"), "");
    server.post_and_wait(&format!("{path}/outcomes?correct=true"), junit("test_ui", "t001", ""));
    assert_eq!(first_run(&server, &path)["outcome"], "fail");
}

#[test]
fn a_failure_that_belongs_to_no_test_counts_until_it_is_dismissed() {
    let server = Server::start();
    let path = hunt_path(&server.post_and_wait("/hunts", MODEL));
    let report = r#"<testsuite><testcase name="t001"/><testcase name="set_up"><error/></testcase></testsuite>"#;
    server.post_and_wait(&format!("{path}/outcomes"), report);
    assert_eq!(pass_the_rest(&server, &path)["result"], "failed");
    let hunt = server.post_and_wait(&format!("{path}/outcomes?dismiss_uncounted=true"), "");
    assert_eq!(hunt["result"], "passed");
    assert!(hunt["dismissed"][0].as_str().unwrap().contains("set_up"));
}
