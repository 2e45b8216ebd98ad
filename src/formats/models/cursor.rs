//! Steps through the text of rules token by token, for the parsers of PICT, ACTS and CASA.

use super::source::{Place, Source};
use crate::error::InputError;
use crate::model::limits::NESTING;
use crate::words::quoted;

pub(super) struct Cursor<'a> {
    pub source: &'a Source<'a>,
    /// What is still to be read. It starts with neither white space nor a comment line.
    rest: &'a str,
    /// What is still to be read after the last token.
    after_token: &'a str,
    /// The number of brackets that are open.
    depth: u64,
}

impl<'a> Cursor<'a> {
    /// `text` is a slice of the source.
    pub fn new(source: &'a Source<'a>, text: &'a str) -> Self {
        Self { source, rest: skip_blank_lines(text), after_token: text, depth: 0 }
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    pub fn is_at_end(&self) -> bool {
        self.rest.is_empty()
    }

    /// Takes the next `length` bytes as a token.
    pub fn take(&mut self, length: usize) -> &'a str {
        let (token, after_token) = self.rest.split_at(length);
        self.after_token = after_token;
        self.rest = skip_blanks_after_token(after_token);
        token
    }

    /// The text from an earlier [`rest`](Self::rest) to the end of the last token.
    pub fn place_since(&self, start: &'a str) -> Place<'a> {
        let length = start.len().saturating_sub(self.after_token.len());
        Place { source: self.source, text: &start[..length] }
    }

    /// Takes this token if it is next, in any case.
    pub fn eat(&mut self, token: &str) -> bool {
        let found = strip_word(self.rest, token).is_some();
        if found {
            self.take(token.len());
        }
        found
    }

    /// Takes the first of these tokens that is next, and gives its meaning.
    pub fn eat_one_of<T: Copy>(&mut self, tokens: &[(&str, T)]) -> Option<T> {
        for &(token, meaning) in tokens {
            if self.eat(token) {
                return Some(meaning);
            }
        }
        None
    }

    /// Takes this token, or gives an error that says what was `expected`.
    pub fn expect(&mut self, token: &str, expected: &str) -> Result<(), InputError> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    /// An error that says what was `expected` here, and what stands here instead.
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

    /// Takes an opening bracket if one is next. The parsers recurse at each bracket, so their depth
    /// is limited here.
    pub fn open_bracket(&mut self) -> Result<bool, InputError> {
        if self.depth == NESTING && self.rest.starts_with('(') {
            let message = format!("brackets are nested deeper than the limit of {NESTING}");
            return Err(self.source.too_large(self.rest, NESTING, message));
        }
        let opened = self.eat("(");
        if opened {
            self.depth += 1;
        }
        Ok(opened)
    }

    pub fn close_bracket(&mut self) -> Result<(), InputError> {
        self.depth -= 1;
        self.expect(")", "a closing bracket")
    }
}

/// What follows `word`, if `text` starts with it in any case.
pub(super) fn strip_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(word.len())?;
    start.eq_ignore_ascii_case(word).then_some(rest)
}

/// Skips white space and comments. A comment needs a line of its own, so a `#` on the token's line
/// is not skipped.
fn skip_blanks_after_token(text: &str) -> &str {
    let trimmed = text.trim_start();
    let blanks = &text[..text.len() - trimmed.len()];
    if blanks.contains('\n') { skip_blank_lines(trimmed) } else { trimmed }
}

/// Skips white space and lines that start with `#`, from the start of a line on.
fn skip_blank_lines(text: &str) -> &str {
    let mut rest = text.trim_start();
    while rest.starts_with('#') {
        let line_end = rest.find('\n').unwrap_or(rest.len());
        rest = rest[line_end..].trim_start();
    }
    rest
}
