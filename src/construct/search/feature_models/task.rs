//! What all searches on one feature model share: its clauses, its valid pairs, and what each
//! literal implies.

use super::literal_set::{Pair, SparseSet, to_sparse};
use super::propagator::Propagator;
use super::reduced::Reduced;
use crate::bits::{BitMatrix, has, insert, set_of};
use crate::control::Control;
use crate::error::Error;
use crate::model::{LevelId, Lit, Setting};

pub(crate) struct FeatureTask {
    pub(super) reduced: Reduced,
    /// A solver that knows all that was learnt while the first suite was built. Each search clones
    /// it.
    pub(super) solver: Propagator,
    /// The literals that stand for a setting. Only their pairs have to be covered.
    pub(super) setting_literals: Vec<u64>,
    /// For each such literal, the first setting that it stands for.
    setting_of: Vec<Setting>,
    /// For each such literal, those that some valid test has beside it. It is among them itself if
    /// any valid test has it.
    pub(super) valid_partners: BitMatrix,
    /// For each literal, itself and all that propagation makes true with it. The set is empty if
    /// the literal is fixed, or if propagation refutes it.
    pub(super) implied: Vec<SparseSet>,
    /// The clauses of more than two literals, which `implied` does not take care of. They lie end
    /// to end, each after its length.
    long_clauses: Vec<Lit>,
    /// For each literal, where the long clauses that have it start.
    pub(super) long_clauses_with: Vec<Vec<u32>>,
    /// For each row that the user asked to keep, the literals that it must have.
    pub(super) kept_literals: Vec<Vec<Lit>>,
    /// The first suite that covers every valid pair.
    pub(super) covering_rows: Vec<Vec<u64>>,
}

impl FeatureTask {
    /// A task with no valid pairs and no rows yet. Building the first suite fills those in.
    pub(super) fn new(
        reduced: Reduced,
        kept_literals: Vec<Vec<Lit>>,
        control: &Control,
    ) -> Result<Self, Error> {
        let literal_count = reduced.literal_count();
        let mut setting_literals = set_of(literal_count, []);
        let mut setting_of = vec![Setting(0); literal_count];
        // Going backwards leaves each literal with the first of its settings.
        for setting in (0..reduced.meanings.len() as u16).rev().map(Setting) {
            if let Some(literal) = reduced.literal(setting) {
                insert(&mut setting_literals, literal.index());
                setting_of[literal.index()] = setting;
            }
        }
        let mut task = Self {
            solver: reduced.propagator(),
            reduced,
            setting_literals,
            setting_of,
            valid_partners: BitMatrix::new(literal_count, literal_count),
            implied: Vec::new(),
            long_clauses: Vec::new(),
            long_clauses_with: vec![Vec::new(); literal_count],
            kept_literals,
            covering_rows: Vec::new(),
        };
        task.index_long_clauses();
        task.find_implications(control)?;
        Ok(task)
    }

    pub(super) fn literal_count(&self) -> usize {
        self.reduced.literal_count()
    }

    pub(super) fn variable_count(&self) -> usize {
        self.reduced.cnf.variables
    }

    fn index_long_clauses(&mut self) {
        for clause in self.reduced.cnf.clauses.iter().filter(|clause| clause.len() > 2) {
            let start = self.long_clauses.len() as u32;
            for literal in clause {
                self.long_clauses_with[literal.index()].push(start);
            }
            self.long_clauses.push(Lit::at(clause.len()));
            self.long_clauses.extend(clause);
        }
    }

    /// The literals of the long clause at `start`.
    #[inline(always)]
    pub(super) fn long_clause(&self, start: u32) -> &[Lit] {
        let from_start = &self.long_clauses[start as usize..];
        let length = from_start[0].index();
        &from_start[1..=length]
    }

    /// Works out `implied` anew, from all that the solver has learnt so far.
    pub(super) fn find_implications(&mut self, control: &Control) -> Result<(), Error> {
        let literal_count = self.literal_count();
        self.solver.backtrack(0);
        self.implied = vec![Vec::new(); literal_count];
        for literal in (0..literal_count).map(Lit::at) {
            control.check()?;
            if self.solver.is_open(literal) && self.solver.assume(literal) {
                let implied = self.solver.assumed().iter().copied().map(Lit::index);
                self.implied[literal.index()] = to_sparse(&set_of(literal_count, implied));
                self.solver.backtrack(0);
            }
        }
        Ok(())
    }

    /// The number of literals that `literal` implies, which is how hard it is to fit into a row.
    pub(super) fn implied_count(&self, literal: Lit) -> usize {
        self.implied[literal.index()].iter().map(|word| word.literals.count_ones() as usize).sum()
    }

    pub(super) fn is_setting(&self, literal: Lit) -> bool {
        has(&self.setting_literals, literal.index())
    }

    /// Whether `literal` stands for a setting that some valid test has.
    pub(super) fn is_valid(&self, literal: Lit) -> bool {
        has(&self.valid_partners[literal.index()], literal.index())
    }

    /// The settings that a pair stands for, in ascending order.
    pub(super) fn interaction(&self, pair: Pair) -> Vec<Setting> {
        let mut settings = pair.map(|literal| self.setting_of[literal.index()]).to_vec();
        settings.sort_unstable();
        settings.dedup();
        settings
    }

    /// Turns a valid test into a row of literals. The solver fills in the variables that stand for
    /// no setting.
    pub(super) fn row_of_test(
        &self,
        test: &[LevelId],
        solver: &mut Propagator,
        control: &Control,
    ) -> Result<Vec<u64>, Error> {
        let settings = self.reduced.shape.settings_of(test);
        let required: Vec<Lit> =
            settings.filter_map(|setting| self.reduced.literal(setting)).collect();
        let all_false: Vec<Lit> =
            (0..self.variable_count()).map(|variable| Lit::new(variable, false)).collect();
        if !solver.solve(&required, &all_false, control)? {
            return Err(Error::Internal("a row of the suite breaks the rules".to_owned()));
        }
        Ok(solver.true_literals())
    }
}
