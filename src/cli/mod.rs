//! The command line. Results go to standard output; progress and warnings go to standard error.
//!
//! This is the highest room: it may import any other.

mod bar;
mod built;
mod copy;
mod estimate;
mod failure;
mod files;
mod generate;
mod interrupt;
mod locate;
mod messages;
mod options;
mod output;
mod pict;
mod remote;
mod run;
mod screen;
mod serve;
mod service;
mod verify;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use failure::Failure;
use messages::note;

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
    /// Run a command under many settings, and find the settings that make it fail
    Run(run::Args),
    /// Run the job server and its dashboard
    #[command(after_help = "API tokens are in LOCARRAY_TOKENS, with commas between them.")]
    Serve(serve::Args),
    /// Run the jobs in a PostgreSQL database that servers share
    Worker(service::Args),
    /// Copy the jobs and hunts in a SQLite file into PostgreSQL
    CopyStore(copy::Args),
    /// Build a suite, here or on a server
    Generate(generate::Args),
    /// Stand in for PICT: take its options, and give its output
    #[command(override_help = pict::USAGE)]
    Pict,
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

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    if let Some(arguments) = pict::arguments() {
        return pict::main(&arguments);
    }
    let cli = Cli::parse();
    let outcome = match cli.command.unwrap_or(Command::Serve(cli.serve)) {
        Command::Run(args) => run::run(&args).map_err(Failure::into_bad_input),
        Command::Serve(args) => serve::run(&args),
        Command::Worker(args) => service::work(&args),
        Command::CopyStore(args) => copy::run(&args),
        Command::Generate(args) => generate::run(&args),
        // Only `locarray help pict` and the list of commands need clap to know of it.
        Command::Pict => return pict::main(&[]),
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
        Err(Failure::Interrupted) => (interrupt::STATUS, None),
        Err(Failure::NotDone(message)) => (1, Some(message)),
        Err(Failure::BadInput(message)) => (2, Some(message)),
    };
    message.inspect(|message| note(&format!("error: {message}")));
    ExitCode::from(status)
}
