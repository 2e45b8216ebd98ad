//! How long a run has left, from how fast its current stage goes and what is known to follow.

/// A stage's own speed is trusted once it has done this share and run for this many seconds, or
/// else for many.
const LEAST_SHARE: f64 = 0.02;
const LEAST_SECONDS: f64 = 0.2;
const MANY_SECONDS: f64 = 2.0;

/// What follows the current stage. The default is nothing.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct WorkAhead {
    /// Seconds of other work.
    pub seconds: f64,
    /// A time budget: the age of the run before which that work does not end.
    pub until_s: f64,
    /// Whether the current stage is then run once more.
    pub repeats: bool,
}

impl WorkAhead {
    /// The seconds left for a run of this age, whose stage has done `share` in `stage_s` seconds.
    pub fn remaining_s(self, age_s: f64, stage_s: f64, share: f64) -> Option<f64> {
        let least_s = if share >= LEAST_SHARE { LEAST_SECONDS } else { MANY_SECONDS };
        let trusted = share >= 1.0 || share > 0.0 && stage_s >= least_s;
        let whole = trusted.then(|| stage_s / share)?;
        let before_repeat = (whole - stage_s + self.seconds).max(self.until_s - age_s);
        Some(before_repeat + if self.repeats { whole } else { 0.0 })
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
