//! How many wrong and missing outcomes a suite can take.
//!
//! Two distinguishable fault sets differ in λ rows, so with u outcomes missing and w wrong, only the
//! true one is within w of the outcomes as long as u + 2w < λ.

use std::sync::Arc;

use super::diagnosis::Tolerance;
use super::tested_suite::TestedSuite;
use crate::control::Control;
use crate::error::Error;
use crate::model::limits::SEPARATION;
use crate::model::{Clean, Guarantee, Model, Rows};
use crate::near::separation;
use crate::solve::Oracle;

/// The suite's own rows that keep the rules.
pub(super) struct ValidRows {
    pub rows: Rows,
    /// How many of them neither passed nor failed.
    pub missing_outcomes: usize,
}

/// Measures the separation, unless the suite is known to have the one in `guarantee`.
pub(super) fn tolerance(
    tested: &TestedSuite,
    valid: &ValidRows,
    model: &Model,
    oracle: &Arc<Oracle>,
    guarantee: Guarantee,
    control: &Control,
) -> Result<Tolerance, Error> {
    let asked = guarantee.separation;
    let known = if tested.verified {
        Some(asked)
    } else {
        let most = if tested.separation_given { asked } else { SEPARATION.most as usize };
        let capped = Guarantee { separation: most, ..guarantee };
        let whole = separation(model.shape(), oracle, &valid.rows, capped, control)?;
        clean_separation(Clean::of(model, guarantee).as_ref(), &valid.rows, whole, control)?
    };
    let least = known.unwrap_or(if tested.separation_given { asked } else { 1 });
    Ok(Tolerance {
        separation: least as u32,
        verified: known.is_some(),
        missing_outcomes: least.saturating_sub(1) as u32,
        wrong_outcomes: (least.saturating_sub(1 + valid.missing_outcomes) / 2) as u32,
    })
}

/// The lower of the `whole` suite's separation and that of its rows without an invalid value.
fn clean_separation(
    clean: Option<&Clean>,
    rows: &Rows,
    whole: Option<usize>,
    control: &Control,
) -> Result<Option<usize>, Error> {
    let (Some(clean), Some(most @ 1..)) = (clean, whole) else { return Ok(whole) };
    let rows = clean.rows(rows);
    if rows.width() == 0 {
        return Ok(Some(most.min(rows.len())));
    }
    let guarantee = Guarantee { separation: most, ..clean.guarantee };
    let oracle = Arc::new(Oracle::new(&clean.model, guarantee.strength, &rows, control)?);
    separation(clean.model.shape(), &oracle, &rows, guarantee, control)
}
