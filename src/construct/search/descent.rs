//! One line of search: mend the array, record it, take rows away, and mend it again.
//!
//! A move picks a violated pair at random, and makes the cheapest change that parts it in one more
//! row, unless that raises the cost. If the cost does not fall, the pair's weight rises, which in
//! time pushes the search out of any local minimum. Moves see only the tracked list, so the array is
//! scanned again before they have changed too much of it.

use std::cmp::Reverse;

use super::costs::{CHECK_PAIRS, Costs, PairId};
use super::guard::Guard;
use super::moves::Mover;
use super::orbit_keys::OrbitKeys;
use super::symmetry::Symmetry;
use super::tuning::{
    CHANGES_PERCENT, DECAY_PERCENT, EASY_SCANS, FEWEST_CHANGES, FEWEST_PAIRS, HEAVIEST, MOST_PAIRS,
    PAIRS_PER_CELL, PATIENCE, SAMPLE_PAIRS, STEP_DIVISOR, TRIES_PER_CHANGE, TRIVIAL_SCANS,
    TRIVIAL_STEP_DIVISOR,
};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Random, Rows, Setting, size};
use crate::near::Method;
use crate::rows::Grid;

/// A line of search, whatever its number of faults.
pub(crate) trait Line: Send {
    /// Searches among arrays of fewer than `ceiling` rows, until it finds a solution or has done
    /// about `work`. Returns the work done. With no ceiling (`usize::MAX`), it adds rows as needed.
    fn run(&mut self, work: u64, ceiling: usize, control: &Control) -> Result<u64, Error>;
    /// Estimates its violations from the anchors of one setting, and returns the work done.
    fn sample(&mut self, _: &Control) -> Result<u64, Error> {
        Ok(0)
    }
    /// The array in which the last scan found no violation, on the symmetry's shape.
    fn take_solution(&mut self) -> Option<Rows>;
    /// Interactions of which no test has two, if it has found more of them than before.
    fn take_exclusive(&mut self) -> Option<Vec<Vec<Setting>>> {
        None
    }
    /// How far it is from a solution: the fewest violations at this size, for each free cell.
    fn violations_per_cell(&self) -> f64 {
        0.0
    }
    /// Work since it last came clearly closer to one.
    fn idle_work(&self) -> u64 {
        0
    }
    fn symmetry(&self) -> &Symmetry;
    fn rows(&self) -> usize;
    /// The work of its last scan.
    fn scan_work(&self) -> u64 {
        0
    }
}

/// A line that starts from `rows`, which are laid out as `symmetry` asks. Under a guard, that must
/// be [`Symmetry::none`].
pub(super) fn line(
    symmetry: Symmetry,
    guarantee: Guarantee,
    method: Method,
    guard: Option<Guard>,
    rows: &Rows,
    random: Random,
) -> Box<dyn Line> {
    match guarantee.faults {
        1 => Box::new(Descent::<1>::new(symmetry, guarantee, method, guard, rows, random)),
        2 => Box::new(Descent::<2>::new(symmetry, guarantee, method, guard, rows, random)),
        _ => Box::new(Descent::<3>::new(symmetry, guarantee, method, guard, rows, random)),
    }
}

struct Descent<const FAULTS: usize> {
    symmetry: Symmetry,
    keys: OrbitKeys,
    guarantee: Guarantee,
    method: Method,
    guard: Option<Guard>,
    mover: Mover,
    costs: Costs<FAULTS>,
    random: Random,
    /// Its last solution, on the symmetry's shape.
    solution: Option<Rows>,
    solution_is_new: bool,
    /// Rows to take from a solution.
    step: usize,
    /// Scans since the array got its size.
    scans: usize,
    /// The violations when they last fell by an eighth at this size, and what has been done since.
    fewest_violations: usize,
    idle_scans: usize,
    idle_work: u64,
    /// Whether the last scan gave up.
    hopeless: bool,
    needs_mending: bool,
    scan_work: u64,
}

impl<const FAULTS: usize> Line for Descent<FAULTS> {
    fn run(&mut self, work: u64, ceiling: usize, control: &Control) -> Result<u64, Error> {
        while self.costs.work < work && !self.solution_is_new {
            // A turn ends with a scan, so a line that this shows to be hopeless is never mended.
            if std::mem::take(&mut self.needs_mending) && self.rows() < ceiling {
                self.mend(control)?;
            }
            self.choose_size(ceiling, control)?;
            if self.scan(control)? {
                self.record(ceiling);
            } else {
                self.needs_mending =
                    self.rows() < ceiling && !(self.hopeless && ceiling == usize::MAX);
            }
        }
        self.idle_work += self.costs.work;
        Ok(std::mem::take(&mut self.costs.work))
    }

    fn sample(&mut self, control: &Control) -> Result<u64, Error> {
        let Self { costs, symmetry, guarantee, method, .. } = self;
        let most =
            if size::is_large(&symmetry.shape, *guarantee) { SAMPLE_PAIRS } else { FEWEST_PAIRS };
        let found = method.scan(&costs.grid, *guarantee, &symmetry.leaders[..1], most, control)?;
        let violations = if found.gave_up { FEWEST_PAIRS } else { found.violations };
        self.fewest_violations =
            violations * symmetry.shape.setting_count().div_ceil(guarantee.strength);
        Ok(found.work + std::mem::take(&mut costs.work))
    }

    fn take_solution(&mut self) -> Option<Rows> {
        self.solution.as_ref().filter(|_| std::mem::take(&mut self.solution_is_new)).cloned()
    }

    fn symmetry(&self) -> &Symmetry {
        &self.symmetry
    }

    fn violations_per_cell(&self) -> f64 {
        self.fewest_violations as f64
            / (self.orbits() * self.symmetry.shape.factor_count()).max(1) as f64
    }

    fn idle_work(&self) -> u64 {
        self.idle_work
    }

    fn rows(&self) -> usize {
        self.costs.grid.row_count()
    }

    fn scan_work(&self) -> u64 {
        self.scan_work
    }
}

impl<const FAULTS: usize> Descent<FAULTS> {
    fn new(
        symmetry: Symmetry,
        guarantee: Guarantee,
        mut method: Method,
        guard: Option<Guard>,
        rows: &Rows,
        random: Random,
    ) -> Self {
        method.factor_cycle = symmetry.group.factor_cycle;
        Self {
            costs: Costs::new(Grid::new(&symmetry.shape, rows), guarantee.separation),
            keys: OrbitKeys::new(&symmetry),
            symmetry,
            guarantee,
            method,
            guard,
            mover: Mover::new(),
            random,
            solution: None,
            solution_is_new: false,
            step: (rows.len() / 32).max(1),
            scans: 0,
            fewest_violations: 0,
            idle_scans: 0,
            idle_work: 0,
            hopeless: false,
            needs_mending: false,
            scan_work: 0,
        }
    }

    fn order(&self) -> usize {
        self.symmetry.order
    }

    fn orbits(&self) -> usize {
        self.rows() / self.order()
    }

    /// Brings the tracked list up to date. Returns whether the array is a solution.
    fn scan(&mut self, control: &Control) -> Result<bool, Error> {
        let cells = self.rows() * self.symmetry.shape.factor_count();
        let most_pairs = (PAIRS_PER_CELL * FAULTS * FAULTS * cells).clamp(FEWEST_PAIRS, MOST_PAIRS);
        let found = self.method.scan(
            &self.costs.grid,
            self.guarantee,
            &self.symmetry.leaders,
            most_pairs,
            control,
        )?;
        self.costs.prune();
        for batch in found.pairs.chunks(CHECK_PAIRS) {
            control.check()?;
            batch.iter().for_each(|pair| self.costs.add(pair, self.keys.of(pair, &self.symmetry)));
        }
        let settings = 2 * FAULTS * self.guarantee.strength;
        let key_work = 20 + settings * self.order().min(settings);
        self.costs.work += found.work + (found.pairs.len() * key_work) as u64;
        self.scan_work = found.work;

        self.hopeless = found.gave_up;
        let violations = if found.gave_up { most_pairs } else { self.costs.violated().len() };
        if self.scans == 0 || violations < self.fewest_violations - self.fewest_violations / 8 {
            (self.fewest_violations, self.idle_scans, self.idle_work) = (violations, 0, 0);
        }
        self.scans += 1;
        self.idle_scans += 1;
        Ok(found.keeps_the_guarantee())
    }

    /// Keeps a solution. The next step is longer if this one was easy, and shorter if it was hard.
    fn record(&mut self, ceiling: usize) {
        self.step = match self.scans {
            scans if scans <= EASY_SCANS => 2 * self.step,
            scans if scans > 2 * EASY_SCANS => self.step / 2,
            _ => self.step,
        };
        let divisor = if self.scans <= TRIVIAL_SCANS { TRIVIAL_STEP_DIVISOR } else { STEP_DIVISOR };
        self.step = self.step.min(self.rows() / divisor).max(1);
        self.solution = Some(self.costs.grid.to_rows());
        self.solution_is_new = self.rows() < ceiling;
    }

    /// Goes below a solution or the ceiling, or backs off from a size that is taking too long. A
    /// new array is first scanned as it is, which shows the rows that it can best spare.
    fn choose_size(&mut self, ceiling: usize, control: &Control) -> Result<(), Error> {
        let solved = self.solution.as_ref().map_or(usize::MAX, Rows::len);
        if self.rows() == solved {
            self.shrink((solved - self.step).min(ceiling - 1), control)?;
        } else if self.rows() >= ceiling && self.scans > 0 {
            self.shrink(ceiling - 1, control)?;
        } else if ceiling == usize::MAX && (self.hopeless || self.idle_scans > TRIVIAL_SCANS) {
            // Whole orbits, since constant rows must stay at the end.
            let more = self.rows().div_ceil(5).next_multiple_of(self.order());
            let mut rows = self.symmetry.random_rows(more, &mut self.random);
            rows.append(&self.costs.grid.to_rows());
            self.resize(&rows, control)?;
        } else if self.idle_scans > PATIENCE
            && self.step > 1
            && let Some(solution) = self.solution.clone()
        {
            self.step /= 2;
            let size = (solved - self.step).min(ceiling - 1);
            let (orbits, constants) = self.symmetry.layout(size);
            if orbits * self.order() + constants > self.rows() {
                self.resize(&solution, control)?;
                self.shrink(size, control)?;
            }
        }
        Ok(())
    }

    /// Keeps at most `size` rows: those of `include`, the orbits that most pairs depend on, and some
    /// constant rows.
    fn shrink(&mut self, size: usize, control: &Control) -> Result<(), Error> {
        let given = self.guard.as_ref().map_or(0, |guard| guard.kept.len());
        let (order, (orbits, constants)) = (self.order(), self.symmetry.layout(size.max(given)));
        let loads = self.costs.row_loads(control)?;
        let mut kept: Vec<usize> = (0..self.orbits()).collect();
        self.random.shuffle(&mut kept[given..]);
        kept[given..]
            .sort_by_key(|orbit| Reverse(loads[orbit * order..][..order].iter().sum::<u64>()));
        let all = self.costs.grid.to_rows();
        let mut rows = Rows::new(self.symmetry.shape.factor_count());
        for row in kept.iter().take(orbits).flat_map(|orbit| orbit * order..(orbit + 1) * order) {
            rows.push(all.row(row).iter().copied());
        }
        self.symmetry.push_constant_rows(&mut rows, constants);
        self.resize(&rows, control)
    }

    fn resize(&mut self, rows: &Rows, control: &Control) -> Result<(), Error> {
        self.costs = self.costs.moved_to(Grid::new(&self.symmetry.shape, rows), control)?;
        self.scans = 0;
        Ok(())
    }

    /// Moves until nothing tracked is violated, or until the tracked list is too stale to trust.
    fn mend(&mut self, control: &Control) -> Result<(), Error> {
        let Guarantee { strength, separation, .. } = self.guarantee;
        for id in 0..self.costs.len() as PairId {
            if self.costs.pair(id).weight > 1 && self.random.percent(DECAY_PERCENT) {
                self.costs.reweigh(id, -1);
            }
        }
        // A pair hangs on about t·d·(λ + 2) cells, and must lose two of them to be violated unseen.
        let shape = &self.symmetry.shape;
        let cells = self.orbits() * shape.factor_count();
        let changes = (cells * CHANGES_PERCENT / 100 / (strength * FAULTS * (separation + 2)))
            .max(FEWEST_CHANGES[usize::from(self.order() > 1)]);
        let (last_move, mut steps) = (self.mover.changes + changes, 0);
        while self.mover.changes < last_move
            && steps < TRIES_PER_CHANGE * changes
            && !self.costs.violated().is_empty()
            && self.orbits() > 0
        {
            if steps % 16 == 0 {
                control.update(|_| ())?;
            }
            steps += 1;
            let violated = self.costs.violated();
            let id = violated[self.random.below(violated.len())];
            let Self { mover, costs, random, .. } = self;
            let cost = match &mut self.guard {
                None => mover.free_move(costs, id, &self.symmetry, random, control)?,
                Some(guard) => {
                    let cost = mover.guarded_move(costs, id, guard, random, control)?;
                    costs.work += std::mem::take(&mut guard.work);
                    cost
                }
            };
            if cost >= 0 && self.costs.pair(id).weight < HEAVIEST {
                self.costs.reweigh(id, 1);
            }
        }
        Ok(())
    }
}
