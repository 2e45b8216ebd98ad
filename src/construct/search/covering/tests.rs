//! Runs the search without a table on small models, and checks it against every valid test.

use std::sync::Arc;

use super::{Task, first_rows, new_strategy};
use crate::construct::search::guard::Guard;
use crate::control::Control;
use crate::model::{Kind, Random, Rows, Spec};
use crate::testing::rules::Case;

/// Eight factors, of which the first three have two or three levels, and the others two.
fn random_level_counts(random: &mut Random) -> Vec<usize> {
    let mut level_counts: Vec<usize> = (0..8).map(|_| 2 + random.below(2)).collect();
    level_counts[3..].fill(2);
    level_counts
}

/// For each interaction of the task's tally, how many of `rows` have it.
fn interaction_counts(task: &Task, rows: &Rows) -> Vec<usize> {
    let mut counts = vec![0; task.tally.len()];
    for place in rows.iter().flat_map(|row| task.tally.places_of(row, None)) {
        counts[place] += 1;
    }
    counts
}

#[test]
fn without_a_table_the_first_suite_and_each_smaller_one_cover_everything() {
    let mut random = Random::new(5);
    let control = Control::unobserved();
    let mut smaller_suites = 0;
    for case in 0..36 {
        let level_counts = random_level_counts(&mut random);
        let (request, _, valid_tests) = Case::satisfiable(&level_counts, &mut random);
        let strength = 2 + case % 3;
        let separation = 1 + case / 3 % 3;
        let mut request =
            request.kind(Kind::Covering).strength(strength as u32).separation(separation as u32);
        if case % 2 == 0 {
            let test = valid_tests.row(0);
            request = request.include(&format!("F2,F8\n{},{}\n", test[1].0, test[7].0));
        }
        let spec = Spec::new(&request).unwrap();
        // The task keeps the tally of a small model, which only the checks below use.
        let task = Arc::new(Task { counts_on_demand: true, ..Task::new(&spec, &control).unwrap() });
        let possible_counts = interaction_counts(&task, &valid_tests);
        let assert_covers = |rows: &Rows| {
            assert!(spec.kept.are_at_start_of(rows));
            assert!(rows.iter().all(|row| valid_tests.iter().any(|test| test == row)));
            for (&count, &possible) in interaction_counts(&task, rows).iter().zip(&possible_counts)
            {
                assert!(possible == 0 || count >= separation, "{request:?}");
            }
        };

        let mut rows = first_rows(&spec, &task, usize::MAX, &mut random, &control).unwrap().rows;
        assert_covers(&rows);
        let guard = Guard::new(&spec, &task.oracle);
        let mut search = new_strategy(&task, guard, rows.clone(), random.fork());
        for _ in 0..10 {
            search.run(500_000, rows.len(), &control).unwrap();
            if let Some(fewer_rows) = search.take_solution() {
                assert_covers(&fewer_rows);
                rows = fewer_rows;
                smaller_suites += 1;
            }
        }
    }
    assert!(smaller_suites > 24, "{smaller_suites}");
}
