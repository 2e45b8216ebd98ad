//! The search's scan for several faults, which builds a near pair from its anchor member by member.
//!
//! The rows that only one side fails are the target of a query for a further member of the other
//! side, since one of the members still to come must cover its share of them. A set against a subset
//! of itself is found by a separate search: see [`Growth`].
//!
//! A pair that is too close is not extended by further members, since it must be mended anyway. So
//! the scan finds a violation whenever there is one, but not every violation.
//!
//! A frame has four row sets: the rows of each side, and then a query's `target` and `inside`.

use fearless_simd::dispatch;

use super::query::{MOST_ANSWERS, Wanted};
use super::scanner::Scanner;
use crate::bits::count_difference;
use crate::model::{Guarantee, are_nested};
use crate::rows::{FaultSet, NearPair, Settings};

const UNLIMITED: usize = usize::MAX;
/// The number of row sets in a frame.
const FRAME_SETS: usize = 4;

/// How the two sides of a pair gain members.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Growth {
    /// Both gain the same ones, so that the first side is the second plus the anchor.
    Together,
    /// Each gains its own.
    Separately,
}

/// Where the search stands with the pair in [`Scanner::sides`].
#[derive(Clone, Copy)]
struct Node {
    growth: Growth,
    /// The index of the pair's frame.
    depth: usize,
    /// Only pairs within this distance are still of interest.
    radius: usize,
    /// For each side, the number of rows that only it fails.
    fails_alone: [usize; 2],
    /// For each side, how many more members it may have.
    free_slots: [usize; 2],
}

impl Scanner<'_> {
    /// Reports near pairs whose first side has the anchor, which is in `rows`.
    pub(super) fn find_near_sets(&mut self, anchor: &Settings, rows: &[u64]) {
        self.sides = [FaultSet::from_iter([anchor.clone()]), FaultSet::new()];
        self.frames[..rows.len()].copy_from_slice(rows);
        self.frames[rows.len()..2 * rows.len()].fill(0);
        self.extend_pair(Growth::Together, 0, self.guarantee.separation);
        self.extend_pair(Growth::Separately, 0, self.guarantee.separation);
    }

    /// Reports the pair in `sides` if it is within `radius`, and tries each member that could
    /// bring it within, or closer. `depth` is the index of its frame.
    fn extend_pair(&mut self, growth: Growth, depth: usize, mut radius: usize) {
        let Guarantee { faults, separation, .. } = self.guarantee;
        let words = self.grid.words();
        let (first, second) =
            self.frames[FRAME_SETS * depth * words..][..2 * words].split_at(words);
        let only_first = count_difference(first, second);
        let only_second = count_difference(second, first);
        let distance = only_first + only_second;
        self.query.work += 20 + 6 * words as u64;
        if distance <= radius {
            self.report(NearPair::new(self.sides.clone(), distance));
            if distance < separation {
                return;
            }
            radius = distance - 1;
        }

        let free_slots = [faults - self.sides[0].len(), faults - self.sides[1].len()];
        let node =
            Node { growth, depth, radius, fails_alone: [only_first, only_second], free_slots };
        if growth == Growth::Together {
            self.grow_side(&node, 1, radius);
        } else if only_first > radius / 2 {
            // The first side may fail at most half the radius alone, so the second must grow. That
            // is of no use if the first would have to grow too, and cannot.
            if free_slots[0] > 0 || only_second <= radius {
                self.grow_side(&node, 1, radius / 2);
            }
        } else if free_slots[1] == 0 {
            // The rows that only the first side fails will stay, and use up part of the radius.
            self.grow_side(&node, 0, radius - only_first);
        } else if only_second > radius {
            self.grow_side(&node, 0, radius);
        } else {
            // Neither side is forced to grow, but one of them must cover at least one more row.
            self.grow_side(&node, 0, only_second.saturating_sub(1));
            self.grow_side(&node, 1, only_first.saturating_sub(1));
        }
    }

    /// Tries each new member of `side` that covers its share of the rows that only the other side
    /// fails. In the end, `may_stay` of those rows may remain uncovered.
    #[inline]
    fn grow_side(&mut self, node: &Node, side: usize, may_stay: usize) {
        let other_side = 1 - side;
        let to_cover = node.fails_alone[other_side];
        // When the sides grow together, the first is the fuller one.
        let free_slots = match node.growth {
            Growth::Together => node.free_slots[0],
            Growth::Separately => node.free_slots[side],
        };
        if free_slots == 0 || to_cover <= may_stay {
            return;
        }
        let most_misses = to_cover - (to_cover - may_stay).div_ceil(free_slots);
        // Rows that a member adds can be covered by a later one, unless it is the last of all.
        let is_last = node.growth == Growth::Separately
            && free_slots == 1
            && node.free_slots[other_side] == 0;
        let most_distance =
            if is_last { node.radius.saturating_sub(node.fails_alone[side]) } else { UNLIMITED };

        let earlier_answers = self.answers.len();
        self.query_members(node.depth, side, most_misses, most_distance);
        self.found.gave_up |= self.answers.len() > MOST_ANSWERS;
        while self.answers.len() > earlier_answers
            && let Some(member) = self.answers.pop()
        {
            self.try_member(node, side, &member);
        }
    }

    /// Pushes onto `answers` the interactions that nearly cover the rows which `side` lacks. The
    /// limits are those of [`Wanted`].
    fn query_members(
        &mut self,
        depth: usize,
        side: usize,
        most_misses: usize,
        most_distance: usize,
    ) {
        let words = self.grid.words();
        let frame = &mut self.frames[FRAME_SETS * depth * words..][..FRAME_SETS * words];
        let (side_rows, query_rows) = frame.split_at_mut(2 * words);
        let (target, inside) = query_rows.split_at_mut(words);
        for word in 0..words {
            let this_side = side_rows[side * words + word];
            let other_side = side_rows[(1 - side) * words + word];
            target[word] = other_side & !this_side;
            inside[word] = other_side | this_side;
        }
        let wanted = Wanted { target, most_misses, inside, most_distance };
        dispatch!(self.control.vector_path, simd => {
            if self.query.find_survivors(simd, wanted.target, most_misses) > 0 {
                self.query.combine(simd, &wanted, &mut self.answers);
            }
        });
    }

    /// Adds a member to `side`, or to both if they grow together, goes on from there, and takes it
    /// off again.
    #[inline]
    fn try_member(&mut self, node: &Node, side: usize, member: &Settings) {
        let gaining_sides: &[usize] = match node.growth {
            Growth::Together => &[0, 1],
            Growth::Separately => &[side],
        };
        if *member == self.sides[0][0]
            || self.sides[gaining_sides[0]].iter().any(|present| are_nested(present, member))
            || !self.is_distinct(member)
            || self.must_end()
        {
            return;
        }
        let words = self.grid.words();
        let frame = FRAME_SETS * node.depth * words;
        let next_frame = frame + FRAME_SETS * words;
        self.frames.copy_within(frame..frame + 2 * words, next_frame);
        for &side in gaining_sides {
            for word in 0..words {
                self.frames[next_frame + side * words + word] |= self.rows_of(member, word);
            }
            self.sides[side].push(member.clone());
        }
        self.extend_pair(node.growth, node.depth + 1, node.radius);
        for &side in gaining_sides {
            self.sides[side].pop();
        }
    }
}
