//! Holds clauses on some given variables and some hidden ones, and finds values of the hidden ones
//! that satisfy the clauses.
//!
//! The hidden variables are mostly forced, or may as well be false. So one pass with unit
//! propagation nearly always finds their values, and a solver is made only when that pass has
//! guessed wrong.

use batsat::{BasicSolver, SolverInterface, lbool};

use super::literal::Lit;

#[derive(Debug)]
pub(crate) struct Formula {
    /// The number of variables. The given ones are numbered first.
    pub variables: usize,
    pub clauses: Vec<Vec<Lit>>,
    /// For each literal, the indices of the clauses that have it.
    clauses_with: Vec<Vec<u32>>,
}

impl Formula {
    pub fn new(variables: usize, clauses: Vec<Vec<Lit>>) -> Self {
        let mut clauses_with = vec![Vec::new(); 2 * variables];
        for (index, clause) in (0..).zip(&clauses) {
            for literal in clause {
                clauses_with[literal.index()].push(index);
            }
        }
        Self { variables, clauses, clauses_with }
    }

    /// Finds a value for every variable that satisfies the clauses, or `None` if there is no way
    /// to. The result depends on `given` alone, and not on earlier calls.
    pub fn solve(&self, given: impl Iterator<Item = bool>) -> Option<Vec<bool>> {
        let mut forced: Vec<Option<bool>> = given.map(Some).collect();
        forced.resize(self.variables, None);
        let all_clauses = (0..self.clauses.len() as u32).collect();
        if !self.propagate(all_clauses, &mut forced) {
            return None;
        }

        // Guess that each variable which is still open is false.
        let mut values = forced.clone();
        for variable in 0..self.variables {
            if values[variable].is_none() {
                values[variable] = Some(false);
                let affected = self.clauses_with[Lit::new(variable, true).index()].clone();
                if !self.propagate(affected, &mut values) {
                    return self.solve_by_search(&forced);
                }
            }
        }
        values.into_iter().collect()
    }

    /// Runs unit propagation, starting from the `pending` clauses: a clause with only one literal
    /// left that is not false makes that literal true. Returns false if a clause has none left.
    fn propagate(&self, mut pending: Vec<u32>, values: &mut [Option<bool>]) -> bool {
        while let Some(index) = pending.pop() {
            let mut not_false = self.clauses[index as usize]
                .iter()
                .filter(|literal| values[literal.variable()] != Some(!literal.value()));
            let Some(&first) = not_false.next() else { return false };
            // A clause may hold the same literal more than once.
            if values[first.variable()].is_none() && not_false.all(|&literal| literal == first) {
                values[first.variable()] = Some(first.value());
                pending.extend(&self.clauses_with[(!first).index()]);
            }
        }
        true
    }

    /// Gives a SAT solver what is left of the clauses under the `forced` values.
    fn solve_by_search(&self, forced: &[Option<bool>]) -> Option<Vec<bool>> {
        let mut solver = BasicSolver::default();
        let variables: Vec<_> = forced.iter().map(|_| solver.new_var_default()).collect();
        for clause in &self.clauses {
            if clause.iter().any(|literal| forced[literal.variable()] == Some(literal.value())) {
                continue;
            }
            let mut open_literals = clause
                .iter()
                .filter(|literal| forced[literal.variable()].is_none())
                .map(|literal| batsat::Lit::new(variables[literal.variable()], literal.value()))
                .collect();
            solver.add_clause_reuse(&mut open_literals);
        }
        if solver.solve_limited(&[]) != lbool::TRUE {
            return None;
        }
        let values = forced.iter().zip(variables).map(|(forced_value, variable)| {
            forced_value.unwrap_or_else(|| solver.value_var(variable) == lbool::TRUE)
        });
        Some(values.collect())
    }
}
