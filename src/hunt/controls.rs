//! Control runs, which tell a fault of the settings from a machine that has broken.
//!
//! A full disk or a stopped daemon makes every test fail or skip, whatever its settings, and the hunt
//! would invent causes for all of them. A *control run* repeats a test that passed earlier. If three
//! in a row go wrong, the machine is at fault, and what it reported since its last pass is set aside.
//!
//! Nothing here is stored: it is all read from the runs, one runner at a time.

use std::collections::{BTreeMap, HashSet};

use super::outcomes::outcome_alone;
use super::run::{Run, TestOutcome};

/// A control run is due once a runner has had this many surprises with no pass between them.
const MOST_SURPRISES: usize = 6;
/// It is due sooner for a runner that has never had a pass, while others have.
const MOST_RUNS_OF_UNPROVEN_RUNNER: usize = 3;
/// A runner is broken once this many control runs in a row have gone wrong.
const CONTROL_RUNS: usize = 3;

/// Runs by one runner that failed or were skipped, with no pass of that runner between them.
#[derive(Default)]
struct Streak {
    /// The places of the runs.
    runs: Vec<usize>,
    /// How many of them repeat a test that had passed.
    controls: usize,
    /// Whether a control run was meant for the runner, and it gave no outcome for that. It has
    /// probably left, so it is not asked again until it runs another test.
    is_unanswered: bool,
}

impl Streak {
    fn is_broken(&self) -> bool {
        self.controls >= CONTROL_RUNS
    }
}

#[derive(Default)]
struct Runner {
    /// The places of its passes.
    passes: Vec<usize>,
    /// The streaks in which it was broken, and that a pass has ended since.
    mended: Vec<Streak>,
    /// What went wrong since its last pass.
    streak: Streak,
}

/// A time during which a runner was broken.
pub(super) struct Breakdown<'a> {
    pub runner: &'a str,
    /// The places of the runs that are set aside.
    pub runs: &'a [usize],
    /// Whether the runner has had a pass since.
    pub is_mended: bool,
}

/// A control run that is due.
pub(super) struct DueControl {
    pub runner: String,
    /// The place of the pass to repeat.
    pub pass: usize,
    /// Whether the last one went wrong, so that other tests would be wasted for now.
    pub is_urgent: bool,
}

/// What the runs show of each runner.
pub(super) struct Runners<'a> {
    runs: &'a [Run],
    by_name: BTreeMap<&'a str, Runner>,
    /// The place of each test's first pass.
    first_passes: Vec<usize>,
}

impl<'a> Runners<'a> {
    pub fn new(runs: &'a [Run]) -> Self {
        let mut runners = Self { runs, by_name: BTreeMap::new(), first_passes: Vec::new() };
        let mut passed_tests: HashSet<&[u16]> = HashSet::new();
        for (place, run) in runs.iter().enumerate() {
            let is_control = passed_tests.contains(&run.levels[..]);
            let mut names: Vec<&str> =
                run.standing_attempts().map(|tried| &*tried.runner).collect();
            names.sort_unstable();
            names.dedup();
            if let Some(name) = run.meant_for.as_deref().filter(|_| !run.is_open()) {
                // An outcome from this runner takes that back below.
                runners.by_name.entry(name).or_default().streak.is_unanswered = true;
            }
            for name in names {
                let attempts = run.standing_attempts().filter(|attempt| attempt.runner == name);
                let outcome = outcome_alone(attempts).unwrap_or(TestOutcome::Unknown);
                runners.by_name.entry(name).or_default().add(place, outcome, is_control);
                if outcome == TestOutcome::Pass && passed_tests.insert(&run.levels) {
                    runners.first_passes.push(place);
                }
            }
        }
        runners
    }

    pub fn breakdowns(&self) -> Vec<Breakdown<'_>> {
        let mut breakdowns = Vec::new();
        for (&name, runner) in &self.by_name {
            for streak in &runner.mended {
                breakdowns.push(Breakdown { runner: name, runs: &streak.runs, is_mended: true });
            }
            if runner.streak.is_broken() {
                let runs = &runner.streak.runs;
                breakdowns.push(Breakdown { runner: name, runs, is_mended: false });
            }
        }
        breakdowns
    }

    /// The runners that never had a pass though others did, and that left before a control run could
    /// tell why.
    pub fn unproven(&self) -> impl Iterator<Item = &'a str> {
        let is_unproven = |runner: &Runner| {
            let streak = &runner.streak;
            let has_left = streak.is_unanswered && !streak.runs.is_empty();
            runner.passes.is_empty() && has_left && !streak.is_broken()
        };
        let unproven = self.by_name.iter().filter(move |(_, runner)| is_unproven(runner));
        unproven.map(|(&name, _)| name)
    }

    /// Whether the last run that tells anything came from a broken runner with no name. Such a runner
    /// stands for all, so nobody is left to go on.
    pub fn is_everyone_broken(&self) -> bool {
        let last_run =
            |runner: &Runner| runner.streak.runs.last().max(runner.passes.last()).copied();
        let latest = self.by_name.values().filter_map(last_run).max();
        let nameless = self.by_name.get("");
        nameless.is_some_and(|runner| runner.streak.is_broken() && last_run(runner) == latest)
    }

    /// The latest test that passed for the first time, if any has.
    pub fn latest_pass(&self) -> Option<usize> {
        self.first_passes.last().copied()
    }

    /// The control runs that are due now. `was_foretold` is given the places of a run and of the
    /// start of its streak, and says whether an older cause accounts for the run.
    ///
    /// A hunt that `is_closing` needs no other test. It may not rest on a last round in which a runner
    /// had no pass, however well the causes explain that.
    pub fn due_controls(
        &self,
        is_closing: bool,
        was_foretold: impl Fn(usize, usize) -> bool,
    ) -> Vec<DueControl> {
        let mut due = Vec::new();
        for (&name, Runner { passes, streak, .. }) in &self.by_name {
            let (Some(&first), Some(&last)) = (streak.runs.first(), streak.runs.last()) else {
                continue;
            };
            if streak.is_broken() || streak.is_unanswered || self.first_passes.is_empty() {
                continue;
            }
            let surprises = streak.runs.iter().filter(|&&run| !was_foretold(run, first)).count();
            let is_unproven =
                passes.is_empty() && streak.runs.len() >= MOST_RUNS_OF_UNPROVEN_RUNNER;
            let passed_in_last_round =
                passes.last().is_some_and(|&pass| self.runs[pass].round == self.runs[last].round);
            let is_urgent = streak.controls > 0;
            if is_urgent
                || is_unproven
                || surprises >= MOST_SURPRISES
                || (is_closing && !passed_in_last_round)
            {
                // Each try takes another test, so that one which passed by luck condemns no machine.
                let count = self.first_passes.len();
                let pass = self.first_passes[count - 1 - streak.controls % count];
                due.push(DueControl { runner: name.to_owned(), pass, is_urgent });
            }
        }
        due
    }
}

impl Runner {
    fn add(&mut self, place: usize, outcome: TestOutcome, is_control: bool) {
        match outcome {
            TestOutcome::Pass | TestOutcome::Flaky => {
                self.passes.push(place);
                let ended = std::mem::take(&mut self.streak);
                if ended.is_broken() {
                    self.mended.push(ended);
                }
            }
            TestOutcome::Fail | TestOutcome::Skip => {
                self.streak.runs.push(place);
                self.streak.is_unanswered = false;
                if is_control {
                    self.streak.controls += 1;
                }
            }
            TestOutcome::Unknown => {}
        }
    }
}
