//! Outcomes in JUnit XML, whose test names contain the ids.

use super::column::word;
use super::tally::{Tally, TestName};
use crate::diagnose::Mark;
use crate::error::InputError;
use crate::formats::suites::IdFinder;
use crate::formats::text::{Node, walk};
use crate::words::{counted, listed, quoted};

/// Values of a case's `status` or `result` that say nothing against it.
const RAN: [&str; 4] = ["", "run", "completed", "executed"];

/// Adds the cases of one report, or of several written one after the other.
pub(super) fn read(
    text: &str,
    finder: &IdFinder,
    tally: &mut Tally,
    warnings: &mut Vec<String>,
) -> Result<(), InputError> {
    let (mut inner, mut matched, mut errors) = (None, 0, 0);
    let mut strangers = Vec::new();
    walk(text, |path, node: &Node| {
        match path {
            [.., "testcase", "failure"] => inner = Some(Mark::Failed),
            [.., "testcase", "error"] => (inner, errors) = (Some(Mark::Failed), errors + 1),
            [.., "testcase", "skipped" | "flakyfailure" | "flakyerror"] => {
                inner = inner.or(Some(Mark::Unknown))
            }
            [.., "testcase"] => {
                let [name, class] =
                    ["name", "classname"].map(|key| node.attribute(key).unwrap_or_default());
                let said =
                    ["status", "result"].map(|key| match node.attribute(key).unwrap_or_default() {
                        said if RAN.iter().any(|ran| said.eq_ignore_ascii_case(ran)) => {
                            Mark::Passed
                        }
                        said => word(said).unwrap_or(Mark::Unknown),
                    });
                let worst =
                    [Mark::Failed, Mark::Unknown].into_iter().find(|mark| said.contains(mark));
                let mark = inner.take().or(worst).unwrap_or(Mark::Passed);
                let find = |text| {
                    finder.find(text).map_err(|message| InputError::invalid("outcomes", message))
                };
                let found = match find(name)? {
                    Some((row, start)) => Some((row, start)),
                    None => find(class)?.map(|(row, _)| (row, name)),
                };
                match found {
                    Some((row, function)) => {
                        tally.add(
                            row,
                            TestName {
                                function: function.to_owned(),
                                full: format!("{class} {name}"),
                            },
                            mark,
                        );
                        matched += 1;
                    }
                    None => strangers.push(quoted(name)),
                }
            }
            _ => {}
        }
        Ok(())
    })?;

    let count = strangers.len() as u64;
    if matched == 0 {
        let found = if count == 0 {
            "it has no test cases".to_owned()
        } else {
            format!("its tests are {}", listed(strangers))
        };
        let message = format!(
            "no test in the report has a row's id in its name: {found}; {}",
            finder.ids.describe()
        );
        return Err(InputError::invalid("outcomes", message));
    }
    if count > 0 {
        warnings.push(format!(
            "ignored {} with no id of the suite: {}",
            counted(count, "test"),
            listed(strangers)
        ));
    }
    if errors > 0 {
        warnings.push(format!(
            "the report has {}; an error counts as a failure",
            counted(errors, "error")
        ));
    }
    Ok(())
}
