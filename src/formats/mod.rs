//! Readers of requests, models, suites, outcomes and measurements, and writers of suites and reports.
//!
//! It may import `diagnose` and the rooms below it.

mod hunts;
mod measurements;
mod models;
mod reports;
mod requests;
mod results;
mod suites;
mod text;

pub(crate) use hunts::{Delivery, Details, HuntStart, Start, TestOutcome};
pub use measurements::Measurements;
pub(crate) use measurements::read_experiment;
pub(crate) use models::{Dialect, PictFlaw, read_as_pict};
pub(crate) use reports::{HuntReport, PlannedTest, ReportFormat, RunReport, describe_cause};
pub use results::TestResults;
pub(crate) use results::read_run;
pub use suites::Format;
pub(crate) use suites::{
    GivenSuite, formula_warning, matrix_jobs, read_seeds, read_suite, variable_names,
};
pub(crate) use text::{decode, sheet_as_csv};
