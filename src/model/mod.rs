//! Factors, the request and its checked form, and the suite.

mod factor;
mod level_counts;
pub(crate) mod limits;
mod request;
mod shape;
pub(crate) mod size;
mod spec;
mod suite;

pub use factor::Interaction;
pub(crate) use factor::{Factor, ID_COLUMN, Level, Model};
pub(crate) use level_counts::LevelCounts;
pub use request::{Algorithm, Initial, Kind, Request};
pub(crate) use request::{Choice, Effort};
pub(crate) use shape::{FactorId, LevelId, Rows, Setting, Shape};
pub(crate) use spec::{Guarantee, Spec};
pub use suite::Suite;
