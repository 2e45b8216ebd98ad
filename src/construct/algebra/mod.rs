//! Arrays from algebraic constructions, which the search starts from. They are computed for whatever
//! shape is asked, and nothing is stored.
//!
//! There are two kinds of construction:
//!
//! - A *design* is written down at once, from a formula. `designs` lists those that fit a shape, and
//!   each has a file: `cyclotomic`, `linear`, `polynomials`, `product`, `projection`,
//!   `shift_register` and `subsets`.
//! - A *builder* takes work. It runs a small local search (`hash_family`, `starters`), or it needs
//!   narrower arrays to build on (`composed`, with `product`, `doubling` and `power`). One family has
//!   many builders, one for each choice of parameters, and `scheduler` shares work among them.
//!
//! Every array is built for the model's largest level count or the next prime power, and `fusion`
//! then fits it to the model.
//!
//! In formulas, t is the strength and q is the order of the finite field GF(q).
//!
//! This module may import `rows`, `control` and `model`.

mod builder;
mod completion;
mod composed;
mod cyclotomic;
mod designs;
mod doubling;
mod field;
mod fusion;
mod groups;
mod hash_family;
mod hash_family_search;
mod latin;
mod linear;
mod local_search;
mod polynomials;
mod power;
mod product;
mod projection;
mod scheduler;
mod shift_register;
mod starter_search;
mod starters;
mod subsets;
mod uniform;
mod vector_space;

#[cfg(test)]
mod tests;

pub(crate) use builder::{Construction, CoveringSearch, FoundRows};
pub(crate) use cyclotomic::Form;
pub(crate) use designs::{Design, covering_design, cyclotomic_designs, families};
pub(crate) use groups::{Action, further_actions};
pub(crate) use latin::Latin;
pub(crate) use scheduler::{FamilyScheduler, FamilyTurn, FittedArray, family_schedulers};
pub(crate) use uniform::Uniform;
