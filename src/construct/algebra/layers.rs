//! The search for the vectors of a hash family. A move draws one vector anew, each choice the less
//! likely the more sets of factors it leaves dependent.

use std::sync::Arc;

use super::pursuit::Seeker;
use super::space::{Space, Vector};
use super::uniform::push;
use crate::control::Control;
use crate::error::Error;
use crate::model::{InBlock, Random, Rows, size};

/// Each set of factors has a bit for each layer.
pub(super) const MOST_LAYERS: usize = 32;
/// The vectors that a move chooses among.
const MOST_CHOICES: usize = 48;
/// The moves on a factor of a set that has a cost, and those that change its shared coordinates.
const FOCUSED_PERCENT: usize = 50;
const SHARED_PERCENT: usize = 10;

#[derive(Clone, Copy)]
pub(super) struct Prices {
    /// What a set of factors costs, by the layers in which it is independent.
    penalties: [u32; MOST_LAYERS + 2],
    /// How much less likely each unit of cost makes a choice.
    odds: f64,
    /// Whether one row is enough for each combination. Layers can then share rows, and further rows can
    /// make up for what is left.
    pub is_single: bool,
}

impl Prices {
    pub fn covering(index: usize) -> Self {
        let penalties = std::array::from_fn(|layers| index.saturating_sub(layers) as u32);
        Self { penalties, odds: 0.05, is_single: index == 1 }
    }

    /// Each layer that a set lacks of so many makes it four times as costly.
    pub fn graded(wanted: usize) -> Self {
        let lacking = |layers: usize| wanted.min(MOST_LAYERS).saturating_sub(layers);
        let penalties = std::array::from_fn(|layers| (1 << (2 * lacking(layers).min(6))) / 4);
        Self { penalties, odds: 0.3, is_single: false }
    }

    #[inline(always)]
    fn of(&self, layers: u32) -> u32 {
        self.penalties[layers.count_ones() as usize]
    }

    fn odds(&self, more: u64) -> f64 {
        (0..more.min(32)).fold(1.0, |odds, _| odds * self.odds)
    }
}

pub(super) struct Layers {
    space: Arc<Space>,
    factors: usize,
    /// The coordinates in which a factor's vectors agree.
    shared: usize,
    /// By layer and factor.
    vectors: Vec<Vector>,
    /// `binomials[size][n]` counts the sets of `size` among `n` factors.
    binomials: Vec<Vec<usize>>,
    /// For each set of t factors, in colexicographic order, the layers in which it is independent.
    independent: Vec<u32>,
    /// What each vector's values are shifted by, unless one row is enough.
    shifts: Vec<u16>,
    prices: Prices,
    cost: u64,
    /// Sets that have had a cost, some of which still do.
    suspects: Vec<u32>,
    work: u64,
}

impl Layers {
    /// Random vectors, whose shared coordinates are spread evenly.
    pub fn new(
        space: &Arc<Space>,
        (factors, layers, shared): (usize, usize, usize),
        prices: Prices,
        random: &mut Random,
        control: &Control,
    ) -> Result<Self, Error> {
        let counts = |size| {
            (0..=factors).map(|own| size::binomial(own as f64, size).round() as usize).collect()
        };
        let binomials: Vec<Vec<usize>> = (0..=space.dimension).map(counts).collect();
        let sets = binomials[space.dimension][factors];
        let mut own = Self {
            space: Arc::clone(space),
            factors,
            shared,
            vectors: vec![[0; 2]; layers * factors],
            binomials,
            independent: vec![0; sets],
            shifts: (0..layers * factors).map(|_| random.below(space.order) as u16).collect(),
            prices,
            cost: sets as u64 * u64::from(prices.of(0)),
            suspects: Vec::new(),
            work: 0,
        };
        // One vector on each line through zero: those whose highest digit is 1.
        let mut points: Vec<usize> =
            (0..shared).flat_map(|own| space.count(own)..2 * space.count(own)).collect();
        random.shuffle(&mut points);
        for factor in 0..factors {
            control.check()?;
            own.draw(
                factor,
                points.get(factor % points.len().max(1)).copied().unwrap_or(0),
                random,
            );
            (0..layers).for_each(|layer| own.refresh(layer, factor, factor + 1));
        }
        own.list_suspects();
        Ok(own)
    }

    fn layers(&self) -> usize {
        self.vectors.len() / self.factors
    }

    fn has_cost(&self, set: u32) -> bool {
        self.prices.of(self.independent[set as usize]) > 0
    }

    fn list_suspects(&mut self) {
        self.suspects =
            (0..self.independent.len() as u32).filter(|&own| self.has_cost(own)).collect();
        self.work += 2 * self.independent.len() as u64;
    }

    /// Gives a factor random vectors, whose shared coordinates are the digits of `prefix`.
    fn draw(&mut self, factor: usize, prefix: usize, random: &mut Random) {
        let (unit, all) = (self.space.count(self.shared), self.space.count(self.space.dimension));
        for vector in self.vectors.iter_mut().skip(factor).step_by(self.factors) {
            *vector = self.space.vector(prefix + unit * random.below(all / unit));
        }
    }

    /// Visits the sets of `factor` and `left` others below `end`, from the highest down. `descend` takes in
    /// all but the lowest of the others, which `leaves` gets with the set's rank.
    fn visit<State>(
        binomials: &[Vec<usize>],
        (factor, end): (usize, usize),
        (left, rank, state): (usize, usize, &State),
        descend: &impl Fn(&State, usize) -> State,
        leaves: &mut impl FnMut(&State, usize, usize),
    ) {
        // While `factor` is below `end`, it is still to be placed.
        let place = |other: usize| match (factor < end, other < factor) {
            (true, true) => binomials[left + 1][factor] + binomials[left][other],
            (true, false) => binomials[left + 1][other],
            (false, _) => binomials[left][other],
        };
        for other in (0..end).filter(|&other| other != factor) {
            if left == 1 {
                let last = if other > factor { factor } else { 0 };
                leaves(state, other, rank + place(other) + last);
            } else {
                let next = (left - 1, rank + place(other), &descend(state, other));
                Self::visit(binomials, (factor, other), next, descend, leaves);
            }
        }
    }

    /// Works out anew in one layer the sets of `factor` and others below `end`.
    fn refresh(&mut self, layer: usize, factor: usize, end: usize) {
        let Self { space, binomials, independent, prices, cost, suspects, .. } = self;
        let vectors = &self.vectors[layer * self.factors..][..self.factors];
        let forms = space.vanishing(&space.all_forms(), vectors[factor]);
        Self::visit(
            binomials,
            (factor, end),
            (space.dimension - 1, 0, &forms),
            &|forms, other| space.vanishing(forms.as_ref()?, vectors[other]),
            &mut |forms, other, rank| {
                let is_independent =
                    forms.as_ref().is_some_and(|forms| space.dot(forms[0], vectors[other]) != 0);
                let before = independent[rank];
                let after = before & !(1 << layer) | u32::from(is_independent) << layer;
                let [old, new] = [before, after].map(|own| prices.of(own));
                *cost = *cost + u64::from(new) - u64::from(old);
                independent[rank] = after;
                if old == 0 && new > 0 {
                    suspects.push(rank as u32);
                }
            },
        );
        let sets = |left: usize| binomials[space.dimension - left][end - 1] as u64;
        self.work += 100 + 9 * sets(1) + 60 * sets(2);
    }

    /// Draws a factor's vector in one layer anew.
    fn choose(&mut self, layer: usize, factor: usize, random: &mut Random) {
        let (space, vectors) = (&self.space, &self.vectors[layer * self.factors..][..self.factors]);
        let (unit, own) = (space.count(self.shared), vectors[factor]);
        let (free, kept) = (space.count(space.dimension) / unit, space.number(own) % unit);
        let mut choices: Vec<Vector> = (0..free.min(MOST_CHOICES))
            .map(|place| if free <= MOST_CHOICES { place } else { random.below(free) })
            .map(|rest| space.vector(kept + unit * rest))
            .collect();
        choices.extend((!choices.contains(&own)).then_some(own));

        let (mut costs, mut work, all) = (vec![0; choices.len()], 0, space.all_forms());
        Self::visit(
            &self.binomials,
            (factor, self.factors),
            (space.dimension - 1, 0, &Some(all)),
            &|forms, other| space.vanishing(forms.as_ref()?, vectors[other]),
            &mut |forms, other, rank| {
                let elsewhere = (self.independent[rank] & !(1 << layer)).count_ones() as usize;
                let gain = self.prices.penalties[elsewhere] - self.prices.penalties[elsewhere + 1];
                if gain > 0
                    && let Some(last) =
                        forms.as_ref().and_then(|own| space.vanishing(own, vectors[other]))
                {
                    for (cost, &choice) in costs.iter_mut().zip(&choices) {
                        *cost += gain * u32::from(space.dot(last[0], choice) == 0);
                    }
                    work += 30 + 3 * choices.len();
                }
            },
        );
        let sets = |left: usize| self.binomials[space.dimension - left][self.factors - 1];
        self.work += (300 + 30 * choices.len() + 5 * sets(1) + 60 * sets(2) + work) as u64;

        let least = costs.iter().copied().min().unwrap_or(0);
        let odds: Vec<f64> =
            costs.iter().map(|&cost| self.prices.odds(u64::from(cost - least))).collect();
        let chosen = choices[random.weighted(&odds).unwrap_or(0)];
        if chosen != own {
            self.vectors[layer * self.factors + factor] = chosen;
            self.refresh(layer, factor, self.factors);
        }
    }

    /// Gives a factor other shared coordinates, and takes that back if it costs too much.
    fn redraw(&mut self, factor: usize, random: &mut Random) {
        let (cost, factors) = (self.cost, self.factors);
        let layers = 0..self.layers();
        let before: Vec<Vector> =
            layers.clone().map(|own| self.vectors[own * factors + factor]).collect();
        self.draw(factor, random.below(self.space.count(self.shared)), random);
        layers.clone().for_each(|layer| self.refresh(layer, factor, factors));
        layers.clone().for_each(|layer| self.choose(layer, factor, random));
        if random.fraction() > self.prices.odds(self.cost.saturating_sub(cost)) {
            for layer in layers {
                self.vectors[layer * factors + factor] = before[layer];
                self.refresh(layer, factor, factors);
            }
        }
    }

    /// Without shifts, every layer would have the combination of all zeros in the same row.
    fn shifted_rows(&self) -> Rows {
        let mut rows = Rows::new(self.factors);
        for (vectors, shifts) in
            self.vectors.chunks(self.factors).zip(self.shifts.chunks(self.factors))
        {
            for row in expand(&self.space, vectors, self.factors, 0).iter() {
                push(&mut rows, |own| self.space.add_scalars(row[own].0, shifts[own]).into());
            }
        }
        rows
    }

    fn members(&self, mut rank: usize) -> InBlock<usize> {
        let member = |counts: &Vec<usize>| {
            let factor = counts.partition_point(|&count| count <= rank) - 1;
            rank -= counts[factor];
            factor
        };
        self.binomials[1..].iter().rev().map(member).collect()
    }
}

impl Seeker for Layers {
    fn cost(&self) -> u64 {
        self.cost
    }

    fn step(&mut self, random: &mut Random) {
        if self.suspects.len() as u64 > 4 * self.cost + self.independent.len() as u64 / 8 {
            self.list_suspects();
        }
        let set = loop {
            let place = random.below(self.suspects.len());
            if self.has_cost(self.suspects[place]) {
                break self.suspects[place];
            }
            self.suspects.swap_remove(place);
        };
        let factor = match random.percent(FOCUSED_PERCENT) {
            true => self.members(set as usize)[random.below(self.space.dimension)],
            false => random.below(self.factors),
        };
        // One shared coordinate is best left at 1.
        if self.shared > 1 && random.percent(SHARED_PERCENT) {
            self.redraw(factor, random);
        } else {
            self.choose(random.below(self.layers()), factor, random);
        }
    }

    fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    fn cells(&self) -> usize {
        self.vectors.len()
    }

    fn most_short(&self) -> u64 {
        if self.prices.is_single { self.cost } else { u64::MAX }
    }

    fn draft(&mut self) -> (Rows, Vec<InBlock<usize>>) {
        if !self.prices.is_single {
            return (self.shifted_rows(), Vec::new());
        }
        self.list_suspects();
        let short = self.suspects.iter().map(|&set| self.members(set as usize)).collect();
        (expand(&self.space, &self.vectors, self.factors, self.shared), short)
    }
}

/// The rows that these vectors, by layer and factor, stand for.
pub(super) fn expand(space: &Space, vectors: &[Vector], factors: usize, shared: usize) -> Rows {
    let mut rows = Rows::new(factors);
    for (layer, own) in vectors.chunks(factors).enumerate() {
        let first = if layer == 0 { 0 } else { space.count(shared) };
        for form in (first..space.count(space.dimension)).map(|number| space.vector(number)) {
            push(&mut rows, |column| space.dot(form, own[column]).into());
        }
    }
    rows
}
