//! What the drawn explanations say about a test, and how much its outcome would teach.

use crate::bits::{count, has, members};
use crate::hunt::explain::belief::{DRAWN, Share};
use crate::model::{LevelId, Setting, Shape};

/// The information in an outcome that has this chance, in bits.
pub(in crate::hunt) fn entropy(chance: f64) -> f64 {
    let part = |chance: f64| if chance > 0.0 { -chance * chance.log2() } else { 0.0 };
    part(chance) + part(1.0 - chance)
}

pub(in crate::hunt) fn join(share: &mut Share, other: &Share) {
    share.iter_mut().zip(other).for_each(|(own, other)| *own |= other);
}

pub(in crate::hunt) fn chance(share: &Share) -> f64 {
    count(share) as f64 / DRAWN as f64
}

pub(in crate::hunt) struct Forecast {
    /// Each possible cause, with the explanations that have it.
    pub possible: Vec<(Vec<Setting>, Share)>,
    /// For each explanation, its group: those that agree on every test of the round so far.
    group_of: Vec<usize>,
    group_sizes: Vec<usize>,
    /// For each number n, n log n.
    logs: Vec<f64>,
}

impl Forecast {
    pub fn new(possible: Vec<(Vec<Setting>, Share)>) -> Self {
        let logs = (0..=DRAWN).map(|n| n as f64 * (n.max(1) as f64).log2()).collect();
        Self { possible, group_of: vec![0; DRAWN], group_sizes: vec![DRAWN], logs }
    }

    /// The explanations under which a test does not pass.
    pub fn failing(&self, shape: &Shape, test: &[LevelId]) -> Share {
        let mut failing = Share::default();
        let held = self.possible.iter().filter(|(cause, _)| shape.covers(test, cause));
        held.for_each(|(_, share)| join(&mut failing, share));
        failing
    }

    /// The bits that such a test adds to those of the round so far.
    pub fn information(&self, failing: &Share) -> f64 {
        let split =
            |size: usize, part: usize| self.logs[size] - self.logs[part] - self.logs[size - part];
        if let [size] = self.group_sizes[..] {
            return split(size, count(failing)) / DRAWN as f64;
        }
        let mut parts = [0u16; DRAWN];
        members(failing).for_each(|number| parts[self.group_of[number]] += 1);
        let splits =
            self.group_sizes.iter().zip(parts).map(|(&size, part)| split(size, part.into()));
        splits.sum::<f64>() / DRAWN as f64
    }

    /// Takes such a test into the round.
    pub fn part(&mut self, failing: &Share) {
        let mut renamed = vec![None; 2 * self.group_sizes.len()];
        self.group_sizes.clear();
        for (number, group) in self.group_of.iter_mut().enumerate() {
            *group =
                *renamed[2 * *group + usize::from(has(failing, number))].get_or_insert_with(|| {
                    self.group_sizes.push(0);
                    self.group_sizes.len() - 1
                });
            self.group_sizes[*group] += 1;
        }
    }
}
