//! The search for the narrow covering arrays that a construction builds a wide one from.

use super::first_suite::first_suite;
use super::portfolio::Portfolio;
use crate::construct::algebra::Uniform;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Kind, Model, Random, Request, Rows, Spec, size};

/// The smallest array that about so much `work` finds, and the work done. It is not checked, since the
/// wide one will be.
pub(super) fn narrow_array(
    shape: Uniform,
    work: u64,
    random: &mut Random,
    control: &Control,
) -> Result<(Rows, u64), Error> {
    let model = Model::unnamed("levels", &vec![shape.levels as u64; shape.factors])?;
    let request = Request::new().kind(Kind::Covering).strength(shape.strength as u32);
    let spec = &Spec::for_model(&request, model.into())?;
    control.aside(|control| {
        let first = first_suite(spec, random, control)?;
        let (first_work, least) = (first.work, first.least_rows.max(size::least_rows(spec, 1)));
        let mut portfolio = Portfolio::new(spec, first, work, narrow_array, random.fork());
        while first_work + portfolio.work < work
            && portfolio.best_rows() as u64 > least
            && let Some(mut turn) = portfolio.next_turn()
        {
            turn.run(control)?;
            portfolio.end_turn(turn);
        }
        Ok((portfolio.best(), first_work + portfolio.work))
    })
}
