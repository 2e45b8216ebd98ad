//! `locarray engine`: a hunt whose tests the pytest plugin runs.
//!
//! Each line of JSON on standard input gets one on standard output. The first gives the model, and
//! each later one the runs since the last, or tests to check. The plugin comes in one package with this program, so
//! the protocol is private to the two.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::course::{Course, Halt};
use super::state::Run;
use crate::cli::failure::{Failure, failed};
use crate::cli::files;
use crate::cli::options::{Inputs, Options};
use crate::diagnose::Limit;
use crate::formats::HuntReport;
use crate::model::{Factor, LevelId, Request};

#[derive(Deserialize)]
struct Start {
    model: Option<PathBuf>,
    /// It overrules the file.
    request: Box<RawValue>,
    max_runs: Option<usize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Message {
    Runs(Vec<Run>),
    /// Asks which of these are valid tests.
    Check(Vec<Vec<u16>>),
}

#[derive(Serialize)]
struct Opening<'a> {
    factors: &'a [Factor],
    tests: Vec<Vec<u16>>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum Answer {
    Valid(Vec<bool>),
    Next(Vec<u16>),
    End { report: Box<HuntReport>, reason: &'static str },
}

pub(in crate::cli) fn converse() -> Result<(), Failure> {
    let mut lines = std::io::stdin().lines();
    let Some(first) = lines.next() else { return Ok(()) };
    let Start { model, request, max_runs } = read(first)?;
    let (options, inputs) =
        (Options::default(), Inputs { model: model.as_deref(), ..Inputs::default() });
    let mut request = Request::from_json(request.get())?;
    if model.is_some() {
        request = options.request(&inputs, &[])?.overruled_by(request);
    }
    let (hunt, warnings) =
        options.runner().hunt(&request).map_err(|error| options.blame(&inputs, error))?;
    let levels = |test: &[LevelId]| Run::started(test, &hunt.model).levels;
    let tests = hunt.opening.iter().map(levels).collect();
    write(&Opening { factors: hunt.model.factors(), tests, warnings })?;

    let (mut course, mut runs) = (Course::new(&hunt, 1, max_runs), Vec::new());
    for line in lines {
        let new = match read(line)? {
            Message::Runs(new) => new,
            Message::Check(tests) => {
                write(&Answer::Valid(
                    tests.into_iter().map(|own| Run::of(own).fits(&hunt.model)).collect(),
                ))?;
                continue;
            }
        };
        if !new.iter().all(|run| run.fits(&hunt.model)) {
            return Err(Failure::BadInput(
                "the model has changed since the tests were collected".to_owned(),
            ));
        }
        runs.extend(new);
        let (finding, next) = course.turn(&mut runs)?;
        write(&match next {
            Ok(tests) => Answer::Next(levels(&tests[0])),
            Err(halt) => Answer::End {
                report: Box::new(course.report(&request, &runs, &finding).worded()),
                reason: reason(&halt),
            },
        })?;
    }
    Ok(())
}

fn reason(halt: &Halt) -> &'static str {
    match halt {
        Halt::Finished => "finished",
        Halt::Limited(Limit::OutOfRuns) => "out_of_runs",
        Halt::Limited(Limit::NothingPasses) => "nothing_passes",
        Halt::Surroundings { .. } => "surroundings",
    }
}

fn read<T: serde::de::DeserializeOwned>(line: std::io::Result<String>) -> Result<T, Failure> {
    let line = line.map_err(|error| failed("read a message", error))?;
    serde_json::from_str(&line).map_err(|error| failed("read a message", error))
}

fn write(message: &impl Serialize) -> Result<(), Failure> {
    files::print(|output| {
        serde_json::to_writer(&mut *output, message)?;
        writeln!(output)
    })
}
