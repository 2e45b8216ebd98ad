//! A test suite: a model and its rows.

use std::collections::HashSet;
use std::sync::OnceLock;

use super::checked::Model;
use super::factor::{Factor, Interaction, Level};
use super::guarantee::Guarantee;
use super::shape::Rows;

/// A table of tests: each row gives every factor a level.
#[derive(Debug, Clone)]
pub struct Suite {
    pub(crate) model: Model,
    /// One cell for every factor, those with one level too.
    pub(crate) rows: Rows,
    /// Each row's id, if they are not `t001`, `t002`, … in order.
    pub(crate) ids: Option<Vec<String>>,
    /// The rows at its start that `include` gave.
    pub(crate) kept_rows: usize,
    /// What it was built for, if it was built here.
    pub(crate) guarantee: Option<Guarantee>,
    /// For each factor, made when the levels are first shown.
    pub(crate) turns: OnceLock<Vec<Turns>>,
}

/// The names that a factor's levels take in turn, and the one that each row shows. It is empty for
/// a factor without aliases.
#[derive(Debug, Clone, Default)]
pub(crate) struct Turns {
    names: Vec<Level>,
    shown: Vec<u32>,
}

impl Suite {
    pub(crate) fn new(model: Model, rows: Rows) -> Self {
        Self { model, rows, ids: None, kept_rows: 0, guarantee: None, turns: OnceLock::new() }
    }

    /// The number of tests.
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The factors' names, in the order they were given.
    pub fn factor_names(&self) -> impl Iterator<Item = &str> {
        self.model.factor_names()
    }

    /// Each test's levels as text, in the order of [`factor_names`](Self::factor_names).
    pub fn rows(&self) -> impl Iterator<Item = Vec<&str>> {
        (0..self.row_count()).map(|row| self.levels(row).map(|level| level.text.as_str()).collect())
    }

    /// In a suite that was built here, a level with aliases shows each of its names in turn.
    pub(crate) fn levels(&self, row: usize) -> impl Iterator<Item = &Level> {
        let factors = self.model.factors();
        let turns = self.guarantee.map(|_| {
            self.turns.get_or_init(|| (0..).zip(factors).map(|own| self.turns_of(own)).collect())
        });
        factors.iter().zip(self.rows.row(row)).enumerate().map(move |(place, (factor, level))| {
            let own = turns.map(|turns| &turns[place]);
            let name = own.and_then(|own| Some(&own.names[*own.shown.get(row)? as usize]));
            name.unwrap_or(&factor.levels[level.index()])
        })
    }

    fn turns_of(&self, (place, factor): (usize, &Factor)) -> Turns {
        let Some(aliases) = self.model.origin.aliases.get(&factor.name) else {
            return Turns::default();
        };
        let (mut names, mut cycles) = (Vec::new(), Vec::new());
        for level in &factor.levels {
            let first = names.len() as u32;
            names.push(level.clone());
            let other = |text: &String| Level { negative: level.negative, ..Level::string(text) };
            names.extend(aliases.get(&level.text).into_iter().flatten().map(other));
            cycles.push((first..names.len() as u32).cycle());
        }
        let shown = self.rows.iter().filter_map(|row| cycles[row[place].index()].next()).collect();
        Turns { names, shown }
    }

    /// A test's level for every factor.
    pub(crate) fn values(&self, row: usize) -> Interaction {
        Interaction(self.factor_names().map(str::to_owned).zip(self.levels(row).cloned()).collect())
    }

    /// Each test's id, in the order of [`rows`](Self::rows).
    pub fn test_ids(&self) -> impl Iterator<Item = String> {
        (0..self.row_count()).map(|row| self.test_id(row))
    }

    pub(crate) fn test_id(&self, row: usize) -> String {
        match &self.ids {
            Some(ids) => ids[row].clone(),
            None => numbered_id(row + 1, id_digits(self.row_count())),
        }
    }
}

/// Numbered ids are all of one length, so that none contains another.
fn id_digits(row_count: usize) -> usize {
    row_count.max(100).ilog10() as usize + 1
}

fn numbered_id(number: usize, digits: usize) -> String {
    format!("t{number:0digits$}")
}

/// Ids for `row_count` rows, some of the first of which have one. The others are numbered on from
/// the highest `t…` or from the number of ids, whichever is further.
pub(crate) fn continued_ids(given: &[Option<&str>], row_count: usize) -> Vec<String> {
    let taken: HashSet<&str> = given.iter().flatten().copied().collect();
    let numbers = taken.iter().filter_map(|id| {
        let digits = id.strip_prefix(['t', 'T'])?;
        Some((digits.parse::<u32>().ok()? as usize, digits.len()))
    });
    let last = numbers.clone().map(|(number, _)| number).fold(taken.len(), usize::max);
    let digits = numbers.map(|(_, digits)| digits).max().unwrap_or_else(|| id_digits(row_count));
    let mut fresh = (last + 1..)
        .map(|number| numbered_id(number, digits))
        .filter(|id| !taken.contains(id.as_str()));
    let id =
        |row: usize| given.get(row).copied().flatten().map(str::to_owned).or_else(|| fresh.next());
    (0..row_count).filter_map(id).collect()
}
