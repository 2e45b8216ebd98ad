//! CI matrices hold every row, and stay within their systems' limits.

use locarray::{Effort, Format, Kind, Request, Runner, Suite};
use serde_json::{Value, json};

fn suite(request: Request) -> Suite {
    Runner::new().generate(&request.kind(Kind::Covering).effort(Effort::Quick)).unwrap().suite
}

/// The matrix's text, and its entries.
fn matrix(suite: &Suite, format: Format) -> (String, Vec<Value>) {
    let mut text = Vec::new();
    suite.write(format, &mut text).unwrap();
    let document: Value = serde_json::from_slice(&text).unwrap();
    let entries = document.pointer(if format == Format::Github {
        "/include"
    } else {
        "/.locarray/parallel/matrix"
    });
    (String::from_utf8(text).unwrap(), entries.unwrap().as_array().unwrap().clone())
}

fn packed_ids(entries: &[Value]) -> Vec<String> {
    entries
        .iter()
        .flat_map(|entry| entry["test_ids"].as_str().unwrap().split(' ').map(str::to_owned))
        .collect()
}

#[test]
fn a_small_suite_has_a_job_for_each_row_with_values_that_survive() {
    let factors = r#"{"python": [3.10], "n": [3], "big": [18446744073709551615], "on": [true], "ON": ["$HOME \"x\""], "2nd/os": ["no"], "Path": ["a"]}"#;
    let suite = suite(Request::from_json(format!(r#"{{"factors": {factors}}}"#)).unwrap());
    let (text, github) = matrix(&suite, Format::Github);
    assert_eq!(text.lines().count(), 1);
    assert_eq!(
        github,
        [
            json!({"test_id": "t001", "python": "3.10", "n": 3, "big": "18446744073709551615", "on": true, "ON_2": "$HOME \"x\"", "2nd/os": "no", "Path": "a"})
        ]
    );
    assert_eq!(
        matrix(&suite, Format::Gitlab).1,
        [
            json!({"test_id": "t001", "python": "3.10", "n": "3", "big": "18446744073709551615", "on": "true", "ON_2": "$$HOME \"x\"", "f_2nd_os": "no", "f_Path": "a"})
        ]
    );
}

#[test]
fn rows_are_packed_just_past_each_limit_on_jobs() {
    for (format, most) in [(Format::Github, 256), (Format::Gitlab, 200)] {
        let [at, past] =
            [most, most + 1].map(|rows| suite(Request::new().levels(&rows.to_string())));
        assert!(
            matrix(&at, format)
                .1
                .iter()
                .map(|entry| entry["test_id"].as_str().unwrap())
                .eq(at.test_ids())
        );
        let entries = matrix(&past, format).1;
        assert!(entries.len() <= most && packed_ids(&entries).into_iter().eq(past.test_ids()));
        if format == Format::Github {
            let rows = entries.iter().flat_map(|entry| entry["rows"].as_array().unwrap());
            assert!(
                rows.map(|row| row["F1"].to_string()).eq(past.rows().map(|row| row[0].to_owned()))
            );
        }
    }
}

#[test]
fn values_that_are_too_long_for_the_matrix_stay_in_the_suite() {
    let long = |count: usize| (0..count).map(|level| format!("{level}{}", "é".repeat(990)));
    let suite = suite(Request::new().factor("a", long(20)).factor("b", long(20)));
    let (text, github) = matrix(&suite, Format::Github);
    assert!(
        2 * text.encode_utf16().count() < 1_000_000
            && packed_ids(&github).into_iter().eq(suite.test_ids())
    );
    let gitlab = matrix(&suite, Format::Gitlab).1;
    assert_eq!(
        (gitlab.len(), &gitlab[1]),
        (200, &json!({"first_row": "3", "last_row": "4", "test_ids": "t003 t004"}))
    );
}

#[test]
fn what_a_system_would_rewrite_is_kept_from_it() {
    let factors =
        r#"{"UID": [0.00001], "RANDOM": ["%NAME% 5% of %"], "uid2": [0.0001], "z": [-0]}"#;
    let suite = suite(Request::from_json(format!(r#"{{"factors": {factors}}}"#)).unwrap());
    assert_eq!(
        matrix(&suite, Format::Github).1,
        [
            json!({"test_id": "t001", "UID": "0.00001", "RANDOM": "%NAME% 5% of %", "uid2": 0.0001, "z": "-0"})
        ]
    );
    assert_eq!(
        matrix(&suite, Format::Gitlab).1,
        [
            json!({"test_id": "t001", "f_UID": "0.00001", "f_RANDOM": "%${_NONE}NAME% 5% of %", "uid2": "0.0001", "z": "-0"})
        ]
    );
}
