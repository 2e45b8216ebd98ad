//! A place in the text of a rule, for the two parsers of rules.

use super::source::Source;
use crate::error::InputError;
use crate::model::limits::NESTING;
use crate::words::quoted;

pub(super) struct Cursor<'a> {
    pub source: &'a Source<'a>,
    /// What is still to be read. It starts with neither white space nor a comment line.
    rest: &'a str,
    /// What is still to be read after the last token.
    after_token: &'a str,
    depth: u64,
}

impl<'a> Cursor<'a> {
    /// `text` is a slice of the source.
    pub fn new(source: &'a Source<'a>, text: &'a str) -> Self {
        Self { source, rest: skip_blanks(text, true), after_token: text, depth: 0 }
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    /// Takes the next `length` bytes as a token.
    pub fn take(&mut self, length: usize) -> &'a str {
        let token;
        (token, self.after_token) = self.rest.split_at(length);
        self.rest = skip_blanks(self.after_token, false);
        token
    }

    /// The text from an earlier [`rest`](Self::rest) to the end of the last token.
    pub fn since(&self, start: &'a str) -> &'a str {
        &start[..start.len().saturating_sub(self.after_token.len())]
    }

    /// Takes this token if it is next, in any case.
    pub fn eat(&mut self, token: &str) -> bool {
        let found = strip_word(self.rest, token).is_some();
        if found {
            self.take(token.len());
        }
        found
    }

    /// Takes the first of these tokens that is next.
    pub fn eat_one_of<T: Copy>(&mut self, tokens: &[(&str, T)]) -> Option<T> {
        tokens.iter().find(|(token, _)| self.eat(token)).map(|&(_, meaning)| meaning)
    }

    pub fn expect(&mut self, token: &str, expected: &str) -> Result<(), InputError> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    pub fn unexpected(&self, expected: &str) -> InputError {
        let Some(found) = self.rest.split_whitespace().next() else {
            return self
                .source
                .refuse(self.after_token, format!("expected {expected}, but the rule ends"));
        };
        let hint = match found.chars().next() {
            Some('“' | '”' | '„' | '‘' | '’' | '\'') => {
                "; text takes straight double quotes"
            }
            Some('#') => "; a comment needs a line of its own",
            _ => "",
        };
        self.source
            .refuse(self.rest, format!("expected {expected}, but found {}{hint}", quoted(found)))
    }

    /// Takes an opening bracket if one is next.
    pub fn open(&mut self) -> Result<bool, InputError> {
        if self.depth == NESTING && self.rest.starts_with('(') {
            let message = format!("brackets are nested deeper than the limit of {NESTING}");
            return Err(self.source.too_large(self.rest, NESTING, message));
        }
        let opened = self.eat("(");
        self.depth += u64::from(opened);
        Ok(opened)
    }

    pub fn close(&mut self) -> Result<(), InputError> {
        self.depth -= 1;
        self.expect(")", "a closing bracket")
    }
}

/// What follows `word`, if `text` starts with it in any case.
pub(super) fn strip_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(word.len())?;
    start.eq_ignore_ascii_case(word).then_some(rest)
}

/// Skips white space, and lines that start with `#`.
fn skip_blanks(mut text: &str, mut at_line_start: bool) -> &str {
    loop {
        let trimmed = text.trim_start();
        at_line_start |= text[..text.len() - trimmed.len()].contains('\n');
        if !(at_line_start && trimmed.starts_with('#')) {
            return trimmed;
        }
        text = &trimmed[trimmed.find('\n').unwrap_or(trimmed.len())..];
    }
}
