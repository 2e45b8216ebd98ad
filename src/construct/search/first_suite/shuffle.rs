//! Shuffles a construction that may well become the final suite.
//!
//! As it is written down, its neighbouring columns are nearly alike and its rows lopsided. A hunt then
//! needs more tests, a bug in three neighbouring factors hides more easily, and the seed has no effect.

use super::found::First;
use crate::construct::search::guard::Guard;
use crate::model::{FactorId, Kind, LevelId, Random, Spec};

impl First {
    /// Renames each factor's levels, and exchanges factors that have equally many. That loses no
    /// coverage. Larger arrays are left alone, since the final check gains from their symmetry.
    pub fn shuffled(self, spec: &Spec) -> Self {
        let is_cheap = spec.guarantee.strength == 2 || self.rows.len() as u64 <= self.least_rows;
        let is_plain = spec.guarantee.kind == Kind::Covering && !Guard::is_needed(spec);
        if self.construction.is_none() || self.lead.is_some() || !is_plain || !is_cheap {
            return self;
        }
        let (shape, random) = (spec.model.shape(), &mut Random::new(spec.seed));
        let mut targets: Vec<FactorId> = shape.factors().collect();
        let mut sources = targets.clone();
        random.shuffle(&mut sources);
        for factors in [&mut sources, &mut targets] {
            factors.sort_by_key(|&factor| shape.level_count(factor));
        }
        let mut rows = self.rows.clone();
        for (source, target) in sources.into_iter().zip(targets) {
            let mut names: Vec<_> = (0..shape.level_count(target) as u16).map(LevelId).collect();
            random.shuffle(&mut names);
            for (place, row) in self.rows.iter().enumerate() {
                rows.set(place, target, names[row[source.index()].index()]);
            }
        }
        Self { rows, ..self }
    }
}
