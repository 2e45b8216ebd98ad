//! Reads the XML reports of .NET: Visual Studio's TRX, NUnit 2 and 3, and xUnit.net.
//!
//! Each reader is called when an element ends, with the lower-case names on the `path` to it.

use super::report::{Case, Claims, Report, Status, status_of};
use crate::formats::text::Node;
use crate::words::quoted;

#[derive(Default)]
pub(super) struct Reader {
    /// The last message, which is a skip's reason.
    message: String,
    /// What a TRX file's summary says.
    claims: Claims,
}

/// The sum of the counts in these attributes.
fn total(node: &Node, attributes: &[&str]) -> u64 {
    attributes.iter().map(|name| node.count(name)).fold(0, u64::saturating_add)
}

impl Reader {
    fn status(&mut self, word: &str) -> Status {
        status_of(word, &std::mem::take(&mut self.message))
    }

    pub fn trx(&mut self, path: &[&str], node: &Node, position: usize, report: &mut Report) {
        let text = |name: &str| node.attribute(name).unwrap_or_default();
        match path {
            [.., "errorinfo", "message"] | [.., "runinfo", "text"] => {
                self.message.clone_from(&node.text);
            }
            // A test with rows of data has a result of its own for each.
            [.., "results" | "innerresults", _] => {
                // The schema's default outcome is Error.
                let status = self.status(node.attribute("outcome").unwrap_or("Error"));
                report.add_case_or_suite(position, text("testName"), status);
            }
            [.., "resultsummary", "counters"] => {
                self.claims.failures = total(node, &["failed", "error", "timeout", "aborted"]);
            }
            // xUnit.net also writes one of these for each test that failed.
            [.., "runinfo"] => {
                let message = std::mem::take(&mut self.message);
                if text("outcome") == "Error" && message.contains("aborted") {
                    report
                        .troubles
                        .push(format!("the run was broken off: {}", quoted(message.trim())));
                }
            }
            [.., "resultsummary"] => {
                self.claims.failed =
                    ["Failed", "Error", "Aborted", "Timeout"].contains(&text("outcome"));
            }
            // The root element ends.
            [_] => {
                let mut claims = std::mem::take(&mut self.claims);
                // A run that was broken off is a trouble already, and is not to be told of twice.
                claims.failed &= report.troubles.is_empty();
                // The counters take in the tests that only hold others.
                claims.failures = claims.failures.saturating_sub(report.suites.len() as u64);
                report.end_suite(0, "", claims);
            }
            _ => {}
        }
    }

    pub fn nunit(&mut self, path: &[&str], node: &Node, position: usize, report: &mut Report) {
        let text = |name: &str| node.attribute(name).unwrap_or_default();
        // Older versions say only whether a test was executed, and whether it succeeded.
        let result = match (text("result"), text("executed"), text("success")) {
            ("", "False" | "false", _) => "skipped",
            ("", _, "True" | "true") => "passed",
            ("", _, "False" | "false") => "failed",
            (result, ..) => result,
        };
        match path {
            [.., "test-case", "reason", "message"] => self.message.clone_from(&node.text),
            [.., "test-case"] => {
                let status = match self.status(result) {
                    // A failed set-up fails each test under it, and none of them has run.
                    Status::Failed if text("site") == "Parent" => {
                        Status::Skipped("the set-up of its suite failed".to_owned())
                    }
                    status => status,
                };
                let class = text("fullname").strip_suffix(text("name")).unwrap_or(text("fullname"));
                // The totals of its suites count such a test as a failure all the same.
                let counted_failures = match result {
                    "Failed" => 1,
                    _ => 0,
                };
                report.add(position, Case::new(text("name"), class, status), counted_failures);
            }
            [.., "test-suite" | "test-run" | "test-results"] => {
                let failed = status_of(result, "") == Status::Failed;
                let failed_itself = failed && ["SetUp", "TearDown"].contains(&text("site"));
                let failures = total(node, &["failed", "failures", "errors"]);
                report.end_suite(
                    position,
                    text("name"),
                    Claims { failed, failed_itself, failures },
                );
            }
            _ => {}
        }
    }

    pub fn xunit(&mut self, path: &[&str], node: &Node, position: usize, report: &mut Report) {
        let text = |name: &str| node.attribute(name).unwrap_or_default();
        match path {
            [.., "test", "reason"] | [.., "test", "reason", "message"] => {
                self.message.push_str(&node.text);
            }
            [.., "test"] => {
                let status = self.status(text("result"));
                report.add(position, Case::new(text("name"), text("type"), status), 0);
            }
            [.., "errors", "error"] => {
                let place = if text("name").is_empty() { text("type") } else { text("name") };
                report
                    .troubles
                    .push(format!("there was an error outside any test, in {}", quoted(place)));
            }
            [.., "collection" | "class" | "assembly"] => {
                report.end_suite(
                    position,
                    text("name"),
                    Claims { failures: node.count("failed"), ..Claims::default() },
                );
            }
            _ => {}
        }
    }
}
