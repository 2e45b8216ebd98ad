//! The stages of LocAG, in order.

use std::collections::HashMap;
use std::ops::ControlFlow;

use super::fitness::OpenPairs;
use super::{genetic, ipog, lll};
use crate::control::{Control, StageKind};
use crate::error::Error;
use crate::model::{Guarantee, Initial, Kind, Random, Rows, Spec, size};
use crate::rows::{ClosePair, FaultSets, Partition, RowSets, close_pairs};

/// The most non-locating pairs that are kept; the paper's largest list has eight million. With
/// more, random rows are added first, which against so many pairs do nearly as well as bred ones.
const MOST_PAIRS: usize = 10_000_000;

/// Rows on the model's shape that should keep the guarantee.
pub(crate) fn locag(spec: &Spec, control: &Control) -> Result<Rows, Error> {
    Ok(without_spare_copies(&locag_keeping(MOST_PAIRS, spec, control)?, spec.guarantee.separation))
}

/// A test that parts two fault sets does so in each of its copies, so λ copies do all that more can.
fn without_spare_copies(rows: &Rows, separation: usize) -> Rows {
    let (mut kept, mut copies) = (Rows::new(rows.width()), HashMap::new());
    for row in rows.iter() {
        if *copies.entry(row).and_modify(|copies| *copies += 1).or_insert(1) <= separation {
            kept.push(row.iter().copied());
        }
    }
    kept
}

fn locag_keeping(most_pairs: usize, spec: &Spec, control: &Control) -> Result<Rows, Error> {
    let (shape, guarantee) = (spec.model.shape(), spec.guarantee);
    let random = &mut Random::new(spec.seed);
    if shape.factor_count() == 0 {
        return Ok(random.rows(shape, guarantee.separation));
    }
    let mut rows = control.stage(StageKind::CoveringArray, 0, || match spec.initial {
        Initial::Ipog => ipog::covering_array(shape, guarantee, random, control),
        Initial::Lll => lll::covering_array(shape, guarantee, random, control),
    })?;
    if guarantee.kind == Kind::Covering {
        return Ok(rows);
    }

    let mut known = None;
    let (fault_sets, pairs) = loop {
        let (fault_sets, sets) = control.stage(StageKind::RowSets, rows.len(), || {
            let fault_sets =
                known.take().map_or_else(|| FaultSets::new(shape, guarantee, control), Ok)?;
            let count = fault_sets.scanned_count() as u64;
            control.update(|stage| stage.fault_sets = Some(count))?;
            let sets = RowSets::new(&fault_sets, &rows, control)?;
            Ok((fault_sets, sets))
        })?;
        if let Some(pairs) = non_locating_pairs(&fault_sets, &sets, guarantee, most_pairs, control)?
        {
            break (fault_sets, pairs);
        }
        known = Some(fault_sets);
        control.stage(StageKind::RandomRows, rows.len(), || {
            let added = rows.len().div_ceil(4);
            rows.append(&random.rows(shape, added));
            size::check_grown(spec, rows.len())?;
            control.update(|stage| {
                (stage.rows, stage.added_rows) = (rows.len() as u64, Some(added as u64))
            })
        })?;
    };

    control.stage(StageKind::Genetic, rows.len(), || {
        if pairs.is_empty() {
            return control
                .update(|stage| (stage.added_rows, stage.pairs_left) = (Some(0), Some(0)));
        }
        let pairs = OpenPairs::new(&fault_sets, &pairs, guarantee, control)?;
        rows.append(&genetic::separating_rows(shape, &pairs, random, control)?);
        Ok(size::check_grown(spec, rows.len())?)
    })?;
    Ok(rows)
}

/// FS3 and FS4. `None` if there are more than `most_pairs`.
fn non_locating_pairs(
    fault_sets: &FaultSets,
    sets: &RowSets,
    guarantee: Guarantee,
    most_pairs: usize,
    control: &Control,
) -> Result<Option<Vec<ClosePair>>, Error> {
    let partition = control.stage(StageKind::Partition, sets.row_count(), || {
        let partition = Partition::new(fault_sets, sets, control)?;
        control.update(|stage| stage.partition_sizes = Some(partition.sizes.clone()))?;
        Ok(partition)
    })?;
    control.stage(StageKind::NonLocatingPairs, sets.row_count(), || {
        let mut pairs = Vec::new();
        let scan = close_pairs(sets, &partition, guarantee.separation, control, |batch| {
            pairs.extend_from_slice(batch);
            if pairs.len() > most_pairs {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?;
        Ok((!scan.cut_short).then_some(pairs))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Request;
    use crate::testing::naive;

    fn spec(levels: &str, strength: u32, faults: u32, separation: u32, initial: Initial) -> Spec {
        let request = Request::new().levels(levels).strength(strength).faults(faults);
        Spec::new(
            &request.algorithm(crate::Algorithm::Locag).separation(separation).initial(initial),
        )
        .unwrap()
    }

    #[test]
    fn both_first_stages_cover_every_interaction() {
        let mut random = Random::new(11);
        for _ in 0..60 {
            let counts: Vec<String> =
                (0..1 + random.below(7)).map(|_| (2 + random.below(3)).to_string()).collect();
            let strength = 1 + random.below(counts.len().min(4)) as u32;
            for initial in [Initial::Ipog, Initial::Lll] {
                let mut spec =
                    spec(&counts.join(" "), strength, 1, 1 + random.below(4) as u32, initial);
                spec.guarantee.kind = Kind::Covering;
                let rows = locag(&spec, &Control::unobserved()).unwrap();
                assert_eq!(
                    naive::uncovered(spec.model.shape(), &rows, spec.guarantee),
                    0,
                    "{spec:?}"
                );
            }
        }
    }

    #[test]
    fn suites_meet_the_definition() {
        let cases = [
            ("3^5", 2, 1, 1),
            ("2^6", 3, 1, 2),
            ("2^6", 6, 1, 1),
            ("4 2^3 3", 2, 1, 3),
            ("5^3", 1, 1, 32),
            ("3^4", 2, 2, 2),
            ("2^3 3", 2, 2, 1),
            ("2^4", 3, 2, 1),
            ("4 3 2", 1, 3, 2),
            ("2 3 2", 2, 3, 1),
        ];
        for (levels, strength, faults, separation) in cases {
            for initial in [Initial::Ipog, Initial::Lll] {
                let spec = spec(levels, strength, faults, separation, initial);
                let rows = locag(&spec, &Control::unobserved()).unwrap();
                let shape = spec.model.shape();
                assert_eq!(naive::judge(shape, &rows, spec.guarantee).violations, 0, "{spec:?}");
                let bounds = size::lower_bound(shape, spec.guarantee)
                    ..=size::exhaustive_rows(shape, spec.guarantee);
                assert!(bounds.contains(&(rows.len() as u64)));
            }
        }
    }

    #[test]
    fn rows_are_the_same_on_every_vector_path_and_thread_count() {
        for spec in [spec("3^4 2^2", 2, 1, 2, Initial::Ipog), spec("3^4", 2, 2, 1, Initial::Lll)] {
            let rows = locag(&spec, &Control::unobserved()).unwrap();
            naive::on_every_path(|control| assert_eq!(locag(&spec, control).unwrap(), rows));
        }
    }

    #[test]
    fn too_many_pairs_are_thinned_with_random_rows() {
        let (spec, control) = (spec("3^5", 2, 2, 1, Initial::Ipog), Control::unobserved());
        let rows = locag_keeping(500, &spec, &control).unwrap();
        assert_eq!(naive::judge(spec.model.shape(), &rows, spec.guarantee).violations, 0);
        assert!(control.snapshot().stages.iter().any(|stage| stage.name == "random_rows"));
    }
}
