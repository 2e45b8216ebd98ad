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

fn describe_as(heading: &str, cause: &Cause, output: &mut dyn Write) -> io::Result<()> {
    writeln!(output, "{heading}: {}", cause.settings)?;
    paragraph(&cause.evidence, output)?;
    twins_in_words(cause).map_or(Ok(()), |twins| paragraph(&twins, output))
}

pub(crate) fn describe_cause(cause: &Cause, output: &mut dyn Write) -> io::Result<()> {
    describe_as(heading(cause), cause, output)
}

/// How a run ended, and its last lines.
pub(super) fn describe_ending(run: &RunReport, output: &mut dyn Write) -> io::Result<()> {
    let RunReport { test_id, ending, .. } = run;
    let printed =
        if run.output.is_empty() { "and printed nothing." } else { "and its last output was:" };
    writeln!(output, "  {test_id} ended with {ending}, {printed}")?;
    run.output.lines().try_for_each(|line| writeln!(output, "    | {line}"))
}

pub(super) fn write(report: &HuntReport, output: &mut dyn Write) -> io::Result<()> {
    for (heading, cause) in report.headed_causes() {
        describe_as(heading, &cause.cause, output)?;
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
            .try_for_each(|run| writeln!(output, "  {}: {}", run.test_id, run.command))?;
        if runs.len() > SHOWN_RUNS {
            writeln!(output, "  and {} more, which --json lists", runs.len() - SHOWN_RUNS)?;
        }
        describe_ending(&runs[0], output)?;
        writeln!(output)?;
    }
    report.sentences().iter().try_for_each(|sentence| writeln!(output, "{sentence}"))?;
    writeln!(output, "The output of each run is in {}", report.output_dir)
}
