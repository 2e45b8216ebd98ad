//! CI matrices hold every row, and stay within their systems' limits.

use locarray::{Effort, Format, Kind, Request, Suite};
use serde_json::{Value, json};

use crate::support::{generate, to_text};

fn covering_suite(request: Request) -> Suite {
    generate(&request.kind(Kind::Covering).effort(Effort::Quick)).suite
}

/// The entries of the suite's matrix. The CI system starts a job for each.
fn matrix_entries(suite: &Suite, format: Format) -> Vec<Value> {
    let document: Value = serde_json::from_str(&to_text(suite, format)).unwrap();
    let path = if format == Format::Github { "/include" } else { "/.locarray/parallel/matrix" };
    document.pointer(path).unwrap().as_array().unwrap().clone()
}

/// The ids of the tests in entries that hold several rows each.
fn packed_ids(entries: &[Value]) -> Vec<String> {
    entries
        .iter()
        .flat_map(|entry| entry["test_ids"].as_str().unwrap().split(' ').map(str::to_owned))
        .collect()
}

#[test]
fn a_small_suite_has_a_job_for_each_row_with_values_that_survive() {
    let factors = r#"{"python": [3.10], "n": [3], "big": [18446744073709551615], "on": [true], "ON": ["$HOME \"x\""], "2nd/os": ["no"], "Path": ["a"]}"#;
    let suite = covering_suite(Request::from_json(format!(r#"{{"factors": {factors}}}"#)).unwrap());
    assert_eq!(to_text(&suite, Format::Github).lines().count(), 1);
    assert_eq!(
        matrix_entries(&suite, Format::Github),
        [
            json!({"test_id": "t001", "python": "3.10", "n": 3, "big": "18446744073709551615", "on": true, "ON_2": "$HOME \"x\"", "2nd/os": "no", "Path": "a"})
        ]
    );
    assert_eq!(
        matrix_entries(&suite, Format::Gitlab),
        [
            json!({"test_id": "t001", "python": "3.10", "n": "3", "big": "18446744073709551615", "on": "true", "ON_2": "$$HOME \"x\"", "f_2nd_os": "no", "f_Path": "a"})
        ]
    );
}

#[test]
fn rows_are_packed_just_past_each_limit_on_jobs() {
    let suite_of = |row_count: usize| covering_suite(Request::new().levels(&row_count.to_string()));
    for (format, most_jobs) in [(Format::Github, 256), (Format::Gitlab, 200)] {
        let at_limit = suite_of(most_jobs);
        let entries = matrix_entries(&at_limit, format);
        let ids = entries.iter().map(|entry| entry["test_id"].as_str().unwrap());
        assert!(ids.eq(at_limit.test_ids()));

        let past_limit = suite_of(most_jobs + 1);
        let entries = matrix_entries(&past_limit, format);
        assert!(entries.len() <= most_jobs);
        assert!(packed_ids(&entries).into_iter().eq(past_limit.test_ids()));
        if format == Format::Github {
            let rows = entries.iter().flat_map(|entry| entry["rows"].as_array().unwrap());
            let levels = rows.map(|row| row["F1"].to_string());
            assert!(levels.eq(past_limit.rows().map(|row| row[0].to_owned())));
        }
    }
}

#[test]
fn values_that_are_too_long_for_the_matrix_stay_in_the_suite() {
    let long = |count: usize| (0..count).map(|level| format!("{level}{}", "é".repeat(990)));
    let suite = covering_suite(Request::new().factor("a", long(20)).factor("b", long(20)));
    let utf16_bytes = 2 * to_text(&suite, Format::Github).encode_utf16().count();
    assert!(utf16_bytes < 1_000_000);
    let github = matrix_entries(&suite, Format::Github);
    assert!(packed_ids(&github).into_iter().eq(suite.test_ids()));
    let gitlab = matrix_entries(&suite, Format::Gitlab);
    assert_eq!(
        (gitlab.len(), &gitlab[1]),
        (200, &json!({"first_row": "3", "last_row": "4", "test_ids": "t003 t004"}))
    );
}

#[test]
fn what_a_system_would_rewrite_is_kept_from_it() {
    let factors =
        r#"{"UID": [0.00001], "RANDOM": ["%NAME% 5% of %"], "uid2": [0.0001], "z": [-0]}"#;
    let suite = covering_suite(Request::from_json(format!(r#"{{"factors": {factors}}}"#)).unwrap());
    assert_eq!(
        matrix_entries(&suite, Format::Github),
        [
            json!({"test_id": "t001", "UID": "0.00001", "RANDOM": "%NAME% 5% of %", "uid2": 0.0001, "z": "-0"})
        ]
    );
    assert_eq!(
        matrix_entries(&suite, Format::Gitlab),
        [
            json!({"test_id": "t001", "f_UID": "0.00001", "f_RANDOM": "%${_NONE}NAME% 5% of %", "uid2": "0.0001", "z": "-0"})
        ]
    );
}
