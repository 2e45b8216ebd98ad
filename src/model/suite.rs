//! Defines a test suite, which is a model with rows, and gives the rows their ids.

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
    /// Each row has a cell for every factor of the model, even those that are not in its shape.
    pub(crate) rows: Rows,
    /// Each row's id, if they are not `t001`, `t002`, … in order.
    pub(crate) ids: Option<Vec<String>>,
    /// The number of rows at its start that `include` gave.
    pub(crate) kept_rows: usize,
    /// What it was built for, if it was built here.
    pub(crate) guarantee: Option<Guarantee>,
    /// Whether an earlier release stored it. That may have read the model differently, so the suite
    /// may not keep its promise under today's reading.
    pub(crate) needs_recheck: bool,
    /// Each factor's rotation of aliases. They are worked out when the levels are first shown.
    pub(crate) rotations: OnceLock<Vec<AliasRotation>>,
}

/// The names that a factor's levels take in turn, and the one that each row shows. It is empty for
/// a factor without aliases.
#[derive(Debug, Clone, Default)]
pub(crate) struct AliasRotation {
    /// Every name of every level.
    names: Vec<Level>,
    /// For each row, the index of its name in `names`.
    shown: Vec<u32>,
}

impl AliasRotation {
    fn name_in(&self, row: usize) -> Option<&Level> {
        self.shown.get(row).map(|&index| &self.names[index as usize])
    }
}

impl Suite {
    pub(crate) fn new(model: Model, rows: Rows) -> Self {
        Self {
            model,
            rows,
            ids: None,
            kept_rows: 0,
            guarantee: None,
            needs_recheck: false,
            rotations: OnceLock::new(),
        }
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

    /// Lists a row's levels. In a suite that was built here, a level with aliases shows each of its
    /// names in turn.
    pub(crate) fn levels(&self, row: usize) -> impl Iterator<Item = &Level> {
        let rotations = self.alias_rotations();
        let cells = self.model.factors().iter().zip(self.rows.row(row));
        cells.enumerate().map(move |(place, (factor, level))| {
            let alias = rotations.get(place).and_then(|rotation| rotation.name_in(row));
            alias.unwrap_or(&factor.levels[level.index()])
        })
    }

    /// Returns a rotation for each factor, or none at all if the suite was not built here.
    fn alias_rotations(&self) -> &[AliasRotation] {
        if self.guarantee.is_none() {
            return &[];
        }
        self.rotations.get_or_init(|| {
            let factors = self.model.factors().iter().enumerate();
            factors.map(|(place, factor)| self.rotate_aliases(place, factor)).collect()
        })
    }

    fn rotate_aliases(&self, place: usize, factor: &Factor) -> AliasRotation {
        let Some(aliases_by_level) = self.model.origin.aliases.get(&factor.name) else {
            return AliasRotation::default();
        };
        let mut names = Vec::new();
        // Each level has an endless iterator that goes round the indices of its names.
        let mut cycles = Vec::new();
        for level in &factor.levels {
            let first_name = names.len() as u32;
            names.push(level.clone());
            for alias in aliases_by_level.get(&level.text).into_iter().flatten() {
                names.push(Level { negative: level.negative, ..Level::string(alias) });
            }
            cycles.push((first_name..names.len() as u32).cycle());
        }
        let shown = self.rows.iter().filter_map(|row| cycles[row[place].index()].next()).collect();
        AliasRotation { names, shown }
    }

    /// A test's level for every factor.
    pub(crate) fn values(&self, row: usize) -> Interaction {
        let names = self.factor_names().map(str::to_owned);
        Interaction(names.zip(self.levels(row).cloned()).collect())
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

/// Returns the number of digits in an id, which is at least 3. Numbered ids are all of one length,
/// so that none contains another.
fn id_digits(row_count: usize) -> usize {
    row_count.max(100).ilog10() as usize + 1
}

fn numbered_id(number: usize, digits: usize) -> String {
    format!("t{number:0digits$}")
}

/// Returns ids for `row_count` rows, of which the first may have `given` ids. The other rows are
/// numbered on from the highest `t…` or from the number of given ids, whichever is greater.
pub(crate) fn continued_ids(given: &[Option<&str>], row_count: usize) -> Vec<String> {
    let taken: HashSet<&str> = given.iter().flatten().copied().collect();
    let mut last_number = taken.len();
    let mut most_digits = None;
    for id in &taken {
        if let Some(digits) = id.strip_prefix(['t', 'T'])
            && let Ok(number) = digits.parse::<u32>()
        {
            last_number = last_number.max(number as usize);
            most_digits = most_digits.max(Some(digits.len()));
        }
    }
    let digit_count = most_digits.unwrap_or_else(|| id_digits(row_count));
    let mut new_ids = (last_number + 1..)
        .map(|number| numbered_id(number, digit_count))
        .filter(|id| !taken.contains(id.as_str()));
    let id_of = |row: usize| match given.get(row) {
        Some(&Some(id)) => Some(id.to_owned()),
        _ => new_ids.next(),
    };
    (0..row_count).filter_map(id_of).collect()
}
