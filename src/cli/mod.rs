//! The command line. Results go to standard output; progress and warnings go to standard error.

mod bar;
mod copy;
mod estimate;
mod files;
mod generate;
mod interrupt;
mod locate;
mod options;
mod output;
mod remote;
mod screen;
mod serve;
mod service;
mod verify;

use std::io::Write;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::error::{Error, InputError};

/// Builds locating arrays: test suites whose failures tell which settings are at fault.
///
/// With no command, it serves, and takes the flags of `locarray serve --help`.
#[derive(Parser)]
#[command(name = "locarray", version, args_conflicts_with_subcommands = true)]
#[command(mut_args(|flag| flag.hide(true)))]
#[command(
    after_help = "Exit status: 0 done, 1 the check failed or nothing was built, 2 bad input."
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    serve: serve::Args,
}

#[derive(Subcommand)]
enum Command {
    /// Run the job server and its dashboard
    #[command(after_help = "API tokens are in LOCARRAY_TOKENS, with commas between them.")]
    Serve(serve::Args),
    /// Run the jobs in a PostgreSQL database that servers share
    Worker(service::Args),
    /// Copy the jobs in a SQLite file into PostgreSQL
    CopyStore(copy::Args),
    /// Build a suite, here or on a server
    Generate(generate::Args),
    /// Check that a suite keeps a guarantee
    Verify(verify::Args),
    /// Name the settings that make a suite's tests fail
    Locate(locate::Args),
    /// Rank the factors that move a measurement
    Screen(screen::Args),
    /// Read a model and size its suite, without building it
    Estimate(estimate::Args),
    /// Print the OpenAPI document
    Openapi,
}

/// Why a command did not end with status 0.
enum Failure {
    /// The verdict, already printed, is that the guarantee does not hold.
    CheckFailed,
    NotDone(String),
    BadInput(String),
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self::BadInput(error.to_string())
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Input(error) => error.into(),
            error => Self::NotDone(error.to_string()),
        }
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let outcome = match cli.command.unwrap_or(Command::Serve(cli.serve)) {
        Command::Serve(args) => serve::run(&args),
        Command::Worker(args) => service::work(&args),
        Command::CopyStore(args) => copy::run(&args),
        Command::Generate(args) => generate::run(&args),
        Command::Verify(args) => verify::run(&args),
        Command::Locate(args) => locate::run(&args),
        Command::Screen(args) => screen::run(&args),
        Command::Estimate(args) => estimate::run(&args),
        Command::Openapi => crate::http::specification()
            .map_err(Failure::NotDone)
            .and_then(|yaml| files::print(|output| output.write_all(yaml.as_bytes()))),
    };
    let (status, message) = match outcome {
        Ok(()) => (0, None),
        Err(Failure::CheckFailed) => (1, None),
        Err(Failure::NotDone(message)) => (1, Some(message)),
        Err(Failure::BadInput(message)) => (2, Some(message)),
    };
    message.inspect(|message| note(&format!("error: {message}")));
    ExitCode::from(status)
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
fn note(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| note(&format!("warning: {warning}")));
}
