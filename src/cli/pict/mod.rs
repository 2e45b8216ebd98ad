//! `locarray pict`, which takes PICT's options, and gives its output and its exit statuses.
//!
//! It may import the rest of `cli`.

mod options;

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

use super::files;
use super::messages::note;
use crate::error::Error;
use crate::formats::{PictFlaw, decode, read_as_pict, read_seeds};
use crate::model::{Effort, Kept, Kind, Request, Spec, size};
use crate::runner::{Outcome, Runner};
use options::Options;
pub(super) use options::USAGE;

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// PICT's exit statuses.
#[derive(Clone, Copy)]
enum Status {
    TooLarge = 1,
    NotGenerated = 2,
    BadOption = 3,
    BadModel = 4,
    BadConstraints = 5,
    BadSeedFile = 6,
}

type Refusal = (Status, String);

/// The arguments for PICT, if the command was called by that name or as `locarray pict`.
pub(super) fn arguments() -> Option<Vec<OsString>> {
    let mut all = std::env::args_os();
    let is_pict =
        Path::new(&all.next()?).file_stem().is_some_and(|name| name.eq_ignore_ascii_case("pict"));
    (is_pict || all.next()? == "pict").then(|| all.collect())
}

pub(super) fn main(arguments: &[OsString]) -> ExitCode {
    let first = arguments.first().and_then(|own| own.to_str());
    if arguments.is_empty() || matches!(first, Some("/?" | "-?" | "-h" | "--help")) {
        let _ = files::print(|output| output.write_all(USAGE.as_bytes()));
        let is_ours = matches!(first, Some("-h" | "--help"));
        return ExitCode::from(if is_ours { 0 } else { Status::BadOption as u8 });
    }
    let options = Options::parse(&arguments[1..]).map_err(|message| (Status::BadOption, message));
    let Err((status, message)) =
        options.and_then(|options| run(Path::new(&arguments[0]), &options))
    else {
        return ExitCode::SUCCESS;
    };
    let kind = match status {
        Status::TooLarge | Status::NotGenerated => "Generation",
        _ => "Input",
    };
    note(&format!("{kind} Error: {message}"));
    ExitCode::from(status as u8)
}

/// A file's text, and whether it opens with a byte order mark.
fn read(path: &Path, status: Status) -> Result<(String, bool), Refusal> {
    let refuse = |cause: String| (status, format!("cannot read {}: {cause}", path.display()));
    let bytes = files::read_bytes(path).map_err(|error| refuse(error.to_string()))?;
    let text = decode(&bytes, &mut Vec::new()).map_err(|error| refuse(error.to_string()))?;
    Ok((text.into_owned(), bytes.starts_with(BYTE_ORDER_MARK)))
}

fn run(path: &Path, options: &Options) -> Result<(), Refusal> {
    let (text, has_mark) = read(path, Status::BadModel)?;
    let reading = match read_as_pict(&text, options.dialect, options.order) {
        Ok(reading) => reading,
        Err(PictFlaw::Factors(error)) => return Err((Status::BadModel, error.to_string())),
        Err(PictFlaw::Rules(error)) => return Err((Status::BadConstraints, error.to_string())),
    };
    for warning in &reading.warnings {
        let kind = if warning.contains("this sub-model") { "Input" } else { "Constraints" };
        note(&format!("{kind} Warning: {warning}"));
    }
    let (mut kept, mut warnings) = (Kept::default(), Vec::new());
    if let Some(path) = &options.seed_file {
        let seeds = read_seeds(
            &read(path, Status::BadSeedFile)?.0,
            &reading.model,
            options.dialect,
            &mut warnings,
        );
        kept = seeds.map_err(|error| (Status::BadSeedFile, error.to_string()))?;
    }
    warnings.iter().for_each(|warning| note(&format!("Seeding Warning: {warning}")));

    let request = Request::new()
        .kind(Kind::Covering)
        .effort(Effort::Quick)
        .seed(options.seed.unwrap_or(0).into());
    let outcome = Spec::of_reading(&request, reading, kept)
        .map_err(Error::from)
        .and_then(|spec| build(&spec));
    let outcome = outcome.map_err(|error| match error {
        Error::Input(_) => (Status::TooLarge, error.to_string()),
        _ => (Status::NotGenerated, error.to_string()),
    })?;
    options.seed.inspect(|seed| note(&format!("Used seed: {seed}")));
    outcome
        .summary
        .impossible
        .warning()
        .inspect(|warning| note(&format!("Constraints Warning: {warning}")));

    let printed = files::print(|output| {
        if options.shows_statistics {
            return statistics(&outcome, options, output);
        }
        output.write_all(if has_mark { BYTE_ORDER_MARK } else { b"" })?;
        match options.is_json {
            true => outcome.suite.write_as_pict_json(output),
            false => outcome.suite.write_as_pict(options.dialect, output),
        }
    });
    printed.map_err(|_| (Status::NotGenerated, "cannot write to standard output".to_owned()))
}

/// PICT uses no more seed rows once everything is covered.
fn build(spec: &Spec) -> Result<Outcome, Error> {
    size::check_request(spec)?;
    let mut best = Runner::new().build(spec)?;
    let (mut too_few, mut enough) = (0, best.suite.row_count());
    while enough <= spec.kept.len() && enough - too_few > 1 {
        let count = too_few.midpoint(enough);
        let kept = Arc::new(Kept(spec.kept.0[..count].to_vec()));
        let outcome = Runner::new().build(&Spec { kept, ..spec.clone() })?;
        if outcome.suite.row_count() == count {
            (best, enough) = (outcome, count);
        } else {
            too_few = count;
        }
    }
    Ok(best)
}

fn statistics(
    Outcome { summary, .. }: &Outcome,
    options: &Options,
    output: &mut dyn Write,
) -> io::Result<()> {
    let (combinations, seconds) = (summary.valid_interactions, summary.elapsed_s as u64);
    writeln!(output, "Combinations:   {combinations}")?;
    if options.is_approximate {
        writeln!(output, "Covered:        {combinations} (100%)")?;
    }
    writeln!(output, "Generated tests:{}", summary.row_count)?;
    writeln!(
        output,
        "Generation time:{}:{:02}:{:02}",
        seconds / 3600,
        seconds / 60 % 60,
        seconds % 60
    )
}
