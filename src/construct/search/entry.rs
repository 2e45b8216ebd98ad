//! One competitor in the portfolio: a line or a family of constructions, its claim on work, and its turn.

use super::descent::Line;
use super::symmetry::{Group, Symmetry};
use super::tuning::{FAR, NEAR, PROGRESS_DISCOUNT, TURN_WORK};
use crate::construct::algebra::{Action, Construction, Contest, Design};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Rows, Setting};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Start {
    Random(Group),
    /// The same under a group that is more than cycles.
    Action(Action),
    Design(Design),
    /// The best array so far, under a part of its symmetry. It may have rows to spare that its own
    /// line can drop only by the whole orbit.
    Best(Group),
    /// An array of so many rows that a family has built.
    Built(usize),
    Family,
}

pub(super) enum Worker {
    Line(Box<dyn Line>),
    Family(Box<Contest>),
}

pub(super) struct Entry {
    pub start: Start,
    /// `None` while it is only planned, and during its turn.
    pub worker: Option<Worker>,
    pub construction: Option<Construction>,
    /// The work that it is expected to need before it can show anything.
    pub fee: u64,
    /// What is added to that until its first turn.
    pub delay: u64,
    /// Work since it last found the best array.
    pub spent: u64,
    /// Whether it is a design, and its sample has just found no violation.
    pub promising: bool,
}

impl Entry {
    pub fn new(start: Start, fee: u64) -> Self {
        Self { start, worker: None, construction: None, fee, delay: 0, spent: 0, promising: false }
    }

    pub fn line_rows(&self) -> Option<usize> {
        match &self.worker {
            Some(Worker::Line(line)) => Some(line.rows()),
            _ => None,
        }
    }

    /// The lowest goes first.
    pub fn priority(&self, ceiling: usize) -> f64 {
        let line = match &self.worker {
            None => return self.fee.saturating_add(self.delay) as f64,
            Some(Worker::Family(contest)) => return (self.fee + self.spent) as f64 / contest.share,
            Some(Worker::Line(line)) => line,
        };
        if self.promising && line.rows() < ceiling {
            return 0.0;
        }
        let (distance, work) =
            (line.violations_per_cell(), line.idle_work() + self.spent / PROGRESS_DISCOUNT);
        // With few free cells, a lucky change mends many violations at once.
        let Symmetry { order, shape, .. } = line.symmetry();
        let cells = (line.rows() / order * shape.factor_count()) as f64;
        (self.fee + work) as f64
            * (1.0 + distance * cells.sqrt() / NEAR)
            * (1.0 + distance * distance / (FAR * FAR))
    }
}

/// One entry's turn, which needs nothing of the portfolio while it runs.
pub(super) struct Turn {
    pub entry: Entry,
    pub worker: Worker,
    /// Most designs are hopeless for a given model, so each is first given a small part of a scan.
    pub sample_only: bool,
    pub ceiling: usize,
    pub work: u64,
    /// What a family has built in it, on the model's shape.
    pub built: Option<(Construction, Rows)>,
}

impl Turn {
    pub fn take_exclusive(&mut self) -> Option<Vec<Vec<Setting>>> {
        match &mut self.worker {
            Worker::Line(line) => line.take_exclusive(),
            Worker::Family(_) => None,
        }
    }

    pub fn run(&mut self, control: &Control) -> Result<(), Error> {
        match &mut self.worker {
            Worker::Line(line) if self.sample_only => self.work = line.sample(control)?,
            Worker::Line(line) => {
                self.work =
                    line.run(TURN_WORK.max(self.entry.spent / 16), self.ceiling, control)?;
            }
            Worker::Family(contest) => {
                (self.work, self.built) = contest.run(self.ceiling, control)?
            }
        }
        Ok(())
    }
}
