//! Which designs fit a shape, and what each costs.

use std::ops::RangeInclusive;

use super::field::{Field, characteristic};
use super::{cyclotomic, linear};
use crate::model::{FactorId, LevelId, Random, Rows, Shape};

/// Field orders that are tried for each cyclotomic family.
const CYCLOTOMIC_ORDERS: usize = 32;
/// The work that building a linear design may take.
const MOST_LINEAR_WORK: u64 = 50_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Design {
    /// See [`cyclotomic`].
    Cyclotomic { order: usize, developed: bool },
    /// See [`linear`].
    Linear { order: usize, dimension: u32 },
}

fn most_levels(shape: &Shape) -> usize {
    shape.factors().map(|factor| shape.level_count(factor)).max().unwrap_or(1)
}

/// The designs that fit `shape` with such a number of `rows`, each family from its smallest up.
pub(crate) fn families(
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
                cyclotomic::rows(&field, levels, developed, &mut push);
            }
            Self::Linear { dimension, .. } => {
                linear::rows(
                    &field,
                    dimension,
                    (shape.factor_count(), strength),
                    random,
                    &mut push,
                );
            }
        }
        rows
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Guarantee;
    use crate::testing::naive;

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
