//! One run of a test runner: its cases, the suites around them, and the failures that are neither.

use crate::words::{counted, quoted};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Status {
    Passed,
    Failed,
    /// With the reason, which may be empty.
    Skipped(String),
    /// It failed, and passed when it was tried again.
    Flaky,
    /// The report says something that we do not know, which may be a failure.
    Unclear(String),
}

impl Status {
    /// Of two things that are said about a test, the graver counts.
    pub fn gravity(&self) -> u8 {
        match self {
            Self::Passed => 0,
            Self::Skipped(reason) => 1 + u8::from(!reason.is_empty()),
            Self::Flaky => 3,
            Self::Unclear(_) => 4,
            Self::Failed => 5,
        }
    }
}

pub(crate) struct Case {
    pub name: String,
    pub class: String,
    pub status: Status,
    /// The place of the suite that it is in.
    pub suite: Option<usize>,
}

/// What it means if a report has two cases of one name.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Repeats {
    /// A failure was tried again, or two tests have one name. Gradle writes both alike.
    #[default]
    Either,
    /// Each attempt but the last has failed, and is written as if it had passed. That is pytest.
    BlankAttempts,
    /// The same test was run several times.
    SameTest,
    Namesakes,
}

#[derive(Default)]
pub(crate) struct Report {
    pub cases: Vec<Case>,
    /// Each suite's name, and the place of the suite around it, which comes later.
    pub suites: Vec<(String, Option<usize>)>,
    pub repeats: Repeats,
    /// Failures that are no case's, each as a clause.
    pub troubles: Vec<String>,
    pub warnings: Vec<String>,
    /// Whether a document in a format that we do not know seems to tell of a failure.
    pub hints_at_failure: bool,
    /// What no suite has taken in yet.
    loose: Vec<Loose>,
}

struct Loose {
    position: usize,
    /// The place of a case, or else of a suite.
    place: Result<usize, usize>,
    failures: u64,
}

/// What a suite says of itself.
#[derive(Default)]
pub(super) struct Claims {
    pub failed: bool,
    /// Whether it failed in a step of its own, whatever its cases did.
    pub failed_itself: bool,
    pub failures: u64,
}

impl Case {
    pub(super) fn new(name: &str, class: &str, status: Status) -> Self {
        Self { name: name.to_owned(), class: class.to_owned(), status, suite: None }
    }
}

impl Report {
    /// Adds a case that a suite's total may count as this many `failures`. Its `position` is greater
    /// than that of the suites around it, and no greater than that of any later suite beside it.
    pub(super) fn add(&mut self, position: usize, case: Case, failures: u64) {
        let failures =
            failures.max(u64::from(matches!(case.status, Status::Failed | Status::Unclear(_))));
        self.loose.push(Loose { position, place: Ok(self.cases.len()), failures });
        self.cases.push(case);
    }

    /// Whether a suite at this position would have anything in it.
    pub(super) fn has_inside(&self, position: usize) -> bool {
        self.loose.last().is_some_and(|loose| loose.position > position)
    }

    /// Ends a suite, which takes in what was added at greater positions.
    pub(super) fn enclose(&mut self, position: usize, name: &str, claims: Claims) {
        let (own, mut failures) = (self.suites.len(), 0u64);
        while let Some(inner) = self.loose.pop_if(|loose| loose.position > position) {
            failures = failures.saturating_add(inner.failures);
            match inner.place {
                Ok(case) => self.cases[case].suite = Some(own),
                Err(suite) => self.suites[suite].1 = Some(own),
            }
        }
        self.suites.push((name.to_owned(), None));
        if claims.failed_itself || claims.failed && failures == 0 {
            let name = if name.is_empty() { "the whole run" } else { name };
            self.cases.push(Case { suite: Some(own), ..Case::new(name, "", Status::Failed) });
            failures = failures.saturating_add(1).max(claims.failures);
        } else if claims.failures > failures {
            let subject = if name.is_empty() { "the report".to_owned() } else { quoted(name) };
            let total = counted(claims.failures, "failure");
            self.troubles.push(format!("{subject} counts {total}, but its tests show {failures}"));
            failures = claims.failures;
        }
        self.loose.push(Loose { position, place: Err(own), failures });
    }
}

/// The status for a word that any runner uses.
pub(super) fn status_of(word: &str, reason: &str) -> Status {
    match &word.trim().to_lowercase().replace([' ', '_', '-'], "")[..] {
        "pass" | "passed" | "success" | "successful" | "ok" | "warning" | "passedbutrunaborted" => {
            Status::Passed
        }
        "fail" | "failed" | "failure" | "error" | "errored" | "broken" | "crash" | "crashed"
        | "timeout" | "timedout" => Status::Failed,
        "skip" | "skipped" | "ignored" | "disabled" | "notrun" | "notexecuted" | "pending"
        | "inconclusive" | "suppressed" | "todo" | "xfail" | "blocked" | "untested" => {
            Status::Skipped(reason.trim().to_owned())
        }
        "flaky" => Status::Flaky,
        _ => Status::Unclear(format!("the outcome {}", quoted(word))),
    }
}
