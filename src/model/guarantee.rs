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
}

impl Guarantee {
    /// That of a request which gives only a model.
    pub const DEFAULT: Self = Self { kind: Kind::Locating, strength: 2, faults: 1, separation: 1 };

    #[cfg(test)]
    pub fn locating(strength: usize, faults: usize, separation: usize) -> Self {
        Self { kind: Kind::Locating, strength, faults, separation }
    }
}
