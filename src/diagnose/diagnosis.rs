//! What locating answers.

use serde::Serialize;

use crate::hunt::{Cause, HuntResult};
use crate::model::{Interaction, Suite};

/// Which faults explain a suite's outcomes, and what to run next.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Diagnosis {
    /// How far the outcomes settle the matter, if `faults` and `strength` are not exceeded.
    pub verdict: Conclusion,
    /// Whether a build may be green, by the same rule as for a hunt.
    pub result: HuntResult,
    /// The answer in a sentence or two, with what it assumes.
    pub summary: String,
    /// The likeliest causes, of any number and size. Each is a suspect until it is `confirmed`.
    pub causes: Vec<Cause>,
    /// Whether no further test is needed: every cause is confirmed, none can hide behind another,
    /// and no failure is `uncounted`.
    pub finished: bool,
    /// The fault sets that fit, the likeliest first. If none does, the nearest ones.
    pub explanations: Vec<Explanation>,
    /// Whether more fault sets may fit than are listed.
    pub truncated: bool,
    /// Valid tests to run next. There are none once it is `finished`.
    pub next_tests: Vec<NextTest>,
    /// How many wrong and missing outcomes the suite can take.
    pub tolerance: Tolerance,
    /// The tests that failed.
    pub failed: Vec<String>,
    /// The tests that both failed and passed, under one id or under two.
    pub flaky: Vec<String>,
    /// The other failed tests that have the settings of no cause.
    pub unexplained: Vec<String>,
    /// The tests with no outcome.
    pub unknown: Vec<String>,
    /// Those of them that were skipped.
    pub skipped: Vec<SkippedTest>,
    /// The settings with which tests are skipped, as far as that is known.
    pub skips: Vec<Cause>,
    /// Up to 100 failures in the reports that count for no test of the suite, each in a few words.
    pub uncounted: Vec<String>,
    /// The number of tests that passed.
    pub passed_count: u64,
    /// The most settings in one fault that were assumed.
    pub strength: u32,
    /// The most faults at once that were assumed.
    pub faults: u32,
    /// What was assumed or ignored on the way.
    pub warnings: Vec<String>,
    /// The next tests as a suite of their own.
    #[serde(skip)]
    pub(crate) next_suite: Suite,
}

/// How far some outcomes settle which faults there are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Conclusion {
    /// No test failed.
    NoFailures,
    /// One fault set fits, with any that no test could tell from it.
    Located,
    /// Several fit, and other tests could tell them apart.
    Ambiguous,
    /// No fault fits, every test failed, or the only failures are flaky or belong to no test of the suite.
    Unexplained,
}

/// A fault set, and how well it fits.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Explanation {
    /// A test fails if it has all the settings of any of these.
    pub faults: Vec<Interaction>,
    /// The tests whose outcome disagrees with it.
    pub mismatches: Vec<String>,
    /// Other fault sets that fail just the same valid tests: up to 49, the simplest first.
    pub indistinguishable: Vec<Vec<Interaction>>,
    /// The number of those, listed or not.
    pub indistinguishable_count: u64,
}

/// A test that is worth running.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct NextTest {
    /// A new id, or that of a test to run again.
    pub test_id: String,
    /// A level for every factor.
    pub values: Interaction,
    /// The places in `explanations`, from 0, of those under which it fails.
    pub fails_under: Vec<u64>,
}

/// A test that was skipped.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct SkippedTest {
    /// Its id.
    pub test_id: String,
    /// The reason that its report gives, which may be empty.
    pub reason: String,
}

/// What a suite's separation allows. Each wrong outcome uses up as much as two missing ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Tolerance {
    /// The fewest rows in which two distinguishable fault sets differ. At 0 the suite is not a
    /// locating array.
    pub separation: u32,
    /// Whether that was checked. For a very large suite it is taken from the request.
    pub verified: bool,
    /// The outcomes that may be missing, if none is wrong.
    pub missing_outcomes: u32,
    /// The outcomes that may be wrong, given those that are missing now.
    pub wrong_outcomes: u32,
}
