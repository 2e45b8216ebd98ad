//! A plain check of the suites for two faults, which shares no code with locarray. It works out the
//! failing rows of every fault set, sorts them, and looks for two that are equal.

use std::collections::BTreeMap;

use crate::Result;
use crate::cases::Case;
use crate::runs;

type RowSet = [u64; 5];
/// Columns with their levels, and the rows that have them all.
type Interaction = (Vec<(usize, u32)>, RowSet);

/// Equal sets agree on their first rows, so those say in which pass a set is sorted.
const PASS_ROWS: u64 = 0xFFFF;

/// Those of 1 to `strength` settings.
fn interactions(rows: &[Vec<u32>], levels: u32, strength: u32) -> Vec<Interaction> {
    let holding = |column: usize, level: u32| {
        let mut set = RowSet::default();
        for row in (0..rows.len()).filter(|&row| rows[row][column] == level) {
            set[row / 64] |= 1 << (row % 64);
        }
        set
    };
    let settings = (0..rows[0].len()).flat_map(|column| (0..levels).map(move |own| (column, own)));
    let singles: Vec<Interaction> =
        settings.map(|own| (vec![own], holding(own.0, own.1))).collect();
    let (mut all, mut start) = (singles.clone(), 0);
    for _ in 1..strength {
        for place in std::mem::replace(&mut start, all.len())..start {
            let (own, set) = all[place].clone();
            for (more, with) in singles.iter().filter(|more| more.0[0].0 > own[own.len() - 1].0) {
                all.push(([&own[..], more].concat(), std::array::from_fn(|at| set[at] & with[at])));
            }
        }
    }
    all
}

/// Row sets are sparse and alike, so each word is stirred fully before the next comes in.
fn digest(a: &RowSet, b: &RowSet) -> u64 {
    let stir = |word: u64| (word ^ (word >> 32)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    a.iter().zip(b).fold(0, |sum, (a, b)| stir(stir(stir(sum ^ (a | b)))))
}

/// Two sets with one digest are taken for equal, which could only fail a good suite.
fn are_all_different(interactions: &[Interaction]) -> bool {
    let nothing = (Vec::new(), RowSet::default());
    let mut groups: BTreeMap<u64, Vec<&Interaction>> = BTreeMap::new();
    for own in interactions.iter().chain([&nothing]) {
        groups.entry(own.1[0] & PASS_ROWS).or_default().push(own);
    }
    let holds = |whole: &Interaction, part: &Interaction| {
        !part.0.is_empty()
            && part.0.len() < whole.0.len()
            && part.0.iter().all(|own| whole.0.contains(own))
    };
    (0..=PASS_ROWS).all(|pass| {
        let within: Vec<_> = groups.iter().filter(|(first, _)| **first & !pass == 0).collect();
        // The empty fault set fails no row.
        let mut digests = Vec::from_iter((pass == 0).then(|| digest(&nothing.1, &nothing.1)));
        for (place, (first, group)) in within.iter().enumerate() {
            for (second, others) in within[place..].iter().filter(|own| **first | own.0 == pass) {
                for (at, a) in group.iter().enumerate() {
                    let later = others[if first == second { at + 1 } else { 0 }..].iter();
                    digests.extend(
                        later.filter(|b| !holds(a, b) && !holds(b, a)).map(|b| digest(&a.1, &b.1)),
                    );
                }
            }
        }
        digests.sort_unstable();
        digests.windows(2).all(|pair| pair[0] != pair[1])
    })
}

/// On two levels some fault sets are equal in any suite, so there it checks what implies the promise: that
/// every four settings are in a row.
fn covers_fours(rows: &[Vec<u32>]) -> bool {
    let pairs: Vec<Interaction> =
        interactions(rows, 2, 2).into_iter().filter(|own| own.0.len() == 2).collect();
    let meet = |a: &RowSet, b: &RowSet| a.iter().zip(b).any(|(a, b)| a & b != 0);
    pairs.iter().all(|(low, a)| pairs.iter().all(|(high, b)| high[0].0 <= low[1].0 || meet(a, b)))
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
