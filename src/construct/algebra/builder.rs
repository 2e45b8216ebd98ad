//! The interface of the constructions that take work, and the context that they work in.
//!
//! A builder is one construction with one choice of parameters, such as a hash family with three
//! layers. It works in short turns, so that the scheduler can favour the builders that do well.
//! Throughout, `ceiling` is the size of the best suite so far, which a builder tries to get below.

use rustc_hash::FxHashMap;

use super::uniform::Uniform;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Random, Rows};

/// The name by which a result tells where its rows came from.
pub(crate) type Construction = &'static str;

/// The rows that a search has found, with the counted work that it took.
pub(crate) struct FoundRows {
    pub rows: Rows,
    pub work: u64,
}

/// A function that searches for a small covering array, with about the given amount of work.
pub(crate) type CoveringSearch =
    fn(Uniform, u64, &mut Random, &Control) -> Result<FoundRows, Error>;

/// Whether an array is so little larger than the best suite that the search may get it below that.
pub(super) fn is_near_ceiling(row_count: usize, ceiling: usize) -> bool {
    row_count <= ceiling + ceiling / 16 + 3
}

/// The share by which an array is larger than the best suite, or zero if it is not larger.
pub(super) fn excess_over_ceiling(row_count: usize, ceiling: usize) -> f64 {
    (row_count as f64 / ceiling as f64 - 1.0).max(0.0)
}

pub(super) trait Builder: Send {
    /// The work that the builder has had, or needs in order to begin, times how unlikely it is to get
    /// below `ceiling`. The lowest value gets the next turn. `None` means that it will never get below.
    fn priority(&self, ceiling: usize) -> Option<f64>;

    /// Works for one turn. Any array that it returns has at least the model's factors and levels.
    fn run(
        &mut self,
        ceiling: usize,
        context: &mut BuildContext,
        control: &Control,
    ) -> Result<Option<BuiltArray>, Error>;

    /// The memory that the builder holds between turns.
    fn bytes(&self) -> usize {
        0
    }
}

/// An array that has not yet been fitted to the model.
pub(super) struct BuiltArray {
    pub construction: Construction,
    pub rows: Rows,
    /// The level count of every column.
    pub levels: usize,
}

/// What the builders of one family share.
pub(super) struct BuildContext {
    pub random: Random,
    /// The counted work of the present turn, in rough nanoseconds.
    pub work: u64,
    find_ingredient: CoveringSearch,
    ingredients: FxHashMap<Uniform, Ingredient>,
}

/// The smallest covering array that has been found for a shape, kept for constructions to build on.
struct Ingredient {
    rows: Rows,
    /// The most work that a search for this shape has been allowed.
    allowed_work: u64,
}

impl BuildContext {
    pub fn new(find_ingredient: CoveringSearch, random: Random) -> Self {
        Self { random, work: 0, find_ingredient, ingredients: FxHashMap::default() }
    }

    /// A covering array of this shape, from a search that was allowed at least `allowed_work`.
    pub fn ingredient(
        &mut self,
        shape: Uniform,
        allowed_work: u64,
        control: &Control,
    ) -> Result<Rows, Error> {
        if let Some(known) = self.ingredients.get(&shape)
            && known.allowed_work >= allowed_work
        {
            return Ok(known.rows.clone());
        }
        let known = self.ingredients.remove(&shape);
        let found = (self.find_ingredient)(shape, allowed_work, &mut self.random, control)?;
        self.work += found.work;
        let rows = match known {
            Some(known) if known.rows.len() <= found.rows.len() => known.rows,
            _ => found.rows,
        };
        self.ingredients.insert(shape, Ingredient { rows: rows.clone(), allowed_work });
        Ok(rows)
    }
}
