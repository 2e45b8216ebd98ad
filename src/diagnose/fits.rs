//! Finds every fault set within a suite's guarantee that fits the outcomes, but for a few that may
//! be wrong. That decides the verdict of `locate`; the causes and the next tests are the hunt's.
//!
//! A member of such a set is in few rows that passed, which leaves a short list of suspects. They
//! are combined in order of the failed rows that they cover, so a choice can be dropped as soon as
//! the suspects after it could not cover the rest.

use std::cmp::Reverse;

use crate::bits::{count, count_common, intersection};
use crate::control::Control;
use crate::error::Error;
use crate::hunt::Evidence;
use crate::model::{Clean, Guarantee, Setting, are_nested};
use crate::rows::{FaultSet, Settings};
use crate::solve::Oracle;

/// The search is cut short once the suspects' row sets take more words than this.
const MOST_SUSPECT_WORDS: usize = 1 << 21;
/// It is also cut short at this many classes, or after this many steps. A step joins one word of rows.
const MOST_CLASSES: usize = 1_000;
const MOST_STEPS: usize = 200_000_000;
/// Asking whether two fault sets are twins counts as this many steps.
const QUESTION_STEPS: usize = 50;
/// The most fault sets of one class that are kept, the simplest first.
const MOST_IN_CLASS: usize = 50;
/// The steps between two checks for a stop.
const CHECK_STEPS: usize = 1 << 16;

/// Fault sets that no valid test tells apart. They are called twins.
pub(super) struct Class {
    pub sets: Vec<FaultSet>,
    /// The number of its fault sets, with those that were not kept.
    pub size: usize,
    /// The rows with a known outcome that they fail.
    rows: Vec<u64>,
}

pub(super) struct Fits {
    /// Those with the fewest mismatches first, and then the simplest.
    pub classes: Vec<Class>,
    /// Whether others may fit too.
    pub cut_short: bool,
}

/// An interaction that may be a member of a fault set that fits.
struct Suspect {
    settings: Settings,
    /// The rows with a known outcome that hold it.
    rows: Vec<u64>,
    /// How many of those failed.
    failed_count: usize,
}

/// The fault sets that disagree with at most `wrong` outcomes. `clean` is the model without its
/// invalid levels, if it has any.
pub(super) fn fits(
    evidence: &Evidence,
    oracle: &Oracle,
    guarantee: Guarantee,
    wrong: usize,
    clean: Option<&Clean>,
    control: &Control,
) -> Result<Fits, Error> {
    // A setting that every clean test has adds nothing to a fault.
    let is_padded = |settings: &[Setting]| {
        settings.len() > 1
            && clean.is_some_and(|clean| settings.iter().any(|&setting| clean.always_has(setting)))
    };
    let Evidence { failed, passed, .. } = evidence;
    // With several faults, one may hide in the rows of another, or in rows with no outcome.
    let least_failed = if guarantee.faults == 1 { count(failed).saturating_sub(wrong) } else { 0 };
    let judged = evidence.judged();
    let mut suspects = Vec::new();
    let mut cut_short = false;
    evidence.walk_with_groups(
        (failed, least_failed),
        guarantee.strength,
        control,
        |settings, rows| {
            let rows = &*evidence.excused(settings, rows);
            if count_common(rows, passed) <= wrong
                && oracle.census.is_valid(settings)
                && !is_padded(settings)
            {
                suspects.push(Suspect {
                    settings: settings.clone(),
                    rows: intersection(rows, &judged),
                    failed_count: count_common(rows, failed),
                });
            }
            cut_short = suspects.len() * rows.len() > MOST_SUSPECT_WORDS;
            !cut_short
        },
    )?;
    suspects.sort_by_key(|suspect| (Reverse(suspect.failed_count), suspect.settings.len()));

    let mut search = Search {
        evidence,
        oracle,
        suspects: &suspects,
        wrong,
        classes: Vec::new(),
        steps: 0,
        checked_at: 0,
        control,
    };
    for size in 0..=guarantee.faults {
        search.choose(&mut FaultSet::new(), &vec![0; failed.len()], size, 0)?;
    }
    cut_short |= search.is_spent();
    let mut classes = search.classes;
    classes.sort_by_cached_key(|class| {
        (count(&evidence.mismatches(&class.sets[0])), complexity(&class.sets[0]))
    });
    Ok(Fits { classes, cut_short })
}

/// A key that puts fault sets in order: fewer faults first, and then fewer settings.
fn complexity(faults: &[Settings]) -> (usize, usize, Vec<Settings>) {
    (faults.len(), faults.iter().map(Settings::len).sum(), faults.to_vec())
}

struct Search<'a> {
    evidence: &'a Evidence,
    oracle: &'a Oracle,
    /// Those in the most failed rows come first.
    suspects: &'a [Suspect],
    wrong: usize,
    classes: Vec<Class>,
    steps: usize,
    /// The steps at the last check for a stop.
    checked_at: usize,
    control: &'a Control<'a>,
}

impl Search<'_> {
    fn is_spent(&self) -> bool {
        self.steps > MOST_STEPS || self.classes.len() == MOST_CLASSES
    }

    /// Tries each way to add `slots` more suspects, from the place `first` on, to those `chosen`, which
    /// fail `rows`. Records the fault sets that fit.
    fn choose(
        &mut self,
        chosen: &mut FaultSet,
        rows: &[u64],
        slots: usize,
        first: usize,
    ) -> Result<(), Error> {
        let Evidence { failed, passed, .. } = self.evidence;
        // Each passed row among them is a wrong outcome. What is to spare may excuse failed rows.
        let Some(spare) = self.wrong.checked_sub(count_common(rows, passed)) else { return Ok(()) };
        let needed = (count(failed) - count_common(rows, failed)).saturating_sub(spare);
        if slots == 0 {
            return if needed == 0 { self.record(chosen.clone(), rows) } else { Ok(()) };
        }
        let mut joined = rows.to_vec();
        for (index, suspect) in self.suspects.iter().enumerate().skip(first) {
            if suspect.failed_count * slots < needed || self.is_spent() {
                break;
            }
            self.steps += rows.len();
            if self.steps > self.checked_at + CHECK_STEPS {
                self.checked_at = self.steps;
                self.control.check()?;
            }
            if !chosen.iter().any(|fault| are_nested(fault, &suspect.settings)) {
                for ((joined, chosen_rows), added_rows) in
                    joined.iter_mut().zip(rows).zip(&suspect.rows)
                {
                    *joined = chosen_rows | added_rows;
                }
                chosen.push(suspect.settings.clone());
                self.choose(chosen, &joined, slots - 1, index + 1)?;
                chosen.pop();
            }
        }
        Ok(())
    }

    /// Puts a fault set that fails `rows` into the class of its twins, or else into a new one.
    fn record(&mut self, mut faults: FaultSet, rows: &[u64]) -> Result<(), Error> {
        faults.sort_unstable();
        // Without constraints, only several faults can be the twin of anything.
        let may_have_twins = self.oracle.has_rules() || faults.len() > 1;
        for class in self.classes.iter_mut().filter(|class| may_have_twins && class.rows == rows) {
            self.steps += QUESTION_STEPS;
            if self.oracle.are_twins(
                &self.evidence.grid.shape,
                [&class.sets[0], &faults],
                self.control,
            )? {
                let key = complexity(&faults);
                let place = class.sets.partition_point(|other| complexity(other) < key);
                class.sets.insert(place, faults);
                class.sets.truncate(MOST_IN_CLASS);
                class.size += 1;
                return Ok(());
            }
        }
        self.classes.push(Class { sets: vec![faults], size: 1, rows: rows.to_vec() });
        Ok(())
    }
}
