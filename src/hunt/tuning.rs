//! The hunt's constants. They steer which tests it runs and when it is content, and none of its
//! promises depends on them.

/// The share of causes that have 1, 2, … settings. Each further size has half the last one's.
pub(super) const SIZE_SHARES: [f64; 5] = [0.22, 0.36, 0.33, 0.06, 0.015];
/// The causes to expect in a program that has failed, beside those that resemble a known one.
pub(super) const UNRELATED_CAUSES: f64 = 3.5;
/// The further causes to expect that resemble each known one.
pub(super) const RELATED_CAUSES: f64 = 1.0;
/// For each setting of a known cause, the chances that a cause which resembles it keeps the setting, has
/// another level for its factor, or lacks the factor.
pub(super) const KEPT: f64 = 0.6;
pub(super) const CHANGED: f64 = 0.15;
pub(super) const DROPPED: f64 = 0.25;
/// The chances that a cause which resembles a known one has 0, 1 or 2 further factors.
pub(super) const ADDED: [f64; 3] = [0.45, 0.45, 0.1];

/// The number of latest runs by which to judge whether tests fail more often than the explanations expect.
pub(super) const RECENT_RUNS: usize = 12;

/// The prior for the rate of flakes, as a number of flakes and the number of good tests that had them.
pub(super) const FLAKES_ASSUMED: (f64, f64) = (0.3, 20.0);
/// A test that went wrong this often, and never passed, is no flake.
pub(super) const MOST_REPEATS: usize = 3;
/// A failure is run again if it is this likely to be a flake.
pub(super) const RERUN_CHANCE: f64 = 0.25;
/// A failure gets no suspect if it is this likely to be a flake.
pub(super) const FLAKE_CHANCE: f64 = 0.9;
/// A confirmed cause is at most this likely to be a run of flakes.
pub(super) const CHANCE_ODDS: f64 = 0.05;
/// Each further error message among a cause's failures multiplies its weight by this.
pub(super) const OTHER_MESSAGE: f64 = 0.2;

/// The chance that a cause also needs some of the levels of a factor that has several.
pub(super) const NEEDS_SOME_LEVELS: f64 = 0.3;
/// The chance that a cause also needs either of two further settings.
pub(super) const NEEDS_ONE_OF_TWO: f64 = 0.3;
/// The chance that a cause also needs any of three further settings.
pub(super) const NEEDS_ONE_OF_THREE: f64 = 0.1;
/// A factor of another cause is this many times as likely to be one that a cause also needs.
pub(super) const SHARED_FACTOR: f64 = 3.0;

/// A test that no promise asks for is run if it is worth this many bits. An outcome that surprises
/// one time in 55 is worth this much.
pub(super) const LEAST_WORTH: f64 = 0.13;
/// A test that no promise asks for joins a round which is run anyway if it is worth this many bits.
pub(super) const LEAST_WORTH_IN_ROUND: f64 = 0.04;
/// The worth in bits of a test that does all that one test can toward the promise on masking.
pub(super) const CLEARING_WORTH: f64 = 1.0;
/// The worth in bits of a test that does all that one test can toward confirming a cause.
pub(super) const CONFIRMING_WORTH: f64 = 0.3;

/// With this many passes still owed, a firm suspect is confirmed first, so that nobody waits for it.
pub(super) const LONG_CLEARING: f64 = 20.0;

/// The walk for candidate causes goes on to 3 settings, and to 4, only if it would visit at most so many
/// interactions. There are two such walks, and the first only has to show which causes are firm.
pub(super) const CANDIDATE_VISITS: [[f64; 2]; 2] = [[3e5, 4e4], [1.5e6, 4e4]];
/// The walk for causes that no run has shown goes on to 3 settings, and to 4, within so many visits.
pub(super) const HIDDEN_VISITS: [f64; 2] = [1.5e5, 2e4];
/// The size of the sample that stands for all candidate causes.
pub(super) const MOST_CANDIDATES: usize = 3_000;
/// The size of the sample that stands for all interactions that could overturn what a test expects.
pub(super) const MOST_WISHES: usize = 10_000;
/// The size of the sample that stands for all interactions that are owed a pass.
pub(super) const MOST_OWED: usize = 200_000;
/// Visits after which the walk for owed interactions ends, unless nothing else is left to do.
pub(super) const OWED_VISITS: usize = 10_000_000;
/// Past this many causes, the failures are more likely noise, and the rest are left unexplained.
pub(super) const MOST_CAUSES: usize = 200;
/// The number of candidates of any size that are drawn from the failures.
pub(super) const DRAWN_CANDIDATES: usize = 200;
/// The number of explanations that the search for good ones builds.
pub(super) const COVER_ROUNDS: usize = 200;
/// The number of explanations that are drawn by their likelihood, in words of 64.
pub(super) const SAMPLE_WORDS: usize = 8;
/// The number of chains that draw explanations.
pub(super) const CHAINS: usize = 32;
/// The number of tests that are improved step by step when a pass is sought.
pub(super) const CLEARING_STARTS: usize = 16;
/// The number of tests that are improved step by step when a failure is sought.
pub(super) const CONFIRMING_STARTS: usize = 4;
/// With no pass after this many runs, the tests of all first and all last levels are tried.
pub(super) const RUNS_BEFORE_PLAIN_TESTS: usize = 6;
