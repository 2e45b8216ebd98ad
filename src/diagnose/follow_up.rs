//! Valid tests that would settle an ambiguous answer, or confirm a located one.

use std::sync::Arc;

use super::evidence::{Evidence, members, shared};
use crate::construct::Guard;
use crate::control::Control;
use crate::error::Error;
use crate::model::{LevelId, Random, Rows, Spec};
use crate::rows::FaultSet;
use crate::solve::Oracle;

const MOST_TESTS: usize = 10;
/// Tests that are tried for each one that is proposed.
const CANDIDATES: usize = 24;
/// The other suspects that a confirming test tries to avoid, and the most factors in one.
const MOST_RIVALS: usize = 20_000;
const RIVAL_STRENGTH: usize = 2;

pub(super) type Test = Vec<LevelId>;

pub(super) struct Planner<'a> {
    evidence: &'a Evidence,
    rows: &'a Rows,
    guard: Guard,
    random: Random,
    control: &'a Control<'a>,
}

impl<'a> Planner<'a> {
    pub fn new(
        spec: &Spec,
        oracle: &Arc<Oracle>,
        (evidence, rows): (&'a Evidence, &'a Rows),
        control: &'a Control<'a>,
    ) -> Self {
        Self {
            evidence,
            rows,
            guard: Guard::new(spec, oracle),
            random: Random::new(spec.seed),
            control,
        }
    }

    /// One of these rows, or with none of them a random test, with about `percent` of its cells
    /// drawn again and then made valid.
    fn near(&mut self, rows: &[u64], percent: usize) -> Result<Test, Error> {
        let (shape, rows) = (&self.evidence.grid.shape, members(rows).collect::<Vec<_>>());
        let base = (!rows.is_empty()).then(|| self.rows.row(rows[self.random.below(rows.len())]));
        let test = shape.factors().map(|factor| match base {
            Some(base) if !self.random.percent(percent) => base[factor.index()],
            _ => self.random.level(shape, factor),
        });
        self.guard.mended(0, test.collect(), &mut self.random, self.control)
    }

    fn part(
        &mut self,
        base: &[LevelId],
        sides: [FaultSet; 2],
        one_way: bool,
    ) -> Result<Option<Test>, Error> {
        self.guard.part((0, base, None), (&sides, one_way), &mut self.random, self.control)
    }

    /// Tests on which no two of these distinguishable fault sets agree throughout, as far as a few
    /// tests can do that. Each halves the groups that the earlier ones leave, as nearly as it can.
    pub fn settle(&mut self, rivals: &[&FaultSet]) -> Result<Vec<Test>, Error> {
        let evidence = self.evidence;
        let (shape, mut groups, mut tests) =
            (&evidence.grid.shape, vec![rivals.to_vec()], Vec::new());
        while let Some(largest) =
            groups.iter().max_by_key(|group| group.len()).filter(|group| group.len() > 1)
            && tests.len() < MOST_TESTS
        {
            let mut candidates = Vec::new();
            for round in 0..CANDIDATES {
                let base = self.near(&evidence.failed, 10 + 80 * round / CANDIDATES)?;
                let first = self.random.below(largest.len());
                let second = (first + 1 + self.random.below(largest.len() - 1)) % largest.len();
                candidates.extend(self.part(
                    &base,
                    [largest[first].clone(), largest[second].clone()],
                    false,
                )?);
            }
            let parted_pairs = |test: &Test| {
                let pairs = |group: &Vec<&FaultSet>| {
                    let failing = group.iter().filter(|faults| shape.fails(test, faults)).count();
                    failing * (group.len() - failing)
                };
                groups.iter().map(pairs).sum::<usize>()
            };
            let Some(test) = candidates.into_iter().max_by_key(parted_pairs) else { break };
            let halves = groups
                .into_iter()
                .map(|group| group.into_iter().partition(|faults| shape.fails(&test, faults)));
            groups = halves
                .flat_map(|(failing, passing)| [failing, passing])
                .filter(|half: &Vec<_>| half.len() > 1)
                .collect();
            tests.push(test);
        }
        Ok(tests)
    }

    /// For each fault, a test that should fail by it alone, and that test with each of its settings
    /// changed, which should pass. Other faults can imitate these, so the first avoids what it can
    /// of everything else that only failed rows have.
    pub fn confirm(&mut self, faults: &FaultSet) -> Result<Vec<Test>, Error> {
        let evidence = self.evidence;
        let (shape, mut rivals) = (&evidence.grid.shape, Vec::new());
        evidence.walk((&evidence.failed, 1), RIVAL_STRENGTH, self.control, |settings, rows| {
            if shared(rows, &evidence.passed) == 0 {
                rivals.push(settings.clone());
            }
            (rivals.len() < MOST_RIVALS).then_some(1)
        })?;

        let (mut failing, mut passing) = (Vec::new(), Vec::new());
        for fault in faults {
            let others: FaultSet = faults.iter().filter(|other| *other != fault).cloned().collect();
            let mut candidates = Vec::new();
            for round in 0..CANDIDATES {
                let base = self.near(&evidence.passed, 10 * (round % 3))?;
                candidates.extend(self.part(
                    &base,
                    [FaultSet::from_iter([fault.clone()]), others.clone()],
                    true,
                )?);
            }
            let doubt = |test: &Test| {
                (
                    self.was_run(test),
                    rivals.iter().filter(|rival| shape.covers(test, rival)).count(),
                )
            };
            let Some(test) = candidates.into_iter().min_by_key(doubt) else { continue };
            for dropped in fault {
                let rest = fault.iter().copied().filter(|setting| setting != dropped).collect();
                passing.extend(self.part(
                    &test,
                    [FaultSet::from_iter([rest]), faults.clone()],
                    true,
                )?);
            }
            failing.push(test);
        }
        let mut tests: Vec<Test> = Vec::new();
        for test in failing.into_iter().chain(passing) {
            if !self.was_run(&test) && !tests.contains(&test) && tests.len() < MOST_TESTS {
                tests.push(test);
            }
        }
        Ok(tests)
    }

    fn was_run(&self, test: &[LevelId]) -> bool {
        let mut known = members(&self.evidence.failed).chain(members(&self.evidence.passed));
        known.any(|row| self.rows.row(row) == test)
    }
}
