//! The check of a lower bound: that some valid interactions exclude each other, two by two.
//!
//! "No suite is smaller" is a claim like any other, so it is not taken from the search on trust.

use crate::control::Control;
use crate::error::Error;
use crate::model::{Setting, Shape};
use crate::solve::Oracle;

/// Each interaction has one or two settings, which ascend.
pub(crate) fn are_exclusive(
    shape: &Shape,
    interactions: &[Vec<Setting>],
    oracle: &Oracle,
    control: &Control,
) -> Result<bool, Error> {
    for (place, own) in interactions.iter().enumerate() {
        control.check()?;
        let is_one = own.len() == 1 || shape.factor_of(own[0]) != shape.factor_of(own[1]);
        if !is_one || !oracle.census.is_valid(own) {
            return Ok(false);
        }
        for other in &interactions[..place] {
            if oracle.allows_both(shape, [own, other], control)? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}
