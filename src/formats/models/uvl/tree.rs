//! The sections of a UVL model, and its tree of features.

use std::collections::HashMap;

use super::lines::{Line, is_name, items, lines, span, unquoted};
use crate::error::InputError;
use crate::formats::models::declared::Declared;
use crate::formats::models::source::{Notes, Source};
use crate::model::{Factor, Model};
use crate::words::quoted;

/// Some children of a feature, and how many of them it must have.
pub(super) struct Group<'a> {
    pub text: &'a str,
    pub parent: usize,
    pub children: Vec<usize>,
    pub least: Bound,
    pub most: Bound,
}

#[derive(Clone, Copy)]
pub(super) enum Bound {
    Count(usize),
    All,
}

/// What the rules are made from. The first feature is the root.
#[derive(Default)]
pub(in crate::formats::models) struct Tree<'a> {
    /// The line of each.
    pub(super) features: Vec<&'a str>,
    pub(super) places: HashMap<&'a str, usize>,
    pub(super) groups: Vec<Group<'a>>,
    pub(super) constraints: Vec<Vec<&'a str>>,
}

#[derive(Clone, Copy)]
enum Holder {
    Feature(usize),
    Group(usize),
}

struct Reader<'a, 'b> {
    source: &'a Source<'a>,
    notes: &'b mut Notes,
    tree: Tree<'a>,
    factors: Vec<Factor>,
    helpers: Vec<usize>,
    /// The lines above this one that it may belong to, each with its indent.
    holders: Vec<(usize, Holder)>,
}

pub(in crate::formats::models) fn read<'a>(
    source: &'a Source<'a>,
    notes: &mut Notes,
) -> Result<(Declared, Tree<'a>), InputError> {
    let (tree, factors, helpers, holders) = Default::default();
    let (mut reader, mut section) = (Reader { source, notes, tree, factors, helpers, holders }, "");
    for line in lines(source)? {
        match (line.indent, section, &line.tokens[..]) {
            (0, _, ["namespace", _, ..] | ["include" | "imports" | "features" | "constraints"]) => {
                section = line.tokens[0];
            }
            (1.., "include", _) => {}
            (1.., "imports", [first, ..]) => {
                let message =
                    "this model imports another, which is not supported; save them as one file";
                return Err(source.refuse(first, message));
            }
            (1.., "features", _) => reader.add(&line)?,
            (1.., "constraints", _) => reader.tree.constraints.push(line.tokens),
            _ => {
                let message =
                    "expected `features` or `constraints`, or a line that is indented under one";
                return Err(source.reject(line.tokens[0], message));
            }
        }
    }
    let Reader { tree, factors, mut helpers, .. } = reader;
    if let Some(group) = tree.groups.iter().find(|group| group.children.is_empty()) {
        return Err(source.reject(group.text, "no feature is indented under this group"));
    } else if factors.is_empty() {
        return Err(source.reject(source.text, "the model has no features"));
    } else if helpers.len() == factors.len() {
        notes.warn_of_all("every feature is abstract, so all were combined like concrete ones");
        helpers.clear();
    }
    Ok((Declared { helpers, ..Model::new("model", factors)?.into() }, tree))
}

impl<'a> Reader<'a, '_> {
    fn add(&mut self, Line { indent, tokens }: &Line<'a>) -> Result<(), InputError> {
        while self.holders.pop_if(|(own, _)| *own >= *indent).is_some() {}
        let place = self.tree.features.len();
        let added = match self.holders.last() {
            Some(&(_, Holder::Feature(parent))) => self.group(parent, tokens)?,
            Some(&(_, Holder::Group(group))) => {
                self.tree.groups[group].children.push(place);
                self.feature(tokens)?
            }
            None if place == 0 => self.feature(tokens)?,
            None => {
                let message = "a model has one root feature; indent this line under a group of it";
                return Err(self.source.reject(tokens[0], message));
            }
        };
        self.holders.push((*indent, added));
        Ok(())
    }

    fn group(&mut self, parent: usize, tokens: &[&'a str]) -> Result<Holder, InputError> {
        let bound = |token: &str| match token {
            "*" => Some(Bound::All),
            number => number.parse().ok().map(Bound::Count),
        };
        let bounds = match tokens {
            ["mandatory"] => Some((Bound::All, Bound::All)),
            ["optional"] => Some((Bound::Count(0), Bound::All)),
            ["or"] => Some((Bound::Count(1), Bound::All)),
            ["alternative"] => Some((Bound::Count(1), Bound::Count(1))),
            ["[", count, "]"] => bound(count).zip(bound(count)),
            ["[", least, "..", most, "]"] => bound(least).zip(bound(most)),
            _ => None,
        };
        let text = span(self.source, tokens);
        let (least, most) = bounds.ok_or_else(|| {
            let expected = "`mandatory`, `optional`, `or`, `alternative` or a range such as [1..2]";
            self.source.reject(
                text,
                format!("under a feature, expected {expected}, but found {}", quoted(text)),
            )
        })?;
        self.tree.groups.push(Group { text, parent, children: Vec::new(), least, most });
        Ok(Holder::Group(self.tree.groups.len() - 1))
    }

    fn feature(&mut self, all: &[&'a str]) -> Result<Holder, InputError> {
        let (source, place) = (self.source, self.factors.len());
        let (is_typed, tokens) = match all {
            [kind @ ("Boolean" | "Integer" | "Real" | "String"), name, ..] if is_name(name) => {
                (*kind != "Boolean", &all[1..])
            }
            _ => (false, all),
        };
        let (name, mut rest) = (unquoted(tokens[0]), &tokens[1..]);
        let is_repeated = rest.first() == Some(&"cardinality");
        if let Some(end) = rest.iter().position(|own| *own == "]").filter(|_| is_repeated) {
            rest = &rest[end + 1..];
        }
        match rest {
            _ if !is_name(tokens[0]) => {
                return Err(source
                    .reject(tokens[0], format!("expected a feature, but found {}", quoted(name))));
            }
            [] => {}
            ["{", attributes @ .., "}"] => {
                items(attributes).for_each(|own| self.attribute(place, own))
            }
            [first, ..] => {
                let message = format!(
                    "expected the end of the line after the feature {}; a name with spaces or signs needs double quotes",
                    quoted(name)
                );
                return Err(source.reject(first, message));
            }
        }
        if is_typed || is_repeated {
            let ignored = if is_typed { "its value" } else { "how many times it is there" };
            self.notes.warn(source, all[0], || {
                format!(
                    "the feature {} is only switched on and off, and {ignored} is not varied",
                    quoted(name)
                )
            });
        }
        if self.tree.places.insert(name, place).is_some() {
            return Err(
                source.refuse(tokens[0], format!("the feature {} appears twice", quoted(name)))
            );
        }
        self.tree.features.push(tokens[0]);
        self.factors.push(Factor::switch(name.to_owned()));
        Ok(Holder::Feature(place))
    }

    fn attribute(&mut self, feature: usize, tokens: &[&'a str]) {
        match (unquoted(tokens[0]), &tokens[1..]) {
            ("abstract", [] | ["true"]) if self.helpers.last() != Some(&feature) => {
                self.helpers.push(feature)
            }
            ("constraint", rule @ [_, ..]) => self.tree.constraints.push(rule.to_vec()),
            ("constraints", ["[", rules @ .., "]"]) => {
                self.tree.constraints.extend(items(rules).map(<[_]>::to_vec));
            }
            _ => {}
        }
    }
}
