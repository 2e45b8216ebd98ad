//! Takes helper factors out of a model's rules, and works out their levels for a finished row.
//!
//! Helpers are the abstract features of a feature model, or the extra variables of a formula. They
//! take part in rules and in no interaction, so they are not factors of the shape. The rules on
//! each *family* of connected helpers are replaced by one rule on the other factors, which says
//! that some levels of the helpers fit.
//!
//! Every factor of such a model has two levels. In this file a [`FactorId`] holds a factor's place
//! among all factors, and not its id in the shape.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::cnf::Cnf;
use super::formula::Formula;
use super::rules::{Gate, GateId, Rule, RuleSource, Rules};
use super::shape::{FactorId, LevelId};

/// A factor's variable in a formula is false at its first level, and true at its second.
const OFF: LevelId = LevelId(0);
const ON: LevelId = LevelId(1);

/// Helpers that rules connect, with those rules as a formula.
#[derive(Debug)]
struct Family {
    /// The factors that the rules name and that are not helpers. A row gives their levels.
    given: Vec<FactorId>,
    helpers: Vec<FactorId>,
    /// The family's rules. The first variables stand for `given`, and the next for `helpers`.
    formula: Arc<Formula>,
}

/// The helper factors of a model, in their families.
#[derive(Debug, Default)]
pub(super) struct Helpers {
    families: Vec<Family>,
    /// The rules that name a helper, as they were given.
    pub rules: Vec<Rule>,
}

impl Family {
    /// Encodes the rules on some helpers. `helpers` must be in ascending order.
    fn new(helpers: Vec<FactorId>, rules: &[&Rule]) -> Self {
        let named = rules.iter().flat_map(|rule| rule.factors.iter().copied());
        let mut given: Vec<FactorId> =
            named.filter(|factor| helpers.binary_search(factor).is_err()).collect();
        given.sort_unstable();
        given.dedup();

        let mut cnf = Cnf::default();
        let mut level_literals = BTreeMap::new();
        for &factor in given.iter().chain(&helpers) {
            level_literals.insert(factor, cnf.one_of(2));
        }
        for rule in rules {
            cnf.require(rule, |factor| &level_literals[&factor]);
        }
        Self { given, helpers, formula: Arc::new(Formula::new(cnf.variables, cnf.clauses)) }
    }

    /// Makes the one rule that replaces the family's rules. It holds for those levels of `given` with
    /// which some levels of the helpers meet them all. In messages it points to
    /// `first_source`, where the first of the family's rules was written.
    fn replacement_rule(&self, first_source: &RuleSource) -> Rule {
        let mut gates: Vec<Gate> =
            self.given.iter().map(|&factor| Gate::Has(factor, vec![ON])).collect();
        let inputs = (0..gates.len() as u32).map(GateId).collect();
        gates.push(Gate::Fits(Arc::clone(&self.formula), inputs));
        let label = format!("the rules on helper factors, such as {}", first_source.label);
        Rule::new(gates, RuleSource { label, ..first_source.clone() })
    }
}

impl Helpers {
    /// Takes the rules that name a helper out of `rules`, and adds one replacement for each family.
    pub fn extract(is_helper: &[bool], rules: &mut Vec<Rule>) -> Self {
        let is_helper_factor = |factor: FactorId| is_helper[factor.index()];
        let names_a_helper = |rule: &mut Rule| rule.factors.iter().copied().any(is_helper_factor);
        let helper_rules: Vec<Rule> = rules.extract_if(.., names_a_helper).collect();

        let clustered = Rules::clustered_by(&helper_rules, is_helper.len(), is_helper_factor);
        let mut families = Vec::new();
        for cluster in clustered.clusters() {
            let family_rules: Vec<&Rule> =
                cluster.rules.iter().map(|&index| &helper_rules[index]).collect();
            let family = Family::new(cluster.factors.clone(), &family_rules);
            rules.push(family.replacement_rule(&family_rules[0].source));
            families.push(family);
        }
        Self { families, rules: helper_rules }
    }

    /// How many fewer rules the model has now that each family's rules are merged into one.
    pub fn rules_saved_by_merging(&self) -> usize {
        self.rules.len() - self.families.len()
    }

    /// Sets the helpers in `row` to levels that meet the rules. The row has a cell for every factor,
    /// helpers included. A family for which no levels fit is left as it is.
    pub fn fill(&self, row: &mut [LevelId]) {
        for family in &self.families {
            let given_values = family.given.iter().map(|factor| row[factor.index()] == ON);
            let Some(values) = family.formula.solve(given_values) else { continue };
            for (helper, &value) in family.helpers.iter().zip(&values[family.given.len()..]) {
                row[helper.index()] = if value { ON } else { OFF };
            }
        }
    }
}
