//! Builds LocAG's covering array (the paper's step FS1) in parameter order (Lei and Tai). The array has
//! index λ: each interaction is in at least λ rows.
//!
//! The array is a covering array on its first columns, and gains one column at a time, the factors
//! with most levels first. *Horizontal* growth gives each row the level that covers most of what
//! is still needed. *Vertical* growth covers the rest, in free cells if it can and in new rows if
//! not. A cell that nothing needs stays free for later columns, and is drawn at random in the end.

use std::cmp::Reverse;

use crate::bits::{bits, insert, remove};
use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, Guarantee, LevelId, Random, Rows, Setting, Shape};
use crate::rows::{Interactions, Settings};

/// Vertical growth checks for a stop each time that it has handled this many interactions.
const INTERACTIONS_PER_STOP_CHECK: usize = 1 << 10;

pub(crate) fn covering_array(
    shape: &Shape,
    guarantee: Guarantee,
    random: &mut Random,
    control: &Control,
) -> Result<Rows, Error> {
    let mut widest_first: Vec<FactorId> = shape.factors().collect();
    widest_first.sort_by_key(|&factor| Reverse(shape.level_count(factor)));
    let sorted_shape = Shape::new(widest_first.iter().map(|&factor| shape.level_count(factor)));
    let mut array = GrowingArray {
        shape: &sorted_shape,
        interactions: Interactions::new(&sorted_shape, guarantee.strength),
        guarantee,
        rows: Vec::new(),
        setting_rows: vec![Vec::new(); sorted_shape.setting_count()],
        free_rows: vec![Vec::new(); sorted_shape.factor_count()],
        control,
    };
    // The first t − 1 columns have no interactions by themselves, and are filled along with the next.
    for factor in sorted_shape.factors().skip(guarantee.strength - 1) {
        array.add_column(factor, random)?;
    }

    // The columns go back into the model's order, and the free cells keep these random levels.
    let mut rows = random.rows(shape, array.rows.len());
    for (index, row) in array.rows.iter().enumerate() {
        for (&factor, cell) in widest_first.iter().zip(row) {
            if let Some(setting) = cell {
                rows.set(index, factor, sorted_shape.level_of(*setting));
            }
        }
    }
    Ok(rows)
}

/// The array while it grows.
struct GrowingArray<'a> {
    /// The model's shape, with its widest factors first.
    shape: &'a Shape,
    interactions: Interactions,
    guarantee: Guarantee,
    /// `None` is a free cell.
    rows: Vec<Vec<Option<Setting>>>,
    /// For each setting, a bit for each row that has it.
    setting_rows: Vec<Vec<u64>>,
    /// For each factor, a bit for each row in which its cell is free.
    free_rows: Vec<Vec<u64>>,
    control: &'a Control<'a>,
}

impl GrowingArray<'_> {
    fn add_column(&mut self, factor: FactorId, random: &mut Random) -> Result<(), Error> {
        let Guarantee { strength, separation, .. } = self.guarantee;
        let settings = self.shape.settings(factor);
        let levels = settings.len();
        let interactions_below =
            |setting: usize| self.interactions.rank_term(strength, Setting(setting as u16));
        let covered_before = interactions_below(settings.start);
        let covered_after = interactions_below(settings.end);
        let total = interactions_below(self.shape.setting_count());

        // For each interaction that ends in this factor, the rows that it still needs. Its index is
        // `rank * levels + level`, with the rank of the rest of the interaction.
        let mut needs = vec![separation as u8; covered_after - covered_before];
        self.grow_horizontally(factor, &mut needs, random)?;
        for (count, index) in (0..needs.len()).filter(|&index| needs[index] > 0).enumerate() {
            if count % INTERACTIONS_PER_STOP_CHECK == 0 {
                self.control.update(|stage| stage.rows = self.rows.len() as u64)?;
            }
            let mut interaction = self.interactions.ranked(strength - 1, index / levels);
            interaction.push(self.shape.setting(factor, LevelId((index % levels) as u16)));
            self.grow_vertically(&interaction);
        }
        self.control.update(|stage| stage.rows = self.rows.len() as u64)?;
        self.control.advance(covered_after, total)
    }

    /// Gives each row the level of the new factor that meets the most needs. If no level meets any,
    /// the cell stays free.
    fn grow_horizontally(
        &mut self,
        factor: FactorId,
        needs: &mut [u8],
        random: &mut Random,
    ) -> Result<(), Error> {
        let levels = self.shape.level_count(factor);
        let mut uses = vec![0usize; levels];
        let mut ranks = Vec::new();
        for row in 0..self.rows.len() {
            self.control.update(|_| ())?;
            let earlier_settings: Vec<Setting> =
                self.rows[row][..factor.index()].iter().flatten().copied().collect();
            ranks.clear();
            self.push_ranks(&earlier_settings, self.guarantee.strength - 1, 0, &mut ranks);

            let mut gains = vec![0usize; levels];
            for rank in &ranks {
                for (gain, &need) in gains.iter_mut().zip(&needs[rank * levels..]) {
                    *gain += usize::from(need);
                }
            }
            // Ties go to the least used level, and then to a random one.
            let offset = random.below(levels);
            let candidates = (0..levels).map(|step| (offset + step) % levels);
            let best = candidates.max_by_key(|&level| (gains[level], Reverse(uses[level])));
            if let Some(level) = best.filter(|&level| gains[level] > 0) {
                uses[level] += 1;
                self.set_cell(row, self.shape.setting(factor, LevelId(level as u16)));
                for rank in &ranks {
                    let need = &mut needs[rank * levels + level];
                    *need = need.saturating_sub(1);
                }
            }
        }
        Ok(())
    }

    /// Pushes `base` plus the rank of each interaction that consists of `size` of these settings. A rank
    /// is a sum with one term for each setting, so this chooses the settings from the highest down.
    fn push_ranks(&self, settings: &[Setting], size: usize, base: usize, ranks: &mut Vec<usize>) {
        match size {
            0 => ranks.push(base),
            1 => ranks.extend(settings.iter().map(|setting| base + setting.index())),
            _ => {
                for (position, &highest) in settings.iter().enumerate().skip(size - 1) {
                    let base = base + self.interactions.rank_term(size, highest);
                    self.push_ranks(&settings[..position], size - 1, base, ranks);
                }
            }
        }
    }

    /// Brings one interaction to λ rows. Its rows are counted afresh, because cells filled for
    /// earlier interactions may have covered it too.
    fn grow_vertically(&mut self, interaction: &Settings) {
        let separation = self.guarantee.separation;
        let mut covering_count = 0;
        // These rows lack the interaction, but have free cells wherever they differ from it.
        let mut fillable_rows = Vec::new();
        for word in 0..self.rows.len().div_ceil(64) {
            let mut covering = u64::MAX;
            let mut compatible = u64::MAX;
            for &setting in interaction {
                let with_setting = self.setting_rows[setting.index()][word];
                let with_free_cell = self.free_rows[self.shape.factor_of(setting).index()][word];
                covering &= with_setting;
                compatible &= with_setting | with_free_cell;
            }
            covering_count += covering.count_ones() as usize;
            for bit in bits(compatible & !covering).take(separation - fillable_rows.len()) {
                fillable_rows.push(word * 64 + bit);
            }
        }
        let mut fillable_rows = fillable_rows.into_iter();
        for _ in covering_count..separation {
            let row = fillable_rows.next().unwrap_or_else(|| self.add_free_row());
            for &setting in interaction {
                self.set_cell(row, setting);
            }
        }
    }

    /// Adds a row whose cells are all free, and returns its index.
    fn add_free_row(&mut self) -> usize {
        let row = self.rows.len();
        self.rows.push(vec![None; self.shape.factor_count()]);
        if row.is_multiple_of(64) {
            for row_set in self.setting_rows.iter_mut().chain(&mut self.free_rows) {
                row_set.push(0);
            }
        }
        for row_set in &mut self.free_rows {
            insert(row_set, row);
        }
        row
    }

    fn set_cell(&mut self, row: usize, setting: Setting) {
        let factor = self.shape.factor_of(setting).index();
        self.rows[row][factor] = Some(setting);
        insert(&mut self.setting_rows[setting.index()], row);
        remove(&mut self.free_rows[factor], row);
    }
}
