//! Estimates how long a run has left, from the speed of its current stage and what is known to
//! follow.

/// A stage's speed is trusted once it has done `LEAST_SHARE` of its work and has run for
/// `LEAST_SECONDS`. With a smaller share, it must have run for `MANY_SECONDS`.
const LEAST_SHARE: f64 = 0.02;
const LEAST_SECONDS: f64 = 0.2;
const MANY_SECONDS: f64 = 2.0;

/// The work that follows the current stage. The default is no work.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct WorkAhead {
    /// The seconds that the following work takes.
    pub seconds: f64,
    /// Under a time budget, the following work does not end before the run is this old.
    pub until_s: f64,
    /// Whether the current stage is run once more after that work.
    pub repeats: bool,
}

impl WorkAhead {
    /// Estimates the seconds left for a run that is `age_s` old, and whose current stage has done
    /// `share` of its work in `stage_s`. Returns `None` while the stage's speed is not yet trusted.
    pub fn remaining_s(self, age_s: f64, stage_s: f64, share: f64) -> Option<f64> {
        let least_s = if share >= LEAST_SHARE { LEAST_SECONDS } else { MANY_SECONDS };
        let is_speed_trusted = share >= 1.0 || (share > 0.0 && stage_s >= least_s);
        if !is_speed_trusted {
            return None;
        }
        let whole_stage_s = stage_s / share;
        let before_repeat_s = (whole_stage_s - stage_s + self.seconds).max(self.until_s - age_s);
        let repeat_s = if self.repeats { whole_stage_s } else { 0.0 };
        Some(before_repeat_s + repeat_s)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rest_of_the_stage_and_what_follows_add_up() {
        let ahead = WorkAhead { seconds: 10.0, until_s: 0.0, repeats: true };
        assert_eq!(ahead.remaining_s(5.0, 2.0, 0.25), Some(6.0 + 10.0 + 8.0));
        assert_eq!(WorkAhead::default().remaining_s(5.0, 0.01, 1.0), Some(0.0));
    }

    #[test]
    fn a_time_budget_takes_in_the_stage_that_runs_within_it() {
        let ahead = WorkAhead { seconds: 0.0, until_s: 60.0, repeats: true };
        assert_eq!(ahead.remaining_s(5.0, 2.0, 0.25), Some(55.0 + 8.0));
        assert_eq!(ahead.remaining_s(58.0, 2.0, 0.25), Some(6.0 + 8.0));
    }

    #[test]
    fn a_stage_that_has_hardly_begun_gives_no_estimate() {
        assert_eq!(WorkAhead::default().remaining_s(5.0, 1.0, 0.001), None);
        assert_eq!(WorkAhead::default().remaining_s(5.0, 9.0, 0.0), None);
        assert_eq!(WorkAhead::default().remaining_s(5.0, 0.05, 0.5), None);
    }
}
