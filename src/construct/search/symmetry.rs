//! Searching under a symmetry: the array is a few starter rows and all their images.
//!
//! The group turns factors with equal level counts in cycles, and turns each factor's levels in
//! cycles too. Violations then come in whole orbits, so a scan needs one anchor from each, the tracked
//! list one pair, and a move mends them all. With fewer free cells the search also gets much closer
//! to the best array of that form.

use super::tuning::MOST_PADDING_PERCENT;
use crate::construct::algebra::{Action, Construction};
use crate::model::limits::SETTINGS;
use crate::model::{FactorId, Guarantee, LevelId, Random, Rows, Setting, Shape, size};

pub(super) const SYMMETRY: Construction = "symmetry";

/// The product of two cyclic groups.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Group {
    pub factor_cycle: usize,
    /// Levels past the last whole cycle stay where they are.
    pub level_cycle: usize,
}

impl Group {
    pub const TRIVIAL: Self = Self { factor_cycle: 1, level_cycle: 1 };

    pub fn order(self) -> usize {
        self.factor_cycle * self.level_cycle
    }

    /// One with as many leading settings as an action has.
    pub fn like(action: Action) -> Self {
        Self { factor_cycle: action.on_factors.points(), level_cycle: action.on_levels.points() }
    }

    /// The nontrivial groups of at most `most_order` elements that suit a shape: for each way to
    /// turn the levels, the factor cycles that need few spare factors, and not many of one size.
    pub fn fitting(shape: &Shape, strength: usize, most_order: usize) -> Vec<Self> {
        let factors = shape.factor_count();
        let counts = Self::TRIVIAL.padded_counts(shape);
        let commonest = counts
            .chunk_by(|a, b| a == b)
            .max_by_key(|class| class.len())
            .map_or(1, |class| class[0]);
        let cycle_of = |factor_cycle: usize| Self { factor_cycle, level_cycle: 1 };
        let spare = |factor_cycle: usize| cycle_of(factor_cycle).spare_settings(shape);
        // A spare copy of one of the largest factors would raise the rows that are needed.
        let largest = |counts: &[usize]| counts[counts.len().saturating_sub(strength)..].to_vec();
        let harmless = |factor_cycle: usize| {
            largest(&cycle_of(factor_cycle).padded_counts(shape)) == largest(&counts)
        };
        let most_spare = shape.setting_count() * MOST_PADDING_PERCENT / 100 / strength;
        let most_spare = most_spare.min(SETTINGS as usize - shape.setting_count());

        // From each band of cycle lengths, the one with the fewest spare factors.
        let (mut factor_cycles, mut least) = (vec![1], 2);
        while least <= most_order.min(factors + factors / 4) {
            let band = least..least + least.div_ceil(4);
            least = band.end;
            factor_cycles.extend(
                band.min_by_key(|&cycle| spare(cycle))
                    .filter(|&cycle| spare(cycle) <= most_spare && harmless(cycle)),
            );
        }
        let mut level_cycles = vec![commonest, commonest - 1, 1];
        level_cycles.dedup();
        let groups = level_cycles.into_iter().flat_map(|level_cycle| {
            factor_cycles.iter().map(move |&factor_cycle| Self { factor_cycle, level_cycle })
        });
        groups.filter(|group| (2..=most_order).contains(&group.order())).collect()
    }

    /// The proper subgroups worth going on with: a shorter factor cycle, no level cycle, or neither.
    pub fn subgroups(self) -> Vec<Self> {
        let shorter = |cycle: usize| {
            (2..=cycle).find(|&prime| cycle.is_multiple_of(prime)).map(|prime| cycle / prime)
        };
        let mut groups = Vec::new();
        groups.extend(shorter(self.factor_cycle).map(|factor_cycle| Self { factor_cycle, ..self }));
        groups.extend((self.level_cycle > 1).then_some(Self { level_cycle: 1, ..self }));
        if !groups.is_empty() && !groups.contains(&Self::TRIVIAL) {
            groups.push(Self::TRIVIAL);
        }
        groups
    }

    /// Roughly what a scan under this group costs, as a share of a plain one.
    pub fn scan_share(self, shape: &Shape, guarantee: Guarantee) -> f64 {
        let strength = guarantee.strength;
        if size::is_large(shape, guarantee) {
            let padded = Shape::new(self.padded_counts(shape));
            let growth =
                size::interactions(&padded, strength) / size::interactions(shape, strength);
            // A level that stays where it is leads its own anchors.
            let levels = |factor| padded.level_count(factor);
            let orbits =
                |factor| levels(factor) / self.level_cycle + levels(factor) % self.level_cycle;
            let leading =
                padded.factors().map(orbits).sum::<usize>() as f64 / padded.setting_count() as f64;
            return growth * leading / self.factor_cycle as f64;
        }
        self.leading_share(shape, guarantee)
    }

    /// The share of the anchors that start with a leader.
    pub fn leading_share(self, shape: &Shape, guarantee: Guarantee) -> f64 {
        let first = guarantee.strength as f64 / 2.0 / shape.factor_count() as f64;
        let leading = 1.0 / self.factor_cycle as f64 + first;
        leading.min(1.0) / self.level_cycle as f64
    }

    pub fn spare_settings(self, shape: &Shape) -> usize {
        self.padded_counts(shape).iter().sum::<usize>() - shape.setting_count()
    }

    /// The level counts of `shape`, ascending, with spare factors added to fill the cycles.
    fn padded_counts(self, shape: &Shape) -> Vec<usize> {
        let mut counts: Vec<usize> =
            shape.factors().map(|factor| shape.level_count(factor)).collect();
        counts.sort_unstable();
        let classes = counts.chunk_by(|a, b| a == b);
        classes
            .flat_map(|class| vec![class[0]; class.len().next_multiple_of(self.factor_cycle)])
            .collect()
    }
}

/// A group acting on a padded shape. Rows are laid out orbit by orbit, each in the order of the
/// group's elements, and after them come a few constant rows, which the group only permutes.
#[derive(Clone)]
pub(crate) struct Symmetry {
    /// The trivial one, if the elements are those of an [`Action`].
    pub group: Group,
    pub order: usize,
    /// The levels that elements move, from the lowest on.
    level_cycle: usize,
    /// For each element, the place of its inverse.
    inverses: Vec<usize>,
    pub shape: Shape,
    /// For each factor of the model, its place in `shape`.
    places: Vec<FactorId>,
    /// For each setting, its image under each element.
    images: Vec<Setting>,
    /// The lowest setting of each orbit.
    pub leaders: Vec<Setting>,
}

impl Symmetry {
    pub fn new(model_shape: &Shape, group: Group) -> Self {
        let counts = group.padded_counts(model_shape);
        let shape = Shape::new(counts.iter().copied());
        let mut taken = vec![0; counts.last().map_or(0, |&most| most + 1)];
        let places = model_shape.factors().map(|factor| {
            let levels = model_shape.level_count(factor);
            taken[levels] += 1;
            FactorId((counts.partition_point(|&count| count < levels) + taken[levels] - 1) as u16)
        });

        Self::acting_on(shape, places.collect(), group)
    }

    /// No symmetry, and the factors in the model's order.
    pub fn none(model_shape: &Shape) -> Self {
        Self::acting_on(model_shape.clone(), model_shape.factors().collect(), Group::TRIVIAL)
    }

    fn acting_on(shape: Shape, places: Vec<FactorId>, group: Group) -> Self {
        let Group { factor_cycle, level_cycle } = group;
        let turn = |index: usize, cycle: usize, steps: usize| {
            index - index % cycle + (index + steps) % cycle
        };
        let (mut images, mut leaders) = (Vec::new(), Vec::new());
        for setting in (0..shape.setting_count() as u16).map(Setting) {
            let (factor, level) = (shape.factor_of(setting), shape.level_of(setting).index());
            let turns = level < shape.level_count(factor) / level_cycle * level_cycle;
            images.extend((0..group.order()).map(|element| {
                let factor = turn(factor.index(), factor_cycle, element / level_cycle);
                let level = if turns { turn(level, level_cycle, element) } else { level };
                shape.setting(FactorId(factor as u16), LevelId(level as u16))
            }));
            if images[setting.index() * group.order()..].iter().all(|&image| image >= setting) {
                leaders.push(setting);
            }
        }
        let inverse = |element: usize| {
            (factor_cycle - element / level_cycle) % factor_cycle * level_cycle
                + (level_cycle - element % level_cycle) % level_cycle
        };
        let (order, inverses) = (group.order(), (0..group.order()).map(inverse).collect());
        Self { group, order, level_cycle, inverses, places, shape, images, leaders }
    }

    /// The model's factors must be the first of the action's.
    pub fn of_action(model_shape: &Shape, action: Action) -> Self {
        let (shape, elements) = (action.shape.shape(), action.elements());
        let settings = (0..shape.setting_count() as u16).map(Setting);
        let images_of = |setting: Setting| elements.iter().map(move |own| own[setting.index()]);
        let inverse = |own: &Vec<Setting>| {
            let undoes = |other: &Vec<Setting>| {
                settings.clone().zip(own).all(|(setting, image)| other[image.index()] == setting)
            };
            elements.iter().position(undoes).unwrap_or(0)
        };
        Self {
            group: Group::TRIVIAL,
            order: elements.len(),
            level_cycle: action.on_levels.points(),
            inverses: elements.iter().map(inverse).collect(),
            places: model_shape.factors().collect(),
            images: settings.clone().flat_map(images_of).collect(),
            leaders: settings
                .clone()
                .filter(|&own| images_of(own).all(|image| image >= own))
                .collect(),
            shape,
        }
    }

    /// The groups to go on with.
    pub fn subgroups(&self) -> Vec<Group> {
        if self.order > self.group.order() { vec![Group::TRIVIAL] } else { self.group.subgroups() }
    }

    #[inline]
    pub fn images(&self, setting: Setting) -> &[Setting] {
        &self.images[setting.index() * self.order..][..self.order]
    }

    /// The first row of `row`'s orbit, and the setting there whose image in `row` is `setting`.
    #[inline]
    pub fn in_starter(&self, row: usize, setting: Setting) -> (usize, Setting) {
        if self.order == 1 {
            return (row, setting);
        }
        let element = row % self.order;
        (row - element, self.images(setting)[self.inverses[element]])
    }

    /// At most `size` rows, from random starter rows in which each factor's levels are balanced.
    pub fn random_rows(&self, size: usize, random: &mut Random) -> Rows {
        let (count, constants) = self.layout(size);
        let mut starters = random.rows(&self.shape, count);
        for factor in self.shape.factors() {
            let (levels, offset) =
                (self.shape.level_count(factor), random.level(&self.shape, factor).index());
            let mut column: Vec<usize> = (0..count).map(|row| (row + offset) % levels).collect();
            random.shuffle(&mut column);
            column
                .iter()
                .enumerate()
                .for_each(|(row, &level)| starters.set(row, factor, LevelId(level as u16)));
        }
        self.develop(&starters, constants)
    }

    /// The same array under one of its [`subgroups`](Group::subgroups), laid out as that asks.
    pub fn restrict(&self, model_shape: &Shape, group: Group, rows: &Rows) -> (Self, Rows) {
        if group == Group::TRIVIAL {
            let plain = Self::new(model_shape, group);
            let rows = plain.arrange(&self.to_model(rows));
            return (plain, rows);
        }
        // The subgroup turns factors by `stride` at a time, so each cycle falls into that many.
        let (cycle, stride) =
            (self.group.factor_cycle, self.group.factor_cycle / group.factor_cycle);
        let moved = |factor: FactorId| {
            let (first, offset) = (factor.index() - factor.index() % cycle, factor.index() % cycle);
            FactorId((first + offset % stride * group.factor_cycle + offset / stride) as u16)
        };
        let restricted = Self::acting_on(
            self.shape.clone(),
            self.places.iter().copied().map(moved).collect(),
            group,
        );

        let mut starters = Rows::new(self.shape.factor_count());
        for (index, row) in rows.iter().enumerate().take(rows.len() - rows.len() % self.order) {
            let element = index % self.order;
            let (factor_steps, level_steps) =
                (element / self.group.level_cycle, element % self.group.level_cycle);
            if factor_steps < stride && level_steps.is_multiple_of(group.level_cycle) {
                starters.push(row.iter().copied());
                let last = starters.len() - 1;
                self.shape
                    .factors()
                    .for_each(|factor| starters.set(last, moved(factor), row[factor.index()]));
            }
        }
        let (_, constants) = restricted.layout((rows.len() % self.order).min(group.order() - 1));
        let rows = restricted.develop(&starters, constants);
        (restricted, rows)
    }

    fn develop(&self, starters: &Rows, constants: usize) -> Rows {
        let mut rows = Rows::new(self.shape.factor_count());
        for starter in starters.iter() {
            for element in 0..self.order {
                let mut row = starter.to_vec();
                for (factor, &level) in self.shape.factors().zip(starter) {
                    let image = self.images(self.shape.setting(factor, level))[element];
                    row[self.shape.factor_of(image).index()] = self.shape.level_of(image);
                }
                rows.push(row);
            }
        }
        self.push_constant_rows(&mut rows, constants);
        rows
    }

    /// The orbits and the constant rows of the largest array with at most `size` rows. Constant
    /// rows start from the highest level, and must take in whole cycles of levels.
    pub fn layout(&self, size: usize) -> (usize, usize) {
        let level_cycle = self.level_cycle;
        let levels = self.shape.level_count(FactorId(0));
        // Level counts ascend, so this holds only if all are equal.
        let uniform = self.shape.setting_count() == levels * self.shape.factor_count();
        let room = if uniform { levels.min(size % self.order) } else { 0 };
        let turning = room.saturating_sub(levels % level_cycle);
        (size / self.order, room - turning % level_cycle)
    }

    pub fn push_constant_rows(&self, rows: &mut Rows, count: usize) {
        for level in (0..self.shape.level_count(FactorId(0))).rev().take(count) {
            rows.push(self.shape.factors().map(|_| LevelId(level as u16)));
        }
    }

    /// Rows on the model's own shape.
    pub fn to_model(&self, rows: &Rows) -> Rows {
        let mut projected = Rows::new(self.places.len());
        rows.iter()
            .for_each(|row| projected.push(self.places.iter().map(|place| row[place.index()])));
        projected
    }

    /// The inverse of [`to_model`](Self::to_model), for a group that needs no spare factors.
    pub fn arrange(&self, rows: &Rows) -> Rows {
        let mut arranged = rows.clone();
        for (index, row) in rows.iter().enumerate() {
            self.places
                .iter()
                .zip(row)
                .for_each(|(&place, &level)| arranged.set(index, place, level));
        }
        arranged
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sorted(rows: &Rows) -> Vec<Vec<u16>> {
        let mut rows: Vec<Vec<u16>> =
            rows.iter().map(|row| row.iter().map(|level| level.0).collect()).collect();
        rows.sort();
        rows
    }

    #[test]
    fn every_element_maps_the_array_onto_itself() {
        let mut random = Random::new(1);
        for shape in
            [Shape::new([3; 11]), Shape::new([5; 6]), Shape::new([2, 4, 2, 2, 4, 3, 2, 2, 2])]
        {
            for group in Group::fitting(&shape, 1, 30) {
                let symmetry = Symmetry::new(&shape, group);
                let rows = symmetry
                    .random_rows(2 * group.order() + random.below(group.order()), &mut random);
                let mut images = sorted(&symmetry.develop(&rows, 0));
                images.dedup();
                assert!(images.iter().all(|image| sorted(&rows).contains(image)), "{group:?}");
                assert_eq!(symmetry.to_model(&rows).len(), rows.len());
            }
        }
    }

    #[test]
    fn a_subgroup_keeps_the_rows() {
        let (shape, mut random) = (Shape::new([3; 11]), Random::new(2));
        let symmetry = Symmetry::new(&shape, Group { factor_cycle: 12, level_cycle: 3 });
        let rows = symmetry.random_rows(75, &mut random);
        let orders: Vec<usize> =
            symmetry.group.subgroups().iter().map(|group| group.order()).collect();
        assert_eq!(orders, [18, 12, 1]);
        for group in symmetry.group.subgroups() {
            let (restricted, same) = symmetry.restrict(&shape, group, &rows);
            assert_eq!(
                sorted(&restricted.to_model(&same)),
                sorted(&symmetry.to_model(&rows)),
                "{group:?}"
            );
        }
    }

    #[test]
    fn a_setting_in_any_row_traces_back_to_its_starter() {
        let symmetry =
            Symmetry::new(&Shape::new([3; 8]), Group { factor_cycle: 4, level_cycle: 3 });
        for (row, setting) in
            (0..24).flat_map(|row| (0..24).map(move |setting| (row, Setting(setting))))
        {
            let (starter, original) = symmetry.in_starter(row, setting);
            assert_eq!(symmetry.images(original)[row - starter], setting);
        }
    }
}
