//! Starting arrays from algebra, computed for whatever shape is asked.
//!
//! A *design* is written down at once. An *attempt* needs a small search of its own, or smaller arrays
//! to build on, and the *contest* shares work among the attempts of one family. All are built for the
//! largest level count or the next prime power, and `fusion` fits them to the model.
//!
//! Each family has a file. It may import `rows`, `control` and `model`.

mod attempt;
mod composed;
mod contest;
mod cyclotomic;
mod designs;
mod doubling;
mod field;
mod fusion;
mod groups;
mod hash_family;
mod latin;
mod layers;
mod leftovers;
mod linear;
mod orbits;
mod polynomials;
mod power;
mod product;
mod projection;
mod pursuit;
mod shift_register;
mod space;
mod starters;
mod subsets;
mod uniform;

#[cfg(test)]
mod tests;

pub(crate) use attempt::{Construction, Maker};
pub(crate) use contest::{Contest, contests};
pub(crate) use cyclotomic::Form;
pub(crate) use designs::{Design, covering_design, cyclotomic_designs, families};
pub(crate) use groups::{Action, further_actions};
pub(crate) use latin::Latin;
pub(crate) use uniform::Uniform;
