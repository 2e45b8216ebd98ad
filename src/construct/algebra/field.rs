//! Finite fields of small order.
//!
//! There is a field GF(q) for each prime power q = pⁿ. An element is a polynomial in x over the integers
//! modulo p, with a degree below n. Here it is the number whose digits in base p are the coefficients,
//! so the elements are 0 to q − 1, and can serve as levels.
//!
//! Elements are added digit by digit. For multiplication, xⁿ is defined so that the powers of x run
//! through all nonzero elements. With x as that *generator*, a product is a sum of logarithms.

use crate::error::Error;

pub(super) struct Field {
    prime: usize,
    /// The powers of the generator, from the exponent 0 to q − 2.
    powers: Vec<usize>,
    /// For each nonzero element, its index in `powers`.
    logarithms: Vec<usize>,
}

/// The prime of which `order` is a power, if there is one.
pub(super) fn characteristic(order: usize) -> Option<usize> {
    let prime = (2..=order).find(|&divisor| order.is_multiple_of(divisor))?;
    (prime.pow(order.ilog(prime)) == order).then_some(prime)
}

/// The orders that a field can have, which are the prime powers, from `least` up.
pub(super) fn orders_from(least: usize) -> impl Iterator<Item = usize> {
    (least..).filter(|&order| characteristic(order).is_some())
}

/// One digit of a number, where the lowest is at position 0. Vectors and polynomials over GF(q) are
/// written as numbers in base q, so this gives a coordinate or a coefficient.
#[inline]
pub(super) fn digit(number: usize, position: usize, base: usize) -> usize {
    number / base.pow(position as u32) % base
}

impl Field {
    /// Returns `None` unless `order` is a prime power.
    pub fn new(order: usize) -> Option<Self> {
        let prime = characteristic(order)?;
        let mut field = Self { prime, powers: Vec::new(), logarithms: vec![0; order] };
        // Each element is tried as the value of xⁿ, until the powers of x reach every nonzero element.
        field.powers = (1..order)
            .map(|x_to_the_n| field.powers_of_x(x_to_the_n))
            .find(|powers| powers.len() == order - 1)?;
        for (logarithm, &power) in field.powers.iter().enumerate() {
            field.logarithms[power] = logarithm;
        }
        Some(field)
    }

    /// The field of an order that the caller knows to be a prime power.
    pub fn of_prime_power(order: usize) -> Result<Self, Error> {
        Self::new(order).ok_or_else(|| Error::Internal("no such field".to_owned()))
    }

    /// The powers of x until they return to 1. If they never do, the list is cut off at q entries.
    fn powers_of_x(&self, x_to_the_n: usize) -> Vec<usize> {
        let order = self.order();
        let mut powers = vec![1];
        let mut power = 1;
        while powers.len() < order {
            // Multiplying by x moves the digits up, and the one that overflows counts copies of xⁿ.
            let shifted = power * self.prime;
            power = self.add(shifted % order, self.scale(shifted / order, x_to_the_n));
            if power == 1 {
                break;
            }
            powers.push(power);
        }
        powers
    }

    pub fn order(&self) -> usize {
        self.logarithms.len()
    }

    /// Adds digit by digit, so it also adds vectors whose coordinates are digits in base q.
    pub fn add(&self, mut left: usize, mut right: usize) -> usize {
        let mut sum = 0;
        let mut place_value = 1;
        while left > 0 || right > 0 {
            sum += (left + right) % self.prime * place_value;
            left /= self.prime;
            right /= self.prime;
            place_value *= self.prime;
        }
        sum
    }

    /// Multiplies each digit of an element by a number below the prime.
    fn scale(&self, multiplier: usize, element: usize) -> usize {
        let mut scaled = 0;
        let mut place_value = 1;
        while place_value <= element {
            scaled += element / place_value * multiplier % self.prime * place_value;
            place_value *= self.prime;
        }
        scaled
    }

    pub fn multiply(&self, left: usize, right: usize) -> usize {
        if left == 0 || right == 0 {
            return 0;
        }
        self.generator_power(self.logarithms[left] + self.logarithms[right])
    }

    /// Multiplies each coordinate of a vector by a scalar. The coordinates are digits in base q.
    pub fn multiply_vector(&self, scalar: usize, vector: usize) -> usize {
        let order = self.order();
        let mut multiple = 0;
        let mut place_value = 1;
        while place_value <= vector {
            multiple += self.multiply(scalar, vector / place_value % order) * place_value;
            place_value *= order;
        }
        multiple
    }

    pub fn negative(&self, element: usize) -> usize {
        self.scale(self.prime - 1, element)
    }

    pub fn generator_power(&self, exponent: usize) -> usize {
        self.powers[exponent % self.powers.len()]
    }

    /// The exponent of the generator that gives this element, or 0 for zero.
    pub fn logarithm(&self, element: usize) -> usize {
        self.logarithms[element]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exactly_the_prime_powers_give_fields() {
        let orders: Vec<usize> = (0..33).filter(|&order| Field::new(order).is_some()).collect();
        assert_eq!(orders, [2, 3, 4, 5, 7, 8, 9, 11, 13, 16, 17, 19, 23, 25, 27, 29, 31, 32]);
    }

    #[test]
    fn multiplication_distributes_over_addition() {
        for order in [2, 4, 7, 9, 16, 27] {
            let field = Field::new(order).unwrap();
            for a in 0..order {
                for b in 0..order {
                    for c in 0..order {
                        assert_eq!(
                            field.multiply(a, field.add(b, c)),
                            field.add(field.multiply(a, b), field.multiply(a, c))
                        );
                    }
                }
            }
        }
    }
}
