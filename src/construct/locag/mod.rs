//! LocAG (Dougherty, Green and Kim, "Faster Location in Combinatorial Interaction Testing").
//!
//! A covering array already tells most fault sets apart. The first stage builds one and lists the
//! pairs that it does not; the second adds rows for those pairs alone. The table that lists them is
//! in `rows`. It imports nothing else of `construct`.

mod fitness;
mod genetic;
mod individual;
pub(crate) mod ipog;
mod lll;
mod stages;

pub(crate) use stages::locag;
