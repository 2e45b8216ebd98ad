//! Shares work among the builders of one family of constructions.
//!
//! A family may have hundreds of builders, and nobody knows in advance which will succeed. Each turn
//! goes to the builder with the lowest priority value. That value grows with the work that a builder
//! has had, and grows faster the worse it does, so most work goes to those with the best prospects.

use super::builder::{BuildContext, Builder, Construction, CoveringSearch};
use super::uniform::Uniform;
use super::{composed, fusion, hash_family, starters};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Kind, Random, Rows, Shape};

/// When the builders hold more memory than this, those with the worst prospects are given up.
const MOST_BYTES: usize = 96 << 20;

pub(crate) struct FamilyScheduler {
    /// What the trace calls the family.
    pub name: &'static str,
    shape: Shape,
    builders: Vec<Box<dyn Builder>>,
    context: BuildContext,
    /// The family's claim on the search's work. A local search that is close to a solution claims 1.
    pub share: f64,
    /// Whether the family searches under symmetry groups, so that the main search does not need to.
    pub has_symmetries: bool,
}

/// The builders of one family, with the values for its scheduler's public fields.
struct Family {
    name: &'static str,
    builders: Vec<Box<dyn Builder>>,
    share: f64,
    has_symmetries: bool,
}

/// An array that a family has built, fitted to the model's shape.
pub(crate) struct FittedArray {
    pub construction: Construction,
    pub rows: Rows,
}

/// What one turn of a family has cost and yielded.
pub(crate) struct FamilyTurn {
    pub work: u64,
    /// An array for the search to go on from.
    pub built: Option<FittedArray>,
}

/// A scheduler for each family that may get below `ceiling` rows. If the guarantee is coverage, every
/// array that they return keeps it. For other guarantees their arrays are only starts.
pub(crate) fn family_schedulers(
    shape: &Shape,
    guarantee: Guarantee,
    ceiling: usize,
    find_ingredient: CoveringSearch,
    random: &mut Random,
) -> Vec<FamilyScheduler> {
    let mut schedulers = Vec::new();
    for Family { name, builders, share, has_symmetries } in families_for(shape, guarantee, ceiling)
    {
        if !builders.is_empty() {
            schedulers.push(FamilyScheduler {
                name,
                shape: shape.clone(),
                builders,
                context: BuildContext::new(find_ingredient, random.fork()),
                share,
                has_symmetries,
            });
        }
    }
    schedulers
}

fn families_for(shape: &Shape, guarantee: Guarantee, ceiling: usize) -> Vec<Family> {
    if guarantee.strength <= 1 {
        return Vec::new();
    }
    let uniform = Uniform::around(shape, guarantee.strength);
    let is_covering = guarantee.kind == Kind::Covering;
    let mut families = vec![Family {
        name: "hash families",
        builders: hash_family::builders(uniform, guarantee, ceiling),
        share: if is_covering { 1.0 } else { 0.3 },
        has_symmetries: false,
    }];
    if is_covering && guarantee.separation == 1 && uniform.is_most_of(shape) {
        families.push(Family {
            name: "composed arrays",
            builders: composed::builders(uniform),
            share: 0.5,
            has_symmetries: false,
        });
        families.push(Family {
            name: "cover starters",
            builders: starters::builders(uniform),
            share: 3.0,
            has_symmetries: uniform.is_all_of(shape),
        });
    }
    families
}

impl FamilyScheduler {
    pub fn is_over(&self) -> bool {
        self.builders.is_empty()
    }

    /// Gives one builder a turn.
    pub fn run(&mut self, ceiling: usize, control: &Control) -> Result<FamilyTurn, Error> {
        let priorities = self.keep_builders_with_prospects(ceiling);
        let by_priority =
            |left: &usize, right: &usize| priorities[*left].total_cmp(&priorities[*right]);
        let Some(chosen) = (0..priorities.len()).min_by(by_priority) else {
            return Ok(FamilyTurn { work: 1, built: None });
        };
        let built = self.builders[chosen].run(ceiling, &mut self.context, control)?;

        let bytes: usize = self.builders.iter().map(|builder| builder.bytes()).sum();
        if bytes > MOST_BYTES {
            let holding_memory = (0..priorities.len())
                .filter(|&index| index != chosen && self.builders[index].bytes() > 0);
            if let Some(worst) = holding_memory.max_by(by_priority) {
                self.builders.remove(worst);
            }
        }

        let work = std::mem::take(&mut self.context.work) + 30 * priorities.len() as u64;
        let built = built.map(|array| FittedArray {
            construction: array.construction,
            rows: fusion::fit(array.rows, array.levels, &self.shape),
        });
        Ok(FamilyTurn { work, built })
    }

    /// Drops the builders that will never get below `ceiling`, and returns the others' priorities.
    fn keep_builders_with_prospects(&mut self, ceiling: usize) -> Vec<f64> {
        let mut priorities = Vec::new();
        self.builders.retain(|builder| match builder.priority(ceiling) {
            Some(priority) => {
                priorities.push(priority);
                true
            }
            None => false,
        });
        priorities
    }
}
