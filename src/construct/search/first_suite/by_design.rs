//! The first suite of a large model, if a design keeps its guarantee as it stands.
//!
//! A design's symmetry repeats each violation all over it. So a scan that ends at the first one turns a
//! design down at almost no cost, and many can be tried.

use crate::construct::algebra::{Design, Form, Uniform, covering_design, cyclotomic_designs};
use crate::construct::search::symmetry::{Group, Symmetry};
use crate::construct::search::tuning::{MOST_SCREENING_WORK, ROUGH_SCAN_WORK};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Kind, Random, Rows, Setting, Shape, size};
use crate::near::Method;
use crate::rows::Grid;

/// No design has been seen to do with fewer than the expected rows divided by this.
const HOPELESS: usize = 5;
/// The interactions from which a plain scan is long.
const LONG_SCAN: f64 = 5e7;

pub(super) struct Screened {
    /// The smallest that was found, on the model's shape.
    pub found: Option<(Design, Rows)>,
    pub work: u64,
}

/// Tries the designs with fewer rows than `expected`.
pub(super) fn screen(
    (shape, guarantee): (&Shape, Guarantee),
    expected: usize,
    random: &mut Random,
    control: &Control,
) -> Result<Screened, Error> {
    let (strength, is_covering) = (guarantee.strength, guarantee.kind == Kind::Covering);
    let sure = covering_design(shape, strength + if is_covering { 0 } else { guarantee.faults });
    let sure = sure.filter(|design| guarantee.separation == 1 && design.rows(shape) < expected);
    let sizes = expected / HOPELESS..=sure.map_or(expected, |design| design.rows(shape)) - 1;
    let mut designs: Vec<Design> = [Form::Plain, Form::Developed]
        .into_iter()
        .flat_map(|own| cyclotomic_designs(shape, own, sizes.clone()))
        .collect();
    designs.sort_by_key(|design| design.rows(shape));

    let mut screened = Screened { found: None, work: 0 };
    let most_work = (2.0 * ROUGH_SCAN_WORK * size::interactions(shape, strength)) as u64;
    for design in designs {
        if screened.work > most_work.clamp(MOST_SCREENING_WORK / 100, MOST_SCREENING_WORK) {
            break;
        } else if holds(design, (shape, guarantee), &mut screened.work, random, control)? {
            screened.found = Some((design, design.build(shape, strength, random)));
            return Ok(screened);
        }
    }
    Ok(Screened {
        found: sure.map(|design| (design, design.build(shape, strength, random))),
        ..screened
    })
}

/// With all the columns of a prime field, the design turns in one cycle. If that spares a long scan of
/// the model's columns, all are asked to keep the guarantee.
fn holds(
    design: Design,
    (shape, guarantee): (&Shape, Guarantee),
    work: &mut u64,
    random: &mut Random,
    control: &Control,
) -> Result<bool, Error> {
    let uniform = Uniform::around(shape, guarantee.strength);
    let is_long = size::interactions(shape, guarantee.strength) > LONG_SCAN;
    let whole = design.cycles(uniform).filter(|_| is_long && uniform.is_all_of(shape)).and_then(
        |(factor_cycle, level_cycle)| {
            let (own, group) =
                (Uniform { factors: factor_cycle, ..uniform }, Group { factor_cycle, level_cycle });
            (own.sets() / (group.order() as f64) < uniform.sets()).then(|| (own.shape(), group))
        },
    );
    let (shape, group) = whole.unwrap_or_else(|| (shape.clone(), Group::TRIVIAL));
    let leaders: Vec<Setting> = match group {
        Group::TRIVIAL => Symmetry::none(&shape).leaders,
        _ => (0..(uniform.levels / group.level_cycle) as u16).map(Setting).collect(),
    };
    let mut method = Method::default();
    method.factor_cycle = group.factor_cycle;
    let grid = Grid::new(&shape, &design.build(&shape, guarantee.strength, random));
    let found = method.scan(&grid, guarantee, &leaders, 0, control)?;
    *work += found.work + design.work(&shape, guarantee.strength);
    Ok(found.keeps_the_guarantee())
}
