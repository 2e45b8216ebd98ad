//! Shift-register arrays (Raaphorst, Moura and Stevens): strength 3 on q² + q + 1 factors in 2q³ − 1 rows.
//!
//! The states of a shift register of three cells run through all points of the projective plane over
//! GF(q). If three of them lie on a line, the three that are as many steps back from the start do not.
//! So the states forward and backward are the two layers of a hash family.

use super::field::Field;
use super::layers::expand;
use super::space::Space;
use crate::model::Rows;

pub(super) fn most_factors(order: usize) -> usize {
    order * order + order + 1
}

/// The field must fit a [`Space`] of three coordinates.
pub(super) fn rows(field: &Field, factors: usize) -> Rows {
    let (order, period) = (field.order(), most_factors(field.order()));
    // The powers of x, if x³ has the digits of `taps`, until one is a scalar again.
    let states = |taps: usize| {
        let next = |&state: &usize| {
            let fed =
                |unit: usize| field.multiply(state / order / order, taps / unit % order) * unit;
            let shifted = state % (order * order) * order;
            Some(field.add(shifted, fed(1) + fed(order) + fed(order * order)))
                .filter(|&own| own >= order)
        };
        std::iter::successors(Some(1), next).take(period + 1).collect::<Vec<usize>>()
    };
    let registers = (1..order.pow(3)).filter(|taps| taps % order > 0).map(states);
    let Some(states) = registers.into_iter().find(|own| own.len() == period) else {
        return Rows::new(factors);
    };
    let (space, backward) = (Space::new(field, 3), (0..factors).map(|own| (period - own) % period));
    let vectors: Vec<_> =
        (0..factors).chain(backward).map(|own| space.vector(states[own])).collect();
    expand(&space, &vectors, factors, 0)
}
