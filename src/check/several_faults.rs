//! The final check for several faults without a table: it meets every fault set, but holds few.
//!
//! Deal the rows into R + j hands, where R = λ − 1. Two fault sets that differ in at most R rows
//! agree on some j whole hands, so there is a pass for each choice of j. A pass sorts the
//! interactions by their *pattern* on its rows. The sets whose patterns begin alike are then a few
//! products of ranges in that order, which are split row by row until they fit a small hash table.
//!
//! It shares no code, no data and no argument with the search's scan.

use arrayvec::ArrayVec;

use super::tasks::{Counter, first_finding};
use super::verdict::MOST_WITNESSES;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Rows, Setting, Shape, are_nested, size};
use crate::rows::{FaultSet, MOST_FAULTS, NearPair, Settings};

/// The most fault sets in one hash table, which then stays in the second cache.
const BUCKET_SETS: u64 = 1 << 16;
const TASKS: u64 = 256;
/// With more comparisons than this for each set of a full bucket, the rows are too alike.
const MOST_COMPARISONS: u64 = 500 * BUCKET_SETS;

/// A fault set, as places in the sorted list. A smaller one repeats its last member.
type Set = [u32; MOST_FAULTS];
/// The sets that take one member from each of these ranges, in ascending order. Two ranges are
/// the same or share nothing.
type Product = ArrayVec<(u32, u32), MOST_FAULTS>;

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
    let members = members(shape, rows, guarantee.strength, control)?;
    let (hands, passes) = passes(shape, guarantee, rows.len());
    let counter = Counter::new(size::scan_entries(shape, guarantee) * passes.len() as f64, control);
    for held in passes {
        let kept: Vec<usize> =
            (0..rows.len()).filter(|row| held >> (row % hands) & 1 == 1).collect();
        let pass = Pass::new(&members, &kept, guarantee.separation, &counter)?;
        let all = (1..=guarantee.faults)
            .map(|count| std::iter::repeat_n((0, members.len() as u32), count).collect());
        let (mut tasks, all) = (Vec::new(), Bucket { row: 0, products: all.collect() });
        pass.split((all.sets() / TASKS).max(BUCKET_SETS), all, |bucket| {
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

/// Every interaction of up to `strength` factors, with its rows.
fn members(
    shape: &Shape,
    rows: &Rows,
    strength: usize,
    control: &Control,
) -> Result<Vec<(Settings, Vec<u64>)>, Error> {
    let mut members = Vec::new();
    for setting in (0..shape.setting_count() as u16).map(Setting) {
        let mut column = vec![0; rows.len().div_ceil(64)];
        for (index, row) in rows.iter().enumerate() {
            column[index / 64] |= u64::from(shape.covers(row, &[setting])) << (index % 64);
        }
        members.push((Settings::from_iter([setting]), column));
    }
    let mut next = 0;
    while let Some((settings, rows)) =
        members.get(next).filter(|(own, _)| own.len() < strength).cloned()
    {
        control.check()?;
        let later = shape.settings(shape.factor_of(settings[settings.len() - 1])).end;
        for setting in later..shape.setting_count() {
            let shared = rows.iter().zip(&members[setting].1).map(|(a, b)| a & b).collect();
            members.push((
                settings.iter().copied().chain([Setting(setting as u16)]).collect(),
                shared,
            ));
        }
        next += 1;
    }
    Ok(members)
}

/// The number of hands, and for each pass a mask of those that it holds. More hands mean more
/// passes, but longer patterns, on which fewer sets that differ in one member agree by chance.
fn passes(shape: &Shape, guarantee: Guarantee, rows: usize) -> (usize, Vec<u32>) {
    let Guarantee { strength, faults, separation, .. } = guarantee;
    let share = 1.0 / size::largest_block(shape, strength);
    let agreeing = 1.0 - 2.0 * share * size::power(1.0 - share, faults as u64);
    let plan = |held: usize| {
        let hands = separation - 1 + held;
        let masks: Vec<u32> =
            (0..1u32 << hands).filter(|mask| mask.count_ones() as usize == held).collect();
        let alike = faults as f64
            * size::interactions(shape, strength)
            * size::power(agreeing, (rows * held / hands) as u64);
        (masks.len() as f64 * (1.0 + alike), (hands, masks))
    };
    (2..=4).map(plan).fold(plan(1), |best, other| if other.0 < best.0 { other } else { best }).1
}

/// The sets whose patterns are the same before `row`.
#[derive(Clone)]
struct Bucket {
    row: usize,
    products: Vec<Product>,
}

impl Bucket {
    fn sets(&self) -> u64 {
        self.products.iter().map(sets_in).sum()
    }
}

fn sets_in(product: &Product) -> u64 {
    let choices = |same: &[(u32, u32)]| {
        let length = u64::from(same[0].1 - same[0].0);
        (0..same.len() as u64)
            .fold(1, |ways, taken| ways * length.saturating_sub(taken) / (taken + 1))
    };
    product.chunk_by(|a, b| a == b).map(choices).product()
}

struct Pass<'a> {
    /// In the order of their patterns.
    members: Vec<&'a (Settings, Vec<u64>)>,
    /// Each `width` words, with the first row in the highest bit.
    patterns: Vec<u64>,
    width: usize,
    row_count: usize,
    separation: usize,
    counter: &'a Counter<'a>,
}

impl<'a> Pass<'a> {
    fn new(
        members: &'a [(Settings, Vec<u64>)],
        kept: &[usize],
        separation: usize,
        counter: &'a Counter<'a>,
    ) -> Result<Self, Error> {
        let mut sorted = Vec::new();
        for member in members {
            counter.control.check()?;
            let has = |row: usize| member.1[row / 64] >> (row % 64) & 1;
            let word = |rows: &[usize]| {
                rows.iter().zip((0..64).rev()).map(|(&row, bit)| has(row) << bit).sum()
            };
            sorted.push((kept.chunks(64).map(word).collect::<Vec<u64>>(), member));
        }
        sorted.sort_by(|a, b| a.0.cmp(&b.0));
        let (patterns, members): (Vec<_>, _) = sorted.into_iter().unzip();
        let (width, row_count) = (kept.len().div_ceil(64), kept.len());
        Ok(Self { members, patterns: patterns.concat(), width, row_count, separation, counter })
    }

    /// Hands on the parts of a bucket that have at most `most` sets, or no row left to split by.
    fn split(
        &self,
        most: u64,
        bucket: Bucket,
        mut visit: impl FnMut(Bucket) -> Result<Option<Finding>, Error>,
    ) -> Result<Option<Finding>, Error> {
        let mut pending = vec![bucket];
        while let Some(bucket) = pending.pop() {
            if bucket.sets() > most && bucket.row < self.row_count {
                pending.extend(self.halves(&bucket));
            } else if let Some(finding) = visit(bucket)? {
                return Ok(Some(finding));
            }
        }
        Ok(None)
    }

    /// The sets that pass the bucket's next row, and those that fail it.
    fn halves(&self, &Bucket { row, ref products }: &Bucket) -> [Bucket; 2] {
        let mut halves = [(); 2].map(|()| Bucket { row: row + 1, products: Vec::new() });
        let lacks = |place: u32| {
            self.patterns[place as usize * self.width + row / 64] << (row % 64) >> 63 == 0
        };
        for product in products {
            // Within a range, those that lack the row come first.
            let middles = product.iter().map(|&(mut low, mut high)| {
                while low < high {
                    let middle = low.midpoint(high);
                    if lacks(middle) { low = middle + 1 } else { high = middle }
                }
                low
            });
            let middles: ArrayVec<u32, MOST_FAULTS> = middles.collect();
            for covering in 0..1usize << product.len() {
                let part = product.iter().zip(&middles).enumerate().map(
                    |(place, (&(start, end), &middle))| {
                        if covering >> place & 1 == 1 { (middle, end) } else { (start, middle) }
                    },
                );
                let part: Product = part.collect();
                if part.is_sorted() && sets_in(&part) > 0 {
                    halves[usize::from(covering > 0)].products.push(part);
                }
            }
        }
        halves
    }

    #[inline(always)]
    fn hash(&self, set: Set) -> u64 {
        let [a, b, c] =
            set.map(|place| &self.patterns[place as usize * self.width..][..self.width]);
        (0..self.width).fold(0, |hash: u64, word| {
            let product = u128::from(hash ^ (a[word] | b[word] | c[word]) ^ 0x1319_8A2E_0370_7344)
                * 0x9E37_79B9_7F4A_7C15;
            (product >> 64) as u64 ^ product as u64
        })
    }

    fn distance(&self, first: Set, second: Set) -> usize {
        let [first, second] =
            [first, second].map(|set| set.map(|place| &self.members[place as usize].1));
        let union = |[a, b, c]: [&Vec<u64>; MOST_FAULTS], word: usize| a[word] | b[word] | c[word];
        (0..first[0].len())
            .map(|word| (union(first, word) ^ union(second, word)).count_ones() as usize)
            .sum()
    }

    /// `None` if one member contains another, which makes it no fault set.
    fn fault_set(&self, set: Set) -> Option<FaultSet> {
        let mut members = FaultSet::new();
        for same in set.chunk_by(|a, b| a == b) {
            let member = &self.members[same[0] as usize].0;
            if members.iter().any(|other| are_nested(other, member)) {
                return None;
            }
            members.push(member.clone());
        }
        members.sort_unstable();
        Some(members)
    }
}

/// One thread's hash table. A slot has the high half of a hash, and a place in `sets` plus one.
#[derive(Default)]
struct Table {
    sets: Vec<Set>,
    slots: Vec<(u32, u32)>,
}

impl Table {
    fn compare(&mut self, pass: &Pass, bucket: &Bucket) -> Result<Option<Finding>, Error> {
        if bucket.sets() > BUCKET_SETS {
            return Ok(Some(Finding::Crowded));
        }
        self.sets.clear();
        bucket
            .products
            .iter()
            .for_each(|product| list(product, 0, [0; MOST_FAULTS], &mut self.sets));
        self.slots.clear();
        self.slots.resize((3 * self.sets.len()).next_power_of_two(), (0, 0));

        let (mut found, mut comparisons, wrap) = (Vec::new(), 0u64, self.slots.len() - 1);
        'sets: for (index, &set) in self.sets.iter().enumerate() {
            let hash = pass.hash(set);
            let (mut slot, tag) = (hash as usize & wrap, (hash >> 32) as u32);
            while let (other_tag, other @ 1..) = self.slots[slot] {
                slot = (slot + 1) & wrap;
                comparisons += 1;
                if comparisons > MOST_COMPARISONS {
                    return Ok(Some(Finding::Crowded));
                } else if comparisons.is_multiple_of(BUCKET_SETS) {
                    pass.counter.add(0)?;
                }
                if other_tag == tag
                    && let other = self.sets[other as usize - 1]
                    && let distance = pass.distance(set, other)
                    && distance < pass.separation
                {
                    let Some(set) = pass.fault_set(set) else { continue 'sets };
                    found.extend(
                        pass.fault_set(other).map(|other| NearPair::new([other, set], distance)),
                    );
                    if found.len() >= MOST_WITNESSES {
                        break 'sets;
                    }
                }
            }
            self.slots[slot] = (tag, index as u32 + 1);
        }
        pass.counter.add(self.sets.len() as u64)?;
        Ok((!found.is_empty()).then_some(Finding::Violations(found)))
    }
}

/// Pushes the sets of a product that agree with `set` before `place`.
fn list(product: &Product, place: usize, set: Set, sets: &mut Vec<Set>) {
    let (start, end) = product[place];
    let members = if place > 0 { start.max(set[place - 1] + 1) } else { start }..end;
    let with = |member: u32| std::array::from_fn(|at| if at < place { set[at] } else { member });
    if place + 1 == product.len() {
        sets.extend(members.map(with));
    } else {
        members.for_each(|member| list(product, place + 1, with(member), sets));
    }
}
