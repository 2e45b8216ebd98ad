//! The nearest explanations when none fits: a beam search for the fewest mismatches. It may go past
//! the faults and the strength that were assumed, since that is the likeliest reason.

use super::evidence::{Evidence, complexity, count, shared};
use crate::control::Control;
use crate::error::Error;
use crate::model::limits::STRENGTH;
use crate::model::{Guarantee, are_nested};
use crate::rows::Settings;

/// Fault sets that are kept of each size, and that are reported within the assumptions.
const BEAM: usize = 3;
/// Faults that are tried beyond those assumed.
const EXTRA_FAULTS: usize = 2;

pub(super) fn nearest(
    evidence: &Evidence,
    guarantee: Guarantee,
    control: &Control,
) -> Result<Vec<Vec<Settings>>, Error> {
    let Guarantee { strength, faults, .. } = guarantee;
    let errors = |set: &Vec<Settings>| count(&evidence.mismatches(set));
    let best = |sets: &mut Vec<Vec<Settings>>, most: usize| {
        sets.sort_by_cached_key(|set| (errors(set), complexity(set)));
        sets.dedup();
        sets.truncate(most);
    };
    let (mut kept, mut within, mut beyond) = (vec![Vec::new()], Vec::new(), Vec::new());
    for size in 1..=faults + EXTRA_FAULTS {
        let grown = kept.iter().map(|set| extensions(evidence, set, strength, control));
        kept = grown.collect::<Result<Vec<_>, _>>()?.concat();
        best(&mut kept, BEAM);
        if size <= faults { &mut within } else { &mut beyond }.extend(kept.iter().cloned());
    }
    best(&mut within, BEAM);
    best(&mut beyond, 1);

    // One wider fault, if it explains every failure. That keeps the walk short.
    let (failures, mut wider) = (count(&evidence.failed), Vec::new());
    let widest = (strength + 1).min(STRENGTH.most as usize);
    evidence.walk((&evidence.failed, failures), widest, control, |settings, rows| {
        if settings.len() > strength && shared(rows, &evidence.passed) == 0 {
            wider.push(vec![settings.clone()]);
        }
        (wider.len() < BEAM).then_some(failures)
    })?;

    let bar = within.first().map_or(usize::MAX, errors);
    within.extend(beyond.into_iter().chain(wider).filter(|set| errors(set) < bar));
    best(&mut within, usize::MAX);
    Ok(within)
}

/// A fault set with each of the few further members that take away most of its mismatches.
fn extensions(
    evidence: &Evidence,
    set: &[Settings],
    strength: usize,
    control: &Control,
) -> Result<Vec<Vec<Settings>>, Error> {
    let explained = evidence.rows_of(set);
    let open = |rows: &[u64]| -> Vec<u64> {
        rows.iter().zip(&explained).map(|(rows, explained)| rows & !explained).collect()
    };
    let (failed, passed) = (open(&evidence.failed), open(&evidence.passed));
    // With its gain, the best first. A member's gain is at most the failed rows that it covers.
    let mut best: Vec<(usize, Settings)> = Vec::new();
    evidence.walk((&failed, 1), strength, control, |settings, rows| {
        let gain = shared(rows, &failed).saturating_sub(shared(rows, &passed));
        if gain > 0 && !set.iter().any(|own| are_nested(own, settings)) {
            let place =
                best.partition_point(|(other, own)| (*other, settings.len()) >= (gain, own.len()));
            if place < BEAM {
                best.insert(place, (gain, settings.clone()));
                best.truncate(BEAM);
            }
        }
        Some(best.get(BEAM - 1).map_or(1, |(gain, _)| *gain))
    })?;
    let with = |(_, member): (usize, Settings)| {
        let mut grown = [set, &[member]].concat();
        grown.sort_unstable();
        grown
    };
    Ok(best.into_iter().map(with).collect())
}
