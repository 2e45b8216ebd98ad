//! Builds the first covering suite a column at a time, for a model with too many interactions for a
//! table.
//!
//! The widest factors, the *core*, are covered first by the search with a table. Each further
//! column must then show all its levels within the rows of every *stem*, which is an interaction
//! among the earlier columns that lacks one setting. Only stems with few rows are at risk, so only
//! they are kept. What a column cannot manage goes into new rows, and an exact scan at the end
//! finds whatever is left.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use super::colouring::{Colouring, Stem};
use super::greedy;
use super::local_search::LocalSearch;
use super::rare_scan::PaddedInteraction;
use super::task::Task;
use super::tuning::{
    CORE_INTERACTIONS, CORE_WORK, CORE_WORK_PER_SECOND, MOST_STEMS, MOST_WAITING,
    SAFE_ROWS_PER_LEVEL,
};
use super::tuple_table::TupleTable;
use super::vertical_growth::VerticalGrowth;
use super::working_suite::WorkingSuite;
use crate::bits::{BitMatrix, count};
use crate::construct::algebra::FoundRows;
use crate::construct::search::guard::Guard;
use crate::construct::search::strategy::Strategy;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Budget, FactorId, Group, Guarantee, Random, Setting, Shape, Spec, size};
use crate::solve::{Demand, Solver};

/// Builds a suite that covers everything, or stops at `most_rows` rows.
pub(super) fn first_rows(
    spec: &Spec,
    task: &Task,
    most_rows: usize,
    random: &mut Random,
    control: &Control,
) -> Result<FoundRows, Error> {
    let shape = &task.shape;
    let rules = spec.model.rules();
    let mut factors: Vec<FactorId> = shape.factors().collect();
    factors.sort_by_key(|&factor| Reverse((shape.level_count(factor), rules.naming(factor).len())));
    let core_size = core_size(task, &factors);
    let core = core_rows(spec, &factors[..core_size], most_rows, random, control)?;

    let mut growth = HorizontalGrowth {
        spec,
        task,
        vertical: VerticalGrowth::new(spec, task, core.rows, random, control),
        solvers: rules.clusters().iter().map(|_| None).collect(),
        placed: Vec::new(),
        stems: Vec::new(),
        safe_rows: usize::MAX,
        waiting: Vec::new(),
        work: core.work,
    };
    // Rules bar a level from some rows, so a factor under rules counts as twice as wide.
    let effective_levels = |&factor: &FactorId| {
        let levels = shape.level_count(factor);
        if rules.naming(factor).is_empty() { levels } else { 2 * levels }
    };
    for (position, &factor) in factors.iter().enumerate() {
        control.advance(position, 2 * factors.len())?;
        if position >= core_size {
            growth.choose_column(factor, most_rows)?;
        }
        let most_later_levels = factors[position + 1..].iter().map(effective_levels).max();
        growth.place(factor, most_later_levels.unwrap_or(0))?;
    }
    let HorizontalGrowth { mut vertical, work, .. } = growth;
    vertical.cover_all(most_rows)?;
    let work = work + vertical.work();
    Ok(FoundRows { rows: vertical.rows, work })
}

/// How many of `factors`, which have the widest first, form the core. That is one more than the
/// strength, and then all that are wider than the narrowest, as long as their interactions fit a
/// small table.
fn core_size(task: &Task, factors: &[FactorId]) -> usize {
    let shape = &task.shape;
    let fewest_levels = shape.level_count(factors[factors.len() - 1]);
    let is_affordable = |&count: &usize| {
        let core = Shape::new(factors[..count].iter().map(|&factor| shape.level_count(factor)));
        shape.level_count(factors[count - 1]) > fewest_levels
            && size::interactions(&core, task.strength) <= CORE_INTERACTIONS
    };
    let least = task.strength + 1;
    (least + 1..factors.len()).take_while(is_affordable).last().unwrap_or(least)
}

/// Valid tests of the whole model that cover the interactions of the `core` factors.
fn core_rows(
    spec: &Spec,
    core: &[FactorId],
    most_rows: usize,
    random: &mut Random,
    control: &Control,
) -> Result<FoundRows, Error> {
    // The core is a group at the full strength, in a model that otherwise has strength 1.
    let factors = core.iter().map(|&factor| spec.model.place_of(factor)).collect();
    let group = Group { factors, strength: spec.guarantee.strength };
    let spec = Spec {
        model: spec.model.clone().with_groups(vec![group]).at_strength(1)?,
        guarantee: Guarantee { strength: 1, ..spec.guarantee },
        ..spec.clone()
    };
    let most_work = match spec.budget {
        Budget::Effort(effort) => CORE_WORK[effort as usize],
        Budget::Seconds(seconds) => {
            let [.., thorough_work] = CORE_WORK;
            thorough_work.min((seconds * CORE_WORK_PER_SECOND) as u64)
        }
    };
    control.unreported(|control| {
        let task = Arc::new(Task::new(&spec, control)?);
        let FoundRows { mut rows, mut work } =
            greedy::first_rows(&spec, &task, most_rows, random, control)?;
        let guard = Guard::new(&spec, &task.oracle);
        let mut search = LocalSearch::<TupleTable>::new(&task, guard, rows.clone(), random.fork());
        let mut improved_at = work;
        // The search gives up once it has gone without a smaller suite for an eighth of its
        // allowance, and for as long again as it took to find the last one.
        while work < most_work.min(most_work / 8 + 2 * improved_at)
            && (task.least_rows + 1..most_rows).contains(&rows.len())
        {
            work += search.run(most_work / 64, rows.len(), control)?;
            if let Some(fewer_rows) = search.take_solution() {
                rows = fewer_rows;
                improved_at = work;
            }
        }
        Ok(FoundRows { rows, work })
    })
}

/// How a row can be given a setting with no change to its placed and its kept cells.
#[derive(PartialEq, Eq)]
enum Fit {
    Impossible,
    /// Only that one cell has to change.
    Directly,
    /// Cells of later columns must change too, to the test that this cluster's solver has just
    /// found.
    BySolver {
        cluster: usize,
    },
}

/// The settings that have been chosen for a stem so far.
struct PartialStem {
    settings: PaddedInteraction,
    /// `rows[depth]` holds the rows that have the first `depth` settings.
    rows: BitMatrix,
}

struct HorizontalGrowth<'a> {
    spec: &'a Spec,
    task: &'a Task,
    /// It holds the rows. Each is a valid test at all times, whatever columns have been chosen.
    vertical: VerticalGrowth<'a>,
    /// One for each cluster of rules, made when it is first asked.
    solvers: Vec<Option<Solver>>,
    /// The factors whose columns are final, in ascending order.
    placed: Vec<FactorId>,
    /// The stems among the placed factors that are at risk.
    stems: Vec<Stem>,
    /// A stem with this many rows is not at risk.
    safe_rows: usize,
    /// Interactions that their columns left uncovered, and that wait for new rows.
    waiting: Vec<PaddedInteraction>,
    work: u64,
}

impl HorizontalGrowth<'_> {
    /// Chooses a factor's level in every row, and adds rows if too many interactions then wait for
    /// them.
    fn choose_column(&mut self, factor: FactorId, most_rows: usize) -> Result<(), Error> {
        let task = self.task;
        let row_count = self.vertical.rows.len();
        let allowed = (0..row_count)
            .map(|row| self.allowed_settings(row, factor))
            .collect::<Result<Vec<_>, _>>()?;
        let suite = WorkingSuite::new(&task.shape, &self.vertical.rows);
        let mut colouring =
            Colouring::new(task, &suite, &self.stems, factor, &allowed, self.vertical.random);
        let uncovered = colouring.improve(self.vertical.random, self.vertical.control)?;
        self.waiting.extend(uncovered);
        self.work += colouring.work + (4 * row_count * task.shape.factor_count()) as u64;
        for (row, setting) in colouring.column.into_iter().enumerate() {
            self.give(row, setting)?;
        }
        if self.waiting.len() > MOST_WAITING {
            let waiting = std::mem::take(&mut self.waiting);
            self.waiting = self.vertical.cover(waiting, MOST_WAITING / 2, most_rows)?;
        }
        Ok(())
    }

    fn allowed_settings(&mut self, row: usize, factor: FactorId) -> Result<Vec<Setting>, Error> {
        let mut allowed = Vec::new();
        for setting in self.task.shape.settings(factor).map(|index| Setting(index as u16)) {
            if self.fit(row, setting)? != Fit::Impossible {
                allowed.push(setting);
            }
        }
        Ok(allowed)
    }

    /// Gives a row a setting, with the changes to later columns that the rules then ask for.
    fn give(&mut self, row: usize, setting: Setting) -> Result<(), Error> {
        let fit = self.fit(row, setting)?;
        let shape = &self.task.shape;
        let rows = &mut self.vertical.rows;
        match fit {
            Fit::Impossible => {}
            Fit::Directly => rows.set(row, shape.factor_of(setting), shape.level_of(setting)),
            Fit::BySolver { cluster } => {
                if let Some(solver) = &mut self.solvers[cluster] {
                    for (factor, level) in solver.found_test() {
                        rows.set(row, factor, level);
                    }
                }
            }
        }
        Ok(())
    }

    fn fit(&mut self, row: usize, setting: Setting) -> Result<Fit, Error> {
        let shape = &self.task.shape;
        let kept = &self.spec.kept;
        let rules = self.spec.model.rules();
        let factor = shape.factor_of(setting);
        let level = shape.level_of(setting);
        if kept.pinned_level(row, factor).is_some_and(|kept_level| kept_level != level) {
            return Ok(Fit::Impossible);
        }

        let test = self.vertical.rows.row(row);
        let level_after =
            |other: FactorId| if other == factor { level } else { test[other.index()] };
        let mut gate_values = Vec::new();
        let still_holds = |&rule: &usize| rules.all()[rule].holds(level_after, &mut gate_values);
        if rules.naming(factor).iter().all(still_holds) {
            return Ok(Fit::Directly);
        }

        let cluster = rules.cluster_of(factor).unwrap_or_default();
        let is_final = |other: &FactorId| {
            *other == factor
                || self.placed.binary_search(other).is_ok()
                || kept.pinned_level(row, *other).is_some()
        };
        let demands: Vec<Demand> = rules.clusters()[cluster]
            .factors
            .iter()
            .copied()
            .filter(is_final)
            .map(|other| Demand::with(shape.setting(other, level_after(other))))
            .collect();
        let solver =
            self.solvers[cluster].get_or_insert_with(|| Solver::new(shape, rules, cluster));
        self.vertical.control.check()?;
        let work_before = solver.work();
        let is_possible = solver.allows(&demands, self.vertical.control)?;
        self.work += 300 + solver.work() - work_before;
        Ok(if is_possible { Fit::BySolver { cluster } } else { Fit::Impossible })
    }

    /// Makes a factor's column final, and adds the stems that it forms with the factors before it.
    /// No later factor has more than `most_later_levels`.
    fn place(&mut self, factor: FactorId, most_later_levels: usize) -> Result<(), Error> {
        let suite = WorkingSuite::new(&self.task.shape, &self.vertical.rows);
        let safe_rows_per_level = SAFE_ROWS_PER_LEVEL + 2 * (self.task.needed as usize - 1);
        self.safe_rows = self.safe_rows.min(most_later_levels * safe_rows_per_level);
        let mut stem = PartialStem {
            settings: [Setting(0); _],
            rows: BitMatrix::new(self.task.strength, self.vertical.rows.len()),
        };
        stem.rows[0].copy_from_slice(&suite.live_set);
        // Every new stem starts with the new factor, which stays last in `placed` until they are
        // all found.
        let position = self.placed.len();
        self.placed.push(factor);
        self.add_stems(&suite, &mut stem, 0, position..position + 1)?;
        self.placed.sort_unstable();
        self.drop_safest_stems();
        Ok(())
    }

    /// Adds the stems at risk that extend the first `depth` settings of `stem`. The next setting is
    /// of a factor at one of these `positions` in `placed`, and further ones are of factors before
    /// that one.
    fn add_stems(
        &mut self,
        suite: &WorkingSuite,
        stem: &mut PartialStem,
        depth: usize,
        positions: Range<usize>,
    ) -> Result<(), Error> {
        self.vertical.control.check()?;
        self.work += (positions.len() * 3 * (4 + stem.rows.words)) as u64;
        for position in positions {
            for setting in self.task.shape.settings(self.placed[position]) {
                stem.settings[depth] = Setting(setting as u16);
                for word in 0..stem.rows.words {
                    stem.rows[depth + 1][word] =
                        stem.rows[depth][word] & suite.rows_with[setting][word];
                }
                let row_count = count(&stem.rows[depth + 1]);
                if row_count > 0 && depth + 2 < self.task.strength {
                    self.add_stems(suite, stem, depth + 1, 0..position)?;
                } else if (1..self.safe_rows).contains(&row_count) {
                    self.stems.push(Stem { settings: stem.settings, row_count: row_count as u32 });
                }
            }
        }
        if self.stems.len() > 2 * MOST_STEMS {
            self.drop_safest_stems();
        }
        Ok(())
    }

    /// Drops the stems that are safe, after lowering `safe_rows` so far that at most `MOST_STEMS`
    /// remain.
    fn drop_safest_stems(&mut self) {
        if self.stems.len() > MOST_STEMS {
            let mut row_counts: Vec<u32> = self.stems.iter().map(|stem| stem.row_count).collect();
            let (_, &mut cutoff, _) = row_counts.select_nth_unstable(MOST_STEMS);
            self.safe_rows = self.safe_rows.min(cutoff as usize);
        }
        self.stems.retain(|stem| (stem.row_count as usize) < self.safe_rows);
    }
}
