//! Looks for many pairs of which no two fit into one test. A suite needs a row for each.
//!
//! That is a clique in a graph with millions of vertices, which is never built. Each member has the set
//! of literals that it rules out, and a pair can join if every member rules out one of its two. A pair
//! that just one member allows can take that one's place. Pairs that the suite has in few rows are
//! preferred, since the members of a large clique have no rows to share. So are those that the search
//! for rows keeps having to cover: with a row too few, one member is always left out.

use super::cells::Cells;
use super::propagator::Propagator;
use super::task::{Pair, TiedTask};
use crate::bits::{count, has, members, remove};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Lit, Random};

/// The pairs that are remembered of those which the search for rows had to cover again, and how many
/// of them a step tries.
const MOST_SUGGESTED: usize = 8_192;
const PROBES: usize = 64;
/// A step samples this many literals, and for each this many partners.
const SAMPLED_LITERALS: usize = 4;
const SAMPLED_PARTNERS: usize = 8;
/// Steps without a gain before a pair is forced in, and the chance that all members then go.
const PATIENCE: usize = 20;
const RESTART_PERCENT: usize = 25;
/// A member stays for at least this many steps.
const TABU_STEPS: u64 = 5;

struct Member {
    pair: Pair,
    ruled_out: Vec<u64>,
    joined_at: u64,
}

/// A pair that may join, with the member that allows it, if one does.
#[derive(Clone, Copy)]
struct Candidate {
    pair: Pair,
    rival: Option<usize>,
    /// The lowest is taken.
    rank: (bool, usize),
}

#[derive(Default)]
pub(super) struct Bound {
    members: Vec<Member>,
    /// For each literal, the number of members that rule it out.
    objections: Vec<u32>,
    suggested: Vec<Pair>,
    /// They lead to the largest sets in some models, and away from them in others.
    ignores_suggestions: bool,
    best: Vec<Pair>,
    is_news: bool,
    steps: u64,
    /// The most members since it last began again, and the step at which it had them.
    record: (usize, u64),
    work: u64,
}

impl Bound {
    pub fn len(&self) -> usize {
        self.best.len()
    }

    /// The best set, if that has grown since it was last taken.
    pub fn take_news(&mut self) -> Option<&[Pair]> {
        std::mem::take(&mut self.is_news).then_some(&self.best)
    }

    /// Does about `work`, and returns what it did.
    pub fn search(
        &mut self,
        task: &TiedTask,
        (cells, solver): (&Cells, &mut Propagator),
        work: u64,
        random: &mut Random,
        control: &Control,
    ) -> Result<u64, Error> {
        self.objections.resize(task.size(), 0);
        while self.work < work && task.size() > 0 {
            control.check()?;
            self.steps += 1;
            for _ in 0..PROBES * usize::from(!self.ignores_suggestions) {
                self.probe(task, solver, random);
            }
            let is_stuck = self.steps > self.record.1 + (PATIENCE + 4 * self.members.len()) as u64;
            match self.candidate(task, cells, random).filter(|_| !is_stuck) {
                Some(Candidate { pair, rival, .. }) => {
                    solver.go_back(0);
                    if let Some(rival) = rival
                        && solver.assume_all(&[pair, self.members[rival].pair].concat())
                    {
                        self.remove(rival);
                    }
                    self.add(task, solver, pair);
                }
                None if is_stuck || self.members.len() < 3 => {
                    if is_stuck && random.percent(RESTART_PERCENT) {
                        (0..self.members.len()).rev().for_each(|place| self.remove(place));
                    }
                    self.force(task, (cells, solver), random);
                    (self.record, self.ignores_suggestions) = ((0, self.steps), random.percent(50));
                }
                None => self.remove(random.below(self.members.len())),
            }
            if self.members.len() > self.record.0 {
                self.record = (self.members.len(), self.steps);
            }
            if self.members.len() > self.best.len() {
                (self.best, self.is_news) =
                    (self.members.iter().map(|own| own.pair).collect(), true);
            }
            self.work += std::mem::take(&mut solver.work);
        }
        Ok(std::mem::take(&mut self.work))
    }

    /// Notes a pair that the search for rows has had to cover again.
    pub fn suggest(&mut self, pair: Pair, random: &mut Random) {
        match self.suggested.len() < MOST_SUGGESTED {
            true => self.suggested.push(pair),
            false => self.suggested[random.below(MOST_SUGGESTED)] = pair,
        }
    }

    /// Tries a suggested pair against each member by propagation, which sees more than their sets do.
    fn probe(&mut self, task: &TiedTask, solver: &mut Propagator, random: &mut Random) {
        let Some(&pair) = self.suggested.get(random.below(self.suggested.len())) else { return };
        solver.go_back(0);
        solver.assume_all(&pair);
        let level = solver.level();
        let allows = |&place: &usize| {
            let member = &self.members[place];
            let fits = !pair.iter().any(|own| has(&member.ruled_out, own.index()))
                && solver.assume_all(&member.pair);
            solver.go_back(level);
            fits
        };
        let rivals: Vec<usize> = (0..self.members.len()).filter(allows).take(2).collect();
        self.work += 100 + 4 * self.members.len() as u64;
        match rivals[..] {
            [] => {}
            [rival] if self.members[rival].pair != pair => self.remove(rival),
            _ => return,
        }
        self.add(task, solver, pair);
    }

    fn add(&mut self, task: &TiedTask, solver: &mut Propagator, pair: Pair) {
        solver.go_back(0);
        solver.assume_all(&pair);
        let mut allowed = task.counted.clone();
        for own in solver.assumed() {
            remove(&mut allowed, (!*own).index());
            if task.is_counted(*own) {
                allowed
                    .iter_mut()
                    .zip(&task.valid[own.index()])
                    .for_each(|(own, valid)| *own &= valid);
            }
        }
        let ruled_out: Vec<u64> =
            task.counted.iter().zip(allowed).map(|(all, own)| all & !own).collect();
        members(&ruled_out).for_each(|own| self.objections[own] += 1);
        self.work += (100
            + (4 + solver.assumed().len()) * ruled_out.len() / 2
            + 4 * count(&ruled_out)) as u64;
        self.members.push(Member { pair, ruled_out, joined_at: self.steps });
    }

    fn remove(&mut self, place: usize) {
        members(&self.members.swap_remove(place).ruled_out)
            .for_each(|own| self.objections[own] -= 1);
    }

    /// Takes in a pair that is hard to cover, in place of all members that allow it.
    fn force(
        &mut self,
        task: &TiedTask,
        (cells, solver): (&Cells, &mut Propagator),
        random: &mut Random,
    ) {
        let mut hard = cells
            .short
            .get(random.below(cells.short.len()))
            .map(|own| own.0)
            .filter(|_| random.percent(50));
        if hard.is_none() {
            let row = cells.live[random.below(cells.live.len())];
            let held: Vec<Lit> = members(&cells.rows[row])
                .map(Lit::at)
                .filter(|&own| task.is_counted(own))
                .collect();
            let loads: Vec<f64> =
                held.iter().map(|own| f64::from(cells.loads(row)[own.variable()])).collect();
            let Some(first) = random.weighted(&loads).map(|own| held[own]) else {
                return self.work += 20 * held.len() as u64 + 100;
            };
            let rank = |&own: &Lit| {
                (rows_with(cells, [first, own]), random.below(1000) / (1 + task.weight_of(own)))
            };
            hard = held.iter().copied().min_by_key(rank).map(|second| [first, second]);
            self.work += 60 * held.len() as u64;
        }
        let Some(pair) = hard else { return };
        for place in (0..self.members.len()).rev() {
            if !pair.iter().any(|own| has(&self.members[place].ruled_out, own.index())) {
                self.remove(place);
            }
        }
        self.add(task, solver, pair);
    }

    /// The best of a sample of the pairs that at most one member allows.
    fn candidate(
        &mut self,
        task: &TiedTask,
        cells: &Cells,
        random: &mut Random,
    ) -> Option<Candidate> {
        let size = self.members.len();
        let is_alive = |&own: &usize| has(&task.valid[own], own);
        let mut firsts: Vec<usize> = members(&task.counted)
            .filter(|&own| 2 * self.objections[own] as usize + 1 >= size)
            .filter(is_alive)
            .collect();
        self.work += 3 * task.size() as u64;
        let (mut best, mut useful) = (None::<Candidate>, 0);
        while size > 0 && useful < SAMPLED_LITERALS && !firsts.is_empty() {
            let first = firsts.swap_remove(random.below(firsts.len()));
            // The partners that no member allows beside it, and those that at most one does.
            let (mut none, mut one) = (task.valid[first].to_vec(), task.valid[first].to_vec());
            let allowing =
                || self.members.iter().enumerate().filter(|(_, own)| !has(&own.ruled_out, first));
            let mut work = 50 + 2 * size;
            for (_, member) in allowing() {
                let mut any = 0;
                for ((none, one), out) in none.iter_mut().zip(&mut one).zip(&member.ruled_out) {
                    (*none, *one) = (*none & out, *none | *one & out);
                    any |= *one;
                }
                work += 5 + none.len();
                if any == 0 {
                    break;
                }
            }
            let is_free = none.iter().any(|&word| word != 0);
            let seconds: Vec<usize> = members(if is_free { &none } else { &one }).collect();
            let mut is_useful = false;
            for _ in 0..seconds.len().min(SAMPLED_PARTNERS) {
                let second = seconds[random.below(seconds.len())];
                let pair = [first.min(second), first.max(second)].map(Lit::at);
                let rival = allowing().find(|(_, own)| !is_free && !has(&own.ruled_out, second));
                work += 40 + size;
                if rival.is_some_and(|(_, own)| {
                    own.pair == pair || own.joined_at + TABU_STEPS > self.steps
                }) {
                    continue;
                }
                let rank = (!is_free, 4 * rows_with(cells, pair).max(1) + random.below(8));
                is_useful = true;
                if best.is_none_or(|best| rank < best.rank) {
                    best = Some(Candidate { pair, rival: rival.map(|own| own.0), rank });
                }
            }
            useful += usize::from(is_useful);
            self.work += (work + 2 * seconds.len()) as u64;
        }
        best
    }
}

fn rows_with(cells: &Cells, [first, second]: Pair) -> usize {
    let both = cells.with[first.index()].iter().zip(&cells.with[second.index()]);
    both.map(|(a, b)| (a & b).count_ones() as usize).sum()
}
