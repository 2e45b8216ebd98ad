//! Seeded property tests of the final check against the definition.

use super::covers;
use super::one_fault;
use super::several_faults::{self, Finding};
use super::symmetry;
use super::verdict::Indistinguishable;
use super::verify::verify;
use crate::control::Control;
use crate::model::{FactorId, Guarantee, Kind, LevelId, Model, Random, Rows, Shape, Suite, size};
use crate::rows::NearPair;
use crate::testing::naive;
use crate::testing::samples::{ROW_COUNTS, first_rows, rows_with_a_near_copy};

fn suite(level_counts: &[u64], rows: impl FnOnce(&Shape) -> Rows) -> Suite {
    let model = Model::unnamed("levels", level_counts).unwrap();
    Suite::new(model.clone(), model.widen(&rows(model.shape())))
}

/// Returns whether the suite is locating.
fn agrees_with_the_definition(suite: &Suite, guarantee: Guarantee) -> bool {
    let (shape, rows) = (suite.model.shape(), suite.model.narrow(&suite.rows));
    let judgement = naive::judge(shape, &rows, guarantee);
    let uncovered = naive::uncovered(shape, &rows, guarantee);
    let case = format!("{guarantee:?} on {} rows of {shape:?}", rows.len());

    let verdict = verify(suite, guarantee, &mut [None, None], &Control::unobserved()).unwrap();
    assert_eq!(verdict.violations, judgement.violations, "{case}");
    assert_eq!(verdict.verified, judgement.violations == 0, "{case}");
    assert_eq!(verdict.uncovered, uncovered, "{case}");
    assert_eq!(verdict.indistinguishable.pair_count, judgement.indistinguishable_pairs, "{case}");
    assert_eq!(verdict.witnesses.is_empty(), verdict.verified, "{case}");
    for witness in &verdict.witnesses {
        let names: Vec<&str> = suite.factor_names().collect();
        let fails = |row: &[&str], set: &[crate::Interaction]| {
            let has = |setting| {
                names.iter().copied().zip(row.iter().copied()).any(|cell| cell == setting)
            };
            set.iter().any(|member| member.settings().all(has))
        };
        let differing =
            suite.rows().filter(|row| fails(row, &witness.first) != fails(row, &witness.second));
        assert_eq!(differing.count(), witness.distance as usize, "{case}");
    }

    let covering = Guarantee { kind: Kind::Covering, faults: 1, ..guarantee };
    naive::on_every_path(|control| {
        assert_eq!(
            verify(suite, guarantee, &mut [None, None], control).unwrap(),
            verdict,
            "{case}"
        );
        assert_eq!(
            verify(suite, covering, &mut [None, None], control).unwrap().violations,
            uncovered,
            "{case}"
        );
    });
    verdict.verified
}

fn check_random_suites(seed: u64, faults: usize, models: &[(&[u64], usize)]) {
    let mut random = Random::new(seed);
    let (mut locating, mut not_locating_though_long) = (0, 0);
    for count in ROW_COUNTS {
        for &(level_counts, strength) in models {
            let suite =
                suite(level_counts, |shape| rows_with_a_near_copy(shape, count, &mut random));
            let separation = [1, 1, 2, 3, 4, 12, 13, 32][random.below(8)];
            if agrees_with_the_definition(&suite, Guarantee::locating(strength, faults, separation))
            {
                locating += 1;
            } else if count > 500 {
                not_locating_though_long += 1;
            }
        }
    }
    assert!(locating >= 3 && not_locating_though_long >= 3, "the sample must hold both kinds");
}

#[test]
fn one_fault_agrees_with_the_definition() {
    let models: [(&[u64], usize); 7] = [
        (&[5, 3, 1, 5], 1),
        (&[3, 3, 3, 3, 3, 3], 2),
        (&[2, 4, 1, 3, 5, 2], 2),
        (&[2, 3, 2, 3, 2], 3),
        (&[2, 2, 3, 2, 2], 4),
        (&[2, 2, 2, 2, 2], 5),
        (&[2, 2, 2, 2, 2, 2], 6),
    ];
    check_random_suites(1, 1, &models);
}

#[test]
fn two_faults_agree_with_the_definition() {
    let models: [(&[u64], usize); 5] = [
        (&[4, 2, 3, 4], 1),
        (&[3, 3, 3], 2),
        (&[2, 2, 2, 2], 2),
        (&[2, 1, 3, 4], 2),
        (&[2, 3, 2], 3),
    ];
    check_random_suites(2, 2, &models);
}

#[test]
fn three_faults_agree_with_the_definition() {
    let models: [(&[u64], usize); 5] =
        [(&[4, 3, 2, 4], 1), (&[3, 3], 2), (&[2, 2, 2], 2), (&[2, 4], 2), (&[2, 2, 2], 3)];
    check_random_suites(3, 3, &models);
}

#[test]
fn twins_agree_with_the_definition_when_consensus_takes_several_steps() {
    let mut random = Random::new(4);
    let models: [(&[u64], usize, usize); 4] =
        [(&[2, 2, 2, 2], 2, 3), (&[3, 2, 3], 2, 3), (&[2, 3, 2], 3, 3), (&[2, 2, 2, 2], 4, 2)];
    for (level_counts, strength, faults) in models {
        let suite = suite(level_counts, |shape| random.rows(shape, 200));
        assert!(agrees_with_the_definition(&suite, Guarantee::locating(strength, faults, 1)));
    }
}

#[test]
fn a_count_that_is_cut_short_says_so() {
    let suite = suite(&[3; 60], |shape| Random::new(5).rows(shape, 2));
    let verdict =
        verify(&suite, Guarantee::locating(2, 1, 1), &mut [None, None], &Control::unobserved())
            .unwrap();
    assert_eq!(
        (verdict.verified, verdict.violations, verdict.violations_truncated),
        (false, 10_000_000, true)
    );
}

/// Drops rows until the table finds a violation. Then there are only a few, and a blind spot would
/// show. The prefixes have fewer rows than a sketch, and more; one model has over 64 settings.
#[test]
fn the_check_without_a_table_notices_the_first_violation() {
    let (mut random, control, mut kinds) = (Random::new(6), Control::unobserved(), [0, 0]);
    let models: [(&[u64], usize); 7] = [
        (&[5, 3, 9, 2], 1),
        (&[2; 40], 2),
        (&[3; 12], 2),
        (&[2, 9, 3, 7, 2], 2),
        (&[3, 2, 2, 3, 2, 2, 2], 3),
        (&[2; 9], 4),
        (&[2; 7], 6),
    ];
    for (level_counts, strength) in models {
        for separation in [1, 1, 1, 2, 3, 4, 7] {
            let (model, guarantee) = (
                Model::unnamed("levels", level_counts).unwrap(),
                Guarantee::locating(strength, 1, separation),
            );
            let (shape, all) = (model.shape(), random.rows(model.shape(), 2_500));
            let first = |count: usize| first_rows(&all, count);
            let passes = |count| {
                verify(
                    &Suite::new(model.clone(), first(count)),
                    guarantee,
                    &mut [None, None],
                    &control,
                )
                .unwrap()
                .verified
            };
            let enough =
                (0..=all.len()).collect::<Vec<_>>().partition_point(|&count| !passes(count));
            for count in [0, enough / 2, enough - 1, enough] {
                let (rows, case) =
                    (first(count), format!("{guarantee:?} on {count} rows of {level_counts:?}"));
                let found = one_fault::violations(shape, &rows, guarantee, &control).unwrap();
                assert_eq!(found.is_empty(), count == enough, "{case}");
                for NearPair { sides, distance, .. } in &found {
                    let [a, b] =
                        sides.each_ref().map(|side| naive::failed_rows(shape, &rows, side));
                    assert!(
                        sides[0] != sides[1]
                            && naive::distance(&a, &b) == *distance
                            && *distance < separation,
                        "{case}"
                    );
                    kinds[sides[0].len()] += usize::from(count + 1 == enough);
                }
                naive::on_every_path(|control| {
                    assert_eq!(
                        one_fault::violations(shape, &rows, guarantee, control).unwrap(),
                        found
                    )
                });
            }
        }
    }
    assert!(
        kinds.iter().all(|&count| count > 10),
        "both uncovered and confusable ones must be met: {kinds:?}"
    );
}

/// One factor copies another, but for one cell.
#[test]
fn damage_is_found_in_suites_that_are_too_large_for_a_table() {
    let mut random = Random::new(7);
    for (level_counts, faults, rows) in [(vec![2; 7_300], 1, 400), (vec![3; 54], 2, 900)] {
        let guarantee = Guarantee::locating(2, faults, 2);
        let damaged = suite(&level_counts, |shape| {
            let (mut rows, copy) =
                (random.rows(shape, rows), FactorId(1 + random.below(50) as u16));
            (1..rows.len()).for_each(|row| rows.set(row, copy, rows.row(row)[0]));
            rows
        });
        assert!(!size::table_fits(damaged.model.shape(), guarantee, rows as u64));
        let verdict =
            verify(&damaged, guarantee, &mut [None, None], &Control::unobserved()).unwrap();
        assert!(
            !verdict.verified && verdict.violations_truncated && verdict.witnesses[0].distance < 2
        );
    }
}

/// Every pair of single faults is apart, so only the scan for two can find it.
#[test]
fn a_large_suite_for_one_fault_is_not_passed_for_two() {
    let suite = suite(&[3; 64], |shape| Random::new(8).rows(shape, 110));
    let verdict = |faults| {
        verify(&suite, Guarantee::locating(2, faults, 1), &mut [None, None], &Control::unobserved())
            .unwrap()
    };
    let two = verdict(2);
    assert!(verdict(1).verified && !two.verified && two.violations_truncated);
    assert!(
        two.witnesses
            .iter()
            .all(|witness| witness.distance == 0 && witness.first.len() + witness.second.len() > 2)
    );
}

/// The same for several faults. The last model has more sets than one hash table takes.
#[test]
fn the_check_of_unions_notices_the_first_violation() {
    let (mut random, control) = (Random::new(9), Control::unobserved());
    let models: [(&[u64], usize, usize); 5] = [
        (&[5, 3, 9, 4], 1, 2),
        (&[3, 4, 3, 3, 5], 2, 2),
        (&[3; 4], 3, 2),
        (&[4, 4, 5], 2, 3),
        (&[3; 13], 2, 2),
    ];
    for (level_counts, strength, faults) in models {
        for separation in [1, 1, 2, 3, 4] {
            let model = Model::unnamed("levels", level_counts).unwrap();
            let guarantee = Guarantee::locating(strength, faults, separation);
            let (shape, all) = (model.shape(), random.rows(model.shape(), 1_000));
            let check = |count: usize, control: &Control| match several_faults::check(
                shape,
                &first_rows(&all, count),
                guarantee,
                control,
            )
            .unwrap()
            {
                Some(Finding::Violations(pairs)) => pairs,
                Some(Finding::Crowded) => panic!("{guarantee:?} is crowded on {count} rows"),
                None => Vec::new(),
            };
            let counts: Vec<usize> = (40..=all.len()).collect();
            let enough =
                counts[counts.partition_point(|&count| !check(count, &control).is_empty())];
            let by_table = |count| {
                let suite = Suite::new(model.clone(), first_rows(&all, count));
                verify(&suite, guarantee, &mut [None, None], &control).unwrap()
            };
            let case = format!("{guarantee:?} on {enough} rows of {level_counts:?}");
            assert!(!size::needs_no_table(&model, guarantee, enough as u64));
            // An uncovered interaction is as close to no fault, which is for the check of one fault to see.
            assert!(by_table(enough).verified || by_table(enough).uncovered > 0, "{case}");
            let (found, rows) = (check(enough - 1, &control), first_rows(&all, enough - 1));
            assert!(!found.is_empty() && !by_table(enough - 1).verified, "{case}");
            for NearPair { sides, distance, .. } in &found {
                let [a, b] = sides.each_ref().map(|side| naive::failed_rows(shape, &rows, side));
                assert!(
                    sides[0] != sides[1]
                        && naive::distance(&a, &b) == *distance
                        && *distance < separation,
                    "{case}"
                );
            }
            if separation == 2 {
                naive::on_every_path(|control| assert_eq!(check(enough - 1, control), found));
            }
        }
    }
}

/// Every other row is the same, so that one pass has nothing to tell most sets apart by.
#[test]
fn rows_too_alike_for_the_check_of_unions_are_still_judged() {
    let (guarantee, control) = (Guarantee::locating(2, 2, 2), Control::unobserved());
    let suite = suite(&[3; 26], |shape| {
        let mut rows = Random::new(10).rows(shape, 600);
        for row in (0..600).step_by(2) {
            shape.factors().for_each(|factor| rows.set(row, factor, LevelId(0)));
        }
        rows
    });
    let (shape, rows) = (suite.model.shape(), suite.model.narrow(&suite.rows));
    assert!(size::needs_no_table(&suite.model, guarantee, 600));
    assert!(matches!(
        several_faults::check(shape, &rows, guarantee, &control),
        Ok(Some(Finding::Crowded))
    ));
    assert!(verify(&suite, guarantee, &mut [None, None], &control).unwrap().verified);
}

/// The same for the check that grows pairs, at the separations and level counts that hashing leaves to it.
#[test]
fn the_check_by_covers_notices_the_first_violation() {
    let (mut random, control, mut shapes) = (Random::new(11), Control::unobserved(), [0; 3]);
    let models: [(&[u64], usize, usize); 5] = [
        (&[5, 3, 9, 4], 1, 2),
        (&[3, 4, 3, 3, 5], 2, 2),
        (&[7, 6, 3], 2, 2),
        (&[3; 4], 3, 2),
        (&[4, 4, 5], 2, 3),
    ];
    for (level_counts, strength, faults) in models {
        for separation in [1, 1, 1, 2, 2, 3, 5, 8] {
            let model = Model::unnamed("levels", level_counts).unwrap();
            let guarantee = Guarantee::locating(strength, faults, separation);
            let shape = model.shape();
            let all = rows_with_a_near_copy(shape, 2_000, &mut random);
            let check =
                |count| covers::violations(shape, &first_rows(&all, count), guarantee, &control);
            let counts: Vec<usize> = (0..=all.len()).collect();
            let enough = counts.partition_point(|&count| !check(count).unwrap().is_empty());
            let case = format!("{guarantee:?} on {enough} rows of {level_counts:?}");
            if enough <= all.len() {
                let suite = Suite::new(model.clone(), first_rows(&all, enough));
                assert!(!size::needs_no_table(&model, guarantee, enough as u64));
                assert!(
                    verify(&suite, guarantee, &mut [None, None], &control).unwrap().verified,
                    "{case}"
                );
            }
            let (found, rows) = (check(enough - 1).unwrap(), first_rows(&all, enough - 1));
            let NearPair { sides, distance, .. } = &found[0];
            let [a, b] = sides.each_ref().map(|side| naive::failed_rows(shape, &rows, side));
            assert!(naive::distance(&a, &b) == *distance && *distance < separation, "{case}");
            assert!(
                sides[1].iter().any(|member| !sides[0].contains(member))
                    || sides[0].len() > sides[1].len(),
                "{case}"
            );
            shapes[sides[0].len().min(2)] += 1;
        }
    }
    assert!(shapes[1] > 2 && shapes[2] > 2, "sets of both sizes must be met: {shapes:?}");
}

/// Starter rows with their images, as factors and the lowest levels turn in cycles.
fn developed(shape: &Shape, starters: &Rows, [factor_cycle, level_cycle]: [usize; 2]) -> Rows {
    let mut rows = Rows::new(shape.factor_count());
    for (row, step) in
        starters.iter().flat_map(|row| (0..factor_cycle * level_cycle).map(move |own| (row, own)))
    {
        rows.push((0..row.len()).map(|own| {
            let level =
                row[own - own % factor_cycle + (own + step / level_cycle) % factor_cycle].index();
            LevelId(if level < level_cycle { (level + step) % level_cycle } else { level } as u16)
        }));
    }
    rows
}

#[test]
fn a_symmetry_spares_settings_and_hides_no_violation() {
    let (mut random, mut seen) = (Random::new(9), [0; 2]);
    for (counts, strength, cycles, leading) in [
        (vec![3; 6], 2, [6, 3], 1),
        (vec![3; 6], 2, [3, 2], 4),
        (vec![2; 8], 3, [4, 2], 2),
        (vec![2, 2, 3, 3], 2, [2, 2], 3),
        (vec![2; 6], 4, [3, 1], 4),
    ] {
        let shape = Shape::new(counts);
        for round in 0..24 {
            let mut rows = developed(&shape, &random.rows(&shape, 3 + round), cycles);
            let guarantee = Guarantee::locating(strength, 1, 1 + round % 4);
            let leaders =
                |rows: &Rows| symmetry::leaders(&shape, rows).iter().filter(|&&own| own).count();
            assert!(leaders(&rows) <= leading);
            for is_damaged in [false, true] {
                if is_damaged {
                    let factor = random.factor(&shape);
                    let other =
                        (rows.row(0)[factor.index()].index() + 1) % shape.level_count(factor);
                    rows.set(0, factor, LevelId(other as u16));
                    assert!(leaders(&rows) > leading);
                }
                let found = one_fault::violations(&shape, &rows, guarantee, &Control::unobserved())
                    .unwrap();
                assert_eq!(
                    found.is_empty(),
                    naive::judge(&shape, &rows, guarantee).violations == 0
                );
                seen[usize::from(found.is_empty())] += 1;
            }
        }
    }
    assert!(seen.iter().all(|&count| count > 30), "{seen:?}");
}

#[test]
fn covering_a_setting_more_for_each_fault_locates_them_all() {
    let mut random = Random::new(10);
    for (counts, strength, faults, separation) in [
        (vec![2; 6], 2, 2, 1),
        (vec![2, 3, 2, 2, 2], 2, 2, 2),
        (vec![2; 6], 1, 3, 1),
        (vec![3, 2, 2, 3], 1, 2, 3),
    ] {
        let (shape, guarantee) =
            (Shape::new(counts), Guarantee::locating(strength, faults, separation));
        let mut rows = Rows::new(shape.factor_count());
        while naive::uncovered(&shape, &rows, size::stronger(guarantee)) > 0 {
            rows.append(&random.rows(&shape, 4));
        }
        assert_eq!(naive::judge(&shape, &rows, guarantee).violations, 0);
    }
}

#[test]
fn the_simplest_groups_are_parts_of_those_that_the_table_finds() {
    for (counts, strength, faults) in [(&[2, 3, 2][..], 2, 2), (&[2, 2, 4], 1, 2), (&[3, 2], 2, 3)]
    {
        let (suite, guarantee) =
            (suite(counts, naive::every_test), Guarantee::locating(strength, faults, 1));
        let all = verify(&suite, guarantee, &mut [None, None], &Control::unobserved())
            .unwrap()
            .indistinguishable;
        let simplest = Indistinguishable::simplest(&suite.model, guarantee);
        assert!(
            (1..=all.group_count).contains(&simplest.group_count)
                && simplest.pair_count <= all.pair_count
        );
        for group in &simplest.groups {
            assert!(
                all.groups.iter().any(|own| group.iter().all(|set| own.contains(set))),
                "{group:?}"
            );
        }
    }
}
