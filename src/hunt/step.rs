//! One step of a hunt: from the runs so far to the causes and the next tests.
//!
//! While every test passes, a step only hands out more of the opening. After that, it names the
//! likeliest causes of the failures and of the skips, and chooses the tests that tell most about them.

use rustc_hash::FxHashSet;

use super::choose::case::{Case, Named};
use super::choose::forecast::Forecast;
use super::choose::round::{Agenda, Round};
use super::confirm::failures_needed;
use super::explain::belief::{Belief, Share};
use super::explain::candidates::Trouble;
use super::explain::evidence::{Evidence, Test};
use super::explain::ledger::Ledger;
use super::explain::prior::Prior;
use super::finding::{Finding, FoundCause, Observations};
use super::run::TestOutcome;
use crate::bits::{count, has, is_empty, members};
use crate::control::Control;
use crate::error::Error;
use crate::model::{LevelId, Model, Random, Rows, Setting};
use crate::solve::{Census, Finder};

/// The hunt on a model in which every level is taken for valid.
#[derive(Clone, Copy)]
pub(super) struct Step<'a> {
    pub model: &'a Model,
    /// Interactions of this many factors are owed a pass, and those within groups.
    pub strength: usize,
    pub seed: u64,
    pub census: &'a Census,
    pub opening: &'a Rows,
    /// How many tests at the start of the opening are run whatever happens.
    pub required: usize,
}

/// What the runs suggest about the failures and the skips.
#[derive(Default)]
struct Explanation {
    /// The likeliest causes, those of failures first.
    named: Vec<Named>,
    /// Each cause of any likely explanation, with the explanations that have it.
    possible: Vec<(Vec<Setting>, Share)>,
    /// The failed runs that hold no named cause of failures.
    unexplained_failures: Vec<u64>,
    /// The skipped runs that hold no named cause of skips.
    unexplained_skips: Vec<u64>,
}

/// The row sets that speak for and against a cause of failures, or a cause of skips.
struct Witnesses<'a> {
    /// The runs that went wrong in this way.
    wrong: &'a [u64],
    /// The runs that no such cause can be in. A test that failed was not skipped, so it clears a cause
    /// of skips, as a pass does.
    cleared: Vec<u64>,
}

impl<'a> Witnesses<'a> {
    fn of(outcome: TestOutcome, evidence: &'a Evidence) -> Self {
        if outcome == TestOutcome::Skip {
            Self { wrong: &evidence.skipped, cleared: evidence.judged() }
        } else {
            Self { wrong: &evidence.failed, cleared: evidence.passed.clone() }
        }
    }
}

impl Step<'_> {
    /// Explains the runs, and chooses up to `size` tests. The same arguments give the same finding.
    pub fn take(
        &self,
        runs: &Observations,
        size: usize,
        control: &Control,
    ) -> Result<Finding, Error> {
        let model = self.model;
        let ledger = Ledger::new(runs);
        let evidence = &Evidence::new(model.shape(), &runs.tests, &ledger.marks);
        let all_passed = is_empty(&evidence.failed) && is_empty(&evidence.skipped);
        let due_count = if all_passed { self.opening.len() } else { self.required };
        let mut finding = Finding {
            flaky: ledger.overruled(TestOutcome::Fail),
            next: self.due_tests(&ledger, due_count, size),
            ..Finding::default()
        };
        if all_passed && !finding.next.is_empty() {
            return Ok(finding);
        }

        // Each step draws other numbers, which depend only on the seed and on the runs.
        let judged_count = ledger.judged().count() as u64;
        let mut random = Random::new(self.seed ^ (judged_count << 32));
        let mut finder = Finder::new(model, control);
        let prior = &Prior::new(model.shape());
        let explanation = explain(&ledger, evidence, prior, &mut finder, &mut random, control)?;
        finding.unexplained = members(&explanation.unexplained_failures).collect();
        let repeatable = repeatable_tests(runs, &ledger, evidence, &explanation);

        let Explanation { named, possible, .. } = explanation;
        let mut case = Case { model, evidence, prior, named: &named, finder, random, control };
        let round = if is_empty(&evidence.passed) {
            let tried = ledger.judged().map(|run| runs.tests.row(run));
            let tried: Vec<&[LevelId]> =
                tried.chain(finding.next.iter().map(Vec::as_slice)).collect();
            Round { tests: case.seek_a_pass(self.opening, &tried, size)?, settled: Vec::new() }
        } else {
            let uncleared = case.uncleared(self.strength, self.census)?;
            let doubts =
                (0..named.len()).map(|place| case.doubts(place)).collect::<Result<_, _>>()?;
            let was_run = &|test: &Test| ledger.was_run(test) || finding.next.contains(test);
            let agenda = Agenda { uncleared, doubts, repeatable, was_run };
            case.round(agenda, Forecast::new(possible), size)?
        };
        finding.next.extend(round.tests);
        finding.next.truncate(size);

        for (place, confirmed) in round.settled.into_iter().enumerate() {
            let found = FoundCause { confirmed, ..found_cause(&mut case, place)? };
            if named[place].is_skip {
                finding.skips.push(found);
            } else {
                finding.causes.push(found);
            }
        }
        Ok(finding)
    }

    /// Up to `size` different tests that have not been run, among the first `due_count` of the opening.
    fn due_tests(&self, ledger: &Ledger, due_count: usize, size: usize) -> Vec<Test> {
        let mut seen = FxHashSet::default();
        let not_run = self.opening.iter().take(due_count).filter(|test| !ledger.was_run(test));
        not_run.filter(|test| seen.insert(*test)).take(size).map(<[_]>::to_vec).collect()
    }
}

/// Names the likeliest causes of the failures, and then those of the skips. Without a pass, nothing can
/// be blamed, and none is named.
fn explain(
    ledger: &Ledger,
    evidence: &Evidence,
    prior: &Prior,
    finder: &mut Finder,
    random: &mut Random,
    control: &Control,
) -> Result<Explanation, Error> {
    let mut explanation = Explanation::default();
    for outcome in [TestOutcome::Fail, TestOutcome::Skip] {
        let is_skip = outcome == TestOutcome::Skip;
        let Witnesses { wrong, cleared } = Witnesses::of(outcome, evidence);
        let flake_count = ledger.overruled(outcome).len();
        let belief = if is_empty(&evidence.passed) {
            Belief::default()
        } else {
            let messages = ledger.telling_messages(wrong);
            let trouble = Trouble { evidence, rows: wrong, cleared: &cleared, messages, prior };
            Belief::new(trouble, (flake_count, &ledger.repeated), random, control)?
        };

        let unexplained = evidence.free_of(&belief.named, wrong);
        if is_skip {
            explanation.unexplained_skips = unexplained;
        } else {
            explanation.unexplained_failures = unexplained;
        }
        let runs_alone = evidence.alone(&belief.named, wrong);
        for (settings, alone) in belief.named.into_iter().zip(runs_alone) {
            let is_firm = belief.firm.contains(&settings);
            let ban = finder.ban(&settings);
            let needed = failures_needed(prior.unrelated(&settings), flake_count, count(&cleared));
            explanation.named.push(Named { settings, is_skip, is_firm, alone, needed, ban });
        }
        explanation.possible.extend(belief.possible);
    }
    Ok(explanation)
}

/// The tests that went wrong and may still be flakes, each with whether no named cause explains it.
fn repeatable_tests(
    runs: &Observations,
    ledger: &Ledger,
    evidence: &Evidence,
    explanation: &Explanation,
) -> Vec<(Test, bool)> {
    let mut tests = Vec::new();
    let mut seen = FxHashSet::default();
    for run in members(&evidence.failed).chain(members(&evidence.skipped)) {
        let test = runs.tests.row(run);
        if !has(&ledger.repeated, run) && seen.insert(test) {
            let is_unexplained = has(&explanation.unexplained_failures, run)
                || has(&explanation.unexplained_skips, run);
            tests.push((test.to_vec(), is_unexplained));
        }
    }
    tests
}

/// The named cause at `place` with its evidence, as one that is not confirmed.
fn found_cause(case: &mut Case, place: usize) -> Result<FoundCause, Error> {
    let evidence = case.evidence;
    let Named { settings, is_skip, alone, .. } = &case.named[place];
    let outcome = if *is_skip { TestOutcome::Skip } else { TestOutcome::Fail };
    let Witnesses { wrong, cleared } = Witnesses::of(outcome, evidence);
    let pass_without = |left_out: usize| {
        let rest = [&settings[..left_out], &settings[left_out + 1..]].concat();
        members(&evidence.holding(&rest, &cleared)).next()
    };
    Ok(FoundCause {
        settings: settings.clone(),
        confirmed: false,
        runs: members(&evidence.holding(settings, wrong)).collect(),
        alone: members(alone).collect(),
        skipped: if *is_skip { 0 } else { count(&evidence.holding(settings, &evidence.skipped)) },
        rejected: 0,
        passes: (0..settings.len()).filter_map(pass_without).collect(),
        twins: case.twins(place)?,
    })
}
