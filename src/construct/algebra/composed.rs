//! The builders that make a wide covering array from narrow ones.
//!
//! The constructions themselves are in `product`, `doubling` and `power`, and they take no search. But
//! their result is only as small as the narrow arrays that go in, and the main search supplies those.
//! So each turn asks for the narrow arrays again, with more work than before.

use super::builder::{BuildContext, Builder, BuiltArray, excess_over_ceiling, is_near_ceiling};
use super::field::{Field, orders_from};
use super::uniform::Uniform;
use super::{doubling, power, product};
use crate::control::Control;
use crate::error::Error;
use crate::model::size;

/// The least work that each narrow array gets in the first turn.
const FIRST_WORK: u64 = 2_000_000;
/// The work for each narrow array grows by this factor from turn to turn.
const WORK_GROWTH: u64 = 3;
/// Finding any covering array costs about this much for each of its interactions.
const WORK_PER_INTERACTION: f64 = 100.0;

/// A construction with its parameters. An `order` is that of a finite field.
#[derive(Debug, Clone, Copy)]
pub(super) enum Recipe {
    Product { order: usize, layers: usize },
    Doubling,
    Power { order: usize, exponent: usize },
}

/// The recipes that apply to a shape and are worth trying.
pub(super) fn recipes(shape: Uniform) -> Vec<Recipe> {
    let mut recipes = Vec::new();
    if shape.strength == 2 && shape.levels > 2 {
        let order = orders_from(shape.levels).next().unwrap_or(shape.levels);
        for layers in 1..=6 {
            recipes.push(Recipe::Product { order, layers });
        }
    }
    if shape.strength == 3 {
        recipes.push(Recipe::Doubling);
    }
    if shape.strength > 2 {
        for exponent in 2..=3 {
            let least_order = shape.strength.max(power::copies(shape, exponent) - 1);
            let is_wide_enough = |order: &usize| order.pow(exponent as u32) >= shape.factors;
            if let Some(order) = orders_from(least_order).find(is_wide_enough) {
                recipes.push(Recipe::Power { order, exponent });
            }
        }
    }
    // The narrow array must have more than t factors, and be clearly narrower than the wide one.
    let useful_widths = shape.strength + 1..shape.factors * 2 / 3;
    recipes.retain(|recipe| useful_widths.contains(&recipe.narrow_shape(shape).factors));
    recipes
}

impl Recipe {
    /// The shape of the narrow array from which this recipe makes one of `shape`.
    fn narrow_shape(self, shape: Uniform) -> Uniform {
        let factors = match self {
            Self::Product { order, layers } => {
                shape.factors.div_ceil(order.saturating_pow(layers as u32))
            }
            Self::Doubling => shape.factors.div_ceil(2),
            Self::Power { order, .. } => order,
        };
        Uniform { factors, ..shape }
    }

    /// A lower bound on the rows that this recipe gives, however small the narrow arrays are.
    fn least_rows(self, shape: Uniform) -> usize {
        let combinations = shape.combinations();
        match self {
            Self::Product { order, layers } => {
                combinations + product::row_count(order, layers) - order
            }
            Self::Doubling => 2 * combinations - shape.levels * shape.levels,
            Self::Power { exponent, .. } => power::copies(shape, exponent) * (combinations - 1),
        }
    }

    /// Builds an array of `shape`, from narrow arrays that are each allowed `narrow_work`.
    pub fn build(
        self,
        shape: Uniform,
        narrow_work: u64,
        context: &mut BuildContext,
        control: &Control,
    ) -> Result<BuiltArray, Error> {
        let Uniform { factors, levels, .. } = shape;
        let narrow_shape = self.narrow_shape(shape);
        let narrow = context.ingredient(narrow_shape, narrow_work, control)?;
        let built = match self {
            Self::Product { order, layers } => {
                let field = Field::of_prime_power(order)?;
                let rows = product::widened(&narrow, levels, &field, layers, factors);
                BuiltArray { construction: "product", rows, levels }
            }
            Self::Doubling => {
                let pairwise_shape = Uniform { strength: 2, ..narrow_shape };
                let pairwise = context.ingredient(pairwise_shape, narrow_work, control)?;
                let rows = doubling::rows(&narrow, &pairwise, levels, factors);
                BuiltArray { construction: "doubling", rows, levels }
            }
            Self::Power { order, exponent } => {
                let field = Field::of_prime_power(order)?;
                let rows = power::rows(narrow, &field, shape, exponent);
                BuiltArray { construction: "power", rows, levels }
            }
        };
        context.work += 30 * (built.rows.len() * factors) as u64;
        Ok(built)
    }
}

struct ComposedBuilder {
    shape: Uniform,
    recipe: Recipe,
    /// The work that each narrow array gets in the next turn.
    narrow_work: u64,
    /// The size of the smallest array that this builder has made.
    fewest_rows: Option<usize>,
}

pub(super) fn builders(shape: Uniform) -> Vec<Box<dyn Builder>> {
    let mut builders: Vec<Box<dyn Builder>> = Vec::new();
    for recipe in recipes(shape) {
        let interactions = size::interactions(&recipe.narrow_shape(shape).shape(), shape.strength);
        let narrow_work = FIRST_WORK.max((WORK_PER_INTERACTION * interactions) as u64);
        builders.push(Box::new(ComposedBuilder { shape, recipe, narrow_work, fewest_rows: None }));
    }
    builders
}

impl Builder for ComposedBuilder {
    fn priority(&self, ceiling: usize) -> Option<f64> {
        let excess = self.fewest_rows.map_or(0.0, |rows| excess_over_ceiling(rows, ceiling));
        let has_prospects = self.recipe.least_rows(self.shape) < ceiling && excess < 0.3;
        if !has_prospects {
            return None;
        }
        let handicap = 1.0 + 20.0 * excess;
        Some(self.narrow_work as f64 * handicap * handicap)
    }

    fn run(
        &mut self,
        ceiling: usize,
        context: &mut BuildContext,
        control: &Control,
    ) -> Result<Option<BuiltArray>, Error> {
        let built = self.recipe.build(self.shape, self.narrow_work, context, control)?;
        self.narrow_work = self.narrow_work.saturating_mul(WORK_GROWTH);
        let row_count = built.rows.len();
        if self.fewest_rows.is_some_and(|fewest| fewest <= row_count) {
            return Ok(None);
        }
        self.fewest_rows = Some(row_count);
        Ok(is_near_ceiling(row_count, ceiling).then_some(built))
    }
}
