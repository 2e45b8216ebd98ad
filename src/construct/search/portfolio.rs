//! Shares the work among lines of search: plain, under each symmetry that fits, and from each
//! algebraic design.
//!
//! Which of them suits a model cannot be told beforehand. So every line aims just below the best
//! array so far, and the next turn goes to the line that has spent least without getting closer,
//! where a line that stays far from any solution is charged many times over.

use std::sync::Arc;

use super::covering::{Task, counted_line};
use super::descent::{Line, line};
use super::first_suite::First;
use super::guard::Guard;
use super::symmetry::{Group, Symmetry};
use super::tied::{self, TiedTask};
use super::tuning::{
    ENTRY_SCANS, FAR, LATE_ENTRY_SCANS, MOST_TABLE_ENTRIES, NEAR, PROGRESS_DISCOUNT, TURN_WORK,
};
use crate::construct::algebra::{self, Design};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Random, Rows, Setting, Shape, Spec, size};
use crate::near::Method;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Start {
    Random(Group),
    Design(Design),
    /// The best array so far, under a part of its symmetry. It may have rows to spare that its own
    /// line can drop only by the whole orbit.
    Best(Group),
}

/// A line, or the plan for one.
struct Entry {
    start: Start,
    line: Option<Box<dyn Line>>,
    /// The work that it is expected to need before it can show anything.
    fee: u64,
    /// Work since it last found the best array.
    spent: u64,
    /// Whether it is a large model's design, and its sample has just found no violation.
    promising: bool,
}

impl Entry {
    /// The lowest goes first.
    fn priority(&self, ceiling: usize) -> f64 {
        let Some(line) = &self.line else { return self.fee as f64 };
        if self.promising && line.rows() < ceiling {
            return 0.0;
        }
        let (distance, work) =
            (line.violations_per_cell(), line.idle_work() + self.spent / PROGRESS_DISCOUNT);
        (self.fee + work) as f64
            * (1.0 + distance / NEAR).sqrt()
            * (1.0 + distance * distance / (FAR * FAR))
    }
}

/// One line's turn, which needs nothing of the portfolio while it runs.
pub(super) struct Turn {
    entry: Entry,
    line: Box<dyn Line>,
    /// Most designs are hopeless for a given model, so each is first given a small part of a scan.
    sample_only: bool,
    ceiling: usize,
    work: u64,
}

impl Turn {
    pub fn take_exclusive(&mut self) -> Option<Vec<Vec<Setting>>> {
        self.line.take_exclusive()
    }

    pub fn run(&mut self, control: &Control) -> Result<(), Error> {
        self.work = if self.sample_only {
            self.line.sample(control)?
        } else {
            self.line.run(TURN_WORK.max(self.entry.spent / 16), self.ceiling, control)?
        };
        Ok(())
    }
}

pub(super) struct Portfolio<'a> {
    spec: &'a Spec,
    shape: &'a Shape,
    guarantee: Guarantee,
    random: Random,
    method: Method,
    task: Option<Arc<Task>>,
    tied: Option<Arc<TiedTask>>,
    /// What one plain scan costs.
    scan_work: u64,
    waiting: Vec<Entry>,
    /// The smallest array in which a scan found no violation, and the symmetry that it has.
    best: (Symmetry, Rows),
    /// The work of all turns.
    pub work: u64,
    /// What that was when the best array was found.
    pub improved_at: u64,
}

impl<'a> Portfolio<'a> {
    pub fn new(spec: &'a Spec, first: First, random: Random) -> Self {
        let (shape, guarantee, guarded) =
            (spec.model.shape(), spec.guarantee, Guard::is_needed(spec));
        let plain =
            if guarded { Symmetry::none(shape) } else { Symmetry::new(shape, Group::TRIVIAL) };
        let rows = plain.arrange(&first.rows);
        let mut portfolio = Self {
            spec,
            shape,
            guarantee,
            random,
            method: first.method,
            task: first.task,
            tied: first.tied,
            improved_at: 0,
            scan_work: first.scan_work,
            waiting: Vec::new(),
            best: (plain, rows),
            work: 0,
        };
        let mut lead_group = Group::TRIVIAL;
        if let Some((line, rows)) = first.lead {
            lead_group = line.symmetry().group;
            portfolio.adopt(line.symmetry(), rows);
            let start = Start::Random(lead_group);
            portfolio.waiting.push(Entry {
                start,
                line: Some(line),
                fee: 0,
                spent: 0,
                promising: false,
            });
        } else {
            let scans = if portfolio.task.is_some() { 0.0 } else { ENTRY_SCANS };
            portfolio.plan(Start::Best(Group::TRIVIAL), scans);
        }
        if portfolio.has_room() && !guarded {
            let scans = if lead_group == Group::TRIVIAL { ENTRY_SCANS } else { LATE_ENTRY_SCANS };
            for group in Group::fitting(shape, guarantee.strength, first.rows.len() / 2) {
                if group != lead_group {
                    portfolio.plan(Start::Random(group), scans);
                }
            }
            let sizes = size::lower_bound(shape, guarantee) as usize..=first.rows.len();
            for family in algebra::families(shape, guarantee.strength, sizes) {
                for (place, design) in family.into_iter().enumerate() {
                    portfolio.plan(Start::Design(design), (8 + place) as f64 / 32.0);
                }
            }
        }
        portfolio
    }

    /// Whether there is memory for many lines.
    pub fn has_room(&self) -> bool {
        self.best_rows() * self.shape.setting_count() <= MOST_TABLE_ENTRIES
    }

    pub fn best_rows(&self) -> usize {
        self.best.1.len()
    }

    /// On the model's shape.
    pub fn best(&self) -> Rows {
        self.best.0.to_model(&self.best.1)
    }

    fn plan(&mut self, start: Start, scans: f64) {
        let share = match start {
            // A table is made for one shape, costs the same under any group, and cannot be sampled.
            Start::Random(group)
                if self.method.is_table() && group.spare_settings(self.shape) > 0 =>
            {
                return;
            }
            Start::Design(_) if self.method.is_table() => ENTRY_SCANS,
            _ if self.method.is_table() => 1.0,
            Start::Random(group) | Start::Best(group) => {
                group.scan_share(self.shape, self.guarantee)
            }
            Start::Design(_) => self.sample_share(),
        };
        let fee = (scans * share * self.scan_work as f64) as u64;
        self.waiting.push(Entry { start, line: None, fee, spent: 0, promising: false });
    }

    /// What a design's sample is charged, as a share of a scan. A large model has so few scans that
    /// it would never get to its designs at the price of a whole one.
    fn sample_share(&self) -> f64 {
        match size::is_large(self.shape, self.guarantee) {
            true => self.guarantee.strength as f64 / self.shape.setting_count() as f64,
            false => 1.0,
        }
    }

    /// Takes out the most deserving line. If other threads have them all, it starts a fresh one.
    pub fn next_turn(&mut self) -> Turn {
        let (shape, ceiling) = (self.shape, self.best_rows());
        self.waiting.retain(|entry| match entry.start {
            Start::Random(group) | Start::Best(group) => {
                group == Group::TRIVIAL || 2 * group.order() <= ceiling
            }
            Start::Design(design) => {
                let rows = entry.line.as_ref().map_or(design.rows(shape), |line| line.rows());
                rows <= ceiling + ceiling / 4
            }
        });
        if self.waiting.is_empty() {
            self.plan(Start::Random(Group::TRIVIAL), ENTRY_SCANS);
        }
        let priorities = self.waiting.iter().map(|entry| entry.priority(ceiling)).enumerate();
        let next = priorities.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index);
        let mut entry = self.waiting.remove(next);
        let sample_only = entry.line.is_none()
            && matches!(entry.start, Start::Design(_))
            && !self.method.is_table();
        if sample_only {
            entry.fee = (entry.fee as f64 * ENTRY_SCANS / self.sample_share()) as u64;
        }
        let line = entry.line.take().unwrap_or_else(|| self.begin(entry.start));
        Turn { entry, line, sample_only, ceiling, work: 0 }
    }

    fn begin(&mut self, start: Start) -> Box<dyn Line> {
        if let Some(task) = &self.tied {
            return tied::line(self.spec, task, self.best(), self.random.fork());
        } else if let (Some(task), Start::Best(Group::TRIVIAL) | Start::Random(Group::TRIVIAL)) =
            (&self.task, start)
        {
            let (guard, rows) = (Guard::new(self.spec, &task.oracle), self.best());
            return counted_line(task, guard, rows, self.random.fork());
        }
        let guard = Guard::is_needed(self.spec).then(|| Guard::new(self.spec, &self.method.oracle));
        let (symmetry, rows) = match start {
            _ if guard.is_some() => self.best.clone(),
            Start::Random(group) => {
                let symmetry = Symmetry::new(self.shape, group);
                let rows = symmetry.random_rows(self.best_rows() - 1, &mut self.random);
                (symmetry, rows)
            }
            Start::Design(design) => {
                let plain = Symmetry::new(self.shape, Group::TRIVIAL);
                let rows = plain.arrange(&design.build(
                    self.shape,
                    self.guarantee.strength,
                    &mut self.random,
                ));
                self.work += design.work(self.shape, self.guarantee.strength);
                (plain, rows)
            }
            Start::Best(group) => self.best.0.restrict(self.shape, group, &self.best.1),
        };
        line(symmetry, self.guarantee, self.method.clone(), guard, &rows, self.random.fork())
    }

    pub fn end_turn(&mut self, Turn { mut entry, mut line, work, sample_only, .. }: Turn) {
        self.work += work;
        entry.spent += work;
        entry.promising = sample_only
            && line.violations_per_cell() == 0.0
            && size::is_large(self.shape, self.guarantee);
        if let Some(rows) = line.take_solution().filter(|rows| rows.len() < self.best_rows()) {
            self.adopt(line.symmetry(), rows);
            (entry.spent, self.improved_at) = (0, self.work);
        }
        self.waiting.push(Entry { line: Some(line), ..entry });
    }

    /// Takes a new best array, and plans to refine it under each part of its symmetry.
    fn adopt(&mut self, symmetry: &Symmetry, rows: Rows) {
        self.best = (symmetry.clone(), rows);
        // Plans made for the old best array may not fit this one's symmetry.
        let subgroups = if self.has_room() { symmetry.group.subgroups() } else { Vec::new() };
        self.waiting.retain(|other| match other.start {
            Start::Best(group) => other.line.is_some() && !subgroups.contains(&group),
            _ => true,
        });
        subgroups.into_iter().for_each(|group| self.plan(Start::Best(group), ENTRY_SCANS));
    }
}
