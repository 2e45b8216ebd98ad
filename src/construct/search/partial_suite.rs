//! Builds the best suite that `max_rows` allows, when that is too few rows for the whole promise.
//!
//! It starts from the best first rows of a whole suite, or else from greedy ones, and anneals single
//! cells. The score counts the interactions that are covered, and unless the suite need only cover,
//! also those whose row set no other has. That is what locating one fault needs, and a fair guide to
//! the stronger promises. The final check then measures the real share, and picks the better suite.

use rustc_hash::FxHashMap;

use super::covering::{Task, first_rows};
use super::guard::Guard;
use super::tuning::{EffortScale, FIRST_TEMPERATURE, STOP_CHECK_WORK};
use crate::construct::best_suite::BestSuite;
use crate::construct::order::best_first;
use crate::control::{Control, StageKind};
use crate::error::Error;
use crate::model::size::{self, Engine, MOST_COUNTED_INTERACTIONS};
use crate::model::{Budget, Clean, Effort, FactorId, Kind, LevelId, Random, Rows, Spec};

/// Offers suites of `max_rows` rows. `whole` is a suite that keeps the promise with more rows, if
/// one is known.
pub(crate) fn offer_partial_suites(
    spec: &Spec,
    whole: Option<Rows>,
    max_rows: usize,
    best_suite: &BestSuite,
    control: &Control,
) -> Result<(), Error> {
    let engine = Engine::of(spec);
    let interactions = size::interactions(spec.model.shape(), spec.guarantee.strength);
    // A large feature model cannot afford the table of counts that annealing needs.
    if engine.is_for_feature_models()
        && interactions > MOST_COUNTED_INTERACTIONS
        && let Some(whole) = &whole
    {
        let ordered = best_first(spec, whole, control)?;
        return best_suite.offer_partial(&truncated(&ordered, max_rows), control);
    }

    let mut random = Random::new(spec.seed);
    let (task, start) = control.stage(StageKind::Capping, max_rows, || {
        let task = Task::new(spec, control)?;
        let mut rows = match whole {
            Some(whole) => best_first(spec, &whole, control)?,
            None => greedy_rows(spec, &task, max_rows, &mut random, control)?,
        };
        let mut guard = Guard::new(spec, &task.oracle);
        while rows.len() < max_rows {
            rows.push(guard.random_row(rows.len(), &mut random, control)?);
        }
        Ok((task, truncated(&rows, max_rows)))
    })?;
    best_suite.raise_lower_bound(task.least_rows as u64);
    best_suite.offer_partial(&start, control)?;

    let can_anneal =
        !matches!(engine, Engine::Exhaustive | Engine::CoveringWithoutTable) && start.width() > 0;
    if !can_anneal || !best_suite.wants(max_rows) {
        return Ok(());
    }
    let annealed = control
        .stage(StageKind::Search, max_rows, || anneal(spec, &task, start, &mut random, control))?;
    best_suite.offer_partial(&annealed, control)
}

fn truncated(rows: &Rows, max_rows: usize) -> Rows {
    Rows::of(rows.width(), rows.iter().take(max_rows))
}

/// The first rows of a greedy covering suite. With so few rows, an invalid level would waste one, so
/// they are built without invalid levels where that is possible.
fn greedy_rows(
    spec: &Spec,
    task: &Task,
    max_rows: usize,
    random: &mut Random,
    control: &Control,
) -> Result<Rows, Error> {
    if let Some(clean) = Clean::of(&spec.model, spec.guarantee)
        && spec.kept.is_empty()
        && clean.model.shape().factor_count() > 0
    {
        let clean_spec =
            Spec { model: clean.model.clone(), guarantee: clean.guarantee, ..spec.clone() };
        let clean_task = Task::new(&clean_spec, control)?;
        let clean_rows = first_rows(&clean_spec, &clean_task, max_rows, random, control)?.rows;
        let mut rows = Rows::new(spec.model.shape().factor_count());
        for test in clean_rows.iter() {
            rows.push(clean.whole_test(test));
        }
        return Ok(rows);
    }
    Ok(first_rows(spec, task, max_rows, random, control)?.rows)
}

/// A change of one cell takes its row from one interaction of a block to another. Both are given as
/// places in the tally.
struct Transfer {
    from: usize,
    to: usize,
}

/// Tries random changes of one cell. A change that loses points is made with a chance that falls
/// with the loss, and over time.
fn anneal(
    spec: &Spec,
    task: &Task,
    mut rows: Rows,
    random: &mut Random,
    control: &Control,
) -> Result<Rows, Error> {
    let model = &spec.model;
    let tally = &task.tally;
    let shape = &tally.shape;
    let mut score = Score::new(spec, task, rows.len(), random);
    let invalid_factors: Vec<Option<FactorId>> =
        rows.iter().map(|row| model.invalid_factor(row)).collect();
    for (row, test) in rows.iter().enumerate() {
        control.check()?;
        for interaction in tally.places_of(test, invalid_factors[row]) {
            score.add(row, interaction);
        }
    }

    let trial_work = trial_work(spec, task);
    let trials = trial_count(spec, rows.len(), trial_work);
    let trials_per_stop_check = 1 + STOP_CHECK_WORK / trial_work;
    let mut guard = Guard::new(spec, &task.oracle);
    let mut transfers = Vec::new();
    for trial in 0..trials {
        if trial.is_multiple_of(trials_per_stop_check) {
            control.plan_work(trial, trials)?;
        }
        let row = random.below(rows.len());
        let factor = random.factor(shape);
        let new_level = random.level(shape, factor);
        let test = rows.row(row);
        let old_level = test[factor.index()];
        let is_invalid = |level: LevelId| model.levels(factor)[level.index()].negative;
        if new_level == old_level
            || spec.kept.pinned_level(row, factor).is_some()
            || is_invalid(old_level)
            || is_invalid(new_level)
            || !guard.allows_in(test, factor, new_level)
        {
            continue;
        }

        transfers.clear();
        for share in tally.shares(factor) {
            let block = share.block as usize;
            // A row with an invalid level counts only for the interactions that have that level.
            if invalid_factors[row].is_none_or(|invalid| tally.factors(block).contains(&invalid)) {
                let from = tally.place(block, test);
                transfers.push(Transfer { from, to: share.moved(from, old_level, new_level) });
            }
        }
        let mut gain = 0;
        for transfer in &transfers {
            gain += score.remove(row, transfer.from);
            gain += score.add(row, transfer.to);
        }
        // Each lost point must win a draw of its own, so n of them have the chance temperature^n.
        let temperature = FIRST_TEMPERATURE * (1.0 - trial as f64 / trials as f64);
        let is_accepted = (gain..0).all(|_| random.fraction() < temperature);
        if is_accepted {
            rows.set(row, factor, new_level);
        } else {
            for transfer in &transfers {
                score.remove(row, transfer.to);
                score.add(row, transfer.from);
            }
        }
    }
    Ok(rows)
}

/// Roughly the work of one trial, which visits every block of one factor.
fn trial_work(spec: &Spec, task: &Task) -> u64 {
    let shape = &task.tally.shape;
    let memberships: usize = shape.factors().map(|factor| task.tally.shares(factor).len()).sum();
    let blocks_per_factor = (memberships / shape.factor_count()) as u64;
    let block_work = if spec.guarantee.kind == Kind::Covering { 15 } else { 150 };
    40 + blocks_per_factor * block_work
}

fn trial_count(spec: &Spec, row_count: usize, trial_work: u64) -> u64 {
    let scale = EffortScale::of(match spec.budget {
        Budget::Effort(effort) => effort,
        Budget::Seconds(_) => Effort::Normal,
    });
    let possible_changes = (row_count * spec.model.shape().setting_count()) as u64;
    (scale.annealing_trials * possible_changes).min(scale.most_annealing_work / trial_work)
}

/// Keeps what is needed to tell how the score changes. An interaction earns a point for each row
/// that it needs and has, and one more if no other interaction has the same rows.
struct Score {
    /// The rows that each interaction needs.
    needed: u32,
    /// For each interaction, the number of its rows.
    counts: Vec<u32>,
    /// A random word for each row. This is empty if the suite need only cover.
    row_keys: Vec<u64>,
    /// For each interaction, a hash of its row set: the XOR of its rows' keys.
    hashes: Vec<u64>,
    /// The number of interactions that have each hash, except that of the empty set.
    interactions_with_hash: FxHashMap<u64, u32>,
}

impl Score {
    fn new(spec: &Spec, task: &Task, row_count: usize, random: &mut Random) -> Self {
        let mut score = Self {
            needed: task.needed,
            counts: task.initial_counts.clone(),
            row_keys: Vec::new(),
            hashes: Vec::new(),
            interactions_with_hash: FxHashMap::default(),
        };
        if spec.guarantee.kind != Kind::Covering {
            score.row_keys = (0..row_count).map(|_| random.word()).collect();
            score.hashes = vec![0; task.tally.len()];
        }
        score
    }

    /// Adds a row to an interaction's row set, and returns what the score gains.
    #[inline]
    fn add(&mut self, row: usize, interaction: usize) -> i32 {
        self.change_count(interaction, 1) + self.toggle_in_hash(row, interaction)
    }

    /// Takes a row out of an interaction's row set, and returns what the score gains.
    #[inline]
    fn remove(&mut self, row: usize, interaction: usize) -> i32 {
        self.change_count(interaction, -1) + self.toggle_in_hash(row, interaction)
    }

    #[inline]
    fn change_count(&mut self, interaction: usize, step: i32) -> i32 {
        let before = self.counts[interaction];
        let after = before.wrapping_add_signed(step);
        self.counts[interaction] = after;
        after.min(self.needed) as i32 - before.min(self.needed) as i32
    }

    #[inline]
    fn toggle_in_hash(&mut self, row: usize, interaction: usize) -> i32 {
        let Some(key) = self.row_keys.get(row) else { return 0 };
        let old_hash = self.hashes[interaction];
        let new_hash = old_hash ^ key;
        self.hashes[interaction] = new_hash;
        self.count_hash(old_hash, -1) + self.count_hash(new_hash, 1)
    }

    /// Changes the number of interactions that have a hash, and returns what the score gains.
    #[inline]
    fn count_hash(&mut self, hash: u64, step: i32) -> i32 {
        if hash == 0 {
            return 0;
        }
        let count = self.interactions_with_hash.entry(hash).or_default();
        let before = *count;
        let after = before.wrapping_add_signed(step);
        *count = after;
        if after == 0 {
            self.interactions_with_hash.remove(&hash);
        }
        // The point is earned while exactly one interaction has the hash.
        match (before, after) {
            (_, 1) => 1,
            (1, _) => -1,
            _ => 0,
        }
    }
}
