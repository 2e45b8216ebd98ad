//! Planted faults come back, and the answer is honest when they cannot.

use std::collections::BTreeMap;

use locarray::{Conclusion, Diagnosis, Effort, Format, Interaction, Request, Runner, TestResults};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

type Test = BTreeMap<String, String>;
type Faults = Vec<Test>;

const CHECKOUT: &str = include_str!("../../examples/checkout.pict");

fn settings(interaction: &Interaction) -> Test {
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

fn fails(test: &Test, faults: &[Test]) -> bool {
    faults.iter().any(|fault| fault.iter().all(|(name, level)| test.get(name) == Some(level)))
}

/// Whether the planted set is an explanation, or a twin of one.
fn names(diagnosis: &Diagnosis, planted: &Faults) -> bool {
    let mut sets = diagnosis
        .explanations
        .iter()
        .flat_map(|own| [&own.faults].into_iter().chain(&own.indistinguishable));
    sets.any(|set| {
        set.len() == planted.len() && set.iter().all(|fault| planted.contains(&settings(fault)))
    })
}

/// The confirmed causes, or the suspects.
fn causes(diagnosis: &Diagnosis, confirmed: bool) -> Faults {
    let own = diagnosis.causes.iter().filter(|cause| cause.confirmed == confirmed);
    let mut causes: Faults = own.map(|cause| settings(&cause.settings)).collect();
    causes.sort();
    causes
}

struct Lab {
    /// The model and the faults to assume, and no separation.
    request: Request,
    csv: Vec<u8>,
    tests: Vec<(String, Test)>,
}

impl Lab {
    fn new(request: Request, asked: impl FnOnce(Request) -> Request) -> Self {
        let suite =
            Runner::new().generate(&asked(request.clone().effort(Effort::Quick))).unwrap().suite;
        let mut csv = Vec::new();
        suite.write(Format::Csv, &mut csv).unwrap();
        let test = |row: Vec<&str>| {
            suite
                .factor_names()
                .map(str::to_owned)
                .zip(row.into_iter().map(str::to_owned))
                .collect()
        };
        Self { request, csv, tests: suite.test_ids().zip(suite.rows().map(test)).collect() }
    }

    fn checkout() -> Self {
        Self::new(Request::new().model(CHECKOUT), |request| request)
    }

    fn failing(&self, faults: &[Test]) -> Vec<String> {
        self.tests
            .iter()
            .filter(|(_, test)| fails(test, faults))
            .map(|(id, _)| id.clone())
            .collect()
    }

    fn locate(&self, results: &TestResults) -> Diagnosis {
        Runner::new().threads(1).locate(&self.csv, results, &self.request).unwrap()
    }

    /// Parts of its tests, which are therefore valid. None contains another.
    fn plant(&self, count: usize, below: &mut impl FnMut(usize) -> usize) -> Faults {
        let mut faults: Faults = Vec::new();
        while faults.len() < count {
            let test = &self.tests[below(self.tests.len())].1;
            let fault: Test = (0..=below(3).min(1))
                .map(|_| test.iter().nth(below(test.len())).unwrap())
                .map(|(a, b)| (a.clone(), b.clone()))
                .collect();
            if !fails(&fault, &faults)
                && !faults.iter().any(|other| fails(other, std::slice::from_ref(&fault)))
            {
                faults.push(fault);
            }
        }
        faults
    }

    /// Every answer, until one is finished.
    fn hunt(&self, mut results: TestResults, truth: &[Test]) -> Vec<Diagnosis> {
        let mut answers = vec![self.locate(&results)];
        while let Some(last) = answers.last().filter(|last| !last.finished) {
            assert!(answers.len() < 10 && !last.next_tests.is_empty());
            results = self.follow_up(results, last, truth);
            answers.push(self.locate(&results));
        }
        answers
    }

    /// Runs the proposed tests, and sends their outcomes back.
    fn follow_up(
        &self,
        results: TestResults,
        diagnosis: &Diagnosis,
        truth: &[Test],
    ) -> TestResults {
        let failing =
            diagnosis.next_tests.iter().filter(|test| fails(&settings(&test.values), truth));
        results
            .tests(serde_json::to_vec(&diagnosis.next_tests).unwrap())
            .failed(failing.map(|test| &test.test_id))
    }
}

fn dice(seed: u64) -> impl FnMut(usize) -> usize {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    move |bound| random.next_u64() as usize % bound
}

#[test]
fn planted_faults_come_back_through_as_many_wrong_and_missing_outcomes_as_promised() {
    let models = [
        Request::new().levels("3^5"),
        Request::new().levels("2^5 4"),
        Request::new().model(CHECKOUT),
        Request::new().model(include_str!("../../examples/cluster.acts")),
        Request::new().levels("3^4").constraint("[F1] <> [F2]; IF [F3] = 0 THEN [F4] = 0"),
    ];
    let mut below = dice(1);
    for (model, most, separation) in models
        .iter()
        .flat_map(|model| [(1, 1usize), (1, 3), (1, 5), (2, 1), (2, 3)].map(|(d, l)| (model, d, l)))
    {
        let lab = Lab::new(model.clone().faults(most as u32), |request| {
            request.separation(separation as u32)
        });
        for round in 0..12 {
            let planted = lab.plant(1 + round % most, &mut below);
            let mut spoilt: Vec<String> = lab.tests.iter().map(|(id, _)| id.clone()).collect();
            (1..spoilt.len()).for_each(|last| spoilt.swap(last, below(last + 1)));
            // Every other round spends the whole tolerance on wrong outcomes.
            let flips =
                if round % 4 < 2 { (separation - 1) / 2 } else { below(separation.div_ceil(2)) };
            let (flipped, unknown) = spoilt[..separation - 1 - flips].split_at_mut(flips);
            flipped.sort();
            let failing = lab.failing(&planted);
            let failed =
                lab.tests.iter().map(|(id, _)| id).filter(|id| {
                    failing.contains(id) != flipped.contains(id) && !unknown.contains(id)
                });

            let diagnosis = lab.locate(&TestResults::new().failed(failed).unknown(&*unknown));
            let verdict = if diagnosis.passed_count == 0 {
                Conclusion::Unexplained
            } else {
                Conclusion::Located
            };
            assert_eq!(
                (diagnosis.verdict, diagnosis.explanations.len()),
                (verdict, 1),
                "{planted:?} {diagnosis:?}"
            );
            assert!(
                names(&diagnosis, &planted)
                    || diagnosis.explanations[0].indistinguishable_count > 49,
                "{planted:?} {diagnosis:?}"
            );
            // A pass with an invalid value disagrees with no fault that lacks that value.
            let mismatches = &diagnosis.explanations[0].mismatches;
            let may_be_excused = |id: &String| *model == models[3] && failing.contains(id);
            assert!(mismatches.iter().all(|id| flipped.contains(id)));
            assert!(flipped.iter().all(|id| mismatches.contains(id) || may_be_excused(id)));
            assert!(
                diagnosis.tolerance.verified
                    && diagnosis.tolerance.separation as usize >= separation
            );
        }
    }
}

#[test]
fn a_pairwise_suite_shows_its_ambiguity_and_the_next_tests_settle_it() {
    let lab =
        Lab::new(Request::new().model(CHECKOUT), |request| request.kind(locarray::Kind::Covering));
    let (mut below, mut ambiguous) = (dice(2), 0);
    for _ in 0..60 {
        let planted = lab.plant(1, &mut below);
        let mut results = TestResults::new().failed(lab.failing(&planted));
        let mut diagnosis = lab.locate(&results);
        assert!(names(&diagnosis, &planted) && diagnosis.tolerance.separation == 0);
        if diagnosis.verdict == Conclusion::Ambiguous {
            ambiguous += 1;
            assert!((1..=10).contains(&diagnosis.next_tests.len()), "{diagnosis:?}");
            results = lab.follow_up(results, &diagnosis, &planted);
            diagnosis = lab.locate(&results);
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
    let lab = Lab::checkout();
    let planted = faults(&[&[("payment", "wallet"), ("currency", "JPY")]]);
    let results = TestResults::new().failed(lab.failing(&planted));
    let first = lab.locate(&results);
    assert!(first.summary.starts_with("The suspect is payment=wallet & currency=JPY, assuming"));
    assert_eq!((causes(&first, false), first.finished), (planted.clone(), false));
    assert_eq!(first.next_tests[0].test_id, format!("t{:03}", lab.tests.len() + 1));
    assert!(
        first
            .next_tests
            .iter()
            .all(|test| fails(&settings(&test.values), &planted) == (test.fails_under == [0]))
    );
    let upheld = lab.locate(&lab.follow_up(results.clone(), &first, &planted));
    assert_eq!((upheld.verdict, causes(&upheld, true)), (Conclusion::Located, planted.clone()));
    assert!(upheld.summary.starts_with("The confirmed cause is payment=wallet & currency=JPY."));
    // Rules tie this setting to a wallet.
    assert_eq!(
        upheld.causes[0].indistinguishable[0].to_string(),
        "payment=wallet & currency=JPY & tls=true"
    );

    // Faults as narrow as the failed tests themselves fail the same rows.
    let narrow: Faults = lab
        .tests
        .iter()
        .map(|(_, test)| test.clone())
        .filter(|test| fails(test, &planted))
        .collect();
    let exposed = lab.locate(&lab.follow_up(results, &first, &narrow));
    assert_eq!((exposed.verdict, causes(&exposed, true)), (Conclusion::Unexplained, vec![]));
}

#[test]
fn one_flaky_failure_is_never_more_than_a_suspect() {
    let (lab, mut imitations) = (Lab::checkout(), 0);
    for (id, _) in &lab.tests {
        let answers = lab.hunt(TestResults::new().failed([id]), &[]);
        imitations += usize::from(answers[0].verdict == Conclusion::Located);
        assert!(
            answers
                .iter()
                .all(|answer| causes(answer, true).is_empty()
                    && !answer.summary.contains("confirmed"))
        );
        let last = answers.last().unwrap();
        assert!(
            last.causes.is_empty()
                && last.flaky == [id.clone()]
                && last.summary.contains("is flaky"),
            "{last:?}"
        );
    }
    assert!(imitations > 0);
}

#[test]
fn a_bug_of_three_settings_is_not_pinned_on_an_innocent_one() {
    let lab = Lab::new(Request::new().levels("3^5 2^2"), |request| request);
    let (mut below, mut imitations) = (dice(3), 0);
    for _ in 0..20 {
        let mut bug = lab.tests[below(lab.tests.len())].1.clone();
        while bug.len() > 3 {
            bug.remove(&bug.keys().nth(below(bug.len())).unwrap().clone());
        }
        let planted = vec![bug];
        let answers = lab.hunt(TestResults::new().failed(lab.failing(&planted)), &planted);
        imitations += usize::from(answers[0].verdict == Conclusion::Located);
        assert!(
            answers.iter().all(|answer| causes(answer, true).iter().all(|own| *own == planted[0]))
        );
        assert_eq!(causes(answers.last().unwrap(), true), planted);
    }
    assert!(imitations > 5);
}

#[test]
fn two_bugs_are_no_dead_end() {
    let (lab, mut unexplained) = (Lab::checkout(), 0);
    for os in ["linux", "macos", "windows", "android", "ios"] {
        let planted =
            faults(&[&[("browser", "edge"), ("items", "2")], &[("currency", "USD"), ("os", os)]]);
        let answers = lab.hunt(TestResults::new().failed(lab.failing(&planted)), &planted);
        unexplained += usize::from(answers[0].verdict == Conclusion::Unexplained);
        assert!(answers[0].summary.contains("suspect"));
        assert_eq!(causes(answers.last().unwrap(), true), planted);
    }
    assert!(unexplained > 1);
}

#[test]
fn a_suite_in_json_remembers_what_it_was_built_for_unless_that_is_overruled() {
    let built = |request: Request| {
        let mut json = Vec::new();
        Runner::new()
            .generate(&request.levels("2^5").effort(Effort::Quick))
            .unwrap()
            .suite
            .write(Format::Json, &mut json)
            .unwrap();
        json
    };
    let (json, results) =
        (built(Request::new().strength(3).faults(2)), TestResults::new().failed([1]));
    let assumed = |request| {
        Runner::new().locate(&json, &results, &request).map(|own| (own.strength, own.faults))
    };
    assert_eq!(assumed(Request::new()), Ok((3, 2)));
    assert_eq!(assumed(Request::new().levels("2^5").strength(2)), Ok((2, 2)));
    let covering = built(Request::new().kind(locarray::Kind::Covering).strength(3));
    let verified = |request| Runner::new().verify(&covering, &request).unwrap().verified;
    assert!(verified(Request::new()) && !verified(Request::new().kind(locarray::Kind::Locating)));
}

#[test]
fn indistinguishable_faults_are_reported_together() {
    let lab = Lab::checkout();
    let diagnosis =
        lab.locate(&TestResults::new().failed(lab.failing(&faults(&[&[("payment", "invoice")]]))));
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
    let lab = Lab::new(Request::new().levels("3^6"), |request| request.separation(4));
    let two = faults(&[&[("F1", "0"), ("F2", "1")], &[("F5", "2"), ("F6", "0")]]);
    let diagnosis = lab.locate(&TestResults::new().failed(lab.failing(&two)));
    assert!(
        diagnosis.verdict == Conclusion::Unexplained && causes(&diagnosis, false) == two,
        "{diagnosis:?}"
    );
    assert!(names(&diagnosis, &two) && diagnosis.explanations[0].mismatches.is_empty());
    assert!(
        diagnosis.explanations[1].faults.len() == 1
            && !diagnosis.explanations[1].mismatches.is_empty()
    );

    let all = lab.locate(&TestResults::new().failed(lab.tests.iter().map(|(id, _)| id)));
    assert!(
        all.verdict == Conclusion::Unexplained
            && all.summary.starts_with("Every test failed")
            && !all.explanations.is_empty()
    );
    let none = lab.locate(&TestResults::new().failed([""; 0]));
    assert!(
        none.verdict == Conclusion::NoFailures
            && none.explanations.is_empty()
            && none.summary == "No test failed."
    );
    let flaky = lab.locate(&TestResults::new().failed(["t005"]));
    assert_eq!(
        (flaky.verdict, &flaky.explanations[0].mismatches[0][..]),
        (Conclusion::Unexplained, "t005")
    );
    for (id, test) in &lab.tests[..8] {
        let lone = lab.locate(&TestResults::new().failed([id]));
        assert_eq!(settings(&lone.next_tests[0].values), *test);
    }
    let blind = lab.locate(&TestResults::new().unknown(1..=4));
    assert!(blind.summary.contains("a fault could hide"), "{}", blind.summary);
    assert!(none.finished && !all.finished && blind.finished == blind.next_tests.is_empty());
}

#[test]
fn failures_within_the_tolerance_are_never_called_none() {
    let lab = Lab::new(Request::new().levels("3^4"), |request| request.strength(4));
    let wide = faults(&[&[("F1", "0"), ("F2", "1"), ("F4", "2")]]);
    let diagnosis = lab.locate(&TestResults::new().failed(lab.failing(&wide)));
    assert!(
        diagnosis.tolerance.wrong_outcomes >= 3 && diagnosis.verdict == Conclusion::Unexplained
    );
    assert!(
        diagnosis.explanations[0].faults.is_empty() && names(&diagnosis, &wide),
        "{diagnosis:?}"
    );
}
