//! Shares the work among lines of search and families of constructions: plain, under each symmetry that
//! fits, and from each array that algebra gives.
//!
//! Which of them suits a model cannot be told beforehand. So every line aims just below the best
//! array so far, and the next turn goes to the line that has spent least without getting closer,
//! where a line that stays far from any solution is charged many times over.

use std::sync::Arc;

use super::covering::{Task, counted_line};
use super::descent::{Line, line};
use super::entry::{Entry, Start, Turn, Worker};
use super::feature_models::{self, FeatureTask};
use super::first_suite::First;
use super::guard::Guard;
use super::symmetry::{Group, SYMMETRY, Symmetry};
use super::tuning::{
    ACTION_DELAY_SCANS, ENTRY_SCANS, FAMILY_SCANS, FEWEST_ACTION_SHARE, LATE_ENTRY_SCANS,
    MOST_BUILT_LINES, MOST_COUNTED, MOST_TABLE_ENTRIES,
};
use crate::construct::algebra::{self, Construction, Maker, Uniform};
use crate::model::{Guarantee, Kind, Random, Rows, Shape, Spec, size};
use crate::near::Method;

pub(super) struct Portfolio<'a> {
    spec: &'a Spec,
    shape: &'a Shape,
    guarantee: Guarantee,
    random: Random,
    method: Method,
    task: Option<Arc<Task>>,
    tied: Option<Arc<FeatureTask>>,
    /// What one plain scan costs, and the most that a line's scan may.
    scan_work: u64,
    most_scan_work: u64,
    waiting: Vec<Entry>,
    /// The smallest array that is known to have no violation, and the symmetry that it has.
    best: (Symmetry, Rows),
    /// What that array began from.
    pub construction: Option<Construction>,
    /// The work of all turns.
    pub work: u64,
    /// What that was when the best array was found.
    pub improved_at: u64,
}

impl<'a> Portfolio<'a> {
    pub fn new(
        spec: &'a Spec,
        first: First,
        most_scan_work: u64,
        maker: Maker,
        random: Random,
    ) -> Self {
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
            most_scan_work,
            waiting: Vec::new(),
            best: (plain, rows),
            construction: first.construction,
            work: 0,
        };
        let scans = if portfolio.task.is_some() { 0.0 } else { ENTRY_SCANS };
        portfolio.plan(Start::Best(Group::TRIVIAL), scans);
        let mut lead_group = Group::TRIVIAL;
        if let Some((line, solution)) = first.lead {
            lead_group = line.symmetry().group;
            if let Some(rows) = solution {
                portfolio.adopt(line.symmetry(), rows, Some(SYMMETRY));
            }
            let (worker, construction) = (Some(Worker::Line(line)), Some(SYMMETRY));
            portfolio.waiting.push(Entry {
                worker,
                construction,
                ..Entry::new(Start::Random(lead_group), 0)
            });
        }
        if portfolio.has_room() && !guarded && !size::needs_symmetry(spec) {
            portfolio.plan_structure(lead_group, maker);
        }
        portfolio
    }

    /// Enters the families, the symmetries and the designs.
    fn plan_structure(&mut self, lead_group: Group, maker: Maker) {
        let (shape, guarantee, rows) = (self.shape, self.guarantee, self.best_rows());
        let (is_covering, uniform) =
            (guarantee.kind == Kind::Covering, Uniform::around(shape, guarantee.strength));
        let mut has_symmetries = false;
        // Each array that a family builds gets a table of its own, if lines have tables.
        if self.task.as_ref().is_none_or(|task| task.tally.len() as f64 <= 10.0 * MOST_COUNTED) {
            let fee = (FAMILY_SCANS[usize::from(is_covering)] * self.scan_work as f64) as u64;
            for contest in algebra::contests((shape, guarantee), rows, maker, &mut self.random) {
                has_symmetries |= contest.has_symmetries;
                let worker = Some(Worker::Family(Box::new(contest)));
                self.waiting.push(Entry { worker, ..Entry::new(Start::Family, fee) });
            }
        }
        let scans = if lead_group == Group::TRIVIAL { ENTRY_SCANS } else { LATE_ENTRY_SCANS };
        for group in Group::fitting(shape, guarantee.strength, rows / 2) {
            if group != lead_group && !has_symmetries {
                self.plan(Start::Random(group), scans);
            }
        }
        if uniform.is_all_of(shape) && !has_symmetries && guarantee.strength > 1 {
            for action in algebra::further_actions(uniform) {
                if (rows / FEWEST_ACTION_SHARE..rows).contains(&action.order()) {
                    self.plan(Start::Action(action), scans);
                }
            }
        }
        let sizes = size::lower_bound(shape, guarantee) as usize..=rows;
        for family in algebra::families(shape, guarantee.strength, sizes) {
            for (place, design) in family.into_iter().enumerate() {
                self.plan(Start::Design(design), (8 + place) as f64 / 32.0);
            }
        }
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

    /// Whether lines that have no symmetry can be afforded.
    fn affords_plain_lines(&self) -> bool {
        self.task.is_some() || self.tied.is_some() || self.scan_work <= self.most_scan_work
    }

    fn plan(&mut self, start: Start, scans: f64) {
        let share = match start {
            // A table is made for one shape, costs the same under any group, and cannot be sampled.
            Start::Random(group)
                if self.method.is_table() && group.spare_settings(self.shape) > 0 =>
            {
                return;
            }
            Start::Action(action)
                if self.method.is_table() && action.shape.factors > self.shape.factor_count() =>
            {
                return;
            }
            Start::Design(_) if self.method.is_table() => ENTRY_SCANS,
            _ if self.method.is_table() => 1.0,
            Start::Random(group) | Start::Best(group) => {
                group.scan_share(self.shape, self.guarantee)
            }
            Start::Action(action) => Group::like(action).leading_share(self.shape, self.guarantee),
            Start::Design(_) => self.sample_share(),
            Start::Built(_) | Start::Family => 1.0,
        };
        let is_cheap = !matches!(start, Start::Design(_))
            && share * self.scan_work as f64 <= self.most_scan_work as f64;
        if is_cheap || self.affords_plain_lines() {
            let entry = Entry::new(start, (scans * share * self.scan_work as f64) as u64);
            let delay = if matches!(start, Start::Action(_)) { ACTION_DELAY_SCANS } else { 0 };
            self.waiting.push(Entry { delay: delay.saturating_mul(self.scan_work), ..entry });
        }
    }

    /// What a design's sample is charged, as a share of a scan. A large model has so few scans that
    /// it would never get to its designs at the price of a whole one.
    fn sample_share(&self) -> f64 {
        match size::is_large(self.shape, self.guarantee) {
            true => self.guarantee.strength as f64 / self.shape.setting_count() as f64,
            false => 1.0,
        }
    }

    /// Takes out the most deserving entry. If other threads have them all, it starts a fresh line, unless
    /// none can be afforded.
    pub fn next_turn(&mut self) -> Option<Turn> {
        let (shape, ceiling) = (self.shape, self.best_rows());
        self.waiting.retain(|entry| match (entry.start, &entry.worker) {
            (Start::Random(group) | Start::Best(group), _) => {
                group == Group::TRIVIAL || 2 * group.order() <= ceiling
            }
            (Start::Action(action), _) => action.order() < ceiling,
            (Start::Design(design), _) => {
                entry.line_rows().unwrap_or_else(|| design.rows(shape)) <= ceiling + ceiling / 4
            }
            (Start::Built(rows), _) => rows <= ceiling + ceiling / 4 + 3,
            (_, Some(Worker::Family(contest))) => !contest.is_over(),
            (Start::Family, _) => false,
        });
        if self.waiting.is_empty() {
            self.plan(Start::Random(Group::TRIVIAL), ENTRY_SCANS);
        }
        let priorities = self.waiting.iter().map(|entry| entry.priority(ceiling)).enumerate();
        let mut entry = self.waiting.remove(priorities.min_by(|a, b| a.1.total_cmp(&b.1))?.0);
        let sample_only = entry.worker.is_none()
            && matches!(entry.start, Start::Design(_))
            && !self.method.is_table();
        if sample_only {
            entry.fee = (entry.fee as f64 * ENTRY_SCANS / self.sample_share()) as u64;
        }
        let worker = entry.worker.take().unwrap_or_else(|| {
            entry.construction = match entry.start {
                Start::Design(design) => Some(design.construction()),
                Start::Random(Group::TRIVIAL) if self.task.is_none() => None,
                Start::Random(Group::TRIVIAL) | Start::Best(_) => self.construction,
                _ => Some(SYMMETRY),
            };
            Worker::Line(self.begin(entry.start))
        });
        Some(Turn { entry, worker, sample_only, ceiling, work: 0, built: None })
    }

    fn begin(&mut self, start: Start) -> Box<dyn Line> {
        let is_plain = matches!(start, Start::Best(Group::TRIVIAL) | Start::Random(Group::TRIVIAL));
        if let Some(task) = &self.tied {
            return feature_models::line(self.spec, task, self.best(), self.random.fork());
        } else if self.task.is_some() && is_plain {
            return self.plain_line(self.best());
        }
        let guard = Guard::is_needed(self.spec).then(|| Guard::new(self.spec, &self.method.oracle));
        let (shape, size) = (self.shape, self.best_rows() - 1);
        let mut at_random = |symmetry: Symmetry| {
            let rows = symmetry.random_rows(size, &mut self.random);
            (symmetry, rows)
        };
        let (symmetry, rows) = match start {
            _ if guard.is_some() => self.best.clone(),
            Start::Random(group) => at_random(Symmetry::new(shape, group)),
            Start::Action(action) => at_random(Symmetry::of_action(shape, action)),
            Start::Design(design) => {
                let plain = Symmetry::new(shape, Group::TRIVIAL);
                let rows =
                    plain.arrange(&design.build(shape, self.guarantee.strength, &mut self.random));
                self.work += design.work(shape, self.guarantee.strength);
                (plain, rows)
            }
            Start::Best(group) => self.best.0.restrict(shape, group, &self.best.1),
            Start::Built(_) | Start::Family => self.best.clone(),
        };
        line(symmetry, self.guarantee, self.method.clone(), guard, &rows, self.random.fork())
    }

    /// A line from rows on the model's shape. If it keeps counts, they must cover everything.
    fn plain_line(&mut self, rows: Rows) -> Box<dyn Line> {
        if let Some(task) = &self.task {
            return counted_line(
                task,
                Guard::new(self.spec, &task.oracle),
                rows,
                self.random.fork(),
            );
        }
        let plain = Symmetry::new(self.shape, Group::TRIVIAL);
        let rows = plain.arrange(&rows);
        line(plain, self.guarantee, self.method.clone(), None, &rows, self.random.fork())
    }

    pub fn end_turn(&mut self, Turn { mut entry, mut worker, work, sample_only, built, .. }: Turn) {
        let ceiling = self.best_rows();
        self.work += work;
        entry.spent += work;
        if let Worker::Line(line) = &mut worker {
            entry.promising = sample_only && line.violations_per_cell() == 0.0;
            if let Some(rows) = line.take_solution().filter(|rows| rows.len() < ceiling) {
                self.adopt(line.symmetry(), rows, entry.construction);
            }
        } else if let Some((construction, rows)) = built {
            self.go_on_from(construction, rows);
        }
        if self.best_rows() < ceiling {
            (entry.spent, self.improved_at) = (0, self.work);
        }
        self.waiting.push(Entry { worker: Some(worker), ..entry });
    }

    /// Gives a line to an array that a family has built, in place of the largest such if there are many.
    fn go_on_from(&mut self, construction: Construction, rows: Rows) {
        let construction = Some(construction);
        if self.guarantee.kind == Kind::Covering && rows.len() < self.best_rows() {
            self.adopt(&Symmetry::none(self.shape), rows.clone(), construction);
        }
        if !self.affords_plain_lines() {
            return;
        }
        let is_small = size::interactions(self.shape, self.guarantee.strength) <= MOST_COUNTED;
        let start = Start::Built(rows.len());
        let fee = if self.task.is_some() {
            self.scan_work
        } else {
            (ENTRY_SCANS * self.scan_work as f64) as u64
        };
        let worker = Some(Worker::Line(self.plain_line(rows)));
        self.waiting.push(Entry { worker, construction, ..Entry::new(start, fee) });
        let built =
            self.waiting.iter().enumerate().filter_map(|(place, entry)| match entry.start {
                Start::Built(rows) => Some((rows, place)),
                _ => None,
            });
        if built.clone().count() > if is_small { MOST_BUILT_LINES } else { 1 }
            && let Some((_, largest)) = built.max()
        {
            self.waiting.remove(largest);
        }
    }

    /// Takes a new best array, and plans to refine it under each part of its symmetry.
    fn adopt(&mut self, symmetry: &Symmetry, rows: Rows, construction: Option<Construction>) {
        (self.best, self.construction) = ((symmetry.clone(), rows), construction);
        // Plans made for the old best array may not fit this one's symmetry.
        let is_free = self.has_room() && !size::needs_symmetry(self.spec);
        let subgroups = if is_free { symmetry.subgroups() } else { Vec::new() };
        self.waiting.retain(|other| match other.start {
            Start::Best(group) => other.worker.is_some() && !subgroups.contains(&group),
            _ => true,
        });
        subgroups.into_iter().for_each(|group| self.plan(Start::Best(group), ENTRY_SCANS));
    }
}
