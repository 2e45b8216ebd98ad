//! Building suites through the public API.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use locarray::{
    Algorithm, Error, Format, Initial, Kind, Observer, Outcome, Progress, Request, Runner,
};

const LOCAG_STAGES: [&str; 6] =
    ["covering_array", "row_sets", "partition", "non_locating_pairs", "genetic", "verification"];

fn generate(json: &str) -> Outcome {
    Runner::new().generate(&Request::from_json(json).unwrap()).unwrap()
}

fn text(outcome: &Outcome, format: Format) -> String {
    let mut bytes = Vec::new();
    outcome.suite.write(format, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn locag(levels: &str) -> Request {
    Request::new().levels(levels).algorithm(Algorithm::Locag)
}

#[test]
fn rows_depend_on_the_seed_and_not_on_the_threads() {
    let rows = |seed, threads| {
        text(
            &Runner::new().threads(threads).generate(&locag("3^14").seed(seed)).unwrap(),
            Format::Csv,
        )
    };
    assert_eq!(rows(7, 1), rows(7, 3));
    assert_ne!(rows(7, 1), rows(8, 1));
}

#[test]
fn every_stage_reports_its_figures() {
    let outcome = Runner::new().generate(&locag("3^10").separation(2)).unwrap();
    let stages = &outcome.summary.stages;
    assert_eq!(stages.iter().map(|stage| &stage.name).collect::<Vec<_>>(), LOCAG_STAGES);
    let [covering, row_sets, partition, pairs, genetic, check] = &stages[..] else {
        unreachable!()
    };

    let fault_sets = 1 + 30 + 405;
    assert_eq!(row_sets.fault_sets, Some(fault_sets));
    let groups = partition.partition_sizes.as_ref().unwrap();
    assert_eq!(groups.iter().map(|group| group.fault_sets).sum::<u64>(), fault_sets);
    // Each row holds 10 settings and 45 pairs.
    assert_eq!(
        groups.iter().map(|group| group.rows * group.fault_sets).sum::<u64>(),
        covering.rows * 55
    );

    assert!(pairs.pairs_left > Some(0) && pairs.pairs_compared > pairs.pairs_left);
    assert_eq!((genetic.fitness, genetic.pairs_left), (pairs.pairs_left, Some(0)));
    assert_eq!(covering.rows + genetic.added_rows.unwrap(), outcome.summary.row_count);
    assert_eq!(check.rows, outcome.summary.row_count);
}

#[test]
fn the_pairs_of_the_first_stage_are_the_violations_of_its_array() {
    let request = locag("3^6 2^4").separation(2);
    let first_stage = Runner::new().generate(&request.clone().kind(Kind::Covering)).unwrap();
    let verdict = Runner::new().verify(text(&first_stage, Format::Csv), &request).unwrap();
    let whole = Runner::new().generate(&request).unwrap();
    assert_eq!(whole.summary.stages[3].pairs_left, Some(verdict.violations));
}

#[test]
fn a_local_lemma_array_that_already_locates_gets_no_more_rows() {
    let outcome = Runner::new().generate(&locag("3^15").strength(4).initial(Initial::Lll)).unwrap();
    assert_eq!(outcome.suite.row_count(), 994);
}

struct StopIn {
    stage: &'static str,
    reached: AtomicBool,
    last: Mutex<Progress>,
}

impl Observer for StopIn {
    fn progress(&self, progress: &Progress) {
        self.reached.fetch_or(progress.stage == self.stage, Ordering::Relaxed);
        *self.last.lock().unwrap() = progress.clone();
    }

    fn should_stop(&self) -> bool {
        self.reached.load(Ordering::Relaxed)
    }
}

#[test]
fn a_run_stops_in_whichever_stage_it_is_told_to() {
    for stage in LOCAG_STAGES {
        let observer = StopIn { stage, reached: AtomicBool::new(false), last: Mutex::default() };
        let outcome = Runner::new().observer(&observer).generate(&locag("3^8"));
        assert_eq!(outcome.unwrap_err(), Error::Stopped);
        let last = observer.last.into_inner().unwrap();
        assert_eq!((last.stage.as_str(), last.best_rows), (stage, None));
    }
}

#[test]
fn what_no_test_separates_is_reported() {
    let outcome = generate(r#"{"factors": {"a": ["x", "y", "z"], "b": [false, true]}, "d": 2}"#);
    let twins = &outcome.summary.indistinguishable;
    let show =
        |set: &Vec<locarray::Interaction>| set.iter().map(ToString::to_string).collect::<Vec<_>>();
    let first: Vec<_> = twins.groups[0].iter().map(show).collect();
    assert_eq!(first, [vec!["a=x"], vec!["a=x & b=false", "a=x & b=true"]]);
    // One group for each level of `a`, and one for each level of `a` joined to one of `b`.
    assert_eq!((twins.group_count, twins.pair_count, twins.truncated), (9, 9, false));
    assert!(outcome.warnings[0].contains("no test can tell apart"));

    assert!(generate(r#"{"levels": "3^3", "d": 2}"#).warnings.is_empty());
}

#[test]
fn one_level_factors_take_no_part_and_are_put_back() {
    let (with, without) =
        (generate(r#"{"levels": [1, 3, 1, 2, 3]}"#), generate(r#"{"levels": [3, 2, 3]}"#));
    assert_eq!(with.suite.row_count(), without.suite.row_count());
    for (wide, narrow) in with.suite.rows().zip(without.suite.rows()) {
        assert_eq!(wide, ["0", narrow[0], "0", narrow[1], narrow[2]]);
    }
}

#[test]
fn models_with_too_few_varying_factors_lower_the_strength() {
    for (json, rows) in [
        (r#"{"levels": [4]}"#, 4),
        (r#"{"levels": [1, 2, 1], "t": 3}"#, 2),
        (r#"{"levels": "1^3"}"#, 1),
        (r#"{"levels": "1^3", "d": 3, "lambda": 2}"#, 2),
    ] {
        let outcome = generate(json);
        assert_eq!(
            (outcome.summary.row_count, outcome.summary.lower_bound),
            (rows, rows),
            "{json}"
        );
        assert!(outcome.warnings[0].contains("lowered to 1"), "{json}");
    }
}

#[test]
fn levels_keep_their_spelling_and_type() {
    let levels = r#"[18446744073709551615,-9223372036854775809,1.50,1e3,true,"7"," a\"b "]"#;
    let outcome = generate(&format!(r#"{{"factors": {{"z": {levels}, "a": ["é"]}}}}"#));
    let json = text(&outcome, Format::Json);
    assert!(
        json.starts_with(&format!(
            r#"{{"factors":[{{"name":"z","levels":{levels}}},{{"name":"a","#
        ))
    );
    assert!(json.contains(r#""values":{"z":1.50,"a":"é"}"#));
    assert!(text(&outcome, Format::Tsv).contains("\t a\"b \té\n"));
    assert!(text(&outcome, Format::Csv).contains(",\" a\"\"b \",é\n"));
}

#[test]
fn csv_guards_formulas_and_every_format_reads_back() {
    let levels = ["=1+1", "'=1+1", "-1", "-x", "@a", "", "\"q\"", " pad", "pad", "a,b;c"];
    let request = Request::new().factor("=f", levels).factor("g", ["TRUE", "true"]);
    let outcome = Runner::new().generate(&request).unwrap();
    let csv = text(&outcome, Format::Csv);
    assert!(csv.starts_with("test_id,'=f,g\n"));
    for cell in [",'=1+1,", ",''=1+1,", ",-1,", ",'-x,", ",'@a,"] {
        assert!(csv.contains(cell), "{cell}");
    }
    for format in [Format::Csv, Format::Tsv, Format::Json] {
        assert!(
            Runner::new().verify(text(&outcome, format), &request).unwrap().verified,
            "{format:?}"
        );
    }
}

#[test]
fn ids_have_one_length() {
    let csv = text(&generate(r#"{"levels": "32^2", "kind": "covering"}"#), Format::Csv);
    assert!(csv.contains("\nt0001,") && csv.contains("\nt1024,"));
}
