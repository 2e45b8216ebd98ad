//! Tells the pairs of one orbit from all others, so that a line under a symmetry tracks only one of them.
//!
//! Hashing every image of a pair would take longer than finding it. So only those images count in which
//! one of the pair's own settings has become the lowest of its orbit. All pairs of an orbit have the same.

use super::symmetry::Symmetry;
use crate::model::Setting;
use crate::rows::NearPair;

pub(super) struct OrbitKeys(Vec<Role>);

/// What a setting brings to a key.
struct Role {
    hash: u64,
    /// The lowest setting of its orbit, and the elements that take it there.
    leader: Setting,
    elements: Vec<usize>,
}

fn mix(word: u64) -> u64 {
    let product = u128::from(word ^ 0x243F_6A88_85A3_08D3) * 0x9E37_79B9_7F4A_7C15;
    (product >> 64) as u64 ^ product as u64
}

impl OrbitKeys {
    pub fn new(symmetry: &Symmetry) -> Self {
        let role = |setting: Setting| {
            let images = symmetry.images(setting);
            let leader = images.iter().copied().fold(setting, Setting::min);
            let elements = (0..images.len()).filter(|&own| images[own] == leader).collect();
            Role { hash: mix(mix(setting.0.into())), leader, elements }
        };
        Self((0..symmetry.shape.setting_count() as u16).map(Setting).map(role).collect())
    }

    /// A hash that all pairs of one orbit share, whatever the order of their members, and of their sides if
    /// that means nothing. A collision could only keep a pair off the tracked list; the scans would still count it.
    pub fn of(&self, pair: &NearPair, symmetry: &Symmetry) -> u64 {
        if symmetry.order == 1 {
            return self.of_image(pair, symmetry, 0);
        }
        let roles = pair.sides.iter().flatten().flatten().map(|own| &self.0[own.index()]);
        let rank = |role: &Role| (role.elements.len(), role.leader);
        let (lowest, mut key) = (roles.clone().map(rank).min(), 0u64);
        for role in roles.filter(|role| Some(rank(role)) == lowest) {
            for &element in &role.elements {
                key = key.wrapping_add(self.of_image(pair, symmetry, element));
            }
        }
        key
    }

    #[inline]
    fn of_image(&self, pair: &NearPair, symmetry: &Symmetry, element: usize) -> u64 {
        let mut sides = [0u64; 2];
        for (side, members) in sides.iter_mut().zip(&pair.sides) {
            for member in members {
                let hashes =
                    member.iter().map(|&own| self.0[symmetry.images(own)[element].index()].hash);
                *side = side.wrapping_add(mix(hashes.fold(0, u64::wrapping_add)));
            }
        }
        mix(mix(sides[0]).wrapping_add(mix(sides[1] ^ u64::from(pair.one_way))))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::super::symmetry::Group;
    use super::*;
    use crate::construct::algebra::{Uniform, further_actions};
    use crate::model::{FactorId, Random, Shape};
    use crate::rows::FaultSet;

    fn random_pair(shape: &Shape, random: &mut Random) -> NearPair {
        let one_way = random.percent(50);
        let mut member = |_| {
            let first = random.below(shape.factor_count() - 1);
            let factors = (first..first + 1 + random.below(2)).map(|own| FactorId(own as u16));
            factors.map(|own| shape.setting(own, random.level(shape, own))).collect()
        };
        let sides: [FaultSet; 2] = [1, 2].map(|count| (0..count).map(&mut member).collect());
        NearPair { sides, distance: 0, one_way }
    }

    /// The pair's image, with all whose order means nothing sorted.
    fn image(pair: &NearPair, symmetry: &Symmetry, element: usize) -> NearPair {
        let mut image = pair.clone();
        for side in &mut image.sides {
            for member in side.iter_mut() {
                member.iter_mut().for_each(|own| *own = symmetry.images(*own)[element]);
                member.sort_unstable();
            }
            side.sort_unstable();
        }
        if !pair.one_way {
            image.sides.sort_unstable();
        }
        image
    }

    #[test]
    fn pairs_have_one_key_just_when_they_are_of_one_orbit() {
        let (shape, mut random) = (Shape::new([3; 5]), Random::new(1));
        let groups = Group::fitting(&shape, 1, 30).into_iter().chain([Group::TRIVIAL]);
        let actions = further_actions(Uniform::around(&shape, 2)).into_iter();
        let cyclic = groups.map(|own| Symmetry::new(&shape, own));
        for symmetry in cyclic.chain(actions.map(|own| Symmetry::of_action(&shape, own))) {
            let (keys, mut orbits) = (OrbitKeys::new(&symmetry), BTreeMap::new());
            for _ in 0..300 {
                let pair = random_pair(&symmetry.shape, &mut random);
                let key = keys.of(&pair, &symmetry);
                let images = (0..symmetry.order).map(|own| image(&pair, &symmetry, own));
                assert!(images.clone().all(|own| keys.of(&own, &symmetry) == key), "{pair:?}");
                let least = images.map(|own| (own.sides, own.one_way)).min();
                assert_eq!(*orbits.entry(key).or_insert(least.clone()), least);
            }
        }
    }
}
