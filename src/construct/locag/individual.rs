//! What the genetic algorithm breeds: a block of rows, with its mutations and its crossover.

use std::ops::Range;

use crate::model::{FactorId, LevelId, Random, Rows, Shape};

const WORD_ROWS: usize = u16::BITS as usize;

/// A block of rows, kept as the set of rows that has each setting.
#[derive(Debug, Clone)]
pub(super) struct Individual {
    pub rows: usize,
    bits: Vec<u16>,
}

impl Individual {
    pub fn random(shape: &Shape, rows: usize, random: &mut Random) -> Self {
        let mut individual =
            Self { rows, bits: vec![0; shape.setting_count() * rows.div_ceil(WORD_ROWS)] };
        shape.factors().for_each(|factor| individual.redraw(shape, factor, 0..rows, random));
        individual
    }

    /// Words for each setting.
    pub fn words(&self) -> usize {
        self.rows.div_ceil(WORD_ROWS)
    }

    pub fn bits(&self) -> &[u16] {
        &self.bits
    }

    pub fn to_rows(&self, shape: &Shape) -> Rows {
        let mut rows = Rows::new(shape.factor_count());
        for row in 0..self.rows {
            let has = |setting: usize| {
                self.bits[setting * self.words() + row / WORD_ROWS] >> (row % WORD_ROWS) & 1 == 1
            };
            let level =
                |factor| shape.settings(factor).take_while(|&setting| !has(setting)).count();
            rows.push(shape.factors().map(|factor| LevelId(level(factor) as u16)));
        }
        rows
    }

    /// Redraws one row, one column or one cell.
    pub fn mutate(&mut self, shape: &Shape, random: &mut Random) {
        let (row, factor) = (random.below(self.rows), random.factor(shape));
        match random.below(3) {
            0 => {
                shape.factors().for_each(|factor| self.redraw(shape, factor, row..row + 1, random))
            }
            1 => self.redraw(shape, factor, 0..self.rows, random),
            _ => self.redraw(shape, factor, row..row + 1, random),
        }
    }

    /// One-point or two-point crossover: takes the other's rows after one cut, or between two.
    pub fn cross(&mut self, other: &Self, random: &mut Random) {
        let cut = random.below(self.rows);
        let second_cut = if random.below(2) == 0 { self.rows } else { random.below(self.rows) };
        let words = self.words();
        for (word, mask) in masks(cut.min(second_cut)..cut.max(second_cut)) {
            for (own, other) in self.bits.iter_mut().zip(&other.bits).skip(word).step_by(words) {
                *own = *own & !mask | other & mask;
            }
        }
    }

    fn redraw(&mut self, shape: &Shape, factor: FactorId, rows: Range<usize>, random: &mut Random) {
        let words = self.words();
        for (word, mask) in masks(rows.clone()) {
            shape.settings(factor).for_each(|setting| self.bits[setting * words + word] &= !mask);
        }
        for row in rows {
            let setting = shape.setting(factor, random.level(shape, factor));
            self.bits[setting.index() * words + row / WORD_ROWS] |= 1 << (row % WORD_ROWS);
        }
    }
}

/// The words that hold `rows`, each with the bits that do.
fn masks(rows: Range<usize>) -> impl Iterator<Item = (usize, u16)> {
    (rows.start / WORD_ROWS..rows.end.div_ceil(WORD_ROWS)).map(move |word| {
        let below =
            |row: usize| ((1u32 << row.saturating_sub(word * WORD_ROWS).min(WORD_ROWS)) - 1) as u16;
        (word, below(rows.end) & !below(rows.start))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn changed_cells(shape: &Shape, a: &Individual, b: &Individual) -> Vec<(usize, usize)> {
        let (a, b) = (a.to_rows(shape), b.to_rows(shape));
        let cells =
            (0..a.len()).flat_map(|row| (0..shape.factor_count()).map(move |factor| (row, factor)));
        cells.filter(|&(row, factor)| a.row(row)[factor] != b.row(row)[factor]).collect()
    }

    #[test]
    fn a_mutation_changes_one_row_one_column_or_one_cell() {
        let (shape, mut random) = (Shape::new([9; 8]), Random::new(1));
        let mut extents = std::collections::BTreeSet::new();
        for _ in 0..100 {
            let parent = Individual::random(&shape, 35, &mut random);
            let mut child = parent.clone();
            child.mutate(&shape, &mut random);
            assert_eq!(child.bits.iter().map(|word| word.count_ones()).sum::<u32>(), 35 * 8);
            let cells = changed_cells(&shape, &parent, &child);
            let one_row = cells.iter().all(|cell| cell.0 == cells[0].0);
            let one_column = cells.iter().all(|cell| cell.1 == cells[0].1);
            extents.insert((one_row, one_column));
        }
        assert_eq!(Vec::from_iter(extents), [(false, true), (true, false), (true, true)]);
    }

    #[test]
    fn crossover_takes_one_run_of_whole_rows_from_the_other_parent() {
        let (shape, mut random) = (Shape::new([9; 8]), Random::new(2));
        let (mut tails, mut middles) = (0, 0);
        for _ in 0..100 {
            let [own, other] = [(); 2].map(|()| Individual::random(&shape, 35, &mut random));
            let mut child = own.clone();
            child.cross(&other, &mut random);
            let [own, other, child] =
                [own, other, child].map(|individual| individual.to_rows(&shape));
            let taken: Vec<usize> = (0..35).filter(|&row| child.row(row) != own.row(row)).collect();
            assert!(taken.iter().all(|&row| child.row(row) == other.row(row)));
            assert!(taken.windows(2).all(|pair| pair[1] == pair[0] + 1));
            *if taken.last() == Some(&34) { &mut tails } else { &mut middles } += 1;
        }
        assert!(tails > 30 && middles > 30, "{tails} one-point, {middles} two-point");
    }
}
