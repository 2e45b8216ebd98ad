//! Suites on which the scan and the final check are both tried.

use super::naive;
use super::rules::Case;
use crate::check::{Verdict, verify};
use crate::control::Control;
use crate::model::{Guarantee, Kind, LevelId, Model, Random, Rows, Shape, Suite};

/// Around one word, two words and one AVX-512 vector, and some too few to locate anything.
pub(crate) const ROW_COUNTS: [usize; 14] =
    [0, 1, 7, 20, 40, 63, 64, 65, 127, 128, 129, 511, 512, 513];

/// Random rows in which the last column often copies the first, but for a few cells. That leaves
/// close pairs however many rows there are, and the rows that part them fall in any word.
pub(crate) fn rows_with_a_near_copy(shape: &Shape, count: usize, random: &mut Random) -> Rows {
    let mut rows = random.rows(shape, count);
    let last = shape.factors().last().unwrap();
    if count > 0 && random.percent(60) {
        for row in 0..count {
            let level = rows.row(row)[0];
            rows.set(row, last, LevelId(level.0 % shape.level_count(last) as u16));
        }
        for _ in 0..random.below(24) {
            let row = if random.percent(20) { count - 1 } else { random.below(count) };
            rows.set(row, last, random.level(shape, last));
        }
    }
    rows
}

pub(crate) fn first_rows(all: &Rows, count: usize) -> Rows {
    let mut rows = Rows::new(all.width());
    all.iter().take(count).for_each(|row| rows.push(row.iter().copied()));
    rows
}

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

pub(crate) struct Sample {
    pub model: Model,
    pub tests: Rows,
    /// λ copies of every valid test, in a random order.
    pub rows: Rows,
    pub guarantee: Guarantee,
}

impl Sample {
    /// One in five has no constraints.
    pub fn all(seed: u64, kind: Kind) -> impl Iterator<Item = Self> {
        let mut random = Random::new(seed);
        (0..15).flat_map(|round| MODELS.map(|model| (round, model))).map(
            move |(round, (counts, strength, faults))| {
                let (_, mut model, mut tests) = Case::satisfiable(counts, &mut random);
                if round % 5 == 0 {
                    model = Model::trusted(model.factors().to_vec());
                    tests = naive::every_test(model.shape());
                }
                let guarantee =
                    Guarantee { kind, ..Guarantee::locating(strength, faults, 1 + round % 3) };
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

    pub fn first(&self, count: usize) -> Rows {
        first_rows(&self.rows, count)
    }

    pub fn verdict(&self, rows: &Rows) -> Verdict {
        let suite = Suite::new(self.model.clone(), self.model.widen(rows));
        verify(&suite, self.guarantee, &mut [None, None], &Control::unobserved()).unwrap()
    }

    /// The fewest of its rows that the final check passes.
    pub fn enough(&self) -> usize {
        let counts: Vec<usize> = (0..=self.rows.len()).collect();
        counts.partition_point(|&count| !self.verdict(&self.first(count)).verified)
    }

    pub fn violations(&self, rows: &Rows) -> u64 {
        naive::violations_among(self.model.shape(), &self.tests, rows, self.guarantee)
    }
}
