//! Users' bytes as text, and text as tables, JSON or XML. Every reader in `formats` starts here.
//!
//! It imports nothing else of `formats`.

mod decode;
mod formulas;
pub(crate) mod json;
mod lookup;
mod table;
mod xml;

pub(crate) use decode::{decode, with_line_feeds};
pub(crate) use formulas::{needs_guard, with_formula_guard};
pub(crate) use lookup::Lookup;
pub(crate) use table::{Cells, LEFT_OUT, Record, check_extent, read_table};
pub(crate) use xml::{Node, is_xml, walk};
