//! FS1 in parameter order (Lei and Tai), with index λ.
//!
//! The array is a covering array on its first columns, and gains one column at a time, the factors
//! with most levels first. *Horizontal* growth gives each row the level that covers most of what
//! is still needed. *Vertical* growth covers the rest, in free cells if it can and in new rows if
//! not. A cell that nothing needs stays free for later columns, and is drawn at random in the end.

use std::cmp::Reverse;

use crate::control::Control;
use crate::error::Error;
use crate::model::{FactorId, Guarantee, LevelId, Random, Rows, Setting, Shape};
use crate::rows::{Interactions, Settings};

/// Interactions that vertical growth handles between two checks for a stop.
const CHUNK: usize = 1 << 10;

pub(crate) fn covering_array(
    shape: &Shape,
    guarantee: Guarantee,
    random: &mut Random,
    control: &Control,
) -> Result<Rows, Error> {
    let mut order: Vec<FactorId> = shape.factors().collect();
    order.sort_by_key(|&factor| Reverse(shape.level_count(factor)));
    let sorted = Shape::new(order.iter().map(|&factor| shape.level_count(factor)));
    let mut growth = Growth {
        shape: &sorted,
        interactions: Interactions::new(&sorted, guarantee.strength),
        guarantee,
        rows: Vec::new(),
        setting_rows: vec![Vec::new(); sorted.setting_count()],
        free_rows: vec![Vec::new(); sorted.factor_count()],
        control,
    };
    for factor in sorted.factors().skip(guarantee.strength - 1) {
        growth.add_column(factor, random)?;
    }

    let mut rows = random.rows(shape, growth.rows.len());
    for (index, row) in growth.rows.iter().enumerate() {
        for (&factor, cell) in order.iter().zip(row) {
            if let Some(setting) = cell {
                rows.set(index, factor, sorted.level_of(*setting));
            }
        }
    }
    Ok(rows)
}

struct Growth<'a> {
    shape: &'a Shape,
    interactions: Interactions,
    guarantee: Guarantee,
    /// `None` is a free cell.
    rows: Vec<Vec<Option<Setting>>>,
    /// The same cells as bitsets of rows: those with each setting, and those free in each factor.
    setting_rows: Vec<Vec<u64>>,
    free_rows: Vec<Vec<u64>>,
    control: &'a Control<'a>,
}

impl Growth<'_> {
    fn add_column(&mut self, factor: FactorId, random: &mut Random) -> Result<(), Error> {
        let Guarantee { strength, separation, .. } = self.guarantee;
        let settings = self.shape.settings(factor);
        let covered_below =
            |setting: usize| self.interactions.rank_term(strength, Setting(setting as u16));
        let (done, total) =
            (covered_below(settings.end), covered_below(self.shape.setting_count()));

        // One counter for each interaction that ends in this factor: by the rank of the rest of
        // the interaction, then by level.
        let mut needs = vec![separation as u8; done - covered_below(settings.start)];
        self.grow_horizontally(factor, &mut needs, random)?;
        for (count, index) in (0..needs.len()).filter(|&index| needs[index] > 0).enumerate() {
            if count % CHUNK == 0 {
                self.control.update(|stage| stage.rows = self.rows.len() as u64)?;
            }
            let mut interaction = self.interactions.ranked(strength - 1, index / settings.len());
            interaction.push(self.shape.setting(factor, LevelId((index % settings.len()) as u16)));
            self.grow_vertically(&interaction);
        }
        self.control.update(|stage| stage.rows = self.rows.len() as u64)?;
        self.control.advance(done, total)
    }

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
            let fixed: Vec<Setting> =
                self.rows[row][..factor.index()].iter().flatten().copied().collect();
            ranks.clear();
            self.push_ranks(&fixed, self.guarantee.strength - 1, 0, &mut ranks);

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
                self.fix(row, self.shape.setting(factor, LevelId(level as u16)));
                for rank in &ranks {
                    let need = &mut needs[rank * levels + level];
                    *need = need.saturating_sub(1);
                }
            }
        }
        Ok(())
    }

    /// Pushes `base` plus the rank of each interaction of `size` of these settings.
    fn push_ranks(&self, settings: &[Setting], size: usize, base: usize, ranks: &mut Vec<usize>) {
        match size {
            0 => ranks.push(base),
            1 => ranks.extend(settings.iter().map(|setting| base + setting.index())),
            _ => {
                for (place, &top) in settings.iter().enumerate().skip(size - 1) {
                    let base = base + self.interactions.rank_term(size, top);
                    self.push_ranks(&settings[..place], size - 1, base, ranks);
                }
            }
        }
    }

    /// Brings one interaction to λ rows. Its rows are counted afresh, because cells filled for
    /// earlier interactions may have covered it too.
    fn grow_vertically(&mut self, interaction: &Settings) {
        let mut covered = 0;
        let mut open = Vec::new();
        for word in 0..self.rows.len().div_ceil(64) {
            let (mut exact, mut fitting) = (u64::MAX, u64::MAX);
            for &setting in interaction {
                let with_setting = self.setting_rows[setting.index()][word];
                exact &= with_setting;
                fitting &=
                    with_setting | self.free_rows[self.shape.factor_of(setting).index()][word];
            }
            covered += exact.count_ones() as usize;
            let mut fillable = fitting & !exact;
            while fillable != 0 && open.len() < self.guarantee.separation {
                open.push(word * 64 + fillable.trailing_zeros() as usize);
                fillable &= fillable - 1;
            }
        }
        let mut open = open.into_iter();
        for _ in covered..self.guarantee.separation {
            let row = open.next().unwrap_or_else(|| self.add_free_row());
            interaction.iter().for_each(|&setting| self.fix(row, setting));
        }
    }

    fn add_free_row(&mut self) -> usize {
        let row = self.rows.len();
        self.rows.push(vec![None; self.shape.factor_count()]);
        if row.is_multiple_of(64) {
            self.setting_rows.iter_mut().chain(&mut self.free_rows).for_each(|bits| bits.push(0));
        }
        self.free_rows.iter_mut().for_each(|bits| bits[row / 64] |= 1 << (row % 64));
        row
    }

    fn fix(&mut self, row: usize, setting: Setting) {
        let factor = self.shape.factor_of(setting).index();
        self.rows[row][factor] = Some(setting);
        self.setting_rows[setting.index()][row / 64] |= 1 << (row % 64);
        self.free_rows[factor][row / 64] &= !(1 << (row % 64));
    }
}
