//! Clauses on some given variables and some hidden ones, and values of the hidden ones that meet them.
//!
//! Those are mostly forced, or may as well be false. So one pass with unit propagation nearly always
//! finds them, and a solver is made only when that pass has guessed wrong.

use batsat::{BasicSolver, SolverInterface, lbool};

use super::literal::Lit;

#[derive(Debug)]
pub(crate) struct Formula {
    /// The given ones come first.
    pub variables: usize,
    pub clauses: Vec<Vec<Lit>>,
    /// For each literal, the clauses that have it.
    having: Vec<Vec<u32>>,
}

impl Formula {
    pub fn new(variables: usize, clauses: Vec<Vec<Lit>>) -> Self {
        let mut having = vec![Vec::new(); 2 * variables];
        for (place, clause) in (0..).zip(&clauses) {
            clause.iter().for_each(|literal| having[literal.index()].push(place));
        }
        Self { variables, clauses, having }
    }

    /// A value for every variable that meets the clauses, if any do. It depends on `given` alone.
    pub fn solve(&self, given: impl Iterator<Item = bool>) -> Option<Vec<bool>> {
        let mut forced: Vec<Option<bool>> = given.map(Some).collect();
        forced.resize(self.variables, None);
        self.propagate((0..self.clauses.len() as u32).collect(), &mut forced)?;
        let mut values = forced.clone();
        for variable in 0..self.variables {
            if values[variable].is_none() {
                values[variable] = Some(false);
                let touched = self.having[Lit::new(variable, true).index()].clone();
                if self.propagate(touched, &mut values).is_none() {
                    return self.search(&forced);
                }
            }
        }
        values.into_iter().collect()
    }

    /// Looks at the `touched` clauses, and at those that what they force touches. `None` if one fails.
    fn propagate(&self, mut touched: Vec<u32>, values: &mut [Option<bool>]) -> Option<()> {
        while let Some(place) = touched.pop() {
            let clause = self.clauses[place as usize].iter();
            let mut alive = clause.filter(|own| values[own.variable()] != Some(!own.value()));
            let first = *alive.next()?;
            if values[first.variable()].is_none() && alive.all(|own| *own == first) {
                values[first.variable()] = Some(first.value());
                touched.extend(&self.having[(!first).index()]);
            }
        }
        Some(())
    }

    fn search(&self, forced: &[Option<bool>]) -> Option<Vec<bool>> {
        let mut solver = BasicSolver::default();
        let variables: Vec<_> = forced.iter().map(|_| solver.new_var_default()).collect();
        let is_met = |own: &Lit| forced[own.variable()] == Some(own.value());
        for clause in self.clauses.iter().filter(|clause| !clause.iter().any(is_met)) {
            let open = clause.iter().filter(|own| forced[own.variable()].is_none());
            let open = open.map(|own| batsat::Lit::new(variables[own.variable()], own.value()));
            solver.add_clause_reuse(&mut open.collect());
        }
        (solver.solve_limited(&[]) == lbool::TRUE).then_some(())?;
        let value = |(forced, &own): (&Option<bool>, _)| {
            forced.unwrap_or_else(|| solver.value_var(own) == lbool::TRUE)
        };
        Some(forced.iter().zip(&variables).map(value).collect())
    }
}
