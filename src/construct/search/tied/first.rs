//! The first suite of a tied model, a row at a time.
//!
//! A row starts from the uncovered pair that implies most, and then takes each literal that covers more
//! than its opposite, as far as propagation allows. Which pairs are valid is found out on the way:
//! whatever a row covers is, and the solver is asked only about a pair that is to start one.

use std::cmp::Reverse;

use fearless_simd::dispatch;

use super::reduced::Reduced;
use super::task::{Pair, TiedTask, opposites};
use crate::bits::{
    BitMatrix, bits, count, insert, insert_all, members, remove, remove_all, set_of,
};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Lit, Random, Spec, size};
use crate::rows::kernel::overlap;

/// The partners that are tried for a literal which covers nothing by itself.
const TRIED_PARTNERS: usize = 4;

/// A task with its covering rows, and the counted work.
pub(super) fn covered(
    spec: &Spec,
    random: &mut Random,
    control: &Control,
) -> Result<(TiedTask, u64), Error> {
    let reduced = Reduced::new(&spec.model, control)?;
    let pins = (0..spec.kept.len()).map(|row| {
        let shape = &reduced.shape;
        let given =
            shape.factors().filter_map(|own| Some(shape.setting(own, spec.kept.pin(row, own)?)));
        given.filter_map(|own| reduced.literal(own)).collect()
    });
    let pins: Vec<Vec<Lit>> = pins.collect();
    let mut greedy = Greedy::new(TiedTask::new(reduced, pins.clone(), control)?, random, control);
    for pins in &pins {
        if !greedy.add_row(pins)? {
            return Err(Error::Internal("no valid test fits a row that is to be kept".to_owned()));
        }
    }
    let all: usize = greedy.left.iter().sum();
    let mut order: Vec<Lit> = members(&greedy.task.counted).map(Lit::at).collect();
    greedy.random.shuffle(&mut order);
    order.sort_by_key(|own| Reverse(greedy.hardness[own.index()]));
    for literal in order {
        while let Some(partner) = greedy.hardest_partner(literal) {
            control.check()?;
            if greedy.add_row(&[literal, partner])? {
                size::check_grown(spec, greedy.rows.len())?;
                control.update(|stage| stage.rows = greedy.rows.len() as u64)?;
                // The last pairs take the most rows.
                let left = (1 + greedy.left.iter().sum::<usize>()).ilog2();
                control.advance(((1 + all).ilog2() - left) as usize, (1 + all).ilog2() as usize)?;
            } else {
                greedy.rule_out([literal, partner]);
            }
        }
    }
    if greedy.rows.is_empty() {
        greedy.add_row(&[])?;
    }
    let Greedy { mut task, rows, work, .. } = greedy;
    task.find_implications(control)?;
    task.covering = rows;
    let work = work + std::mem::take(&mut task.solver.work);
    Ok((task, work))
}

struct Greedy<'a> {
    task: TiedTask,
    rows: Vec<Vec<u64>>,
    /// For each literal, the partners that are not covered and may be valid, and how many those are.
    open: BitMatrix,
    left: Vec<usize>,
    hardness: Vec<usize>,
    random: &'a mut Random,
    control: &'a Control<'a>,
    work: u64,
}

impl<'a> Greedy<'a> {
    fn new(task: TiedTask, random: &'a mut Random, control: &'a Control<'a>) -> Self {
        let mut open = BitMatrix::new(task.size(), task.size());
        members(&task.counted).for_each(|own| open[own].copy_from_slice(&task.counted));
        for (own, implied) in task.implied.iter().enumerate() {
            for &(word, implied) in implied {
                for other in bits(opposites(implied)).map(|bit| 64 * word as usize + bit) {
                    remove(&mut open[own], other);
                    remove(&mut open[other], own);
                }
            }
        }
        let left = (0..task.size()).map(|own| count(&open[own])).collect();
        let hardness = (0..task.size()).map(|own| task.weight_of(Lit::at(own))).collect();
        Self { task, rows: Vec::new(), open, left, hardness, random, control, work: 0 }
    }

    /// The literal itself comes first, which shows whether any test has it.
    fn hardest_partner(&mut self, literal: Lit) -> Option<Lit> {
        self.work += (self.open.words + self.left[literal.index()]) as u64;
        let partners = members(&self.open[literal.index()]);
        partners.max_by_key(|&own| (own == literal.index(), self.hardness[own])).map(Lit::at)
    }

    fn rule_out(&mut self, [first, second]: Pair) {
        self.task.solver.learn(&[!first, !second]);
        let partners = if first == second {
            Vec::from_iter(members(&self.open[first.index()]))
        } else {
            vec![second.index()]
        };
        for other in partners {
            remove(&mut self.open[first.index()], other);
            remove(&mut self.open[other], first.index());
        }
    }

    /// Adds a row with these literals, unless no valid test has them.
    fn add_row(&mut self, required: &[Lit]) -> Result<bool, Error> {
        self.task.solver.go_back(0);
        if !self.task.solver.assume_all(required) {
            return Ok(false);
        }
        let preferred = dispatch!(self.control.vector_path, simd => self.choose(simd));
        if !self.task.solver.solve(required, &preferred, self.control)? {
            return Ok(false);
        }
        let row = self.task.reduced.row_of(&self.task.solver);
        let counted: Vec<u64> =
            row.iter().zip(&self.task.counted).map(|(own, counted)| own & counted).collect();
        dispatch!(self.control.vector_path, _ => for own in members(&counted) {
            if self.left[own] > 0 {
                insert_all(&mut self.task.valid[own], &counted);
                remove_all(&mut self.open[own], &counted);
                self.left[own] = count(&self.open[own]);
                self.work += row.len() as u64;
            }
        });
        self.rows.push(row);
        Ok(true)
    }

    /// Extends the solver's partial row, and returns a literal for every variable, the wanted ones first.
    #[inline(always)]
    fn choose<S: fearless_simd::Simd>(&mut self, simd: S) -> Vec<Lit> {
        let Self { task, open, left, hardness, random, work, .. } = self;
        let (size, solver) = (task.size(), &mut task.solver);
        let mut order: Vec<Lit> = (0..size).filter(|&own| left[own] > 0).map(Lit::at).collect();
        random.shuffle(&mut order);
        order.sort_by_key(|own| Reverse(left[own.index()] * (1 + hardness[own.index()])));
        let (mut held, mut seen) = (set_of(size, []), 0);
        *work += 60 * size as u64;
        for literal in order {
            solver.trail[seen..].iter().for_each(|own| insert(&mut held, own.index()));
            seen = solver.trail.len();
            if !solver.is_open(literal) {
                continue;
            }
            *work += held.len() as u64;
            let own = overlap(simd, &open[literal.index()], &held);
            let other = if left[(!literal).index()] > 0 {
                overlap(simd, &open[(!literal).index()], &held)
            } else {
                0
            };
            if own > other {
                solver.assume(literal);
            } else if other == 0 {
                let free = open[literal.index()]
                    .iter()
                    .zip(&held)
                    .map(|(open, held)| open & !opposites(*held));
                let partners = free
                    .enumerate()
                    .flat_map(|(word, free)| bits(free).map(move |bit| 64 * word + bit));
                let _ = partners
                    .take(TRIED_PARTNERS)
                    .any(|own| solver.assume_all(&[literal, Lit::at(own)]));
            }
        }
        let mut rest: Vec<Lit> =
            (0..size / 2).map(|own| Lit::new(own, random.percent(50))).collect();
        random.shuffle(&mut rest);
        [solver.assumed(), &rest].concat()
    }
}
