//! What the runs so far suggest: many likely explanations, and the one that is named.

use std::collections::BTreeMap;

use super::candidates::{Candidate, Class, Trouble};
use super::covers::Covers;
use crate::bits::{count, flip, has, members, remove_all};
use crate::control::Control;
use crate::error::Error;
use crate::hunt::tuning::{CANDIDATE_VISITS, CHAINS, FLAKE_CHANCE, FLAKES_ASSUMED, SAMPLE_WORDS};
use crate::model::{Random, Setting};

/// The number of explanations that are drawn.
pub(in crate::hunt) const DRAWN: usize = 64 * SAMPLE_WORDS;
/// Explanations that are drawn from each cover.
const PER_COVER: usize = 4;
/// As the chance of a flake, this makes a search leave no failure out.
const NO_FLAKES: f64 = 1e-30;

/// A set of the drawn explanations.
pub(in crate::hunt) type Share = [u64; SAMPLE_WORDS];

#[derive(Default)]
pub(in crate::hunt) struct Belief {
    /// Each cause of any drawn explanation, with the explanations that have it.
    pub possible: Vec<(Vec<Setting>, Share)>,
    /// The likeliest explanation. Each cause is minimal, and has a failure to itself.
    pub named: Vec<Vec<Setting>>,
    /// Those of them that most explanations share.
    pub firm: Vec<Vec<Setting>>,
}

impl Belief {
    /// `flakes` counts the runs that are known to have gone wrong by chance. The runs in `repeated`
    /// surely did not. There must be a pass.
    pub fn new(
        trouble: Trouble,
        (flakes, repeated): (usize, &[u64]),
        random: &mut Random,
        control: &Control,
    ) -> Result<Self, Error> {
        if count(trouble.rows) == 0 {
            return Ok(Self::default());
        }
        let good = flakes + count(trouble.cleared);
        let flake = (flakes as f64 + FLAKES_ASSUMED.0) / (good as f64 + FLAKES_ASSUMED.1);
        // Which causes are firm is learnt first, since their neighbours are then likelier.
        let mut belief = Self::default();
        let depths =
            CANDIDATE_VISITS.map(|visits| trouble.prior.depth(visits, Some(count(trouble.rows))));
        for depth in depths {
            let classes = trouble.candidates(&belief.firm, depth, random, control)?;
            belief = Self::of(&classes, (trouble, flake, repeated), random, control)?;
            if belief.firm.is_empty() && depth == depths[1] {
                break;
            }
        }
        Ok(belief)
    }

    fn of(
        classes: &[Class],
        (trouble, flake, repeated): (Trouble, f64, &[u64]),
        random: &mut Random,
        control: &Control,
    ) -> Result<Self, Error> {
        let Trouble { evidence, rows: failed, .. } = trouble;
        let masses: Vec<Vec<f64>> = classes
            .iter()
            .map(|class| class.members.iter().map(|own| own.mass).collect())
            .collect();
        let weighted =
            classes.iter().zip(&masses).map(|(class, own)| (&class.rows[..], own.iter().sum()));
        let covers = Covers::new(failed, weighted, flake);
        let starts = covers.search(random, control)?;
        let odds: Vec<f64> = starts.iter().map(|(_, score)| (score - starts[0].1).exp()).collect();

        let (mut possible, mut drawn) = (BTreeMap::<(usize, usize), Share>::new(), 0);
        // For each run, the explanations that leave it out.
        let mut left_out = vec![0; 64 * failed.len()];
        for _ in 0..CHAINS {
            control.check()?;
            let start = &starts[random.weighted(&odds).unwrap_or(0)].0;
            for cover in covers.chain(start, DRAWN / PER_COVER / CHAINS, random) {
                let mut open = failed.to_vec();
                for &class in &cover {
                    remove_all(&mut open, &classes[class].rows);
                    for number in drawn..drawn + PER_COVER {
                        let member = random.weighted(&masses[class]).unwrap_or(0);
                        flip(possible.entry((class, member)).or_default(), number);
                    }
                }
                members(&open).for_each(|row| left_out[row] += PER_COVER);
                drawn += PER_COVER;
            }
        }
        let possible: Vec<(Vec<Setting>, Share)> = possible
            .into_iter()
            .map(|((class, member), share)| {
                (classes[class].members[member].settings.clone(), share)
            })
            .collect();

        let mut to_explain = failed.to_vec();
        let is_flake = |&row: &usize| {
            left_out[row] as f64 > FLAKE_CHANCE * DRAWN as f64 && !has(repeated, row)
        };
        members(failed).filter(is_flake).for_each(|row| flip(&mut to_explain, row));
        let mut named = likeliest(classes, &to_explain, random, control)?;
        named.sort_by_cached_key(|own| {
            (usize::MAX - count(&evidence.holding(own, failed)), own.clone())
        });
        let is_firm = |cause: &&Vec<Setting>| {
            possible.iter().any(|(own, share)| own == *cause && 2 * count(share) > DRAWN)
        };
        let firm = named.iter().filter(is_firm).cloned().collect();
        Ok(Self { possible, named, firm })
    }
}

/// The likeliest minimal candidates that together hold all of `failed`.
fn likeliest(
    classes: &[Class],
    failed: &[u64],
    random: &mut Random,
    control: &Control,
) -> Result<Vec<Vec<Setting>>, Error> {
    let best = classes.iter().filter_map(|class| {
        let minimal = class.members.iter().filter(|own| own.is_minimal);
        // Of equals, the one on the earliest factors.
        let best =
            minimal.max_by(|a, b| a.weight.total_cmp(&b.weight).then(b.settings.cmp(&a.settings)));
        Some((class, best?))
    });
    let best: Vec<(&Class, &Candidate)> = best.collect();
    let weighted = best.iter().map(|(class, own)| (&class.rows[..], own.weight));
    let found = Covers::new(failed, weighted, NO_FLAKES).search(random, control)?;
    Ok(found[0].0.iter().map(|&class| best[class].1.settings.clone()).collect())
}
