//! UVL's text as lines of tokens. Comments are left out, and a line goes on while a bracket is open.

use crate::error::InputError;
use crate::formats::models::source::Source;
use crate::model::limits::NESTING;

/// The longer ones come first.
const SIGNS: [&str; 7] = ["<=>", "=>", "==", "<=", ">=", "!=", ".."];
/// A tab goes on to the next multiple of this.
const TAB: usize = 8;

pub(super) struct Line<'a> {
    pub indent: usize,
    /// At least one, each a slice of the source. A name in quotes keeps them.
    pub tokens: Vec<&'a str>,
}

pub(in crate::formats::models) fn is_uvl(text: &str) -> bool {
    let code = text.lines().map(|line| line.split("//").next().unwrap_or_default().trim_end());
    let mut from_features = code
        .filter(|line| !line.is_empty())
        .skip_while(|line| line.split("/*").next().unwrap_or_default().trim_end() != "features");
    let opening = text.trim_start();
    ["features", "namespace", "include", "imports", "//", "/*"]
        .iter()
        .any(|own| opening.starts_with(own))
        && from_features.nth(1).is_some_and(|line| line.starts_with([' ', '\t', '/']))
}

pub(super) fn is_name(token: &str) -> bool {
    token.starts_with(|first: char| first == '"' || first == '_' || first.is_alphabetic())
}

pub(super) fn unquoted(name: &str) -> &str {
    name.trim_matches('"')
}

/// The text from the first of some tokens to the end of the last.
pub(super) fn span<'a>(source: &Source<'a>, tokens: &[&str]) -> &'a str {
    let (first, last) = (source.from(tokens[0]), tokens[tokens.len() - 1]);
    &first[..first.len() - source.from(last).len() + last.len()]
}

fn token_length(source: &Source, rest: &str, first: char) -> Result<usize, InputError> {
    let is_in_word = |own: char| own.is_alphanumeric() || "_#§%?\\';".contains(own);
    if first == '"' || first == '\'' {
        let end = rest[1..].find([first, '\n']).filter(|&end| rest[1 + end..].starts_with(first));
        return end
            .map(|end| end + 2)
            .ok_or_else(|| source.reject(rest, "this quote is never closed"));
    }
    Ok(match SIGNS.iter().find(|sign| rest.starts_with(**sign)) {
        Some(sign) => sign.len(),
        None if is_in_word(first) => rest.find(|own| !is_in_word(own)).unwrap_or(rest.len()),
        None => first.len_utf8(),
    })
}

pub(super) fn lines<'a>(source: &Source<'a>) -> Result<Vec<Line<'a>>, InputError> {
    let (mut rest, mut lines, mut open) = (source.text, Vec::<Line>::new(), Vec::new());
    // The indent of a line that has no token yet, and whether a comment has ended it.
    let (mut indent, mut is_settled) = (Some(0), false);
    while let Some(first) = rest.chars().next() {
        let mut length = first.len_utf8();
        if first == '\n' && open.is_empty() {
            (indent, is_settled) = (Some(0), false);
        } else if first.is_whitespace() {
            let wider = |own: usize| if first == '\t' { own + TAB - own % TAB } else { own + 1 };
            indent = indent.map(|own| if is_settled { own } else { wider(own) });
        } else if rest.starts_with("//") {
            length = rest.find('\n').unwrap_or(rest.len());
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let end = comment
                .find("*/")
                .ok_or_else(|| source.reject(rest, "this comment is never closed"))?;
            (length, is_settled) = (end + 4, true);
        } else {
            length = token_length(source, rest, first)?;
            lines.extend(indent.take().map(|indent| Line { indent, tokens: Vec::new() }));
            lines.last_mut().into_iter().for_each(|line| line.tokens.push(&rest[..length]));
            if "([{".contains(first) {
                open.push(rest);
            } else if ")]}".contains(first) && open.pop().is_none() {
                return Err(source.reject(rest, "this closes no bracket"));
            }
            if open.len() as u64 > NESTING {
                let message = format!("brackets are nested deeper than the limit of {NESTING}");
                return Err(source.too_large(rest, NESTING, message));
            }
        }
        rest = &rest[length..];
    }
    match open.pop() {
        Some(at) => {
            Err(source.reject(at, "this bracket is never closed, so the file may be cut off"))
        }
        None => Ok(lines),
    }
}

/// The parts of a list, whose commas stand outside any bracket.
pub(super) fn items<'a, 'b>(tokens: &'b [&'a str]) -> impl Iterator<Item = &'b [&'a str]> {
    let mut depth = 0;
    let parts = tokens.split(move |token| {
        depth +=
            i32::from(["(", "[", "{"].contains(token)) - i32::from([")", "]", "}"].contains(token));
        depth == 0 && *token == ","
    });
    parts.filter(|part| !part.is_empty())
}
