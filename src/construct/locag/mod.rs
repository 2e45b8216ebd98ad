//! LocAG (Dougherty, Green and Kim, "Faster Location in Combinatorial Interaction Testing").
//!
//! A covering array already tells most fault sets apart. The first stage builds one, and lists the
//! pairs of fault sets that it does not separate. The second adds rows for those pairs alone.
//!
//! `stages` runs the steps in order. `ipog` and `lll` are the two ways to build the covering array.
//! `genetic` is the second stage, with `individual` and `fitness`. The code that lists the pairs is in
//! `crate::rows`. This module imports nothing else of `construct`.

mod fitness;
mod genetic;
mod individual;
pub(crate) mod ipog;
mod lll;
mod stages;

pub(crate) use stages::locag;
