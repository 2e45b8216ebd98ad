//! The first suite that keeps the guarantee, from which the search starts.
//!
//! It imports the lines and the guard of `search`, and never its portfolio.

mod by_descent;
mod found;
mod row_by_row;

pub(super) use found::First;

use crate::construct::search::guard::Guard;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Random, Spec};
use crate::near::Method;

/// Random rows are mended where every test is valid and free. Otherwise rows are added one by one.
pub(super) fn first_suite(
    spec: &Spec,
    random: &mut Random,
    control: &Control,
) -> Result<First, Error> {
    let shape = spec.model.shape();
    if shape.factor_count() == 0 {
        let rows = random.rows(shape, spec.guarantee.separation.max(spec.kept.len()));
        Ok(First::plain(rows, Method::default(), 0))
    } else if Guard::is_needed(spec) {
        row_by_row::build(spec, random, control)
    } else {
        by_descent::build(spec, random, control)
    }
}
