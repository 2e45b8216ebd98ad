//! A hunt's runs, and the file that they are saved in.
//!
//! Users keep that file, so every later release must read every version of it.

use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::args::Args;
use crate::cli::failure::Failure;
use crate::cli::files;
use crate::diagnose::Test;
use crate::formats::decode;
use crate::model::{Factor, LevelId, Model, Origin};
use crate::words::{excerpt, quoted};

const FORMAT: &str = "locarray hunt";
const VERSION: u64 = 1;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Outcome {
    Pass,
    Fail,
    Skip,
    /// The command was started, but it gave no outcome that counts.
    Unfinished,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Run {
    /// For each factor, the place of its level.
    pub levels: Vec<u16>,
    pub outcome: Outcome,
    /// Unless it passed: how it ended, and its last lines.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub ending: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub output: String,
    /// If it ran into the timeout: that, in seconds.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub timeout_s: Option<f64>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct State {
    format: String,
    version: u64,
    factors: Vec<Factor>,
    rules: Origin,
    command: Vec<String>,
    pub rounds: usize,
    pub runs: Vec<Run>,
    #[serde(skip)]
    path: Option<PathBuf>,
}

pub(super) fn run_id(place: usize) -> String {
    format!("t{:03}", place + 1)
}

impl Run {
    pub fn started(test: &[LevelId], model: &Model) -> Self {
        Self::of(model.widen_row(test.iter().copied()).iter().map(|level| level.0).collect())
    }

    pub fn of(levels: Vec<u16>) -> Self {
        Self {
            levels,
            outcome: Outcome::Unfinished,
            ending: String::new(),
            output: String::new(),
            timeout_s: None,
        }
    }

    /// Whether it is a valid test of the model.
    pub fn fits(&self, model: &Model) -> bool {
        let mut levels = self.levels.iter().zip(model.factors());
        self.levels.len() == model.factors().len()
            && levels.all(|(&level, own)| usize::from(level) < own.levels.len())
            && model.rules().broken_by(&self.test(model)).is_none()
    }

    pub fn test(&self, model: &Model) -> Test {
        let varying =
            self.levels.iter().enumerate().filter(|(place, _)| model.varying_id(*place).is_some());
        varying.map(|(_, &level)| LevelId(level)).collect()
    }
}

pub(super) fn count(runs: &[Run], outcome: Outcome) -> usize {
    runs.iter().filter(|run| run.outcome == outcome).count()
}

/// Takes back the failures of some runs, and gives their number.
pub(super) fn discard(runs: &mut [Run], is_void: impl Fn(usize, &Run) -> bool) -> usize {
    let runs = runs.iter_mut().enumerate();
    let void = runs.filter(|(place, run)| run.outcome == Outcome::Fail && is_void(*place, run));
    void.fold(0, |count, (_, run)| {
        run.outcome = Outcome::Unfinished;
        count + 1
    })
}

/// The words of a model's rules, whatever its comments and its spacing.
fn rule_words(Origin { model, constraints, .. }: &Origin) -> Vec<&str> {
    let lines = model.iter().chain(constraints).flat_map(|text| text.lines());
    lines
        .filter(|line| !line.trim_start().starts_with('#'))
        .flat_map(str::split_whitespace)
        .collect()
}

impl State {
    /// The saved hunt if there is one, or else a new one.
    pub fn open(args: &Args, model: &Model) -> Result<Self, Failure> {
        let mut state = Self {
            format: FORMAT.to_owned(),
            version: VERSION,
            factors: model.factors().to_vec(),
            rules: (*model.origin).clone(),
            command: args.command.iter().map(|word| word.to_string_lossy().into_owned()).collect(),
            rounds: 0,
            runs: Vec::new(),
            path: args.state.clone(),
        };
        if let Some(path) = args.state.as_deref().filter(|path| path.exists()) {
            let refuse = |flaw: String| {
                Failure::BadInput(format!(
                    "{}: {flaw}. To start a new hunt, name another file with --state",
                    path.display()
                ))
            };
            if !path.is_file() {
                return Err(refuse("this is not a plain file".to_owned()));
            }
            // `mktemp` leaves an empty file.
            let bytes = files::read(path)?;
            if !bytes.is_empty() {
                let saved = Self::parse(&bytes).map_err(refuse)?;
                state.check_that_it_continues(&saved, model).map_err(refuse)?;
                (state.rounds, state.runs) = (saved.rounds, saved.runs);
            }
        }
        state.save()?;
        Ok(state)
    }

    fn parse(bytes: &[u8]) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Head {
            format: String,
            version: u64,
        }

        let text = decode(bytes, &mut Vec::new()).map_err(|error| error.to_string())?;
        let damaged = |error: serde_json::Error| format!("the saved hunt is damaged ({error})");
        match serde_json::from_str::<Head>(&text) {
            Ok(Head { format, version: VERSION }) if format == FORMAT => {
                serde_json::from_str(&text).map_err(damaged)
            }
            Ok(Head { format, version }) if format == FORMAT => Err(format!(
                "the hunt was saved in version {version} of the format, and this locarray reads version {VERSION}; use a newer one"
            )),
            Err(error) if text.contains(FORMAT) => Err(damaged(error)),
            _ => Err("this is not a hunt that locarray saved".to_owned()),
        }
    }

    fn check_that_it_continues(&self, saved: &Self, model: &Model) -> Result<(), String> {
        let changed =
            |what: String| Err(format!("the model has changed since this hunt was saved: {what}"));
        let differs =
            |(a, b): &(&Factor, &Factor)| a.name != b.name || !a.level_texts().eq(b.level_texts());
        if let Some((old, _)) = saved.factors.iter().zip(&self.factors).find(differs) {
            return changed(format!("the factor {} is not as it was", quoted(&old.name)));
        } else if saved.factors.len() != self.factors.len() {
            return changed(format!("it had {} factors", saved.factors.len()));
        } else if rule_words(&saved.rules) != rule_words(&self.rules) {
            return changed("its rules are not as they were".to_owned());
        } else if saved.command != self.command {
            let old: Vec<String> = saved.command.iter().map(|word| excerpt(word)).collect();
            return Err(format!(
                "the command has changed since this hunt was saved: it was `{}`",
                old.join(" ")
            ));
        }
        match saved.runs.iter().position(|run| !run.fits(model)) {
            Some(place) => {
                Err(format!("the saved hunt is damaged ({} is not a valid test)", run_id(place)))
            }
            None => Ok(()),
        }
    }

    /// Replaces the file in one step, so that it is whole whenever we are killed.
    pub fn save(&self) -> Result<(), Failure> {
        let Some(path) = &self.path else { return Ok(()) };
        replace(path, self).map_err(|error| {
            Failure::BadInput(format!("cannot save the hunt in {}: {error}", path.display()))
        })
    }
}

fn replace(path: &Path, state: &State) -> io::Result<()> {
    // Through a link, the file is replaced and the link stays.
    let path = match path.canonicalize() {
        Err(error) if error.kind() == ErrorKind::NotFound => path.to_owned(),
        other => other?,
    };
    let draft = with_suffix(&path, ".new");
    let mut file = std::fs::File::create(&draft)?;
    file.write_all(&[serde_json::to_vec(state)?, b"\n".to_vec()].concat())?;
    file.sync_data()?;
    std::fs::rename(draft, path)
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Makes the folder for the runs' output.
pub(super) fn output_dir(args: &Args) -> Result<PathBuf, Failure> {
    let made = match args
        .output_dir
        .clone()
        .or_else(|| Some(with_suffix(args.state.as_ref()?, ".runs")))
    {
        Some(folder) => std::fs::create_dir_all(&folder).map(|()| folder),
        None => tempfile::Builder::new().prefix("locarray-").tempdir().map(|own| own.keep()),
    };
    made.map_err(|error| {
        Failure::BadInput(format!("cannot make a folder for the runs' output: {error}"))
    })
}
