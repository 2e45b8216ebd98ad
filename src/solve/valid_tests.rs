//! Counts the valid tests of a model, and lists them.
//!
//! No rule spans two clusters, so the valid tests are all combinations of one valid choice of
//! levels for each cluster and any level for each other factor. A cluster's choices are found by
//! backtracking. Work is counted in the gates of rules that are evaluated.

use std::ops::ControlFlow;

use crate::model::{Cluster, FactorId, LevelId, Model, Rows};

/// The most work for all clusters together when only the number of tests is wanted.
const MOST_COUNTING_WORK: usize = 20_000_000;
/// The most work for all clusters together when the tests themselves are wanted.
const MOST_LISTING_WORK: usize = 400_000_000;
/// A larger count would not be exact as a floating-point number.
const LARGEST_COUNT: u64 = 1 << 53;

/// The number of valid tests, unless it is past 2^53 or a cluster has too many to try them all.
pub(crate) fn count_tests(model: &Model) -> Option<u64> {
    count_within(model, MOST_COUNTING_WORK, u64::MAX)
}

/// Counts the valid tests before they are listed. It allows more work than [`count_tests`], but
/// gives up on a cluster that has more than `most` valid choices.
pub(crate) fn count_tests_to_list(model: &Model, most: u64) -> Option<u64> {
    count_within(model, MOST_LISTING_WORK, most)
}

fn count_within(model: &Model, mut work_left: usize, most_per_cluster: u64) -> Option<u64> {
    let shape = model.shape();
    let mut counts: Vec<u64> =
        model.free_factors().map(|factor| shape.level_count(factor) as u64).collect();
    for cluster in model.rules().clusters() {
        if cluster.factors.is_empty() {
            continue;
        }
        let mut count = 0;
        let outcome = visit_choices(model, cluster, &mut work_left, |_| {
            count += 1;
            if count > most_per_cluster {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        if outcome.is_break() {
            return None;
        }
        counts.push(count);
    }
    let test_count = counts.into_iter().try_fold(1, u64::checked_mul)?;
    (test_count <= LARGEST_COUNT).then_some(test_count)
}

/// Lists every valid test of a model whose tests [`count_tests_to_list`] has counted.
pub(crate) fn list_tests(model: &Model) -> Rows {
    let shape = model.shape();
    let free_clusters: Vec<Cluster> = model
        .free_factors()
        .map(|factor| Cluster { factors: vec![factor], rules: Vec::new() })
        .collect();
    let mut tests = Rows::new(shape.factor_count());
    tests.push(shape.factors().map(|_| LevelId(0)));
    for cluster in model.rules().clusters().iter().chain(&free_clusters).rev() {
        if !cluster.factors.is_empty() {
            tests = combine_with_choices(model, cluster, &tests);
        }
    }
    tests
}

/// Repeats `tests` once for each valid choice of levels for a cluster, with those levels filled in.
fn combine_with_choices(model: &Model, cluster: &Cluster, tests: &Rows) -> Rows {
    let mut combined = Rows::new(tests.width());
    let mut unlimited_work = usize::MAX;
    // Neither the work nor the visitor can end this visit early.
    let _ = visit_choices(model, cluster, &mut unlimited_work, |choice| {
        for test in tests.iter() {
            let new_row = combined.len();
            combined.push(test.iter().copied());
            for &factor in &cluster.factors {
                combined.set(new_row, factor, choice[factor.index()]);
            }
        }
        ControlFlow::Continue(())
    });
    combined
}

/// Visits each valid choice of levels for a cluster's factors, as a whole row. It breaks off if
/// the visitor does, or if the work runs out.
///
/// The search is depth first, and tries a rule as soon as its last factor has a level.
fn visit_choices(
    model: &Model,
    cluster: &Cluster,
    work_left: &mut usize,
    mut visit: impl FnMut(&[LevelId]) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let shape = model.shape();
    let mut row = vec![LevelId(0); shape.factor_count()];
    let mut gate_values = Vec::new();
    let mut depth = 0;
    loop {
        let trial = try_rules_ending_at(model, cluster.factors[depth], &row, &mut gate_values);
        if trial.work > *work_left {
            return ControlFlow::Break(());
        }
        *work_left -= trial.work;
        if trial.is_valid {
            if depth + 1 < cluster.factors.len() {
                depth += 1;
                continue;
            }
            visit(&row)?;
        }

        // Go on to the next level, and back up past each factor whose levels are used up.
        loop {
            let factor = cluster.factors[depth];
            let level = &mut row[factor.index()];
            level.0 = (level.0 + 1) % shape.level_count(factor) as u16;
            if level.0 != 0 {
                break;
            }
            if depth == 0 {
                return ControlFlow::Continue(());
            }
            depth -= 1;
        }
    }
}

struct Trial {
    is_valid: bool,
    work: usize,
}

/// Tries the rules whose last factor is `factor` on a row, until one fails.
#[inline]
fn try_rules_ending_at(
    model: &Model,
    factor: FactorId,
    row: &[LevelId],
    gate_values: &mut Vec<bool>,
) -> Trial {
    let mut work = 0;
    for rule in model.rules().on_factor(factor) {
        if rule.factors.last() != Some(&factor) {
            work += 1;
            continue;
        }
        work += rule.gates.len();
        if !rule.holds(|named| row[named.index()], gate_values) {
            return Trial { is_valid: false, work };
        }
    }
    Trial { is_valid: true, work }
}
