//! Makes requests with random rules, in the syntax of PICT or of ACTS.
//!
//! Each rule is also evaluated here, by code that shares nothing with the readers or the solver, so
//! a test knows which tests the rules should allow.

use std::fmt::Write;

use super::naive;
use crate::model::{LevelId, Model, Random, Request, Rows, Shape, Spec};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Syntax {
    Pict,
    Acts,
}

/// How tightly an operator binds, from the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Or,
    And,
    Atom,
}

/// A condition on factors, which are known by index and whose levels are the numbers 0, 1, ….
#[derive(Debug)]
enum Condition {
    /// The factor has one of these levels.
    Among(usize, Vec<u16>),
    /// The factor's level is below this bound.
    Below(usize, u16),
    /// The first factor's level is below the second's.
    BelowFactor(usize, usize),
    /// The levels of the factors `[a, b, c]` satisfy a × 2 − b ≥ c mod 2. Only ACTS has arithmetic.
    Arithmetic([usize; 3]),
    Not(Box<Self>),
    Both(Box<[Self; 2]>),
    Either(Box<[Self; 2]>),
}

use Condition::{Among, Arithmetic, Below, BelowFactor, Both, Either, Not};

impl Condition {
    /// Draws a condition with at most `depth` layers of operators above its comparisons.
    fn random(level_counts: &[usize], depth: usize, syntax: Syntax, random: &mut Random) -> Self {
        let factor = random.below(level_counts.len());
        let second_factor = random.below(level_counts.len());
        let third_factor = random.below(level_counts.len());
        let level_count = level_counts[factor];
        // The kinds below 4 are comparisons, and the rest are operators.
        let kind = random.below(if depth == 0 { 4 } else { 9 });
        let mut operand = || Self::random(level_counts, depth.saturating_sub(1), syntax, random);
        match kind {
            4 => Not(operand().into()),
            5 => Both([operand(), operand()].into()),
            6.. => Either([operand(), operand()].into()),
            1 => Below(factor, random.below(level_count + 1) as u16),
            2 if factor != second_factor => BelowFactor(factor, second_factor),
            3 if syntax == Syntax::Acts => Arithmetic([factor, second_factor, third_factor]),
            _ => {
                let draws = 1 + random.below(level_count);
                Among(factor, (0..draws).map(|_| random.below(level_count) as u16).collect())
            }
        }
    }

    fn holds(&self, test: &[LevelId]) -> bool {
        let level = |factor: &usize| i32::from(test[*factor].0);
        match self {
            Among(factor, levels) => levels.contains(&test[*factor].0),
            Below(factor, bound) => test[*factor].0 < *bound,
            BelowFactor(lower, higher) => level(lower) < level(higher),
            Arithmetic([a, b, c]) => level(a) * 2 - level(b) >= level(c) % 2,
            Not(operand) => !operand.holds(test),
            Both(operands) => operands.iter().all(|operand| operand.holds(test)),
            Either(operands) => operands.iter().any(|operand| operand.holds(test)),
        }
    }

    fn precedence(&self, syntax: Syntax) -> Precedence {
        match self {
            // ACTS has no `IN`, so a list of levels is written as a chain of `||`.
            Among(..) if syntax == Syntax::Acts => Precedence::Or,
            Either(_) => Precedence::Or,
            Both(_) => Precedence::And,
            _ => Precedence::Atom,
        }
    }

    /// Writes the condition as an operand of an `outer` operator, in brackets only if it needs
    /// them.
    fn operand_text(&self, syntax: Syntax, outer: Precedence) -> String {
        let text = self.text(syntax);
        if self.precedence(syntax) < outer { format!("({text})") } else { text }
    }

    fn text(&self, syntax: Syntax) -> String {
        let name = |factor: &usize| match syntax {
            Syntax::Acts => format!("F{}", factor + 1),
            Syntax::Pict => format!("[F{}]", factor + 1),
        };
        let [not, and, or] = match syntax {
            Syntax::Acts => ["!", " && ", " || "],
            Syntax::Pict => ["NOT ", " AND ", " or "],
        };
        let join = |[left, right]: &[Self; 2], operator: &str| {
            let left = left.operand_text(syntax, self.precedence(syntax));
            let right = right.operand_text(syntax, self.precedence(syntax));
            format!("{left}{operator}{right}")
        };
        match self {
            Among(factor, levels) if syntax == Syntax::Acts => {
                let comparisons: Vec<String> =
                    levels.iter().map(|level| format!("{} = {level}", name(factor))).collect();
                comparisons.join(or)
            }
            Among(factor, levels) => {
                let levels: Vec<String> = levels.iter().map(u16::to_string).collect();
                format!("{} IN {{{}}}", name(factor), levels.join(", "))
            }
            Below(factor, bound) if syntax == Syntax::Acts => format!("{bound} > {}", name(factor)),
            Below(factor, bound) => format!("{}<{bound}", name(factor)),
            BelowFactor(lower, higher) => format!("{} < {}", name(lower), name(higher)),
            Arithmetic([a, b, c]) => format!("{} * 2 - {} >= {} % 2", name(a), name(b), name(c)),
            Not(operand) => format!("{not}{}", operand.operand_text(syntax, Precedence::Atom)),
            Both(operands) => join(operands, and),
            Either(operands) => join(operands, or),
        }
    }
}

/// A rule of the form "if `premise` then `consequence`, or else `alternative`".
struct Implication {
    premise: Condition,
    consequence: Condition,
    /// Only PICT has an `ELSE`.
    alternative: Option<Condition>,
}

impl Implication {
    fn random(level_counts: &[usize], syntax: Syntax, random: &mut Random) -> Self {
        let premise = Condition::random(level_counts, 1, syntax, random);
        let consequence = Condition::random(level_counts, 2, syntax, random);
        let alternative = Condition::random(level_counts, 2, syntax, random);
        let has_else = syntax == Syntax::Pict && random.percent(30);
        Self { premise, consequence, alternative: has_else.then_some(alternative) }
    }

    fn holds(&self, test: &[LevelId]) -> bool {
        if self.premise.holds(test) {
            self.consequence.holds(test)
        } else {
            self.alternative.as_ref().is_none_or(|alternative| alternative.holds(test))
        }
    }

    fn text(&self, syntax: Syntax) -> String {
        let premise = self.premise.text(syntax);
        let consequence = self.consequence.text(syntax);
        match (syntax, &self.alternative) {
            (Syntax::Acts, _) => format!("{premise} => {consequence}"),
            (Syntax::Pict, None) => format!("IF {premise} THEN {consequence};"),
            (Syntax::Pict, Some(alternative)) => {
                format!("IF {premise} THEN {consequence} ELSE {};", alternative.text(syntax))
            }
        }
    }
}

fn acts_request(level_counts: &[usize], rule_texts: &[String]) -> Request {
    let mut parameters = String::new();
    for (index, &level_count) in level_counts.iter().enumerate() {
        let levels: Vec<String> = (0..level_count).map(|level| level.to_string()).collect();
        writeln!(parameters, "F{} (int) : {}", index + 1, levels.join(", ")).unwrap();
    }
    let constraints = rule_texts.join("\n");
    Request::new().model(&format!("[Parameter]\n{parameters}[Constraint]\n{constraints}"))
}

fn pict_request(level_counts: &[usize], rule_texts: &[String]) -> Request {
    let counts: Vec<String> = level_counts.iter().map(usize::to_string).collect();
    let mut request = Request::new().levels(&counts.join(" "));
    for text in rule_texts {
        request = request.constraint(text);
    }
    request
}

/// A request with random rules, and what those rules should allow.
pub(crate) struct Case {
    pub request: Request,
    rules: Vec<Implication>,
    every_test: Rows,
}

impl Case {
    pub fn new(
        level_counts: &[usize],
        rule_count: usize,
        syntax: Syntax,
        random: &mut Random,
    ) -> Self {
        let rules: Vec<Implication> =
            (0..rule_count).map(|_| Implication::random(level_counts, syntax, random)).collect();
        let rule_texts: Vec<String> = rules.iter().map(|rule| rule.text(syntax)).collect();
        let request = match syntax {
            Syntax::Acts => acts_request(level_counts, &rule_texts),
            Syntax::Pict => pict_request(level_counts, &rule_texts),
        };
        let every_test = naive::every_test(&Shape::new(level_counts.iter().copied()));
        Self { request, rules, every_test }
    }

    /// Draws a request whose rules allow some tests but not all. Returns it with its model and its
    /// valid tests, which are rows of the model's shape.
    pub fn satisfiable(level_counts: &[usize], random: &mut Random) -> (Request, Model, Rows) {
        loop {
            let rule_count = 1 + random.below(4);
            let syntax = if random.percent(40) { Syntax::Acts } else { Syntax::Pict };
            let case = Self::new(level_counts, rule_count, syntax, random);
            let tests = case.tests_meeting(|_| true);
            if (1..case.every_test.len()).contains(&tests.len()) {
                let model = Spec::of_any_size(&case.request).unwrap().model;
                let tests = model.narrow(&tests);
                return (case.request, model, tests);
            }
        }
    }

    /// Lists the tests that meet every rule whose index `is_enforced`.
    pub fn tests_meeting(&self, is_enforced: impl Fn(usize) -> bool) -> Rows {
        let meets_rules = |test: &[LevelId]| {
            let mut rules = self.rules.iter().enumerate();
            rules.all(|(index, rule)| !is_enforced(index) || rule.holds(test))
        };
        Rows::of(self.every_test.width(), self.every_test.iter().filter(|test| meets_rules(test)))
    }
}
