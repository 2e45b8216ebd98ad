//! A tracked pair of fault sets, in a form that is quick to evaluate on one row.

use crate::bits::bits;
use crate::model::Setting;
use crate::rows::{FaultSet, Grid, NearPair, Settings};

/// The settings of one member on each side.
const SETTINGS_PER_FAULT: usize = 2 * crate::model::limits::STRENGTH.most as usize;
/// A member that is not there: it misses two settings in every row, so no change can complete it.
const ABSENT: u64 = 3 << 62;

/// Two fault sets of up to `FAULTS` members. A *mask* has a bit for each of the pair's settings.
#[derive(Clone)]
pub(super) struct Pair<const FAULTS: usize> {
    members: [[u64; FAULTS]; 2],
    settings: [[Setting; SETTINGS_PER_FAULT]; FAULTS],
    setting_count: u8,
    /// Whether a row that the second side fails alone does not count.
    pub one_way: bool,
    pub distance: u32,
    pub weight: i32,
}

impl<const FAULTS: usize> Pair<FAULTS> {
    pub fn new(&NearPair { ref sides, distance, one_way }: &NearPair) -> Self {
        let mut pair = Self {
            members: [[ABSENT; FAULTS]; 2],
            settings: [[Setting(0); SETTINGS_PER_FAULT]; FAULTS],
            setting_count: 0,
            one_way,
            distance: distance as u32,
            weight: 1,
        };
        for (side, members) in sides.iter().enumerate() {
            for (place, member) in members.iter().enumerate() {
                pair.members[side][place] =
                    member.iter().fold(0, |mask, &setting| mask | pair.intern(setting));
            }
        }
        pair
    }

    pub fn sides(&self) -> [FaultSet; 2] {
        let settings = |member: u64| {
            let mut settings: Settings = bits(member).map(|place| self.settings()[place]).collect();
            settings.sort_unstable();
            settings
        };
        self.members.map(|side| {
            let members = side.into_iter().filter(|&member| member != ABSENT);
            members.map(settings).collect()
        })
    }

    fn intern(&mut self, setting: Setting) -> u64 {
        if self.mask_of(setting) == 0 {
            self.settings.as_flattened_mut()[usize::from(self.setting_count)] = setting;
            self.setting_count += 1;
        }
        self.mask_of(setting)
    }

    #[inline(always)]
    pub fn settings(&self) -> &[Setting] {
        &self.settings.as_flattened()[..usize::from(self.setting_count)]
    }

    /// The bit of a setting, or 0 if the pair does not name it.
    #[inline(always)]
    pub fn mask_of(&self, setting: Setting) -> u64 {
        self.settings()
            .iter()
            .enumerate()
            .fold(0, |mask, (place, &own)| mask | u64::from(own == setting) << place)
    }

    /// The mask of the settings that a row has.
    #[inline(always)]
    pub fn held(&self, row: &[u64]) -> u64 {
        let has = |setting: &Setting| row[setting.index() / 64] >> (setting.index() % 64) & 1;
        self.settings()
            .iter()
            .enumerate()
            .fold(0, |mask, (place, setting)| mask | has(setting) << place)
    }

    /// Whether a row with these settings is failed by one side and not by the other.
    #[inline(always)]
    pub fn differs(&self, held: u64) -> bool {
        let fails = |side: &[u64; FAULTS]| {
            side.iter().fold(false, |fails, member| fails | (member & !held == 0))
        };
        let (first, second) = (fails(&self.members[0]), fails(&self.members[1]));
        (first != second) & (first | !self.one_way)
    }

    /// For one word of rows: those that one side fails alone, and those in which some member
    /// misses at most one setting, which are the only ones where a single change can matter.
    #[inline]
    pub fn differing_and_near(&self, grid: &Grid, word: usize) -> (u64, u64) {
        let (mut failed, mut near) = ([0; 2], 0);
        for (side, failed) in self.members.iter().zip(&mut failed) {
            for &member in side.iter().filter(|&&member| member != ABSENT) {
                let (mut covered, mut nearly) = (u64::MAX, u64::MAX);
                for place in bits(member) {
                    let rows = grid.rows_with(self.settings()[place])[word];
                    (covered, nearly) = (covered & rows, nearly & rows | covered);
                }
                *failed |= covered;
                near |= nearly;
            }
        }
        let differing = (failed[0] ^ failed[1]) & if self.one_way { failed[0] } else { u64::MAX };
        let real_rows = u64::MAX
            .unbounded_shr((64 * (word + 1) - grid.row_count().min(64 * (word + 1))) as u32);
        (differing, near & real_rows)
    }

    /// Reports each change of one cell, in the first `rows` rows, that parts the pair in one more.
    #[inline(always)]
    pub fn parting_changes(
        &self,
        grid: &Grid,
        rows: usize,
        mut report: impl FnMut(usize, Setting),
    ) {
        for word in 0..grid.words() {
            let (differing, near) = self.differing_and_near(grid, word);
            for row in bits(near & !differing).map(|bit| 64 * word + bit).filter(|&row| row < rows)
            {
                let held = self.held(grid.settings_of(row));
                self.toggles(grid, row, held, |setting, toggle| {
                    let left = held & self.mask_of(setting);
                    if left == 0 && toggle > 0 {
                        report(row, setting);
                    } else if left != 0 {
                        let others = grid.shape.settings(grid.shape.factor_of(setting));
                        others
                            .map(|other| Setting(other as u16))
                            .filter(|&other| self.differs(held & !left | self.mask_of(other)))
                            .for_each(|other| report(row, other));
                    }
                });
            }
        }
    }

    /// Says which single changes in `row` turn [`differs`](Self::differs) over. Changing a cell
    /// from one setting to another does so if the numbers reported for the two add up to 1.
    ///
    /// Leaving a setting is reported with 1 when going to a level that the pair does not name would
    /// do it. Entering a setting is reported with the correction to that, 1 or −1.
    #[inline(always)]
    pub fn toggles(
        &self,
        grid: &Grid,
        row: usize,
        held: u64,
        mut report: impl FnMut(Setting, i32),
    ) {
        let differs = self.differs(held);
        let (mut covering, mut completing) = (0, 0);
        for &member in self.members.as_flattened() {
            let missing = member & !held;
            covering |= if missing == 0 { member } else { 0 };
            completing |= if missing & missing.wrapping_sub(1) == 0 { missing } else { 0 };
        }
        for place in bits(covering) {
            if self.differs(held & !(1 << place)) != differs {
                report(self.settings()[place], 1);
            }
        }
        for place in bits(completing) {
            let setting = self.settings()[place];
            let factor = grid.shape.factor_of(setting);
            let without = held & !self.mask_of(grid.cell(row, factor));
            let [left, entered] =
                [without, without | 1 << place].map(|held| self.differs(held) != differs);
            if left != entered {
                report(setting, i32::from(entered) - i32::from(left));
            }
        }
    }
}
