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

const MODELS: [(&[usize], usize, usize); 6] = [
    (&[3, 2, 4, 3], 2, 1),
    (&[2, 2, 3, 2], 3, 1),
    (&[3, 2, 3], 2, 2),
    (&[2, 2, 2], 2, 2),
    (&[3, 2, 3], 1, 3),
    (&[2, 2, 2], 2, 3),
];

/// A model, its valid tests, and some random ones of them. One model in three has no constraints.
fn sample(counts: &[usize], rows: usize, random: &mut Random) -> (Model, Rows, Rows) {
    let (_, mut model, mut tests) = Case::satisfiable(counts, random);
    if random.below(3) == 0 {
        model = Model::trusted(model.factors().to_vec());
        tests = naive::every_test(model.shape());
    }
    let mut chosen = Rows::new(tests.width());
    (0..rows).for_each(|_| chosen.push(tests.row(random.below(tests.len())).iter().copied()));
    (model, tests, chosen)
}

#[test]
fn every_fault_set_that_fits_is_found_once_and_in_its_class() {
    let (mut random, control, mut several) = (Random::new(1), Control::unobserved(), 0);
    for (counts, strength, faults) in MODELS.into_iter().cycle().take(300) {
        let (model, tests, rows) = sample(counts, [6, 20, 70][random.below(3)], &mut random);
        let (shape, guarantee, wrong) =
            (model.shape(), Guarantee::locating(strength, faults, 1), random.below(3));
        let all = naive::fault_sets(shape, &tests, guarantee);
        let planted = naive::failed_rows(shape, &rows, &all[random.below(all.len())]);
        let mark = |failed: &bool| match random.below(30) {
            0..3 => TestOutcome::Unknown,
            noise if *failed == (noise > 3) => TestOutcome::Fail,
            _ => TestOutcome::Pass,
        };
        let marks: Vec<TestOutcome> = planted.iter().map(mark).collect();
        let fitting = all.iter().filter(|set| {
            let predicted = naive::failed_rows(shape, &rows, set).into_iter().zip(&marks);
            predicted
                .filter(|&(fails, &mark)| {
                    mark == if fails { TestOutcome::Pass } else { TestOutcome::Fail }
                })
                .count()
                <= wrong
        });
        let expected: Vec<Vec<bool>> =
            fitting.map(|set| naive::failed_rows(shape, &tests, set)).collect();

        let oracle = Arc::new(Oracle::new(&model, strength, &rows, &control).unwrap());
        let found =
            fits(&Evidence::new(shape, &rows, &marks), &oracle, guarantee, wrong, None, &control)
                .unwrap();
        assert!(!found.cut_short);
        assert_eq!(
            found.classes.len(),
            expected.iter().collect::<BTreeSet<_>>().len(),
            "{:?}",
            model.origin
        );
        for class in &found.classes {
            let own = naive::failed_rows(shape, &tests, &class.sets[0]);
            assert_eq!(class.size, expected.iter().filter(|&other| *other == own).count());
            assert!(class.sets.iter().all(|set| naive::failed_rows(shape, &tests, set) == own));
        }
        several += usize::from(found.classes.len() > 1);
    }
    assert!((50..250).contains(&several), "{several}");
}

#[test]
fn the_measured_separation_is_the_largest_that_the_definition_passes() {
    let (mut random, control, mut seen) = (Random::new(2), Control::unobserved(), BTreeSet::new());
    for (counts, strength, faults) in MODELS.into_iter().cycle().take(90) {
        let (model, tests, rows) = sample(counts, [20, 70, 150][random.below(3)], &mut random);
        let (shape, at) =
            (model.shape(), |separation| Guarantee::locating(strength, faults, separation));
        let oracle = Arc::new(Oracle::new(&model, strength, &rows, &control).unwrap());
        let measured = separation(shape, &oracle, &rows, at(8), &control).unwrap().unwrap();
        let passes =
            |separation| naive::judge_among(shape, &tests, &rows, at(separation)).violations == 0;
        assert!(
            (measured == 0 || passes(measured)) && (measured == 8 || !passes(measured + 1)),
            "{:?}",
            model.origin
        );
        seen.insert(measured);
    }
    assert!(seen.len() > 6 && seen.contains(&0));
}
