//! Shift-register arrays (Raaphorst, Moura and Stevens): strength 3 on q² + q + 1 factors in 2q³ − 1 rows.
//!
//! This is a hash family with two layers (see `hash_family`) whose vectors need no search. A linear
//! feedback shift register with three cells over GF(q) has vectors of GF(q)³ as its states. With the
//! right feedback, they run through all q² + q + 1 points of the projective plane, that is, through all
//! nonzero vectors up to a scalar.
//!
//! In the first layer, factor i gets the state i steps after the start. In the second it gets the state
//! i steps before the start. If three states lie on a line, the three that are as many steps back do
//! not. So any three factors are linearly independent in one of the layers.

use super::field::Field;
use super::hash_family_search::rows_of_layers;
use super::vector_space::{Vector, VectorSpace};
use crate::model::Rows;

/// The number of points of the projective plane.
pub(super) fn most_factors(order: usize) -> usize {
    order * order + order + 1
}

/// The field must fit a [`VectorSpace`] of three coordinates.
pub(super) fn rows(field: &Field, factors: usize) -> Rows {
    let order = field.order();
    let period = most_factors(order);
    // A register can run backward only if its lowest tap is not zero.
    let reversible_taps = (1..order.pow(3)).filter(|taps| taps % order > 0);
    let mut registers = reversible_taps.map(|taps| register_states(field, taps));
    let Some(states) = registers.find(|states| states.len() == period) else {
        return Rows::new(factors);
    };

    let space = VectorSpace::new(field, 3);
    let forward = 0..factors;
    let backward = (0..factors).map(|steps| (period - steps) % period);
    let vectors: Vec<Vector> =
        forward.chain(backward).map(|step| space.vector(states[step])).collect();
    rows_of_layers(&space, &vectors, factors, 0)
}

/// The states of a register, from 1 until the next would be a scalar again. They are the powers of x,
/// where x³ is the polynomial whose coefficients are the digits of `taps`. The list is cut off once it
/// is longer than the plane has points.
fn register_states(field: &Field, taps: usize) -> Vec<usize> {
    let order = field.order();
    let mut states = vec![1];
    let mut state = 1;
    while states.len() <= most_factors(order) {
        let highest_cell = state / (order * order);
        let shifted = state % (order * order) * order;
        state = field.add(shifted, field.multiply_vector(highest_cell, taps));
        let is_scalar = state < order;
        if is_scalar {
            break;
        }
        states.push(state);
    }
    states
}
