//! What the library does, and what it returns. The command line and the server both start here.
//!
//! It may import every room but `jobs`, `http` and `cli`.

mod api;
mod estimate;
mod hunt;
mod outcome;

pub(crate) use api::Earlier;
pub use api::Runner;
pub use estimate::Estimate;
pub(crate) use estimate::memory_bytes;
pub use hunt::HuntOptions;
pub use outcome::{Outcome, Summary};
