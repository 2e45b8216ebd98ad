//! The attempts that make a wide covering array from narrow ones, which the search itself supplies.

use super::attempt::{Attempt, Built, Workshop, is_near};
use super::field::{Field, orders};
use super::uniform::Uniform;
use super::{doubling, power, product};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Rows, size};

/// The work for each narrow array at first. It grows by this factor each time.
const FIRST_WORK: u64 = 2_000_000;
const GROWTH: u64 = 3;
/// A first array costs about this much for each of its interactions.
const INTERACTION_WORK: f64 = 100.0;

#[derive(Debug, Clone, Copy)]
pub(super) enum Recipe {
    Product { order: usize, layers: usize },
    Doubling,
    Power { order: usize, exponent: usize },
}

pub(super) fn recipes(shape: Uniform) -> Vec<Recipe> {
    let mut recipes = Vec::new();
    if shape.strength == 2 && shape.levels > 2 {
        let order = orders(shape.levels).next().unwrap_or(shape.levels);
        recipes.extend((1..=6).map(|layers| Recipe::Product { order, layers }));
    } else if shape.strength > 2 {
        recipes.extend((shape.strength == 3).then_some(Recipe::Doubling));
        for exponent in 2..=3 {
            let mut possible = orders(shape.strength.max(power::copies(shape, exponent) - 1));
            let order = possible.find(|order| order.pow(exponent as u32) >= shape.factors);
            recipes.extend(order.map(|order| Recipe::Power { order, exponent }));
        }
    }
    recipes.retain(|own| {
        (shape.strength + 1..shape.factors * 2 / 3).contains(&own.base(shape).factors)
    });
    recipes
}

impl Recipe {
    /// The narrow array.
    fn base(self, shape: Uniform) -> Uniform {
        let factors = match self {
            Self::Product { order, layers } => {
                shape.factors.div_ceil(order.saturating_pow(layers as u32))
            }
            Self::Doubling => shape.factors.div_ceil(2),
            Self::Power { order, .. } => order,
        };
        Uniform { factors, ..shape }
    }

    /// No array from it has fewer rows.
    fn least_rows(self, shape: Uniform) -> usize {
        match self {
            Self::Product { order, layers } => {
                shape.block() + product::row_count(order, layers) - order
            }
            Self::Doubling => 2 * shape.block() - shape.levels * shape.levels,
            Self::Power { exponent, .. } => power::copies(shape, exponent) * (shape.block() - 1),
        }
    }

    pub fn build(
        self,
        shape: Uniform,
        work: u64,
        shop: &mut Workshop,
        control: &Control,
    ) -> Result<Built, Error> {
        let (Uniform { factors, levels, .. }, narrow) = (shape, self.base(shape));
        let base = shop.part(narrow, work, control)?;
        let field =
            |order| Field::new(order).ok_or_else(|| Error::Internal("no such field".to_owned()));
        let (construction, rows): (_, Rows) = match self {
            Self::Product { order, layers } => {
                ("product", product::widened(&base, levels, &field(order)?, layers, factors))
            }
            Self::Doubling => {
                let pairs = shop.part(Uniform { strength: 2, ..narrow }, work, control)?;
                ("doubling", doubling::rows([&base, &pairs], levels, factors))
            }
            Self::Power { order, exponent } => {
                ("power", power::rows(base, &field(order)?, shape, exponent))
            }
        };
        shop.work += 30 * (rows.len() * factors) as u64;
        Ok(Built { construction, rows, levels })
    }
}

struct Composed {
    shape: Uniform,
    recipe: Recipe,
    /// What each narrow array gets next time.
    work: u64,
    fewest_rows: Option<usize>,
}

pub(super) fn attempts(shape: Uniform) -> Vec<Box<dyn Attempt>> {
    let attempt = |recipe: Recipe| {
        let count = size::interactions(&recipe.base(shape).shape(), shape.strength);
        let work = FIRST_WORK.max((INTERACTION_WORK * count) as u64);
        Box::new(Composed { shape, recipe, work, fewest_rows: None }) as _
    };
    recipes(shape).into_iter().map(attempt).collect()
}

impl Attempt for Composed {
    fn priority(&mut self, ceiling: usize) -> Option<f64> {
        let excess =
            self.fewest_rows.map_or(0.0, |rows| (rows as f64 / ceiling as f64 - 1.0).max(0.0));
        let handicap = 1.0 + 20.0 * excess;
        (self.recipe.least_rows(self.shape) < ceiling && excess < 0.3)
            .then_some(self.work as f64 * handicap * handicap)
    }

    fn run(
        &mut self,
        ceiling: usize,
        shop: &mut Workshop,
        control: &Control,
    ) -> Result<Option<Built>, Error> {
        let built = self.recipe.build(self.shape, self.work, shop, control)?;
        let (count, before) = (built.rows.len(), self.fewest_rows.unwrap_or(usize::MAX));
        (self.work, self.fewest_rows) = (self.work.saturating_mul(GROWTH), Some(count.min(before)));
        Ok((count < before && is_near(count, ceiling)).then_some(built))
    }
}
