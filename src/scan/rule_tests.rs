//! Seeded property tests of both scans against the definition: under constraints, and for
//! detecting arrays.

use super::{Grid, Method, Verdict, naive, verify};
use crate::construct::Random;
use crate::control::Control;
use crate::model::{Guarantee, Kind, Model, Rows, Setting, Suite};
use crate::solve::Oracle;
use crate::solve::tests::Case;

/// Level counts, with a strength and a number of faults that the definition can afford on them.
const MODELS: [(&[usize], usize, usize); 9] = [
    (&[3, 2, 4, 1, 3], 1, 1),
    (&[3, 2, 4, 3], 2, 1),
    (&[2, 2, 3, 2, 2], 3, 1),
    (&[4, 3, 2, 3], 1, 2),
    (&[3, 2, 3], 2, 2),
    (&[2, 2, 2, 2], 2, 2),
    (&[2, 3, 2], 3, 2),
    (&[3, 2, 3], 1, 3),
    (&[2, 2, 2], 2, 3),
];

struct Sample {
    model: Model,
    tests: Rows,
    /// λ copies of every valid test, in a random order.
    rows: Rows,
    guarantee: Guarantee,
}

impl Sample {
    /// One in five has no constraints.
    fn all(seed: u64, kind: Kind) -> impl Iterator<Item = Self> {
        let mut random = Random::new(seed);
        (0..15).flat_map(|round| MODELS.map(|model| (round, model))).map(
            move |(round, (counts, strength, faults))| {
                let (_, mut model, mut tests) = Case::satisfiable(counts, &mut random);
                if round % 5 == 0 {
                    model = Model::trusted(model.factors().to_vec());
                    tests = naive::every_test(model.shape());
                }
                let guarantee = Guarantee { kind, strength, faults, separation: 1 + round % 3 };
                let mut order: Vec<usize> = (0..tests.len() * guarantee.separation).collect();
                random.shuffle(&mut order);
                let mut rows = Rows::new(tests.width());
                order
                    .iter()
                    .for_each(|index| rows.push(tests.row(index % tests.len()).iter().copied()));
                Self { model, tests, rows, guarantee }
            },
        )
    }

    fn first(&self, count: usize) -> Rows {
        let mut rows = Rows::new(self.rows.width());
        self.rows.iter().take(count).for_each(|row| rows.push(row.iter().copied()));
        rows
    }

    fn verdict(&self, rows: &Rows) -> Verdict {
        let suite = Suite::new(self.model.clone(), self.model.widen(rows));
        verify(&suite, self.guarantee, &mut None, &Control::unwatched()).unwrap()
    }

    fn violations(&self, rows: &Rows) -> u64 {
        naive::violations_among(self.model.shape(), &self.tests, rows, self.guarantee)
    }

    /// The fewest of its rows that the final check passes.
    fn enough(&self) -> usize {
        let counts: Vec<usize> = (0..=self.rows.len()).collect();
        counts.partition_point(|&count| !self.verdict(&self.first(count)).verified)
    }
}

#[test]
fn the_final_check_counts_what_the_definition_does() {
    let mut twins = 0;
    for sample in Sample::all(1, Kind::Locating).chain(Sample::all(2, Kind::Detecting)) {
        let (shape, guarantee, enough) = (sample.model.shape(), sample.guarantee, sample.enough());
        for rows in [enough / 3, enough - 1, enough].map(|count| sample.first(count)) {
            let (verdict, case) =
                (sample.verdict(&rows), format!("{guarantee:?} {:?}", sample.model.origin));
            assert_eq!(verdict.violations, sample.violations(&rows), "{case}");
            assert_eq!(verdict.verified, verdict.violations == 0, "{case}");
            assert_eq!(verdict.witnesses.is_empty(), verdict.verified, "{case}");
            assert_eq!(
                verdict.uncovered,
                naive::uncovered_among(shape, &sample.tests, &rows, guarantee),
                "{case}"
            );
            let faults = if guarantee.kind == Kind::Locating { guarantee.faults } else { 1 };
            let judgement =
                naive::judge_among(shape, &sample.tests, &rows, Guarantee { faults, ..guarantee });
            assert_eq!(
                verdict.indistinguishable.pair_count, judgement.indistinguishable_pairs,
                "{case}"
            );
            twins += judgement.indistinguishable_pairs;
        }
    }
    assert!(twins > 10_000);
}

#[test]
fn each_way_to_scan_notices_the_first_violation() {
    let control = Control::unwatched();
    for sample in Sample::all(3, Kind::Locating).chain(Sample::all(4, Kind::Detecting)) {
        let (shape, guarantee, enough) = (sample.model.shape(), sample.guarantee, sample.enough());
        let plain = Method::queries(
            Oracle::new(&sample.model, guarantee.strength, &Rows::new(0), &control).unwrap(),
        );
        let whole = Grid::new(shape, &sample.rows);
        let mut methods =
            vec![plain.clone(), plain.clone().without_twins(&whole, guarantee, &control).unwrap()];
        methods.extend(
            (guarantee.kind == Kind::Locating)
                .then(|| plain.by_table(&whole, guarantee, &control).unwrap()),
        );
        let leaders: Vec<Setting> = (0..shape.setting_count() as u16).map(Setting).collect();
        for (way, method) in methods.iter().enumerate() {
            for count in [enough - 1, enough] {
                let grid = Grid::new(shape, &sample.first(count));
                let found = method.scan(&grid, guarantee, &leaders, usize::MAX, &control).unwrap();
                assert_eq!(
                    found.violations == 0,
                    count == enough,
                    "way {way}, {guarantee:?} {:?}",
                    sample.model.origin
                );
            }
        }
    }
}

#[test]
fn a_row_that_breaks_a_rule_fails_the_suite_and_covers_nothing() {
    for sample in Sample::all(5, Kind::Locating).filter(|sample| !sample.model.rules().is_empty()) {
        let every_test = naive::every_test(sample.model.shape());
        let invalid: Vec<_> = every_test
            .iter()
            .filter(|test| !sample.tests.iter().any(|valid| valid == *test))
            .collect();
        for count in [sample.enough() - 1, sample.rows.len()] {
            let mut rows = sample.first(count);
            invalid.iter().for_each(|test| rows.push(test.iter().copied()));
            let verdict = sample.verdict(&rows);
            assert!(!verdict.verified);
            assert_eq!(
                (verdict.invalid_row_count, verdict.invalid_rows[0].row),
                (invalid.len() as u64, count as u64 + 1)
            );
            assert_eq!(verdict.violations, sample.verdict(&sample.first(count)).violations);
        }
    }
}
