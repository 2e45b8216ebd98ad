//! Seeded property tests of the final check against the definition.

use super::{naive, verify};
use crate::construct::Random;
use crate::control::Control;
use crate::model::{Guarantee, Kind, LevelId, Model, Rows, Shape, Suite};

/// Around one word, two words and one AVX-512 vector, and some too few to locate anything.
pub(super) const ROW_COUNTS: [usize; 14] =
    [0, 1, 7, 20, 40, 63, 64, 65, 127, 128, 129, 511, 512, 513];

fn suite(level_counts: &[u64], rows: impl FnOnce(&Shape) -> Rows) -> Suite {
    let model = Model::unnamed("levels", level_counts).unwrap();
    Suite::new(model.clone(), model.widen(&rows(model.shape())))
}

/// Random rows in which the last column often copies the first, but for a few cells. That leaves
/// close pairs however many rows there are, and the rows that part them fall in any word.
pub(super) fn rows_with_a_near_copy(shape: &Shape, count: usize, random: &mut Random) -> Rows {
    let mut rows = random.rows(shape, count);
    let last = shape.factors().last().unwrap();
    if count > 0 && random.percent(60) {
        for row in 0..count {
            let level = rows.row(row)[0];
            rows.set(row, last, LevelId(level.0 % shape.level_count(last) as u16));
        }
        for _ in 0..random.below(24) {
            let row = if random.percent(20) { count - 1 } else { random.below(count) };
            rows.set(row, last, random.level(shape, last));
        }
    }
    rows
}

/// Returns whether the suite is locating.
fn agrees_with_the_definition(suite: &Suite, guarantee: Guarantee) -> bool {
    let (shape, rows) = (suite.model.shape(), suite.model.narrow(&suite.rows));
    let judgement = naive::judge(shape, &rows, guarantee);
    let uncovered = naive::uncovered(shape, &rows, guarantee);
    let case = format!("{guarantee:?} on {} rows of {shape:?}", rows.len());

    let verdict = verify(suite, guarantee, &mut None, &Control::unwatched()).unwrap();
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
        assert_eq!(verify(suite, guarantee, &mut None, control).unwrap(), verdict, "{case}");
        assert_eq!(
            verify(suite, covering, &mut None, control).unwrap().violations,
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
        verify(&suite, Guarantee::locating(2, 1, 1), &mut None, &Control::unwatched()).unwrap();
    assert_eq!(
        (verdict.verified, verdict.violations, verdict.violations_truncated),
        (false, 10_000_000, true)
    );
}
