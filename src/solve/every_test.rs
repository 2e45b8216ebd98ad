//! Counts the valid tests, and lists them.

use crate::model::{Cluster, LevelId, Model, Rows};

/// Gates that going through the tests of all clusters may evaluate.
const MOST_WORK: usize = 20_000_000;
/// The same when the tests themselves are wanted.
const MOST_LISTING_WORK: usize = 400_000_000;

/// The number of valid tests, unless it is past 2^53 or a cluster has too many to try them all.
pub(crate) fn count_tests(model: &Model) -> Option<u64> {
    count_within(model, MOST_WORK, u64::MAX)
}

/// The same with more patience, though it gives up on a cluster with more than `most`.
pub(crate) fn count_tests_to_list(model: &Model, most: u64) -> Option<u64> {
    count_within(model, MOST_LISTING_WORK, most)
}

fn count_within(model: &Model, mut work: usize, most: u64) -> Option<u64> {
    let (shape, rules) = (model.shape(), model.rules());
    let free = shape.factors().filter(|&factor| rules.cluster_of(factor).is_none());
    let mut counts: Vec<u64> = free.map(|factor| shape.level_count(factor) as u64).collect();
    for cluster in rules.clusters().iter().filter(|cluster| !cluster.factors.is_empty()) {
        let mut count = 0;
        visit_tests(model, cluster, &mut work, |_| {
            count += 1;
            count <= most
        })?;
        counts.push(count);
    }
    counts.into_iter().try_fold(1, u64::checked_mul).filter(|&tests| tests <= 1 << 53)
}

/// Every valid test of a model whose tests [`count_tests_to_list`] has counted.
pub(crate) fn list_tests(model: &Model) -> Rows {
    let (shape, rules) = (model.shape(), model.rules());
    let free = shape.factors().filter(|&factor| rules.cluster_of(factor).is_none());
    let free: Vec<Cluster> =
        free.map(|own| Cluster { factors: vec![own], rules: Vec::new() }).collect();
    let mut tests = Rows::new(shape.factor_count());
    tests.push(shape.factors().map(|_| LevelId(0)));
    for cluster in rules.clusters().iter().chain(&free).rev().filter(|own| !own.factors.is_empty())
    {
        let (mut longer, mut work) = (Rows::new(tests.width()), usize::MAX);
        visit_tests(model, cluster, &mut work, |own| {
            for test in tests.iter() {
                longer.push(test.iter().copied());
                let last = longer.len() - 1;
                cluster
                    .factors
                    .iter()
                    .for_each(|&factor| longer.set(last, factor, own[factor.index()]));
            }
            true
        });
        tests = longer;
    }
    tests
}

/// Visits each way to give a cluster's factors levels, for as long as the visitor and the `work`
/// allow. It goes depth first, and tries a rule as soon as its last factor has a level.
fn visit_tests(
    model: &Model,
    cluster: &Cluster,
    work: &mut usize,
    mut visit: impl FnMut(&[LevelId]) -> bool,
) -> Option<()> {
    let (shape, rules) = (model.shape(), model.rules());
    let (mut row, mut values, mut depth) = (vec![LevelId(0); shape.factor_count()], Vec::new(), 0);
    loop {
        let (factor, mut spent) = (cluster.factors[depth], 0);
        let valid = rules.naming(factor).iter().map(|&rule| &rules.all()[rule]).all(|rule| {
            let due = rule.factors.last() == Some(&factor);
            spent += if due { rule.gates.len() } else { 1 };
            !due || rule.holds(|factor| row[factor.index()], &mut values)
        });
        *work = work.checked_sub(spent)?;
        if valid && depth + 1 < cluster.factors.len() {
            depth += 1;
            continue;
        } else if valid && !visit(&row) {
            return None;
        }
        loop {
            let level = &mut row[cluster.factors[depth].index()];
            level.0 = (level.0 + 1) % shape.level_count(cluster.factors[depth]) as u16;
            match (level.0, depth) {
                (0, 0) => return Some(()),
                (0, _) => depth -= 1,
                _ => break,
            }
        }
    }
}
