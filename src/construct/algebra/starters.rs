//! Cover starters: a few rows whose images under a group are a covering array (Chateauneuf, Colbourn and
//! Kreher; Meagher and Stevens; Lobb, Colbourn, Danziger, Stevens and Torres-Jimenez).
//!
//! Take a group that permutes the factors and the levels, for example by rotating both. It sorts the
//! interactions into *orbits*: those that its elements map onto each other. If a row has one member of
//! an orbit, the row's images have all the members. So a search only has to find a few *starter* rows
//! that meet every orbit, which is a far smaller problem than finding the whole array.
//!
//! Orbits with few members are the hardest to meet, so two kinds may be left to other rows. Those with
//! one level throughout are left to constant rows. Those with only *fixed* levels, which the group
//! never moves, are left to a covering array on the fixed levels.
//!
//! This file chooses the groups and the number of starters, and `starter_search` finds the starters.

use std::sync::{Arc, Mutex};

use super::builder::{BuildContext, Builder, BuiltArray};
use super::groups::{Action, actions};
use super::local_search::SearchDriver;
use super::starter_search::StarterSearch;
use super::uniform::{Uniform, push_constant_rows};
use crate::control::Control;
use crate::error::Error;
use crate::lock::lock;
use crate::model::Rows;
use crate::rows::Tally;

/// Each interaction takes four bytes, and some work for each group.
const MOST_INTERACTIONS: f64 = 1e6;
/// With more starters than this, a group gains little over the main search.
const MOST_STARTERS: usize = 24;
/// The work for the covering array on the fixed levels.
const FIXED_LEVELS_WORK: u64 = 20_000_000;

struct StarterBuilder {
    action: Action,
    /// Whether the array has a constant row for each level that moves.
    has_constant_rows: bool,
    /// The factors that the array has beyond the model's. A wider array may have a better group.
    spare_factors: usize,
    /// The numbering of the interactions. Builders with equally many spare factors share it, and the
    /// first that runs makes it.
    tally: Arc<Mutex<Option<Arc<Tally>>>>,
    /// The covering array on the fixed levels, from the first turn on.
    fixed_level_rows: Option<Rows>,
    driver: Option<SearchDriver<StarterSearch>>,
}

/// A builder for each group on the shape or a slightly wider one, with and without constant rows.
pub(super) fn builders(shape: Uniform) -> Vec<Box<dyn Builder>> {
    if shape.factor_sets() * shape.combinations() as f64 > MOST_INTERACTIONS {
        return Vec::new();
    }
    let most_spare_factors = (1 + shape.factors / 12).min(4);
    let most_fixed_levels = if shape.strength == 2 { 3 } else { 1 };
    let mut builders: Vec<Box<dyn Builder>> = Vec::new();
    for spare_factors in 0..=most_spare_factors {
        let widened = Uniform { factors: shape.factors + spare_factors, ..shape };
        let tally = Arc::default();
        for action in actions(widened, most_fixed_levels) {
            for has_constant_rows in [true, false] {
                // Where a multiplier moves the levels, an orbit with one level throughout is small.
                if action.on_levels.has_multipliers() && !has_constant_rows {
                    continue;
                }
                builders.push(Box::new(StarterBuilder {
                    action,
                    has_constant_rows,
                    spare_factors,
                    tally: Arc::clone(&tally),
                    fixed_level_rows: None,
                    driver: None,
                }));
            }
        }
    }
    builders
}

impl StarterBuilder {
    fn fixed_level_shape(&self) -> Uniform {
        Uniform { levels: self.action.fixed_levels(), ..self.action.shape }
    }

    /// The most starters with which the array has fewer rows than `ceiling`.
    fn starter_count(&self, ceiling: usize) -> usize {
        let fixed_level_rows = match &self.fixed_level_rows {
            Some(rows) => rows.len(),
            None => self.fixed_level_shape().combinations(),
        };
        let constant_rows = if self.has_constant_rows { self.action.moving_levels() } else { 0 };
        ceiling.saturating_sub(1 + fixed_level_rows + constant_rows) / self.action.order()
    }

    fn cover_fixed_levels(
        &self,
        context: &mut BuildContext,
        control: &Control,
    ) -> Result<Rows, Error> {
        let shape = self.fixed_level_shape();
        if shape.levels > 1 {
            return context.ingredient(shape, FIXED_LEVELS_WORK, control);
        }
        let mut rows = Rows::new(shape.factors);
        push_constant_rows(&mut rows, shape.levels);
        Ok(rows)
    }

    fn shared_tally(
        &self,
        context: &mut BuildContext,
        control: &Control,
    ) -> Result<Arc<Tally>, Error> {
        let mut shared = lock(&self.tally);
        if let Some(tally) = &*shared {
            return Ok(Arc::clone(tally));
        }
        let uniform = self.action.shape;
        context.work += 60 * uniform.factor_sets() as u64;
        let tally = Arc::new(Tally::new(&uniform.shape(), uniform.strength, control)?);
        *shared = Some(Arc::clone(&tally));
        Ok(tally)
    }

    /// The priority before the first turn: the work of finding the orbits, times handicaps for all
    /// that makes success less likely.
    fn priority_to_start(&self, starter_count: usize, ceiling: usize) -> f64 {
        let shape = self.action.shape;
        let setup_work = 300_000.0 + 30.0 * shape.factor_sets() * shape.combinations() as f64;

        let mut handicap = (2 + starter_count) * (1 + self.spare_factors);
        // Multipliers leave some factors in place, which makes the search harder.
        if self.action.on_factors.has_multipliers() {
            handicap *= 4;
        }
        // The search is also harder if the images leave many of the allowed rows unused.
        let unused_share = 1.0 - (starter_count * self.action.order()) as f64 / ceiling as f64;
        let unused_handicap = 1.0 + 100.0 * unused_share * unused_share;
        let delay = if starter_count > MOST_STARTERS { starter_count as f64 } else { 1.0 };
        setup_work * handicap as f64 * unused_handicap * delay
    }
}

impl Builder for StarterBuilder {
    fn priority(&self, ceiling: usize) -> Option<f64> {
        let starter_count = self.starter_count(ceiling);
        let has_too_few_images =
            self.action.order() * (starter_count + 1) < self.action.shape.combinations() / 2;
        if starter_count == 0 || has_too_few_images {
            return None;
        }
        match &self.driver {
            None => Some(self.priority_to_start(starter_count, ceiling)),
            // The ceiling has fallen, so the next turn begins anew with fewer starters.
            Some(driver) if driver.search.starter_count() > starter_count => {
                Some(driver.work_spent as f64)
            }
            Some(driver) if driver.is_solved() => None,
            Some(driver) => Some(driver.priority(ceiling)),
        }
    }

    fn run(
        &mut self,
        ceiling: usize,
        context: &mut BuildContext,
        control: &Control,
    ) -> Result<Option<BuiltArray>, Error> {
        if self.fixed_level_rows.is_none() {
            self.fixed_level_rows = Some(self.cover_fixed_levels(context, control)?);
        }
        // Now that the size of that array is known, there may be no room left for a starter.
        let starter_count = self.starter_count(ceiling);
        if starter_count == 0 {
            return Ok(None);
        }
        let Some(fixed_level_rows) = &self.fixed_level_rows else {
            return Ok(None);
        };

        let mut driver = match self.driver.take() {
            Some(mut driver) if driver.search.starter_count() > starter_count => {
                driver.search.keep_starters(starter_count);
                SearchDriver::new(driver.search, driver.work_spent / 4)
            }
            Some(driver) => driver,
            None => {
                let tally = self.shared_tally(context, control)?;
                let search = StarterSearch::new(
                    self.action,
                    self.has_constant_rows,
                    fixed_level_rows,
                    tally,
                    starter_count,
                    &mut context.random,
                );
                SearchDriver::new(search, 0)
            }
        };
        let shape = self.action.shape;
        let model_shape = Uniform { factors: shape.factors - self.spare_factors, ..shape };
        let rows = driver.run(model_shape, ceiling, context, control)?;
        self.driver = Some(driver);
        Ok(rows.map(|rows| BuiltArray {
            construction: "cover_starter",
            rows,
            levels: shape.levels,
        }))
    }

    fn bytes(&self) -> usize {
        self.driver.as_ref().map_or(0, |driver| driver.search.bytes())
    }
}
