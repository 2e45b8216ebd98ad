//! A model without its invalid levels.
//!
//! A program that rejects one input tests nothing else. So the *clean* rows, which have no invalid
//! level, must keep the promise by themselves, and this is the model that they keep it for.

use super::checked::Model;
use super::factor::Factor;
use super::guarantee::Guarantee;
use super::kept::KeptRow;
use super::rewrite::constant;
use super::rules::Gate;
use super::shape::{FactorId, LevelId, Rows, Setting, Shape};

#[derive(Debug, Clone)]
pub(crate) struct Clean {
    pub model: Model,
    pub guarantee: Guarantee,
    whole: Shape,
    /// For each factor of the whole shape: its valid levels, and its id here if it has several.
    factors: Vec<(Vec<LevelId>, Option<FactorId>)>,
}

impl Clean {
    /// `None` for a model with no invalid level.
    pub fn of(whole: &Model, guarantee: Guarantee) -> Option<Self> {
        whole.has_invalid_levels().then_some(())?;
        let (mut named, mut factors, mut varying) = (Vec::new(), Vec::new(), 0);
        for (place, Factor { name, levels }) in whole.factors().iter().enumerate() {
            let mut valid: Vec<LevelId> = vec![LevelId(0)];
            if whole.varying_id(place).is_some() {
                valid = (0..)
                    .zip(levels)
                    .filter(|(_, own)| !own.negative)
                    .map(|(id, _)| LevelId(id))
                    .collect();
                factors.push((valid.clone(), (valid.len() > 1).then_some(FactorId(varying))));
                varying += u16::from(valid.len() > 1);
            }
            let levels = valid.iter().map(|level| levels[level.index()].clone()).collect();
            named.push(Factor { name: name.clone(), levels });
        }
        let leaf = |factor: FactorId, levels: &[LevelId]| {
            let (valid, id) = &factors[factor.index()];
            let left = (0..).zip(valid).filter(|(_, own)| levels.binary_search(own).is_ok());
            let left: Vec<LevelId> = left.map(|(level, _)| LevelId(level)).collect();
            match id {
                Some(id) if (1..valid.len()).contains(&left.len()) => Gate::Has(*id, left),
                _ => constant(!left.is_empty()),
            }
        };
        let rules = whole.rules().all().iter().map(|rule| rule.rewritten(leaf));
        let rules = rules.filter(|rule| rule.value() != Some(true)).collect();
        let strength = guarantee.strength.min(usize::from(varying).max(1));
        let model = Model::trusted(named).with_rules(rules).with_groups(whole.groups().to_vec());
        Some(Self {
            // Its blocks are no more than those of the whole model, which are within the limit.
            model: model.at_strength(strength).ok()?,
            guarantee: Guarantee { strength, ..guarantee },
            whole: whole.shape().clone(),
            factors,
        })
    }

    /// The cells of a partial row on this model's shape, unless one is invalid.
    fn cells(&self, whole: impl Iterator<Item = Option<LevelId>>) -> Option<Vec<Option<LevelId>>> {
        let mut cells = Vec::new();
        for (cell, (valid, id)) in whole.zip(&self.factors) {
            let place = cell.map(|level| valid.binary_search(&level)).transpose().ok()?;
            cells.extend(id.map(|_| place.map(|place| LevelId(place as u16))));
        }
        Some(cells)
    }

    pub fn kept_row(&self, whole: &KeptRow) -> Option<KeptRow> {
        Some(KeptRow { id: None, cells: self.cells(whole.cells.iter().copied())? })
    }

    /// A test of the whole model on this one's shape, if it is clean.
    pub fn test(&self, whole: &[LevelId]) -> Option<Vec<LevelId>> {
        self.cells(whole.iter().copied().map(Some))?.into_iter().collect()
    }

    /// The clean ones among rows of the whole model.
    pub fn rows(&self, whole: &Rows) -> Rows {
        let mut rows = Rows::new(self.model.shape().factor_count());
        whole.iter().filter_map(|row| self.test(row)).for_each(|row| rows.push(row));
        rows
    }

    pub fn whole_test(&self, test: &[LevelId]) -> Vec<LevelId> {
        let level = |(valid, id): &(Vec<LevelId>, Option<FactorId>)| {
            valid[id.map_or(0, |id| test[id.index()].index())]
        };
        self.factors.iter().map(level).collect()
    }

    pub fn whole_settings(&self, settings: &[Setting]) -> Vec<Setting> {
        let shape = self.model.shape();
        let whole = |&setting: &Setting| {
            let place =
                self.factors.iter().position(|own| own.1 == Some(shape.factor_of(setting)))?;
            let level = self.factors[place].0[shape.level_of(setting).index()];
            Some(self.whole.setting(FactorId(place as u16), level))
        };
        settings.iter().filter_map(whole).collect()
    }

    /// Whether every clean test has this setting of the whole model.
    pub fn always_has(&self, setting: Setting) -> bool {
        self.factors[self.whole.factor_of(setting).index()].0 == [self.whole.level_of(setting)]
    }
}
