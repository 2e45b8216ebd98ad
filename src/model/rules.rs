//! Constraints, as the algorithms see them: circuits over the factors of a shape.
//!
//! A rule is never expanded into the combinations that it forbids, so its size follows its text.

use std::sync::Arc;

use super::formula::Formula;
use super::shape::{FactorId, LevelId, Setting, Shape};

/// A gate's place in its rule. A gate takes its inputs from earlier ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct GateId(pub u32);

impl GateId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, Clone)]
pub(crate) enum Gate {
    /// The factor has one of these levels, which ascend.
    Has(FactorId, Vec<LevelId>),
    Not(GateId),
    /// True if there are no inputs.
    All(Vec<GateId>),
    /// False if there are no inputs.
    Any(Vec<GateId>),
    /// The formula can be met when these are its given variables. It is only ever a rule's last gate.
    Fits(Arc<Formula>, Vec<GateId>),
}

impl Gate {
    pub fn inputs(&self) -> &[GateId] {
        match self {
            Self::Has(..) => &[],
            Self::Not(input) => std::slice::from_ref(input),
            Self::All(inputs) | Self::Any(inputs) | Self::Fits(_, inputs) => inputs,
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Rule {
    /// The last gate is the rule's value.
    pub gates: Vec<Gate>,
    /// The factors that it names, ascending.
    pub factors: Vec<FactorId>,
    pub source: RuleSource,
}

/// Where the user wrote a rule.
#[derive(Debug, Clone)]
pub(crate) struct RuleSource {
    /// The request field that holds it.
    pub field: &'static str,
    pub line: Option<u64>,
    /// Its place and the start of its text, for messages.
    pub label: String,
}

impl Rule {
    pub fn new(gates: Vec<Gate>, source: RuleSource) -> Self {
        let named =
            |gate: &Gate| if let Gate::Has(factor, _) = gate { Some(*factor) } else { None };
        let mut factors: Vec<FactorId> = gates.iter().filter_map(named).collect();
        factors.sort_unstable();
        factors.dedup();
        Self { gates, factors, source }
    }

    /// That no test has all these settings.
    pub(super) fn against(shape: &Shape, settings: &[Setting], source: RuleSource) -> Self {
        let has = |&own: &Setting| Gate::Has(shape.factor_of(own), vec![shape.level_of(own)]);
        let (mut gates, count): (Vec<Gate>, _) =
            (settings.iter().map(has).collect(), settings.len() as u32);
        gates.extend([Gate::All((0..count).map(GateId).collect()), Gate::Not(GateId(count))]);
        Self::new(gates, source)
    }

    pub fn has_helpers(&self) -> bool {
        matches!(self.gates.last(), Some(Gate::Fits(..)))
    }

    /// Whether a test meets the rule. `values` is scratch space.
    #[inline]
    pub fn holds(&self, level_of: impl Fn(FactorId) -> LevelId, values: &mut Vec<bool>) -> bool {
        values.clear();
        for gate in &self.gates {
            values.push(match gate {
                Gate::Has(factor, levels) => levels.binary_search(&level_of(*factor)).is_ok(),
                Gate::Not(input) => !values[input.index()],
                Gate::All(inputs) => inputs.iter().all(|input| values[input.index()]),
                Gate::Any(inputs) => inputs.iter().any(|input| values[input.index()]),
                Gate::Fits(formula, inputs) => {
                    formula.solve(inputs.iter().map(|input| values[input.index()])).is_some()
                }
            });
        }
        values.last() != Some(&false)
    }
}

/// Factors that rules connect, with those rules. Each cluster's levels can be chosen on their own.
#[derive(Debug, Clone, Default)]
pub(crate) struct Cluster {
    /// Ascending.
    pub factors: Vec<FactorId>,
    pub rules: Vec<usize>,
}

/// A model's rules. The default has none, and suits any shape.
#[derive(Debug, Default)]
pub(crate) struct Rules {
    rules: Vec<Rule>,
    /// For each factor, the rules that name it.
    naming: Vec<Vec<usize>>,
    cluster_of: Vec<Option<usize>>,
    clusters: Vec<Cluster>,
}

impl Rules {
    pub fn new(shape: &Shape, rules: Vec<Rule>) -> Self {
        let mut naming = vec![Vec::new(); shape.factor_count()];
        for (index, rule) in rules.iter().enumerate() {
            rule.factors.iter().for_each(|factor| naming[factor.index()].push(index));
        }
        let (mut cluster_of, mut clusters) = (vec![None; naming.len()], Vec::new());
        let mut placed = vec![false; rules.len()];
        // Rules that name no factor share one cluster.
        let constant: Vec<usize> =
            (0..rules.len()).filter(|&index| rules[index].factors.is_empty()).collect();
        for mut reached in [constant].into_iter().chain((0..rules.len()).map(|first| vec![first])) {
            let mut cluster = Cluster::default();
            while let Some(index) = reached.pop() {
                if std::mem::replace(&mut placed[index], true) {
                    continue;
                }
                cluster.rules.push(index);
                for &factor in &rules[index].factors {
                    if cluster_of[factor.index()].replace(clusters.len()).is_none() {
                        cluster.factors.push(factor);
                        reached.extend(&naming[factor.index()]);
                    }
                }
            }
            if !cluster.rules.is_empty() {
                cluster.factors.sort_unstable();
                cluster.rules.sort_unstable();
                clusters.push(cluster);
            }
        }
        Self { rules, naming, cluster_of, clusters }
    }

    /// Rules whose clusters are those of `rules`, if only the factors that `tie` connect them.
    pub(super) fn by_ties(
        rules: &[Rule],
        factor_count: usize,
        tie: impl Fn(FactorId) -> bool,
    ) -> Self {
        let ties = rules.iter().map(|rule| Rule {
            gates: Vec::new(),
            factors: rule.factors.iter().copied().filter(|&own| tie(own)).collect(),
            source: rule.source.clone(),
        });
        Self::new(&Shape::new(vec![1; factor_count]), ties.collect())
    }

    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    pub fn all(&self) -> &[Rule] {
        &self.rules
    }

    /// The places in [`all`](Self::all) of the rules that name a factor.
    #[inline]
    pub fn naming(&self, factor: FactorId) -> &[usize] {
        self.naming.get(factor.index()).map_or(&[], Vec::as_slice)
    }

    pub fn clusters(&self) -> &[Cluster] {
        &self.clusters
    }

    /// `None` for a factor that no rule names.
    #[inline]
    pub fn cluster_of(&self, factor: FactorId) -> Option<usize> {
        self.cluster_of.get(factor.index()).copied().flatten()
    }

    /// The first rule that a test breaks.
    pub fn broken_by(&self, row: &[LevelId]) -> Option<&Rule> {
        let mut values = Vec::new();
        self.rules.iter().find(|rule| !rule.holds(|factor| row[factor.index()], &mut values))
    }
}
