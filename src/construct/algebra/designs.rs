//! The catalogue of *designs*, the arrays that are written down with no search. It tells which of them
//! fit a shape, how many rows each has and what it costs to build, all without building it.

use std::ops::RangeInclusive;

use super::builder::Construction;
use super::cyclotomic::Form;
use super::field::{Field, characteristic, orders_from};
use super::uniform::Uniform;
use super::vector_space::VectorSpace;
use super::{
    cyclotomic, fusion, linear, polynomials, product, projection, shift_register, subsets,
};
use crate::model::{Random, Rows, Shape, size};

/// How many field orders are tried for each cyclotomic form.
const CYCLOTOMIC_ORDERS: usize = 32;
/// The most work that building a linear design may take.
const MOST_LINEAR_WORK: u64 = 50_000_000;

/// A construction with its parameters. Each is explained in the file of its name, and an `order` is that
/// of a finite field.
///
/// `Cyclotomic` and `Linear` are evenly balanced, so they often keep a guarantee or come close enough to
/// be mended. The others are known to be covering arrays.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Design {
    Cyclotomic { order: usize, form: Form },
    Linear { order: usize, dimension: u32 },
    Polynomials { order: usize, strength: usize },
    Product { order: usize, layers: usize },
    Projection { order: usize },
    ShiftRegister { order: usize },
    Subsets,
}

/// The designs that are known to be covering arrays for a shape.
pub(super) fn covering_designs(shape: Uniform) -> Vec<Design> {
    let Uniform { strength, factors, levels } = shape;
    let mut designs = Vec::new();
    if !(2..=factors).contains(&strength) {
        return designs;
    }
    if let Some(order) = least_order(levels, |order| factors <= order + 1) {
        designs.push(Design::Polynomials { order, strength });
    }
    if strength == 2 {
        if levels == 2 {
            designs.push(Design::Subsets);
        }
        let fits = |order| order > levels && factors <= projection::most_factors(order, levels);
        if let Some(order) = least_order(levels, fits) {
            designs.push(Design::Projection { order });
        }
        for order in orders_from(levels).take(2) {
            let mut layers = 1;
            while product::most_factors(order, layers) < factors {
                layers += 1;
            }
            designs.push(Design::Product { order, layers });
        }
    } else if strength == 3 {
        let fits =
            |order| factors <= shift_register::most_factors(order) && VectorSpace::fits(order, 3);
        if let Some(order) = least_order(levels, fits) {
            designs.push(Design::ShiftRegister { order });
        }
    }
    designs
}

/// The least field order that `fits`, from `levels` up to twice that.
fn least_order(levels: usize, fits: impl Fn(usize) -> bool) -> Option<usize> {
    orders_from(levels).take_while(|&order| order <= 2 * levels).find(|&order| fits(order))
}

/// The smallest design that is known to be a covering array for a shape.
pub(crate) fn covering_design(shape: &Shape, strength: usize) -> Option<Design> {
    let designs = covering_designs(Uniform::around(shape, strength));
    designs.into_iter().min_by_key(|design| design.row_count(shape))
}

/// The cyclotomic designs of one form whose size is among `row_counts`, from the smallest up.
pub(crate) fn cyclotomic_designs(
    shape: &Shape,
    form: Form,
    row_counts: RangeInclusive<usize>,
) -> impl Iterator<Item = Design> {
    let uniform = Uniform::around(shape, 1);
    // There is a column for each element of the field, and the developed form has one more.
    let least_order = if form == Form::Developed { uniform.factors - 1 } else { uniform.factors };
    // A factor with fewer levels gets them unevenly, and a cyclotomic array has nothing to offer but
    // evenness. So there are no designs for a shape with many such factors.
    let orders = if uniform.is_most_of(shape) { least_order..*row_counts.end() } else { 0..0 };
    orders
        .filter(move |&order| order % uniform.levels == 1 && characteristic(order).is_some())
        .map(move |order| Design::Cyclotomic { order, form })
        .filter(move |design| row_counts.contains(&design.row_count(shape)))
}

/// The linear designs over the smallest field that fits, from the smallest up, while they are cheap.
fn linear_designs(shape: &Shape, strength: usize) -> impl Iterator<Item = Design> {
    let levels = Uniform::around(shape, strength).levels;
    let order = orders_from(levels).next().unwrap_or(levels);
    (strength as u32..)
        .map(move |dimension| Design::Linear { order, dimension })
        .take_while(move |design| design.work(shape, strength) <= MOST_LINEAR_WORK)
}

/// The designs for the search to mend, whose size is among `row_counts`. Each family is listed from its
/// smallest design up.
pub(crate) fn families(
    shape: &Shape,
    strength: usize,
    row_counts: RangeInclusive<usize>,
) -> Vec<Vec<Design>> {
    let fits = |design: &Design| row_counts.contains(&design.row_count(shape));
    let linear = linear_designs(shape, strength).filter(fits).collect();
    // A covering array of the next strength locates and detects one fault.
    let stronger = covering_design(shape, strength + 1).into_iter().filter(fits).collect();
    let padded = cyclotomic_designs(shape, Form::Padded, row_counts.clone());
    let developed = cyclotomic_designs(shape, Form::Developed, row_counts);
    vec![
        padded.take(CYCLOTOMIC_ORDERS).collect(),
        developed.take(CYCLOTOMIC_ORDERS).collect(),
        linear,
        stronger,
    ]
}

impl Design {
    pub fn construction(self) -> Construction {
        match self {
            Self::Cyclotomic { .. } => "cyclotomy",
            Self::Linear { .. } | Self::Polynomials { .. } => "orthogonal_array",
            Self::Product { .. } => "product",
            Self::Projection { .. } => "projection",
            Self::ShiftRegister { .. } => "shift_register",
            Self::Subsets => "subsets",
        }
    }

    fn field_order(self) -> usize {
        match self {
            Self::Cyclotomic { order, .. }
            | Self::Linear { order, .. }
            | Self::Polynomials { order, .. }
            | Self::Product { order, .. }
            | Self::Projection { order }
            | Self::ShiftRegister { order } => order,
            Self::Subsets => 2,
        }
    }

    /// The design's level count before it is fitted to a model whose widest factor has `model_levels`.
    fn levels_before_fusion(self, model_levels: usize) -> usize {
        match self {
            Self::Cyclotomic { .. } | Self::Projection { .. } => model_levels,
            _ => self.field_order(),
        }
    }

    /// The number of rows that the design has once it is fitted to `shape`.
    pub fn row_count(self, shape: &Shape) -> usize {
        let levels = Uniform::around(shape, 1).levels;
        let rows_before_fusion = match self {
            Self::Cyclotomic { order, form } => {
                form.shifts(levels) * form.rows_per_shift(order, levels)
            }
            Self::Linear { order, dimension } => order.saturating_pow(dimension),
            Self::Polynomials { order, strength } => order.saturating_pow(strength as u32),
            Self::Product { order, layers } => product::row_count(order, layers),
            Self::Projection { order } => projection::row_count(order, levels),
            Self::ShiftRegister { order } => 2 * order.pow(3) - 1,
            Self::Subsets => size::least_pairwise_rows(shape.factor_count()) as usize,
        };
        // Fusion saves a row for each level that the model does not have.
        let spare_levels = self.levels_before_fusion(levels) - levels;
        rows_before_fusion - spare_levels
    }

    /// The lengths of the cycles in which the design's factors and its levels can be rotated without
    /// changing its set of rows. Only a cyclotomic design with all columns of a prime field has them.
    pub fn cycles(self, shape: Uniform) -> Option<size::Cycles> {
        let Self::Cyclotomic { order, form } = self else {
            return None;
        };
        let is_prime = characteristic(order) == Some(order);
        let cycles = size::Cycles { factor_cycle: order, level_cycle: form.shifts(shape.levels) };
        (is_prime && order >= shape.factors).then_some(cycles)
    }

    /// The counted work of building the design.
    pub fn work(self, shape: &Shape, strength: usize) -> u64 {
        let work_per_factor = match self {
            Self::Linear { order, dimension } => (order as u64)
                .saturating_pow(dimension + 1)
                .saturating_mul(2 * strength as u64 + 10 * u64::from(dimension)),
            _ => 20 * self.row_count(shape) as u64,
        };
        work_per_factor.saturating_mul(shape.factor_count() as u64)
    }

    /// The design's rows, fitted to `shape`.
    pub fn build(self, shape: &Shape, strength: usize, random: &mut Random) -> Rows {
        let Uniform { factors, levels, .. } = Uniform::around(shape, strength);
        let Some(field) = &Field::new(self.field_order()) else {
            return Rows::new(factors);
        };
        let rows = match self {
            Self::Cyclotomic { form, .. } => cyclotomic::rows(field, levels, form, factors),
            Self::Linear { dimension, .. } => {
                linear::rows(field, dimension, factors, strength, random)
            }
            Self::Polynomials { strength, .. } => polynomials::rows(field, strength, factors),
            Self::Product { layers, .. } => product::of_layers(field, layers, factors),
            Self::Projection { .. } => projection::rows(field, levels, factors),
            Self::ShiftRegister { .. } => shift_register::rows(field, factors),
            Self::Subsets => subsets::rows(factors),
        };
        fusion::fit(rows, self.levels_before_fusion(levels), shape)
    }
}
