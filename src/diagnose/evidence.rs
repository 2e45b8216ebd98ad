//! The rows with their outcomes, as bitsets.

use crate::control::Control;
use crate::error::Error;
use crate::model::{Rows, Setting, Shape};
use crate::rows::kernel::bits;
use crate::rows::{Grid, Settings};

/// Interactions that are visited between two checks for a stop.
const CHECK_VISITS: usize = 1 << 14;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mark {
    Passed,
    Failed,
    Unknown,
}

pub(super) struct Evidence {
    pub grid: Grid,
    pub failed: Vec<u64>,
    pub passed: Vec<u64>,
}

/// The number of rows in both sets.
#[inline]
pub(super) fn shared(a: &[u64], b: &[u64]) -> usize {
    a.iter().zip(b).map(|(a, b)| (a & b).count_ones() as usize).sum()
}

pub(super) fn count(rows: &[u64]) -> usize {
    shared(rows, rows)
}

pub(super) fn members(rows: &[u64]) -> impl Iterator<Item = usize> {
    rows.iter().enumerate().flat_map(|(word, &rows)| bits(rows).map(move |bit| 64 * word + bit))
}

impl Evidence {
    pub fn new(shape: &Shape, rows: &Rows, marks: &[Mark]) -> Self {
        let grid = Grid::new(shape, rows);
        let [failed, passed] = [Mark::Failed, Mark::Passed].map(|wanted| {
            let mut set = vec![0; grid.words()];
            for (row, _) in marks.iter().enumerate().filter(|(_, mark)| **mark == wanted) {
                set[row / 64] |= 1 << (row % 64);
            }
            set
        });
        Self { grid, failed, passed }
    }

    /// The rows that some faults would fail.
    pub fn rows_of(&self, faults: &[Settings]) -> Vec<u64> {
        let word_of = |word: usize| {
            let covering = |fault: &Settings| {
                fault
                    .iter()
                    .fold(u64::MAX, |rows, &setting| rows & self.grid.rows_with(setting)[word])
            };
            faults.iter().map(covering).fold(0, |all, rows| all | rows)
        };
        (0..self.grid.words()).map(word_of).collect()
    }

    /// The rows whose outcome is not what some faults would make it.
    pub fn mismatches(&self, faults: &[Settings]) -> Vec<u64> {
        let predicted = self.rows_of(faults).into_iter().zip(self.failed.iter().zip(&self.passed));
        predicted
            .map(|(predicted, (failed, passed))| failed & !predicted | passed & predicted)
            .collect()
    }

    /// Visits each interaction of up to `strength` factors that covers `least` rows of `target`,
    /// with its rows. The visitor answers with the least that it wants from then on, or ends the walk.
    pub fn walk(
        &self,
        (target, mut least): (&[u64], usize),
        strength: usize,
        control: &Control,
        mut visit: impl FnMut(&Settings, &[u64]) -> Option<usize>,
    ) -> Result<(), Error> {
        let (grid, shape, words) = (&self.grid, &self.grid.shape, self.grid.words());
        let settings = (0..shape.setting_count() as u16).map(Setting);
        let usable: Vec<Setting> =
            settings.filter(|&own| shared(grid.rows_with(own), target) >= least).collect();
        // For each depth, the rows of the settings chosen so far; and their places in `usable`.
        let mut prefixes = vec![u64::MAX; (strength + 1) * words];
        let (mut chosen, mut places, mut next) = (Settings::new(), Vec::new(), 0);
        for visits in 1usize.. {
            if visits.is_multiple_of(CHECK_VISITS) {
                control.check()?;
            }
            let Some(&setting) = usable.get(next).filter(|_| chosen.len() < strength) else {
                let Some(place) = places.pop() else { break };
                chosen.pop();
                next = place + 1;
                continue;
            };
            let (parent, rows) = prefixes[chosen.len() * words..][..2 * words].split_at_mut(words);
            for ((row, parent), with) in rows.iter_mut().zip(parent).zip(grid.rows_with(setting)) {
                *row = *parent & with;
            }
            next += 1;
            let repeats = chosen
                .last()
                .is_some_and(|&last| shape.factor_of(last) == shape.factor_of(setting));
            if !repeats && shared(rows, target) >= least {
                chosen.push(setting);
                places.push(next - 1);
                let Some(wanted) = visit(&chosen, rows) else { break };
                least = wanted;
            }
        }
        Ok(())
    }
}

/// Orders fault sets from the simplest.
pub(super) fn complexity(faults: &[Settings]) -> (usize, usize, Vec<Settings>) {
    (faults.len(), faults.iter().map(Settings::len).sum(), faults.to_vec())
}
