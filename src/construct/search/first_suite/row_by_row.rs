//! The first suite under constraints, kept rows or groups.
//!
//! Random rows may never meet a combination that the rules make rare. So each pair that is too
//! close gets a row that parts it, with the other cells at random. A new row brings no pair closer,
//! so this always ends.

use super::found::First;
use crate::construct::search::guard::Guard;
use crate::construct::search::tuning::MOST_PAIRS;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, LevelId, Random, Rows, Setting, Spec, size};
use crate::near::Method;
use crate::rows::{Grid, NearPair};
use crate::solve::Oracle;

/// The pairs that a scan keeps for each row so far.
const PAIRS_PER_ROW: usize = 400;

/// `start` are valid rows that open with the kept ones, or none.
pub(super) fn complete(
    spec: &Spec,
    start: Rows,
    random: &mut Random,
    control: &Control,
) -> Result<First, Error> {
    let (shape, guarantee) = (spec.model.shape(), spec.guarantee);
    let method = Method::queries(Oracle::new(&spec.model, guarantee.strength, &start, control)?);
    let mut completion = Completion {
        spec,
        guard: Guard::new(spec, &method.oracle),
        rows: start,
        method,
        random,
        control,
    };
    if completion.rows.len() == 0 {
        completion.add_random_rows(spec.kept.len())?;
        completion.complete(Guarantee { faults: 1, ..guarantee })?;
    }
    // A scan for several faults is slow on an array that is far too short.
    completion
        .add_random_rows((completion.rows.len() - spec.kept.len()) * (guarantee.faults - 1))?;
    let grid = Grid::new(shape, &completion.rows);
    let method = completion.method.without_twins(&grid, guarantee, control)?;
    completion.method = method.or_cheaper(&grid, guarantee, control)?;
    let scan_work = completion.complete(guarantee)?;
    let least_rows = size::least_rows(spec, completion.method.oracle.census.largest_block());
    Ok(First { least_rows, ..First::plain(completion.rows, completion.method, scan_work) })
}

struct Completion<'a> {
    spec: &'a Spec,
    guard: Guard,
    rows: Rows,
    method: Method,
    random: &'a mut Random,
    control: &'a Control<'a>,
}

impl Completion<'_> {
    fn add_random_rows(&mut self, count: usize) -> Result<(), Error> {
        for _ in 0..count {
            let row = self.guard.random_row(self.rows.len(), self.random, self.control)?;
            self.push(row)?;
        }
        Ok(())
    }

    fn push(&mut self, row: Vec<LevelId>) -> Result<(), Error> {
        self.rows.push(row);
        let count = self.rows.len();
        if count.is_multiple_of(64) {
            size::check_grown(self.spec, count)?;
        }
        self.control.update(|stage| stage.rows = count as u64)
    }

    /// Adds rows until a scan finds no violation, and returns that scan's work.
    fn complete(&mut self, guarantee: Guarantee) -> Result<u64, Error> {
        let shape = self.spec.model.shape();
        let mut leaders: Vec<Setting> = (0..shape.setting_count() as u16).map(Setting).collect();
        loop {
            // A scan that gives up has seen only its first leaders.
            self.random.shuffle(&mut leaders);
            let scanned = self.rows.len();
            let (grid, most_pairs) =
                (Grid::new(shape, &self.rows), MOST_PAIRS.min(PAIRS_PER_ROW * (scanned + 1)));
            let mut found =
                self.method.scan(&grid, guarantee, &leaders, most_pairs, self.control)?;
            if found.keeps_the_guarantee() {
                return Ok(found.work);
            }
            if found.gave_up {
                self.add_random_rows((scanned - self.spec.kept.len()) / 4 + 1)?;
            }
            found.pairs.retain(|pair| pair.distance < guarantee.separation);
            self.random.shuffle(&mut found.pairs);
            // With only some of the pairs in view, rows made for them would neglect the others.
            let most_rows =
                if found.gave_up { self.rows.len() + scanned / 4 + 1 } else { usize::MAX };
            for pair in &found.pairs {
                self.control.check()?;
                let needed = guarantee.separation - pair.distance;
                let parting = (scanned..self.rows.len())
                    .filter(|&row| pair.is_parted_by(shape, self.rows.row(row)));
                for _ in parting.take(needed).count()..needed {
                    self.add_row_for(pair)?;
                }
                if self.rows.len() >= most_rows {
                    break;
                }
            }
        }
    }

    fn add_row_for(&mut self, pair: &NearPair) -> Result<(), Error> {
        let Self { guard, random, control, .. } = self;
        let place = self.rows.len();
        let row = guard.random_row(place, random, control)?;
        let parted =
            guard.part((place, &row, None), (&pair.sides, pair.one_way), random, control)?;
        self.push(
            parted.ok_or_else(|| Error::Internal("no test parts a reported pair".to_owned()))?,
        )
    }
}
