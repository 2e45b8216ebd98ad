//! What a hunt reports. Its JSON form is these types as they stand.

use serde::Serialize;

use crate::diagnose::{Cause, causes_in_words};
use crate::model::Interaction;
use crate::words::{counted, listed};

#[derive(Serialize)]
pub(crate) struct HuntReport {
    /// Every start of the command, and the batches that they came in.
    pub runs: usize,
    pub rounds: usize,
    pub finished: bool,
    pub summary: String,
    pub causes: Vec<CauseReport>,
    /// The settings with which the command skips.
    pub skips: Vec<CauseReport>,
    pub flaky: Vec<RunReport>,
    pub unexplained: Vec<RunReport>,
    pub next_tests: Vec<PlannedTest>,
    pub passed_count: usize,
    pub failed_count: usize,
    pub skipped_count: usize,
    pub strength: usize,
    /// Where the runs' outputs are kept.
    pub output_dir: String,
    pub warnings: Vec<String>,
}

#[derive(Serialize)]
pub(crate) struct CauseReport {
    #[serde(flatten)]
    pub cause: Cause,
    /// A rule that would keep it out of the model's tests, if one can say that.
    pub rule: Option<String>,
    /// A run that went wrong by this cause alone.
    pub example: RunReport,
}

#[derive(Serialize)]
pub(crate) struct RunReport {
    pub test_id: String,
    pub values: Interaction,
    /// How it ended, as in "exit status 1".
    pub ending: String,
    /// A line for a POSIX shell that runs it again.
    pub command: String,
    /// The end of its output, and the file that has more.
    pub output: String,
    pub output_file: String,
}

#[derive(Serialize)]
pub(crate) struct PlannedTest {
    pub test_id: String,
    pub values: Interaction,
}

impl CauseReport {
    /// The further facts that it has, each after its label.
    pub(super) fn facts(&self) -> Vec<(&'static str, &str)> {
        let rule =
            self.rule.as_deref().map(|rule| ("To leave it out, add this rule to the model", rule));
        [("To see it again, run", &self.example.command[..])].into_iter().chain(rule).collect()
    }
}

/// What the rules leave in doubt about a cause, if anything.
pub(super) fn twins_in_words(cause: &Cause) -> Option<String> {
    let twins: Vec<String> = cause.indistinguishable.iter().map(Interaction::to_string).collect();
    (!twins.is_empty()).then(|| format!("No test can tell it from: {}.", listed(twins)))
}

impl HuntReport {
    /// The causes of failures and then of skips, each after its heading.
    pub(super) fn headed_causes(&self) -> impl Iterator<Item = (&'static str, &CauseReport)> {
        let causes = self.causes.iter().map(|own| (heading(&own.cause), own));
        let skip = |own: &CauseReport| {
            if own.cause.confirmed { "Skipped with" } else { "Perhaps skipped with" }
        };
        causes.chain(self.skips.iter().map(move |own| (skip(own), own)))
    }

    /// The failures that have no cause, each kind after its heading.
    pub(super) fn headed_runs(&self) -> impl Iterator<Item = (&'static str, &[RunReport])> {
        let kinds = [
            ("Flaky runs, which failed though the same test also passed", &self.flaky[..]),
            ("Failed runs that have no cause yet", &self.unexplained[..]),
        ];
        kinds.into_iter().filter(|(_, runs)| !runs.is_empty())
    }

    /// The whole answer in a few sentences.
    pub fn sentences(&self) -> Vec<String> {
        let outcomes = [
            (self.passed_count, "passed"),
            (self.failed_count, "failed"),
            (self.skipped_count, "skipped"),
        ];
        let outcomes = outcomes
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, verb)| format!("{count} {verb}"));
        let outcomes = Some(listed(outcomes.collect())).filter(|text| !text.is_empty());
        let state = if self.finished { "finished" } else { "is unfinished" };
        let mut sentences = vec![format!(
            "The hunt {state} after {}{}.",
            counted(self.runs as u64, "run"),
            outcomes.map_or(String::new(), |outcomes| format!(" ({outcomes})"))
        )];
        sentences.extend(causes_in_words(self.causes.iter().map(|own| &own.cause)));
        let tests = |runs: &[RunReport]| counted(runs.len() as u64, "failure");
        if self.passed_count == 0 && self.failed_count + self.skipped_count > 0 {
            sentences.push("No test passed, so no setting can be blamed, and the command itself may be broken.".to_owned());
        } else if !self.unexplained.is_empty() {
            sentences.push(format!("No cause was found for {}.", tests(&self.unexplained)));
        }
        if !self.flaky.is_empty() {
            let verb = if self.flaky.len() == 1 { "was" } else { "were" };
            sentences.push(format!("{} {verb} flaky.", tests(&self.flaky)));
        }
        if 10 * self.flaky.len() > self.passed_count.max(20) && !self.causes.is_empty() {
            sentences.push("With so many flaky runs, even a confirmed cause may be chance; let the command repeat its test.".to_owned());
        }
        if self.finished && self.passed_count > 0 {
            let combination = match self.strength {
                1 => "setting".to_owned(),
                2 => "pair of settings".to_owned(),
                size => format!("combination of {size} settings"),
            };
            let unless = match (self.causes.is_empty(), self.skips.is_empty()) {
                (true, true) => "",
                (false, true) => ", unless it cannot be run without a cause",
                (true, false) => ", unless it cannot be run without a skip",
                (false, false) => ", unless it cannot be run without a cause or a skip",
            };
            sentences.push(format!("Every valid {combination} was in a run that passed{unless}."));
        }
        sentences
    }
}

pub(super) fn heading(cause: &Cause) -> &'static str {
    if cause.confirmed { "Confirmed cause" } else { "Suspect" }
}
