//! `locarray verify`.

use std::io::{self, Write};
use std::path::PathBuf;

use super::bar::Bar;
use super::options::Options;
use super::{Failure, files, warn};
use crate::error::Error;
use crate::model::{Choice, Interaction, Kind};
use crate::runner::Runner;
use crate::scan::Verdict;
use crate::words::counted;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A suite in CSV, TSV or JSON, or - for standard input
    suite: PathBuf,
    /// A JSON file with the model [default: the values in each column]
    #[arg(long)]
    model: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let request = args.options.request(args.model.as_deref(), &[])?;
    let (suite, threads) = (files::read(&args.suite)?, args.options.threads.map_or(0, usize::from));
    let verdict = Runner::new()
        .threads(threads)
        .observer(&Bar::new(args.options.quiet))
        .verify(suite, &request);
    let verdict = verdict.map_err(|error| match error {
        Error::Input(error) if error.field().is_none_or(|field| field == "suite") => {
            files::in_file(&args.suite, &error)
        }
        error => error.into(),
    })?;

    warn(&verdict.warnings);
    files::print(|output| {
        if args.json {
            serde_json::to_writer_pretty(&mut *output, &verdict)?;
            writeln!(output)
        } else {
            describe(&verdict, output)
        }
    })?;
    if verdict.verified { Ok(()) } else { Err(Failure::CheckFailed) }
}

fn describe(verdict: &Verdict, output: &mut dyn Write) -> io::Result<()> {
    let Verdict { kind, strength, faults, separation, .. } = *verdict;
    let faults = if kind == Kind::Covering { String::new() } else { format!(", faults {faults}") };
    let (kind, rows) = (kind.word(), counted(verdict.row_count, "row"));
    let guarantee =
        format!("{kind} array of {rows} (strength {strength}{faults}, separation {separation})");
    if verdict.verified {
        return writeln!(output, "verified: a {guarantee}");
    }
    let more_than = if verdict.violations_truncated { "more than " } else { "" };
    writeln!(output, "not verified: not a {guarantee}")?;
    writeln!(output, "{more_than}{}, among them:", counted(verdict.violations, "violation"))?;
    for witness in &verdict.witnesses {
        let (first, second) =
            (Interaction::show_set(&witness.first), Interaction::show_set(&witness.second));
        match (witness.first.is_empty(), u64::from(witness.distance)) {
            (true, 0) => writeln!(output, "  {second} is in no row"),
            (true, rows) => writeln!(output, "  {second} is in only {}", counted(rows, "row")),
            (false, 0) => writeln!(output, "  {first} and {second} fail the same rows"),
            (false, rows) => {
                writeln!(output, "  {first} and {second} differ in only {}", counted(rows, "row"))
            }
        }?;
    }
    Ok(())
}
