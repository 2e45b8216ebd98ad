//! Tests files that are sent as `multipart/form-data`, and folders of reports.

use std::io::Write;

use reqwest::blocking::Response;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::commands::run;
use crate::server::{Server, job_path, problem};

const MODEL: &str = "os: [linux, mac, win]\ntls: [on, off]\n";
const SUITE: &str = "os,tls\nlinux,on\nmac,on\nwin,on\nlinux,off\nmac,off\nwin,off\n";
const TAP_REPORT: &str = "1..3\nok 1 t001\nnot ok 2 t002\nok 3 t003\n";
const TRX_REPORT: &str = r#"<TestRun><Results><UnitTestResult testName="T004" outcome="Passed"/>
    <UnitTestResult testName="T005" outcome="Failed"/><UnitTestResult testName="T006" outcome="Passed"/></Results></TestRun>"#;

/// One part of a form.
#[derive(Clone, Copy)]
struct Part<'a> {
    name: &'a str,
    content: &'a [u8],
    is_file: bool,
}

/// A part that is sent as a file, with the file name `my-{name}`.
fn file<'a>(name: &'a str, content: &'a (impl AsRef<[u8]> + ?Sized)) -> Part<'a> {
    Part { name, content: content.as_ref(), is_file: true }
}

fn field<'a>(name: &'a str, text: &'a str) -> Part<'a> {
    Part { name, content: text.as_bytes(), is_file: false }
}

fn post(server: &Server, path: &str, parts: &[Part]) -> Response {
    let mut body = Vec::new();
    for &Part { name, content, is_file } in parts {
        write!(body, "--cut\r\nContent-Disposition: form-data; name=\"{name}\"").unwrap();
        if is_file {
            write!(body, "; filename=\"my-{name}\"").unwrap();
        }
        body.extend_from_slice(b"\r\n\r\n");
        body.extend_from_slice(content);
        body.extend_from_slice(b"\r\n");
    }
    body.extend_from_slice(b"--cut--\r\n");
    let request = server
        .request(reqwest::Method::POST, path)
        .header("content-type", "multipart/form-data; boundary=cut");
    request.header("prefer", "wait=60").body(body).send().unwrap()
}

#[test]
fn every_route_that_takes_a_file_takes_a_form() {
    let server = Server::start();
    let answer = |path: &str, parts: &[Part]| {
        post(&server, path, parts).error_for_status().unwrap().json::<Value>().unwrap()
    };
    let model = file("model", MODEL);
    let suite = file("suite", SUITE);
    let job =
        answer("/jobs", &[file("file", MODEL), file("include", SUITE), field("kind", "covering")]);
    assert_eq!(
        [&job["result"]["kept_row_count"], &job["request"]["kind"]],
        [&json!(6), &json!("covering")]
    );
    assert_eq!(
        answer("/estimate", &[model, field("constraints", "[os] <> \"win\"")])["valid_tests"],
        4
    );

    let path = job_path(&job);
    let download = server.get(&format!("{path}/array?format=xlsx"));
    assert!(download.headers()["content-type"].to_str().unwrap().ends_with("spreadsheetml.sheet"));
    let workbook = download.bytes().unwrap();
    assert_eq!(answer("/verify", &[file("suite", &workbook), model])["verified"], true);
    assert!(
        server
            .post("/sheet", workbook.to_vec())
            .text()
            .unwrap()
            .starts_with("test_id,os,tls,outcome\nt001,linux,on,\n")
    );

    let reports = [file("report", TAP_REPORT), file("outcomes", TRX_REPORT), file("empty", "")];
    for diagnosis in [
        answer(&format!("{path}/locate"), &reports),
        answer("/locate", &[&reports[..], &[model, suite]].concat()),
    ] {
        assert_eq!(diagnosis["causes"][0]["settings"], json!({"os": "mac"}));
        assert_eq!(diagnosis["warnings"], json!(["left out 1 file with nothing in it: my-empty"]));
    }
    let times = [
        file("responses", "ms\n1.100\n9.000\n990\n1.050\n9.100\n1.000\n"),
        field("decimal", "comma"),
    ];
    for screening in
        [answer(&format!("{path}/screen"), &times), answer("/screen", &[times[0], times[1], suite])]
    {
        assert_eq!(screening["factors"][0]["name"], "os");
    }

    assert_eq!(
        problem(post(&server, &format!("{path}/screen"), &times[..1]), 422, "invalid")["field"],
        "decimal"
    );
    let stray_file = problem(post(&server, "/jobs", &[model, file("notes", "x")]), 422, "invalid");
    assert!(stray_file["detail"].as_str().unwrap().contains("my-notes"));
    let cut_short = server
        .request(reqwest::Method::POST, "/jobs")
        .header("content-type", "multipart/form-data; boundary=x");
    problem(cut_short.body("--x\r\n").send().unwrap(), 400, "malformed");
}

#[test]
fn of_a_folder_the_reports_are_read_and_the_rest_is_named() {
    let folder = TempDir::new().unwrap();
    let unrelated = "<testsuite><testcase name=\"adds\"/></testsuite>";
    for (name, text) in [
        ("a.tap", TAP_REPORT),
        ("b.TRX", TRX_REPORT),
        ("c.xml", unrelated),
        ("d.xml", ""),
        ("e.txt", "Tests run: 6"),
        ("f.json", "{\"x\": 1}"),
        ("g.png", "\0"),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let ran = run(&["locate", "-", folder.path().to_str().unwrap()], SUITE);
    assert!(ran.stdout.starts_with("confirmed: The confirmed cause is os=mac."), "{}", ran.stderr);
    for name in ["c.xml", "d.xml", "e.txt", "f.json", "g.png"] {
        assert!(ran.stderr.contains(name), "{name} is not in {}", ran.stderr);
    }
    assert!(!ran.stderr.contains("a.tap"));
}
