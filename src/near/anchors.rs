//! Visits each interaction as an *anchor*, and finds the fault sets that are near it.
//!
//! Take two fault sets within distance R, and call *first* the one with fewer rows of its own. At
//! most ⌊R/2⌋ of its rows are missed by the second. So each interaction in turn is a member of the
//! first set, and a query finds what could cover it. With one fault that is all.
//! [`super::several_faults`] goes on from there, and [`super::sweep`] is a quicker way for large models.

use fearless_simd::{Simd, dispatch};

use super::method::smallest_size;
use super::query::Wanted;
use super::scanner::{NearPairs, Scanner};
use crate::error::Error;
use crate::model::{Guarantee, Kind, Setting};
use crate::rows::{Settings, kernel};

impl Scanner<'_> {
    /// Scans every anchor, but ends once it has done more than this much work.
    pub(super) fn scan_within(mut self, work: u64) -> Result<NearPairs, Error> {
        self.most_work = work;
        (0..self.grid.shape.setting_count() as u16)
            .for_each(|leader| self.scan_leader(Setting(leader)));
        self.take()
    }

    pub(super) fn scan_leader(&mut self, leader: Setting) {
        dispatch!(self.control.vector_path, simd => self.scan_anchors(simd, leader));
    }

    /// Visits, depth first, each interaction whose lowest setting is `leader`.
    #[inline(always)]
    fn scan_anchors<S: Simd>(&mut self, simd: S, leader: Setting) {
        let (grid, words, strength) = (self.grid, self.grid.words(), self.guarantee.strength);
        let (shape, smallest) = (&grid.shape, smallest_size(self.guarantee));
        let top = shape.top_strength(strength);
        let mut prefixes = vec![u64::MAX; (top + 1) * words];
        let mut anchor = Settings::from_iter([leader]);
        while let Some(&last) = anchor.last().filter(|_| !self.must_end()) {
            let (parent, rows) = prefixes[(anchor.len() - 1) * words..].split_at_mut(words);
            let rows = &mut rows[..words];
            for ((row, parent), with_last) in rows.iter_mut().zip(parent).zip(grid.rows_with(last))
            {
                *row = *parent & with_last;
            }
            self.query.work += 6 + words as u64;
            let counts = shape.counts(strength, &anchor);
            if counts && anchor.len() >= smallest && self.is_distinct(&anchor) {
                match self.guarantee {
                    Guarantee { kind: Kind::Detecting, .. } => self.find_masks(&anchor, rows),
                    Guarantee { faults: 1, .. } => self.one_fault(simd, &anchor, rows),
                    _ => self.several_faults(&anchor, rows),
                }
            }

            let next_factor = shape.settings(shape.factor_of(last)).end;
            if counts && anchor.len() < top && next_factor < shape.setting_count() {
                anchor.push(Setting(next_factor as u16));
                continue;
            }
            while let Some(last) = anchor.pop() {
                if !anchor.is_empty() && last.index() + 1 < shape.setting_count() {
                    anchor.push(Setting(last.0 + 1));
                    break;
                }
            }
        }
    }

    #[inline(always)]
    fn one_fault<S: Simd>(&mut self, simd: S, anchor: &Settings, rows: &[u64]) {
        let Guarantee { kind, strength, separation, .. } = self.guarantee;
        let size = kernel::overlap(simd, rows, rows);
        if size <= separation {
            self.report_single(anchor, None, size);
        }
        // The anchor's own settings always survive.
        if kind == Kind::Covering
            || size < separation
            || self.query.sift(simd, rows, separation / 2) == strength
        {
            return;
        }
        let wanted =
            Wanted { target: rows, misses: separation / 2, inside: rows, strays: separation };
        self.query.combine(simd, &wanted, &mut self.answers);
        self.report_answers(anchor);
    }
}
