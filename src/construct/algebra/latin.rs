//! Latin squares, which let further wide factors share the rows of the widest ones.
//!
//! Any covering array has a row for every combination of its t widest factors. This file computes
//! further columns for those rows, which need no rows of their own. Let n be the level count of the
//! narrowest of the t factors. The sum of their levels modulo n is such a column: it meets every
//! combination of any t − 1 of them with each of its n values.
//!
//! For pairs there may be several columns. If the two factors have the levels x and y, each nonzero a
//! gives the column a·x + y, computed in a product of finite fields with n elements in all. Columns for
//! different a also meet each other with every pair of values (MacNeish, 1922).

use super::field::Field;

/// The most columns that are worth computing.
const MOST_COLUMNS: usize = 64;

pub(crate) struct Latin {
    /// The number of values in each column.
    order: usize,
    /// A field for each prime that divides the order. It is empty unless the strength is 2.
    fields: Vec<Field>,
}

impl Latin {
    /// `widest` holds the level counts of the t widest factors, in descending order.
    pub fn new(widest: &[usize]) -> Self {
        let order = widest.last().copied().unwrap_or(1);
        let fields = if widest.len() == 2 { prime_power_fields(order) } else { Vec::new() };
        Self { order, fields }
    }

    /// The number of further columns. The multiplier a must be nonzero in every field.
    pub fn columns(&self) -> usize {
        let multipliers = self.fields.iter().map(|field| field.order() - 1).min();
        multipliers.unwrap_or(1).min(MOST_COLUMNS)
    }

    /// A column's value in the row where the widest factors have these levels.
    pub fn value(&self, column: usize, levels: &[usize]) -> usize {
        match *levels {
            [x, y] if !self.fields.is_empty() => self.multiply_and_add(column + 1, x, y),
            _ => levels.iter().sum::<usize>() % self.order,
        }
    }

    /// Computes a·x + y in the product of the fields, where a number has one digit in each field.
    fn multiply_and_add(&self, a: usize, x: usize, y: usize) -> usize {
        let mut value = 0;
        let mut place_value = 1;
        for field in &self.fields {
            let x_digit = x / place_value % field.order();
            let y_digit = y / place_value % field.order();
            value += place_value * field.add(field.multiply(a, x_digit), y_digit);
            place_value *= field.order();
        }
        value
    }
}

/// The fields whose orders are the prime powers in the factorisation of `order`.
fn prime_power_fields(order: usize) -> Vec<Field> {
    let mut fields = Vec::new();
    let mut rest = order;
    for divisor in 2..=order {
        // Smaller divisors have been taken out of the rest, so only a prime can still divide it.
        let mut prime_power = 1;
        while rest.is_multiple_of(divisor) {
            rest /= divisor;
            prime_power *= divisor;
        }
        if let Some(field) = Field::new(prime_power) {
            fields.push(field);
        }
    }
    fields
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
            let latin = Latin::new(widest);
            let order = widest[widest.len() - 1];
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
