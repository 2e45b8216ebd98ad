//! Gives a valid row some literals, with the other changes that keep it valid and cost least.
//!
//! A literal comes with all that it implies, and these are then locked. A longer clause that has lost
//! its last true literal gets the one whose implications cost least. Nothing is ever unlocked, so this
//! can fail where a solver would not; but it looks only at the clauses that the changes touch.

use super::task::{Sparse, TiedTask, opposites};
use crate::bits::{bits, has};
use crate::model::Lit;

#[derive(Default)]
pub(super) struct Repair {
    /// The row as it has become.
    pub row: Vec<u64>,
    locked: Vec<u64>,
    /// The literals that it has gained, and the sum of the loads of their cells.
    pub gained: Vec<Lit>,
    pub loss: i32,
    pub work: u64,
}

/// The loads of the cells that must change for a row to have these literals.
#[inline(always)]
pub(super) fn loss_of(wanted: &Sparse, row: &[u64], loads: &[i32]) -> i32 {
    let mut loss = 0;
    for &(word, wanted) in wanted {
        for bit in bits(wanted & !row[word as usize]) {
            loss += loads[(64 * word as usize + bit) / 2];
        }
    }
    loss
}

impl Repair {
    /// Whether it finds a way that loses at most `most`, and keeps the `pinned` literals.
    pub fn run(
        &mut self,
        task: &TiedTask,
        (row, pinned, loads): (&[u64], &[u64], &[i32]),
        wanted: &[Lit],
        most: i32,
    ) -> bool {
        row.clone_into(&mut self.row);
        pinned.clone_into(&mut self.locked);
        self.gained.clear();
        (self.loss, self.work) = (0, self.work + 30 + row.len() as u64 / 2);
        for literal in wanted.iter().filter(|own| !has(pinned, own.index())) {
            if !self.fits(&task.implied[literal.index()]) {
                return false;
            }
            self.force(&task.implied[literal.index()], loads);
        }
        let mut next = 0;
        while let Some(&gained) = self.gained.get(next).filter(|_| self.loss <= most) {
            next += 1;
            let touched = &task.having[(!gained).index()];
            self.work += 10 + 7 * touched.len() as u64;
            for &start in touched {
                let clause = &task.clauses[start as usize..];
                let clause = &clause[1..=clause[0].index()];
                if clause.iter().any(|own| has(&self.row, own.index())) {
                    continue;
                }
                let ways = clause.iter().map(|own| &task.implied[own.index()]);
                self.work += ways.clone().map(|own| 10 + 4 * own.len() as u64).sum::<u64>();
                let cheapest = ways
                    .filter(|own| self.fits(own))
                    .min_by_key(|own| loss_of(own, &self.row, loads));
                let Some(cheapest) = cheapest else { return false };
                self.force(cheapest, loads);
            }
        }
        self.loss <= most
    }

    #[inline(always)]
    fn fits(&self, wanted: &Sparse) -> bool {
        !wanted.is_empty()
            && wanted.iter().all(|&(word, own)| opposites(own) & self.locked[word as usize] == 0)
    }

    #[inline(always)]
    fn force(&mut self, wanted: &Sparse, loads: &[i32]) {
        for &(word, wanted) in wanted {
            let (word, new) = (word as usize, wanted & !self.row[word as usize]);
            self.locked[word] |= wanted;
            self.row[word] ^= new | opposites(new);
            for literal in bits(new).map(|bit| Lit::at(64 * word + bit)) {
                self.gained.push(literal);
                self.loss += loads[literal.variable()];
            }
        }
    }
}
