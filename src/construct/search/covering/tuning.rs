//! The tuning constants of the search for covering suites. Work is in rough nanoseconds.

// The local search.

/// A cell that was changed stays for this many moves, so that the next move does not undo the last.
pub(super) const TABU_MOVES: u64 = 3;
/// The weights fall after this many moves, so that old trouble is forgotten.
pub(super) const RELAX_MOVES: u64 = 1_000;
/// The work between two checks for a stop. A quarter of a millisecond makes a stop prompt, and the
/// checks cheap.
pub(super) const STOP_CHECK_WORK: u64 = 1 << 18;
/// The row to rewrite is the best of this many random ones, so that the choice costs the same in a
/// suite of any size.
pub(super) const REWRITE_SAMPLE_ROWS: usize = 16;

// The greedy builders.

/// The most passes over the cells of a new row. In the first pass, the early cells are chosen
/// beside cells that are still random, so a second pass lets them answer to the later choices.
pub(super) const ROW_PASSES: usize = 2;

// Scans for rare interactions.

/// An approximate scan skips the extensions of an interaction if the chance that one of them is
/// rare is below this. An exact scan finds the few that it misses before a suite is handed in.
pub(super) const NEGLIGIBLE_CHANCE: f64 = 1e-6;
/// Scans are approximate only if a cell is in more blocks than this, not counting their last
/// factors. Below that, an exact scan is cheap enough for every move.
pub(super) const APPROXIMATE_ABOVE_BLOCKS: f64 = 5_000.0;
/// A scan overlays at least this many rows before it tests whether it can stop early, since the
/// test seldom succeeds with fewer.
pub(super) const LEAST_OVERLAID_ROWS: usize = 16;
/// The local search does this many times the work of an exact scan between two of them, so that
/// confirming suites does not crowd out finding them.
pub(super) const SEARCH_WORK_PER_EXACT_SCAN: u64 = 3;
/// A scan of the whole suite reports about this many interactions to the local search at most,
/// which bounds its memory. Past that the loads are too low, which only makes the search worse.
pub(super) const MOST_RARE_INTERACTIONS: usize = 20_000_000;

// Horizontal growth: the first suite, a column at a time.

/// The most interactions among the widest factors, which are covered first. It keeps their table
/// small.
pub(super) const CORE_INTERACTIONS: f64 = 400_000.0;
/// The work of shrinking the suite of those factors, at quick, normal and thorough effort. They
/// decide most of the final size, so they get about the usual work of a whole search.
pub(super) const CORE_WORK: [u64; 3] = [20_000_000, 1_500_000_000, 15_000_000_000];
/// Under a time budget they get this much work for each second, which is about a fifth of the time.
pub(super) const CORE_WORK_PER_SECOND: f64 = 2e8;
/// The most stems that are kept. Each column looks at all of them, so this bounds the work for a
/// column.
pub(super) const MOST_STEMS: usize = 200_000;
/// A stem is not kept if it has this many rows for each level of a later factor. Even a random
/// column then misses a given level with a chance below e^-11.
pub(super) const SAFE_ROWS_PER_LEVEL: usize = 11;
/// New rows are made once more than this many interactions wait for them, so that several share a
/// row.
pub(super) const MOST_WAITING: usize = 40;

// The choice of one column.

/// A demand is tracked while it has fewer than this many rows to spare, since one change can then
/// break it.
pub(super) const SPARE_ROWS: u32 = 1;
/// The most times that all stems are looked at. Moves can break demands that are not tracked, so
/// one look is not enough.
pub(super) const COLOURING_ROUNDS: usize = 4;
/// The moves after each look, for each row of the suite, which lets every cell of the column
/// change.
pub(super) const COLOURING_MOVES_PER_ROW: usize = 2;

// Vertical growth: new rows for what the columns left uncovered.

/// One scan lists about this many uncovered interactions at most, which bounds the memory. The next
/// scan finds the rest.
pub(super) const MOST_LISTED: usize = 2_000_000;
/// A new row first tries to take this many of the hardest whole. Later ones seldom find their cells
/// free.
pub(super) const MOST_PACKED: usize = 4_000;
/// Its cells are then chosen by their gain among this many of the hardest, which bounds the work
/// for a row.
pub(super) const MOST_INDEXED: usize = 20_000;
