//! Runs the search for feature models on small models, and checks it against every valid test.

use super::greedy::cover_pairs;
use super::literal_set::{Pair, literals_of};
use super::pair_coverage::PairCoverage;
use super::propagator::Propagator;
use super::repair::{Repair, RowToRepair};
use super::start;
use super::task::FeatureTask;
use crate::bits::has;
use crate::check::{Oracles, verify};
use crate::control::Control;
use crate::model::{Kind, Lit, Random, Request, Rows, Spec, Suite};
use crate::testing::rules::Case;

/// A request for a small model with random rules, and all its valid tests.
fn random_model(random: &mut Random) -> (Request, Rows) {
    loop {
        let factor_count = 5 + random.below(2);
        let level_counts: Vec<usize> = (0..factor_count).map(|_| 2 + random.below(2)).collect();
        let (request, _, valid_tests) = Case::satisfiable(&level_counts, random);
        if valid_tests.width() >= 4 {
            return (request, valid_tests);
        }
    }
}

/// Whether a literal is true in an assignment that has one bit for each variable.
fn is_true(assignment: usize, literal: Lit) -> bool {
    ((assignment >> literal.variable()) & 1 == 1) == literal.value()
}

fn has_all(assignment: usize, literals: &[Lit]) -> bool {
    literals.iter().all(|&literal| is_true(assignment, literal))
}

fn satisfies(assignment: usize, clauses: &[Vec<Lit>]) -> bool {
    clauses.iter().all(|clause| clause.iter().any(|&literal| is_true(assignment, literal)))
}

#[test]
fn the_solver_agrees_with_trying_every_assignment() {
    const VARIABLES: usize = 10;
    let mut random = Random::new(1);
    let control = Control::unobserved();
    let mut three_literals = || [(); 3].map(|()| Lit::at(random.below(2 * VARIABLES)));
    let all_true: Vec<Lit> = (0..VARIABLES).map(|variable| Lit::new(variable, true)).collect();
    let mut satisfiable = 0;
    let mut unsatisfiable = 0;
    for _ in 0..300 {
        let mut clauses: Vec<Vec<Lit>> = (0..38).map(|_| three_literals().to_vec()).collect();
        clauses.retain(|clause| {
            (0..3).all(|index| clause[index].variable() != clause[(index + 1) % 3].variable())
        });
        let solutions: Vec<usize> =
            (0..1 << VARIABLES).filter(|&assignment| satisfies(assignment, &clauses)).collect();
        if solutions.is_empty() {
            continue;
        }
        let mut solver = Propagator::new(VARIABLES, &clauses);
        for _ in 0..20 {
            let required = three_literals();
            let expected = solutions.iter().any(|&solution| has_all(solution, &required));
            assert_eq!(solver.solve(&required, &all_true, &control).unwrap(), expected);
            if expected {
                let positive = solver.trail.iter().filter(|literal| literal.value());
                let found: usize = positive.map(|literal| 1 << literal.variable()).sum();
                assert!(solutions.contains(&found) && has_all(found, &required));
                satisfiable += 1;
            } else {
                unsatisfiable += 1;
            }
        }
    }
    assert!(satisfiable > 500 && unsatisfiable > 500, "{satisfiable}, {unsatisfiable}");
}

#[test]
fn its_suites_pass_the_final_check_and_no_test_has_two_of_its_bound() {
    const GUARANTEES: [(Kind, u32); 5] = [
        (Kind::Covering, 2),
        (Kind::Locating, 2),
        (Kind::Covering, 2),
        (Kind::Locating, 3),
        (Kind::Locating, 4),
    ];
    let mut random = Random::new(2);
    let control = Control::unobserved();
    let mut proved_smallest = 0;
    for case in 0..120 {
        let (request, valid_tests) = random_model(&mut random);
        let (kind, strength) = GUARANTEES[case % GUARANTEES.len()];
        let mut request = request.kind(kind).strength(strength);
        if case % 3 == 0 {
            let last = valid_tests.row(valid_tests.len() - 1);
            request = request.include(&format!("F1,F3\n{},{}\n", last[0].0, last[2].0));
        }
        let spec = Spec::new(&request).unwrap();
        let model = &spec.model;
        let found = start(&spec, 2_000_000, &mut random, &control).unwrap();
        let suite = Suite::new(model.clone(), model.widen(&found.rows));
        let verdict = verify(&suite, spec.guarantee, &mut Oracles::default(), &control).unwrap();
        assert!(verdict.verified && spec.kept.are_at_start_of(&found.rows), "{request:?}");

        let shape = model.shape();
        for test in valid_tests.iter() {
            let covered = found.exclusive.iter().filter(|member| shape.covers(test, member));
            assert!(covered.count() <= 1, "{request:?}");
        }
        for member in &found.exclusive {
            assert!(valid_tests.iter().any(|test| shape.covers(test, member)), "{request:?}");
        }
        if kind == Kind::Covering && found.exclusive.len() == found.rows.len() {
            proved_smallest += 1;
        }
    }
    assert!(proved_smallest > 15, "{proved_smallest}");
}

/// The uncovered pairs in ascending order, and the loads of each row if all weights are 1.
fn recount(task: &FeatureTask, coverage: &PairCoverage) -> (Vec<Pair>, Vec<Vec<i32>>) {
    let mut uncovered = Vec::new();
    let mut loads = vec![vec![0; task.variable_count()]; task.covering_rows.len()];
    for first in (0..task.literal_count()).map(Lit::at) {
        let partners = literals_of(&task.valid_partners[first.index()]);
        for second in partners.filter(|&second| first <= second) {
            let has_pair = |&row: &usize| {
                has(&coverage.rows[row], first.index()) && has(&coverage.rows[row], second.index())
            };
            let rows: Vec<usize> = coverage.live_rows.iter().copied().filter(has_pair).collect();
            match rows[..] {
                [] => uncovered.push([first, second]),
                [row] => {
                    loads[row][first.variable()] += 1;
                    if second != first {
                        loads[row][second.variable()] += 1;
                    }
                }
                _ => {}
            }
        }
    }
    (uncovered, loads)
}

#[test]
fn loads_and_uncovered_pairs_stay_what_a_recount_gives() {
    let mut random = Random::new(3);
    let control = Control::unobserved();
    let mut changes = 0;
    for _ in 0..40 {
        let (request, _) = random_model(&mut random);
        let spec = Spec::new(&request.kind(Kind::Covering)).unwrap();
        let (task, _) = cover_pairs(&spec, &mut random, &control).unwrap();
        let mut coverage = PairCoverage::new(&task, &task.covering_rows, &control).unwrap();
        let mut repair = Repair::default();
        let fixed_literals = task.solver.true_literals();
        coverage.drop_row(&task, 0);
        let tries = if coverage.live_rows.is_empty() { 0 } else { 30 };
        for _ in 0..tries {
            let position = random.below(coverage.uncovered.len());
            let Some(&target) = coverage.uncovered.get(position) else { break };
            let row = coverage.live_rows[random.below(coverage.live_rows.len())];
            let to_repair = RowToRepair {
                literals: &coverage.rows[row],
                pinned: &fixed_literals,
                loads: coverage.loads(row),
            };
            if repair.run(&task, to_repair, &target.pair, i32::MAX) {
                coverage.change_row(&task, row, &repair.gained);
                changes += 1;
            }
        }

        let (expected_uncovered, expected_loads) = recount(&task, &coverage);
        let mut uncovered: Vec<Pair> = coverage.uncovered.iter().map(|entry| entry.pair).collect();
        uncovered.sort_unstable();
        assert_eq!(uncovered, expected_uncovered);
        for &row in &coverage.live_rows {
            assert_eq!(coverage.loads(row), expected_loads[row]);
        }
        let tests =
            task.reduced.to_tests(coverage.live_rows.iter().map(|&row| &coverage.rows[row]));
        assert!(tests.iter().all(|test| spec.model.rules().broken_by(test).is_none()));
    }
    assert!(changes > 200, "{changes}");
}
