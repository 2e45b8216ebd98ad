//! The pairs that a descent tracks, and the cost of every single-cell change.
//!
//! The cost of an array is Σ weight × (λ − distance)⁺ over the tracked pairs. One change moves a
//! distance by at most one, so only pairs at λ or less can change the cost, and a pair at exactly λ
//! only in the λ rows that separate it. Each pair is *charged* to a table of rows by settings, which
//! adds its share there, and a change updates just the pairs that name one of its two settings. The
//! cost of any change is then two look-ups.

use rustc_hash::FxHashSet;

use super::tracked_pair::TrackedPair;
use super::tuning::{STOP_CHECK_PAIRS, TRACKING_SLACK};
use crate::bits::bits;
use crate::control::Control;
use crate::error::Error;
use crate::model::Setting;
use crate::rows::{Grid, NearPair};

/// A pair's index among the tracked ones. It is valid until the next [`Costs::prune`].
pub(super) type PairId = u32;

/// The sign with which a pair's share is added to the table.
const CHARGE: i32 = 1;
/// The sign with which a pair's share is taken out of the table.
const REFUND: i32 = -1;

pub(super) struct Costs<const FAULTS: usize> {
    pub grid: Grid,
    separation: u32,
    pairs: Vec<TrackedPair<FAULTS>>,
    /// For each pair, the key of its orbit.
    keys: Vec<u64>,
    /// The same keys as a set, so that no orbit is tracked twice.
    tracked_keys: FxHashSet<u64>,
    /// For each setting, the pairs that name it.
    pairs_naming: Vec<Vec<PairId>>,
    violated: Vec<PairId>,
    /// For each pair that is violated, its index in `violated`.
    violated_places: Vec<u32>,
    /// For each row and setting: the cost of leaving it if the row has it, else of entering it.
    table: Vec<i32>,
    /// A buffer for [`set`](Self::set), which is kept so that a change allocates nothing.
    affected: Vec<AffectedPair>,
    /// Counted work, in rough nanoseconds.
    pub work: u64,
}

/// A pair whose share a change affects, with the masks of its settings that the changed row holds.
#[derive(Clone, Copy)]
struct AffectedPair {
    id: PairId,
    held_before: u64,
    held_after: u64,
}

impl<const FAULTS: usize> Costs<FAULTS> {
    pub fn new(grid: Grid, separation: usize) -> Self {
        let rows = grid.row_count();
        let settings = grid.shape.setting_count();
        Self {
            separation: separation as u32,
            pairs: Vec::new(),
            keys: Vec::new(),
            tracked_keys: FxHashSet::default(),
            pairs_naming: vec![Vec::new(); settings],
            violated: Vec::new(),
            violated_places: Vec::new(),
            table: vec![0; rows * settings],
            affected: Vec::new(),
            work: (rows * (settings / 4 + 10 * grid.shape.factor_count())) as u64,
            grid,
        }
    }

    /// The number of tracked pairs.
    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    pub fn violated(&self) -> &[PairId] {
        &self.violated
    }

    pub fn pair(&self, id: PairId) -> &TrackedPair<FAULTS> {
        &self.pairs[id as usize]
    }

    /// What giving `row` this setting would add to the cost.
    #[inline]
    pub fn cost(&self, row: usize, setting: Setting) -> i32 {
        let row_costs = &self.table[row * self.grid.shape.setting_count()..];
        let current = self.grid.cell(row, self.grid.shape.factor_of(setting));
        row_costs[current.index()] + row_costs[setting.index()]
    }

    /// Tracks a pair that a scan found, unless one with this key is tracked already.
    pub fn add(&mut self, found: &NearPair, key: u64) {
        if self.tracked_keys.insert(key) {
            self.push(TrackedPair::new(found), key);
        }
    }

    fn push(&mut self, pair: TrackedPair<FAULTS>, key: u64) {
        let id = self.pairs.len() as PairId;
        self.pairs.push(pair);
        self.keys.push(key);
        self.violated_places.push(0);
        self.enter_in_lists(id);
        self.charge(id, CHARGE);
        self.work += 100;
    }

    /// Enters a pair in the lists of its settings, and in `violated` if it belongs there.
    #[inline]
    fn enter_in_lists(&mut self, id: PairId) {
        for setting in self.pairs[id as usize].settings() {
            self.pairs_naming[setting.index()].push(id);
        }
        if self.is_violated(id) {
            self.list_as_violated(id);
        }
    }

    /// Tracks the same pairs, with their weights, in another array. Those that are far apart there
    /// are left out.
    pub fn moved_to(&self, grid: Grid, control: &Control) -> Result<Self, Error> {
        let mut moved = Self::new(grid, self.separation as usize);
        for (index, (pair, &key)) in self.pairs.iter().zip(&self.keys).enumerate() {
            if index.is_multiple_of(STOP_CHECK_PAIRS) {
                control.check()?;
            }
            let distance = (0..moved.grid.words())
                .map(|word| pair.row_masks(&moved.grid, word).separating.count_ones())
                .sum();
            if distance <= self.separation + TRACKING_SLACK {
                moved.tracked_keys.insert(key);
                let mut pair = pair.clone();
                pair.distance = distance;
                moved.push(pair, key);
            }
        }
        moved.work += self.work + (self.len() * (10 + 10 * moved.grid.words())) as u64;
        Ok(moved)
    }

    /// Forgets the pairs that have drifted well past λ, once they are over a quarter of all. They have
    /// no share in the table, so that stays as it is.
    pub fn prune(&mut self) {
        let farthest = self.separation + TRACKING_SLACK;
        self.work += 2 * self.len() as u64;
        let drifted = self.pairs.iter().filter(|pair| pair.distance > farthest).count();
        if 4 * drifted <= self.len() {
            return;
        }
        self.work += 30 * self.len() as u64;
        for list in &mut self.pairs_naming {
            list.clear();
        }
        self.violated.clear();
        let mut kept = 0;
        for index in 0..self.len() {
            if self.pairs[index].distance > farthest {
                self.tracked_keys.remove(&self.keys[index]);
                continue;
            }
            self.pairs.swap(kept, index);
            self.keys.swap(kept, index);
            self.enter_in_lists(kept as PairId);
            kept += 1;
        }
        self.pairs.truncate(kept);
        self.keys.truncate(kept);
        self.violated_places.truncate(kept);
    }

    pub fn add_weight(&mut self, id: PairId, change: i32) {
        // A pair's share is linear in its weight, so the change is charged like a weight of its own.
        let old_weight = std::mem::replace(&mut self.pairs[id as usize].weight, change);
        self.charge(id, CHARGE);
        self.pairs[id as usize].weight = old_weight + change;
    }

    /// For each row, the number of pairs that cannot spare it.
    pub fn row_loads(&mut self, control: &Control) -> Result<Vec<u64>, Error> {
        let mut loads = vec![0; self.grid.row_count()];
        let tight_pairs = self.pairs.iter().filter(|pair| pair.distance <= self.separation);
        for (index, pair) in tight_pairs.enumerate() {
            if index.is_multiple_of(STOP_CHECK_PAIRS) {
                control.check()?;
            }
            for word in 0..self.grid.words() {
                for bit in bits(pair.row_masks(&self.grid, word).separating) {
                    loads[64 * word + bit] += 1;
                }
            }
        }
        self.work += (self.len() * (10 + 5 * self.grid.words())) as u64;
        Ok(loads)
    }

    /// Gives `row` a setting, and brings distances and costs up to date. Each affected pair's share
    /// is taken out while the row is as it was, and put back once it has changed.
    pub fn set(&mut self, row: usize, new: Setting) {
        let old = self.grid.cell(row, self.grid.shape.factor_of(new));
        if old == new {
            return;
        }
        let mut affected = std::mem::take(&mut self.affected);
        self.find_affected(row, old, new, &mut affected);
        for &change in &affected {
            let step = self.distance_step(change);
            self.charge_around_change(change.id, row, change.held_before, step, REFUND);
        }
        self.grid.set(row, new);
        for change in affected.drain(..) {
            let step = self.distance_step(change);
            self.move_distance(change.id, step);
            self.charge_around_change(change.id, row, change.held_after, -step, CHARGE);
        }
        self.affected = affected;
    }

    /// Lists the pairs whose distance or share changes when `row` goes from `old` to `new`.
    #[inline(always)]
    fn find_affected(
        &mut self,
        row: usize,
        old: Setting,
        new: Setting,
        affected: &mut Vec<AffectedPair>,
    ) {
        let row_settings = self.grid.settings_of(row);
        for setting in [old, new] {
            let naming = &self.pairs_naming[setting.index()];
            for &id in naming {
                let pair = &self.pairs[id as usize];
                let old_mask = pair.mask_of(old);
                let held_before = pair.held(row_settings);
                let held_after = held_before & !old_mask | pair.mask_of(new);
                let separates = pair.is_separated_by(held_after);
                let moves_distance = pair.is_separated_by(held_before) != separates;
                // A violated pair has a share in the row, and so has one at exactly λ that the row
                // separates. This is the search's hottest loop, so the test has no branch.
                let has_share = pair.distance < self.separation + u32::from(separates);
                // A pair that names both settings is in both lists.
                let is_repeat = setting == new && old_mask != 0;
                if (moves_distance || has_share) && !is_repeat {
                    affected.push(AffectedPair { id, held_before, held_after });
                }
            }
            self.work += 20 + (4 + 4 * FAULTS) as u64 * naming.len() as u64;
        }
    }

    /// What a change adds to a pair's distance: 1, 0 or −1. It is worked out without a branch,
    /// since this runs twice for every affected pair.
    #[inline]
    fn distance_step(&self, change: AffectedPair) -> i32 {
        let pair = self.pair(change.id);
        i32::from(pair.is_separated_by(change.held_after))
            - i32::from(pair.is_separated_by(change.held_before))
    }

    /// Charges or refunds a pair just before or just after a change in `row`. On the other side of
    /// the change its distance is `step` more. Other rows are concerned only if the pair moves to or
    /// from exactly λ.
    #[inline]
    fn charge_around_change(&mut self, id: PairId, row: usize, held: u64, step: i32, sign: i32) {
        let distance = self.pair(id).distance;
        let other_distance = distance.wrapping_add_signed(step);
        if distance.cmp(&self.separation) != other_distance.cmp(&self.separation) {
            self.charge(id, sign);
        } else if distance <= self.separation {
            self.charge_row(id, row, held, sign);
        }
        self.work += 10;
    }

    /// Adds a pair's share of the costs in every row, or with [`REFUND`] takes it out.
    fn charge(&mut self, id: PairId, sign: i32) {
        if self.pair(id).distance > self.separation {
            return;
        }
        for word in 0..self.grid.words() {
            let masks = self.pair(id).row_masks(&self.grid, word);
            let rows = if self.is_violated(id) { masks.near } else { masks.separating };
            for row in bits(rows).map(|bit| 64 * word + bit) {
                let held = self.pair(id).held(self.grid.settings_of(row));
                self.charge_row(id, row, held, sign);
            }
            self.work += 15;
        }
    }

    /// A change that stops a row from separating the pair costs its weight. One that makes a row
    /// separate it gains its weight, but only if the pair is violated.
    #[inline(always)]
    fn charge_row(&mut self, id: PairId, row: usize, held: u64, sign: i32) {
        let pair = &self.pairs[id as usize];
        let share = if pair.is_separated_by(held) {
            sign * pair.weight
        } else if pair.distance < self.separation {
            -sign * pair.weight
        } else {
            return;
        };
        let row_costs = &mut self.table[row * self.grid.shape.setting_count()..];
        pair.toggles(&self.grid, row, held, |setting, toggle| {
            row_costs[setting.index()] += toggle * share;
        });
        self.work += (15 + 15 * FAULTS) as u64;
    }

    #[inline]
    fn is_violated(&self, id: PairId) -> bool {
        self.pair(id).distance < self.separation
    }

    /// Adds `step` to a pair's distance, and keeps the list of violated pairs true.
    #[inline]
    fn move_distance(&mut self, id: PairId, step: i32) {
        let pair = &mut self.pairs[id as usize];
        let was_violated = pair.distance < self.separation;
        pair.distance = pair.distance.wrapping_add_signed(step);
        let is_violated = pair.distance < self.separation;
        if is_violated && !was_violated {
            self.list_as_violated(id);
        } else if was_violated && !is_violated {
            let place = self.violated_places[id as usize];
            self.violated.swap_remove(place as usize);
            if let Some(&moved) = self.violated.get(place as usize) {
                self.violated_places[moved as usize] = place;
            }
        }
    }

    fn list_as_violated(&mut self, id: PairId) {
        self.violated_places[id as usize] = self.violated.len() as u32;
        self.violated.push(id);
    }
}
