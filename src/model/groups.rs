//! Groups of factors that have a strength of their own, and the blocks that they add.
//!
//! A *block* is a set of factors whose interactions count. Every set of up to `strength` factors is
//! one, and a group adds its larger subsets.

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

/// A group whose factors are known by their places among all.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Group {
    pub factors: Vec<usize>,
    pub strength: usize,
}

/// The blocks that groups add, each a list of factors that ascend. Smaller ones come first.
#[derive(Debug)]
pub(crate) struct Blocks<F> {
    list: Vec<Vec<F>>,
    places: FxHashMap<Vec<F>, usize>,
}

impl<F> Default for Blocks<F> {
    fn default() -> Self {
        Self { list: Vec::new(), places: FxHashMap::default() }
    }
}

impl<F: Copy + Ord + std::hash::Hash> Blocks<F> {
    /// The subsets of each group that are larger than `strength`. `None` if they are more than `most`.
    pub fn new(groups: &[(Vec<F>, usize)], strength: usize, most: usize) -> Option<Self> {
        let mut all = FxHashSet::default();
        for (factors, own) in groups {
            for size in strength + 1..=factors.len().min(*own) {
                let added = visit_subsets(factors, size, &mut |block| {
                    all.insert(block.to_vec());
                    if all.len() > most { Err(()) } else { Ok(()) }
                });
                added.ok()?;
            }
        }
        let mut list: Vec<Vec<F>> = all.into_iter().collect();
        list.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        Some(Self { places: list.iter().cloned().zip(0..).collect(), list })
    }

    pub fn all(&self) -> &[Vec<F>] {
        &self.list
    }

    pub fn place(&self, factors: &[F]) -> Option<usize> {
        self.places.get(factors).copied()
    }
}

/// Visits each choice of `size` items, in their order, until the visitor fails.
pub(crate) fn visit_subsets<T: Copy, E>(
    items: &[T],
    size: usize,
    visit: &mut impl FnMut(&[T]) -> Result<(), E>,
) -> Result<(), E> {
    let Some(first) = items.get(..size) else { return Ok(()) };
    let (mut places, mut chosen): (Vec<usize>, _) = ((0..size).collect(), first.to_vec());
    loop {
        visit(&chosen)?;
        let Some(moved) = (0..size).rfind(|&at| places[at] + size - at < items.len()) else {
            return Ok(());
        };
        for (at, place) in (moved..size).zip(places[moved] + 1..) {
            (places[at], chosen[at]) = (place, items[place]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlapping_groups_add_each_larger_subset_once() {
        let groups = [(vec![0, 1, 2, 3], 3), (vec![1, 2, 3], 3), (vec![4, 5], 6), (vec![0, 5], 1)];
        let blocks = Blocks::new(&groups, 2, 4).unwrap();
        assert_eq!(blocks.all(), [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]);
        assert_eq!((blocks.place(&[0, 2, 3]), blocks.place(&[4, 5])), (Some(2), None));
        assert!(Blocks::new(&groups, 2, 3).is_none());
        assert_eq!(Blocks::new(&groups, 1, 99).unwrap().all().len(), 6 + 1 + 4);
    }
}
