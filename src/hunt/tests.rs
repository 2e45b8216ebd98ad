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

const MODELS: [&[usize]; 6] =
    [&[2, 2, 2, 2, 2, 2], &[3, 2, 4, 3], &[2, 3, 2, 2, 3], &[2, 2, 2], &[5, 2, 1, 2, 2], &[4]];

type Faults = Vec<Vec<Setting>>;

/// A program with known faults.
struct Subject {
    hunt: Engine,
    valid: Rows,
    faults: Faults,
    skips: Faults,
    flake_percent: usize,
}

fn levels(counts: &[usize]) -> Request {
    Request::new().levels(&counts.iter().map(usize::to_string).collect::<Vec<_>>().join(" "))
}

fn settings(causes: &[FoundCause]) -> Faults {
    causes.iter().map(|cause| cause.settings.clone()).collect()
}

impl Subject {
    fn new(request: &Request, faults: &[&[(u16, u16)]]) -> Self {
        let hunt = Runner::new().threads(1).start_hunt(request, None).unwrap().0.engine;
        let (shape, rules) = (hunt.model.shape(), hunt.model.rules());
        let mut valid = Rows::new(shape.factor_count());
        if shape.factor_count() <= 12 {
            let all = naive::every_test(shape);
            all.iter()
                .filter(|test| rules.broken_by(test).is_none())
                .for_each(|test| valid.push(test.to_vec()));
        }
        let setting =
            |&(factor, level): &(u16, u16)| shape.setting(FactorId(factor), LevelId(level));
        let faults = faults.iter().map(|fault| fault.iter().map(setting).collect()).collect();
        Self { hunt, valid, faults, skips: Vec::new(), flake_percent: 0 }
    }

    fn random(counts: &[usize], random: &mut Random) -> Self {
        let request = if random.percent(60) && counts.len() > 1 {
            Case::satisfiable(counts, random).0
        } else {
            levels(counts)
        };
        let strength = [1, 2, 2, 2, 3][random.below(5)].min(counts.len() as u32);
        let mut subject = Self::new(&request.strength(strength).seed(random.word()), &[]);
        (subject.faults, subject.skips) =
            (subject.plant(random.below(4), random), subject.plant(random.below(5) / 3, random));
        subject.flake_percent = [0, 0, 5, 15][random.below(4)];
        subject
    }

    fn shape(&self) -> &Shape {
        self.hunt.model.shape()
    }

    /// Parts of valid tests, of up to four settings.
    fn plant(&self, count: usize, random: &mut Random) -> Faults {
        let fault = |_| {
            let mut fault: Vec<_> =
                self.shape().settings_of(self.valid.row(random.below(self.valid.len()))).collect();
            random.shuffle(&mut fault);
            fault.truncate([1, 2, 2, 3, 3, 4][random.below(6)]);
            fault
        };
        (0..count).map(fault).collect()
    }

    /// Hunts to the end, and checks at each step what holds at any.
    fn hunt(&self, size: usize, random: &mut Random) -> (Observations, Finding) {
        let (shape, mut runs) = (self.shape(), Observations::new(self.shape().factor_count()));
        loop {
            let finding = self.hunt.step(&runs, size, &Control::unobserved()).unwrap();
            self.check_every_failure_is_accounted_for(&runs, &finding);
            self.check_the_evidence_of_confirmed_causes(&runs, &finding);
            assert!(finding.next.len() <= size && runs.outcomes.len() < 600, "{:?}", self.faults);
            if finding.next.is_empty() {
                return (runs, finding);
            }
            for test in &finding.next {
                assert!(self.hunt.model.rules().broken_by(test).is_none());
                let fault = self.faults.iter().position(|fault| shape.covers(test, fault));
                let mark = match (shape.fails(test, &self.skips), fault) {
                    (true, _) => TestOutcome::Skip,
                    (_, None) if !random.percent(self.flake_percent) => TestOutcome::Pass,
                    _ => TestOutcome::Fail,
                };
                runs.push(test, mark, fault.map_or(9, |place| place as u64));
            }
        }
    }

    fn marked<'a>(&self, runs: &'a Observations, mark: TestOutcome) -> Vec<&'a [LevelId]> {
        runs.tests
            .iter()
            .zip(&runs.outcomes)
            .filter(|(_, own)| **own == mark)
            .map(|(test, _)| test)
            .collect()
    }

    fn check_every_failure_is_accounted_for(&self, runs: &Observations, finding: &Finding) {
        let (causes, passes) = (settings(&finding.causes), self.marked(runs, TestOutcome::Pass));
        for (run, test) in runs.tests.iter().enumerate() {
            let places = [
                self.shape().fails(test, &causes),
                finding.flaky.contains(&run),
                finding.unexplained.contains(&run),
            ];
            match runs.outcomes[run] {
                TestOutcome::Fail => assert_eq!(places.iter().filter(|&&own| own).count(), 1),
                TestOutcome::Pass => assert_eq!(places, [false; 3]),
                _ => assert_eq!(places[1..], [false; 2]),
            }
            assert_eq!(
                places[1],
                runs.outcomes[run] == TestOutcome::Fail && passes.contains(&test)
            );
        }
    }

    fn check_the_evidence_of_confirmed_causes(&self, runs: &Observations, finding: &Finding) {
        let (shape, skips, passes) =
            (self.shape(), settings(&finding.skips), self.marked(runs, TestOutcome::Pass));
        for cause in finding.causes.iter().filter(|cause| cause.confirmed) {
            let others: Faults = settings(&finding.causes)
                .into_iter()
                .filter(|own| *own != cause.settings)
                .collect();
            let is_alone = |test: &&[LevelId]| {
                shape.covers(test, &cause.settings) && !shape.fails(test, &others)
            };
            let failures: Vec<_> =
                self.marked(runs, TestOutcome::Fail).into_iter().filter(is_alone).collect();
            assert!(failures.len() >= 2 && failures.len() == cause.alone.len());
            let possible =
                || self.valid.iter().filter(is_alone).filter(|test| !shape.fails(test, &skips));
            for (factor, setting) in shape.settings_of(failures[0]).enumerate() {
                let differs = |test: &[LevelId]| test[factor] != failures[0][factor];
                if failures.iter().any(|test| differs(test)) || cause.settings.contains(&setting) {
                    continue;
                }
                assert!(!possible().any(differs));
                // What the cause ties to itself is named.
                let is_free = self.valid.iter().any(|test| {
                    differs(test) && !shape.fails(test, &others) && !shape.fails(test, &skips)
                });
                assert!(!is_free || cause.twins.iter().any(|twin| twin.contains(&setting)));
            }
            for left_out in &cause.settings {
                let rest: Vec<Setting> =
                    cause.settings.iter().copied().filter(|own| own != left_out).collect();
                assert!(passes.iter().any(|test| shape.covers(test, &rest)));
            }
            for twin in &cause.twins {
                let mut telling = self
                    .valid
                    .iter()
                    .filter(|test| !shape.fails(test, &others) && !shape.fails(test, &skips));
                assert!(telling.all(|test| shape.covers(test, twin) == shape.covers(test, &cause.settings)));
            }
        }
    }

    fn check_nothing_is_masked(&self, runs: &Observations, finding: &Finding) {
        let (shape, passes) = (self.shape(), self.marked(runs, TestOutcome::Pass));
        if passes.is_empty() {
            return assert!(self.valid.iter().all(|test| runs.tests.iter().any(|run| run == test)));
        }
        let named = [settings(&finding.causes), settings(&finding.skips)].concat();
        let subsets = (0u32..1 << shape.factor_count())
            .filter(|own| own.count_ones() as usize == self.hunt.strength);
        for subset in subsets {
            let agree = |a: &[LevelId], b: &[LevelId]| {
                (0..a.len()).all(|factor| subset >> factor & 1 == 0 || a[factor] == b[factor])
            };
            for test in self.valid.iter().filter(|test| !shape.fails(test, &named)) {
                assert!(passes.iter().any(|pass| agree(pass, test)));
            }
        }
    }

    /// Whether the causes fail just the tests that the faults do.
    fn is_solved_by(&self, finding: &Finding) -> bool {
        let mut judged = self.valid.iter().filter(|test| !self.shape().fails(test, &self.skips));
        judged.all(|test| {
            self.shape().fails(test, &self.faults)
                == self.shape().fails(test, &settings(&finding.causes))
        })
    }
}

#[test]
fn the_three_promises_hold_under_random_faults_rules_skips_and_flakes() {
    let mut random = Random::new(1);
    let [mut solved, mut several, mut flaky, mut skipping, mut tied] = [0; 5];
    for counts in MODELS.into_iter().cycle().take(300) {
        let subject = Subject::random(counts, &mut random);
        let (runs, finding) = subject.hunt([1, 1, 3, 16][random.below(4)], &mut random);
        subject.check_nothing_is_masked(&runs, &finding);
        assert!(finding.causes.iter().chain(&finding.skips).all(|cause| cause.confirmed));
        assert!(finding.unexplained.is_empty() || !runs.outcomes.contains(&TestOutcome::Pass));
        let judged =
            [TestOutcome::Pass, TestOutcome::Fail].map(|mark| subject.marked(&runs, mark)).concat();
        assert!(!judged.iter().any(|test| subject.shape().fails(test, &settings(&finding.skips))));
        solved += usize::from(subject.is_solved_by(&finding));
        several += usize::from(finding.causes.len() > 1);
        flaky += usize::from(!finding.flaky.is_empty());
        skipping += usize::from(!finding.skips.is_empty());
        tied += usize::from(finding.causes.iter().any(|cause| !cause.twins.is_empty()));
    }
    let counts = [several, flaky, skipping, tied];
    assert!(solved > 225 && counts.iter().all(|&count| count > 30), "{solved} {counts:?}");
}

#[test]
fn a_fault_that_another_masks_and_siblings_of_three_settings_are_found() {
    let faults: [&[_]; 4] =
        [&[(0, 0)], &[(1, 1), (2, 0)], &[(3, 1), (6, 2), (7, 0)], &[(3, 1), (6, 3), (7, 0)]];
    let solved = (0..10).filter(|&seed| {
        let subject = Subject::new(&levels(&[2, 2, 2, 2, 2, 3, 4, 2]).seed(seed), &faults);
        subject.is_solved_by(&subject.hunt(1, &mut Random::new(0)).1)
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
    assert_eq!(settings(&subject.hunt(1, &mut Random::new(0)).1.causes), subject.faults);
}

#[test]
fn with_no_failure_the_tests_are_those_of_the_covering_suite() {
    let subject = Subject::new(&levels(&[3, 3, 2, 4, 2]), &[]);
    for size in [1, 5] {
        assert_eq!(subject.hunt(size, &mut Random::new(0)).0.tests, subject.hunt.opening);
    }
}

#[test]
fn flakes_alone_confirm_nothing() {
    let (mut random, mut flakes) = (Random::new(2), 0);
    let subject =
        Subject { flake_percent: 5, ..Subject::new(&levels(&[3, 3, 2, 4, 2, 2, 2]), &[]) };
    for _ in 0..60 {
        let finding = subject.hunt(1, &mut random).1;
        assert_eq!(finding.causes, []);
        flakes += finding.flaky.len();
    }
    assert!(flakes > 30);
}

#[test]
fn many_flakes_seldom_confirm_anything() {
    let subject = Subject { flake_percent: 25, ..Subject::new(&levels(&[3, 2, 3, 2, 4, 2]), &[]) };
    let mut random = Random::new(3);
    assert!((0..20).filter(|_| !subject.hunt(1, &mut random).1.causes.is_empty()).count() <= 2);
}

#[test]
fn a_skip_beside_a_failure_is_not_taken_for_its_cause() {
    let mut subject = Subject::new(&levels(&[3, 2, 3, 2]), &[&[(0, 2), (1, 1)], &[(0, 2), (1, 0)]]);
    subject.skips.extend(subject.faults.pop());
    let finding = subject.hunt(1, &mut Random::new(0)).1;
    assert_eq!(settings(&finding.skips), subject.skips);
    assert!(finding.causes.len() == 1 && finding.causes[0].twins == subject.faults);
}

#[test]
fn on_a_large_model_a_firm_suspect_is_confirmed_before_the_rest_is_cleared() {
    let subject = Subject::new(&levels(&[25, 20, 2, 3, 2]), &[&[(2, 1), (3, 2)]]);
    let (shape, mut runs) = (subject.shape(), Observations::new(5));
    let is_confirmed = (0..100).any(|_| {
        let finding = subject.hunt.step(&runs, 1, &Control::unobserved()).unwrap();
        let fails = shape.fails(&finding.next[0], &subject.faults);
        runs.push(&finding.next[0], if fails { TestOutcome::Fail } else { TestOutcome::Pass }, 0);
        finding.causes.iter().any(|cause| cause.confirmed)
    });
    assert!(is_confirmed && subject.hunt.opening.len() == 500);
}

#[test]
fn included_rows_come_first_though_they_fail_and_the_same_runs_give_the_same_finding() {
    let request = Request::from_json(
        r#"{"levels": "3^4", "include": [[0, 0, 0, 0], [0, 1, 2, 1], [2, 2, 2, 2]]}"#,
    );
    let subject = Subject::new(&request.unwrap(), &[&[(0, 0)]]);
    let (runs, finding) = subject.hunt(1, &mut Random::new(0));
    assert!(runs.tests.iter().take(3).eq(subject.hunt.opening.iter().take(3)));
    assert_eq!(runs.outcomes[..3], [TestOutcome::Fail, TestOutcome::Fail, TestOutcome::Pass]);
    let (again, same) = subject.hunt(1, &mut Random::new(0));
    assert_eq!((runs.tests, finding), (again.tests, same));
}

#[test]
fn a_model_in_which_nothing_varies_has_one_test() {
    let request = Request::new().factor("os", ["linux"]);
    assert_eq!(Spec::new(&request).unwrap().model.shape().factor_count(), 0);
    for faults in [&[][..], &[&[][..]]] {
        let (runs, finding) = Subject::new(&request, faults).hunt(4, &mut Random::new(0));
        assert_eq!((runs.outcomes.len(), finding.unexplained.len()), (1, faults.len()));
    }
}

/// The program rejects an invalid value before it can reach any other fault, unless `leaks`.
#[test]
fn a_rejected_input_clears_nothing_else_and_groups_are_cleared_too() {
    let (mut random, mut solved, mut of_invalid) = (Random::new(7), 0, 0);
    for round in 0..120 {
        let mut levels = |_| ["0, 1", "0, 1, 2", "0, 1, ~2", "0, ~1"][random.below(4)];
        let model: String = (0..5).map(|own| format!("f{own}: {}\n", levels(own))).collect();
        let group = if round % 2 == 0 { "{f0, f2, f3} @ 3\n" } else { "" };
        let request = Request::new().model(&format!("{model}{group}IF [f0] = 1 THEN [f4] = 0;\n"));
        let subject = Subject::new(&request.seed(round), &[]);
        let (model, shape, leaks) = (&subject.hunt.model, subject.shape(), round % 3 == 0);
        let faults = subject.plant(random.below(3), &mut random);
        let is_invalid = |settings: &[Setting]| settings.iter().any(|&own| model.is_invalid(own));
        let reaches = |test: &[LevelId], settings: &[Setting]| {
            shape.covers(test, settings)
                && (is_invalid(settings) || model.invalid_factor(test).is_none())
        };
        let fails = |test: &[LevelId]| {
            faults.iter().any(|own| reaches(test, own) || leaks && shape.covers(test, own))
        };

        let mut runs = Observations::new(shape.factor_count());
        let finding = loop {
            let finding =
                subject.hunt.step(&runs, 1 + round as usize % 4, &Control::unobserved()).unwrap();
            assert!(runs.outcomes.len() < 300, "{faults:?}");
            if finding.next.is_empty() {
                break finding;
            }
            for test in &finding.next {
                assert!(model.rules().broken_by(test).is_none());
                runs.push(test, if fails(test) { TestOutcome::Fail } else { TestOutcome::Pass }, 0);
            }
        };

        let (causes, passes) =
            (settings(&finding.causes), subject.marked(&runs, TestOutcome::Pass));
        assert!(!causes.iter().any(|own| passes.iter().any(|test| reaches(test, own))));
        assert!(finding.causes.iter().all(|cause| cause.confirmed));
        for (run, (test, _)) in
            runs.judged().enumerate().filter(|(_, own)| own.1 == TestOutcome::Fail)
        {
            assert!(shape.fails(test, &causes) || finding.unexplained.contains(&run));
        }
        let can_pass: Vec<_> =
            subject.valid.iter().filter(|test| !shape.fails(test, &causes)).collect();
        for own in naive::interactions(shape, 3).iter().filter(|own| shape.counts(2, own)) {
            let is_owed =
                finding.unexplained.is_empty() && can_pass.iter().any(|test| reaches(test, own));
            assert!(!is_owed || passes.iter().any(|test| reaches(test, own)), "{round}: {own:?}");
        }
        solved += usize::from(subject.valid.iter().all(|test| {
            fails(test)
                == causes.iter().any(|own| reaches(test, own) || leaks && shape.covers(test, own))
        }));
        of_invalid += usize::from(causes.iter().any(|own| is_invalid(own)));
    }
    assert!(solved > 90 && of_invalid > 15, "{solved} {of_invalid}");
}
