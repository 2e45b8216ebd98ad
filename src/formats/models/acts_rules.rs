//! Constraints in the syntax of ACTS.
//!
//! From the loosest operator to the tightest: `=>`, `||`, `&&`, `!`, comparisons, `+ -`, `* / %`.
//! A number is kept as its possible values, each with the gate that is true when it has that value,
//! so a long sum grows with its range and not with its combinations.

use std::collections::BTreeMap;

use super::builder::{Builder, Place};
use super::cursor::Cursor;
use super::source::Source;
use super::values::{Literal, Number, Relation};
use crate::error::InputError;
use crate::model::{Gate, GateId};
use crate::words::quoted;

const RELATIONS: [(&str, Relation); 7] = [
    ("!=", Relation::Unequal),
    ("<=", Relation::AtMost),
    (">=", Relation::AtLeast),
    ("<", Relation::Less),
    (">", Relation::Greater),
    ("==", Relation::Equal),
    ("=", Relation::Equal),
];
/// Steps for each pair of values that arithmetic combines.
const PAIR_STEPS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

const SUMS: [(&str, Operator); 2] = [("+", Operator::Add), ("-", Operator::Subtract)];
const PRODUCTS: [(&str, Operator); 3] =
    [("*", Operator::Multiply), ("/", Operator::Divide), ("%", Operator::Remainder)];

/// Each possible value, and when it is taken. After a division by zero, none is.
type Values = Vec<(i128, GateId)>;

enum Value {
    Truth(GateId),
    Factor(usize),
    Literal(Literal),
    Arithmetic(Values),
}

/// A value and the text that it was read from.
struct Term<'a>(Value, Place<'a>);

/// Reads the one rule in `text`, a slice of the source.
pub(super) fn read(source: &Source, text: &str, builder: &mut Builder) -> Result<(), InputError> {
    let mut parser = Parser { cursor: Cursor::new(source, text), builder };
    let term = parser.implication()?;
    let value = parser.truth(term)?;
    parser.cursor.eat(";");
    if !parser.cursor.rest().is_empty() {
        return Err(parser.cursor.unexpected("&&, ||, => or the end of the rule"));
    }
    parser.builder.finish(value, Place(source, text))
}

struct Parser<'a, 'b, 'm> {
    cursor: Cursor<'a>,
    builder: &'b mut Builder<'m>,
}

impl<'a> Parser<'a, '_, '_> {
    fn term(&self, value: Value, start: &'a str) -> Term<'a> {
        Term(value, Place(self.cursor.source, self.cursor.since(start)))
    }

    fn implication(&mut self) -> Result<Term<'a>, InputError> {
        let start = self.cursor.rest();
        let first = self.junction(false)?;
        if !self.cursor.eat("=>") {
            return Ok(first);
        }
        let second = self.junction(false)?;
        if self.cursor.rest().starts_with("=>") {
            let message = "a chain of => can be read in two ways; add brackets";
            return Err(self.cursor.source.refuse(self.cursor.rest(), message));
        }
        let (condition, consequence) = (self.truth(first)?, self.truth(second)?);
        let gate = self.builder.implies(condition, consequence);
        Ok(self.term(Value::Truth(gate), start))
    }

    /// Parts joined by `&&` if `all`, else by `||`.
    fn junction(&mut self, all: bool) -> Result<Term<'a>, InputError> {
        let (start, joint) = (self.cursor.rest(), if all { "&&" } else { "||" });
        let mut inputs = Vec::new();
        loop {
            let part = if all { self.negation()? } else { self.junction(true)? };
            let last = !self.cursor.eat(joint);
            if last && inputs.is_empty() {
                return Ok(part);
            }
            inputs.push(self.truth(part)?);
            if last {
                let gate =
                    self.builder.gate(if all { Gate::All(inputs) } else { Gate::Any(inputs) });
                return Ok(self.term(Value::Truth(gate), start));
            }
        }
    }

    fn negation(&mut self) -> Result<Term<'a>, InputError> {
        let start = self.cursor.rest();
        let marks = std::iter::from_fn(|| self.cursor.eat("!").then_some(())).count();
        let mut term = self.arithmetic(false)?;
        if !self.cursor.rest().starts_with("=>")
            && let Some(relation) = self.cursor.eat_one_of(&RELATIONS)
        {
            let other = self.arithmetic(false)?;
            let gate = self.compare(term, relation, other)?;
            term = self.term(Value::Truth(gate), start);
        }
        if marks == 0 {
            return Ok(term);
        }
        let gate = self.truth(term)?;
        let gate = self.builder.not_if(marks % 2 == 1, gate);
        Ok(self.term(Value::Truth(gate), start))
    }

    /// A product if `tight`, else a sum of products.
    fn arithmetic(&mut self, tight: bool) -> Result<Term<'a>, InputError> {
        let start = self.cursor.rest();
        let operand =
            |parser: &mut Self| if tight { parser.atom() } else { parser.arithmetic(true) };
        let mut term = operand(self)?;
        while let Some(operator) = self.cursor.eat_one_of(if tight { &PRODUCTS } else { &SUMS }) {
            let other = operand(self)?;
            let values = self.calculate(term, operator, other)?;
            term = self.term(Value::Arithmetic(values), start);
        }
        Ok(term)
    }

    fn atom(&mut self) -> Result<Term<'a>, InputError> {
        let start = self.cursor.rest();
        if self.cursor.open()? {
            let inner = self.implication()?;
            self.cursor.close()?;
            return Ok(inner);
        }
        if let Some(after) = start.strip_prefix('"') {
            let unclosed = || self.cursor.source.refuse(start, "this is never closed with \"");
            let text = &after[..after.find('"').ok_or_else(unclosed)?];
            self.cursor.take(text.len() + 2);
            return Ok(self.term(Value::Literal(Literal::Text(text.to_owned())), start));
        }
        let sign = usize::from(start.starts_with('-'));
        let in_word = |character: char| character.is_alphanumeric() || "_$.".contains(character);
        let word = &start[..start.len() - start[sign..].trim_start_matches(in_word).len()];
        let value = if word[sign..].starts_with(|first: char| first.is_ascii_digit())
            && let Some(number) = Number::parse(word)
        {
            Value::Literal(Literal::Number(number))
        } else if word.is_empty() || sign > 0 {
            return Err(self.cursor.unexpected("a parameter, a number, or text in double quotes"));
        } else if ["true", "false"].iter().any(|truth| word.eq_ignore_ascii_case(truth)) {
            Value::Literal(Literal::Text(word.to_owned()))
        } else {
            Value::Factor(self.builder.factor(word, Place(self.cursor.source, word))?)
        };
        self.cursor.take(word.len());
        Ok(self.term(value, start))
    }

    fn truth(&mut self, Term(value, place): Term) -> Result<GateId, InputError> {
        self.builder.spend(0, place)?;
        let as_truth = |text: &str| text.to_ascii_lowercase().parse::<bool>().ok();
        let gate = match value {
            Value::Truth(gate) => Some(gate),
            Value::Literal(Literal::Text(text)) => {
                as_truth(&text).map(|truth| self.builder.constant(truth))
            }
            Value::Factor(factor) => {
                let levels = self.builder.model.factors()[factor].level_texts();
                let truths: Option<Vec<bool>> = levels.map(as_truth).collect();
                truths.map(|truths| self.builder.has(factor, |level| truths[level]))
            }
            _ => None,
        };
        gate.ok_or_else(|| {
            place.refuse(format!(
                "{} is not true or false; compare it with something",
                quoted(place.1)
            ))
        })
    }

    fn values(&mut self, Term(value, place): Term) -> Result<Values, InputError> {
        self.builder.spend(0, place)?;
        let whole =
            |number: &Number| if let Number::Whole(whole) = number { Some(*whole) } else { None };
        let values = match value {
            Value::Arithmetic(values) => Some(values),
            Value::Literal(Literal::Number(number)) => {
                whole(&number).map(|whole| vec![(whole, self.builder.constant(true))])
            }
            Value::Factor(factor) => {
                let wholes: Option<Vec<i128>> =
                    self.builder.numbers(factor).and_then(|all| all.iter().map(whole).collect());
                let gates = (0..).map(|level| self.builder.has(factor, |own| own == level));
                wholes.map(|wholes| wholes.into_iter().zip(gates).collect())
            }
            _ => None,
        };
        values.ok_or_else(|| {
            place.refuse(format!(
                "arithmetic needs whole numbers, and {} is not one",
                quoted(place.1)
            ))
        })
    }

    fn calculate(
        &mut self,
        left: Term,
        operator: Operator,
        right: Term,
    ) -> Result<Values, InputError> {
        let place = right.1;
        let (left, right) = (self.values(left)?, self.values(right)?);
        let mut cases: BTreeMap<i128, Vec<GateId>> = BTreeMap::new();
        for &(a, when_a) in &left {
            self.builder.spend(PAIR_STEPS * right.len(), place)?;
            for &(b, when_b) in &right {
                let result = match operator {
                    Operator::Divide | Operator::Remainder if b == 0 => continue,
                    Operator::Add => a.checked_add(b),
                    Operator::Subtract => a.checked_sub(b),
                    Operator::Multiply => a.checked_mul(b),
                    Operator::Divide => a.checked_div(b),
                    Operator::Remainder => a.checked_rem(b),
                };
                let result =
                    result.ok_or_else(|| place.refuse("the result does not fit 128 bits"))?;
                cases
                    .entry(result)
                    .or_default()
                    .push(self.builder.gate(Gate::All(vec![when_a, when_b])));
            }
        }
        Ok(cases
            .into_iter()
            .map(|(value, gates)| (value, self.builder.gate(Gate::Any(gates))))
            .collect())
    }

    fn compare(
        &mut self,
        left: Term,
        relation: Relation,
        right: Term,
    ) -> Result<GateId, InputError> {
        let place = right.1;
        let is_number = |Term(value, _): &&Term| match value {
            Value::Factor(factor) => self.builder.numbers(*factor).is_some(),
            other => matches!(other, Value::Arithmetic(_) | Value::Literal(Literal::Number(_))),
        };
        if relation.orders()
            && let Some(Term(_, place)) = [&left, &right].into_iter().find(|term| !is_number(term))
        {
            return Err(place.refuse(format!(
                "only numbers have an order, and {} is not one",
                quoted(place.1)
            )));
        }
        match (&left.0, &right.0) {
            (Value::Factor(factor), Value::Literal(literal)) => {
                self.builder.compare(*factor, relation, literal, place)
            }
            (Value::Literal(literal), Value::Factor(factor)) => {
                self.builder.compare(*factor, relation.mirrored(), literal, left.1)
            }
            (Value::Factor(first), Value::Factor(second)) => {
                self.builder.compare_factors([*first, *second], relation, place)
            }
            (Value::Truth(_), _) | (_, Value::Truth(_)) => {
                let (first, second) = (self.truth(left)?, self.truth(right)?);
                let opposite = self.builder.gate(Gate::Not(second));
                let equal = self.builder.if_else(first, second, opposite);
                Ok(self.builder.not_if(relation == Relation::Unequal, equal))
            }
            _ => {
                let (left, right, mut cases) =
                    (self.values(left)?, self.values(right)?, Vec::new());
                for (a, when_a) in left {
                    self.builder.spend(PAIR_STEPS * right.len(), place)?;
                    let partners = right.iter().filter(|(b, _)| relation.holds(Some(a.cmp(b))));
                    let partner =
                        self.builder.gate(Gate::Any(partners.map(|&(_, when)| when).collect()));
                    cases.push(self.builder.gate(Gate::All(vec![when_a, partner])));
                }
                Ok(self.builder.gate(Gate::Any(cases)))
            }
        }
    }
}
