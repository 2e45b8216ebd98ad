//! What a hunt reports. Its JSON form is these types as they stand.
//!
//! A server stores that form, so every later release must read it.

use serde::{Deserialize, Deserializer, Serialize, de};

use crate::diagnose::{Cause, Finding, FoundCause, Hunt, causes_in_words, uncounted_in_words};
use crate::formats::models::exclusion;
use crate::formats::text::json::Object;
use crate::model::{Interaction, Level, Request};
use crate::words::{counted, listed};

/// What a hunt has found so far, and what it asks for next.
#[derive(Default, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
pub(crate) struct HuntReport {
    /// The tests that were run.
    pub runs: usize,
    /// The batches that they came in.
    pub rounds: usize,
    /// Whether no further test is needed.
    pub finished: bool,
    /// The whole answer in a few sentences.
    pub summary: String,
    pub causes: Vec<CauseReport>,
    /// The settings with which tests are skipped.
    pub skips: Vec<CauseReport>,
    /// The failures of tests that also passed.
    pub flaky: Vec<RunReport>,
    /// The other failures that have no cause.
    pub unexplained: Vec<RunReport>,
    pub next_tests: Vec<PlannedTest>,
    pub passed_count: usize,
    pub failed_count: usize,
    pub skipped_count: usize,
    pub strength: usize,
    /// The failures in reports that belong to no test, each as a clause.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub uncounted: Vec<String>,
    /// Where the runs' outputs are kept.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    #[cfg_attr(feature = "app", schema(ignore))]
    pub output_dir: String,
    pub warnings: Vec<String>,
}

/// A cause, with what helps to act on it.
#[derive(Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[serde(from = "FlatCause")]
pub(crate) struct CauseReport {
    #[serde(flatten)]
    pub cause: Cause,
    /// For a suspect: what would settle it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "app", schema(nullable = false))]
    pub to_settle: Option<String>,
    /// A rule that would keep it out of the model's tests, if one can say that.
    #[cfg_attr(feature = "app", schema(required))]
    pub rule: Option<String>,
    /// A run that went wrong by this cause alone.
    pub example: RunReport,
}

/// A run that did not pass.
#[derive(Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
pub(crate) struct RunReport {
    pub test_id: String,
    #[serde(deserialize_with = "interaction")]
    pub values: Interaction,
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

/// A test to run.
#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
pub(crate) struct PlannedTest {
    pub test_id: String,
    #[serde(deserialize_with = "interaction")]
    pub values: Interaction,
}

/// A level keeps its spelling only if no member on the way to it is flattened.
#[derive(Deserialize)]
struct FlatCause {
    settings: Named,
    confirmed: bool,
    evidence: String,
    tests: Vec<String>,
    indistinguishable: Vec<Named>,
    rule: Option<String>,
    example: RunReport,
}

#[derive(Deserialize)]
struct Named(#[serde(deserialize_with = "interaction")] Interaction);

fn interaction<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Interaction, D::Error> {
    let members = Object::deserialize(deserializer)?.0.into_iter();
    let settings = members.map(|(name, level)| Ok((name, Level::from_json(level)?)));
    settings.collect::<Result<_, String>>().map(Interaction).map_err(de::Error::custom)
}

impl From<FlatCause> for CauseReport {
    fn from(flat: FlatCause) -> Self {
        let FlatCause { confirmed, evidence, tests, rule, example, .. } = flat;
        let indistinguishable = flat.indistinguishable.into_iter().map(|own| own.0).collect();
        let cause =
            Cause { settings: flat.settings.0, confirmed, evidence, tests, indistinguishable };
        Self { cause, to_settle: None, rule, example }
    }
}

impl RunReport {
    /// How to see it again, after a label.
    pub(super) fn recipe(&self) -> (&'static str, String) {
        match &self.command[..] {
            "" => ("To see it again, test these settings", self.values.to_string()),
            command => ("To see it again, run", command.to_owned()),
        }
    }

    /// The sentence that stands before its output, if anything is known of how it ended.
    pub(super) fn ending_in_words(&self) -> Option<String> {
        let Self { test_id, ending, .. } = self;
        match (ending.is_empty(), self.output.is_empty()) {
            (true, true) => None,
            (true, false) => Some(format!("{test_id} came with this message:")),
            (false, true) => Some(format!("{test_id} ended with {ending}, and printed nothing.")),
            (false, false) => {
                Some(format!("{test_id} ended with {ending}, and its last output was:"))
            }
        }
    }
}

impl CauseReport {
    /// What follows its evidence, a sentence or two each.
    pub(super) fn remarks(&self) -> impl Iterator<Item = String> {
        twins_in_words(&self.cause).into_iter().chain(self.to_settle.clone())
    }

    /// The further facts that it has, each after its label.
    pub(super) fn facts(&self) -> Vec<(&'static str, String)> {
        let rule =
            self.rule.clone().map(|rule| ("To leave it out, add this rule to the model", rule));
        [self.example.recipe()].into_iter().chain(rule).collect()
    }
}

/// What would settle a suspect, given the tests that come next.
fn settling(suspect: &Cause, next_tests: &[PlannedTest], is_skip: bool) -> String {
    let holding = next_tests.iter().filter(|test| test.values.holds(&suspect.settings));
    let ids: Vec<String> = holding.map(|test| test.test_id.clone()).collect();
    let (clears, confirms) =
        if is_skip { ("is not skipped", "skips") } else { ("passes", "failures") };
    let rule = format!(
        "A test with it that {clears} would clear it. To confirm it takes more {confirms} with it, under other settings."
    );
    match ids.len() {
        0 => rule,
        1 => format!("{rule} The test {} will tell more.", ids[0]),
        _ => format!("{rule} The tests {} will tell more.", listed(ids)),
    }
}

/// What the rules leave in doubt about a cause, if anything.
pub(super) fn twins_in_words(cause: &Cause) -> Option<String> {
    let twins: Vec<String> = cause.indistinguishable.iter().map(Interaction::to_string).collect();
    (!twins.is_empty()).then(|| format!("No test can tell it from: {}.", listed(twins)))
}

impl HuntReport {
    /// What a finding explains, with no counts and no next tests. `request` is that of the hunt's
    /// model, and `run` describes the run at a place.
    pub fn explaining(
        (hunt, request): (&Hunt, &Request),
        finding: &Finding,
        run: impl Fn(usize) -> RunReport,
    ) -> Self {
        let causes = |found: &[FoundCause], is_skip: bool| {
            let cause = |found: &FoundCause| CauseReport {
                cause: Cause::new(found, &hunt.model, is_skip, |place| run(place).test_id),
                to_settle: None,
                rule: exclusion(request, &hunt.model, &found.settings),
                example: run(found.alone[0]),
            };
            found.iter().map(cause).collect()
        };
        Self {
            causes: causes(&finding.causes, false),
            skips: causes(&finding.skips, true),
            flaky: finding.flaky.iter().copied().map(&run).collect(),
            unexplained: finding.unexplained.iter().copied().map(&run).collect(),
            strength: hunt.strength,
            ..Self::default()
        }
    }

    /// Adds the words that follow from all the rest.
    pub fn worded(mut self) -> Self {
        for (list, is_skip) in [(&mut self.causes, false), (&mut self.skips, true)] {
            for own in list.iter_mut().filter(|own| !own.cause.confirmed) {
                own.to_settle = Some(settling(&own.cause, &self.next_tests, is_skip));
            }
        }
        Self { summary: self.sentences().join(" "), ..self }
    }

    /// Every run that it describes.
    pub fn runs_mut(&mut self) -> impl Iterator<Item = &mut RunReport> {
        let examples = self.causes.iter_mut().chain(&mut self.skips).map(|own| &mut own.example);
        examples.chain(&mut self.flaky).chain(&mut self.unexplained)
    }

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
        sentences.extend(uncounted_in_words(&self.uncounted));
        sentences.extend(causes_in_words(self.causes.iter().map(|own| &own.cause)));
        let tests = |runs: &[RunReport]| counted(runs.len() as u64, "failure");
        if self.passed_count == 0 && self.unexplained.len() + self.skipped_count > 0 {
            sentences.push(
                "No test passed, so no setting can be blamed, and the test itself may be broken."
                    .to_owned(),
            );
        } else if !self.unexplained.is_empty() {
            sentences.push(format!("No cause was found for {}.", tests(&self.unexplained)));
        }
        if !self.flaky.is_empty() {
            let verb = if self.flaky.len() == 1 { "was" } else { "were" };
            sentences.push(format!("{} {verb} flaky.", tests(&self.flaky)));
        }
        if 10 * self.flaky.len() > self.passed_count.max(20) && !self.causes.is_empty() {
            sentences.push("With so many flaky runs, even a confirmed cause may be chance; let each test try several times.".to_owned());
        }
        if self.finished && self.passed_count > 0 {
            let combination = match self.strength {
                1 => "setting".to_owned(),
                2 => "pair of settings".to_owned(),
                size => format!("combination of {size} settings"),
            };
            let unless = match (self.causes.is_empty(), self.skips.is_empty()) {
                (true, true) => "",
                (false, true) => ", except those that always bring a cause with them",
                (true, false) => ", except those that always bring a skip with them",
                (false, false) => ", except those that always bring a cause or a skip with them",
            };
            sentences.push(format!("Every valid {combination} was in a run that passed{unless}."));
        }
        sentences
    }
}

pub(super) fn heading(cause: &Cause) -> &'static str {
    if cause.confirmed { "Confirmed cause" } else { "Suspect" }
}
