//! One way to build an array that takes work, and what it has to work with.

use rustc_hash::FxHashMap;

use super::uniform::Uniform;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Random, Rows};

/// The name by which a result tells where its rows came from.
pub(crate) type Construction = &'static str;

/// Searches for a small covering array with about so much work, and gives it with the work done.
pub(crate) type Maker = fn(Uniform, u64, &mut Random, &Control) -> Result<(Rows, u64), Error>;

/// Whether an array has so few more rows than the best that the search may get it below that.
pub(super) fn is_near(rows: usize, ceiling: usize) -> bool {
    rows <= ceiling + ceiling / 16 + 3
}

pub(super) trait Attempt: Send {
    /// The work that it has had or needs to begin, times how unlikely it is to get below `ceiling`. The
    /// lowest goes first. `None` if it never will.
    fn priority(&mut self, ceiling: usize) -> Option<f64>;

    /// Works for a while. It may give an array, with at least the model's factors and levels.
    fn run(
        &mut self,
        ceiling: usize,
        shop: &mut Workshop,
        control: &Control,
    ) -> Result<Option<Built>, Error>;

    /// The memory that it holds between turns.
    fn bytes(&self) -> usize {
        0
    }
}

pub(super) struct Built {
    pub construction: Construction,
    pub rows: Rows,
    pub levels: usize,
}

pub(super) struct Workshop {
    pub random: Random,
    /// Counted work, in rough nanoseconds.
    pub work: u64,
    maker: Maker,
    /// The smallest array of each shape so far, and the most work that one was allowed.
    parts: FxHashMap<Uniform, (Rows, u64)>,
}

impl Workshop {
    pub fn new(maker: Maker, random: Random) -> Self {
        Self { random, work: 0, maker, parts: FxHashMap::default() }
    }

    /// A covering array that has had at least so much work.
    pub fn part(&mut self, shape: Uniform, work: u64, control: &Control) -> Result<Rows, Error> {
        let known = self.parts.remove(&shape);
        let (rows, allowed) = match known {
            Some(known) if known.1 >= work => known,
            _ => {
                let (rows, done) = (self.maker)(shape, work, &mut self.random, control)?;
                self.work += done;
                (known.map(|own| own.0).filter(|own| own.len() <= rows.len()).unwrap_or(rows), work)
            }
        };
        self.parts.insert(shape, (rows.clone(), allowed));
        Ok(rows)
    }
}
