//! What the local search needs to know about a suite's coverage, however that is counted.
//!
//! Each interaction has a weight. The *cost* of a suite is the sum, over its uncovered
//! interactions, of the weight times the rows that it lacks. An implementation keeps the list of
//! uncovered interactions and the loads of the [`WorkingSuite`] up to date through every change.

use std::sync::Arc;

use super::task::Task;
use super::working_suite::WorkingSuite;
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, InBlock, LevelId, Rows, Setting};

/// A suite that knows which interactions are in too few of its rows.
pub(super) trait Coverage: Sized + Send {
    /// How the implementation names an interaction.
    type Interaction: Copy;
    /// An uncovered interaction, prepared so that [`would_cover`](Self::would_cover) is quick.
    type Prepared: Copy + Send;

    /// Starts from `rows`, which must cover everything.
    fn new(task: &Arc<Task>, rows: &Rows, control: &Control) -> Result<Self, Error>;

    fn suite(&self) -> &WorkingSuite;

    /// The counted work, for the search to add to and to reset.
    fn work_mut(&mut self) -> &mut u64;

    fn uncovered(&self) -> &[Self::Interaction];

    /// The settings of an interaction, in ascending order.
    fn settings(&self, interaction: Self::Interaction) -> InBlock<Setting>;

    /// What a row might gain from this interaction by getting `setting`. It is `None` unless the
    /// interaction has that setting.
    fn possible_gain(
        &self,
        interaction: Self::Interaction,
        setting: Setting,
    ) -> Option<PossibleGain<Self::Prepared>>;

    /// Whether `test` would have the interaction if `factor` had `level`. That must be the setting
    /// for which the interaction was prepared.
    fn would_cover(
        &self,
        interaction: Self::Prepared,
        test: &[LevelId],
        factor: FactorId,
        level: LevelId,
    ) -> bool;

    /// Changes a cell, and returns what that adds to the cost.
    fn set(&mut self, task: &Task, row: usize, factor: FactorId, level: LevelId) -> i32;

    /// Drops the row at this position among the live rows.
    fn drop_row(&mut self, task: &Task, position: usize);

    /// Adds 1 to the weight of an uncovered interaction.
    fn raise_weight(&mut self, interaction: Self::Interaction);

    /// Takes about a quarter off every weight that has been raised, which also keeps them bounded.
    fn decay_weights(&mut self);

    /// Whether the rows are to be handed in as a solution now. It is asked only while no
    /// interaction is known to be uncovered. If they do cover everything and are as few as the
    /// task's lower bound, the answer must be yes, because no smaller suite will follow.
    fn confirm_solution(&mut self, _: &Control) -> Result<bool, Error> {
        Ok(true)
    }
}

/// An uncovered interaction that a change of one cell might cover, and what that would save.
#[derive(Clone, Copy)]
pub(super) struct PossibleGain<P> {
    pub interaction: P,
    pub weight: i32,
}
