//! The text being read, and messages that point into it.

use crate::error::{Flaw, InputError};
use crate::model::RuleSource;
use crate::words::{counted, excerpt};

/// The most warnings about one model.
const MOST_WARNINGS: usize = 100;

/// Text with line feeds for line breaks. A place in it is given as a slice that starts there.
pub(super) struct Source<'a> {
    pub text: &'a str,
    field: &'static str,
    /// Its number among the `constraints`, from 1.
    entry: Option<usize>,
    line_starts: Vec<usize>,
    trimmed_length: usize,
    /// For text that was decoded from a larger one: its line there.
    anchor: Option<u64>,
}

impl<'a> Source<'a> {
    pub fn model(text: &'a str) -> Self {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1));
        Self {
            text,
            field: "model",
            entry: None,
            line_starts: line_starts.collect(),
            trimmed_length: text.trim().len(),
            anchor: None,
        }
    }

    pub fn constraint(text: &'a str, entry: usize) -> Self {
        Self { field: "constraints", entry: Some(entry), ..Self::model(text) }
    }

    /// Every place in it is reported as this line of the model.
    pub fn anchored(text: &'a str, anchor: u64) -> Self {
        Self { anchor: Some(anchor), ..Self::model(text) }
    }

    fn offset(&self, at: &str) -> usize {
        at.as_ptr().addr().saturating_sub(self.text.as_ptr().addr()).min(self.text.len())
    }

    /// The text from a place on.
    pub fn from(&self, at: &str) -> &'a str {
        &self.text[self.offset(at)..]
    }

    pub fn line(&self, at: &str) -> u64 {
        let own = || self.line_starts.partition_point(|&start| start <= self.offset(at)) as u64;
        self.anchor.unwrap_or_else(own)
    }

    /// In anchored text, it counts from the start of that text.
    fn column(&self, at: &str) -> u64 {
        let before = &self.text[..self.offset(at)];
        1 + before.chars().rev().take_while(|&character| character != '\n').count() as u64
    }

    /// The lines that are neither blank nor comments, trimmed.
    pub fn lines(&self, comment: &'static str) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.text
            .lines()
            .map(str::trim)
            .filter(move |line| !line.is_empty() && !line.starts_with(comment))
    }

    /// Points an error at a place.
    pub fn place(&self, at: &str, mut error: InputError) -> InputError {
        if let Some(entry) = self.entry {
            error.message = format!("in constraint {entry}: {}", error.message);
        }
        error.in_field(self.field).at(Some(self.line(at)), Some(self.column(at)))
    }

    pub fn refuse(&self, at: &str, message: impl Into<String>) -> InputError {
        self.place(at, InputError::new(Flaw::Invalid, message))
    }

    /// For text that is not in the format at all.
    pub fn reject(&self, at: &str, message: impl Into<String>) -> InputError {
        self.place(at, InputError::new(Flaw::Malformed, message))
    }

    pub fn too_large(&self, at: &str, limit: u64, message: impl Into<String>) -> InputError {
        self.place(at, InputError::new(Flaw::TooLarge, message).with_limit(limit))
    }

    /// Describes the rule whose text is this slice.
    pub fn rule(&self, text: &str) -> RuleSource {
        let line = self.line(text);
        let place = match self.entry {
            None => format!("the rule on line {line}"),
            Some(entry) if self.trimmed_length == text.len() => {
                format!("constraint {entry}")
            }
            Some(entry) => format!("line {line} of constraint {entry}"),
        };
        let words: Vec<&str> = text.split_whitespace().take(64).collect();
        let label = format!("{place} ({})", excerpt(&words.join(" ")));
        RuleSource { field: self.field, line: self.entry.is_none().then_some(line), label }
    }
}

/// The warnings about a model.
#[derive(Default)]
pub(super) struct Notes {
    warnings: Vec<String>,
    left_out: u64,
}

impl Notes {
    pub fn warn(&mut self, source: &Source, at: &str, message: impl FnOnce() -> String) {
        if self.warnings.len() < MOST_WARNINGS {
            self.warnings.push(source.refuse(at, message()).to_string());
        } else {
            self.left_out += 1;
        }
    }

    /// For what is said at most once, and about no one place.
    pub fn warn_of_all(&mut self, message: impl Into<String>) {
        self.warnings.push(message.into());
    }

    pub fn len(&self) -> usize {
        self.warnings.len()
    }

    /// Takes back all but the first `count` warnings.
    pub fn truncate(&mut self, count: usize) {
        self.warnings.truncate(count);
    }

    pub fn into_warnings(mut self) -> Vec<String> {
        if self.left_out > 0 {
            self.warnings.push(format!("{} left out", counted(self.left_out, "more warning")));
        }
        self.warnings
    }
}
