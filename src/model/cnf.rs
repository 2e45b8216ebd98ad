//! Turns rules into clauses, in conjunctive normal form.
//!
//! Each gate is described by the clauses that *force* it to be true, or to be false. These are
//! built from the clauses of its inputs, and the rule holds if its last gate is forced to be true.
//!
//! A gate is multiplied out while that stays short, so a rule that is a clause, or nearly one, gets
//! no extra variable. A longer one gets a variable that implies it (Plaisted and Greenbaum's
//! encoding).

use std::ops::{Index, IndexMut};

use super::formula::Formula;
use super::literal::Lit;
use super::rules::{Gate, GateId, Rule};
use super::shape::{FactorId, LevelId};

/// The most clauses that multiplying out may give.
const MOST_PRODUCT: usize = 24;
/// A gate that is used twice is copied only if it has at most this many literals.
const MOST_COPIED: usize = 4;
/// Up to this many levels exclude each other pair by pair. More levels use a ladder encoding, whose
/// size is linear in their number.
const PAIRWISE_LEVELS: usize = 64;

type Clauses = Vec<Vec<Lit>>;

/// Holds something for each of the two values of a gate, and is indexed by that value.
#[derive(Clone, Copy, Default)]
struct ByValue<T> {
    when_false: T,
    when_true: T,
}

impl<T> Index<bool> for ByValue<T> {
    type Output = T;

    fn index(&self, value: bool) -> &T {
        if value { &self.when_true } else { &self.when_false }
    }
}

impl<T> IndexMut<bool> for ByValue<T> {
    fn index_mut(&mut self, value: bool) -> &mut T {
        if value { &mut self.when_true } else { &mut self.when_false }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Cnf {
    /// The number of variables.
    pub variables: usize,
    pub clauses: Clauses,
}

impl Cnf {
    /// Adds a variable, and returns the literal that says it is true.
    pub fn fresh(&mut self) -> Lit {
        self.variables += 1;
        Lit::new(self.variables - 1, true)
    }

    /// Makes a literal for each of a factor's `count` levels, of which exactly one is true.
    pub fn one_of(&mut self, count: usize) -> Vec<Lit> {
        if count == 2 {
            let second = self.fresh();
            return vec![!second, second];
        }
        let levels: Vec<Lit> = (0..count).map(|_| self.fresh()).collect();
        self.clauses.push(levels.clone());
        // If an earlier level is true, then so is one of these literals.
        let mut earlier: Vec<Lit> = Vec::new();
        for &level in &levels {
            self.clauses.extend(earlier.iter().map(|&literal| vec![!literal, !level]));
            earlier.push(level);
            if count > PAIRWISE_LEVELS {
                // One new literal, a rung of the ladder, stands for all the levels so far.
                let rung = self.fresh();
                self.clauses.extend(earlier.drain(..).map(|literal| vec![!literal, rung]));
                earlier.push(rung);
            }
        }
        levels
    }

    /// Adds a rule. `levels_of` gives a literal for each level of a factor, of which exactly one is
    /// true.
    pub fn require<'a>(&mut self, rule: &Rule, levels_of: impl Fn(FactorId) -> &'a [Lit]) {
        // For each gate so far, this holds the clauses that force each value that is needed.
        let mut forcing: Vec<ByValue<Clauses>> = Vec::new();
        for (gate, uses) in rule.gates.iter().zip(count_uses(rule)) {
            let mut gate_forcing = ByValue::default();
            for value in [false, true] {
                if uses[value] == 0 {
                    continue;
                }
                let mut clauses = self.force(gate, value, &forcing, &levels_of);
                let literal_count: usize = clauses.iter().map(Vec::len).sum();
                if uses[value] > 1 && literal_count > MOST_COPIED {
                    clauses = self.abbreviate(clauses);
                }
                gate_forcing[value] = clauses;
            }
            forcing.push(gate_forcing);
        }
        if let Some(last_gate) = forcing.pop() {
            self.clauses.extend(last_gate.when_true);
        }
    }

    /// Returns clauses that force a gate to `value`. `forcing` has those of the earlier gates.
    fn force<'a>(
        &mut self,
        gate: &Gate,
        value: bool,
        forcing: &[ByValue<Clauses>],
        levels_of: impl Fn(FactorId) -> &'a [Lit],
    ) -> Clauses {
        match (gate, value) {
            (Gate::Has(factor, levels), _) => force_comparison(levels_of(*factor), levels, value),
            (Gate::Not(input), _) => forcing[input.index()][!value].clone(),
            // Every input must have the value.
            (Gate::All(inputs), true) | (Gate::Any(inputs), false) => {
                inputs.iter().flat_map(|input| forcing[input.index()][value].clone()).collect()
            }
            // One input with the value is enough.
            (Gate::All(inputs), false) | (Gate::Any(inputs), true) => {
                self.any_of(inputs.iter().map(|input| forcing[input.index()][value].clone()))
            }
            // This is only ever a rule's last gate, so it is never forced to be false.
            (Gate::Fits(formula, inputs), _) => self.force_formula(formula, inputs, forcing),
        }
    }

    /// Returns a formula's clauses, with the gates `inputs` in place of its given variables, and
    /// with new variables in place of its hidden ones.
    fn force_formula(
        &mut self,
        formula: &Formula,
        inputs: &[GateId],
        forcing: &[ByValue<Clauses>],
    ) -> Clauses {
        let first_hidden = self.variables;
        self.variables += formula.variables - inputs.len();
        let force_literal = |literal: &Lit| {
            if let Some(input) = inputs.get(literal.variable()) {
                forcing[input.index()][literal.value()].clone()
            } else {
                let variable = first_hidden + literal.variable() - inputs.len();
                vec![vec![Lit::new(variable, literal.value())]]
            }
        };
        let mut clauses = Vec::new();
        for clause in &formula.clauses {
            clauses.extend(self.any_of(clause.iter().map(force_literal)));
        }
        clauses
    }

    /// Returns clauses that make all the clauses of at least one alternative true.
    fn any_of(&mut self, alternatives: impl Iterator<Item = Clauses>) -> Clauses {
        // With no alternatives, the result is the empty clause, which is false.
        let mut clauses = vec![Vec::new()];
        for alternative in alternatives {
            clauses = self.either(clauses, alternative);
        }
        clauses
    }

    /// Returns clauses that make all of `first` true, or all of `second`, by multiplying them out.
    fn either(&mut self, mut first: Clauses, mut second: Clauses) -> Clauses {
        if second.len() > 1 && first.len() > 1 && first.len() * second.len() > MOST_PRODUCT {
            second = self.abbreviate(second);
        }
        if let [only] = &second[..] {
            for clause in &mut first {
                clause.extend(only);
            }
            return first;
        }
        let mut product = Vec::new();
        for left in &first {
            for right in &second {
                product.push([&left[..], right].concat());
            }
        }
        product
    }

    /// Adds a variable that implies `clauses`, and returns the one clause that makes it true.
    fn abbreviate(&mut self, clauses: Clauses) -> Clauses {
        let abbreviation = self.fresh();
        for mut clause in clauses {
            clause.push(!abbreviation);
            self.clauses.push(clause);
        }
        vec![vec![abbreviation]]
    }
}

/// Counts, for each gate of a rule and each value, how often the gate must be forced to that value.
fn count_uses(rule: &Rule) -> Vec<ByValue<u32>> {
    let mut uses = vec![ByValue::default(); rule.gates.len()];
    if let Some(last_gate) = uses.last_mut() {
        last_gate.when_true = 1;
    }
    // A gate's inputs come before it, so going backwards meets each gate after all its users.
    for (index, gate) in rule.gates.iter().enumerate().rev() {
        for value in [false, true] {
            if uses[index][value] == 0 {
                continue;
            }
            for input in gate.inputs() {
                let input_uses = &mut uses[input.index()];
                match gate {
                    Gate::Not(_) => input_uses[!value] += 1,
                    Gate::Fits(..) => {
                        input_uses.when_false += 1;
                        input_uses.when_true += 1;
                    }
                    _ => input_uses[value] += 1,
                }
            }
        }
    }
    uses
}

/// Returns clauses that force "the factor has one of `levels`" to `value`. `literals` has a literal
/// for each level of the factor.
fn force_comparison(literals: &[Lit], levels: &[LevelId], value: bool) -> Clauses {
    let mut allowed = Vec::new();
    let mut barred = Vec::new();
    for (level, &literal) in (0..).map(LevelId).zip(literals) {
        if levels.binary_search(&level).is_ok() == value {
            allowed.push(literal);
        } else {
            barred.push(vec![!literal]);
        }
    }
    // Both forms say the same. Barring is chosen only where it takes at most one clause.
    if barred.len() <= 1 && allowed.len() != 1 { barred } else { vec![allowed] }
}
