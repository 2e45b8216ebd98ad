//! Where a suite is written, and in which format.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::failure::Failure;
use super::files;
use crate::formats::{Format, formula_warning, matrix_jobs};
use crate::model::{Choice, Suite};

pub(super) struct Output<'a> {
    /// `None` for standard output.
    path: Option<&'a Path>,
    format: Format,
    jobs: Option<usize>,
}

impl<'a> Output<'a> {
    /// The format is the one named, or else the file's extension, or else CSV. It is an error if
    /// the file cannot be written, or is one of the `inputs`.
    pub fn new<'b>(
        path: Option<&'a Path>,
        (format, jobs): (Option<&str>, Option<&str>),
        inputs: impl Iterator<Item = &'b PathBuf>,
    ) -> Result<Self, Failure> {
        let path = path.filter(|path| !files::is_standard(path));
        let by_extension =
            || Format::parse("format", &path?.extension()?.to_str()?.to_lowercase()).ok();
        let format = match format {
            Some(format) => Format::parse("format", format)?,
            None => by_extension().unwrap_or(Format::Csv),
        };
        path.map_or(Ok(()), |path| files::check_writable(path, inputs))?;
        Ok(Self { path, format, jobs: matrix_jobs(format, jobs)? })
    }

    /// Returns the warnings about how the format shows this suite.
    pub fn write(&self, suite: &Suite) -> Result<Vec<String>, Failure> {
        let matrix = suite.matrix(self.format, self.jobs);
        let write = |output: &mut dyn Write| match &matrix {
            Some(matrix) => output.write_all(matrix.text.as_bytes()),
            None => suite.write(self.format, output),
        };
        match self.path {
            Some(path) => files::save(path, write)?,
            None => files::print(write)?,
        }
        let formulas = formula_warning(&suite.model).filter(|_| self.format == Format::Csv);
        Ok(matrix.into_iter().flat_map(|matrix| matrix.warnings).chain(formulas).collect())
    }
}
