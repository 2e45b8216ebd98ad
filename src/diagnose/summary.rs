//! A diagnosis in words.

use super::diagnosis::{Conclusion, Diagnosis, SkippedTest};
use super::tested_suite::TestedSuite;
use crate::hunt::{causes_in_words, uncounted_in_words};
use crate::model::Interaction;
use crate::words::{counted, listed, quoted};

/// The reasons for skips that a summary gives.
const MOST_REASONS: usize = 3;

/// `missing` counts the suite's own rows that have no outcome. What was not counted comes first.
pub(super) fn summary(diagnosis: &Diagnosis, tested: &TestedSuite, missing: usize) -> String {
    let mut sentences = Vec::from_iter(uncounted_in_words(&diagnosis.uncounted));
    sentences.push(answer(diagnosis, missing));
    sentences.extend(skips_in_words(&diagnosis.skipped));
    let unmentioned = tested.attempts.iter().filter(|attempts| attempts.is_empty()).count();
    if unmentioned > 0 {
        let tests = counted(unmentioned as u64, "test");
        let have = if unmentioned == 1 { "has" } else { "have" };
        sentences.push(format!("{tests} {have} no outcome. If you listed only the failures, say that the others passed with --others-passed, or others_passed=true over HTTP."));
    }
    sentences.join(" ")
}

/// A sentence for each of the first few reasons.
pub(super) fn skips_in_words(skipped: &[SkippedTest]) -> Vec<String> {
    let mut reasons: Vec<(&str, Vec<String>)> = Vec::new();
    for SkippedTest { test_id, reason } in skipped {
        let is_shown = reasons.len() < MOST_REASONS || reasons.iter().any(|(own, _)| own == reason);
        let reason = if is_shown { reason } else { "" };
        match reasons.iter_mut().find(|(own, _)| *own == reason) {
            Some((_, ids)) => ids.push(test_id.clone()),
            None => reasons.push((reason, vec![test_id.clone()])),
        }
    }
    let sentence = |(reason, ids): (&str, Vec<String>)| {
        let (verb, ids) = (if ids.len() == 1 { "was" } else { "were" }, listed(ids));
        if reason.is_empty() {
            format!("{ids} {verb} skipped.")
        } else {
            format!("{ids} {verb} skipped: {}.", quoted(reason))
        }
    };
    reasons.into_iter().map(sentence).collect()
}

fn answer(diagnosis: &Diagnosis, missing: usize) -> String {
    let Diagnosis { causes, explanations, tolerance, strength, faults, truncated, .. } = diagnosis;
    let (most_faults, most_settings) =
        (counted((*faults).into(), "fault"), counted((*strength).into(), "setting"));
    let assumed = format!("at most {most_faults} of up to {most_settings}");
    let blind_spot = if tolerance.separation == 0 {
        Some("the suite is not a locating array".to_owned())
    } else {
        let (rows, tolerated) = (counted(missing as u64, "row"), tolerance.missing_outcomes);
        (missing > tolerated as usize)
            .then(|| format!("there is no outcome for {rows}, and the suite tolerates {tolerated}"))
    };
    let note = blind_spot.as_ref().map_or(String::new(), |cause| format!(" Note that {cause}."));

    let named = causes_in_words(causes);
    let mut sentences = match (diagnosis.verdict, explanations.first()) {
        _ if diagnosis.failed.is_empty() => {
            let opening = match (diagnosis.verdict, &diagnosis.flaky[..]) {
                (Conclusion::NoFailures, []) => "No test failed".to_owned(),
                (_, flaky @ [_, ..]) => {
                    format!("Only flaky tests failed ({})", listed(flaky.to_vec()))
                }
                _ => "Every row with an outcome passed".to_owned(),
            };
            let hides = blind_spot.is_some() && (missing > 0 || !diagnosis.next_tests.is_empty());
            return if hides {
                format!("{opening}, but a fault could hide.{note}")
            } else {
                format!("{opening}.")
            };
        }
        _ if diagnosis.passed_count == 0 && !diagnosis.unknown.is_empty() => {
            return "No test is known to have passed, so no setting can be blamed yet.".to_owned();
        }
        _ if diagnosis.passed_count == 0 => {
            return "Every test failed, so the cause probably lies outside the model. If not, the next tests look for one that passes.".to_owned();
        }
        _ if diagnosis.next_tests.is_empty() || causes.iter().any(|cause| cause.confirmed) => named,
        (Conclusion::Located, Some(only)) => {
            let faults: Vec<String> = only.faults.iter().map(Interaction::to_string).collect();
            let wrong = (!only.mismatches.is_empty())
                .then(|| format!(", and a wrong outcome for {}", listed(only.mismatches.clone())));
            let subject = if faults.len() == 1 { "The suspect is" } else { "The suspects are" };
            vec![format!(
                "{subject} {}, assuming {assumed}{}.",
                faults.join(", and "),
                wrong.unwrap_or_default()
            )]
        }
        (Conclusion::Ambiguous, _) => {
            let at_least = if *truncated { "At least " } else { "" };
            let fitting = counted(explanations.len() as u64, "explanation");
            vec![format!("{at_least}{fitting} fit, assuming {assumed}.{note}")]
        }
        (_, Some(none))
            if none.faults.is_empty()
                && none.mismatches.len() <= tolerance.wrong_outcomes as usize =>
        {
            let failed = listed(none.mismatches.clone());
            [
                vec![format!(
                    "Any fault of up to {most_settings} would fail more tests than {failed}."
                )],
                named,
            ]
            .concat()
        }
        _ => {
            let found =
                if *truncated { "was found before the search was cut short" } else { "fits" };
            [vec![format!("No explanation {found}, assuming {assumed}.")], named].concat()
        }
    };
    for (ids, [one, several]) in [
        (
            &diagnosis.flaky,
            ["is flaky: the same test also passed", "are flaky: the same tests also passed"],
        ),
        (&diagnosis.unexplained, ["may be flaky", "may be flaky"]),
    ] {
        let what = if ids.len() == 1 { one } else { several };
        sentences.extend((!ids.is_empty()).then(|| format!("{} {what}.", listed(ids.clone()))));
    }
    sentences.push(
        match (
            diagnosis.next_tests.is_empty(),
            causes.is_empty(),
            causes.iter().all(|cause| cause.confirmed),
        ) {
            (true, ..) => "No further test is needed.",
            (false, false, true) => "Run the next tests to look for other causes.",
            _ => "Run the next tests to settle it.",
        }
        .to_owned(),
    );
    sentences.join(" ")
}
