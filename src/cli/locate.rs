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
/// The files of a folder that may be reports.
const REPORT_EXTENSIONS: [&str; 10] =
    ["xml", "trx", "tap", "json", "jsonl", "ndjson", "txt", "log", "out", ""];

#[derive(clap::Args)]
pub(super) struct Args {
    /// Your tests, as CSV, TSV, JSON, xlsx or ods; - for standard input. It may have a column of outcomes
    suite: PathBuf,
    /// Reports (JUnit XML, TRX, NUnit, xUnit.net, TAP, CTRF, go test -json), tables of outcomes, or folders of reports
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
    /// A test that nothing mentions has passed, as with a table that lists only failures
    #[arg(long)]
    others_passed: bool,
    /// The file that lists your factors and their levels [default: the values in each column]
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
    /// Print the answer as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let inputs = Inputs { model: args.model.as_deref(), include: None, suite: Some(&args.suite) };
    let (request, suite) = (args.options.request(&inputs, &[])?, files::read(&args.suite)?);
    let mut results = TestResults::new().others_passed(args.others_passed);
    for (field, lists) in
        [("failed", &args.failed), ("passed", &args.passed), ("unknown", &args.unknown)]
    {
        lists.iter().try_for_each(|ids| results.set_text(field, ids).map(drop))?;
    }
    for path in &args.outcomes {
        if !path.is_dir() {
            results = results.named_file(path.display().to_string(), files::read(path)?);
            continue;
        }
        for file in files::in_folder(path)? {
            let extension = file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
            let bytes = REPORT_EXTENSIONS.contains(&&extension[..]).then(|| files::read(&file));
            results = results.file_of_folder(file.display().to_string(), bytes.transpose()?);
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
        (true, true) if !diagnosis.flaky.is_empty() && diagnosis.uncounted.is_empty() => "flaky",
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
    if separation == 1 && !is_settled {
        writeln!(
            output,
            "One wrong outcome can mislead this suite. A suite built with --separation 3 allows for one."
        )?;
    } else if separation > 1 && !is_settled {
        let (wrong, missing) = (
            counted(wrong_outcomes.into(), "outcome"),
            counted(missing_outcomes.into(), "outcome"),
        );
        match wrong_outcomes {
            0 => writeln!(
                output,
                "With this suite, {missing} may be missing, but none may be wrong."
            ),
            _ => writeln!(
                output,
                "With this suite, {wrong} may be wrong, or else {missing} missing."
            ),
        }?;
    }

    if diagnosis.uncounted.len() > 1 {
        writeln!(output, "\nfailures that were not counted:")?;
        diagnosis.uncounted.iter().take(SHOWN).try_for_each(|own| writeln!(output, "  {own}"))?;
    }
    for skip in diagnosis.skips.iter().filter(|skip| skip.confirmed) {
        writeln!(output, "skipped with: {}", skip.settings)?;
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
    let explanations = if is_settled || *passed_count == 0 || explanations.iter().all(is_named) {
        &[][..]
    } else {
        explanations
    };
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
            _ if *passed_count == 0 => "may pass".to_owned(),
            (Conclusion::Ambiguous, under) => {
                format!(
                    "fails under {} of the {} explanations",
                    under.len(),
                    diagnosis.explanations.len()
                )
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
