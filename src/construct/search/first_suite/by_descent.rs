//! The first suite of a model without constraints or kept rows.
//!
//! A small model starts from the local-lemma size, where a few scans make random rows a suite. For
//! a large one the final check of that suite alone is long, and plain scans are longer. So it starts
//! under a symmetry, whose scans are cheap enough to come near the final size before any check.

use super::found::First;
use crate::construct::locag::ipog;
use crate::construct::search::descent::line;
use crate::construct::search::symmetry::{Group, Symmetry};
use crate::construct::search::tuning::{
    FIRST_ORBITS, FIRST_SCANS, MOST_FIRST_PADDING, ROUGH_SCAN_WORK,
};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Kind, LevelId, Random, Rows, Shape, Spec, size};
use crate::near::Method;
use crate::rows::Grid;

pub(super) fn build(spec: &Spec, random: &mut Random, control: &Control) -> Result<First, Error> {
    let (shape, guarantee) = (spec.model.shape(), spec.guarantee);
    let mut symmetry = Symmetry::new(shape, Group::TRIVIAL);
    let expected = size::expected_rows(shape, guarantee) as usize;
    let exhaustive = size::exhaustive_rows(shape, guarantee) <= expected as u64;
    let mut rows = if exhaustive {
        symmetry.arrange(&every_test(shape, guarantee))
    } else if guarantee.kind == Kind::Covering {
        symmetry.arrange(&ipog::covering_array(shape, guarantee, random, control)?)
    } else {
        symmetry.random_rows(expected, random)
    };
    let method =
        Method::default().or_cheaper(&Grid::new(&symmetry.shape, &rows), guarantee, control)?;
    let mut count = expected;
    if size::is_large(shape, guarantee) && !exhaustive && !method.is_table() {
        count = size::starting_rows(shape, guarantee) as usize;
        symmetry = Symmetry::new(shape, cheapest_group(shape, guarantee, count));
        rows = symmetry.random_rows(count, random);
    }

    let share = symmetry.group.scan_share(shape, guarantee);
    let scans = (1.0 / share).clamp(1.0, FIRST_SCANS) as u64;
    let mut line = line(symmetry, guarantee, method.clone(), None, &rows, random.fork());
    let (mut solution, mut work) = (None::<Rows>, 0);
    let mut scan_work =
        (ROUGH_SCAN_WORK * share * size::interactions(shape, guarantee.strength)) as u64;
    for scan in 0.. {
        // A first solution takes about three scans. The line's first turn does no scan.
        control.plan_work(work, work + scans.max(3).saturating_sub(scan).max(1) * scan_work)?;
        work += line.run(1, solution.as_ref().map_or(usize::MAX, Rows::len), control)?;
        size::check_grown(spec, line.rows())?;
        control.update(|stage| stage.rows = line.rows() as u64)?;
        scan_work = if scan > 0 { line.scan_work() } else { scan_work };
        solution = line.take_solution().or(solution);
        if scan >= scans && solution.is_some() {
            break;
        }
    }
    let (solution, is_plain) = (solution.unwrap_or(rows), line.symmetry().group == Group::TRIVIAL);
    Ok(First {
        rows: line.symmetry().to_model(&solution),
        method,
        scan_work: (scan_work as f64 / share) as u64,
        unit_work: scan_work * if is_plain { 1 } else { 2 } * expected as u64 / count as u64,
        work,
        least_rows: 0,
        exclusive: Vec::new(),
        task: None,
        tied: None,
        lead: (!is_plain).then_some((line, solution)),
    })
}

/// The group with the cheapest scans, of those that leave the size in fine steps.
fn cheapest_group(shape: &Shape, guarantee: Guarantee, rows: usize) -> Group {
    let share = |group: &Group| group.scan_share(shape, guarantee);
    let groups = Group::fitting(shape, guarantee.strength, rows / FIRST_ORBITS).into_iter();
    let snug = groups.filter(|group| share(group) * group.order() as f64 <= MOST_FIRST_PADDING);
    snug.fold(Group::TRIVIAL, |best, group| if share(&group) < share(&best) { group } else { best })
}

/// Every possible test, λ times over, which keeps any guarantee.
fn every_test(shape: &Shape, guarantee: Guarantee) -> Rows {
    let mut rows = Rows::new(shape.factor_count());
    for mut number in 0..size::exhaustive_rows(shape, guarantee) as usize {
        rows.push(shape.factors().map(|factor| {
            let level = number % shape.level_count(factor);
            number /= shape.level_count(factor);
            LevelId(level as u16)
        }));
    }
    rows
}
