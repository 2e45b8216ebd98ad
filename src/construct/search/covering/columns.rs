//! The first covering suite of a model with too many interactions for a table, a column at a time.
//!
//! The widest factors are covered first, by the search with a table. Each further column must then show
//! all its levels within the rows of every interaction that lacks one setting. Only those with few rows
//! are at risk, so only they are kept. What a column cannot manage goes into new rows.

use std::cmp::Reverse;
use std::sync::Arc;

use super::board::Board;
use super::colouring::{Colouring, Stem};
use super::line::CountedLine;
use super::listed::Lister;
use super::table::Table;
use super::task::Task;
use super::walk::Chosen;
use crate::bits::{BitMatrix, count, set_of};
use crate::construct::search::descent::Line;
use crate::construct::search::guard::Guard;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Budget, FactorId, Group, Guarantee, Random, Rows, Setting, Shape, Spec, size};
use crate::solve::{Demand, Solver};

/// The most interactions among the widest factors, and the work on them for each effort.
const CORE_INTERACTIONS: f64 = 400_000.0;
const CORE_WORK: [u64; 3] = [20_000_000, 1_500_000_000, 15_000_000_000];
/// The most stems that are kept, and the rows for each level from which one is not at risk.
const MOST_STEMS: usize = 200_000;
const SAFE_ROWS: usize = 11;
/// New rows are made once this many interactions wait for them.
const MOST_WAITING: usize = 40;

/// Rows that cover everything, or the first `most` of such rows, with the counted work.
pub(super) fn first_rows(
    spec: &Spec,
    task: &Task,
    most: usize,
    random: &mut Random,
    control: &Control,
) -> Result<(Rows, u64), Error> {
    let (shape, rules) = (&task.shape, spec.model.rules());
    let mut order: Vec<FactorId> = shape.factors().collect();
    order.sort_by_key(|&own| Reverse((shape.level_count(own), rules.naming(own).len())));
    let narrowest = shape.level_count(order[order.len() - 1]);
    let is_affordable = |&count: &usize| {
        let core = Shape::new(order[..count].iter().map(|&own| shape.level_count(own)));
        shape.level_count(order[count - 1]) > narrowest
            && size::interactions(&core, task.strength) <= CORE_INTERACTIONS
    };
    let core = (task.strength + 2..order.len())
        .take_while(is_affordable)
        .last()
        .unwrap_or(task.strength + 1);
    let (rows, work) = core_rows(spec, &order[..core], most, random, control)?;

    let solvers = rules.clusters().iter().map(|_| None).collect();
    let lister = Lister::new(spec, task, rows, random, control);
    let mut filler = Filler {
        spec,
        task,
        lister,
        solvers,
        placed: Vec::new(),
        stems: Vec::new(),
        safe_rows: usize::MAX,
        waiting: Vec::new(),
        work,
    };
    for (place, &factor) in order.iter().enumerate() {
        control.advance(place, 2 * order.len())?;
        if place >= core {
            filler.fill(factor, most)?;
        }
        let later = order[place + 1..]
            .iter()
            .map(|&own| shape.level_count(own) * (1 + usize::from(!rules.naming(own).is_empty())));
        filler.place(factor, later.max().unwrap_or(0))?;
    }
    let Filler { mut lister, work, .. } = filler;
    lister.cover_all(most)?;
    Ok(lister.finish(work))
}

/// Valid rows that cover the interactions of these factors.
fn core_rows(
    spec: &Spec,
    core: &[FactorId],
    most: usize,
    random: &mut Random,
    control: &Control,
) -> Result<(Rows, u64), Error> {
    let factors = core.iter().map(|&own| spec.model.place_of(own)).collect();
    let model =
        spec.model.clone().with_groups(vec![Group { factors, strength: spec.guarantee.strength }]);
    let spec = Spec {
        model: model.at_strength(1)?,
        guarantee: Guarantee { strength: 1, ..spec.guarantee },
        ..spec.clone()
    };
    let allowed = match spec.budget {
        Budget::Effort(effort) => CORE_WORK[effort as usize],
        Budget::Seconds(seconds) => CORE_WORK[2].min((seconds * 2e8) as u64),
    };
    control.aside(|control| {
        let task = Arc::new(Task::new(&spec, control)?);
        let (mut rows, mut work) = super::greedy::first_rows(&spec, &task, most, random, control)?;
        let guard = Guard::new(&spec, &task.oracle);
        let (mut line, mut improved_at) =
            (CountedLine::<Table>::new(&task, guard, rows.clone(), random.fork()), work);
        while work < allowed.min(allowed / 8 + 2 * improved_at)
            && (task.least_rows + 1..most).contains(&rows.len())
        {
            work += line.run(allowed / 64, rows.len(), control)?;
            (rows, improved_at) =
                line.take_solution().map_or((rows, improved_at), |fewer| (fewer, work));
        }
        Ok((rows, work))
    })
}

struct Filler<'a> {
    spec: &'a Spec,
    task: &'a Task,
    /// It has the rows. Each is a valid test, whatever columns have been filled.
    lister: Lister<'a>,
    solvers: Vec<Option<Solver>>,
    placed: Vec<FactorId>,
    /// The interactions among those that lack one setting and are at risk, and how many rows make one safe.
    stems: Vec<Stem>,
    safe_rows: usize,
    waiting: Vec<Chosen>,
    work: u64,
}

impl Filler<'_> {
    /// Chooses a factor's column.
    fn fill(&mut self, factor: FactorId, most: usize) -> Result<(), Error> {
        let (task, control) = (self.task, self.lister.control);
        let rows = 0..self.lister.rows.len();
        let allowed = rows
            .clone()
            .map(|row| self.allowed_settings(row, factor))
            .collect::<Result<Vec<_>, _>>()?;
        let board = Board::new(&task.shape, &self.lister.rows);
        let mut colouring =
            Colouring::new(task, &board, (&self.stems, factor), &allowed, self.lister.random);
        self.waiting.extend(colouring.improve(self.lister.random, control)?);
        self.work += colouring.work + (4 * rows.len() * task.shape.factor_count()) as u64;
        for (row, setting) in rows.zip(colouring.column) {
            self.give(row, setting, true)?;
        }
        if self.waiting.len() > MOST_WAITING {
            self.waiting =
                self.lister.cover(std::mem::take(&mut self.waiting), MOST_WAITING / 2, most)?;
        }
        Ok(())
    }

    fn allowed_settings(&mut self, row: usize, factor: FactorId) -> Result<Vec<Setting>, Error> {
        let mut allowed = Vec::new();
        for setting in self.task.shape.settings(factor).map(|own| Setting(own as u16)) {
            allowed.extend(self.give(row, setting, false)?.then_some(setting));
        }
        Ok(allowed)
    }

    /// Whether a row can have a setting with no change to its placed and its kept cells. If `for_good`, it gets it.
    fn give(&mut self, row: usize, setting: Setting, for_good: bool) -> Result<bool, Error> {
        let (Spec { model, kept, .. }, shape, rows) =
            (self.spec, &self.task.shape, &mut self.lister.rows);
        let (factor, level, rules) =
            (shape.factor_of(setting), shape.level_of(setting), model.rules());
        let level_of =
            |own: FactorId| if own == factor { level } else { rows.row(row)[own.index()] };
        let mut values = Vec::new();
        if kept.pin(row, factor).is_some_and(|pin| pin != level) {
            return Ok(false);
        } else if rules
            .naming(factor)
            .iter()
            .all(|&rule| rules.all()[rule].holds(level_of, &mut values))
        {
            if for_good {
                rows.set(row, factor, level);
            }
            return Ok(true);
        }
        let cluster = rules.cluster_of(factor).unwrap_or_default();
        let is_firm = |own: &&FactorId| {
            **own == factor
                || self.placed.binary_search(own).is_ok()
                || kept.pin(row, **own).is_some()
        };
        let firm = rules.clusters()[cluster].factors.iter().filter(is_firm);
        let demands: Vec<Demand> =
            firm.map(|&own| Demand::with(shape.setting(own, level_of(own)))).collect();
        let solver =
            self.solvers[cluster].get_or_insert_with(|| Solver::new(shape, rules, cluster));
        self.lister.control.check()?;
        let before = solver.work();
        let fits = solver.allows(&demands, self.lister.control)?;
        self.work += 300 + solver.work() - before;
        if fits && for_good {
            solver.test().for_each(|(own, level)| rows.set(row, own, level));
        }
        Ok(fits)
    }

    /// Adds the stems that a factor forms with those before it. No later one has more `levels`.
    fn place(&mut self, factor: FactorId, levels: usize) -> Result<(), Error> {
        let (board, strength) =
            (Board::new(&self.task.shape, &self.lister.rows), self.task.strength);
        self.safe_rows =
            self.safe_rows.min(levels * (SAFE_ROWS + 2 * self.task.needed as usize - 2));
        let all = set_of(self.lister.rows.len(), 0..self.lister.rows.len());
        let mut sets = BitMatrix::new(strength, self.lister.rows.len());
        sets[0].copy_from_slice(&all);
        self.placed.push(factor);
        self.add_stems(
            &board,
            (&mut [Setting(0); _], &mut sets),
            0,
            self.placed.len() - 1..self.placed.len(),
        )?;
        self.placed.sort_unstable();
        self.thin_out();
        Ok(())
    }

    /// Goes on from `depth` settings, with one of the placed factors at these places.
    fn add_stems(
        &mut self,
        board: &Board,
        (chosen, sets): (&mut Chosen, &mut BitMatrix),
        depth: usize,
        places: std::ops::Range<usize>,
    ) -> Result<(), Error> {
        self.lister.control.check()?;
        self.work += (places.len() * 3 * (4 + sets.words)) as u64;
        for place in places {
            for setting in self.task.shape.settings(self.placed[place]) {
                chosen[depth] = Setting(setting as u16);
                for word in 0..sets.words {
                    sets[depth + 1][word] = sets[depth][word] & board.with[setting][word];
                }
                let rows = count(&sets[depth + 1]);
                if rows > 0 && depth + 2 < self.task.strength {
                    self.add_stems(board, (chosen, sets), depth + 1, 0..place)?;
                } else if (1..self.safe_rows).contains(&rows) {
                    self.stems.push(Stem { settings: *chosen, rows: rows as u32 });
                }
            }
        }
        if self.stems.len() > 2 * MOST_STEMS {
            self.thin_out();
        }
        Ok(())
    }

    fn thin_out(&mut self) {
        if self.stems.len() > MOST_STEMS {
            let mut sizes: Vec<u32> = self.stems.iter().map(|own| own.rows).collect();
            self.safe_rows = self.safe_rows.min(*sizes.select_nth_unstable(MOST_STEMS).1 as usize);
        }
        self.stems.retain(|own| (own.rows as usize) < self.safe_rows);
    }
}
