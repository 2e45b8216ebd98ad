//! Population counts on vectors.
//!
//! Each function is inlined into a `dispatch!`, which compiles it for AVX-512, AVX2, SSE or NEON
//! and for plain integers, and picks one at run time.

use fearless_simd::prelude::*;

use crate::bits::bits;

/// The most words in a vector. A slice given to [`near`] has this much padding at its end.
pub(crate) const MOST_LANES: usize = 8;

/// The number of set bits in `vector(a, b)`, which `word` must compute too.
#[inline(always)]
fn count_combined<S: Simd>(
    simd: S,
    (a, b): (&[u64], &[u64]),
    vector: impl Fn(S::u64s, S::u64s) -> S::u64s,
    word: impl Fn(u64, u64) -> u64,
) -> usize {
    let (a, b) = (a.chunks_exact(S::u64s::LEN), b.chunks_exact(S::u64s::LEN));
    let mut count = 0;
    for (&a, &b) in a.remainder().iter().zip(b.remainder()) {
        count += word(a, b).count_ones() as usize;
    }
    if a.len() > 0 {
        let mut counts = S::u64s::splat(simd, 0);
        for (a, b) in a.zip(b) {
            counts +=
                vector(S::u64s::from_slice(simd, a), S::u64s::from_slice(simd, b)).count_ones();
        }
        count += counts.reduce_sum() as usize;
    }
    count
}

/// The number of rows in one set and not the other.
#[inline(always)]
pub(crate) fn distance<S: Simd>(simd: S, a: &[u64], b: &[u64]) -> usize {
    count_combined(
        simd,
        (a, b),
        #[inline(always)]
        |a, b| a ^ b,
        |a, b| a ^ b,
    )
}

/// The number of rows in both sets.
#[inline(always)]
pub(crate) fn overlap<S: Simd>(simd: S, a: &[u64], b: &[u64]) -> usize {
    count_combined(
        simd,
        (a, b),
        #[inline(always)]
        |a, b| a & b,
        |a, b| a & b,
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
    let (word, limit) = (S::u64s::splat(simd, word), S::u64s::splat(simd, limit as u64));
    let mut first = among.start;
    while first < among.end {
        let others = S::u64s::from_slice(simd, &words[first..first + S::u64s::LEN]);
        let lanes = (word ^ others).count_ones().simd_lt(limit).to_bitmask();
        found.extend(bits(lanes).map(|lane| first + lane).filter(|&index| index < among.end));
        first += S::u64s::LEN;
    }
}
