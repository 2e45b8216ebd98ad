//! Groups that permute the settings of a uniform array, by moving its factors, its levels, or both.
//!
//! The factors are cut into *runs* of equal length, and one small group permutes every run in the same
//! way. Another small group does so with the levels. Factors and levels past the last run stay in
//! place. An [`Action`] is the product of the two groups: any element of one with any of the other.

use super::field::{Field, characteristic};
use super::uniform::Uniform;
use crate::model::Setting;

/// A group that permutes the points of one run, and can take any point to any other.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TransitiveGroup {
    /// The rotations x → x + b, modulo the number of points.
    Cyclic { points: usize },
    /// The maps x → a·x + b of the field with so many points. The values of a are the subgroup of the
    /// nonzero elements that has `multipliers` members.
    Affine { points: usize, multipliers: usize },
}

impl TransitiveGroup {
    /// The groups on so many points, without repeats.
    fn all_on(points: usize) -> Vec<Self> {
        let mut groups = vec![Self::Cyclic { points }];
        if let Some(prime) = characteristic(points) {
            // In a prime field, the maps with a = 1 are just the cyclic group.
            let least_multipliers = if prime == points { 2 } else { 1 };
            for multipliers in least_multipliers..points {
                if (points - 1).is_multiple_of(multipliers) {
                    groups.push(Self::Affine { points, multipliers });
                }
            }
        }
        groups
    }

    pub fn points(self) -> usize {
        match self {
            Self::Cyclic { points } | Self::Affine { points, .. } => points,
        }
    }

    /// Whether the group has maps x → a·x + b with an a other than 1. Each of those fixes a point.
    pub(super) fn has_multipliers(self) -> bool {
        matches!(self, Self::Affine { multipliers: 2.., .. })
    }

    /// The number of elements.
    fn order(self) -> usize {
        match self {
            Self::Cyclic { points } => points,
            Self::Affine { points, multipliers } => points * multipliers,
        }
    }

    /// For each element, the image of each point. The first element is the identity.
    fn permutations(self) -> Vec<Vec<usize>> {
        let points = self.points();
        let mut permutations = Vec::new();
        if let Self::Affine { multipliers, .. } = self
            && let Some(field) = Field::new(points)
        {
            for index in 0..multipliers {
                let a = field.generator_power(index * (points - 1) / multipliers);
                for b in 0..points {
                    let images = (0..points).map(|x| field.add(field.multiply(a, x), b));
                    permutations.push(images.collect());
                }
            }
        } else {
            for b in 0..points {
                permutations.push((0..points).map(|x| (x + b) % points).collect());
            }
        }
        permutations
    }
}

/// A group that acts on the settings of a uniform shape.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Action {
    pub shape: Uniform,
    /// The group on each run of factors. There are as many runs as fit.
    pub on_factors: TransitiveGroup,
    /// The group on each run of levels.
    pub on_levels: TransitiveGroup,
    level_runs: usize,
}

/// The nontrivial actions on a shape that leave at most one factor outside the runs, and at most
/// `most_fixed_levels` levels. Those that move only the factors, or only the levels, are among them.
pub(super) fn actions(shape: Uniform, most_fixed_levels: usize) -> Vec<Action> {
    let on_levels_only = level_actions(shape, most_fixed_levels);
    let mut actions = Vec::new();
    for run_length in (1..=shape.factors).filter(|length| shape.factors % length <= 1) {
        for on_factors in TransitiveGroup::all_on(run_length) {
            for &level_action in &on_levels_only {
                let action = Action { on_factors, ..level_action };
                if action.order() > 1 {
                    actions.push(action);
                }
            }
        }
    }
    actions
}

/// The actions that move no factor, including the one that moves nothing at all.
fn level_actions(shape: Uniform, most_fixed_levels: usize) -> Vec<Action> {
    let on_factors = TransitiveGroup::Cyclic { points: 1 };
    let moving_counts = (0..=most_fixed_levels.min(shape.levels / 2))
        .map(|fixed_levels| shape.levels - fixed_levels)
        .filter(|&moving_levels| moving_levels > 1);
    let mut actions = Vec::new();
    // The moving levels may form one run, under any group. A run of one level moves nothing.
    for run_length in moving_counts.clone().chain([1]) {
        for on_levels in TransitiveGroup::all_on(run_length) {
            actions.push(Action { shape, on_factors, on_levels, level_runs: 1 });
        }
    }
    // They may also form several runs, which rotate together.
    for moving_levels in moving_counts {
        for run_length in (2..moving_levels).filter(|&length| moving_levels.is_multiple_of(length))
        {
            let on_levels = TransitiveGroup::Cyclic { points: run_length };
            let level_runs = moving_levels / run_length;
            actions.push(Action { shape, on_factors, on_levels, level_runs });
        }
    }
    actions
}

/// The actions for the main search to try, beyond the plain rotations of all factors and of levels that
/// it knows itself. They act on the shape, or on the shape with one spare factor.
pub(crate) fn further_actions(shape: Uniform) -> Vec<Action> {
    let mut further = actions(shape, 1);
    for action in actions(Uniform { factors: shape.factors + 1, ..shape }, 1) {
        // A spare factor that stays in place adds nothing.
        if !shape.factors.is_multiple_of(action.on_factors.points()) {
            further.push(action);
        }
    }
    further.retain(Action::suits_main_search);
    further
}

impl Action {
    /// The number of elements.
    pub fn order(&self) -> usize {
        self.on_factors.order() * self.on_levels.order()
    }

    fn suits_main_search(&self) -> bool {
        if self.level_runs > 1 || self.on_factors.has_multipliers() {
            return false;
        }
        match (self.on_factors, self.on_levels) {
            // Two rotations are new to the main search only if they leave a factor in place.
            (TransitiveGroup::Cyclic { points }, TransitiveGroup::Cyclic { .. }) => {
                points > 2 && !self.shape.factors.is_multiple_of(points)
            }
            _ => true,
        }
    }

    /// The number of levels past the last run, which stay in place while the others move. If the action
    /// moves none of three or more levels, then none counts as fixed either.
    pub(super) fn fixed_levels(&self) -> usize {
        let run_length = self.on_levels.points();
        if run_length == 1 && self.shape.levels >= 3 {
            return 0;
        }
        self.shape.levels - run_length * self.level_runs
    }

    /// The number of levels that are not fixed. They come before the fixed ones.
    pub(super) fn moving_levels(&self) -> usize {
        self.shape.levels - self.fixed_levels()
    }

    /// For each element, the image of each setting. The first element is the identity.
    pub fn elements(&self) -> Vec<Vec<Setting>> {
        let Uniform { factors, levels, .. } = self.shape;
        let factor_runs = factors / self.on_factors.points();
        let level_permutations = self.on_levels.permutations();
        let mut elements = Vec::new();
        for factor_permutation in self.on_factors.permutations() {
            for level_permutation in &level_permutations {
                let image_of = |setting: usize| {
                    let factor = permute_in_run(setting / levels, &factor_permutation, factor_runs);
                    let level =
                        permute_in_run(setting % levels, level_permutation, self.level_runs);
                    Setting((factor * levels + level) as u16)
                };
                elements.push((0..factors * levels).map(image_of).collect());
            }
        }
        elements
    }
}

/// Where a point goes if `permutation` is applied within each of the first `runs` runs.
fn permute_in_run(point: usize, permutation: &[usize], runs: usize) -> usize {
    let run = point / permutation.len();
    let offset = point % permutation.len();
    if run < runs { point - offset + permutation[offset] } else { point }
}
