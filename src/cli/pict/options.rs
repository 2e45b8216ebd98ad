//! PICT's options. They start with a slash or a hyphen, which clap cannot read.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::SystemTime;

use crate::formats::Dialect;
use crate::model::MAX_STRENGTH;
use crate::words::quoted;

pub(in crate::cli) const USAGE: &str = "\
Builds a covering suite from a PICT model, with PICT's options, output and exit statuses.

Usage: locarray pict MODEL [OPTIONS]

Options, which may also start with a hyphen:
  /o:N|max      Cover every combination of N parameters, or every valid test [default: 2]
  /d:C          The character between values [default: ,]
  /a:C          The character between the names of one value [default: |]
  /n:C          The character before an invalid value [default: ~]
  /e:FILE       Rows, whole or partial, that open the suite
  /r[:N]        Give other rows, for the seed N or else a new one
  /f:text|json  The format of the suite [default: text]
  /c            Tell upper from lower case
  /s            Print statistics in place of the suite

Exit status: 0 done, 1 too large, 2 not built, 3 bad option, 4 bad model, 5 bad constraints, 6 bad seed file.
";

#[derive(Default)]
pub(super) struct Options {
    pub dialect: Dialect,
    /// PICT's word for the strength.
    pub order: Option<u64>,
    /// The file of rows that open the suite, which PICT calls seeds.
    pub seed_file: Option<PathBuf>,
    /// The seed of the random choices.
    pub seed: Option<u16>,
    pub is_json: bool,
    pub shows_statistics: bool,
    /// Whether `/x` was given. It only adds a line to the statistics.
    pub is_approximate: bool,
}

impl Options {
    pub fn parse(arguments: &[OsString]) -> Result<Self, String> {
        let mut options = Self::default();
        let mut seen = Vec::new();
        for argument in arguments {
            let text = argument.to_string_lossy();
            let unknown = || {
                format!(
                    "unknown option {}; `locarray pict --help` lists the options",
                    quoted(&text)
                )
            };
            let mut rest = text.strip_prefix(['/', '-']).ok_or_else(unknown)?.chars();
            let letter = rest.next().ok_or_else(unknown)?.to_ascii_lowercase();
            if seen.contains(&letter) {
                return Err(format!("the option /{letter} is given twice"));
            }
            seen.push(letter);
            options.set(letter, rest.as_str()).ok_or_else(unknown)?;
        }
        Ok(options)
    }

    /// Sets one option from its letter and the `rest` that follows it. Returns `None` if PICT has no
    /// such option, or would not take its value.
    fn set(&mut self, letter: char, rest: &str) -> Option<()> {
        let value = rest.strip_prefix(':').filter(|value| !value.is_empty());
        let number = value
            .and_then(|value| value.trim().parse::<f64>().ok())
            .map_or(0, |number| number as u32);
        let character = value.and_then(|value| value.parse::<char>().ok());
        let separator = match value {
            Some("space") => Some(' '),
            Some("tab") => Some('\t'),
            _ => character,
        };
        match (letter, rest) {
            ('o', ":max") => self.order = Some(MAX_STRENGTH),
            ('o', _) if number > 0 => self.order = Some(number.into()),
            ('d', _) => self.dialect.separator = separator?,
            ('a', _) => self.dialect.alias_mark = separator?,
            ('n', _) => self.dialect.invalid_mark = character?,
            ('e', _) => self.seed_file = Some(value?.into()),
            ('r', "") => self.seed = Some(seed_from_clock()),
            ('r', _) if rest.len() > 1 => self.seed = Some(number as u16),
            ('f', ":text" | ":json") => self.is_json = rest == ":json",
            ('c', "") => self.dialect.keeps_case = true,
            ('s', "") => self.shows_statistics = true,
            ('x', _) if rest.len() != 1 => self.is_approximate = true,
            // These ask for PICT's preview and its log. The whole suite is built quickly enough to
            // stand in for both.
            ('p' | 'v', "") => {}
            _ => return None,
        }
        Some(())
    }
}

fn seed_from_clock() -> u16 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_micros() as u16)
}
