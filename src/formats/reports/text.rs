//! A report for a terminal.

use std::io::{self, Write};

use super::report::{HuntReport, RunReport, heading, twins_in_words};
use crate::diagnose::Cause;

const COLUMNS: usize = 100;
/// The runs of one kind that are shown.
const SHOWN_RUNS: usize = 5;

/// Writes sentences in indented lines that fit a terminal.
fn paragraph(text: &str, output: &mut dyn Write) -> io::Result<()> {
    let mut line = String::new();
    for word in text.split(' ') {
        if !line.is_empty() && 2 + line.chars().count() + word.chars().count() > COLUMNS {
            writeln!(output, "  {}", std::mem::take(&mut line).trim_end())?;
        }
        line.extend([word, " "]);
    }
    writeln!(output, "  {}", line.trim_end())
}

pub(crate) fn describe_cause(cause: &Cause, output: &mut dyn Write) -> io::Result<()> {
    describe_as(heading(cause), cause, twins_in_words(cause), output)
}

fn describe_as(
    heading: &str,
    cause: &Cause,
    remarks: impl IntoIterator<Item = String>,
    output: &mut dyn Write,
) -> io::Result<()> {
    writeln!(output, "{heading}: {}", cause.settings)?;
    paragraph(&cause.evidence, output)?;
    remarks.into_iter().try_for_each(|remark| paragraph(&remark, output))
}

/// How a run ended, and its last lines.
pub(super) fn describe_ending(run: &RunReport, output: &mut dyn Write) -> io::Result<()> {
    run.ending_in_words().map_or(Ok(()), |ending| writeln!(output, "  {ending}"))?;
    run.output.lines().try_for_each(|line| writeln!(output, "    | {line}"))
}

pub(super) fn write(report: &HuntReport, output: &mut dyn Write) -> io::Result<()> {
    for (heading, cause) in report.headed_causes() {
        describe_as(heading, &cause.cause, cause.remarks(), output)?;
        describe_ending(&cause.example, output)?;
        cause
            .facts()
            .iter()
            .try_for_each(|(label, text)| writeln!(output, "  {label}:\n    {text}"))?;
        writeln!(output)?;
    }
    for (heading, runs) in report.headed_runs() {
        writeln!(output, "{heading}:")?;
        runs.iter()
            .take(SHOWN_RUNS)
            .try_for_each(|run| writeln!(output, "  {}: {}", run.test_id, run.recipe().1))?;
        if runs.len() > SHOWN_RUNS {
            writeln!(
                output,
                "  and {} more, which the report in JSON lists",
                runs.len() - SHOWN_RUNS
            )?;
        }
        describe_ending(&runs[0], output)?;
        writeln!(output)?;
    }
    report.sentences().iter().try_for_each(|sentence| writeln!(output, "{sentence}"))?;
    match &report.output_dir[..] {
        "" => Ok(()),
        folder => writeln!(output, "The output of each run is in {folder}"),
    }
}
