//! How running code reports its progress and the time left, and learns that it must stop.
//!
//! It may import only `model`.

mod handle;
mod progress;
mod time_left;
mod vector_path;

pub(crate) use handle::{Control, StageKind};
pub use progress::{Improvement, Observer, PartitionSize, Progress, Stage};
pub(crate) use time_left::WorkAhead;
pub(crate) use vector_path::{VectorPath, vector_path};
