//! The final check for several faults where neither a table nor hashing will do.
//!
//! Take two fault sets that differ in at most R = λ − 1 rows, and call *first* the one that fails
//! fewer rows alone. The second then covers all but ⌊R/2⌋ of the first's rows. If the first has a
//! member that the second lacks, the pair can be grown from that member: while one side misses too
//! many of the other's rows, one of the members that it still lacks covers its share of them.
//! Otherwise the first is a subset of the second, and covers all but R rows of any further member.
//!
//! It counts plain bitsets, and shares no scanning code and no data with the search's scan.

use fearless_simd::dispatch;

use super::parallel::{Counter, first_finding};
use crate::bits::{count, difference, insert, intersection};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Rows, Setting, Shape, are_nested, size};
use crate::rows::{FaultSet, NearPair, Settings, kernel};

/// A violation, if there is one, in a model without twins.
pub(super) fn violations(
    shape: &Shape,
    rows: &Rows,
    guarantee: Guarantee,
    control: &Control,
) -> Result<Vec<NearPair>, Error> {
    let words = rows.len().div_ceil(64).max(1);
    let mut columns = vec![0; shape.setting_count() * words];
    for (row, levels) in rows.iter().enumerate() {
        for setting in shape.settings_of(levels) {
            insert(&mut columns[setting.index() * words..], row);
        }
    }
    let array = Array { shape, columns, words, guarantee, control };
    // With no rows to cover, this lists every interaction.
    let interactions = array.interactions_covering(&vec![0; words], 0);
    let counter =
        Counter::new(size::scan_entries(shape, Guarantee { faults: 1, ..guarantee }), control);
    let found = first_finding(
        interactions.len(),
        || (),
        |(), task| {
            counter.add(1)?;
            array.violation_with(&interactions[task])
        },
    )?;
    Ok(found.into_iter().collect())
}

struct Array<'a> {
    shape: &'a Shape,
    /// For each setting, the rows that have it.
    columns: Vec<u64>,
    /// The number of words in a set of rows.
    words: usize,
    guarantee: Guarantee,
    control: &'a Control<'a>,
}

/// A way to go on with a pair: add to one side a member that covers `least` of the rows it misses.
#[derive(Clone, Copy)]
struct Step {
    side: usize,
    least: usize,
}

impl Array<'_> {
    fn column(&self, setting: Setting) -> &[u64] {
        &self.columns[setting.index() * self.words..][..self.words]
    }

    /// The rows that a fault set fails.
    fn rows_of(&self, members: &[Settings]) -> Vec<u64> {
        let member_rows = |member: &Settings, word: usize| {
            member.iter().fold(u64::MAX, |rows, &setting| rows & self.column(setting)[word])
        };
        (0..self.words)
            .map(|word| members.iter().fold(0, |rows, member| rows | member_rows(member, word)))
            .collect()
    }

    /// Every interaction that covers at least `least` rows of `target`.
    fn interactions_covering(&self, target: &[u64], least: usize) -> Vec<Settings> {
        let settings: Vec<Setting> = (0..self.shape.setting_count() as u16).map(Setting).collect();
        let mut found = Vec::new();
        self.push_extensions(&mut Settings::new(), &settings, target, least, &mut found);
        found
    }

    /// Pushes each extension of `chosen` by some of `settings` that covers at least `least` rows of
    /// `target`. Every row of `target` has the chosen settings.
    fn push_extensions(
        &self,
        chosen: &mut Settings,
        settings: &[Setting],
        target: &[u64],
        least: usize,
        found: &mut Vec<Settings>,
    ) {
        let mut usable = Vec::new();
        dispatch!(self.control.vector_path, simd => for &setting in settings {
            if kernel::overlap(simd, self.column(setting), target) >= least {
                usable.push(setting);
            }
        });
        for &setting in &usable {
            chosen.push(setting);
            found.push(chosen.clone());
            let factor = self.shape.factor_of(setting);
            let next_factor =
                usable.partition_point(|&other| self.shape.factor_of(other) <= factor);
            let later = &usable[next_factor..];
            if chosen.len() < self.guarantee.strength && !later.is_empty() {
                let covered = intersection(target, self.column(setting));
                self.push_extensions(chosen, later, &covered, least, found);
            }
            chosen.pop();
        }
    }

    /// A violation in which only one side has `member`. The two searches are the two cases of the
    /// argument at the top of this file.
    fn violation_with(&self, member: &Settings) -> Result<Option<NearPair>, Error> {
        let member_rows = self.rows_of(std::slice::from_ref(member));
        if let Some(pair) = self.hide_member(member, &member_rows, &mut FaultSet::new())? {
            return Ok(Some(pair));
        }
        self.grow(&mut [FaultSet::from_iter([member.clone()]), FaultSet::new()])
    }

    /// Extends `others` to a fault set that fails too few more rows when `member` is added to it.
    fn hide_member(
        &self,
        member: &Settings,
        member_rows: &[u64],
        others: &mut FaultSet,
    ) -> Result<Option<NearPair>, Error> {
        let Guarantee { faults, separation, .. } = self.guarantee;
        let missed = difference(member_rows, &self.rows_of(others));
        let distance = count(&missed);
        if distance < separation {
            let with_member = others.iter().chain([member]).cloned().collect();
            return Ok(Some(NearPair::new([others.clone(), with_member], distance)));
        }
        let free_slots = faults - 1 - others.len();
        if free_slots == 0 {
            return Ok(None);
        }
        let least = (distance + 1 - separation).div_ceil(free_slots);
        for candidate in self.interactions_covering(&missed, least) {
            if others.iter().chain([member]).any(|present| are_nested(present, &candidate)) {
                continue;
            }
            others.push(candidate);
            let found = self.hide_member(member, member_rows, others)?;
            others.pop();
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// Extends `sides` to a violation. The second side never gets the first side's first member.
    fn grow(&self, sides: &mut [FaultSet; 2]) -> Result<Option<NearPair>, Error> {
        let Guarantee { faults, separation, .. } = self.guarantee;
        let first_rows = self.rows_of(&sides[0]);
        let second_rows = self.rows_of(&sides[1]);
        // These arrays have an entry for each side. A side *misses* the rows that only the other fails.
        let missed = [difference(&second_rows, &first_rows), difference(&first_rows, &second_rows)];
        let miss_counts = [count(&missed[0]), count(&missed[1])];
        let allowed_misses = [separation - 1, (separation - 1) / 2];
        let free_slots = [faults - sides[0].len(), faults - sides[1].len()];
        let distance = miss_counts[0] + miss_counts[1];
        if distance < separation {
            return Ok(Some(NearPair::new(sides.clone(), distance)));
        }

        // Of the sides that must grow, the one that must cover most has the fewest ways to.
        let mut forced: Option<Step> = None;
        for side in (0..2).filter(|&side| miss_counts[side] > allowed_misses[side]) {
            if free_slots[side] == 0 {
                return Ok(None);
            }
            let least = (miss_counts[side] - allowed_misses[side]).div_ceil(free_slots[side]);
            if forced.is_none_or(|step| least >= step.least) {
                forced = Some(Step { side, least });
            }
        }
        // If neither side must grow, one of them still has to cover some row that it misses.
        let steps: Vec<Step> = match forced {
            Some(step) => vec![step],
            None => (0..2)
                .filter(|&side| free_slots[side] > 0)
                .map(|side| Step { side, least: 1 })
                .collect(),
        };

        self.control.check()?;
        for Step { side, least } in steps {
            for candidate in self.interactions_covering(&missed[side], least) {
                if candidate == sides[0][0]
                    || sides[side].iter().any(|member| are_nested(member, &candidate))
                {
                    continue;
                }
                sides[side].push(candidate);
                let found = self.grow(sides)?;
                sides[side].pop();
                if found.is_some() {
                    return Ok(found);
                }
            }
        }
        Ok(None)
    }
}
