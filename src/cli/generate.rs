//! `locarray generate`.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::bar::Bar;
use super::options::{Inputs, Options};
use super::{Failure, files, interrupt, note, warn};
use crate::construct::StoppedBy;
use crate::formats::{Format, formula_warning};
use crate::model::{Choice, Spec};
use crate::progress::{Observer, Progress};
use crate::runner::Outcome;
use crate::words::counted;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A PICT, ACTS or CASA model, or a request in JSON; - for standard input
    #[arg(required_unless_present = "levels")]
    model: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
    /// Rows, whole or partial, that must open the suite: an old suite, PICT's output or a seed file
    #[arg(long, value_name = "FILE")]
    include: Option<PathBuf>,
    /// search, or locag for the paper's two stages [default: search]
    #[arg(long)]
    algorithm: Option<String>,
    /// LocAG's first stage: ipog or lll [default: ipog for one fault, else lll]
    #[arg(long)]
    initial: Option<String>,
    /// How much counted work to spend on fewer rows: quick, normal or thorough [default: normal]
    #[arg(long)]
    effort: Option<String>,
    /// In place of --effort: improve for this long on every thread (not repeatable)
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    time_budget: Option<String>,
    /// The same request, seed and version give the same rows [default: 0]
    #[arg(long, allow_negative_numbers = true)]
    seed: Option<String>,
    /// csv, tsv or json [default: the output file's extension, or csv]
    #[arg(long)]
    format: Option<String>,
    /// Write the suite here, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

struct Interruptible {
    bar: Bar,
    stop: Arc<AtomicBool>,
}

impl Observer for Interruptible {
    fn progress(&self, progress: &Progress) {
        self.bar.progress(progress);
    }

    fn should_stop(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let own = [
        ("algorithm", &args.algorithm),
        ("initial", &args.initial),
        ("effort", &args.effort),
        ("time_budget_s", &args.time_budget),
        ("seed", &args.seed),
    ];
    let inputs =
        Inputs { model: args.model.as_deref(), include: args.include.as_deref(), suite: None };
    let request = args.options.request(&inputs, &own)?;
    let spec = Spec::new(&request).map_err(|error| args.options.blame(&inputs, error))?;
    let output = args.output.as_deref().filter(|path| !files::is_standard(path));
    let by_extension =
        || Format::parse("format", &output?.extension()?.to_str()?.to_lowercase()).ok();
    let format = match &args.format {
        Some(format) => Format::parse("format", format)?,
        None => by_extension().unwrap_or(Format::Csv),
    };
    if let Some(output) = output {
        files::check_writable(output, args.model.iter().chain(&args.options.rule_files(&inputs)))?;
    }

    let kind = spec.guarantee.kind.word();
    let stop = interrupt::stop_flag()
        .map_err(|error| Failure::NotDone(format!("cannot listen for signals: {error}")))?;
    let watcher = Interruptible { bar: Bar::new(args.options.quiet), stop };
    let built = args.options.runner().observer(&watcher).build(&spec);
    drop(watcher);
    let Outcome { suite, summary, mut warnings } = built?;

    let write = |output: &mut dyn Write| suite.write(format, output);
    match output {
        Some(path) => files::save(path, write)?,
        None => files::print(write)?,
    }
    warnings.extend(formula_warning(&suite.model).filter(|_| format == Format::Csv));
    match summary.stopped_by {
        StoppedBy::Cancelled => {
            warnings.push("interrupted; this is the best suite so far".to_owned())
        }
        StoppedBy::Timeout => {
            warnings.push("the timeout ran out; this is the best suite so far".to_owned())
        }
        _ => {}
    }
    warn(&warnings);
    if !args.options.quiet {
        let (rows, bound, seconds) =
            (counted(summary.row_count, "row"), summary.lower_bound, summary.elapsed_s);
        note(&format!("verified {kind} array: {rows} (lower bound {bound}) in {seconds:.2} s"));
        if suite.kept_rows > 0 {
            let (kept, added) =
                (counted(summary.kept_row_count, "row"), suite.row_count() - suite.kept_rows);
            let new = match added {
                0 => "none was needed".to_owned(),
                1 => suite.test_id(suite.kept_rows),
                _ => format!(
                    "{added}, {} to {}",
                    suite.test_id(suite.kept_rows),
                    suite.test_id(suite.row_count() - 1)
                ),
            };
            note(&format!("kept {kept}; new: {new}"));
        }
    }
    Ok(())
}
