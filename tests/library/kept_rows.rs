//! Rows that exist already open the new suite, with their ids.

use locarray::{Effort, Format, Request, Runner, StoppedBy};
use serde_json::{Value, json};

use crate::support::{generate_serially, input_error, to_json, to_text};

const MODEL: &str = "os: linux, macos|mac, ~dos\nbrowser: firefox, safari\ntls: on, off\ncache: cold, warm\n\
                     IF [os] = \"linux\" THEN [browser] <> \"safari\";\n";

fn request(model: &str) -> Request {
    Request::new().model(model).effort(Effort::Quick)
}

#[test]
fn a_suite_that_is_enough_comes_back_as_it_is() {
    let first = generate_serially(&request(MODEL));
    for format in [Format::Csv, Format::Tsv, Format::Json] {
        let again =
            generate_serially(&request(MODEL).seed(9).include(&to_text(&first.suite, format)));
        assert_eq!(to_text(&again.suite, format), to_text(&first.suite, format));
        assert_eq!(
            (again.summary.kept_row_count, again.summary.stopped_by),
            (first.summary.row_count, StoppedBy::LowerBound)
        );
    }
}

#[test]
fn an_old_suite_extends_to_a_new_factor_and_a_new_level() {
    let old = generate_serially(&request(MODEL));
    let grown = MODEL.replace("cold, warm\n", "cold, warm, stale\nlocale: en, de\n");
    let new = generate_serially(&request(&grown).include(&to_text(&old.suite, Format::Csv)));
    let old_count = old.suite.row_count();
    let new_count = new.suite.row_count();
    assert!(old.suite.rows().zip(new.suite.rows()).all(|(old, new)| old[..] == new[..4]));
    // The new level must meet each of the three systems, and the old rows can cover the new factor.
    assert!((old_count + 3..old_count + 7).contains(&new_count), "{old_count} {new_count}");

    let suite: Value = to_json(&new.suite);
    for (index, row) in suite["rows"].as_array().unwrap().iter().enumerate() {
        assert_eq!(row["test_id"], format!("t{:03}", index + 1));
        assert_eq!(row["new"], if index < old_count { Value::Null } else { json!(true) });
    }
}

#[test]
fn partial_rows_are_read_in_every_form() {
    let expected = generate_serially(
        &request(MODEL).include("os,browser,tls\nmacos,,off\n,safari,\n~dos,,\n"),
    );
    let rows: Vec<Vec<&str>> = expected.suite.rows().collect();
    assert_eq!(
        [rows[0][0], rows[0][2], rows[1][1], rows[2][0]],
        ["macos", "off", "safari", "~dos"]
    );
    for form in [
        "os\tbrowser\ttls\r\nmac\t\tOFF\r\n\tsafari\r\ndos\r\n",
        "Seeds\nTLS;OS;browser;remark\noff;macos;*;x\n\n*;*;safari;\n*;dos;*;\n",
        r#"[{"os": "macos", "tls": "off"}, {"browser": "safari", "os": null}, {"values": {"os": "dos"}}]"#,
        r#"[["macos", null, "off", null], [null, "safari", null, null], ["~dos", "", "", ""]]"#,
        r#"[[{"key": "os", "value": "mac"}, {"key": "tls", "value": "off"}], {"browser": "safari"}, {"os": "dos"}]"#,
    ] {
        let outcome = generate_serially(&request(MODEL).include(form));
        assert_eq!(
            to_text(&outcome.suite, Format::Csv),
            to_text(&expected.suite, Format::Csv),
            "{form}"
        );
    }
}

#[test]
fn kept_rows_keep_their_ids_and_their_order() {
    let outcome = generate_serially(
        &request(MODEL).include("test_id,os\n\"smoke, \"\"1\"\"\",macos\nt040,linux\n,macos\n"),
    );
    assert!(outcome.suite.test_ids().take(4).eq(["smoke, \"1\"", "t040", "t041", "t042"]));
    for format in [Format::Csv, Format::Tsv, Format::Json] {
        let again = generate_serially(&request(MODEL).include(&to_text(&outcome.suite, format)));
        assert!(again.suite.test_ids().eq(outcome.suite.test_ids()), "{format:?}");
    }
}

#[test]
fn a_first_row_is_never_taken_for_a_header() {
    for rows in ["0,1,*\n1,1,0\n", "0,1,2\n1,1,0\n"] {
        let summary = generate_serially(&Request::new().levels("3^3").include(rows)).summary;
        assert_eq!(summary.kept_row_count, 2, "{rows}");
    }
    let acts = request("[Parameter]\na (int) : 1, 2\nb (int) : 1, 2\n[Test Set]\n2,*\n");
    assert_eq!(generate_serially(&acts).summary.kept_row_count, 1);
}

#[test]
fn an_acts_test_set_is_kept() {
    let outcome = generate_serially(&request(
        "[Parameter]\na (int) : 1, 2, 3\nb (enum) : x, y\n[Test Set]\nb,a\ny,3\n*,2\n",
    ));
    let rows: Vec<Vec<&str>> = outcome.suite.rows().collect();
    assert_eq!(
        (outcome.summary.kept_row_count, &rows[0][..], rows[1][0]),
        (2, &["3", "y"][..], "2")
    );
}

#[test]
fn a_row_that_cannot_be_kept_is_refused_with_the_cause() {
    for (rows, cause) in [
        (
            "os,browser,tls,cache\nlinux,safari,on,cold\n",
            "line 2: in `include`: row 1 is not a valid test: it breaks the rule on line 5",
        ),
        (
            "os,browser\nmacos,safari\nlinux,safari\n",
            "line 3: in `include`: row 2 is not a valid test: it breaks the rule on line 5",
        ),
        ("os,tls\nlinus,on\n", "\"linus\" is not a level of \"os\"; did you mean \"linux\"?"),
        ("os,browsr\nlinux,firefox\n", "no column for the factor \"browser\""),
        ("test_id,os\nt1,linux\nThe end\n", "row 2 has the id \"The end\", and no level"),
        ("a,b\n1,2\n", "not factors of the model"),
        ("test_id,os\nt1,linux\nt1,macos\n", "line 3: in `include`: the id \"t1\" appears twice"),
    ] {
        let error = input_error(Runner::new().generate(&request(MODEL).include(rows)));
        assert!(
            error.to_string().contains(cause) && error.field() == Some("include"),
            "{rows}: {error}"
        );
    }
}
