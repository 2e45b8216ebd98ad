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
        } else if self.is_ruled_out(shape, demands) {
            return Ok(false);
        }
        // The census has settled a part that bans nothing.
        self.ask_clusters(
            shape,
            demands.clone(),
            |part| part.iter().any(|own| !own.wanted),
            control,
        )
    }

    /// Whether each cluster allows its part of the demands, if that `is_open`.
    fn ask_clusters(
        &self,
        shape: &Shape,
        mut demands: Demands,
        is_open: impl Fn(&[Demand]) -> bool,
        control: &Control,
    ) -> Result<bool, Error> {
        let cluster_of = |demand: &Demand| self.rules.cluster_of(shape.factor_of(demand.setting));
        demands.sort_unstable_by_key(|demand| (cluster_of(demand), *demand));
        for part in demands.chunk_by(|a, b| cluster_of(a) == cluster_of(b)) {
            if let Some(cluster) = cluster_of(&part[0])
                && is_open(part)
                && !self.cluster_allows(shape, cluster, part.iter().copied().collect(), control)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether every level that is left to some factor clashes with a setting that is wanted. That is
    /// how most twins come about, and it takes no solver.
    fn is_ruled_out(&self, shape: &Shape, demands: &[Demand]) -> bool {
        let (impossible, wanted) =
            (&self.census.impossible, demands.iter().filter(|own| own.wanted));
        let is_out = |level: Setting| {
            demands.contains(&Demand::without(level))
                || impossible.is_dead(level)
                || wanted.clone().any(|own| impossible.clash(own.setting, level))
        };
        demands.iter().filter(|own| !own.wanted).any(|own| {
            shape.settings(shape.factor_of(own.setting)).all(|level| is_out(Setting(level as u16)))
        })
    }

    /// Whether some valid test has all settings of two valid interactions of up to two factors.
    pub fn allows_both(
        &self,
        shape: &Shape,
        both: [&[Setting]; 2],
        control: &Control,
    ) -> Result<bool, Error> {
        let exclude = |a: Setting, b: Setting| {
            a != b && shape.factor_of(a) == shape.factor_of(b) || self.census.impossible.clash(a, b)
        };
        if both[0].iter().any(|&a| both[1].iter().any(|&b| exclude(a, b))) {
            return Ok(false);
        }
        let demands = both.into_iter().flatten().copied().map(Demand::with).collect();
        self.ask_clusters(shape, demands, |_| true, control)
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
