//! The same request, seed and version give the same rows. Users rely on that, and so does the server
//! when it reuses a stored result.
//!
//! `pinned_rows.txt` holds the crate's version, and the size and digest of the suite for each
//! request here. Between them the requests take every way of building a suite, so a change to a
//! random draw, to the counted work or to a tuning constant is likely to show.

use std::collections::BTreeSet;
use std::fmt::Write;

use locarray::{Format, Request};

use crate::support::{generate, to_bytes};

const PINS_PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/library/pinned_rows.txt");
const VERSION_LINE: &str = concat!("version ", env!("CARGO_PKG_VERSION"));
const RENEW_VARIABLE: &str = "RENEW_PINNED_ROWS";

/// Each request's name, and its JSON. None has a time budget, whose rows are not repeatable.
#[rustfmt::skip]
const REQUESTS: &[(&str, &str)] = &[
    ("covering_mixed", r#"{"levels": "5 4^7 3^9 2^5", "kind": "covering", "effort": "quick"}"#),
    ("covering_mixed_normal", r#"{"levels": "4^3 3^14 2^3", "kind": "covering", "seed": 1}"#),
    ("covering_mixed_t3", r#"{"levels": "3^6 2^6", "kind": "covering", "t": 3, "effort": "quick", "seed": 2}"#),
    ("covering_separation_2", r#"{"levels": "3^7 2^3", "kind": "covering", "lambda": 2, "effort": "quick"}"#),
    ("covering_wide", r#"{"levels": "30^3 20 6^3", "kind": "covering", "effort": "quick"}"#),
    ("covering_subsets", r#"{"levels": "2^100", "kind": "covering", "effort": "quick", "seed": 3}"#),
    ("covering_product", r#"{"levels": "4^24", "kind": "covering", "effort": "quick"}"#),
    ("covering_projection", r#"{"levels": "12^15", "kind": "covering", "effort": "quick"}"#),
    ("covering_uniform", r#"{"levels": "6^9", "kind": "covering", "effort": "quick", "seed": 4}"#),
    ("covering_uniform_t3", r#"{"levels": "5^30", "kind": "covering", "t": 3, "effort": "quick"}"#),
    ("covering_uniform_t4", r#"{"levels": "4^10", "kind": "covering", "t": 4, "effort": "quick"}"#),
    ("locating_t1", r#"{"levels": "4^5 3^20 2^30", "t": 1, "effort": "quick"}"#),
    ("locating_uniform", r#"{"levels": "3^20", "effort": "quick"}"#),
    ("locating_uniform_normal", r#"{"levels": "3^6", "seed": 5}"#),
    ("locating_mixed", r#"{"levels": "2^13 4^5", "effort": "quick", "seed": 6}"#),
    ("locating_separation_2", r#"{"levels": "3^8 2^4", "lambda": 2, "effort": "quick"}"#),
    ("locating_t3", r#"{"levels": "3^5 2^5", "t": 3, "effort": "quick", "seed": 7}"#),
    ("locating_t4", r#"{"levels": "2^12", "t": 4, "effort": "quick"}"#),
    ("locating_many_factors", r#"{"levels": "3^160", "effort": "quick"}"#),
    ("locating_two_faults", r#"{"levels": "3^9", "d": 2, "effort": "quick"}"#),
    ("locating_two_faults_mixed", r#"{"levels": "3^3 2^5", "d": 2, "effort": "quick", "seed": 8}"#),
    ("locating_two_faults_binary", r#"{"levels": "2^26", "d": 2, "effort": "quick"}"#),
    ("detecting", r#"{"levels": "4^2 3^6", "kind": "detecting", "effort": "quick"}"#),
    ("detecting_two_faults", r#"{"levels": "4^3 3^4", "kind": "detecting", "d": 2, "effort": "quick", "seed": 9}"#),
    ("rules_covering_normal", r#"{"levels": "4^2 3^5 2^3", "constraints": ["[F1] <> [F2]", "IF [F3] = 0 THEN [F8] = 1"], "kind": "covering"}"#),
    ("rules_covering_large_t3", r#"{"levels": "3^2 2^62", "constraints": ["IF [F1] = 0 THEN [F9] <> [F10]"], "kind": "covering", "t": 3, "effort": "quick"}"#),
    ("rules_locating", r#"{"levels": "4^2 3^5 2^3", "constraints": ["[F1] <> [F2]", "IF [F3] = 0 THEN [F8] = 1"], "effort": "quick", "seed": 10}"#),
    ("rules_detecting", r#"{"levels": "3^6", "constraints": ["[F1] <> [F2]"], "kind": "detecting", "effort": "quick"}"#),
    ("groups", r#"{"levels": "3^5 2^4", "groups": [{"factors": ["F1", "F2", "F6", "F7"], "strength": 3}], "effort": "quick"}"#),
    ("invalid_values", r#"{"model": "a: 1, 2, 3\nb: 1, 2, ~9\nc: 1, 2\nd: x, y, ~bad\ne: 1, 2, 3", "effort": "quick"}"#),
    ("weights", r#"{"model": "a: 1, 2, 3, 4, 5\nb: 1, 2, 3, 4, 5\nc: x, y (9), z\nd: on (3), off", "kind": "covering", "effort": "quick"}"#),
    ("kept_rows", r#"{"levels": "3^6 2^2", "include": "F1,F2,F3,F8\n0,1,2,0\n2,,2,1\n,1,,\n", "effort": "quick", "seed": 11}"#),
    ("max_rows_covering", r#"{"levels": "3^13", "kind": "covering", "max_rows": 10, "effort": "quick"}"#),
    ("max_rows_locating", r#"{"levels": "3^8 2^2", "max_rows": 15, "effort": "quick"}"#),
    ("strength_max", r#"{"levels": "3^3 2^2", "constraints": ["[F1] <> [F2]"], "strength": "max"}"#),
    ("locag_ipog", r#"{"levels": "3^8 2^4", "algorithm": "locag", "initial": "ipog", "lambda": 2}"#),
    ("locag_lll", r#"{"levels": "3^7", "algorithm": "locag", "initial": "lll", "d": 2, "seed": 12}"#),
];

/// Each request's name, the size of its [`feature_model`], and the JSON of its options.
const FEATURE_MODEL_REQUESTS: &[(&str, usize, &str)] = &[
    ("feature_model_covering", 240, r#"{"kind": "covering", "effort": "quick"}"#),
    ("feature_model_locating", 240, r#"{"effort": "quick", "seed": 13}"#),
    // A model this small is then handed to the usual search.
    ("feature_model_locating_small", 80, r#"{"effort": "quick"}"#),
];

/// A DIMACS model with enough factors under rules to get the search for feature models.
///
/// The features form a tree in which each needs its parent, and each also excludes another, unless
/// a third is on. Every clause has a negative literal, so the test with every feature off is valid.
fn feature_model(feature_count: usize) -> String {
    const ROOTS: usize = 20;
    let mut clauses = Vec::new();
    for feature in ROOTS + 1..=feature_count {
        let parent = feature / 3;
        let rival = feature * feature % 13 + 7;
        let mediator = feature % 6 + 1;
        clauses.push(format!("-{feature} {parent} 0\n"));
        clauses.push(format!("-{feature} -{rival} {mediator} 0\n"));
    }
    format!("p cnf {feature_count} {}\n{}", clauses.len(), clauses.concat())
}

/// The 64-bit FNV-1a hash. The standard library's hasher may change from one Rust to the next.
fn digest(bytes: &[u8]) -> u64 {
    const OFFSET_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
    const PRIME: u64 = 0x0100_0000_01b3;
    bytes.iter().fold(OFFSET_BASIS, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(PRIME))
}

/// Builds every suite, and returns what `pinned_rows.txt` should hold.
fn current_pins() -> String {
    let mut requests = Vec::new();
    for (name, json) in REQUESTS {
        requests.push((name, Request::from_json(json).unwrap()));
    }
    for (name, feature_count, json) in FEATURE_MODEL_REQUESTS {
        let model = feature_model(*feature_count);
        requests.push((name, Request::from_json(json).unwrap().model(&model)));
    }

    let mut pins =
        format!("{VERSION_LINE}\n\n{:<28} {:>5}  digest of the CSV\n", "request", "rows");
    for (name, request) in requests {
        let suite = generate(&request).suite;
        let csv_digest = digest(&to_bytes(&suite, Format::Csv));
        writeln!(pins, "{name:<28} {:>5}  {csv_digest:016x}", suite.row_count()).unwrap();
    }
    pins
}

/// The lines that only one of the two tables has, sorted so that those of one request are together.
fn differences(pinned: &str, current: &str) -> Vec<String> {
    let pinned: BTreeSet<&str> = pinned.lines().collect();
    let current: BTreeSet<&str> = current.lines().collect();
    let label = |line| if pinned.contains(line) { "pinned" } else { "now" };
    pinned
        .symmetric_difference(&current)
        .map(|line| format!("{:>6}: {line}", label(line)))
        .collect()
}

#[test]
fn the_rows_of_each_request_are_those_pinned_for_this_version() {
    let current = current_pins();
    if std::env::var_os(RENEW_VARIABLE).is_some() {
        std::fs::write(PINS_PATH, current).unwrap();
        return;
    }

    let pinned = std::fs::read_to_string(PINS_PATH).unwrap();
    let differences = differences(&pinned, &current);
    assert!(
        differences.is_empty(),
        "These lines differ from tests/library/pinned_rows.txt:\n\n{}\n\n\
         A change of rows needs a new version number, because a version promises the same rows \
         for the same request. If the change is meant, raise the version in Cargo.toml. After \
         that, or after editing the requests, renew the pins:\n\n    \
         {RENEW_VARIABLE}=1 cargo test --test library pinned_rows\n",
        differences.join("\n")
    );
}
