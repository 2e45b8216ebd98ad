//! The interactions of a tied model that are still in the same rows as another.
//!
//! Those with the same rows form a *crowd*. An interaction that is alone is forgotten, since no further
//! row can join it to another, so the work shrinks as a suite grows.

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::task::TiedTask;
use crate::bits::{BitMatrix, below, bits, has, insert, members, remove_all};
use crate::control::Control;
use crate::error::Error;
use crate::model::Lit;

/// The literals of an interaction. A smaller one repeats its last.
pub(super) type Tuple<const T: usize> = [Lit; T];

#[inline(always)]
pub(super) fn holds<const T: usize>(row: &[u64], tuple: &Tuple<T>) -> bool {
    tuple.iter().fold(true, |all, own| all & has(row, own.index()))
}

pub(super) struct Crowd {
    pub places: Range<usize>,
    /// How hard the easiest of its interactions is to give a row.
    pub weight: i64,
}

#[derive(Default)]
pub(super) struct Crowds<const T: usize> {
    pub tuples: Vec<Tuple<T>>,
    pub all: Vec<Crowd>,
    /// For each literal.
    hardness: Vec<i64>,
}

impl<const T: usize> Crowds<T> {
    /// One crowd of all that may be valid. One in which a literal implies another is left out, as the twin
    /// of a smaller one.
    pub fn of_everything(task: &TiedTask, control: &Control) -> Result<Self, Error> {
        let (size, mut related) = (task.size(), BitMatrix::new(task.size(), task.size()));
        for (own, implied) in task.implied.iter().enumerate() {
            for other in implied
                .iter()
                .flat_map(|&(word, set)| bits(set).map(move |bit| 64 * word as usize + bit))
            {
                insert(&mut related[own], other);
                insert(&mut related[other], own);
            }
        }
        // What no row has stands for no fault at all, and an interaction that is not valid is its twin.
        let mut tuples =
            vec![std::array::from_fn(|place| Lit::new(0, place == 0)); usize::from(size > 0)];
        let mut pending = vec![(Vec::new(), task.counted.clone())];
        while let Some((chosen, next)) = pending.pop() {
            control.check()?;
            for last in members(&next).filter(|&own| has(&task.valid[own], own)) {
                tuples.push(std::array::from_fn(|place| {
                    chosen.get(place).copied().unwrap_or(Lit::at(last))
                }));
                if chosen.len() + 1 < T {
                    let lower = next.iter().zip(&task.valid[last]).enumerate();
                    let mut lower: Vec<u64> = lower
                        .map(|(word, (next, valid))| next & valid & below(last, word))
                        .collect();
                    remove_all(&mut lower, &related[last]);
                    pending.push(([&chosen[..], &[Lit::at(last)]].concat(), lower));
                }
            }
        }
        let hardness = (0..size).map(|own| {
            let rows = task.covering.iter().filter(|row| has(row, own)).count();
            (task.covering.len() / rows.max(1) * task.weight_of(Lit::at(own))) as i64
        });
        let mut crowds = Self { hardness: hardness.collect(), ..Self::default() };
        crowds.gather(tuples.into_iter());
        Ok(crowds)
    }

    /// One with the same hardness, and no crowds.
    pub fn emptied(&self) -> Self {
        Self { hardness: self.hardness.clone(), ..Self::default() }
    }

    pub fn of(&self, crowd: usize) -> &[Tuple<T>] {
        &self.tuples[self.all[crowd].places.clone()]
    }

    /// Adds a crowd, if these are more than one.
    pub fn gather(&mut self, tuples: impl Iterator<Item = Tuple<T>>) {
        let start = self.tuples.len();
        self.tuples.extend(tuples);
        if self.tuples.len() < start + 2 {
            return self.tuples.truncate(start);
        }
        let hardness = |own: &Tuple<T>| {
            own.iter().fold(1, |all, own| (all * self.hardness[own.index()]).min(1 << 30))
        };
        let weight = self.tuples[start..].iter().map(hardness).min().unwrap_or(0).max(1);
        self.all.push(Crowd { places: start..self.tuples.len(), weight });
    }

    /// Splits them by up to 64 rows, and leaves out the `twins`.
    pub fn split(&mut self, rows: &[Vec<u64>], twins: &FxHashSet<Tuple<T>>) {
        let mut with = vec![0u64; self.hardness.len()];
        for (place, row) in rows.iter().enumerate() {
            members(row).for_each(|own| with[own] |= 1 << place);
        }
        let (old, mut keyed) = (std::mem::replace(self, self.emptied()), Vec::new());
        for crowd in 0..old.all.len() {
            let key = |own: &Tuple<T>| {
                (own.iter().fold(u64::MAX, |all, own| all & with[own.index()]), *own)
            };
            keyed.clear();
            keyed.extend(old.of(crowd).iter().filter(|own| !twins.contains(*own)).map(key));
            keyed.par_sort_by_key(|own| own.0);
            keyed
                .chunk_by(|a, b| a.0 == b.0)
                .for_each(|part| self.gather(part.iter().map(|own| own.1)));
        }
    }
}
