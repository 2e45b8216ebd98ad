//! Shuffles a construction that may well become the final suite.
//!
//! As it is written down, its neighbouring columns are nearly alike and its rows lopsided. A hunt then
//! needs more tests, a bug in three neighbouring factors hides more easily, and the seed has no effect.

use super::result::FirstSuite;
use crate::model::{FactorId, Kind, LevelId, Random, Rows, Shape, Spec, size};

impl FirstSuite {
    /// Shuffles a covering suite that comes from a construction, if it is pairwise or meets its lower
    /// bound. Other arrays are left alone, since the final check gains from their symmetry.
    pub fn shuffled(self, spec: &Spec) -> Self {
        let is_construction = self.construction.is_some() && self.lead.is_none();
        let allows_shuffle = spec.guarantee.kind == Kind::Covering && !size::needs_guard(spec);
        let is_cheap = spec.guarantee.strength == 2 || self.rows.len() as u64 <= self.lower_bound;
        if !(is_construction && allows_shuffle && is_cheap) {
            return self;
        }
        let rows = shuffle_columns(spec.model.shape(), &self.rows, &mut Random::new(spec.seed));
        Self { rows, ..self }
    }
}

/// Renames each factor's levels, and exchanges factors that have equally many. That loses no coverage.
fn shuffle_columns(shape: &Shape, rows: &Rows, random: &mut Random) -> Rows {
    let mut targets: Vec<FactorId> = shape.factors().collect();
    let mut sources = targets.clone();
    random.shuffle(&mut sources);
    // The sort is stable, so factors with equal level counts stay shuffled.
    sources.sort_by_key(|&factor| shape.level_count(factor));
    targets.sort_by_key(|&factor| shape.level_count(factor));

    let mut shuffled = rows.clone();
    for (source, target) in sources.into_iter().zip(targets) {
        let mut new_levels: Vec<_> = (0..shape.level_count(target) as u16).map(LevelId).collect();
        random.shuffle(&mut new_levels);
        for (place, row) in rows.iter().enumerate() {
            shuffled.set(place, target, new_levels[row[source.index()].index()]);
        }
    }
    shuffled
}
