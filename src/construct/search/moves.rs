//! One move: the cheapest change that parts a violated pair in one more row.

use super::costs::{Costs, PairId};
use super::guard::Guard;
use super::symmetry::Symmetry;
use super::tuning::{ANY_ROW_PERCENT, REPAIR_PERCENT};
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, LevelId, Random, Setting};

/// Counted work between two checks for a stop.
const CHECK_WORK: u64 = 1 << 20;

/// A setting for a starter row, and what it adds to the cost.
#[derive(Clone, Copy)]
struct Change {
    cost: i32,
    row: usize,
    setting: Setting,
}

/// The cheapest of the changes that it is offered, and of equal ones a random one.
#[derive(Default)]
struct Cheapest {
    best: Option<Change>,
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

/// What a line remembers from move to move.
pub(super) struct Mover {
    /// The cell changed last, which the next move may not change: starter row and factor.
    tabu: Option<(usize, FactorId)>,
    /// The cells changed so far.
    pub changes: usize,
}

impl Mover {
    pub fn new() -> Self {
        Self { tabu: None, changes: 0 }
    }

    /// Makes the cheapest change of one cell, unless it raises the cost, and returns what it would
    /// add. If there is none, it takes a random step towards one, as if that were free.
    pub fn free_move<const FAULTS: usize>(
        &mut self,
        costs: &mut Costs<FAULTS>,
        id: PairId,
        symmetry: &Symmetry,
        random: &mut Random,
        control: &Control,
    ) -> Result<i32, Error> {
        let (grid, pair) = (&costs.grid, costs.pair(id));
        let free_rows = grid.row_count() - grid.row_count() % symmetry.order;
        let (mut cheapest, mut tried) = (Cheapest::default(), 0);
        pair.parting_changes(grid, free_rows, |row, setting| {
            let (row, setting) = symmetry.in_starter(row, setting);
            if self.tabu != Some((row, grid.shape.factor_of(setting))) {
                let images = symmetry.images(setting).iter().zip(row..);
                let cost = images.map(|(&image, row)| costs.cost(row, image)).sum();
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
        if cost <= 0 {
            for (&image, row) in symmetry.images(setting).iter().zip(row..) {
                let before = costs.work;
                costs.set(row, image);
                // With many tracked pairs and a large group, one move can take a second.
                if costs.work / CHECK_WORK > before / CHECK_WORK {
                    control.update(|_| ())?;
                }
            }
            self.note(row, symmetry.shape.factor_of(setting), 1);
        }
        Ok(cost)
    }

    fn note(&mut self, row: usize, factor: FactorId, changes: usize) {
        self.tabu = Some((row, factor));
        self.changes += changes;
    }

    /// The same under a guard. If no allowed change lowers the cost, it may first try one that the
    /// rules block, with its repair.
    pub fn guarded_move<const FAULTS: usize>(
        &mut self,
        costs: &mut Costs<FAULTS>,
        id: PairId,
        guard: &mut Guard,
        random: &mut Random,
        control: &Control,
    ) -> Result<i32, Error> {
        let grid = &costs.grid;
        let (mut allowed, mut blocked, mut tried) = (Cheapest::default(), Cheapest::default(), 0);
        costs.pair(id).parting_changes(grid, grid.row_count(), |row, setting| {
            let (factor, cost) = (grid.shape.factor_of(setting), costs.cost(row, setting));
            tried += 1;
            if cost <= allowed.cost()
                && self.tabu != Some((row, factor))
                && guard.kept.pin(row, factor).is_none()
            {
                let rank =
                    if guard.allows(grid, row, setting) { &mut allowed } else { &mut blocked };
                rank.offer(Change { cost, row, setting }, random);
            }
        });
        costs.work += 50 + 32 * tried;

        let cost = allowed.cost();
        if allowed.best.is_none()
            || cost >= 0 && blocked.best.is_some() && random.percent(REPAIR_PERCENT)
        {
            let start = blocked.best.filter(|_| !random.percent(ANY_ROW_PERCENT));
            if let Some(cost) = self.repaired_move(costs, (id, start), guard, random, control)? {
                return Ok(cost);
            }
        }
        if let Some(Change { row, setting, .. }) = allowed.best.filter(|_| cost <= 0) {
            costs.set(row, setting);
            self.note(row, costs.grid.shape.factor_of(setting), 1);
        }
        Ok(cost)
    }

    /// Makes a row part the pair, starting from a blocked change or else from a random row. Costs
    /// of several changes do not add up, so they are made, and taken back if the cost has risen.
    fn repaired_move<const FAULTS: usize>(
        &mut self,
        costs: &mut Costs<FAULTS>,
        (id, start): (PairId, Option<Change>),
        guard: &mut Guard,
        random: &mut Random,
        control: &Control,
    ) -> Result<Option<i32>, Error> {
        let (grid, shape, pair) = (&costs.grid, &costs.grid.shape, costs.pair(id));
        let row = start.map_or_else(|| random.below(grid.row_count()), |start| start.row);
        let before: Vec<LevelId> =
            shape.factors().map(|factor| shape.level_of(grid.cell(row, factor))).collect();
        let (mut levels, changed) =
            (before.clone(), start.map(|start| shape.factor_of(start.setting)));
        if let Some(Change { setting, .. }) = start {
            levels[shape.factor_of(setting).index()] = shape.level_of(setting);
        }
        let parted =
            guard.part((row, &levels, changed), (&pair.sides(), pair.one_way), random, control)?;
        let Some(after) = parted else { return Ok(None) };
        let (cost, factors) = rewrite(costs, row, &after);
        if cost <= 0
            && let Some(&first) = factors.first()
        {
            self.note(row, changed.unwrap_or(first), factors.len());
            return Ok(Some(cost));
        }
        rewrite(costs, row, &before);
        Ok(None)
    }
}

/// Gives a row these levels. Returns what that adds to the cost, and the factors that changed.
fn rewrite<const FAULTS: usize>(
    costs: &mut Costs<FAULTS>,
    row: usize,
    levels: &[LevelId],
) -> (i32, Vec<FactorId>) {
    let (mut cost, mut changed) = (0, Vec::new());
    for (factor, &level) in costs.grid.shape.factors().zip(levels) {
        let setting = costs.grid.shape.setting(factor, level);
        if costs.grid.cell(row, factor) != setting {
            cost += costs.cost(row, setting);
            costs.set(row, setting);
            changed.push(factor);
        }
    }
    costs.work += 5 * levels.len() as u64;
    (cost, changed)
}
