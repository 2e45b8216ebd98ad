//! Defines the literals of which clauses are made.

use std::ops::Not;

/// A variable with a value. Variable `v` has the literal `2v` for false and `2v + 1` for true, so a
/// literal can index a table or a bit set.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lit(pub u32);

impl Lit {
    #[inline(always)]
    pub fn new(variable: usize, value: bool) -> Self {
        // The value is the lowest bit. This runs in the hottest loops, so it has no branch.
        Self(2 * variable as u32 + u32::from(value))
    }

    /// Returns the literal that has this [`index`](Self::index).
    #[inline(always)]
    pub fn at(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub fn variable(self) -> usize {
        self.index() / 2
    }

    #[inline(always)]
    pub fn value(self) -> bool {
        self.0 & 1 == 1
    }

    /// Returns this literal if `value` is true, and otherwise its opposite.
    #[inline(always)]
    pub fn signed(self, value: bool) -> Self {
        // Flipping the lowest bit negates a literal, and needs no branch in the hot loops.
        Self(self.0 ^ u32::from(!value))
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self.signed(false)
    }
}
