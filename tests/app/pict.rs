//! Tests `locarray pict`, and what PICT's models ask of the server.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::commands::{Ran, run};
use crate::server::Server;

const MODEL: &str =
    "os: linux, mac, ~dos\ndb: pg, my\ntls: on, off\n\nIF [os] = \"mac\" THEN [db] = \"pg\";\n";

fn pict(model: &str, options: &str) -> Ran {
    let mut arguments = vec!["pict", "-"];
    arguments.extend(options.split_whitespace());
    run(&arguments, model)
}

/// The lines that a successful command printed, with spaces for tabs.
fn lines(ran: &Ran) -> Vec<String> {
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    ran.stdout.lines().map(|line| line.replace('\t', " ")).collect()
}

/// The distinct rows of a printed suite, sorted, without the header.
fn sorted(ran: &Ran) -> Vec<String> {
    lines(ran).into_iter().skip(1).collect::<BTreeSet<_>>().into_iter().collect()
}

#[test]
fn the_suite_is_a_table_with_tabs_and_no_ids_and_nothing_else_is_said() {
    let ran = pict(MODEL, "");
    assert!(ran.stdout.starts_with("os\tdb\ttls\n"));
    assert!(ran.stderr.is_empty());
    assert_eq!(lines(&ran).len(), 1 + 5 + 2);
    assert_eq!(run(&["verify", "-", "--kind", "covering"], &ran.stdout).status, 1);
    assert_eq!(lines(&pict(MODEL, "-O:1")).len(), 1 + 2 + 1);
    assert_eq!(lines(&pict(MODEL, "/o:max")).len(), 1 + 6 + 4);
    assert_eq!(
        pict(MODEL, "/s").stdout,
        "Combinations:   15\nGenerated tests:7\nGeneration time:0:00:00\n"
    );
    assert_eq!(pict(MODEL, "/r:65539").stderr, "Used seed: 3\n");
}

#[cfg(unix)]
#[test]
fn the_binary_is_pict_when_it_is_called_so() {
    let folder = TempDir::new().unwrap();
    let link = folder.path().join("pict");
    let model = folder.path().join("model.txt");
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_locarray"), &link).unwrap();
    std::fs::write(&model, MODEL).unwrap();
    let ran: Ran = std::process::Command::new(link).arg(model).arg("/o:3").output().unwrap().into();
    assert_eq!(ran.stdout, pict(MODEL, "/o:3").stdout);
}

#[test]
fn the_marks_and_the_case_are_as_the_options_say() {
    let marks = pict("a: x/X2; !y,1\nb: ~1; \"2\"\n", "/d:; /a:/ /n:!");
    assert_eq!(sorted(&marks).iter().filter(|row| row.starts_with("!y,1 ")).count(), 2);
    assert!(marks.stdout.contains("x\t"));
    assert!(marks.stdout.contains("X2\t"));
    let json: Value =
        serde_json::from_str(&pict("a: x, ~y\nb: \"2\"\n", "/f:json").stdout).unwrap();
    assert_eq!(json[1], json!([{"key": "a", "value": "y"}, {"key": "b", "value": "\"2\""}]));

    let cased = "a: x, X\nb: 1, 2\nIF [a] = \"x\" THEN [b] = 1;\n";
    assert_eq!(sorted(&pict(cased, "")), ["X 1", "x 1"]);
    assert_eq!(sorted(&pict(cased, "/c")), ["X 1", "X 2", "x 1"]);
    assert_eq!(sorted(&pict(",p,q\ntest_id: a\tb\n[] = \"q\";", "")), ["q a b"]);
}

#[test]
fn a_lower_order_covers_less_as_it_does_in_pict() {
    let wide = "b: 1, 2, 3, 4\nc: 1, 2\n";
    assert_eq!(lines(&pict(&format!("a: 1, 2, 3, 4\n{wide}"), "")).len(), 1 + 16);
    assert_eq!(lines(&pict(&format!("a @ 1: 1, 2, 3, 4\n{wide}"), "")).len(), 1 + 8);
    assert_eq!(lines(&pict(&format!("a: 1, 2, 3, 4\n{wide}{{a, b}} @ 1\n"), "")).len(), 1 + 8);
    let eight_factors: Vec<String> = (0..8).map(|factor| format!("f{factor}: 0, 1\n")).collect();
    assert!((1 + 128..1 + 256).contains(&lines(&pict(&eight_factors.concat(), "/o:7")).len()));
}

#[test]
fn what_pict_skips_with_a_warning_is_skipped_with_one() {
    let ran =
        pict("a: 1, 2\nb: 1, 2\n{a, zz} @ 2\nIF [zz] IN {\";\"} THEN [a] = 1;\n[b] = 2;\n", "");
    assert_eq!(sorted(&ran), ["1 2", "2 2"]);
    let kinds: Vec<&str> = ran.stderr.lines().filter_map(|line| line.split(':').next()).collect();
    assert_eq!(kinds, ["Input Warning", "Constraints Warning", "Constraints Warning"]);
}

#[test]
fn seed_rows_open_the_suite_and_what_cannot_be_used_is_skipped() {
    let folder = TempDir::new().unwrap();
    let with = |seeds: &str, order: &str| {
        let path = folder.path().join("seeds");
        std::fs::write(&path, seeds).unwrap();
        pict(MODEL, &format!("/e:{} {order}", path.display()))
    };
    let ran = with(
        "TLS\tos\tgone\tdb\r\noff\tdos\t1\tmy\r\non\tmac\t\tmy\r\non\tbsd\t\tmy\r\n\r\noff\tmac\t\tpg\r\n",
        "",
    );
    assert_eq!(&lines(&ran)[1..3], ["~dos my off", "linux my on"]);
    assert_eq!(ran.stderr.lines().filter(|line| line.starts_with("Seeding Warning: ")).count(), 3);
    let spare =
        with("os\tdb\ttls\nlinux\tmy\ton\nmac\tpg\toff\n~dos\tpg\ton\nlinux\tpg\ton\n", "/o:1");
    assert_eq!(&lines(&spare)[1..], ["linux my on", "mac pg off", "~dos pg on"]);
}

#[test]
fn each_kind_of_mistake_has_picts_exit_status() {
    for (model, options, status) in [
        (MODEL, "/o:0", 3),
        (MODEL, "/o:2 /O:2", 3),
        (MODEL, "--o:2", 3),
        (MODEL, "/d:ab", 3),
        (MODEL, "/o:4", 4),
        ("a: 1, 2\nA: 1, 2\n", "", 4),
        ("a: 1, 2\nb: 1, 2\n{a, b} @ 3\n", "", 4),
        ("a: 1, 2\nb: 1, 2\n[a] = \"x\";\n", "", 5),
        ("a: 1, 2\nb: 1, 2\n[zz] = 1 [a];\n", "", 5),
        ("a: 1, ~2\nb: 1, 2\n[a] = 2;\n", "", 5),
        (MODEL, "/e:nowhere", 6),
    ] {
        let folder = TempDir::new().unwrap();
        let path = folder.path().join("model");
        std::fs::write(&path, model).unwrap();
        let arguments =
            ["pict", path.to_str().unwrap()].into_iter().chain(options.split_whitespace());
        let ran = run(&arguments.collect::<Vec<_>>(), "");
        assert_eq!((ran.status, &*ran.stdout), (status, ""), "{model} {options}");
        assert!(ran.stderr.starts_with("Input Error: "), "{}", ran.stderr);
    }
    assert_eq!((run(&["pict"], "").status, run(&["pict", "nowhere"], "").status), (3, 4));
}

#[test]
fn a_job_keeps_groups_aliases_and_results_and_may_be_cut_short() {
    let server = Server::start();
    let model = "os: linux | ubuntu, mac, ~dos\ndb: pg, my\ntls: on, off\n$port: 80, 443\n\
                 IF [tls] = \"on\" THEN [$port] = 443 ELSE [$port] = 80;\n";
    let groups = json!([{"factors": ["os", "db", "tls"], "strength": 3}]);
    let path = server.submit(&json!({"model": model, "groups": groups, "kind": "covering"}));
    let result = &server.finished(&path)["result"];
    assert_eq!((&result["row_count"], &result["share_met"]), (&json!(12), &json!(1.0)));
    let suite = server.get(&format!("{path}/array?format=json")).text().unwrap();
    assert_eq!(
        (suite.matches("\"os\":\"ubuntu\"").count(), suite.matches("\"$port\":\"443\"").count()),
        (2, 6)
    );
    let verdict = run(&["verify", "-", "--json"], &suite).json();
    assert_eq!(
        (&verdict["verified"], &verdict["valid_interactions"]),
        (&json!(true), &json!(16 + 12))
    );

    let every = server.finished(&server.submit(&json!({"levels": "2^7", "strength": "max"})));
    assert_eq!(
        (&every["request"]["strength"], &every["result"]["row_count"]),
        (&json!("max"), &json!(128))
    );

    let path = server.submit(&json!({"levels": "3^6", "max_rows": 10}));
    let job = server.finished(&path);
    assert_eq!((&job["status"], &job["result"]["verified"]), (&json!("succeeded"), &json!(false)));
    assert!(
        job["warnings"][0]
            .as_str()
            .unwrap()
            .starts_with("the suite is not verified: it would locate ")
    );
    let diagnosis: Value =
        server.post(&format!("{path}/locate"), r#"{"failed": ["t001"]}"#).json().unwrap();
    assert_eq!(diagnosis["tolerance"]["separation"], 0);
}
