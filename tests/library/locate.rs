//! Planted faults come back, and the answer is honest when they cannot.

use std::collections::BTreeMap;

use locarray::{
    Cause, Conclusion, Diagnosis, Effort, Format, Interaction, Kind, Request, Runner, TestResults,
};

use crate::support::{Random, generate, serial_runner, to_bytes};

/// Levels by the names of their factors. A test has every factor, and a fault has only a few.
type Settings = BTreeMap<String, String>;
type Faults = Vec<Settings>;

const CHECKOUT: &str = include_str!("../../examples/checkout.pict");

fn settings(interaction: &Interaction) -> Settings {
    interaction.settings().map(|(name, level)| (name.to_owned(), level.to_owned())).collect()
}

fn faults(written: &[&[(&str, &str)]]) -> Faults {
    written
        .iter()
        .map(|fault| {
            fault.iter().map(|&(name, level)| (name.to_owned(), level.to_owned())).collect()
        })
        .collect()
}

fn contains(whole: &Settings, part: &Settings) -> bool {
    part.iter().all(|(name, level)| whole.get(name) == Some(level))
}

fn fails(test: &Settings, faults: &[Settings]) -> bool {
    faults.iter().any(|fault| contains(test, fault))
}

/// Whether the planted set is an explanation, or one that no test can tell from an explanation.
fn names(diagnosis: &Diagnosis, planted: &Faults) -> bool {
    let is_planted = |fault_set: &Vec<Interaction>| {
        fault_set.len() == planted.len()
            && fault_set.iter().all(|fault| planted.contains(&settings(fault)))
    };
    diagnosis.explanations.iter().any(|explanation| {
        is_planted(&explanation.faults) || explanation.indistinguishable.iter().any(is_planted)
    })
}

fn confirmed_causes(diagnosis: &Diagnosis) -> Faults {
    sorted_settings(diagnosis.causes.iter().filter(|cause| cause.confirmed))
}

fn suspects(diagnosis: &Diagnosis) -> Faults {
    sorted_settings(diagnosis.causes.iter().filter(|cause| !cause.confirmed))
}

fn sorted_settings<'a>(causes: impl Iterator<Item = &'a Cause>) -> Faults {
    let mut faults: Faults = causes.map(|cause| settings(&cause.settings)).collect();
    faults.sort();
    faults
}

struct Test {
    id: String,
    settings: Settings,
}

/// A suite in which faults are planted, and then located.
struct Experiment {
    /// The model, and the faults to assume. It has no separation, which `locate` must measure.
    request: Request,
    csv: Vec<u8>,
    tests: Vec<Test>,
}

impl Experiment {
    /// `for_building` adds the options that the suite is built with, and that `locate` is not told.
    fn new(request: Request, for_building: impl FnOnce(Request) -> Request) -> Self {
        let suite = generate(&for_building(request.clone().effort(Effort::Quick))).suite;
        let mut tests = Vec::new();
        for (id, row) in suite.test_ids().zip(suite.rows()) {
            let names = suite.factor_names().map(str::to_owned);
            let levels = row.into_iter().map(str::to_owned);
            tests.push(Test { id, settings: names.zip(levels).collect() });
        }
        Self { request, csv: to_bytes(&suite, Format::Csv), tests }
    }

    fn checkout() -> Self {
        Self::new(Request::new().model(CHECKOUT), |request| request)
    }

    fn ids(&self) -> impl Iterator<Item = &String> {
        self.tests.iter().map(|test| &test.id)
    }

    fn failing_ids(&self, faults: &[Settings]) -> Vec<String> {
        let failing = self.tests.iter().filter(|test| fails(&test.settings, faults));
        failing.map(|test| test.id.clone()).collect()
    }

    /// What a run of the suite gives if these are the faults.
    fn run(&self, faults: &[Settings]) -> TestResults {
        TestResults::new().failed(self.failing_ids(faults))
    }

    fn locate(&self, results: &TestResults) -> Diagnosis {
        serial_runner().locate(&self.csv, results, &self.request).unwrap()
    }

    /// Draws faults of one or two settings, none of which contains another. Each is a part of one
    /// of the suite's tests, so the rules allow it.
    fn plant(&self, count: usize, random: &mut Random) -> Faults {
        let mut faults: Faults = Vec::new();
        while faults.len() < count {
            let test = &random.choose(&self.tests).settings;
            let draws = if random.below(3) == 0 { 1 } else { 2 };
            let mut fault = Settings::new();
            for _ in 0..draws {
                let (name, level) = test.iter().nth(random.below(test.len())).unwrap();
                fault.insert(name.clone(), level.clone());
            }
            if !faults.iter().any(|other| contains(&fault, other) || contains(other, &fault)) {
                faults.push(fault);
            }
        }
        faults
    }

    /// Runs the proposed tests until a diagnosis is finished, and returns every diagnosis.
    fn hunt(&self, mut results: TestResults, faults: &[Settings]) -> Vec<Diagnosis> {
        let mut answers = vec![self.locate(&results)];
        while let Some(last) = answers.last().filter(|last| !last.finished) {
            assert!(answers.len() < 10 && !last.next_tests.is_empty());
            results = follow_up(results, last, faults);
            answers.push(self.locate(&results));
        }
        answers
    }
}

/// Runs the tests that a diagnosis proposes, and adds them and their outcomes to `results`.
fn follow_up(results: TestResults, diagnosis: &Diagnosis, faults: &[Settings]) -> TestResults {
    let failing = diagnosis.next_tests.iter().filter(|test| fails(&settings(&test.values), faults));
    results
        .tests(serde_json::to_vec(&diagnosis.next_tests).unwrap())
        .failed(failing.map(|test| &test.test_id))
}

#[test]
fn planted_faults_come_back_through_as_many_wrong_and_missing_outcomes_as_promised() {
    let with_invalid_values = Request::new().model(include_str!("../../examples/cluster.acts"));
    let models = [
        Request::new().levels("3^5"),
        Request::new().levels("2^5 4"),
        Request::new().model(CHECKOUT),
        with_invalid_values.clone(),
        Request::new().levels("3^4").constraint("[F1] <> [F2]; IF [F3] = 0 THEN [F4] = 0"),
    ];
    let mut random = Random::new(1);
    for model in &models {
        for (most_faults, separation) in [(1, 1_usize), (1, 3), (1, 5), (2, 1), (2, 3)] {
            let request = model.clone().faults(most_faults as u32);
            let experiment =
                Experiment::new(request, |request| request.separation(separation as u32));
            for round in 0..12 {
                let planted = experiment.plant(1 + round % most_faults, &mut random);
                let mut shuffled_ids: Vec<String> = experiment.ids().cloned().collect();
                for last in 1..shuffled_ids.len() {
                    shuffled_ids.swap(last, random.below(last + 1));
                }

                // The promise holds while 2 × wrong + missing < separation. Half of the rounds
                // spend that whole tolerance on wrong outcomes.
                let wrong_count = if round % 4 < 2 {
                    (separation - 1) / 2
                } else {
                    random.below(separation.div_ceil(2))
                };
                let missing_count = separation - 1 - 2 * wrong_count;
                let wrong = &shuffled_ids[..wrong_count];
                let missing = &shuffled_ids[wrong_count..][..missing_count];
                let failing = experiment.failing_ids(&planted);
                let reported = experiment.ids().filter(|id| {
                    failing.contains(id) != wrong.contains(id) && !missing.contains(id)
                });
                let diagnosis =
                    experiment.locate(&TestResults::new().failed(reported).unknown(missing));

                let verdict = if diagnosis.passed_count == 0 {
                    Conclusion::Unexplained
                } else {
                    Conclusion::Located
                };
                assert_eq!(diagnosis.verdict, verdict, "{planted:?} {diagnosis:?}");
                assert_eq!(diagnosis.explanations.len(), 1, "{planted:?} {diagnosis:?}");
                let explanation = &diagnosis.explanations[0];
                assert!(
                    names(&diagnosis, &planted) || explanation.indistinguishable_count > 49,
                    "{planted:?} {diagnosis:?}"
                );

                // A pass with an invalid value disagrees with no fault that lacks that value.
                let may_be_excused =
                    |id: &String| *model == with_invalid_values && failing.contains(id);
                let mismatches = &explanation.mismatches;
                assert!(mismatches.iter().all(|id| wrong.contains(id)));
                assert!(wrong.iter().all(|id| mismatches.contains(id) || may_be_excused(id)));
                assert!(diagnosis.tolerance.verified);
                assert!(diagnosis.tolerance.separation as usize >= separation);
            }
        }
    }
}

#[test]
fn a_pairwise_suite_shows_its_ambiguity_and_the_next_tests_settle_it() {
    let experiment =
        Experiment::new(Request::new().model(CHECKOUT), |request| request.kind(Kind::Covering));
    let mut random = Random::new(2);
    let mut ambiguous = 0;
    for _ in 0..60 {
        let planted = experiment.plant(1, &mut random);
        let mut results = experiment.run(&planted);
        let mut diagnosis = experiment.locate(&results);
        assert!(names(&diagnosis, &planted) && diagnosis.tolerance.separation == 0);
        if diagnosis.verdict == Conclusion::Ambiguous {
            ambiguous += 1;
            assert!((1..=10).contains(&diagnosis.next_tests.len()), "{diagnosis:?}");
            results = follow_up(results, &diagnosis, &planted);
            diagnosis = experiment.locate(&results);
        }
        assert!(
            diagnosis.verdict == Conclusion::Located && names(&diagnosis, &planted),
            "{planted:?} {diagnosis:?}"
        );
    }
    assert!(ambiguous > 10);
}

#[test]
fn a_suspect_is_confirmed_once_the_next_tests_come_back() {
    let experiment = Experiment::checkout();
    let planted = faults(&[&[("payment", "wallet"), ("currency", "JPY")]]);
    let results = experiment.run(&planted);
    let first = experiment.locate(&results);
    assert!(first.summary.starts_with("The suspect is payment=wallet & currency=JPY, assuming"));
    assert_eq!((suspects(&first), first.finished), (planted.clone(), false));
    assert_eq!(first.next_tests[0].test_id, format!("t{:03}", experiment.tests.len() + 1));
    assert!(
        first
            .next_tests
            .iter()
            .all(|test| fails(&settings(&test.values), &planted) == (test.fails_under == [0]))
    );
    let upheld = experiment.locate(&follow_up(results.clone(), &first, &planted));
    assert_eq!((upheld.verdict, confirmed_causes(&upheld)), (Conclusion::Located, planted.clone()));
    assert!(upheld.summary.starts_with("The confirmed cause is payment=wallet & currency=JPY."));
    // Rules tie this setting to a wallet.
    assert_eq!(
        upheld.causes[0].indistinguishable[0].to_string(),
        "payment=wallet & currency=JPY & tls=true"
    );

    // Faults as narrow as the failed tests themselves fail the same rows.
    let tests = experiment.tests.iter().map(|test| test.settings.clone());
    let narrow: Faults = tests.filter(|test| fails(test, &planted)).collect();
    let exposed = experiment.locate(&follow_up(results, &first, &narrow));
    assert_eq!((exposed.verdict, confirmed_causes(&exposed)), (Conclusion::Unexplained, vec![]));
}

#[test]
fn one_flaky_failure_is_never_more_than_a_suspect() {
    let experiment = Experiment::checkout();
    let mut mistaken_at_first = 0;
    for id in experiment.ids() {
        let answers = experiment.hunt(TestResults::new().failed([id]), &[]);
        if answers[0].verdict == Conclusion::Located {
            mistaken_at_first += 1;
        }
        for answer in &answers {
            assert!(confirmed_causes(answer).is_empty() && !answer.summary.contains("confirmed"));
        }
        let last = answers.last().unwrap();
        assert!(last.causes.is_empty() && last.summary.contains("is flaky"), "{last:?}");
        assert_eq!(last.flaky, [id.as_str()]);
    }
    assert!(mistaken_at_first > 0);
}

#[test]
fn a_bug_of_three_settings_is_not_pinned_on_an_innocent_one() {
    let experiment = Experiment::new(Request::new().levels("3^5 2^2"), |request| request);
    let mut random = Random::new(3);
    let mut mistaken_at_first = 0;
    for _ in 0..20 {
        let mut bug = random.choose(&experiment.tests).settings.clone();
        while bug.len() > 3 {
            let factor = bug.keys().nth(random.below(bug.len())).unwrap().clone();
            bug.remove(&factor);
        }
        let planted = vec![bug];
        let answers = experiment.hunt(experiment.run(&planted), &planted);
        if answers[0].verdict == Conclusion::Located {
            mistaken_at_first += 1;
        }
        assert!(answers.iter().flat_map(confirmed_causes).all(|cause| cause == planted[0]));
        assert_eq!(confirmed_causes(answers.last().unwrap()), planted);
    }
    assert!(mistaken_at_first > 5);
}

#[test]
fn two_bugs_are_no_dead_end() {
    let experiment = Experiment::checkout();
    let mut unexplained = 0;
    for os in ["linux", "macos", "windows", "android", "ios"] {
        let planted =
            faults(&[&[("browser", "edge"), ("items", "2")], &[("currency", "USD"), ("os", os)]]);
        let answers = experiment.hunt(experiment.run(&planted), &planted);
        if answers[0].verdict == Conclusion::Unexplained {
            unexplained += 1;
        }
        assert!(answers[0].summary.contains("suspect"));
        assert_eq!(confirmed_causes(answers.last().unwrap()), planted);
    }
    assert!(unexplained > 1);
}

#[test]
fn a_suite_in_json_remembers_what_it_was_built_for_unless_that_is_overruled() {
    let built = |request: Request| {
        to_bytes(&generate(&request.levels("2^5").effort(Effort::Quick)).suite, Format::Json)
    };
    let json = built(Request::new().strength(3).faults(2));
    let results = TestResults::new().failed([1]);
    let assumed = |request| {
        let diagnosis = Runner::new().locate(&json, &results, &request).unwrap();
        (diagnosis.strength, diagnosis.faults)
    };
    assert_eq!(assumed(Request::new()), (3, 2));
    assert_eq!(assumed(Request::new().levels("2^5").strength(2)), (2, 2));
    let covering = built(Request::new().kind(Kind::Covering).strength(3));
    let verified = |request| Runner::new().verify(&covering, &request).unwrap().verified;
    assert!(verified(Request::new()) && !verified(Request::new().kind(Kind::Locating)));
}

#[test]
fn indistinguishable_faults_are_reported_together() {
    let experiment = Experiment::checkout();
    let diagnosis = experiment.locate(&experiment.run(&faults(&[&[("payment", "invoice")]])));
    let only = &diagnosis.explanations[0];
    assert_eq!(
        (diagnosis.verdict, only.faults[0].to_string()),
        (Conclusion::Located, "payment=invoice".to_owned())
    );
    assert_eq!(
        only.indistinguishable.iter().map(|set| set[0].to_string()).collect::<Vec<_>>(),
        ["payment=invoice & account=member"]
    );
}

#[test]
fn when_nothing_fits_it_says_so_and_gives_the_nearest() {
    let experiment = Experiment::new(Request::new().levels("3^6"), |request| request.separation(4));
    let two = faults(&[&[("F1", "0"), ("F2", "1")], &[("F5", "2"), ("F6", "0")]]);
    let diagnosis = experiment.locate(&experiment.run(&two));
    assert!(
        diagnosis.verdict == Conclusion::Unexplained && suspects(&diagnosis) == two,
        "{diagnosis:?}"
    );
    assert!(names(&diagnosis, &two) && diagnosis.explanations[0].mismatches.is_empty());
    assert!(
        diagnosis.explanations[1].faults.len() == 1
            && !diagnosis.explanations[1].mismatches.is_empty()
    );

    let all = experiment.locate(&TestResults::new().failed(experiment.ids()));
    assert!(
        all.verdict == Conclusion::Unexplained
            && all.summary.starts_with("Every test failed")
            && !all.explanations.is_empty()
    );
    let none = experiment.locate(&TestResults::new().failed([""; 0]));
    assert!(
        none.verdict == Conclusion::NoFailures
            && none.explanations.is_empty()
            && none.summary == "No test failed."
    );
    let flaky = experiment.locate(&TestResults::new().failed(["t005"]));
    assert_eq!(
        (flaky.verdict, &flaky.explanations[0].mismatches[0][..]),
        (Conclusion::Unexplained, "t005")
    );
    for test in &experiment.tests[..8] {
        let lone = experiment.locate(&TestResults::new().failed([&test.id]));
        assert_eq!(settings(&lone.next_tests[0].values), test.settings);
    }
    let blind = experiment.locate(&TestResults::new().unknown(1..=4));
    assert!(blind.summary.contains("a fault could hide"), "{}", blind.summary);
    assert!(none.finished && !all.finished && blind.finished == blind.next_tests.is_empty());
}

#[test]
fn failures_within_the_tolerance_are_never_called_none() {
    let experiment = Experiment::new(Request::new().levels("3^4"), |request| request.strength(4));
    let wide = faults(&[&[("F1", "0"), ("F2", "1"), ("F4", "2")]]);
    let diagnosis = experiment.locate(&experiment.run(&wide));
    assert!(
        diagnosis.tolerance.wrong_outcomes >= 3 && diagnosis.verdict == Conclusion::Unexplained
    );
    assert!(
        diagnosis.explanations[0].faults.is_empty() && names(&diagnosis, &wide),
        "{diagnosis:?}"
    );
}
