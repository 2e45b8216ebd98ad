//! Shares work among the attempts of one family: the next turn goes to the one with the best prospects.

use super::attempt::{Attempt, Construction, Maker, Workshop};
use super::uniform::Uniform;
use super::{composed, fusion, hash_family, starters};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Kind, Random, Rows, Shape};

/// Past this, the attempts with the worst prospects are given up.
const MOST_BYTES: usize = 96 << 20;

pub(crate) struct Contest {
    shape: Shape,
    attempts: Vec<Box<dyn Attempt>>,
    shop: Workshop,
    /// Its claim on the search's work, beside 1 for a line that is close to a solution.
    pub share: f64,
    /// Whether it searches under symmetries, so that no line needs to.
    pub has_symmetries: bool,
}

/// The families that may get below `ceiling`. For a covering suite, each gives only whole ones.
pub(crate) fn contests(
    (shape, guarantee): (&Shape, Guarantee),
    ceiling: usize,
    maker: Maker,
    random: &mut Random,
) -> Vec<Contest> {
    let uniform = Uniform::around(shape, guarantee.strength);
    let is_covering = guarantee.kind == Kind::Covering;
    let mut families = Vec::new();
    if guarantee.strength > 1 {
        let share = if is_covering { 1.0 } else { 0.3 };
        families.push((hash_family::attempts(uniform, guarantee, ceiling), share, false));
    }
    if guarantee.strength > 1 && is_covering && guarantee.separation == 1 && uniform.is_near(shape)
    {
        families.push((composed::attempts(uniform), 0.5, false));
        families.push((starters::attempts(uniform), 3.0, uniform.is_all_of(shape)));
    }
    families.retain(|(attempts, ..)| !attempts.is_empty());
    let contest = |(attempts, share, has_symmetries)| {
        let shop = Workshop::new(maker, random.fork());
        Contest { shape: shape.clone(), attempts, shop, share, has_symmetries }
    };
    families.into_iter().map(contest).collect()
}

impl Contest {
    pub fn is_over(&self) -> bool {
        self.attempts.is_empty()
    }

    /// Gives one attempt a turn. Returns the work done, and any array for the search to go on from.
    pub fn run(
        &mut self,
        ceiling: usize,
        control: &Control,
    ) -> Result<(u64, Option<(Construction, Rows)>), Error> {
        let mut priorities = Vec::new();
        self.attempts
            .retain_mut(|own| own.priority(ceiling).map(|own| priorities.push(own)).is_some());
        let by_priority = |a: &usize, b: &usize| priorities[*a].total_cmp(&priorities[*b]);
        let Some(next) = (0..priorities.len()).min_by(by_priority) else { return Ok((1, None)) };
        let built = self.attempts[next].run(ceiling, &mut self.shop, control)?;
        if self.attempts.iter().map(|own| own.bytes()).sum::<usize>() > MOST_BYTES {
            let holders =
                (0..priorities.len()).filter(|&own| own != next && self.attempts[own].bytes() > 0);
            holders.max_by(by_priority).map(|worst| self.attempts.remove(worst));
        }
        let work = std::mem::take(&mut self.shop.work) + 30 * priorities.len() as u64;
        Ok((
            work,
            built.map(|own| (own.construction, fusion::fit(own.rows, own.levels, &self.shape))),
        ))
    }
}
