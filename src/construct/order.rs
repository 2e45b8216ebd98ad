//! Orders a suite so that each row covers the most that the rows before it have not.
//!
//! A row's *gain* is the number of its interactions that still lack rows. Each interaction has a list
//! of its rows, and once it is covered, each of them loses one from its gain. Gains only fall, so a
//! heap of outdated gains will do: a row on top whose gain is still right is the best.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::control::Control;
use crate::error::Error;
use crate::model::{Rows, Spec, size};
use crate::rows::Tally;

/// The most entries in the lists of rows, which bounds time and memory. A larger suite is ordered
/// by smaller interactions.
const MOST_ENTRIES: f64 = 1e7;
/// The gain that a kept row is queued with, so that it comes before all others.
const KEPT_ROW_GAIN: usize = usize::MAX;

/// Returns the rows in their best order, with the kept rows still first. A suite that is too large
/// to order even by pairs stays as it is.
pub(super) fn best_first(spec: &Spec, rows: &Rows, control: &Control) -> Result<Rows, Error> {
    let Some(strength) = affordable_strength(spec, rows.len()) else {
        return Ok(rows.clone());
    };
    let tally = Tally::new(spec.model.shape(), strength, control)?;
    let interactions_of =
        |row: usize| tally.places_of(rows.row(row), spec.model.invalid_factor(rows.row(row)));
    let rows_per_stop_check = 1 + (1 << 16) / tally.block_count();

    let mut row_lists = RowLists::new(tally.len());
    let mut gains = vec![0; rows.len()];
    for (row, gain) in gains.iter_mut().enumerate() {
        if row.is_multiple_of(rows_per_stop_check) {
            control.check()?;
        }
        for interaction in interactions_of(row) {
            row_lists.push(interaction, row);
            *gain += 1;
        }
    }

    // Of two rows with equal gains, the earlier comes first.
    let first_gain = |row: usize| if row < spec.kept.len() { KEPT_ROW_GAIN } else { gains[row] };
    let mut waiting: BinaryHeap<_> =
        (0..rows.len()).map(|row| (first_gain(row), Reverse(row))).collect();
    let mut lacking_rows = vec![spec.guarantee.separation as u8; tally.len()];
    let mut ordered = Rows::new(rows.width());
    while let Some((queued_gain, Reverse(row))) = waiting.pop() {
        if queued_gain != KEPT_ROW_GAIN && queued_gain > gains[row] {
            waiting.push((gains[row], Reverse(row)));
            continue;
        }
        if ordered.len().is_multiple_of(rows_per_stop_check) {
            control.check()?;
        }
        for interaction in interactions_of(row) {
            lacking_rows[interaction] = lacking_rows[interaction].saturating_sub(1);
            if lacking_rows[interaction] == 0 {
                row_lists.drain(interaction, |other_row| gains[other_row] -= 1);
            }
        }
        ordered.push(rows.row(row).iter().copied());
    }
    Ok(ordered)
}

/// The highest strength, from the suite's own down to 2, whose lists are small enough.
fn affordable_strength(spec: &Spec, row_count: usize) -> Option<usize> {
    let shape = spec.model.shape();
    let highest = spec.guarantee.strength.min(shape.factor_count());
    let lowest = highest.clamp(1, 2);
    (lowest..=highest).rev().find(|&strength| {
        row_count as f64 * size::blocks(shape, strength) <= MOST_ENTRIES
            && size::interactions(shape, strength) <= MOST_ENTRIES
    })
}

/// A linked list of rows for each interaction. All lists share one vector.
struct RowLists {
    /// For each interaction, the index of its first link.
    heads: Vec<u32>,
    links: Vec<Link>,
}

struct Link {
    row: u32,
    next: u32,
}

impl RowLists {
    /// An index past every link, which ends a list.
    const END: u32 = u32::MAX;

    fn new(interactions: usize) -> Self {
        Self { heads: vec![Self::END; interactions], links: Vec::new() }
    }

    fn push(&mut self, interaction: usize, row: usize) {
        let next = std::mem::replace(&mut self.heads[interaction], self.links.len() as u32);
        self.links.push(Link { row: row as u32, next });
    }

    /// Empties an interaction's list, and reports each row that was in it.
    fn drain(&mut self, interaction: usize, mut report: impl FnMut(usize)) {
        let mut index = std::mem::replace(&mut self.heads[interaction], Self::END);
        while let Some(link) = self.links.get(index as usize) {
            report(link.row as usize);
            index = link.next;
        }
    }
}
