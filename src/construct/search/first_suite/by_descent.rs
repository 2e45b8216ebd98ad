//! The first suite of a model without constraints or kept rows.
//!
//! A small model starts from the local-lemma size, where a few scans make random rows a suite. For
//! a large one the final check of that suite alone is long, and plain scans are longer. So it first tries
//! designs, and then starts under a symmetry, whose scans are cheap enough to come near the final size
//! before any check.

use super::by_design::{Screened, screen};
use super::found::First;
use crate::construct::locag::ipog;
use crate::construct::search::descent::line;
use crate::construct::search::symmetry::{Group, SYMMETRY, Symmetry};
use crate::construct::search::tuning::{
    FAR, FIRST_ORBITS, FIRST_SCANS, MOST_FIRST_PADDING, MOST_FIRST_WORK, ROUGH_SCAN_WORK,
};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Kind, LevelId, Random, Rows, Shape, Spec, size};
use crate::near::Method;
use crate::rows::Grid;

pub(super) fn build(spec: &Spec, random: &mut Random, control: &Control) -> Result<First, Error> {
    let (shape, guarantee) = (spec.model.shape(), spec.guarantee);
    let mut symmetry = Symmetry::new(shape, Group::TRIVIAL);
    let (expected, is_covering) =
        (size::expected_rows(shape, guarantee) as usize, guarantee.kind == Kind::Covering);
    let exhaustive = size::exhaustive_rows(shape, guarantee) <= expected as u64;
    let is_large = (is_covering || size::is_large(shape, guarantee)) && !exhaustive;
    let mut count =
        if is_large { size::starting_rows(shape, guarantee) as usize } else { expected };
    let Screened { found: design, mut work } = match is_large && !size::needs_symmetry(spec) {
        true => screen((shape, guarantee), count, random, control)?,
        false => Screened { found: None, work: 0 },
    };
    let rough_work = ROUGH_SCAN_WORK * size::interactions(shape, guarantee.strength);
    let mut rows = match &design {
        _ if exhaustive => symmetry.arrange(&every_test(shape, guarantee)),
        // A greedy covering array has about half the expected rows.
        Some((design, rows)) if is_covering && 2 * rows.len() <= count => {
            let first = First::plain(rows.clone(), Method::default(), (rough_work / 4.0) as u64);
            return Ok(First { work, construction: Some(design.construction()), ..first });
        }
        _ if is_covering => {
            symmetry.arrange(&ipog::covering_array(shape, guarantee, random, control)?)
        }
        _ => symmetry.random_rows(expected, random),
    };
    let method =
        Method::default().or_cheaper(&Grid::new(&symmetry.shape, &rows), guarantee, control)?;
    let mut ceiling = usize::MAX;
    if is_large && !is_covering && !method.is_table() {
        ceiling = design.as_ref().map_or(usize::MAX, |(_, rows)| rows.len());
        symmetry = Symmetry::new(shape, first_group(spec, count.min(2 * ceiling.min(count))));
        rows = symmetry.random_rows(count.min(ceiling - 1), random);
    } else {
        count = expected;
    }

    let share = symmetry.group.scan_share(shape, guarantee);
    let scans = (1.0 / share).clamp(1.0, FIRST_SCANS) as u64;
    let mut line = line(symmetry, guarantee, method.clone(), None, &rows, random.fork());
    let (mut solution, mut scan_work) = (None::<Rows>, (share * rough_work) as u64);
    for scan in 0.. {
        // A first solution takes about three scans. The line's first turn does no scan.
        control.plan_work(work, work + scans.max(3).saturating_sub(scan).max(1) * scan_work)?;
        work += line.run(1, ceiling, control)?;
        size::check_grown(spec, line.rows())?;
        control.update(|stage| stage.rows = line.rows() as u64)?;
        // A scan that gives up is no measure of a whole one.
        let is_far = line.violations_per_cell() > FAR && solution.is_none();
        scan_work = if scan > 0 && !is_far { line.scan_work() } else { scan_work };
        solution = line.take_solution().or(solution);
        ceiling = solution.as_ref().map_or(ceiling, Rows::len);
        if ceiling < usize::MAX && (scan >= scans || work > MOST_FIRST_WORK || is_far && scan > 1) {
            break;
        }
    }
    let is_plain = line.symmetry().group == Group::TRIVIAL;
    let design =
        design.filter(|(_, rows)| solution.as_ref().is_none_or(|own| rows.len() < own.len()));
    let (rows, construction, solution) = match design {
        Some((design, rows)) => (rows, Some(design.construction()), None),
        None => (
            line.symmetry().to_model(solution.as_ref().unwrap_or(&rows)),
            (!is_plain).then_some(SYMMETRY),
            solution,
        ),
    };
    let unit_work = scan_work * if is_plain { 1 } else { 2 } * expected as u64 / count as u64;
    let first = First::plain(rows, method, (scan_work as f64 / share) as u64);
    Ok(First {
        unit_work,
        work,
        construction,
        lead: (!is_plain).then_some((line, solution)),
        ..first
    })
}

/// The group with the cheapest scans, of those that leave the size in fine steps.
fn first_group(spec: &Spec, rows: usize) -> Group {
    let (shape, guarantee) = (spec.model.shape(), spec.guarantee);
    if size::needs_symmetry(spec) {
        let (factor_cycle, level_cycle) = size::needed_cycles(shape, guarantee);
        return Group { factor_cycle, level_cycle };
    }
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
