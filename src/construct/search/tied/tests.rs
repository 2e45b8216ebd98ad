//! The search for tied models on small ones, against every valid test.

use super::cells::Cells;
use super::first::covered;
use super::propagator::Propagator;
use super::repair::Repair;
use super::start;
use crate::bits::{has, members};
use crate::check::verify;
use crate::control::Control;
use crate::model::{Kind, Lit, Random, Request, Rows, Spec, Suite};
use crate::testing::rules::Case;

fn sample(random: &mut Random) -> (Request, Rows) {
    loop {
        let counts: Vec<usize> = (0..5 + random.below(2)).map(|_| 2 + random.below(2)).collect();
        let (request, _, tests) = Case::satisfiable(&counts, random);
        if tests.width() >= 4 {
            return (request, tests);
        }
    }
}

#[test]
fn the_solver_agrees_with_trying_every_assignment() {
    let (mut random, control, mut answers) = (Random::new(1), Control::unobserved(), [0, 0]);
    for _ in 0..300 {
        let mut literal = || Lit::at(random.below(20));
        let mut clauses: Vec<Vec<Lit>> =
            (0..38).map(|_| vec![literal(), literal(), literal()]).collect();
        clauses.retain(|own| (0..3).all(|at| own[at].variable() != own[(at + 1) % 3].variable()));
        let is_true = |all: usize, own: &Lit| (all >> own.variable() & 1 == 1) == own.value();
        let models = (0..1 << 10)
            .filter(|&all| clauses.iter().all(|own| own.iter().any(|own| is_true(all, own))));
        let models: Vec<usize> = models.collect();
        let (mut solver, preferred) =
            (Propagator::new(10, &clauses), Vec::from_iter((0..10).map(|own| Lit::new(own, true))));
        for _ in 0..if models.is_empty() { 0 } else { 20 } {
            let required = [literal(), literal(), literal()];
            let expected = models.iter().any(|&all| required.iter().all(|own| is_true(all, own)));
            assert_eq!(solver.solve(&required, &preferred, &control).unwrap(), expected);
            let found =
                solver.trail.iter().map(|own| usize::from(own.value()) << own.variable()).sum();
            assert!(
                !expected
                    || models.contains(&found) && required.iter().all(|own| is_true(found, own))
            );
            answers[usize::from(expected)] += 1;
        }
    }
    assert!(answers.iter().all(|&count| count > 500), "{answers:?}");
}

#[test]
fn its_suites_pass_the_final_check_and_no_test_has_two_of_its_bound() {
    let (mut random, control, mut proved) = (Random::new(2), Control::unobserved(), 0);
    for number in 0..120 {
        let (request, tests) = sample(&mut random);
        let (kind, strength) = [
            (Kind::Covering, 2),
            (Kind::Locating, 2),
            (Kind::Covering, 2),
            (Kind::Locating, 3),
            (Kind::Locating, 4),
        ][number % 5];
        let mut request = request.kind(kind).strength(strength);
        if number % 3 == 0 {
            let last = tests.row(tests.len() - 1);
            request = request.include(&format!("F1,F3\n{},{}\n", last[0].0, last[2].0));
        }
        let spec = Spec::new(&request).unwrap();
        let (model, found) = (&spec.model, start(&spec, 2_000_000, &mut random, &control).unwrap());
        let suite = Suite::new(model.clone(), model.widen(&found.rows));
        let verdict = verify(&suite, spec.guarantee, &mut [None, None], &control).unwrap();
        assert!(verdict.verified && spec.kept.open(&found.rows), "{request:?}");

        let held =
            |test| found.exclusive.iter().filter(|own| model.shape().covers(test, own)).count();
        assert!(tests.iter().all(|test| held(test) <= 1), "{request:?}");
        assert!(
            found
                .exclusive
                .iter()
                .all(|own| tests.iter().any(|test| model.shape().covers(test, own)))
        );
        proved += usize::from(kind == Kind::Covering && found.exclusive.len() == found.rows.len());
    }
    assert!(proved > 15, "{proved}");
}

#[test]
fn loads_and_uncovered_pairs_stay_what_a_recount_gives() {
    let (mut random, control, mut changes) = (Random::new(3), Control::unobserved(), 0);
    for _ in 0..40 {
        let spec = Spec::new(&sample(&mut random).0.kind(Kind::Covering)).unwrap();
        let (task, _) = covered(&spec, &mut random, &control).unwrap();
        let (mut cells, mut repair) =
            (Cells::new(&task, &task.covering, &control).unwrap(), Repair::default());
        let fixed = task.reduced.row_of(&task.solver);
        cells.drop_row(&task, 0);
        for _ in 0..if cells.live.is_empty() { 0 } else { 30 } {
            let Some(&(pair, _)) = cells.short.get(random.below(cells.short.len())) else { break };
            let row = cells.live[random.below(cells.live.len())];
            if repair.run(&task, (&cells.rows[row], &fixed, cells.loads(row)), &pair, i32::MAX) {
                cells.change(&task, row, &repair.gained);
                changes += 1;
            }
        }

        let (mut short, mut loads) =
            (Vec::new(), vec![vec![0; task.size() / 2]; task.covering.len()]);
        for (first, second) in (0..task.size())
            .flat_map(|a| members(&task.valid[a]).map(move |b| (a, b)))
            .filter(|(a, b)| a <= b)
        {
            let rows = cells
                .live
                .iter()
                .filter(|&&row| has(&cells.rows[row], first) && has(&cells.rows[row], second));
            match rows.collect::<Vec<_>>()[..] {
                [] => short.push([first, second].map(Lit::at)),
                [&row] => [first, second][usize::from(first == second)..]
                    .iter()
                    .for_each(|own| loads[row][own / 2] += 1),
                _ => {}
            }
        }
        let mut kept = Vec::from_iter(cells.short.iter().map(|own| own.0));
        kept.sort_unstable();
        assert_eq!(kept, short);
        assert!(cells.live.iter().all(|&row| cells.loads(row) == loads[row]));
        let rows = task.reduced.rows(cells.live.iter().map(|&row| &cells.rows[row]));
        assert!(rows.iter().all(|row| spec.model.rules().broken_by(row).is_none()));
    }
    assert!(changes > 200, "{changes}");
}
