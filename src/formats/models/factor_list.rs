//! The factors of a model file, each checked as it is read so that an error has its line.

use std::collections::{HashMap, HashSet};

use super::dialect::Dialect;
use super::source::{Notes, Source};
use crate::error::InputError;
use crate::formats::text::Lookup;
use crate::model::limits::LEVELS;
use crate::model::{Factor, Level, Model, check_totals};
use crate::words::{quoted, suggest};

#[derive(Default)]
pub(super) struct FactorList {
    /// With one, names are matched as in PICT, and may be any text.
    dialect: Option<Dialect>,
    factors: Vec<Factor>,
    /// Each factor's index by its name, and by that in lower case.
    exact: HashMap<String, usize>,
    folded: HashMap<String, usize>,
    level_count: u64,
}

impl FactorList {
    pub fn new(dialect: Option<Dialect>) -> Self {
        Self { dialect, ..Self::default() }
    }

    pub fn factors(&self) -> &[Factor] {
        &self.factors
    }

    /// A factor's index.
    pub fn find(&self, name: &str) -> Option<usize> {
        match self.dialect {
            Some(dialect) => self.exact.get(&dialect.key(name)),
            None => self.exact.get(name).or_else(|| self.folded.get(&name.to_lowercase())),
        }
        .copied()
    }

    /// The same for a name that must be known, and stands `at` a place.
    pub fn place_of(&self, name: &str, source: &Source, at: &str) -> Result<usize, InputError> {
        self.find(name).ok_or_else(|| {
            let advice = suggest(name, self.factors.iter().map(|factor| factor.name.as_str()));
            source.refuse(at, format!("there is no factor {}; {advice}", quoted(name)))
        })
    }

    /// Adds the factor that is defined `at` a place.
    pub fn push(
        &mut self,
        Factor { name: own_name, levels }: Factor,
        source: &Source,
        at: &str,
        notes: &mut Notes,
    ) -> Result<(), InputError> {
        let name = quoted(&own_name);
        let mut warn = |message: String| {
            if self.dialect.is_none() {
                notes.warn(source, at, || message);
            }
        };
        let (mut factor, mut seen) =
            (Factor { name: own_name, levels: Vec::new() }, HashMap::new());
        for level in levels {
            let place =
                *seen.entry((level.text.clone(), level.negative)).or_insert(factor.levels.len());
            if let Some(first) = factor.levels.get_mut(place) {
                warn(format!("{name} has the level {} again; it counts once", quoted(&level.text)));
                merge(first, level);
                continue;
            } else if level.text.is_empty() {
                warn(format!(
                    "{name} has an empty level; if that is a slip, remove the stray separator"
                ));
            }
            factor.levels.push(level);
        }
        // Reuse can multiply aliases, so they count towards the limit.
        self.level_count +=
            factor.levels.iter().map(|level| 1 + level.aliases.len() as u64).sum::<u64>();
        let checked = match self.dialect {
            None => factor.check("model"),
            Some(_) if factor.levels.len() as u64 <= LEVELS.most => Ok(()),
            Some(_) => Err(Factor::too_many_levels("model", &factor.name)),
        };
        checked
            .and_then(|()| check_totals("model", self.factors.len() as u64 + 1, self.level_count))
            .map_err(|error| source.place(at, error))?;
        if factor.levels.iter().all(|level| level.negative) {
            return Err(source.refuse(at, format!("the factor {name} has only invalid values")));
        }
        let key = self.dialect.map_or_else(|| factor.name.clone(), |own| own.key(&factor.name));
        if self.exact.insert(key, self.factors.len()).is_some() {
            return Err(source.refuse(at, format!("the factor {name} appears twice")));
        }
        if self.dialect.is_none() {
            drop_doubtful_names(&mut factor);
        }
        self.folded.entry(factor.name.to_lowercase()).or_insert(self.factors.len());
        self.factors.push(factor);
        Ok(())
    }

    pub fn into_model(self, source: &Source) -> Result<Model, InputError> {
        if self.factors.is_empty() {
            Err(Self::no_choice(source))
        } else {
            Ok(Model::trusted(self.factors))
        }
    }

    /// For text that is more likely not a model at all.
    pub fn no_choice(source: &Source) -> InputError {
        let hint = if source.text.trim().contains('\n') { "" } else { ONE_LINE_HINT };
        let message = format!(
            "expected a JSON object or a model file, but found no factor with two or more levels{hint}"
        );
        source.reject(source.text, message)
    }
}

/// Gives a level the names of its repetition.
fn merge(level: &mut Level, again: Level) {
    for (names, more) in
        [(&mut level.aliases, again.aliases), (&mut level.other_names, again.other_names)]
    {
        names.extend(more);
        let mut seen = HashSet::new();
        names.retain(|name| seen.insert(name.clone()));
    }
}

/// A suite shows only the names that will be read back as the same level.
fn drop_doubtful_names(factor: &mut Factor) {
    if factor.levels.iter().any(|level| !level.other_names.is_empty()) {
        let before = factor.clone();
        let lookup = Lookup::of_levels(&before);
        for (place, level) in factor.levels.iter_mut().enumerate() {
            level.other_names.retain(|name| lookup.find(name) == Some(place));
        }
    }
}

pub(super) const ONE_LINE_HINT: &str = " (curl keeps line breaks with --data-binary, not with -d)";
