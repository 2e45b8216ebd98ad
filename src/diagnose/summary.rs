//! A diagnosis in words.

use super::cause::causes_in_words;
use super::diagnosis::{Conclusion, Diagnosis};
use crate::model::Interaction;
use crate::words::{counted, listed};

/// `missing` counts the suite's own rows that have no outcome.
pub(super) fn summary(diagnosis: &Diagnosis, missing: usize) -> String {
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

    let named = causes_in_words(causes.iter());
    let mut sentences = match (diagnosis.verdict, explanations.first()) {
        (Conclusion::NoFailures, _) if blind_spot.is_some() => {
            return format!("No test failed, but a fault could hide.{note}");
        }
        (Conclusion::NoFailures, _) => return "No test failed.".to_owned(),
        _ if diagnosis.passed_count == 0 => {
            return "Every test failed, so the cause probably lies outside the model.".to_owned();
        }
        _ if diagnosis.finished || causes.iter().any(|cause| cause.confirmed) => named,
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
            [vec![format!("No explanation with {assumed} {found}.")], named].concat()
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
        match (diagnosis.finished, causes.is_empty(), causes.iter().all(|cause| cause.confirmed)) {
            (true, ..) => "No further test is needed.",
            (false, false, true) => "Run the next tests to look for other causes.",
            _ => "Run the next tests to settle it.",
        }
        .to_owned(),
    );
    sentences.join(" ")
}
