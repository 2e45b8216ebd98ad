//! The suite of the strength `max`, which needs no search.

use rustc_hash::FxHashMap;

use super::guard::Guard;
use crate::control::Control;
use crate::error::Error;
use crate::model::{LevelId, Random, Rows, Spec};
use crate::solve::list_tests;

/// The kept rows, and then each valid test until it is there λ times.
pub(crate) fn every_test(spec: &Spec, control: &Control) -> Result<Rows, Error> {
    let (tests, separation) = (list_tests(&spec.model), spec.guarantee.separation);
    let (mut rows, mut guard) = (Rows::new(tests.width()), Guard::new(spec, &Default::default()));
    let mut uses: FxHashMap<Vec<LevelId>, usize> = FxHashMap::default();
    let is_wanted = |uses: &FxHashMap<_, usize>, test: &[LevelId]| {
        uses.get(test).is_none_or(|&own| own < separation)
    };
    for (place, kept) in spec.kept.0.iter().enumerate() {
        control.check()?;
        let is_partial = kept.cells.contains(&None);
        let fitting = tests
            .iter()
            .take_while(|_| is_partial)
            .find(|test| kept.agrees(test) && is_wanted(&uses, test));
        let test = fitting.map_or_else(
            || guard.random_row(place, &mut Random::new(spec.seed), control),
            |test| Ok(test.to_vec()),
        )?;
        rows.push(test.iter().copied());
        *uses.entry(test).or_default() += 1;
    }
    for copy in 0..separation {
        control.check()?;
        let lacking = tests.iter().filter(|&test| uses.get(test).is_none_or(|&own| own <= copy));
        lacking.for_each(|test| rows.push(test.iter().copied()));
    }
    Ok(rows)
}
