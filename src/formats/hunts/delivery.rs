//! Some outcomes for a hunt.
//!
//! They may be a part of a round, and may come twice. So they say nothing of a test that they do not
//! name, and `others_passed` reaches no round but their own.

use std::collections::BTreeMap;

use super::outcome::{Details, TestOutcome};
use crate::error::InputError;
use crate::formats::results::{MEMBERS, TestResults, add_all_tests, no_outcomes, read_outcomes};
use crate::formats::suites::RowIds;
use crate::formats::text::json;
use crate::model::Suite;
use crate::model::limits::HUNT_RUNS;
use crate::words::{excerpt, quoted, suggest};

#[derive(Default)]
pub(crate) struct Delivery {
    pub results: TestResults,
    round: Option<u64>,
    details: BTreeMap<String, Details>,
}

/// What a delivery says about the tests of a hunt.
pub(crate) struct Said {
    /// One for each test.
    pub outcomes: Vec<Option<(TestOutcome, Details)>>,
    /// The rounds in which every test that has no outcome yet has passed.
    pub passed_rounds: Vec<usize>,
    /// Whether the sender may have meant that, without saying so.
    pub names_no_pass: bool,
    pub uncounted: Vec<String>,
    pub warnings: Vec<String>,
}

fn unknown_field(field: &str) -> InputError {
    let advice = suggest(field, MEMBERS.into_iter().chain(["round", "details"]));
    InputError::invalid(&excerpt(field), format!("unknown field {}; {advice}", quoted(field)))
}

impl Delivery {
    pub fn set_text(&mut self, field: &str, text: &str) -> Result<(), InputError> {
        if field == "round" {
            self.round = Some(HUNT_RUNS.parse(field, text)?);
        } else if !self.results.set_text(field, text)? {
            return Err(unknown_field(field));
        }
        Ok(())
    }

    /// `rounds` has the round of each of the hunt's `tests`.
    pub fn read(mut self, tests: &Suite, rounds: &[usize]) -> Result<Said, InputError> {
        self.results.open_json(|mut rest| {
            if let Some(round) = rest.take("round") {
                self.round = Some(HUNT_RUNS.parse("round", round.get())?);
            }
            if let Some(details) = rest.take("details") {
                const EXPECTED: &str = "an object such as {\"t001\": {\"output\": \"no memory\"}}";
                self.details.append(&mut json::read("details", EXPECTED, details)?);
            }
            rest.0.first().map_or(Ok(()), |(field, _)| Err(unknown_field(field)))
        })?;
        if self.results.is_empty() && !self.results.others_passed {
            return Err(no_outcomes());
        }
        let (mut warnings, mut all) = (Vec::new(), tests.clone());
        add_all_tests(&mut all, &self.results, &mut warnings)?;
        if all.row_count() > tests.row_count() {
            let message = "a hunt takes outcomes only for its own tests, and `tests` has others; to count those, start a hunt from a suite that has them";
            return Err(InputError::invalid("tests", message));
        }
        let (outcomes, uncounted) = read_outcomes(tests, &self.results, None, &mut warnings)?;
        let mut outcomes: Vec<_> = outcomes.into_iter().map(TestOutcome::of).collect();

        let ids: Vec<String> = tests.test_ids().collect();
        let ids = RowIds::new(&ids)?;
        for (id, details) in self.details {
            match &mut outcomes[ids.require("details", &id)?] {
                Some((_, own)) => *own = details.tidied(),
                None => {
                    let message = format!("{} has details, but no outcome", quoted(&id));
                    return Err(InputError::invalid("details", message));
                }
            }
        }
        let named = rounds.iter().zip(&outcomes).filter(|(_, outcome)| outcome.is_some());
        let mut passed_rounds: Vec<usize> = match self.round.map(|round| round as usize) {
            Some(round) if !rounds.contains(&round) => {
                return Err(InputError::invalid("round", format!("there is no round {round} yet")));
            }
            Some(round) => vec![round],
            None => named.map(|(&round, _)| round).collect(),
        };
        passed_rounds.dedup();
        if self.results.others_passed && passed_rounds.is_empty() {
            let message = "no test is named, so `others_passed` needs `round`, the number of the round that passed";
            return Err(InputError::invalid("round", message));
        }
        passed_rounds.retain(|_| self.results.others_passed);
        let names_no_pass = self.results.names_no_pass() && !self.results.others_passed;
        Ok(Said { outcomes, passed_rounds, names_no_pass, uncounted, warnings })
    }
}
