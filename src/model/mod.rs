//! Factors and rules, the request and its checked form, limits, and the suite.
//!
//! This is the lowest room: it imports no other.

mod factor;
mod guarantee;
mod kept;
mod level_counts;
pub(crate) mod limits;
mod random;
mod request;
mod rules;
mod shape;
pub(crate) mod size;
mod spec;
mod suite;

pub use factor::Interaction;
pub(crate) use factor::{Factor, ID_COLUMN, Level, Model, Origin, check_totals};
pub(crate) use guarantee::Guarantee;
pub(crate) use kept::{Kept, KeptRow};
pub(crate) use level_counts::LevelCounts;
pub(crate) use random::Random;
pub use request::{Algorithm, Effort, Initial, Kind, Request};
pub(crate) use request::{Choice, Include};
pub(crate) use rules::{Cluster, Gate, GateId, Rule, RuleSource, Rules};
pub(crate) use shape::{FactorId, LevelId, Rows, Setting, Shape, are_nested, is_within};
pub(crate) use spec::{Budget, Reading, Spec};
pub use suite::Suite;
pub(crate) use suite::continued_ids;
