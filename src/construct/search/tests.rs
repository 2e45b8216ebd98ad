//! The incremental costs against recomputation, and whole searches against the definition.

use std::collections::BTreeSet;

use super::costs::Costs;
use super::orbit_keys::OrbitKeys;
use super::stages::search;
use super::symmetry::{Group, Symmetry};
use crate::construct::algebra::{Uniform, further_actions};
use crate::construct::best_suite::BestSuite;
use crate::control::Control;
use crate::model::{Effort, Guarantee, Kind, Random, Request, Rows, Setting, Shape, Spec, size};
use crate::near::Method;
use crate::rows::{Grid, NearPair};
use crate::testing::naive;
use crate::testing::rules::Case;

/// Σ weight × (λ − distance)⁺, from the rows alone.
fn total_cost(shape: &Shape, rows: &Rows, pairs: &[(NearPair, i32)], separation: usize) -> i32 {
    let cost = |(pair, weight): &(NearPair, i32)| {
        let [first, second] = [0, 1].map(|side| naive::failed_rows(shape, rows, &pair.sides[side]));
        let parting = first
            .iter()
            .zip(&second)
            .filter(|&(&first, &second)| first != second && (first || !pair.one_way));
        weight * separation.saturating_sub(parting.count()) as i32
    };
    pairs.iter().map(cost).sum()
}

fn costs_stay_exact<const FAULTS: usize>(
    kind: Kind,
    level_counts: &[usize],
    strength: usize,
    separation: usize,
    rows: usize,
) {
    let (shape, mut random) = (Shape::new(level_counts.iter().copied()), Random::new(rows as u64));
    let grid = Grid::new(&shape, &random.rows(&shape, rows));
    let leaders = Symmetry::new(&shape, Group::TRIVIAL).leaders;
    let guarantee = Guarantee { kind, strength, faults: FAULTS, separation, is_exhaustive: false };
    let mut found = Method::default()
        .scan(&grid, guarantee, &leaders, 1 << 20, &Control::unobserved())
        .unwrap()
        .pairs;
    random.shuffle(&mut found);
    let mut pairs: Vec<(NearPair, i32)> =
        found.into_iter().take(60).map(|pair| (pair, 1)).collect();
    assert!(pairs.len() > 20);

    let mut costs = Costs::<FAULTS>::new(grid, separation);
    (0..).zip(&pairs).for_each(|(key, (pair, _))| costs.add(pair, key));
    let mut nonzero = 0;
    for _ in 0..400 {
        let raised = random.below(pairs.len());
        costs.reweigh(raised as u32, 1);
        pairs[raised].1 += 1;

        let (row, setting) =
            (random.below(rows), Setting(random.below(shape.setting_count()) as u16));
        if costs.grid.cell(row, shape.factor_of(setting)) != setting {
            let (before, predicted) = (
                total_cost(&shape, &costs.grid.to_rows(), &pairs, separation),
                costs.cost(row, setting),
            );
            costs.set(row, setting);
            let after = total_cost(&shape, &costs.grid.to_rows(), &pairs, separation);
            assert_eq!(after - before, predicted);
            let owed = |&id: &u32| {
                costs.pair(id).weight * (separation as i32 - costs.pair(id).distance as i32)
            };
            assert_eq!(costs.violated().iter().map(owed).sum::<i32>(), after);
            nonzero += usize::from(predicted != 0);
        }
    }
    assert!(nonzero > 20);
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
        let factors = 1 + random.below([7, 4, 3][faults - 1]);
        let counts: Vec<String> = (0..factors).map(|_| (2 + random.below(3)).to_string()).collect();
        let strength = 1 + random.below(factors.min([3, 2, 2][faults - 1]));
        let kind = if case % 6 == 0 { Kind::Covering } else { Kind::Locating };
        let request = Request::new()
            .levels(&counts.join(" "))
            .strength(strength as u32)
            .faults(faults as u32);
        let request =
            request.kind(kind).separation(1 + random.below(3) as u32).effort(Effort::Quick);
        let spec = Spec::new(&request.seed(case as u64)).unwrap();

        let (shape, rows) = (spec.model.shape(), searched(&spec, &Control::unobserved()));
        assert_eq!(naive::uncovered(shape, &rows, spec.guarantee), 0, "{spec:?}");
        assert!(
            kind == Kind::Covering || naive::judge(shape, &rows, spec.guarantee).violations == 0,
            "{spec:?}"
        );
        assert!(rows.len() as u64 >= size::lower_bound(shape, spec.guarantee), "{spec:?}");
    }
}

#[test]
fn suites_under_random_rules_and_kept_rows_meet_the_definition() {
    let mut random = Random::new(4);
    for case in 0..180 {
        let (faults, kind) =
            (1 + case % 3, [Kind::Locating, Kind::Detecting, Kind::Covering][case / 3 % 3]);
        let counts: Vec<usize> =
            (0..[5, 3, 3][faults - 1]).map(|_| 2 + random.below([3, 3, 2][faults - 1])).collect();
        let (mut request, _, tests) = Case::satisfiable(&counts, &mut random);
        let kept: Vec<Vec<Option<u16>>> = (0..random.below(3) * random.below(6))
            .map(|_| {
                tests
                    .row(random.below(tests.len()))
                    .iter()
                    .map(|level| random.percent(70).then_some(level.0))
                    .collect()
            })
            .collect();
        request = request
            .include(&serde_json::to_string(&kept).unwrap())
            .kind(kind)
            .faults(faults as u32);
        request = request
            .strength(1 + random.below([3, 2, 2][faults - 1]) as u32)
            .separation(1 + random.below(2) as u32);
        let spec = Spec::new(&request.effort(Effort::Quick)).unwrap();

        let rows = searched(&spec, &Control::unobserved());
        assert_eq!(
            naive::violations_among(spec.model.shape(), &tests, &rows, spec.guarantee),
            0,
            "{spec:?}"
        );
        assert!(rows.iter().all(|row| tests.iter().any(|test| test == row)), "{spec:?}");
        for (index, kept) in kept.iter().enumerate() {
            assert!(
                kept.iter()
                    .zip(rows.row(index))
                    .all(|(kept, level)| kept.is_none_or(|kept| kept == level.0))
            );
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
        let (shape, rows) = (spec.model.shape(), searched(&spec, &Control::unobserved()));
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
    let (locating, detecting) = (Kind::Locating, Kind::Detecting);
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
        let (shape, guarantee) = (
            Shape::new(level_counts.iter().copied()),
            Guarantee { kind, ..Guarantee::locating(strength, faults, separation) },
        );
        let tests = naive::every_test(&shape);
        let too_few = size::lower_bound(&shape, guarantee) as u32 - 1;
        for choice in 0..tests.len().pow(too_few) {
            let picks: Vec<usize> =
                (0..too_few).map(|place| choice / tests.len().pow(place) % tests.len()).collect();
            if picks.is_sorted() {
                let mut rows = Rows::new(shape.factor_count());
                picks.iter().for_each(|&pick| rows.push(tests.row(pick).iter().copied()));
                assert!(
                    naive::violations_among(&shape, &tests, &rows, guarantee) > 0,
                    "{level_counts:?}"
                );
            }
        }
    }
}

/// A sweep under a group looks at about one anchor of each orbit, and must not lose an orbit.
#[test]
fn a_sweep_under_a_symmetry_finds_every_orbit_of_pairs() {
    let (mut random, control) = (Random::new(5), Control::unobserved());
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
        let scan = |factor_cycle: usize, leaders: &[Setting]| {
            let mut method = Method::default();
            (method.sweeps_from, method.factor_cycle) = (0.0, factor_cycle);
            let pairs = method
                .scan(&grid, Guarantee::locating(strength, 1, 2), leaders, usize::MAX, &control)
                .unwrap()
                .pairs;
            (
                pairs.len(),
                pairs.iter().map(|pair| keys.of(pair, &symmetry)).collect::<BTreeSet<u64>>(),
            )
        };
        let (all, orbits) = scan(1, &Symmetry::none(&symmetry.shape).leaders);
        let (seen, found) = scan(factor_cycle, &symmetry.leaders);
        assert!(orbits.len() > 20 && found == orbits, "{:?}", symmetry.group);
        assert!(seen * factor_cycle < 2 * all, "{seen} of {all} under {:?}", symmetry.group);
    }
}

#[test]
fn a_line_that_starts_far_too_short_grows_and_keeps_its_symmetry() {
    let (shape, guarantee, control) =
        (Shape::new([3; 8]), Guarantee::locating(2, 1, 2), Control::unobserved());
    for seed in 0..10 {
        let (symmetry, mut random) =
            (Symmetry::new(&shape, Group { factor_cycle: 4, level_cycle: 1 }), Random::new(seed));
        let rows = symmetry.random_rows(7, &mut random);
        let mut line =
            super::descent::line(symmetry, guarantee, Method::default(), None, &rows, random);
        line.run(u64::MAX, usize::MAX, &control).unwrap();
        let solution = line.take_solution().unwrap();
        assert_eq!(
            naive::judge(&shape, &line.symmetry().to_model(&solution), guarantee).violations,
            0
        );
    }
}

#[test]
fn a_line_under_any_further_group_finds_only_true_solutions() {
    let (mut random, control, mut solved) = (Random::new(6), Control::unobserved(), 0);
    for (factors, levels, separation) in [(7, 3, 2), (5, 4, 1), (9, 2, 3)] {
        let uniform = Uniform { strength: 2, factors, levels };
        let (shape, guarantee) = (uniform.shape(), Guarantee::locating(2, 1, separation));
        for action in further_actions(uniform) {
            let symmetry = Symmetry::of_action(&shape, action);
            let rows = symmetry.random_rows(action.order().max(80) + levels, &mut random);
            let mut line = super::descent::line(
                symmetry,
                guarantee,
                Method::default(),
                None,
                &rows,
                random.fork(),
            );
            let mut ceiling = rows.len() + 1;
            for _ in 0..6 {
                line.run(300_000, ceiling, &control).unwrap();
                if let Some(rows) = line.take_solution() {
                    let judgement =
                        naive::judge(&shape, &line.symmetry().to_model(&rows), guarantee);
                    assert_eq!(judgement.violations, 0, "{action:?}");
                    (ceiling, solved) = (rows.len(), solved + 1);
                }
            }
        }
    }
    assert!(solved > 40, "{solved}");
}
