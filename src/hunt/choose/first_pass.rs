//! Tests to try while none has passed. Until one does, the failures say nothing about their causes.

use super::case::Case;
use crate::error::Error;
use crate::hunt::explain::evidence::Test;
use crate::hunt::tuning::RUNS_BEFORE_PLAIN_TESTS;
use crate::model::{LevelId, Rows};

impl Case<'_> {
    /// Up to `size` valid tests that are not among those `tried`, and none only if none is left.
    pub fn seek_a_pass(
        &mut self,
        opening: &Rows,
        tried: &[&[LevelId]],
        size: usize,
    ) -> Result<Vec<Test>, Error> {
        let shape = self.model.shape();
        // People list a factor's usual level first, or else last.
        let last = shape.factors().map(|factor| LevelId(shape.level_count(factor) as u16 - 1));
        let mut bases: Vec<Test> = opening.iter().map(<[_]>::to_vec).collect();
        if tried.len() >= RUNS_BEFORE_PLAIN_TESTS {
            let plain = [vec![LevelId(0); shape.factor_count()], last.collect()];
            bases.splice(
                ..0,
                plain.into_iter().filter(|_| tried.len() < RUNS_BEFORE_PLAIN_TESTS + 2 * size),
            );
        }
        bases.retain(|test| !tried.contains(&&test[..]));
        let mut bases = bases.into_iter();

        let whole = |test: &[LevelId]| shape.settings_of(test).collect::<Vec<_>>();
        let mut bans: Vec<_> = tried.iter().map(|test| self.finder.ban(&whole(test))).collect();
        let mut tests = Vec::new();
        while tests.len() < size {
            let base = bases.next().unwrap_or_else(|| self.any_test());
            let Some(test) = self.near(&base, &[], &bans)? else { break };
            bans.push(self.finder.ban(&whole(&test)));
            tests.push(test);
        }
        Ok(tests)
    }
}
