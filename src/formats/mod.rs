//! Readers of requests, models, suites, outcomes and measurements, and writers of suites.

mod columns;
mod decode;
mod ids;
mod include;
mod json;
mod keyed;
mod lookup;
mod matrix;
mod measurements;
mod models;
mod request;
mod results;
mod spec;
mod suite_json;
mod suite_reader;
mod suite_writer;
mod table;
mod xml;

pub(crate) use decode::decode;
pub(crate) use matrix::matrix_jobs;
pub use measurements::Measurements;
pub(crate) use measurements::read_experiment;
pub use results::TestResults;
pub(crate) use results::read_run;
pub(crate) use suite_reader::{GivenSuite, read_suite};
pub use suite_writer::Format;
pub(crate) use suite_writer::formula_warning;
