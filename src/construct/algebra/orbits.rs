//! The search for cover starters. It keeps the orbit of every interaction, and counts the members that
//! the starters have of each. An orbit that resists gains weight.

use std::sync::Arc;

use super::groups::Action;
use super::pursuit::Seeker;
use super::uniform::push;
use crate::model::{FactorId, InBlock, LevelId, Random, Rows, Setting};
use crate::rows::Tally;

const UNKNOWN: u32 = u32::MAX;
/// The count of an orbit that other rows cover.
const GIVEN: u32 = 1 << 30;
/// The changes that a move chooses among.
const MOST_CHANGES: usize = 16;
/// The weights fall after this many moves.
const RELAX_MOVES: u64 = 200;

#[derive(Clone, Copy)]
struct Orbit {
    /// Its members in the starters.
    count: u32,
    weight: i32,
}

pub(super) struct Orbits {
    action: Action,
    /// The constant rows, and those on the levels that never move.
    given: Rows,
    tally: Arc<Tally>,
    elements: Vec<Vec<Setting>>,
    orbit_of: Vec<u32>,
    orbits: Vec<Orbit>,
    /// A member of each orbit: its block and its place.
    leaders: Vec<(u32, u32)>,
    /// Each starter, with its place in each block.
    starters: Vec<(Vec<LevelId>, Vec<u32>)>,
    /// Orbits that have been without a member, some of which still are.
    suspects: Vec<u32>,
    missing: usize,
    last_changed: (usize, FactorId),
    moves: u64,
    work: u64,
}

impl Orbits {
    /// So many random starters. `unmoved` covers the levels that never move, and `tally` is for the action's shape.
    pub fn new(
        action: Action,
        (has_constants, unmoved): (bool, &Rows),
        tally: Arc<Tally>,
        count: usize,
        random: &mut Random,
    ) -> Self {
        let (moving, mut given) =
            (action.shape.levels - action.unmoved_levels(), Rows::new(action.shape.factors));
        (0..moving * usize::from(has_constants)).for_each(|level| push(&mut given, |_| level));
        unmoved.iter().for_each(|row| push(&mut given, |column| moving + row[column].index()));
        let mut own = Self {
            action,
            given,
            tally: Arc::clone(&tally),
            elements: action.elements(),
            orbit_of: vec![UNKNOWN; tally.len()],
            orbits: Vec::new(),
            leaders: Vec::new(),
            starters: Vec::new(),
            suspects: Vec::new(),
            missing: 0,
            last_changed: (usize::MAX, FactorId(0)),
            moves: 0,
            work: 0,
        };
        own.find_orbits(has_constants);
        for row in random.rows(&tally.shape, count).iter() {
            let places: Vec<u32> = tally.places_of(row, None).map(|place| place as u32).collect();
            places
                .iter()
                .for_each(|&place| own.orbits[own.orbit_of[place as usize] as usize].count += 1);
            own.starters.push((row.to_vec(), places));
        }
        own.list_suspects();
        own.work +=
            (25 * own.orbits.len() * action.order() + 8 * count * tally.block_count()) as u64;
        own.work += 10 * (action.order() * tally.shape.setting_count()) as u64;
        own
    }

    fn find_orbits(&mut self, has_constants: bool) {
        let (tally, shape, moving) = (
            &self.tally,
            &self.tally.shape,
            self.action.shape.levels - self.action.unmoved_levels(),
        );
        let (factors, strength) = (shape.factor_count(), self.action.shape.strength);
        // Blocks are in lexicographic order, so these count the ones that come later.
        let mut later = vec![vec![1; factors]];
        for size in 0..strength {
            let mut sums = vec![0; factors];
            (1..factors).rev().for_each(|own| sums[own - 1] = sums[own] + later[size][own]);
            later.push(sums);
        }
        let place_of = |settings: &[Setting]| {
            let (mut block, mut offset) = (tally.block_count() - 1, 0);
            for (&setting, later) in settings.iter().zip(later.iter().rev()) {
                block -= later[shape.factor_of(setting).index()];
                offset = offset * self.action.shape.levels + shape.level_of(setting).index();
            }
            tally.places(block).start + offset
        };
        for (block, place) in (0..tally.block_count())
            .flat_map(|own| tally.places(own).map(move |place| (own, place)))
        {
            if self.orbit_of[place] != UNKNOWN {
                continue;
            }
            let leader = tally.interaction(block, place);
            let mut image = leader.clone();
            for element in &self.elements {
                image
                    .iter_mut()
                    .zip(&leader)
                    .for_each(|(image, own)| *image = element[own.index()]);
                image.sort_unstable();
                self.orbit_of[place_of(&image)] = self.orbits.len() as u32;
            }
            let levels = || leader.iter().map(|&own| shape.level_of(own).index());
            let is_given = levels().all(|own| own >= moving)
                || has_constants && levels().min() == levels().max();
            self.orbits.push(Orbit { count: if is_given { GIVEN } else { 0 }, weight: 1 });
            self.leaders.push((block as u32, place as u32));
        }
    }

    fn list_suspects(&mut self) {
        let orbits = 0..self.orbits.len() as u32;
        self.suspects = orbits.filter(|&own| self.orbits[own as usize].count == 0).collect();
        self.missing = self.suspects.len();
        self.work += self.orbits.len() as u64;
    }

    pub fn count(&self) -> usize {
        self.starters.len()
    }

    pub fn bytes(&self) -> usize {
        let places = self.orbit_of.len() + self.count() * self.tally.block_count();
        4 * places
            + 16 * self.orbits.len()
            + 2 * self.elements.len() * self.tally.shape.setting_count()
    }

    /// Keeps so many starters.
    pub fn truncate(&mut self, count: usize) {
        for (_, places) in self.starters.drain(count..) {
            places
                .iter()
                .for_each(|&own| self.orbits[self.orbit_of[own as usize] as usize].count -= 1);
        }
        self.list_suspects();
    }

    /// What a change would add to the weight of the orbits without a member.
    fn cost(&mut self, starter: usize, factor: FactorId, level: LevelId) -> i32 {
        let ((row, places), shares) = (&self.starters[starter], self.tally.shares(factor));
        let moves = shares.iter().map(|share| {
            let place = places[share.block as usize] as usize;
            [place, share.moved(place, row[factor.index()], level)]
                .map(|own| self.orbit_of[own] as usize)
        });
        let mut cost = 0;
        for [from, to] in moves.clone() {
            let left = &mut self.orbits[from];
            left.count -= 1;
            cost += left.weight * i32::from(left.count == 0);
            let entered = &mut self.orbits[to];
            cost -= entered.weight * i32::from(entered.count == 0);
            entered.count += 1;
        }
        for [from, to] in moves {
            self.orbits[from].count += 1;
            self.orbits[to].count -= 1;
        }
        self.work += 30 + 8 * shares.len() as u64;
        cost
    }

    fn set(&mut self, starter: usize, factor: FactorId, level: LevelId) {
        let (row, places) = &mut self.starters[starter];
        let old = std::mem::replace(&mut row[factor.index()], level);
        for share in self.tally.shares(factor) {
            let place = &mut places[share.block as usize];
            let from = self.orbit_of[*place as usize];
            *place = share.moved(*place as usize, old, level) as u32;
            let entered = &mut self.orbits[self.orbit_of[*place as usize] as usize];
            self.missing -= usize::from(entered.count == 0);
            entered.count += 1;
            self.orbits[from as usize].count -= 1;
            if self.orbits[from as usize].count == 0 {
                self.missing += 1;
                self.suspects.push(from);
            }
        }
        self.last_changed = (starter, factor);
        self.work += 20 + 6 * self.tally.shares(factor).len() as u64;
    }

    /// The changes of one cell that give an orbit a member. If there are none, one that leads toward that.
    fn changes(&mut self, orbit: usize, random: &mut Random) -> Vec<(usize, Setting)> {
        let (shape, (block, place)) = (&self.tally.shape, self.leaders[orbit]);
        let (leader, mut changes) =
            (self.tally.interaction(block as usize, place as usize), Vec::new());
        for element in &self.elements {
            let image: InBlock<Setting> = leader.iter().map(|own| element[own.index()]).collect();
            for (starter, (row, _)) in self.starters.iter().enumerate() {
                let mut lacking = image.iter().filter(|&&own| !shape.covers(row, &[own]));
                if let (Some(&setting), None) = (lacking.next(), lacking.next())
                    && (starter, shape.factor_of(setting)) != self.last_changed
                    && !changes.contains(&(starter, setting))
                {
                    changes.push((starter, setting));
                }
            }
        }
        self.work += (100 + self.elements.len() * (8 + 10 * self.count())) as u64;
        if changes.is_empty() {
            changes.push((random.below(self.count()), leader[random.below(leader.len())]));
        }
        random.shuffle(&mut changes);
        changes.truncate(MOST_CHANGES);
        changes
    }
}

impl Seeker for Orbits {
    fn cost(&self) -> u64 {
        self.missing as u64
    }

    /// Makes the cheapest change that gives a missing orbit a member. If that does not lower the cost, the
    /// orbit's weight rises.
    fn step(&mut self, random: &mut Random) {
        self.moves += 1;
        if self.moves.is_multiple_of(RELAX_MOVES) {
            self.orbits.iter_mut().for_each(|own| own.weight -= (own.weight + 2) / 4);
            self.list_suspects();
        }
        let orbit = loop {
            let place = random.below(self.suspects.len());
            if self.orbits[self.suspects[place] as usize].count == 0 {
                break self.suspects[place] as usize;
            }
            self.suspects.swap_remove(place);
        };
        let (tally, changes) = (Arc::clone(&self.tally), self.changes(orbit, random));
        let cells = changes
            .into_iter()
            .map(|(starter, own)| (starter, tally.shape.factor_of(own), tally.shape.level_of(own)));
        let costs = cells.map(|(starter, factor, level)| {
            (self.cost(starter, factor, level), starter, factor, level)
        });
        let Some((cost, starter, factor, level)) = costs.min_by_key(|own| own.0) else { return };
        if cost <= 0 {
            self.set(starter, factor, level);
        }
        if cost >= 0 {
            self.orbits[orbit].weight += 1;
        }
    }

    fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    fn cells(&self) -> usize {
        self.count() * self.action.shape.factors
    }

    fn most_short(&self) -> u64 {
        (self.missing * self.elements.len()) as u64
    }

    fn draft(&mut self) -> (Rows, Vec<InBlock<usize>>) {
        self.list_suspects();
        let (shape, mut images, mut short) = (&self.tally.shape, Vec::new(), Vec::new());
        for element in &self.elements {
            for (row, _) in &self.starters {
                let mut image = row.clone();
                for setting in shape.settings_of(row).map(|own| element[own.index()]) {
                    image[shape.factor_of(setting).index()] = shape.level_of(setting);
                }
                images.push(image);
            }
            for &(block, place) in self.suspects.iter().map(|&own| &self.leaders[own as usize]) {
                let leader = self.tally.interaction(block as usize, place as usize).into_iter();
                let mut factors: InBlock<usize> =
                    leader.map(|own| shape.factor_of(element[own.index()]).index()).collect();
                factors.sort_unstable();
                short.push(factors);
            }
        }
        images.sort_unstable();
        images.dedup();
        short.sort_unstable();
        short.dedup();
        let images = images.iter().map(Vec::as_slice);
        (Rows::of(shape.factor_count(), images.chain(self.given.iter())), short)
    }
}
