//! The guarantee as it is defined, for tests to hold the fast code to. It shares none of that code:
//! fault sets are listed by recursion, and told apart by trying every possible test.

use crate::control::{Control, VectorPath};
use crate::model::{Guarantee, Kind, LevelId, Rows, Setting, Shape};

pub(crate) struct Judgement {
    /// Pairs of distinguishable fault sets that are too close.
    pub violations: u64,
    pub indistinguishable_pairs: u64,
}

/// Every list of up to `most` items, in order, in which each item `fits` after every earlier one.
fn choices<T: Clone>(items: &[T], most: usize, fits: &impl Fn(&T, &T) -> bool) -> Vec<Vec<T>> {
    let mut all = vec![Vec::new()];
    for (place, last) in items.iter().enumerate().filter(|_| most > 0) {
        for mut choice in choices(&items[..place], most - 1, fits) {
            if choice.iter().all(|earlier| fits(earlier, last)) {
                choice.push(last.clone());
                all.push(choice);
            }
        }
    }
    all
}

pub(crate) fn interactions(shape: &Shape, strength: usize) -> Vec<Vec<Setting>> {
    let settings: Vec<Setting> = (0..shape.setting_count() as u16).map(Setting).collect();
    choices(&settings, strength, &|&a, &b| shape.factor_of(a) != shape.factor_of(b))[1..].to_vec()
}

pub(crate) fn every_test(shape: &Shape) -> Rows {
    let mut rows = Rows::new(shape.factor_count());
    for mut number in 0..shape.factors().map(|factor| shape.level_count(factor)).product() {
        rows.push(shape.factors().map(|factor| {
            let level = number % shape.level_count(factor);
            number /= shape.level_count(factor);
            LevelId(level as u16)
        }));
    }
    rows
}

pub(crate) fn failed_rows(
    shape: &Shape,
    rows: &Rows,
    members: &[impl AsRef<[Setting]>],
) -> Vec<bool> {
    let has =
        |row: &[LevelId], setting| row[shape.factor_of(setting).index()] == shape.level_of(setting);
    rows.iter()
        .map(|row| {
            members.iter().any(|member| member.as_ref().iter().all(|&setting| has(row, setting)))
        })
        .collect()
}

pub(crate) fn distance(a: &[bool], b: &[bool]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

/// The interactions of up to `strength` factors that one of the valid `tests` covers.
fn valid_interactions(shape: &Shape, tests: &Rows, strength: usize) -> Vec<Vec<Setting>> {
    let mut all = interactions(shape, strength);
    all.retain(|interaction| failed_rows(shape, tests, &[interaction]).contains(&true));
    all
}

/// The interactions of full strength that are in too few rows, valid or not.
fn short(shape: &Shape, rows: &Rows, guarantee: Guarantee) -> Vec<Vec<Setting>> {
    let (mut all, none) = (interactions(shape, guarantee.strength), vec![false; rows.len()]);
    all.retain(|interaction| {
        interaction.len() == guarantee.strength
            && distance(&failed_rows(shape, rows, &[interaction]), &none) < guarantee.separation
    });
    all
}

pub(crate) fn uncovered(shape: &Shape, rows: &Rows, guarantee: Guarantee) -> u64 {
    short(shape, rows, guarantee).len() as u64
}

pub(crate) fn uncovered_among(
    shape: &Shape,
    tests: &Rows,
    rows: &Rows,
    guarantee: Guarantee,
) -> u64 {
    let valid = valid_interactions(shape, tests, guarantee.strength);
    short(shape, rows, guarantee).iter().filter(|own| valid.contains(own)).count() as u64
}

/// The interactions of full strength that up to `faults` others leave too few rows.
fn masked(shape: &Shape, tests: &Rows, rows: &Rows, guarantee: Guarantee) -> u64 {
    let mut full = valid_interactions(shape, tests, guarantee.strength);
    full.retain(|interaction| interaction.len() == guarantee.strength);
    let masks = choices(&full, guarantee.faults, &|_, _| true);
    let outside = |rows: &Rows, own: &Vec<Setting>, others: &[Vec<Setting>]| {
        let both =
            failed_rows(shape, rows, &[own]).into_iter().zip(failed_rows(shape, rows, others));
        both.filter(|&(own, others)| own && !others).count()
    };
    let is_masked = |own: &&Vec<Setting>| {
        masks.iter().any(|others| {
            outside(rows, own, others) < guarantee.separation && outside(tests, own, others) > 0
        })
    };
    full.iter().filter(is_masked).count() as u64
}

/// The violations of any kind of guarantee, where `tests` are the valid ones.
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

pub(crate) fn fault_sets(
    shape: &Shape,
    tests: &Rows,
    guarantee: Guarantee,
) -> Vec<Vec<Vec<Setting>>> {
    let inside = |a: &Vec<Setting>, b: &Vec<Setting>| a.iter().all(|setting| b.contains(setting));
    let apart = |a: &Vec<Setting>, b: &Vec<Setting>| !inside(a, b) && !inside(b, a);
    choices(&valid_interactions(shape, tests, guarantee.strength), guarantee.faults, &apart)
}

pub(crate) fn judge(shape: &Shape, rows: &Rows, guarantee: Guarantee) -> Judgement {
    judge_among(shape, &every_test(shape), rows, guarantee)
}

pub(crate) fn judge_among(
    shape: &Shape,
    tests: &Rows,
    rows: &Rows,
    guarantee: Guarantee,
) -> Judgement {
    let fault_sets = fault_sets(shape, tests, guarantee);
    let failed: Vec<Vec<bool>> =
        fault_sets.iter().map(|set| failed_rows(shape, rows, set)).collect();
    let failed_tests: Vec<_> = fault_sets.iter().map(|_| std::cell::OnceCell::new()).collect();
    let failed_tests =
        |set: usize| failed_tests[set].get_or_init(|| failed_rows(shape, tests, &fault_sets[set]));

    let mut judgement = Judgement { violations: 0, indistinguishable_pairs: 0 };
    for b in 0..fault_sets.len() {
        for a in 0..b {
            let mut differing = failed[a].iter().zip(&failed[b]).filter(|(a, b)| a != b);
            if differing.nth(guarantee.separation - 1).is_some() {
                continue;
            } else if failed_tests(a) == failed_tests(b) {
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
