//! Finite fields of small order.

/// GF(pⁿ). An element is a polynomial over GF(p), written as the digits of a number in base p.
pub(super) struct Field {
    prime: usize,
    /// The powers of a generator of the nonzero elements.
    powers: Vec<usize>,
    /// The inverse of `powers`.
    logarithms: Vec<usize>,
}

/// The prime of which `order` is a power, if there is one.
pub(super) fn characteristic(order: usize) -> Option<usize> {
    let prime = (2..=order).find(|&divisor| order.is_multiple_of(divisor))?;
    (prime.pow(order.ilog(prime)) == order).then_some(prime)
}

/// The orders of fields, from `least` up.
pub(super) fn orders(least: usize) -> impl Iterator<Item = usize> {
    (least..).filter(|&order| characteristic(order).is_some())
}

impl Field {
    /// `None` unless `order` is a prime power.
    pub fn new(order: usize) -> Option<Self> {
        let prime = characteristic(order)?;
        let mut field = Self { prime, powers: Vec::new(), logarithms: vec![0; order] };
        // Tries each polynomial as the value of xⁿ, until the powers of x reach every element.
        field.powers = (1..order).find_map(|reduction| {
            let times_x = |&element: &usize| {
                let carried = field.scale(element * prime / order, reduction);
                Some(field.add(element * prime % order, carried)).filter(|&power| power != 1)
            };
            let powers: Vec<usize> = std::iter::successors(Some(1), times_x).take(order).collect();
            (powers.len() == order - 1).then_some(powers)
        })?;
        for (logarithm, &power) in field.powers.iter().enumerate() {
            field.logarithms[power] = logarithm;
        }
        Some(field)
    }

    pub fn order(&self) -> usize {
        self.logarithms.len()
    }

    /// Adds digit by digit, so it also adds vectors whose coordinates are digits in base `order`.
    pub fn add(&self, mut a: usize, mut b: usize) -> usize {
        let (mut sum, mut place) = (0, 1);
        while a > 0 || b > 0 {
            sum += (a + b) % self.prime * place;
            (a, b, place) = (a / self.prime, b / self.prime, place * self.prime);
        }
        sum
    }

    /// Multiplies each digit by a number below the prime.
    fn scale(&self, times: usize, element: usize) -> usize {
        let places = std::iter::successors(Some(1), |place| Some(place * self.prime));
        places
            .take_while(|&place| place <= element)
            .map(|place| element / place * times % self.prime * place)
            .sum()
    }

    pub fn multiply(&self, a: usize, b: usize) -> usize {
        if a == 0 || b == 0 {
            return 0;
        }
        self.powers[(self.logarithms[a] + self.logarithms[b]) % self.powers.len()]
    }

    pub fn negative(&self, element: usize) -> usize {
        self.scale(self.prime - 1, element)
    }

    /// A power of the generator.
    pub fn power(&self, exponent: usize) -> usize {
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
        for field in [2, 4, 7, 9, 16, 27].map(|order| Field::new(order).unwrap()) {
            let order = field.order();
            for (a, b, c) in
                (0..order.pow(3)).map(|n| (n % order, n / order % order, n / order / order))
            {
                let products = (field.multiply(a, b), field.multiply(a, c));
                assert_eq!(field.multiply(a, field.add(b, c)), field.add(products.0, products.1));
            }
        }
    }
}
