//! A plain check of the suites for two faults, which shares no code with locarray. It works out the
//! failing rows of every fault set, sorts them, and looks for two that are equal.

use std::collections::BTreeMap;

use crate::Result;
use crate::cases::Case;
use crate::runs;

/// A bit for each row of a suite.
type RowSet = [u64; 5];

/// The fault sets are too many to sort at once, so they are sorted in passes. Equal row sets agree
/// on their first 16 rows, so the bits of those rows can be the number of the pass.
const PASS_ROWS: u64 = 0xFFFF;

#[derive(Clone, Copy, PartialEq)]
struct Setting {
    factor: usize,
    level: u32,
}

#[derive(Clone, Default)]
struct Interaction {
    /// In the order of their factors.
    settings: Vec<Setting>,
    /// The rows that have all of the settings.
    rows: RowSet,
}

impl Interaction {
    /// Whether all of this interaction's factors come before all of the other's.
    fn precedes(&self, other: &Self) -> bool {
        self.settings[self.settings.len() - 1].factor < other.settings[0].factor
    }

    fn joined(&self, later: &Self) -> Self {
        Self {
            settings: [&self.settings[..], &later.settings].concat(),
            rows: std::array::from_fn(|word| self.rows[word] & later.rows[word]),
        }
    }

    fn is_proper_part_of(&self, whole: &Self) -> bool {
        !self.settings.is_empty()
            && self.settings.len() < whole.settings.len()
            && self.settings.iter().all(|setting| whole.settings.contains(setting))
    }
}

/// Every interaction of 1 to `strength` settings.
fn interactions(rows: &[Vec<u32>], levels: u32, strength: u32) -> Vec<Interaction> {
    let mut singles = Vec::new();
    for factor in 0..rows[0].len() {
        for level in 0..levels {
            let mut row_set = RowSet::default();
            for row in (0..rows.len()).filter(|&row| rows[row][factor] == level) {
                row_set[row / 64] |= 1 << (row % 64);
            }
            singles.push(Interaction { settings: vec![Setting { factor, level }], rows: row_set });
        }
    }

    let mut all = singles.clone();
    let mut longest = singles.clone();
    for _ in 1..strength {
        let mut longer = Vec::new();
        for interaction in &longest {
            for single in singles.iter().filter(|single| interaction.precedes(single)) {
                longer.push(interaction.joined(single));
            }
        }
        all.extend_from_slice(&longer);
        longest = longer;
    }
    all
}

/// A digest of the rows that either of two faults fails. Row sets are sparse and alike, so each word
/// is stirred fully before the next comes in.
fn digest(first: &Interaction, second: &Interaction) -> u64 {
    let stir = |word: u64| (word ^ (word >> 32)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let mut digest = 0;
    for (first_word, second_word) in first.rows.iter().zip(&second.rows) {
        digest = stir(stir(stir(digest ^ (first_word | second_word))));
    }
    digest
}

/// Interactions by the bits of their first rows.
type Buckets<'a> = BTreeMap<u64, Vec<&'a Interaction>>;

/// The digests of all fault sets of two members whose first rows are the bits of `pass`.
fn digests_in_pass(buckets: &Buckets, pass: u64) -> Vec<u64> {
    let within: Vec<_> = buckets.iter().filter(|(bits, _)| **bits & !pass == 0).collect();
    let mut digests = Vec::new();
    for (bucket_index, &(first_bits, firsts)) in within.iter().enumerate() {
        for &(second_bits, seconds) in &within[bucket_index..] {
            if first_bits | second_bits != pass {
                continue;
            }
            for (index, first) in firsts.iter().enumerate() {
                let start = if first_bits == second_bits { index + 1 } else { 0 };
                for second in &seconds[start..] {
                    if !first.is_proper_part_of(second) && !second.is_proper_part_of(first) {
                        digests.push(digest(first, second));
                    }
                }
            }
        }
    }
    digests
}

/// Whether all fault sets of up to two members fail different rows. Two sets with one digest are
/// taken for equal, which could only fail a good suite.
fn are_all_different(interactions: &[Interaction]) -> bool {
    // A fault set of one member is that member beside this stand-in, which fails no row.
    let no_fault = Interaction::default();
    let mut buckets = Buckets::new();
    for interaction in interactions.iter().chain([&no_fault]) {
        buckets.entry(interaction.rows[0] & PASS_ROWS).or_default().push(interaction);
    }
    (0..=PASS_ROWS).all(|pass| {
        let mut digests = digests_in_pass(&buckets, pass);
        // The empty fault set fails no row, and so belongs to the first pass.
        if pass == 0 {
            digests.push(digest(&no_fault, &no_fault));
        }
        digests.sort_unstable();
        digests.windows(2).all(|pair| pair[0] != pair[1])
    })
}

/// Whether every four settings are together in a row. On two levels some fault sets are equal in
/// any suite, so there this is checked instead. It implies the promise.
fn covers_fours(rows: &[Vec<u32>]) -> bool {
    let mut pairs = interactions(rows, 2, 2);
    pairs.retain(|interaction| interaction.settings.len() == 2);
    let share_a_row = |low: &Interaction, high: &Interaction| {
        low.rows.iter().zip(&high.rows).any(|(low_word, high_word)| low_word & high_word != 0)
    };
    pairs.iter().all(|low| pairs.iter().all(|high| !low.precedes(high) || share_a_row(low, high)))
}

/// Whether the case's suite passes, and its first two thirds do not.
pub fn confirms(case: &Case) -> Result<bool> {
    let suite = runs::suite(case)?;
    let cells = |line: &str| {
        line.split(',').skip(1).map(str::parse).collect::<std::result::Result<Vec<u32>, _>>()
    };
    let rows = suite.lines().skip(1).map(cells).collect::<std::result::Result<Vec<_>, _>>()?;
    if rows.len() > 64 * RowSet::default().len() {
        return Err(format!("{} has too many rows for the plain check", case.name()).into());
    }
    let passes = |rows: &[Vec<u32>]| match case.levels {
        2 => covers_fours(rows),
        _ => are_all_different(&interactions(rows, case.levels, case.strength)),
    };
    Ok(passes(&rows) && !passes(&rows[..rows.len() * 2 / 3]))
}
