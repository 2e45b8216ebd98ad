//! The one type for a cause: its settings under the user's names, and its evidence in words.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::finding::FoundCause;
use super::run::{Attempt, PlannedTest, Run, TestOutcome};
use crate::model::{Factor, Interaction, Model};
use crate::words::{counted, listed};

/// Settings that make tests fail, or that are suspected to.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Cause {
    /// No test with all of these has passed, unless it had an invalid value beside them.
    pub settings: Interaction,
    /// Whether tests that could have refuted it did not. Otherwise it is only a suspect.
    pub confirmed: bool,
    /// What the tests show of it, in a few sentences.
    pub evidence: String,
    /// The tests that have its settings, and went wrong.
    pub tests: Vec<String>,
    /// The test cases that fail with it, where reports name them.
    #[serde(default)]
    #[cfg_attr(feature = "app", schema(required))]
    pub failing: Vec<String>,
    /// Other settings that no test can tell from these, because of the rules or the other causes.
    pub indistinguishable: Vec<Interaction>,
    /// For a suspect: what would settle it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "app", schema(nullable = false))]
    pub(crate) to_settle: Option<String>,
    /// A rule that would keep it out of the model's tests, if one can say that.
    #[cfg_attr(feature = "app", schema(required))]
    pub rule: Option<String>,
    /// A run that went wrong by this cause alone.
    pub(crate) example: RunReport,
}

/// What a cause makes tests do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum CauseKind {
    Failure,
    Skip,
}

/// A run that did not pass.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
pub(crate) struct RunReport {
    pub test_id: String,
    pub values: Interaction,
    /// The machine that ran it, if that is known.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub runner: String,
    /// How it ended, as in "exit status 1". It is empty if nobody said.
    pub ending: String,
    /// A line for a POSIX shell that runs it again.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    #[cfg_attr(feature = "app", schema(ignore))]
    pub command: String,
    /// The end of its output.
    pub output: String,
    /// The file that has more.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    #[cfg_attr(feature = "app", schema(ignore))]
    pub output_file: String,
}

impl RunReport {
    pub fn new(run: &Run, factors: &[Factor]) -> Self {
        let nothing = Attempt::new(TestOutcome::Unknown);
        Self::of_attempt(run.planned(factors), run.telling_attempt().unwrap_or(&nothing))
    }

    pub fn of_attempt(test: PlannedTest, attempt: &Attempt) -> Self {
        Self {
            test_id: test.test_id,
            values: test.values,
            runner: attempt.runner.clone(),
            ending: attempt.ending.clone(),
            command: String::new(),
            output: attempt.output.clone(),
            output_file: attempt.output_file.clone(),
        }
    }
}

impl Cause {
    /// Every setting of a test that went wrong by this cause alone.
    pub fn example(&self) -> &Interaction {
        &self.example.values
    }

    /// The message of that test, which may be empty.
    pub fn message(&self) -> &str {
        &self.example.output
    }

    /// `found` names runs by their places in `runs`.
    pub(super) fn new(found: &FoundCause, kind: CauseKind, model: &Model, runs: &[Run]) -> Self {
        let attempts = found.alone.iter().flat_map(|&place| runs[place].standing_attempts());
        let failures = attempts.filter(|attempt| attempt.outcome == TestOutcome::Fail);
        // A function is what stands before a test's id, as in `test_row_` or `TestRows/`.
        let failing: BTreeSet<&str> = failures
            .filter_map(|attempt| attempt.case.as_ref())
            .map(|case| case.function.trim_end_matches([' ', '_', '-', '/', '(', ':', '.']))
            .filter(|function| !function.is_empty())
            .collect();
        Self {
            settings: model.name(&found.settings),
            confirmed: found.confirmed,
            evidence: evidence_in_words(found, kind, runs),
            tests: test_ids(&found.runs, runs),
            failing: failing.into_iter().map(str::to_owned).collect(),
            indistinguishable: found.twins.iter().map(|twin| model.name(twin)).collect(),
            to_settle: None,
            rule: None,
            example: RunReport::new(&runs[found.alone[0]], model.factors()),
        }
    }

    /// What would settle a suspect, given the tests that come next.
    pub(super) fn way_to_settle(&self, kind: CauseKind, next_tests: &[PlannedTest]) -> String {
        let holding = next_tests.iter().filter(|test| test.values.holds(&self.settings));
        let ids: Vec<String> = holding.map(|test| test.test_id.clone()).collect();
        let rule = match kind {
            CauseKind::Failure => {
                "A test with it that passes would clear it. To confirm it takes more failures with it, under other settings."
            }
            CauseKind::Skip => {
                "A test with it that is not skipped would clear it. To confirm it takes more skips with it, under other settings."
            }
        };
        match &ids[..] {
            [] => rule.to_owned(),
            [only] => format!("{rule} The test {only} will tell more."),
            _ => format!("{rule} The tests {} will tell more.", listed(ids)),
        }
    }
}

fn test_ids(places: &[usize], runs: &[Run]) -> Vec<String> {
    places.iter().map(|&place| runs[place].test_id.clone()).collect()
}

fn evidence_in_words(found: &FoundCause, kind: CauseKind, runs: &[Run]) -> String {
    let (verb, opposite) = match kind {
        CauseKind::Failure => ("failed", "passed"),
        CauseKind::Skip => ("asked to be skipped", "was not skipped"),
    };
    let is_single = found.settings.len() == 1;
    let these = if is_single { "this setting" } else { "these settings" };
    let aside = match found.skipped {
        0 => String::new(),
        1 => ", apart from one that was skipped".to_owned(),
        skipped => format!(", apart from {skipped} that were skipped"),
    };
    let subject = match found.runs.len() {
        1 => "The only run".to_owned(),
        2 => "Both runs".to_owned(),
        count => format!("All {count} runs"),
    };
    let tests = listed(test_ids(&found.runs, runs));
    let mut sentences = vec![format!("{subject} with {these} {verb} ({tests}){aside}.")];
    if found.rejected > 0 {
        sentences.push(format!(
            "That leaves out {} with an invalid value that passed, since a rejected input tests nothing else.",
            counted(found.rejected as u64, "run")
        ));
    }
    if found.alone.len() < found.runs.len() {
        sentences.push(format!("In {} of them no other cause was present.", found.alone.len()));
    }
    if found.confirmed {
        sentences.push("The other factors varied among them, as far as they can.".to_owned());
    }
    let passes = listed(test_ids(&found.passes, runs));
    sentences.push(if is_single {
        format!("A run without it {opposite} ({passes}).")
    } else {
        format!("Whichever of the settings was changed, some run then {opposite} ({passes}).")
    });
    if !found.confirmed {
        let doubt =
            "That does not settle it: other settings may be involved, or be the real cause.";
        sentences.push(doubt.to_owned());
    }
    sentences.join(" ")
}

/// A sentence about the confirmed causes, if there are any, and then one about the suspects.
pub(crate) fn causes_in_words(causes: &[Cause]) -> Vec<String> {
    let names = |confirmed: bool| -> Vec<String> {
        let of_kind = causes.iter().filter(|cause| cause.confirmed == confirmed);
        of_kind.map(|cause| cause.settings.to_string()).collect()
    };
    let sentence = |mut names: Vec<String>, singular: &str, plural: &str| {
        let last = names.pop()?;
        if names.is_empty() {
            Some(format!("{singular} {last}."))
        } else {
            Some(format!("{plural} {}, and {last}.", listed(names)))
        }
    };
    let confirmed = sentence(names(true), "The confirmed cause is", "The confirmed causes are");
    let one_suspect = if confirmed.is_some() { "A further suspect is" } else { "The suspect is" };
    let suspects = sentence(names(false), one_suspect, "The suspects are");
    confirmed.into_iter().chain(suspects).collect()
}
