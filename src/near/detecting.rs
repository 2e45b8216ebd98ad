//! The search's scan for a detecting array: each interaction against the sets of single settings
//! that leave it λ rows or fewer. `check/detecting.rs` shows why single settings are enough.

use fearless_simd::dispatch;

use super::scanner::Scanner;
use crate::rows::{FaultSet, NearPair, Settings};

impl Scanner<'_> {
    pub(super) fn find_masks(&mut self, anchor: &Settings, rows: &[u64]) {
        self.sides = [FaultSet::from_iter([anchor.clone()]), FaultSet::new()];
        self.frames[..rows.len()].copy_from_slice(rows);
        self.add_masks(self.guarantee.separation);
    }

    /// Reports the pair in `sides` if it is within `radius`, and tries each setting that could bring
    /// it within, or closer. The frame after one for each mask holds the anchor's rows that are left.
    fn add_masks(&mut self, mut radius: usize) {
        let (words, depth) = (self.grid.words(), self.sides[1].len());
        let frame = depth * words..(depth + 1) * words;
        let distance =
            self.frames[frame.clone()].iter().map(|word| word.count_ones() as usize).sum();
        self.query.work += 10 + 2 * words as u64;
        if distance <= radius {
            self.report(NearPair { sides: self.sides.clone(), distance, one_way: true });
            if distance < self.guarantee.separation {
                return;
            }
            radius = distance - 1;
        }
        let slots = self.guarantee.faults - depth;
        if slots == 0 {
            return;
        }

        let misses = distance - (distance - radius).div_ceil(slots);
        let left = &self.frames[frame.clone()];
        dispatch!(self.control.vector_path, simd => self.query.sift(simd, left, misses));
        let earlier = self.answers.len();
        let others = self.query.survivors().iter().filter(|own| !self.sides[0][0].contains(own));
        self.answers.extend(others.map(|&setting| Settings::from_iter([setting])));
        while self.answers.len() > earlier
            && let Some(mask) = self.answers.pop()
        {
            if self.must_end() {
                continue;
            }
            for (word, taken) in frame.clone().zip(self.grid.rows_with(mask[0])) {
                self.frames[word + words] = self.frames[word] & !taken;
            }
            self.sides[1].push(mask);
            self.add_masks(radius);
            self.sides[1].pop();
        }
    }
}
