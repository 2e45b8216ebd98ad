//! Readers of requests and suites, and writers of suites.

mod decode;
mod json;
mod request;
mod suite_json;
mod suite_reader;
mod suite_writer;
mod table;

pub(crate) use suite_reader::read_suite;
pub use suite_writer::Format;
pub(crate) use suite_writer::formula_warning;
