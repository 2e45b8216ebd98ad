//! Spares the scan the interactions that are invalid, or the twin of another.

use crate::bits::{insert, set_of};
use crate::control::Control;
use crate::error::Error;
use crate::model::Guarantee;
use crate::rows::twin_classes::{Classes, sort_out};
use crate::rows::{FaultSets, Grid, Interactions, Settings};
use crate::solve::Oracle;

/// The interactions that the search must look at: the valid ones, and of twins just one.
pub(super) struct Distinct {
    interactions: Interactions,
    skipped: Vec<bool>,
    /// The settings that they have.
    pub settings: Vec<u64>,
}

impl Distinct {
    /// Among those of at least `least` factors. `None` if the rows are too poor to find them.
    pub fn new(
        grid: &Grid,
        oracle: &Oracle,
        guarantee: Guarantee,
        least: usize,
        control: &Control,
    ) -> Result<Option<Self>, Error> {
        let singly = Guarantee { faults: 1, ..guarantee };
        let Classes { fault_sets, cut_short, .. } =
            sort_out(&grid.shape, oracle, singly, &grid.to_rows(), control)?;
        let first = fault_sets.interactions.ranking.layer(least).start as u32;
        let standing: Vec<u32> = fault_sets
            .twin_groups()
            .filter_map(|(_, mut ids)| ids.find(|&id| id >= first))
            .collect();
        let FaultSets { interactions, mut skipped, .. } = fault_sets;
        standing.into_iter().for_each(|id| skipped[id as usize] = false);
        let mut settings = set_of(grid.shape.setting_count(), []);
        for id in (first as usize..skipped.len()).filter(|&id| !skipped[id]) {
            interactions.settings(id).iter().for_each(|own| insert(&mut settings, own.index()));
        }
        Ok((!cut_short).then_some(Self { interactions, skipped, settings }))
    }

    #[inline]
    pub fn contains(&self, interaction: &Settings) -> bool {
        self.skipped.get(self.interactions.id(interaction)) != Some(&true)
    }
}
