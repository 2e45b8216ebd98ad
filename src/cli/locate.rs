//! `locarray locate`.

use std::io::{self, Write};
use std::path::PathBuf;

use super::failure::Failure;
use super::files;
use super::messages::warn;
use super::options::{Inputs, Options};
use super::output::Output;
use crate::diagnose::{Conclusion, Diagnosis, Explanation, Tolerance};
use crate::formats::{TestResults, describe_cause};
use crate::model::Interaction;
use crate::words::{counted, listed};

/// Explanations, and twins of one, that the text shows.
const SHOWN: usize = 10;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A suite in CSV, TSV or JSON; - for standard input. It may have a column of outcomes
    suite: PathBuf,
    /// JUnit XML reports, tables of outcomes, or folders of reports
    outcomes: Vec<PathBuf>,
    /// The tests that failed. Without OUTCOMES or --passed, all others passed
    #[arg(long, value_name = "IDS")]
    failed: Vec<String>,
    /// The tests that passed
    #[arg(long, value_name = "IDS")]
    passed: Vec<String>,
    /// The tests with no outcome
    #[arg(long, value_name = "IDS")]
    unknown: Vec<String>,
    /// A PICT, ACTS or CASA model, or a request in JSON [default: the values in each column]
    #[arg(long)]
    model: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
    /// Write the proposed tests here, as a suite
    #[arg(long, value_name = "FILE")]
    next_tests: Option<PathBuf>,
    /// Tests that were run beside the suite, such as those of an earlier --next-tests
    #[arg(long, value_name = "FILE")]
    tests: Vec<PathBuf>,
    /// Print the diagnosis as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let inputs = Inputs { model: args.model.as_deref(), include: None, suite: Some(&args.suite) };
    let (request, suite) = (args.options.request(&inputs, &[])?, files::read(&args.suite)?);
    let mut results = TestResults::new();
    for (field, lists) in
        [("failed", &args.failed), ("passed", &args.passed), ("unknown", &args.unknown)]
    {
        lists.iter().for_each(|ids| _ = results.set_text(field, ids));
    }
    for path in &args.outcomes {
        for file in files::with_extension(path, "xml")? {
            results = results.named_file(file.display().to_string(), files::read(&file)?);
        }
    }
    for path in &args.tests {
        results = results.named_tests(path.display().to_string(), files::read(path)?);
    }
    let read =
        [&args.suite].into_iter().chain(&args.outcomes).chain(&args.tests).chain(&args.model);
    let next = args
        .next_tests
        .as_deref()
        .map(|path| Output::new(Some(path), (None, None), read))
        .transpose()?;

    let diagnosis = args.options.runner().locate(suite, &results, &request);
    let diagnosis = diagnosis.map_err(|error| args.options.blame(&inputs, error))?;
    warn(&diagnosis.warnings);
    if let Some(next) = next {
        warn(&next.write(&diagnosis.next_suite)?);
    }
    match args.json {
        true => files::print_json(&diagnosis),
        false => files::print(|output| describe(&diagnosis, output)),
    }
}

fn describe(diagnosis: &Diagnosis, output: &mut dyn Write) -> io::Result<()> {
    let Diagnosis {
        verdict, summary, explanations, next_tests, failed, unknown, passed_count, ..
    } = diagnosis;
    let (verdict_word, heading) = match verdict {
        Conclusion::NoFailures => ("no failures", "explanation"),
        Conclusion::Located => ("suspect", "explanation"),
        Conclusion::Ambiguous => ("ambiguous", "explanations"),
        Conclusion::Unexplained => ("unexplained", "nearest explanations"),
    };
    let is_settled =
        diagnosis.causes.iter().all(|cause| cause.confirmed) && diagnosis.unexplained.is_empty();
    let word = match (is_settled, diagnosis.causes.is_empty()) {
        (true, false) => "confirmed",
        (true, true) if !failed.is_empty() => "flaky",
        _ => verdict_word,
    };
    writeln!(output, "{word}: {summary}")?;
    let Tolerance { separation, missing_outcomes, wrong_outcomes, .. } = diagnosis.tolerance;
    writeln!(
        output,
        "outcomes: {} failed, {passed_count} passed, {} unknown",
        failed.len(),
        unknown.len()
    )?;
    if separation == 1 {
        writeln!(
            output,
            "tolerance: none; a suite of separation 3 outlasts 1 wrong outcome or 2 missing"
        )?;
    } else if separation > 1 {
        let wrong = counted(wrong_outcomes.into(), "wrong outcome");
        writeln!(
            output,
            "tolerance: {wrong} now, or up to {missing_outcomes} missing (separation {separation})"
        )?;
    }

    for cause in &diagnosis.causes {
        writeln!(output)?;
        describe_cause(cause, output)?;
    }
    // The explanations add nothing once the causes are settled, or if they are just those.
    let is_named = |own: &Explanation| {
        own.mismatches.is_empty()
            && own
                .faults
                .iter()
                .all(|fault| diagnosis.causes.iter().any(|cause| cause.settings == *fault))
    };
    let explanations =
        if is_settled || explanations.iter().all(is_named) { &[][..] } else { explanations };
    if !explanations.is_empty() {
        writeln!(output, "\n{heading}:")?;
    }
    (1..)
        .zip(explanations)
        .take(SHOWN)
        .try_for_each(|(number, explanation)| describe_one(number, explanation, output))?;
    if explanations.len() > SHOWN {
        writeln!(output, "  and {} more, which --json lists", explanations.len() - SHOWN)?;
    }
    if !next_tests.is_empty() {
        writeln!(output, "\nnext tests:")?;
    }
    next_tests.iter().try_for_each(|test| {
        let expected = match (verdict, &test.fails_under[..]) {
            (Conclusion::Ambiguous, under) => {
                format!("fails under {} of {}", under.len(), diagnosis.explanations.len())
            }
            (_, [0, ..]) => "should fail".to_owned(),
            _ => "should pass".to_owned(),
        };
        let values: Vec<String> =
            test.values.settings().map(|(name, level)| format!("{name}={level}")).collect();
        writeln!(output, "  {} ({expected}): {}", test.test_id, values.join(", "))
    })
}

fn describe_one(
    number: usize,
    explanation: &Explanation,
    output: &mut dyn Write,
) -> io::Result<()> {
    let faults = if explanation.faults.is_empty() {
        "no fault".to_owned()
    } else {
        Interaction::show_set(&explanation.faults)
    };
    writeln!(output, "  {number}. {faults}")?;
    if !explanation.mismatches.is_empty() {
        writeln!(output, "     disagrees with {}", listed(explanation.mismatches.clone()))?;
    }
    if !explanation.indistinguishable.is_empty() {
        let twins = explanation.indistinguishable.iter().map(|set| Interaction::show_set(set));
        writeln!(output, "     no test can tell it from {}", listed(twins.collect()))?;
    }
    Ok(())
}
