//! Finds the fault sets that no test can tell apart, in a model without constraints.
//!
//! When a fault set names every level of some factor, another set can fail exactly the same tests:
//! with a two-level B, {A=0 & B=0, A=0 & B=1} is {A=0}. Such sets are *twins*. A fault set is a
//! formula in disjunctive normal form, and two formulas are equivalent exactly when they have the
//! same prime implicants, which iterated consensus finds. The first few primes that make up the
//! whole formula are then the same for all twins, and stand for them.

use arrayvec::ArrayVec;

use super::interactions::{FaultSet, MOST_FAULTS, Settings};
use super::ranking::MOST_ITEMS;
use crate::bits::bits;
use crate::model::{Guarantee, LevelId, Setting, Shape};

const MOST_SETTINGS: usize = MOST_FAULTS * MOST_ITEMS;

/// A conjunction: one bit for each of the settings that the fault set names, in their order.
type Term = u32;

/// The settings that one fault set names.
struct Alphabet {
    settings: ArrayVec<Setting, MOST_SETTINGS>,
    /// For each factor named with several levels, their bits and whether they are all its levels.
    rivals: ArrayVec<(Term, bool), MOST_SETTINGS>,
}

/// The twin that stands for `members`, or `None` if they name no factor with all its levels, and
/// so stand for themselves.
pub(super) fn representative(
    shape: &Shape,
    guarantee: Guarantee,
    members: &[&Settings],
) -> Option<FaultSet> {
    let alphabet = Alphabet::new(shape, members);
    if !alphabet.rivals.iter().any(|&(_, complete)| complete) {
        return None;
    }
    let primes = alphabet.primes(members.iter().map(|member| alphabet.term(member)).collect());
    if primes == [0] {
        return fails_every_test(shape, guarantee.faults);
    }
    // Each member holds a prime with no more settings than its own, so some choice is a fault set.
    let short: Vec<Term> = primes
        .iter()
        .copied()
        .filter(|&prime| {
            prime.count_ones() as usize <= shape.top_strength(guarantee.strength)
                && shape.counts(guarantee.strength, &alphabet.interaction(prime))
        })
        .collect();
    let choices = (1..=guarantee.faults as u32).flat_map(|size| {
        (1u32..1 << short.len()).filter(move |choice| choice.count_ones() == size)
    });
    choices
        .map(|choice| bits(choice.into()).map(|index| short[index]).collect::<Vec<Term>>())
        .find(|terms| terms.len() == primes.len() || alphabet.primes(terms.clone()) == primes)
        .map(|terms| terms.iter().map(|&term| alphabet.interaction(term)).collect())
}

/// All levels of the first factor that has few enough.
fn fails_every_test(shape: &Shape, faults: usize) -> Option<FaultSet> {
    let factor = shape.factors().find(|&factor| shape.level_count(factor) <= faults)?;
    let levels = (0..shape.level_count(factor) as u16).map(LevelId);
    Some(levels.map(|level| Settings::from_iter([shape.setting(factor, level)])).collect())
}

impl Alphabet {
    fn new(shape: &Shape, members: &[&Settings]) -> Self {
        let mut settings = ArrayVec::<Setting, MOST_SETTINGS>::new();
        for &setting in members.iter().copied().flatten() {
            if let Err(place) = settings.binary_search(&setting) {
                settings.insert(place, setting);
            }
        }
        let mut rivals = ArrayVec::new();
        let mut first = 0;
        for named in settings.chunk_by(|&a, &b| shape.factor_of(a) == shape.factor_of(b)) {
            if named.len() > 1 {
                let complete = named.len() == shape.level_count(shape.factor_of(named[0]));
                rivals.push((((1 << named.len()) - 1) << first, complete));
            }
            first += named.len();
        }
        Self { settings, rivals }
    }

    fn term(&self, interaction: &Settings) -> Term {
        let places =
            interaction.iter().map(|&own| self.settings.partition_point(|&other| other < own));
        places.fold(0, |term, place| term | 1 << place)
    }

    fn interaction(&self, term: Term) -> Settings {
        bits(term.into()).map(|place| self.settings[place]).collect()
    }

    /// The prime implicants of a disjunction of `terms`, none containing another, in order.
    fn primes(&self, mut terms: Vec<Term>) -> Vec<Term> {
        let complete = || self.rivals.iter().filter(|(_, complete)| *complete);
        while let Some(new) = complete().find_map(|&(levels, _)| self.consensus(&terms, levels, 0))
        {
            terms.retain(|term| term & new != new);
            terms.push(new);
        }
        terms.sort_unstable();
        terms
    }

    /// An implicant that `terms` lack: one term for each of a factor's remaining `levels`, without
    /// that level, joined to `joined`.
    fn consensus(&self, terms: &[Term], levels: Term, joined: Term) -> Option<Term> {
        if self.rivals.iter().any(|(rivals, _)| (joined & rivals).count_ones() > 1) {
            return None;
        }
        if levels == 0 {
            return terms.iter().all(|term| term & !joined != 0).then_some(joined);
        }
        let level = 1 << levels.trailing_zeros();
        let mut with_level = terms.iter().filter(|&term| term & level != 0);
        with_level.find_map(|term| self.consensus(terms, levels & !level, joined | (term & !level)))
    }
}
