//! Measures how far apart a suite keeps its fault sets.

use std::ops::ControlFlow;

use super::twin_classes::{self, Classes};
use super::{Partition, RowSets, close_pairs};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Rows, Shape};
use crate::solve::Oracle;

/// The largest λ, up to the guarantee's own, at which these valid rows are a locating array, or 0.
pub(crate) fn separation(
    shape: &Shape,
    oracle: &Oracle,
    rows: &Rows,
    guarantee: Guarantee,
    control: &Control,
) -> Result<usize, Error> {
    let mut least = guarantee.separation;
    // Fewer faults are far cheaper to check, and most suites fall short there already.
    for faults in 1..=guarantee.faults {
        let Classes { fault_sets, sets, cut_short } = twin_classes::sort_out(
            shape,
            oracle,
            Guarantee { faults, ..guarantee },
            rows,
            control,
        )?;
        if cut_short {
            return Ok(0);
        }
        let sets = sets.map_or_else(|| RowSets::new(&fault_sets, rows, control), Ok)?;
        let partition = Partition::new(&fault_sets, &sets, control)?;
        loop {
            let scan = close_pairs(&sets, &partition, least, control, |pairs| {
                least = pairs.iter().map(|pair| pair.distance as usize).fold(least, usize::min);
                if pairs.is_empty() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })?;
            if least == 0 {
                return Ok(0);
            } else if !scan.cut_short {
                break;
            }
        }
    }
    Ok(least)
}
