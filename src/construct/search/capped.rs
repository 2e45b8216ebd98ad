//! The best suite of too few rows.
//!
//! It starts from the best first rows of a whole suite, or else from greedy ones, and anneals single
//! cells. The score counts the interactions that are covered, and unless the suite need only cover,
//! also those whose rows no other has. That is what locating one fault needs, and a fair guide to
//! the stronger promises. The final check then measures the real share, and picks the better suite.

use rustc_hash::FxHashMap;

use super::covering::{Task, first_rows};
use super::guard::Guard;
use super::tuning::{ANNEALING, MOST_COUNTED};
use crate::construct::best_suite::BestSuite;
use crate::construct::order::best_first;
use crate::control::{Control, StageKind};
use crate::error::Error;
use crate::model::{Budget, Clean, Effort, FactorId, Kind, LevelId, Random, Rows, Spec, size};

/// The chance at the start that a change which loses one point is made. It falls evenly to 0.
const FIRST_HEAT: f64 = 0.08;

/// Offers suites of `most` rows. `whole` is a suite that keeps the promise, and has more.
pub(crate) fn capped(
    spec: &Spec,
    (whole, most): (Option<Rows>, usize),
    best_suite: &BestSuite,
    control: &Control,
) -> Result<(), Error> {
    let mut random = Random::new(spec.seed);
    let is_large = size::interactions(spec.model.shape(), spec.guarantee.strength) > MOST_COUNTED;
    if let Some(whole) = whole.as_ref().filter(|_| is_large && size::is_tied(spec)) {
        let rows = best_first(spec, whole, control)?;
        return best_suite.offer_part(&Rows::of(rows.width(), rows.iter().take(most)), control);
    }
    let (task, start) = control.stage(StageKind::Capping, most, || {
        let task = Task::new(spec, control)?;
        let mut rows = match whole {
            Some(whole) => best_first(spec, &whole, control)?,
            None => greedy_rows(spec, &task, most, &mut random, control)?,
        };
        let mut guard = Guard::new(spec, &task.oracle);
        while rows.len() < most {
            rows.push(guard.random_row(rows.len(), &mut random, control)?);
        }
        Ok((task, Rows::of(rows.width(), rows.iter().take(most))))
    })?;
    best_suite.raise_lower_bound(task.least_rows as u64);
    best_suite.offer_part(&start, control)?;
    if spec.guarantee.is_exhaustive
        || task.is_walked
        || start.width() == 0
        || !best_suite.wants(most)
    {
        return Ok(());
    }
    let rows = control
        .stage(StageKind::Search, most, || anneal(spec, &task, start, &mut random, control))?;
    best_suite.offer_part(&rows, control)
}

/// With so few rows, an invalid value would waste one, so they are clean where they can be.
fn greedy_rows(
    spec: &Spec,
    task: &Task,
    most: usize,
    random: &mut Random,
    control: &Control,
) -> Result<Rows, Error> {
    let clean = Clean::of(&spec.model, spec.guarantee);
    let Some(clean) =
        clean.filter(|own| spec.kept.is_empty() && own.model.shape().factor_count() > 0)
    else {
        return Ok(first_rows(spec, task, most, random, control)?.0);
    };
    let own = Spec { model: clean.model.clone(), guarantee: clean.guarantee, ..spec.clone() };
    let (found, _) = first_rows(&own, &Task::new(&own, control)?, most, random, control)?;
    let mut rows = Rows::new(spec.model.shape().factor_count());
    found.iter().for_each(|test| rows.push(clean.whole_test(test)));
    Ok(rows)
}

fn anneal(
    spec: &Spec,
    task: &Task,
    mut rows: Rows,
    random: &mut Random,
    control: &Control,
) -> Result<Rows, Error> {
    let (model, tally, shape) = (&spec.model, &task.tally, &task.tally.shape);
    let mut score = Score::new(spec, task, rows.len(), random);
    let invalid: Vec<Option<FactorId>> = rows.iter().map(|row| model.invalid_factor(row)).collect();
    for (row, test) in rows.iter().enumerate() {
        control.check()?;
        for place in tally.places_of(test, invalid[row]) {
            score.turn(row, place, true);
        }
    }

    let effort = if let Budget::Effort(effort) = spec.budget { effort } else { Effort::Normal };
    let (for_each, most_work) = ANNEALING[effort as usize];
    let blocks =
        shape.factors().map(|own| tally.shares(own).len()).sum::<usize>() / shape.factor_count();
    let each = 40 + blocks as u64 * if score.keys.is_empty() { 15 } else { 150 };
    let trials = (for_each * (rows.len() * shape.setting_count()) as u64).min(most_work / each);
    let (mut guard, mut moves) = (Guard::new(spec, &task.oracle), Vec::new());
    for trial in 0..trials {
        if trial.is_multiple_of(1 + (1 << 20) / each) {
            control.plan_work(trial, trials)?;
        }
        let (row, factor) = (random.below(rows.len()), random.factor(shape));
        let (test, level) = (rows.row(row), random.level(shape, factor));
        let own: LevelId = test[factor.index()];
        if level == own
            || spec.kept.pin(row, factor).is_some()
            || [own, level].iter().any(|level| model.levels(factor)[level.index()].negative)
            || !guard.allows_in(test, factor, level)
        {
            continue;
        }
        let counted = tally.shares(factor).iter().filter(|share| {
            invalid[row].is_none_or(|own| tally.factors(share.block as usize).contains(&own))
        });
        moves.clear();
        moves.extend(counted.map(|share| {
            let place = tally.place(share.block as usize, test);
            (place, share.moved(place, own, level))
        }));
        let gain: i32 = moves
            .iter()
            .map(|&(from, to)| score.turn(row, from, false) + score.turn(row, to, true))
            .sum();
        let heat = FIRST_HEAT * (1.0 - trial as f64 / trials as f64);
        if (gain..0).all(|_| random.fraction() < heat) {
            rows.set(row, factor, level);
        } else {
            for &(from, to) in &moves {
                score.turn(row, to, false);
                score.turn(row, from, true);
            }
        }
    }
    Ok(rows)
}

struct Score {
    needed: u32,
    counts: Vec<u32>,
    /// A random word for each row, unless the suite need only cover.
    keys: Vec<u64>,
    /// For each interaction the keys of its rows, joined by XOR, and how many interactions have each.
    marks: Vec<u64>,
    having: FxHashMap<u64, u32>,
}

impl Score {
    fn new(spec: &Spec, task: &Task, rows: usize, random: &mut Random) -> Self {
        let (rows, places) =
            if spec.guarantee.kind == Kind::Covering { (0, 0) } else { (rows, task.tally.len()) };
        Self {
            needed: task.needed,
            counts: task.no_rows.clone(),
            keys: (0..rows).map(|_| random.word()).collect(),
            marks: vec![0; places],
            having: FxHashMap::default(),
        }
    }

    /// Puts a row into an interaction or takes it out, and returns what the score gains.
    #[inline]
    fn turn(&mut self, row: usize, place: usize, enters: bool) -> i32 {
        let before = self.counts[place];
        self.counts[place] = if enters { before + 1 } else { before - 1 };
        let mut gain = self.counts[place].min(self.needed) as i32 - before.min(self.needed) as i32;
        if let Some(key) = self.keys.get(row) {
            let old = self.marks[place];
            self.marks[place] ^= key;
            for (mark, step) in [(old, -1), (old ^ key, 1)].into_iter().filter(|own| own.0 != 0) {
                let having = self.having.entry(mark).or_default();
                gain -= i32::from(*having == 1);
                *having = having.wrapping_add_signed(step);
                gain += i32::from(*having == 1);
                if *having == 0 {
                    self.having.remove(&mark);
                }
            }
        }
        gain
    }
}
