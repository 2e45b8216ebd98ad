//! Finds the fault sets that no test can tell apart, with or without constraints.
//!
//! Two fault sets that differ in a valid row are distinguishable. So under constraints the solver
//! is asked only about those with equal rows, and each is compared with one member of each class
//! found among them so far. The rows only save questions: any valid rows give the same classes.

use std::hash::BuildHasher;

use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::fault_sets::FaultSets;
use super::interactions::FaultSet;
use super::row_sets::RowSets;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Rows, Shape};
use crate::solve::Oracle;

/// Counting stops here: a suite with few rows can have trillions of violations.
pub(crate) const MOST_VIOLATIONS: u64 = 10_000_000;
/// Fault sets or questions that are handled between two checks for a stop.
pub(crate) const CHUNK: usize = 1 << 12;
/// The leading bits of a hash by which fault sets are dealt out, so that no sort takes long.
const DEALING_BITS: u32 = 8;

pub(crate) struct Classes {
    pub fault_sets: FaultSets,
    /// Their rows, if those were needed.
    pub sets: Option<RowSets>,
    /// Whether so many distinguishable sets had equal rows that the rest were skipped unsorted.
    pub cut_short: bool,
    /// The number of those.
    pub unsorted: u64,
}

pub(crate) fn sort_out(
    shape: &Shape,
    oracle: &Oracle,
    guarantee: Guarantee,
    rows: &Rows,
    control: &Control,
) -> Result<Classes, Error> {
    if !oracle.has_rules() {
        let fault_sets = FaultSets::new(shape, guarantee, control)?;
        return Ok(Classes { fault_sets, sets: None, cut_short: false, unsorted: 0 });
    }
    let fault_sets = FaultSets::unsorted(shape, guarantee);
    let sets = RowSets::new(&fault_sets, rows, control)?;
    let mut skipped = vec![false; sets.len()];
    for (id, skipped) in (1..).zip(&mut skipped[1..fault_sets.interactions.len()]) {
        if id % CHUNK == 0 {
            control.update(|_| ())?;
        }
        *skipped = sets.get(id).iter().all(|&word| word == 0)
            && !oracle.census.is_valid(&fault_sets.interactions.settings(id));
    }
    if guarantee.faults > 1 {
        fault_sets.sort_out(&mut skipped, |_| None, control)?;
    }

    let (mut twins, mut parted, mut questions, mut unsorted) = (Vec::new(), 0, 0, 0);
    let mut classes: Vec<(u32, FaultSet)> = Vec::new();
    let hashed = by_hash(&sets, &skipped, control)?;
    let alike = hashed.iter().flat_map(|part| part.chunk_by(|a, b| a.0 == b.0));
    for group in alike.filter(|group| group.len() > 1) {
        classes.clear();
        'ids: for &(_, id) in group {
            if parted > MOST_VIOLATIONS {
                skipped[id as usize] = true;
                unsorted += 1;
                continue;
            }
            let members = fault_sets.members(id);
            for (first, first_members) in &classes {
                questions += 1;
                if questions % CHUNK == 0 {
                    control.update(|_| ())?;
                }
                if sets.get(*first as usize) != sets.get(id as usize) {
                    continue;
                } else if oracle.are_twins(shape, [first_members, &members], control)? {
                    skipped[id as usize] = true;
                    twins.push((*first, id));
                    continue 'ids;
                }
                parted += 1;
            }
            classes.push((id, members));
        }
    }
    twins.par_sort_unstable();
    let fault_sets = FaultSets { skipped, twins, ..fault_sets };
    Ok(Classes { fault_sets, sets: Some(sets), cut_short: parted > MOST_VIOLATIONS, unsorted })
}

/// The ids that are not skipped, each after the hash of its rows, in parts that are each in order.
pub(crate) fn by_hash(
    sets: &RowSets,
    skipped: &[bool],
    control: &Control,
) -> Result<Vec<Vec<(u32, u32)>>, Error> {
    let mut parts = vec![Vec::new(); 1 << DEALING_BITS];
    for (id, &skipped) in skipped.iter().enumerate() {
        if id % CHUNK == 0 {
            control.update(|_| ())?;
        }
        if !skipped {
            let hash = FxBuildHasher.hash_one(sets.get(id)) as u32;
            parts[(hash >> (u32::BITS - DEALING_BITS)) as usize].push((hash, id as u32));
        }
    }
    parts.par_iter_mut().try_for_each(|part| {
        part.sort_unstable();
        control.check()
    })?;
    Ok(parts)
}
