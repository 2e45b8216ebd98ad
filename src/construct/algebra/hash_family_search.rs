//! The local search for the vectors of a hash family. `hash_family` explains the construction.
//!
//! The state is a vector of GF(q)^t for each factor in each layer. For every set of t factors, a table
//! keeps the layers in which the set's vectors are linearly independent, and a set has a cost if those
//! layers are too few. A move draws one vector anew. Each candidate is the less likely, the more it
//! would cost, as in simulated annealing at a fixed temperature.
//!
//! Independence is tested with linear forms. The forms that are zero on t − 1 independent vectors are
//! the multiples of a single form, and a further vector is independent of them exactly if that form is
//! not zero on it. So once the form is known, each candidate takes one dot product.

use std::sync::Arc;

use super::local_search::{Draft, LocalSearch};
use super::uniform::push_row;
use super::vector_space::{Forms, Vector, VectorSpace};
use crate::control::Control;
use crate::error::Error;
use crate::model::{InBlock, Random, Rows, size};

/// Each set of factors has a `u32` with a bit for each layer.
pub(super) const MOST_LAYERS: usize = 32;
/// The most new vectors that a move chooses among.
const MOST_CANDIDATES: usize = 48;
/// The share of moves that take their factor from a set that has a cost. The others take any factor.
const FOCUSED_PERCENT: usize = 50;
/// The share of moves that change a factor's shared coordinates.
const SHARED_PERCENT: usize = 10;

/// What the search minimises, and how readily it accepts a worse state.
#[derive(Clone, Copy)]
pub(super) struct Objective {
    /// What a set of factors costs, by the number of layers in which it is independent.
    penalties: [u32; MOST_LAYERS + 2],
    /// Each unit of cost multiplies the odds of a choice by this.
    odds_per_unit: f64,
    /// Whether one row is enough for each combination. Layers can then share rows, and further rows
    /// can make up for what is left uncovered.
    pub is_index_one: bool,
}

impl Objective {
    /// Asks that each set of factors is independent in `index` layers.
    pub fn covering(index: usize) -> Self {
        let penalties = std::array::from_fn(|layers| index.saturating_sub(layers) as u32);
        Self { penalties, odds_per_unit: 0.05, is_index_one: index == 1 }
    }

    /// Asks for as many of `wanted_layers` as can be had. Each layer that a set lacks makes it four
    /// times as costly, so the search attends to the worst sets first.
    pub fn graded(wanted_layers: usize) -> Self {
        let penalties = std::array::from_fn(|layers| {
            let lacking = wanted_layers.min(MOST_LAYERS).saturating_sub(layers);
            (1 << (2 * lacking.min(6))) / 4
        });
        Self { penalties, odds_per_unit: 0.3, is_index_one: false }
    }

    /// The cost of a set that is independent in the layers whose bits are set.
    #[inline(always)]
    fn cost_of(&self, layer_bits: u32) -> u32 {
        self.penalties[layer_bits.count_ones() as usize]
    }

    /// The odds of a choice that costs `extra_cost` more than another.
    fn odds(&self, extra_cost: u64) -> f64 {
        (0..extra_cost.min(32)).fold(1.0, |odds, _| odds * self.odds_per_unit)
    }
}

#[derive(Clone, Copy)]
pub(super) struct FamilySize {
    pub factors: usize,
    pub layers: usize,
    /// A factor's vectors agree in this many of their first coordinates, across all layers.
    pub shared_coordinates: usize,
}

pub(super) struct HashFamilySearch {
    space: Arc<VectorSpace>,
    size: FamilySize,
    /// The vector of a factor in a layer is at `layer * factors + factor`.
    vectors: Vec<Vector>,
    /// `binomials[k][n]` is C(n, k), the number of sets of k among n factors.
    binomials: Vec<Vec<usize>>,
    /// For each set of t factors, a bit for each layer in which it is independent. A set is known by
    /// its *rank*, which is its position in colexicographic order.
    independent_layers: Vec<u32>,
    /// For each vector, a constant that is added to its values. An index of one does not use them.
    shifts: Vec<u16>,
    objective: Objective,
    cost: u64,
    /// The ranks of all sets that have a cost. Sets that have since lost their cost are removed lazily.
    costly_sets: Vec<u32>,
    work: u64,
}

impl HashFamilySearch {
    /// Starts from random vectors, whose shared coordinates are spread evenly over the factors.
    pub fn new(
        space: &Arc<VectorSpace>,
        size: FamilySize,
        objective: Objective,
        random: &mut Random,
        control: &Control,
    ) -> Result<Self, Error> {
        let binomials = binomial_table(size.factors, space.dimension);
        let set_count = binomials[space.dimension][size.factors];
        let vector_count = size.layers * size.factors;
        let mut search = Self {
            space: Arc::clone(space),
            size,
            vectors: vec![[0; 2]; vector_count],
            binomials,
            independent_layers: vec![0; set_count],
            shifts: (0..vector_count).map(|_| random.below(space.order) as u16).collect(),
            objective,
            cost: set_count as u64 * u64::from(objective.cost_of(0)),
            costly_sets: Vec::new(),
            work: 0,
        };

        // The shared coordinates take one vector on each line through zero: the one whose highest
        // nonzero digit is 1.
        let mut prefixes = Vec::new();
        for position in 0..size.shared_coordinates {
            let unit = space.vector_count(position);
            prefixes.extend(unit..2 * unit);
        }
        random.shuffle(&mut prefixes);

        for factor in 0..size.factors {
            control.check()?;
            let prefix = if prefixes.is_empty() { 0 } else { prefixes[factor % prefixes.len()] };
            search.draw_vectors(factor, prefix, random);
            for layer in 0..size.layers {
                search.update_sets(layer, factor, factor + 1);
            }
        }
        search.list_costly_sets();
        Ok(search)
    }

    fn has_cost(&self, rank: u32) -> bool {
        self.objective.cost_of(self.independent_layers[rank as usize]) > 0
    }

    fn list_costly_sets(&mut self) {
        let ranks = 0..self.independent_layers.len() as u32;
        self.costly_sets = ranks.filter(|&rank| self.has_cost(rank)).collect();
        self.work += 2 * self.independent_layers.len() as u64;
    }

    /// The rank of a random set that has a cost. There must be such a set.
    fn random_costly_set(&mut self, random: &mut Random) -> u32 {
        loop {
            let index = random.below(self.costly_sets.len());
            let rank = self.costly_sets[index];
            if self.has_cost(rank) {
                return rank;
            }
            self.costly_sets.swap_remove(index);
        }
    }

    /// The number of values that the shared coordinates can take together.
    fn prefix_count(&self) -> usize {
        self.space.vector_count(self.size.shared_coordinates)
    }

    /// Gives a factor a random vector in each layer, with the digits of `prefix` as shared coordinates.
    fn draw_vectors(&mut self, factor: usize, prefix: usize, random: &mut Random) {
        let prefix_count = self.prefix_count();
        let suffix_count = self.space.vector_count(self.space.dimension) / prefix_count;
        for vector in self.vectors.iter_mut().skip(factor).step_by(self.size.factors) {
            *vector = self.space.vector(prefix + prefix_count * random.below(suffix_count));
        }
    }

    /// Brings the table and the cost up to date in one layer, for the sets that consist of `factor`
    /// and other factors below `end`.
    fn update_sets(&mut self, layer: usize, factor: usize, end: usize) {
        let Self { space, binomials, independent_layers, objective, cost, costly_sets, .. } = self;
        let vectors = &self.vectors[layer * self.size.factors..][..self.size.factors];
        let sets = SetsWithFactor { space, binomials, vectors, factor };
        let forms = space.vanishing_on(&space.coordinate_forms(), vectors[factor]);
        sets.visit(end, forms.as_ref(), &mut |forms, lowest, rank| {
            let is_independent =
                forms.is_some_and(|forms| space.dot(forms[0], vectors[lowest]) != 0);
            let old_bits = independent_layers[rank];
            // This is a hot loop and independence is unpredictable, so the bit is set without a branch.
            let new_bits = (old_bits & !(1 << layer)) | (u32::from(is_independent) << layer);
            let old_cost = objective.cost_of(old_bits);
            let new_cost = objective.cost_of(new_bits);
            *cost = *cost + u64::from(new_cost) - u64::from(old_cost);
            independent_layers[rank] = new_bits;
            if old_cost == 0 && new_cost > 0 {
                costly_sets.push(rank as u32);
            }
        });
        self.work += (100 + 9 * sets.count(end) + 60 * sets.branch_count(end)) as u64;
    }

    /// The usual move: draws a factor's vector in one layer anew, and keeps its shared coordinates.
    fn resample_vector(&mut self, layer: usize, factor: usize, random: &mut Random) {
        let index = layer * self.size.factors + factor;
        let present = self.vectors[index];
        let candidates = self.candidates_for(present, random);
        let costs = self.costs_of_candidates(layer, factor, &candidates);

        let least_cost = costs.iter().copied().min().unwrap_or(0);
        let odds: Vec<f64> =
            costs.iter().map(|&cost| self.objective.odds(u64::from(cost - least_cost))).collect();
        let chosen = candidates[random.weighted(&odds).unwrap_or(0)];
        if chosen != present {
            self.vectors[index] = chosen;
            self.update_sets(layer, factor, self.size.factors);
        }
    }

    /// The vectors with the same shared coordinates as `present`: all of them, or a sample if they are
    /// many. `present` itself is always among them.
    fn candidates_for(&self, present: Vector, random: &mut Random) -> Vec<Vector> {
        let prefix_count = self.prefix_count();
        let suffix_count = self.space.vector_count(self.space.dimension) / prefix_count;
        let prefix = self.space.number(present) % prefix_count;
        let with_suffix = |suffix: usize| self.space.vector(prefix + prefix_count * suffix);
        let mut candidates: Vec<Vector> = if suffix_count <= MOST_CANDIDATES {
            (0..suffix_count).map(with_suffix).collect()
        } else {
            (0..MOST_CANDIDATES).map(|_| with_suffix(random.below(suffix_count))).collect()
        };
        if !candidates.contains(&present) {
            candidates.push(present);
        }
        candidates
    }

    /// What each candidate would cost as the factor's vector in this layer, up to a common constant.
    fn costs_of_candidates(
        &mut self,
        layer: usize,
        factor: usize,
        candidates: &[Vector],
    ) -> Vec<u32> {
        let space = &self.space;
        let factors = self.size.factors;
        let penalties = &self.objective.penalties;
        let vectors = &self.vectors[layer * factors..][..factors];
        let sets = SetsWithFactor { space, binomials: &self.binomials, vectors, factor };

        let mut costs = vec![0; candidates.len()];
        let mut work = 300 + 30 * candidates.len();
        sets.visit(factors, Some(&space.coordinate_forms()), &mut |forms, lowest, rank| {
            let other_layers =
                (self.independent_layers[rank] & !(1 << layer)).count_ones() as usize;
            let at_stake = penalties[other_layers] - penalties[other_layers + 1];
            // If the set's other vectors are dependent already, all candidates cost the same.
            if at_stake > 0
                && let Some(forms) = forms
                && let Some(last_form) = space.vanishing_on(forms, vectors[lowest])
            {
                // This is the hottest loop and its test is unpredictable, so it has no branch.
                for (cost, &candidate) in costs.iter_mut().zip(candidates) {
                    *cost += at_stake * u32::from(space.dot(last_form[0], candidate) == 0);
                }
                work += 30 + 3 * candidates.len();
            }
        });
        self.work += (work + 5 * sets.count(factors) + 60 * sets.branch_count(factors)) as u64;
        costs
    }

    /// The larger move: gives a factor other shared coordinates, and so new vectors in all layers.
    /// The more that raises the cost, the more likely it is taken back.
    fn resample_shared_coordinates(&mut self, factor: usize, random: &mut Random) {
        let FamilySize { factors, layers, .. } = self.size;
        let old_cost = self.cost;
        let old_vectors: Vec<Vector> =
            (0..layers).map(|layer| self.vectors[layer * factors + factor]).collect();

        let prefix = random.below(self.prefix_count());
        self.draw_vectors(factor, prefix, random);
        for layer in 0..layers {
            self.update_sets(layer, factor, factors);
        }
        for layer in 0..layers {
            self.resample_vector(layer, factor, random);
        }

        if random.fraction() > self.objective.odds(self.cost.saturating_sub(old_cost)) {
            for (layer, old_vector) in old_vectors.into_iter().enumerate() {
                self.vectors[layer * factors + factor] = old_vector;
                self.update_sets(layer, factor, factors);
            }
        }
    }

    /// All rows of all layers, with a constant added to each column of each layer. Without those
    /// shifts, every layer would have the combination of all zeros in the same row.
    fn shifted_rows(&self) -> Rows {
        let factors = self.size.factors;
        let mut rows = Rows::new(factors);
        for (vectors, shifts) in self.vectors.chunks(factors).zip(self.shifts.chunks(factors)) {
            for row in rows_of_layers(&self.space, vectors, factors, 0).iter() {
                push_row(&mut rows, |factor| {
                    usize::from(self.space.add_scalars(row[factor].0, shifts[factor]))
                });
            }
        }
        rows
    }

    /// The factors of the set with this rank, from the highest down.
    fn factors_of_set(&self, mut rank: usize) -> InBlock<usize> {
        let mut factors = InBlock::new();
        for set_counts in self.binomials[1..].iter().rev() {
            let factor = set_counts.partition_point(|&count| count <= rank) - 1;
            rank -= set_counts[factor];
            factors.push(factor);
        }
        factors
    }
}

impl LocalSearch for HashFamilySearch {
    fn cost(&self) -> u64 {
        self.cost
    }

    fn step(&mut self, random: &mut Random) {
        // The list is made anew once most of its entries are stale.
        let longest_list = 4 * self.cost + self.independent_layers.len() as u64 / 8;
        if self.costly_sets.len() as u64 > longest_list {
            self.list_costly_sets();
        }
        let costly_set = self.random_costly_set(random);
        let factor = if random.percent(FOCUSED_PERCENT) {
            self.factors_of_set(costly_set as usize)[random.below(self.space.dimension)]
        } else {
            random.below(self.size.factors)
        };
        // If only one coordinate is shared, it is best left at 1.
        if self.size.shared_coordinates > 1 && random.percent(SHARED_PERCENT) {
            self.resample_shared_coordinates(factor, random);
        } else {
            let layer = random.below(self.size.layers);
            self.resample_vector(layer, factor, random);
        }
    }

    fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    fn variable_count(&self) -> usize {
        self.vectors.len()
    }

    fn most_uncovered_sets(&self) -> u64 {
        // Further rows cover a combination only once, so they cannot complete a higher index.
        if self.objective.is_index_one { self.cost } else { u64::MAX }
    }

    fn draft(&mut self) -> Draft {
        if !self.objective.is_index_one {
            return Draft { rows: self.shifted_rows(), uncovered_sets: Vec::new() };
        }
        self.list_costly_sets();
        let FamilySize { factors, shared_coordinates, .. } = self.size;
        let ranks = self.costly_sets.iter();
        Draft {
            rows: rows_of_layers(&self.space, &self.vectors, factors, shared_coordinates),
            uncovered_sets: ranks.map(|&rank| self.factors_of_set(rank as usize)).collect(),
        }
    }
}

/// The sets of t factors that contain one given factor, with the vectors of one layer.
///
/// They are visited as a tree that chooses the other members from the highest down. Sets that share
/// their higher members then share the work of finding the forms that vanish on those members.
struct SetsWithFactor<'a> {
    space: &'a VectorSpace,
    binomials: &'a [Vec<usize>],
    vectors: &'a [Vector],
    factor: usize,
}

impl SetsWithFactor<'_> {
    /// Calls `on_set(forms, lowest, rank)` for each set whose other members are below `end`.
    ///
    /// `lowest` is the lowest of the other members. The `forms` that `on_set` gets span those of
    /// `start_forms` that vanish on the rest of them, and are `None` if the vectors are dependent.
    fn visit(
        &self,
        end: usize,
        start_forms: Option<&Forms>,
        on_set: &mut impl FnMut(Option<&Forms>, usize, usize),
    ) {
        self.visit_branch(end, self.space.dimension - 1, 0, start_forms, on_set);
    }

    /// Chooses the `remaining` other members below `end`. The rank of a set is the sum of C(n, k) over
    /// its members, where n is its k-th lowest, and `rank_so_far` has the terms of the higher members.
    fn visit_branch(
        &self,
        end: usize,
        remaining: usize,
        rank_so_far: usize,
        forms: Option<&Forms>,
        on_set: &mut impl FnMut(Option<&Forms>, usize, usize),
    ) {
        let Self { space, binomials, vectors, factor } = *self;
        let factor_is_ranked = factor >= end;
        for member in (0..end).filter(|&member| member != factor) {
            let rank_terms = if factor_is_ranked {
                binomials[remaining][member]
            } else if member < factor {
                binomials[remaining + 1][factor] + binomials[remaining][member]
            } else {
                binomials[remaining + 1][member]
            };
            let rank = rank_so_far + rank_terms;
            if remaining == 1 {
                // If the given factor is the lowest of all, its term C(factor, 1) is still to come.
                let last_term = if factor < member { factor } else { 0 };
                on_set(forms, member, rank + last_term);
            } else {
                let narrowed = forms.and_then(|forms| space.vanishing_on(forms, vectors[member]));
                self.visit_branch(member, remaining - 1, rank, narrowed.as_ref(), on_set);
            }
        }
    }

    /// The number of sets that a walk below `end` visits.
    fn count(&self, end: usize) -> usize {
        self.binomials[self.space.dimension - 1][end - 1]
    }

    /// The number of branches just above those sets, each of which narrows the forms.
    fn branch_count(&self, end: usize) -> usize {
        self.binomials[self.space.dimension - 2][end - 1]
    }
}

/// The table with C(n, k) at `[k][n]`, for n up to `factors` and k up to `strength`.
fn binomial_table(factors: usize, strength: usize) -> Vec<Vec<usize>> {
    let binomial = |n: usize, k: usize| size::binomial(n as f64, k).round() as usize;
    (0..=strength).map(|k| (0..=factors).map(|n| binomial(n, k)).collect()).collect()
}

/// The rows of a hash family whose `vectors` are listed layer by layer: in each layer, one row for each
/// linear form. A form that reads only the shared coordinates gives the same row in every layer, so
/// only the first layer has it.
pub(super) fn rows_of_layers(
    space: &VectorSpace,
    vectors: &[Vector],
    factors: usize,
    shared_coordinates: usize,
) -> Rows {
    let mut rows = Rows::new(factors);
    for (layer, layer_vectors) in vectors.chunks(factors).enumerate() {
        let first_form = if layer == 0 { 0 } else { space.vector_count(shared_coordinates) };
        for number in first_form..space.vector_count(space.dimension) {
            let form = space.vector(number);
            push_row(&mut rows, |factor| usize::from(space.dot(form, layer_vectors[factor])));
        }
    }
    rows
}
