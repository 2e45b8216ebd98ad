//! Turns PICT's sub-models and the orders of single factors into a strength and groups.
//!
//! "Order" is PICT's word for strength. A sub-model, `{ a, b, c } @ 3`, gives some factors an order
//! among themselves, and `a @ 3: …` gives one factor an order.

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

/// What a suite must cover: a strength for all factors, and groups with a higher one.
pub(super) struct Coverage {
    pub strength: u64,
    pub groups: Vec<Group>,
}

impl Orders {
    /// The groups that add to any strength. As in PICT, sub-models overrule the orders of factors.
    pub fn groups(&self) -> Vec<Group> {
        if self.sub_models.is_empty() {
            return self.groups_by_factor_order(0);
        }
        self.sub_models
            .iter()
            .filter_map(|(factors, order)| {
                Some(Group { factors: factors.clone(), strength: (*order)? })
            })
            .collect()
    }

    /// What PICT covers when its command line asks for this order. There, unlike in [`Self::groups`],
    /// a lower order of a factor or a sub-model makes the suite cover less.
    pub fn as_in_pict(&self, asked_order: Option<u64>) -> Result<Coverage, InputError> {
        let all_factors: Vec<usize> = self.factors.iter().map(|&(factor, _)| factor).collect();
        let order = self.checked_order(&all_factors, asked_order)?;
        let mut groups;
        if self.sub_models.is_empty() {
            groups = self.groups_by_factor_order(order);
        } else {
            groups = self.sub_model_groups(order)?;
            groups.extend(groups_across_sub_models(&all_factors, order, &groups)?);
        }

        // The strongest group that holds every factor gives the strength of the whole model.
        let common_strength = groups
            .iter()
            .filter(|group| all_factors.iter().all(|factor| group.factors.contains(factor)))
            .map(|group| group.strength)
            .max()
            .unwrap_or(1);
        if common_strength >= all_factors.len() {
            return Ok(Coverage { strength: MAX_STRENGTH, groups: Vec::new() });
        }
        // A strength that is too high for a whole model stays a group.
        let strength =
            if common_strength as u64 > STRENGTH.most { 1 } else { common_strength as u64 };
        groups.retain(|group| group.strength as u64 > strength);
        Ok(Coverage { strength, groups })
    }

    /// The order of the whole model. PICT combines units, each of which is a sub-model or a factor
    /// outside them, and the order cannot pass their number.
    fn checked_order(
        &self,
        all_factors: &[usize],
        asked_order: Option<u64>,
    ) -> Result<usize, InputError> {
        let is_in_sub_model =
            |factor: &usize| self.sub_models.iter().any(|(members, _)| members.contains(factor));
        let lone_factor_count =
            all_factors.iter().filter(|factor| !is_in_sub_model(factor)).count();
        let unit_count = self.sub_models.len() + lone_factor_count;
        let order = match asked_order {
            None => unit_count.min(2),
            Some(MAX_STRENGTH) => unit_count,
            Some(order) => order as usize,
        };
        if order > unit_count || unit_count == 0 {
            let unit = if self.sub_models.is_empty() {
                "parameter"
            } else {
                "sub-model or other parameter"
            };
            let units = counted(unit_count as u64, unit);
            let message = format!("the order is {}, but the model has only {units}", order.max(1));
            return Err(InputError::invalid("model", message));
        }
        Ok(order)
    }

    /// A set of factors is covered if none has an order below its size. So each order that occurs
    /// makes a group, of the factors that have at least that order.
    fn groups_by_factor_order(&self, default_order: usize) -> Vec<Group> {
        let mut strengths: Vec<usize> =
            self.factors.iter().map(|(_, order)| order.unwrap_or(default_order)).collect();
        strengths.retain(|&strength| strength > 0);
        strengths.sort_unstable();
        strengths.dedup();

        let mut groups = Vec::new();
        for strength in strengths {
            let factors = self
                .factors
                .iter()
                .filter(|(_, order)| order.unwrap_or(default_order) >= strength)
                .map(|&(factor, _)| factor)
                .collect();
            groups.push(Group { factors, strength });
        }
        groups
    }

    fn sub_model_groups(&self, default_order: usize) -> Result<Vec<Group>, InputError> {
        let mut groups = Vec::new();
        for (factors, order) in &self.sub_models {
            let strength = order.unwrap_or(default_order.min(factors.len()));
            if strength > factors.len() {
                let size = counted(factors.len() as u64, "parameter");
                let message = format!("a sub-model has the order {strength}, but only {size}");
                return Err(InputError::invalid("model", message));
            }
            groups.push(Group { factors: factors.clone(), strength });
        }
        Ok(groups)
    }
}

/// Groups for the sets of up to `order` factors that take no more from a sub-model than its own order.
fn groups_across_sub_models(
    all_factors: &[usize],
    order: usize,
    sub_models: &[Group],
) -> Result<Vec<Group>, InputError> {
    // Only these sub-models can rule a set out.
    let limiting: Vec<&Group> = sub_models
        .iter()
        .filter(|sub_model| sub_model.strength < order.min(sub_model.factors.len()))
        .collect();
    // Up to this size every set is allowed, so one group stands for them all.
    let common_strength =
        limiting.iter().map(|sub_model| sub_model.strength).min().unwrap_or(order);
    let mut groups = vec![Group { factors: all_factors.to_vec(), strength: common_strength }];

    let mut sets_tried = 0;
    for size in common_strength + 1..=order {
        visit_subsets(all_factors, size, &mut |set| {
            sets_tried += 1;
            if sets_tried > GROUP_BLOCKS || size as u64 > GROUP_STRENGTH.most {
                let message = "too large: the sub-models combine too many sets of parameters; lower the order";
                return Err(InputError::too_large("model", GROUP_BLOCKS, message));
            }
            let is_allowed = limiting.iter().all(|sub_model| {
                let taken = set.iter().filter(|factor| sub_model.factors.contains(factor)).count();
                taken <= sub_model.strength
            });
            if is_allowed {
                groups.push(Group { factors: set.to_vec(), strength: size });
            }
            Ok(())
        })?;
    }
    Ok(groups)
}
