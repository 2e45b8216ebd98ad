//! DIMACS and UVL, helper factors, and models that are large enough for searches of their own.

use std::collections::BTreeSet;
use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use locarray::{Effort, Error, Format, Kind, Outcome, Request, Runner, StoppedBy};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const SERVER: &str = include_str!("../../examples/server.uvl");

fn built(request: &Request) -> Outcome {
    let outcome = Runner::new().generate(request).unwrap();
    assert_ne!(outcome.summary.stopped_by, StoppedBy::InternalError, "{:?}", outcome.warnings);
    outcome
}

fn covering(model: &str) -> Request {
    Request::from_file(model).unwrap().kind(Kind::Covering)
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    let estimate =
        Request::from_file(bytes).map_err(Error::from).and_then(|own| Runner::new().estimate(&own));
    estimate.unwrap_err().to_string()
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

/// Every valid test, as the names of the features that are on.
fn valid_tests(model: &str) -> BTreeSet<String> {
    let suite = built(&covering(model).max_strength()).suite;
    let on = |row: Vec<&str>| {
        Vec::from_iter(suite.factor_names().zip(row).filter(|own| own.1 == "1").map(|own| own.0))
            .join(" ")
    };
    suite.rows().map(on).collect()
}

fn set<const N: usize>(tests: [&str; N]) -> BTreeSet<String> {
    tests.map(str::to_owned).into()
}

#[test]
fn with_helpers_every_row_meets_every_clause_and_the_shown_pairs_are_all_covered() {
    let (mut random, mut satisfiable) = (Xoshiro256PlusPlus::seed_from_u64(1), 0);
    for number in 0..150 {
        let mut below = |bound: u64| (random.next_u64() % bound) as i32;
        let mut literal = || (1 + below(9)) * (1 - 2 * below(2));
        let clauses: Vec<Vec<i32>> = (0..8 + number % 20)
            .map(|own| (0..2 + own.min(2) / 2).map(|_| literal()).collect())
            .collect();
        let shown: Vec<usize> = (0..9).filter(|own| (number + own) % 3 != 0).collect();
        let words = |numbers: Vec<i32>| {
            String::from_iter(numbers.iter().map(|own| format!("{own} "))) + "0\n"
        };
        let show = words(shown.iter().map(|&own| own as i32 + 1).collect());
        let text = format!(
            "c p show {show}p cnf 9 {}\n{}",
            clauses.len(),
            String::from_iter(clauses.iter().cloned().map(words))
        );

        let meets = |test: &usize| {
            clauses
                .iter()
                .all(|own| own.iter().any(|&own| (test >> (own.abs() - 1) & 1 == 1) == (own > 0)))
        };
        let pairs = |tests: &[usize]| -> BTreeSet<_> {
            let both = shown
                .iter()
                .flat_map(|a| shown.iter().filter(move |b| a < *b).map(move |b| 1 << a | 1 << b));
            both.flat_map(|mask: usize| tests.iter().map(move |test| (mask, test & mask))).collect()
        };
        let tests: Vec<usize> = (0..1 << 9).filter(meets).collect();
        if tests.is_empty() {
            assert!(refusal(&text).contains("contradictory"));
            continue;
        }
        let kind = [Kind::Covering, Kind::Locating][number % 2];
        let Outcome { suite, summary, .. } = built(&covering(&text).kind(kind));
        let rows: Vec<usize> = suite
            .rows()
            .map(|row| (0..9).map(|own| usize::from(row[own] == "1") << own).sum())
            .collect();
        assert!(rows.iter().all(meets) && pairs(&rows) == pairs(&tests), "{text}");
        assert_eq!(summary.valid_interactions, pairs(&tests).len() as u64);
        satisfiable += 1;
    }
    assert!(satisfiable > 100);
}

#[test]
fn a_suite_whose_helper_breaks_a_rule_is_not_verified() {
    let model = "c 1 a\nc 2 b\nc 3 both\nc p show 1 2 0\np cnf 3 3\n-3 1 0\n-3 2 0\n3 -1 -2 0\n";
    let verdict = |last| {
        Runner::new()
            .verify(format!("a,b,both\n0,0,0\n0,1,0\n1,0,0\n1,1,{last}\n"), &covering(model))
            .unwrap()
    };
    assert!(verdict(1).verified);
    assert_eq!(verdict(0).invalid_rows[0].rule, "the rule on line 8 (3 -1 -2 0)");

    // The suite carries its model, helpers and all.
    let mut json = Vec::new();
    built(&covering(model)).suite.write(Format::Json, &mut json).unwrap();
    assert_eq!(
        Runner::new()
            .verify(json, &Request::new().kind(Kind::Covering))
            .unwrap()
            .valid_interactions,
        4
    );
}

#[test]
fn dimacs_is_read_as_tools_write_it() {
    let plain = "c 1 tls\nc 2 old cipher\np cnf 3 2\n1 -2 0\n-1 3 0\n";
    let tests = set(["", "F3", "tls F3", "tls old cipher F3"]);
    for text in [
        plain,
        "\u{feff}c made by: [a, b]\r\nc\r\nc 1$ tls\r\n\r\np  cnf\t3 2\r\n 1 -2\r\n0 -1 3 0\r\nc 2 old cipher\r\n%\r\n0\r\n",
    ] {
        assert_eq!(valid_tests(text), tests);
    }
    let suite = |bytes: &[u8]| built(&Request::from_file(bytes).unwrap()).suite.row_count();
    assert_eq!(suite(&gzipped(plain.as_bytes())), suite(plain.as_bytes()));

    let Outcome { suite, warnings, .. } = built(&covering("c 1 F2\nc 3 F2\np cnf 3 0\n1 2 3 0\n"));
    assert_eq!(Vec::from_iter(suite.factor_names()), ["F2", "F2_2", "F2_3"]);
    assert!(
        warnings[0].contains("two variables are named") && warnings[1].contains("all were applied")
    );
}

#[test]
fn a_damaged_or_contradictory_file_is_refused_with_its_cause() {
    for (text, cause) in [
        ("c 1 a\nc 2 b", "ends before its line `p cnf`"),
        ("p cnf 2", "numbers of variables and of clauses"),
        ("p cnf 2 2\n1 2 0\n", "announces 2 clauses, but there are 1, so the file may be cut off"),
        ("p cnf 2 2\n1 2 0\n-1 -2", "does not end with 0"),
        ("p cnf 2 1\n1 3 0\n", "there is no variable 3"),
        ("p cnf 2 1\n1 x 0\n", "but found \"x\""),
        ("p cnf 20000 0\n", "the limit is 10,000"),
        ("c p show 0\np cnf 2 0\n", "nothing to test"),
        (
            "c p show 2 3 0\np cnf 3 3\n1 0\n2 3 0\n-1 0\n",
            "line 3 (1 0) and the rule on line 5 (-1 0)",
        ),
        ("features\n  A\n    or\n      B\nconstraints\n  B => (A &", "may be cut off"),
        ("features\n  A\n    or\n", "no feature is indented"),
        ("features\n  A\n    B\n", "under a feature, expected `mandatory`"),
        ("features\n  A\n  B\n", "one root feature"),
        ("features\n  A\n    or\n      A\n", "appears twice"),
        ("features\n  Ab\nconstraints\n  Abc\n", "did you mean \"Ab\""),
        ("features\n  A {price 3}\nconstraints\n  A.price > 2\n", "compares numbers"),
        ("imports\n  other as o\nfeatures\n  A\n", "imports another"),
        ("features\n  A\nconstraints\n  !A\n", "contradictory"),
    ] {
        assert!(refusal(text).contains(cause), "{text}: {}", refusal(text));
    }
    let packed = gzipped(SERVER.as_bytes());
    assert!(refusal(&packed[..packed.len() / 2]).contains("gzip file is cut off"));
    assert!(refusal(gzipped(&packed)).contains("more than once"));
    assert!(
        refusal(gzipped(&vec![b' '; 1 << 20]).repeat(10_000))
            .contains("unpacks to more than the limit")
    );
}

#[test]
fn each_group_and_sign_of_uvl_means_what_it_says() {
    let with = |group: &str, rules: &str| {
        valid_tests(&format!(
            "namespace x\nfeatures\n\tR\n\t\t{group}\n\t\t\ta\n\t\t\t\"b\" // c\n\t\t\tc\nconstraints\n{rules}"
        ))
    };
    assert_eq!(with("mandatory", ""), set(["R a b c"]));
    assert_eq!(with("alternative", ""), set(["R a", "R b", "R c"]));
    assert_eq!(with("[2]", ""), set(["R a b", "R a c", "R b c"]));
    assert_eq!(
        ["optional", "or", "[0..1]", "[2..*]", "[1..2]"].map(|group| with(group, "").len()),
        [8, 7, 4, 4, 6]
    );
    assert_eq!(with("or", "\t!a & b | c <=> a"), set(["R a c", "R a b c"]));
    assert_eq!(
        with("or", "\t(a => b\n) => c /* then\nalso */\n\t!!b => \"a\""),
        set(["R a", "R c", "R a c", "R a b c"])
    );
    let in_attributes = "features\n  R {size {x 1, y [2, 3]}, constraints [a | b, R]}\n    optional\n      a {abstract false, constraint !(a & b)}\n      b\n";
    assert_eq!(valid_tests(in_attributes), set(["R a", "R b"]));
}

#[test]
fn an_abstract_feature_has_a_column_and_takes_part_only_in_rules() {
    let model = "features\n  R {abstract}\n    optional\n      G {abstract true}\n        alternative\n          a\n          b\n      c\nconstraints\n  c => G\n";
    assert_eq!(valid_tests(model), set(["R", "R G a", "R G b", "R G a c", "R G b c"]));
    assert_eq!(built(&covering(model)).summary.valid_interactions, 11);
    assert_eq!(built(&covering(model).constraint("[G] = 1;")).summary.valid_interactions, 10);
    assert!(built(&Request::from_file(SERVER).unwrap()).summary.verified);
}

/// Two groups of alternatives, and chains of optional features.
fn tied_model() -> String {
    let group = |name: &str, size| {
        format!(
            "    alternative\n{}",
            String::from_iter((0..size).map(|own| format!("      {name}{own}\n")))
        )
    };
    let chain = |own| {
        format!("      p{own} {{abstract}}\n        or\n          q{own}\n          r{own}\n")
    };
    format!(
        "features\n  R\n{}{}    optional\n{}constraints\n  x0 => !y0 & q3\n",
        group("x", 7),
        group("y", 6),
        String::from_iter((0..20).map(chain))
    )
}

#[test]
fn a_tied_model_gets_its_smallest_suite_and_the_proof_on_any_number_of_threads() {
    let request = covering(&tied_model());
    let Outcome { suite, summary, .. } = built(&request);
    assert_eq!(
        (summary.row_count, summary.lower_bound, summary.stopped_by),
        (41, 41, StoppedBy::LowerBound)
    );
    assert!(Runner::new().threads(1).generate(&request).unwrap().suite.rows().eq(suite.rows()));

    let kept = built(&request.clone().include("x3,q7\n1,1\n")).suite;
    assert!(
        kept.factor_names()
            .zip(kept.rows().next().unwrap())
            .all(|(name, level)| level == "1" || !["x3", "q7"].contains(&name))
    );
    let capped = built(&request.clone().max_rows(10)).summary;
    assert!(capped.row_count == 10 && !capped.verified && capped.share_met > Some(0.5));
    assert!(built(&request.kind(Kind::Locating).effort(Effort::Quick)).summary.verified);
}

#[test]
fn strength_four_under_rules_needs_no_table() {
    let request = Request::new().levels("3^2 2^110").constraint("IF [F1] = 0 THEN [F9] <> [F10];");
    let request = request.kind(Kind::Covering).strength(4).time_budget_s(0.1);
    assert!(Runner::new().estimate(&request).unwrap().memory_bytes < 200 << 20);
    assert!(built(&request).summary.verified);
}
