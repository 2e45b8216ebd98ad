//! How a hunt ends on this machine, and when the machine itself is in doubt.

use super::state::Outcome;
use crate::cli::failure::Failure;
use crate::diagnose::Limit;

/// After this many failures that no suspect foretold, with no pass between, a test that passed is
/// run again, up to so many times. If it fails them all, something outside the model has broken.
const MOST_SURPRISES: usize = 6;
pub(super) const CONTROL_RUNS: usize = 3;

pub(super) enum Ending {
    /// The hunt cannot go on.
    Broken(Failure),
    Finished,
    Interrupted,
    Limited(Limit),
    /// A server says why.
    GivenUp(String),
}

#[derive(Default)]
pub(super) struct Surprises(usize);

impl Surprises {
    /// Takes in a round: each outcome, and whether a cause foretold a failure.
    pub fn count(&mut self, round: &[(Outcome, bool)]) {
        self.0 += round.iter().filter(|&&own| own == (Outcome::Fail, false)).count();
        if round.iter().any(|(outcome, _)| *outcome == Outcome::Pass) {
            self.0 = 0;
        }
    }

    /// Whether a pass is to be run again. The count then starts anew.
    pub fn call_for_a_check(&mut self) -> bool {
        let are_many = self.0 >= MOST_SURPRISES;
        self.0 *= usize::from(!are_many);
        are_many
    }
}

/// `account` is that of the last run of the test `id`.
pub(super) fn broken_surroundings(id: &str, set_aside: usize, account: &str) -> Failure {
    Failure::BadInput(format!(
        "the test that passed as {id} now fails every time, so something outside the model has broken, and the {set_aside} failures since then were set aside. {account}"
    ))
}
