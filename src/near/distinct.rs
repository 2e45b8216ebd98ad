//! Lets the scan skip the interactions that are invalid, or the twin of another.

use crate::bits::{insert, set_of};
use crate::control::Control;
use crate::error::Error;
use crate::model::Guarantee;
use crate::rows::twin_classes::{Classes, classify};
use crate::rows::{FaultSets, Grid, Interactions, Settings};
use crate::solve::Oracle;

/// The interactions that the search must look at: the valid ones, and of twins just one.
pub(super) struct Distinct {
    interactions: Interactions,
    /// For each id of an interaction, whether the scan skips it.
    skipped: Vec<bool>,
    /// The set of the settings that occur in some interaction that is not skipped.
    pub settings: Vec<u64>,
}

impl Distinct {
    /// Finds them among the interactions of at least `smallest_size` factors. `None` if the grid
    /// tells too few interactions apart for that.
    pub fn new(
        grid: &Grid,
        oracle: &Oracle,
        guarantee: Guarantee,
        smallest_size: usize,
        control: &Control,
    ) -> Result<Option<Self>, Error> {
        let one_fault = Guarantee { faults: 1, ..guarantee };
        let Classes { fault_sets, cut_short, .. } =
            classify(&grid.shape, oracle, one_fault, &grid.to_rows(), control)?;
        if cut_short {
            return Ok(None);
        }
        let first_id = fault_sets.interactions.ranking.layer(smallest_size).start;
        // A group's representative may be too small to be scanned, so keep its first that is not.
        let kept_twins: Vec<u32> = fault_sets
            .twin_groups()
            .filter_map(|group| group.ids().find(|&id| id as usize >= first_id))
            .collect();
        let FaultSets { interactions, mut skipped, .. } = fault_sets;
        for id in kept_twins {
            skipped[id as usize] = false;
        }
        let mut settings = set_of(grid.shape.setting_count(), []);
        for id in (first_id..skipped.len()).filter(|&id| !skipped[id]) {
            for setting in interactions.settings(id) {
                insert(&mut settings, setting.index());
            }
        }
        Ok(Some(Self { interactions, skipped, settings }))
    }

    #[inline]
    pub fn contains(&self, interaction: &Settings) -> bool {
        self.skipped.get(self.interactions.id(interaction)) != Some(&true)
    }
}
