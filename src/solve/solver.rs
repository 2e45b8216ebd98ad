//! One cluster of rules in a SAT solver.
//!
//! Each setting has a literal, exactly one for each factor is true, and each gate has a literal
//! that clauses tie to its inputs (Tseitin's encoding). Questions are asked as assumptions, so what
//! the solver learns from one serves the next.

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, lbool};

use crate::control::Control;
use crate::error::Error;
use crate::model::{Cluster, FactorId, Formula, Gate, LevelId, Rule, Rules, Setting, Shape};

/// Up to this many levels exclude each other pair by pair; more go through a ladder.
const PAIRWISE_LEVELS: usize = 12;
/// Conflicts between two checks for a stop.
pub(super) const SLICE_CONFLICTS: u64 = 2_000;

/// That a test has a setting, or that it has not.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Demand {
    pub setting: Setting,
    pub wanted: bool,
}

impl Demand {
    pub fn with(setting: Setting) -> Self {
        Self { setting, wanted: true }
    }

    pub fn without(setting: Setting) -> Self {
        Self { setting, wanted: false }
    }
}

/// Ends a call to the solver after a slice of conflicts.
struct Slice(u64);

impl Callbacks for Slice {
    fn on_start(&mut self) {
        self.0 = 0;
    }

    fn on_new_clause(&mut self, _: &[Lit], _: ClauseKind) {
        self.0 += 1;
    }

    fn stop(&self) -> bool {
        self.0 >= SLICE_CONFLICTS
    }
}

pub(crate) struct Solver {
    sat: batsat::Solver<Slice>,
    /// The cluster's factors, ascending, each with its first setting and its levels' literals.
    factors: Vec<(FactorId, usize, Vec<Lit>)>,
    /// For each of the cluster's rules, the literal that turns it on, if rules can be turned off.
    switches: Vec<Lit>,
    /// The switch of a clause that served one question.
    passing: Option<Lit>,
    assumptions: Vec<Lit>,
}

impl Solver {
    pub fn new(shape: &Shape, rules: &Rules, cluster: usize) -> Self {
        Self::encoding(shape, rules, &rules.clusters()[cluster], false)
    }

    /// One in which a rule holds only in the questions that name it.
    pub(super) fn with_switches(shape: &Shape, rules: &Rules, cluster: usize) -> Self {
        Self::encoding(shape, rules, &rules.clusters()[cluster], true)
    }

    /// One whose cluster is all factors with all rules.
    pub(super) fn of_whole_model(shape: &Shape, rules: &Rules) -> Self {
        let whole =
            Cluster { factors: shape.factors().collect(), rules: (0..rules.all().len()).collect() };
        Self::encoding(shape, rules, &whole, false)
    }

    /// Adds a rule against having all these settings, and returns the place of its switch.
    pub(super) fn forbid(&mut self, settings: &[Setting]) -> usize {
        let switch = self.fresh();
        let lacks: Vec<Lit> =
            settings.iter().map(|&own| self.literal(Demand::without(own))).collect();
        self.clause(lacks.into_iter().chain([!switch]));
        self.switches.push(switch);
        self.switches.len() - 1
    }

    fn encoding(shape: &Shape, rules: &Rules, cluster: &Cluster, switched: bool) -> Self {
        // Without random choices, every test that it finds would be much like the last.
        let options = SolverOpts { rnd_pol: true, ..SolverOpts::default() };
        let mut solver = Self {
            sat: batsat::Solver::new(options, Slice(0)),
            factors: Vec::new(),
            switches: Vec::new(),
            passing: None,
            assumptions: Vec::new(),
        };
        for &factor in &cluster.factors {
            let levels = solver.one_of(shape.level_count(factor));
            solver.factors.push((factor, shape.settings(factor).start, levels));
        }
        for &rule in &cluster.rules {
            let switch = switched.then(|| solver.fresh());
            solver.switches.extend(switch);
            solver.require(&rules.all()[rule], switch);
        }
        solver
    }

    fn fresh(&mut self) -> Lit {
        Lit::new(self.sat.new_var_default(), true)
    }

    fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.sat.add_clause_reuse(&mut literals.into_iter().collect());
    }

    /// Literals of which exactly one is true.
    fn one_of(&mut self, count: usize) -> Vec<Lit> {
        if count == 2 {
            let first = self.fresh();
            return vec![first, !first];
        }
        let levels: Vec<Lit> = (0..count).map(|_| self.fresh()).collect();
        self.clause(levels.iter().copied());
        if count <= PAIRWISE_LEVELS {
            for (place, &level) in levels.iter().enumerate() {
                levels[..place].iter().for_each(|&earlier| self.clause([!earlier, !level]));
            }
        } else {
            // Each rung is true if one of the levels so far is.
            let mut rung = levels[0];
            for &level in &levels[1..] {
                self.clause([!rung, !level]);
                rung = self.any(vec![rung, level]);
            }
        }
        levels
    }

    /// A literal that is true exactly when one of `inputs` is.
    fn any(&mut self, inputs: Vec<Lit>) -> Lit {
        if let [only] = inputs[..] {
            return only;
        }
        let output = self.fresh();
        inputs.iter().for_each(|&input| self.clause([!input, output]));
        self.clause(inputs.into_iter().chain([!output]));
        output
    }

    fn require(&mut self, rule: &Rule, switch: Option<Lit>) {
        let mut outputs: Vec<Lit> = Vec::new();
        for (place, gate) in rule.gates.iter().enumerate() {
            // The gate is whether any of `inputs` is true, or the opposite.
            let (inputs, opposite): (Vec<Lit>, bool) = match gate {
                Gate::Has(factor, levels) => self.levels_among(*factor, levels),
                Gate::Not(input) => (vec![!outputs[input.index()]], false),
                Gate::All(inputs) => (inputs.iter().map(|id| !outputs[id.index()]).collect(), true),
                Gate::Any(inputs) => (inputs.iter().map(|id| outputs[id.index()]).collect(), false),
                Gate::Fits(formula, inputs) => {
                    let given = inputs.iter().map(|id| outputs[id.index()]).collect();
                    return self.require_formula(formula, given, switch);
                }
            };
            let off = switch.map(|switch| !switch);
            match (place + 1 == rule.gates.len(), opposite) {
                (false, _) => outputs.push(self.any(inputs).apply_sign(!opposite)),
                (true, false) => self.clause(inputs.into_iter().chain(off)),
                (true, true) => inputs
                    .into_iter()
                    .for_each(|input| self.clause(off.into_iter().chain([!input]))),
            }
        }
    }

    fn require_formula(&mut self, formula: &Formula, mut variables: Vec<Lit>, switch: Option<Lit>) {
        variables.resize_with(formula.variables, || self.fresh());
        for clause in &formula.clauses {
            let literals =
                clause.iter().map(|own| variables[own.variable()].apply_sign(own.value()));
            self.clause(literals.chain(switch.map(|switch| !switch)));
        }
    }

    /// The literals of `levels`, or if that is shorter, those of the other levels and `true`.
    fn levels_among(&self, factor: FactorId, levels: &[LevelId]) -> (Vec<Lit>, bool) {
        let all = &self.factors[self.factors.partition_point(|(own, ..)| *own < factor)].2;
        if 2 * levels.len() <= all.len() {
            return (levels.iter().map(|level| all[level.index()]).collect(), false);
        }
        let others =
            (0..).zip(all).filter(|(level, _)| levels.binary_search(&LevelId(*level)).is_err());
        (others.map(|(_, &literal)| literal).collect(), true)
    }

    fn literal(&self, Demand { setting, wanted }: Demand) -> Lit {
        let place = self.factors.partition_point(|&(_, first, _)| first <= setting.index()) - 1;
        let (_, first, levels) = &self.factors[place];
        levels[setting.index() - first].apply_sign(wanted)
    }

    /// Whether the rules allow a test with these demands, which are all on the cluster's factors.
    pub fn allows(&mut self, demands: &[Demand], control: &Control) -> Result<bool, Error> {
        self.allows_under(demands, &[], control)
    }

    /// The same for a test that also has at least one of `settings`.
    pub(super) fn allows_any(
        &mut self,
        demands: &[Demand],
        settings: impl Iterator<Item = Setting>,
        control: &Control,
    ) -> Result<bool, Error> {
        // The last such question is put aside only now, so that its test could be read.
        if let Some(spent) = self.passing.take() {
            self.clause([!spent]);
        }
        let switch = self.fresh();
        let any: Vec<Lit> = settings.map(|own| self.literal(Demand::with(own))).collect();
        self.clause(any.into_iter().chain([!switch]));
        self.switches.push(switch);
        let answer = self.allows_under(demands, &[self.switches.len() - 1], control);
        self.passing = self.switches.pop();
        answer
    }

    /// The same under the rules at the places `switched_on`.
    pub(super) fn allows_under(
        &mut self,
        demands: &[Demand],
        switched_on: &[usize],
        control: &Control,
    ) -> Result<bool, Error> {
        loop {
            match self.try_for_a_slice(demands, switched_on) {
                Some(answer) => return Ok(answer),
                None => control.update(|_| ())?,
            }
        }
    }

    /// The same, or `None` if a slice of conflicts did not settle it.
    pub(super) fn try_for_a_slice(
        &mut self,
        demands: &[Demand],
        switched_on: &[usize],
    ) -> Option<bool> {
        let mut assumptions = std::mem::take(&mut self.assumptions);
        assumptions.clear();
        assumptions.extend(demands.iter().map(|&demand| self.literal(demand)));
        assumptions.extend(switched_on.iter().map(|&rule| self.switches[rule]));
        let answer = self.sat.solve_limited(&assumptions);
        self.assumptions = assumptions;
        (answer != lbool::UNDEF).then_some(answer == lbool::TRUE)
    }

    /// After a yes: the test's level for each of the cluster's factors.
    pub fn test(&self) -> impl Iterator<Item = (FactorId, LevelId)> {
        self.factors.iter().map(|(factor, _, levels)| {
            let chosen = levels.iter().position(|&level| self.sat.value_lit(level) == lbool::TRUE);
            (*factor, LevelId(chosen.unwrap_or(0) as u16))
        })
    }

    /// After a no: whether the question's demand at this place was needed to show it. Switched
    /// rules are counted after the demands.
    pub fn blames(&self, place: usize) -> bool {
        self.sat.unsat_core_contains_lit(!self.assumptions[place])
    }

    /// The counted work of all questions so far, in rough nanoseconds.
    pub fn work(&self) -> u64 {
        40 * (self.sat.num_propagations() + self.sat.num_decisions())
    }
}
