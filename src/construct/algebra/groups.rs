//! Groups that permute the settings of a uniform array: its factors, its levels, or both.

use super::field::{Field, characteristic};
use super::uniform::Uniform;
use crate::model::Setting;

/// A transitive group on so many points.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Motion {
    Turn(usize),
    /// The maps x → a·x + b of a field, with so many values of a.
    Affine {
        points: usize,
        multipliers: usize,
    },
}

impl Motion {
    /// Those on so many points, without repeats.
    pub(super) fn all(points: usize) -> impl Iterator<Item = Self> {
        let prime = characteristic(points);
        let least = prime.map_or(points, |prime| 1 + usize::from(prime == points));
        let multipliers = (least..points).filter(move |&own| (points - 1).is_multiple_of(own));
        let affine = multipliers.map(move |multipliers| Self::Affine { points, multipliers });
        [Self::Turn(points)].into_iter().chain(affine)
    }

    pub fn points(self) -> usize {
        let (Self::Turn(points) | Self::Affine { points, .. }) = self;
        points
    }

    pub(super) fn order(self) -> usize {
        match self {
            Self::Turn(points) => points,
            Self::Affine { points, multipliers } => points * multipliers,
        }
    }

    /// The image of each point under each element. The first is the identity.
    fn permutations(self) -> Vec<Vec<usize>> {
        let (points, field) = (self.points(), Field::new(self.points()));
        let image = |element: usize, point: usize| match (self, &field) {
            (Self::Affine { multipliers, .. }, Some(field)) => {
                let multiplier = field.power(element / points * (points - 1) / multipliers);
                field.add(field.multiply(multiplier, point), element % points)
            }
            _ => (point + element) % points,
        };
        (0..self.order())
            .map(|element| (0..points).map(|own| image(element, own)).collect())
            .collect()
    }
}

/// Factors move within runs of the same length, and so do levels. Those past the last run stay where they are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Action {
    pub shape: Uniform,
    pub on_factors: Motion,
    pub on_levels: Motion,
    level_runs: usize,
}

/// The nontrivial ones on a shape that leave at most one factor in place, and so many levels.
pub(super) fn actions(shape: Uniform, most_unmoved: usize) -> Vec<Action> {
    let runs = (1..=shape.factors).filter(|run| shape.factors % run <= 1);
    let moving = (0..=most_unmoved.min(shape.levels / 2)).map(|unmoved| shape.levels - unmoved);
    let moving = moving.filter(|&own| own > 1);
    let in_runs = moving.clone().flat_map(|moving| {
        let lengths = (2..moving).filter(move |&own| moving.is_multiple_of(own));
        lengths.map(move |length| (Motion::Turn(length), moving / length))
    });
    let in_one = moving.chain([1]).flat_map(Motion::all).map(|own| (own, 1));
    let of_levels: Vec<(Motion, usize)> = in_one.chain(in_runs).collect();
    let with = |on_factors| {
        let action =
            move |&(on_levels, level_runs)| Action { shape, on_factors, on_levels, level_runs };
        of_levels.iter().map(action)
    };
    runs.flat_map(Motion::all).flat_map(with).filter(|action| action.order() > 1).collect()
}

/// Those that are more than cycles of all factors and of levels, for a shape or one with a spare factor.
pub(crate) fn further_actions(shape: Uniform) -> Vec<Action> {
    let shapes = [0, 1].map(|spare| Uniform { factors: shape.factors + spare, ..shape });
    let is_further = |own: &Action| match (own.on_factors, own.on_levels) {
        _ if own.level_runs > 1 => false,
        (Motion::Affine { multipliers: 2.., .. }, _) => false,
        (Motion::Turn(run), Motion::Turn(_)) => run > 2 && !own.shape.factors.is_multiple_of(run),
        _ => true,
    };
    // A spare factor that stays in place adds nothing.
    let needs_all = |own: &Action| {
        let run = own.on_factors.points();
        own.shape == shape || !shape.factors.is_multiple_of(run)
    };
    shapes
        .into_iter()
        .flat_map(|own| actions(own, 1))
        .filter(is_further)
        .filter(needs_all)
        .collect()
}

impl Action {
    pub fn order(&self) -> usize {
        self.on_factors.order() * self.on_levels.order()
    }

    /// The levels that stay in place while others move.
    pub(super) fn unmoved_levels(&self) -> usize {
        match (self.on_levels.points(), self.shape.levels) {
            (1, 3..) => 0,
            (run, levels) => levels - run * self.level_runs,
        }
    }

    /// For each element, the image of each setting. The first is the identity.
    pub fn elements(&self) -> Vec<Vec<Setting>> {
        let Uniform { factors, levels, .. } = self.shape;
        let (of_levels, mut elements) = (self.on_levels.permutations(), Vec::new());
        for of_run in self.on_factors.permutations() {
            for of_level in &of_levels {
                let image = |setting: usize| {
                    let (factor, level) = (setting / levels, setting % levels);
                    let factor = within_run(factor, &of_run, factors / of_run.len());
                    Setting((factor * levels + within_run(level, of_level, self.level_runs)) as u16)
                };
                elements.push((0..factors * levels).map(image).collect());
            }
        }
        elements
    }
}

/// Where a point goes if each of the first `runs` runs is permuted alike.
fn within_run(point: usize, images: &[usize], runs: usize) -> usize {
    let (run, place) = (point / images.len(), point % images.len());
    if run < runs { point - place + images[place] } else { point }
}
