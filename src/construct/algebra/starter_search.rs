//! The local search for cover starters. `starters` explains the construction.
//!
//! A table gives the orbit of every interaction, and each orbit counts its members in the starter rows.
//! An orbit is *missing* while that count is zero. A move picks a missing orbit, and changes one cell
//! of a starter to give it a member. An orbit that resists gains weight, so that in the end it is worth
//! losing others for it. That gets the search out of local minima.
//!
//! [`Tally`] numbers the interactions. A *block* is a set of t factors, and a *place* is the number of
//! one interaction.

use std::sync::Arc;

use super::groups::Action;
use super::local_search::{Draft, LocalSearch};
use super::uniform::{push_constant_rows, push_row};
use crate::model::{FactorId, InBlock, LevelId, Random, Rows, Setting};
use crate::rows::Tally;

/// The orbit of an interaction that has not been reached yet.
const NO_ORBIT: u32 = u32::MAX;
/// The count that an orbit starts from if the given rows cover it, so that it is never missing.
const COVERED_BY_GIVEN_ROWS: u32 = 1 << 30;
/// The most changes that a move chooses among.
const MOST_CHANGES: usize = 16;
/// The weights decay each time that this many moves have been made.
const MOVES_BETWEEN_DECAYS: u64 = 200;

#[derive(Clone, Copy)]
struct Orbit {
    /// How many of its members the starters have.
    count: u32,
    weight: i32,
}

/// One interaction of an orbit, which stands for all of them.
#[derive(Clone, Copy)]
struct Representative {
    block: u32,
    place: u32,
}

struct Starter {
    row: Vec<LevelId>,
    /// For each block, the place of the row's interaction in it.
    places: Vec<u32>,
}

/// A change that gives a starter another setting in one factor.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Change {
    starter: usize,
    setting: Setting,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Cell {
    starter: usize,
    factor: FactorId,
}

pub(super) struct StarterSearch {
    action: Action,
    /// The rows that the array has besides the starters' images: any constant rows, and those on the
    /// fixed levels.
    given_rows: Rows,
    tally: Arc<Tally>,
    /// For each element of the group, the image of each setting.
    elements: Vec<Vec<Setting>>,
    /// The orbit of the interaction at each place.
    orbit_of: Vec<u32>,
    orbits: Vec<Orbit>,
    /// The representative of each orbit.
    representatives: Vec<Representative>,
    starters: Vec<Starter>,
    /// All missing orbits. Orbits that have since got a member are removed lazily.
    maybe_missing: Vec<u32>,
    missing_count: usize,
    /// The next move avoids this cell, so that it does not undo the last one.
    last_changed: Option<Cell>,
    moves: u64,
    work: u64,
}

impl StarterSearch {
    /// Starts from random starters. `tally` is for the action's shape. `fixed_level_rows` is a covering
    /// array with as many levels as the action fixes, numbered from zero.
    pub fn new(
        action: Action,
        has_constant_rows: bool,
        fixed_level_rows: &Rows,
        tally: Arc<Tally>,
        starter_count: usize,
        random: &mut Random,
    ) -> Self {
        let moving_levels = action.moving_levels();
        let mut given_rows = Rows::new(action.shape.factors);
        if has_constant_rows {
            push_constant_rows(&mut given_rows, moving_levels);
        }
        for row in fixed_level_rows.iter() {
            push_row(&mut given_rows, |column| moving_levels + row[column].index());
        }

        let mut search = Self {
            action,
            given_rows,
            elements: action.elements(),
            orbit_of: vec![NO_ORBIT; tally.len()],
            tally,
            orbits: Vec::new(),
            representatives: Vec::new(),
            starters: Vec::new(),
            maybe_missing: Vec::new(),
            missing_count: 0,
            last_changed: None,
            moves: 0,
            work: 0,
        };
        search.find_orbits(has_constant_rows);
        for row in random.rows(&search.tally.shape, starter_count).iter() {
            search.add_starter(row);
        }
        search.list_missing_orbits();

        let orbit_work = 25 * search.orbits.len() * action.order();
        let starter_work = 8 * starter_count * search.tally.block_count();
        let element_work = 10 * action.order() * search.tally.shape.setting_count();
        search.work += (orbit_work + starter_work + element_work) as u64;
        search
    }

    /// Sorts all interactions into orbits. Each one that has no orbit yet founds one, with its images.
    fn find_orbits(&mut self, has_constant_rows: bool) {
        let tally = &self.tally;
        let moving_levels = self.action.moving_levels();
        let places = PlaceFinder::new(tally, self.action);
        for block in 0..tally.block_count() {
            for place in tally.places(block) {
                if self.orbit_of[place] != NO_ORBIT {
                    continue;
                }
                let interaction = tally.interaction(block, place);
                let mut image = interaction.clone();
                for element in &self.elements {
                    for (mapped, setting) in image.iter_mut().zip(&interaction) {
                        *mapped = element[setting.index()];
                    }
                    image.sort_unstable();
                    self.orbit_of[places.place_of(&image)] = self.orbits.len() as u32;
                }

                let levels =
                    || interaction.iter().map(|&setting| tally.shape.level_of(setting).index());
                let is_given = levels().all(|level| level >= moving_levels)
                    || (has_constant_rows && levels().min() == levels().max());
                let count = if is_given { COVERED_BY_GIVEN_ROWS } else { 0 };
                self.orbits.push(Orbit { count, weight: 1 });
                self.representatives
                    .push(Representative { block: block as u32, place: place as u32 });
            }
        }
    }

    fn add_starter(&mut self, row: &[LevelId]) {
        let places: Vec<u32> = self.tally.places_of(row, None).map(|place| place as u32).collect();
        for &place in &places {
            let orbit = self.orbit_of[place as usize];
            self.orbits[orbit as usize].count += 1;
        }
        self.starters.push(Starter { row: row.to_vec(), places });
    }

    /// Drops all but the first `count` starters.
    pub fn keep_starters(&mut self, count: usize) {
        for starter in self.starters.drain(count..) {
            for place in starter.places {
                let orbit = self.orbit_of[place as usize];
                self.orbits[orbit as usize].count -= 1;
            }
        }
        self.list_missing_orbits();
    }

    pub fn starter_count(&self) -> usize {
        self.starters.len()
    }

    pub fn bytes(&self) -> usize {
        let places = self.orbit_of.len() + self.starter_count() * self.tally.block_count();
        let setting_images = self.elements.len() * self.tally.shape.setting_count();
        4 * places + 16 * self.orbits.len() + 2 * setting_images
    }

    fn representative(&self, orbit: usize) -> InBlock<Setting> {
        let Representative { block, place } = self.representatives[orbit];
        self.tally.interaction(block as usize, place as usize)
    }

    fn list_missing_orbits(&mut self) {
        let orbits = 0..self.orbits.len() as u32;
        self.maybe_missing =
            orbits.filter(|&orbit| self.orbits[orbit as usize].count == 0).collect();
        self.missing_count = self.maybe_missing.len();
        self.work += self.orbits.len() as u64;
    }

    /// A random missing orbit. There must be one.
    fn random_missing_orbit(&mut self, random: &mut Random) -> usize {
        loop {
            let index = random.below(self.maybe_missing.len());
            let orbit = self.maybe_missing[index] as usize;
            if self.orbits[orbit].count == 0 {
                return orbit;
            }
            self.maybe_missing.swap_remove(index);
        }
    }

    /// What a change would add to the total weight of the missing orbits.
    ///
    /// One change may move several interactions into or out of the same orbit. So the counts are really
    /// changed, and then put back.
    fn cost_of(&mut self, change: Change) -> i32 {
        let factor = self.tally.shape.factor_of(change.setting);
        let new_level = self.tally.shape.level_of(change.setting);
        let Starter { row, places } = &self.starters[change.starter];
        let old_level = row[factor.index()];
        let shares = self.tally.shares(factor);
        // In each block of the factor, the row leaves one orbit and enters another.
        let transitions = shares.iter().map(|share| {
            let old_place = places[share.block as usize] as usize;
            let new_place = share.moved(old_place, old_level, new_level);
            (self.orbit_of[old_place] as usize, self.orbit_of[new_place] as usize)
        });

        let mut cost = 0;
        // This is the hottest loop and its tests are unpredictable, so it has no branch.
        for (old_orbit, new_orbit) in transitions.clone() {
            let left = &mut self.orbits[old_orbit];
            left.count -= 1;
            cost += left.weight * i32::from(left.count == 0);
            let entered = &mut self.orbits[new_orbit];
            cost -= entered.weight * i32::from(entered.count == 0);
            entered.count += 1;
        }
        for (old_orbit, new_orbit) in transitions {
            self.orbits[old_orbit].count += 1;
            self.orbits[new_orbit].count -= 1;
        }
        self.work += 30 + 8 * shares.len() as u64;
        cost
    }

    fn apply(&mut self, change: Change) {
        let factor = self.tally.shape.factor_of(change.setting);
        let new_level = self.tally.shape.level_of(change.setting);
        let Starter { row, places } = &mut self.starters[change.starter];
        let old_level = std::mem::replace(&mut row[factor.index()], new_level);
        let shares = self.tally.shares(factor);
        for share in shares {
            let place = &mut places[share.block as usize];
            let old_orbit = self.orbit_of[*place as usize];
            *place = share.moved(*place as usize, old_level, new_level) as u32;
            let new_orbit = self.orbit_of[*place as usize];

            let entered = &mut self.orbits[new_orbit as usize];
            if entered.count == 0 {
                self.missing_count -= 1;
            }
            entered.count += 1;

            let left = &mut self.orbits[old_orbit as usize];
            left.count -= 1;
            if left.count == 0 {
                self.missing_count += 1;
                self.maybe_missing.push(old_orbit);
            }
        }
        self.last_changed = Some(Cell { starter: change.starter, factor });
        self.work += 20 + 6 * shares.len() as u64;
    }

    /// A sample of the changes that give an orbit a member. If no single change does, this returns a
    /// random one that leads toward a member.
    fn changes_toward(&mut self, orbit: usize, random: &mut Random) -> Vec<Change> {
        let shape = &self.tally.shape;
        let representative = self.representative(orbit);
        let mut changes = Vec::new();
        for element in &self.elements {
            let member: InBlock<Setting> =
                representative.iter().map(|setting| element[setting.index()]).collect();
            for (starter, Starter { row, .. }) in self.starters.iter().enumerate() {
                let mut lacking = member.iter().filter(|&&setting| !shape.covers(row, &[setting]));
                // One change is enough if the row lacks exactly one of the member's settings.
                if let Some(&setting) = lacking.next()
                    && lacking.next().is_none()
                {
                    let cell = Cell { starter, factor: shape.factor_of(setting) };
                    let change = Change { starter, setting };
                    if self.last_changed != Some(cell) && !changes.contains(&change) {
                        changes.push(change);
                    }
                }
            }
        }
        self.work += (100 + self.elements.len() * (8 + 10 * self.starter_count())) as u64;
        if changes.is_empty() {
            let starter = random.below(self.starter_count());
            let setting = representative[random.below(representative.len())];
            changes.push(Change { starter, setting });
        }
        random.shuffle(&mut changes);
        changes.truncate(MOST_CHANGES);
        changes
    }

    /// The distinct images of the starters under the group, in sorted order.
    fn starter_images(&self) -> Vec<Vec<LevelId>> {
        let shape = &self.tally.shape;
        let mut images = Vec::new();
        for element in &self.elements {
            for starter in &self.starters {
                let mut image = starter.row.clone();
                for setting in shape.settings_of(&starter.row) {
                    let mapped = element[setting.index()];
                    image[shape.factor_of(mapped).index()] = shape.level_of(mapped);
                }
                images.push(image);
            }
        }
        images.sort_unstable();
        images.dedup();
        images
    }

    /// The distinct sets of factors on which a missing orbit has a member, in sorted order.
    fn uncovered_sets(&mut self) -> Vec<InBlock<usize>> {
        self.list_missing_orbits();
        let shape = &self.tally.shape;
        let mut sets = Vec::new();
        for &orbit in &self.maybe_missing {
            let representative = self.representative(orbit as usize);
            for element in &self.elements {
                let member = representative.iter().map(|setting| element[setting.index()]);
                let mut factors: InBlock<usize> =
                    member.map(|setting| shape.factor_of(setting).index()).collect();
                factors.sort_unstable();
                sets.push(factors);
            }
        }
        sets.sort_unstable();
        sets.dedup();
        sets
    }
}

impl LocalSearch for StarterSearch {
    fn cost(&self) -> u64 {
        self.missing_count as u64
    }

    /// Finds the cheapest change that gives a missing orbit a member, and makes it unless it raises
    /// the cost. If it does not lower the cost, the orbit's weight rises.
    fn step(&mut self, random: &mut Random) {
        self.moves += 1;
        if self.moves.is_multiple_of(MOVES_BETWEEN_DECAYS) {
            // Each weight loses about a quarter, and a weight of 1 stays.
            for orbit in &mut self.orbits {
                orbit.weight -= (orbit.weight + 2) / 4;
            }
            self.list_missing_orbits();
        }

        let orbit = self.random_missing_orbit(random);
        let changes = self.changes_toward(orbit, random);
        let with_costs = changes.into_iter().map(|change| (change, self.cost_of(change)));
        let Some((change, cost)) = with_costs.min_by_key(|&(_, cost)| cost) else {
            return;
        };
        if cost <= 0 {
            self.apply(change);
        }
        if cost >= 0 {
            self.orbits[orbit].weight += 1;
        }
    }

    fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    fn variable_count(&self) -> usize {
        self.starter_count() * self.action.shape.factors
    }

    fn most_uncovered_sets(&self) -> u64 {
        (self.missing_count * self.elements.len()) as u64
    }

    fn draft(&mut self) -> Draft {
        let uncovered_sets = self.uncovered_sets();
        let images = self.starter_images();
        let all_rows = images.iter().map(Vec::as_slice).chain(self.given_rows.iter());
        Draft { rows: Rows::of(self.tally.shape.factor_count(), all_rows), uncovered_sets }
    }
}

/// Finds the place of an interaction in the tally of a uniform shape.
///
/// Blocks are in lexicographic order. So a block's number is that of the last block, less the blocks
/// that come later, and those can be counted by the position at which they first differ from it.
struct PlaceFinder<'a> {
    tally: &'a Tally,
    levels: usize,
    /// `sets_above[size][factor]` counts the sets of `size` factors that are all above `factor`.
    sets_above: Vec<Vec<usize>>,
}

impl<'a> PlaceFinder<'a> {
    fn new(tally: &'a Tally, action: Action) -> Self {
        let factors = tally.shape.factor_count();
        let mut sets_above = vec![vec![1; factors]];
        for size in 0..action.shape.strength {
            // Pascal's rule: a set above `factor - 1` either has `factor` as a member or does not.
            let mut larger_sets = vec![0; factors];
            for factor in (1..factors).rev() {
                larger_sets[factor - 1] = larger_sets[factor] + sets_above[size][factor];
            }
            sets_above.push(larger_sets);
        }
        Self { tally, levels: action.shape.levels, sets_above }
    }

    /// The settings of the interaction must be sorted.
    fn place_of(&self, interaction: &[Setting]) -> usize {
        let shape = &self.tally.shape;
        let mut block = self.tally.block_count() - 1;
        let mut offset = 0;
        for (&setting, later_blocks) in interaction.iter().zip(self.sets_above.iter().rev()) {
            block -= later_blocks[shape.factor_of(setting).index()];
            offset = offset * self.levels + shape.level_of(setting).index();
        }
        self.tally.places(block).start + offset
    }
}
