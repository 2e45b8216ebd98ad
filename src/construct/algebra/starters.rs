//! Cover starters: a few rows whose images under a group are a covering array (Chateauneuf, Colbourn and
//! Kreher; Meagher and Stevens; Lobb, Colbourn, Danziger, Stevens and Torres-Jimenez).
//!
//! The interactions fall into orbits, and the starters need only one member of each. Orbits that are
//! short are the hardest to meet, so two kinds may be left to other rows: those with one level throughout,
//! to constant rows, and those with only levels that never move, to a covering array on those levels.

use std::sync::{Arc, Mutex};

use super::attempt::{Attempt, Built, Workshop};
use super::groups::{Action, Motion, actions};
use super::orbits::Orbits;
use super::pursuit::Pursuit;
use super::uniform::{Uniform, push};
use crate::control::Control;
use crate::error::Error;
use crate::lock::lock;
use crate::model::Rows;
use crate::rows::Tally;

/// Each interaction takes four bytes, and some work for each group.
const MOST_INTERACTIONS: f64 = 1e6;
/// With more starters than this, a group gains little over the plain search.
const MOST_STARTERS: usize = 24;
/// The work for the covering array on the levels that never move.
const UNMOVED_WORK: u64 = 20_000_000;

struct Starters {
    action: Action,
    has_constants: bool,
    /// The factors that it has beyond the model's.
    spare: usize,
    /// All attempts with that many share it.
    tally: Arc<Mutex<Option<Arc<Tally>>>>,
    unmoved: Option<Rows>,
    pursuit: Option<Pursuit<Orbits>>,
}

pub(super) fn attempts(shape: Uniform) -> Vec<Box<dyn Attempt>> {
    let mut attempts: Vec<Box<dyn Attempt>> = Vec::new();
    if shape.sets() * shape.block() as f64 > MOST_INTERACTIONS {
        return attempts;
    }
    for spare in 0..=(1 + shape.factors / 12).min(4) {
        let (tally, most_unmoved) = (Arc::default(), if shape.strength == 2 { 3 } else { 1 });
        for action in actions(Uniform { factors: shape.factors + spare, ..shape }, most_unmoved) {
            // Where a multiplier moves the levels, an orbit with one level throughout is short.
            let needs_constants = action.on_levels.order() > action.on_levels.points();
            for has_constants in [true, false].into_iter().filter(|&own| own || !needs_constants) {
                let (tally, unmoved, pursuit) = (Arc::clone(&tally), None, None);
                attempts.push(Box::new(Starters {
                    action,
                    has_constants,
                    spare,
                    tally,
                    unmoved,
                    pursuit,
                }));
            }
        }
    }
    attempts
}

impl Starters {
    fn unmoved_shape(&self) -> Uniform {
        Uniform { levels: self.action.unmoved_levels(), ..self.action.shape }
    }

    /// The most starters with which it has fewer rows than `ceiling`.
    fn count(&self, ceiling: usize) -> usize {
        let unmoved = self.unmoved.as_ref().map_or(self.unmoved_shape().block(), Rows::len);
        let constants = (self.action.shape.levels - self.action.unmoved_levels())
            * usize::from(self.has_constants);
        ceiling.saturating_sub(1 + unmoved + constants) / self.action.order()
    }

    fn make_unmoved(&self, shop: &mut Workshop, control: &Control) -> Result<Rows, Error> {
        let (shape, mut rows) = (self.unmoved_shape(), Rows::new(self.action.shape.factors));
        if shape.levels > 1 {
            return shop.part(shape, UNMOVED_WORK, control);
        }
        (0..shape.levels).for_each(|level| push(&mut rows, |_| level));
        Ok(rows)
    }

    fn tally(&self, shop: &mut Workshop, control: &Control) -> Result<Arc<Tally>, Error> {
        let (shape, mut known) = (self.action.shape, lock(&self.tally));
        if let Some(tally) = &*known {
            return Ok(Arc::clone(tally));
        }
        shop.work += 60 * shape.sets() as u64;
        Ok(Arc::clone(known.insert(Arc::new(Tally::new(&shape.shape(), shape.strength, control)?))))
    }
}

impl Attempt for Starters {
    fn priority(&mut self, ceiling: usize) -> Option<f64> {
        let (count, Action { shape, on_factors, .. }) = (self.count(ceiling), self.action);
        if count == 0 || self.action.order() * (count + 1) < shape.block() / 2 {
            return None;
        }
        Some(match &self.pursuit {
            Some(pursuit) if pursuit.seeker.count() > count => pursuit.spent as f64,
            Some(pursuit) if pursuit.is_solved() => return None,
            Some(pursuit) => pursuit.priority(ceiling),
            None => {
                let fee = 300_000.0 + 30.0 * shape.sets() * shape.block() as f64;
                // Rows that it leaves unused make it harder, and so do multipliers that leave factors in place.
                let unused = 1.0 - (count * self.action.order()) as f64 / ceiling as f64;
                let is_affine = matches!(on_factors, Motion::Affine { multipliers: 2.., .. });
                let doubt = (2 + count) * (1 + self.spare) * (1 + 3 * usize::from(is_affine));
                let delay = if count > MOST_STARTERS { count as f64 } else { 1.0 };
                fee * doubt as f64 * (1.0 + 100.0 * unused * unused) * delay
            }
        })
    }

    fn run(
        &mut self,
        ceiling: usize,
        shop: &mut Workshop,
        control: &Control,
    ) -> Result<Option<Built>, Error> {
        if self.unmoved.is_none() {
            self.unmoved = Some(self.make_unmoved(shop, control)?);
        }
        let (count, shape) = (self.count(ceiling), self.action.shape);
        let Some(unmoved) = self.unmoved.as_ref().filter(|_| count > 0) else { return Ok(None) };
        let mut pursuit = match self.pursuit.take() {
            Some(mut pursuit) if pursuit.seeker.count() > count => {
                pursuit.seeker.truncate(count);
                Pursuit::new(pursuit.seeker, pursuit.spent / 4)
            }
            Some(pursuit) => pursuit,
            None => {
                let (tally, given) = (self.tally(shop, control)?, (self.has_constants, unmoved));
                Pursuit::new(Orbits::new(self.action, given, tally, count, &mut shop.random), 0)
            }
        };
        let needed = Uniform { factors: shape.factors - self.spare, ..shape };
        let rows = pursuit.run((needed, ceiling), shop, control)?;
        self.pursuit = Some(pursuit);
        Ok(rows.map(|rows| Built { construction: "cover_starter", rows, levels: shape.levels }))
    }

    fn bytes(&self) -> usize {
        self.pursuit.as_ref().map_or(0, |own| own.seeker.bytes())
    }
}
