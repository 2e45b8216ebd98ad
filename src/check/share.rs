//! How many fault sets a suite locates, when it does not locate them all.

use std::ops::ControlFlow;

use crate::control::Control;
use crate::error::Error;
use crate::rows::twin_classes::by_hash;
use crate::rows::{FaultSets, Partition, RowSets, close_pairs};

/// Close pairs after which counting is given up.
const MOST_PAIRS: usize = 200_000_000;

/// The fault sets that are far enough from every other, and all of them. Neither count has the
/// empty one.
pub(super) fn located(
    mut fault_sets: FaultSets,
    sets: &RowSets,
    separation: usize,
    control: &Control,
) -> Result<Option<[u64; 2]>, Error> {
    fault_sets.skipped.resize(sets.len(), false);
    let scanned: Vec<u32> =
        (1..).zip(&fault_sets.skipped[1..]).filter(|own| !own.1).map(|own| own.0).collect();
    // Of the sets that fail the same rows, one stands for all. That leaves far fewer pairs.
    let mut is_close = vec![false; sets.len()];
    for part in by_hash(sets, &fault_sets.skipped, control)? {
        for alike in part.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
            let mut firsts: Vec<usize> = Vec::new();
            for id in alike.iter().map(|&(_, id)| id as usize) {
                match firsts.iter().find(|&&first| sets.get(first) == sets.get(id)) {
                    Some(&first) => {
                        (is_close[first], is_close[id], fault_sets.skipped[id]) = (true, true, true)
                    }
                    None => firsts.push(id),
                }
            }
        }
    }
    if separation > 1 {
        let (partition, mut seen) = (Partition::new(&fault_sets, sets, control)?, 0);
        let scan = close_pairs(sets, &partition, separation, control, |pairs| {
            for pair in pairs {
                (is_close[pair.first as usize], is_close[pair.second as usize]) = (true, true);
            }
            seen += pairs.len();
            if seen > MOST_PAIRS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        if scan.cut_short {
            return Ok(None);
        }
    }
    let weight = |&id: &u32| fault_sets.weight(id);
    let apart = scanned.iter().filter(|&&id| !is_close[id as usize]).map(weight).sum();
    Ok(Some([apart, scanned.iter().map(weight).sum()]))
}
