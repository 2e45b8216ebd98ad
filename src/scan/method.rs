//! The choice between the two ways to find near pairs.
//!
//! [`near_pairs`] is quick while row sets are sparse. With several faults on few levels they are
//! not: almost any interaction covers its share of the rows, and the queries multiply. LocAG's
//! table of all row sets is then the cheaper way.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::near_pairs::{NearPair, NearPairs, costs_less_than, near_pairs, smallest_size};
use super::twin_classes::Distinct;
use super::{FaultSets, Grid, Partition, RowSets, close_pairs, twin_classes};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Kind, Setting, size};
use crate::solve::Oracle;

/// The default is queries, for a model without constraints.
#[derive(Clone)]
pub(crate) struct Method {
    pub oracle: Arc<Oracle>,
    pub(super) distinct: Option<Arc<Distinct>>,
    /// Only for grids of the shape that it was chosen on.
    pub(super) table: Option<Arc<FaultSets>>,
    /// From this many interactions on, queries for one fault are made a [sweep](super::sweep) at a time.
    pub sweeps_from: f64,
    /// The grid stays the same when its factors turn in cycles of this length.
    pub factor_cycle: usize,
}

impl Default for Method {
    fn default() -> Self {
        Self {
            oracle: Arc::default(),
            distinct: None,
            table: None,
            sweeps_from: size::MANY_INTERACTIONS,
            factor_cycle: 1,
        }
    }
}

impl Method {
    pub fn queries(oracle: impl Into<Arc<Oracle>>) -> Self {
        Self { oracle: oracle.into(), ..Self::default() }
    }

    /// This method, sparing itself the invalid interactions and the twins. The array should locate
    /// one fault, or finding those is slow.
    pub fn without_twins(
        self,
        grid: &Grid,
        guarantee: Guarantee,
        control: &Control,
    ) -> Result<Self, Error> {
        if !self.oracle.has_rules() || guarantee.kind == Kind::Covering {
            return Ok(self);
        }
        let least = smallest_size(guarantee);
        let distinct = control
            .aside(|control| Distinct::new(grid, &self.oracle, guarantee, least, control))?;
        Ok(Self { distinct: distinct.map(Arc::new), ..self })
    }

    /// This method or a table, whichever does less counted work on this array.
    pub fn or_cheaper(
        self,
        grid: &Grid,
        guarantee: Guarantee,
        control: &Control,
    ) -> Result<Self, Error> {
        let table_work = size::check_work(&grid.shape, guarantee);
        if guarantee.faults == 1
            || guarantee.kind == Kind::Detecting
            || !size::table_fits(&grid.shape, guarantee, grid.row_count() as u64)
            || costs_less_than(2 * table_work, grid, &self, guarantee, control)?
        {
            return Ok(self);
        }
        self.by_table(grid, guarantee, control)
    }

    /// A table, unless the array is too poor to find the twins with.
    pub(super) fn by_table(
        self,
        grid: &Grid,
        guarantee: Guarantee,
        control: &Control,
    ) -> Result<Self, Error> {
        let classes = control.aside(|control| {
            twin_classes::sort_out(&grid.shape, &self.oracle, guarantee, &grid.to_rows(), control)
        })?;
        Ok(Self { table: (!classes.cut_short).then(|| Arc::new(classes.fault_sets)), ..self })
    }

    pub fn is_table(&self) -> bool {
        self.table.is_some()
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
        // An array may grow after its method is chosen, but its table may only double.
        let has_room = || size::table_fits(&grid.shape, guarantee, grid.row_count() as u64 / 2);
        let Some(fault_sets) = self.table.as_ref().filter(|_| has_room()) else {
            return near_pairs(grid, self, guarantee, leaders, most_pairs, control);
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
                            found.push(NearPair::new(sides, distance), guarantee, most_pairs);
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
