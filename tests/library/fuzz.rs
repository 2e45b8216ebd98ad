//! Damaged files never make a reader panic. For a long run, set `FUZZ_ROUNDS` and `FUZZ_SEED`.

use std::panic::{RefUnwindSafe, catch_unwind};

use locarray::{Error, Format, Measurements, Request, TestResults};

use crate::support::{Random, generate_serially, serial_runner, to_bytes};
use crate::workbooks;

const MODELS: [&str; 13] = [
    include_str!("../../examples/server.uvl"),
    "features\n\tR {abstract, constraints [a | \"é\"]} /* c */\n\t\t[1..*]\n\t\t\tInteger a cardinality [1..2]\n\t\t\t\"é\"\n",
    "c 1 a\nc 2$ é\nc p show 1 2 4 0\np cnf 4 3\n1 -2 0\n-3 4\n2 0 3 1 0\n",
    "---\nos: &a [linux, \"1.10\"] # c\nb: *a\nc:\n  - 007\n  - {x: 1}\nconstraints:\n  - '[os] <> [b]'\n",
    "factors:\n  - name: v\n    levels: [1.9, 1.10]\n  - {name: w, levels: [a, b]}\nstrength: 2\nrules: |\n  [v] < 1.10;\n",
    "Title\nos,\"b,c\",tls\nlinux,1,on\nmacos,2,off\nwindows,,\n",
    include_str!("../../examples/checkout.pict"),
    include_str!("../../examples/cluster.acts"),
    include_str!("../../examples/browsers.json"),
    "a @ 2: 1|one (3), ~2, é\n$b, <a>, x\\]\n{a, $b} @ 1\nIF IsNegative(a) OR NOT [a] LIKE \"o*\" THEN [$b] NOT IN {\"1\"} ELSE [a] < [$b];\n",
    "<?xml version=\"1.0\"?><System><Parameters><Parameter name=\"é\"><values><value>1</value><value>&#50;</value></values>\
     <invalidValues><invalidValue><![CDATA[9]]></invalidValue></invalidValues></Parameter></Parameters>\
     <Constraints><Constraint text=\"é * 2 &lt; 5\"/></Constraints></System>",
    "2\n3\n2 3 2\n2\n2\n- 0 + 3\n1\n- 4\n",
    "[Parameter]\na (int) : [1], 2\nb (bool) : true, false\n[Relation]\nR : (a, b, 2)\n[Constraint]\n(a / 2 = 1) != b\n[Test Set]\na,b\n1,*\n",
];
const SUITES: [&str; 4] = [
    "test_id,os,tls\nt001,linux,true\n\"t,2\",macos,\n",
    "Title\n\nos\ttls\nlinux\ttrue\nmacos\tfalse\n",
    r#"{"factors": {"os": ["linux", "macos"], "tls": [true, false]}, "constraints": ["[tls] = true"], "rows": [{"test_id": "a", "values": {"os": "linux", "tls": true}}]}"#,
    r#"[[{"key": "os", "value": "linux"}], ["macos", null], {"tls": false}]"#,
];
/// Pieces of text that mean something to some reader, or that are awkward to handle.
const PIECES: [&str; 36] = [
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "\"",
    "\\",
    ";",
    ",",
    ":",
    "\n",
    "\r",
    "\t",
    " ",
    "#",
    "~",
    "|",
    "@",
    "<",
    ">",
    "=",
    "&",
    "*",
    "-",
    "é",
    "\u{2028}",
    "\u{feff}",
    "İ",
    " NOT ",
    " IF ",
    "0",
    "1e999",
    "170141183460469231731687303715884105727",
    "null",
    "test_id",
];

/// One of the samples, with one to four random edits.
fn damaged(samples: &[&str], random: &mut Random) -> Vec<u8> {
    let mut bytes = random.choose(samples).as_bytes().to_vec();
    let edit_count = 1 + random.below(4);
    for _ in 0..edit_count {
        let start = random.below(bytes.len() + 1);
        let span = start..bytes.len().min(start + random.below(12));
        let other_sample = random.choose(samples).as_bytes();
        match random.below(12) {
            0 => bytes.truncate(start),
            1 => bytes.insert(start, random.below(256) as u8),
            2..=4 => {
                bytes.drain(span);
            }
            5 | 6 => {
                let tail = &other_sample[random.below(other_sample.len())..];
                bytes.splice(start..start, tail.iter().copied().take(random.below(40)));
            }
            7 => {
                bytes.splice(span, random.choose(&PIECES).bytes());
            }
            _ => {
                bytes.splice(start..start, random.choose(&PIECES).bytes());
            }
        }
    }
    bytes
}

/// Gives damaged `samples` to `read`, which must accept some and refuse some.
fn fuzz(samples: &[&str], read: impl Fn(&[u8]) -> Result<(), Error> + RefUnwindSafe) {
    let from_environment =
        |name, default| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let rounds = from_environment("FUZZ_ROUNDS", 5_000);
    let mut random = Random::new(from_environment("FUZZ_SEED", 0));
    let mut accepted = 0;
    for _ in 0..rounds {
        let bytes = damaged(samples, &mut random);
        match catch_unwind(|| read(&bytes)) {
            Ok(Ok(())) => accepted += 1,
            Ok(Err(Error::Input(_))) => {}
            other => panic!("{:?} gave {other:?}", String::from_utf8_lossy(&bytes)),
        }
    }
    assert!((rounds / 100..rounds * 9 / 10).contains(&accepted), "{accepted} of {rounds}");
}

#[test]
fn a_damaged_model_is_read_or_refused() {
    fuzz(&MODELS, |bytes| {
        serial_runner().estimate(&Request::from_file(bytes)?.timeout_s(60)).map(drop)
    });
}

#[test]
fn a_damaged_suite_is_read_or_refused() {
    fuzz(&SUITES, |bytes| serial_runner().verify(bytes, &Request::new()).map(drop));
}

#[test]
fn damaged_rows_to_include_are_read_or_refused() {
    let model = || {
        Request::new()
            .model("os: linux, macos\ntls: true, false\n[os] = \"macos\" OR [tls] = true;")
    };
    fuzz(&SUITES, |bytes| {
        serial_runner().estimate(&model().include(&String::from_utf8_lossy(bytes))).map(drop)
    });
}

const FULL_SUITE: &str =
    "test_id,os,tls\nt001,linux,on\nt002,linux,off\nt003,macos,on\nt004,macos,off\né,macos,off\n";

#[test]
fn damaged_outcomes_are_read_or_refused() {
    let samples = [
        r#"{"failed": ["t002"], "unknown": [3], "faults": 2, "tests": [{"test_id": "t005", "os": "linux", "tls": "off"}]}"#,
        r#"{"outcomes": {"t001": "pass", "é": "fail"}}"#,
        "Title\ntest_id,os,passed\nt001,linux,1\nt002,linux,0\né,macos,\n",
        "pass\nfail\nskip\nok\nok\n",
        "<a><testcase name=\"x[t001]\"/><testcase classname=\"é\" name=\"y\"><failure>a &lt; b</failure></testcase></a>",
    ];
    fuzz(&samples, |bytes| {
        serial_runner()
            .locate(FULL_SUITE, &TestResults::new().file(bytes), &Request::new())
            .map(drop)
    });
}

#[test]
fn a_damaged_report_is_read_or_refused() {
    let samples = [
        "TAP version 14\n1..3\n    ok 1 - a # SKIP é\n    not ok 2\n      ---\n      ok: 1\n      ...\n    1..2\nnot ok 1 - t001\nok 2 t002 # TODO\nok 3 - T003\nBail out!\n",
        "{\"Action\":\"run\",\"Test\":\"A/t001\"}\n{\"Action\":\"pass\",\"Test\":\"A/é/x\"}\n{\"Action\":\"skip\",\"Test\":\"A/t002\"}\n{\"Action\":\"fail\",\"Package\":\"p\"}\n",
        r#"{"results": {"summary": {"failed": 2}, "tests": [{"name": "t001", "status": "failed", "suite": ["a"]}, {"name": "t002", "status": "passed", "retries": 1}]}}"#,
        r#"<TestRun><Results><UnitTestResult testName="a" outcome="Failed"><InnerResults><UnitTestResult testName="t001" outcome="Passed"/></InnerResults></UnitTestResult></Results><ResultSummary outcome="Failed"><Counters failed="18446744073709551615"/></ResultSummary></TestRun>"#,
        r#"<test-run failed="1"><test-suite name="t002" result="Failed" site="SetUp"><test-case name="a" fullname="x.a" result="Failed" site="Parent"/></test-suite></test-run>"#,
        r#"<assemblies><assembly failed="1"><errors><error type="fatal"/></errors><collection><test name="t001" result="Pass"/></collection></assembly></assemblies>"#,
        r#"<testsuites><testsuite name="pytest t001" errors="2"><error/><testcase name="a"/><testcase name="a"><odd/></testcase></testsuite><testcase name="t002"/></testsuites>"#,
    ];
    fuzz(&samples, |bytes| {
        serial_runner()
            .locate(FULL_SUITE, &TestResults::new().file(bytes), &Request::new())
            .map(drop)
    });
}

#[test]
fn rewritten_levels_are_read_or_refused() {
    let model =
        Request::new().factor("v", ["1.10", "007", "50%"]).factor("d", ["1-2", "mär 3", "13:30"]);
    let samples = [
        "v;d\n1,1;02. Jan\n7;3-Mar\n0,5;1:30:00 PM\n7.00E+00;2026-01-02T00:00:00\n",
        "v,d\n7,1-2\n",
    ];
    fuzz(&samples, |bytes| serial_runner().verify(bytes, &model).map(drop));
}

#[test]
fn a_workbook_with_a_damaged_part_is_read_or_refused() {
    let sheet = r#"<worksheet><sheetData><row r="1"><c r="A1" t="inlineStr"><is><t>os</t></is></c><c r="B1" t="s"><v>1</v></c></row><row r="2"><c r="A2"><v>1.5</v></c><c r="B2" t="b"><v>1</v></c></row><row><c t="d"><v>2026-01-02</v></c><c t="e"><v>#N/A</v></c></row></sheetData></worksheet>"#;
    let suite = generate_serially(&Request::new().levels("2^2")).suite;
    let workbook = to_bytes(&suite, Format::Xlsx);
    fuzz(&[sheet], |bytes| {
        let damaged_workbook = workbooks::with_part(&workbook, "xl/worksheets/sheet1.xml", bytes);
        serial_runner().verify(damaged_workbook, &Request::new()).map(drop)
    });
    let content =
        workbooks::ods_content(&[&["os", "tls"], &["=1.5", "on"], &["@2026-01-02", "off"]]);
    fuzz(&[&content], |bytes| {
        serial_runner().verify(workbooks::ods(bytes), &Request::new()).map(drop)
    });
}

#[test]
fn damaged_measurements_are_read_or_refused() {
    let separate_files = [
        "[1, [2, 2.5], null, 4, 1e3]",
        r#"{"responses": {"t001": [1, 2], "é": [3, 9]}, "log": true}"#,
        "id;s\nt001;1,5\nt002;2\nt003;9\né;2\n",
    ];
    fuzz(&separate_files, |bytes| {
        serial_runner()
            .screen(FULL_SUITE, &Measurements::new().file(bytes), &Request::new())
            .map(drop)
    });
    let tables_with_a_response = ["a,b,y\n0,0,1\n0,1,2\n1,0,NA\n1,1,4\n1,0,3\n0,0,-1.5\n"];
    fuzz(&tables_with_a_response, |bytes| {
        serial_runner().screen(bytes, &Measurements::new().response("y"), &Request::new()).map(drop)
    });
}
