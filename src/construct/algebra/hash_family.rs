//! Covering perfect hash families (Sherwood, Martirosyan and Colbourn; Colbourn, Lanus and Sarkar).
//!
//! A *layer* gives every factor a vector of GF(q)^t, and stands for q^t rows: one for each linear form,
//! with the form's value on each factor's vector. If t factors have independent vectors, those rows hold
//! all their combinations. So the search is over a few vectors for each factor, until any t factors are
//! independent in some layer. Layers whose vectors agree in their first d coordinates share q^d rows.
//!
//! A locating or detecting array needs each combination in several rows. There the search makes every t
//! factors independent in as many layers as it can, and the usual search mends the rest.

use std::sync::{Arc, OnceLock};

use super::attempt::{Attempt, Built, Workshop};
use super::field::{Field, orders};
use super::layers::{Layers, MOST_LAYERS, Prices};
use super::pursuit::{Pursuit, Seeker};
use super::space::Space;
use super::uniform::Uniform;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Kind, size};

/// Each set of t factors takes four bytes.
const MOST_SETS: f64 = 4e6;
/// A search gains too little from a start with more short sets than this for each vector.
const MOST_SHORT: f64 = 12.0;

struct HashFamily {
    /// With the field's order as its levels.
    shape: Uniform,
    space: Arc<OnceLock<Option<Arc<Space>>>>,
    layers: usize,
    shared: usize,
    /// The layers in which each set must be independent, or `None` for as many as can be.
    index: Option<usize>,
    prices: Prices,
    pursuit: Option<Pursuit<Layers>>,
    is_over: bool,
}

pub(super) fn attempts(
    shape: Uniform,
    guarantee: Guarantee,
    ceiling: usize,
) -> Vec<Box<dyn Attempt>> {
    let order = orders(shape.levels).next().unwrap_or(shape.levels);
    let (shape, space) = (Uniform { levels: order, ..shape }, Arc::default());
    // On two levels, too few sets are independent for the layers to beat other arrays.
    if order == 2 || !Space::fits(order, shape.strength) || shape.sets() > MOST_SETS {
        return Vec::new();
    }
    let (index, prices, most_shared) = match guarantee {
        Guarantee { kind: Kind::Covering, separation: 1, .. } => {
            (Some(1), Prices::covering(1), shape.strength - 1)
        }
        Guarantee { kind: Kind::Covering, separation, .. } => {
            (Some(separation), Prices::covering(separation), 0)
        }
        Guarantee { separation, faults, .. } => (None, Prices::graded(separation + faults + 1), 0),
    };
    let mut attempts: Vec<Box<dyn Attempt>> = Vec::new();
    for layers in index.unwrap_or(2)..=MOST_LAYERS {
        for shared in 0..=most_shared.min(most_shared * (layers - 1)) {
            let (space, pursuit) = (Arc::clone(&space), None);
            let mut attempt =
                HashFamily { shape, space, layers, shared, index, prices, pursuit, is_over: false };
            let is_far = index.is_some_and(|index| attempt.short_share(index) > MOST_SHORT);
            if !is_far && (index.is_none() || attempt.priority(ceiling).is_some()) {
                attempts.push(Box::new(attempt));
            }
        }
    }
    attempts
}

impl HashFamily {
    fn rows(&self) -> usize {
        let shared = self.shape.levels.pow(self.shared as u32) * usize::from(self.prices.is_single);
        (self.shape.block() - shared) * self.layers + shared
    }

    /// For each vector, the sets that random ones leave independent in fewer than `index` layers.
    fn short_share(&self, index: usize) -> f64 {
        let inverse =
            |exponent: usize| size::power(1.0 / self.shape.levels as f64, exponent as u64);
        let each = |place: usize| (1.0 - inverse(place)) / (1.0 - inverse(self.shape.strength));
        let dependent = 1.0 - (1..=self.shape.strength).map(each).product::<f64>();
        let (mut exactly, mut short) = (size::power(dependent, self.layers as u64), 0.0);
        for count in 0..index {
            short += exactly;
            exactly *=
                (self.layers - count) as f64 / (count + 1) as f64 * (1.0 - dependent) / dependent;
        }
        short * self.shape.sets() / (self.layers * self.shape.factors) as f64
    }

    fn begin(&self, shop: &mut Workshop, control: &Control) -> Result<Pursuit<Layers>, Error> {
        let make =
            || Some(Arc::new(Space::new(&Field::new(self.shape.levels)?, self.shape.strength)));
        let space = self.space.get_or_init(make).as_ref();
        let space = space.ok_or_else(|| Error::Internal("no such field".to_owned()))?;
        let size = (self.shape.factors, self.layers, self.shared);
        Ok(Pursuit::new(Layers::new(space, size, self.prices, &mut shop.random, control)?, 0))
    }
}

impl Attempt for HashFamily {
    fn priority(&mut self, ceiling: usize) -> Option<f64> {
        let fee = 100_000.0 + 10.0 * self.shape.sets() * self.layers as f64;
        match (self.index, &self.pursuit) {
            _ if self.is_over => None,
            (None, _) => (ceiling - ceiling / 5..=ceiling + ceiling / 16)
                .contains(&self.rows())
                .then(|| 1.0 / self.rows() as f64),
            _ if self.rows() >= ceiling => None,
            (_, Some(pursuit)) => Some(pursuit.priority(ceiling)),
            // Those that are just within reach gain most.
            (Some(index), None) => {
                let share = self.short_share(index).max(0.01);
                Some(4.0 * fee * (share + 0.5 / share) * (1 + self.shared.saturating_sub(1)) as f64)
            }
        }
    }

    fn run(
        &mut self,
        ceiling: usize,
        shop: &mut Workshop,
        control: &Control,
    ) -> Result<Option<Built>, Error> {
        let mut pursuit = self.pursuit.take().map_or_else(|| self.begin(shop, control), Ok)?;
        let mut rows = pursuit.run((self.shape, ceiling), shop, control)?;
        self.is_over = pursuit.is_solved() || self.index.is_none() && pursuit.has_settled();
        if self.index.is_none() && self.is_over {
            rows = Some(pursuit.seeker.draft().0);
        }
        self.pursuit = Some(pursuit);
        Ok(rows.map(|rows| Built { construction: "hash_family", rows, levels: self.shape.levels }))
    }

    fn bytes(&self) -> usize {
        if self.pursuit.is_some() { 4 * self.shape.sets() as usize } else { 0 }
    }
}
