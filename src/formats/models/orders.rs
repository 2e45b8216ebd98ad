//! PICT's sub-models and the orders of single factors, as a strength and groups.

use crate::error::InputError;
use crate::model::limits::{GROUP_BLOCKS, GROUP_STRENGTH, STRENGTH};
use crate::model::{Group, MAX_STRENGTH, visit_subsets};
use crate::words::counted;

#[derive(Default)]
pub(super) struct Orders {
    /// Each factor that is combined, with its own order if it has one.
    pub factors: Vec<(usize, Option<usize>)>,
    /// Each sub-model's factors, with its order if it has one.
    pub sub_models: Vec<(Vec<usize>, Option<usize>)>,
}

impl Orders {
    /// The groups that add to any strength. As in PICT, sub-models overrule the orders of factors.
    pub fn groups(&self) -> Vec<Group> {
        if self.sub_models.is_empty() {
            return self.by_own_orders(0);
        }
        let group = |(factors, order): &(Vec<usize>, Option<usize>)| {
            Some(Group { factors: factors.clone(), strength: (*order)? })
        };
        self.sub_models.iter().filter_map(group).collect()
    }

    /// A set of factors is covered if none has an order below its size.
    fn by_own_orders(&self, default: usize) -> Vec<Group> {
        let order = |own: &Option<usize>| own.unwrap_or(default);
        let mut orders: Vec<usize> = self.factors.iter().map(|(_, own)| order(own)).collect();
        orders.sort_unstable();
        orders.dedup();
        let group = |strength: usize| {
            let members = self.factors.iter().filter(|(_, own)| order(own) >= strength);
            Group { factors: members.map(|&(factor, _)| factor).collect(), strength }
        };
        orders.into_iter().filter(|&own| own > 0).map(group).collect()
    }

    /// The strength and the groups for PICT's own order, under which a lower order covers less.
    pub fn as_in_pict(&self, asked: Option<u64>) -> Result<(u64, Vec<Group>), InputError> {
        let refuse = |message: String| Err(InputError::invalid("model", message));
        let all: Vec<usize> = self.factors.iter().map(|&(factor, _)| factor).collect();
        let is_alone = |factor: &&usize| self.sub_models.iter().all(|own| !own.0.contains(factor));
        let units = self.sub_models.len() + all.iter().filter(is_alone).count();
        let order = match asked {
            None => units.min(2),
            Some(MAX_STRENGTH) => units,
            Some(order) => order as usize,
        };
        if order > units || units == 0 {
            let what = if self.sub_models.is_empty() {
                "parameter"
            } else {
                "sub-model or other parameter"
            };
            let units = counted(units as u64, what);
            return refuse(format!(
                "the order is {}, but the model has only {units}",
                order.max(1)
            ));
        }

        let mut groups = self.by_own_orders(order);
        if !self.sub_models.is_empty() {
            let group = |(factors, own): &(Vec<usize>, Option<usize>)| Group {
                factors: factors.clone(),
                strength: own.unwrap_or(order.min(factors.len())),
            };
            groups = self.sub_models.iter().map(group).collect();
            if let Some(Group { factors, strength }) =
                groups.iter().find(|own| own.strength > own.factors.len())
            {
                let size = counted(factors.len() as u64, "parameter");
                return refuse(format!("a sub-model has the order {strength}, but only {size}"));
            }
            groups.extend(across(&all, order, &groups)?);
        }
        let whole =
            groups.iter().filter(|own| all.iter().all(|factor| own.factors.contains(factor)));
        let strength = whole.map(|own| own.strength).max().unwrap_or(1);
        let strength = match strength as u64 {
            _ if strength >= all.len() => return Ok((MAX_STRENGTH, Vec::new())),
            strength if strength > STRENGTH.most => 1,
            strength => strength,
        };
        groups.retain(|own| own.strength as u64 > strength);
        Ok((strength, groups))
    }
}

/// The sets of up to `order` factors that take no more from a sub-model than its own order.
fn across(all: &[usize], order: usize, sub_models: &[Group]) -> Result<Vec<Group>, InputError> {
    let weak = || sub_models.iter().filter(|own| own.strength < order.min(own.factors.len()));
    let common = weak().map(|own| own.strength).min().unwrap_or(order);
    let (mut groups, mut tried) = (vec![Group { factors: all.to_vec(), strength: common }], 0);
    for size in common + 1..=order {
        visit_subsets(all, size, &mut |set| {
            let taken =
                |own: &Group| set.iter().filter(|factor| own.factors.contains(factor)).count();
            if weak().all(|own| taken(own) <= own.strength) {
                groups.push(Group { factors: set.to_vec(), strength: size });
            }
            tried += 1;
            if tried <= GROUP_BLOCKS && size as u64 <= GROUP_STRENGTH.most {
                return Ok(());
            }
            let message =
                "too large: the sub-models combine too many sets of parameters; lower the order";
            Err(InputError::too_large("model", GROUP_BLOCKS, message))
        })?;
    }
    Ok(groups)
}
