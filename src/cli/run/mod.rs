//! `locarray run`: the only room that starts the user's tests.
//!
//! It may import the rest of `cli`.

mod args;
mod capture;
mod command;
mod group;
mod message;
mod process;
mod progress;
mod report;
mod session;
mod state;

use std::path::{Path, PathBuf};

pub(super) use args::Args;

use super::failure::Failure;
use super::files;
use super::interrupt::{self, Hangup};
use super::messages::{note, warn};
use super::options::{Inputs, Options};
use crate::formats::ReportFormat;
use crate::model::Choice;
use command::Template;
use group::Groups;
use session::{Ending, Session};
use state::State;

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let options = Options::of_rules(args.constraints.clone(), args.group.clone());
    let inputs = Inputs { model: Some(&args.model), include: args.include.as_deref(), suite: None };
    let request =
        options.request(&inputs, &[("strength", &args.strength), ("seed", &args.seed)])?;
    let format = match &args.format {
        Some(format) => ReportFormat::parse("format", format)?,
        None if args.json => ReportFormat::Json,
        None => ReportFormat::Text,
    };
    let read = [
        vec![args.model.clone()],
        options.rule_files(&inputs),
        Vec::from_iter(args.include.clone()),
    ]
    .concat();
    let reports = report_files(args, &read)?;

    let (hunt, mut warnings) =
        options.runner().hunt(&request).map_err(|error| options.blame(&inputs, error))?;
    let template = Template::new(&args.command, &hunt.model, &mut warnings);
    let state = State::open(args, &hunt.model)?;
    warn(&warnings);
    let groups = Groups::default();
    let running = groups.clone();
    let stop = interrupt::stop_flag(Hangup::Stops, move || running.kill_all())?;

    let mut session =
        Session { args, hunt: &hunt, template: &template, state, groups, stop: &stop };
    let (finding, ending) = session.hunt()?;
    let report = report::of(&session, &request, &finding, warnings);
    let has_outcomes = report.passed_count + report.failed_count + report.skipped_count > 0;
    if has_outcomes || !matches!(ending, Ending::Broken(_)) {
        let saved = reports
            .iter()
            .try_for_each(|(path, format)| files::save(path, |file| format.write(&report, file)));
        files::print(|output| format.write(&report, output)).and(saved)?;
    }

    let again = match args.state {
        Some(_) => "The same command goes on from here",
        None => "With --state FILE, a hunt can be continued",
    };
    match ending {
        Ending::Broken(failure) => return Err(failure),
        Ending::Finished => {}
        Ending::Interrupted => note(&format!("Interrupted. {again}.")),
        Ending::OutOfRuns => {
            note(&format!("The limit on runs was reached; --max-runs raises it. {again}."))
        }
        Ending::NothingPasses => note(
            "The hunt gave up, because no test passed. If you know settings that work, give them with \
             --include; or go on for longer with --max-runs.",
        ),
    }
    match (ending, report.causes.len() + report.unexplained.len()) {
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
