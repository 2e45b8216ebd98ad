//! Latin squares, which let further wide factors share the rows of the widest ones.
//!
//! Let the widest t factors take every combination, and let n be the level count of the narrowest of
//! them. Their sum modulo n then meets every combination of any t − 1 of them with each of its
//! values. For pairs, so does a·x + y in a product of finite fields with n elements, and those for
//! different a also meet each other (MacNeish, 1922).

use super::field::Field;

/// The most columns that are worth computing.
const MOST_COLUMNS: usize = 64;

pub(crate) struct Latin {
    order: usize,
    /// One for each prime that divides the order. None if there are not two widest factors.
    fields: Vec<Field>,
}

impl Latin {
    /// `widest` are level counts, which descend.
    pub fn new(widest: &[usize]) -> Self {
        let order = widest.last().copied().unwrap_or(1);
        let (mut fields, mut rest) = (Vec::new(), order);
        for prime in (2..=order).filter(|_| widest.len() == 2) {
            let before = rest;
            while rest.is_multiple_of(prime) {
                rest /= prime;
            }
            fields.extend(Field::new(before / rest));
        }
        Self { order, fields }
    }

    pub fn columns(&self) -> usize {
        self.fields.iter().map(|field| field.order() - 1).min().unwrap_or(1).min(MOST_COLUMNS)
    }

    /// A column's value in the row where the widest factors have these levels.
    pub fn value(&self, column: usize, levels: &[usize]) -> usize {
        let ([x, y], false) = (levels, self.fields.is_empty()) else {
            return levels.iter().sum::<usize>() % self.order;
        };
        let digit = |(value, unit): (usize, usize), field: &Field| {
            let [x, y] = [x, y].map(|own| own / unit % field.order());
            (value + unit * field.add(field.multiply(column + 1, x), y), unit * field.order())
        };
        self.fields.iter().fold((0, 1), digit).0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Guarantee, LevelId, Rows, Shape};
    use crate::testing::naive;

    #[test]
    fn the_columns_cover_all_combinations_with_the_widest_factors_and_each_other() {
        for (widest, columns) in
            [(&[12, 12][..], 2), (&[9, 5], 4), (&[7, 6], 1), (&[8, 8], 7), (&[4, 3, 3], 1)]
        {
            let (latin, order) = (Latin::new(widest), widest[widest.len() - 1]);
            assert_eq!(latin.columns(), columns);
            let shape = Shape::new(widest.iter().copied().chain(vec![order; columns]));
            let mut rows = Rows::new(shape.factor_count());
            for test in naive::every_test(&Shape::new(widest.iter().copied())).iter() {
                let levels: Vec<usize> = test.iter().map(|level| level.index()).collect();
                let further =
                    (0..columns).map(|column| LevelId(latin.value(column, &levels) as u16));
                rows.push(test.iter().copied().chain(further));
            }
            assert_eq!(naive::uncovered(&shape, &rows, Guarantee::locating(widest.len(), 1, 1)), 0);
        }
    }
}
