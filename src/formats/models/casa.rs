//! CASA's two files: the level counts, and the clauses. They may also come as one text.

use super::builder::{Builder, Place};
use super::cursor::Cursor;
use super::source::Source;
use crate::error::InputError;
use crate::model::limits::{Bounds, FACTORS, LEVELS, RULES, SETTINGS, STRENGTH};
use crate::model::{Gate, Model};
use crate::words::grouped;

/// Whether the text is only numbers and signs, but for comment lines.
pub(crate) fn is_casa(text: &str) -> bool {
    let mut characters =
        text.lines().filter(|line| !line.trim_start().starts_with('#')).flat_map(str::chars);
    let fits = |character: char| {
        character.is_whitespace() || character.is_ascii_digit() || "+-".contains(character)
    };
    characters.clone().any(|character| character.is_ascii_digit()) && characters.all(fits)
}

/// The model, its strength, and the text after them.
pub(super) fn read<'a>(source: &'a Source<'a>) -> Result<(Model, u64, &'a str), InputError> {
    let cursor = &mut Cursor::new(source, source.text);
    let strength = number(cursor, "the strength", STRENGTH)?;
    let factors = number(cursor, "the number of factors", FACTORS)?;
    let counts = (0..factors).map(|_| number(cursor, "a factor's number of levels", LEVELS));
    Ok((Model::unnamed("model", &counts.collect::<Result<Vec<_>, _>>()?)?, strength, cursor.rest()))
}

/// Reads the clauses in `text`, a slice of the source.
pub(super) fn read_rules(
    source: &Source,
    text: &str,
    builder: &mut Builder,
) -> Result<(), InputError> {
    let factors = builder.model.factors().iter().enumerate();
    let settings: Vec<(usize, usize)> = factors
        .flat_map(|(index, factor)| (0..factor.levels.len()).map(move |level| (index, level)))
        .collect();
    let cursor = &mut Cursor::new(source, text);
    builder.spend(settings.len(), Place(source, text))?;
    for _ in 0..number(cursor, "the number of clauses", Bounds { least: 0, most: RULES })? {
        let (start, mut literals) = (cursor.rest(), Vec::new());
        for _ in 0..number(cursor, "the length of a clause", Bounds { least: 1, most: SETTINGS })? {
            builder.spend(0, Place(source, start))?;
            let wanted = cursor
                .eat_one_of(&[("+", true), ("-", false)])
                .ok_or_else(|| cursor.unexpected("+ or -"))?;
            let indices = Bounds { least: 0, most: settings.len() as u64 - 1 };
            let (factor, level) =
                settings[number(cursor, "the index of a level", indices)? as usize];
            literals.push(builder.has(factor, |own| (own == level) == wanted));
        }
        let clause = builder.gate(Gate::Any(literals));
        builder.finish(clause, Place(source, cursor.since(start)))?;
    }
    match cursor.rest() {
        "" => Ok(()),
        rest => Err(source.refuse(rest, "this is past the number of clauses that was announced")),
    }
}

fn number(
    cursor: &mut Cursor,
    what: &str,
    Bounds { least, most }: Bounds,
) -> Result<u64, InputError> {
    let at = cursor.rest();
    let digits = cursor.take(at.bytes().take_while(u8::is_ascii_digit).count());
    digits.parse().ok().filter(|number| (least..=most).contains(number)).ok_or_else(|| {
        let found = if at.is_empty() { ", but the text ends" } else { "" };
        cursor.source.reject(
            at,
            format!("in CASA's format, expected {what}, from {least} to {}{found}", grouped(most)),
        )
    })
}
