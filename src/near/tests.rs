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

/// Scans every anchor, and keeps every pair.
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

/// Checks on up to 50 of the pairs that their distances are right, and that they are not twins.
fn assert_pairs_are_real(shape: &Shape, rows: &Rows, found: &NearPairs) {
    let every_test = naive::every_test(shape);
    let step = found.pairs.len().div_ceil(50).max(1);
    for NearPair { sides, distance, .. } in found.pairs.iter().step_by(step) {
        let distance_on = |rows| {
            let first = naive::failed_rows(shape, rows, &sides[0]);
            let second = naive::failed_rows(shape, rows, &sides[1]);
            naive::distance(&first, &second)
        };
        assert_eq!(distance_on(rows), *distance);
        assert!(distance_on(&every_test) > 0, "{sides:?} are twins");
    }
}

/// The pairs on which queries and the table must agree, as sorted members with their distance.
/// Queries look only at interactions of full strength. They start from the smaller side, and go no
/// further from one that is in too few rows.
fn comparable_pairs(
    shape: &Shape,
    rows: &Rows,
    guarantee: Guarantee,
    found: &NearPairs,
) -> BTreeSet<(Vec<Settings>, usize)> {
    let is_covered = |member: &Settings| {
        let failed = naive::failed_rows(shape, rows, &[member]);
        failed.iter().filter(|&&fails| fails).count() >= guarantee.separation
    };
    let mut comparable = BTreeSet::new();
    for pair in &found.pairs {
        let mut members: Vec<Settings> = pair.sides.iter().flatten().cloned().collect();
        members.sort();
        let has_full_strength = members.iter().all(|member| member.len() == guarantee.strength);
        if has_full_strength && (members.len() == 1 || members.iter().all(is_covered)) {
            comparable.insert((members, pair.distance));
        }
    }
    comparable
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
        for (level_counts, strength) in models {
            // The wide model is slow, so it gets only the row counts at the end of the first word.
            if level_counts == wide && !(63..65).contains(&count) {
                continue;
            }
            let shape = Shape::new(level_counts.iter().copied());
            let rows = rows_with_a_near_copy(&shape, count, &mut random);
            let guarantee =
                Guarantee::locating(strength, 1, [1, 2, 3, 4, 5, 6, 9][random.below(7)]);
            let found = scan(&Method::default(), &shape, &rows, guarantee, &Control::unobserved());
            naive::on_every_path(|control| {
                assert!(scan(&Method::default(), &shape, &rows, guarantee, control) == found);
            });

            let by_table =
                scan(&table(&shape, guarantee), &shape, &rows, guarantee, &Control::unobserved());
            let pairs = comparable_pairs(&shape, &rows, guarantee, &found);
            let table_pairs = comparable_pairs(&shape, &rows, guarantee, &by_table);
            assert_eq!(pairs, table_pairs, "{guarantee:?} on {count} rows");
            assert_eq!(found.violations == 0, by_table.violations == 0);
            compared += pairs.len();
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
            let shape = Shape::new(level_counts.iter().copied());
            let guarantee = Guarantee::locating(strength, faults, separation);
            let all_rows = random.rows(&shape, 600);
            let control = Control::unobserved();
            let first = |count: usize| first_rows(&all_rows, count);
            let counts: Vec<usize> = (0..=all_rows.len()).collect();
            let enough = counts.partition_point(|&count| {
                scan(&Method::default(), &shape, &first(count), guarantee, &control).violations > 0
            });

            let case = format!("{guarantee:?} on {enough} rows of {level_counts:?}");
            assert_eq!(naive::judge(&shape, &first(enough), guarantee).violations, 0, "{case}");
            assert!(naive::judge(&shape, &first(enough - 1), guarantee).violations > 0, "{case}");
            for count in [enough - 1, enough] {
                for method in [Method::default(), table(&shape, guarantee)] {
                    let found = scan(&method, &shape, &first(count), guarantee, &control);
                    assert_eq!(found.violations == 0, count == enough, "{case}");
                    assert_pairs_are_real(&shape, &first(count), &found);
                }
            }
        }
    }
}

#[test]
fn for_a_covering_array_it_counts_the_uncovered_interactions() {
    let shape = Shape::new([3, 2, 4, 3, 3]);
    let mut random = Random::new(3);
    let guarantee = Guarantee { kind: Kind::Covering, ..Guarantee::locating(3, 1, 3) };
    for count in ROW_COUNTS {
        let rows = random.rows(&shape, count);
        let found = scan(&Method::default(), &shape, &rows, guarantee, &Control::unobserved());
        assert_eq!(found.violations as u64, naive::uncovered(&shape, &rows, guarantee));
    }
}

#[test]
fn a_scan_large_enough_for_several_threads_gives_the_same_pairs_and_work() {
    let shape = Shape::new([3; 36]);
    let rows = Random::new(4).rows(&shape, 200);
    let guarantee = Guarantee::locating(3, 1, 1);
    let found = scan(&Method::default(), &shape, &rows, guarantee, &Control::unobserved());
    assert!(found.violations > 0 && found.work > 10_000_000);
    naive::on_every_path(|control| {
        assert!(scan(&Method::default(), &shape, &rows, guarantee, control) == found);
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
    let mut random = Random::new(5);
    let control = Control::unobserved();
    let never_sweeping = Method { sweeps_from: f64::MAX, ..Method::default() };
    // The pairs that were compared, for each number of rows that a survivor may miss.
    let mut compared = [0; 3];
    let models: [(&[usize], usize, &[usize]); 7] = [
        (&[3; 6], 2, &ROW_COUNTS),
        (&[2, 4, 3, 5, 2], 2, &ROW_COUNTS),
        (&[2, 3, 2, 3, 2, 2], 3, &ROW_COUNTS),
        (&[2, 2, 3, 2, 2, 2, 2], 4, &[40, 129, 300, 513]),
        (&[2; 8], 6, &[200, 600]),
        (&[2; 140], 2, &[40, 64]),
        (&[5; 70], 2, &[300]),
    ];
    for (level_counts, strength, row_counts) in models {
        let shape = Shape::new(level_counts.iter().copied());
        for &count in row_counts {
            for separation in 1..=5 {
                let rows = rows_with_a_near_copy(&shape, count, &mut random);
                let guarantee = Guarantee::locating(strength, 1, separation);
                let case = format!("{guarantee:?} on {count} rows of {level_counts:?}");
                let found = scan(&sweeping(), &shape, &rows, guarantee, &control);
                let by_sweep = as_set(&found);
                let by_queries = as_set(&scan(&never_sweeping, &shape, &rows, guarantee, &control));
                assert!(by_sweep.is_superset(&by_queries), "{case}");
                // Past 64 rows, a sweep may also find a pair from its larger side.
                for ([first, second], distance) in by_sweep.difference(&by_queries) {
                    let swapped = ([second.clone(), first.clone()], *distance);
                    assert!(by_queries.contains(&swapped), "{case}");
                }
                compared[separation / 2] += by_queries.len();
                if separation == 1 + count % 5 {
                    naive::on_every_path(|control| {
                        assert!(scan(&sweeping(), &shape, &rows, guarantee, control) == found);
                    });
                }
            }
        }
    }
    assert!(compared.iter().all(|&count| count > 1_000), "{compared:?}");
}

#[test]
fn each_way_to_scan_notices_the_first_violation() {
    let control = Control::unobserved();
    for sample in Sample::all(3, Kind::Locating).chain(Sample::all(4, Kind::Detecting)) {
        let shape = sample.model.shape();
        let guarantee = sample.guarantee;
        let enough = sample.enough();
        let oracle =
            Oracle::new(&sample.model, guarantee.strength, &Rows::new(0), &control).unwrap();
        let plain = Method::queries(oracle);
        let whole = Grid::new(shape, &sample.rows);
        let mut methods =
            vec![plain.clone(), plain.clone().without_twins(&whole, guarantee, &control).unwrap()];
        if guarantee.kind == Kind::Locating {
            methods.push(plain.by_table(&whole, guarantee, &control).unwrap());
        }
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
