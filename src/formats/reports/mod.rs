//! Writes the report of a hunt, as text, JSON, JUnit XML or Markdown.
//!
//! It imports nothing else of `formats`.

mod format;
mod junit;
mod markdown;
mod report;
mod text;

pub(crate) use format::ReportFormat;
pub(crate) use report::{CauseReport, HuntReport, PlannedTest, RunReport};
pub(crate) use text::describe_cause;
