//! `locarray estimate`.

use std::io::{self, Write};
use std::path::PathBuf;

use super::failure::Failure;
use super::files;
use super::messages::warn;
use super::options::{Inputs, Options};
use crate::runner::Estimate;
use crate::words::{counted, grouped, listed};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The file that lists your factors and their levels, or - for standard input
    #[arg(required_unless_present = "levels")]
    model: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
    /// Keep these tests, and add as few as possible
    #[arg(long, value_name = "FILE")]
    include: Option<PathBuf>,
    /// Write at most this many tests. If more are needed, you are told what share is met
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    max_rows: Option<String>,
    /// How to build the suite: search or locag [default: search]
    #[arg(long)]
    algorithm: Option<String>,
    /// Print the estimate as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let inputs =
        Inputs { model: args.model.as_deref(), include: args.include.as_deref(), suite: None };
    let request = args
        .options
        .request(&inputs, &[("algorithm", &args.algorithm), ("max_rows", &args.max_rows)])?;
    let estimate = args.options.runner().estimate(&request);
    let estimate = estimate.map_err(|error| args.options.blame(&inputs, error))?;

    warn(&estimate.warnings);
    match args.json {
        true => files::print_json(&estimate)?,
        false => files::print(|output| describe(&estimate, output))?,
    }
    if estimate.fits { Ok(()) } else { Err(Failure::CheckFailed) }
}

fn describe(estimate: &Estimate, output: &mut dyn Write) -> io::Result<()> {
    let (factors, rules) =
        (counted(estimate.factor_count, "factor"), counted(estimate.rule_count, "rule"));
    let tests = estimate.valid_tests.map(|tests| format!(", {}", counted(tests, "valid test")));
    writeln!(output, "model:        {factors}, {rules}{}", tests.unwrap_or_default())?;
    let valid = estimate.valid_interactions.filter(|&valid| valid < estimate.interactions);
    let valid =
        valid.map(|valid| format!(", {} of them valid", grouped(valid))).unwrap_or_default();
    writeln!(
        output,
        "combinations: {} of {} each{valid}",
        grouped(estimate.interactions),
        counted(estimate.strength.into(), "setting")
    )?;
    if let Some(impossible) = estimate.impossible.as_ref().filter(|own| own.combination_count > 0) {
        let combinations = impossible.combinations.iter().map(ToString::to_string).collect();
        writeln!(output, "cannot occur: {}", listed(combinations))?;
    }
    writeln!(output, "rows:         at least {}", grouped(estimate.lower_bound))?;
    writeln!(
        output,
        "memory:       about {} MiB",
        grouped(estimate.memory_bytes.div_ceil(1 << 20).max(1))
    )?;
    estimate.refusal.iter().try_for_each(|refusal| writeln!(output, "{refusal}"))
}
