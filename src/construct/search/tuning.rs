//! The main tuning constants of the search. None depends on a particular model.

/// The counted work of one effort, in rough nanoseconds.
#[derive(Clone, Copy)]
pub(super) struct EffortScale {
    pub usual: u64,
    /// A large model gets at least the work of this many scans…
    pub scans: u64,
    /// …but no more than this…
    pub most: u64,
    /// …unless that is fewer scans than these, without which it would gain nothing. Twice as many
    /// under the first suite's symmetry will do instead, and `most` is never passed more than fivefold.
    pub fewest_scans: u64,
    /// The search for a covering suite ends after the work of this many scans without a smaller one.
    pub patience: u64,
}

/// Quick, normal and thorough.
pub(super) const EFFORTS: [EffortScale; 3] = [
    EffortScale {
        usual: 70_000_000,
        scans: 20,
        most: 3_000_000_000,
        fewest_scans: 0,
        patience: 100,
    },
    EffortScale {
        usual: 1_500_000_000,
        scans: 100,
        most: 12_000_000_000,
        fewest_scans: 24,
        patience: 3_000,
    },
    EffortScale {
        usual: 20_000_000_000,
        scans: 2_000,
        most: 240_000_000_000,
        fewest_scans: 100,
        patience: 1_000_000,
    },
];
/// With fewer interactions than this, the usual work shrinks as their cube…
pub(super) const FULL_SIZE: f64 = 300.0;
/// …down to this share of it.
pub(super) const LEAST_SHARE: f64 = 0.002;

/// Where lines under symmetries compete, patience is this many times longer, unless the effort is quick.
pub(super) const PORTFOLIO_PATIENCE: u64 = 10;

/// The same for a tied model, whose moves cost more.
pub(super) const TIED_PATIENCE: u64 = 4;

/// A covering suite without rules is searched by scans past this many interactions…
pub(super) const MOST_COUNTED: f64 = 1e6;
/// …unless a factor has this many levels.
pub(super) const WIDE_LEVELS: f64 = 16.0;

/// The search for a lower bound under rules gets the work of this many scans, but no more than this.
pub(super) const BOUND_SCANS: u64 = 400;
pub(super) const MOST_BOUND_WORK: u64 = 400_000_000;

// The first suite of a large model.

/// Its group leaves at least this many orbits of rows at the local-lemma size…
pub(super) const FIRST_ORBITS: usize = 20;
/// …and at most this many times the orbits of anchors that a group of its order could.
pub(super) const MOST_FIRST_PADDING: f64 = 1.5;
/// It gets the work of one plain scan, but no more scans than this.
pub(super) const FIRST_SCANS: f64 = 24.0;
/// Once it has a suite, it ends after this much work.
pub(super) const MOST_FIRST_WORK: u64 = 60_000_000_000;
/// Designs are turned down for at most this much work.
pub(super) const MOST_SCREENING_WORK: u64 = 20_000_000_000;
/// The work for each anchor that progress assumes until a scan has ended.
pub(super) const ROUGH_SCAN_WORK: f64 = 50.0;

// Moves.

/// A pair stays tracked until its distance is this far past λ.
pub(super) const SLACK: u32 = 1;
/// The chance, after each scan, that a raised weight drops by one.
pub(super) const DECAY_PERCENT: usize = 2;
/// Weights stop here, which keeps every cost within 32 bits.
pub(super) const HEAVIEST: i32 = 1 << 9;
/// Between two scans, this percentage of the cells may change, divided by t·d·(λ + 2).
pub(super) const CHANGES_PERCENT: usize = 30;
/// That is at least so many cells, without a symmetry and with one.
pub(super) const FEWEST_CHANGES: [usize; 2] = [2, 6];
/// Tries at a move for each change that is allowed; the others only raise a weight.
pub(super) const TRIES_PER_CHANGE: usize = 20;
/// Under constraints, the chance that a move with no gain tries a blocked change and repairs it…
pub(super) const REPAIR_PERCENT: usize = 50;
/// …and that the repair starts from a random row instead.
pub(super) const ANY_ROW_PERCENT: usize = 20;
/// In a covering suite, a cell that was changed stays for this many moves…
pub(super) const TABU_MOVES: u64 = 3;
/// …and the weights fall after this many.
pub(super) const RELAX_MOVES: u64 = 1_000;
/// A scan keeps this many pairs for each cell, times d², within these bounds.
pub(super) const PAIRS_PER_CELL: usize = 20;
pub(super) const FEWEST_PAIRS: usize = 5_000;
pub(super) const MOST_PAIRS: usize = 500_000;

// Steps from one size to the next.

/// A size that took at most this many scans doubles the step; twice as many halve it.
pub(super) const EASY_SCANS: usize = 5;
/// A step is at most the rows divided by this…
pub(super) const STEP_DIVISOR: usize = 40;
/// …or by this, after a size that took at most `TRIVIAL_SCANS`.
pub(super) const TRIVIAL_STEP_DIVISOR: usize = 8;
pub(super) const TRIVIAL_SCANS: usize = 2;
/// Scans without progress before a line backs off to a shorter step.
pub(super) const PATIENCE: usize = 5;

/// The scans that apply weights to a locating or detecting suite may take this much work.
pub(super) const WEIGHING_WORK: u64 = 400_000_000;
/// For each effort: the changes that are tried for each setting in each row of a suite with too few
/// rows, and the most work that they may take.
pub(super) const ANNEALING: [(u64, u64); 3] =
    [(100, 100_000_000), (2_000, 1_500_000_000), (40_000, 20_000_000_000)];

// The portfolio.

/// The least work in one turn of a line.
pub(super) const TURN_WORK: u64 = 200_000;
/// The scans that a new line is expected to need before it shows anything.
pub(super) const ENTRY_SCANS: f64 = 8.0;
/// The same for a random start in a large model, which is seldom luckier than the line in the lead.
pub(super) const LATE_ENTRY_SCANS: f64 = 300.0;
/// The same for the families of constructions: if the suite must do more than cover, and if not.
pub(super) const FAMILY_SCANS: [f64; 2] = [8.0, 1.0];
/// Groups that are more than cycles are many, and few of them suit a model. So they wait until each other
/// line has had about this many plain scans, or has shown that it is far from a solution.
pub(super) const ACTION_DELAY_SCANS: u64 = 200;
/// Of the arrays that families have built, so many keep a line.
pub(super) const MOST_BUILT_LINES: usize = 3;
/// A group that is more than cycles is tried if its order is at least the first rows divided by this.
pub(super) const FEWEST_ACTION_SHARE: usize = 40;
/// The pairs that the sample of a large model's design keeps. It gives up at a quarter as many violations.
pub(super) const SAMPLE_PAIRS: usize = 400;
/// Work that brought a line closer to a solution counts against it at one part in this many.
pub(super) const PROGRESS_DISCOUNT: u64 = 4;
/// Violations, over the square root of the free cells, above which a line's work counts more…
pub(super) const NEAR: f64 = 0.1;
/// …and violations per cell above which it counts much more, by the square.
pub(super) const FAR: f64 = 3.0;
/// While the search runs, final checks get about one part of the work in this many.
pub(super) const CHECK_SHARE: u64 = 12;
/// A check for several faults takes this many times less work without a table than with one.
pub(super) const HASHING_GAIN: u64 = 8;
/// With fewer scans by table than this in a time budget, threads share one table and one line.
pub(super) const SCANS_FOR_SEPARATE_LINES: u64 = 200;
/// Only the plain line runs if a line's table of costs would have more entries than this.
pub(super) const MOST_TABLE_ENTRIES: usize = 4_000_000;
/// Spare factors may add this many percent to the settings, divided by the strength.
pub(super) const MOST_PADDING_PERCENT: usize = 60;
