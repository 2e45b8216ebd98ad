//! Counts the fault sets that a suite locates, when it does not locate them all.
//!
//! A fault set is located if it differs in at least λ rows from each other that is not its twin.

use std::ops::ControlFlow;

use super::verdict::PartsMet;
use crate::control::Control;
use crate::error::Error;
use crate::rows::twin_classes::HashedSets;
use crate::rows::{FaultSets, Partition, RowSets, close_pairs};

/// Close pairs after which counting is given up.
const MOST_PAIRS: usize = 200_000_000;

/// How many of the fault sets, without the empty one, are far enough from every other. `None` if
/// there are too many close pairs to go through.
pub(super) fn count(
    mut fault_sets: FaultSets,
    row_sets: &RowSets,
    separation: usize,
    control: &Control,
) -> Result<Option<PartsMet>, Error> {
    fault_sets.skipped.resize(row_sets.len(), false);
    let scanned: Vec<u32> =
        (1..row_sets.len() as u32).filter(|&id| fault_sets.is_scanned(id as usize)).collect();

    // Of the sets that fail the same rows, only the first is scanned. That leaves far fewer pairs.
    let mut is_close = vec![false; row_sets.len()];
    for group in HashedSets::new(row_sets, &fault_sets.skipped, control)?.collisions() {
        let mut firsts: Vec<usize> = Vec::new();
        for id in group.iter().map(|hashed| hashed.id as usize) {
            if let Some(&first) =
                firsts.iter().find(|&&first| row_sets.get(first) == row_sets.get(id))
            {
                is_close[first] = true;
                is_close[id] = true;
                fault_sets.skipped[id] = true;
            } else {
                firsts.push(id);
            }
        }
    }

    if separation > 1 {
        let partition = Partition::new(&fault_sets, row_sets, control)?;
        let mut pair_count = 0;
        let scan = close_pairs(row_sets, &partition, separation, control, |pairs| {
            for pair in pairs {
                is_close[pair.first as usize] = true;
                is_close[pair.second as usize] = true;
            }
            pair_count += pairs.len();
            if pair_count > MOST_PAIRS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        if scan.cut_short {
            return Ok(None);
        }
    }

    let mut located = PartsMet { met: 0, total: 0 };
    for id in scanned {
        let weight = fault_sets.weight(id);
        located.total += weight;
        if !is_close[id as usize] {
            located.met += weight;
        }
    }
    Ok(Some(located))
}
