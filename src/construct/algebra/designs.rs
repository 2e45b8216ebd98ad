//! The arrays that are written down with no search: which fit a shape, and what each costs.

use std::ops::RangeInclusive;

use super::attempt::Construction;
use super::cyclotomic::Form;
use super::field::{Field, characteristic, orders};
use super::space::Space;
use super::uniform::{Uniform, push};
use super::{
    cyclotomic, fusion, linear, polynomials, product, projection, shift_register, subsets,
};
use crate::model::{Random, Rows, Shape, size};

/// Field orders that are tried for each cyclotomic family.
const CYCLOTOMIC_ORDERS: usize = 32;
/// The work that building a linear design may take.
const MOST_LINEAR_WORK: u64 = 50_000_000;

/// Each has a file of its name. The first two are evenly balanced, and so often keep a guarantee or come
/// close enough to be mended. The others are covering arrays.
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
pub(super) fn covering_designs(Uniform { strength, factors, levels }: Uniform) -> Vec<Design> {
    let least = |fits: &dyn Fn(usize) -> bool| {
        orders(levels).take_while(|&own| own <= 2 * levels).find(|&own| fits(own))
    };
    let mut designs = vec![
        least(&|order| factors <= order + 1).map(|order| Design::Polynomials { order, strength }),
    ];
    if strength == 2 {
        let projected =
            least(&|order| order > levels && factors <= projection::most_factors(order, levels));
        let product = |order: usize| {
            let layers = (1..).find(|&own| factors <= product::most_factors(order, own))?;
            Some(Design::Product { order, layers })
        };
        designs.push((levels == 2).then_some(Design::Subsets));
        designs.push(projected.map(|order| Design::Projection { order }));
        designs.extend(orders(levels).take(2).map(product));
    } else if strength == 3 {
        let order =
            least(&|order| factors <= shift_register::most_factors(order) && Space::fits(order, 3));
        designs.push(order.map(|order| Design::ShiftRegister { order }));
    }
    designs.into_iter().flatten().filter(|_| (2..=factors).contains(&strength)).collect()
}

/// The smallest of them.
pub(crate) fn covering_design(shape: &Shape, strength: usize) -> Option<Design> {
    covering_designs(Uniform::around(shape, strength)).into_iter().min_by_key(|own| own.rows(shape))
}

/// Those of one form with such a number of `rows`, from the smallest up.
pub(crate) fn cyclotomic_designs(
    shape: &Shape,
    form: Form,
    rows: RangeInclusive<usize>,
) -> impl Iterator<Item = Design> {
    let uniform = Uniform::around(shape, 1);
    // Folded levels are uneven, and a cyclotomic array has nothing to offer but evenness.
    let end = if uniform.is_near(shape) { *rows.end() } else { 0 };
    let orders = (uniform.factors - usize::from(form == Form::Developed)..end)
        .filter(move |order| order % uniform.levels == 1);
    let designs = orders
        .filter(|&order| characteristic(order).is_some())
        .map(move |order| Design::Cyclotomic { order, form });
    designs.filter(move |design| rows.contains(&design.rows(shape)))
}

/// The designs to mend that fit `shape` with such a number of `rows`, each family from its smallest up.
/// A covering array of the next strength is among them, since it locates and detects one fault.
pub(crate) fn families(
    shape: &Shape,
    strength: usize,
    rows: RangeInclusive<usize>,
) -> Vec<Vec<Design>> {
    let fits = |design: &Design| rows.contains(&design.rows(shape));
    let cyclotomic = [Form::Padded, Form::Developed]
        .map(|own| cyclotomic_designs(shape, own, rows.clone()).take(CYCLOTOMIC_ORDERS).collect());
    let linear = orders(Uniform::around(shape, strength).levels).take(1).flat_map(|order| {
        let designs = (strength as u32..).map(move |dimension| Design::Linear { order, dimension });
        designs.take_while(|design| design.work(shape, strength) <= MOST_LINEAR_WORK)
    });
    let stronger = covering_design(shape, strength + 1).into_iter();
    cyclotomic
        .into_iter()
        .chain([linear.filter(fits).collect(), stronger.filter(fits).collect()])
        .collect()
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

    /// Its field's order, and its levels before it is fitted to a model that has at most `levels`.
    fn order_and_levels(self, levels: usize) -> (usize, usize) {
        match self {
            Self::Cyclotomic { order, .. } | Self::Projection { order } => (order, levels),
            Self::Linear { order, .. }
            | Self::Polynomials { order, .. }
            | Self::Product { order, .. }
            | Self::ShiftRegister { order } => (order, order),
            Self::Subsets => (2, 2),
        }
    }

    pub fn rows(self, shape: &Shape) -> usize {
        let levels = Uniform::around(shape, 1).levels;
        let whole = match self {
            Self::Cyclotomic { order, form } => {
                let (shifts, height) = form.layout(order, levels);
                shifts * height
            }
            Self::Linear { order, dimension } => order.saturating_pow(dimension),
            Self::Polynomials { order, strength } => order.saturating_pow(strength as u32),
            Self::Product { order, layers } => product::row_count(order, layers),
            Self::Projection { order } => projection::row_count(order, levels),
            Self::ShiftRegister { order } => 2 * order.pow(3) - 1,
            Self::Subsets => size::least_pairwise_rows(shape.factor_count()) as usize,
        };
        whole - (self.order_and_levels(levels).1 - levels)
    }

    /// The cycles in which its factors and its levels turn, if it has all the columns of a prime field.
    pub fn cycles(self, shape: Uniform) -> Option<(usize, usize)> {
        let Self::Cyclotomic { order, form } = self else { return None };
        let turns = characteristic(order) == Some(order) && order >= shape.factors;
        turns.then_some((order, form.layout(order, shape.levels).0))
    }

    /// The counted work of building it.
    pub fn work(self, shape: &Shape, strength: usize) -> u64 {
        let for_each_factor = match self {
            Self::Linear { order, dimension } => (order as u64)
                .saturating_pow(dimension + 1)
                .saturating_mul(2 * strength as u64 + 10 * u64::from(dimension)),
            _ => 20 * self.rows(shape) as u64,
        };
        for_each_factor.saturating_mul(shape.factor_count() as u64)
    }

    pub fn build(self, shape: &Shape, strength: usize, random: &mut Random) -> Rows {
        let Uniform { factors, levels, .. } = Uniform::around(shape, strength);
        let ((order, own_levels), mut rows) = (self.order_and_levels(levels), Rows::new(factors));
        let Some(field) = &Field::new(order) else { return rows };
        match self {
            Self::Cyclotomic { form, .. } => {
                cyclotomic::rows(field, levels, form, &mut |cell| push(&mut rows, cell));
            }
            Self::Linear { dimension, .. } => {
                linear::rows(field, dimension, (factors, strength), random, &mut |cell| {
                    push(&mut rows, cell)
                });
            }
            Self::Polynomials { strength, .. } => {
                rows = polynomials::rows(field, strength, factors)
            }
            Self::Product { layers, .. } => rows = product::of_layers(field, layers, factors),
            Self::Projection { .. } => rows = projection::rows(field, levels, factors),
            Self::ShiftRegister { .. } => rows = shift_register::rows(field, factors),
            Self::Subsets => rows = subsets::rows(factors),
        }
        fusion::fit(rows, own_levels, shape)
    }
}
