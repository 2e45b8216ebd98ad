//! Finds the row that an id names.

use super::lookup::Lookup;
use crate::error::InputError;
use crate::words::{counted, quoted};

pub(super) struct RowIds<'a> {
    pub ids: &'a [String],
    lookup: Lookup<'a>,
    /// Whether a number can only mean a row's place.
    by_number: bool,
}

impl<'a> RowIds<'a> {
    pub fn new(ids: &'a [String]) -> Result<Self, InputError> {
        let lookup = Lookup::new(ids.iter().map(String::as_str).zip(0..));
        if let Some((_, id)) =
            ids.iter().enumerate().find(|(row, id)| lookup.find(id) != Some(*row))
        {
            return Err(InputError::invalid(
                "suite",
                format!("the id {} appears twice in the suite", quoted(id)),
            ));
        }
        Ok(Self { ids, lookup, by_number: ids.iter().all(|id| id.parse::<usize>().is_err()) })
    }

    /// By its id, or by its number from 1.
    pub fn find(&self, text: &str) -> Option<usize> {
        let numbered = || {
            text.trim()
                .parse::<usize>()
                .ok()?
                .checked_sub(1)
                .filter(|&row| self.by_number && row < self.ids.len())
        };
        self.lookup.find(text).or_else(numbered)
    }

    pub fn require(&self, field: &str, text: &str) -> Result<usize, InputError> {
        self.find(text).ok_or_else(|| {
            InputError::invalid(
                field,
                format!("there is no test {}; {}", quoted(text), self.describe()),
            )
        })
    }

    pub fn describe(&self) -> String {
        let ends = self
            .ids
            .first()
            .zip(self.ids.last())
            .map(|(first, last)| format!(", from {} to {}", quoted(first), quoted(last)));
        format!(
            "the suite has {}{}",
            counted(self.ids.len() as u64, "test"),
            ends.unwrap_or_default()
        )
    }
}
