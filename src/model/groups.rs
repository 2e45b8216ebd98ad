//! Defines groups of factors that have a strength of their own, and the blocks that they add.
//!
//! A *block* is a set of factors whose interactions count. Every set of up to `strength` factors is
//! a block, and a group adds its larger subsets.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

/// A group as a request gives it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[cfg_attr(feature = "app", schema(as = Group))]
#[serde(deny_unknown_fields)]
pub(crate) struct NamedGroup {
    /// The names of its factors.
    pub factors: Vec<String>,
    /// Combinations of up to this many of them count too.
    #[cfg_attr(feature = "app", schema(minimum = 1, maximum = 16))]
    pub strength: u64,
}

/// A group whose factors are known by their places among all factors of the model.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Group {
    pub factors: Vec<usize>,
    pub strength: usize,
}

/// A group reduced to its factors in the shape. They ascend, and none is repeated.
pub(crate) struct ShapeGroup<F> {
    pub factors: Vec<F>,
    pub strength: usize,
}

impl<F> ShapeGroup<F> {
    /// The number of factors in the group's largest blocks.
    pub fn largest_block(&self) -> usize {
        self.factors.len().min(self.strength)
    }
}

/// The blocks that groups add, each a list of factors that ascend. Smaller blocks come first.
///
/// `F` is the id of a factor. It is a parameter because the file that defines those ids imports
/// this one.
#[derive(Debug)]
pub(crate) struct Blocks<F> {
    list: Vec<Vec<F>>,
    /// The index of each block in `list`.
    indices: FxHashMap<Vec<F>, usize>,
}

impl<F> Default for Blocks<F> {
    fn default() -> Self {
        Self { list: Vec::new(), indices: FxHashMap::default() }
    }
}

impl<F: Copy + Ord + std::hash::Hash> Blocks<F> {
    /// Collects each group's subsets that are larger than `strength`, up to the group's own
    /// strength. Returns `None` if there are more than `most`.
    pub fn new(groups: &[ShapeGroup<F>], strength: usize, most: usize) -> Option<Self> {
        let mut distinct = FxHashSet::default();
        let mut add = |block: &[F]| {
            distinct.insert(block.to_vec());
            if distinct.len() > most { Err(()) } else { Ok(()) }
        };
        for group in groups {
            for size in strength + 1..=group.largest_block() {
                visit_subsets(&group.factors, size, &mut add).ok()?;
            }
        }
        let mut list: Vec<Vec<F>> = distinct.into_iter().collect();
        list.sort_unstable_by(|left, right| (left.len(), left).cmp(&(right.len(), right)));
        let indices = list.iter().cloned().zip(0..).collect();
        Some(Self { list, indices })
    }

    pub fn all(&self) -> &[Vec<F>] {
        &self.list
    }

    /// Finds the index in [`all`](Self::all) of the block that has just these factors.
    pub fn index_of(&self, factors: &[F]) -> Option<usize> {
        self.indices.get(factors).copied()
    }
}

/// Visits each subset of `size` elements, in lexicographic order, until the visitor fails.
pub(crate) fn visit_subsets<T: Copy, E>(
    elements: &[T],
    size: usize,
    visit: &mut impl FnMut(&[T]) -> Result<(), E>,
) -> Result<(), E> {
    let Some(first_subset) = elements.get(..size) else { return Ok(()) };
    // Each `subset[slot]` is `elements[indices[slot]]`.
    let mut indices: Vec<usize> = (0..size).collect();
    let mut subset = first_subset.to_vec();
    loop {
        visit(&subset)?;
        // The last slot that has room moves up by one, and the later slots follow directly behind
        // it.
        let has_room = |&slot: &usize| indices[slot] + size - slot < elements.len();
        let Some(moved) = (0..size).rfind(has_room) else { return Ok(()) };
        for (slot, index) in (moved..size).zip(indices[moved] + 1..) {
            indices[slot] = index;
            subset[slot] = elements[index];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlapping_groups_add_each_larger_subset_once() {
        let groups = [
            ShapeGroup { factors: vec![0, 1, 2, 3], strength: 3 },
            ShapeGroup { factors: vec![1, 2, 3], strength: 3 },
            ShapeGroup { factors: vec![4, 5], strength: 6 },
            ShapeGroup { factors: vec![0, 5], strength: 1 },
        ];
        let blocks = Blocks::new(&groups, 2, 4).unwrap();
        assert_eq!(blocks.all(), [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]);
        assert_eq!(blocks.index_of(&[0, 2, 3]), Some(2));
        assert_eq!(blocks.index_of(&[4, 5]), None);
        assert!(Blocks::new(&groups, 2, 3).is_none());
        assert_eq!(Blocks::new(&groups, 1, 99).unwrap().all().len(), 6 + 1 + 4);
    }
}
