//! A model as clauses, without the variables that are fixed or that copy another.
//!
//! Each variable is tried with both values. A value that fails fixes it, and what follows from both is
//! fixed too. What follows from one, while its opposite follows from the other, is a copy.

use super::propagator::Propagator;
use crate::bits::{has, set_of};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Cnf, LevelId, Lit, Model, Rows, Setting, Shape};

/// Each pass sees more, since its clauses are shorter.
const MOST_PASSES: usize = 3;

/// What a setting comes to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    Fixed(bool),
    Is(Lit),
}

pub(super) struct Reduced {
    pub shape: Shape,
    pub cnf: Cnf,
    /// For each setting.
    pub meanings: Vec<Meaning>,
}

impl Reduced {
    pub fn new(model: &Model, control: &Control) -> Result<Self, Error> {
        let (shape, mut cnf) = (model.shape().clone(), Cnf::default());
        let levels: Vec<Vec<Lit>> =
            shape.factors().map(|own| cnf.one_of(shape.level_count(own))).collect();
        for rule in model.rules().all() {
            cnf.require(rule, |factor| &levels[factor.index()]);
        }
        let meanings = levels.into_iter().flatten().map(Meaning::Is).collect();
        let mut reduced = Self { shape, cnf, meanings };
        reduced.substitute(&Vec::from_iter(
            (0..reduced.cnf.variables).map(|own| Meaning::Is(Lit::new(own, true))),
        ));
        for _ in 0..MOST_PASSES {
            let before = reduced.cnf.variables;
            reduced.substitute(&reduced.probe(control)?);
            if reduced.cnf.variables == before {
                break;
            }
        }
        Ok(reduced)
    }

    pub fn literal_count(&self) -> usize {
        2 * self.cnf.variables
    }

    pub fn propagator(&self) -> Propagator {
        Propagator::new(self.cnf.variables, &self.cnf.clauses)
    }

    /// For each variable, what its true literal comes to among those that are left.
    fn probe(&self, control: &Control) -> Result<Vec<Meaning>, Error> {
        let (mut solver, mut originals) = (self.propagator(), vec![None; self.cnf.variables]);
        for variable in 0..self.cnf.variables {
            control.check()?;
            let own = Lit::new(variable, true);
            if !solver.is_open(own) || originals[variable].is_some() {
                continue;
            } else if !solver.assume(own) {
                solver.learn(&[!own]);
                continue;
            }
            let with = solver.assumed().to_vec();
            solver.go_back(0);
            if !solver.assume(!own) {
                solver.learn(&[own]);
                continue;
            }
            for &other in
                with.iter().filter(|other| other.variable() > variable && solver.holds(!**other))
            {
                originals[other.variable()].get_or_insert(own.signed(other.value()));
            }
            let fixed: Vec<Lit> = with.into_iter().filter(|&other| solver.holds(other)).collect();
            solver.go_back(0);
            fixed.into_iter().for_each(|other| solver.learn(&[other]));
        }
        let (mut meanings, mut left) = (Vec::new(), 0);
        for (variable, original) in originals.into_iter().enumerate() {
            let own = Lit::new(variable, true);
            meanings.push(match original {
                Some(original) if solver.is_open(own) => meaning_of(&meanings, original),
                None if solver.is_open(own) => {
                    left += 1;
                    Meaning::Is(Lit::new(left - 1, true))
                }
                _ => Meaning::Fixed(solver.holds(own)),
            });
        }
        Ok(meanings)
    }

    fn substitute(&mut self, meanings: &[Meaning]) {
        let rewritten = |clause: &Vec<Lit>| {
            let mut left = Vec::new();
            for &literal in clause {
                match meaning_of(meanings, literal) {
                    Meaning::Fixed(true) => return None,
                    Meaning::Fixed(false) => {}
                    Meaning::Is(own) => left.push(own),
                }
            }
            left.sort_unstable();
            left.dedup();
            left.windows(2).all(|pair| pair[0] != !pair[1]).then_some(left)
        };
        let mut clauses: Vec<Vec<Lit>> = self.cnf.clauses.iter().filter_map(rewritten).collect();
        clauses.sort_unstable();
        clauses.dedup();
        let count = |own: &Meaning| if let Meaning::Is(own) = own { own.variable() + 1 } else { 0 };
        self.cnf = Cnf { variables: meanings.iter().map(count).max().unwrap_or(0), clauses };
        for own in &mut self.meanings {
            if let Meaning::Is(literal) = *own {
                *own = meaning_of(meanings, literal);
            }
        }
    }

    /// The literal of a setting, unless the setting is fixed.
    pub fn literal(&self, setting: Setting) -> Option<Lit> {
        if let Meaning::Is(literal) = self.meanings[setting.index()] { Some(literal) } else { None }
    }

    /// The literals that the solver has made true, as a row.
    pub fn row_of(&self, solver: &Propagator) -> Vec<u64> {
        set_of(self.literal_count(), solver.trail.iter().map(|own| own.index()))
    }

    /// Rows of literals, on the model's shape.
    pub fn rows<'a>(&self, rows: impl Iterator<Item = &'a [u64]>) -> Rows {
        let mut tests = Rows::new(self.shape.factor_count());
        for row in rows {
            let holds = |setting: usize| match self.meanings[setting] {
                Meaning::Fixed(value) => value,
                Meaning::Is(literal) => has(row, literal.index()),
            };
            let level =
                |factor| LevelId(self.shape.settings(factor).position(holds).unwrap_or(0) as u16);
            tests.push(self.shape.factors().map(level));
        }
        tests
    }
}

fn meaning_of(meanings: &[Meaning], literal: Lit) -> Meaning {
    match meanings[literal.variable()] {
        Meaning::Fixed(value) => Meaning::Fixed(value == literal.value()),
        Meaning::Is(own) => Meaning::Is(own.signed(literal.value())),
    }
}
