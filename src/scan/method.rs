//! The choice between the two ways to find near pairs.
//!
//! [`near_pairs`] is quick while row sets are sparse. With several faults on few levels they are
//! not: almost any interaction covers its share of the rows, and the queries multiply. LocAG's
//! table of all row sets is then the cheaper way.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::near_pairs::{NearPair, NearPairs, costs_less_than, near_pairs};
use super::{FaultSets, Grid, Partition, RowSets, close_pairs};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Setting, size};

#[derive(Clone)]
pub(crate) enum Method {
    Queries,
    /// Only for grids of the shape that it was chosen on.
    Table(Arc<FaultSets>),
}

impl Method {
    /// The one that does less counted work on this array.
    pub fn cheaper(grid: &Grid, guarantee: Guarantee, control: &Control) -> Result<Self, Error> {
        let table_work = size::check_work(&grid.shape, guarantee);
        if guarantee.faults == 1 || costs_less_than(2 * table_work, grid, guarantee, control)? {
            return Ok(Self::Queries);
        }
        Ok(Self::Table(Arc::new(FaultSets::new(&grid.shape, guarantee, control)?)))
    }

    pub fn is_table(&self) -> bool {
        matches!(self, Self::Table(_))
    }

    /// As [`near_pairs`]. A table takes no advantage of `leaders`.
    pub fn scan(
        &self,
        grid: &Grid,
        guarantee: Guarantee,
        leaders: &[Setting],
        most_pairs: usize,
        control: &Control,
    ) -> Result<NearPairs, Error> {
        let Self::Table(fault_sets) = self else {
            return near_pairs(grid, guarantee, leaders, most_pairs, control);
        };
        control.aside(|control| {
            let sets = RowSets::new(fault_sets, &grid.to_rows(), control)?;
            let partition = Partition::new(fault_sets, &sets, control)?;
            let mut found = NearPairs {
                work: size::check_work(&grid.shape, guarantee),
                ..NearPairs::default()
            };
            let scan =
                close_pairs(&sets, &partition, guarantee.separation + 1, control, |pairs| {
                    for pair in pairs {
                        let distance = pair.distance as usize;
                        if found.wants(distance, guarantee, most_pairs) {
                            let sides = [pair.first, pair.second].map(|id| fault_sets.members(id));
                            found.push(NearPair { sides, distance }, guarantee, most_pairs);
                            found.work += 150;
                        }
                    }
                    found.work += 15 * pairs.len() as u64;
                    if found.gave_up { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                })?;
            Ok(NearPairs { work: found.work + scan.compared / 4, ..found })
        })
    }
}
