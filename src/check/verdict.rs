//! What the final check reports.

use serde::Serialize;

use crate::model::{FactorId, Guarantee, Interaction, Kind, Model, Setting, size};
use crate::rows::FaultSets;
use crate::solve::Census;
use crate::words::{counted, listed};

pub(super) const MOST_WITNESSES: usize = 20;
/// Combinations in the list of impossible ones, and fault sets in all listed groups together.
const MOST_LISTED: usize = 1_000;
const MOST_IN_GROUP: usize = 50;

/// Whether a suite keeps a guarantee, and if not, why.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Verdict {
    /// Whether the guarantee holds.
    pub verified: bool,
    /// Pairs of distinguishable fault sets that are too close. For a covering array, interactions
    /// that are in too few rows; for a detecting array, those and the ones that others can mask.
    pub violations: u64,
    /// Whether counting was cut short, so that `violations` and `uncovered` may be too low.
    pub violations_truncated: bool,
    /// Up to 20 of the violations, interactions in too few rows first.
    pub witnesses: Vec<Witness>,
    /// Valid interactions of full strength that are in fewer than `separation` rows. With invalid
    /// values, this and `violations` add up the counts for all rows and for the rows that have none.
    pub uncovered: u64,
    /// How much of the promise is met, from 0 to 1: the share of the valid interactions that are
    /// covered or cannot be masked, or of the fault sets that are located. It is null if that was
    /// too much to count.
    #[cfg_attr(feature = "app", schema(required))]
    pub share_met: Option<f64>,
    /// Rows that break a constraint. They fail the suite, and the rest is checked without them.
    pub invalid_row_count: u64,
    /// Up to 20 of those rows.
    pub invalid_rows: Vec<InvalidRow>,
    /// Interactions of full strength that some valid test covers.
    pub valid_interactions: u64,
    /// What no suite could cover. It does not count against this one.
    pub impossible: Impossible,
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
    /// The most valid interactions on one set of factors.
    #[serde(skip)]
    pub(crate) largest_block: u64,
    /// For a suite that was built here, the best lower bound that was found.
    #[serde(skip)]
    pub(crate) least_rows: u64,
    /// For such a suite, the construction that it began from.
    #[serde(skip)]
    pub(crate) construction: Option<&'static str>,
    /// The parts of the promise that are met, and all of them.
    #[serde(skip)]
    pub(crate) met: Option<[u64; 2]>,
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
    /// The number of rows that one fails and the other does not. For a detecting array, the rows
    /// that `second` fails and `first` does not.
    pub distance: u32,
    /// Present if only the rows without an invalid value were counted. They must keep the promise
    /// by themselves, since a rejected input tests nothing else.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[cfg_attr(feature = "app", schema(required = false))]
    pub without_invalid_values: bool,
}

impl Witness {
    pub(super) fn new(first: Vec<Interaction>, second: Vec<Interaction>, distance: u32) -> Self {
        Self { first, second, distance, without_invalid_values: false }
    }
}

impl Verdict {
    /// Takes in the verdict on the rows without an invalid value.
    pub(super) fn add_clean(&mut self, clean: Self) {
        self.violations += clean.violations;
        self.violations_truncated |= clean.violations_truncated;
        self.uncovered += clean.uncovered;
        self.met =
            self.met.zip(clean.met).map(|(own, other)| [own[0] + other[0], own[1] + other[1]]);
        let is_new = |witness: &Witness| {
            self.witnesses
                .iter()
                .all(|own| (&own.first, &own.second) != (&witness.first, &witness.second))
        };
        let new: Vec<Witness> = clean.witnesses.into_iter().filter(is_new).collect();
        self.witnesses.truncate(MOST_WITNESSES - new.len().min(MOST_WITNESSES / 2));
        self.witnesses
            .extend(new.into_iter().map(|own| Witness { without_invalid_values: true, ..own }));
    }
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
    /// Single interactions of full strength that share a group with another such.
    pub interaction_count: u64,
    /// The pairs of those within groups.
    pub interaction_pair_count: u64,
    /// The first groups, each with up to 50 of its fault sets, and up to 1,000 in all.
    pub groups: Vec<Vec<Vec<Interaction>>>,
    /// Whether `groups` leaves any out.
    pub truncated: bool,
    /// Whether there were too many fault sets to go through, so that the counts may be too low.
    #[cfg_attr(feature = "app", schema(required = false))]
    pub counts_truncated: bool,
}

/// The combinations of levels that the constraints rule out.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Impossible {
    /// Interactions of full strength that no valid test covers.
    pub interaction_count: u64,
    /// The combinations that account for them: those that contain no shorter impossible one.
    pub combination_count: u64,
    /// Up to 1,000 of the combinations, the shortest first.
    pub combinations: Vec<Interaction>,
    /// Whether `combinations` leaves any out.
    pub truncated: bool,
}

/// A row that breaks a constraint.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct InvalidRow {
    /// Its place among the rows, from 1.
    pub row: u64,
    /// The first rule that it breaks.
    pub rule: String,
}

impl Impossible {
    pub(crate) fn new(model: &Model, guarantee: Guarantee, census: &Census) -> Self {
        if census.impossible.is_empty() {
            return Self::default();
        }
        let all = size::interactions(model.shape(), guarantee.strength) as u64;
        let listed = census.impossible.iter().take(MOST_LISTED);
        Self {
            interaction_count: all - census.valid(),
            combination_count: census.impossible.len() as u64,
            combinations: listed.map(|settings| model.name(&settings)).collect(),
            truncated: census.impossible.len() > MOST_LISTED,
        }
    }

    /// A level that can never be used is more often a slip in the rules than their purpose.
    pub(crate) fn warning(&self) -> Option<String> {
        let alone =
            self.combinations.iter().filter(|combination| combination.settings().count() == 1);
        let levels: Vec<String> = alone.map(Interaction::to_string).collect();
        (!levels.is_empty())
            .then(|| format!("the constraints allow no test with {}", listed(levels)))
    }
}

impl Indistinguishable {
    pub(super) fn new(model: &Model, fault_sets: &FaultSets, cut_short: bool) -> Self {
        let pairs = |count: usize| (count * count.saturating_sub(1) / 2) as u64;
        let full_size = fault_sets.interactions.full();
        let (mut twins, mut room) = (
            Self { truncated: cut_short, counts_truncated: cut_short, ..Self::default() },
            MOST_LISTED,
        );
        for (size, ids) in fault_sets.twin_groups() {
            let interactions = ids.clone().filter(|&id| full_size.contains(&(id as usize))).count();
            twins.group_count += 1;
            twins.pair_count += pairs(size);
            twins.interaction_count += if interactions > 1 { interactions as u64 } else { 0 };
            twins.interaction_pair_count += pairs(interactions);
            let shown = size.min(MOST_IN_GROUP);
            twins.truncated |= shown < size || shown > room;
            if shown <= room {
                twins.groups.push(ids.take(shown).map(|id| name(model, fault_sets, id)).collect());
            }
            room = room.saturating_sub(shown);
        }
        twins
    }

    /// The simplest groups of a model without rules: a setting fails the same tests as its pairs with all
    /// levels of a narrow factor, and all levels of one narrow factor the same as those of another.
    pub(super) fn simplest(model: &Model, guarantee: Guarantee) -> Self {
        let shape = model.shape();
        let settings = |factor: FactorId| shape.settings(factor).map(|own| Setting(own as u16));
        let narrow: Vec<FactorId> =
            shape.factors().filter(|&own| shape.level_count(own) <= guarantee.faults).collect();
        let all = shape.factors().flat_map(settings).filter(|_| guarantee.strength > 1);
        let (mut twins, mut room) =
            (Self { truncated: true, counts_truncated: true, ..Self::default() }, MOST_LISTED);
        for common in all.map(Some).chain([None]) {
            let split = |&factor: &FactorId| {
                let member = |own: Setting| {
                    let mut member = Vec::from_iter(common.into_iter().chain([own]));
                    member.sort_unstable();
                    model.name(&member)
                };
                settings(factor).map(member).collect::<Vec<_>>()
            };
            let others = narrow
                .iter()
                .filter(|&&own| common.is_none_or(|setting| shape.factor_of(setting) != own));
            let size = others.clone().count() + usize::from(common.is_some());
            let alone = common.map(|own| vec![model.name(&[own])]);
            if size > 1 {
                twins.group_count += 1;
                twins.pair_count += (size * (size - 1) / 2) as u64;
                if let Some(left) = room.checked_sub(size.min(MOST_IN_GROUP)) {
                    twins.groups.push(
                        alone.into_iter().chain(others.map(split)).take(MOST_IN_GROUP).collect(),
                    );
                    room = left;
                }
            }
        }
        twins
    }

    pub(crate) fn warning(&self, model: &Model, guarantee: Guarantee) -> Option<String> {
        let cause = match model.rules().is_empty() {
            true => format!("{} faults can cover every level of a factor", guarantee.faults),
            false => "under the rules they fail the same tests".to_owned(),
        };
        self.groups.first().map(|group| {
            format!(
                "no test can tell apart some possible causes, such as {2} and {3}: {cause}. That is so in {0}{1}, and a result names the look-alikes of any cause",
                if self.counts_truncated { "at least " } else { "" },
                counted(self.group_count, "case"),
                Interaction::show_set(&group[0]),
                Interaction::show_set(&group[1]),
            )
        })
    }
}

/// A fault set under the user's names.
pub(super) fn name(model: &Model, fault_sets: &FaultSets, id: u32) -> Vec<Interaction> {
    fault_sets.members(id).iter().map(|member| model.name(member)).collect()
}
