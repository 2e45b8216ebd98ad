//! Suites as people save them give the clean file's verdict, or an error that names the cause.

use locarray::{Kind, Request, Runner, Verdict};

use crate::support::{input_error, latin1, utf16};

const CLEAN: &str = "test_id,os,tls\nt001,linux,true\nt002,linux,false\nt003,macOS é,true\n";

fn model() -> Request {
    Request::new().factor("os", ["linux", "macOS é"]).factor("tls", [false, true])
}

/// The verdict without its warnings, which differ from one form of a suite to another.
fn verdict(suite: impl AsRef<[u8]>, request: &Request) -> Verdict {
    let mut verdict = Runner::new().verify(suite, request).unwrap();
    verdict.warnings.clear();
    verdict
}

#[track_caller]
fn refusal(suite: &str, request: &Request) -> String {
    input_error(Runner::new().verify(suite, request)).to_string()
}

#[test]
fn the_verdict_names_what_is_missing_in_the_users_words() {
    let verdict = verdict(CLEAN, &model());
    assert_eq!((verdict.verified, verdict.row_count, verdict.uncovered), (false, 3, 1));
    assert!(verdict.witnesses[0].first.is_empty());
    assert_eq!(verdict.witnesses[0].second[0].to_string(), "os=macOS é & tls=false");
}

#[test]
fn saved_forms_read_as_the_clean_file_with_or_without_a_model() {
    let forms: Vec<Vec<u8>> = vec![
        format!("\u{feff}{CLEAN}").into(),
        utf16(&format!("\u{feff}{CLEAN}")),
        latin1(CLEAN),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.replace(',', ";").into(),
        CLEAN.replace(',', "\t").into(),
        CLEAN.replace(',', " , ").into(),
        CLEAN.replace('\n', ",,\n\n,,,,\n").into(),
        CLEAN.trim_end().into(),
        format!("Nightly suite,,\n\n{CLEAN}").into(),
        format!("# seed 1, strength 2, faults 1\n{CLEAN}").into(),
        format!("# made by a tool, version 3\n{CLEAN}").into(),
        format!("\"{}\"", CLEAN.trim_end().replace(',', "\"\t\"").replace('\n', "\"\n\"")).into(),
        "os,tls\nlinux,true\nlinux,false\nmacOS é,true\n".into(),
        r#"{"rows": [{"os": "linux", "tls": true}, {"tls": false, "os": "linux"}, {"values": {"os": "macOS é", "tls": true}}]}"#.into(),
        serde_json::json!({"suite": CLEAN}).to_string().into(),
    ];
    for request in [model(), Request::new()] {
        for form in &forms {
            assert_eq!(
                verdict(form, &request),
                verdict(CLEAN, &request),
                "{}",
                String::from_utf8_lossy(form)
            );
        }
    }
}

#[test]
fn a_model_sorts_out_column_order_case_extra_columns_and_a_missing_header() {
    for form in [
        "TLS,test_id,Os\nTRUE,1,linux\nFALSE,2,linux\nTRUE,3,macOS é\n",
        "Test Id,os,tls,Remarks\n1,linux,true,slow\n2,linux,false,\n3,macOS é,true,\n",
        r#"[["linux", true], ["linux", false], ["macOS é", true]]"#,
        r#"{"suite": null, "factors": {"tls": [true, false], "os": ["linux", "macOS é"]},
            "rows": [[true, "linux"], [false, "linux"], [true, "macOS é"]]}"#,
        "linux,true\nlinux,false\nmacOS é,true\n",
        r#"{"rows": [["linux", true], ["linux", false], ["macOS é", true]]}"#,
    ] {
        assert_eq!(verdict(form, &model()), verdict(CLEAN, &model()), "{form}");
    }
}

#[test]
fn unnamed_factors_match_by_their_default_names_or_else_by_position() {
    let request = Request::new().levels("3 2").strength(1);
    for form in ["a,b\n2,0\n1,1\n", "F2,F1\n0,2\n1,1\n", "2,0\n1,1\n"] {
        assert_eq!(verdict(form, &request).witnesses[0].second[0].to_string(), "F1=0", "{form}");
    }
}

#[test]
fn a_level_that_no_row_uses_counts_only_with_a_model() {
    let rows = r#""rows": [[0, 0], [0, 1], [1, 0], [1, 1]]"#;
    let alone = Runner::new().verify(format!("{{{rows}}}"), &Request::new()).unwrap();
    assert!(alone.verified && alone.warnings[0].contains("no model was given"));
    assert_eq!(verdict(format!(r#"{{"levels": "2 3", {rows}}}"#), &Request::new()).uncovered, 2);
}

#[test]
fn a_flawed_suite_is_refused_with_its_line() {
    let cases = [
        (
            "os,tls\nlinux,true\n\nlinus,true\n",
            "line 4: in row 2, \"linus\" is not a level of \"os\"; did you mean \"linux\"?",
        ),
        (
            "os,tls\nlinux,true\nlinux\nlinux,true\n",
            "line 3: this row has 1 cell, but the header has 2",
        ),
        (
            "os,tsl2\nlinux,true\n",
            "no column for the factor \"tls\"; it has columns that are not factors of the model: \"tsl2\"",
        ),
        ("os,tls,os\nlinux,true,linux\n", "line 1: the column \"os\" appears twice"),
        ("os\nlinux\n", "line 1: the suite has no column for the factor \"tls\""),
        ("os,tlslinux,true", "--data-binary"),
        (
            "os,tls,note\nlinux,true,\"5 inch\nbsd,true,x\n",
            "line 2: a quote in this row is never closed",
        ),
        ("\n\n", "the suite is empty"),
        ("{}", "the suite is missing"),
        (r#"{"rows": []}"#, "no rows"),
        (r#"{"rows": [["linux", true], ["linux"]]}"#, "row 2: it has 1 value, but row 1 has 2"),
    ];
    for (suite, cause) in cases {
        let message = refusal(suite, &model());
        assert!(message.contains(cause), "{suite:?}: {message}");
    }
    assert!(
        refusal("a,b\n0,1\n", &Request::new().levels("2^3"))
            .contains("2 columns of levels, but the model has 3")
    );
    assert!(refusal("test_id\nt1\n", &Request::new()).contains("no factors"));
}

#[test]
fn a_check_that_is_too_large_is_refused() {
    let suite = format!("{{\"rows\": [{:?}]}}", [0; 500]);
    assert!(
        refusal(&suite, &Request::new().levels("3^500").strength(5)).contains("the limit is 600 s")
    );
}

#[test]
fn a_doubtful_reading_never_passes_a_suite() {
    let covering = |levels| Request::new().levels(levels).kind(Kind::Covering);
    // Column numbers, above an orthogonal array that lacks the row 0,1,2.
    let numbered = "0,1,2\n0,0,0\n0,2,1\n1,0,2\n1,1,1\n1,2,0\n2,0,1\n2,1,0\n2,2,2\n";
    assert_eq!(verdict(numbered, &covering("3^3")).uncovered, 3);
    assert!(
        refusal("F2,F1,result\n0,0,0\n0,1,1\n1,0,1\n1,1,0\n", &covering("2^3"))
            .contains("out of place")
    );
    assert!(
        refusal("a,b,c\n0,0,0\n1,0,0\n", &Request::new().strength(3)).contains("only 1 column")
    );
}

#[test]
fn reading_stops_at_the_limit_on_rows() {
    assert!(
        refusal(&"a\n".repeat(1_100_000), &Request::new())
            .contains("more than the limit of 1,000,000 rows")
    );
}

#[test]
fn a_model_that_overrules_a_suites_own_rules_says_so() {
    let suite = r#"{"factors": {"F1": [0, 1]}, "constraints": ["[F1] = 0"], "rows": [[0], [1]]}"#;
    assert_eq!(verdict(suite, &Request::new()).invalid_row_count, 1);
    let overruled = Runner::new().verify(suite, &Request::new().levels("2")).unwrap();
    assert!(overruled.verified && overruled.warnings[0].contains("own rules were not checked"));
}
