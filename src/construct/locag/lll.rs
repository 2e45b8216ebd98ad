//! Builds LocAG's covering array (the paper's step FS1) by Moser–Tardos resampling.
//!
//! The Lovász local lemma gives a number of rows at which a covering array is sure to exist. Draw a
//! random array of that size, and whenever an interaction is uncovered, draw its columns again. Moser
//! and Tardos showed that this ends in a covering array after few draws. Each round here redraws as
//! many uncovered interactions as share no column, which is the parallel form of the method.

use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Random, Rows, Shape, size};
use crate::rows::{Interactions, uncovered};

pub(super) fn covering_array(
    shape: &Shape,
    guarantee: Guarantee,
    random: &mut Random,
    control: &Control,
) -> Result<Rows, Error> {
    let interactions = Interactions::new(shape, guarantee.strength);
    let mut rows = random.rows(shape, size::local_lemma_rows(shape, guarantee) as usize);
    let mut resamplings = 0;
    loop {
        control.update(|stage| {
            stage.rows = rows.len() as u64;
            stage.resamplings = Some(resamplings);
        })?;
        let uncovered = uncovered(&interactions, &rows, guarantee.separation, control)?;
        if uncovered.is_empty() {
            return Ok(rows);
        }
        let mut is_redrawn = vec![false; shape.factor_count()];
        for interaction in uncovered {
            let settings = interactions.ranked(guarantee.strength, interaction.rank as usize);
            let factors = || settings.iter().map(|&setting| shape.factor_of(setting));
            if factors().any(|factor| is_redrawn[factor.index()]) {
                continue;
            }
            resamplings += 1;
            for factor in factors() {
                is_redrawn[factor.index()] = true;
                for row in 0..rows.len() {
                    rows.set(row, factor, random.level(shape, factor));
                }
            }
        }
    }
}
