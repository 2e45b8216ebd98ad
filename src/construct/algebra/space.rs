//! Vectors over a small finite field. Each is kept as two halves, so that all arithmetic is look-ups.

use arrayvec::ArrayVec;

use super::field::Field;
use crate::model::limits::STRENGTH;

/// The most values that half a vector may have.
const MOST_HALVES: usize = 1_024;

/// The lower and the upper coordinates, each as the digits of a number.
pub(super) type Vector = [u16; 2];
/// Linear forms that are independent.
pub(super) type Forms = ArrayVec<Vector, { STRENGTH.most as usize }>;

pub(super) struct Space {
    pub order: usize,
    pub dimension: usize,
    halves: usize,
    sums: Vec<u16>,
    dots: Vec<u16>,
    multiples: Vec<u16>,
    negatives: Vec<u16>,
}

impl Space {
    pub fn fits(order: usize, dimension: usize) -> bool {
        order.saturating_pow(dimension.div_ceil(2) as u32) <= MOST_HALVES
    }

    pub fn new(field: &Field, dimension: usize) -> Self {
        let order = field.order();
        let halves = order.pow(dimension.div_ceil(2) as u32);
        let (mut sums, mut dots) = (vec![0; halves * halves], vec![0; halves * halves]);
        let mut multiples = vec![0; order * halves];
        for (a, b) in (0..order * order).map(|pair| (pair / order, pair % order)) {
            sums[a * halves + b] = field.add(a, b) as u16;
            dots[a * halves + b] = field.multiply(a, b) as u16;
            multiples[a * halves + b] = field.multiply(a, b) as u16;
        }
        // Each entry follows from that of the lowest digits, and that of the others.
        for (a, b) in (0..halves * halves).map(|pair| (pair / halves, pair % halves)) {
            let (lowest, rest) = (a % order * halves + b % order, a / order * halves + b / order);
            if rest > 0 {
                sums[a * halves + b] = sums[rest] * order as u16 + sums[lowest];
                dots[a * halves + b] = sums[dots[rest] as usize * halves + dots[lowest] as usize];
            }
            if a < order && b >= order {
                multiples[a * halves + b] =
                    multiples[a * halves + b / order] * order as u16 + multiples[lowest];
            }
        }
        let negatives = (0..order).map(|own| field.negative(own) as u16).collect();
        Self { order, dimension, halves, sums, dots, multiples, negatives }
    }

    /// The number of vectors of so many coordinates.
    pub fn count(&self, coordinates: usize) -> usize {
        self.order.pow(coordinates as u32)
    }

    /// The vector whose coordinates are the digits of a number.
    #[inline]
    pub fn vector(&self, number: usize) -> Vector {
        [(number % self.halves) as u16, (number / self.halves) as u16]
    }

    pub fn number(&self, [lower, upper]: Vector) -> usize {
        usize::from(lower) + self.halves * usize::from(upper)
    }

    #[inline(always)]
    fn look_up(&self, table: &[u16], a: u16, b: u16) -> u16 {
        table[usize::from(a) * self.halves + usize::from(b)]
    }

    #[inline(always)]
    pub fn dot(&self, a: Vector, b: Vector) -> u16 {
        let [lower, upper] = [0, 1].map(|half| self.look_up(&self.dots, a[half], b[half]));
        self.look_up(&self.sums, lower, upper)
    }

    pub fn add_scalars(&self, a: u16, b: u16) -> u16 {
        self.look_up(&self.sums, a, b)
    }

    /// The forms that give the coordinates.
    pub fn all_forms(&self) -> Forms {
        (0..self.dimension).map(|place| self.vector(self.count(place))).collect()
    }

    /// Keeps of the span of `forms` what is zero on `vector`. `None` if that is all of it, so that the
    /// vector depends on those which the forms were made from.
    #[inline]
    pub fn vanishing(&self, forms: &[Vector], vector: Vector) -> Option<Forms> {
        let (mut kept, mut pivot) = (Forms::new(), None);
        for &form in forms {
            match (self.dot(form, vector), pivot) {
                (0, _) => kept.push(form),
                (value, None) => pivot = Some((form, value)),
                (value, Some((other, other_value))) => kept.push([0, 1].map(|half| {
                    let negative = self.negatives[usize::from(value)];
                    let own = self.look_up(&self.multiples, other_value, form[half]);
                    let taken = self.look_up(&self.multiples, negative, other[half]);
                    self.look_up(&self.sums, own, taken)
                })),
            }
        }
        pivot.map(|_| kept)
    }
}
