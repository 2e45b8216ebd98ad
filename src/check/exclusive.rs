//! The check of a lower bound: that some valid interactions exclude each other, two by two.
//!
//! "No suite is smaller" is a claim like any other, so it is not taken from the search on trust.

use crate::control::Control;
use crate::error::Error;
use crate::model::{Setting, Shape};
use crate::solve::Oracle;

/// Whether each interaction is valid, and no valid test has two of them. Each must have one or two
/// settings, in ascending order.
pub(crate) fn are_exclusive(
    shape: &Shape,
    interactions: &[Vec<Setting>],
    oracle: &Oracle,
    control: &Control,
) -> Result<bool, Error> {
    for (index, interaction) in interactions.iter().enumerate() {
        control.check()?;
        let is_well_formed = interaction.len() == 1
            || shape.factor_of(interaction[0]) != shape.factor_of(interaction[1]);
        if !is_well_formed || !oracle.census.is_valid(interaction) {
            return Ok(false);
        }
        for earlier in &interactions[..index] {
            if oracle.allows_both(shape, [interaction, earlier], control)? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}
