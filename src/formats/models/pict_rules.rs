//! Constraints in PICT's syntax.
//!
//! ```text
//! rule      = ( IF condition THEN condition [ ELSE condition ] | condition ) ";"
//! condition = all { OR all }          all = part { AND part }
//! part      = { NOT } ( "(" condition ")" | function | test )
//! test      = [name] ( relation ( literal | [name] ) | [ NOT ] IN {literals} | [ NOT ] LIKE pattern )
//! ```

use super::builder::{Builder, Place};
use super::cursor::{Cursor, strip_word};
use super::source::Source;
use super::values::{Literal, Number, Relation};
use crate::error::InputError;
use crate::model::{Gate, GateId};

const RELATIONS: [(&str, Relation); 6] = [
    ("<>", Relation::Unequal),
    ("<=", Relation::AtMost),
    (">=", Relation::AtLeast),
    ("<", Relation::Less),
    (">", Relation::Greater),
    ("=", Relation::Equal),
];
/// Each function, and whether it is the opposite of having an invalid value.
const FUNCTIONS: [(&str, bool); 2] = [("IsNegative", false), ("IsPositive", true)];
/// The most characters in a number.
const NUMBER_CHARS: usize = 64;

/// Whether a line of a model file is the start of its rules.
pub(super) fn starts_rules(line: &str) -> bool {
    let mut rest = line;
    while let Some(after) = ["IF", "NOT", "("].iter().find_map(|word| strip_word(rest, word)) {
        rest = after.trim_start();
    }
    let after_function = FUNCTIONS.iter().find_map(|(name, _)| strip_word(rest, name));
    // A rule that lacks its square brackets must not pass for a factor.
    let head = line.split_once(':').map_or(line, |(name, _)| name);
    let has_word =
        |wanted: &str| head.split_whitespace().any(|word| word.eq_ignore_ascii_case(wanted));
    let compares = head.contains(['=', '<', '>']) || has_word("IN") || has_word("LIKE");
    rest.is_empty()
        || rest.starts_with('[')
        || after_function
            .is_some_and(|after| after.is_empty() || after.trim_start().starts_with('('))
        || compares
            && strip_word(line, "IF ").is_some()
            && (head == line || has_word("THEN") || head.contains('"'))
        || compares && line.ends_with(';') && (head == line || head.contains('"'))
}

/// Reads the rules in `text`, a slice of the source. The last needs no semicolon unless `strict`,
/// which a file is, since it may have been cut short.
pub(super) fn read(
    source: &Source,
    text: &str,
    strict: bool,
    builder: &mut Builder,
) -> Result<(), InputError> {
    let mut parser = Parser { cursor: Cursor::new(source, text), builder, unknown: None };
    while !parser.cursor.rest().is_empty() {
        let start = parser.cursor.rest();
        let value =
            parser.rule().map_err(|error| misplaced_factor(source, start).unwrap_or(error))?;
        if strict || !parser.cursor.rest().is_empty() {
            parser.cursor.expect(";", "AND, OR, or the semicolon that ends the rule")?;
        }
        match parser.unknown.take() {
            Some(error) => parser.builder.skip(error),
            None => parser.builder.finish(value, Place(source, parser.cursor.since(start)))?,
        }
    }
    Ok(())
}

fn misplaced_factor(source: &Source, start: &str) -> Option<InputError> {
    let (name, _) = start.lines().next()?.split_once(':')?;
    let message = "this looks like a factor, but factors must come before all constraints";
    (!name.contains(['[', '"', '('])).then(|| source.refuse(start, message))
}

struct Parser<'a, 'b, 'm> {
    cursor: Cursor<'a>,
    builder: &'b mut Builder<'m>,
    /// Under PICT's command line, an unknown factor only has its rule skipped.
    unknown: Option<InputError>,
}

impl<'a> Parser<'a, '_, '_> {
    fn since(&self, start: &'a str) -> Place<'a> {
        Place(self.cursor.source, self.cursor.since(start))
    }

    fn rule(&mut self) -> Result<GateId, InputError> {
        if !self.cursor.eat("IF") {
            return self.condition();
        }
        let condition = self.condition()?;
        self.cursor.expect("THEN", "AND, OR or THEN")?;
        let then = self.condition()?;
        if !self.cursor.eat("ELSE") {
            return Ok(self.builder.implies(condition, then));
        }
        let otherwise = self.condition()?;
        Ok(self.builder.if_else(condition, then, otherwise))
    }

    fn condition(&mut self) -> Result<GateId, InputError> {
        let (mut any, mut all) = (Vec::new(), Vec::new());
        loop {
            all.push(self.part()?);
            if !self.cursor.eat("AND") {
                any.push(self.builder.gate(Gate::All(std::mem::take(&mut all))));
                if !self.cursor.eat("OR") {
                    return Ok(self.builder.gate(Gate::Any(any)));
                }
            }
        }
    }

    fn part(&mut self) -> Result<GateId, InputError> {
        let mut negated = false;
        while self.cursor.eat("NOT") {
            negated = !negated;
        }
        let gate = if self.cursor.open()? {
            let inner = self.condition()?;
            self.cursor.close()?;
            inner
        } else if let Some(opposite) = self.cursor.eat_one_of(&FUNCTIONS) {
            negated ^= opposite;
            self.has_negative()?
        } else {
            self.test()?
        };
        Ok(self.builder.not_if(negated, gate))
    }

    /// A function's argument: a factor's bare name, or nothing for any factor.
    fn has_negative(&mut self) -> Result<GateId, InputError> {
        let start = self.cursor.rest();
        let mut name = "";
        if self.cursor.eat("(") {
            name = self.cursor.take(self.cursor.rest().find([')', '\n']).unwrap_or(0));
            self.cursor.expect(")", "a factor's name and a closing bracket")?;
        } else if self.builder.is_for_pict() {
            return Err(self.cursor.unexpected("an opening bracket"));
        }
        let (place, all) = (self.since(start), self.builder.model.factors());
        let factors = if name.is_empty() {
            self.builder.spend(all.iter().map(|factor| factor.levels.len()).sum(), place)?;
            self.builder.with_negatives()
        } else {
            self.builder.spend(0, place)?;
            Vec::from_iter(self.find(name, Place(place.0, name))?)
        };
        let gates = factors.into_iter().map(|factor| self.builder.is_negative(factor)).collect();
        Ok(self.builder.gate(Gate::Any(gates)))
    }

    fn test(&mut self) -> Result<GateId, InputError> {
        let factor = self.factor()?;
        if let Some(wrong) =
            ["!=", "=="].into_iter().find(|wrong| self.cursor.rest().starts_with(wrong))
        {
            let message = format!("there is no {wrong}; write = for equal and <> for unequal");
            return Err(self.cursor.source.refuse(self.cursor.rest(), message));
        }
        let (negated, gate) = match self.cursor.eat_one_of(&RELATIONS) {
            Some(relation) => (false, self.comparison(factor, relation)?),
            None => match (self.cursor.eat("NOT"), self.cursor.eat("IN")) {
                (negated, true) => (negated, self.set(factor)?),
                (negated, false) if self.cursor.eat("LIKE") => (negated, self.pattern(factor)?),
                _ => return Err(self.cursor.unexpected("=, <>, <, <=, >, >=, IN or LIKE")),
            },
        };
        let gate = gate.unwrap_or_else(|| self.builder.constant(true));
        Ok(self.builder.not_if(negated, gate))
    }

    /// This and the next two give no gate if a factor is unknown.
    fn comparison(
        &mut self,
        factor: Option<usize>,
        relation: Relation,
    ) -> Result<Option<GateId>, InputError> {
        let start = self.cursor.rest();
        if start.starts_with('[') {
            let Some((factor, other)) = factor.zip(self.factor()?) else { return Ok(None) };
            if other == factor {
                return Err(self.since(start).refuse("this compares a factor with itself"));
            }
            return self
                .builder
                .compare_factors([factor, other], relation, self.since(start))
                .map(Some);
        }
        let literal = self.literal()?;
        factor
            .map(|own| self.builder.compare(own, relation, &literal, self.since(start)))
            .transpose()
    }

    fn set(&mut self, factor: Option<usize>) -> Result<Option<GateId>, InputError> {
        self.cursor.expect("{", "a list in braces, such as {\"a\", \"b\"}")?;
        let mut members =
            vec![false; factor.map_or(0, |own| self.builder.model.factors()[own].levels.len())];
        let earlier = self.builder.notes.len();
        loop {
            let start = self.cursor.rest();
            let literal = self.literal()?;
            if let Some(factor) = factor {
                let matches =
                    self.builder.matching(factor, Relation::Equal, &literal, self.since(start))?;
                members.iter_mut().zip(matches).for_each(|(member, matches)| *member |= matches);
            }
            if !self.cursor.eat(",") {
                break;
            }
        }
        self.cursor.expect("}", "a comma or a closing brace")?;
        // Scripts may take any message for a failure, and PICT has none as long as one member matches.
        if self.builder.is_for_pict() && members.contains(&true) {
            self.builder.notes.truncate(earlier);
        }
        Ok(factor.map(|own| self.builder.has(own, |level| members[level])))
    }

    fn pattern(&mut self, factor: Option<usize>) -> Result<Option<GateId>, InputError> {
        let start = self.cursor.rest();
        if start.starts_with('[') {
            let both = factor.zip(self.factor()?);
            both.map(|(own, patterns)| self.builder.like_factor(own, patterns, self.since(start)))
                .transpose()
        } else if start.starts_with('"') {
            let pattern = self.enclosed('"')?;
            factor.map(|own| self.builder.like(own, &pattern, self.since(start))).transpose()
        } else {
            Err(self.cursor.unexpected("a pattern in double quotes"))
        }
    }

    fn factor(&mut self) -> Result<Option<usize>, InputError> {
        let start = self.cursor.rest();
        if !start.starts_with('[') {
            return Err(self.cursor.unexpected("a factor's name in square brackets"));
        }
        let name = self.enclosed(']')?;
        self.find(&name, self.since(start))
    }

    fn find(&mut self, name: &str, place: Place) -> Result<Option<usize>, InputError> {
        match self.builder.factor(name, place) {
            Err(error) if self.builder.is_for_pict() => {
                self.unknown.get_or_insert(error);
                Ok(None)
            }
            found => found.map(Some),
        }
    }

    fn literal(&mut self) -> Result<Literal, InputError> {
        let rest = self.cursor.rest();
        if rest.starts_with('"') {
            return self.enclosed('"').map(Literal::Text);
        }
        let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"+-._".contains(byte);
        let word = &rest[..rest.bytes().take(NUMBER_CHARS).take_while(in_word).count()];
        let is_truth = ["true", "false"].iter().any(|truth| word.eq_ignore_ascii_case(truth));
        if is_truth && !self.builder.is_for_pict() {
            return Ok(Literal::Text(self.cursor.take(word.len()).to_owned()));
        }
        // A keyword may follow a number without a space.
        let ends_well = |length: &usize| {
            *length == word.len() && word.len() < NUMBER_CHARS
                || ["AND", "OR", "THEN", "ELSE"]
                    .iter()
                    .any(|next| strip_word(&rest[*length..], next).is_some())
        };
        let mut lengths = (1..=word.len()).rev().filter(ends_well);
        match lengths.find_map(|length| Some((length, Number::parse(&word[..length])?))) {
            Some((length, number)) => {
                self.cursor.take(length);
                Ok(Literal::Number(number))
            }
            None => Err(self.cursor.unexpected("a number, or text in double quotes")),
        }
    }

    /// The text from the next character to `closing`, without line breaks and escapes.
    fn enclosed(&mut self, closing: char) -> Result<String, InputError> {
        let (source, start) = (self.cursor.source, self.cursor.rest());
        let (mut text, mut characters) = (String::new(), start.char_indices().skip(1));
        while let Some((at, character)) = characters.next() {
            match character {
                '\n' => {}
                '\\' => match characters.next() {
                    Some((_, escaped @ ('\\' | '"' | ']'))) => text.push(escaped),
                    _ => {
                        return Err(source
                            .refuse(&start[at..], r#"a backslash must come before \, " or ]"#));
                    }
                },
                _ if character == closing => {
                    self.cursor.take(at + 1);
                    return Ok(text);
                }
                _ => text.push(character),
            }
        }
        Err(source.refuse(start, format!("this is never closed with {closing}")))
    }
}
