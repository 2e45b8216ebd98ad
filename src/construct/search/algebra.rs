//! Starting arrays from algebra, computed for whatever shape is asked.
//!
//! None is assumed to keep the guarantee. Each is so evenly balanced that it often does, with far
//! fewer rows than local search reaches from noise, or comes close enough to be mended. They are
//! built for the largest level count, and a factor with fewer levels takes each level modulo its own.

use std::ops::RangeInclusive;

use super::field::{Field, characteristic};
use super::tuning::{CYCLOTOMIC_ORDERS, MOST_LINEAR_WORK};
use crate::construct::random::Random;
use crate::model::{FactorId, LevelId, Rows, Shape};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Design {
    /// Row i and column j hold the logarithm of i + j in GF(`order`), modulo the levels, and
    /// constant rows even out the zero. For two levels and an order of 3 modulo 4 this is Paley's
    /// Hadamard matrix. `developed` adds a constant column and every shift of the levels, which for
    /// two levels is the fold-over.
    Cyclotomic { order: usize, developed: bool },
    /// All words of a linear code of this dimension over GF(`order`): an orthogonal array.
    Linear { order: usize, dimension: u32 },
}

fn most_levels(shape: &Shape) -> usize {
    shape.factors().map(|factor| shape.level_count(factor)).max().unwrap_or(1)
}

/// The designs that fit `shape` with such a number of `rows`, each family from its smallest up.
pub(super) fn families(
    shape: &Shape,
    strength: usize,
    rows: RangeInclusive<usize>,
) -> Vec<Vec<Design>> {
    let (levels, factors) = (most_levels(shape), shape.factor_count());
    let fits = |design: &Design| rows.contains(&design.rows(shape));
    let orders = |least: usize| (least..).filter(|&order| characteristic(order).is_some());

    // Folded levels are uneven, and a cyclotomic array has nothing to offer but evenness.
    let folded = shape.factors().filter(|&factor| shape.level_count(factor) < levels).count();
    let cyclotomic = [false, true].into_iter().filter(|_| 4 * folded <= factors).map(|developed| {
        let candidates =
            (factors - usize::from(developed)..*rows.end()).filter(|order| order % levels == 1);
        let orders =
            candidates.filter(|&order| characteristic(order).is_some()).take(CYCLOTOMIC_ORDERS);
        orders.map(|order| Design::Cyclotomic { order, developed }).filter(fits).collect()
    });
    let linear = orders(levels).take(1).flat_map(|order| {
        let designs = (strength as u32..).map(move |dimension| Design::Linear { order, dimension });
        designs.take_while(|design| design.work(shape, strength) <= MOST_LINEAR_WORK)
    });
    cyclotomic.chain([linear.filter(fits).collect()]).collect()
}

impl Design {
    pub fn rows(self, shape: &Shape) -> usize {
        let levels = most_levels(shape);
        match self {
            Self::Cyclotomic { order, developed: false } => order + levels - 1,
            Self::Cyclotomic { order, developed: true } => (order + 1) * levels,
            Self::Linear { order, dimension } => order.pow(dimension),
        }
    }

    /// The counted work of building it.
    pub fn work(self, shape: &Shape, strength: usize) -> u64 {
        let for_each_factor = match self {
            Self::Cyclotomic { .. } => 20 * self.rows(shape) as u64,
            Self::Linear { order, dimension } => (order as u64)
                .saturating_pow(dimension + 1)
                .saturating_mul(2 * strength as u64 + 10 * u64::from(dimension)),
        };
        for_each_factor.saturating_mul(shape.factor_count() as u64)
    }

    pub fn build(self, shape: &Shape, strength: usize, random: &mut Random) -> Rows {
        let (Self::Cyclotomic { order, .. } | Self::Linear { order, .. }) = self;
        let levels = most_levels(shape);
        let mut rows = Rows::new(shape.factor_count());
        let Some(field) = Field::new(order) else { return rows };
        let mut push = |cell: &dyn Fn(usize) -> usize| {
            let level = |factor: FactorId| cell(factor.index()) % shape.level_count(factor);
            rows.push(shape.factors().map(|factor| LevelId(level(factor) as u16)));
        };
        match self {
            Self::Cyclotomic { developed, .. } => {
                let class = |row: usize, column: usize| match (row < order, column < order) {
                    (true, true) => field.logarithm(field.add(row, column)),
                    (false, true) => 1 + row - order,
                    (_, false) => 1,
                };
                let (shifts, height) =
                    if developed { (levels, order + 1) } else { (1, order + levels - 1) };
                for (shift, row) in
                    (0..shifts * height).map(|index| (index / height, index % height))
                {
                    push(&|column| (class(row, column) + shift) % levels);
                }
            }
            Self::Linear { dimension, .. } => {
                let columns =
                    independent_columns(&field, dimension, shape.factor_count(), strength, random);
                for word in 0..order.pow(dimension) {
                    let term = |column: usize, place: u32| {
                        field.multiply(
                            word / order.pow(place) % order,
                            column / order.pow(place) % order,
                        )
                    };
                    push(&|column| {
                        (0..dimension)
                            .fold(0, |sum, place| field.add(sum, term(columns[column], place)))
                    });
                }
            }
        }
        rows
    }
}

/// Chooses vectors one at a time, each a combination of as few short lists of the earlier ones as
/// can be. Two interactions name at most 2t columns, so longer lists do not matter.
fn independent_columns(
    field: &Field,
    dimension: u32,
    count: usize,
    strength: usize,
    random: &mut Random,
) -> Vec<usize> {
    let (order, lengths) = (field.order(), 2 * strength);
    let mut vectors: Vec<usize> = (1..order.pow(dimension)).collect();
    random.shuffle(&mut vectors);
    // For each vector and length, the ways to make it from that many of the chosen columns.
    let mut ways = vec![0u64; (vectors.len() + 1) * lengths];
    ways[0] = 1;
    let mut columns = Vec::new();
    while columns.len() < count
        && let Some(&column) =
            vectors.iter().min_by_key(|&&vector| &ways[vector * lengths..][..lengths])
    {
        columns.push(column);
        let before = ways.clone();
        for scalar in 1..order {
            let digit = |place: usize| field.multiply(scalar, column / place % order) * place;
            let multiple: usize = (0..dimension).map(|place| digit(order.pow(place))).sum();
            for (vector, earlier) in before.chunks_exact(lengths).enumerate() {
                let sum = &mut ways[field.add(vector, multiple) * lengths..][1..lengths];
                sum.iter_mut()
                    .zip(earlier)
                    .for_each(|(ways, &more)| *ways = ways.saturating_add(more));
            }
        }
    }
    columns
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Guarantee;
    use crate::scan::naive;

    /// Whether every interaction is in exactly its fair share of the rows.
    fn is_orthogonal(design: Design, levels: usize, factors: usize, strength: usize) -> bool {
        let shape = Shape::new(vec![levels; factors]);
        let rows = design.build(&shape, strength, &mut Random::new(0));
        assert_eq!(rows.len(), design.rows(&shape));
        let index = rows.len().div_ceil(levels.pow(strength as u32));
        naive::uncovered(&shape, &rows, Guarantee::locating(strength, 1, index)) == 0
    }

    #[test]
    fn paley_matrices_have_strength_two_and_their_fold_overs_three() {
        for order in [7, 11, 19, 27] {
            assert!(is_orthogonal(Design::Cyclotomic { order, developed: false }, 2, order, 2));
            assert!(is_orthogonal(Design::Cyclotomic { order, developed: true }, 2, order + 1, 3));
        }
        assert!(!is_orthogonal(Design::Cyclotomic { order: 13, developed: false }, 2, 13, 2));
    }

    #[test]
    fn linear_designs_reach_the_classical_orthogonal_arrays() {
        assert!(is_orthogonal(Design::Linear { order: 4, dimension: 2 }, 4, 5, 2));
        assert!(is_orthogonal(Design::Linear { order: 3, dimension: 3 }, 3, 13, 2));
        assert!(is_orthogonal(Design::Linear { order: 3, dimension: 5 }, 3, 6, 5));
    }
}
