//! The flags that `generate` and `verify` share.
//!
//! Request fields are taken as text and read by the code that reads them over HTTP, so both give
//! the same errors. A flag overrules the model file.

use std::path::Path;

use super::{Failure, files};
use crate::model::Request;

/// More threads than this only cost memory.
const MOST_THREADS: i64 = 1024;

#[derive(clap::Args)]
pub(super) struct Options {
    /// The model as level counts: "2^13 4^5" is 13 factors of 2 levels and 5 of 4
    #[arg(long, conflicts_with = "model")]
    levels: Option<String>,
    /// locating or covering [default: locating]
    #[arg(long)]
    kind: Option<String>,
    /// The most factors in one fault, 1 to 6 [default: 2]
    #[arg(short = 't', long, value_name = "T", allow_negative_numbers = true)]
    strength: Option<String>,
    /// The most faults at once, 1 to 3 [default: 1]
    #[arg(short = 'd', long, value_name = "D", allow_negative_numbers = true)]
    faults: Option<String>,
    /// The fewest rows in which two fault sets differ, 1 to 32 [default: 1]
    #[arg(long, visible_alias = "lambda", value_name = "λ", allow_negative_numbers = true)]
    separation: Option<String>,
    /// Give up after this long [default: 3600, or 7200 for more than one fault]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    timeout: Option<String>,
    /// Threads to use; only with a time budget do they change the result [default: one a core]
    #[arg(long, value_name = "N", value_parser = thread_count())]
    pub threads: Option<u16>,
    /// Show no progress
    #[arg(short, long)]
    pub quiet: bool,
}

pub(super) fn thread_count() -> impl clap::builder::TypedValueParser<Value = u16> {
    clap::value_parser!(u16).range(1..=MOST_THREADS)
}

impl Options {
    /// The request of the model file, under these flags and a command's `own`.
    pub fn request(
        &self,
        model: Option<&Path>,
        own: &[(&str, &Option<String>)],
    ) -> Result<Request, Failure> {
        let shared = [
            ("levels", &self.levels),
            ("kind", &self.kind),
            ("strength", &self.strength),
            ("faults", &self.faults),
            ("separation", &self.separation),
            ("timeout_s", &self.timeout),
        ];
        let mut flags = Request::new();
        for (field, text) in shared.iter().chain(own) {
            text.as_ref().map_or(Ok(()), |text| flags.set_text(field, text))?;
        }
        let Some(path) = model else { return Ok(flags) };
        let file =
            Request::from_json(files::read(path)?).map_err(|error| files::in_file(path, &error))?;
        Ok(file.overruled_by(flags))
    }
}
