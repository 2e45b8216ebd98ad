//! Tests the route `/verify`.

use serde_json::{Value, json};

use crate::server::{Server, problem, quick_request};

#[test]
fn a_downloaded_suite_verifies_in_every_format_and_fails_a_stronger_guarantee() {
    let server = Server::start();
    let path = server.submit(&quick_request());
    server.finished(&path);
    for format in ["json", "csv", "tsv"] {
        let suite = server.get(&format!("{path}/array?format={format}")).text().unwrap();
        let verified = |query: &str| {
            let response = server.post(&format!("/verify{query}"), suite.clone());
            response.json::<Value>().unwrap()["verified"].clone()
        };
        assert_eq!(
            [verified(""), verified("?levels=3^4+2^2"), verified("?strength=3")],
            [true, true, false],
            "{format}"
        );
    }
}

#[test]
fn the_verdict_counts_violations_and_names_witnesses() {
    let server = Server::start();
    let body = json!({"factors": {"os": ["linux", "macos"], "tls": [true, false]}, "t": 1, "suite": "os,tls\nlinux,true\nmacos,false\n"});
    let verdict: Value = server.post("/verify", body.to_string()).json().unwrap();
    assert_eq!(
        [&verdict["verified"], &verdict["violations"], &verdict["violations_truncated"]],
        [&json!(false), &json!(2), &json!(false)]
    );
    assert_eq!(
        verdict["witnesses"][0],
        json!({"first": [{"os": "linux"}], "second": [{"tls": true}], "distance": 0})
    );
}

#[test]
fn a_wrong_cell_is_refused_with_its_line() {
    let server = Server::start();
    assert_eq!(
        problem(server.post("/verify?levels=2^2", "a,b\n0,1\n0,2\n"), 422, "invalid")["line"],
        3
    );
    problem(server.post("/verify", ""), 400, "malformed");
}
