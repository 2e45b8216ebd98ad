//! Tests `locate` and `screen` as routes and as commands, and `generate --server`.

use std::fmt::Write;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::commands::run;
use crate::server::{Server, long_search, problem};

const MODEL_FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/checkout.pict");

fn is_bugged(values: &Value) -> bool {
    values["payment"] == "wallet" && values["currency"] == "JPY"
}

/// A JUnit report in which just the rows with the bug fail.
fn report(rows: &[Value]) -> String {
    let case = |row: &Value| {
        let inner = if is_bugged(&row["values"]) { "<failure/>" } else { "" };
        format!(
            "<testcase name=\"test_row[{}]\">{inner}</testcase>",
            row["test_id"].as_str().unwrap()
        )
    };
    format!("<testsuite>{}</testsuite>", rows.iter().map(case).collect::<String>())
}

/// A finished job's path, and its suite.
fn job(server: &Server, separation: u32) -> (String, Value) {
    let model = std::fs::read_to_string(MODEL_FILE).unwrap();
    let path = server.submit(&json!({"model": model, "effort": "quick", "lambda": separation}));
    server.finished(&path);
    let suite = server.get(&format!("{path}/array")).json().unwrap();
    (path, suite)
}

#[test]
fn a_jobs_report_names_the_culprit_and_its_next_tests_come_back() {
    let server = Server::start();
    let (path, mut suite) = job(&server, 3);
    let locate =
        |body: String| server.post(&format!("{path}/locate"), body).json::<Value>().unwrap();
    let first_report = report(suite["rows"].as_array().unwrap());
    let first = locate(first_report.clone());
    assert_eq!(
        (&first["verdict"], &first["explanations"][0]["faults"]),
        (&json!("located"), &json!([{"payment": "wallet", "currency": "JPY"}]))
    );
    assert_eq!(
        first["tolerance"],
        json!({"separation": 3, "verified": true, "missing_outcomes": 2, "wrong_outcomes": 1})
    );

    let reports = [first_report.clone(), report(first["next_tests"].as_array().unwrap())];
    let second = locate(json!({"outcomes": reports, "tests": first["next_tests"]}).to_string());
    assert_eq!([&first["causes"][0]["confirmed"], &first["finished"]], [false, false]);
    assert_eq!(
        (&second["verdict"], &second["causes"][0]["settings"], &second["causes"][0]["confirmed"]),
        (&json!("located"), &json!({"payment": "wallet", "currency": "JPY"}), &json!(true))
    );

    // The suite alone carries its rules, and what it was built for.
    assert_eq!([&suite["strength"], &suite["faults"], &suite["separation"]], [2, 1, 3]);
    suite["outcomes"] = json!(first_report);
    let alone: Value = server.post("/locate", suite.to_string()).json().unwrap();
    assert_eq!(
        (&alone["explanations"], &alone["tolerance"]),
        (&first["explanations"], &first["tolerance"])
    );
    let by_query: Value =
        server.post(&format!("{path}/locate?failed=&unknown=t001,t002"), "").json().unwrap();
    assert_eq!(
        (&by_query["verdict"], &by_query["unknown"]),
        (&json!("no_failures"), &json!(["t001", "t002"]))
    );
    assert_eq!(
        problem(server.post(&format!("{path}/locate"), r#"{"failed": ["t999"]}"#), 422, "invalid")
            ["field"],
        "failed"
    );
    problem(server.post(&format!("{path}/locate?levels=2^3"), r#"{"failed": []}"#), 422, "invalid");
}

#[test]
fn a_suite_that_may_still_change_takes_no_outcomes() {
    let server = Server::start();
    let path = server.submit(&long_search());
    server.holding_a_suite(&path);
    for route in ["locate?failed=t001", "screen"] {
        problem(server.post(&format!("{path}/{route}"), ""), 409, "no-suite");
        problem(server.post(&format!("/jobs/none/{route}"), ""), 404, "not-found");
    }
}

#[test]
fn measurements_are_screened_for_a_job_and_for_a_table() {
    let server = Server::start();
    let (path, suite) = job(&server, 2);
    let mut responses = Vec::new();
    for (row, test) in (0_u32..).zip(suite["rows"].as_array().unwrap()) {
        let seconds = if is_bugged(&test["values"]) { 40.0 } else { 2.0 };
        let noise = f64::from(row % 7) / 100.0;
        responses.push(seconds + noise);
    }
    let for_job: Value = server
        .post(&format!("{path}/screen"), json!({"responses": responses, "log": true}).to_string())
        .json()
        .unwrap();
    assert_eq!(
        for_job["significant_model"]["terms"][0]["settings"],
        json!({"payment": "wallet", "currency": "JPY"})
    );

    let csv = server.get(&format!("{path}/array?format=csv")).text().unwrap();
    let cells = ["seconds".to_owned()].into_iter().chain(responses.iter().map(f64::to_string));
    let mut table = String::new();
    for (line, cell) in csv.lines().zip(cells) {
        writeln!(table, "{line},{cell}").unwrap();
    }
    let for_table: Value =
        server.post("/screen?response=seconds&log=true", table.clone()).json().unwrap();
    assert_eq!(
        [&for_table["factors"][0]["name"], &for_table["factors"][1]["name"]],
        [&for_job["factors"][0]["name"], &for_job["factors"][1]["name"]]
    );
    let printed = run(&["screen", "-", "--response", "seconds", "--log"], &table);
    assert_eq!(printed.status, 0, "{}", printed.stdout);
    assert!(printed.stdout.contains("payment=wallet & currency=JPY"), "{}", printed.stdout);
    assert_eq!(
        problem(server.post("/screen?response=seconds&alpha=2", table), 422, "invalid")["field"],
        "alpha"
    );
}

#[test]
fn the_command_reads_a_folder_of_reports_and_writes_the_next_tests() {
    let folder = TempDir::new().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    let rows = |name: &str| {
        let suite: Value = serde_json::from_slice(&std::fs::read(path(name)).unwrap()).unwrap();
        suite["rows"].as_array().unwrap().clone()
    };
    assert_eq!(
        run(&["generate", MODEL_FILE, "--effort", "quick", "-o", &path("suite.json")], "").status,
        0
    );
    for (job, rows) in rows("suite.json").chunks(9).enumerate() {
        std::fs::create_dir_all(path(&format!("reports/{job}"))).unwrap();
        std::fs::write(path(&format!("reports/{job}/junit.xml")), report(rows)).unwrap();
    }
    let first = run(
        &["locate", &path("suite.json"), &path("reports"), "--next-tests", &path("next.json")],
        "",
    );
    assert_eq!(first.status, 0, "{}", first.stderr);
    assert!(
        first.stdout.starts_with("suspect: The suspect is payment=wallet & currency=JPY"),
        "{}",
        first.stderr
    );

    let second = run(
        &[
            "locate",
            &path("suite.json"),
            &path("reports"),
            "-",
            "--tests",
            &path("next.json"),
            "--json",
        ],
        &report(&rows("next.json")),
    );
    let diagnosis = second.json();
    assert_eq!(
        (&diagnosis["verdict"], &diagnosis["unknown"], second.stderr.as_str()),
        (&json!("located"), &json!([]), "")
    );
    assert_eq!(run(&["locate", &path("suite.json")], "").status, 2);
}

#[test]
fn a_server_gives_the_command_what_it_would_build_itself() {
    let mut server = Server::start();
    let url = format!("http://{}/", server.address);
    let include = "test_id,os\nsmoke,ios\n";
    for format in ["json", "csv", "github"] {
        let local =
            ["generate", MODEL_FILE, "--effort", "quick", "--include", "-", "--format", format];
        let remote = run(&[&local[..], &["--server", &url]].concat(), include);
        assert_eq!(
            (remote.status, &remote.stdout),
            (0, &run(&local, include).stdout),
            "{}",
            remote.stderr
        );
        assert!(remote.stderr.contains("kept 1 row; new: "));
    }
    let id = server.json("/jobs")["jobs"][0]["id"].as_str().unwrap().to_owned();
    let packed = server.get(&format!("/jobs/{id}/array?format=gitlab&jobs=4"));
    assert_eq!(packed.headers()["content-type"], "application/yaml");
    assert_eq!(
        packed.json::<Value>().unwrap()[".locarray"]["parallel"]["matrix"]
            .as_array()
            .unwrap()
            .len(),
        4
    );
    assert!(
        server
            .get(&format!("/jobs/{id}/array?format=gitlab&jobs=256"))
            .headers()
            .contains_key("locarray-warning")
    );
    problem(server.get(&format!("/jobs/{id}/array?jobs=4")), 422, "invalid");

    let refused = run(&["generate", "--levels", "3^500", "-t", "5", "--server", &url], "");
    refused.assert_exit(2, "answered 422");
    server.process.kill();
    let away = run(&["generate", "--levels", "2^3", "--server", &url], "");
    away.assert_exit(1, "cannot reach");
}

#[cfg(unix)]
#[test]
fn ctrl_c_cancels_the_servers_job_and_keeps_its_best_suite() {
    let server = Server::start();
    let mut command = crate::server::locarray();
    command.args([
        "generate",
        "--levels",
        "3^30",
        "--time-budget",
        "3000",
        "--server",
        &server.address,
    ]);
    let client = command
        .stdout(std::process::Stdio::piped())
        .stderr(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    server.until("/jobs", |page| page["jobs"][0]["progress"]["best_rows"].is_u64());
    crate::server::send_signal("INT", client.id());
    let output = client.wait_with_output().unwrap();
    assert!(output.status.success());
    assert!(output.stdout.starts_with(b"test_id,F1,"));
    assert_eq!(server.json("/jobs")["jobs"][0]["status"], "cancelled");
}
