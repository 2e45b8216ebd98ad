//! Makes the pairwise suite of a feature model locate one fault, by partition refinement: it adds
//! rows until no two interactions have the same row set.
//!
//! Interactions with the same row set form a *class*. A new row first splits as many of the hardest
//! classes as fit together, and is then improved by repairs. It looks only at a *window*, which is
//! a sample of the classes that is chosen anew after a batch of rows. *Twins*, which no valid test
//! tells apart, come to light when the solver finds no way to split them.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::greedy::random_preferences;
use super::partition::{BATCH_ROWS, Partition, Tuple, row_has};
use super::propagator::Propagator;
use super::repair::{Repair, RowToRepair};
use super::task::FeatureTask;
use super::tuning::{
    IMPROVING_WORK_PER_TUPLE, LARGER_WINDOW, LEAST_IMPROVING_WORK, MOST_EFFORT,
    MOST_PACKED_CLASSES, PAIR_WINDOW,
};
use crate::bits::{has, insert, remove};
use crate::construct::search::strategy::Strategy;
use crate::construct::search::symmetry::Symmetry;
use crate::control::Control;
use crate::error::Error;
use crate::model::{InBlock, Lit, Random, Rows};

/// The search for a locating suite of strength `T`. Each turn builds a whole suite on the same
/// covering rows, with twice the effort of the last.
pub(super) struct Refinement<const T: usize> {
    task: Arc<FeatureTask>,
    symmetry: Symmetry,
    random: Random,
    effort: usize,
    solution: Option<Rows>,
}

impl<const T: usize> Refinement<T> {
    pub fn new(task: &Arc<FeatureTask>, effort: usize, random: Random) -> Self {
        let symmetry = Symmetry::none(&task.reduced.shape);
        Self { task: Arc::clone(task), symmetry, random, effort, solution: None }
    }
}

impl<const T: usize> Strategy for Refinement<T> {
    fn run(&mut self, _: u64, ceiling: usize, control: &Control) -> Result<u64, Error> {
        let task = &*self.task;
        let mut partition = Partition::<T>::of_all_interactions(task, control)?;
        let mut rows = task.covering_rows.clone();
        let mut builder = RowBuilder::new(task, self.effort, &mut self.random, control);
        let magnitude_at_start = partition.tuples.len().max(2).ilog2() as usize;
        // The partition has been split by this many of the rows.
        let mut applied_rows = 0;
        let mut work = 0;
        while !partition.classes.is_empty() && rows.len() < ceiling {
            if applied_rows == rows.len() {
                builder.add_batch(&partition, &mut rows)?;
            }
            let batch = applied_rows..rows.len().min(applied_rows + BATCH_ROWS);
            applied_rows = batch.end;
            let batch_work = 90 * partition.tuples.len() as u64 + builder.take_work();
            work += batch_work;
            partition.split(&rows[batch], &std::mem::take(&mut builder.twins));
            control.add_work(batch_work)?;
            // Only the first suite, which has no ceiling, shows its progress.
            if ceiling == usize::MAX {
                control.update(|stage| stage.rows = rows.len() as u64)?;
                let magnitude = partition.tuples.len().max(1).ilog2() as usize;
                control.advance(magnitude_at_start - magnitude, magnitude_at_start)?;
            }
        }
        if rows.len() < ceiling {
            self.solution = Some(task.reduced.to_tests(rows.iter().map(Vec::as_slice)));
        }
        self.effort = (2 * self.effort).min(MOST_EFFORT);
        Ok(work.max(1_000))
    }

    fn take_solution(&mut self) -> Option<Rows> {
        self.solution.take()
    }

    fn symmetry(&self) -> &Symmetry {
        &self.symmetry
    }

    fn rows(&self) -> usize {
        self.task.covering_rows.len()
    }
}

/// The literals of one interaction, and the opposite of a literal of another. A row with all of
/// these tells the two apart.
type Split = InBlock<Lit>;

/// All ways to tell two interactions apart.
fn splits<const T: usize>(first: Tuple<T>, second: Tuple<T>) -> InBlock<Split> {
    let mut splits = InBlock::new();
    for (present, absent) in [(first, second), (second, first)] {
        for (position, literal) in absent.iter().enumerate() {
            let is_repeat = absent[..position].contains(literal);
            if !is_repeat && !present.contains(literal) {
                splits.push(present.into_iter().chain([!*literal]).collect());
            }
        }
    }
    splits
}

/// The classes of a partition, with the heavy and large ones first, and ties in random order.
fn hardest_first<const T: usize>(
    partition: &Partition<T>,
    random: &mut Random,
    work: &mut u64,
) -> Vec<usize> {
    let sort_key = |class: usize| {
        let halvings_needed = i64::from(partition.tuples_of(class).len().ilog2());
        let tie_break = random.word() as u32;
        (Reverse(partition.classes[class].weight * halvings_needed), tie_break, class)
    };
    let mut keys: Vec<_> = (0..partition.classes.len()).map(sort_key).collect();
    keys.sort_unstable();
    *work += 60 * keys.len() as u64;
    keys.into_iter().map(|(_, _, class)| class).collect()
}

/// An interaction of the window, with its class.
#[derive(Clone, Copy)]
struct ClassMember<const T: usize> {
    tuple: Tuple<T>,
    class: u32,
}

struct RowBuilder<'a, const T: usize> {
    task: &'a FeatureTask,
    effort: usize,
    window: Partition<T>,
    /// Interactions that were found to be twins of others, and are to leave the partition.
    twins: FxHashSet<Tuple<T>>,
    /// For each class of the window, how many of its interactions the row that is being improved
    /// has.
    counts_in_row: Vec<usize>,
    /// For each literal, the interactions of the window that have it.
    tuples_with: Vec<Vec<ClassMember<T>>>,
    solver: Propagator,
    repair: Repair,
    random: &'a mut Random,
    control: &'a Control<'a>,
    work: u64,
}

impl<'a, const T: usize> RowBuilder<'a, T> {
    fn new(
        task: &'a FeatureTask,
        effort: usize,
        random: &'a mut Random,
        control: &'a Control<'a>,
    ) -> Self {
        Self {
            task,
            effort,
            window: Partition::default(),
            twins: FxHashSet::default(),
            counts_in_row: Vec::new(),
            tuples_with: vec![Vec::new(); task.literal_count()],
            solver: task.solver.clone(),
            repair: Repair::default(),
            random,
            control,
            work: 0,
        }
    }

    fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
            + std::mem::take(&mut self.solver.work)
            + std::mem::take(&mut self.repair.work)
    }

    /// Adds up to a batch of rows for the hardest classes, until most of a window of them are
    /// split.
    fn add_batch(
        &mut self,
        partition: &Partition<T>,
        rows: &mut Vec<Vec<u64>>,
    ) -> Result<(), Error> {
        let window_size = self.effort * if T == 2 { PAIR_WINDOW } else { LARGER_WINDOW };
        self.choose_window(partition, window_size);
        // The last of a sample are not worth rows of their own, since a new sample will offer more
        // to split.
        let is_sample = self.window.tuples.len() < partition.tuples.len();
        let tolerated = if is_sample { self.window.tuples.len() / 4 } else { 0 };
        let most_rows = rows.len() + BATCH_ROWS;
        let packed_classes = (window_size / 16).min(MOST_PACKED_CLASSES);
        while self.window.tuples.len() > tolerated
            && rows.len() < most_rows
            && let Some(mut row) = self.packed_row(packed_classes)?
        {
            self.improve(&mut row)?;
            self.work += 30 * self.window.tuples.len() as u64;
            self.window.split(std::slice::from_ref(&row), &self.twins);
            rows.push(row);
        }
        Ok(())
    }

    /// Fills the window with about `size` interactions of the hardest classes. Of a class that
    /// would take more than half of it, it takes an evenly spaced sample.
    fn choose_window(&mut self, partition: &Partition<T>, size: usize) {
        self.window = partition.without_classes();
        for class in hardest_first(partition, self.random, &mut self.work) {
            let tuples = partition.tuples_of(class);
            let step = tuples.len().div_ceil(size / 2);
            let start = self.random.below(step);
            self.window.add_class(tuples[start..].iter().step_by(step).copied());
            if self.window.tuples.len() >= size {
                break;
            }
        }
    }

    /// The ways to tell apart two random interactions of a class. Those come first that need fewest
    /// literals beyond those that `is_present` accepts.
    fn random_splits(
        &mut self,
        class: usize,
        is_present: impl Fn(&Propagator, Lit) -> bool,
    ) -> InBlock<Split> {
        let tuples = self.window.tuples_of(class);
        let first = self.random.below(tuples.len());
        let second = (first + 1 + self.random.below(tuples.len() - 1)) % tuples.len();
        let mut splits = splits(tuples[first], tuples[second]);
        self.random.shuffle(&mut splits);
        splits.sort_by_key(|split| {
            split.iter().filter(|&&literal| !is_present(&self.solver, literal)).count()
        });
        self.work += 60 * (T * T) as u64;
        splits
    }

    /// A row that splits the hardest class that can be split, and as many as fit of the next
    /// `further_classes`. It is `None` if no class of the window can be split.
    fn packed_row(&mut self, further_classes: usize) -> Result<Option<Vec<u64>>, Error> {
        let mut classes = hardest_first(&self.window, self.random, &mut self.work).into_iter();
        let random_literals = random_preferences(self.task, self.random);
        let required = loop {
            let Some(class) = classes.next() else { return Ok(None) };
            if let Some(split) = self.find_valid_split(class, &random_literals)? {
                break split;
            }
        };
        // The solver has found a whole test. Only its first levels, which hold the split, are kept.
        self.solver.backtrack(required.len());
        for class in classes.take(further_classes) {
            for split in &self.random_splits(class, Propagator::holds) {
                let is_contradicted = split.iter().any(|&literal| self.solver.holds(!literal));
                if !is_contradicted && self.solver.assume_all(split) {
                    break;
                }
            }
            if self.solver.trail.len() == self.task.variable_count() {
                break;
            }
        }
        let preferred = [self.solver.assumed(), &random_literals].concat();
        self.solver.solve(&required, &preferred, self.control)?;
        Ok(Some(self.solver.true_literals()))
    }

    /// A split of a class that some valid test has. The twins that it meets on the way leave the
    /// class.
    fn find_valid_split(
        &mut self,
        class: usize,
        preferred: &[Lit],
    ) -> Result<Option<Split>, Error> {
        while let &[first, .., last] = self.window.tuples_of(class) {
            self.control.check()?;
            for split in splits(first, last) {
                if self.solver.solve(&split, preferred, self.control)? {
                    return Ok(Some(split));
                }
            }
            self.twins.insert(last);
            self.window.classes[class].range.end -= 1;
        }
        Ok(None)
    }

    /// Fills in `counts_in_row` and `tuples_with` for the present window.
    fn index_window(&mut self, row: &[u64]) {
        for tuples in &mut self.tuples_with {
            tuples.clear();
        }
        self.counts_in_row.clear();
        for class in 0..self.window.classes.len() {
            let tuples = self.window.tuples_of(class);
            self.counts_in_row.push(tuples.iter().filter(|tuple| row_has(row, tuple)).count());
            for &tuple in tuples {
                // A literal that pads a small interaction is listed only once.
                for repeats in tuple.chunk_by(Lit::eq) {
                    let member = ClassMember { tuple, class: class as u32 };
                    self.tuples_with[repeats[0].index()].push(member);
                }
            }
        }
        self.work += (10 * T * self.window.tuples.len()) as u64;
    }

    /// Tries repairs that split a random class further, and keeps each that does not lower the
    /// row's score.
    fn improve(&mut self, row: &mut [u64]) -> Result<(), Error> {
        self.index_window(row);
        self.solver.backtrack(0);
        let fixed_literals = self.solver.true_literals();
        let equal_loads = vec![1; self.task.variable_count()];
        let effort = self.effort as u64;
        let work_limit = self.work
            + effort * LEAST_IMPROVING_WORK
            + effort.isqrt() * IMPROVING_WORK_PER_TUPLE * self.window.tuples.len() as u64;
        while self.work < work_limit {
            let class = self.random.below(self.counts_in_row.len());
            self.work += 30;
            let class_size = self.window.tuples_of(class).len();
            let is_resolved = class_size < 2 || (class_size == 2 && self.counts_in_row[class] == 1);
            if is_resolved {
                continue;
            }
            self.control.check()?;
            let splits = self.random_splits(class, |_, literal| has(row, literal.index()));
            let to_repair =
                RowToRepair { literals: row, pinned: &fixed_literals, loads: &equal_loads };
            if let Some(split) = splits.first()
                && self.repair.run(self.task, to_repair, split, i32::MAX)
            {
                let gained = std::mem::take(&mut self.repair.gained);
                self.change_unless_worse(row, &gained);
            }
            self.work += std::mem::take(&mut self.repair.work);
        }
        Ok(())
    }

    /// Gives a row the `gained` literals, and takes that back if its score has fallen.
    fn change_unless_worse(&mut self, row: &mut [u64], gained: &[Lit]) {
        let mut score_change = 0;
        for &literal in gained {
            score_change += self.set_literal(row, literal);
        }
        if score_change < 0 {
            for &literal in gained {
                self.set_literal(row, !literal);
            }
        }
    }

    /// Gives a row a literal in place of its opposite, and returns what that adds to the score.
    fn set_literal(&mut self, row: &mut [u64], literal: Lit) -> i64 {
        let by_leaving = self.recount(row, !literal, -1);
        remove(row, (!literal).index());
        insert(row, literal.index());
        by_leaving + self.recount(row, literal, 1)
    }

    /// Adds `change` to the count of a class for each of its interactions that has `literal` and is
    /// in the row. Returns what that adds to the score. A class scores its weight for each
    /// interaction on the smaller side of its split, so an even split scores most.
    #[inline]
    fn recount(&mut self, row: &[u64], literal: Lit, change: isize) -> i64 {
        let members = &self.tuples_with[literal.index()];
        let mut score_change = 0;
        for member in members.iter().filter(|member| row_has(row, &member.tuple)) {
            let class = &self.window.classes[member.class as usize];
            let count = &mut self.counts_in_row[member.class as usize];
            let score = |count: usize| class.weight * count.min(class.range.len() - count) as i64;
            score_change -= score(*count);
            *count = count.wrapping_add_signed(change);
            score_change += score(*count);
        }
        self.work += 10 + 6 * members.len() as u64;
        score_change
    }
}
