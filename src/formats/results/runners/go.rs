//! The events of `go test -json`, one on each line. A subtest's name is its parent's, a slash and
//! its own.

use std::collections::{BTreeMap, HashSet};

use serde::Deserialize;

use super::report::{Case, Repeats, Report, Status};
use crate::model::limits::NESTING;
use crate::words::quoted;

/// Lines that may come before the first event, such as those about downloads.
const MOST_PREAMBLE: usize = 200;
const MOST_DEPTH: usize = NESTING as usize;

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
    last_output: String,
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
    let (mut report, mut packages) = (Report::default(), BTreeMap::<String, Package>::new());
    report.repeats = Repeats::SameTest;
    for (number, line) in (1..).zip(text.lines()) {
        let Ok(Event { action, package, test, output }) = serde_json::from_str(line) else {
            // Before Go 1.24, a failed build is told in plain text.
            if line.starts_with('{') || line.starts_with("FAIL\t") {
                report.troubles.push(format!("line {number} is {}", quoted(line)));
            }
            continue;
        };
        let package = packages.entry(package).or_default();
        if test.is_empty() {
            package.failed |= action == "fail";
            continue;
        }
        let test = package.tests.entry(test).or_default();
        let status = match &action[..] {
            "pass" | "bench" => Some(Status::Passed),
            "fail" => Some(Status::Failed),
            "skip" => Some(Status::Skipped(without_place(&test.last_output).to_owned())),
            _ => None,
        };
        test.is_running = action == "run" || test.is_running && status.is_none();
        test.statuses.extend(status);
        if !output.trim_start().starts_with("===")
            && !output.trim_start().starts_with("---")
            && !output.is_empty()
        {
            test.last_output = output;
        }
    }
    packages.into_iter().for_each(|(name, package)| add(&name, package, &mut report));
    report
}

/// A line of output without its `file_test.go:12: `.
fn without_place(line: &str) -> &str {
    line.split_once(".go:")
        .and_then(|(_, rest)| rest.split_once(':'))
        .map_or(line, |(_, rest)| rest)
        .trim()
}

fn add(package: &str, Package { tests, failed }: Package, report: &mut Report) {
    let parents_of = |wanted: &dyn Fn(&Test) -> bool| -> HashSet<&str> {
        let mut parents = HashSet::new();
        for (name, _) in tests.iter().filter(|(_, test)| wanted(test)) {
            let _ = name
                .rmatch_indices('/')
                .take(MOST_DEPTH)
                .all(|(at, _)| parents.insert(&name[..at]));
        }
        parents
    };
    let parents = parents_of(&|_| true);
    let of_failed = parents_of(&|test| test.statuses.contains(&Status::Failed));
    let of_running = parents_of(&|test| test.is_running);
    let is_stuck =
        |(name, test): &(&String, &Test)| test.is_running && !of_running.contains(&name[..]);
    // A timeout or a crash ends the package. If just one test was running, it was that one's.
    let is_to_blame = failed && tests.iter().filter(is_stuck).count() == 1;
    let mut has_failure = false;
    for (name, test) in &tests {
        let stuck = is_stuck(&(name, test)).then(|| {
            if is_to_blame { Status::Failed } else { Status::Unclear("no end".to_owned()) }
        });
        let is_own = |status: &&Status| {
            !parents.contains(&name[..])
                || **status == Status::Failed && !of_failed.contains(&name[..])
        };
        for status in test.statuses.iter().filter(is_own).cloned().chain(stuck) {
            has_failure |= matches!(status, Status::Failed | Status::Unclear(_));
            report.add(0, Case::new(name, package, status), 0);
        }
    }
    if failed && !has_failure {
        report
            .troubles
            .push(format!("the package {} failed, and none of its tests did", quoted(package)));
    }
}
