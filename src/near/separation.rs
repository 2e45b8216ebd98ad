//! Measures a suite's separation: the fewest rows in which two of its fault sets differ.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::method::Method;
use super::scan::has_violation;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Rows, Shape, size};
use crate::rows::twin_classes;
use crate::rows::{Grid, Partition, close_pairs};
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
            let grid = Grid::new(shape, rows);
            least = by_queries(&grid, oracle, step, table_work.min(MOST_WORK), control)?;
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

/// Tries each λ from 1 up, with the search's scan. `None` if that takes more than `work_left`.
fn by_queries(
    grid: &Grid,
    oracle: &Arc<Oracle>,
    guarantee: Guarantee,
    mut work_left: u64,
    control: &Control,
) -> Result<Option<usize>, Error> {
    let method = Method::queries(Arc::clone(oracle));
    for separation in 1..=guarantee.separation {
        let step = Guarantee { separation, ..guarantee };
        match has_violation(&mut work_left, grid, &method, step, control)? {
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
    let mut classes = twin_classes::classify(shape, oracle, guarantee, rows, control)?;
    let row_sets = classes.take_row_sets(rows, control)?;
    let partition = Partition::new(&classes.fault_sets, &row_sets, control)?;
    let mut least = if classes.cut_short { 0 } else { guarantee.separation };
    while least > 0 {
        let scan = close_pairs(&row_sets, &partition, least, control, |pairs| {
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
        let shape = Shape::new([3, 4, 3, 5]);
        let mut random = Random::new(1);
        let control = Control::unobserved();
        let oracle = Arc::default();
        let mut measured = Vec::new();
        for row_count in [60, 120, 250, 400] {
            for faults in [1, 2] {
                let rows = random.rows(&shape, row_count);
                let guarantee = Guarantee::locating(2, faults, 6);
                let grid = Grid::new(&shape, &rows);
                let least = by_table(&shape, &oracle, &rows, guarantee, &control).unwrap();
                let within = |work| by_queries(&grid, &oracle, guarantee, work, &control).unwrap();
                assert_eq!(within(u64::MAX), Some(least));
                assert!(least == 0 || within(100).is_none());
                measured.push(least);
            }
        }
        assert!(measured.contains(&0));
        assert!(measured.contains(&6));
        assert!(measured.iter().any(|least| (1..6).contains(least)));
    }
}
