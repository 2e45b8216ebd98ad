//! The beam search: each kept model is extended by the terms most correlated with its residual.

use rayon::prelude::*;

use super::fit::Fit;
use super::terms::{LANES, TermId, Terms};
use crate::control::Control;
use crate::error::Error;

/// The models that are kept of each size, and the terms that each is extended by.
const WIDTH: usize = 48;
const BRANCHES: usize = 50;
/// Models whose errors differ by less than this share of the variance are one fit, written two ways.
const SAME_FIT: f64 = 1e-11;

/// For each number of terms from 0, the best model, and for the last the whole beam. It ends early at an exact fit.
pub(super) fn search(
    terms: &Terms,
    start: Fit,
    most: usize,
    control: &Control,
) -> Result<Vec<Vec<Fit>>, Error> {
    let mut beams = vec![vec![start]];
    while let Some(kept) = beams.last().filter(|kept| beams.len() <= most && !kept[0].is_exact()) {
        // Only a candidate's error is kept, since its residual is as long as the data.
        let candidates = kept.par_chunks(LANES).map(|fits| {
            let residuals: Vec<&[f64]> = fits.iter().map(|fit| &fit.residual[..]).collect();
            let mut found: Vec<(f64, &Fit, TermId)> = Vec::new();
            for (fit, best) in fits.iter().zip(terms.best_for(&residuals, BRANCHES, control)?) {
                control.check()?;
                found.extend(
                    best.into_iter()
                        .filter_map(|term| Some((fit.with(terms, term)?.error, fit, term))),
                );
            }
            Ok(found)
        });
        let mut candidates = candidates.collect::<Result<Vec<_>, Error>>()?.concat();
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        let settings = |&&(_, fit, term): &&(f64, &Fit, TermId)| {
            fit.terms.iter().chain([&term]).map(|&term| terms.settings(term).len()).sum::<usize>()
        };
        let alike = candidates.chunk_by(|a, b| b.0 - a.0 <= SAME_FIT * a.1.total);
        let simplest = alike.filter_map(|alike| alike.iter().min_by_key(settings)).take(WIDTH);
        let next: Vec<Fit> = simplest.filter_map(|(_, fit, term)| fit.with(terms, *term)).collect();
        if next.is_empty() {
            break;
        }
        // Of the smaller models, only the best is needed from here on.
        beams.iter_mut().for_each(|fits| fits.truncate(1));
        beams.push(next);
    }
    Ok(beams)
}
