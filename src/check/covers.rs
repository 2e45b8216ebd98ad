//! The final check for several faults where neither a table nor hashing will do.
//!
//! Take two fault sets that differ in at most R = λ − 1 rows, and call *first* the one with fewer
//! rows of its own. The second then covers all but ⌊R/2⌋ of the first's rows. If the first has a
//! member that the second lacks, the pair can be grown from that member: while one side leaves too
//! many of the other's rows bare, one of the members that it still lacks covers its share of them.
//! Otherwise the first is a part of the second, and covers all but R rows of any further member.
//!
//! It counts plain bitsets, and shares no code and no data with the search's scan.

use fearless_simd::dispatch;

use super::tasks::{Counter, first_finding};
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
        for (factor, &level) in shape.factors().zip(levels) {
            columns[shape.setting(factor, level).index() * words + row / 64] |= 1 << (row % 64);
        }
    }
    let array = Array { shape, columns, words, guarantee, control };
    let members = array.covering(&vec![0; words], 0);
    let counter =
        Counter::new(size::scan_entries(shape, Guarantee { faults: 1, ..guarantee }), control);
    let found = first_finding(
        members.len(),
        || (),
        |(), task| {
            counter.add(1)?;
            let (member, rows) = (&members[task], array.rows_of(&members[task..=task]));
            if let Some(part) = array.hiding(member, &rows, &mut FaultSet::new())? {
                return Ok(Some(part));
            }
            array.grow(&mut [FaultSet::from_iter([member.clone()]), FaultSet::new()])
        },
    )?;
    Ok(found.into_iter().collect())
}

struct Array<'a> {
    shape: &'a Shape,
    /// For each setting, the rows that have it.
    columns: Vec<u64>,
    words: usize,
    guarantee: Guarantee,
    control: &'a Control<'a>,
}

fn count(rows: &[u64]) -> usize {
    rows.iter().map(|word| word.count_ones() as usize).sum()
}

fn without(rows: &[u64], others: &[u64]) -> Vec<u64> {
    rows.iter().zip(others).map(|(rows, others)| rows & !others).collect()
}

impl Array<'_> {
    fn column(&self, setting: Setting) -> &[u64] {
        &self.columns[setting.index() * self.words..][..self.words]
    }

    fn rows_of(&self, faults: &[Settings]) -> Vec<u64> {
        let covering = |fault: &Settings, word: usize| {
            fault.iter().fold(u64::MAX, |rows, &setting| rows & self.column(setting)[word])
        };
        (0..self.words)
            .map(|word| faults.iter().fold(0, |rows, fault| rows | covering(fault, word)))
            .collect()
    }

    /// Every interaction that covers at least `least` rows of `target`.
    fn covering(&self, target: &[u64], least: usize) -> Vec<Settings> {
        let all: Vec<Setting> = (0..self.shape.setting_count() as u16).map(Setting).collect();
        let mut found = Vec::new();
        self.extend(&mut Settings::new(), &all, (target, least), &mut found);
        found
    }

    fn extend(
        &self,
        chosen: &mut Settings,
        settings: &[Setting],
        (target, least): (&[u64], usize),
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
            let later =
                &usable[usable.partition_point(|&own| self.shape.factor_of(own) <= factor)..];
            if chosen.len() < self.guarantee.strength && !later.is_empty() {
                let rest: Vec<u64> =
                    target.iter().zip(self.column(setting)).map(|(a, b)| a & b).collect();
                self.extend(chosen, later, (&rest, least), found);
            }
            chosen.pop();
        }
    }

    /// A set that starts with `others`, and that fails too few more rows with `member` added.
    fn hiding(
        &self,
        member: &Settings,
        rows: &[u64],
        others: &mut FaultSet,
    ) -> Result<Option<NearPair>, Error> {
        let bare = without(rows, &self.rows_of(others));
        let (distance, slots) = (count(&bare), self.guarantee.faults - 1 - others.len());
        if distance < self.guarantee.separation {
            let with = others.iter().chain([member]).cloned().collect();
            return Ok(Some(NearPair::new([others.clone(), with], distance)));
        } else if slots == 0 {
            return Ok(None);
        }
        for other in
            self.covering(&bare, (distance + 1 - self.guarantee.separation).div_ceil(slots))
        {
            if !others.iter().chain([member]).any(|own| are_nested(own, &other)) {
                others.push(other);
                let found = self.hiding(member, rows, others)?;
                others.pop();
                if found.is_some() {
                    return Ok(found);
                }
            }
        }
        Ok(None)
    }

    /// A violation whose sides start with these. The second never gets the first's first member.
    fn grow(&self, sides: &mut [FaultSet; 2]) -> Result<Option<NearPair>, Error> {
        let Guarantee { faults, separation, .. } = self.guarantee;
        let rows = sides.each_ref().map(|side| self.rows_of(side));
        // For each side: the other's rows that it leaves bare, and how many of those it may.
        let bare = [without(&rows[1], &rows[0]), without(&rows[0], &rows[1])];
        let (counts, allowed) =
            ([count(&bare[0]), count(&bare[1])], [separation - 1, (separation - 1) / 2]);
        let distance = counts[0] + counts[1];
        if distance < separation {
            return Ok(Some(NearPair::new(sides.clone(), distance)));
        }
        let slots = sides.each_ref().map(|side| faults - side.len());
        let short = |side: &usize| counts[*side] > allowed[*side];
        if (0..2).filter(short).any(|side| slots[side] == 0) {
            return Ok(None);
        }
        // Of the sides that must grow, the one that must cover most has the fewest ways to. If
        // neither must, one of them still has to cover some bare row.
        let share = |side: usize| (side, (counts[side] - allowed[side]).div_ceil(slots[side]));
        let steps: Vec<(usize, usize)> =
            match (0..2).filter(short).map(share).max_by_key(|step| step.1) {
                Some(step) => vec![step],
                None => (0..2).filter(|&side| slots[side] > 0).map(|side| (side, 1)).collect(),
            };
        self.control.check()?;
        for (side, least) in steps {
            for member in self.covering(&bare[side], least) {
                if member != sides[0][0] && !sides[side].iter().any(|own| are_nested(own, &member))
                {
                    sides[side].push(member);
                    let found = self.grow(sides)?;
                    sides[side].pop();
                    if found.is_some() {
                        return Ok(found);
                    }
                }
            }
        }
        Ok(None)
    }
}
