//! How large a problem is, computed without building anything.
//!
//! Counts are floats, which cannot overflow here: 60,000 settings, six to an interaction and three
//! interactions to a fault set stay below 10^90. Only `+ − × ÷` are used, which IEEE 754 defines
//! exactly, so every machine gets the same figures and hence the same rows.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::limits::{CELLS, MEMORY_BYTES, ROWS, SCAN_SECONDS, SUITE_BYTES, TWO_FAULT_INTERACTIONS};
use super::shape::Shape;
use super::spec::{Guarantee, Spec};
use super::{Algorithm, Factor, Initial, Kind, Model};
use crate::error::InputError;
use crate::words::grouped;

/// What a scan keeps for a fault set beside its rows: two entries of the partition, and a flag.
const ENTRY_BYTES: f64 = 33.0;
/// Up to here a table is used even where none is needed, since it also counts the violations.
const SMALL_TABLE_BYTES: f64 = (128 << 20) as f64;
/// From here on a model is large: its scans cost more than its moves.
pub(crate) const MANY_INTERACTIONS: f64 = 100_000.0;
/// The same for several faults, whose scans cost far more for each interaction.
const MANY_FOR_SEVERAL_FAULTS: f64 = 3_000.0;
/// With more settings than this, a table that fits is the quicker way.
const FEW_SETTINGS: usize = 1_024;

fn binomial(n: f64, k: usize) -> f64 {
    (0..k).fold(1.0, |product, i| product * (n - i as f64).max(0.0) / (i + 1) as f64)
}

pub(crate) fn power(base: f64, exponent: u64) -> f64 {
    (0..u64::BITS).rev().fold(1.0, |result, bit| {
        result * result * if exponent >> bit & 1 == 1 { base } else { 1.0 }
    })
}

/// The number of interactions of each size, from 0 to `strength` factors.
fn interactions_by_size(shape: &Shape, strength: usize) -> Vec<f64> {
    let mut counts = vec![0.0; strength + 1];
    counts[0] = 1.0;
    for factor in shape.factors() {
        for size in (1..=strength).rev() {
            counts[size] += counts[size - 1] * shape.level_count(factor) as f64;
        }
    }
    counts
}

/// The number of interactions of exactly `strength` factors.
pub(crate) fn interactions(shape: &Shape, strength: usize) -> f64 {
    interactions_by_size(shape, strength)[strength]
}

/// Whether this is a locating array whose search is mostly scans.
pub(crate) fn is_large(shape: &Shape, guarantee: Guarantee) -> bool {
    let many = if guarantee.faults == 1 { MANY_INTERACTIONS } else { MANY_FOR_SEVERAL_FAULTS };
    guarantee.kind == Kind::Locating && interactions(shape, guarantee.strength) >= many
}

fn descending_level_counts(shape: &Shape) -> Vec<usize> {
    let mut counts: Vec<usize> = shape.factors().map(|factor| shape.level_count(factor)).collect();
    counts.sort_unstable_by(|a, b| b.cmp(a));
    counts
}

/// The most interactions on one set of `strength` factors.
pub(crate) fn largest_block(shape: &Shape, strength: usize) -> f64 {
    descending_level_counts(shape).iter().take(strength).map(|&levels| levels as f64).product()
}

/// Without constraints, no suite with this guarantee has fewer rows.
///
/// The interactions on one set of factors share no row, and each needs λ. Also, a row covers
/// C = C(k,t) of the I interactions, and in a locating array it is the only row of at most one of
/// them, so N·C ≥ 2·I − N. Tang, Colbourn and Yin give this bound for uniform arrays.
///
/// In a detecting array an interaction keeps λ rows when any d levels of another factor are taken
/// away, or all but one if it has no more. So it is in λ + d rows, or in λ with each level.
pub(crate) fn lower_bound(shape: &Shape, guarantee: Guarantee) -> u64 {
    let Guarantee { kind, strength, faults, separation } = guarantee;
    let block = largest_block(shape, strength);
    let covering = separation as f64 * block;
    let locating = 2.0 * interactions(shape, strength)
        / (1.0 + binomial(shape.factor_count() as f64, strength));
    let beside = |&levels: &usize| {
        if levels > faults + 1 { separation + faults } else { separation * levels }
    };
    match kind {
        Kind::Locating => covering.max(locating.ceil()) as u64,
        Kind::Covering => covering as u64,
        Kind::Detecting => {
            let each = descending_level_counts(shape).iter().skip(strength).map(beside).max();
            (block * each.unwrap_or(separation) as f64) as u64
        }
    }
}

/// No suite for this request has fewer rows. `valid_block` is the most valid interactions on one
/// set of factors, which is all that counts under constraints.
pub(crate) fn least_rows(spec: &Spec, valid_block: u64) -> u64 {
    let bound = if spec.model.rules().is_empty() {
        lower_bound(spec.model.shape(), spec.guarantee)
    } else {
        valid_block.saturating_mul(spec.guarantee.separation as u64)
    };
    bound.max(spec.kept.len() as u64)
}

/// The Lovász-local-lemma size: the least N with e·(C(k,t) − C(k−t,t))·V·P[Bin(N, 1/V) < λ] ≤ 1.
/// V is v^t, or with mixed levels the largest such product, which is the hardest to cover.
pub(crate) fn local_lemma_rows(shape: &Shape, guarantee: Guarantee) -> u64 {
    let Guarantee { strength, separation, .. } = guarantee;
    let block = largest_block(shape, strength);
    let factors = shape.factor_count() as f64;
    let dependent = binomial(factors, strength) - binomial(factors - strength as f64, strength);
    least_sufficient(separation, |rows| {
        std::f64::consts::E * dependent * block * too_rare(rows, block, separation) <= 1.0
    })
}

/// The chance that an interaction which has one row in `block` gets fewer than λ of `rows`.
fn too_rare(rows: u64, block: f64, separation: usize) -> f64 {
    // Each probability comes from the one before: a binomial coefficient alone could overflow.
    let (mut exactly, mut too_rare) = (power(1.0 - 1.0 / block, rows), 0.0);
    for hits in 0..separation as u64 {
        too_rare += exactly;
        exactly *= (rows - hits) as f64 / (hits + 1) as f64 / (block - 1.0).max(1.0);
    }
    too_rare
}

/// Past 2^53, `1 − 1/V` rounds to 1 and nothing suffices; any answer that large is refused.
fn least_sufficient(separation: usize, suffices: impl Fn(u64) -> bool) -> u64 {
    let (mut too_few, mut enough) = (separation as u64 - 1, 1 << 53);
    while enough - too_few > 1 {
        let middle = too_few.midpoint(enough);
        if suffices(middle) {
            enough = middle;
        } else {
            too_few = middle;
        }
    }
    enough
}

/// The rows that a large search starts from. The local-lemma size takes every set of factors to be
/// as hard as the hardest, which with mixed levels is far too many. This is the size at which random
/// rows leave as few interactions short as they do there with equal levels: about k ÷ (e·t).
pub(crate) fn starting_rows(shape: &Shape, guarantee: Guarantee) -> u64 {
    let (Guarantee { strength, faults, separation, .. }, counts) =
        (guarantee, descending_level_counts(shape));
    let expected = expected_rows(shape, guarantee);
    if counts.first() == counts.last() {
        return expected;
    }
    // For each number of factors: how many sets of them have each product of level counts.
    let mut sets = vec![BTreeMap::<u64, f64>::new(); strength + 1];
    sets[0].insert(1, 1.0);
    for levels in counts {
        for size in (1..=strength).rev() {
            let (smaller, larger) = sets.split_at_mut(size);
            for (&block, &count) in &smaller[size - 1] {
                *larger[0].entry(block * levels as u64).or_default() += count;
            }
        }
    }
    let tolerated = shape.factor_count() as f64 / (std::f64::consts::E * strength as f64);
    let short = |rows: u64| -> f64 {
        let blocks = sets[strength].iter().map(|(&block, count)| (block as f64, count));
        blocks.map(|(block, count)| count * block * too_rare(rows, block, separation)).sum()
    };
    expected.min(faults as u64 * least_sufficient(separation, |rows| short(rows) <= tolerated))
}

/// The rows of λ copies of every possible test, which keep any guarantee.
pub(crate) fn exhaustive_rows(shape: &Shape, guarantee: Guarantee) -> u64 {
    let counts = shape.factors().map(|factor| shape.level_count(factor) as u64);
    counts.fold(guarantee.separation as u64, u64::saturating_mul)
}

/// The rows that a suite is expected to stay within.
pub(crate) fn expected_rows(shape: &Shape, guarantee: Guarantee) -> u64 {
    let copies = guarantee.faults as u64 + u64::from(guarantee.kind == Kind::Detecting);
    (local_lemma_rows(shape, guarantee) * copies).min(exhaustive_rows(shape, guarantee))
}

/// The rows that a request is held to the limits with. Constraints can leave few of a factor's
/// levels to combine, so a factor that they name counts as having two.
pub(crate) fn planned_rows(spec: &Spec) -> u64 {
    let (shape, rules) = (spec.model.shape(), spec.model.rules());
    let levels =
        |factor| if rules.cluster_of(factor).is_some() { 2 } else { shape.level_count(factor) };
    let mut rows = expected_rows(&Shape::new(shape.factors().map(levels)), spec.guarantee);
    if (spec.algorithm, spec.initial) == (Algorithm::Locag, Initial::Lll) {
        rows = rows.max(local_lemma_rows(shape, spec.guarantee));
    }
    rows.max(spec.kept.len() as u64)
}

/// The counted work of a final check, in rough nanoseconds.
pub(crate) fn check_work(shape: &Shape, guarantee: Guarantee) -> u64 {
    let masking = match guarantee.kind {
        Kind::Detecting => 4 * shape.setting_count() * guarantee.faults.pow(4),
        _ => 0,
    };
    (scan_entries(shape, guarantee) * (50 + 50 * guarantee.separation + masking) as f64) as u64
}

/// The entries of a scan: every set of up to `faults` interactions, the empty one too. A
/// detecting array is checked one interaction at a time.
pub(crate) fn scan_entries(shape: &Shape, guarantee: Guarantee) -> f64 {
    let interactions: f64 = interactions_by_size(shape, guarantee.strength)[1..].iter().sum();
    let most = if guarantee.kind == Kind::Detecting { 1 } else { guarantee.faults };
    (0..=most).map(|members| binomial(interactions, members)).sum()
}

/// The memory that scanning a suite of `rows` rows takes.
pub(crate) fn scan_bytes(shape: &Shape, guarantee: Guarantee, rows: u64) -> f64 {
    scan_entries(shape, guarantee) * (rows.div_ceil(64).max(1) as f64 * 8.0 + ENTRY_BYTES)
}

/// Whether the final check's table of row sets is within the limit on memory.
pub(crate) fn table_fits(shape: &Shape, guarantee: Guarantee, rows: u64) -> bool {
    scan_bytes(shape, guarantee, rows) <= MEMORY_BYTES as f64
}

/// Whether a locating array is checked without a table. That cannot list twins, so it is only for
/// models that have none. Unless several faults hash well, it is the search's own scan,
/// and so the last resort.
pub(crate) fn is_streamed(model: &Model, guarantee: Guarantee, rows: u64) -> bool {
    let (shape, Guarantee { kind, strength, faults, .. }) = (model.shape(), guarantee);
    kind == Kind::Locating
        && model.rules().is_empty()
        && match faults {
            1 if table_fits(shape, guarantee, rows) => {
                scan_bytes(shape, guarantee, rows) > SMALL_TABLE_BYTES
                    && sifts_well(shape, guarantee)
                    && shape.setting_count() <= FEW_SETTINGS
            }
            1 => true,
            _ if shape.factors().any(|factor| shape.level_count(factor) <= faults) => false,
            _ if table_fits(shape, guarantee, rows) => {
                scan_bytes(shape, guarantee, rows) > SMALL_TABLE_BYTES
                    && hashes_well(shape, guarantee)
            }
            2 => {
                (strength <= 2 || hashes_well(shape, guarantee))
                    && interactions(shape, strength) <= TWO_FAULT_INTERACTIONS as f64
            }
            _ => false,
        }
}

/// The largest table that checking suites of these sizes takes. A search that starts without one
/// may shrink its suite until there is room.
pub(crate) fn largest_table_bytes(
    model: &Model,
    guarantee: Guarantee,
    sizes: RangeInclusive<u64>,
) -> f64 {
    // A table grows only with each word of rows.
    let (least, most) = sizes.into_inner();
    let steps = (least.div_ceil(64)..=most.min(ROWS).div_ceil(64)).map(|words| 64 * words);
    let with_table = steps.chain([most]).filter(|&rows| !is_streamed(model, guarantee, rows));
    with_table.max().map_or(0.0, |rows| scan_bytes(model.shape(), guarantee, rows))
}

/// Whether the check for several faults that hashes them is quick. It needs many passes at a wide
/// separation, and long patterns where an interaction has a small share of the rows.
pub(crate) fn hashes_well(shape: &Shape, guarantee: Guarantee) -> bool {
    guarantee.separation <= 4 && largest_block(shape, guarantee.strength) <= 32.0
}

/// Whether a few of an interaction's rows rule out nearly all other settings. If not, a scan counts
/// the rows of each.
fn sifts_well(shape: &Shape, guarantee: Guarantee) -> bool {
    guarantee.separation <= 4 && largest_block(shape, 1) <= 5.0
}

/// Roughly the seconds that one scan for one fault takes on one core.
fn scan_seconds(shape: &Shape, guarantee: Guarantee, rows: u64) -> f64 {
    let (settings, rows) = (shape.setting_count() as f64, rows as f64);
    let sifting = settings * if sifts_well(shape, guarantee) { 0.1 } else { 2.0 + rows / 128.0 };
    interactions(shape, guarantee.strength) * (40.0 + rows / 12.0 + sifting) / 1e9
}

/// Refuses a suite of `rows` rows that is too large to check or to store. With LocAG, which
/// always needs the table, that is sooner.
pub(crate) fn check(spec: &Spec, algorithm: Algorithm, rows: u64) -> Result<(), InputError> {
    let (field, model, guarantee) = (spec.model_field, &spec.model, spec.guarantee);
    let streamed = algorithm == Algorithm::Search && is_streamed(model, guarantee, rows);
    let refuse = |limit: u64, cause: String| {
        let Guarantee { strength, faults, separation, .. } = guarantee;
        let mut remedies = format!("use fewer factors or levels in `{field}`");
        for (name, value) in
            [("strength", strength), ("faults", faults), ("separation", separation)]
        {
            if value > 1 {
                remedies += &format!(", or lower `{name}` from {value}");
            }
        }
        Err(InputError::too_large(field, limit, format!("too large: {cause}; {remedies}")))
    };
    let bytes = scan_bytes(model.shape(), guarantee, rows);
    let cells = rows.saturating_mul(model.factors().len() as u64);
    let longest =
        |factor: &Factor| factor.levels.iter().map(|level| level.text.len()).max().unwrap_or(0);
    let row_bytes: usize =
        model.factors().iter().map(|factor| factor.name.len() + longest(factor) + 6).sum();
    if rows > ROWS {
        let (rows, limit) = (roughly(rows as f64), grouped(ROWS));
        refuse(ROWS, format!("the suite would have about {rows} rows, and the limit is {limit}"))
    } else if streamed
        && guarantee.faults == 1
        && bytes > MEMORY_BYTES as f64
        && let seconds = scan_seconds(model.shape(), guarantee, rows)
        && seconds > SCAN_SECONDS as f64
    {
        let (count, seconds) =
            (roughly(interactions(model.shape(), guarantee.strength)), roughly(seconds));
        refuse(
            SCAN_SECONDS,
            format!(
                "one pass over {count} interactions would take about {seconds} s, and the limit is {SCAN_SECONDS} s"
            ),
        )
    } else if bytes > MEMORY_BYTES as f64 && !streamed {
        let fault_sets = roughly(scan_entries(model.shape(), guarantee));
        let (needed, limit) = (roughly((bytes / f64::from(1 << 30)).ceil()), MEMORY_BYTES >> 30);
        let cause = format!(
            "{fault_sets} fault sets need about {needed} GiB of memory, and the limit is {limit} GiB"
        );
        refuse(MEMORY_BYTES, cause)
    } else if cells > CELLS {
        let (cells, limit) = (grouped(cells), grouped(CELLS));
        refuse(CELLS, format!("the suite would have about {cells} cells, and the limit is {limit}"))
    } else if rows * row_bytes as u64 > SUITE_BYTES {
        let (needed, limit) = (grouped((rows * row_bytes as u64) >> 20), SUITE_BYTES >> 20);
        refuse(
            SUITE_BYTES,
            format!(
                "with these names the suite would take about {needed} MiB, and the limit is {limit} MiB"
            ),
        )
    } else {
        Ok(())
    }
}

/// The memory of the search's table of costs. It has four bytes for each row and setting, and there
/// are two while the array changes size.
pub(crate) fn search_bytes(shape: &Shape, rows: u64) -> u64 {
    rows.saturating_mul(shape.setting_count() as u64 * 2 * 4)
}

/// The memory of the search's watch lists, over all its lines. It is fitted to the peaks in
/// `docs/scale.md`, and levels off because a larger model has time for fewer lines.
pub(crate) fn watch_bytes(shape: &Shape, guarantee: Guarantee) -> f64 {
    let (entries, mebibyte) = (scan_entries(shape, guarantee), f64::from(1 << 20));
    ((entries * 32_768.0).min(96.0 * mebibyte) + entries * 512.0).min(768.0 * mebibyte)
}

/// Refuses a model for which the search's table of costs is too large.
pub(crate) fn check_search(spec: &Spec, rows: u64) -> Result<(), InputError> {
    let bytes = search_bytes(spec.model.shape(), rows);
    if bytes <= MEMORY_BYTES {
        return Ok(());
    }
    let (field, needed, limit) = (spec.model_field, bytes.div_ceil(1 << 30), MEMORY_BYTES >> 30);
    let message = format!(
        "too large: the search needs about {needed} GiB of memory, and the limit is {limit} GiB; \
         use fewer levels in `{field}`, or the algorithm locag"
    );
    Err(InputError::too_large(field, MEMORY_BYTES, message))
}

/// Stops a construction that has outgrown its estimate so far that a scan could exhaust memory.
pub(crate) fn check_grown(spec: &Spec, rows: usize) -> Result<(), InputError> {
    const ALLOWANCE: u64 = 2;
    check(spec, spec.algorithm, rows as u64 / ALLOWANCE)
}

fn roughly(count: f64) -> String {
    if count < 1e12 { grouped(count as u64) } else { format!("{count:.1e}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn uniform(levels: usize, factors: usize) -> Shape {
        Shape::new(vec![levels; factors])
    }

    #[test]
    fn the_local_lemma_size_is_the_papers() {
        let rows = |shape, strength, separation| {
            local_lemma_rows(&shape, Guarantee::locating(strength, 1, separation))
        };
        assert_eq!(rows(uniform(3, 100), 2, 2), 94);
        assert_eq!(rows(uniform(3, 15), 4, 1), 994);
        let table: Vec<u64> = (10..=16).map(|factors| rows(uniform(3, factors), 2, 2)).collect();
        assert_eq!(table, [71, 72, 73, 74, 75, 75, 76]);
    }

    #[test]
    fn the_local_lemma_size_holds_at_the_limits() {
        let rows = |shape, strength| local_lemma_rows(&shape, Guarantee::locating(strength, 1, 32));
        assert_eq!(rows(uniform(5, 3), 1), 198);
        assert_eq!(rows(uniform(2, 0), 1), 32);
        assert!(rows(uniform(1000, 60), 6) >= 1 << 53);
    }

    #[test]
    fn a_few_large_factors_do_not_set_the_starting_size() {
        let (guarantee, mixed) =
            (Guarantee::locating(3, 1, 1), Shape::new([vec![2; 160], vec![4, 5, 6]].concat()));
        let (start, binary) =
            (starting_rows(&mixed, guarantee), starting_rows(&uniform(2, 163), guarantee));
        assert_eq!(binary, local_lemma_rows(&uniform(2, 163), guarantee));
        assert!(3 * binary < start && 3 * start < local_lemma_rows(&mixed, guarantee), "{start}");
    }

    #[test]
    fn the_lower_bound_is_met_by_the_papers_seven_row_array() {
        assert_eq!(lower_bound(&uniform(2, 4), Guarantee::locating(2, 1, 1)), 7);
    }

    #[test]
    fn the_lower_bound_counts_the_largest_factors() {
        assert_eq!(lower_bound(&Shape::new([2, 7, 3, 5]), Guarantee::locating(2, 1, 3)), 105);
    }

    #[test]
    fn a_table_that_a_smaller_suite_makes_room_for_is_counted() {
        let gibibytes = |levels, factors, strength, sizes| {
            let model = Model::unnamed("levels", &vec![levels; factors]).unwrap();
            largest_table_bytes(&model, Guarantee::locating(strength, 1, 1), sizes)
                / f64::from(1 << 30)
        };
        assert!((3.9..=4.0).contains(&gibibytes(6, 67, 3, 216..=3_258)));
        assert_eq!(gibibytes(2, 100, 4, 32..=265), 0.0);
    }

    #[test]
    fn entries_count_all_sets_of_interactions() {
        // 3^4 has 12 settings and 54 pairs.
        let entries = scan_entries(&uniform(3, 4), Guarantee::locating(2, 2, 1));
        assert_eq!(entries, f64::from(1 + 66 + 66 * 65 / 2));
    }
}
