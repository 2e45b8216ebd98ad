//! A whole scan: by queries that threads share, or by the table of all row sets.

use std::ops::ControlFlow;

use rayon::prelude::*;

use super::method::Method;
use super::scanner::{NearPairs, Scanner};
use super::sweep::{self, Sweep};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Kind, Setting, size};
use crate::rows::{Grid, NearPair, Partition, RowSets, Settings, close_pairs};

/// A leading setting with less work than this is not worth another thread.
const PARALLEL_WORK: u64 = 200_000;
/// What each thread should get to do in one wave of tasks.
const WAVE_WORK: u64 = 100_000_000;

impl Method {
    /// This method or a table, whichever does less counted work on this array.
    pub fn or_cheaper(
        self,
        grid: &Grid,
        guarantee: Guarantee,
        control: &Control,
    ) -> Result<Self, Error> {
        let table_work = size::check_work(&grid.shape, guarantee);
        if guarantee.faults == 1
            || guarantee.kind == Kind::Detecting
            || !size::table_fits(&grid.shape, guarantee, grid.row_count() as u64)
            || costs_less_than(2 * table_work, grid, &self, guarantee, control)?
        {
            return Ok(self);
        }
        self.by_table(grid, guarantee, control)
    }

    /// As [`near_pairs`]. A table takes no advantage of `leaders`.
    pub fn scan(
        &self,
        grid: &Grid,
        guarantee: Guarantee,
        leaders: &[Setting],
        most_pairs: usize,
        control: &Control,
    ) -> Result<NearPairs, Error> {
        // An array may grow after its method is chosen, but its table may only double.
        let has_room = || size::table_fits(&grid.shape, guarantee, grid.row_count() as u64 / 2);
        let Some(fault_sets) = self.table.as_ref().filter(|_| has_room()) else {
            return near_pairs(grid, self, guarantee, leaders, most_pairs, control);
        };
        control.aside(|control| {
            let sets = RowSets::new(fault_sets, &grid.to_rows(), control)?;
            let partition = Partition::new(fault_sets, &sets, control)?;
            let mut found = NearPairs {
                work: size::check_work(&grid.shape, guarantee),
                ..NearPairs::default()
            };
            let scan =
                close_pairs(&sets, &partition, guarantee.separation + 1, control, |pairs| {
                    for pair in pairs {
                        let distance = pair.distance as usize;
                        if found.wants(distance, guarantee, most_pairs) {
                            let sides = [pair.first, pair.second].map(|id| fault_sets.members(id));
                            found.push(NearPair::new(sides, distance), guarantee, most_pairs);
                            found.work += 150;
                        }
                    }
                    found.work += 15 * pairs.len() as u64;
                    if found.gave_up { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                })?;
            Ok(NearPairs { work: found.work + scan.compared / 4, ..found })
        })
    }
}

/// Whether a whole scan takes less counted work than `work`. It does no more than that to find out.
fn costs_less_than(
    work: u64,
    grid: &Grid,
    method: &Method,
    guarantee: Guarantee,
    control: &Control,
) -> Result<bool, Error> {
    const PAIRS: usize = 1 << 20;
    Ok(Scanner::new(grid, method, guarantee, PAIRS, control).scan_within(work)?.work < work)
}

/// Whether any pair is too close, unless finding out takes more than the `work` that is left.
pub(super) fn has_violation(
    work: &mut u64,
    grid: &Grid,
    method: &Method,
    guarantee: Guarantee,
    control: &Control,
) -> Result<Option<bool>, Error> {
    let found = Scanner::new(grid, method, guarantee, 0, control).scan_within(*work)?;
    let finished = found.work <= *work;
    *work = work.saturating_sub(found.work);
    Ok((found.violations > 0 || finished && !found.gave_up).then_some(found.violations > 0))
}

/// Scans the anchors whose lowest setting is one of `leaders`. Past `most_pairs`, it keeps only the
/// violations, and past a quarter as many of those, it gives up.
fn near_pairs(
    grid: &Grid,
    method: &Method,
    guarantee: Guarantee,
    leaders: &[Setting],
    most_pairs: usize,
    control: &Control,
) -> Result<NearPairs, Error> {
    let (shape, threads) = (&grid.shape, rayon::current_num_threads());
    let sweeps = sweep::suits(guarantee)
        && !shape.has_groups()
        && size::interactions(shape, guarantee.strength) >= method.sweeps_from;
    // Under a symmetry there are few leaders, so a sweep's tasks have two settings where they can.
    let mut stems: Box<dyn Iterator<Item = Settings>> = match sweeps && guarantee.strength > 3 {
        false => Box::new(leaders.iter().map(|&leader| Settings::from_iter([leader]))),
        true => Box::new(leaders.iter().flat_map(|&leader| {
            let factors = sweep::next_factors(shape, method.factor_cycle, &[leader]).into_iter();
            let seconds = factors.flat_map(|factors| sweep::settings_of(shape, factors));
            seconds.map(move |second| Settings::from_iter([leader, Setting(second as u16)]))
        })),
    };
    let scan = |(scanner, sweep): &mut (Scanner, Sweep), stem: &Settings| {
        if sweeps {
            scanner.sweep(sweep, stem)
        } else {
            scanner.scan_leader(stem[0])
        }
        scanner.take()
    };
    let scanner = || (Scanner::new(grid, method, guarantee, most_pairs, control), Sweep::default());
    let (mut own, mut all) = (scanner(), NearPairs::default());
    let (mut wave, mut tasks) = (Vec::new(), 1);
    loop {
        wave.clear();
        wave.extend(stems.by_ref().take(tasks));
        let parts: Vec<_> = match &wave[..] {
            [] => return Ok(all),
            [stem] => vec![scan(&mut own, stem)],
            _ => wave.par_iter().map_init(scanner, scan).collect(),
        };
        let before = all.work;
        for part in parts {
            let part = part?;
            part.pairs.into_iter().for_each(|pair| all.push(pair, guarantee, most_pairs));
            all.work += part.work;
            all.gave_up |= part.gave_up;
            if all.gave_up {
                return Ok(all);
            }
        }
        // Threads wait for each other after a wave, so it is long, but not so long that much is
        // lost if the scan gives up.
        let each = (all.work - before) / wave.len() as u64;
        if threads > 1 && (each > PARALLEL_WORK || sweeps) {
            tasks = threads * (WAVE_WORK / each.max(1)).clamp(4, 4 * tasks as u64).min(64) as usize;
        } else {
            tasks = 1;
        }
    }
}
