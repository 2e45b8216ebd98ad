//! The guarantee as it is defined, for tests to hold the fast code to. It shares none of that code:
//! fault sets are listed by recursion, and told apart by trying every possible test.
//!
//! Throughout, `rows` is the suite that is judged, and `tests` holds every valid test of the model.

use std::cell::OnceCell;

use crate::control::{Control, VectorPath};
use crate::model::{Guarantee, Kind, LevelId, Rows, Setting, Shape};

/// What is found when a suite is held to the definition of a locating array.
pub(crate) struct Judgement {
    /// The number of pairs of distinguishable fault sets that are too close.
    pub violations: u64,
    /// The number of pairs of fault sets that fail the same valid tests.
    pub indistinguishable_pairs: u64,
}

/// Lists every subset of up to `most` elements in which each two are compatible. The empty subset
/// comes first, and each subset keeps the order of `elements`.
fn subsets<T: Clone>(
    elements: &[T],
    most: usize,
    are_compatible: &impl Fn(&T, &T) -> bool,
) -> Vec<Vec<T>> {
    let mut all = vec![Vec::new()];
    if most == 0 {
        return all;
    }
    for (index, last) in elements.iter().enumerate() {
        for mut subset in subsets(&elements[..index], most - 1, are_compatible) {
            if subset.iter().all(|earlier| are_compatible(earlier, last)) {
                subset.push(last.clone());
                all.push(subset);
            }
        }
    }
    all
}

/// Lists the interactions of 1 to `strength` factors, valid or not.
pub(crate) fn interactions(shape: &Shape, strength: usize) -> Vec<Vec<Setting>> {
    let settings: Vec<Setting> = (0..shape.setting_count() as u16).map(Setting).collect();
    let differ_in_factor =
        |&first: &Setting, &second: &Setting| shape.factor_of(first) != shape.factor_of(second);
    let mut all = subsets(&settings, strength, &differ_in_factor);
    all.retain(|interaction| !interaction.is_empty());
    all
}

/// Lists every possible test, valid or not. The first factor changes fastest.
pub(crate) fn every_test(shape: &Shape) -> Rows {
    let test_count = shape.factors().map(|factor| shape.level_count(factor)).product();
    let mut rows = Rows::new(shape.factor_count());
    for mut number in 0..test_count {
        rows.push(shape.factors().map(|factor| {
            let level = number % shape.level_count(factor);
            number /= shape.level_count(factor);
            LevelId(level as u16)
        }));
    }
    rows
}

/// Says for each row whether it covers any of the faults.
pub(crate) fn failed_rows(
    shape: &Shape,
    rows: &Rows,
    faults: &[impl AsRef<[Setting]>],
) -> Vec<bool> {
    let covers = |row: &[LevelId], fault: &[Setting]| {
        fault
            .iter()
            .all(|&setting| row[shape.factor_of(setting).index()] == shape.level_of(setting))
    };
    rows.iter().map(|row| faults.iter().any(|fault| covers(row, fault.as_ref()))).collect()
}

/// Counts the rows in which two row sets differ.
pub(crate) fn distance(first: &[bool], second: &[bool]) -> usize {
    first.iter().zip(second).filter(|(in_first, in_second)| in_first != in_second).count()
}

/// Whether two row sets differ in at least `separation` rows. It stops as soon as they do.
fn are_separated(first: &[bool], second: &[bool], separation: usize) -> bool {
    let differing = first.iter().zip(second).filter(|(in_first, in_second)| in_first != in_second);
    differing.take(separation).count() == separation
}

/// Lists the interactions of up to `strength` factors that one of the valid `tests` covers.
fn valid_interactions(shape: &Shape, tests: &Rows, strength: usize) -> Vec<Vec<Setting>> {
    let mut all = interactions(shape, strength);
    all.retain(|interaction| failed_rows(shape, tests, &[interaction]).contains(&true));
    all
}

/// Lists the interactions of full strength that are in too few rows, valid or not.
fn undercovered(shape: &Shape, rows: &Rows, guarantee: Guarantee) -> Vec<Vec<Setting>> {
    let covering_row_count = |interaction: &Vec<Setting>| {
        failed_rows(shape, rows, &[interaction]).into_iter().filter(|&covers| covers).count()
    };
    let mut all = interactions(shape, guarantee.strength);
    all.retain(|interaction| {
        interaction.len() == guarantee.strength
            && covering_row_count(interaction) < guarantee.separation
    });
    all
}

/// Counts the interactions of full strength that are in too few rows, in a model without rules.
pub(crate) fn uncovered(shape: &Shape, rows: &Rows, guarantee: Guarantee) -> u64 {
    undercovered(shape, rows, guarantee).len() as u64
}

/// Counts the valid interactions of full strength that are in too few rows.
pub(crate) fn uncovered_among(
    shape: &Shape,
    tests: &Rows,
    rows: &Rows,
    guarantee: Guarantee,
) -> u64 {
    let valid = valid_interactions(shape, tests, guarantee.strength);
    let undercovered = undercovered(shape, rows, guarantee);
    undercovered.iter().filter(|interaction| valid.contains(interaction)).count() as u64
}

/// Counts the rows that cover `interaction` and none of `others`.
fn rows_covering_only(
    shape: &Shape,
    rows: &Rows,
    interaction: &[Setting],
    others: &[Vec<Setting>],
) -> usize {
    let has_interaction = failed_rows(shape, rows, &[interaction]);
    let has_other = failed_rows(shape, rows, others);
    (0..rows.len()).filter(|&row| has_interaction[row] && !has_other[row]).count()
}

/// Counts the interactions of full strength that some set of up to `faults` others masks: too few
/// rows cover the interaction and none of that set, although a valid test could.
fn masked(shape: &Shape, tests: &Rows, rows: &Rows, guarantee: Guarantee) -> u64 {
    let mut full_strength = valid_interactions(shape, tests, guarantee.strength);
    full_strength.retain(|interaction| interaction.len() == guarantee.strength);
    let fault_sets = subsets(&full_strength, guarantee.faults, &|_, _| true);
    let is_masked = |interaction: &[Setting]| {
        fault_sets.iter().any(|others| {
            rows_covering_only(shape, rows, interaction, others) < guarantee.separation
                && rows_covering_only(shape, tests, interaction, others) > 0
        })
    };
    full_strength.iter().filter(|interaction| is_masked(interaction)).count() as u64
}

/// Counts the violations of a guarantee of any kind.
pub(crate) fn violations_among(
    shape: &Shape,
    tests: &Rows,
    rows: &Rows,
    guarantee: Guarantee,
) -> u64 {
    match guarantee.kind {
        Kind::Covering => uncovered_among(shape, tests, rows, guarantee),
        Kind::Detecting => masked(shape, tests, rows, guarantee),
        Kind::Locating => judge_among(shape, tests, rows, guarantee).violations,
    }
}

/// Lists the sets of up to `faults` valid interactions in which none contains another.
pub(crate) fn fault_sets(
    shape: &Shape,
    tests: &Rows,
    guarantee: Guarantee,
) -> Vec<Vec<Vec<Setting>>> {
    let is_within =
        |part: &[Setting], whole: &[Setting]| part.iter().all(|setting| whole.contains(setting));
    let are_independent = |first: &Vec<Setting>, second: &Vec<Setting>| {
        !is_within(first, second) && !is_within(second, first)
    };
    let valid = valid_interactions(shape, tests, guarantee.strength);
    subsets(&valid, guarantee.faults, &are_independent)
}

/// Judges a locating suite for a model without rules.
pub(crate) fn judge(shape: &Shape, rows: &Rows, guarantee: Guarantee) -> Judgement {
    judge_among(shape, &every_test(shape), rows, guarantee)
}

/// Judges a locating suite by comparing the row sets of every pair of fault sets.
pub(crate) fn judge_among(
    shape: &Shape,
    tests: &Rows,
    rows: &Rows,
    guarantee: Guarantee,
) -> Judgement {
    let fault_sets = fault_sets(shape, tests, guarantee);
    let row_sets: Vec<Vec<bool>> =
        fault_sets.iter().map(|fault_set| failed_rows(shape, rows, fault_set)).collect();
    // The valid tests are many, so a fault set is tried on them only when that is needed.
    let failed_tests_cache = vec![OnceCell::new(); fault_sets.len()];
    let failed_tests = |index: usize| {
        failed_tests_cache[index].get_or_init(|| failed_rows(shape, tests, &fault_sets[index]))
    };

    let mut judgement = Judgement { violations: 0, indistinguishable_pairs: 0 };
    for second in 0..fault_sets.len() {
        for first in 0..second {
            if are_separated(&row_sets[first], &row_sets[second], guarantee.separation) {
                continue;
            }
            if failed_tests(first) == failed_tests(second) {
                judgement.indistinguishable_pairs += 1;
            } else {
                judgement.violations += 1;
            }
        }
    }
    judgement
}

/// Runs `test` on each vector path that this processor has, on one thread and on two.
pub(crate) fn on_every_path(test: impl Fn(&Control) + Sync) {
    let best = VectorPath::new();
    let mut paths = vec![VectorPath::fallback(), VectorPath::baseline()];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        paths.extend(best.as_sse4_2().map(VectorPath::Sse4_2));
        paths.extend(best.as_avx2().map(VectorPath::Avx2));
    }
    paths.push(best);
    for threads in [1, 2] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        for &path in &paths {
            pool.install(|| test(&Control::new(&(), u64::MAX, path)));
        }
    }
}
