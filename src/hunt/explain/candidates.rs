//! The interactions that could have caused some failures: those that one of them holds, and no pass.
//!
//! Small ones are all visited. Larger ones are drawn from the failures, so no size is ruled out.
//! Candidates that the same failures hold explain equally well, and form a class.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::evidence::Evidence;
use super::prior::Prior;
use super::sample::Sample;
use crate::bits::{
    count, count_common, intersection, intersects, is_superset, members, remove_all,
};
use crate::control::Control;
use crate::error::Error;
use crate::hunt::tuning::{DRAWN_CANDIDATES, MOST_CANDIDATES, MOST_CAUSES, OTHER_MESSAGE};
use crate::model::{Random, Setting, is_within};

/// Each failure that a candidate would newly explain makes it this many times as worth keeping.
const GAIN: f64 = 4.0;
const MOST_GAINS: usize = 40;
/// A drawn candidate stands for very many like it, so its rate is never taken for less than this.
const LEAST_DRAWN_RATE: f64 = 1e-9;

/// The runs that went wrong in one way, as failures or as skips, among all runs.
#[derive(Clone, Copy)]
pub(in crate::hunt) struct Trouble<'a> {
    pub evidence: &'a Evidence,
    pub rows: &'a [u64],
    /// The runs that no cause of it can be in: for failures the passes, and for skips the failures too.
    pub cleared: &'a [u64],
    /// For each run, a number for its error message. Empty if they tell nothing.
    pub messages: &'a [u64],
    pub prior: &'a Prior<'a>,
}

pub(in crate::hunt) struct Candidate {
    pub settings: Vec<Setting>,
    /// Its own weight, and that with the weight of the candidates that it stands for.
    pub weight: f64,
    pub mass: f64,
    /// Whether a pass holds the others, for each of its settings.
    pub is_minimal: bool,
}

pub(in crate::hunt) struct Class {
    pub rows: Vec<u64>,
    pub members: Vec<Candidate>,
}

impl Trouble<'_> {
    /// `known` are causes that are hardly in doubt. Up to `depth` settings, every candidate is visited.
    pub fn candidates(
        &self,
        known: &[Vec<Setting>],
        depth: usize,
        random: &mut Random,
        control: &Control,
    ) -> Result<Vec<Class>, Error> {
        let Self { evidence, rows: failed, cleared, prior, .. } = *self;
        let (alone, open) = (evidence.alone(known, failed), evidence.free_of(known, failed));
        // A candidate that would take a known cause's place, or a part of it, gains nothing from
        // resembling it.
        let rate = |settings: &[Setting], rows: &[u64]| {
            let others = known
                .iter()
                .zip(&alone)
                .filter(|(cause, alone)| !is_superset(rows, alone) && !is_within(cause, settings));
            prior.unrelated(settings)
                + others.map(|(cause, _)| prior.related(settings, cause)).sum::<f64>()
        };
        let mut sample = Sample::new(MOST_CANDIDATES);
        evidence.walk((failed, 1), depth, control, |settings, rows| {
            if !intersects(rows, cleared) {
                let replaced = alone.iter().filter(|alone| is_superset(rows, alone)).count();
                let gains = (count_common(rows, &open) + 3 * replaced).min(MOST_GAINS);
                let importance = rate(settings, rows) * GAIN.powi(gains as i32);
                sample.offer(importance, random, || settings.clone());
            }
            true
        })?;

        // These are kept for certain: with them, every failure has a minimal candidate.
        let mut certain = known.to_vec();
        for cause in known.iter().filter(|cause| cause.len() >= depth) {
            prior.visit_neighbours(cause, |settings| {
                if settings.len() > depth
                    && !evidence.any_holds(settings, cleared)
                    && evidence.any_holds(settings, failed)
                {
                    certain.push(settings.to_vec());
                }
            });
        }
        let (rows, mut unheld) = (members(&open).collect::<Vec<_>>(), open.clone());
        for draw in 0..DRAWN_CANDIDATES + MOST_CAUSES {
            control.check()?;
            let again = rows.get(random.below(rows.len())).filter(|_| draw < DRAWN_CANDIDATES);
            let Some(row) = members(&unheld).next().or(again.copied()) else { break };
            let settings = self.draw(row, &open, random);
            remove_all(&mut unheld, &evidence.holding(&settings, failed));
            certain.push(settings);
        }

        let (mut seen, mut classes) = (FxHashSet::default(), BTreeMap::<_, Vec<_>>::new());
        let sampled =
            sample.into_items().map(|(settings, stands_for)| (settings.to_vec(), stands_for));
        for (settings, stands_for) in
            certain.into_iter().map(|settings| (settings, 1.0)).chain(sampled)
        {
            if seen.insert(settings.clone()) {
                let rows = evidence.holding(&settings, failed);
                let least = if settings.len() > depth { LEAST_DRAWN_RATE } else { 0.0 };
                let rate = rate(&settings, &rows);
                let weight = (rate + least / settings.len() as f64)
                    * self.agreement(&settings, &rows, known);
                let is_minimal = self.needless(&settings).is_none();
                let candidate =
                    Candidate { settings, weight, mass: weight * stands_for, is_minimal };
                classes.entry(rows).or_default().push(candidate);
            }
        }
        Ok(classes.into_iter().map(|(rows, members)| Class { rows, members }).collect())
    }

    /// Less than 1 if a candidate's failures have several messages that no known cause accounts for.
    fn agreement(&self, settings: &[Setting], rows: &[u64], known: &[Vec<Setting>]) -> f64 {
        if self.messages.is_empty() {
            return 1.0;
        }
        let others: Vec<_> = known.iter().filter(|cause| *cause != settings).collect();
        let unexplained_rows = self.evidence.free_of(&others, rows);
        let mut messages: Vec<u64> =
            members(&unexplained_rows).map(|row| self.messages[row]).collect();
        messages.sort_unstable();
        messages.dedup();
        OTHER_MESSAGE.powi(messages.len().clamp(1, 3) as i32 - 1)
    }

    /// The place of a setting without which still no pass holds the others.
    fn needless(&self, settings: &[Setting]) -> Option<usize> {
        (0..settings.len()).find(|&place| {
            let rest = [&settings[..place], &settings[place + 1..]].concat();
            !self.evidence.any_holds(&rest, self.cleared)
        })
    }

    /// A minimal candidate of one failure. Its settings are taken one by one, mostly those that
    /// shed many passes and few of the `open` failures.
    fn draw(&self, row: usize, open: &[u64], random: &mut Random) -> Vec<Setting> {
        let grid = &self.evidence.grid;
        let (mut passes, mut failures) = (self.cleared.to_vec(), open.to_vec());
        let mut settings = Vec::new();
        while let left @ 1.. = count(&passes) {
            let scored = grid.cells_of(row).iter().map(|&setting| {
                let shed = left - count_common(&passes, grid.rows_with(setting));
                let kept = count_common(&failures, grid.rows_with(setting));
                ((shed * kept) as f64 * (1.0 + random.fraction()), setting)
            });
            let Some((_, best)) = scored.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            passes = intersection(&passes, grid.rows_with(best));
            failures = intersection(&failures, grid.rows_with(best));
            settings.push(best);
        }
        while let Some(place) = self.needless(&settings) {
            settings.remove(place);
        }
        settings.sort_unstable();
        settings
    }
}
