//! Gives a valid row some literals, with the other changes that keep it valid and cost least.
//!
//! A literal comes with all that it implies, and these are then locked. A longer clause that has
//! lost its last true literal gets the one whose implications cost least. Nothing is ever unlocked,
//! so this can fail where a solver would not; but it looks only at the clauses that the changes
//! touch.

use super::literal_set::{SparseWord, literals_of_word, opposites};
use super::task::FeatureTask;
use crate::bits::has;
use crate::model::Lit;

#[derive(Clone, Copy)]
pub(super) struct RowToRepair<'a> {
    pub literals: &'a [u64],
    /// The literals that it must keep.
    pub pinned: &'a [u64],
    /// For each variable, what it costs to change its value.
    pub loads: &'a [i32],
}

/// The outcome of the last repair. It is used again and again, to save allocations.
#[derive(Default)]
pub(super) struct Repair {
    /// The row as it has become.
    pub row: Vec<u64>,
    /// The literals that this repair may no longer change.
    locked: Vec<u64>,
    /// The literals that the row has gained.
    pub gained: Vec<Lit>,
    /// The sum of the loads of their variables.
    pub loss: i32,
    pub work: u64,
}

/// The sum of the loads of the variables that must change for `row` to have the `wanted` literals.
#[inline(always)]
pub(super) fn loss_of(wanted: &[SparseWord], row: &[u64], loads: &[i32]) -> i32 {
    let mut loss = 0;
    for word in wanted {
        let index = word.index as usize;
        for literal in literals_of_word(index, word.literals & !row[index]) {
            loss += loads[literal.variable()];
        }
    }
    loss
}

impl Repair {
    /// Looks for a valid change of `row` that has the `wanted` literals and loses at most
    /// `most_loss`. Returns whether it found one.
    pub fn run(
        &mut self,
        task: &FeatureTask,
        row: RowToRepair,
        wanted: &[Lit],
        most_loss: i32,
    ) -> bool {
        row.literals.clone_into(&mut self.row);
        row.pinned.clone_into(&mut self.locked);
        self.gained.clear();
        self.loss = 0;
        self.work += 30 + row.literals.len() as u64 / 2;
        for literal in wanted.iter().filter(|literal| !has(row.pinned, literal.index())) {
            let implied = &task.implied[literal.index()];
            if !self.fits(implied) {
                return false;
            }
            self.force(implied, row.loads);
        }

        // `gained` is also the queue of literals whose opposites may have left a clause false.
        let mut next = 0;
        while self.loss <= most_loss
            && let Some(&gained) = self.gained.get(next)
        {
            next += 1;
            let touched_clauses = &task.long_clauses_with[(!gained).index()];
            self.work += 10 + 7 * touched_clauses.len() as u64;
            for &start in touched_clauses {
                if !self.satisfy(task, task.long_clause(start), row.loads) {
                    return false;
                }
            }
        }
        self.loss <= most_loss
    }

    /// Makes a clause true by its cheapest literal, unless it is true already. Returns whether it
    /// now is.
    #[inline(always)]
    fn satisfy(&mut self, task: &FeatureTask, clause: &[Lit], loads: &[i32]) -> bool {
        if clause.iter().any(|literal| has(&self.row, literal.index())) {
            return true;
        }
        let options = clause.iter().map(|literal| &task.implied[literal.index()]);
        self.work += options.clone().map(|implied| 10 + 4 * implied.len() as u64).sum::<u64>();
        let cheapest = options
            .filter(|implied| self.fits(implied))
            .min_by_key(|implied| loss_of(implied, &self.row, loads));
        let Some(implied) = cheapest else { return false };
        self.force(implied, loads);
        true
    }

    /// Whether a literal's implications contradict nothing that is locked. A literal with none at
    /// all, not even itself, cannot be made true.
    #[inline(always)]
    fn fits(&self, implied: &[SparseWord]) -> bool {
        !implied.is_empty()
            && implied
                .iter()
                .all(|word| opposites(word.literals) & self.locked[word.index as usize] == 0)
    }

    /// Gives the row these literals, and locks them.
    #[inline(always)]
    fn force(&mut self, implied: &[SparseWord], loads: &[i32]) {
        for word in implied {
            let index = word.index as usize;
            let new_literals = word.literals & !self.row[index];
            self.locked[index] |= word.literals;
            self.row[index] ^= new_literals | opposites(new_literals);
            for literal in literals_of_word(index, new_literals) {
                self.gained.push(literal);
                self.loss += loads[literal.variable()];
            }
        }
    }
}
