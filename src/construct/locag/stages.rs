//! Runs the stages of LocAG in order. The paper calls the steps of its first stage FS1 to FS4.
//!
//! - FS1 builds a covering array of index λ, where λ is the separation that is asked for.
//! - FS2 computes each fault set's row set, which is the rows that it makes fail.
//! - FS3 groups the fault sets by the size of their row sets.
//! - FS4 lists the *non-locating pairs*, whose row sets differ in fewer than λ rows.
//! - The second stage breeds further rows that separate those pairs.

use std::collections::HashMap;
use std::ops::ControlFlow;

use super::fitness::NonLocatingPairs;
use super::{genetic, ipog, lll};
use crate::control::{Control, StageKind};
use crate::error::Error;
use crate::model::{Guarantee, Initial, Kind, Random, Rows, Spec, size};
use crate::rows::{ClosePair, FaultSets, Partition, RowSets, close_pairs};

/// The most non-locating pairs that are kept; the paper's largest list has eight million. With
/// more, random rows are added first, which against so many pairs do nearly as well as bred ones.
const MOST_PAIRS: usize = 10_000_000;

/// Builds rows on the model's shape that should keep the guarantee. The caller checks that they do.
pub(crate) fn locag(spec: &Spec, control: &Control) -> Result<Rows, Error> {
    let rows = run_stages(spec, MOST_PAIRS, control)?;
    Ok(without_spare_copies(&rows, spec.guarantee.separation))
}

/// Keeps at most λ copies of each row. A row that separates two fault sets does so in each of its
/// copies, so λ copies do all that more can.
fn without_spare_copies(rows: &Rows, separation: usize) -> Rows {
    let mut kept = Rows::new(rows.width());
    let mut copies_seen = HashMap::new();
    for row in rows.iter() {
        let copies = copies_seen.entry(row).or_insert(0);
        *copies += 1;
        if *copies <= separation {
            kept.push(row.iter().copied());
        }
    }
    kept
}

fn run_stages(spec: &Spec, most_pairs: usize, control: &Control) -> Result<Rows, Error> {
    let shape = spec.model.shape();
    let guarantee = spec.guarantee;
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

    let mut known_fault_sets = None;
    loop {
        let (fault_sets, row_sets) = compute_row_sets(spec, known_fault_sets, &rows, control)?;
        let pairs = non_locating_pairs(&fault_sets, &row_sets, guarantee, most_pairs, control)?;
        // The row sets are large, and the second stage does not need them.
        drop(row_sets);
        if let Some(pairs) = pairs {
            add_separating_rows(spec, &fault_sets, &pairs, &mut rows, random, control)?;
            return Ok(rows);
        }
        known_fault_sets = Some(fault_sets);
        add_random_rows(spec, &mut rows, random, control)?;
    }
}

/// FS2. The fault sets do not depend on the rows, so they are listed only if they are not yet known.
fn compute_row_sets(
    spec: &Spec,
    known_fault_sets: Option<FaultSets>,
    rows: &Rows,
    control: &Control,
) -> Result<(FaultSets, RowSets), Error> {
    control.stage(StageKind::RowSets, rows.len(), || {
        let fault_sets = match known_fault_sets {
            Some(fault_sets) => fault_sets,
            None => FaultSets::new(spec.model.shape(), spec.guarantee, control)?,
        };
        let count = fault_sets.scanned_count() as u64;
        control.update(|stage| stage.fault_sets = Some(count))?;
        let row_sets = RowSets::new(&fault_sets, rows, control)?;
        Ok((fault_sets, row_sets))
    })
}

/// FS3 and FS4. Returns `None` if there are more than `most_pairs` non-locating pairs.
fn non_locating_pairs(
    fault_sets: &FaultSets,
    row_sets: &RowSets,
    guarantee: Guarantee,
    most_pairs: usize,
    control: &Control,
) -> Result<Option<Vec<ClosePair>>, Error> {
    let partition = control.stage(StageKind::Partition, row_sets.row_count(), || {
        let partition = Partition::new(fault_sets, row_sets, control)?;
        control.update(|stage| stage.partition_sizes = Some(partition.sizes.clone()))?;
        Ok(partition)
    })?;
    control.stage(StageKind::NonLocatingPairs, row_sets.row_count(), || {
        let mut pairs = Vec::new();
        let scan = close_pairs(row_sets, &partition, guarantee.separation, control, |batch| {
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

/// Adds a quarter more rows at random, to bring the pairs down to a number that can be listed.
fn add_random_rows(
    spec: &Spec,
    rows: &mut Rows,
    random: &mut Random,
    control: &Control,
) -> Result<(), Error> {
    control.stage(StageKind::RandomRows, rows.len(), || {
        let added = rows.len().div_ceil(4);
        rows.append(&random.rows(spec.model.shape(), added));
        size::check_grown(spec, rows.len())?;
        control.update(|stage| {
            stage.rows = rows.len() as u64;
            stage.added_rows = Some(added as u64);
        })
    })
}

/// The second stage, which adds rows that separate all of `pairs`.
fn add_separating_rows(
    spec: &Spec,
    fault_sets: &FaultSets,
    pairs: &[ClosePair],
    rows: &mut Rows,
    random: &mut Random,
    control: &Control,
) -> Result<(), Error> {
    control.stage(StageKind::Genetic, rows.len(), || {
        if pairs.is_empty() {
            return control.update(|stage| {
                stage.added_rows = Some(0);
                stage.pairs_left = Some(0);
            });
        }
        let pairs = NonLocatingPairs::new(fault_sets, pairs, spec.guarantee, control)?;
        rows.append(&genetic::separating_rows(spec.model.shape(), &pairs, random, control)?);
        size::check_grown(spec, rows.len())?;
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Request;
    use crate::testing::naive;

    fn spec(levels: &str, strength: u32, faults: u32, separation: u32, initial: Initial) -> Spec {
        let request = Request::new()
            .levels(levels)
            .strength(strength)
            .faults(faults)
            .algorithm(crate::Algorithm::Locag)
            .separation(separation)
            .initial(initial);
        Spec::new(&request).unwrap()
    }

    #[test]
    fn both_first_stages_cover_every_interaction() {
        let mut random = Random::new(11);
        for _ in 0..60 {
            let factors = 1 + random.below(7);
            let level_counts: Vec<String> =
                (0..factors).map(|_| (2 + random.below(3)).to_string()).collect();
            let strength = 1 + random.below(factors.min(4)) as u32;
            for initial in [Initial::Ipog, Initial::Lll] {
                let separation = 1 + random.below(4) as u32;
                let mut spec = spec(&level_counts.join(" "), strength, 1, separation, initial);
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
        let spec = spec("3^5", 2, 2, 1, Initial::Ipog);
        let control = Control::unobserved();
        let rows = run_stages(&spec, 500, &control).unwrap();
        assert_eq!(naive::judge(spec.model.shape(), &rows, spec.guarantee).violations, 0);
        assert!(control.snapshot().stages.iter().any(|stage| stage.name == "random_rows"));
    }
}
