//! Reads the events of `go test -json`, one on each line. A subtest's name is its parent's, a slash and
//! its own.

use std::collections::{BTreeMap, HashSet};

use serde::Deserialize;

use super::report::{Case, Repeats, Report, Status};
use crate::model::limits::NESTING_DEPTH;
use crate::words::quoted;

/// The most lines that may come before the first event, such as those about downloads.
const MOST_PREAMBLE: usize = 200;
/// The most levels of parents that are found for one subtest.
const MOST_DEPTH: usize = NESTING_DEPTH as usize;

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Event {
    action: String,
    #[serde(default, alias = "ImportPath")]
    package: String,
    #[serde(default)]
    test: String,
    #[serde(default)]
    output: String,
}

#[derive(Default)]
struct Test {
    statuses: Vec<Status>,
    is_running: bool,
    /// The last line that the test wrote, which is the reason if it is then skipped.
    last_output: String,
}

impl Test {
    fn take_event(&mut self, action: &str, output: String) {
        let status = match action {
            "pass" | "bench" => Some(Status::Passed),
            "fail" => Some(Status::Failed),
            "skip" => Some(Status::Skipped(without_place(&self.last_output).to_owned())),
            _ => None,
        };
        if let Some(status) = status {
            self.statuses.push(status);
            self.is_running = false;
        } else if action == "run" {
            self.is_running = true;
        }
        // Go's own lines, such as `=== RUN` and `--- SKIP`, are never the reason for a skip.
        let is_from_go = ["===", "---"].iter().any(|mark| output.trim_start().starts_with(mark));
        if !is_from_go && !output.is_empty() {
            self.last_output = output;
        }
    }
}

#[derive(Default)]
struct Package {
    tests: BTreeMap<String, Test>,
    failed: bool,
}

pub(super) fn is_go(text: &str) -> bool {
    text.split(['\n', '\r'])
        .take(MOST_PREAMBLE)
        .any(|line| line.contains("\"Action\"") && serde_json::from_str::<Event>(line).is_ok())
}

pub(super) fn read(text: &str) -> Report {
    let mut report = Report::default();
    report.repeats = Repeats::SameTest;
    let mut packages: BTreeMap<String, Package> = BTreeMap::new();
    for (number, line) in (1..).zip(text.lines()) {
        let Ok(event) = serde_json::from_str::<Event>(line) else {
            // Before Go 1.24, a failed build is told in plain text.
            if line.starts_with('{') || line.starts_with("FAIL\t") {
                report.troubles.push(format!("line {number} is {}", quoted(line)));
            }
            continue;
        };
        let package = packages.entry(event.package).or_default();
        if !event.test.is_empty() {
            package.tests.entry(event.test).or_default().take_event(&event.action, event.output);
        } else if event.action == "fail" {
            package.failed = true;
        }
    }
    for (name, package) in &packages {
        add_package(name, package, &mut report);
    }
    report
}

/// A line of output without its `file_test.go:12: `.
fn without_place(line: &str) -> &str {
    line.split_once(".go:")
        .and_then(|(_, rest)| rest.split_once(':'))
        .map_or(line, |(_, rest)| rest)
        .trim()
}

impl Package {
    /// The names of the tests that have a `wanted` subtest, at any depth.
    fn parents_of(&self, wanted: impl Fn(&Test) -> bool) -> HashSet<&str> {
        let mut parents = HashSet::new();
        for (name, _) in self.tests.iter().filter(|(_, test)| wanted(test)) {
            for (slash, _) in name.rmatch_indices('/').take(MOST_DEPTH) {
                // The parents of a known parent are known too.
                if !parents.insert(&name[..slash]) {
                    break;
                }
            }
        }
        parents
    }
}

fn add_package(package_name: &str, package: &Package, report: &mut Report) {
    let parents = package.parents_of(|_| true);
    let parents_of_failed = package.parents_of(|test| test.statuses.contains(&Status::Failed));
    let parents_of_running = package.parents_of(|test| test.is_running);

    // A timeout or a crash ends the package. If just one test was running, that test is to blame.
    let is_stuck = |name: &str, test: &Test| test.is_running && !parents_of_running.contains(name);
    let stuck_count = package.tests.iter().filter(|(name, test)| is_stuck(name, test)).count();
    let stuck_status = if package.failed && stuck_count == 1 {
        Status::Failed
    } else {
        Status::Unclear("no end".to_owned())
    };

    let mut has_failure = false;
    for (name, test) in &package.tests {
        let name = name.as_str();
        let mut statuses = test.statuses.clone();
        if parents.contains(name) {
            // A parent only repeats what its subtests say, unless it failed and none of them did.
            statuses
                .retain(|status| *status == Status::Failed && !parents_of_failed.contains(name));
        }
        if is_stuck(name, test) {
            statuses.push(stuck_status.clone());
        }
        for status in statuses {
            has_failure |= matches!(status, Status::Failed | Status::Unclear(_));
            report.add(0, Case::new(name, package_name, status), 0);
        }
    }
    if package.failed && !has_failure {
        let name = quoted(package_name);
        report.troubles.push(format!("the package {name} failed, and none of its tests did"));
    }
}
