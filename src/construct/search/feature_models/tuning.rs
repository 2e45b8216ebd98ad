//! The tuning constants of the search for feature models. Work is in rough nanoseconds.

// Clauses and the solver.

/// The most passes that simplify the clauses. Each sees more than the last, since its clauses are
/// shorter.
pub(super) const SIMPLIFYING_PASSES: usize = 3;
/// The long clauses that the solver has learnt are forgotten once they have this many literals,
/// since every one of them slows propagation.
pub(super) const MOST_LEARNT_LITERALS: usize = 200_000;
/// After this many conflicts in one call, the preferred literals are clearly leading the solver
/// astray. It then decides the literals of its conflicts first.
pub(super) const EASY_CONFLICTS: u64 = 32;
/// The conflicts between two checks for a stop, which keeps the checks cheap and a stop prompt.
pub(super) const STOP_CHECK_CONFLICTS: u64 = 256;

// The first covering suite.

/// The partners that are tried for a literal which covers nothing by itself. Each try takes a
/// propagation.
pub(super) const TRIED_PARTNERS: usize = 4;

// The local search.

/// The rows that a move repairs in full, which is its costly part.
pub(super) const REPAIRED_ROWS: usize = 10;
/// The rows that it may try for that, since a repair can fail.
pub(super) const RANKED_ROWS: usize = 4 * REPAIRED_ROWS;
/// A change is not undone for this many moves, which keeps the search out of short cycles.
pub(super) const TABU_MOVES: u32 = 3;
/// The weights decay once in this many moves, so that old difficulties are forgotten.
pub(super) const DECAY_MOVES: u32 = 10_000;
/// A pair's weight rises by the cost of its move divided by this, so that a costly move is not soon
/// undone.
pub(super) const COST_DIVISOR: i32 = 4;
/// Weights stop here, which keeps the sum of those in a row within 32 bits.
pub(super) const MOST_WEIGHT: i32 = 1 << 14;
/// The rows of a literal that are laid over each other to find its rare partners. Few partners are
/// in fewer than two of so many rows, and those few are then counted one by one.
pub(super) const OVERLAID_ROWS: usize = 24;

// The lower bound.

/// The lower bound gets one part of the work in this many, since only the rest can make the suite
/// smaller.
pub(super) const BOUND_SHARE: u64 = 6;
/// The most pairs that are remembered of those which the local search had to cover again. Newer
/// ones then replace them, since the hard pairs change as the suite shrinks.
pub(super) const MOST_SUGGESTED: usize = 8_192;
/// The suggested pairs that one step tries. Most tries fail at their second rival, so they are
/// cheap.
pub(super) const TRIED_SUGGESTIONS: usize = 64;
/// A step cannot look at all pairs. It samples this many literals, and for each this many partners.
pub(super) const SAMPLED_LITERALS: usize = 4;
pub(super) const SAMPLED_PARTNERS: usize = 8;
/// The steps without a gain before a pair is forced in. A larger clique has more swaps to try, so
/// it gets further steps for each member.
pub(super) const PATIENCE_STEPS: usize = 20;
pub(super) const PATIENCE_STEPS_PER_MEMBER: usize = 4;
/// The chance that all members then go, which lets the search reach other parts of the graph.
pub(super) const RESTART_PERCENT: usize = 25;
/// A member is not swapped out for this many steps, which keeps two pairs from taking turns.
pub(super) const TABU_STEPS: u64 = 5;

// Locating suites.

/// The effort of the first locating suite, which should come soon, and that of the second. Each
/// later one doubles it, up to a limit that bounds the time of a turn and the memory of a window.
pub(super) const FIRST_EFFORT: usize = 1;
pub(super) const SECOND_EFFORT: usize = 16;
pub(super) const MOST_EFFORT: usize = 128;
/// The interactions in a window, for each unit of effort. Interactions larger than pairs need many
/// more rows, so less can be spent on each row.
pub(super) const PAIR_WINDOW: usize = 100_000;
pub(super) const LARGER_WINDOW: usize = 4_000;
/// The most classes that a new row tries to split at first. Later ones seldom find their variables
/// open.
pub(super) const MOST_PACKED_CLASSES: usize = 5_000;
/// The work of improving a row at the least effort. One part grows with the window, as the cost of
/// a change does. The other is fixed, so that the last few classes still get many tries.
pub(super) const IMPROVING_WORK_PER_TUPLE: u64 = 40;
pub(super) const LEAST_IMPROVING_WORK: u64 = 50_000;
