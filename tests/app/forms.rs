//! Files sent as `multipart/form-data`, and folders of reports.

use reqwest::blocking::Response;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::commands::run;
use crate::server::{Server, problem};

const MODEL: &str = "os: [linux, mac, win]\ntls: [on, off]\n";
const SUITE: &str = "os,tls\nlinux,on\nmac,on\nwin,on\nlinux,off\nmac,off\nwin,off\n";
const FIRST: &str = "1..3\nok 1 t001\nnot ok 2 t002\nok 3 t003\n";
const SECOND: &str = r#"<TestRun><Results><UnitTestResult testName="T004" outcome="Passed"/>
    <UnitTestResult testName="T005" outcome="Failed"/><UnitTestResult testName="T006" outcome="Passed"/></Results></TestRun>"#;

/// A name that ends in `@` is that of a file.
fn post(server: &Server, path: &str, parts: &[(&str, &[u8])]) -> Response {
    let part = |(name, bytes): &(&str, &[u8])| {
        let name = name
            .strip_suffix('@')
            .map_or(name.to_string(), |name| format!("{name}\"; filename=\"my-{name}"));
        [
            format!("--cut\r\nContent-Disposition: form-data; name=\"{name}\"\r\n\r\n").as_bytes(),
            bytes,
            b"\r\n",
        ]
        .concat()
    };
    let body: Vec<u8> = parts.iter().flat_map(part).chain(*b"--cut--\r\n").collect();
    let request = server
        .request(reqwest::Method::POST, path)
        .header("content-type", "multipart/form-data; boundary=cut");
    request.header("prefer", "wait=60").body(body).send().unwrap()
}

#[test]
fn every_route_that_takes_a_file_takes_a_form() {
    let server = Server::start();
    let answer = |path: &str, parts: &[(&str, &[u8])]| {
        post(&server, path, parts).error_for_status().unwrap().json::<Value>().unwrap()
    };
    let (model, suite) = (("model@", MODEL.as_bytes()), ("suite@", SUITE.as_bytes()));
    let job = answer(
        "/jobs",
        &[("file@", MODEL.as_bytes()), ("include@", SUITE.as_bytes()), ("kind", b"covering")],
    );
    assert_eq!(
        [&job["result"]["kept_row_count"], &job["request"]["kind"]],
        [&json!(6), &json!("covering")]
    );
    assert_eq!(
        answer("/estimate", &[model, ("constraints", b"[os] <> \"win\"")])["valid_tests"],
        4
    );

    let path = format!("/jobs/{}", job["id"].as_str().unwrap());
    let download = server.get(&format!("{path}/array?format=xlsx"));
    assert!(download.headers()["content-type"].to_str().unwrap().ends_with("spreadsheetml.sheet"));
    let workbook = download.bytes().unwrap();
    assert_eq!(answer("/verify", &[("suite@", &workbook), model])["verified"], true);
    assert!(
        server
            .post("/sheet", workbook.to_vec())
            .text()
            .unwrap()
            .starts_with("test_id,os,tls,outcome\nt001,linux,on,\n")
    );

    let reports =
        [("report@", FIRST.as_bytes()), ("outcomes@", SECOND.as_bytes()), ("empty@", b"")];
    for diagnosis in [
        answer(&format!("{path}/locate"), &reports),
        answer("/locate", &[&reports[..], &[model, suite]].concat()),
    ] {
        assert_eq!(diagnosis["causes"][0]["settings"], json!({"os": "mac"}));
        assert_eq!(diagnosis["warnings"], json!(["left out 1 file with nothing in it: my-empty"]));
    }
    let times = [
        ("responses@", &b"ms\n1.100\n9.000\n990\n1.050\n9.100\n1.000\n"[..]),
        ("decimal", b"comma"),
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
    assert!(
        problem(post(&server, "/jobs", &[model, ("notes@", b"x")]), 422, "invalid")["detail"]
            .as_str()
            .unwrap()
            .contains("my-notes")
    );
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
        ("a.tap", FIRST),
        ("b.TRX", SECOND),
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
    assert!(
        ["c.xml", "d.xml", "e.txt", "f.json", "g.png"].iter().all(|name| ran.stderr.contains(name))
            && !ran.stderr.contains("a.tap")
    );
}
