//! The search's scan for several faults, which builds a near pair from its anchor member by member.
//!
//! Each side's uncovered rows are the target of a further query, and one of the members still to
//! come must cover its share of them. A set against a part of itself is found apart.
//!
//! A pair that is too close is not extended by further members, since it must be mended anyway. So
//! the scan finds a violation whenever there is one, but not every violation.

use fearless_simd::dispatch;

use super::query::{MOST_ANSWERS, Wanted};
use super::scanner::Scanner;
use crate::model::{Guarantee, are_nested};
use crate::rows::{FaultSet, NearPair, Settings};

const UNLIMITED: usize = usize::MAX;

impl Scanner<'_> {
    pub(super) fn several_faults(&mut self, anchor: &Settings, rows: &[u64]) {
        self.sides = [FaultSet::from_iter([anchor.clone()]), FaultSet::new()];
        self.frames[..rows.len()].copy_from_slice(rows);
        self.frames[rows.len()..2 * rows.len()].fill(0);
        self.extend(Growth::Shared, 0, self.guarantee.separation);
        self.extend(Growth::Apart, 0, self.guarantee.separation);
    }

    /// Reports the pair in `sides` if it is within `radius`, and tries each member that could
    /// bring it within, or closer. `depth` is its frame.
    fn extend(&mut self, growth: Growth, depth: usize, mut radius: usize) {
        let Guarantee { faults, separation, .. } = self.guarantee;
        let words = self.grid.words();
        let (first, second) = self.frames[4 * depth * words..][..2 * words].split_at(words);
        let only = |own: &[u64], other: &[u64]| {
            own.iter()
                .zip(other)
                .map(|(own, other)| (own & !other).count_ones() as usize)
                .sum::<usize>()
        };
        let own = [only(first, second), only(second, first)];
        let distance = own[0] + own[1];
        self.query.work += 20 + 6 * words as u64;
        if distance <= radius {
            self.report(NearPair::new(self.sides.clone(), distance));
            if distance < separation {
                return;
            }
            radius = distance - 1;
        }

        let free = [faults - self.sides[0].len(), faults - self.sides[1].len()];
        // A member for `side` that covers its share of the other's rows, of which `spare` may stay.
        let mut add = |side: usize, spare: usize, slots: usize| {
            let target = own[1 - side];
            if slots > 0 && target > spare {
                let last = free == [1 - side, side] && growth == Growth::Apart;
                let strays = if last { radius.saturating_sub(own[side]) } else { UNLIMITED };
                self.add_member(
                    growth,
                    depth,
                    radius,
                    side,
                    target - (target - spare).div_ceil(slots),
                    strays,
                );
            }
        };
        match growth {
            Growth::Shared => add(1, radius, free[0]),
            Growth::Apart if own[0] > radius / 2 && free[0] == 0 && own[1] > radius => {}
            Growth::Apart if own[0] > radius / 2 => add(1, radius / 2, free[1]),
            Growth::Apart if free[1] == 0 => add(0, radius - own[0], free[0]),
            Growth::Apart if own[1] > radius => add(0, radius, free[0]),
            Growth::Apart => {
                add(0, own[1].saturating_sub(1), free[0]);
                add(1, own[0].saturating_sub(1), free[1]);
            }
        }
    }

    fn add_member(
        &mut self,
        growth: Growth,
        depth: usize,
        radius: usize,
        side: usize,
        misses: usize,
        strays: usize,
    ) {
        let words = self.grid.words();
        let frame = 4 * depth * words;
        let (unions, scratch) = self.frames[frame..][..4 * words].split_at_mut(2 * words);
        let (target, inside) = scratch.split_at_mut(words);
        for word in 0..words {
            let (own, other) = (unions[side * words + word], unions[(1 - side) * words + word]);
            (target[word], inside[word]) = (other & !own, other | own);
        }
        let wanted = Wanted { target, misses, inside, strays };
        let earlier = self.answers.len();
        dispatch!(self.control.vector_path, simd => if self.query.sift(simd, wanted.target, misses) > 0 {
            self.query.combine(simd, &wanted, &mut self.answers);
        });

        self.found.gave_up |= self.answers.len() > MOST_ANSWERS;

        let gaining: &[usize] = if growth == Growth::Shared { &[0, 1] } else { &[side] };
        while self.answers.len() > earlier
            && let Some(member) = self.answers.pop()
        {
            if member == self.sides[0][0]
                || self.sides[gaining[0]].iter().any(|own| are_nested(own, &member))
                || !self.is_distinct(&member)
                || self.must_end()
            {
                continue;
            }
            let next = frame + 4 * words;
            self.frames.copy_within(frame..frame + 2 * words, next);
            for &side in gaining {
                for word in 0..words {
                    self.frames[next + side * words + word] |= self.rows_of(&member, word);
                }
                self.sides[side].push(member.clone());
            }
            self.extend(growth, depth + 1, radius);
            gaining.iter().for_each(|&side| drop(self.sides[side].pop()));
        }
    }
}

/// How the two sides of a pair gain members.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Growth {
    /// Together, so that the first is the second plus the anchor.
    Shared,
    Apart,
}
