//! FS1 by Moser–Tardos resampling.
//!
//! At the local-lemma size, a random array that has the columns of each uncovered interaction
//! drawn again becomes a covering array after few draws. Each round redraws as many uncovered
//! interactions as share no column, which is the parallel form of the method.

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
            (stage.rows, stage.resamplings) = (rows.len() as u64, Some(resamplings))
        })?;
        let uncovered = uncovered(&interactions, &rows, guarantee.separation, control)?;
        if uncovered.is_empty() {
            return Ok(rows);
        }
        let mut redrawn = vec![false; shape.factor_count()];
        for interaction in uncovered {
            let settings = interactions.ranked(guarantee.strength, interaction.rank as usize);
            let factors = || settings.iter().map(|&setting| shape.factor_of(setting));
            if factors().any(|factor| redrawn[factor.index()]) {
                continue;
            }
            resamplings += 1;
            for factor in factors() {
                redrawn[factor.index()] = true;
                (0..rows.len()).for_each(|row| rows.set(row, factor, random.level(shape, factor)));
            }
        }
    }
}
