//! The final check for several faults without a table. It visits every fault set, but holds only a
//! few in memory at a time.
//!
//! Deal the rows in turn into R + j *groups*, where R = λ − 1. Two fault sets that differ in at most
//! R rows agree on some j whole groups, so there is a pass for each choice of j groups. A pass sorts
//! the interactions by their *pattern*: which of the pass's rows they are in. The fault sets whose
//! patterns begin alike are then a few products of ranges in that order. These are split row by row
//! until they fit a small hash table, and sets with equal patterns are compared on all rows.
//!
//! It shares no scanning code, no data and no argument with the search's scan.

use arrayvec::ArrayVec;

use super::parallel::{Counter, first_finding};
use super::verdict::MOST_WITNESSES;
use crate::bits::{intersection, set_of};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Rows, Setting, Shape, are_nested, size};
use crate::rows::{FaultSet, MOST_FAULTS, NearPair, Settings};

/// The most fault sets in one hash table, which then stays in the L2 cache.
const BUCKET_SETS: u64 = 1 << 16;
/// A large pass is split into at least about this many tasks.
const TASKS: u64 = 256;
/// With more comparisons than this for each set of a full bucket, the rows are too alike.
const MOST_COMPARISONS: u64 = 500 * BUCKET_SETS;

/// A fault set, as indices into a pass's sorted interactions. One with fewer members than the
/// array holds repeats its last.
type Set = [u32; MOST_FAULTS];

/// The indices `start..end` of a pass's sorted interactions. Unlike a `Range`, it can be copied and ordered.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Span {
    start: u32,
    end: u32,
}

/// The fault sets that take one member from each of these spans, in ascending order. Any two of the
/// spans are the same or share nothing.
type Product = ArrayVec<Span, MOST_FAULTS>;

/// An interaction, which may be a member of a fault set, with its rows.
struct Member {
    settings: Settings,
    rows: Vec<u64>,
}

pub(super) enum Finding {
    Violations(Vec<NearPair>),
    /// Too many sets have one pattern for this method.
    Crowded,
}

/// Compares the sets of one or more interactions, in a model without twins.
pub(super) fn check(
    shape: &Shape,
    rows: &Rows,
    guarantee: Guarantee,
    control: &Control,
) -> Result<Option<Finding>, Error> {
    let members = all_members(shape, rows, guarantee.strength, control)?;
    let plan = Plan::cheapest(shape, guarantee, rows.len());
    let counter =
        Counter::new(size::scan_entries(shape, guarantee) * plan.passes.len() as f64, control);
    for groups in plan.passes {
        let pass_rows: Vec<usize> =
            (0..rows.len()).filter(|row| groups >> (row % plan.group_count) & 1 == 1).collect();
        let pass = Pass::new(&members, &pass_rows, guarantee.separation, &counter)?;
        let everything = Bucket::of_all_sets(members.len(), guarantee.faults);
        let task_sets = (everything.set_count() / TASKS).max(BUCKET_SETS);
        let mut tasks = Vec::new();
        pass.split(task_sets, everything, |bucket| {
            tasks.push(bucket);
            Ok(None)
        })?;
        let finding = first_finding(tasks.len(), Table::default, |table, task| {
            pass.split(BUCKET_SETS, tasks[task].clone(), |bucket| table.compare(&pass, &bucket))
        })?;
        if finding.is_some() {
            return Ok(finding);
        }
    }
    Ok(None)
}

/// Every interaction of up to `strength` factors, the smallest first.
fn all_members(
    shape: &Shape,
    rows: &Rows,
    strength: usize,
    control: &Control,
) -> Result<Vec<Member>, Error> {
    let mut members = Vec::new();
    for setting in (0..shape.setting_count() as u16).map(Setting) {
        let covering = (0..rows.len()).filter(|&row| shape.covers(rows.row(row), &[setting]));
        members.push(Member {
            settings: Settings::from_iter([setting]),
            rows: set_of(rows.len(), covering),
        });
    }
    // The list is its own queue: each member in turn is extended by each setting of a later factor.
    let mut parent = 0;
    while parent < members.len() && members[parent].settings.len() < strength {
        control.check()?;
        let prefix = members[parent].settings.clone();
        let next_factor = shape.settings(shape.factor_of(prefix[prefix.len() - 1])).end;
        for setting in next_factor..shape.setting_count() {
            let mut settings = prefix.clone();
            settings.push(Setting(setting as u16));
            let rows = intersection(&members[parent].rows, &members[setting].rows);
            members.push(Member { settings, rows });
        }
        parent += 1;
    }
    Ok(members)
}

/// How the rows are dealt into groups.
struct Plan {
    group_count: usize,
    /// For each pass, a mask of the groups that it looks at.
    passes: Vec<u32>,
    /// An estimate of the work for each fault set.
    cost: f64,
}

impl Plan {
    /// More groups mean more passes, but longer patterns, on which fewer sets that differ in one
    /// member agree by chance.
    fn cheapest(shape: &Shape, guarantee: Guarantee, row_count: usize) -> Self {
        let mut best = Self::new(shape, guarantee, row_count, 1);
        for groups_per_pass in 2..=4 {
            let plan = Self::new(shape, guarantee, row_count, groups_per_pass);
            if plan.cost < best.cost {
                best = plan;
            }
        }
        best
    }

    fn new(shape: &Shape, guarantee: Guarantee, row_count: usize, groups_per_pass: usize) -> Self {
        let Guarantee { strength, faults, separation, .. } = guarantee;
        let group_count = separation - 1 + groups_per_pass;
        let passes: Vec<u32> = (0..1u32 << group_count)
            .filter(|mask| mask.count_ones() as usize == groups_per_pass)
            .collect();
        // These are the chances that a random row covers an interaction, and that two sets which
        // differ in one member agree on it.
        let cover_chance = 1.0 / size::largest_block(shape, strength);
        let agree_chance =
            1.0 - 2.0 * cover_chance * size::power(1.0 - cover_chance, faults as u64);
        let pattern_length = row_count * groups_per_pass / group_count;
        let sets_alike = faults as f64
            * size::interactions(shape, strength)
            * size::power(agree_chance, pattern_length as u64);
        let cost = passes.len() as f64 * (1.0 + sets_alike);
        Self { group_count, passes, cost }
    }
}

/// Fault sets whose patterns are the same before `row`.
#[derive(Clone)]
struct Bucket {
    row: usize,
    products: Vec<Product>,
}

impl Bucket {
    /// Every set of 1 to `faults` members.
    fn of_all_sets(member_count: usize, faults: usize) -> Self {
        let every_member = Span { start: 0, end: member_count as u32 };
        let products = (1..=faults).map(|size| std::iter::repeat_n(every_member, size).collect());
        Self { row: 0, products: products.collect() }
    }

    fn set_count(&self) -> u64 {
        self.products.iter().map(sets_in).sum()
    }
}

/// The number of fault sets in a product. A span of n members that occurs k times gives n choose k.
fn sets_in(product: &Product) -> u64 {
    let choices = |copies: &[Span]| {
        let length = u64::from(copies[0].end - copies[0].start);
        (0..copies.len() as u64)
            .fold(1, |ways, taken| ways * length.saturating_sub(taken) / (taken + 1))
    };
    product.chunk_by(|left, right| left == right).map(choices).product()
}

struct Pass<'a> {
    /// The interactions, in the order of their patterns.
    members: Vec<&'a Member>,
    /// Their patterns, of `pattern_words` words each, with the first row in the highest bit.
    patterns: Vec<u64>,
    pattern_words: usize,
    /// The number of rows in a pattern.
    row_count: usize,
    separation: usize,
    counter: &'a Counter<'a>,
}

/// Which of `pass_rows` are in `rows`. The first is in the highest bit, so that patterns sort row by row.
fn pattern(rows: &[u64], pass_rows: &[usize]) -> Vec<u64> {
    let mut pattern = vec![0; pass_rows.len().div_ceil(64)];
    for (word, word_rows) in pattern.iter_mut().zip(pass_rows.chunks(64)) {
        for (&row, bit) in word_rows.iter().zip((0..64).rev()) {
            *word |= (rows[row / 64] >> (row % 64) & 1) << bit;
        }
    }
    pattern
}

impl<'a> Pass<'a> {
    fn new(
        members: &'a [Member],
        pass_rows: &[usize],
        separation: usize,
        counter: &'a Counter<'a>,
    ) -> Result<Self, Error> {
        let mut sorted = Vec::new();
        for member in members {
            counter.control.check()?;
            sorted.push((pattern(&member.rows, pass_rows), member));
        }
        sorted.sort_by(|(left, _), (right, _)| left.cmp(right));
        let (patterns, members): (Vec<_>, _) = sorted.into_iter().unzip();
        Ok(Self {
            members,
            patterns: patterns.concat(),
            pattern_words: pass_rows.len().div_ceil(64),
            row_count: pass_rows.len(),
            separation,
            counter,
        })
    }

    /// Splits a bucket into parts that have at most `most_sets` sets, or no row left to split by.
    /// It hands each to `visit`, until that finds something.
    fn split(
        &self,
        most_sets: u64,
        bucket: Bucket,
        mut visit: impl FnMut(Bucket) -> Result<Option<Finding>, Error>,
    ) -> Result<Option<Finding>, Error> {
        let mut pending = vec![bucket];
        while let Some(bucket) = pending.pop() {
            if bucket.set_count() > most_sets && bucket.row < self.row_count {
                pending.extend(self.halves(&bucket));
            } else if let Some(finding) = visit(bucket)? {
                return Ok(Some(finding));
            }
        }
        Ok(None)
    }

    /// The sets that pass the bucket's next row, and those that fail it.
    fn halves(&self, bucket: &Bucket) -> [Bucket; 2] {
        let mut passing = Bucket { row: bucket.row + 1, products: Vec::new() };
        let mut failing = passing.clone();
        for product in &bucket.products {
            let middles: ArrayVec<u32, MOST_FAULTS> =
                product.iter().map(|&span| self.first_in_row(span, bucket.row)).collect();
            // Bit i of `in_row` says whether the i-th member is one that the row covers.
            for in_row in 0..1usize << product.len() {
                let mut part = product.clone();
                for (position, (span, &middle)) in part.iter_mut().zip(&middles).enumerate() {
                    if in_row >> position & 1 == 1 {
                        span.start = middle;
                    } else {
                        span.end = middle;
                    }
                }
                if part.is_sorted() && sets_in(&part) > 0 {
                    let half = if in_row == 0 { &mut passing } else { &mut failing };
                    half.products.push(part);
                }
            }
        }
        [passing, failing]
    }

    /// The first member of `span` that `row` covers, or the span's end. The span's patterns are the
    /// same before that row, so the members that it does not cover come first.
    fn first_in_row(&self, span: Span, row: usize) -> u32 {
        let Span { mut start, mut end } = span;
        while start < end {
            let middle = start.midpoint(end);
            let word = self.patterns[middle as usize * self.pattern_words + row / 64];
            if word >> (63 - row % 64) & 1 == 0 {
                start = middle + 1;
            } else {
                end = middle;
            }
        }
        start
    }

    /// A hash of a fault set's pattern, which is the union of its members' patterns.
    #[inline(always)]
    fn hash(&self, set: Set) -> u64 {
        let words = self.pattern_words;
        let [first, second, third] =
            set.map(|member| &self.patterns[member as usize * words..][..words]);
        let mut hash = 0;
        for word in 0..words {
            let union = first[word] | second[word] | third[word];
            let product = u128::from(hash ^ union ^ 0x1319_8A2E_0370_7344) * 0x9E37_79B9_7F4A_7C15;
            hash = (product >> 64) as u64 ^ product as u64;
        }
        hash
    }

    /// The number of rows of the whole suite that just one of two fault sets fails.
    fn distance(&self, left: Set, right: Set) -> usize {
        let left = left.map(|member| &self.members[member as usize].rows);
        let right = right.map(|member| &self.members[member as usize].rows);
        let union =
            |rows: [&Vec<u64>; 3], word: usize| rows[0][word] | rows[1][word] | rows[2][word];
        (0..left[0].len())
            .map(|word| (union(left, word) ^ union(right, word)).count_ones() as usize)
            .sum()
    }

    /// The members of a set, or `None` if one contains another, which makes it no fault set.
    fn fault_set(&self, set: Set) -> Option<FaultSet> {
        let mut members = FaultSet::new();
        for copies in set.chunk_by(|left, right| left == right) {
            let member = &self.members[copies[0] as usize].settings;
            if members.iter().any(|other| are_nested(other, member)) {
                return None;
            }
            members.push(member.clone());
        }
        members.sort_unstable();
        Some(members)
    }
}

/// One thread's hash table, with linear probing.
#[derive(Default)]
struct Table {
    sets: Vec<Set>,
    slots: Vec<Slot>,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    /// The high half of the set's hash.
    tag: u32,
    /// An index into [`Table::sets`] plus one, or 0 if the slot is empty.
    occupant: u32,
}

impl Table {
    /// Inserts a bucket's sets one by one, and compares each with the earlier ones of the same hash.
    fn compare(&mut self, pass: &Pass, bucket: &Bucket) -> Result<Option<Finding>, Error> {
        if bucket.set_count() > BUCKET_SETS {
            return Ok(Some(Finding::Crowded));
        }
        self.sets.clear();
        for product in &bucket.products {
            push_sets(product, 0, [0; MOST_FAULTS], &mut self.sets);
        }
        self.slots.clear();
        self.slots.resize((3 * self.sets.len()).next_power_of_two(), Slot::default());

        let slot_mask = self.slots.len() - 1;
        let mut found = Vec::new();
        let mut comparisons = 0u64;
        'sets: for (index, &set) in self.sets.iter().enumerate() {
            let hash = pass.hash(set);
            let tag = (hash >> 32) as u32;
            let mut position = hash as usize & slot_mask;
            while let slot = self.slots[position]
                && slot.occupant != 0
            {
                position = (position + 1) & slot_mask;
                comparisons += 1;
                if comparisons > MOST_COMPARISONS {
                    return Ok(Some(Finding::Crowded));
                }
                if comparisons.is_multiple_of(BUCKET_SETS) {
                    // Adding nothing still checks for a stop.
                    pass.counter.add(0)?;
                }
                if slot.tag != tag {
                    continue;
                }
                let earlier = self.sets[slot.occupant as usize - 1];
                let distance = pass.distance(set, earlier);
                if distance < pass.separation {
                    let Some(members) = pass.fault_set(set) else { continue 'sets };
                    if let Some(earlier_members) = pass.fault_set(earlier) {
                        found.push(NearPair::new([earlier_members, members], distance));
                    }
                    if found.len() >= MOST_WITNESSES {
                        break 'sets;
                    }
                }
            }
            self.slots[position] = Slot { tag, occupant: index as u32 + 1 };
        }
        pass.counter.add(self.sets.len() as u64)?;
        Ok(if found.is_empty() { None } else { Some(Finding::Violations(found)) })
    }
}

/// Pushes the sets of a product whose members before `position` are those of `prefix`.
fn push_sets(product: &Product, position: usize, prefix: Set, sets: &mut Vec<Set>) {
    let Span { mut start, end } = product[position];
    if position > 0 {
        start = start.max(prefix[position - 1] + 1);
    }
    let extended_by = |member: u32| {
        std::array::from_fn(|index| if index < position { prefix[index] } else { member })
    };
    if position + 1 == product.len() {
        sets.extend((start..end).map(extended_by));
    } else {
        for member in start..end {
            push_sets(product, position + 1, extended_by(member), sets);
        }
    }
}
