//! Defines what is promised of a suite.

use super::request::Kind;

/// What is promised of a suite, in the terms the algorithms use.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Guarantee {
    pub kind: Kind,
    /// The most factors in one fault. It is at most the number of factors that vary, unless none
    /// does.
    pub strength: usize,
    /// The most faults at once. It is always 1 for a covering array.
    pub faults: usize,
    /// The fewest rows that must tell two fault sets apart, or cover an interaction.
    pub separation: usize,
    /// Whether every valid test is asked for. That keeps any promise, so `strength` then only says
    /// how large a fault to look for.
    pub is_exhaustive: bool,
}

impl Guarantee {
    /// The guarantee of a request that gives only a model.
    pub const DEFAULT: Self = Self::locating(2, 1, 1);

    pub const fn locating(strength: usize, faults: usize, separation: usize) -> Self {
        Self { kind: Kind::Locating, strength, faults, separation, is_exhaustive: false }
    }

    /// The strength that users are told, which for an exhaustive suite is the number of factors
    /// that vary.
    pub fn shown_strength(self, varying_factors: usize) -> u32 {
        let strength = if self.is_exhaustive { varying_factors.max(1) } else { self.strength };
        strength as u32
    }
}
