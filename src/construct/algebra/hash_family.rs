//! Covering perfect hash families (Sherwood, Martirosyan and Colbourn; Colbourn, Lanus and Sarkar).
//!
//! A hash family is a table of a few rows, which are called *layers* here to tell them from the rows of
//! the array. A layer gives every factor a vector of GF(q)^t, and stands for q^t rows of the array: one
//! for each linear form, with the form's value on each factor's vector. If t factors have linearly
//! independent vectors, those rows hold each of their combinations exactly once. So it is enough to
//! search over a few vectors for each factor, until any t factors are independent in some layer.
//!
//! If each factor's vectors agree in their first d coordinates, the layers have q^d rows in common,
//! and the array needs those only once. That saves rows, but leaves the search less freedom.
//!
//! A locating or detecting array needs each combination in several rows. There the search makes every t
//! factors independent in as many layers as it can, and the main search mends the rest.
//!
//! This file chooses the sizes to try, and `hash_family_search` finds the vectors.

use std::sync::{Arc, OnceLock};

use super::builder::{BuildContext, Builder, BuiltArray};
use super::field::{Field, orders_from};
use super::hash_family_search::{FamilySize, HashFamilySearch, MOST_LAYERS, Objective};
use super::local_search::{LocalSearch, SearchDriver};
use super::uniform::Uniform;
use super::vector_space::VectorSpace;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Kind, size};

/// This bounds the memory, since each set of t factors takes four bytes.
const MOST_FACTOR_SETS: f64 = 4e6;
/// If random vectors leave more uncovered sets than this for each vector, a search gains too little.
const MOST_UNCOVERED_PER_VECTOR: f64 = 12.0;

struct HashFamilyBuilder {
    /// The shape of the array, whose level count is the order of the field.
    shape: Uniform,
    /// The tables of GF(q)^t. All builders share them, and the first that runs makes them.
    space: Arc<OnceLock<Arc<VectorSpace>>>,
    size: FamilySize,
    /// In how many layers each set must be independent, or `None` for as many as can be.
    index: Option<usize>,
    objective: Objective,
    /// The search, from the first turn on.
    driver: Option<SearchDriver<HashFamilySearch>>,
    is_over: bool,
}

/// A builder for each number of layers and of shared coordinates that has prospects.
pub(super) fn builders(
    shape: Uniform,
    guarantee: Guarantee,
    ceiling: usize,
) -> Vec<Box<dyn Builder>> {
    let order = orders_from(shape.levels).next().unwrap_or(shape.levels);
    let shape = Uniform { levels: order, ..shape };
    let is_too_large =
        !VectorSpace::fits(order, shape.strength) || shape.factor_sets() > MOST_FACTOR_SETS;
    // On two levels, too few sets are independent for a hash family to beat other arrays.
    if order == 2 || is_too_large {
        return Vec::new();
    }

    let index = (guarantee.kind == Kind::Covering).then_some(guarantee.separation);
    let objective = match index {
        Some(index) => Objective::covering(index),
        None => Objective::graded(guarantee.separation + guarantee.faults + 1),
    };
    let space = Arc::default();
    let mut builders: Vec<Box<dyn Builder>> = Vec::new();
    for layers in index.unwrap_or(2)..=MOST_LAYERS {
        let can_share_rows = objective.is_index_one && layers > 1;
        let most_shared = if can_share_rows { shape.strength - 1 } else { 0 };
        for shared_coordinates in 0..=most_shared {
            let builder = HashFamilyBuilder {
                shape,
                space: Arc::clone(&space),
                size: FamilySize { factors: shape.factors, layers, shared_coordinates },
                index,
                objective,
                driver: None,
                is_over: false,
            };
            let is_hopeless = index.is_some_and(|index| {
                builder.uncovered_per_vector(index) > MOST_UNCOVERED_PER_VECTOR
                    || builder.row_count() >= ceiling
            });
            if !is_hopeless {
                builders.push(Box::new(builder));
            }
        }
    }
    builders
}

impl HashFamilyBuilder {
    fn row_count(&self) -> usize {
        let shared_rows = if self.objective.is_index_one {
            self.shape.levels.pow(self.size.shared_coordinates as u32)
        } else {
            0
        };
        (self.shape.combinations() - shared_rows) * self.size.layers + shared_rows
    }

    /// The chance that t random nonzero vectors are linearly dependent. They are independent with the
    /// chance ∏ (1 − q⁻ⁱ) / (1 − q⁻ᵗ), over i from 1 to t.
    fn chance_of_dependence(&self) -> f64 {
        let t = self.shape.strength;
        let q_to_minus = |i: usize| size::power(1.0 / self.shape.levels as f64, i as u64);
        let independent: f64 =
            (1..=t).map(|i| (1.0 - q_to_minus(i)) / (1.0 - q_to_minus(t))).product();
        1.0 - independent
    }

    /// How hard the search is: the expected number of sets that random vectors leave independent in
    /// fewer than `index` layers, divided by the number of vectors.
    fn uncovered_per_vector(&self, index: usize) -> f64 {
        let layers = self.size.layers;
        let dependent = self.chance_of_dependence();
        // The number of layers in which a set is independent has a binomial distribution.
        let mut chance_of_count = size::power(dependent, layers as u64);
        let mut chance_of_too_few = 0.0;
        for count in 0..index {
            chance_of_too_few += chance_of_count;
            chance_of_count *=
                (layers - count) as f64 / (count + 1) as f64 * (1.0 - dependent) / dependent;
        }
        chance_of_too_few * self.shape.factor_sets() / (layers * self.shape.factors) as f64
    }

    /// The priority before the first turn. Families that are just within reach gain most, so both
    /// easier and harder ones wait, and so do those with several shared coordinates.
    fn priority_to_start(&self, index: usize) -> f64 {
        let setup_work = 100_000.0 + 10.0 * self.shape.factor_sets() * self.size.layers as f64;
        let difficulty = self.uncovered_per_vector(index).max(0.01);
        let sharing_handicap = self.size.shared_coordinates.max(1) as f64;
        4.0 * setup_work * (difficulty + 0.5 / difficulty) * sharing_handicap
    }

    fn start_search(
        &self,
        context: &mut BuildContext,
        control: &Control,
    ) -> Result<SearchDriver<HashFamilySearch>, Error> {
        let space = if let Some(space) = self.space.get() {
            space
        } else {
            let field = Field::of_prime_power(self.shape.levels)?;
            self.space.get_or_init(|| Arc::new(VectorSpace::new(&field, self.shape.strength)))
        };
        let search =
            HashFamilySearch::new(space, self.size, self.objective, &mut context.random, control)?;
        Ok(SearchDriver::new(search, 0))
    }
}

impl Builder for HashFamilyBuilder {
    fn priority(&self, ceiling: usize) -> Option<f64> {
        if self.is_over {
            return None;
        }
        let row_count = self.row_count();
        let Some(index) = self.index else {
            // The main search has to mend this array, so it must be about as large as the best
            // suite. The largest such array goes first.
            let useful_sizes = ceiling - ceiling / 5..=ceiling + ceiling / 16;
            return useful_sizes.contains(&row_count).then(|| 1.0 / row_count as f64);
        };
        if row_count >= ceiling {
            return None;
        }
        Some(match &self.driver {
            Some(driver) => driver.priority(ceiling),
            None => self.priority_to_start(index),
        })
    }

    fn run(
        &mut self,
        ceiling: usize,
        context: &mut BuildContext,
        control: &Control,
    ) -> Result<Option<BuiltArray>, Error> {
        let mut driver = match self.driver.take() {
            Some(driver) => driver,
            None => self.start_search(context, control)?,
        };
        let mut rows = driver.run(self.shape, ceiling, context, control)?;
        self.is_over = driver.is_solved();
        // Without an index to reach, the array is handed over as soon as the search has settled.
        if self.index.is_none() && (driver.is_solved() || driver.has_settled()) {
            self.is_over = true;
            rows = Some(driver.search.draft().rows);
        }
        self.driver = Some(driver);
        let levels = self.shape.levels;
        Ok(rows.map(|rows| BuiltArray { construction: "hash_family", rows, levels }))
    }

    fn bytes(&self) -> usize {
        if self.driver.is_some() { 4 * self.shape.factor_sets() as usize } else { 0 }
    }
}
