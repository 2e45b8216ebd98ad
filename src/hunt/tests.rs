//! Seeded hunts for planted faults, under rules, skips and flakes. The promises are checked by
//! trying every valid test.

use super::engine::Engine;
use super::finding::{Finding, FoundCause, Observations};
use super::run::TestOutcome;
use crate::control::Control;
use crate::model::{FactorId, LevelId, Random, Request, Rows, Setting, Shape, Spec};
use crate::runner::Runner;
use crate::testing::naive;
use crate::testing::rules::Case;

/// The level counts of each model.
const MODELS: [&[usize]; 6] =
    [&[2, 2, 2, 2, 2, 2], &[3, 2, 4, 3], &[2, 3, 2, 2, 3], &[2, 2, 2], &[5, 2, 1, 2, 2], &[4]];

type Faults = Vec<Vec<Setting>>;

/// A program with known faults.
struct Subject {
    engine: Engine,
    /// It is empty for a model that has too many to list.
    valid_tests: Rows,
    faults: Faults,
    skips: Faults,
    flake_percent: usize,
}

/// A hunt that asks for no further test.
struct Ended {
    runs: Observations,
    finding: Finding,
}

fn levels(counts: &[usize]) -> Request {
    Request::new().levels(&counts.iter().map(usize::to_string).collect::<Vec<_>>().join(" "))
}

fn settings(causes: &[FoundCause]) -> Faults {
    causes.iter().map(|cause| cause.settings.clone()).collect()
}

fn tests_with_outcome(runs: &Observations, wanted: TestOutcome) -> Vec<&[LevelId]> {
    runs.judged().filter(|&(_, outcome)| outcome == wanted).map(|(test, _)| test).collect()
}

impl Subject {
    /// Each fault is a list of factors with their levels.
    fn new(request: &Request, faults: &[&[(u16, u16)]]) -> Self {
        let engine = Runner::new().threads(1).start_hunt(request, None).unwrap().0.engine;
        let shape = engine.model.shape();
        let mut valid_tests = Rows::new(shape.factor_count());
        if shape.factor_count() <= 12 {
            for test in naive::every_test(shape).iter() {
                if engine.model.rules().broken_by(test).is_none() {
                    valid_tests.push(test.to_vec());
                }
            }
        }
        let setting =
            |&(factor, level): &(u16, u16)| shape.setting(FactorId(factor), LevelId(level));
        let faults = faults.iter().map(|fault| fault.iter().map(setting).collect()).collect();
        Self { engine, valid_tests, faults, skips: Vec::new(), flake_percent: 0 }
    }

    fn random(counts: &[usize], random: &mut Random) -> Self {
        let request = if random.percent(60) && counts.len() > 1 {
            Case::satisfiable(counts, random).0
        } else {
            levels(counts)
        };
        let strength = [1, 2, 2, 2, 3][random.below(5)].min(counts.len() as u32);
        let mut subject = Self::new(&request.strength(strength).seed(random.word()), &[]);
        subject.faults = subject.plant(random.below(4), random);
        subject.skips = subject.plant(random.below(5) / 3, random);
        subject.flake_percent = [0, 0, 5, 15][random.below(4)];
        subject
    }

    fn shape(&self) -> &Shape {
        self.engine.model.shape()
    }

    /// Draws `count` faults. Each is a part of a valid test, of up to four settings.
    fn plant(&self, count: usize, random: &mut Random) -> Faults {
        let mut faults = Vec::new();
        for _ in 0..count {
            let test = self.valid_tests.row(random.below(self.valid_tests.len()));
            let mut fault: Vec<Setting> = self.shape().settings_of(test).collect();
            random.shuffle(&mut fault);
            fault.truncate([1, 2, 2, 3, 3, 4][random.below(6)]);
            faults.push(fault);
        }
        faults
    }

    /// Hunts to the end in rounds of `size` tests, and checks at each step what must always hold.
    fn hunt(&self, size: usize, random: &mut Random) -> Ended {
        const FLAKE_MESSAGE: u64 = 9;
        let shape = self.shape();
        let mut runs = Observations::new(shape.factor_count());
        loop {
            let finding = self.engine.step(&runs, size, &Control::unobserved()).unwrap();
            self.check_every_failure_is_accounted_for(&runs, &finding);
            for cause in finding.causes.iter().filter(|cause| cause.confirmed) {
                self.check_the_evidence(cause, &runs, &finding);
            }
            assert!(finding.next.len() <= size && runs.outcomes.len() < 600, "{:?}", self.faults);
            if finding.next.is_empty() {
                return Ended { runs, finding };
            }
            for test in &finding.next {
                assert!(self.engine.model.rules().broken_by(test).is_none());
                let fault = self.faults.iter().position(|fault| shape.covers(test, fault));
                let outcome = if shape.fails(test, &self.skips) {
                    TestOutcome::Skip
                } else if fault.is_some() || random.percent(self.flake_percent) {
                    TestOutcome::Fail
                } else {
                    TestOutcome::Pass
                };
                runs.push(test, outcome, fault.map_or(FLAKE_MESSAGE, |place| place as u64));
            }
        }
    }

    fn check_every_failure_is_accounted_for(&self, runs: &Observations, finding: &Finding) {
        let causes = settings(&finding.causes);
        let passes = tests_with_outcome(runs, TestOutcome::Pass);
        for (run, test) in runs.tests.iter().enumerate() {
            let has_cause = self.shape().fails(test, &causes);
            let is_flaky = finding.flaky.contains(&run);
            let is_unexplained = finding.unexplained.contains(&run);
            let accounts = [has_cause, is_flaky, is_unexplained];
            match runs.outcomes[run] {
                TestOutcome::Fail => {
                    assert_eq!(accounts.iter().filter(|&&applies| applies).count(), 1);
                }
                TestOutcome::Pass => assert_eq!(accounts, [false; 3]),
                _ => assert!(!is_flaky && !is_unexplained),
            }
            assert_eq!(is_flaky, runs.outcomes[run] == TestOutcome::Fail && passes.contains(&test));
        }
    }

    /// Checks the promise on a confirmed cause.
    fn check_the_evidence(&self, cause: &FoundCause, runs: &Observations, finding: &Finding) {
        let shape = self.shape();
        let skips = settings(&finding.skips);
        let mut other_causes = settings(&finding.causes);
        other_causes.retain(|other| *other != cause.settings);
        let has_cause = |test: &[LevelId]| shape.covers(test, &cause.settings);
        // These are the tests whose outcome depends on this cause alone.
        let mut telling_tests: Vec<&[LevelId]> = self.valid_tests.iter().collect();
        telling_tests
            .retain(|test| !shape.fails(test, &other_causes) && !shape.fails(test, &skips));

        let mut failures = tests_with_outcome(runs, TestOutcome::Fail);
        failures.retain(|test| has_cause(test) && !shape.fails(test, &other_causes));
        assert!(failures.len() >= 2 && failures.len() == cause.alone.len());

        // Every other factor differs among those failures if it can.
        for (factor, setting) in shape.settings_of(failures[0]).enumerate() {
            let differs = |test: &[LevelId]| test[factor] != failures[0][factor];
            if failures.iter().any(|test| differs(test)) || cause.settings.contains(&setting) {
                continue;
            }
            assert!(!telling_tests.iter().any(|test| has_cause(test) && differs(test)));
            // A setting that the cause ties to itself is named in a twin.
            let is_free = telling_tests.iter().any(|test| differs(test));
            assert!(!is_free || cause.twins.iter().any(|twin| twin.contains(&setting)));
        }

        // The cause is minimal.
        let passes = tests_with_outcome(runs, TestOutcome::Pass);
        for left_out in &cause.settings {
            let mut rest = cause.settings.clone();
            rest.retain(|setting| setting != left_out);
            assert!(passes.iter().any(|test| shape.covers(test, &rest)));
        }

        for twin in &cause.twins {
            assert!(telling_tests.iter().all(|test| shape.covers(test, twin) == has_cause(test)));
        }
    }

    /// Checks that each interaction of the hunt's strength has passed, if a test without any cause holds it.
    fn check_nothing_is_masked(&self, runs: &Observations, finding: &Finding) {
        let shape = self.shape();
        let passes = tests_with_outcome(runs, TestOutcome::Pass);
        if passes.is_empty() {
            assert!(self.valid_tests.iter().all(|test| runs.tests.iter().any(|run| run == test)));
            return;
        }
        let named = [settings(&finding.causes), settings(&finding.skips)].concat();
        let factor_sets = (0u32..1 << shape.factor_count())
            .filter(|factor_set| factor_set.count_ones() as usize == self.engine.strength);
        for factor_set in factor_sets {
            let factors =
                || (0..shape.factor_count()).filter(|factor| (factor_set >> factor) & 1 == 1);
            for test in self.valid_tests.iter().filter(|test| !shape.fails(test, &named)) {
                assert!(
                    passes.iter().any(|pass| factors().all(|factor| pass[factor] == test[factor]))
                );
            }
        }
    }

    /// Whether the causes fail just the tests that the faults do.
    fn is_solved_by(&self, finding: &Finding) -> bool {
        let shape = self.shape();
        let causes = settings(&finding.causes);
        let mut not_skipped =
            self.valid_tests.iter().filter(|test| !shape.fails(test, &self.skips));
        not_skipped.all(|test| shape.fails(test, &self.faults) == shape.fails(test, &causes))
    }
}

#[test]
fn the_three_promises_hold_under_random_faults_rules_skips_and_flakes() {
    let mut random = Random::new(1);
    let mut solved = 0;
    let mut findings = Vec::new();
    for counts in MODELS.into_iter().cycle().take(300) {
        let subject = Subject::random(counts, &mut random);
        let size = [1, 1, 3, 16][random.below(4)];
        let Ended { runs, finding } = subject.hunt(size, &mut random);
        subject.check_nothing_is_masked(&runs, &finding);
        assert!(finding.causes.iter().chain(&finding.skips).all(|cause| cause.confirmed));
        assert!(finding.unexplained.is_empty() || !runs.outcomes.contains(&TestOutcome::Pass));
        let skips = settings(&finding.skips);
        for (test, outcome) in runs.judged() {
            assert!(outcome == TestOutcome::Skip || !subject.shape().fails(test, &skips));
        }
        if subject.is_solved_by(&finding) {
            solved += 1;
        }
        findings.push(finding);
    }
    assert!(solved > 225, "{solved}");

    // Each of the hard cases has come up often.
    let count =
        |wanted: fn(&Finding) -> bool| findings.iter().filter(|finding| wanted(finding)).count();
    let hard_cases = [
        count(|finding| finding.causes.len() > 1),
        count(|finding| !finding.flaky.is_empty()),
        count(|finding| !finding.skips.is_empty()),
        count(|finding| finding.causes.iter().any(|cause| !cause.twins.is_empty())),
    ];
    assert!(hard_cases.iter().all(|&count| count > 30), "{hard_cases:?}");
}

#[test]
fn a_fault_that_another_masks_and_siblings_of_three_settings_are_found() {
    let faults: [&[_]; 4] =
        [&[(0, 0)], &[(1, 1), (2, 0)], &[(3, 1), (6, 2), (7, 0)], &[(3, 1), (6, 3), (7, 0)]];
    let solved = (0..10).filter(|&seed| {
        let subject = Subject::new(&levels(&[2, 2, 2, 2, 2, 3, 4, 2]).seed(seed), &faults);
        subject.is_solved_by(&subject.hunt(1, &mut Random::new(0)).finding)
    });
    assert!(solved.count() >= 9);
}

#[test]
fn a_cause_may_have_more_settings_than_any_strength() {
    let request = Request::from_json(
        r#"{"levels": "2^30", "include": [{"F1": 1, "F5": 1, "F9": 1, "F13": 1, "F17": 1, "F21": 1, "F25": 1, "F29": 1}]}"#,
    );
    let subject = Subject::new(
        &request.unwrap(),
        &[&[0, 4, 8, 12, 16, 20, 24, 28].map(|factor| (factor, 1))],
    );
    assert_eq!(settings(&subject.hunt(1, &mut Random::new(0)).finding.causes), subject.faults);
}

#[test]
fn with_no_failure_the_tests_are_those_of_the_covering_suite() {
    let subject = Subject::new(&levels(&[3, 3, 2, 4, 2]), &[]);
    for size in [1, 5] {
        assert_eq!(subject.hunt(size, &mut Random::new(0)).runs.tests, subject.engine.opening);
    }
}

#[test]
fn flakes_alone_confirm_nothing() {
    let mut random = Random::new(2);
    let mut flakes = 0;
    let subject =
        Subject { flake_percent: 5, ..Subject::new(&levels(&[3, 3, 2, 4, 2, 2, 2]), &[]) };
    for _ in 0..60 {
        let finding = subject.hunt(1, &mut random).finding;
        assert_eq!(finding.causes, []);
        flakes += finding.flaky.len();
    }
    assert!(flakes > 30);
}

#[test]
fn many_flakes_seldom_confirm_anything() {
    let subject = Subject { flake_percent: 25, ..Subject::new(&levels(&[3, 2, 3, 2, 4, 2]), &[]) };
    let mut random = Random::new(3);
    assert!(
        (0..20).filter(|_| !subject.hunt(1, &mut random).finding.causes.is_empty()).count() <= 2
    );
}

#[test]
fn a_skip_beside_a_failure_is_not_taken_for_its_cause() {
    let mut subject = Subject::new(&levels(&[3, 2, 3, 2]), &[&[(0, 2), (1, 1)], &[(0, 2), (1, 0)]]);
    subject.skips.extend(subject.faults.pop());
    let finding = subject.hunt(1, &mut Random::new(0)).finding;
    assert_eq!(settings(&finding.skips), subject.skips);
    assert!(finding.causes.len() == 1 && finding.causes[0].twins == subject.faults);
}

#[test]
fn on_a_large_model_a_firm_suspect_is_confirmed_before_the_rest_is_cleared() {
    let subject = Subject::new(&levels(&[25, 20, 2, 3, 2]), &[&[(2, 1), (3, 2)]]);
    let shape = subject.shape();
    let mut runs = Observations::new(5);
    let is_confirmed = (0..100).any(|_| {
        let finding = subject.engine.step(&runs, 1, &Control::unobserved()).unwrap();
        let fails = shape.fails(&finding.next[0], &subject.faults);
        runs.push(&finding.next[0], if fails { TestOutcome::Fail } else { TestOutcome::Pass }, 0);
        finding.causes.iter().any(|cause| cause.confirmed)
    });
    assert!(is_confirmed && subject.engine.opening.len() == 500);
}

#[test]
fn included_rows_come_first_though_they_fail_and_the_same_runs_give_the_same_finding() {
    let request = Request::from_json(
        r#"{"levels": "3^4", "include": [[0, 0, 0, 0], [0, 1, 2, 1], [2, 2, 2, 2]]}"#,
    );
    let subject = Subject::new(&request.unwrap(), &[&[(0, 0)]]);
    let Ended { runs, finding } = subject.hunt(1, &mut Random::new(0));
    assert!(runs.tests.iter().take(3).eq(subject.engine.opening.iter().take(3)));
    assert_eq!(runs.outcomes[..3], [TestOutcome::Fail, TestOutcome::Fail, TestOutcome::Pass]);
    let again = subject.hunt(1, &mut Random::new(0));
    assert_eq!(runs.tests, again.runs.tests);
    assert_eq!(finding, again.finding);
}

#[test]
fn a_model_in_which_nothing_varies_has_one_test() {
    let request = Request::new().factor("os", ["linux"]);
    assert_eq!(Spec::new(&request).unwrap().model.shape().factor_count(), 0);
    for faults in [&[][..], &[&[][..]]] {
        let Ended { runs, finding } = Subject::new(&request, faults).hunt(4, &mut Random::new(0));
        assert_eq!((runs.outcomes.len(), finding.unexplained.len()), (1, faults.len()));
    }
}

/// A model of five factors with a rule. Some of its levels may be invalid.
fn model_with_invalid_levels(group: Option<&str>, random: &mut Random) -> String {
    let mut lines = Vec::new();
    for factor in 0..5 {
        let levels = ["0, 1", "0, 1, 2", "0, 1, ~2", "0, ~1"][random.below(4)];
        lines.push(format!("f{factor}: {levels}"));
    }
    lines.extend(group.map(str::to_owned));
    lines.push("IF [f0] = 1 THEN [f4] = 0;\n".to_owned());
    lines.join("\n")
}

/// The program rejects an invalid value before it can reach any other fault, unless it `leaks`.
#[test]
fn a_rejected_input_clears_nothing_else_and_groups_are_cleared_too() {
    let mut random = Random::new(7);
    let mut solved = 0;
    let mut blaming_invalid_values = 0;
    for round in 0..120 {
        let group = (round % 2 == 0).then_some("{f0, f2, f3} @ 3");
        let request = Request::new().model(&model_with_invalid_levels(group, &mut random));
        let subject = Subject::new(&request.seed(round), &[]);
        let model = &subject.engine.model;
        let shape = subject.shape();
        let leaks = round % 3 == 0;
        let faults = subject.plant(random.below(3), &mut random);
        let is_invalid =
            |settings: &[Setting]| settings.iter().any(|&setting| model.is_invalid(setting));
        let reaches = |test: &[LevelId], settings: &[Setting]| {
            shape.covers(test, settings)
                && (is_invalid(settings) || model.invalid_factor(test).is_none())
        };
        let fails = |test: &[LevelId], faults: &Faults| {
            faults.iter().any(|fault| reaches(test, fault) || (leaks && shape.covers(test, fault)))
        };

        let size = 1 + round as usize % 4;
        let mut runs = Observations::new(shape.factor_count());
        let finding = loop {
            let finding = subject.engine.step(&runs, size, &Control::unobserved()).unwrap();
            assert!(runs.outcomes.len() < 300, "{faults:?}");
            if finding.next.is_empty() {
                break finding;
            }
            for test in &finding.next {
                assert!(model.rules().broken_by(test).is_none());
                let outcome =
                    if fails(test, &faults) { TestOutcome::Fail } else { TestOutcome::Pass };
                runs.push(test, outcome, 0);
            }
        };

        let causes = settings(&finding.causes);
        let passes = tests_with_outcome(&runs, TestOutcome::Pass);
        let is_cleared = |settings: &[Setting]| passes.iter().any(|test| reaches(test, settings));
        assert!(!causes.iter().any(|cause| is_cleared(cause)));
        assert!(finding.causes.iter().all(|cause| cause.confirmed));
        for (run, (test, outcome)) in runs.judged().enumerate() {
            if outcome == TestOutcome::Fail {
                assert!(shape.fails(test, &causes) || finding.unexplained.contains(&run));
            }
        }
        let can_pass: Vec<_> =
            subject.valid_tests.iter().filter(|test| !shape.fails(test, &causes)).collect();
        for interaction in &naive::interactions(shape, 3) {
            let is_owed = shape.counts(2, interaction)
                && finding.unexplained.is_empty()
                && can_pass.iter().any(|test| reaches(test, interaction));
            assert!(!is_owed || is_cleared(interaction), "{round}: {interaction:?}");
        }
        if subject.valid_tests.iter().all(|test| fails(test, &faults) == fails(test, &causes)) {
            solved += 1;
        }
        if causes.iter().any(|cause| is_invalid(cause)) {
            blaming_invalid_values += 1;
        }
    }
    assert!(solved > 90 && blaming_invalid_values > 15, "{solved} {blaming_invalid_values}");
}
