//! The search with no table on small models, against every valid test.

use std::sync::Arc;

use super::{Task, counted_line, first_rows};
use crate::construct::search::guard::Guard;
use crate::control::Control;
use crate::model::{Kind, Random, Rows, Spec};
use crate::testing::rules::Case;

#[test]
fn without_a_table_the_first_suite_and_each_smaller_one_cover_everything() {
    let (mut random, control, mut smaller) = (Random::new(5), Control::unobserved(), 0);
    for number in 0..36 {
        let counts: Vec<usize> =
            (0..8).map(|place| 2 + random.below(2) * usize::from(place < 3)).collect();
        let (request, _, tests) = Case::satisfiable(&counts, &mut random);
        let (strength, separation) = (2 + number % 3, 1 + number / 3 % 3);
        let mut request =
            request.kind(Kind::Covering).strength(strength as u32).separation(separation as u32);
        if number % 2 == 0 {
            request =
                request.include(&format!("F2,F8\n{},{}\n", tests.row(0)[1].0, tests.row(0)[7].0));
        }
        let spec = Spec::new(&request).unwrap();
        let task = Arc::new(Task { is_walked: true, ..Task::new(&spec, &control).unwrap() });
        let assert_covers = |rows: &Rows| {
            assert!(
                spec.kept.open(rows) && rows.iter().all(|row| tests.iter().any(|test| test == row))
            );
            let [had, possible] = [rows, &tests].map(|rows| {
                let mut counts = vec![0; task.tally.len()];
                rows.iter()
                    .flat_map(|row| task.tally.places_of(row, None))
                    .for_each(|own| counts[own] += 1);
                counts
            });
            assert!(
                had.iter().zip(possible).all(|(&had, possible)| possible == 0 || had >= separation),
                "{request:?}"
            );
        };
        let (mut rows, _) = first_rows(&spec, &task, usize::MAX, &mut random, &control).unwrap();
        assert_covers(&rows);
        let mut line =
            counted_line(&task, Guard::new(&spec, &task.oracle), rows.clone(), random.fork());
        for _ in 0..10 {
            line.run(500_000, rows.len(), &control).unwrap();
            if let Some(fewer) = line.take_solution() {
                assert_covers(&fewer);
                (rows, smaller) = (fewer, smaller + 1);
            }
        }
    }
    assert!(smaller > 24, "{smaller}");
}
