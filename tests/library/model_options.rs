//! What a model can say beside its factors and rules: invalid values, groups, weights, aliases and
//! results. The last tests are of the suite's size, the order of its rows, and `max_rows`.

use std::collections::{BTreeMap, BTreeSet};

use locarray::{Conclusion, Effort, Format, Kind, Request, Runner, StoppedBy, TestResults};

use crate::support::{generate_serially, to_text};

fn covering(model: &str) -> Request {
    Request::new().model(model).kind(Kind::Covering).effort(Effort::Quick)
}

fn rows_of(request: &Request) -> Vec<Vec<String>> {
    let suite = generate_serially(request).suite;
    suite.rows().map(|row| row.into_iter().map(str::to_owned).collect()).collect()
}

/// How many different combinations the rows have in these columns.
fn combination_count(rows: &[Vec<String>], columns: &[usize]) -> usize {
    let mut combinations = BTreeSet::new();
    for row in rows {
        combinations.insert(columns.iter().map(|&column| &row[column]).collect::<Vec<_>>());
    }
    combinations.len()
}

/// How many rows have each level in this column.
fn level_uses(rows: &[Vec<String>], column: usize) -> BTreeMap<&str, usize> {
    let mut uses = BTreeMap::new();
    for row in rows {
        *uses.entry(row[column].as_str()).or_default() += 1;
    }
    uses
}

#[test]
fn one_test_is_free_of_invalid_values() {
    let request = covering("x: fine, ~wrong\ny: fine, ~wrong\nz: fine, ~wrong\n");
    let outcome = generate_serially(&request);
    assert_eq!((outcome.suite.row_count(), outcome.summary.stopped_by), (4, StoppedBy::LowerBound));
    assert_eq!(outcome.suite.rows().next().unwrap(), ["fine"; 3]);

    let without = "x,y,z\n~wrong,fine,fine\nfine,~wrong,fine\nfine,fine,~wrong\n";
    let verdict = Runner::new().verify(without, &request).unwrap();
    assert!(!verdict.verified && verdict.witnesses[0].without_invalid_values);
    assert_eq!(verdict.witnesses[0].second[0].to_string(), "x=fine & y=fine & z=fine");
}

#[test]
fn a_fault_is_located_though_the_tests_that_reject_their_input_pass() {
    type Fails<'a> = &'a dyn Fn(&[&str]) -> bool;

    let request = Request::new()
        .model("a: 1, 2, 3\nb: 1, 2, ~9\nc: 1, 2\nd: ok, ~bad\ne: 1, 2, 3\n")
        .effort(Effort::Quick);
    let outcome = generate_serially(&request);
    let suite = to_text(&outcome.suite, Format::Csv);
    let rows: Vec<Vec<&str>> = outcome.suite.rows().collect();
    let is_clean = |row: &[&str]| row.iter().all(|cell| !cell.starts_with('~'));
    let faults: [(&str, Fails); 3] = [
        ("a=2 & c=1", &|row| row[0] == "2" && row[2] == "1" && is_clean(row)),
        ("a=2 & c=1", &|row| row[0] == "2" && row[2] == "1"),
        ("b=~9 & e=3", &|row| row[1] == "~9" && row[4] == "3"),
    ];
    for (fault, fails) in faults {
        let failed =
            outcome.suite.test_ids().zip(&rows).filter(|(_, row)| fails(row)).map(|(id, _)| id);
        let diagnosis =
            Runner::new().locate(&suite, &TestResults::new().failed(failed), &request).unwrap();
        assert_eq!(diagnosis.verdict, Conclusion::Located, "{fault}");
        assert_eq!(diagnosis.explanations[0].faults[0].to_string(), fault);
        assert!(diagnosis.explanations[0].mismatches.is_empty());
    }
}

#[test]
fn groups_come_from_sub_models_orders_relations_and_the_request() {
    let plain = "a: 1, 2\nb: 1, 2\nc: 1, 2\nd: 1, 2\n";
    let acts = "[System]\nName: x\n[Parameter]\na (int): 1, 2\nb (int): 1, 2\nc (int): 1, 2\nd (int): 1, 2\n\
                [Relation]\nR1 : (a, b, d, 3)\n";
    let parameter = |name| {
        format!(
            "<Parameter name=\"{name}\"><values><value>1</value><value>2</value></values></Parameter>"
        )
    };
    let xml = format!(
        "<System><Parameters>{}</Parameters><Relations><Relation Strength=\"3\" Default=\"false\">{}</Relation></Relations></System>",
        ["a", "b", "c", "d"].map(parameter).concat(),
        ["a", "b", "d"].map(parameter).concat()
    );
    let json = r#"{"factors": {"a": [1, 2], "b": [1, 2], "c": [1, 2], "d": [1, 2]}, "kind": "covering",
                   "groups": [{"factors": ["a", "b", "d"], "strength": 3}]}"#;
    for request in [
        covering(&format!("{plain}{{ a, B, d }} @ 3\r\n")),
        covering("a @ 3: 1, 2\nb @ 4: 1, 2\nc: 1, 2\nd@3: 1, 2\n"),
        covering(acts),
        covering(&xml),
        covering(
            "a: [1, 2]\nb: [1, 2]\nc: [1, 2]\nd: [1, 2]\ngroups:\n  - {factors: [a, b, d], strength: 3}\n",
        ),
        covering(plain).group(["a", "b", "d"], 3),
        Request::from_json(json).unwrap(),
    ] {
        let outcome = generate_serially(&request);
        let rows = rows_of(&request);
        assert_eq!(
            (rows.len(), combination_count(&rows, &[0, 1, 3]), &outcome.warnings[..]),
            (8, 8, &[][..]),
            "{request:?}"
        );
        // A suite in JSON carries them.
        let suite = to_text(&outcome.suite, Format::Json);
        let verdict = Runner::new().verify(&suite, &Request::new()).unwrap();
        assert_eq!((verdict.verified, verdict.valid_interactions), (true, 24 + 8));
    }
    assert_eq!(rows_of(&covering(plain)).len(), 5);
}

#[test]
fn a_wrong_group_is_named() {
    let request = || Request::new().levels("2^8");
    let every_factor: Vec<String> = (1..=8).map(|number| format!("F{number}")).collect();
    for (request, cause) in [
        (request().group(["F1", "F9"], 2), r#"in group 1: there is no factor "F9""#),
        (
            request().group(["F1", "F2"], 2).group(["F1", "F1"], 2),
            r#"in group 2: the factor "F1" appears twice"#,
        ),
        (request().group(["F1", "F2"], 3), "its strength is 3, but it has only 2 factors"),
        (request().group(&every_factor, 7), "a locating suite allows at most 6"),
        (request().include("F1\n0\n1\n").max_rows(1), "the suite must keep 2 rows"),
        (Request::new().levels("9^9").max_strength(), "or give a number as `strength`"),
    ] {
        let refusal = Runner::new().generate(&request).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
    let seven =
        rows_of(&request().group(&every_factor, 7).kind(Kind::Covering).effort(Effort::Quick));
    assert_eq!(combination_count(&seven, &[0, 1, 2, 3, 5, 6, 7]), 128);
}

#[test]
fn weights_take_the_free_cells_and_cost_no_row() {
    let model = |weight| {
        format!(
            "a: 1, 2, 3, 4, 5, 6, 7, 8\nb: 1, 2, 3, 4, 5, 6, 7, 8\nfs: fat, ntfs{weight}, ext\n"
        )
    };
    for (kind, least) in [(Kind::Covering, 40), (Kind::Locating, 30)] {
        let plain = rows_of(&covering(&model("")).kind(kind));
        let weighted = rows_of(&covering(&model(" (50)")).kind(kind));
        assert_eq!(plain.len(), weighted.len());
        let before = level_uses(&plain, 2)["ntfs"];
        let after = level_uses(&weighted, 2)["ntfs"];
        assert!(after >= least && after > before, "{kind:?}: {before}, {after}");
    }
}

#[test]
fn aliases_take_turns_and_are_read_back() {
    let request = covering(
        "os: linux | ubuntu | debian, mac, ~dos | cpm\nn: 1, 2, 3, 4, 5, 6\nIF [os] = \"mac\" THEN [n] > 1;\n",
    );
    let outcome = generate_serially(&request);
    let rows = rows_of(&request);
    let wanted = [("debian", 2), ("linux", 2), ("mac", 5), ("ubuntu", 2), ("~cpm", 3), ("~dos", 3)];
    assert_eq!(level_uses(&rows, 0), BTreeMap::from(wanted));
    assert!(Runner::new().verify(to_text(&outcome.suite, Format::Csv), &request).unwrap().verified);
    assert!(
        Runner::new()
            .verify(to_text(&outcome.suite, Format::Json), &Request::new())
            .unwrap()
            .verified
    );
    // A name that another level has would be read back as that one.
    assert_eq!(
        level_uses(&rows_of(&covering("a: x | y, y\nb: 1, 2, 3\n")), 0),
        BTreeMap::from([("x", 3), ("y", 3)])
    );
}

#[test]
fn results_are_worked_out_and_not_combined() {
    let request = covering(
        "a: 1, 2, 3\nb: 1, 2\n$sum: low, high, other\n$log: on, off\n\
         IF [a] = 1 THEN [$sum] = \"low\" AND [$log] = \"on\";\nIF [a] = 3 OR [b] = 2 THEN [$sum] = \"high\";\n",
    );
    let outcome = generate_serially(&request);
    let mut rows: Vec<String> = outcome.suite.rows().map(|row| row.join(" ")).collect();
    rows.sort();
    // No result fits a=1 with b=2.
    assert_eq!(rows, ["1 1 low on", "2 1 ? ?", "2 2 high ?", "3 1 high ?", "3 2 high ?"]);
    let suite = to_text(&outcome.suite, Format::Csv);
    assert!(Runner::new().verify(&suite, &request).unwrap().verified);
    let verdict = Runner::new().verify(suite.replace("low", "high"), &request).unwrap();
    assert_eq!(
        (verdict.verified, &*verdict.invalid_rows[0].rule),
        (false, r#"the rules on "$sum""#)
    );

    // One rule on many results does not multiply them out.
    let results: Vec<String> = (0..30).map(|number| format!("$r{number}: x, y, z\n")).collect();
    let results = results.concat();
    let demands: Vec<String> = (0..30).map(|number| format!("[$r{number}] = \"y\"")).collect();
    let many = covering(&format!("a: 1, 2\n{results}IF [a] = 1 THEN {};\n", demands.join(" AND ")));
    assert_eq!(level_uses(&rows_of(&many), 30), BTreeMap::from([("?", 1), ("y", 1)]));
}

#[test]
fn acts_xml_keeps_its_test_set_and_its_output_parameters() {
    let values = |tag: &str, texts: &[&str]| {
        let elements: Vec<_> = texts.iter().map(|text| format!("<{tag}>{text}</{tag}>")).collect();
        elements.concat()
    };
    let model = |tests: [&[&str]; 2], header: &[&str]| {
        let cases =
            tests.map(|test| format!("<Testcase>{}</Testcase>", values("Value", test))).concat();
        format!(
            "<System><Parameters><Parameter name=\"a\"><values>{0}</values></Parameter><Parameter name=\"b\"><values>{0}</values></Parameter>\
             </Parameters><OutputParameters><Parameter name=\"out\"><values/></Parameter></OutputParameters>\
             <Testset doi=\"2\">{cases}</Testset><Header>{1}</Header></System>",
            values("value", &["x", "y", "z"]),
            values("Value", header)
        )
    };
    for model in [
        model([&["z", "y"], &["y", "*"]], &[]),
        model([&["1", "z", "y"], &["2", "y", "*"]], &[]),
        model([&["1", "y", "z", ""], &["2", "*", "y", ""]], &["", "b", "a", "out"]),
    ] {
        let rows = rows_of(&covering(&model));
        assert_eq!(
            (rows.len(), rows[0].join(" "), &*rows[1][0]),
            (9, "z y ?".to_owned(), "y"),
            "{model}"
        );
    }
}

#[test]
fn a_model_in_which_nothing_varies_gives_its_one_row() {
    for kind in [Kind::Covering, Kind::Locating, Kind::Detecting] {
        assert_eq!(rows_of(&covering("os: linux\ndb: pg\n").kind(kind)), [["linux", "pg"]]);
    }
}

#[test]
fn wide_factors_reach_the_bound_that_the_two_widest_set() {
    for (levels, bound) in [
        ("70 70 5 2", 4_900),
        ("3 110 2 103", 11_330),
        ("1000 12 4^6", 12_000),
        ("30^3 20 6^3", 900),
        ("20^5 3^9", 400),
    ] {
        let request = Request::new().levels(levels).kind(Kind::Covering).effort(Effort::Quick);
        let summary = generate_serially(&request).summary;
        assert_eq!(
            (summary.row_count, summary.stopped_by),
            (bound, StoppedBy::LowerBound),
            "{levels}"
        );
    }
    let ruled =
        Request::new().levels("200 40 3 3").constraint("IF [F1] < 10 THEN [F2] > 0 AND [F3] = 1;");
    assert_eq!(
        generate_serially(&ruled.kind(Kind::Covering).effort(Effort::Quick)).summary.row_count,
        8_000 - 10
    );
}

#[test]
fn each_row_covers_the_most_that_the_earlier_ones_have_not() {
    for kind in [Kind::Covering, Kind::Locating] {
        let rows =
            rows_of(&Request::new().levels("5 4^3 3^3 2^2").kind(kind).effort(Effort::Quick));
        let pairs = |row: &Vec<String>| {
            let mut pairs = BTreeSet::new();
            for first in 0..row.len() {
                for second in 0..first {
                    pairs.insert([(first, row[first].clone()), (second, row[second].clone())]);
                }
            }
            pairs
        };
        let mut covered = BTreeSet::new();
        for (place, row) in rows.iter().enumerate() {
            let gain = |row| pairs(row).difference(&covered).count();
            assert_eq!(Some(gain(row)), rows[place..].iter().map(gain).max());
            covered.extend(pairs(row));
        }
    }
}

#[test]
fn a_cap_beats_cutting_the_suite_short_and_admits_what_would_be_refused() {
    let request = Request::new().levels("3^13").effort(Effort::Quick);
    for kind in [Kind::Covering, Kind::Locating] {
        let request = request.clone().kind(kind);
        let whole = to_text(&generate_serially(&request).suite, Format::Csv);
        let most = whole.lines().count() * 2 / 3;
        let cut: String = whole.split_inclusive('\n').take(1 + most).collect();
        let capped = generate_serially(&request.clone().max_rows(most as u32)).summary;
        assert_eq!(
            (capped.row_count, capped.verified, capped.stopped_by),
            (most as u64, false, StoppedBy::MaxRows)
        );
        assert!(
            capped.share_met > Runner::new().verify(cut, &request).unwrap().share_met,
            "{kind:?}"
        );
    }
    let huge =
        Request::new().levels("150^3").strength(3).kind(Kind::Covering).effort(Effort::Quick);
    assert!(Runner::new().generate(&huge).is_err());
    assert_eq!(generate_serially(&huge.max_rows(27)).summary.share_met, Some(27.0 / 3_375_000.0));
}
