//! Numbers the combinations of some items, so that none has to be stored.
//!
//! The *items* are numbered from 0. For interactions they are settings, at most one from each
//! factor; for fault sets they are interactions. Combinations are ordered by size, then by their
//! highest item, then likewise by the rest. Those of one size form a *layer*. A combination's *id*
//! is its position among all, and its *rank* is its position in its layer.
//!
//! In that order the combinations that can go under a highest item are a prefix of the layer below,
//! so a layer's row sets are built by streaming through that layer.

use std::ops::Range;

use arrayvec::ArrayVec;

use crate::model::limits::STRENGTH;

pub(crate) const MOST_ITEMS: usize = STRENGTH.most as usize;

/// The items of a combination, ascending.
pub(crate) type Items = ArrayVec<usize, MOST_ITEMS>;

/// Consecutive combinations of one layer that have the same highest item.
pub(crate) struct Stretch {
    pub highest: usize,
    /// The ids of what is left of the combinations without that item.
    pub rest_ids: Range<usize>,
}

/// Id 0 is the empty combination, and id `1 + item` is that item alone.
pub(crate) struct Ranking {
    /// `starts[size - 2][item]` counts the combinations of `size` items that are all below `item`.
    starts: Vec<Vec<usize>>,
    /// The first id of each size, and then the number of ids.
    layers: Vec<usize>,
}

impl Ranking {
    /// Combinations of up to `most` of `item_count` items. An item combines with the items below
    /// `group_start(item)`. The caller has checked that the count is within the limits.
    pub fn new(item_count: usize, most: usize, group_start: impl Fn(usize) -> usize) -> Self {
        let mut ranking = Self { starts: Vec::new(), layers: vec![0, 1, 1 + item_count] };
        for size in 2..=most {
            let mut starts = vec![0];
            for item in 0..item_count {
                starts.push(starts[item] + ranking.start(size - 1, group_start(item)));
            }
            ranking.layers.push(ranking.layers[size] + starts[item_count]);
            ranking.starts.push(starts);
        }
        ranking
    }

    /// The number of ids, the empty combination's included.
    pub fn len(&self) -> usize {
        self.layers[self.most() + 1]
    }

    /// The most items in a combination.
    pub fn most(&self) -> usize {
        self.layers.len() - 2
    }

    /// The ids of the combinations of `size` items.
    pub fn layer(&self, size: usize) -> Range<usize> {
        self.layers[size]..self.layers[size + 1]
    }

    /// The rank, within its layer, of the first combination of `size` items whose highest is
    /// `item`. A combination's rank is the sum of this over its items, with `size` counting from 1.
    #[inline]
    pub fn start(&self, size: usize, item: usize) -> usize {
        if size == 1 { item } else { self.starts[size - 2][item] }
    }

    /// The highest item of the combination with this rank in its layer.
    fn highest(&self, size: usize, rank: usize) -> usize {
        if size == 1 {
            rank
        } else {
            self.starts[size - 2].partition_point(|&start| start <= rank) - 1
        }
    }

    /// Splits a layer's `ranks` wherever the highest item changes.
    pub fn stretches(&self, size: usize, mut ranks: Range<usize>) -> impl Iterator<Item = Stretch> {
        std::iter::from_fn(move || {
            if ranks.is_empty() {
                return None;
            }
            let first_rank = ranks.start;
            let highest = self.highest(size, first_rank);
            ranks.start = self.start(size, highest + 1).min(ranks.end);
            let length = ranks.start - first_rank;
            let first_rest = self.layers[size - 1] + first_rank - self.start(size, highest);
            Some(Stretch { highest, rest_ids: first_rest..first_rest + length })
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
            let highest = self.highest(size, rank);
            rank -= self.start(size, highest);
            items.push(highest);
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
            assert!(items.is_sorted_by(|&low, &high| GROUP_STARTS[low] < GROUP_STARTS[high]));
            assert_eq!(ranking.id(&items), id);
        }
    }

    #[test]
    fn stretches_pair_each_highest_item_with_what_is_under_it() {
        let ranking = Ranking::new(8, 3, |item| GROUP_STARTS[item]);
        for (size, ranks) in [(1, 2..7), (2, 0..23), (3, 5..20)] {
            let mut ids = Vec::new();
            for stretch in ranking.stretches(size, ranks.clone()) {
                for rest_id in stretch.rest_ids {
                    let mut items = ranking.items(rest_id);
                    items.push(stretch.highest);
                    ids.push(ranking.id(&items));
                }
            }
            assert_eq!(ids, ranks.map(|rank| ranking.layer(size).start + rank).collect::<Vec<_>>());
        }
    }
}
