//! Rules as clauses.
//!
//! A gate is multiplied out while that stays short, so a rule that is a clause, or nearly one, gets no
//! extra variable. A longer one gets a variable that implies it (Plaisted and Greenbaum's encoding).

use super::literal::Lit;
use super::rules::{Gate, GateId, Rule};
use super::shape::{FactorId, LevelId};

/// The most clauses that multiplying out may give.
const MOST_PRODUCT: usize = 24;
/// A gate that is used twice is copied only if it has at most this many literals.
const MOST_COPIED: usize = 4;
/// Up to this many levels exclude each other pair by pair; more go through a ladder.
const PAIRWISE_LEVELS: usize = 64;

type Clauses = Vec<Vec<Lit>>;

#[derive(Debug, Default)]
pub(crate) struct Cnf {
    pub variables: usize,
    pub clauses: Clauses,
}

impl Cnf {
    pub fn fresh(&mut self) -> Lit {
        self.variables += 1;
        Lit::new(self.variables - 1, true)
    }

    /// A literal for each level of a factor, of which exactly one is true.
    pub fn one_of(&mut self, count: usize) -> Vec<Lit> {
        if count == 2 {
            let second = self.fresh();
            return vec![!second, second];
        }
        let levels: Vec<Lit> = (0..count).map(|_| self.fresh()).collect();
        self.clauses.push(levels.clone());
        // Each of these is true if an earlier level is.
        let mut earlier: Vec<Lit> = Vec::new();
        for &level in &levels {
            self.clauses.extend(earlier.iter().map(|&own| vec![!own, !level]));
            earlier.push(level);
            if count > PAIRWISE_LEVELS {
                let rung = self.fresh();
                self.clauses.extend(earlier.drain(..).map(|own| vec![!own, rung]));
                earlier.push(rung);
            }
        }
        levels
    }

    /// Adds a rule. `levels_of` gives a literal for each level of a factor, of which exactly one is true.
    pub fn require<'a>(&mut self, rule: &Rule, levels_of: impl Fn(FactorId) -> &'a [Lit]) {
        // For each gate and each value: how often the clauses that force that value are needed.
        let mut uses = vec![[0, 0]; rule.gates.len()];
        let Some(root) = uses.last_mut() else { return };
        root[1] = 1;
        for (place, gate) in rule.gates.iter().enumerate().rev() {
            for value in [0, 1].into_iter().filter({
                let own = uses[place];
                move |&value| own[value] > 0
            }) {
                let values = match gate {
                    Gate::Not(_) => 1 - value..2 - value,
                    Gate::Fits(..) => 0..2,
                    _ => value..value + 1,
                };
                for input in gate.inputs() {
                    values.clone().for_each(|value| uses[input.index()][value] += 1);
                }
            }
        }
        let mut forcing: Vec<[Clauses; 2]> = Vec::new();
        for (gate, uses) in rule.gates.iter().zip(uses) {
            let both = [false, true].map(|value| match uses[usize::from(value)] {
                0 => Vec::new(),
                times => {
                    let of = |input: &GateId, own: bool| {
                        forcing[input.index()][usize::from(own)].clone()
                    };
                    let clauses = self.forcing(gate, value, of, &levels_of);
                    let is_long = clauses.iter().map(Vec::len).sum::<usize>() > MOST_COPIED;
                    if times > 1 && is_long { self.named(clauses) } else { clauses }
                }
            });
            forcing.push(both);
        }
        self.clauses.extend(forcing.pop().into_iter().flat_map(|[_, holds]| holds));
    }

    /// Clauses that give a gate this value, from those `of` its inputs.
    fn forcing<'a>(
        &mut self,
        gate: &Gate,
        value: bool,
        of: impl Fn(&GateId, bool) -> Clauses,
        levels_of: impl Fn(FactorId) -> &'a [Lit],
    ) -> Clauses {
        match (gate, value) {
            (Gate::Has(factor, levels), _) => {
                let (mut allowed, mut barred) = (Vec::new(), Vec::new());
                for (level, &literal) in (0..).zip(levels_of(*factor)) {
                    match levels.binary_search(&LevelId(level)).is_ok() == value {
                        true => allowed.push(literal),
                        false => barred.push(vec![!literal]),
                    }
                }
                if barred.len() <= 1 && allowed.len() != 1 { barred } else { vec![allowed] }
            }
            (Gate::Not(input), _) => of(input, !value),
            (Gate::All(inputs), true) | (Gate::Any(inputs), false) => {
                inputs.iter().flat_map(|input| of(input, value)).collect()
            }
            (Gate::All(inputs) | Gate::Any(inputs), _) => inputs
                .iter()
                .fold(vec![Vec::new()], |all, input| self.either(all, of(input, value))),
            // It is only ever a rule's last gate, so it is never asked to be false.
            (Gate::Fits(formula, inputs), _) => {
                let first = self.variables;
                self.variables += formula.variables - inputs.len();
                let forcing = |own: &Lit| match inputs.get(own.variable()) {
                    Some(input) => of(input, own.value()),
                    None => {
                        vec![vec![Lit::new(first + own.variable() - inputs.len(), own.value())]]
                    }
                };
                let clause = |own: &Vec<Lit>| {
                    own.iter().fold(vec![Vec::new()], |all, own| self.either(all, forcing(own)))
                };
                formula.clauses.iter().flat_map(clause).collect()
            }
        }
    }

    /// Clauses that make all of `first` true, or all of `second`.
    fn either(&mut self, mut first: Clauses, mut second: Clauses) -> Clauses {
        if second.len() > 1 && first.len() > 1 && first.len() * second.len() > MOST_PRODUCT {
            second = self.named(second);
        }
        if let [only] = &second[..] {
            first.iter_mut().for_each(|clause| clause.extend(only));
            return first;
        }
        first.iter().flat_map(|a| second.iter().map(move |b| [&a[..], b].concat())).collect()
    }

    fn named(&mut self, clauses: Clauses) -> Clauses {
        let name = self.fresh();
        self.clauses.extend(clauses.into_iter().map(|clause| [clause, vec![!name]].concat()));
        vec![vec![name]]
    }
}
