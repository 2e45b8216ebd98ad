//! Where a suite is written, and in which format.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use super::failure::Failure;
use super::files;
use crate::formats::{Format, formula_warning, matrix_jobs};
use crate::model::{Choice, Suite};

pub(super) struct Output<'a> {
    /// `None` for standard output.
    path: Option<&'a Path>,
    format: Format,
    /// The number of jobs that share the rows of a CI matrix.
    jobs: Option<usize>,
}

impl<'a> Output<'a> {
    /// The format is the one named, or else the file's extension, or else CSV. It is an error if
    /// the file cannot be written, or is one of the `inputs`.
    pub fn new<'b>(
        path: Option<&'a Path>,
        format: Option<&str>,
        jobs: Option<&str>,
        inputs: impl Iterator<Item = &'b PathBuf>,
    ) -> Result<Self, Failure> {
        let path = path.filter(|path| !files::is_standard_stream(path));
        let by_extension =
            || Format::parse("format", &path?.extension()?.to_str()?.to_lowercase()).ok();
        let format = match format {
            Some(format) => Format::parse("format", format)?,
            None => by_extension().unwrap_or(Format::Csv),
        };
        if format == Format::Xlsx && path.is_none() && std::io::stdout().is_terminal() {
            return Err(Failure::BadInput(
                "a workbook is not text; name a file for it, as in --output suite.xlsx".to_owned(),
            ));
        }
        let extension = path.and_then(Path::extension);
        if extension.is_some_and(|extension| extension == "ods" || extension == "xls") {
            return Err(Failure::BadInput(
                "of workbooks, only xlsx is written; name the file so".to_owned(),
            ));
        }
        if let Some(path) = path {
            files::check_writable(path, inputs)?;
        }
        Ok(Self { path, format, jobs: matrix_jobs(format, jobs)? })
    }

    /// Writes the suite, and returns the warnings about how the format shows it.
    pub fn write(&self, suite: &Suite) -> Result<Vec<String>, Failure> {
        let matrix = suite.matrix(self.format, self.jobs);
        let workbook = if self.format == Format::Xlsx { Some(suite.workbook()?) } else { None };
        let write = |output: &mut dyn Write| match (&matrix, &workbook) {
            (Some(matrix), _) => output.write_all(matrix.text.as_bytes()),
            (_, Some(workbook)) => output.write_all(workbook),
            _ => suite.write(self.format, output),
        };
        match self.path {
            Some(path) => files::save(path, write)?,
            None => files::print(write)?,
        }
        let mut warnings = matrix.map(|matrix| matrix.warnings).unwrap_or_default();
        if self.format == Format::Csv {
            warnings.extend(formula_warning(&suite.model));
        }
        Ok(warnings)
    }
}
