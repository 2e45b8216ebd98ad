//! A small conflict-driven solver whose partial assignments are open to its caller.
//!
//! A library's solver answers whole questions. Building a row needs more: to try one literal on top of
//! the last, see what it forces, and take it back, and then to finish with given preferences.

use crate::control::Control;
use crate::error::Error;
use crate::model::Lit;

/// Long clauses that were learnt are forgotten once they have this many literals.
const MOST_LEARNT: usize = 200_000;
const CHECK_CONFLICTS: u64 = 256;

#[derive(Clone, Copy)]
enum Reason {
    Decision,
    /// A clause of two literals, with the other one.
    Short(Lit),
    /// The place of a clause in the arena.
    Long(u32),
}

#[derive(Clone, Copy)]
struct Watch {
    clause: u32,
    /// Another of its literals. If that is true, the clause need not be read.
    blocker: Lit,
}

#[derive(Clone, Default)]
pub(super) struct Propagator {
    /// Each long clause is its length, and then its literals, of which the first two are watched.
    arena: Vec<Lit>,
    given_length: usize,
    /// For each literal: those that it implies, and the clauses to look at when it becomes true.
    implies: Vec<Vec<Lit>>,
    watches: Vec<Vec<Watch>>,
    is_true: Vec<bool>,
    /// For each variable, its level and why it has its value.
    causes: Vec<(u32, Reason)>,
    pub trail: Vec<Lit>,
    level_starts: Vec<usize>,
    propagated: usize,
    is_marked: Vec<bool>,
    conflicts: u64,
    /// Counted work, in rough nanoseconds.
    pub work: u64,
}

impl Propagator {
    /// Some assignment must meet the clauses.
    pub fn new(variables: usize, clauses: &[Vec<Lit>]) -> Self {
        let mut own = Self {
            implies: vec![Vec::new(); 2 * variables],
            watches: vec![Vec::new(); 2 * variables],
            is_true: vec![false; 2 * variables],
            causes: vec![(0, Reason::Decision); variables],
            is_marked: vec![false; variables],
            ..Self::default()
        };
        for clause in clauses {
            match clause[..] {
                [] => {}
                [only] if own.is_open(only) => own.assign(only, Reason::Decision),
                [_] => {}
                _ => drop(own.attach(clause)),
            }
        }
        own.given_length = own.arena.len();
        own.propagate();
        own
    }

    #[inline(always)]
    pub fn holds(&self, literal: Lit) -> bool {
        self.is_true[literal.index()]
    }

    #[inline(always)]
    pub fn is_open(&self, literal: Lit) -> bool {
        !self.holds(literal) && !self.holds(!literal)
    }

    pub fn level(&self) -> usize {
        self.level_starts.len()
    }

    /// What holds beside the literals that always do.
    pub fn assumed(&self) -> &[Lit] {
        &self.trail[self.level_starts.first().copied().unwrap_or(self.trail.len())..]
    }

    /// Makes a literal true on a new level, with all that it forces. If that fails, nothing changes.
    pub fn assume(&mut self, literal: Lit) -> bool {
        if self.holds(!literal) {
            return false;
        }
        self.decide(literal);
        let fits = self.propagate().is_none();
        if !fits {
            self.go_back(self.level() - 1);
        }
        fits
    }

    /// The same for several.
    pub fn assume_all(&mut self, literals: &[Lit]) -> bool {
        let level = self.level();
        let fit = literals.iter().all(|&literal| self.assume(literal));
        if !fit {
            self.go_back(level);
        }
        fit
    }

    pub fn go_back(&mut self, level: usize) {
        let Some(&start) = self.level_starts.get(level) else { return };
        self.trail.drain(start..).for_each(|literal| self.is_true[literal.index()] = false);
        self.level_starts.truncate(level);
        self.propagated = start;
    }

    /// Adds a clause of one or two literals that follows from the others. It goes back to level 0.
    pub fn learn(&mut self, clause: &[Lit]) {
        self.go_back(0);
        let open: Vec<Lit> = clause.iter().copied().filter(|&own| !self.holds(!own)).collect();
        match open[..] {
            _ if open.iter().any(|&own| self.holds(own)) => {}
            [only] => self.assign(only, Reason::Decision),
            [first, second] if first == second => self.assign(first, Reason::Decision),
            [_, _] => drop(self.attach(&open)),
            _ => {}
        }
        self.propagate();
    }

    /// Whether an assignment has all of `required`. If so, it is left on the trail. Of `preferred`, which
    /// names every variable, it has the earlier literals as far as they fit.
    pub fn solve(
        &mut self,
        required: &[Lit],
        preferred: &[Lit],
        control: &Control,
    ) -> Result<bool, Error> {
        self.go_back(0);
        self.forget();
        // The literals of recent conflicts are decided first, since that is where the difficulty is.
        let (mut urgent, mut next) = (Vec::new(), 0);
        let first_conflict = self.conflicts;
        loop {
            if let Some(conflict) = self.propagate() {
                if self.level() == 0 {
                    return Ok(false);
                }
                let learnt = self.resolve(conflict);
                if self.conflicts - first_conflict > CHECK_CONFLICTS / 8 {
                    urgent.extend(&learnt);
                }
                self.work += next as u64;
                next = 0;
                if self.conflicts.is_multiple_of(CHECK_CONFLICTS) {
                    control.update(|_| ())?;
                }
            } else if let Some(&literal) = required.get(self.level()) {
                if self.holds(!literal) {
                    self.go_back(0);
                    return Ok(false);
                }
                self.decide(literal);
            } else if let Some(literal) = urgent.pop() {
                if self.is_open(literal) {
                    self.decide(literal);
                }
            } else {
                next += preferred[next..].iter().take_while(|&&own| !self.is_open(own)).count();
                let Some(&literal) = preferred.get(next) else { return Ok(true) };
                self.decide(literal);
            }
        }
    }

    fn decide(&mut self, literal: Lit) {
        self.level_starts.push(self.trail.len());
        if !self.holds(literal) {
            self.assign(literal, Reason::Decision);
        }
    }

    #[inline(always)]
    fn assign(&mut self, literal: Lit, reason: Reason) {
        self.is_true[literal.index()] = true;
        self.causes[literal.variable()] = (self.level() as u32, reason);
        self.trail.push(literal);
    }

    /// Returns the reason that the clause gives for its first literal.
    fn attach(&mut self, clause: &[Lit]) -> Reason {
        let (place, pairs) =
            (self.arena.len() as u32, [[clause[0], clause[1]], [clause[1], clause[0]]]);
        if clause.len() == 2 {
            pairs.into_iter().for_each(|[own, other]| self.implies[(!own).index()].push(other));
            return Reason::Short(clause[1]);
        }
        self.arena.push(Lit::at(clause.len()));
        self.arena.extend(clause);
        for [own, blocker] in pairs {
            self.watches[(!own).index()].push(Watch { clause: place, blocker });
        }
        Reason::Long(place)
    }

    fn forget(&mut self) {
        if self.arena.len() > self.given_length + MOST_LEARNT {
            let end = self.given_length;
            self.arena.truncate(end);
            self.watches
                .iter_mut()
                .for_each(|own| own.retain(|watch| (watch.clause as usize) < end));
        }
    }

    /// Gives a literal that is both forced and false, with its reason, if there comes to be one.
    fn propagate(&mut self) -> Option<(Lit, Reason)> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let (implied, watched) =
                (self.implies[literal.index()].len(), self.watches[literal.index()].len());
            self.work += (20 + 2 * implied + 8 * watched) as u64;
            for place in 0..implied {
                let other = self.implies[literal.index()][place];
                if self.holds(!other) {
                    return Some((other, Reason::Short(!literal)));
                } else if !self.holds(other) {
                    self.assign(other, Reason::Short(!literal));
                }
            }
            let (mut watches, mut conflict) =
                (std::mem::take(&mut self.watches[literal.index()]), None);
            watches.retain_mut(|watch| {
                conflict.is_some()
                    || self.holds(watch.blocker)
                    || self.visit(watch, !literal, &mut conflict)
            });
            self.watches[literal.index()] = watches;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Looks at a clause whose watched literal has become `spent`. Returns whether the watch stays.
    #[inline(always)]
    fn visit(
        &mut self,
        watch: &mut Watch,
        spent: Lit,
        conflict: &mut Option<(Lit, Reason)>,
    ) -> bool {
        let start = watch.clause as usize + 1;
        let length = self.arena[start - 1].index();
        let clause = &mut self.arena[start..start + length];
        if clause[0] == spent {
            clause.swap(0, 1);
        }
        watch.blocker = clause[0];
        if self.is_true[watch.blocker.index()] {
            return true;
        } else if let Some(place) = (2..length).find(|&own| !self.is_true[(!clause[own]).index()]) {
            clause.swap(1, place);
            self.watches[(!clause[1]).index()].push(*watch);
            return false;
        } else if self.holds(!watch.blocker) {
            *conflict = Some((watch.blocker, Reason::Long(watch.clause)));
        } else {
            self.assign(watch.blocker, Reason::Long(watch.clause));
        }
        true
    }

    /// Learns the clause of the first unique implication point, and goes back to where it forces a literal.
    fn resolve(&mut self, (failed, mut reason): (Lit, Reason)) -> Vec<Lit> {
        self.conflicts += 1;
        let (mut learnt, mut pending, mut place) = (vec![failed], 0, self.trail.len());
        let mut false_ones = vec![failed];
        loop {
            match reason {
                Reason::Decision => {}
                Reason::Short(other) => false_ones.push(other),
                Reason::Long(clause) => {
                    let clause = &self.arena[clause as usize..];
                    false_ones.extend(&clause[2..=clause[0].index()]);
                }
            }
            self.work += 20 + 5 * false_ones.len() as u64;
            for literal in false_ones.drain(..) {
                let level = self.causes[literal.variable()].0 as usize;
                if level > 0 && !std::mem::replace(&mut self.is_marked[literal.variable()], true) {
                    if level == self.level() { pending += 1 } else { learnt.push(literal) }
                }
            }
            place =
                (0..place).rfind(|&own| self.is_marked[self.trail[own].variable()]).unwrap_or(0);
            let literal = self.trail[place];
            (self.is_marked[literal.variable()], pending) = (false, pending - 1);
            if pending == 0 {
                learnt[0] = !literal;
                break;
            }
            reason = self.causes[literal.variable()].1;
        }
        learnt.iter().for_each(|own| self.is_marked[own.variable()] = false);
        learnt[1..].sort_by_key(|own| std::cmp::Reverse(self.causes[own.variable()].0));
        self.go_back(learnt.get(1).map_or(0, |own| self.causes[own.variable()].0 as usize));
        let reason = if learnt.len() > 1 { self.attach(&learnt) } else { Reason::Decision };
        self.assign(learnt[0], reason);
        learnt
    }
}
