//! `locarray verify`: checks a suite against a guarantee, and shows where it falls short.

use std::io::{self, Write};
use std::path::PathBuf;

use super::bar::Bar;
use super::failure::Failure;
use super::files;
use super::messages::{promise, warn};
use super::options::{Inputs, Options};
use crate::check::{Verdict, Witness};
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
    let request = args.options.request(&inputs, &[])?;
    let suite = files::read(&args.suite)?;
    let verdict =
        args.options.runner().observer(&Bar::new(args.options.quiet)).verify(suite, &request);
    let verdict = verdict.map_err(|error| args.options.blame(&inputs, error))?;

    warn(&verdict.warnings);
    if args.json {
        files::print_json(&verdict)?;
    } else {
        files::print(|output| describe(&verdict, output))?;
    }
    if verdict.verified { Ok(()) } else { Err(Failure::CheckFailed) }
}

fn describe(verdict: &Verdict, output: &mut dyn Write) -> io::Result<()> {
    let Verdict { kind, strength, faults, separation, .. } = *verdict;
    let fault_clause =
        if kind == Kind::Covering { String::new() } else { format!(", faults {faults}") };
    let rows = counted(verdict.row_count, "row");
    let guarantee = format!(
        "{} array of {rows} (strength {strength}{fault_clause}, separation {separation})",
        kind.word()
    );
    if verdict.verified {
        let meaning = promise(kind, strength, faults, separation);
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
        write!(output, "  {}", gap_in_words(witness, kind))?;
        if witness.without_invalid_values {
            write!(output, ", apart from rows with an invalid value")?;
        }
        writeln!(output)?;
    }
    Ok(())
}

/// Says which fault sets the suite covers too seldom, or tells apart in too few rows.
fn gap_in_words(witness: &Witness, kind: Kind) -> String {
    let first = Interaction::show_set(&witness.first);
    let second = Interaction::show_set(&witness.second);
    let rows = match witness.distance {
        0 => "no row".to_owned(),
        distance => format!("only {}", counted(distance.into(), "row")),
    };
    if witness.first.is_empty() {
        format!("{second} is in {rows}")
    } else if kind == Kind::Detecting {
        format!("{second} is in {rows} without {first}")
    } else if witness.distance == 0 {
        format!("{first} and {second} fail the same rows")
    } else {
        format!("{first} and {second} differ in {rows}")
    }
}
