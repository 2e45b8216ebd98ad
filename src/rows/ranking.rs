//! Numbers the combinations of some items, so that none has to be stored.
//!
//! Interactions are combinations of settings, at most one from each factor; fault sets are
//! combinations of interactions. Both are ordered by size, then by their highest item, then
//! likewise by the rest. In that order the combinations that can go under a highest item are a
//! prefix of the layer below, so a layer's row sets are built by streaming through that layer.

use std::ops::Range;

use arrayvec::ArrayVec;

use crate::model::limits::STRENGTH;

pub(crate) const MOST_ITEMS: usize = STRENGTH.most as usize;

/// The items of a combination, ascending.
pub(crate) type Items = ArrayVec<usize, MOST_ITEMS>;

/// Id 0 is the empty combination, and id `1 + item` is that item alone.
pub(crate) struct Ranking {
    /// `starts[size - 2][item]` counts the combinations of `size` items that are all below `item`.
    starts: Vec<Vec<usize>>,
    /// The first id of each size, and then the number of ids.
    layers: Vec<usize>,
}

impl Ranking {
    /// Combinations of up to `most` of `items` items. An item combines with the items below
    /// `group_start(item)`. The caller has checked that the count is within the limits.
    pub fn new(items: usize, most: usize, group_start: impl Fn(usize) -> usize) -> Self {
        let mut ranking = Self { starts: Vec::new(), layers: vec![0, 1, 1 + items] };
        for size in 2..=most {
            let mut starts = vec![0];
            for item in 0..items {
                starts.push(starts[item] + ranking.start(size - 1, group_start(item)));
            }
            ranking.layers.push(ranking.layers[size] + starts[items]);
            ranking.starts.push(starts);
        }
        ranking
    }

    /// The number of ids, the empty combination's included.
    pub fn len(&self) -> usize {
        self.layers[self.most() + 1]
    }

    pub fn most(&self) -> usize {
        self.layers.len() - 2
    }

    /// The ids of the combinations of `size` items.
    pub fn layer(&self, size: usize) -> Range<usize> {
        self.layers[size]..self.layers[size + 1]
    }

    /// The rank, within its layer, of the first combination of `size` items topped by `item`.
    /// A combination's rank is the sum of this over its items, with `size` counting from 1.
    #[inline]
    pub fn start(&self, size: usize, item: usize) -> usize {
        if size == 1 { item } else { self.starts[size - 2][item] }
    }

    /// The highest item of the combination with this rank in its layer.
    pub fn top(&self, size: usize, rank: usize) -> usize {
        if size == 1 {
            rank
        } else {
            self.starts[size - 2].partition_point(|&start| start <= rank) - 1
        }
    }

    /// Splits a layer's `ranks` into runs with one highest item. Each run comes with that item
    /// and with the ids of the combinations under it.
    pub fn runs(
        &self,
        size: usize,
        mut ranks: Range<usize>,
    ) -> impl Iterator<Item = (usize, Range<usize>)> {
        std::iter::from_fn(move || {
            let first = ranks.clone().next()?;
            let item = self.top(size, first);
            ranks.start = self.start(size, item + 1).min(ranks.end);
            let below = self.layers[size - 1] + first - self.start(size, item);
            Some((item, below..below + ranks.start - first))
        })
    }

    pub fn id(&self, items: &[usize]) -> usize {
        let ranks = items.iter().enumerate().map(|(index, &item)| self.start(index + 1, item));
        self.layers[items.len()] + ranks.sum::<usize>()
    }

    pub fn items(&self, id: usize) -> Items {
        let size = self.layers.partition_point(|&first| first <= id) - 1;
        let mut rank = id - self.layers[size];
        let mut items = Items::new();
        for size in (1..=size).rev() {
            let item = self.top(size, rank);
            rank -= self.start(size, item);
            items.push(item);
        }
        items.reverse();
        items
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Groups of 2, 3, 1 and 2 items.
    const GROUP_STARTS: [usize; 8] = [0, 0, 2, 2, 2, 5, 6, 6];

    #[test]
    fn every_combination_across_groups_has_one_id() {
        let ranking = Ranking::new(8, 3, |item| GROUP_STARTS[item]);
        assert_eq!(ranking.len(), 1 + 8 + 23 + 28);
        for id in 0..ranking.len() {
            let items = ranking.items(id);
            assert!(items.is_sorted_by(|&a, &b| GROUP_STARTS[a] < GROUP_STARTS[b]));
            assert_eq!(ranking.id(&items), id);
        }
    }

    #[test]
    fn runs_pair_each_highest_item_with_what_is_under_it() {
        let ranking = Ranking::new(8, 3, |item| GROUP_STARTS[item]);
        for (size, ranks) in [(1, 2..7), (2, 0..23), (3, 5..20)] {
            let built = ranking
                .runs(size, ranks.clone())
                .flat_map(|(top, below)| below.map(move |id| (id, top)));
            let ids: Vec<usize> = built
                .map(|(id, top)| ranking.id(&[&ranking.items(id)[..], &[top]].concat()))
                .collect();
            assert_eq!(ids, ranks.map(|rank| ranking.layer(size).start + rank).collect::<Vec<_>>());
        }
    }
}
