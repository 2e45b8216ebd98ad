//! What is promised of a suite.

use super::request::Kind;

/// What is promised of a suite, in the terms the algorithms use.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Guarantee {
    pub kind: Kind,
    /// At most the number of factors that vary, unless none does.
    pub strength: usize,
    /// Always 1 for a covering array.
    pub faults: usize,
    pub separation: usize,
    /// Whether every valid test is asked for. That keeps any promise, so `strength` then only says
    /// how large a fault to look for.
    pub is_exhaustive: bool,
}

impl Guarantee {
    /// That of a request which gives only a model.
    pub const DEFAULT: Self = Self::locating(2, 1, 1);

    pub const fn locating(strength: usize, faults: usize, separation: usize) -> Self {
        Self { kind: Kind::Locating, strength, faults, separation, is_exhaustive: false }
    }

    /// The strength that users are told, for a model in which so many factors vary.
    pub fn shown_strength(self, factors: usize) -> u32 {
        (if self.is_exhaustive { factors.max(1) } else { self.strength }) as u32
    }
}
