//! Result columns: PICT's result parameters, and the output parameters of ACTS.
//!
//! A result is worked out from a test, and never chosen. So it is no factor of the shape, and the
//! rules that name it become the one rule that some result fits.

use super::limits::RESULT_GATES;
use super::rewrite::{constant, copy_gates};
use super::rules::{Gate, GateId, Rule, RuleSource, Rules};
use super::shape::{FactorId, LevelId};
use crate::error::InputError;
use crate::words::grouped;

/// What a result shows when the rules leave it open.
pub(crate) const UNKNOWN: &str = "?";

#[derive(Debug, Clone)]
pub(super) struct Column {
    /// Its place among all factors.
    pub place: FactorId,
    /// The levels that rules can give it, and the one that it shows if they give none.
    pub level_count: usize,
    pub unknown: LevelId,
}

/// Results that rules connect, with those rules, which name factors by their places among all.
#[derive(Debug)]
struct Family {
    columns: Vec<Column>,
    rules: Vec<Rule>,
}

#[derive(Debug, Default)]
pub(super) struct Results(Vec<Family>);

impl Family {
    /// Each way to give the results a level.
    fn choices(&self) -> impl Iterator<Item = Vec<LevelId>> {
        let counts = || self.columns.iter().map(|column| column.level_count);
        (0..counts().product()).map(move |mut number: usize| {
            let level = |count: usize| {
                let level = number % count;
                number /= count;
                LevelId(level as u16)
            };
            counts().map(level).collect()
        })
    }

    fn chosen(&self, choice: &[LevelId], factor: FactorId) -> Option<LevelId> {
        self.columns.iter().position(|column| column.place == factor).map(|place| choice[place])
    }

    /// The choices that the rules allow beside a whole row.
    fn fitting(&self, row: &[LevelId]) -> Vec<Vec<LevelId>> {
        let mut values = Vec::new();
        let fits = |choice: &Vec<LevelId>| {
            let level_of = |factor| self.chosen(choice, factor).unwrap_or(row[factor.index()]);
            self.rules.iter().all(|rule| rule.holds(level_of, &mut values))
        };
        self.choices().filter(fits).collect()
    }

    /// The rule on the other factors that some choice fits, unless one always does.
    fn demand(&self) -> Result<Option<Rule>, InputError> {
        let Some(first) = self.rules.first() else { return Ok(None) };
        let gates: usize = self.rules.iter().map(|rule| rule.gates.len()).sum();
        let counts = self.columns.iter().map(|column| column.level_count);
        if counts.fold(gates, usize::saturating_mul) as u64 > RESULT_GATES {
            let message = format!(
                "{} ties too many results together: the limit is {} parts of rules, times the \
                 combinations of their values",
                first.source.label,
                grouped(RESULT_GATES)
            );
            return Err(InputError::too_large(first.source.field, RESULT_GATES, message));
        }
        let (mut gates, mut cases) = (Vec::new(), Vec::new());
        for choice in self.choices() {
            let leaf = |factor, levels: &[LevelId]| match self.chosen(&choice, factor) {
                Some(level) => constant(levels.contains(&level)),
                None => Gate::Has(factor, levels.to_vec()),
            };
            let rules = self.rules.iter().map(|rule| rule.rewritten(leaf));
            let all = rules.map(|rule| copy_gates(&rule.gates, rule.root(), &mut gates)).collect();
            gates.push(Gate::All(all));
            cases.push(GateId(gates.len() as u32 - 1));
        }
        gates.push(Gate::Any(cases));
        let label = format!("the rules on a result, such as {}", first.source.label);
        Ok(Some(Rule::new(gates, RuleSource { label, ..first.source.clone() })))
    }
}

impl Results {
    /// Takes the rules that name a result out of `rules`, and leaves what they demand of the rest.
    /// All name factors by their places among `factor_count`.
    pub fn take(
        columns: Vec<Column>,
        rules: &mut Vec<Rule>,
        factor_count: usize,
    ) -> Result<Self, InputError> {
        let is_result = |factor: FactorId| columns.iter().any(|column| column.place == factor);
        let names_one = |rule: &mut Rule| rule.factors.iter().copied().any(is_result);
        let mut own: Vec<Rule> =
            rules.extract_if(.., names_one).flat_map(|rule| rule.split(is_result)).collect();
        rules.extend(own.extract_if(.., |rule| !names_one(rule)));

        let ties = Rules::by_ties(&own, factor_count, is_result);
        let tied = ties.clusters().iter().map(|cluster| Family {
            columns: columns
                .iter()
                .filter(|own| cluster.factors.contains(&own.place))
                .cloned()
                .collect(),
            rules: cluster.rules.iter().map(|&rule| own[rule].clone()).collect(),
        });
        let free = columns.iter().filter(|column| ties.cluster_of(column.place).is_none());
        let free = free.map(|column| Family { columns: vec![column.clone()], rules: Vec::new() });
        let families: Vec<Family> = tied.chain(free).collect();
        for family in &families {
            rules.extend(family.demand()?);
        }
        Ok(Self(families))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Gives each result of a whole row the level that the rules force, or else its unknown.
    pub fn fill(&self, row: &mut [LevelId]) {
        for family in &self.0 {
            let fitting = family.fitting(row);
            for (place, column) in family.columns.iter().enumerate() {
                let first = fitting.first().map(|choice| choice[place]);
                let forced = first.filter(|&own| fitting.iter().all(|choice| choice[place] == own));
                row[column.place.index()] = forced.unwrap_or(column.unknown);
            }
        }
    }

    /// The place of a result whose level in a whole row the rules do not allow.
    pub fn wrong_in(&self, row: &[LevelId]) -> Option<usize> {
        self.0.iter().filter(|family| !family.rules.is_empty()).find_map(|family| {
            let fitting = family.fitting(row);
            let is_wrong = |(place, column): &(usize, &Column)| {
                let shown = row[column.place.index()];
                shown != column.unknown && fitting.iter().all(|choice| choice[*place] != shown)
            };
            family.columns.iter().enumerate().find(is_wrong).map(|(_, own)| own.place.index())
        })
    }
}
