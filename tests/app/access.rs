//! Checks who may reach a server: tokens, origins and hosts, stalled clients and XML entities.

use std::io::{Read, Write};
use std::net::TcpStream;

use reqwest::Method;
use serde_json::{Value, json};

use crate::server::{Server, locarray, problem, quick_request, wait_until};

const TWO_TOKENS: (&str, &str) = ("TOKENS", "first-secret, second-secret");
pub const ANY_ID: &str = "00000000-0000-4000-8000-000000000000";
const OPEN_PATHS: [&str; 4] = ["/openapi.yaml", "/openapi.json", "/healthz", "/readyz"];

/// Every route in the OpenAPI document that is not open to all, with an id filled in.
pub fn guarded_routes(server: &Server) -> Vec<(Method, String)> {
    let paths = server.json("/openapi.json")["paths"].as_object().unwrap().clone();
    let mut routes = Vec::new();
    for (path, methods) in &paths {
        if OPEN_PATHS.contains(&path.as_str()) {
            continue;
        }
        for method in methods.as_object().unwrap().keys() {
            routes.push((method.to_uppercase().parse().unwrap(), path.replace("{id}", ANY_ID)));
        }
    }
    assert!(routes.len() >= 14);
    routes
}

#[test]
fn with_tokens_every_route_to_data_needs_one_and_none_is_logged() {
    let server = Server::with(&[TWO_TOKENS, ("LOG", "trace")]);
    for (method, path) in guarded_routes(&server) {
        let call = || server.request(method.clone(), &path);
        for refused in [
            call(),
            call().bearer_auth("first-secre"),
            call().bearer_auth("first-secret, second-secret"),
            call().bearer_auth(""),
            call().basic_auth("first-secret", Some("")),
        ] {
            let response = refused.send().unwrap();
            assert_eq!(response.headers()["www-authenticate"], "Bearer");
            problem(response, 401, "unauthorized");
        }
        for token in ["first-secret", "second-secret"] {
            let admitted =
                call().bearer_auth(token).header("host", "ci.example.com").send().unwrap();
            assert!(![401, 403].contains(&admitted.status().as_u16()), "{path}");
        }
    }
    for path in OPEN_PATHS.into_iter().chain(["/", "/docs", "/assets/main.js"]) {
        assert_eq!(server.get(path).status(), 200, "{path}");
    }
    server.get("/jobs?token=first-secret");
    server.get("/the-end");
    wait_until(|| server.process.log().contains("/the-end"));
    assert!(!server.process.log().contains("secre"));
}

#[test]
fn the_command_sends_its_token() {
    let server = Server::with(&[TWO_TOKENS]);
    let generate = |token| {
        locarray()
            .env("LOCARRAY_TOKEN", token)
            .args(["generate", "--levels", "2^3", "--server", &server.address])
            .output()
            .unwrap()
    };
    assert!(generate("second-secret").stdout.starts_with(b"test_id,F1,F2,F3\n"));
    let refused = generate("");
    assert_eq!(refused.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&refused.stderr).contains("LOCARRAY_TOKEN"));
}

#[test]
fn without_tokens_another_sites_page_can_neither_post_nor_read() {
    let server = Server::with(&[("ALLOWED_HOSTS", "ci.example.com,other.example.com:8443")]);
    let hostile = [
        ("origin", "https://evil.example"),
        ("origin", "null"),
        ("origin", "http://127.0.0.1:1"),
        ("origin", "https://ci.example.com:444"),
        ("host", "evil.example"),
        ("host", "localhost.evil.example:80"),
        ("host", "other.example.com"),
    ];
    for (method, path) in guarded_routes(&server) {
        for (name, value) in hostile {
            let call = server.request(method.clone(), &path).header(name, value);
            problem(call.body(quick_request().to_string()).send().unwrap(), 403, "forbidden");
        }
    }
    assert_eq!(server.json("/jobs")["jobs"], json!([]));

    let same_origin = format!("http://{}", server.address);
    for (name, value) in [
        ("origin", &*same_origin),
        ("origin", "https://ci.example.com"),
        ("host", "LOCALHOST:9"),
        ("host", "[::1]:9"),
        ("host", "ci.example.com:8080"),
        ("host", "other.example.com:8443"),
    ] {
        let response = server.request(Method::GET, "/jobs").header(name, value).send().unwrap();
        assert_eq!(response.status(), 200, "{value}");
        assert_eq!(response.headers()["cross-origin-resource-policy"], "same-origin");
        assert!(!response.headers().contains_key("access-control-allow-origin"));
    }
}

/// Where the address is allowed, a database that cannot be opened ends the server before it serves.
#[test]
fn listening_beyond_this_machine_needs_tokens_or_an_opt_out() {
    let folder = tempfile::tempdir().unwrap();
    for (tokens, flags, cause) in [
        ("", &[][..], "set LOCARRAY_TOKENS"),
        (" , ", &[], "set LOCARRAY_TOKENS"),
        ("secret", &[], "cannot open"),
        ("", &["--no-auth"], "cannot open"),
    ] {
        let mut serve = locarray();
        serve.current_dir(&folder).env("LOCARRAY_TOKENS", tokens).args(flags);
        let output = serve
            .args(["--bind", "0.0.0.0:0", "--database-url", "sqlite://missing/jobs.db"])
            .output()
            .unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains(cause), "{output:?}");
    }
}

#[test]
fn a_client_that_stalls_is_dropped() {
    let server = Server::with(&[("CLIENT_SECONDS", "1")]);
    let answer_to = |sent: &str| {
        let mut stream = TcpStream::connect(&server.address).unwrap();
        let mut answer = String::new();
        stream.set_read_timeout(Some(std::time::Duration::from_secs(100))).unwrap();
        stream.write_all(sent.as_bytes()).unwrap();
        stream.read_to_string(&mut answer).unwrap();
        answer
    };
    assert_eq!([answer_to(""), answer_to("GET /jobs HTTP/1.1\r\nHost: loc")], ["", ""]);
    let answer = answer_to(
        "POST /jobs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\n{\"levels\":",
    );
    assert!(answer.starts_with("HTTP/1.1 408"), "{answer}");
    assert!(answer.contains("too-slow"), "{answer}");
}

#[test]
fn xml_entities_are_not_expanded() {
    let server = Server::start();
    let secret = server.folder.path().join("secret.txt");
    std::fs::write(&secret, "t001").unwrap();
    let path = server.submit(&quick_request());
    server.finished(&path);
    for entity in ["\"t001\"".to_owned(), format!("SYSTEM \"file://{}\"", secret.display())] {
        let report = format!(
            "<!DOCTYPE testsuite [<!ENTITY row {entity}>]><testsuite><testcase name=\"&row;\"><failure/></testcase></testsuite>"
        );
        let answer: Value = server.post(&format!("{path}/locate"), report).json().unwrap();
        assert!(answer["failed"].is_null(), "{answer}");
        assert!(answer["status"].as_u64() < Some(500), "{answer}");
    }
}
