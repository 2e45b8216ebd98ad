//! Visits each interaction as an *anchor*, and finds the fault sets that are near it.
//!
//! Take two fault sets within distance R, and call *first* the one that fails fewer rows alone. At
//! most ⌊R/2⌋ of its rows are missed by the second. So each interaction in turn is a member of the
//! first set, and a query finds what could cover it. With one fault that is all.
//! [`super::several_faults`] goes on from there, and [`super::sweep`] is a quicker way for large models.

use fearless_simd::{Simd, dispatch};

use super::method::smallest_size;
use super::query::Wanted;
use super::scanner::{NearPairs, Scanner};
use crate::bits::write_intersection;
use crate::error::Error;
use crate::model::{Guarantee, Kind, Setting};
use crate::rows::{Settings, kernel};

impl Scanner<'_> {
    /// Scans every anchor, but ends once it has done more than this much work.
    pub(super) fn scan_within(mut self, work_budget: u64) -> Result<NearPairs, Error> {
        self.most_work = work_budget;
        for leader in (0..self.grid.shape.setting_count() as u16).map(Setting) {
            self.scan_leader(leader);
        }
        self.take_found()
    }

    /// Scans the anchors whose lowest setting is `leader`.
    pub(super) fn scan_leader(&mut self, leader: Setting) {
        dispatch!(self.control.vector_path, simd => self.scan_anchors(simd, leader));
    }

    /// Visits, depth first, each interaction whose lowest setting is `leader`.
    #[inline(always)]
    fn scan_anchors<S: Simd>(&mut self, simd: S, leader: Setting) {
        let grid = self.grid;
        let shape = &grid.shape;
        let words = grid.words();
        let strength = self.guarantee.strength;
        let smallest = smallest_size(self.guarantee);
        let largest = shape.top_strength(strength);
        // For each length of a prefix of the anchor, its rows.
        let mut prefixes = vec![u64::MAX; (largest + 1) * words];
        let mut anchor = Settings::from_iter([leader]);
        while let Some(&last) = anchor.last()
            && !self.must_end()
        {
            let (parent, rows) = prefixes[(anchor.len() - 1) * words..].split_at_mut(words);
            let rows = &mut rows[..words];
            write_intersection(rows, parent, grid.rows_with(last));
            self.query.work += 6 + words as u64;
            let anchor_counts = shape.counts(strength, &anchor);
            if anchor_counts && anchor.len() >= smallest && self.is_distinct(&anchor) {
                match self.guarantee {
                    Guarantee { kind: Kind::Detecting, .. } => self.find_masks(&anchor, rows),
                    Guarantee { faults: 1, .. } => self.find_near_interactions(simd, &anchor, rows),
                    _ => self.find_near_sets(&anchor, rows),
                }
            }

            // Lengthen the anchor if possible.
            let next_factor = shape.settings(shape.factor_of(last)).end;
            if anchor_counts && anchor.len() < largest && next_factor < shape.setting_count() {
                anchor.push(Setting(next_factor as u16));
                continue;
            }
            // Otherwise advance the last setting that can advance. The leader never does.
            while let Some(last) = anchor.pop() {
                if !anchor.is_empty() && last.index() + 1 < shape.setting_count() {
                    anchor.push(Setting(last.0 + 1));
                    break;
                }
            }
        }
    }

    /// Reports the anchor, which is in `rows`, against no fault and each single interaction that is near.
    #[inline(always)]
    fn find_near_interactions<S: Simd>(&mut self, simd: S, anchor: &Settings, rows: &[u64]) {
        let Guarantee { kind, strength, separation, .. } = self.guarantee;
        let row_count = kernel::overlap(simd, rows, rows);
        if row_count <= separation {
            self.report_single(anchor, None, row_count);
        }
        if kind == Kind::Covering || row_count < separation {
            return;
        }
        let most_misses = separation / 2;
        // The anchor's own settings always survive, and alone they form no other interaction.
        if self.query.find_survivors(simd, rows, most_misses) == strength {
            return;
        }
        let wanted = Wanted { target: rows, most_misses, inside: rows, most_distance: separation };
        self.query.combine(simd, &wanted, &mut self.answers);
        self.report_answers(anchor);
    }
}
