//! Sets of small numbers, as slices of words.

/// The places of a word's set bits, ascending.
#[inline(always)]
pub(crate) fn bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        lowest
    })
}

#[inline(always)]
pub(crate) fn members(set: &[u64]) -> impl Iterator<Item = usize> {
    set.iter().enumerate().flat_map(|(place, &word)| bits(word).map(move |bit| 64 * place + bit))
}

#[inline(always)]
pub(crate) fn has(set: &[u64], member: usize) -> bool {
    set[member / 64] >> (member % 64) & 1 == 1
}

#[inline(always)]
pub(crate) fn insert(set: &mut [u64], member: usize) {
    set[member / 64] |= 1 << (member % 64);
}

#[inline(always)]
pub(crate) fn remove(set: &mut [u64], member: usize) {
    set[member / 64] &= !(1 << (member % 64));
}

#[inline(always)]
pub(crate) fn flip(set: &mut [u64], member: usize) {
    set[member / 64] ^= 1 << (member % 64);
}

#[inline(always)]
pub(crate) fn count(set: &[u64]) -> usize {
    set.iter().map(|word| word.count_ones() as usize).sum()
}

#[inline(always)]
pub(crate) fn insert_all(set: &mut [u64], others: &[u64]) {
    set.iter_mut().zip(others).for_each(|(own, other)| *own |= other);
}

#[inline(always)]
pub(crate) fn remove_all(set: &mut [u64], others: &[u64]) {
    set.iter_mut().zip(others).for_each(|(own, other)| *own &= !other);
}

/// The bits of the word at `place` that stand for numbers below `end`.
#[inline(always)]
pub(crate) fn below(end: usize, place: usize) -> u64 {
    match end.saturating_sub(64 * place) {
        64.. => u64::MAX,
        count => (1 << count) - 1,
    }
}

/// The set of these members, which are below `size`.
pub(crate) fn set_of(size: usize, members: impl IntoIterator<Item = usize>) -> Vec<u64> {
    let mut set = vec![0; size.div_ceil(64)];
    members.into_iter().for_each(|member| insert(&mut set, member));
    set
}

/// Sets of one size, side by side in memory.
#[derive(Debug, Clone, Default)]
pub(crate) struct BitMatrix {
    pub words: usize,
    cells: Vec<u64>,
}

impl BitMatrix {
    /// `count` empty sets, for members below `size`.
    pub fn new(count: usize, size: usize) -> Self {
        let words = size.div_ceil(64);
        Self { words, cells: vec![0; count * words] }
    }
}

impl std::ops::Index<usize> for BitMatrix {
    type Output = [u64];

    #[inline(always)]
    fn index(&self, set: usize) -> &[u64] {
        &self.cells[set * self.words..][..self.words]
    }
}

impl std::ops::IndexMut<usize> for BitMatrix {
    #[inline(always)]
    fn index_mut(&mut self, set: usize) -> &mut [u64] {
        &mut self.cells[set * self.words..][..self.words]
    }
}
