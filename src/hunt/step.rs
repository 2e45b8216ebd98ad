//! One step of a hunt: from the runs so far to the causes and the next tests.

use rustc_hash::FxHashSet;

use super::choose::case::{Case, Named};
use super::choose::forecast::Forecast;
use super::choose::round::{Agenda, Round};
use super::confirm::failures_needed;
use super::explain::belief::Belief;
use super::explain::candidates::Trouble;
use super::explain::evidence::{Evidence, Test};
use super::explain::ledger::Ledger;
use super::explain::prior::Prior;
use super::finding::{Finding, FoundCause, Observations};
use super::run::TestOutcome;
use crate::bits::{count, has, members};
use crate::control::Control;
use crate::error::Error;
use crate::model::{LevelId, Model, Random, Rows};
use crate::solve::{Census, Finder};

/// The hunt on a model in which every level is taken for valid.
#[derive(Clone, Copy)]
pub(super) struct Step<'a> {
    pub model: &'a Model,
    /// Interactions of this many factors are owed a pass, and those within groups.
    pub strength: usize,
    pub seed: u64,
    pub census: &'a Census,
    pub opening: &'a Rows,
    /// The first so many of those are run whatever happens.
    pub required: usize,
}

impl Step<'_> {
    /// Explains the runs, and chooses up to `size` tests. The same arguments give the same finding.
    pub fn take(
        &self,
        runs: &Observations,
        size: usize,
        control: &Control,
    ) -> Result<Finding, Error> {
        let (model, ledger) = (self.model, Ledger::new(runs));
        let evidence = &Evidence::new(model.shape(), &runs.tests, &ledger.marks);
        let mut finding =
            Finding { flaky: ledger.overruled(TestOutcome::Fail), ..Finding::default() };
        let all_passed = count(&evidence.failed) + count(&evidence.skipped) == 0;
        let mut chosen = FxHashSet::default();
        let opening = self.opening.iter().take(if all_passed { usize::MAX } else { self.required });
        let opening = opening.filter(|test| !ledger.was_run(test) && chosen.insert(*test));
        finding.next = opening.take(size).map(<[_]>::to_vec).collect();
        if all_passed && !finding.next.is_empty() {
            return Ok(finding);
        }

        let mut random = Random::new(self.seed ^ (ledger.judged().count() as u64) << 32);
        let (mut finder, prior) = (Finder::new(model, control), &Prior::new(model.shape()));
        let (mut named, mut possible, mut unexplained) = (Vec::new(), Vec::new(), Vec::new());
        let has_pass = count(&evidence.passed) > 0;
        let kinds = [
            (TestOutcome::Fail, &evidence.failed, &evidence.passed),
            (TestOutcome::Skip, &evidence.skipped, &evidence.judged()),
        ];
        for (mark, rows, cleared) in kinds {
            let trouble =
                Trouble { evidence, rows, cleared, messages: ledger.telling_messages(rows), prior };
            let flakes = (ledger.overruled(mark).len(), &ledger.repeated[..]);
            let belief = match has_pass {
                true => Belief::new(trouble, flakes, &mut random, control)?,
                false => Belief::default(),
            };
            unexplained.push(evidence.free_of(&belief.named, rows));
            for (alone, settings) in
                evidence.alone(&belief.named, rows).into_iter().zip(belief.named)
            {
                let (is_firm, ban) = (belief.firm.contains(&settings), finder.ban(&settings));
                let needed = failures_needed(prior.unrelated(&settings), flakes.0, count(cleared));
                named.push(Named {
                    settings,
                    is_skip: mark == TestOutcome::Skip,
                    is_firm,
                    alone,
                    needed,
                    ban,
                });
            }
            possible.extend(belief.possible);
        }
        finding.unexplained = members(&unexplained[0]).collect();

        let mut case = Case { model, evidence, prior, named: &named, finder, random, control };
        let round = if has_pass {
            let (mut seen, wrong) =
                (FxHashSet::default(), members(&evidence.failed).chain(members(&evidence.skipped)));
            let repeatable = wrong
                .filter(|&run| !has(&ledger.repeated, run) && seen.insert(runs.tests.row(run)));
            let is_unexplained = |run: usize| unexplained.iter().any(|rows| has(rows, run));
            let agenda = Agenda {
                uncleared: case.uncleared(self.strength, self.census)?,
                doubts: (0..named.len())
                    .map(|place| case.doubts(place))
                    .collect::<Result<_, _>>()?,
                repeatable: repeatable
                    .map(|run| (runs.tests.row(run).to_vec(), is_unexplained(run)))
                    .collect(),
                was_run: &|test: &Test| ledger.was_run(test) || finding.next.contains(test),
            };
            case.round(agenda, Forecast::new(possible), size)?
        } else {
            let tried = ledger.judged().map(|run| runs.tests.row(run));
            let tried: Vec<&[LevelId]> =
                tried.chain(finding.next.iter().map(Vec::as_slice)).collect();
            Round { tests: case.seek_a_pass(self.opening, &tried, size)?, settled: Vec::new() }
        };
        finding.next.extend(round.tests);
        finding.next.truncate(size);
        for (place, confirmed) in round.settled.into_iter().enumerate() {
            let list = if named[place].is_skip { &mut finding.skips } else { &mut finding.causes };
            list.push(found(&mut case, place, confirmed)?);
        }
        Ok(finding)
    }
}

fn found(case: &mut Case, place: usize, confirmed: bool) -> Result<FoundCause, Error> {
    let (evidence, Named { settings, is_skip, alone, .. }) = (case.evidence, &case.named[place]);
    let (wrong, cleared) = if *is_skip {
        (&evidence.skipped, &evidence.judged())
    } else {
        (&evidence.failed, &evidence.passed)
    };
    let pass_without = |left_out: usize| {
        let rest = [&settings[..left_out], &settings[left_out + 1..]].concat();
        members(&evidence.holding(&rest, cleared)).next()
    };
    Ok(FoundCause {
        settings: settings.clone(),
        confirmed,
        runs: members(&evidence.holding(settings, wrong)).collect(),
        alone: members(alone).collect(),
        skipped: if *is_skip { 0 } else { count(&evidence.holding(settings, &evidence.skipped)) },
        rejected: 0,
        passes: (0..settings.len()).filter_map(pass_without).collect(),
        twins: case.twins(place)?,
    })
}
