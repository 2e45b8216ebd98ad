//! Population counts on vectors.
//!
//! Each function is inlined into a `dispatch!`, which compiles it for AVX-512, AVX2, SSE or NEON
//! and for plain integers, and picks one at run time.

use fearless_simd::prelude::*;

use crate::bits::bits;

/// The most words in a vector. A slice given to [`near`] has this much padding at its end.
pub(crate) const MOST_LANES: usize = 8;

/// Combines two sets word by word, and counts the bits of the result. `combine_vectors` and
/// `combine_words` must be the same operation; the second serves the words that fill no vector.
#[inline(always)]
fn count_combined<S: Simd>(
    simd: S,
    left: &[u64],
    right: &[u64],
    combine_vectors: impl Fn(S::u64s, S::u64s) -> S::u64s,
    combine_words: impl Fn(u64, u64) -> u64,
) -> usize {
    let left = left.chunks_exact(S::u64s::LEN);
    let right = right.chunks_exact(S::u64s::LEN);
    let mut count = 0;
    for (&left, &right) in left.remainder().iter().zip(right.remainder()) {
        count += combine_words(left, right).count_ones() as usize;
    }
    if left.len() > 0 {
        let mut counts = S::u64s::splat(simd, 0);
        for (left, right) in left.zip(right) {
            let left = S::u64s::from_slice(simd, left);
            let right = S::u64s::from_slice(simd, right);
            counts += combine_vectors(left, right).count_ones();
        }
        count += counts.reduce_sum() as usize;
    }
    count
}

/// The number of rows that are in just one of two sets.
#[inline(always)]
pub(crate) fn distance<S: Simd>(simd: S, left: &[u64], right: &[u64]) -> usize {
    count_combined(
        simd,
        left,
        right,
        #[inline(always)]
        |left, right| left ^ right,
        |left, right| left ^ right,
    )
}

/// The number of rows in both sets.
#[inline(always)]
pub(crate) fn overlap<S: Simd>(simd: S, left: &[u64], right: &[u64]) -> usize {
    count_combined(
        simd,
        left,
        right,
        #[inline(always)]
        |left, right| left & right,
        |left, right| left & right,
    )
}

/// Pushes each index in `among` whose word differs from `word` in fewer than `limit` bits.
///
/// The last vector may reach past `among`, into other words or the padding; those lanes are dropped.
#[inline(always)]
pub(crate) fn near<S: Simd>(
    simd: S,
    word: u64,
    words: &[u64],
    among: std::ops::Range<usize>,
    limit: usize,
    found: &mut Vec<usize>,
) {
    let word = S::u64s::splat(simd, word);
    let limit = S::u64s::splat(simd, limit as u64);
    let mut first = among.start;
    while first < among.end {
        let others = S::u64s::from_slice(simd, &words[first..first + S::u64s::LEN]);
        let lanes = (word ^ others).count_ones().simd_lt(limit).to_bitmask();
        found.extend(bits(lanes).map(|lane| first + lane).filter(|&index| index < among.end));
        first += S::u64s::LEN;
    }
}
