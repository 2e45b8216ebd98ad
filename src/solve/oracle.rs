//! Answers whether a valid test exists that covers one interaction and none of some others.
//!
//! To miss an interaction, a test must lack one of its settings, so the question falls into a few
//! lists of demands. A list is split by cluster. Demands on factors that no rule names need no
//! solver, and the rest recur so often that their answers are remembered.

use std::sync::{Arc, Mutex, PoisonError, RwLock};

use arrayvec::ArrayVec;
use rustc_hash::FxHashMap;

use super::census::Census;
use super::solver::{Demand, Solver};
use crate::control::Control;
use crate::error::Error;
use crate::lock::lock;
use crate::model::limits::{FAULTS, STRENGTH};
use crate::model::{Model, Rows, Rules, Setting, Shape, is_within};

/// The memory is emptied when it holds this many answers.
const MOST_ANSWERS: usize = 1 << 21;

/// One interaction's settings, and one setting to lack from each of the others.
pub(crate) type Demands = ArrayVec<Demand, { (STRENGTH.most + FAULTS.most) as usize }>;

/// Its answers depend on the rules alone, so threads may share it. The rules must allow some test.
/// The default has no rules.
#[derive(Default)]
pub(crate) struct Oracle {
    rules: Arc<Rules>,
    pub census: Census,
    /// One for each cluster, made when it is first asked.
    solvers: Vec<Mutex<Option<Solver>>>,
    answers: RwLock<FxHashMap<Demands, bool>>,
}

impl Oracle {
    /// For interactions of up to `strength` factors. `known` are valid tests, which only save work.
    pub fn new(
        model: &Model,
        strength: usize,
        known: &Rows,
        control: &Control,
    ) -> Result<Self, Error> {
        Ok(Self {
            rules: Arc::clone(model.rules()),
            census: Census::new(model, strength, known, control)?,
            solvers: model.rules().clusters().iter().map(|_| Mutex::default()).collect(),
            answers: RwLock::default(),
        })
    }

    pub fn has_rules(&self) -> bool {
        !self.rules.is_empty()
    }

    /// Whether two fault sets fail the same valid tests.
    pub fn are_twins<T: AsRef<[Setting]>>(
        &self,
        shape: &Shape,
        [first, second]: [&[T]; 2],
        control: &Control,
    ) -> Result<bool, Error> {
        for (own, other) in [(first, second), (second, first)] {
            for member in own {
                if self.way(shape, member.as_ref(), other, control)?.is_some() {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Demands that some valid test meets, and that make it cover `covered` and none of `avoided`.
    /// The settings of `covered` ascend; of each of the others, the earlier are tried first.
    pub fn way(
        &self,
        shape: &Shape,
        covered: &[Setting],
        avoided: &[impl AsRef<[Setting]>],
        control: &Control,
    ) -> Result<Option<Demands>, Error> {
        if avoided.iter().any(|other| is_within(other.as_ref(), covered))
            || !self.census.is_valid(covered)
        {
            return Ok(None);
        }
        let mut demands = covered.iter().copied().map(Demand::with).collect();
        Ok(self.complete(shape, &mut demands, avoided, control)?.then_some(demands))
    }

    fn complete(
        &self,
        shape: &Shape,
        demands: &mut Demands,
        avoided: &[impl AsRef<[Setting]>],
        control: &Control,
    ) -> Result<bool, Error> {
        let Some((next, rest)) = avoided.split_first() else {
            return self.allows(shape, demands, control);
        };
        for &setting in next.as_ref() {
            if demands.contains(&Demand::with(setting)) {
                continue;
            }
            demands.push(Demand::without(setting));
            let mut levels = shape.settings(shape.factor_of(setting));
            if levels.any(|level| !demands.contains(&Demand::without(Setting(level as u16))))
                && self.complete(shape, demands, rest, control)?
            {
                return Ok(true);
            }
            demands.pop();
        }
        Ok(false)
    }

    fn allows(&self, shape: &Shape, demands: &Demands, control: &Control) -> Result<bool, Error> {
        if !self.has_rules() {
            return Ok(true);
        }
        let cluster_of = |demand: &Demand| self.rules.cluster_of(shape.factor_of(demand.setting));
        let mut sorted = demands.clone();
        sorted.sort_unstable_by_key(|demand| (cluster_of(demand), *demand));
        for part in sorted.chunk_by(|a, b| cluster_of(a) == cluster_of(b)) {
            // The census has settled a part that bans nothing.
            if let Some(cluster) = cluster_of(&part[0])
                && part.iter().any(|demand| !demand.wanted)
                && !self.cluster_allows(shape, cluster, part.iter().copied().collect(), control)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn cluster_allows(
        &self,
        shape: &Shape,
        cluster: usize,
        demands: Demands,
        control: &Control,
    ) -> Result<bool, Error> {
        let answers = self.answers.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(&answer) = answers.get(&demands) {
            return Ok(answer);
        }
        drop(answers);
        control.check()?;
        let answer = lock(&self.solvers[cluster])
            .get_or_insert_with(|| Solver::new(shape, &self.rules, cluster))
            .allows(&demands, control)?;
        let mut answers = self.answers.write().unwrap_or_else(PoisonError::into_inner);
        if answers.len() == MOST_ANSWERS {
            answers.clear();
        }
        answers.insert(demands, answer);
        Ok(answer)
    }
}
