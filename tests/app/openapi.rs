//! Checks that `openapi.yaml` is current and sound, and that the health check answers.

use std::collections::BTreeSet;

use crate::server::Server;

const COMMITTED: &str = include_str!("../../openapi.yaml");

#[test]
fn the_committed_document_is_the_one_the_routes_give() {
    let served = Server::start().get("/openapi.yaml").text().unwrap();
    assert!(
        served.lines().eq(COMMITTED.lines()),
        "stale; run `cargo run -- openapi > openapi.yaml`"
    );
}

#[test]
fn under_a_base_path_only_the_documents_server_differs() {
    let server = Server::with(&[("BASE_PATH", "/tools/hunt")]);
    let document = server.get("/tools/hunt/openapi.yaml").text().unwrap();
    let changed: Vec<_> =
        COMMITTED.lines().zip(document.lines()).filter(|(before, after)| before != after).collect();
    assert_eq!(changed, [("- url: /", "- url: /tools/hunt")]);
}

#[test]
fn every_reference_has_a_schema() {
    let references: BTreeSet<&str> = COMMITTED
        .split("#/components/schemas/")
        .skip(1)
        .filter_map(|rest| rest.split('\'').next())
        .collect();
    assert!(references.contains("Job"));
    for name in references {
        assert!(
            COMMITTED.lines().any(|line| line == format!("    {name}:")),
            "{name} is not defined"
        );
    }
}

#[test]
fn the_health_check_answers() {
    assert_eq!(Server::start().get("/healthz").text().unwrap(), "ok\n");
}

/// No value fits an `allOf` of which one part forbids the members of the others.
#[test]
fn no_part_of_a_joined_schema_forbids_other_members() {
    let document = Server::start().json("/openapi.json");
    let schemas = document["components"]["schemas"].as_object().unwrap();
    let parts = schemas.values().filter_map(|schema| schema["allOf"].as_array()).flatten();
    assert!(parts.clone().count() > 10);
    for part in parts {
        let named = part["$ref"].as_str().and_then(|path| document.pointer(&path[1..]));
        assert_ne!(named.unwrap_or(part)["additionalProperties"], false, "{part}");
    }
}
