//! Tells the XML reports apart by their elements, and finds where each document ends.

use super::report::Report;
use super::{dotnet, junit};
use crate::error::InputError;
use crate::formats::text::{Node, walk};

pub(super) fn read(text: &str) -> Result<Vec<Report>, InputError> {
    let mut reports = Vec::new();
    let mut report = Report::default();
    let mut junit = junit::Reader::default();
    let mut dotnet = dotnet::Reader::default();
    walk(text, |path, node| {
        // This is the offset at which the element starts, from 1, so that 0 encloses everything.
        let position = 1 + text.len() - node.at.len();
        match path[0] {
            // Some JUnit reports have the same root as TRX.
            "testrun" if !path.iter().any(|name| matches!(*name, "testsuite" | "testcase")) => {
                dotnet.trx(path, node, position, &mut report);
            }
            "test-run" | "test-results" | "test-suite" => {
                dotnet.nunit(path, node, position, &mut report);
            }
            "assemblies" | "assembly" => dotnet.xunit(path, node, position, &mut report),
            _ => junit.visit(path, node, position, &mut report),
        }
        report.hints_at_failure |= tells_of_failure(path, node);
        if path.len() == 1 {
            reports.push(std::mem::take(&mut report));
        }
        Ok(())
    })?;
    Ok(reports)
}

/// Whether an element tells of a failure, as in `<failures>2</failures>`, `failed="2"` or `status="FAIL"`.
fn tells_of_failure(path: &[&str], node: &Node) -> bool {
    const COUNTS: [&str; 3] = ["failures", "failed", "errors"];
    let is_positive = |text: &str| text.trim().parse::<u64>().is_ok_and(|count| count > 0);
    let starts_with_fail =
        |word: &str| word.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("fail"));
    let is_count = path.last().is_some_and(|name| COUNTS.contains(name));
    let mut counts = COUNTS.iter().filter_map(|name| node.attribute(name));
    let mut statuses =
        ["status", "result", "outcome"].iter().filter_map(|name| node.attribute(name));
    (is_count && is_positive(&node.text))
        || counts.any(is_positive)
        || statuses.any(starts_with_fail)
}
