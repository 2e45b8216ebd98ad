//! The vector space GF(q)ⁿ for small q and n, with all arithmetic done by table look-ups.
//!
//! A vector is numbered by reading its coordinates as digits in base q. A table over all pairs of
//! vectors would be too large, so each vector is kept as two *halves*, and the tables are over pairs of
//! halves. A scalar is a half with just one digit, so the same tables serve for scalars.
//!
//! A *linear form* is written as a vector too. Its value on a vector is their dot product.

use arrayvec::ArrayVec;

use super::field::Field;
use crate::model::limits::STRENGTH;

/// The most values that half a vector may have.
const MOST_HALF_VALUES: usize = 1_024;

/// The lower and the upper coordinates, each as the digits of a number.
pub(super) type Vector = [u16; 2];
/// Linear forms that are independent of each other.
pub(super) type Forms = ArrayVec<Vector, { STRENGTH.most as usize }>;

pub(super) struct VectorSpace {
    /// The order of the field.
    pub order: usize,
    pub dimension: usize,
    /// The number of values that a half can have, which is the row length of the next three tables.
    half_values: usize,
    /// The sum of two halves.
    sums: Vec<u16>,
    /// The dot product of two halves.
    dots: Vec<u16>,
    /// The product of a scalar and a half.
    multiples: Vec<u16>,
    /// The negative of each scalar.
    negatives: Vec<u16>,
}

impl VectorSpace {
    /// Whether the tables of such a space are small enough.
    pub fn fits(order: usize, dimension: usize) -> bool {
        order.saturating_pow(dimension.div_ceil(2) as u32) <= MOST_HALF_VALUES
    }

    pub fn new(field: &Field, dimension: usize) -> Self {
        let order = field.order();
        let half_values = order.pow(dimension.div_ceil(2) as u32);
        let entry = |left: usize, right: usize| left * half_values + right;
        let mut sums = vec![0; half_values * half_values];
        let mut dots = vec![0; half_values * half_values];
        let mut multiples = vec![0; order * half_values];

        // The entries for single digits come from the field.
        for left in 0..order {
            for right in 0..order {
                let product = field.multiply(left, right) as u16;
                sums[entry(left, right)] = field.add(left, right) as u16;
                dots[entry(left, right)] = product;
                multiples[entry(left, right)] = product;
            }
        }
        // Every other entry follows from two earlier ones: that of the lowest digits, and that of the
        // higher digits.
        for left in 0..half_values {
            for right in 0..half_values {
                let lowest = entry(left % order, right % order);
                let higher = entry(left / order, right / order);
                if left >= order || right >= order {
                    sums[entry(left, right)] = sums[higher] * order as u16 + sums[lowest];
                    dots[entry(left, right)] =
                        sums[entry(usize::from(dots[higher]), usize::from(dots[lowest]))];
                }
                if left < order && right >= order {
                    multiples[entry(left, right)] =
                        multiples[entry(left, right / order)] * order as u16 + multiples[lowest];
                }
            }
        }
        let negatives = (0..order).map(|scalar| field.negative(scalar) as u16).collect();
        Self { order, dimension, half_values, sums, dots, multiples, negatives }
    }

    /// The number of vectors with so many coordinates.
    pub fn vector_count(&self, coordinates: usize) -> usize {
        self.order.pow(coordinates as u32)
    }

    /// The vector whose coordinates are the digits of a number.
    #[inline]
    pub fn vector(&self, number: usize) -> Vector {
        [(number % self.half_values) as u16, (number / self.half_values) as u16]
    }

    /// The number whose digits are the coordinates of a vector.
    pub fn number(&self, vector: Vector) -> usize {
        let [lower, upper] = vector;
        usize::from(lower) + self.half_values * usize::from(upper)
    }

    #[inline(always)]
    fn look_up(&self, table: &[u16], left: u16, right: u16) -> u16 {
        table[usize::from(left) * self.half_values + usize::from(right)]
    }

    #[inline(always)]
    pub fn dot(&self, left: Vector, right: Vector) -> u16 {
        let lower = self.look_up(&self.dots, left[0], right[0]);
        let upper = self.look_up(&self.dots, left[1], right[1]);
        self.look_up(&self.sums, lower, upper)
    }

    pub fn add_scalars(&self, left: u16, right: u16) -> u16 {
        self.look_up(&self.sums, left, right)
    }

    /// The vector a·x + b·y.
    #[inline(always)]
    fn combine(&self, a: u16, x: Vector, b: u16, y: Vector) -> Vector {
        std::array::from_fn(|half| {
            let first = self.look_up(&self.multiples, a, x[half]);
            let second = self.look_up(&self.multiples, b, y[half]);
            self.look_up(&self.sums, first, second)
        })
    }

    /// The forms that each read one coordinate. They span all forms.
    pub fn coordinate_forms(&self) -> Forms {
        (0..self.dimension).map(|position| self.vector(self.vector_count(position))).collect()
    }

    /// A basis of those forms in the span of `forms` that are zero on `vector`, by one step of Gaussian
    /// elimination. It has one form fewer.
    ///
    /// Returns `None` if all of `forms` are zero on `vector`. If they came from narrowing the
    /// coordinate forms by other vectors, that means that `vector` depends on those vectors.
    #[inline]
    pub fn vanishing_on(&self, forms: &[Vector], vector: Vector) -> Option<Forms> {
        let mut vanishing = Forms::new();
        // The pivot is the first form that is not zero on the vector, with its value there.
        let mut pivot = None;
        for &form in forms {
            let value = self.dot(form, vector);
            if value == 0 {
                vanishing.push(form);
            } else if let Some((pivot_form, pivot_value)) = pivot {
                let minus_value = self.negatives[usize::from(value)];
                vanishing.push(self.combine(pivot_value, form, minus_value, pivot_form));
            } else {
                pivot = Some((form, value));
            }
        }
        pivot.map(|_| vanishing)
    }
}
