//! Explanations as covers: classes of candidates that together hold the failures.
//!
//! A cover's likelihood is the product of its classes' weights, and of the chance of a flake for
//! each failure that it leaves out. A search finds the likeliest covers, and chains of small random
//! changes then draw covers in proportion to their likelihood.

use std::collections::BTreeMap;

use crate::bits::{count, count_common, flip, has, members, remove_all};
use crate::control::Control;
use crate::error::Error;
use crate::hunt::tuning::{COVER_ROUNDS, MOST_CAUSES};
use crate::model::Random;

/// Past this many flakes, the powers of their chance would leave the range of a float.
const MOST_POWERS: usize = 60;
/// Places for further classes in a chain's cover, and the most that are drawn again in one step.
const SPARE_SLOTS: usize = 2;
const MOST_REDRAWN: usize = 5;

/// The places of some classes.
pub(in crate::hunt) type Cover = Vec<usize>;

pub(in crate::hunt) struct Covers<'a> {
    failed: &'a [u64],
    /// Each class's failures, one class after the other.
    rows: Vec<u64>,
    weights: Vec<f64>,
    flake: f64,
}

impl<'a> Covers<'a> {
    pub fn new<'b>(
        failed: &'a [u64],
        classes: impl Iterator<Item = (&'b [u64], f64)>,
        flake: f64,
    ) -> Self {
        let mut covers = Self { failed, rows: Vec::new(), weights: Vec::new(), flake };
        for (rows, weight) in classes {
            covers.rows.extend(rows);
            covers.weights.push(weight);
        }
        covers
    }

    fn rows(&self, class: usize) -> &[u64] {
        &self.rows[class * self.failed.len()..][..self.failed.len()]
    }

    fn left_out(&self, cover: impl IntoIterator<Item = usize>) -> Vec<u64> {
        let mut rows = self.failed.to_vec();
        cover.into_iter().for_each(|class| remove_all(&mut rows, self.rows(class)));
        rows
    }

    /// The logarithm of a cover's likelihood.
    fn score(&self, cover: &Cover) -> f64 {
        let flakes = count(&self.left_out(cover.iter().copied())) as f64;
        cover.iter().map(|&class| self.weights[class].ln()).sum::<f64>() + flakes * self.flake.ln()
    }

    /// Drops the classes that have no failure to themselves, the least likely first.
    fn prune(&self, cover: &mut Cover) {
        cover.sort_by(|&a, &b| self.weights[b].total_cmp(&self.weights[a]));
        let mut holders = vec![0usize; 64 * self.failed.len()];
        let held = |class: usize| members(self.rows(class)).filter(|&row| has(self.failed, row));
        cover.iter().flat_map(|&class| held(class)).for_each(|row| holders[row] += 1);
        for place in (0..cover.len()).rev() {
            if held(cover[place]).all(|row| holders[row] > 1) {
                held(cover.remove(place)).for_each(|row| holders[row] -= 1);
            }
        }
        cover.sort_unstable();
    }

    /// Draws a class, or none, by its weight and by `chance` for each of `open` that it leaves out.
    /// With a `row`, only classes that hold it are drawn.
    fn draw(
        &self,
        (open, row): (&[u64], Option<usize>),
        (chance, weight_of_none): (f64, f64),
        random: &mut Random,
    ) -> Option<usize> {
        let gain = |(rows, &weight): (&[u64], &f64)| {
            (weight > 0.0 && row.is_none_or(|row| has(rows, row))).then(|| count_common(rows, open))
        };
        let gains: Vec<_> =
            self.rows.chunks_exact(open.len()).zip(&self.weights).map(gain).collect();
        let most = gains.iter().flatten().copied().max().unwrap_or(0);
        let powers: Vec<f64> = std::iter::successors(Some(1.0), |power| Some(power * chance))
            .take(most.min(MOST_POWERS) + 1)
            .collect();
        let odds = |gain: usize| powers.get(most - gain).copied().unwrap_or(0.0);
        let weights = gains.iter().zip(&self.weights);
        let mut weights: Vec<f64> =
            weights.map(|(gain, weight)| gain.map_or(0.0, |gain| weight * odds(gain))).collect();
        weights.push(weight_of_none * odds(0));
        random.weighted(&weights).filter(|&class| class < self.weights.len())
    }

    /// Good covers with their scores, the best first. Each round takes a few classes out of a cover,
    /// and fills the gap at random.
    pub fn search(
        &self,
        random: &mut Random,
        control: &Control,
    ) -> Result<Vec<(Cover, f64)>, Error> {
        let (mut found, mut current) = (BTreeMap::new(), (Cover::new(), f64::MIN));
        for _ in 0..COVER_ROUNDS {
            control.check()?;
            let mut cover = current.0.clone();
            random.shuffle(&mut cover);
            cover.truncate(cover.len().saturating_sub(1 + random.below(3)));
            let mut open = self.left_out(cover.iter().copied());
            // The less a class gains by each failure, the more small classes get their turn.
            let chance = [self.flake, self.flake.max(0.05), 0.3][random.below(3)];
            while let left @ 1.. = count(&open)
                && cover.len() < MOST_CAUSES
            {
                let row = members(&open).nth(random.below(left));
                match self.draw((&open, row), (chance, self.flake / chance), random) {
                    Some(class) => {
                        remove_all(&mut open, self.rows(class));
                        cover.push(class);
                    }
                    None => row.into_iter().for_each(|row| flip(&mut open, row)),
                }
            }
            self.prune(&mut cover);
            let score = self.score(&cover);
            if score - current.1 > 2.0 * random.fraction().ln() {
                current = (cover.clone(), score);
            }
            found.insert(cover, score);
        }
        let mut found: Vec<_> = found.into_iter().collect();
        found.sort_by(|a, b| b.1.total_cmp(&a.1));
        Ok(found)
    }

    /// Covers in a chain from `start`. Each step draws the classes in a few places again, given all
    /// the others, which is Gibbs sampling.
    pub fn chain(&self, start: &Cover, length: usize, random: &mut Random) -> Vec<Cover> {
        let mut slots: Vec<Option<usize>> = start.iter().copied().map(Some).collect();
        slots.extend([None; SPARE_SLOTS]);
        random.shuffle(&mut slots);
        let mut turns = (0..slots.len()).cycle();
        let step = |_| {
            for slot in turns.by_ref().take(slots.len().min(MOST_REDRAWN)) {
                slots[slot] = None;
                let open = self.left_out(slots.iter().flatten().copied());
                let empty = slots.iter().filter(|slot| slot.is_none()).count();
                slots[slot] = self.draw((&open, None), (self.flake, empty as f64), random);
            }
            let mut cover = slots.iter().flatten().copied().collect();
            self.prune(&mut cover);
            cover
        };
        (0..length).map(step).collect()
    }
}
