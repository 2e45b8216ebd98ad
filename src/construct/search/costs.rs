//! The pairs that the search tracks, and the cost of every single-cell change.
//!
//! The cost of an array is Σ weight × (λ − distance)⁺ over the tracked pairs. One change moves a
//! distance by at most one, so only pairs at λ or less can change the cost, and a pair at exactly λ
//! only in the λ rows that part it. Each pair adds its share to a table of rows by settings, and a
//! change updates just the pairs that name one of its two settings. The cost of any change is then
//! two look-ups.

use rustc_hash::FxHashSet;

use super::pair::Pair;
use super::tuning::SLACK;
use crate::bits::bits;
use crate::control::Control;
use crate::error::Error;
use crate::model::Setting;
use crate::rows::{Grid, NearPair};

pub(super) type PairId = u32;

/// Pairs that are handled between two checks for a stop.
pub(super) const CHECK_PAIRS: usize = 256;

pub(super) struct Costs<const FAULTS: usize> {
    pub grid: Grid,
    separation: u32,
    pairs: Vec<Pair<FAULTS>>,
    keys: Vec<u64>,
    known: FxHashSet<u64>,
    /// For each setting, the pairs that name it.
    naming: Vec<Vec<PairId>>,
    violated: Vec<PairId>,
    /// Where each violated pair is in `violated`.
    places: Vec<u32>,
    /// For each row and setting: the cost of leaving it if the row has it, else of entering it.
    costs: Vec<i32>,
    /// The pairs that the current change affects, with the settings that they held before and after.
    affected: Vec<(PairId, u64, u64)>,
    /// Counted work, in rough nanoseconds.
    pub work: u64,
}

impl<const FAULTS: usize> Costs<FAULTS> {
    pub fn new(grid: Grid, separation: usize) -> Self {
        let (rows, settings) = (grid.row_count(), grid.shape.setting_count());
        Self {
            separation: separation as u32,
            pairs: Vec::new(),
            keys: Vec::new(),
            known: FxHashSet::default(),
            naming: vec![Vec::new(); settings],
            violated: Vec::new(),
            places: Vec::new(),
            costs: vec![0; rows * settings],
            affected: Vec::new(),
            work: (rows * (settings / 4 + 10 * grid.shape.factor_count())) as u64,
            grid,
        }
    }

    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    pub fn violated(&self) -> &[PairId] {
        &self.violated
    }

    pub fn pair(&self, id: PairId) -> &Pair<FAULTS> {
        &self.pairs[id as usize]
    }

    /// Tracks a pair that a scan found, unless one with this key is tracked already.
    pub fn add(&mut self, found: &NearPair, key: u64) {
        if self.known.insert(key) {
            self.push(Pair::new(found), key);
        }
    }

    fn push(&mut self, pair: Pair<FAULTS>, key: u64) {
        let id = self.pairs.len() as PairId;
        pair.settings().iter().for_each(|setting| self.naming[setting.index()].push(id));
        self.pairs.push(pair);
        self.keys.push(key);
        self.places.push(0);
        self.note_violation(id, false);
        self.charge(id, 1);
        self.work += 100;
    }

    /// The same pairs and weights, tracked in another array.
    pub fn moved_to(&self, grid: Grid, control: &Control) -> Result<Self, Error> {
        let mut moved = Self::new(grid, self.separation as usize);
        for (index, (pair, &key)) in self.pairs.iter().zip(&self.keys).enumerate() {
            if index % CHECK_PAIRS == 0 {
                control.check()?;
            }
            let words = 0..moved.grid.words();
            let distance =
                words.map(|word| pair.differing_and_near(&moved.grid, word).0.count_ones()).sum();
            if distance <= self.separation + SLACK {
                moved.known.insert(key);
                let mut pair = pair.clone();
                pair.distance = distance;
                moved.push(pair, key);
            }
        }
        moved.work += self.work + (self.len() * (10 + 10 * moved.grid.words())) as u64;
        Ok(moved)
    }

    /// Forgets the pairs that have drifted well past λ, once they are many.
    pub fn prune(&mut self) {
        let limit = self.separation + SLACK;
        self.work += 2 * self.len() as u64;
        if 4 * self.pairs.iter().filter(|pair| pair.distance > limit).count() <= self.len() {
            return;
        }
        self.work += 30 * self.len() as u64;
        self.naming.iter_mut().for_each(Vec::clear);
        self.violated.clear();
        let mut kept = 0;
        for index in 0..self.len() {
            if self.pairs[index].distance > limit {
                self.known.remove(&self.keys[index]);
                continue;
            }
            self.pairs.swap(kept, index);
            self.keys.swap(kept, index);
            let id = kept as PairId;
            self.pairs[kept]
                .settings()
                .iter()
                .for_each(|setting| self.naming[setting.index()].push(id));
            self.note_violation(id, false);
            kept += 1;
        }
        self.pairs.truncate(kept);
        self.keys.truncate(kept);
        self.places.truncate(kept);
    }

    /// What giving `row` this setting would add to the cost.
    #[inline]
    pub fn cost(&self, row: usize, setting: Setting) -> i32 {
        let costs = &self.costs[row * self.grid.shape.setting_count()..];
        costs[self.grid.cell(row, self.grid.shape.factor_of(setting)).index()]
            + costs[setting.index()]
    }

    pub fn reweigh(&mut self, id: PairId, change: i32) {
        let pair = &mut self.pairs[id as usize];
        // A pair's share is linear in its weight, so the change is charged like a weight of its own.
        let weight = std::mem::replace(&mut pair.weight, change);
        self.charge(id, 1);
        self.pairs[id as usize].weight = weight + change;
    }

    /// For each row, the number of pairs that cannot spare it.
    pub fn row_loads(&mut self, control: &Control) -> Result<Vec<u64>, Error> {
        let mut loads = vec![0; self.grid.row_count()];
        for (index, pair) in
            self.pairs.iter().filter(|pair| pair.distance <= self.separation).enumerate()
        {
            if index % CHECK_PAIRS == 0 {
                control.check()?;
            }
            for word in 0..self.grid.words() {
                bits(pair.differing_and_near(&self.grid, word).0)
                    .for_each(|bit| loads[64 * word + bit] += 1);
            }
        }
        self.work += (self.len() * (10 + 5 * self.grid.words())) as u64;
        Ok(loads)
    }

    /// Gives `row` a setting, and brings distances and costs up to date.
    pub fn set(&mut self, row: usize, new: Setting) {
        let old = self.grid.cell(row, self.grid.shape.factor_of(new));
        if old == new {
            return;
        }
        let mut affected = std::mem::take(&mut self.affected);
        let settings = self.grid.settings_of(row);
        for (setting, is_new) in [(old, false), (new, true)] {
            for &id in &self.naming[setting.index()] {
                let pair = &self.pairs[id as usize];
                let (before, left) = (pair.held(settings), pair.mask_of(old));
                let after = before & !left | pair.mask_of(new);
                let (differed, differs) = (pair.differs(before), pair.differs(after));
                let charged = pair.distance < self.separation + u32::from(differs);
                // A pair that names both settings is in both lists.
                if (differed != differs || charged) && !(is_new && left != 0) {
                    affected.push((id, before, after));
                }
            }
            self.work += 20 + (4 + 4 * FAULTS) as u64 * self.naming[setting.index()].len() as u64;
        }

        for &(id, before, after) in &affected {
            self.charge_change(id, row, before, self.distance_step(id, before, after), -1);
        }
        self.grid.set(row, new);
        for (id, before, after) in affected.drain(..) {
            let step = self.distance_step(id, before, after);
            let pair = &mut self.pairs[id as usize];
            let was_violated = pair.distance < self.separation;
            pair.distance = pair.distance.wrapping_add_signed(step);
            self.note_violation(id, was_violated);
            self.charge_change(id, row, after, -step, 1);
        }
        self.affected = affected;
    }

    #[inline]
    fn distance_step(&self, id: PairId, before: u64, after: u64) -> i32 {
        i32::from(self.pair(id).differs(after)) - i32::from(self.pair(id).differs(before))
    }

    /// Charges a pair on one side of a change in `row`, on whose other side its distance is `step`
    /// more. Other rows are concerned only if it becomes or stops being violated, or at exactly λ.
    #[inline]
    fn charge_change(&mut self, id: PairId, row: usize, held: u64, step: i32, sign: i32) {
        let distance = self.pair(id).distance;
        let state = |distance: u32| distance.cmp(&self.separation);
        if state(distance) != state(distance.wrapping_add_signed(step)) {
            self.charge(id, sign);
        } else if distance <= self.separation {
            self.charge_row(id, row, held, sign);
        }
        self.work += 10;
    }

    /// Adds a pair's share of the costs in every row, or with `sign` −1 takes it out.
    fn charge(&mut self, id: PairId, sign: i32) {
        if self.pair(id).distance > self.separation {
            return;
        }
        for word in 0..self.grid.words() {
            let (differing, near) = self.pair(id).differing_and_near(&self.grid, word);
            let rows = if self.pair(id).distance < self.separation { near } else { differing };
            for row in bits(rows).map(|bit| 64 * word + bit) {
                self.charge_row(id, row, self.pair(id).held(self.grid.settings_of(row)), sign);
            }
            self.work += 15;
        }
    }

    #[inline(always)]
    fn charge_row(&mut self, id: PairId, row: usize, held: u64, sign: i32) {
        let pair = &self.pairs[id as usize];
        let share = match pair.differs(held) {
            true => sign * pair.weight,
            false if pair.distance < self.separation => -sign * pair.weight,
            false => return,
        };
        let costs = &mut self.costs[row * self.grid.shape.setting_count()..];
        pair.toggles(&self.grid, row, held, |setting, toggle| {
            costs[setting.index()] += toggle * share
        });
        self.work += (15 + 15 * FAULTS) as u64;
    }

    fn note_violation(&mut self, id: PairId, was_violated: bool) {
        let violated = self.pair(id).distance < self.separation;
        if violated && !was_violated {
            self.places[id as usize] = self.violated.len() as u32;
            self.violated.push(id);
        } else if was_violated && !violated {
            let place = self.places[id as usize];
            self.violated.swap_remove(place as usize);
            if let Some(&moved) = self.violated.get(place as usize) {
                self.places[moved as usize] = place;
            }
        }
    }
}
