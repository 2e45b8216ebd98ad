//! Finds the fault sets that no test can tell apart, with or without constraints.
//!
//! Two fault sets that differ in a valid row are distinguishable. So under constraints the solver
//! is asked only about those with equal rows, and each is compared with one member of each class
//! found among them so far. The rows only save questions: any valid rows give the same classes.

use std::hash::BuildHasher;

use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::fault_sets::{FaultSets, Twin};
use super::interactions::FaultSet;
use super::row_sets::RowSets;
use crate::bits;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Rows, Shape};
use crate::solve::Oracle;

/// Counting stops here: a suite with few rows can have trillions of violations.
pub(crate) const MOST_VIOLATIONS: u64 = 10_000_000;
/// Fault sets or questions that are handled between two checks for a stop.
pub(crate) const CHUNK: usize = 1 << 12;
/// Fault sets are split into parts by this many leading bits of a hash, so that no sort takes long.
const PART_BITS: u32 = 8;

/// The fault sets of a model, with the invalid ones and the twins marked as skipped.
pub(crate) struct Classes {
    pub fault_sets: FaultSets,
    /// Their rows, if those were needed to find the twins.
    pub row_sets: Option<RowSets>,
    /// Whether so many distinguishable sets had equal rows that the rest were not classified.
    pub cut_short: bool,
    /// The number of fault sets that were skipped without being classified.
    pub unclassified: u64,
}

impl Classes {
    /// Takes the row sets out, or computes them if finding the twins did not.
    pub fn take_row_sets(&mut self, rows: &Rows, control: &Control) -> Result<RowSets, Error> {
        match self.row_sets.take() {
            Some(row_sets) => Ok(row_sets),
            None => RowSets::new(&self.fault_sets, rows, control),
        }
    }
}

/// Sorts the fault sets into classes of twins. `rows` must be valid.
pub(crate) fn classify(
    shape: &Shape,
    oracle: &Oracle,
    guarantee: Guarantee,
    rows: &Rows,
    control: &Control,
) -> Result<Classes, Error> {
    if !oracle.has_rules() {
        let fault_sets = FaultSets::new(shape, guarantee, control)?;
        return Ok(Classes { fault_sets, row_sets: None, cut_short: false, unclassified: 0 });
    }
    let fault_sets = FaultSets::without_skips(shape, guarantee);
    let row_sets = RowSets::new(&fault_sets, rows, control)?;
    let mut skipped = invalid_interactions(&fault_sets, &row_sets, oracle, control)?;
    if guarantee.faults > 1 {
        fault_sets.mark_skipped(&mut skipped, |_| None, control)?;
    }

    let mut twins = Vec::new();
    // A violation is a pair with equal rows that some valid test tells apart.
    let mut violations = 0;
    let mut questions = 0;
    let mut unclassified = 0;
    let mut representatives: Vec<(u32, FaultSet)> = Vec::new();
    let hashed = HashedSets::new(&row_sets, &skipped, control)?;
    for group in hashed.collisions() {
        representatives.clear();
        'ids: for &HashedSet { id, .. } in group {
            if violations > MOST_VIOLATIONS {
                skipped[id as usize] = true;
                unclassified += 1;
                continue;
            }
            let members = fault_sets.members(id);
            for (representative, representative_members) in &representatives {
                questions += 1;
                if questions % CHUNK == 0 {
                    control.update(|_| ())?;
                }
                if row_sets.get(*representative as usize) != row_sets.get(id as usize) {
                    continue;
                }
                if oracle.are_twins(shape, [representative_members, &members], control)? {
                    skipped[id as usize] = true;
                    twins.push(Twin { representative: *representative, id });
                    continue 'ids;
                }
                violations += 1;
            }
            representatives.push((id, members));
        }
    }
    twins.par_sort_unstable();
    Ok(Classes {
        fault_sets: FaultSets { skipped, twins, ..fault_sets },
        row_sets: Some(row_sets),
        cut_short: violations > MOST_VIOLATIONS,
        unclassified,
    })
}

/// For each id, whether it is a single interaction that no valid test covers.
fn invalid_interactions(
    fault_sets: &FaultSets,
    row_sets: &RowSets,
    oracle: &Oracle,
    control: &Control,
) -> Result<Vec<bool>, Error> {
    let interactions = &fault_sets.interactions;
    let mut invalid = vec![false; row_sets.len()];
    for (id, is_invalid) in (1..).zip(&mut invalid[1..interactions.len()]) {
        if id % CHUNK == 0 {
            control.update(|_| ())?;
        }
        *is_invalid =
            bits::is_empty(row_sets.get(id)) && !oracle.census.is_valid(&interactions.settings(id));
    }
    Ok(invalid)
}

/// A fault set with the hash of its rows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct HashedSet {
    hash: u32,
    pub id: u32,
}

/// The fault sets that are not skipped, sorted so that those with equal rows are together.
pub(crate) struct HashedSets {
    parts: Vec<Vec<HashedSet>>,
}

impl HashedSets {
    pub fn new(row_sets: &RowSets, skipped: &[bool], control: &Control) -> Result<Self, Error> {
        let mut parts = vec![Vec::new(); 1 << PART_BITS];
        for (id, &is_skipped) in skipped.iter().enumerate() {
            if id % CHUNK == 0 {
                control.update(|_| ())?;
            }
            if !is_skipped {
                let hash = FxBuildHasher.hash_one(row_sets.get(id)) as u32;
                let part = (hash >> (u32::BITS - PART_BITS)) as usize;
                parts[part].push(HashedSet { hash, id: id as u32 });
            }
        }
        parts.par_iter_mut().try_for_each(|part| {
            part.sort_unstable();
            control.check()
        })?;
        Ok(Self { parts })
    }

    /// The groups of two or more sets with one hash, each in order of id. Their rows may still differ.
    pub fn collisions(&self) -> impl Iterator<Item = &[HashedSet]> {
        self.parts
            .iter()
            .flat_map(|part| part.chunk_by(|left, right| left.hash == right.hash))
            .filter(|group| group.len() > 1)
    }
}
