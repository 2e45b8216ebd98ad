//! A report for a pull request or the summary of a CI job.

use std::io::{self, Write};

use super::report::{HuntReport, RunReport};

/// The runs of one kind that are shown.
const SHOWN_RUNS: usize = 20;

/// Text that is shown as it is, whatever a level's name holds.
fn escaped(text: &str) -> String {
    let marked =
        |own: char| r"\`*_[]<>#|~&$@".contains(own).then_some('\\').into_iter().chain([own]);
    text.chars().flat_map(marked).collect()
}

fn block(text: &str, output: &mut dyn Write) -> io::Result<()> {
    let longest = text.split(|own| own != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    writeln!(output, "\n{fence}\n{text}\n{fence}")
}

fn ending(run: &RunReport, output: &mut dyn Write) -> io::Result<()> {
    run.ending_in_words().map_or(Ok(()), |ending| writeln!(output, "\n{}", escaped(&ending)))?;
    if run.output.is_empty() { Ok(()) } else { block(&run.output, output) }
}

pub(super) fn write(report: &HuntReport, output: &mut dyn Write) -> io::Result<()> {
    writeln!(output, "## locarray\n\n{}", escaped(&report.summary))?;
    for (heading, cause) in report.headed_causes() {
        writeln!(output, "\n### {heading}: {}", escaped(&cause.cause.settings.to_string()))?;
        for text in [cause.cause.evidence.clone()].into_iter().chain(cause.remarks()) {
            writeln!(output, "\n{}", escaped(&text))?;
        }
        ending(&cause.example, output)?;
        for (label, text) in cause.facts() {
            writeln!(output, "\n{label}:")?;
            block(&text, output)?;
        }
    }
    for (heading, runs) in report.headed_runs() {
        writeln!(output, "\n### {heading}")?;
        let lines = runs
            .iter()
            .take(SHOWN_RUNS)
            .map(|run| format!("{}  # {}", run.recipe().1, run.test_id));
        block(&lines.collect::<Vec<_>>().join("\n"), output)?;
        if runs.len() > SHOWN_RUNS {
            writeln!(output, "\nThere are {} more.", runs.len() - SHOWN_RUNS)?;
        }
        ending(&runs[0], output)?;
    }
    Ok(())
}
