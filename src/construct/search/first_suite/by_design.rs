//! The first suite of a large model, if a design keeps its guarantee as it stands.
//!
//! A design's symmetry repeats each violation all over it. So a scan that ends at the first one turns a
//! design down at almost no cost, and many can be tried.

use crate::construct::algebra::{Design, Form, Uniform, covering_design, cyclotomic_designs};
use crate::construct::search::symmetry::{Group, all_settings};
use crate::construct::search::tuning::{
    LEAST_SCREENING_WORK, LONG_SCAN_INTERACTIONS, MOST_SCREENING_WORK, ROUGH_SCAN_WORK,
    SCREENING_SCANS, SMALLEST_DESIGN_DIVISOR,
};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Kind, Random, Rows, Setting, Shape, size};
use crate::near::Method;
use crate::rows::Grid;

/// A design that keeps the guarantee, with its rows on the model's shape.
pub(super) struct DesignSuite {
    pub design: Design,
    pub rows: Rows,
}

/// What trying the designs has found, and its work.
#[derive(Default)]
pub(super) struct Screening {
    pub smallest: Option<DesignSuite>,
    pub work: u64,
}

/// Tries the designs with fewer than `expected_size` rows, the smallest first.
pub(super) fn screen_designs(
    shape: &Shape,
    guarantee: Guarantee,
    expected_size: usize,
    random: &mut Random,
    control: &Control,
) -> Result<Screening, Error> {
    let mut smallest =
        proven_design(shape, guarantee).filter(|design| design.row_count(shape) < expected_size);
    let ceiling = smallest.map_or(expected_size, |design| design.row_count(shape));
    let mut candidates: Vec<Design> = Vec::new();
    let most_rows = ceiling - 1;
    for form in [Form::Plain, Form::Developed] {
        let sizes = expected_size / SMALLEST_DESIGN_DIVISOR..=most_rows;
        candidates.extend(cyclotomic_designs(shape, form, sizes));
    }
    candidates.sort_by_key(|design| design.row_count(shape));

    let interactions = size::interactions(shape, guarantee.strength);
    let allowed_work = ((SCREENING_SCANS * ROUGH_SCAN_WORK * interactions) as u64)
        .clamp(LEAST_SCREENING_WORK, MOST_SCREENING_WORK);
    let mut work = 0;
    for design in candidates {
        if work > allowed_work {
            break;
        }
        if keeps_guarantee(design, shape, guarantee, &mut work, random, control)? {
            smallest = Some(design);
            break;
        }
    }
    let smallest = smallest.map(|design| DesignSuite {
        design,
        rows: design.build(shape, guarantee.strength, random),
    });
    Ok(Screening { smallest, work })
}

/// A design that keeps the guarantee without any scan. A covering array of strength t + d locates
/// d faults of strength t.
fn proven_design(shape: &Shape, guarantee: Guarantee) -> Option<Design> {
    if guarantee.separation > 1 {
        return None;
    }
    let strength = match guarantee.kind {
        Kind::Covering => guarantee.strength,
        Kind::Locating | Kind::Detecting => guarantee.strength + guarantee.faults,
    };
    covering_design(shape, strength)
}

/// Scans a design up to its first violation, and adds the work of that to `work`.
fn keeps_guarantee(
    design: Design,
    model_shape: &Shape,
    guarantee: Guarantee,
    work: &mut u64,
    random: &mut Random,
    control: &Control,
) -> Result<bool, Error> {
    let uniform = Uniform::around(model_shape, guarantee.strength);
    let group = cheaper_symmetry(design, model_shape, uniform);
    let shape = match group {
        Some(group) => &Uniform { factors: group.factor_cycle, ..uniform }.shape(),
        None => model_shape,
    };
    let mut scan_method = Method::default();
    let leaders: Vec<Setting> = match group {
        None | Some(Group::TRIVIAL) => all_settings(shape).collect(),
        Some(group) => {
            // All factors are in one cycle, so every leader is a level of the first.
            scan_method.factor_cycle = group.factor_cycle;
            all_settings(shape).take(uniform.levels / group.level_cycle).collect()
        }
    };
    let grid = Grid::new(shape, &design.build(shape, guarantee.strength, random));
    let found = scan_method.scan(&grid, guarantee, &leaders, 0, control)?;
    *work += found.work + design.work(shape, guarantee.strength);
    Ok(found.keeps_the_guarantee())
}

/// With all the columns of its prime field, a design is symmetric under one cycle of the factors.
/// Returns that group, if a scan of the model's own columns is long and a scan of all columns under the
/// group is shorter. All columns must then keep the guarantee.
fn cheaper_symmetry(design: Design, model_shape: &Shape, uniform: Uniform) -> Option<Group> {
    let is_scan_long = size::interactions(model_shape, uniform.strength) > LONG_SCAN_INTERACTIONS;
    if !is_scan_long || !uniform.is_all_of(model_shape) {
        return None;
    }
    let size::Cycles { factor_cycle, level_cycle } = design.cycles(uniform)?;
    let group = Group { factor_cycle, level_cycle };
    let all_columns = Uniform { factors: factor_cycle, ..uniform };
    let orbits_of_blocks = all_columns.factor_sets() / group.order() as f64;
    (orbits_of_blocks < uniform.factor_sets()).then_some(group)
}
