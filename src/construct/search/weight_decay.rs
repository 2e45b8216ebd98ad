//! The rule by which the covering searches forget the weights that they have raised.
//!
//! A local search raises the weight of an interaction that it fails to cover, which in time pushes
//! it out of a local minimum. Weights that only rose would reflect difficulties long past, and
//! would grow without bound. So every so many moves, each raised weight falls part of the way back
//! to 1.

/// A weight loses about one part in this many at each decay.
const DECAY_DIVISOR: i32 = 4;

/// How much a raised weight, which is at least 2, loses at one decay.
///
/// That is a quarter of its excess over 1, rounded up. So it always falls, and never below 1.
#[inline]
pub(super) fn decay_of(weight: i32) -> i32 {
    1 + (weight - 2) / DECAY_DIVISOR
}

#[cfg(test)]
mod tests {
    use super::decay_of;

    #[test]
    fn a_raised_weight_loses_a_quarter_of_its_excess_rounded_up() {
        assert_eq!([2, 5, 6, 9, 10, 101].map(decay_of), [1, 1, 2, 2, 3, 25]);
    }
}
