//! A diagnosis in words.

use super::diagnosis::{Conclusion, Diagnosis, Explanation};
use crate::model::Interaction;
use crate::words::{counted, listed};

/// `missing` counts the suite's own rows that have no outcome.
pub(super) fn summary(diagnosis: &Diagnosis, missing: usize) -> String {
    let Diagnosis { explanations, tolerance, strength, faults, truncated, .. } = diagnosis;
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

    match (diagnosis.verdict, explanations.first()) {
        (Conclusion::NoFailures, _) if blind_spot.is_some() => {
            format!("No test failed, but a fault could hide.{note}")
        }
        (Conclusion::NoFailures, _) => "No test failed.".to_owned(),
        (Conclusion::Located, Some(only)) => {
            let faults: Vec<String> = only.faults.iter().map(Interaction::to_string).collect();
            let wrong = (!only.mismatches.is_empty())
                .then(|| format!(", and a wrong outcome for {}", listed(only.mismatches.clone())));
            format!(
                "The failures come from {}, assuming {assumed}{}.",
                faults.join(", and from "),
                wrong.unwrap_or_default()
            )
        }
        (Conclusion::Ambiguous, _) => {
            let at_least = if *truncated { "At least " } else { "" };
            format!(
                "{at_least}{} fit, assuming {assumed}.{note}",
                counted(explanations.len() as u64, "explanation")
            )
        }
        _ if diagnosis.passed_count == 0 => {
            "Every test failed, so the cause probably lies outside the model.".to_owned()
        }
        (_, Some(none)) if none.faults.is_empty() => format!(
            "Any fault of up to {most_settings} would fail more tests than {}. They are flaky, or the fault is wider; run them again.",
            listed(none.mismatches.clone())
        ),
        (_, nearest) => {
            let found =
                if *truncated { "was found before the search was cut short" } else { "fits" };
            format!("No explanation with {assumed} {found}. {}", advice(diagnosis, nearest))
        }
    }
}

fn advice(diagnosis: &Diagnosis, nearest: Option<&Explanation>) -> String {
    let exact = nearest
        .filter(|nearest| nearest.mismatches.is_empty())
        .map_or(&[][..], |exact| &exact.faults);
    let widest = exact.iter().map(|fault| fault.settings().count()).max().unwrap_or(0);
    if widest > diagnosis.strength as usize {
        format!("A fault of {widest} settings would; try a `strength` of {widest}.")
    } else if exact.len() > diagnosis.faults as usize {
        format!("{} faults together would; try more `faults`.", exact.len())
    } else {
        "There may be more faults or wider ones, or flaky tests.".to_owned()
    }
}
