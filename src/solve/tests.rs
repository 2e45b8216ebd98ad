//! Seeded property tests of the rule readers and the solver against brute force.

use super::oracle::Oracle;
use super::{Census, count_tests};
use crate::control::Control;
use crate::model::{FactorId, Random, Rows, Setting, Shape, Spec};
use crate::testing::naive;
use crate::testing::rules::{Case, Syntax};

/// Draws the level counts of a small model. Some factors have one level, and some have more levels
/// than the solver excludes pair by pair.
fn random_level_counts(random: &mut Random) -> Vec<usize> {
    let small_factor_count = 1 + random.below(4);
    let mut counts: Vec<usize> = (0..small_factor_count).map(|_| 1 + random.below(4)).collect();
    counts.push([2, 3, 14][random.below(3)]);
    random.shuffle(&mut counts);
    counts
}

fn random_interaction(shape: &Shape, most_factors: usize, random: &mut Random) -> Vec<Setting> {
    let draws = 1 + random.below(most_factors);
    let mut factors: Vec<FactorId> = (0..draws).map(|_| random.factor(shape)).collect();
    factors.sort_unstable();
    factors.dedup();
    factors.into_iter().map(|factor| shape.setting(factor, random.level(shape, factor))).collect()
}

/// Keeps the interactions that contain none of the others, and sorts them as the census does.
fn minimal_among(interactions: &[Vec<Setting>]) -> Vec<Vec<Setting>> {
    let contains_another = |whole: &Vec<Setting>| {
        interactions
            .iter()
            .any(|part| part != whole && part.iter().all(|setting| whole.contains(setting)))
    };
    let mut minimal = interactions.to_vec();
    minimal.retain(|interaction| !contains_another(interaction));
    minimal.sort_by_key(|interaction| (interaction.len(), interaction.clone()));
    minimal
}

#[test]
fn rules_allow_the_tests_that_they_say() {
    let mut random = Random::new(1);
    for _ in 0..400 {
        let level_counts = random_level_counts(&mut random);
        let (request, model, tests) = Case::satisfiable(&level_counts, &mut random);
        let every_test = naive::every_test(model.shape());
        let allowed = every_test.iter().filter(|test| model.rules().broken_by(test).is_none());
        assert!(allowed.eq(tests.iter()), "{request:?}");
        assert_eq!(count_tests(&model), Some(tests.len() as u64), "{request:?}");
    }
}

#[test]
fn the_oracle_finds_a_test_just_when_there_is_one() {
    let mut random = Random::new(2);
    let control = Control::unobserved();
    let mut yes_count = 0;
    let mut no_count = 0;
    for _ in 0..200 {
        let level_counts = random_level_counts(&mut random);
        let (request, model, tests) = Case::satisfiable(&level_counts, &mut random);
        let shape = model.shape();
        let oracle = Oracle::new(&model, 3, &Rows::new(0), &control).unwrap();
        for _ in 0..40 {
            let covered = random_interaction(shape, 3, &mut random);
            let avoided: Vec<_> =
                (0..random.below(4)).map(|_| random_interaction(shape, 3, &mut random)).collect();
            let has_covered = naive::failed_rows(shape, &tests, &[&covered]);
            let has_avoided = naive::failed_rows(shape, &tests, &avoided);
            let exists = (0..tests.len()).any(|test| has_covered[test] && !has_avoided[test]);

            let demands = oracle.find_demands(shape, &covered, &avoided, &control).unwrap();
            assert_eq!(demands.is_some(), exists, "{covered:?} without {avoided:?} in {request:?}");
            if exists {
                yes_count += 1;
            } else {
                no_count += 1;
            }
        }
    }
    assert!(yes_count > 1_000 && no_count > 1_000);
}

#[test]
fn the_census_is_what_trying_every_test_gives() {
    let mut random = Random::new(3);
    let control = Control::unobserved();
    for _ in 0..200 {
        let level_counts = random_level_counts(&mut random);
        let (request, model, tests) = Case::satisfiable(&level_counts, &mut random);
        let shape = model.shape();
        let strength = 1 + random.below(shape.factor_count().min(3));

        let mut invalid = Vec::new();
        // This holds the factors of each valid interaction of full strength.
        let mut blocks: Vec<Vec<FactorId>> = Vec::new();
        for interaction in naive::interactions(shape, strength) {
            if !naive::failed_rows(shape, &tests, &[&interaction]).contains(&true) {
                invalid.push(interaction);
            } else if interaction.len() == strength {
                blocks.push(interaction.iter().map(|&setting| shape.factor_of(setting)).collect());
            }
        }
        let minimal = minimal_among(&invalid);
        blocks.sort();
        let largest_block = blocks.chunk_by(|left, right| left == right).map(<[_]>::len).max();

        let census = Census::new(&model, strength, &Rows::new(0), &control).unwrap();
        assert_eq!(census.impossible.iter().collect::<Vec<_>>(), minimal, "{request:?}");
        assert_eq!(census.impossible.len(), minimal.len());
        assert_eq!(census.valid(), blocks.len() as u64, "{request:?}");
        assert_eq!(Some(census.largest_block() as usize), largest_block);
        assert_eq!(Census::new(&model, strength, &tests, &control).unwrap(), census);
    }
}

#[test]
fn a_contradiction_names_rules_that_are_enough_and_all_needed() {
    const RULE_COUNT: usize = 12;
    let mut random = Random::new(4);
    let mut refused = 0;
    let mut refused_for_several_rules = 0;
    for _ in 0..400 {
        let level_counts = random_level_counts(&mut random);
        let case = Case::new(&level_counts, RULE_COUNT, Syntax::Pict, &mut random);
        let Err(error) = Spec::of_any_size(&case.request) else {
            assert!(case.tests_meeting(|_| true).len() > 0, "{:?}", case.request);
            continue;
        };
        let named: Vec<usize> = (0..RULE_COUNT)
            .filter(|rule| error.message.contains(&format!("constraint {} (", rule + 1)))
            .collect();
        assert_eq!(case.tests_meeting(|rule| named.contains(&rule)).len(), 0, "{error}");
        for &left_out in &named {
            let tests = case.tests_meeting(|rule| rule != left_out && named.contains(&rule));
            assert!(tests.len() > 0, "{error}");
        }
        refused += 1;
        if named.len() > 2 {
            refused_for_several_rules += 1;
        }
    }
    assert!((50..350).contains(&refused), "{refused}");
    assert!(refused_for_several_rules > 10, "{refused_for_several_rules}");
}
