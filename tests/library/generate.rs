//! Building suites through the public API.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use locarray::{
    Algorithm, Error, Format, Initial, Kind, Observer, Outcome, Progress, Request, Runner,
};

use crate::support::{generate, to_text};

const LOCAG_STAGES: [&str; 6] =
    ["covering_array", "row_sets", "partition", "non_locating_pairs", "genetic", "verification"];

fn generate_from_json(json: &str) -> Outcome {
    generate(&Request::from_json(json).unwrap())
}

fn locag(levels: &str) -> Request {
    Request::new().levels(levels).algorithm(Algorithm::Locag)
}

#[test]
fn rows_depend_on_the_seed_and_not_on_the_threads() {
    let rows = |seed, threads| {
        let outcome = Runner::new().threads(threads).generate(&locag("3^14").seed(seed)).unwrap();
        to_text(&outcome.suite, Format::Csv)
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
    let verdict = Runner::new().verify(to_text(&first_stage.suite, Format::Csv), &request).unwrap();
    let whole = generate(&request);
    assert_eq!(whole.summary.stages[3].pairs_left, Some(verdict.violations));
}

#[test]
fn a_local_lemma_array_that_already_locates_gets_no_more_rows() {
    let outcome = Runner::new().generate(&locag("3^15").strength(4).initial(Initial::Lll)).unwrap();
    assert_eq!(outcome.suite.row_count(), 994);
}

/// Stops a run as soon as it reports that it is in `stage`.
struct StopInStage {
    stage: &'static str,
    reached: AtomicBool,
    last: Mutex<Progress>,
}

impl Observer for StopInStage {
    fn progress(&self, progress: &Progress) {
        if progress.stage == self.stage {
            self.reached.store(true, Ordering::Relaxed);
        }
        *self.last.lock().unwrap() = progress.clone();
    }

    fn should_stop(&self) -> bool {
        self.reached.load(Ordering::Relaxed)
    }
}

#[test]
fn a_run_stops_in_whichever_stage_it_is_told_to() {
    for stage in LOCAG_STAGES {
        let observer =
            StopInStage { stage, reached: AtomicBool::new(false), last: Mutex::default() };
        let outcome = Runner::new().observer(&observer).generate(&locag("3^8"));
        assert_eq!(outcome.unwrap_err(), Error::Stopped);
        let last = observer.last.into_inner().unwrap();
        assert_eq!((last.stage.as_str(), last.best_rows), (stage, None));
    }
}

#[test]
fn what_no_test_separates_is_reported() {
    let outcome =
        generate_from_json(r#"{"factors": {"a": ["x", "y", "z"], "b": [false, true]}, "d": 2}"#);
    let twins = &outcome.summary.indistinguishable;
    let show =
        |set: &Vec<locarray::Interaction>| set.iter().map(ToString::to_string).collect::<Vec<_>>();
    let first: Vec<_> = twins.groups[0].iter().map(show).collect();
    assert_eq!(first, [vec!["a=x"], vec!["a=x & b=false", "a=x & b=true"]]);
    // One group for each level of `a`, and one for each level of `a` joined to one of `b`.
    assert_eq!((twins.group_count, twins.pair_count, twins.truncated), (9, 9, false));
    assert!(outcome.warnings[0].contains("no test can tell apart"));

    assert!(generate_from_json(r#"{"levels": "3^3", "d": 2}"#).warnings.is_empty());
}

#[test]
fn one_level_factors_take_no_part_and_are_put_back() {
    let padded = generate_from_json(r#"{"levels": [1, 3, 1, 2, 3]}"#).suite;
    let plain = generate_from_json(r#"{"levels": [3, 2, 3]}"#).suite;
    assert_eq!(padded.row_count(), plain.row_count());
    for (padded_row, plain_row) in padded.rows().zip(plain.rows()) {
        assert_eq!(padded_row, ["0", plain_row[0], "0", plain_row[1], plain_row[2]]);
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
        let outcome = generate_from_json(json);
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
    let outcome = generate_from_json(&format!(r#"{{"factors": {{"z": {levels}, "a": ["é"]}}}}"#));
    let json = to_text(&outcome.suite, Format::Json);
    assert!(
        json.starts_with(&format!(
            r#"{{"factors":[{{"name":"z","levels":{levels}}},{{"name":"a","#
        ))
    );
    assert!(json.contains(r#""values":{"z":1.50,"a":"é"}"#));
    assert!(to_text(&outcome.suite, Format::Tsv).contains("\t a\"b \té\n"));
    assert!(to_text(&outcome.suite, Format::Csv).contains(",\" a\"\"b \",é\n"));
}

#[test]
fn csv_guards_formulas_and_every_format_reads_back() {
    let levels = ["=1+1", "'=1+1", "-1", "-x", "@a", "", "\"q\"", " pad", "pad", "a,b;c"];
    let request = Request::new().factor("=f", levels).factor("g", ["TRUE", "true"]);
    let outcome = generate(&request);
    let csv = to_text(&outcome.suite, Format::Csv);
    assert!(csv.starts_with("test_id,'=f,g\n"));
    for cell in [",'=1+1,", ",''=1+1,", ",-1,", ",'-x,", ",'@a,"] {
        assert!(csv.contains(cell), "{cell}");
    }
    for format in [Format::Csv, Format::Tsv, Format::Json] {
        assert!(
            Runner::new().verify(to_text(&outcome.suite, format), &request).unwrap().verified,
            "{format:?}"
        );
    }
}

#[test]
fn ids_have_one_length() {
    let outcome = generate_from_json(r#"{"levels": "32^2", "kind": "covering"}"#);
    let csv = to_text(&outcome.suite, Format::Csv);
    assert!(csv.contains("\nt0001,") && csv.contains("\nt1024,"));
}
