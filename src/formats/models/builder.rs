//! Turns the parts of rules into gates. It knows the model's names and types, and no syntax.

use std::cmp::Ordering;
use std::collections::HashMap;

use super::dialect::Dialect;
use super::source::{Notes, Source};
use super::values::{Literal, Number, Relation, is_like};
use super::versions::misordered;
use crate::error::InputError;
use crate::formats::text::Lookup;
use crate::model::limits::{RULE_STEPS, RULES};
use crate::model::{Factor, Gate, GateId, Level, LevelId, Model, Rule, RuleSource};
use crate::words::{grouped, quoted, suggest};

/// A gate counts as this many steps, for its memory.
const GATE_STEPS: usize = 8;

/// Where the factors came from, which decides what a rule may compare them with.
#[derive(Debug, Clone, Copy)]
pub(super) enum Typing {
    /// Levels that are all numbers are numbers, and case never matters.
    Pict,
    /// The same under PICT's command line, which says whether case matters.
    Command(Dialect),
    /// Levels that are text stay text, even if they are numbers too. Case matters only to a factor
    /// with levels that differ in nothing else.
    Declared,
}

/// A factor's levels as rules see them.
struct Column {
    texts: Vec<String>,
    keeps_case: bool,
    takes_text: bool,
    numbers: Option<Vec<Number>>,
    /// Whether a rule has put them in order.
    is_ordered: bool,
}

/// A level without the mark of an invalid value.
pub(super) fn plain(level: &Level) -> &str {
    level.text.strip_prefix('~').filter(|_| level.negative).unwrap_or(&level.text)
}

impl Column {
    fn new(factor: &Factor, typing: Typing) -> Self {
        let levels = || factor.levels.iter();
        let numbers: Option<Vec<Number>> =
            levels().map(|level| Number::parse(plain(level))).collect();
        let (declared, keeps_case) = match typing {
            Typing::Declared => (true, Lookup::of_levels(factor).needs_case()),
            Typing::Pict => (false, false),
            Typing::Command(dialect) => (false, dialect.keeps_case),
        };
        Self {
            texts: levels().map(|level| fold(plain(level), keeps_case)).collect(),
            keeps_case,
            takes_text: numbers.is_none()
                || declared && levels().any(|level| !level.bare && !level.numeric),
            numbers,
            is_ordered: false,
        }
    }
}

fn fold(text: &str, keep_case: bool) -> String {
    if keep_case { text.to_owned() } else { text.to_uppercase() }
}

/// The text of a rule that an error or a warning is about.
#[derive(Clone, Copy)]
pub(super) struct Place<'a>(pub &'a Source<'a>, pub &'a str);

impl Place<'_> {
    pub fn refuse(self, message: impl Into<String>) -> InputError {
        self.0.refuse(self.1, message)
    }
}

pub(super) struct Builder<'a> {
    pub model: &'a Model,
    names: Lookup<'a>,
    /// Under PICT's command line: how names match, and each factor by its key.
    keys: Option<(Dialect, HashMap<String, usize>)>,
    columns: Vec<Column>,
    /// The gates of the rule being read.
    gates: Vec<Gate>,
    steps: u64,
    rules: Vec<Rule>,
    pub notes: &'a mut Notes,
}

impl<'a> Builder<'a> {
    pub fn new(model: &'a Model, typing: Typing, notes: &'a mut Notes) -> Self {
        let columns = model.factors().iter().map(|factor| Column::new(factor, typing)).collect();
        let names = Lookup::new(model.factor_names().zip(0..));
        let keys = match typing {
            Typing::Command(own) => {
                Some((own, model.factor_names().map(|name| own.key(name)).zip(0..).collect()))
            }
            _ => None,
        };
        let (gates, rules) = Default::default();
        Self { model, names, keys, columns, gates, steps: 0, rules, notes }
    }

    /// Counts work that is about to be done.
    pub fn spend(&mut self, steps: usize, Place(source, at): Place) -> Result<(), InputError> {
        self.steps = self.steps.saturating_add(steps as u64);
        if self.steps <= RULE_STEPS {
            return Ok(());
        }
        let message = format!(
            "the constraints pass the limit of {} steps of work to read",
            grouped(RULE_STEPS)
        );
        Err(source.too_large(at, RULE_STEPS, message))
    }

    /// A factor's index among all.
    pub fn factor(&self, name: &str, place: Place) -> Result<usize, InputError> {
        let found = match &self.keys {
            Some((dialect, keys)) => keys.get(&dialect.key(name)).copied(),
            None => self.names.find(name),
        };
        found.ok_or_else(|| {
            let advice = suggest(name, self.model.factor_names());
            place.refuse(format!("there is no factor {}; {advice}", quoted(name)))
        })
    }

    /// Drops the rule being read, with a warning that gives the reason.
    pub fn skip(&mut self, error: InputError) {
        self.gates.clear();
        let message = format!("skipped this rule: {}", error.message);
        self.notes.warn_of_all(InputError { message, ..error }.to_string());
    }

    /// Whether only PICT's own syntax is allowed.
    pub fn is_for_pict(&self) -> bool {
        self.keys.is_some()
    }

    fn name(&self, factor: usize) -> String {
        quoted(&self.model.factors()[factor].name)
    }

    pub fn gate(&mut self, gate: Gate) -> GateId {
        if let Gate::All(inputs) | Gate::Any(inputs) = &gate
            && let [only] = inputs[..]
        {
            return only;
        }
        self.steps += GATE_STEPS as u64;
        self.gates.push(gate);
        GateId(self.gates.len() as u32 - 1)
    }

    pub fn not_if(&mut self, negated: bool, gate: GateId) -> GateId {
        if negated { self.gate(Gate::Not(gate)) } else { gate }
    }

    pub fn constant(&mut self, value: bool) -> GateId {
        self.gate(if value { Gate::All(Vec::new()) } else { Gate::Any(Vec::new()) })
    }

    pub fn implies(&mut self, condition: GateId, consequence: GateId) -> GateId {
        let unmet = self.gate(Gate::Not(condition));
        self.gate(Gate::Any(vec![unmet, consequence]))
    }

    pub fn if_else(&mut self, condition: GateId, then: GateId, otherwise: GateId) -> GateId {
        let branches =
            vec![self.implies(condition, then), self.gate(Gate::Any(vec![condition, otherwise]))];
        self.gate(Gate::All(branches))
    }

    /// That a factor has a level for whose index `chosen` is true.
    pub fn has(&mut self, factor: usize, chosen: impl Fn(usize) -> bool) -> GateId {
        let count = self.columns[factor].texts.len();
        self.steps += count as u64;
        let levels = (0..count).filter(|&level| chosen(level)).map(|level| LevelId(level as u16));
        match self.model.varying_id(factor) {
            Some(id) => self.gate(Gate::Has(id, levels.collect())),
            None => self.constant(chosen(0)),
        }
    }

    /// For each level of a factor, whether it is in this relation to a literal.
    pub fn matching(
        &mut self,
        factor: usize,
        relation: Relation,
        literal: &Literal,
        place: Place,
    ) -> Result<Vec<bool>, InputError> {
        self.spend(self.columns[factor].texts.len(), place)?;
        let (column, name) = (&self.columns[factor], || quoted(&self.model.factors()[factor].name));
        let orders: Vec<Option<Ordering>> = match (literal, &column.numbers) {
            (Literal::Number(number), Some(own)) => {
                own.iter().map(|own| own.order(*number)).collect()
            }
            (Literal::Text(_), Some(_)) if relation.orders() && column.takes_text => {
                let message = format!(
                    "as text, \"10\" comes before \"9\"; compare {} with a number, or list its levels with IN",
                    name()
                );
                return Err(place.refuse(message));
            }
            (Literal::Text(text), _) if column.takes_text => {
                let text = fold(text, column.keeps_case);
                column.texts.iter().map(|own| Some(own.cmp(&text))).collect()
            }
            (Literal::Text(_), _) => {
                let message = format!(
                    "the levels of {} are numbers; compare them with a number, without quotes",
                    name()
                );
                return Err(place.refuse(message));
            }
            (Literal::Number(_), None) => {
                let message = format!(
                    "not all levels of {} are numbers; compare them with text in double quotes",
                    name()
                );
                return Err(place.refuse(message));
            }
        };
        let matches: Vec<bool> = orders.iter().map(|&order| relation.holds(order)).collect();
        if relation.orders() {
            let given = if let Literal::Text(text) = literal { text } else { place.1.trim() };
            self.warn_of_versions(
                &[factor],
                Some(given),
                matches!(literal, Literal::Number(_)),
                place,
            );
        }
        let name = || quoted(&self.model.factors()[factor].name);
        if !relation.orders() && !orders.contains(&Some(Ordering::Equal)) {
            let levels = self.model.factors()[factor].levels.iter().map(plain);
            let given = if let Literal::Text(text) = literal { text } else { place.1 };
            self.notes.warn(place.0, place.1, || {
                let (level, advice) = (quoted(given), suggest(given, levels));
                format!("{level} is not a level of {}, so no test has it; {advice}", name())
            });
        } else if !matches.contains(&true) {
            self.notes.warn(place.0, place.1, || {
                format!("no level of {} passes this comparison", name())
            });
        }
        Ok(matches)
    }

    /// Warns, once for a factor, if its levels look like versions and are ordered otherwise.
    fn warn_of_versions(
        &mut self,
        factors: &[usize],
        given: Option<&str>,
        as_numbers: bool,
        place: Place,
    ) {
        if std::mem::replace(&mut self.columns[factors[0]].is_ordered, true) || self.is_for_pict() {
            return;
        }
        let levels = factors.iter().flat_map(|&factor| &self.model.factors()[factor].levels);
        let texts: Vec<&str> = levels.map(plain).chain(given).collect();
        let order = |a: &str, b: &str| {
            if as_numbers { Number::parse(a)?.order(Number::parse(b)?) } else { Some(a.cmp(b)) }
        };
        if let Some([earlier, later]) = misordered(&texts, order) {
            let (name, way) = (self.name(factors[0]), if as_numbers { "numbers" } else { "text" });
            self.notes.warn(place.0, place.1, || {
                format!("the levels of {name} look like versions, but this rule orders them as {way}, so {later} does not come after {earlier}; list the levels that you mean")
            });
        }
    }

    pub fn compare(
        &mut self,
        factor: usize,
        relation: Relation,
        literal: &Literal,
        place: Place,
    ) -> Result<GateId, InputError> {
        let matches = self.matching(factor, relation, literal, place)?;
        Ok(self.has(factor, |level| matches[level]))
    }

    pub fn like(
        &mut self,
        factor: usize,
        pattern: &str,
        place: Place,
    ) -> Result<GateId, InputError> {
        let matches = self.fitting(factor, pattern, place)?;
        if !matches.contains(&true) {
            let name = self.name(factor);
            self.notes.warn(place.0, place.1, || {
                format!("no level of {name} is like {}", quoted(pattern))
            });
        }
        Ok(self.has(factor, |level| matches[level]))
    }

    /// That a factor's level fits the pattern that another's level is.
    pub fn like_factor(
        &mut self,
        factor: usize,
        patterns: usize,
        place: Place,
    ) -> Result<GateId, InputError> {
        let levels = &self.model.factors()[patterns].levels;
        self.joined(patterns, factor, |builder, level| {
            builder.fitting(factor, plain(&levels[level]), place)
        })
    }

    fn fitting(
        &mut self,
        factor: usize,
        pattern: &str,
        place: Place,
    ) -> Result<Vec<bool>, InputError> {
        let column = &self.columns[factor];
        if !column.takes_text {
            return Err(place.refuse(format!(
                "LIKE is for text, and the levels of {} are numbers",
                self.name(factor)
            )));
        }
        let pattern: Vec<char> = fold(pattern, column.keeps_case).chars().collect();
        let steps = column.texts.iter().map(|text| 1 + (1 + text.len()) * pattern.len() / 16).sum();
        self.spend(steps, place)?;
        Ok(self.columns[factor].texts.iter().map(|text| is_like(text, &pattern)).collect())
    }

    pub fn compare_factors(
        &mut self,
        [first, second]: [usize; 2],
        relation: Relation,
        place: Place,
    ) -> Result<GateId, InputError> {
        let (a, b) = (&self.columns[first], &self.columns[second]);
        // Text such as "3.1" and "3.10" is equal only as text, and has an order only as numbers.
        let as_text = a.takes_text && b.takes_text;
        let as_numbers =
            a.numbers.is_some() && b.numbers.is_some() && (relation.orders() || !as_text);
        if !as_numbers && !as_text {
            let (first, second) = (self.name(first), self.name(second));
            return Err(place.refuse(format!(
                "{first} and {second} cannot be compared: one has numbers, the other text"
            )));
        }
        let keep_case = a.keeps_case || b.keeps_case;
        if relation.orders() {
            self.warn_of_versions(&[first, second], None, as_numbers, place);
        }
        let texts = |factor: usize| -> Vec<String> {
            self.model.factors()[factor]
                .levels
                .iter()
                .map(|level| fold(plain(level), keep_case))
                .collect()
        };
        let (own, others) = (texts(first), texts(second));
        let bytes: usize = own.iter().chain(&others).map(String::len).sum();
        self.spend(own.len() * others.len() + bytes / 16, place)?;
        self.joined(first, second, |builder, level| {
            let order = |other: usize| match [first, second]
                .map(|factor| &builder.columns[factor].numbers)
            {
                [Some(own), Some(others)] if as_numbers => own[level].order(others[other]),
                _ => Some(own[level].cmp(&others[other])),
            };
            Ok((0..others.len()).map(|other| relation.holds(order(other))).collect())
        })
    }

    /// That `second` has one of the levels that `partners` gives for the level of `first`.
    fn joined(
        &mut self,
        first: usize,
        second: usize,
        partners: impl Fn(&mut Self, usize) -> Result<Vec<bool>, InputError>,
    ) -> Result<GateId, InputError> {
        let mut cases = Vec::new();
        for level in 0..self.columns[first].texts.len() {
            let partners = partners(self, level)?;
            let (condition, consequence) =
                (self.has(first, |own| own == level), self.has(second, |other| partners[other]));
            cases.push(self.implies(condition, consequence));
        }
        Ok(self.gate(Gate::All(cases)))
    }

    /// A factor's levels as numbers, if they all are.
    pub fn numbers(&self, factor: usize) -> Option<&[Number]> {
        self.columns[factor].numbers.as_deref()
    }

    /// That a factor has an invalid value.
    pub fn is_negative(&mut self, factor: usize) -> GateId {
        let levels = &self.model.factors()[factor].levels;
        self.has(factor, |level| levels[level].negative)
    }

    /// The factors that have an invalid value.
    pub fn with_negatives(&self) -> Vec<usize> {
        let factors = self.model.factors().iter().enumerate();
        let marked = factors.filter(|(_, factor)| factor.levels.iter().any(|level| level.negative));
        marked.map(|(index, _)| index).collect()
    }

    /// Ends the rule whose text is at `place`.
    pub fn finish(&mut self, value: GateId, place: Place) -> Result<(), InputError> {
        self.spend(0, place)?;
        if self.rules.len() as u64 == RULES {
            let message = format!("there are more than the limit of {} rules", grouped(RULES));
            return Err(place.0.too_large(place.1, RULES, message));
        }
        self.push_rule(value, place.0.rule(place.1));
        Ok(())
    }

    fn push_rule(&mut self, value: GateId, source: RuleSource) {
        self.gates.truncate(value.index() + 1);
        self.rules.push(Rule::new(std::mem::take(&mut self.gates), source));
    }

    /// All rules, with the one that allows a test only one invalid value.
    pub fn into_rules(mut self) -> Vec<Rule> {
        let marked = self.with_negatives();
        let Some((&first, rest)) = marked.split_first() else { return self.rules };
        if !rest.is_empty() {
            let (mut seen, mut clashes) = (self.is_negative(first), Vec::new());
            for &factor in rest {
                let here = self.is_negative(factor);
                clashes.push(self.gate(Gate::All(vec![seen, here])));
                seen = self.gate(Gate::Any(vec![seen, here]));
            }
            let clash = self.gate(Gate::Any(clashes));
            let value = self.gate(Gate::Not(clash));
            let label = "the rule that a test has at most one invalid value".to_owned();
            self.push_rule(value, RuleSource { field: "model", line: None, label });
        }
        self.rules
    }
}
