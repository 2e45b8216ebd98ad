//! Lists every valid test. That is the suite of the strength `max`, which needs no search.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::guard::Guard;
use crate::control::Control;
use crate::error::Error;
use crate::model::{LevelId, Random, Rows, Spec};
use crate::solve::list_tests;

/// Returns the kept rows, and then each valid test until the suite has it λ times.
pub(crate) fn exhaustive_suite(spec: &Spec, control: &Control) -> Result<Rows, Error> {
    let tests = list_tests(&spec.model);
    let separation = spec.guarantee.separation;
    let mut rows = Rows::new(tests.width());
    let mut guard = Guard::new(spec, &Arc::default());
    let mut kept_copies: FxHashMap<Vec<LevelId>, usize> = FxHashMap::default();

    for (place, kept_row) in spec.kept.0.iter().enumerate() {
        control.check()?;
        // A kept row with open cells becomes a test that the suite still lacks, if one fits.
        let is_lacking =
            |test: &[LevelId]| kept_copies.get(test).is_none_or(|&copies| copies < separation);
        let lacking_test = if kept_row.cells.contains(&None) {
            tests.iter().find(|test| kept_row.agrees(test) && is_lacking(test))
        } else {
            None
        };
        let test = match lacking_test {
            Some(test) => test.to_vec(),
            None => guard.random_row(place, &mut Random::new(spec.seed), control)?,
        };
        rows.push(test.iter().copied());
        *kept_copies.entry(test).or_default() += 1;
    }

    for pass in 0..separation {
        control.check()?;
        for test in tests.iter() {
            if kept_copies.get(test).is_none_or(|&copies| copies <= pass) {
                rows.push(test.iter().copied());
            }
        }
    }
    Ok(rows)
}
