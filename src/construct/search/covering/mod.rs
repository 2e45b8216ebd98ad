//! The search for covering suites, which keeps a count of rows for every interaction.
//!
//! With those counts it needs no scan: it always knows what is uncovered, and what each cell is
//! needed for. Its memory follows the interactions, however many levels a factor has.
//! It imports the guard and the `Line` trait of `search`.

mod greedy;
mod line;
mod table;
mod task;

pub(super) use greedy::first_rows;
pub(super) use line::CountedLine;
pub(super) use task::Task;
