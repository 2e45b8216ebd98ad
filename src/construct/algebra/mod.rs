//! Starting arrays from algebra, computed for whatever shape is asked.
//!
//! None is assumed to keep the guarantee. Each is so evenly balanced that it often does, with far
//! fewer rows than local search reaches from noise, or comes close enough to be mended. They are
//! built for the largest level count, and a factor with fewer levels takes each level modulo its own.
//!
//! Each family has a file. It imports only `model`.

mod cyclotomic;
mod designs;
mod field;
mod latin;
mod linear;

pub(crate) use designs::{Design, families};
pub(crate) use latin::Latin;
