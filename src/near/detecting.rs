//! The search's scan for a detecting array.
//!
//! A *mask* is a single setting, and hides those of the anchor's rows that have it. The scan reports
//! each anchor against the sets of masks that leave it λ rows or fewer. `check/detecting.rs` shows why
//! single settings are enough. Frame n holds the anchor's rows that the first n masks leave.

use fearless_simd::dispatch;

use super::scanner::Scanner;
use crate::bits::count;
use crate::rows::{FaultSet, NearPair, Settings};

impl Scanner<'_> {
    /// Reports the near sets of masks for an anchor that is in `rows`.
    pub(super) fn find_masks(&mut self, anchor: &Settings, rows: &[u64]) {
        self.sides = [FaultSet::from_iter([anchor.clone()]), FaultSet::new()];
        self.frames[..rows.len()].copy_from_slice(rows);
        self.add_masks(self.guarantee.separation);
    }

    /// Reports the pair in `sides` if it is within `radius`, and tries each setting that could bring
    /// it within, or closer.
    fn add_masks(&mut self, mut radius: usize) {
        let words = self.grid.words();
        let depth = self.sides[1].len();
        let frame = depth * words..(depth + 1) * words;
        let distance = count(&self.frames[frame.clone()]);
        self.query.work += 10 + 2 * words as u64;
        if distance <= radius {
            self.report(NearPair { sides: self.sides.clone(), distance, one_way: true });
            if distance < self.guarantee.separation {
                return;
            }
            radius = distance - 1;
        }
        let free_slots = self.guarantee.faults - depth;
        if free_slots == 0 {
            return;
        }

        // One of the masks still to come hides at least its share of the rows that must go.
        let most_misses = distance - (distance - radius).div_ceil(free_slots);
        let rows_left = &self.frames[frame.clone()];
        dispatch!(self.control.vector_path, simd => self.query.find_survivors(simd, rows_left, most_misses));
        let earlier_answers = self.answers.len();
        let anchor = &self.sides[0][0];
        let masks = self.query.survivors().iter().filter(|setting| !anchor.contains(setting));
        self.answers.extend(masks.map(|&setting| Settings::from_iter([setting])));
        while self.answers.len() > earlier_answers
            && let Some(mask) = self.answers.pop()
        {
            if self.must_end() {
                continue;
            }
            for (word, hidden) in frame.clone().zip(self.grid.rows_with(mask[0])) {
                self.frames[word + words] = self.frames[word] & !hidden;
            }
            self.sides[1].push(mask);
            self.add_masks(radius);
            self.sides[1].pop();
        }
    }
}
