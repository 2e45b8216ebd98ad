//! Tests the counts and bounds against known figures, and tests the choice of an engine.

use super::*;
use crate::model::{Algorithm, Effort, Guarantee, Kind, Model, Request, Shape, Spec};

fn uniform(level_count: usize, factor_count: usize) -> Shape {
    Shape::new(vec![level_count; factor_count])
}

#[test]
fn the_local_lemma_size_matches_the_locag_paper() {
    let rows = |shape, strength, separation| {
        local_lemma_rows(&shape, Guarantee::locating(strength, 1, separation))
    };
    assert_eq!(rows(uniform(3, 100), 2, 2), 94);
    assert_eq!(rows(uniform(3, 15), 4, 1), 994);
    let sizes: Vec<u64> = (10..=16).map(|factors| rows(uniform(3, factors), 2, 2)).collect();
    assert_eq!(sizes, [71, 72, 73, 74, 75, 75, 76]);
}

#[test]
fn the_local_lemma_size_holds_at_the_limits() {
    let rows = |shape, strength| local_lemma_rows(&shape, Guarantee::locating(strength, 1, 32));
    assert_eq!(rows(uniform(5, 3), 1), 198);
    assert_eq!(rows(uniform(2, 0), 1), 32);
    assert!(rows(uniform(1000, 60), 6) >= 1 << 53);
}

#[test]
fn a_few_large_factors_do_not_set_the_starting_size() {
    let guarantee = Guarantee::locating(3, 1, 1);
    let mixed = Shape::new([vec![2; 160], vec![4, 5, 6]].concat());
    let mixed_start = starting_rows(&mixed, guarantee);
    let binary_start = starting_rows(&uniform(2, 163), guarantee);
    assert_eq!(binary_start, local_lemma_rows(&uniform(2, 163), guarantee));
    assert!(
        3 * binary_start < mixed_start && 3 * mixed_start < local_lemma_rows(&mixed, guarantee),
        "{mixed_start}"
    );
}

#[test]
fn the_lower_bound_is_met_by_the_papers_seven_row_array() {
    assert_eq!(lower_bound(&uniform(2, 4), Guarantee::locating(2, 1, 1)), 7);
}

#[test]
fn the_lower_bound_counts_the_largest_factors() {
    // The two largest factors have 7 × 5 pairs of levels, and each pair needs 3 rows.
    assert_eq!(lower_bound(&Shape::new([2, 7, 3, 5]), Guarantee::locating(2, 1, 3)), 105);
}

/// A search may start with too many rows for the check's table, and shrink its suite until the table
/// fits. The estimate of memory must include that table.
#[test]
fn a_table_that_fits_only_once_the_suite_has_shrunk_is_counted() {
    let gibibytes = |levels, factors, strength, row_counts| {
        let model = Model::unnamed("levels", &vec![levels; factors]).unwrap();
        largest_table_bytes(&model, Guarantee::locating(strength, 1, 1), row_counts)
            / f64::from(1 << 30)
    };
    assert!((3.9..=4.0).contains(&gibibytes(6, 67, 3, 216..=3_258)));
    assert!(gibibytes(2, 100, 4, 32..=265) <= 0.0);
}

#[test]
fn entries_count_all_sets_of_interactions() {
    // 3^4 has 12 settings and 54 pairs, which makes 66 interactions. A set has none, one or two.
    let entries = scan_entries(&uniform(3, 4), Guarantee::locating(2, 2, 1));
    assert_eq!(entries.to_bits(), f64::from(1 + 66 + 66 * 65 / 2).to_bits());
}

#[test]
fn the_engine_follows_the_kind_and_the_size() {
    let engine = |request: Request| Engine::of(&Spec::new(&request).unwrap());
    let locating = |levels| Request::new().levels(levels).kind(Kind::Locating);
    let covering = |levels| Request::new().levels(levels).kind(Kind::Covering);
    assert_eq!(engine(locating("3^6")), Engine::Descent);
    assert_eq!(engine(locating("3^6").algorithm(Algorithm::Locag)), Engine::Locag);
    assert_eq!(engine(covering("3^6")), Engine::CoveringWithTable);
    assert_eq!(engine(covering("3^100").strength(3)), Engine::Descent);
    assert_eq!(engine(locating("2^30").faults(2).effort(Effort::Quick)), Engine::StrongerCovering);
}
