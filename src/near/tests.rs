//! Seeded property tests of the search's scan against the definition and against LocAG's scan.

use std::collections::BTreeSet;

use super::method::Method;
use super::scanner::NearPairs;
use crate::control::Control;
use crate::model::{Guarantee, Kind, Random, Rows, Setting, Shape};
use crate::rows::{FaultSet, Grid, NearPair, Settings};
use crate::solve::Oracle;
use crate::testing::naive;
use crate::testing::samples::{ROW_COUNTS, Sample, first_rows, rows_with_a_near_copy};

fn scan(
    method: &Method,
    shape: &Shape,
    rows: &Rows,
    guarantee: Guarantee,
    control: &Control,
) -> NearPairs {
    let leaders: Vec<Setting> = (0..shape.setting_count() as u16).map(Setting).collect();
    method.scan(&Grid::new(shape, rows), guarantee, &leaders, usize::MAX, control).unwrap()
}

fn table(shape: &Shape, guarantee: Guarantee) -> Method {
    let grid = Grid::new(shape, &Rows::new(shape.factor_count()));
    Method::default().by_table(&grid, guarantee, &Control::unobserved()).unwrap()
}

fn assert_real(shape: &Shape, rows: &Rows, found: &NearPairs) {
    let every_test = naive::every_test(shape);
    for NearPair { sides, distance, .. } in
        found.pairs.iter().step_by(found.pairs.len().div_ceil(50).max(1))
    {
        let apart = |rows| {
            naive::distance(
                &naive::failed_rows(shape, rows, &sides[0]),
                &naive::failed_rows(shape, rows, &sides[1]),
            )
        };
        assert_eq!(apart(rows), *distance);
        assert!(apart(&every_test) > 0, "{sides:?} are twins");
    }
}

#[test]
fn with_one_fault_it_finds_the_pairs_that_locag_finds() {
    let mut random = Random::new(1);
    let wide = [2; 140];
    let models: [(&[usize], usize); 6] = [
        (&[5, 3, 5], 1),
        (&[3; 6], 2),
        (&wide, 2),
        (&[2, 4, 3, 5, 2], 2),
        (&[2, 3, 2, 3, 2, 2], 3),
        (&[2; 7], 5),
    ];
    let mut compared = 0;
    for count in ROW_COUNTS {
        for (level_counts, strength) in
            models.into_iter().filter(|(counts, _)| counts.len() < 99 || (63..65).contains(&count))
        {
            let shape = Shape::new(level_counts.iter().copied());
            let rows = rows_with_a_near_copy(&shape, count, &mut random);
            let guarantee =
                Guarantee::locating(strength, 1, [1, 2, 3, 4, 5, 6, 9][random.below(7)]);
            let found = scan(&Method::default(), &shape, &rows, guarantee, &Control::unobserved());
            naive::on_every_path(|control| {
                assert!(scan(&Method::default(), &shape, &rows, guarantee, control) == found)
            });

            // It starts from the smaller side, and goes no further from one that is in too few rows.
            let by_table =
                scan(&table(&shape, guarantee), &shape, &rows, guarantee, &Control::unobserved());
            let covered = |member: &Settings| {
                naive::failed_rows(&shape, &rows, &[member])
                    .iter()
                    .filter(|&&failed| failed)
                    .count()
                    >= guarantee.separation
            };
            let comparable = |found: &NearPairs| -> BTreeSet<(Vec<Settings>, usize)> {
                let pairs = found.pairs.iter().map(|pair| {
                    let mut members: Vec<Settings> = pair.sides.iter().flatten().cloned().collect();
                    members.sort();
                    (members, pair.distance)
                });
                let full_size = pairs
                    .filter(|(members, _)| members.iter().all(|member| member.len() == strength));
                full_size
                    .filter(|(members, _)| members.len() == 1 || members.iter().all(covered))
                    .collect()
            };
            assert_eq!(comparable(&found), comparable(&by_table), "{guarantee:?} on {count} rows");
            assert_eq!(found.violations == 0, by_table.violations == 0);
            compared += comparable(&found).len();
        }
    }
    assert!(compared > 5_000);
}

/// Drops random rows from a suite until the scan finds a violation, which must be just when the
/// definition first does. Then there are only a few, and a blind spot would show.
#[test]
fn it_notices_the_first_violation_as_rows_are_taken_away() {
    let mut random = Random::new(2);
    let models: [(&[usize], usize, usize); 10] = [
        (&[3, 2, 4, 3], 2, 1),
        (&[2, 2, 2, 2, 2], 3, 1),
        (&[4, 3, 5, 4, 2], 1, 2),
        (&[3, 3, 3, 3], 2, 2),
        (&[2, 2, 2, 2, 2], 2, 2),
        (&[2, 3, 2, 4], 2, 2),
        (&[2, 2, 3, 2], 3, 2),
        (&[4, 4, 3, 2, 5], 1, 3),
        (&[2, 2, 2], 2, 3),
        (&[3, 2, 2], 2, 3),
    ];
    for (level_counts, strength, faults) in models {
        for separation in [1, 1, 2, 3, 4] {
            let (shape, guarantee) = (
                Shape::new(level_counts.iter().copied()),
                Guarantee::locating(strength, faults, separation),
            );
            let (all, control) = (random.rows(&shape, 600), Control::unobserved());
            let first = |count: usize| first_rows(&all, count);
            let counts: Vec<usize> = (0..=all.len()).collect();
            let enough = counts.partition_point(|&count| {
                scan(&Method::default(), &shape, &first(count), guarantee, &control).violations > 0
            });

            let case = format!("{guarantee:?} on {enough} rows of {level_counts:?}");
            assert_eq!(naive::judge(&shape, &first(enough), guarantee).violations, 0, "{case}");
            assert!(naive::judge(&shape, &first(enough - 1), guarantee).violations > 0, "{case}");
            for (count, method) in [enough - 1, enough]
                .into_iter()
                .flat_map(|count| [(count, Method::default()), (count, table(&shape, guarantee))])
            {
                let found = scan(&method, &shape, &first(count), guarantee, &control);
                assert_eq!(found.violations == 0, count == enough, "{case}");
                assert_real(&shape, &first(count), &found);
            }
        }
    }
}

#[test]
fn for_a_covering_array_it_counts_the_uncovered_interactions() {
    let (shape, mut random) = (Shape::new([3, 2, 4, 3, 3]), Random::new(3));
    for count in ROW_COUNTS {
        let (rows, guarantee) = (
            random.rows(&shape, count),
            Guarantee { kind: Kind::Covering, ..Guarantee::locating(3, 1, 3) },
        );
        let found = scan(&Method::default(), &shape, &rows, guarantee, &Control::unobserved());
        assert_eq!(found.violations as u64, naive::uncovered(&shape, &rows, guarantee));
    }
}

#[test]
fn a_scan_large_enough_for_several_threads_gives_the_same_pairs_and_work() {
    let shape = Shape::new([3; 36]);
    let (rows, guarantee) = (Random::new(4).rows(&shape, 200), Guarantee::locating(3, 1, 1));
    let found = scan(&Method::default(), &shape, &rows, guarantee, &Control::unobserved());
    assert!(found.violations > 0 && found.work > 10_000_000);
    naive::on_every_path(|control| {
        assert!(scan(&Method::default(), &shape, &rows, guarantee, control) == found)
    });
}

fn sweeping() -> Method {
    Method { sweeps_from: 0.0, ..Method::default() }
}

fn as_set(found: &NearPairs) -> BTreeSet<([FaultSet; 2], usize)> {
    found.pairs.iter().map(|pair| (pair.sides.clone(), pair.distance)).collect()
}

/// The anchors have a few rows, or over 64. The wide models have two blocks of settings, and more
/// last settings than one pass takes.
#[test]
fn a_sweep_finds_the_pairs_that_single_queries_find() {
    let (mut random, control, mut compared) = (Random::new(5), Control::unobserved(), [0; 3]);
    let models: [(&[usize], usize, &[usize]); 7] = [
        (&[3; 6], 2, &ROW_COUNTS),
        (&[2, 4, 3, 5, 2], 2, &ROW_COUNTS),
        (&[2, 3, 2, 3, 2, 2], 3, &ROW_COUNTS),
        (&[2, 2, 3, 2, 2, 2, 2], 4, &[40, 129, 300, 513]),
        (&[2; 8], 6, &[200, 600]),
        (&[2; 140], 2, &[40, 64]),
        (&[5; 70], 2, &[300]),
    ];
    for (level_counts, strength, counts) in models {
        for (&count, separation) in
            counts.iter().flat_map(|count| (1..=5).map(move |separation| (count, separation)))
        {
            let shape = Shape::new(level_counts.iter().copied());
            let (rows, guarantee) = (
                rows_with_a_near_copy(&shape, count, &mut random),
                Guarantee::locating(strength, 1, separation),
            );
            let found = scan(&sweeping(), &shape, &rows, guarantee, &control);
            let by_queries = scan(
                &Method { sweeps_from: f64::MAX, ..sweeping() },
                &shape,
                &rows,
                guarantee,
                &control,
            );
            // Past 64 rows, a sweep may also find a pair from its larger side.
            let (ours, theirs) = (as_set(&found), as_set(&by_queries));
            let turned =
                |([a, b], distance): &([FaultSet; 2], usize)| ([b.clone(), a.clone()], *distance);
            assert!(
                ours.is_superset(&theirs)
                    && ours.difference(&theirs).all(|pair| theirs.contains(&turned(pair))),
                "{guarantee:?} on {count} rows of {level_counts:?}"
            );
            compared[separation / 2] += theirs.len();
            if separation == 1 + count % 5 {
                naive::on_every_path(|control| {
                    assert!(scan(&sweeping(), &shape, &rows, guarantee, control) == found)
                });
            }
        }
    }
    assert!(compared.iter().all(|&count| count > 1_000), "{compared:?}");
}

#[test]
fn each_way_to_scan_notices_the_first_violation() {
    let control = Control::unobserved();
    for sample in Sample::all(3, Kind::Locating).chain(Sample::all(4, Kind::Detecting)) {
        let (shape, guarantee, enough) = (sample.model.shape(), sample.guarantee, sample.enough());
        let plain = Method::queries(
            Oracle::new(&sample.model, guarantee.strength, &Rows::new(0), &control).unwrap(),
        );
        let whole = Grid::new(shape, &sample.rows);
        let mut methods =
            vec![plain.clone(), plain.clone().without_twins(&whole, guarantee, &control).unwrap()];
        methods.extend(
            (guarantee.kind == Kind::Locating)
                .then(|| plain.by_table(&whole, guarantee, &control).unwrap()),
        );
        let leaders: Vec<Setting> = (0..shape.setting_count() as u16).map(Setting).collect();
        for (way, method) in methods.iter().enumerate() {
            for count in [enough - 1, enough] {
                let grid = Grid::new(shape, &sample.first(count));
                let found = method.scan(&grid, guarantee, &leaders, usize::MAX, &control).unwrap();
                assert_eq!(
                    found.violations == 0,
                    count == enough,
                    "way {way}, {guarantee:?} {:?}",
                    sample.model.origin
                );
            }
        }
    }
}
