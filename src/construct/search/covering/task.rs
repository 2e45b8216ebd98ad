//! What a covering suite has to cover, and how few rows that may take.

use std::sync::Arc;

use crate::control::Control;
use crate::error::Error;
use crate::model::{InBlock, LevelId, Rows, Setting, Shape, Spec, size};
use crate::rows::Tally;
use crate::solve::Oracle;

pub(crate) struct Task {
    pub shape: Shape,
    pub strength: usize,
    /// Whether it has too many interactions for a table. The tally then has no blocks.
    pub is_walked: bool,
    pub tally: Tally,
    pub oracle: Arc<Oracle>,
    /// The counts of a suite without rows.
    pub no_rows: Vec<u32>,
    /// The rows that each valid interaction needs.
    pub needed: u32,
    /// No suite has fewer rows.
    pub least_rows: usize,
}

impl Task {
    pub fn new(spec: &Spec, control: &Control) -> Result<Self, Error> {
        let (model, strength) = (&spec.model, spec.guarantee.strength);
        let whole = |cells: &[Option<LevelId>]| cells.iter().copied().collect::<Option<Vec<_>>>();
        let given: Vec<Vec<LevelId>> =
            spec.kept.0.iter().filter_map(|row| whole(&row.cells)).collect();
        let given = Rows::of(model.shape().factor_count(), given.iter().map(Vec::as_slice));
        let oracle = Arc::new(Oracle::new(model, strength, &given, control)?);
        let (shape, is_walked) = (model.shape().clone(), size::is_walked(spec));
        let tally =
            if is_walked { Tally::empty(&shape) } else { Tally::new(&shape, strength, control)? };
        let no_rows = tally.no_rows(&oracle.census, control)?;
        let least_rows = size::least_rows(spec, oracle.census.largest_block()) as usize;
        let needed = spec.guarantee.separation as u32;
        let mut task =
            Self { shape, strength, is_walked, tally, oracle, no_rows, needed, least_rows };
        if given.len() > 0 || model.has_invalid_levels() {
            task.least_rows =
                least_rows.max(given.len() + task.least_after(&given, spec, control)?);
        }
        Ok(task)
    }

    /// Whether some valid test has the first `strength` of these settings, which are in any order.
    pub fn is_valid(&self, settings: &[Setting]) -> bool {
        let mut settings: InBlock<Setting> = settings[..self.strength].iter().copied().collect();
        settings.sort_unstable();
        self.oracle.census.is_valid(&settings)
    }

    pub fn counts(&self, rows: &Rows, control: &Control) -> Result<Vec<u32>, Error> {
        let mut counts = self.no_rows.clone();
        for row in rows.iter() {
            control.check()?;
            self.tally.places_of(row, None).for_each(|place| counts[place] += 1);
        }
        Ok(counts)
    }

    /// The rows that must follow `given`. The interactions of one block share no row, and nor do
    /// those with different invalid levels.
    fn least_after(&self, given: &Rows, spec: &Spec, control: &Control) -> Result<usize, Error> {
        let (counts, shape) = (self.counts(given, control)?, &self.tally.shape);
        let (mut most, mut beside) = (0, vec![0; shape.setting_count()]);
        let mut lacking = vec![0; shape.setting_count()];
        for block in 0..self.tally.block_count() {
            let (mut total, mut invalid) = (0, Vec::new());
            for place in self.tally.places(block).filter(|&place| counts[place] < self.needed) {
                let rows = (self.needed - counts[place]) as usize;
                let settings = self.tally.interaction(block, place).into_iter();
                for setting in settings.filter(|&own| spec.model.is_invalid(own)) {
                    lacking[setting.index()] += rows;
                    invalid.push(setting.index());
                }
                total += rows;
            }
            most = most.max(total);
            for setting in invalid {
                beside[setting] = beside[setting].max(std::mem::take(&mut lacking[setting]));
            }
        }
        Ok(most.max(beside.iter().sum()))
    }
}
