//! The hunt's constants. They steer which tests it runs and when it is content, and none of its
//! promises depends on them.

/// The share of causes that have 1, 2, … settings. Each further size has half the last one's.
pub(super) const SIZE_SHARES: [f64; 5] = [0.22, 0.36, 0.33, 0.06, 0.015];
/// The causes to expect in a program that has failed, beside those that resemble a known one.
pub(super) const UNRELATED_CAUSES: f64 = 3.5;
/// The further causes to expect that resemble each known one.
pub(super) const RELATED_CAUSES: f64 = 1.0;
/// The chances that such a cause keeps one of the known one's settings, has another level for its
/// factor, or lacks the factor.
pub(super) const KEPT: f64 = 0.6;
pub(super) const CHANGED: f64 = 0.15;
pub(super) const DROPPED: f64 = 0.25;
/// The chances that it has 0, 1 or 2 factors of its own.
pub(super) const ADDED: [f64; 3] = [0.45, 0.45, 0.1];

/// The runs by which to judge whether tests fail more often than the explanations expect.
pub(super) const RECENT_RUNS: usize = 12;

/// Before any run, it is as if this many of so many good tests had failed by chance.
pub(super) const FLAKES_ASSUMED: (f64, f64) = (0.3, 20.0);
/// A test that went wrong this often, and never passed, is no flake.
pub(super) const MOST_REPEATS: usize = 3;
/// A failure is run again if it is this likely to be a flake.
pub(super) const RERUN_CHANCE: f64 = 0.25;
/// It gets no suspect if it is this likely to be one.
pub(super) const FLAKE_CHANCE: f64 = 0.9;
/// A confirmed cause is at most this likely to be a run of flakes.
pub(super) const CHANCE_ODDS: f64 = 0.05;
/// Each further error message among a cause's failures multiplies its weight by this.
pub(super) const OTHER_MESSAGE: f64 = 0.2;

/// The chance that a cause also needs some of the levels of a factor that has several.
pub(super) const NEEDS_SOME_LEVELS: f64 = 0.3;
/// The chance that it also needs one of two settings, or one of three.
pub(super) const NEEDS_ONE_OF: [f64; 2] = [0.3, 0.1];
/// A factor of another cause is this many times as likely to be one of those.
pub(super) const SHARED_FACTOR: f64 = 3.0;

/// A test that no promise asks for is run if it is worth this many bits. An outcome that surprises
/// one time in 55 is worth this much.
pub(super) const LEAST_WORTH: f64 = 0.13;
/// The same for a test that joins a round which is run anyway.
pub(super) const LEAST_WORTH_IN_ROUND: f64 = 0.04;
/// The worth in bits of a test that does all that one test can toward the promise on masking, and
/// of one that does so toward confirming a cause.
pub(super) const CLEARING_WORTH: f64 = 1.0;
pub(super) const CONFIRMING_WORTH: f64 = 0.3;

/// With this many passes still owed, a firm suspect is confirmed first, so that nobody waits for it.
pub(super) const LONG_CLEARING: f64 = 20.0;

/// Interactions that a walk may visit to reach 3 settings, and to reach 4. Candidates are walked
/// twice, and the first time only has to show which causes are firm.
pub(super) const CANDIDATE_VISITS: [[f64; 2]; 2] = [[3e5, 4e4], [1.5e6, 4e4]];
pub(super) const HIDDEN_VISITS: [f64; 2] = [1.5e5, 2e4];
/// The candidates, and the interactions of each kind, that stand for all of them.
pub(super) const MOST_CANDIDATES: usize = 3_000;
pub(super) const MOST_WISHES: usize = 10_000;
pub(super) const MOST_OWED: usize = 200_000;
/// Visits after which the walk for owed interactions ends, unless nothing else is left to do.
pub(super) const OWED_VISITS: usize = 10_000_000;
/// Past this many causes, the failures are more likely noise, and the rest are left unexplained.
pub(super) const MOST_CAUSES: usize = 200;
/// Candidates of any size that are drawn from the failures.
pub(super) const DRAWN_CANDIDATES: usize = 200;
/// Explanations that the search for good ones builds.
pub(super) const COVER_ROUNDS: usize = 200;
/// Explanations that are drawn by their likelihood, in words of 64, and the chains that draw them.
pub(super) const SAMPLE_WORDS: usize = 8;
pub(super) const CHAINS: usize = 32;
/// Tests that are improved step by step when a pass is sought, and when a failure is.
pub(super) const CLEARING_STARTS: usize = 16;
pub(super) const CONFIRMING_STARTS: usize = 4;
/// With no pass after this many runs, the tests of all first and all last levels are tried.
pub(super) const RUNS_BEFORE_PLAIN_TESTS: usize = 6;
