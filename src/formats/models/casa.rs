//! Reads CASA's two files, which may also come as one text.
//!
//! The first has the strength, the number of factors, and each factor's number of levels. The second
//! has the number of clauses, and for each its length and its literals. A literal is a sign and an
//! index, which counts from 0 through the levels of all factors.

use super::builder::Builder;
use super::cursor::Cursor;
use super::source::{Place, Source};
use crate::error::InputError;
use crate::model::limits::{Bounds, FACTORS, LEVELS, RULES, SETTINGS, STRENGTH};
use crate::model::{Gate, GateId, Model};
use crate::words::grouped;

const CLAUSE_COUNTS: Bounds = Bounds { least: 0, most: RULES };
const CLAUSE_LENGTHS: Bounds = Bounds { least: 1, most: SETTINGS };

pub(super) struct Casa<'a> {
    pub model: Model,
    pub strength: u64,
    /// The text after the numbers of levels, which is empty unless the second file was appended.
    pub rules: &'a str,
}

/// The setting that a literal's index stands for.
#[derive(Clone, Copy)]
struct IndexedSetting {
    factor: usize,
    level: usize,
}

/// Whether the text is only numbers and signs, but for comment lines.
pub(crate) fn is_casa(text: &str) -> bool {
    let characters =
        || text.lines().filter(|line| !line.trim_start().starts_with('#')).flat_map(str::chars);
    let is_allowed = |character: char| {
        character.is_whitespace() || character.is_ascii_digit() || "+-".contains(character)
    };
    characters().all(is_allowed) && characters().any(|character| character.is_ascii_digit())
}

pub(super) fn read<'a>(source: &'a Source<'a>) -> Result<Casa<'a>, InputError> {
    let mut cursor = Cursor::new(source, source.text);
    let strength = read_number(&mut cursor, "the strength", STRENGTH)?;
    let factor_count = read_number(&mut cursor, "the number of factors", FACTORS)?;
    let mut level_counts = Vec::new();
    for _ in 0..factor_count {
        level_counts.push(read_number(&mut cursor, "a factor's number of levels", LEVELS)?);
    }
    Ok(Casa { model: Model::unnamed("model", &level_counts)?, strength, rules: cursor.rest() })
}

/// Reads the clauses in `text`, a slice of the source.
pub(super) fn read_rules(
    source: &Source,
    text: &str,
    builder: &mut Builder,
) -> Result<(), InputError> {
    let mut settings = Vec::new();
    for factor in 0..builder.model.factors().len() {
        for level in 0..builder.level_count(factor) {
            settings.push(IndexedSetting { factor, level });
        }
    }
    builder.spend(settings.len(), Place { source, text })?;

    let mut cursor = Cursor::new(source, text);
    let clause_count = read_number(&mut cursor, "the number of clauses", CLAUSE_COUNTS)?;
    for _ in 0..clause_count {
        let start = cursor.rest();
        let length = read_number(&mut cursor, "the length of a clause", CLAUSE_LENGTHS)?;
        let mut literals = Vec::new();
        for _ in 0..length {
            builder.check_work(Place { source, text: start })?;
            literals.push(read_literal(&mut cursor, &settings, builder)?);
        }
        let clause = builder.gate(Gate::Any(literals));
        builder.finish_rule(clause, cursor.place_since(start))?;
    }
    if !cursor.is_at_end() {
        let message = "this is past the number of clauses that was announced";
        return Err(source.refuse(cursor.rest(), message));
    }
    Ok(())
}

fn read_literal(
    cursor: &mut Cursor,
    settings: &[IndexedSetting],
    builder: &mut Builder,
) -> Result<GateId, InputError> {
    let is_positive = cursor.eat("+");
    if !is_positive {
        cursor.expect("-", "+ or -")?;
    }
    let indices = Bounds { least: 0, most: settings.len() as u64 - 1 };
    let setting = settings[read_number(cursor, "the index of a level", indices)? as usize];
    Ok(if is_positive {
        builder.has_level(setting.factor, setting.level)
    } else {
        builder.has_level_where(setting.factor, |level| level != setting.level)
    })
}

fn read_number(cursor: &mut Cursor, what: &str, bounds: Bounds) -> Result<u64, InputError> {
    let Bounds { least, most } = bounds;
    let start = cursor.rest();
    let digits = cursor.take(start.bytes().take_while(u8::is_ascii_digit).count());
    if let Ok(number) = digits.parse()
        && (least..=most).contains(&number)
    {
        return Ok(number);
    }
    let ending = if start.is_empty() { ", but the text ends" } else { "" };
    let message =
        format!("in CASA's format, expected {what}, from {least} to {}{ending}", grouped(most));
    Err(cursor.source.reject(start, message))
}
