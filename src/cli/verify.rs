//! `locarray verify`.

use std::io::{self, Write};
use std::path::PathBuf;

use super::bar::Bar;
use super::failure::Failure;
use super::files;
use super::messages::{promise, warn};
use super::options::{Inputs, Options};
use crate::check::Verdict;
use crate::model::{Choice, Interaction, Kind};
use crate::words::{counted, percent};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Your tests, as CSV, TSV, JSON, xlsx or ods, or - for standard input
    suite: PathBuf,
    /// The file that lists your factors and their levels [default: the values in each column]
    #[arg(long)]
    model: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let inputs = Inputs { model: args.model.as_deref(), include: None, suite: Some(&args.suite) };
    let (request, suite) = (args.options.request(&inputs, &[])?, files::read(&args.suite)?);
    let verdict =
        args.options.runner().observer(&Bar::new(args.options.quiet)).verify(suite, &request);
    let verdict = verdict.map_err(|error| args.options.blame(&inputs, error))?;

    warn(&verdict.warnings);
    match args.json {
        true => files::print_json(&verdict)?,
        false => files::print(|output| describe(&verdict, output))?,
    }
    if verdict.verified { Ok(()) } else { Err(Failure::CheckFailed) }
}

fn describe(verdict: &Verdict, output: &mut dyn Write) -> io::Result<()> {
    let Verdict { kind, strength, faults, separation, .. } = *verdict;
    let faults = if kind == Kind::Covering { String::new() } else { format!(", faults {faults}") };
    let (kind, rows) = (kind.word(), counted(verdict.row_count, "row"));
    let guarantee =
        format!("{kind} array of {rows} (strength {strength}{faults}, separation {separation})");
    if verdict.verified {
        let meaning = promise(verdict.kind, [strength, verdict.faults, separation]);
        return writeln!(output, "verified: a {guarantee}\n{meaning}");
    }
    let at_least = if verdict.violations_truncated { "at least " } else { "" };
    writeln!(output, "not verified: not a {guarantee}")?;
    if let Some(share) = verdict.share_met.filter(|&share| share < 1.0) {
        writeln!(output, "The suite meets {} of what was asked for.", percent(share))?;
    }
    if verdict.invalid_row_count > 0 {
        writeln!(
            output,
            "It has {} that the rules forbid:",
            counted(verdict.invalid_row_count, "row")
        )?;
        for invalid in &verdict.invalid_rows {
            writeln!(output, "  row {} breaks {}", invalid.row, invalid.rule)?;
        }
    }
    if verdict.violations > 0 {
        writeln!(output, "It has {at_least}{}, such as:", counted(verdict.violations, "gap"))?;
    }
    for witness in &verdict.witnesses {
        let (first, second) =
            (Interaction::show_set(&witness.first), Interaction::show_set(&witness.second));
        match (witness.first.is_empty(), u64::from(witness.distance)) {
            (true, 0) => write!(output, "  {second} is in no row"),
            (true, rows) => write!(output, "  {second} is in only {}", counted(rows, "row")),
            (false, 0) if verdict.kind == Kind::Detecting => {
                write!(output, "  {second} is in no row without {first}")
            }
            (false, rows) if verdict.kind == Kind::Detecting => {
                write!(output, "  {second} is in only {} without {first}", counted(rows, "row"))
            }
            (false, 0) => write!(output, "  {first} and {second} fail the same rows"),
            (false, rows) => {
                write!(output, "  {first} and {second} differ in only {}", counted(rows, "row"))
            }
        }?;
        let aside = ", apart from rows with an invalid value";
        writeln!(output, "{}", if witness.without_invalid_values { aside } else { "" })?;
    }
    Ok(())
}
