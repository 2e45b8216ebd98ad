//! Reads the files of outcomes. Among several, one that tells nothing about the suite is left out.

use super::cases::{self, Rest};
use super::column;
use super::file_names::{named, within};
use super::given::File;
use super::runners::{self, FORMATS, Report};
use crate::error::{Flaw, InputError};
use crate::formats::suites::{IdFinder, KeyedTable};
use crate::formats::text::Content;
use crate::hunt::Attempt;
use crate::model::Suite;
use crate::words::{counted, listed};

/// What shows that a file which cannot be read was meant as a report.
const REPORT_MARKS: [&str; 7] =
    ["<testsuite", "<testcase", "<TestRun", "<test-run", "<test-results", "<assembl", "\"tests\""];

const NO_REPORT: &str = "with no test report";
const EMPTY: &str = "with nothing in it";
const NO_CASES: &str = "with no test cases";

pub(super) struct Reader<'a> {
    suite: &'a Suite,
    finder: &'a IdFinder<'a>,
    /// For each row, the attempts at it.
    attempts: &'a mut [Vec<Attempt>],
    /// The failures that count for no row, and those that matter only if none was counted.
    uncounted: Vec<String>,
    hints: Vec<String>,
}

/// Why a file was left out: in a few words, and as the error that it is if no file is left.
struct LeftOut(&'static str, InputError);

impl<'a> Reader<'a> {
    pub fn new(suite: &'a Suite, finder: &'a IdFinder, attempts: &'a mut [Vec<Attempt>]) -> Self {
        Self { suite, finder, attempts, uncounted: Vec::new(), hints: Vec::new() }
    }

    /// Gives the failures that count for no row.
    pub fn read(
        mut self,
        files: &[File],
        warnings: &mut Vec<String>,
    ) -> Result<Vec<String>, InputError> {
        let mut left_out: Vec<(&File, LeftOut)> = Vec::new();
        for file in files {
            let own =
                within("outcomes", &file.name, warnings, |warnings| self.read_one(file, warnings))?;
            left_out.extend(own.map(|why| (file, why)));
        }
        if left_out.len() == files.len()
            && let Some((file, LeftOut(_, error))) =
                left_out.iter().min_by_key(|(_, why)| [NO_REPORT, EMPTY, NO_CASES].contains(&why.0))
        {
            return within("outcomes", &file.name, warnings, |_| Err(error.clone()));
        }
        left_out.sort_by_key(|(_, why)| why.0);
        for alike in left_out.chunk_by(|a, b| a.1.0 == b.1.0) {
            let names: Vec<String> = alike
                .iter()
                .map(|(file, _)| file.name.clone())
                .filter(|name| !name.is_empty())
                .collect();
            let names =
                if names.is_empty() { String::new() } else { format!(": {}", listed(names)) };
            warnings.push(format!(
                "left out {} {}{names}",
                counted(alike.len() as u64, "file"),
                alike[0].1.0
            ));
        }
        let has_failure =
            self.attempts.iter().flatten().any(|attempt| attempt.outcome.has_failed());
        if !has_failure && self.uncounted.is_empty() {
            return Ok(self.hints);
        }
        Ok(self.uncounted)
    }

    fn read_one(
        &mut self,
        file: &File,
        warnings: &mut Vec<String>,
    ) -> Result<Option<LeftOut>, InputError> {
        let no_report = || {
            let message = format!("this is no test report; expected {FORMATS}");
            Ok(Some(LeftOut(
                NO_REPORT,
                InputError::new(Flaw::Malformed, message).in_field("outcomes"),
            )))
        };
        let Some(bytes) = &file.bytes else { return no_report() };
        let text = match Content::read(bytes, warnings) {
            Ok(Content::Text(text)) => text,
            _ if file.from_folder => return no_report(),
            sheet => return self.add_table(sheet?, warnings).map(|()| None),
        };
        if text.trim().is_empty() {
            let error = InputError::new(Flaw::Malformed, "the file is empty").in_field("outcomes");
            return Ok(Some(LeftOut(EMPTY, error)));
        }
        match runners::read(&text) {
            Some(Ok(reports)) => self.add_reports(&file.name, &reports, warnings),
            Some(Err(error)) if REPORT_MARKS.iter().any(|mark| text.contains(mark)) => {
                self.uncounted
                    .push(named(&file.name, &format!("the report cannot be read ({error})")));
                Ok(Some(LeftOut("that cannot be read", error)))
            }
            Some(Err(error)) => Ok(Some(LeftOut(NO_REPORT, error))),
            None if file.from_folder => no_report(),
            None => self.add_table(Content::Text(text), warnings).map(|()| None),
        }
    }

    fn add_reports(
        &mut self,
        name: &str,
        reports: &[Report],
        warnings: &mut Vec<String>,
    ) -> Result<Option<LeftOut>, InputError> {
        let mut rest = Rest::default();
        for report in reports {
            cases::add(report, self.finder, self.attempts, &mut rest)?;
            if report.cases.is_empty() && report.hints_at_failure {
                self.hints.push(named(name, "a summary tells of a failure that no report shows"));
            }
        }
        self.uncounted.extend(rest.uncounted.iter().map(|own| named(name, own)));
        let count = rest.strangers.len() as u64;
        if rest.matched == 0 {
            let (why, mut found) = match count {
                0 => (NO_CASES, "it has no test cases".to_owned()),
                _ => (
                    "in which no test has a row's id",
                    format!("its tests are {}", listed(rest.strangers)),
                ),
            };
            found.extend(rest.uncounted.first().map(|first| format!("; {first}")));
            let ids = self.finder.ids.describe();
            let message =
                format!("no test in the report has a row's id in its name: {found}; {ids}");
            return Ok(Some(LeftOut(why, InputError::invalid("outcomes", message))));
        } else if count > 0 {
            warnings.push(format!(
                "ignored {} with no id of the suite: {}",
                counted(count, "test"),
                listed(rest.strangers)
            ));
        }
        warnings.extend(reports.iter().flat_map(|report| report.warnings.clone()));
        Ok(None)
    }

    fn add_table(
        &mut self,
        content: Content,
        warnings: &mut Vec<String>,
    ) -> Result<(), InputError> {
        if let Some(text) = content.text()
            && (text.starts_with(['[', '-', '{']) || text.starts_with("failed="))
        {
            let message = format!(
                "expected a report ({FORMATS}), a table, or JSON such as {{\"failed\": [\"t003\"]}}; send a file with curl --data-binary"
            );
            return Err(InputError::new(Flaw::Malformed, message).in_field("outcomes"));
        }
        let table = KeyedTable::read(
            content,
            self.suite,
            self.finder,
            column::starts_with_outcome,
            warnings,
        )?;
        let columns: Vec<(usize, &str)> =
            table.names.iter().map(String::as_str).enumerate().collect();
        let (_, marks) =
            column::read_column(&columns, table.records.iter().map(|(_, record)| record))?;
        for ((row, _), outcome) in table.records.iter().zip(marks) {
            self.attempts[*row].extend(outcome.map(Attempt::new));
        }
        Ok(())
    }
}
