//! A report for a CI system: a failed test case for each cause and each failure without one, and
//! one case for the hunt as a whole.

use std::io::{self, Write};

use quick_xml::escape::escape;

use super::report::{HuntReport, RunReport};
use super::text::describe_ending;

struct TestCase {
    name: String,
    /// `failure` or `skipped`, unless it passed.
    element: Option<&'static str>,
    message: String,
    details: String,
}

/// XML cannot hold every character, even as a reference.
fn text(text: &str) -> String {
    let is_barred = |own: char| {
        own.is_control() && !"\n\t".contains(own) || ['\u{fffe}', '\u{ffff}'].contains(&own)
    };
    escape(text.replace(is_barred, "\u{fffd}")).into_owned()
}

fn details(run: &RunReport, facts: &[(&str, String)]) -> io::Result<String> {
    let mut details = Vec::new();
    describe_ending(run, &mut details)?;
    facts.iter().try_for_each(|(label, text)| writeln!(details, "  {label}:\n    {text}"))?;
    Ok(String::from_utf8_lossy(&details).into_owned())
}

fn cases(report: &HuntReport) -> io::Result<Vec<TestCase>> {
    let mut cases = vec![TestCase {
        name: "The hunt".to_owned(),
        element: match report.uncounted.is_empty() {
            true => (!report.finished || report.passed_count == 0).then_some("skipped"),
            false => Some("failure"),
        },
        message: report.summary.clone(),
        details: report.summary.clone(),
    }];
    for (place, (heading, own)) in report.headed_causes().enumerate() {
        let sentences = [own.cause.evidence.clone()].into_iter().chain(own.remarks());
        cases.push(TestCase {
            name: format!("{heading}: {}", own.cause.settings),
            element: Some(if place < report.causes.len() { "failure" } else { "skipped" }),
            message: sentences.collect::<Vec<_>>().join(" "),
            details: details(&own.example, &own.facts())?,
        });
    }
    for (heading, element, runs) in
        [("Flaky", None, &report.flaky), ("Unexplained", Some("failure"), &report.unexplained)]
    {
        for run in runs {
            cases.push(TestCase {
                name: format!("{heading}: {}", run.test_id),
                element,
                message: match &run.ending[..] {
                    "" => "It failed.".to_owned(),
                    ending => format!("It ended with {ending}."),
                },
                details: details(run, &[run.recipe()])?,
            });
        }
    }
    Ok(cases)
}

pub(super) fn write(report: &HuntReport, output: &mut dyn Write) -> io::Result<()> {
    let cases = cases(report)?;
    let [failures, skipped] = ["failure", "skipped"]
        .map(|element| cases.iter().filter(|case| case.element == Some(element)).count());
    let totals = format!(r#"tests="{}" failures="{failures}" errors="0""#, cases.len());
    writeln!(output, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(output, "<testsuites {totals}>")?;
    writeln!(output, r#"  <testsuite name="locarray" {totals} skipped="{skipped}">"#)?;
    for TestCase { name, element, message, details } in &cases {
        writeln!(output, r#"    <testcase classname="locarray" name="{}">"#, text(name))?;
        let (message, details) = (text(message), text(details));
        match element {
            Some(element) => {
                writeln!(output, r#"      <{element} message="{message}">{details}</{element}>"#)
            }
            None => writeln!(output, "      <system-out>{details}</system-out>"),
        }?;
        writeln!(output, "    </testcase>")?;
    }
    writeln!(output, "  </testsuite>\n</testsuites>")
}
