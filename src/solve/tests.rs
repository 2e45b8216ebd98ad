//! Seeded property tests of the rule readers and the solver against brute force.

use super::oracle::Oracle;
use super::{Census, count_tests};
use crate::control::Control;
use crate::model::{FactorId, Random, Rows, Setting, Shape, Spec};
use crate::testing::naive;
use crate::testing::rules::Case;

/// Some have one level, and some more than the solver excludes pair by pair.
fn random_counts(random: &mut Random) -> Vec<usize> {
    let mut counts: Vec<usize> = (0..1 + random.below(4)).map(|_| 1 + random.below(4)).collect();
    counts.push([2, 3, 14][random.below(3)]);
    random.shuffle(&mut counts);
    counts
}

fn random_interaction(shape: &Shape, most: usize, random: &mut Random) -> Vec<Setting> {
    let mut factors: Vec<FactorId> =
        (0..=random.below(most)).map(|_| random.factor(shape)).collect();
    factors.sort_unstable();
    factors.dedup();
    factors.into_iter().map(|factor| shape.setting(factor, random.level(shape, factor))).collect()
}

#[test]
fn rules_allow_the_tests_that_they_say() {
    let mut random = Random::new(1);
    for _ in 0..400 {
        let (request, model, tests) = Case::satisfiable(&random_counts(&mut random), &mut random);
        let every_test = naive::every_test(model.shape());
        let allowed = every_test.iter().filter(|test| model.rules().broken_by(test).is_none());
        assert!(allowed.eq(tests.iter()), "{request:?}");
        assert_eq!(count_tests(&model), Some(tests.len() as u64), "{request:?}");
    }
}

#[test]
fn the_oracle_finds_a_test_just_when_there_is_one() {
    let (mut random, control, mut answers) = (Random::new(2), Control::unobserved(), [0, 0]);
    for _ in 0..200 {
        let (request, model, tests) = Case::satisfiable(&random_counts(&mut random), &mut random);
        let (shape, oracle) =
            (model.shape(), Oracle::new(&model, 3, &Rows::new(0), &control).unwrap());
        for _ in 0..40 {
            let covered = random_interaction(shape, 3, &mut random);
            let avoided: Vec<_> =
                (0..random.below(4)).map(|_| random_interaction(shape, 3, &mut random)).collect();
            let (wanted, unwanted) = (
                naive::failed_rows(shape, &tests, &[&covered]),
                naive::failed_rows(shape, &tests, &avoided),
            );
            let exists = wanted.iter().zip(unwanted).any(|(&wanted, unwanted)| wanted && !unwanted);
            let way = oracle.way(shape, &covered, &avoided, &control).unwrap();
            assert_eq!(way.is_some(), exists, "{covered:?} without {avoided:?} in {request:?}");
            answers[usize::from(exists)] += 1;
        }
    }
    assert!(answers.iter().all(|&count| count > 1_000));
}

#[test]
fn the_census_is_what_trying_every_test_gives() {
    let (mut random, control) = (Random::new(3), Control::unobserved());
    for _ in 0..200 {
        let (request, model, tests) = Case::satisfiable(&random_counts(&mut random), &mut random);
        let (shape, strength) =
            (model.shape(), 1 + random.below(model.shape().factor_count().min(3)));
        let all = naive::interactions(shape, strength);
        let (valid, invalid): (Vec<_>, Vec<_>) = all.iter().partition(|interaction| {
            naive::failed_rows(shape, &tests, &[interaction]).contains(&true)
        });
        let holds_another = |own: &Vec<Setting>| {
            invalid
                .iter()
                .any(|other| *other != own && other.iter().all(|setting| own.contains(setting)))
        };
        let mut minimal: Vec<Vec<Setting>> =
            invalid.iter().filter(|own| !holds_another(own)).map(|own| (*own).clone()).collect();
        minimal.sort_by_key(|interaction| (interaction.len(), interaction.clone()));
        let full = valid.iter().filter(|interaction| interaction.len() == strength);
        let mut blocks: Vec<Vec<FactorId>> =
            full.map(|own| own.iter().map(|&setting| shape.factor_of(setting)).collect()).collect();
        blocks.sort();

        let census = Census::new(&model, strength, &Rows::new(0), &control).unwrap();
        assert_eq!(Vec::from_iter(census.impossible.iter()), minimal, "{request:?}");
        assert_eq!(census.impossible.len(), minimal.len());
        assert_eq!(census.valid(), blocks.len() as u64, "{request:?}");
        assert_eq!(
            Some(census.largest_block() as usize),
            blocks.chunk_by(|a, b| a == b).map(<[_]>::len).max()
        );
        assert_eq!(Census::new(&model, strength, &tests, &control).unwrap(), census);
    }
}

#[test]
fn a_contradiction_names_rules_that_are_enough_and_all_needed() {
    let (mut random, mut refused, mut several) = (Random::new(4), 0, 0);
    for _ in 0..400 {
        let case = Case::new(&random_counts(&mut random), 12, false, &mut random);
        let Err(error) = Spec::of_any_size(&case.request) else {
            assert!(case.tests_meeting(|_| true).len() > 0, "{:?}", case.request);
            continue;
        };
        let named: Vec<usize> = (0..12)
            .filter(|rule| error.message.contains(&format!("constraint {} (", rule + 1)))
            .collect();
        assert_eq!(case.tests_meeting(|rule| named.contains(&rule)).len(), 0, "{error}");
        for &spared in &named {
            assert!(
                case.tests_meeting(|rule| rule != spared && named.contains(&rule)).len() > 0,
                "{error}"
            );
        }
        refused += 1;
        several += usize::from(named.len() > 2);
    }
    assert!((50..350).contains(&refused) && several > 10, "{refused} {several}");
}
