//! `locarray run`: the only room that starts the user's tests.
//!
//! It may import the rest of `cli`.

mod args;
mod bench;
mod capture;
mod command;
mod course;
mod ending;
mod engine;
mod group;
mod process;
mod progress;
mod session;
mod shared;
mod state;

use std::path::{Path, PathBuf};

pub(super) use args::Args;
pub(super) use engine::converse;

use super::failure::Failure;
use super::files;
use super::interrupt::{self, Hangup};
use super::messages::note;
use super::options::{Inputs, Options};
use crate::diagnose::Limit;
use crate::formats::{HuntReport, ReportFormat};
use crate::model::{Choice, Model, Spec};
use bench::{Bench, output_file};
use ending::Ending;
use group::Groups;
use session::Session;
use shared::Share;
use state::{State, run_id};

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let options = Options::of_rules(args.constraints.clone(), args.group.clone());
    let inputs =
        Inputs { model: args.model.as_deref(), include: args.include.as_deref(), suite: None };
    let request =
        options.request(&inputs, &[("strength", &args.strength), ("seed", &args.seed)])?;
    let format = match &args.format {
        Some(format) => ReportFormat::parse("format", format)?,
        None if args.json => ReportFormat::Json,
        None => ReportFormat::Text,
    };
    let read = args.model.iter().chain(&args.include).cloned().chain(options.rule_files(&inputs));
    let reports = report_files(args, &read.collect::<Vec<_>>())?;

    let groups = Groups::default();
    let listen = || {
        let running = groups.clone();
        interrupt::stop_flag(Hangup::Stops, move || running.kill_all())
    };
    let (report, ending, again) = if let Some(url) = &args.server {
        let spec = args.model.as_ref().map(|_| Spec::of_any_size(&request.for_hunt())).transpose();
        let (spec, stop) = (spec.map_err(|error| options.blame(&inputs, error))?, listen()?);
        let (hunt, mut standing) =
            shared::open(args, url, spec.as_ref().map(|spec| (&request, spec)), &stop)?;
        let model = Model::new("factors", std::mem::take(&mut standing.factors))?;
        let mut warnings = [&request.warnings[..], &standing.report.warnings].concat();
        let bench = Bench::new(args, &model, (groups, &stop), &mut warnings)?;
        if !args.quiet {
            bench.progress.note(&format!("The hunt is at {}", hunt.url()));
        }
        let (report, ending) = Share::new(&bench, &hunt, standing).see_through();
        let again = format!("To go on, give --server {}", hunt.url());
        (bench.annotate(HuntReport { warnings, ..report }), ending, again)
    } else {
        let (hunt, mut warnings) =
            options.runner().hunt(&request).map_err(|error| options.blame(&inputs, error))?;
        let (state, stop) = (State::open(args, &hunt.model)?, listen()?);
        let bench = Bench::new(args, &hunt.model, (groups, &stop), &mut warnings)?;
        if state.runs.is_empty() && args.output_dir.is_none() {
            // What an earlier hunt with this state file left would pass for ours.
            let mut files = (0..).map(|run| output_file(&bench.output_dir, &run_id(run)));
            let _ = files.try_for_each(std::fs::remove_file);
        }
        let mut session = Session { bench: &bench, hunt: &hunt, state };
        let (report, ending) = session.hunt(&request)?;
        let again = match args.state {
            Some(_) => "The same command goes on from here",
            None => "With --state FILE, a hunt can be continued",
        };
        (bench.annotate(HuntReport { warnings, ..report }), ending, again.to_owned())
    };

    let has_outcomes = report.passed_count + report.failed_count + report.skipped_count > 0;
    if has_outcomes || !matches!(ending, Ending::Broken(_)) {
        let saved = reports
            .iter()
            .try_for_each(|(path, format)| files::save(path, |file| format.write(&report, file)));
        files::print(|output| format.write(&report, output)).and(saved)?;
    }
    conclude(&report, ending, &again)
}

/// Says why an unfinished hunt has ended, and how to go on `again`, and chooses the exit status.
fn conclude(report: &HuntReport, ending: Ending, again: &str) -> Result<(), Failure> {
    match ending {
        Ending::GivenUp(ref cause) => note(&format!("The server gave up: {cause}.")),
        Ending::Broken(failure) => return Err(failure),
        Ending::Finished => {}
        Ending::Interrupted => note(&format!("Interrupted. {again}.")),
        Ending::Limited(Limit::OutOfRuns) => {
            note(&format!("The limit on runs was reached; --max-runs raises it. {again}."))
        }
        Ending::Limited(Limit::NothingPasses) => note(
            "The hunt gave up, because no test passed. If you know settings that work, give them with \
             --include; or go on for longer with --max-runs.",
        ),
    }
    match (ending, report.causes.len() + report.unexplained.len() + report.uncounted.len()) {
        (Ending::Interrupted, _) => Err(Failure::Interrupted),
        (_, 1..) => Err(Failure::CheckFailed),
        _ if report.passed_count == 0 => {
            Err(Failure::BadInput("no test passed or failed, so nothing was tested".to_owned()))
        }
        _ => Ok(()),
    }
}

/// Each file of `--report` with its format, once it is sure that they and the state can be written.
fn report_files<'a>(
    args: &'a Args,
    inputs: &[PathBuf],
) -> Result<Vec<(&'a Path, ReportFormat)>, Failure> {
    let mut seen = Vec::new();
    for path in args.state.iter().chain(&args.report) {
        files::check_writable(path, inputs.iter())?;
        let folder =
            std::path::absolute(path).ok().and_then(|own| own.parent()?.canonicalize().ok());
        let place = path.canonicalize().ok().or_else(|| Some(folder?.join(path.file_name()?)));
        if seen.contains(&place) {
            return Err(Failure::BadInput(format!(
                "{} is named twice; give each output its own file",
                path.display()
            )));
        }
        seen.push(place);
    }
    let with_format = |path: &'a PathBuf| {
        let format =
            ReportFormat::of_extension(&path.extension().unwrap_or_default().to_string_lossy());
        let refusal = || {
            Failure::BadInput(format!(
                "{}: a report's name must end in .json, .xml, .md or .txt",
                path.display()
            ))
        };
        Ok((path.as_path(), format.ok_or_else(refusal)?))
    };
    args.report.iter().map(with_format).collect()
}
