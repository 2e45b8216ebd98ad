//! Helper factors: the abstract features of a feature model, or the extra variables of a formula.
//!
//! They take part in rules and in no interaction, so they are no factors of the shape. The rules on
//! each family of connected helpers become the one rule that some levels of them fit, and those levels
//! are worked out again for a finished row. Every factor of such a model has two levels.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::cnf::Cnf;
use super::formula::Formula;
use super::rules::{Gate, GateId, Rule, RuleSource, Rules};
use super::shape::{FactorId, LevelId};

/// Its factors are known by their places among all. The formula has a variable for each of `given`,
/// and then for each of `helpers`, which is true at the second level.
#[derive(Debug)]
struct Family {
    given: Vec<FactorId>,
    helpers: Vec<FactorId>,
    formula: Arc<Formula>,
}

#[derive(Debug, Default)]
pub(super) struct Helpers {
    families: Vec<Family>,
    /// The rules that name a helper, as they were given.
    pub rules: Vec<Rule>,
}

impl Family {
    fn new(helpers: Vec<FactorId>, rules: &[&Rule]) -> Self {
        let named = rules.iter().flat_map(|rule| rule.factors.iter().copied());
        let mut given: Vec<FactorId> =
            named.filter(|own| helpers.binary_search(own).is_err()).collect();
        given.sort_unstable();
        given.dedup();
        let mut cnf = Cnf::default();
        let levels: BTreeMap<_, _> =
            given.iter().chain(&helpers).map(|&own| (own, cnf.one_of(2))).collect();
        rules.iter().for_each(|rule| cnf.require(rule, |factor| &levels[&factor]));
        Self { given, helpers, formula: Arc::new(Formula::new(cnf.variables, cnf.clauses)) }
    }

    fn demand(&self, first: &RuleSource) -> Rule {
        let mut gates: Vec<Gate> =
            self.given.iter().map(|&own| Gate::Has(own, vec![LevelId(1)])).collect();
        let inputs = (0..gates.len() as u32).map(GateId).collect();
        gates.push(Gate::Fits(Arc::clone(&self.formula), inputs));
        let label = format!("the rules on helper factors, such as {}", first.label);
        Rule::new(gates, RuleSource { label, ..first.clone() })
    }
}

impl Helpers {
    /// Takes the rules that name a helper out of `rules`, and leaves what they demand of the rest.
    pub fn take(is_helper: &[bool], rules: &mut Vec<Rule>) -> Self {
        let is_one = |factor: FactorId| is_helper[factor.index()];
        let own: Vec<Rule> =
            rules.extract_if(.., |rule| rule.factors.iter().copied().any(is_one)).collect();
        let mut families = Vec::new();
        for cluster in Rules::by_ties(&own, is_helper.len(), is_one).clusters() {
            let members: Vec<&Rule> = cluster.rules.iter().map(|&rule| &own[rule]).collect();
            let family = Family::new(cluster.factors.clone(), &members);
            rules.push(family.demand(&members[0].source));
            families.push(family);
        }
        Self { families, rules: own }
    }

    /// How many more rules were given than the shape has.
    pub fn merged_rules(&self) -> usize {
        self.rules.len() - self.families.len()
    }

    /// Gives the helpers of a whole row levels that fit, if any do.
    pub fn fill(&self, row: &mut [LevelId]) {
        for Family { given, helpers, formula } in &self.families {
            let values = formula.solve(given.iter().map(|own| row[own.index()] == LevelId(1)));
            for (helper, value) in
                helpers.iter().zip(values.into_iter().flatten().skip(given.len()))
            {
                row[helper.index()] = LevelId(value.into());
            }
        }
    }
}
