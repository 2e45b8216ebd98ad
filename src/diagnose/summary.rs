//! Puts a diagnosis into a few sentences: what is suspect, how sure that is, and what to do next.

use super::diagnosis::{Conclusion, Diagnosis, SkippedTest};
use super::tested_suite::TestedSuite;
use crate::hunt::{causes_in_words, uncounted_in_words};
use crate::model::Interaction;
use crate::words::{counted, listed, quoted};

/// The most reasons for skips that a summary gives.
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

/// A sentence for each of the first few reasons, and one for the tests that were skipped for any other.
pub(super) fn skips_in_words(skipped: &[SkippedTest]) -> Vec<String> {
    let mut reasons: Vec<(&str, Vec<String>)> = Vec::new();
    for SkippedTest { test_id, reason } in skipped {
        let is_shown =
            reasons.len() < MOST_REASONS || reasons.iter().any(|(known, _)| known == reason);
        let reason = if is_shown { reason } else { "" };
        match reasons.iter_mut().find(|(known, _)| *known == reason) {
            Some((_, ids)) => ids.push(test_id.clone()),
            None => reasons.push((reason, vec![test_id.clone()])),
        }
    }
    let sentence = |(reason, ids): (&str, Vec<String>)| {
        let verb = if ids.len() == 1 { "was" } else { "were" };
        let ids = listed(ids);
        if reason.is_empty() {
            format!("{ids} {verb} skipped.")
        } else {
            format!("{ids} {verb} skipped: {}.", quoted(reason))
        }
    };
    reasons.into_iter().map(sentence).collect()
}

fn answer(diagnosis: &Diagnosis, missing: usize) -> String {
    if diagnosis.failed.is_empty() {
        return answer_without_failures(diagnosis, missing);
    }
    if diagnosis.passed_count == 0 {
        let answer = if diagnosis.unknown.is_empty() {
            "Every test failed, so the cause probably lies outside the model. If not, the next tests look for one that passes."
        } else {
            "No test is known to have passed, so no setting can be blamed yet."
        };
        return answer.to_owned();
    }

    let has_confirmed_cause = diagnosis.causes.iter().any(|cause| cause.confirmed);
    let mut sentences = if diagnosis.next_tests.is_empty() || has_confirmed_cause {
        causes_in_words(&diagnosis.causes)
    } else {
        explanations_in_words(diagnosis, missing)
    };
    match &diagnosis.flaky[..] {
        [] => {}
        [only] => sentences.push(format!("{only} is flaky: the same test also passed.")),
        several => {
            let ids = listed(several.to_vec());
            sentences.push(format!("{ids} are flaky: the same tests also passed."));
        }
    }
    if !diagnosis.unexplained.is_empty() {
        sentences.push(format!("{} may be flaky.", listed(diagnosis.unexplained.clone())));
    }
    sentences.push(advice(diagnosis).to_owned());
    sentences.join(" ")
}

fn answer_without_failures(diagnosis: &Diagnosis, missing: usize) -> String {
    let opening = if !diagnosis.flaky.is_empty() {
        format!("Only flaky tests failed ({})", listed(diagnosis.flaky.clone()))
    } else if diagnosis.verdict == Conclusion::NoFailures {
        "No test failed".to_owned()
    } else {
        "Every row with an outcome passed".to_owned()
    };
    let has_untested = missing > 0 || !diagnosis.next_tests.is_empty();
    match blind_spot(diagnosis, missing) {
        Some(note) if has_untested => format!("{opening}, but a fault could hide. {note}"),
        _ => format!("{opening}."),
    }
}

/// A sentence that says why the suite's guarantee does not hold for these outcomes, if it does not.
fn blind_spot(diagnosis: &Diagnosis, missing: usize) -> Option<String> {
    let tolerated = diagnosis.tolerance.missing_outcomes;
    if diagnosis.tolerance.separation == 0 {
        Some("Note that the suite is not a locating array.".to_owned())
    } else if missing > tolerated as usize {
        let rows = counted(missing as u64, "row");
        Some(format!(
            "Note that there is no outcome for {rows}, and the suite tolerates {tolerated}."
        ))
    } else {
        None
    }
}

/// What the fault sets that fit the outcomes show, for as long as no cause is confirmed.
fn explanations_in_words(diagnosis: &Diagnosis, missing: usize) -> Vec<String> {
    let most_faults = counted(diagnosis.faults.into(), "fault");
    let most_settings = counted(diagnosis.strength.into(), "setting");
    let assumed = format!("at most {most_faults} of up to {most_settings}");
    let tolerated_wrong = diagnosis.tolerance.wrong_outcomes as usize;

    let mut sentences = Vec::new();
    match (diagnosis.verdict, diagnosis.explanations.first()) {
        (Conclusion::Located, Some(only)) => {
            let faults: Vec<String> = only.faults.iter().map(Interaction::to_string).collect();
            let subject = if faults.len() == 1 { "The suspect is" } else { "The suspects are" };
            let wrong = if only.mismatches.is_empty() {
                String::new()
            } else {
                format!(", and a wrong outcome for {}", listed(only.mismatches.clone()))
            };
            sentences
                .push(format!("{subject} {}, assuming {assumed}{wrong}.", faults.join(", and ")));
        }
        (Conclusion::Ambiguous, _) => {
            let at_least = if diagnosis.truncated { "At least " } else { "" };
            let fitting = counted(diagnosis.explanations.len() as u64, "explanation");
            sentences.push(format!("{at_least}{fitting} fit, assuming {assumed}."));
            sentences.extend(blind_spot(diagnosis, missing));
        }
        // The best explanation is that there is no fault, and that the few failures are wrong.
        (_, Some(best)) if best.faults.is_empty() && best.mismatches.len() <= tolerated_wrong => {
            let failed = listed(best.mismatches.clone());
            sentences.push(format!(
                "Any fault of up to {most_settings} would fail more tests than {failed}."
            ));
            sentences.extend(causes_in_words(&diagnosis.causes));
        }
        _ => {
            let found = if diagnosis.truncated {
                "was found before the search was cut short"
            } else {
                "fits"
            };
            sentences.push(format!("No explanation {found}, assuming {assumed}."));
            sentences.extend(causes_in_words(&diagnosis.causes));
        }
    }
    sentences
}

fn advice(diagnosis: &Diagnosis) -> &'static str {
    let causes = &diagnosis.causes;
    if diagnosis.next_tests.is_empty() {
        "No further test is needed."
    } else if !causes.is_empty() && causes.iter().all(|cause| cause.confirmed) {
        "Run the next tests to look for other causes."
    } else {
        "Run the next tests to settle it."
    }
}
