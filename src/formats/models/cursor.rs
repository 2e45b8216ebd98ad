//! Steps through the text of rules token by token, for the parsers of PICT, ACTS and CASA.

use super::source::{Place, Source};
use crate::error::InputError;
use crate::model::limits::NESTING_DEPTH;
use crate::words::quoted;

pub(super) struct Cursor<'a> {
    pub source: &'a Source<'a>,
    /// What is still to be read. It starts with neither white space nor a comment line.
    rest: &'a str,
    /// The text from the end of the last token on. Unlike `rest`, it keeps the white space and the
    /// comments that follow that token.
    after_token: &'a str,
    /// The number of brackets that are open.
    depth: u64,
}

impl<'a> Cursor<'a> {
    /// Starts at the beginning of `text`, which must be a slice of `source`.
    pub fn new(source: &'a Source<'a>, text: &'a str) -> Self {
        Self { source, rest: skip_blanks_and_comments(text), after_token: text, depth: 0 }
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

    /// Takes this token if it is next, ignoring case, and returns whether it was.
    pub fn eat(&mut self, token: &str) -> bool {
        let found = strip_prefix_ignoring_case(self.rest, token).is_some();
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
        if self.depth == NESTING_DEPTH && self.rest.starts_with('(') {
            let message = format!("brackets are nested deeper than the limit of {NESTING_DEPTH}");
            return Err(self.source.too_large(self.rest, NESTING_DEPTH, message));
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

/// Returns what follows `prefix`, if `text` starts with it in upper or lower case.
pub(super) fn strip_prefix_ignoring_case<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}

/// Skips white space and comments. A comment needs a line of its own, so a `#` on the token's line
/// is not skipped.
fn skip_blanks_after_token(text: &str) -> &str {
    let trimmed = text.trim_start();
    let blanks = &text[..text.len() - trimmed.len()];
    if blanks.contains('\n') { skip_blanks_and_comments(trimmed) } else { trimmed }
}

/// Skips white space and lines that start with `#`, from the start of a line on.
fn skip_blanks_and_comments(text: &str) -> &str {
    let mut rest = text.trim_start();
    while rest.starts_with('#') {
        let line_end = rest.find('\n').unwrap_or(rest.len());
        rest = rest[line_end..].trim_start();
    }
    rest
}
