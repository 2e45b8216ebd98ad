//! The factors of a model file, each checked as it is read so that an error has its line.

use std::collections::{HashMap, HashSet};

use super::source::{Notes, Source};
use crate::error::InputError;
use crate::model::{Factor, Model, check_totals};
use crate::words::quoted;

#[derive(Default)]
pub(super) struct FactorList {
    factors: Vec<Factor>,
    /// Each factor's index by its name, and by that in lower case.
    exact: HashMap<String, usize>,
    folded: HashMap<String, usize>,
    level_count: u64,
}

impl FactorList {
    pub fn factors(&self) -> &[Factor] {
        &self.factors
    }

    pub fn find(&self, name: &str) -> Option<&Factor> {
        let index = self.exact.get(name).or_else(|| self.folded.get(&name.to_lowercase()));
        index.map(|&index| &self.factors[index])
    }

    /// Adds the factor that is defined `at` a place.
    pub fn push(
        &mut self,
        mut factor: Factor,
        source: &Source,
        at: &str,
        notes: &mut Notes,
    ) -> Result<(), InputError> {
        let (name, mut seen) = (quoted(&factor.name), HashSet::new());
        factor.levels.retain(|level| {
            let first = seen.insert(level.text.clone());
            if !first {
                notes.warn(source, at, || {
                    format!("{name} has the level {} again; it counts once", quoted(&level.text))
                });
            } else if level.text.is_empty() {
                notes.warn(source, at, || {
                    format!(
                        "{name} has an empty level; if that is a slip, remove the stray separator"
                    )
                });
            }
            first
        });
        // Reuse can multiply aliases, so they count towards the limit.
        self.level_count +=
            factor.levels.iter().map(|level| 1 + level.aliases.len() as u64).sum::<u64>();
        factor
            .check("model")
            .and_then(|()| check_totals("model", self.factors.len() as u64 + 1, self.level_count))
            .map_err(|error| source.place(at, error))?;
        if factor.levels.iter().all(|level| level.negative) {
            return Err(source.refuse(at, format!("the factor {name} has only invalid values")));
        }
        if self.exact.insert(factor.name.clone(), self.factors.len()).is_some() {
            return Err(source.refuse(at, format!("the factor {name} appears twice")));
        }
        self.folded.entry(factor.name.to_lowercase()).or_insert(self.factors.len());
        self.factors.push(factor);
        Ok(())
    }

    /// Text with no choice in it is more likely not a model at all.
    pub fn into_model(self, source: &Source) -> Result<Model, InputError> {
        if self.factors.iter().any(|factor| factor.levels.len() > 1) {
            return Ok(Model::trusted(self.factors));
        }
        let hint = if source.text.trim().contains('\n') { "" } else { ONE_LINE_HINT };
        let message = format!(
            "expected a JSON object or a model file, but found no factor with two or more levels{hint}"
        );
        Err(source.reject(source.text, message))
    }
}

pub(super) const ONE_LINE_HINT: &str = " (curl keeps line breaks with --data-binary, not with -d)";
