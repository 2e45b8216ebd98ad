//! Readers of requests, models and suites, and writers of suites.

mod columns;
mod decode;
mod include;
mod json;
mod lookup;
mod models;
mod request;
mod spec;
mod suite_json;
mod suite_reader;
mod suite_writer;
mod table;
mod xml;

pub(crate) use decode::decode;
pub(crate) use suite_reader::read_suite;
pub use suite_writer::Format;
pub(crate) use suite_writer::formula_warning;
