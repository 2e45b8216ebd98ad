//! The interactions that a suite cannot yet tell apart, in *classes* of those that have the same
//! row set.
//!
//! A new row splits each class into the interactions that it has and those that it lacks. An
//! interaction that is alone in its class is forgotten, since no further row can join it to
//! another. So the work shrinks as the suite grows, and the suite locates one fault when no class
//! is left.
//!
//! Two interactions are *twins* if every valid test has both or neither. No row can split them, so
//! only one of them is kept.

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::literal_set::{intersect, literals_of, literals_of_sparse};
use super::task::FeatureTask;
use crate::bits::{BitMatrix, below, has, insert, members, remove_all};
use crate::control::Control;
use crate::error::Error;
use crate::model::Lit;

/// The most rows by which a partition is split at once, since a row set is then one word.
pub(super) const BATCH_ROWS: usize = 64;
/// The hardness of an interaction stops here, so that products and scores stay within 64 bits.
const MOST_HARDNESS: i64 = 1 << 30;

/// The literals of an interaction of strength `T` or less. A smaller one repeats its last literal.
pub(super) type Tuple<const T: usize> = [Lit; T];

#[inline(always)]
pub(super) fn row_has<const T: usize>(row: &[u64], tuple: &Tuple<T>) -> bool {
    // This is in the hottest loops, and its tests are unpredictable, so it does not stop early.
    tuple.iter().fold(true, |has_all, literal| has_all & has(row, literal.index()))
}

pub(super) struct Class {
    /// Where its interactions are in [`Partition::tuples`].
    pub range: Range<usize>,
    /// How hard the easiest of its interactions is to give a row.
    pub weight: i64,
}

#[derive(Default)]
pub(super) struct Partition<const T: usize> {
    /// The interactions of all classes, class after class.
    pub tuples: Vec<Tuple<T>>,
    pub classes: Vec<Class>,
    /// For each literal, how hard it is to give a row.
    hardness: Vec<i64>,
}

impl<const T: usize> Partition<T> {
    /// The partition of a suite without rows: one class of all interactions that may be valid.
    pub fn of_all_interactions(task: &FeatureTask, control: &Control) -> Result<Self, Error> {
        let tuples = all_interactions(task, control)?;
        // A literal is hard if few of the covering rows have it, and if it implies much.
        let hardness_of = |literal: usize| {
            let row_count = task.covering_rows.iter().filter(|row| has(row, literal)).count();
            let rarity = task.covering_rows.len() / row_count.max(1);
            (rarity * task.implied_count(Lit::at(literal))) as i64
        };
        let hardness = (0..task.literal_count()).map(hardness_of).collect();
        let mut partition = Self { hardness, ..Self::default() };
        partition.add_class(tuples.into_iter());
        Ok(partition)
    }

    /// A partition for the same model, with no classes.
    pub fn without_classes(&self) -> Self {
        Self { hardness: self.hardness.clone(), ..Self::default() }
    }

    pub fn tuples_of(&self, class: usize) -> &[Tuple<T>] {
        &self.tuples[self.classes[class].range.clone()]
    }

    /// Adds a class of these interactions, unless they are fewer than two.
    pub fn add_class(&mut self, tuples: impl Iterator<Item = Tuple<T>>) {
        let start = self.tuples.len();
        self.tuples.extend(tuples);
        if self.tuples.len() < start + 2 {
            self.tuples.truncate(start);
            return;
        }
        let hardness_of = |tuple: &Tuple<T>| {
            let literals = tuple.iter().map(|literal| self.hardness[literal.index()]);
            literals.fold(1, |product, hardness| (product * hardness).min(MOST_HARDNESS))
        };
        let weight = self.tuples[start..].iter().map(hardness_of).min().unwrap_or(0).max(1);
        self.classes.push(Class { range: start..self.tuples.len(), weight });
    }

    /// Splits every class by up to [`BATCH_ROWS`] rows, and leaves out the `twins`.
    pub fn split(&mut self, rows: &[Vec<u64>], twins: &FxHashSet<Tuple<T>>) {
        let mut rows_with = vec![0u64; self.hardness.len()];
        for (bit, row) in rows.iter().enumerate() {
            for literal in members(row) {
                rows_with[literal] |= 1 << bit;
            }
        }
        let row_set_of = |tuple: &Tuple<T>| {
            tuple.iter().fold(u64::MAX, |row_set, literal| row_set & rows_with[literal.index()])
        };
        let unsplit = std::mem::replace(self, self.without_classes());
        let mut by_row_set: Vec<(u64, Tuple<T>)> = Vec::new();
        for class in 0..unsplit.classes.len() {
            let tuples = unsplit.tuples_of(class).iter().filter(|&tuple| !twins.contains(tuple));
            by_row_set.clear();
            by_row_set.extend(tuples.map(|tuple| (row_set_of(tuple), *tuple)));
            by_row_set.par_sort_by_key(|&(row_set, _)| row_set);
            for part in by_row_set.chunk_by(|(left, _), (right, _)| left == right) {
                self.add_class(part.iter().map(|&(_, tuple)| tuple));
            }
        }
    }
}

/// Every interaction of up to `T` literals whose pairs are all valid. One in which a literal
/// implies another is left out, as the twin of a smaller one.
fn all_interactions<const T: usize>(
    task: &FeatureTask,
    control: &Control,
) -> Result<Vec<Tuple<T>>, Error> {
    let related = related_literals(task);
    let mut tuples = Vec::new();
    if task.literal_count() > 0 {
        // No row has both literals of a variable. That tuple stands for no fault at all, and an
        // interaction that is not valid is its twin.
        tuples.push(std::array::from_fn(|position| Lit::new(0, position == 0)));
    }
    // Each entry holds the literals that have been chosen, in descending order, and those that may
    // follow.
    let mut pending = vec![(Vec::new(), task.setting_literals.clone())];
    while let Some((chosen, allowed)) = pending.pop() {
        control.check()?;
        for last in literals_of(&allowed).filter(|&literal| task.is_valid(literal)) {
            tuples.push(std::array::from_fn(|position| *chosen.get(position).unwrap_or(&last)));
            if chosen.len() + 1 < T {
                let words = allowed.iter().enumerate();
                let mut allowed_next: Vec<u64> =
                    words.map(|(index, word)| word & below(last.index(), index)).collect();
                intersect(&mut allowed_next, &task.valid_partners[last.index()]);
                remove_all(&mut allowed_next, &related[last.index()]);
                pending.push(([&chosen[..], &[last]].concat(), allowed_next));
            }
        }
    }
    Ok(tuples)
}

/// For each literal, those that it implies and those that imply it.
fn related_literals(task: &FeatureTask) -> BitMatrix {
    let mut related = BitMatrix::new(task.literal_count(), task.literal_count());
    for (literal, implied) in task.implied.iter().enumerate() {
        for other in literals_of_sparse(implied).map(Lit::index) {
            insert(&mut related[literal], other);
            insert(&mut related[other], literal);
        }
    }
    related
}
