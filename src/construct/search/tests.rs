//! The incremental costs against recomputation, and whole searches against the definition.

use std::collections::BTreeSet;

use super::costs::Costs;
use super::descent::new_descent;
use super::orbit_keys::OrbitKeys;
use super::stages::search;
use super::strategy::NO_CEILING;
use super::symmetry::{Group, Symmetry};
use crate::construct::algebra::{Uniform, further_actions};
use crate::construct::best_suite::BestSuite;
use crate::control::Control;
use crate::model::{Effort, Guarantee, Kind, Random, Request, Rows, Setting, Shape, Spec, size};
use crate::near::Method;
use crate::rows::{Grid, NearPair};
use crate::testing::naive;
use crate::testing::rules::Case;

struct WeightedPair {
    pair: NearPair,
    weight: i32,
}

/// Σ weight × (λ − distance)⁺, from the rows alone.
fn total_cost(grid: &Grid, pairs: &[WeightedPair], separation: usize) -> i32 {
    let rows = grid.to_rows();
    let mut total = 0;
    for WeightedPair { pair, weight } in pairs {
        let first_fails = naive::failed_rows(&grid.shape, &rows, &pair.sides[0]);
        let second_fails = naive::failed_rows(&grid.shape, &rows, &pair.sides[1]);
        let distance = first_fails
            .iter()
            .zip(&second_fails)
            .filter(|&(&first, &second)| first != second && (first || !pair.one_way))
            .count();
        total += weight * separation.saturating_sub(distance) as i32;
    }
    total
}

fn costs_stay_exact<const FAULTS: usize>(
    kind: Kind,
    level_counts: &[usize],
    strength: usize,
    separation: usize,
    row_count: usize,
) {
    let shape = Shape::new(level_counts.iter().copied());
    let mut random = Random::new(row_count as u64);
    let grid = Grid::new(&shape, &random.rows(&shape, row_count));
    let leaders = Symmetry::trivial(&shape).leaders;
    let guarantee = Guarantee { kind, strength, faults: FAULTS, separation, is_exhaustive: false };
    let mut found = Method::default()
        .scan(&grid, guarantee, &leaders, 1 << 20, &Control::unobserved())
        .unwrap()
        .pairs;
    random.shuffle(&mut found);
    let mut pairs: Vec<WeightedPair> =
        found.into_iter().take(60).map(|pair| WeightedPair { pair, weight: 1 }).collect();
    assert!(pairs.len() > 20);

    let mut costs = Costs::<FAULTS>::new(grid, separation);
    for (key, weighted) in (0..).zip(&pairs) {
        costs.add(&weighted.pair, key);
    }
    let mut changes_with_a_cost = 0;
    for _ in 0..400 {
        let raised = random.below(pairs.len());
        costs.add_weight(raised as u32, 1);
        pairs[raised].weight += 1;

        let row = random.below(row_count);
        let setting = Setting(random.below(shape.setting_count()) as u16);
        if costs.grid.cell(row, shape.factor_of(setting)) == setting {
            continue;
        }
        let before = total_cost(&costs.grid, &pairs, separation);
        let predicted = costs.cost(row, setting);
        costs.set(row, setting);
        let after = total_cost(&costs.grid, &pairs, separation);
        assert_eq!(after - before, predicted);

        let violated = costs.violated().iter().map(|&id| costs.pair(id));
        let tracked_cost: i32 =
            violated.map(|pair| pair.weight * (separation as i32 - pair.distance as i32)).sum();
        assert_eq!(tracked_cost, after);
        if predicted != 0 {
            changes_with_a_cost += 1;
        }
    }
    assert!(changes_with_a_cost > 20);
}

#[test]
fn the_cost_of_a_change_is_what_recomputing_gives() {
    for kind in [Kind::Locating, Kind::Detecting] {
        costs_stay_exact::<1>(kind, &[3, 3, 2, 4, 3], 2, 1, 16);
        costs_stay_exact::<1>(kind, &[3, 3, 3, 3, 2], 3, 3, 70);
        costs_stay_exact::<2>(kind, &[3, 2, 3, 3], 2, 2, 30);
        costs_stay_exact::<3>(kind, &[2, 4, 3], 2, 2, 33);
    }
}

fn searched(spec: &Spec, control: &Control) -> Rows {
    let best_suite = BestSuite::new(spec);
    search(spec, &best_suite, control).unwrap();
    spec.model.narrow(&best_suite.into_held().unwrap().0.rows)
}

#[test]
fn suites_for_random_models_meet_the_definition_and_the_lower_bound() {
    let mut random = Random::new(3);
    for case in 0..60 {
        let faults = 1 + case % 3;
        let most_factors = [7, 4, 3][faults - 1];
        let most_strength = [3, 2, 2][faults - 1];
        let factors = 1 + random.below(most_factors);
        let level_counts: Vec<String> =
            (0..factors).map(|_| (2 + random.below(3)).to_string()).collect();
        let strength = 1 + random.below(factors.min(most_strength));
        let separation = 1 + random.below(3);
        let kind = if case % 6 == 0 { Kind::Covering } else { Kind::Locating };
        let request = Request::new()
            .levels(&level_counts.join(" "))
            .strength(strength as u32)
            .faults(faults as u32)
            .kind(kind)
            .separation(separation as u32)
            .effort(Effort::Quick)
            .seed(case as u64);
        let spec = Spec::new(&request).unwrap();

        let shape = spec.model.shape();
        let rows = searched(&spec, &Control::unobserved());
        assert_eq!(naive::uncovered(shape, &rows, spec.guarantee), 0, "{spec:?}");
        assert!(
            kind == Kind::Covering || naive::judge(shape, &rows, spec.guarantee).violations == 0,
            "{spec:?}"
        );
        assert!(rows.len() as u64 >= size::lower_bound(shape, spec.guarantee), "{spec:?}");
    }
}

/// A few of the valid tests, with about 30% of their cells left open.
fn random_kept_rows(tests: &Rows, random: &mut Random) -> Vec<Vec<Option<u16>>> {
    let count = random.below(3) * random.below(6);
    let mut kept = Vec::new();
    for _ in 0..count {
        let test = tests.row(random.below(tests.len()));
        kept.push(test.iter().map(|level| random.percent(70).then_some(level.0)).collect());
    }
    kept
}

#[test]
fn suites_under_random_rules_and_kept_rows_meet_the_definition() {
    let mut random = Random::new(4);
    for case in 0..180 {
        let faults = 1 + case % 3;
        let kind = [Kind::Locating, Kind::Detecting, Kind::Covering][case / 3 % 3];
        let factors = [5, 3, 3][faults - 1];
        let most_levels = [4, 4, 3][faults - 1];
        let most_strength = [3, 2, 2][faults - 1];
        let level_counts: Vec<usize> =
            (0..factors).map(|_| 2 + random.below(most_levels - 1)).collect();
        let (request, _, tests) = Case::satisfiable(&level_counts, &mut random);
        let kept = random_kept_rows(&tests, &mut random);
        let request = request
            .include(&serde_json::to_string(&kept).unwrap())
            .kind(kind)
            .faults(faults as u32)
            .strength(1 + random.below(most_strength) as u32)
            .separation(1 + random.below(2) as u32)
            .effort(Effort::Quick);
        let spec = Spec::new(&request).unwrap();

        let rows = searched(&spec, &Control::unobserved());
        assert_eq!(
            naive::violations_among(spec.model.shape(), &tests, &rows, spec.guarantee),
            0,
            "{spec:?}"
        );
        assert!(rows.iter().all(|row| tests.iter().any(|test| test == row)), "{spec:?}");
        for (place, kept_row) in kept.iter().enumerate() {
            for (cell, level) in kept_row.iter().zip(rows.row(place)) {
                assert!(cell.is_none_or(|given| given == level.0));
            }
        }
    }
}

#[test]
fn detecting_arrays_meet_the_definition_and_the_lower_bound() {
    for (levels, faults, separation) in
        [("3^4", 1, 1), ("2^6", 1, 2), ("4 3^2 2", 2, 1), ("2^4", 3, 1), ("3^2", 2, 2)]
    {
        let request = Request::new()
            .levels(levels)
            .kind(Kind::Detecting)
            .faults(faults)
            .separation(separation);
        let spec = Spec::new(&request.effort(Effort::Quick)).unwrap();
        let shape = spec.model.shape();
        let rows = searched(&spec, &Control::unobserved());
        assert_eq!(
            naive::violations_among(shape, &naive::every_test(shape), &rows, spec.guarantee),
            0,
            "{levels}"
        );
        assert!(rows.len() as u64 >= size::lower_bound(shape, spec.guarantee), "{levels}");
    }
}

#[test]
fn constrained_rows_are_the_same_on_every_vector_path_and_thread_count() {
    for kind in [Kind::Locating, Kind::Detecting] {
        let request = Request::new().model(include_str!("../../../examples/checkout.pict"));
        let spec = Spec::new(&request.kind(kind).effort(Effort::Quick)).unwrap();
        let rows = searched(&spec, &Control::unobserved());
        naive::on_every_path(|control| assert_eq!(searched(&spec, control), rows));
    }
}

#[test]
fn rows_are_the_same_on_every_vector_path_and_thread_count() {
    for (levels, strength, faults) in [("3^5 2^3", 2, 1), ("2^24", 3, 1), ("3^5", 2, 2)] {
        let request = Request::new().levels(levels).strength(strength).faults(faults).separation(2);
        let spec = Spec::new(&request.effort(Effort::Quick)).unwrap();
        let rows = searched(&spec, &Control::unobserved());
        naive::on_every_path(|control| assert_eq!(searched(&spec, control), rows));
    }
}

/// The bound may end a search, so it is held to every array of a few tiny models.
#[test]
fn no_array_below_the_lower_bound_keeps_the_guarantee() {
    let locating = Kind::Locating;
    let detecting = Kind::Detecting;
    for (level_counts, kind, strength, faults, separation) in [
        (&[2, 2, 2][..], locating, 1, 1, 1),
        (&[2, 2, 2], locating, 2, 1, 1),
        (&[3, 2, 2], locating, 1, 1, 1),
        (&[2, 3], locating, 1, 1, 2),
        (&[3, 3], locating, 1, 1, 1),
        (&[3, 3], detecting, 1, 1, 1),
        (&[2, 2, 2], detecting, 2, 1, 1),
        (&[2, 2], detecting, 1, 2, 2),
        (&[3, 2], detecting, 1, 3, 1),
    ] {
        let shape = Shape::new(level_counts.iter().copied());
        let guarantee = Guarantee { kind, ..Guarantee::locating(strength, faults, separation) };
        let tests = naive::every_test(&shape);
        let too_few = size::lower_bound(&shape, guarantee) as u32 - 1;
        for choice in 0..tests.len().pow(too_few) {
            let picks: Vec<usize> =
                (0..too_few).map(|place| choice / tests.len().pow(place) % tests.len()).collect();
            // The order of the rows does not matter, so one order of each array is enough.
            if picks.is_sorted() {
                let mut rows = Rows::new(shape.factor_count());
                for pick in picks {
                    rows.push(tests.row(pick).iter().copied());
                }
                assert!(
                    naive::violations_among(&shape, &tests, &rows, guarantee) > 0,
                    "{level_counts:?}"
                );
            }
        }
    }
}

/// A sweep under a group looks at about one interaction of each orbit, and must not lose an orbit.
#[test]
fn a_sweep_under_a_symmetry_finds_every_orbit_of_pairs() {
    let mut random = Random::new(5);
    let control = Control::unobserved();
    let cases = [
        ([3; 8].to_vec(), 3, 8, 3, 72),
        ([2; 12].to_vec(), 4, 6, 1, 72),
        ([2; 9].to_vec(), 5, 9, 2, 144),
        (vec![2, 2, 2, 2, 3, 3, 3, 3], 4, 4, 2, 200),
        ([3; 14].to_vec(), 2, 7, 1, 28),
    ];
    for (level_counts, strength, factor_cycle, level_cycle, rows) in cases {
        let symmetry =
            Symmetry::new(&Shape::new(level_counts), Group { factor_cycle, level_cycle });
        let grid = Grid::new(&symmetry.shape, &symmetry.random_rows(rows, &mut random));
        let keys = OrbitKeys::new(&symmetry);
        let guarantee = Guarantee::locating(strength, 1, 2);
        let scan = |factor_cycle: usize, leaders: &[Setting]| {
            let mut method = Method::default();
            method.least_interactions_to_sweep = 0.0;
            method.factor_cycle = factor_cycle;
            method.scan(&grid, guarantee, leaders, usize::MAX, &control).unwrap().pairs
        };
        let orbits_of = |pairs: &[NearPair]| -> BTreeSet<u64> {
            pairs.iter().map(|pair| keys.of(pair, &symmetry)).collect()
        };
        let all = scan(1, &Symmetry::none(&symmetry.shape).leaders);
        let seen = scan(factor_cycle, &symmetry.leaders);
        let group = symmetry.group;
        assert!(orbits_of(&all).len() > 20 && orbits_of(&seen) == orbits_of(&all), "{group:?}");
        assert!(
            seen.len() * factor_cycle < 2 * all.len(),
            "{} of {} under {group:?}",
            seen.len(),
            all.len()
        );
    }
}

#[test]
fn a_descent_that_starts_far_too_short_grows_and_keeps_its_symmetry() {
    let shape = Shape::new([3; 8]);
    let guarantee = Guarantee::locating(2, 1, 2);
    for seed in 0..10 {
        let symmetry = Symmetry::new(&shape, Group { factor_cycle: 4, level_cycle: 1 });
        let mut random = Random::new(seed);
        let rows = symmetry.random_rows(7, &mut random);
        let mut descent = new_descent(symmetry, guarantee, Method::default(), None, &rows, random);
        descent.run(u64::MAX, NO_CEILING, &Control::unobserved()).unwrap();
        let solution = descent.take_solution().unwrap();
        let suite = descent.symmetry().to_model(&solution);
        assert_eq!(naive::judge(&shape, &suite, guarantee).violations, 0);
    }
}

#[test]
fn a_descent_under_any_further_group_finds_only_true_solutions() {
    let mut random = Random::new(6);
    let control = Control::unobserved();
    let mut solved = 0;
    for (factors, levels, separation) in [(7, 3, 2), (5, 4, 1), (9, 2, 3)] {
        let uniform = Uniform { strength: 2, factors, levels };
        let shape = uniform.shape();
        let guarantee = Guarantee::locating(2, 1, separation);
        for action in further_actions(uniform) {
            let symmetry = Symmetry::of_action(&shape, action);
            let rows = symmetry.random_rows(action.order().max(80) + levels, &mut random);
            let mut descent =
                new_descent(symmetry, guarantee, Method::default(), None, &rows, random.fork());
            let mut ceiling = rows.len() + 1;
            for _ in 0..6 {
                descent.run(300_000, ceiling, &control).unwrap();
                if let Some(solution) = descent.take_solution() {
                    let suite = descent.symmetry().to_model(&solution);
                    assert_eq!(naive::judge(&shape, &suite, guarantee).violations, 0, "{action:?}");
                    ceiling = solution.len();
                    solved += 1;
                }
            }
        }
    }
    assert!(solved > 40, "{solved}");
}
