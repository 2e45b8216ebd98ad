//! A suite as the job matrix of GitHub Actions or of GitLab.
//!
//! Each job gets one test and its values while the system's limits allow. Past them, or if a number
//! of jobs is asked for, each gets a run of rows.

use std::ops::Range;

use serde_json::Value;

use super::format::Format;
use super::variables::{unique_keys, variable_name};
use crate::error::InputError;
use crate::model::limits::MATRIX_JOBS;
use crate::model::{ID_COLUMN, Level, Suite};
use crate::words::{counted, listed, quoted};

const GITHUB_JOBS: usize = 256;
/// A job's outputs may take 1 MB, counted in UTF-16.
const GITHUB_UNITS: usize = 490_000;
const GITLAB_JOBS: usize = 200;
/// An entry's values go into the job's name, of 255 characters. This leaves room for its own part.
const GITLAB_VALUE_CHARS: usize = 200;

const NO_IDS: &str =
    "`test_ids` would be too long, so each job has only `first_row` and `last_row`";

/// Its members in order, each value as JSON.
type Entry = Vec<(String, String)>;

pub(crate) struct Matrix {
    pub text: String,
    pub warnings: Vec<String>,
}

/// Reads the number of jobs that a matrix is asked to have.
pub(crate) fn matrix_jobs(format: Format, jobs: Option<&str>) -> Result<Option<usize>, InputError> {
    match jobs {
        Some(_) if !matches!(format, Format::Github | Format::Gitlab) => {
            Err(InputError::invalid("jobs", "`jobs` is for the formats github and gitlab"))
        }
        _ => jobs.map(|jobs| MATRIX_JOBS.parse("jobs", jobs).map(|jobs| jobs as usize)).transpose(),
    }
}

fn string(text: &str) -> String {
    Value::from(text).to_string()
}

/// GitHub reads a number as a float, and writes that with 15 digits, and with an exponent below
/// 0.0001. So 3.10 would become 3.1, and 0.00001 would become 1E-05.
fn survives_github(text: &str) -> bool {
    text.parse::<f64>().map_or(true, |number| {
        text == "0" || number.to_string() == text && text.len() < 16 && number.abs() >= 0.0001
    })
}

/// GitLab expands `%NAME%`, and then its runner expands `$NAME` and turns `$$` into `$`. A doubled
/// `%` would stay doubled, so such a name is parted from its `%` by a variable that is not set.
fn kept_from_gitlab(text: &str) -> String {
    let is_name = |part: &str| {
        part.starts_with(|first: char| !first.is_ascii_digit())
            && part.chars().all(|own| own.is_ascii_alphanumeric() || own == '_')
    };
    let text = text.replace('$', "$$");
    let last = text.matches('%').count();
    let part = |(place, part): (usize, &str)| match (1..last).contains(&place) && is_name(part) {
        true => format!("${{_NONE}}{part}"),
        false => part.to_owned(),
    };
    text.split('%').enumerate().map(part).collect::<Vec<_>>().join("%")
}

fn object(entry: &Entry) -> String {
    let members: Vec<String> =
        entry.iter().map(|(name, value)| format!("{}: {value}", string(name))).collect();
    format!("{{{}}}", members.join(", "))
}

fn list(entries: &[Entry], separator: &str) -> String {
    entries.iter().map(object).collect::<Vec<_>>().join(separator)
}

impl Suite {
    /// `None` if the format is not a matrix.
    pub(crate) fn matrix(&self, format: Format, jobs: Option<usize>) -> Option<Matrix> {
        match format {
            Format::Github => Some(self.github(jobs)),
            Format::Gitlab => Some(self.gitlab(jobs)),
            _ => None,
        }
    }

    fn github(&self, jobs: Option<usize>) -> Matrix {
        let mut warnings = Vec::new();
        let names = self.unique_names(str::to_owned, &mut warnings);
        let value = |level: &Level| match level.bare && survives_github(&level.text) {
            true => level.text.clone(),
            false => string(&level.text),
        };
        let tests = |rows: Range<usize>| {
            rows.map(|row| self.entry(row, &names, string, value)).collect::<Vec<_>>()
        };
        let written = |entries: &[Entry]| format!("{{\"include\": [{}]}}\n", list(entries, ", "));
        let fits = |text: &String| text.encode_utf16().count() <= GITHUB_UNITS;
        let small = self.row_count() * names.len() <= GITHUB_UNITS;
        let single = (jobs.is_none() && self.row_count() <= GITHUB_JOBS)
            .then(|| written(&tests(0..self.row_count())));
        if let Some(text) = single.filter(fits) {
            return Matrix { text, warnings };
        }

        let runs = self.runs(jobs, GITHUB_JOBS, &mut warnings);
        let packed = |with_ids: bool, with_rows: bool| {
            let entry = |rows: &Range<usize>| {
                let mut entry = self.packed_entry(rows, with_ids, str::to_owned, string);
                entry.extend(with_rows.then(|| {
                    ("rows".to_owned(), format!("[{}]", list(&tests(rows.clone()), ", ")))
                }));
                entry
            };
            written(&runs.iter().map(entry).collect::<Vec<_>>())
        };
        let text = small.then(|| packed(true, true)).filter(fits).unwrap_or_else(|| {
            warnings.push("the values would pass GitHub's limit on a job's output, so each job must read its rows from the suite".to_owned());
            Some(packed(true, false)).filter(fits).unwrap_or_else(|| {
                warnings.push(NO_IDS.to_owned());
                packed(false, false)
            })
        });
        Matrix { text, warnings }
    }

    fn gitlab(&self, jobs: Option<usize>) -> Matrix {
        let text = |text: &str| string(&kept_from_gitlab(text));
        let fit = |entries: &Vec<Entry>| {
            entries.iter().all(|entry| {
                entry.iter().map(|(_, value)| value.chars().count()).sum::<usize>()
                    <= GITLAB_VALUE_CHARS
            })
        };
        let mut warnings = Vec::new();
        let names = self.unique_names(variable_name, &mut warnings);
        let single = (jobs.is_none() && self.row_count() <= GITLAB_JOBS).then(|| {
            (0..self.row_count())
                .map(|row| self.entry(row, &names, text, |level| text(&level.text)))
                .collect()
        });
        let entries = single.filter(fit).unwrap_or_else(|| {
            warnings.clear();
            let runs = self.runs(jobs, GITLAB_JOBS, &mut warnings);
            let packed = |with_ids| {
                runs.iter().map(|rows| self.packed_entry(rows, with_ids, string, text)).collect()
            };
            Some(packed(true)).filter(fit).unwrap_or_else(|| {
                warnings.push(NO_IDS.to_owned());
                packed(false)
            })
        });
        // JSON is YAML too, and leaves no value open to YAML's guesses about types.
        Matrix {
            text: format!(
                "{{\".locarray\": {{\"parallel\": {{\"matrix\": [\n  {}\n]}}}}}}\n",
                list(&entries, ",\n  ")
            ),
            warnings,
        }
    }

    fn entry(
        &self,
        row: usize,
        names: &[String],
        id: impl Fn(&str) -> String,
        value: impl Fn(&Level) -> String,
    ) -> Entry {
        let values = names.iter().cloned().zip(self.levels(row).map(value));
        [(ID_COLUMN.to_owned(), id(&self.test_id(row)))].into_iter().chain(values).collect()
    }

    fn packed_entry(
        &self,
        rows: &Range<usize>,
        with_ids: bool,
        number: impl Fn(&str) -> String,
        text: impl Fn(&str) -> String,
    ) -> Entry {
        let ends = [("first_row", rows.start + 1), ("last_row", rows.end)]
            .map(|(name, row)| (name.to_owned(), number(&row.to_string())));
        let ids = with_ids
            .then(|| rows.clone().map(|row| self.test_id(row)).collect::<Vec<_>>().join(" "));
        ends.into_iter().chain(ids.map(|ids| ("test_ids".to_owned(), text(&ids)))).collect()
    }

    /// The rows of each job, as even as they can be.
    fn runs(
        &self,
        jobs: Option<usize>,
        most: usize,
        warnings: &mut Vec<String>,
    ) -> Vec<Range<usize>> {
        let (rows, wanted) = (self.row_count(), jobs.unwrap_or(most).min(most));
        let count = if jobs.is_some() {
            wanted.min(rows)
        } else {
            rows.div_ceil(rows.div_ceil(most).max(1))
        };
        if jobs.is_none_or(|jobs| jobs > most) {
            warnings.push(format!(
                "to stay within the matrix's limits, {} each get a run of rows, from `first_row` to `last_row`",
                counted(count as u64, "job")
            ));
        }
        (0..count).map(|job| job * rows / count..(job + 1) * rows / count).collect()
    }

    /// The factors' names as keys, with a warning about those that had to change.
    fn unique_names(
        &self,
        allowed: impl Fn(&str) -> String,
        warnings: &mut Vec<String>,
    ) -> Vec<String> {
        let keys = unique_keys(&self.model, allowed);
        let changed = self.factor_names().zip(&keys).filter(|(name, key)| name != key);
        let changed: Vec<String> =
            changed.map(|(name, key)| format!("{} is {key}", quoted(name))).collect();
        warnings
            .extend((!changed.is_empty()).then(|| format!("in the matrix, {}", listed(changed))));
        keys
    }
}
