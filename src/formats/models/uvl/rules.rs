//! The rules of a UVL model: those that its tree stands for, and its constraints.

use super::lines::{is_name, span, unquoted};
use super::tree::{Bound, Group, Tree};
use crate::error::InputError;
use crate::formats::models::builder::{Builder, Place};
use crate::formats::models::source::Source;
use crate::model::{Gate, GateId};
use crate::words::{quoted, suggest};

/// Up to this many alternatives exclude each other pair by pair; more are counted.
const PAIRWISE_CHILDREN: usize = 200;
/// From the one that binds least. Each groups to the left.
const OPERATORS: [&str; 4] = ["<=>", "=>", "|", "&"];
const COMPARISONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];

pub(in crate::formats::models) fn read_rules(
    source: &Source,
    tree: &Tree,
    builder: &mut Builder,
) -> Result<(), InputError> {
    clause(builder, &[(0, true)], Place(source, tree.features[0]))?;
    for group in &tree.groups {
        group_rules(source, tree, group, builder)?;
    }
    for tokens in &tree.constraints {
        if let Some(sign) = tokens.iter().find(|own| COMPARISONS.contains(own)) {
            let message = "a constraint that compares numbers or text is not supported; remove it, \
                           or say the same with features and the signs ! & | => <=>";
            return Err(source.refuse(sign, message));
        }
        let text = span(source, tokens);
        let mut parser = Parser { source, tree, builder, tokens, end: &text[text.len()..] };
        let value = parser.operation(0)?;
        if !parser.tokens.is_empty() {
            return Err(parser.unexpected("one of & | => <=>"));
        }
        builder.finish(value, Place(source, text))?;
    }
    Ok(())
}

fn is(builder: &mut Builder, (feature, is_on): (usize, bool)) -> GateId {
    builder.has(feature, |level| level == usize::from(is_on))
}

fn clause(
    builder: &mut Builder,
    literals: &[(usize, bool)],
    place: Place,
) -> Result<(), InputError> {
    let inputs = literals.iter().map(|&own| is(builder, own)).collect();
    let value = builder.gate(Gate::Any(inputs));
    builder.finish(value, place)
}

fn group_rules(
    source: &Source,
    tree: &Tree,
    group: &Group,
    builder: &mut Builder,
) -> Result<(), InputError> {
    let (Group { parent, children, .. }, place) = (group, Place(source, group.text));
    let count = |bound| if let Bound::Count(count) = bound { count } else { children.len() };
    let (least, most) = (count(group.least), count(group.most));
    for (at, &child) in children.iter().enumerate() {
        let own = Place(source, tree.features[child]);
        clause(builder, &[(child, false), (*parent, true)], own)?;
        if least == children.len() {
            clause(builder, &[(*parent, false), (child, true)], own)?;
        }
        if most == 1 && children.len() <= PAIRWISE_CHILDREN {
            for &earlier in &children[..at] {
                clause(builder, &[(earlier, false), (child, false)], place)?;
            }
        }
    }
    if least > 0 && least != children.len() {
        let (enough, is_on) =
            (at_least(builder, children, least, place)?, is(builder, (*parent, true)));
        let value = builder.implies(is_on, enough);
        builder.finish(value, place)?;
    }
    if most < children.len() && (most != 1 || children.len() > PAIRWISE_CHILDREN) {
        let too_many = at_least(builder, children, most + 1, place)?;
        let value = builder.gate(Gate::Not(too_many));
        builder.finish(value, place)?;
    }
    Ok(())
}

/// That at least `count` of these features are on, which is 1 or more.
fn at_least(
    builder: &mut Builder,
    features: &[usize],
    count: usize,
    place: Place,
) -> Result<GateId, InputError> {
    let inputs: Vec<GateId> = features.iter().map(|&own| is(builder, (own, true))).collect();
    if count == 1 {
        return Ok(builder.gate(Gate::Any(inputs)));
    }
    // For each number from 1: that so many of the features so far are on.
    let mut reached: Vec<GateId> = Vec::new();
    for input in inputs {
        builder.spend(0, place)?;
        for number in (0..count.min(reached.len() + 1)).rev() {
            let fewer = number.checked_sub(1).map(|fewer| reached[fewer]);
            let now = builder.gate(Gate::All(fewer.into_iter().chain([input]).collect()));
            match reached.get(number).copied() {
                Some(before) => reached[number] = builder.gate(Gate::Any(vec![before, now])),
                None => reached.push(now),
            }
        }
    }
    Ok(reached.get(count - 1).copied().unwrap_or_else(|| builder.constant(false)))
}

struct Parser<'a, 'b> {
    source: &'a Source<'a>,
    tree: &'a Tree<'a>,
    builder: &'a mut Builder<'b>,
    tokens: &'a [&'a str],
    /// The place after the constraint.
    end: &'a str,
}

impl Parser<'_, '_> {
    fn eat(&mut self, sign: &str) -> bool {
        let is_next = self.tokens.first() == Some(&sign);
        self.tokens = &self.tokens[usize::from(is_next)..];
        is_next
    }

    fn unexpected(&self, expected: &str) -> InputError {
        match self.tokens.first() {
            Some(found) => self
                .source
                .reject(found, format!("expected {expected}, but found {}", quoted(found))),
            None => self
                .source
                .reject(self.end, format!("expected {expected}, but the constraint ends")),
        }
    }

    /// Reads what the operator at this place joins.
    fn operation(&mut self, level: usize) -> Result<GateId, InputError> {
        let Some(&sign) = OPERATORS.get(level) else { return self.operand() };
        let mut inputs = vec![self.operation(level + 1)?];
        while self.eat(sign) {
            inputs.push(self.operation(level + 1)?);
        }
        let builder = &mut *self.builder;
        Ok(match sign {
            "&" => builder.gate(Gate::All(inputs)),
            "|" => builder.gate(Gate::Any(inputs)),
            _ => inputs[1..].iter().fold(inputs[0], |left, &right| {
                let mut ways = vec![builder.implies(left, right)];
                ways.extend((sign == "<=>").then(|| builder.implies(right, left)));
                builder.gate(Gate::All(ways))
            }),
        })
    }

    fn operand(&mut self) -> Result<GateId, InputError> {
        let mut is_negated = false;
        while self.eat("!") {
            is_negated = !is_negated;
        }
        if self.eat("(") {
            let inner = self.operation(0)?;
            return match self.eat(")") {
                true => Ok(self.builder.not_if(is_negated, inner)),
                false => Err(self.unexpected("a closing bracket")),
            };
        }
        let Some((token, rest)) = self.tokens.split_first().filter(|own| is_name(own.0)) else {
            return Err(self.unexpected("a feature"));
        };
        self.tokens = rest;
        self.builder.spend(0, Place(self.source, token))?;
        let name = unquoted(token);
        let feature = self.tree.places.get(name).ok_or_else(|| {
            let advice = suggest(name, self.builder.model.factor_names());
            self.source.refuse(token, format!("there is no feature {}; {advice}", quoted(name)))
        })?;
        Ok(is(self.builder, (*feature, !is_negated)))
    }
}
