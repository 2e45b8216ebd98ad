//! Orders a suite so that each row covers the most that the rows before it have not.
//!
//! Each interaction has a list of its rows. Once it is covered, each of them has one less to add.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::control::Control;
use crate::error::Error;
use crate::model::{Rows, Spec, size};
use crate::rows::Tally;

/// The most entries in those lists. A larger suite is ordered by smaller interactions.
const MOST_ENTRIES: f64 = 1e7;
const END: u32 = u32::MAX;

/// The kept rows stay first. A suite that is too large to order by pairs stays as it is.
pub(super) fn best_first(spec: &Spec, rows: &Rows, control: &Control) -> Result<Rows, Error> {
    let (model, shape) = (&spec.model, spec.model.shape());
    let top = spec.guarantee.strength.min(shape.factor_count());
    let is_affordable = |&strength: &usize| {
        rows.len() as f64 * size::blocks(shape, strength) <= MOST_ENTRIES
            && size::interactions(shape, strength) <= MOST_ENTRIES
    };
    let Some(strength) = (top.clamp(1, 2)..=top).rev().find(is_affordable) else {
        return Ok(rows.clone());
    };
    let tally = Tally::new(shape, strength, control)?;
    let places = |row: usize| tally.places_of(rows.row(row), model.invalid_factor(rows.row(row)));
    let rows_per_check = 1 + (1 << 16) / tally.block_count();

    // An entry is a row, and the place of the next entry in its list.
    let (mut firsts, mut entries) = (vec![END; tally.len()], Vec::<(u32, u32)>::new());
    let mut gains = Vec::new();
    for row in 0..rows.len() {
        if row.is_multiple_of(rows_per_check) {
            control.check()?;
        }
        let before = entries.len();
        for place in places(row) {
            let next = std::mem::replace(&mut firsts[place], entries.len() as u32);
            entries.push((row as u32, next));
        }
        gains.push(entries.len() - before);
    }

    let (mut ordered, mut lacking) =
        (Rows::new(rows.width()), vec![spec.guarantee.separation as u8; tally.len()]);
    let rank =
        |row: usize| (if row < spec.kept.len() { usize::MAX } else { gains[row] }, Reverse(row));
    let mut waiting: BinaryHeap<_> = (0..rows.len()).map(rank).collect();
    while let Some((gain, Reverse(row))) = waiting.pop() {
        if gain != usize::MAX && gain > gains[row] {
            waiting.push((gains[row], Reverse(row)));
            continue;
        } else if ordered.len().is_multiple_of(rows_per_check) {
            control.check()?;
        }
        for place in places(row) {
            lacking[place] = lacking[place].saturating_sub(1);
            let mut entry =
                if lacking[place] == 0 { std::mem::replace(&mut firsts[place], END) } else { END };
            while let Some(&(other, next)) = entries.get(entry as usize) {
                gains[other as usize] -= 1;
                entry = next;
            }
        }
        ordered.push(rows.row(row).iter().copied());
    }
    Ok(ordered)
}
