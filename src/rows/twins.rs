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
    /// The factors of which the fault set names more than one level.
    repeated_factors: ArrayVec<RepeatedFactor, MOST_SETTINGS>,
}

struct RepeatedFactor {
    /// The bits of the levels that are named. No test has two of them.
    levels: Term,
    /// Whether these are all of the factor's levels.
    is_complete: bool,
}

/// The twin that stands for `members`, or `None` if they name no factor with all its levels, and
/// so stand for themselves.
pub(super) fn representative(
    shape: &Shape,
    guarantee: Guarantee,
    members: &[&Settings],
) -> Option<FaultSet> {
    let alphabet = Alphabet::new(shape, members);
    if !alphabet.repeated_factors.iter().any(|factor| factor.is_complete) {
        return None;
    }
    let primes = alphabet.primes(members.iter().map(|member| alphabet.term(member)).collect());
    // The empty conjunction holds in every test.
    if primes == [0] {
        return fails_every_test(shape, guarantee.faults);
    }
    // Each member contains a prime, which is then small enough to be an interaction. So some choice
    // of such primes is a fault set.
    let is_interaction = |&prime: &Term| {
        prime.count_ones() as usize <= shape.top_strength(guarantee.strength)
            && shape.counts(guarantee.strength, &alphabet.interaction(prime))
    };
    let short_primes: Vec<Term> = primes.iter().copied().filter(is_interaction).collect();
    for size in 1..=guarantee.faults as u32 {
        for choice in (1u32..1 << short_primes.len()).filter(|choice| choice.count_ones() == size) {
            let terms: Vec<Term> = bits(choice.into()).map(|index| short_primes[index]).collect();
            if terms.len() == primes.len() || alphabet.primes(terms.clone()) == primes {
                return Some(terms.iter().map(|&term| alphabet.interaction(term)).collect());
            }
        }
    }
    None
}

/// The fault set that stands for those that fail every test: all levels of the first factor that
/// has at most `faults` of them.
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
        let mut repeated_factors = ArrayVec::new();
        let mut first_bit = 0;
        for named in
            settings.chunk_by(|&left, &right| shape.factor_of(left) == shape.factor_of(right))
        {
            if named.len() > 1 {
                repeated_factors.push(RepeatedFactor {
                    levels: ((1 << named.len()) - 1) << first_bit,
                    is_complete: named.len() == shape.level_count(shape.factor_of(named[0])),
                });
            }
            first_bit += named.len();
        }
        Self { settings, repeated_factors }
    }

    fn term(&self, interaction: &Settings) -> Term {
        let mut term = 0;
        for &setting in interaction {
            term |= 1 << self.settings.partition_point(|&named| named < setting);
        }
        term
    }

    fn interaction(&self, term: Term) -> Settings {
        bits(term.into()).map(|place| self.settings[place]).collect()
    }

    /// The prime implicants of a disjunction, in order. None of `terms` may contain another.
    fn primes(&self, mut terms: Vec<Term>) -> Vec<Term> {
        while let Some(implicant) = self.new_implicant(&terms) {
            terms.retain(|term| term & implicant != implicant);
            terms.push(implicant);
        }
        terms.sort_unstable();
        terms
    }

    /// An implicant that contains none of `terms`, if consensus on some factor gives one.
    fn new_implicant(&self, terms: &[Term]) -> Option<Term> {
        let mut complete = self.repeated_factors.iter().filter(|factor| factor.is_complete);
        complete.find_map(|factor| self.consensus(terms, factor.levels, 0))
    }

    /// Picks a term for each of a factor's remaining `levels`, and adds it to `joined` without that
    /// level. Returns the first result that some test can have and that contains none of `terms`.
    fn consensus(&self, terms: &[Term], levels: Term, joined: Term) -> Option<Term> {
        if self.repeated_factors.iter().any(|factor| (joined & factor.levels).count_ones() > 1) {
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
