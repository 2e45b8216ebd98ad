//! The final check. It is given a suite and a guarantee, and nothing from the construction.

use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use serde::Serialize;

use super::{ClosePair, FaultSets, Interactions, Partition, RowSets, close_pairs, uncovered};
use crate::control::{Control, StageKind};
use crate::error::Error;
use crate::model::{Guarantee, Interaction, Kind, Model, Rows, Suite};

/// Counting stops here: a suite with few rows can have trillions of violations.
const MOST_VIOLATIONS: u64 = 10_000_000;
const MOST_WITNESSES: usize = 20;
const MOST_GROUPS: usize = 20;
const MOST_IN_GROUP: usize = 10;

/// Whether a suite keeps a guarantee, and if not, why.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Verdict {
    /// Whether the guarantee holds.
    pub verified: bool,
    /// Pairs of distinguishable fault sets that are too close. For a covering array, interactions
    /// that are in too few rows.
    pub violations: u64,
    /// Whether counting was cut short, so that there are more violations than `violations`.
    pub violations_truncated: bool,
    /// Up to 20 of the violations, interactions in too few rows first.
    pub witnesses: Vec<Witness>,
    /// Interactions of full strength that are in fewer than `separation` rows.
    pub uncovered: u64,
    /// What no suite could tell apart. It does not count against this one.
    pub indistinguishable: Indistinguishable,
    /// The suite's rows.
    pub row_count: u64,
    /// The kind of guarantee that was checked.
    pub kind: Kind,
    /// The `t` that was checked.
    pub strength: u32,
    /// The `d` that was checked.
    pub faults: u32,
    /// The λ that was checked.
    pub separation: u32,
    /// What was assumed or ignored on the way.
    pub warnings: Vec<String>,
}

/// Two fault sets that fail nearly the same rows.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Witness {
    /// One fault set. If it is empty, `second` is in too few rows to be told from no fault at all.
    pub first: Vec<Interaction>,
    /// The other fault set.
    pub second: Vec<Interaction>,
    /// The number of rows that one fails and the other does not.
    pub distance: u32,
}

/// Groups of fault sets that fail the same tests, whatever the suite.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Indistinguishable {
    /// The number of groups.
    pub group_count: u64,
    /// The number of pairs of fault sets within groups.
    pub pair_count: u64,
    /// Up to 20 groups, each with up to 10 of its fault sets.
    pub groups: Vec<Vec<Vec<Interaction>>>,
    /// Whether `groups` leaves any out.
    pub truncated: bool,
}

pub(crate) fn verify(
    suite: &Suite,
    guarantee: Guarantee,
    control: &Control,
) -> Result<Verdict, Error> {
    control.stage(StageKind::Verification, suite.row_count(), || {
        let (model, rows) = (&suite.model, suite.model.narrow(&suite.rows));
        control.narrow(0.0..0.1);
        let mut verdict = check_covering(model, &rows, guarantee, control)?;
        if guarantee.kind == Kind::Locating {
            verdict = check_locating(model, &rows, guarantee, verdict, control)?;
        }
        verdict.witnesses.truncate(MOST_WITNESSES);
        Ok(verdict)
    })
}

fn check_covering(
    model: &Model,
    rows: &Rows,
    guarantee: Guarantee,
    control: &Control,
) -> Result<Verdict, Error> {
    let Guarantee { kind, strength, faults, separation } = guarantee;
    let interactions = Interactions::new(model.shape(), strength);
    let uncovered = uncovered(&interactions, rows, separation, control)?;
    let witnesses = uncovered.iter().take(MOST_WITNESSES).map(|short| Witness {
        first: Vec::new(),
        second: vec![model.name(&interactions.ranked(strength, short.rank as usize))],
        distance: short.rows,
    });
    Ok(Verdict {
        verified: uncovered.is_empty(),
        violations: uncovered.len() as u64,
        violations_truncated: false,
        witnesses: witnesses.collect(),
        uncovered: uncovered.len() as u64,
        indistinguishable: Indistinguishable::default(),
        row_count: rows.len() as u64,
        kind,
        strength: strength as u32,
        faults: faults as u32,
        separation: separation as u32,
        warnings: Vec::new(),
    })
}

/// Extends the verdict on coverage, whose violations are those with the empty fault set.
fn check_locating(
    model: &Model,
    rows: &Rows,
    guarantee: Guarantee,
    mut verdict: Verdict,
    control: &Control,
) -> Result<Verdict, Error> {
    let fault_sets = FaultSets::new(model.shape(), guarantee, control)?;
    control.narrow(0.1..0.4);
    let sets = RowSets::new(&fault_sets, rows, control)?;
    let partition = Partition::new(&fault_sets, &sets, control)?;

    control.narrow(0.5..1.0);
    let mut violations = 0u64;
    // The lowest ids are the simplest fault sets, which make the clearest witnesses.
    let mut simplest = BinaryHeap::<ClosePair>::new();
    let scan = close_pairs(&sets, &partition, guarantee.separation, control, |pairs| {
        for pair in pairs {
            violations += fault_sets.weight(pair.first) * fault_sets.weight(pair.second);
            if simplest.len() < MOST_WITNESSES {
                simplest.push(*pair);
            } else if let Some(mut last) = simplest.peek_mut().filter(|last| *pair < **last) {
                *last = *pair;
            }
        }
        if violations > MOST_VIOLATIONS {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    })?;

    let name = |id: u32| fault_sets.members(id).iter().map(|member| model.name(member)).collect();
    for pair in simplest.into_sorted_vec() {
        let witness =
            Witness { first: name(pair.first), second: name(pair.second), distance: pair.distance };
        if !verdict.witnesses.contains(&witness) {
            verdict.witnesses.push(witness);
        }
    }
    let mut twins = Indistinguishable::default();
    for (size, ids) in fault_sets.twin_groups() {
        twins.group_count += 1;
        twins.pair_count += size as u64 * (size as u64 - 1) / 2;
        twins.truncated |= twins.groups.len() == MOST_GROUPS || size > MOST_IN_GROUP;
        if twins.groups.len() < MOST_GROUPS {
            twins.groups.push(ids.take(MOST_IN_GROUP).map(name).collect());
        }
    }
    Ok(Verdict {
        verified: verdict.verified && violations == 0,
        violations: violations.min(MOST_VIOLATIONS),
        violations_truncated: scan.cut_short,
        indistinguishable: twins,
        ..verdict
    })
}
