//! A checked model: its factors, their shape, and the rules, groups and results on them.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::factor::{Factor, Interaction, Level, check_totals};
use super::groups::{Blocks, Group, NamedGroup};
use super::helpers::Helpers;
use super::limits::{GROUP_BLOCKS, GROUP_STRENGTH};
use super::results::{Column, Results, UNKNOWN};
use super::rules::{Gate, Rule, RuleSource, Rules};
use super::shape::{FactorId, LevelId, Rows, Setting, Shape};
use crate::error::InputError;
use crate::words::{grouped, quoted};

/// What a model has beside the names of its factors and levels, as it was given. A suite in JSON
/// carries it, so that it can be verified alone.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Origin {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub model: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub constraints: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub groups: Vec<NamedGroup>,
    /// By factor and level, the other names that a suite shows.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub aliases: BTreeMap<String, BTreeMap<String, Vec<String>>>,
}

/// Checked factors, with the shape of those that a test chooses a level for, and the rules on them.
#[derive(Debug, Clone)]
pub(crate) struct Model {
    factors: Vec<Factor>,
    rules: Arc<Rules>,
    groups: Arc<[Group]>,
    results: Arc<Results>,
    helpers: Arc<Helpers>,
    pub origin: Arc<Origin>,
    /// For each factor of the shape, its place among all factors.
    varying: Vec<usize>,
    shape: Shape,
}

fn renumbered(rules: &[Rule], id: impl Fn(usize) -> usize) -> Vec<Rule> {
    let leaf = |factor: FactorId, levels: &[LevelId]| {
        Gate::Has(FactorId(id(factor.index()) as u16), levels.to_vec())
    };
    let rules = rules.iter().map(|rule| rule.rewritten(leaf));
    rules.filter(|rule| rule.value() != Some(true)).collect()
}

impl Model {
    /// `field` is where the factors came from, for errors.
    pub fn new(field: &str, factors: Vec<Factor>) -> Result<Self, InputError> {
        let settings = factors.iter().map(|factor| factor.levels.len() as u64).sum();
        check_totals(field, factors.len() as u64, settings)?;
        let mut names = HashSet::new();
        for factor in &factors {
            factor.check(field)?;
            if !names.insert(&factor.name) {
                let message = format!("the factor {} appears twice", quoted(&factor.name));
                return Err(InputError::invalid(field, message));
            }
        }
        Ok(Self::trusted(factors))
    }

    /// Factors `F1`, `F2`, … with levels 0, 1, ….
    pub fn unnamed(field: &str, level_counts: &[u64]) -> Result<Self, InputError> {
        let settings = level_counts.iter().copied().fold(0, u64::saturating_add);
        check_totals(field, level_counts.len() as u64, settings)?;
        let factor = |(index, &count): (usize, &u64)| Factor {
            name: Factor::default_name(index),
            levels: (0..count)
                .map(|level| Level { bare: true, ..Level::string(level.to_string()) })
                .collect(),
        };
        Ok(Self::trusted(level_counts.iter().enumerate().map(factor).collect()))
    }

    /// For factors that were checked before, such as those of a stored suite.
    pub fn trusted(factors: Vec<Factor>) -> Self {
        Self::varying(factors, |_| true)
    }

    fn varying(factors: Vec<Factor>, may_vary: impl Fn(usize) -> bool) -> Self {
        let varies = |&index: &usize| factors[index].levels.len() > 1 && may_vary(index);
        let varying: Vec<usize> = (0..factors.len()).filter(varies).collect();
        let shape = Shape::new(varying.iter().map(|&index| factors[index].levels.len()));
        let (rules, groups, results, helpers, origin) = Default::default();
        Self { factors, rules, groups, results, helpers, origin, varying, shape }
    }

    pub fn with_rules(self, rules: Vec<Rule>) -> Self {
        Self { rules: Arc::new(Rules::new(&self.shape, rules)), ..self }
    }

    /// This model under `rules`, where the factors at these places are results.
    pub fn with_results(self, places: &[usize], rules: Vec<Rule>) -> Result<Self, InputError> {
        if places.is_empty() {
            return Ok(self.with_rules(rules));
        }
        let (mut rules, mut factors) = (renumbered(&rules, |id| self.varying[id]), self.factors);
        let column = |&place: &usize| {
            let (level_count, levels) = (factors[place].levels.len(), &mut factors[place].levels);
            levels.iter_mut().for_each(|level| level.negative = false);
            let unknown =
                levels.iter().position(|level| level.text == UNKNOWN).unwrap_or_else(|| {
                    levels.push(Level::string(UNKNOWN));
                    level_count
                });
            Column { place: FactorId(place as u16), level_count, unknown: LevelId(unknown as u16) }
        };
        let results =
            Results::take(places.iter().map(column).collect(), &mut rules, factors.len())?;
        let model = Self::varying(factors, |index| !places.contains(&index));
        Ok(Self { results: Arc::new(results), ..model.with_rules_on_all(&rules) })
    }

    /// This model, in which every factor has two levels, with those at these places as helpers.
    pub fn with_helpers(self, places: &[usize]) -> Self {
        if places.is_empty() {
            return self;
        }
        let (mut is_helper, mut rules) =
            (vec![false; self.factors.len()], self.rules.all().to_vec());
        places.iter().for_each(|&place| is_helper[place] = true);
        let helpers = Arc::new(Helpers::take(&is_helper, &mut rules));
        let model = Self::varying(self.factors, |index| !is_helper[index]);
        Self { helpers, groups: self.groups, ..model.with_rules_on_all(&rules) }
    }

    /// For rules that name factors by their places among all.
    fn with_rules_on_all(self, rules: &[Rule]) -> Self {
        let rules = renumbered(rules, |index| self.varying.partition_point(|&own| own < index));
        self.with_rules(rules)
    }

    /// This model with a further rule against each of these interactions.
    pub fn without(&self, interactions: &[Vec<Setting>]) -> Self {
        let rule = |settings: &Vec<Setting>| {
            let source = RuleSource { field: "model", line: None, label: String::new() };
            Rule::against(&self.shape, settings, source)
        };
        let rules = self.rules.all().iter().cloned().chain(interactions.iter().map(rule));
        self.clone().with_rules(rules.collect())
    }

    /// The groups count once the model has been given its [strength](Self::at_strength).
    pub fn with_groups(self, groups: Vec<Group>) -> Self {
        Self { groups: groups.into(), ..self }
    }

    /// Gives the shape the blocks that the groups add at this strength.
    pub fn at_strength(self, strength: usize) -> Result<Self, InputError> {
        let on_shape = |Group { factors, strength }: &Group| {
            let mut ids: Vec<FactorId> =
                factors.iter().filter_map(|&own| self.varying_id(own)).collect();
            ids.sort_unstable();
            ids.dedup();
            (ids, *strength)
        };
        let groups: Vec<_> = self.groups.iter().map(on_shape).collect();
        if groups.iter().any(|(factors, own)| factors.len().min(*own) as u64 > GROUP_STRENGTH.most)
        {
            let message = format!(
                "too large: a group may have a strength of at most {}",
                GROUP_STRENGTH.most
            );
            return Err(InputError::too_large("groups", GROUP_STRENGTH.most, message));
        }
        let blocks = Blocks::new(&groups, strength, GROUP_BLOCKS as usize).ok_or_else(|| {
            let message = format!(
                "too large: the groups combine more than the limit of {} sets of factors; give \
                 them fewer factors, or a lower strength",
                grouped(GROUP_BLOCKS)
            );
            InputError::too_large("groups", GROUP_BLOCKS, message)
        })?;
        Ok(Self { shape: self.shape.with_blocks(blocks), ..self })
    }

    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    pub fn has_results(&self) -> bool {
        !self.results.is_empty()
    }

    /// A result that a whole row gives a level which the rules do not allow.
    pub fn wrong_result(&self, row: &[LevelId]) -> Option<&Factor> {
        self.results.wrong_in(row).map(|place| &self.factors[place])
    }

    /// The rules that name a helper. They know factors by their places among all.
    pub fn helper_rules(&self) -> &[Rule] {
        &self.helpers.rules
    }

    /// The number of rules as they were given.
    pub fn rule_count(&self) -> usize {
        self.rules.all().len() + self.helpers.merged_rules()
    }

    pub fn has_invalid_levels(&self) -> bool {
        self.varying.iter().flat_map(|&index| &self.factors[index].levels).any(|own| own.negative)
    }

    /// The same model, in which invalid levels are like any other. The rules stay.
    pub fn with_all_levels_valid(mut self) -> Self {
        self.factors
            .iter_mut()
            .flat_map(|own| &mut own.levels)
            .for_each(|own| own.negative = false);
        self
    }

    pub fn levels(&self, factor: FactorId) -> &[Level] {
        &self.factors[self.varying[factor.index()]].levels
    }

    pub fn is_invalid(&self, setting: Setting) -> bool {
        self.factor_and_level(setting).1.negative
    }

    /// The factor at which a valid test has an invalid level.
    pub fn invalid_factor(&self, test: &[LevelId]) -> Option<FactorId> {
        self.shape.factors().find(|&own| self.levels(own)[test[own.index()].index()].negative)
    }

    pub fn rules(&self) -> &Arc<Rules> {
        &self.rules
    }

    /// The place in the shape of the factor at `index` among all, unless it has one level, or is a result or a helper.
    pub fn varying_id(&self, index: usize) -> Option<FactorId> {
        self.varying.binary_search(&index).ok().map(|place| FactorId(place as u16))
    }

    /// The opposite of [`varying_id`](Self::varying_id).
    pub fn place_of(&self, factor: FactorId) -> usize {
        self.varying[factor.index()]
    }

    pub fn factors(&self) -> &[Factor] {
        &self.factors
    }

    pub fn factor_names(&self) -> impl Iterator<Item = &str> {
        self.factors.iter().map(|factor| factor.name.as_str())
    }

    /// Whether the factors are `F1`, `F2`, ….
    pub fn is_unnamed(&self) -> bool {
        self.factor_names().enumerate().all(|(index, name)| name == Factor::default_name(index))
    }

    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// Puts the one-level factors, the results and the helpers back into rows of the shape.
    pub fn widen(&self, rows: &Rows) -> Rows {
        let mut wide = Rows::new(self.factors.len());
        rows.iter().for_each(|row| wide.push(self.widen_row(row.iter().copied())));
        wide
    }

    pub fn widen_row(&self, row: impl Iterator<Item = LevelId>) -> Vec<LevelId> {
        let mut cells = vec![LevelId(0); self.factors.len()];
        self.varying.iter().zip(row).for_each(|(&index, level)| cells[index] = level);
        self.results.fill(&mut cells);
        self.helpers.fill(&mut cells);
        cells
    }

    /// Takes them out of whole rows.
    pub fn narrow(&self, rows: &Rows) -> Rows {
        let mut narrow = Rows::new(self.varying.len());
        rows.iter().for_each(|row| narrow.push(self.varying.iter().map(|&index| row[index])));
        narrow
    }

    pub fn factor_and_level(&self, setting: Setting) -> (&Factor, &Level) {
        let factor = &self.factors[self.varying[self.shape.factor_of(setting).index()]];
        (factor, &factor.levels[self.shape.level_of(setting).index()])
    }

    pub fn name(&self, settings: &[Setting]) -> Interaction {
        let named = settings.iter().map(|&setting| self.factor_and_level(setting));
        Interaction(named.map(|(factor, level)| (factor.name.clone(), level.clone())).collect())
    }

    /// The opposite of [`name`](Self::name).
    pub fn find(&self, named: &Interaction) -> Option<Vec<Setting>> {
        let setting = |(name, text): (&str, &str)| {
            let index = self.factor_names().position(|own| own == name)?;
            let level = self.factors[index].level_texts().position(|own| own == text)?;
            Some(self.shape.setting(self.varying_id(index)?, LevelId(level as u16)))
        };
        named.settings().map(setting).collect()
    }

    /// Every factor's level in a test of the shape.
    pub fn values(&self, test: &[LevelId]) -> Interaction {
        let cells = self.factors.iter().zip(self.widen_row(test.iter().copied()));
        Interaction(
            cells
                .map(|(own, level)| (own.name.clone(), own.levels[level.index()].clone()))
                .collect(),
        )
    }
}
