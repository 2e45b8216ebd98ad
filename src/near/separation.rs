//! Measures how far apart a suite keeps its fault sets.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::method::Method;
use super::scan::has_violation;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Rows, Shape, size};
use crate::rows::twin_classes::{self, Classes};
use crate::rows::{Grid, Partition, RowSets, close_pairs};
use crate::solve::Oracle;

/// The counted work that either way of measuring may take.
const MOST_WORK: u64 = 2_000_000_000;

/// The largest λ, up to the guarantee's own, at which these valid rows are a locating array, or 0.
/// `None` if that would take too long to find.
pub(crate) fn separation(
    shape: &Shape,
    oracle: &Arc<Oracle>,
    rows: &Rows,
    mut guarantee: Guarantee,
    control: &Control,
) -> Result<Option<usize>, Error> {
    // Fewer faults are far cheaper to check, and most suites fall short there already.
    for faults in 1..=guarantee.faults {
        let step = Guarantee { faults, ..guarantee };
        let table_work = size::check_work(shape, Guarantee { separation: 1, ..step });
        let table_fits =
            table_work <= MOST_WORK && size::table_fits(shape, step, rows.len() as u64);
        let mut least = None;
        if faults > 1 || !table_fits {
            least = by_queries(
                &Grid::new(shape, rows),
                oracle,
                step,
                table_work.min(MOST_WORK),
                control,
            )?;
        }
        if least.is_none() && table_fits {
            least = Some(by_table(shape, oracle, rows, step, control)?);
        }
        match least {
            Some(least) if least > 0 => guarantee.separation = least,
            _ => return Ok(least),
        }
    }
    Ok(Some(guarantee.separation))
}

/// Tries each λ from 1 up, with the search's scan.
fn by_queries(
    grid: &Grid,
    oracle: &Arc<Oracle>,
    guarantee: Guarantee,
    mut work: u64,
    control: &Control,
) -> Result<Option<usize>, Error> {
    let method = Method::queries(Arc::clone(oracle));
    for separation in 1..=guarantee.separation {
        match has_violation(
            &mut work,
            grid,
            &method,
            Guarantee { separation, ..guarantee },
            control,
        )? {
            Some(true) => return Ok(Some(separation - 1)),
            Some(false) => {}
            None => return Ok(None),
        }
    }
    Ok(Some(guarantee.separation))
}

/// Scans one table again and again, each time below the closest pair so far.
fn by_table(
    shape: &Shape,
    oracle: &Oracle,
    rows: &Rows,
    guarantee: Guarantee,
    control: &Control,
) -> Result<usize, Error> {
    let Classes { fault_sets, sets, cut_short, .. } =
        twin_classes::sort_out(shape, oracle, guarantee, rows, control)?;
    let sets = sets.map_or_else(|| RowSets::new(&fault_sets, rows, control), Ok)?;
    let partition = Partition::new(&fault_sets, &sets, control)?;
    let mut least = if cut_short { 0 } else { guarantee.separation };
    while least > 0 {
        let scan = close_pairs(&sets, &partition, least, control, |pairs| {
            least = pairs.iter().map(|pair| pair.distance as usize).fold(least, usize::min);
            if pairs.is_empty() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        if !scan.cut_short {
            break;
        }
    }
    Ok(least)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Random;

    #[test]
    fn both_ways_measure_the_same() {
        let (shape, mut random, control) =
            (Shape::new([3, 4, 3, 5]), Random::new(1), Control::unobserved());
        let (oracle, mut measured) = (Arc::default(), Vec::new());
        for (count, faults) in
            [60, 120, 250, 400].into_iter().flat_map(|count| [(count, 1), (count, 2)])
        {
            let (rows, guarantee) = (random.rows(&shape, count), Guarantee::locating(2, faults, 6));
            let (grid, least) = (
                Grid::new(&shape, &rows),
                by_table(&shape, &oracle, &rows, guarantee, &control).unwrap(),
            );
            assert_eq!(
                by_queries(&grid, &oracle, guarantee, u64::MAX, &control).unwrap(),
                Some(least)
            );
            assert!(
                least == 0
                    || by_queries(&grid, &oracle, guarantee, 100, &control).unwrap().is_none()
            );
            measured.push(least);
        }
        assert!(
            measured.contains(&0)
                && measured.contains(&6)
                && measured.iter().any(|least| (1..6).contains(least))
        );
    }
}
