//! Tells flaky failures that gather on some settings from those that fall anywhere.
//!
//! A bug that shows in only some runs looks like so many flaky failures, since its tests also pass.
//! It must not be excused as noise. If the failures were noise, they would fall on the runs at random,
//! and the number that hold an interaction would follow the hypergeometric distribution.

use serde::{Deserialize, Serialize};

use super::explain::evidence::Evidence;
use super::history::History;
use super::run::TestOutcome;
use crate::bits::{count, count_common};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Interaction, Model, Rows, Setting};

/// The most settings in a suspect.
const STRENGTH: usize = 2;
/// The chance below which failures are not taken for noise. It is shared among all interactions.
const FALSE_ALARMS: f64 = 0.05;
/// Fewer flaky failures than this show no pattern.
const LEAST_FAILURES: usize = 3;
/// An interaction that holds every one of so many failures need not share that chance. The hunt crowds its
/// runs around its suspects, which would hide a real pattern, and a green build is the worse mistake.
const LEAST_FAILURES_IF_ALL: usize = 4;

/// Settings on which the flaky failures gather more than chance allows.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
pub(crate) struct Intermittent {
    pub settings: Interaction,
    /// The runs with these settings that passed or were flaky.
    pub runs: usize,
    /// Those of them that were flaky.
    pub failures: usize,
}

/// `flaky` has the places of the flaky failures.
pub(super) fn intermittent_suspect(
    model: &Model,
    history: &History,
    flaky: &[usize],
    control: &Control,
) -> Result<Option<Intermittent>, Error> {
    if flaky.len() < LEAST_FAILURES {
        return Ok(None);
    }
    let evidence = flaky_and_passed_runs(model, history, flaky);
    let judged = evidence.judged();
    let chances = Chances::new(count(&judged), flaky.len());

    let threshold = FALSE_ALARMS / interaction_count(model);
    let mut least_chance = 1.0;
    let mut suspect: Option<Vec<Setting>> = None;
    evidence.walk((&evidence.failed, LEAST_FAILURES), STRENGTH, control, |settings, rows| {
        let failures = count_common(rows, &evidence.failed);
        let chance = chances.of_at_least(failures, count_common(rows, &judged));
        let holds_all = failures == flaky.len() && failures >= LEAST_FAILURES_IF_ALL;
        let is_suspect = chance < threshold || (holds_all && chance < FALSE_ALARMS);
        if is_suspect && chance < least_chance {
            least_chance = chance;
            suspect = Some(settings.to_vec());
        }
        true
    })?;
    Ok(suspect.map(|settings| Intermittent {
        settings: model.name(&settings),
        runs: count(&evidence.holding(&settings, &judged)),
        failures: count(&evidence.holding(&settings, &evidence.failed)),
    }))
}

fn flaky_and_passed_runs(model: &Model, history: &History, flaky: &[usize]) -> Evidence {
    let mut tests = Rows::new(model.shape().factor_count());
    let mut outcomes = Vec::new();
    for (place, (run, outcome)) in history.runs.iter().zip(history.outcomes()).enumerate() {
        if flaky.contains(&place) {
            tests.push(run.test(model));
            outcomes.push(TestOutcome::Fail);
        }
        if outcome.is_some_and(TestOutcome::has_passed) {
            tests.push(run.test(model));
            outcomes.push(TestOutcome::Pass);
        }
    }
    Evidence::new(model.shape(), &tests, &outcomes)
}

/// An upper bound on the single settings and pairs, each of which has its chance of a false alarm.
fn interaction_count(model: &Model) -> f64 {
    let settings = model.shape().setting_count() as f64;
    (settings * (settings + 1.0) / 2.0).max(1.0)
}

/// The chances of what `failures` do, if they fall on `runs` at random.
struct Chances {
    runs: usize,
    failures: usize,
    /// The logarithm of the factorial of each number up to `runs`.
    log_factorials: Vec<f64>,
}

impl Chances {
    fn new(runs: usize, failures: usize) -> Self {
        let mut log_factorials = vec![0.0];
        for number in 1..=runs {
            log_factorials.push(log_factorials[number - 1] + (number as f64).ln());
        }
        Self { runs, failures, log_factorials }
    }

    fn log_binomial(&self, among: usize, chosen: usize) -> f64 {
        let logs = &self.log_factorials;
        logs[among] - logs[chosen] - logs[among - chosen]
    }

    /// The chance that at least `least` of the failures fall on `holding` given runs.
    fn of_at_least(&self, least: usize, holding: usize) -> f64 {
        let all_ways = self.log_binomial(self.runs, self.failures);
        let of_exactly = |inside: usize| {
            let ways = self.log_binomial(holding, inside)
                + self.log_binomial(self.runs - holding, self.failures - inside);
            (ways - all_ways).exp()
        };
        (least..=holding.min(self.failures)).map(of_exactly).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_chances_are_those_of_drawing_without_replacement() {
        // Of the 120 ways to place 3 failures on 10 runs, 4 put all on 4 given runs, and 36 put two there.
        let chances = Chances::new(10, 3);
        assert!((chances.of_at_least(3, 4) - 4.0 / 120.0).abs() < 1e-12);
        assert!((chances.of_at_least(2, 4) - 40.0 / 120.0).abs() < 1e-12);
    }
}
