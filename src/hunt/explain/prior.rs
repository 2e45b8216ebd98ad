//! How likely an interaction is to be a cause, before any run is looked at.
//!
//! Small causes are likelier than large ones. And one bug often shows as several causes that share
//! most of their settings, so each known cause makes its neighbours likely.

use crate::hunt::tuning::{
    ADDED, CHANGED, DROPPED, KEPT, RELATED_CAUSES, SIZE_SHARES, UNRELATED_CAUSES,
};
use crate::model::{Setting, Shape};

/// Beyond this size, a cause is all but impossible anyway.
const MOST_SIZES: usize = 24;

pub(in crate::hunt) struct Prior<'a> {
    shape: &'a Shape,
    /// For each size, the rate of causes on one set of factors.
    by_size: Vec<f64>,
    /// For each size, the number of interactions.
    totals: [f64; 5],
}

impl<'a> Prior<'a> {
    pub fn new(shape: &'a Shape) -> Self {
        let factors = shape.factor_count();
        let mut sets = 1.0;
        let mut size_share = 0.0;
        let mut by_size = vec![0.0];
        for size in 1..=factors.min(MOST_SIZES) {
            sets *= (factors + 1 - size) as f64 / size as f64;
            size_share = SIZE_SHARES.get(size - 1).copied().unwrap_or(size_share / 2.0);
            by_size.push(UNRELATED_CAUSES * size_share / sets);
        }
        let mut totals = [1.0, 0.0, 0.0, 0.0, 0.0];
        for levels in shape.factors().map(|factor| shape.level_count(factor) as f64) {
            (1..totals.len()).rev().for_each(|size| totals[size] += totals[size - 1] * levels);
        }
        Self { shape, by_size, totals }
    }

    /// The size, from 2 to 4, up to which a walk stays within these visits for sizes 3 and 4. It
    /// leaves out the interactions that are in none of `rows` tests.
    pub fn depth(&self, visits: [f64; 2], rows: Option<usize>) -> usize {
        let levels = self.shape.setting_count() as f64 / self.shape.factor_count().max(1) as f64;
        let share = |size: usize| {
            rows.map_or(1.0, |rows| (rows as f64 / levels.powi(size as i32 - 1)).min(1.0))
        };
        2 + (3..=4).take_while(|&size| self.totals[size] * share(size) <= visits[size - 3]).count()
    }

    fn levels(&self, setting: Setting) -> f64 {
        self.shape.level_count(self.shape.factor_of(setting)) as f64
    }

    /// The rate of a cause that owes nothing to another.
    #[inline]
    pub fn unrelated(&self, settings: &[Setting]) -> f64 {
        let rate = self.by_size[settings.len().min(self.by_size.len() - 1)];
        rate / settings.iter().take(MOST_SIZES).map(|&own| self.levels(own)).product::<f64>()
    }

    /// What a known cause adds to that.
    #[inline]
    pub fn related(&self, settings: &[Setting], known: &[Setting]) -> f64 {
        let (shape, mut rate, mut added) = (self.shape, RELATED_CAUSES, 0);
        for &setting in settings {
            match known.iter().find(|&&own| shape.factor_of(own) == shape.factor_of(setting)) {
                Some(&own) if own == setting => rate *= KEPT,
                Some(_) => rate *= CHANGED / (self.levels(setting) - 1.0),
                None => {
                    added += 1;
                    rate *= added as f64 / (shape.factor_count() as f64 * self.levels(setting));
                }
            }
        }
        match (settings.len() - added, ADDED.get(added)) {
            (0, _) | (_, None) => 0.0,
            (common, Some(chance)) => rate * chance * DROPPED.powi((known.len() - common) as i32),
        }
    }

    /// Visits the interactions that are a known cause with one setting added, replaced or left out.
    pub fn visit_neighbours(&self, known: &[Setting], mut visit: impl FnMut(&[Setting])) {
        let shape = self.shape;
        for left_out in 0..=known.len() {
            let mut rest = known.to_vec();
            if left_out < known.len() {
                rest.remove(left_out);
                visit(&rest);
            }
            for setting in (0..shape.setting_count() as u16).map(Setting) {
                let factor = shape.factor_of(setting);
                if !known.contains(&setting)
                    && rest.iter().all(|&own| shape.factor_of(own) != factor)
                {
                    let place = rest.partition_point(|&own| own < setting);
                    rest.insert(place, setting);
                    visit(&rest);
                    rest.remove(place);
                }
            }
        }
    }
}
