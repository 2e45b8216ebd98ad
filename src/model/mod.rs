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
pub(crate) use request::Choice;
pub use request::{Algorithm, Effort, Initial, Kind, Request};
pub(crate) use shape::{FactorId, LevelId, Rows, Setting, Shape};
pub(crate) use spec::{Budget, Guarantee, Spec};
pub use suite::Suite;
