//! What the lines of a tied model share: its clauses, its valid pairs, and what each literal implies.

use super::propagator::Propagator;
use super::reduced::Reduced;
use crate::bits::{BitMatrix, has, insert, set_of};
use crate::control::Control;
use crate::error::Error;
use crate::model::{LevelId, Lit, Setting};

/// Two literals that stand for settings. They may be the same one.
pub(super) type Pair = [Lit; 2];

/// The words of a set of literals that are not empty, each after its place.
pub(super) type Sparse = Vec<(u32, u64)>;

/// The opposites of a word of literals.
#[inline(always)]
pub(super) fn opposites(word: u64) -> u64 {
    const FALSE_ONES: u64 = 0x5555_5555_5555_5555;
    (word & FALSE_ONES) << 1 | word >> 1 & FALSE_ONES
}

pub(super) fn sparse(set: &[u64]) -> Sparse {
    (0..).zip(set.iter().copied()).filter(|&(_, word)| word != 0).collect()
}

pub(crate) struct TiedTask {
    pub(super) reduced: Reduced,
    /// With all that the first suite has learnt.
    pub(super) solver: Propagator,
    /// The literals that stand for a setting, and for each of them the first such.
    pub(super) counted: Vec<u64>,
    settings: Vec<Setting>,
    /// For each of those, the ones that a valid test has beside it.
    pub(super) valid: BitMatrix,
    /// For each literal, what propagation makes true with it. It is empty if the literal is fixed.
    pub(super) implied: Vec<Sparse>,
    /// For each literal, the clauses with it that those implications do not take care of.
    pub(super) having: Vec<Vec<u32>>,
    /// Their literals, each clause after its length.
    pub(super) clauses: Vec<Lit>,
    /// For each kept row, the literals that it must have.
    pub(super) pins: Vec<Vec<Lit>>,
    /// The first rows that cover every valid pair.
    pub(super) covering: Vec<Vec<u64>>,
}

impl TiedTask {
    /// One with no valid pairs yet.
    pub(super) fn new(
        reduced: Reduced,
        pins: Vec<Vec<Lit>>,
        control: &Control,
    ) -> Result<Self, Error> {
        let size = reduced.literal_count();
        let (mut counted, mut settings) = (set_of(size, []), vec![Setting(0); size]);
        for setting in (0..reduced.meanings.len() as u16).rev().map(Setting) {
            if let Some(literal) = reduced.literal(setting) {
                insert(&mut counted, literal.index());
                settings[literal.index()] = setting;
            }
        }
        let (solver, valid) = (reduced.propagator(), BitMatrix::new(size, size));
        let (implied, having, clauses, covering) = Default::default();
        let mut task = Self {
            reduced,
            solver,
            counted,
            settings,
            valid,
            implied,
            having,
            clauses,
            pins,
            covering,
        };
        task.find_implications(control)?;
        Ok(task)
    }

    pub(super) fn size(&self) -> usize {
        self.reduced.literal_count()
    }

    pub(super) fn find_implications(&mut self, control: &Control) -> Result<(), Error> {
        let size = self.size();
        self.solver.go_back(0);
        self.implied = vec![Vec::new(); size];
        for literal in (0..size).map(Lit::at) {
            control.check()?;
            if self.solver.is_open(literal) && self.solver.assume(literal) {
                let implied = set_of(size, self.solver.assumed().iter().map(|own| own.index()));
                self.implied[literal.index()] = sparse(&implied);
                self.solver.go_back(0);
            }
        }
        (self.having, self.clauses) = (vec![Vec::new(); size], Vec::new());
        for clause in self.reduced.cnf.clauses.iter().filter(|clause| clause.len() > 2) {
            clause.iter().for_each(|own| self.having[own.index()].push(self.clauses.len() as u32));
            self.clauses.push(Lit::at(clause.len()));
            self.clauses.extend(clause);
        }
        Ok(())
    }

    /// The number of literals that one implies, which is how hard it is to fit into a row.
    pub(super) fn weight_of(&self, literal: Lit) -> usize {
        self.implied[literal.index()].iter().map(|(_, word)| word.count_ones() as usize).sum()
    }

    pub(super) fn is_counted(&self, literal: Lit) -> bool {
        has(&self.counted, literal.index())
    }

    /// Its settings ascend.
    pub(super) fn interaction(&self, pair: Pair) -> Vec<Setting> {
        let mut settings = pair.map(|own| self.settings[own.index()]).to_vec();
        settings.sort_unstable();
        settings.dedup();
        settings
    }

    /// A valid test as a row of literals.
    pub(super) fn row_of(
        &self,
        test: &[LevelId],
        solver: &mut Propagator,
        control: &Control,
    ) -> Result<Vec<u64>, Error> {
        let given: Vec<Lit> = self
            .reduced
            .shape
            .settings_of(test)
            .filter_map(|own| self.reduced.literal(own))
            .collect();
        let others: Vec<Lit> = (0..self.size() / 2).map(|own| Lit::new(own, false)).collect();
        match solver.solve(&given, &others, control)? {
            true => Ok(self.reduced.row_of(solver)),
            false => Err(Error::Internal("a row of the suite breaks the rules".to_owned())),
        }
    }
}
