//! The individuals that the genetic algorithm breeds, with their mutations and their crossover.
//!
//! An individual is a block of rows. It is kept as a bitset of rows for each setting, because the
//! fitness is computed from such row sets.

use std::ops::Range;

use crate::model::{FactorId, LevelId, Random, Rows, Shape};

const ROWS_PER_WORD: usize = u16::BITS as usize;

#[derive(Debug, Clone)]
pub(super) struct Individual {
    pub row_count: usize,
    /// For each setting in turn, the words with a bit for each row that has the setting.
    bits: Vec<u16>,
}

impl Individual {
    pub fn random(shape: &Shape, row_count: usize, random: &mut Random) -> Self {
        let bits = vec![0; shape.setting_count() * row_count.div_ceil(ROWS_PER_WORD)];
        let mut individual = Self { row_count, bits };
        for factor in shape.factors() {
            individual.redraw(shape, factor, 0..row_count, random);
        }
        individual
    }

    pub fn words_per_setting(&self) -> usize {
        self.row_count.div_ceil(ROWS_PER_WORD)
    }

    pub fn bits(&self) -> &[u16] {
        &self.bits
    }

    fn has_setting(&self, row: usize, setting: usize) -> bool {
        let word = self.bits[setting * self.words_per_setting() + row / ROWS_PER_WORD];
        (word >> (row % ROWS_PER_WORD)) & 1 == 1
    }

    fn level(&self, shape: &Shape, row: usize, factor: FactorId) -> LevelId {
        let lower = shape.settings(factor).take_while(|&setting| !self.has_setting(row, setting));
        LevelId(lower.count() as u16)
    }

    pub fn to_rows(&self, shape: &Shape) -> Rows {
        let mut rows = Rows::new(shape.factor_count());
        for row in 0..self.row_count {
            rows.push(shape.factors().map(|factor| self.level(shape, row, factor)));
        }
        rows
    }

    /// Redraws one row, one column or one cell.
    pub fn mutate(&mut self, shape: &Shape, random: &mut Random) {
        let row = random.below(self.row_count);
        let column = random.factor(shape);
        match random.below(3) {
            0 => {
                for factor in shape.factors() {
                    self.redraw(shape, factor, row..row + 1, random);
                }
            }
            1 => self.redraw(shape, column, 0..self.row_count, random),
            _ => self.redraw(shape, column, row..row + 1, random),
        }
    }

    /// Takes the donor's rows after one cut (one-point crossover), or between two (two-point).
    pub fn cross(&mut self, donor: &Self, random: &mut Random) {
        let cut = random.below(self.row_count);
        let is_one_point = random.below(2) == 0;
        let second_cut = if is_one_point { self.row_count } else { random.below(self.row_count) };
        let words = self.words_per_setting();
        for (word, mask) in word_masks(cut.min(second_cut)..cut.max(second_cut)) {
            let in_each_setting = self.bits.iter_mut().zip(&donor.bits).skip(word).step_by(words);
            for (bits, donor_bits) in in_each_setting {
                *bits = (*bits & !mask) | (donor_bits & mask);
            }
        }
    }

    /// Gives a factor a random level in each of these rows.
    fn redraw(&mut self, shape: &Shape, factor: FactorId, rows: Range<usize>, random: &mut Random) {
        let words = self.words_per_setting();
        for (word, mask) in word_masks(rows.clone()) {
            for setting in shape.settings(factor) {
                self.bits[setting * words + word] &= !mask;
            }
        }
        for row in rows {
            let setting = shape.setting(factor, random.level(shape, factor));
            self.bits[setting.index() * words + row / ROWS_PER_WORD] |= 1 << (row % ROWS_PER_WORD);
        }
    }
}

/// The index of each word that holds some of `rows`, with the mask of their bits in it.
fn word_masks(rows: Range<usize>) -> impl Iterator<Item = (usize, u16)> {
    let words = rows.start / ROWS_PER_WORD..rows.end.div_ceil(ROWS_PER_WORD);
    words.map(move |word| (word, mask_below(rows.end, word) & !mask_below(rows.start, word)))
}

/// The bits of a word that stand for rows below `row`.
fn mask_below(row: usize, word: usize) -> u16 {
    let bit_count = row.saturating_sub(word * ROWS_PER_WORD).min(ROWS_PER_WORD);
    ((1u32 << bit_count) - 1) as u16
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    /// The rows and the columns in which two individuals differ.
    fn changed_rows_and_columns(
        shape: &Shape,
        parent: &Individual,
        child: &Individual,
    ) -> (BTreeSet<usize>, BTreeSet<usize>) {
        let mut rows = BTreeSet::new();
        let mut columns = BTreeSet::new();
        for row in 0..parent.row_count {
            for factor in shape.factors() {
                if parent.level(shape, row, factor) != child.level(shape, row, factor) {
                    rows.insert(row);
                    columns.insert(factor.index());
                }
            }
        }
        (rows, columns)
    }

    #[test]
    fn a_mutation_changes_one_row_one_column_or_one_cell() {
        let shape = Shape::new([9; 8]);
        let mut random = Random::new(1);
        let mut extents = BTreeSet::new();
        for _ in 0..100 {
            let parent = Individual::random(&shape, 35, &mut random);
            let mut child = parent.clone();
            child.mutate(&shape, &mut random);
            assert_eq!(child.bits.iter().map(|word| word.count_ones()).sum::<u32>(), 35 * 8);
            let (rows, columns) = changed_rows_and_columns(&shape, &parent, &child);
            let one_row = rows.len() <= 1;
            let one_column = columns.len() <= 1;
            extents.insert((one_row, one_column));
        }
        assert_eq!(Vec::from_iter(extents), [(false, true), (true, false), (true, true)]);
    }

    #[test]
    fn crossover_takes_one_run_of_whole_rows_from_the_other_parent() {
        let shape = Shape::new([9; 8]);
        let mut random = Random::new(2);
        let mut one_point = 0;
        let mut two_point = 0;
        for _ in 0..100 {
            let parent = Individual::random(&shape, 35, &mut random);
            let donor = Individual::random(&shape, 35, &mut random);
            let mut child = parent.clone();
            child.cross(&donor, &mut random);

            let parent = parent.to_rows(&shape);
            let donor = donor.to_rows(&shape);
            let child = child.to_rows(&shape);
            let taken: Vec<usize> =
                (0..35).filter(|&row| child.row(row) != parent.row(row)).collect();
            assert!(taken.iter().all(|&row| child.row(row) == donor.row(row)));
            assert!(taken.windows(2).all(|pair| pair[1] == pair[0] + 1));
            if taken.last() == Some(&34) {
                one_point += 1;
            } else {
                two_point += 1;
            }
        }
        assert!(one_point > 30 && two_point > 30, "{one_point} one-point, {two_point} two-point");
    }
}
