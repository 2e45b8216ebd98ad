//! `locarray generate`.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::bar::Bar;
use super::built::Built;
use super::failure::Failure;
use super::interrupt::{self, Hangup};
use super::messages::{note, promise, warn};
use super::options::{Inputs, Options};
use super::output::Output;
use super::remote::Server;
use crate::control::{Observer, Progress};
use crate::model::{Choice, Guarantee, Spec, Suite};
use crate::words::counted;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The file that lists your factors and their levels, or - for standard input
    #[arg(required_unless_present = "levels")]
    model: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
    /// Keep these tests, and add as few as possible. The file may be an old suite, or PICT's output or seeds
    #[arg(long, value_name = "FILE")]
    include: Option<PathBuf>,
    /// Write at most this many tests. If more are needed, you are told what share is met
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    max_rows: Option<String>,
    /// How to build the suite: search, or locag for the published algorithm, which needs more tests [default: search]
    #[arg(long)]
    algorithm: Option<String>,
    /// How locag builds its first tests: ipog or lll [default: ipog for one fault, else lll]
    #[arg(long)]
    initial: Option<String>,
    /// How long to look for a smaller suite: quick, normal or thorough [default: normal]
    #[arg(long)]
    effort: Option<String>,
    /// Look for a smaller suite for this long. The tests may then differ from run to run
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    time_budget: Option<String>,
    /// Another seed gives other tests [default: 0]
    #[arg(long, allow_negative_numbers = true)]
    seed: Option<String>,
    /// Write the suite as csv, tsv, json or xlsx, or as a CI matrix for github or gitlab [default: the output file's extension, or csv]
    #[arg(long)]
    format: Option<String>,
    /// For a CI matrix: share the rows among this many jobs [default: one job a row, if that fits]
    #[arg(long, value_name = "N")]
    jobs: Option<String>,
    /// Build it on this locarray server, with the token in LOCARRAY_TOKEN if it needs one
    #[arg(long, value_name = "URL", conflicts_with = "threads")]
    server: Option<String>,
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
        ("max_rows", &args.max_rows),
        ("initial", &args.initial),
        ("effort", &args.effort),
        ("time_budget_s", &args.time_budget),
        ("seed", &args.seed),
    ];
    let inputs =
        Inputs { model: args.model.as_deref(), include: args.include.as_deref(), suite: None };
    let request = args.options.request(&inputs, &own)?;
    let server = args.server.as_deref().map(Server::new).transpose()?;
    // A server has limits of its own.
    let spec = if server.is_some() { Spec::of_any_size(&request) } else { Spec::new(&request) };
    let spec = spec.map_err(|error| args.options.blame(&inputs, error))?;
    let (format, rule_files) =
        ((args.format.as_deref(), args.jobs.as_deref()), args.options.rule_files(&inputs));
    let output = Output::new(args.output.as_deref(), format, args.model.iter().chain(&rule_files))?;

    let stop = interrupt::stop_flag(Hangup::AsUsual, || ())?;
    let observer = Interruptible { bar: Bar::new(args.options.quiet), stop };
    let built = match server {
        Some(server) => server.build(&request, &observer)?,
        None => args.options.runner().observer(&observer).build(&spec)?.into(),
    };
    drop(observer);

    let Built { suite, verified, lower_bound, elapsed_s, cancelled, timed_out, mut warnings } =
        built;
    let suite = Suite { guarantee: Some(spec.guarantee), ..suite };
    warnings.extend(output.write(&suite)?);
    warnings.extend(cancelled.then(|| "interrupted; this is the best suite so far".to_owned()));
    warnings
        .extend(timed_out.then(|| "the timeout ran out; this is the best suite so far".to_owned()));
    warn(&warnings);
    if !args.options.quiet {
        let (kind, rows) = (spec.guarantee.kind.word(), counted(suite.row_count() as u64, "row"));
        let state = if verified { "verified" } else { "part of a" };
        note(&format!(
            "{state} {kind} array: {rows} (lower bound {lower_bound}) in {elapsed_s:.2} s"
        ));
        let Guarantee { kind, strength, faults, separation, is_exhaustive } = spec.guarantee;
        if verified && is_exhaustive {
            note("It holds every valid test.");
        } else if verified {
            note(&promise(kind, [strength, faults, separation].map(|own| own as u32)));
            let such =
                if suite.kept_rows > 0 { "such suite with your tests" } else { "such suite" };
            note(&match suite.row_count() as u64 <= lower_bound {
                true => {
                    format!("No {such} can have fewer rows: this is the smallest possible suite.")
                }
                false => format!("No {such} can have fewer than {lower_bound} rows."),
            });
        }
        if suite.kept_rows > 0 {
            note(&format!(
                "kept {}; new: {}",
                counted(suite.kept_rows as u64, "row"),
                new_rows(&suite)
            ));
        }
    }
    Ok(())
}

fn new_rows(suite: &Suite) -> String {
    let (first, last) = (suite.kept_rows, suite.row_count() - 1);
    match suite.row_count() - first {
        0 => "none was needed".to_owned(),
        1 => suite.test_id(first),
        count => format!("{count}, {} to {}", suite.test_id(first), suite.test_id(last)),
    }
}
