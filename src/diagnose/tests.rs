//! Seeded property tests of locating against the definition, on suites of any quality.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::fits::fits;
use crate::control::Control;
use crate::hunt::{Evidence, TestOutcome};
use crate::model::{Guarantee, Model, Random, Rows};
use crate::near::separation;
use crate::solve::Oracle;
use crate::testing::naive;
use crate::testing::rules::Case;

struct Problem {
    level_counts: &'static [usize],
    strength: usize,
    faults: usize,
}

const PROBLEMS: [Problem; 6] = [
    Problem { level_counts: &[3, 2, 4, 3], strength: 2, faults: 1 },
    Problem { level_counts: &[2, 2, 3, 2], strength: 3, faults: 1 },
    Problem { level_counts: &[3, 2, 3], strength: 2, faults: 2 },
    Problem { level_counts: &[2, 2, 2], strength: 2, faults: 2 },
    Problem { level_counts: &[3, 2, 3], strength: 1, faults: 3 },
    Problem { level_counts: &[2, 2, 2], strength: 2, faults: 3 },
];

struct RandomSuite {
    model: Model,
    valid_tests: Rows,
    /// Drawn from the valid tests, with repeats.
    rows: Rows,
}

/// One model in three has no constraints.
fn random_suite(level_counts: &[usize], row_count: usize, random: &mut Random) -> RandomSuite {
    let (_, mut model, mut valid_tests) = Case::satisfiable(level_counts, random);
    if random.below(3) == 0 {
        model = Model::trusted(model.factors().to_vec());
        valid_tests = naive::every_test(model.shape());
    }
    let mut rows = Rows::new(valid_tests.width());
    for _ in 0..row_count {
        rows.push(valid_tests.row(random.below(valid_tests.len())).iter().copied());
    }
    RandomSuite { model, valid_tests, rows }
}

/// The outcome that is reported for a row. One in 10 is missing, and one in 30 is wrong.
fn noisy_outcome(fails: bool, random: &mut Random) -> TestOutcome {
    let is_reported_failed = match random.below(30) {
        0..3 => return TestOutcome::Unknown,
        3 => !fails,
        _ => fails,
    };
    if is_reported_failed { TestOutcome::Fail } else { TestOutcome::Pass }
}

fn mismatch_count(predicted_failures: &[bool], outcomes: &[TestOutcome]) -> usize {
    let rows = predicted_failures.iter().zip(outcomes);
    rows.filter(|row| matches!(row, (true, TestOutcome::Pass) | (false, TestOutcome::Fail))).count()
}

#[test]
fn every_fault_set_that_fits_is_found_once_and_in_its_class() {
    let mut random = Random::new(1);
    let control = Control::unobserved();
    let mut ambiguous_count = 0;
    for &Problem { level_counts, strength, faults } in PROBLEMS.iter().cycle().take(300) {
        let row_count = [6, 20, 70][random.below(3)];
        let RandomSuite { model, valid_tests, rows } =
            random_suite(level_counts, row_count, &mut random);
        let shape = model.shape();
        let guarantee = Guarantee::locating(strength, faults, 1);
        let wrong = random.below(3);
        let fault_sets = naive::fault_sets(shape, &valid_tests, guarantee);
        let planted = &fault_sets[random.below(fault_sets.len())];
        let outcomes: Vec<TestOutcome> = naive::failed_rows(shape, &rows, planted)
            .into_iter()
            .map(|fails| noisy_outcome(fails, &mut random))
            .collect();

        // A class is known by the valid tests that its fault sets fail.
        let expected: Vec<Vec<bool>> = fault_sets
            .iter()
            .filter(|set| {
                mismatch_count(&naive::failed_rows(shape, &rows, set), &outcomes) <= wrong
            })
            .map(|set| naive::failed_rows(shape, &valid_tests, set))
            .collect();
        let expected_class_count = expected.iter().collect::<BTreeSet<_>>().len();

        let oracle = Arc::new(Oracle::new(&model, strength, &rows, &control).unwrap());
        let evidence = Evidence::new(shape, &rows, &outcomes);
        let found = fits(&evidence, &oracle, guarantee, wrong, None, &control).unwrap();
        assert!(!found.cut_short);
        assert_eq!(found.classes.len(), expected_class_count, "{:?}", model.origin);
        for class in &found.classes {
            let failed_tests = naive::failed_rows(shape, &valid_tests, &class.sets[0]);
            assert_eq!(class.size, expected.iter().filter(|&other| *other == failed_tests).count());
            for set in &class.sets {
                assert_eq!(naive::failed_rows(shape, &valid_tests, set), failed_tests);
            }
        }
        if found.classes.len() > 1 {
            ambiguous_count += 1;
        }
    }
    assert!((50..250).contains(&ambiguous_count), "{ambiguous_count}");
}

#[test]
fn the_measured_separation_is_the_largest_that_the_definition_passes() {
    const MOST_SEPARATION: usize = 8;
    let mut random = Random::new(2);
    let control = Control::unobserved();
    let mut seen = BTreeSet::new();
    for &Problem { level_counts, strength, faults } in PROBLEMS.iter().cycle().take(90) {
        let row_count = [20, 70, 150][random.below(3)];
        let RandomSuite { model, valid_tests, rows } =
            random_suite(level_counts, row_count, &mut random);
        let shape = model.shape();
        let guarantee = |separation| Guarantee::locating(strength, faults, separation);
        let oracle = Arc::new(Oracle::new(&model, strength, &rows, &control).unwrap());
        let measured = separation(shape, &oracle, &rows, guarantee(MOST_SEPARATION), &control)
            .unwrap()
            .unwrap();
        let passes = |separation| {
            naive::judge_among(shape, &valid_tests, &rows, guarantee(separation)).violations == 0
        };
        assert!(measured == 0 || passes(measured), "{:?}", model.origin);
        assert!(measured == MOST_SEPARATION || !passes(measured + 1), "{:?}", model.origin);
        seen.insert(measured);
    }
    assert!(seen.len() > 6 && seen.contains(&0));
}
