//! One move of a descent: the cheapest change that separates a violated pair in one more row.
//!
//! A move that would raise the cost is not made. The cell that changed last is tabu, so a move never
//! simply undoes the one before.

use super::costs::{Costs, PairId};
use super::guard::Guard;
use super::symmetry::Symmetry;
use super::tuning::{ANY_ROW_PERCENT, REPAIR_PERCENT, STOP_CHECK_WORK};
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, LevelId, Random, Setting};

/// A new setting for a starter row, and what it adds to the cost.
#[derive(Clone, Copy)]
struct Change {
    cost: i32,
    row: usize,
    setting: Setting,
}

/// Keeps the cheapest of the changes that it is offered. Equally cheap ones have equal chances.
#[derive(Default)]
struct Cheapest {
    best: Option<Change>,
    /// The number of changes so far that cost as much as `best`.
    ties: usize,
}

impl Cheapest {
    #[inline(always)]
    fn offer(&mut self, change: Change, random: &mut Random) {
        self.ties = match self.best {
            Some(best) if change.cost > best.cost => return,
            Some(best) if change.cost == best.cost => self.ties + 1,
            _ => 1,
        };
        if self.ties == 1 || random.below(self.ties) == 0 {
            self.best = Some(change);
        }
    }

    fn cost(&self) -> i32 {
        self.best.map_or(i32::MAX, |best| best.cost)
    }
}

/// A cell of a starter row.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Cell {
    row: usize,
    factor: FactorId,
}

/// What a descent remembers from move to move.
pub(super) struct Mover {
    /// The cell that changed last, which the next move may not change.
    tabu: Option<Cell>,
    /// The number of cells changed so far.
    pub changes: usize,
}

impl Mover {
    pub fn new() -> Self {
        Self { tabu: None, changes: 0 }
    }

    /// Makes the cheapest change of one cell and of its images, unless it raises the cost, and
    /// returns what it would add. If no single change separates the pair, a random row gets one of
    /// the pair's settings, as a step towards such a change. That step counts as free.
    pub fn free_move<const FAULTS: usize>(
        &mut self,
        costs: &mut Costs<FAULTS>,
        id: PairId,
        symmetry: &Symmetry,
        random: &mut Random,
        control: &Control,
    ) -> Result<i32, Error> {
        let grid = &costs.grid;
        let pair = costs.pair(id);
        // The constant rows after the last whole orbit never change.
        let free_rows = grid.row_count() - grid.row_count() % symmetry.order;
        let mut cheapest = Cheapest::default();
        let mut tried = 0;
        pair.separating_changes(grid, free_rows, |row, setting| {
            let (row, setting) = symmetry.in_starter(row, setting);
            if self.tabu != Some(Cell { row, factor: grid.shape.factor_of(setting) }) {
                let images = symmetry.images(setting).iter().zip(row..);
                let cost = images.map(|(&image, image_row)| costs.cost(image_row, image)).sum();
                cheapest.offer(Change { cost, row, setting }, random);
                tried += 1;
            }
        });
        let Change { cost, row, setting } = cheapest.best.unwrap_or_else(|| {
            let setting = pair.settings()[random.below(pair.settings().len())];
            let (row, setting) = symmetry.in_starter(random.below(free_rows), setting);
            Change { cost: 0, row, setting }
        });
        costs.work += (50 + tried * (30 + 2 * symmetry.order)) as u64;
        if cost > 0 {
            return Ok(cost);
        }

        for (&image, image_row) in symmetry.images(setting).iter().zip(row..) {
            let work_before = costs.work;
            costs.set(image_row, image);
            // With many tracked pairs and a large group, one move can take a second.
            if costs.work / STOP_CHECK_WORK > work_before / STOP_CHECK_WORK {
                control.update(|_| ())?;
            }
        }
        self.record(Cell { row, factor: symmetry.shape.factor_of(setting) }, 1);
        Ok(cost)
    }

    /// Makes the cheapest change of one cell that the guard allows, unless it raises the cost, and
    /// returns what it would add. If no allowed change lowers the cost, the move may first try one
    /// that the rules block, and repair its row.
    pub fn guarded_move<const FAULTS: usize>(
        &mut self,
        costs: &mut Costs<FAULTS>,
        id: PairId,
        guard: &mut Guard,
        random: &mut Random,
        control: &Control,
    ) -> Result<i32, Error> {
        let grid = &costs.grid;
        let mut allowed = Cheapest::default();
        let mut blocked = Cheapest::default();
        let mut tried = 0;
        costs.pair(id).separating_changes(grid, grid.row_count(), |row, setting| {
            let factor = grid.shape.factor_of(setting);
            let cost = costs.cost(row, setting);
            tried += 1;
            if cost <= allowed.cost()
                && self.tabu != Some(Cell { row, factor })
                && guard.kept.pinned_level(row, factor).is_none()
            {
                let cheapest =
                    if guard.allows(grid, row, setting) { &mut allowed } else { &mut blocked };
                cheapest.offer(Change { cost, row, setting }, random);
            }
        });
        costs.work += 50 + 32 * tried;

        let tries_repair = allowed.best.is_none()
            || allowed.cost() >= 0 && blocked.best.is_some() && random.percent(REPAIR_PERCENT);
        if tries_repair {
            let start = match blocked.best {
                Some(change) if !random.percent(ANY_ROW_PERCENT) => Some(change),
                _ => None,
            };
            if let Some(cost) = self.repaired_move(costs, id, start, guard, random, control)? {
                return Ok(cost);
            }
        }
        if let Some(Change { cost, row, setting }) = allowed.best
            && cost <= 0
        {
            costs.set(row, setting);
            self.record(Cell { row, factor: costs.grid.shape.factor_of(setting) }, 1);
        }
        Ok(allowed.cost())
    }

    /// Makes a row separate the pair, starting from a blocked change or else from a random row.
    /// Returns the added cost, if the move is made.
    ///
    /// The costs of several changes in one row do not add up. So the changes are made, and are taken
    /// back if the cost has risen.
    fn repaired_move<const FAULTS: usize>(
        &mut self,
        costs: &mut Costs<FAULTS>,
        id: PairId,
        blocked_change: Option<Change>,
        guard: &mut Guard,
        random: &mut Random,
        control: &Control,
    ) -> Result<Option<i32>, Error> {
        let grid = &costs.grid;
        let shape = &grid.shape;
        let row = match blocked_change {
            Some(change) => change.row,
            None => random.below(grid.row_count()),
        };
        let original: Vec<LevelId> =
            shape.factors().map(|factor| shape.level_of(grid.cell(row, factor))).collect();
        let mut levels = original.clone();
        let mut blocked_factor = None;
        if let Some(Change { setting, .. }) = blocked_change {
            let factor = shape.factor_of(setting);
            levels[factor.index()] = shape.level_of(setting);
            blocked_factor = Some(factor);
        }
        let pair = costs.pair(id).to_near_pair();
        let Some(repaired) =
            guard.separate(row, &levels, blocked_factor, &pair, random, control)?
        else {
            return Ok(None);
        };

        let Rewrite { added_cost, changed_factors } = rewrite_row(costs, row, &repaired);
        if added_cost <= 0
            && let Some(&first_changed) = changed_factors.first()
        {
            let factor = blocked_factor.unwrap_or(first_changed);
            self.record(Cell { row, factor }, changed_factors.len());
            return Ok(Some(added_cost));
        }
        rewrite_row(costs, row, &original);
        Ok(None)
    }

    fn record(&mut self, tabu: Cell, changes: usize) {
        self.tabu = Some(tabu);
        self.changes += changes;
    }
}

/// What giving a row new levels has done.
struct Rewrite {
    added_cost: i32,
    changed_factors: Vec<FactorId>,
}

fn rewrite_row<const FAULTS: usize>(
    costs: &mut Costs<FAULTS>,
    row: usize,
    levels: &[LevelId],
) -> Rewrite {
    let mut added_cost = 0;
    let mut changed_factors = Vec::new();
    for (factor, &level) in costs.grid.shape.factors().zip(levels) {
        let setting = costs.grid.shape.setting(factor, level);
        if costs.grid.cell(row, factor) != setting {
            added_cost += costs.cost(row, setting);
            costs.set(row, setting);
            changed_factors.push(factor);
        }
    }
    costs.work += 5 * levels.len() as u64;
    Rewrite { added_cost, changed_factors }
}
