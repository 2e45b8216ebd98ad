//! Random choices that are the same on every machine and with every release of `rand`: the
//! generator is a named one, and the sampling is our own.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::shape::{FactorId, LevelId, Rows, Shape};

pub(crate) struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// Uniform on `0..bound`, but for a bias of `bound` in 2^64.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.0.next_u64()) * bound as u128) >> 64) as usize
    }

    pub fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform above 0 and up to 1.
    #[inline]
    pub fn fraction(&mut self) -> f64 {
        ((self.0.next_u64() >> 11) + 1) as f64 / (1u64 << 53) as f64
    }

    /// A place in `weights`, each as likely as its weight. `None` if they are all 0.
    pub fn weighted(&mut self, weights: &[f64]) -> Option<usize> {
        let mut left = self.fraction() * weights.iter().sum::<f64>();
        let reached = weights.iter().position(|weight| {
            left -= weight;
            left <= 0.0 && *weight > 0.0
        });
        reached.or_else(|| weights.iter().rposition(|weight| *weight > 0.0))
    }

    /// A generator of its own, for work that may run on another thread.
    pub fn fork(&mut self) -> Self {
        Self::new(self.0.next_u64())
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|last| items.swap(last, self.below(last + 1)));
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    pub fn factor(&mut self, shape: &Shape) -> FactorId {
        FactorId(self.below(shape.factor_count()) as u16)
    }

    pub fn level(&mut self, shape: &Shape, factor: FactorId) -> LevelId {
        LevelId(self.below(shape.level_count(factor)) as u16)
    }

    pub fn rows(&mut self, shape: &Shape, count: usize) -> Rows {
        let mut rows = Rows::new(shape.factor_count());
        for _ in 0..count {
            rows.push(shape.factors().map(|factor| self.level(shape, factor)));
        }
        rows
    }
}
