//! The beam search: each kept model is extended by the terms most correlated with its residual.

use rayon::prelude::*;

use super::fit::Fit;
use super::terms::{LANES, TermId, Terms};
use crate::control::Control;
use crate::error::Error;

/// The models that are kept of each size, and the terms of each kind that each is extended by.
const WIDTH: usize = 48;
const BRANCHES: usize = 40;
/// Models whose errors differ by less than this share of the variance are one fit, written two ways.
const SAME_FIT: f64 = 1e-11;

/// A model with one more term. Its residual is not kept, since that is as long as the data.
#[derive(Clone)]
struct Candidate<'a> {
    parent: &'a Fit,
    term: TermId,
    pairs: usize,
    /// The share of the variance that it leaves.
    left: f64,
    cost: f64,
}

/// For each number of terms from 0, the best model, and for the last the whole beam. It ends early
/// at an exact fit. Each pair in a model costs it `price`.
pub(super) fn search(
    terms: &Terms,
    start: Fit,
    (most, price): (usize, f64),
    control: &Control,
) -> Result<Vec<Vec<Fit>>, Error> {
    let mut beams = vec![vec![start]];
    while let Some(kept) = beams.last().filter(|kept| beams.len() <= most && !kept[0].is_exact()) {
        let candidates = kept.par_chunks(LANES).map(|fits| {
            let residuals: Vec<&[f64]> = fits.iter().map(|fit| &fit.residual[..]).collect();
            let mut found = Vec::new();
            for (parent, best) in fits.iter().zip(terms.best_for(&residuals, BRANCHES, control)?) {
                control.check()?;
                found.extend(best.into_iter().filter_map(|term| {
                    let fit = parent.with(terms, term)?;
                    let pairs = fit.terms.iter().filter(|&&term| terms.is_pair(term)).count();
                    Some(Candidate {
                        parent,
                        term,
                        pairs,
                        left: fit.error / fit.total,
                        cost: fit.cost(terms, price),
                    })
                }));
            }
            Ok(found)
        });
        let mut candidates = candidates.collect::<Result<Vec<_>, Error>>()?.concat();
        candidates.sort_by(|a, b| a.left.total_cmp(&b.left));
        let alike = candidates.chunk_by(|a, b| b.left - a.left <= SAME_FIT);
        let mut simplest: Vec<_> =
            alike.filter_map(|alike| alike.iter().min_by_key(|own| own.pairs)).collect();
        simplest.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let next: Vec<Fit> = simplest
            .iter()
            .take(WIDTH)
            .filter_map(|own| own.parent.with(terms, own.term))
            .collect();
        if next.is_empty() {
            break;
        }
        // Of the smaller models, only the best is needed from here on.
        beams.iter_mut().for_each(|fits| fits.truncate(1));
        beams.push(next);
    }
    Ok(beams)
}
