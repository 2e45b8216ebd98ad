//! Looks for many pairs of literals, of which no two pairs fit into one test. A suite needs a row for
//! each, so their number is a lower bound on its size.
//!
//! Such a set is a clique in a graph with millions of vertices, which is never built. Each member
//! of the clique has the set of literals that it rules out, and a pair can join if every member
//! rules out one of its two literals. A member that does not is the pair's *rival*. A pair with just
//! one rival can take that rival's place.
//!
//! Pairs that the suite has in few rows are preferred, since the members of a large clique have no
//! rows to share. The local search also *suggests* the pairs that it keeps having to cover again.
//! Those are likely members, because a suite with one row too few always leaves a member uncovered.

use super::literal_set::{Pair, intersect, literals_of};
use super::pair_coverage::PairCoverage;
use super::propagator::Propagator;
use super::task::FeatureTask;
use super::tuning::{
    MOST_SUGGESTED, PATIENCE_STEPS, PATIENCE_STEPS_PER_MEMBER, RESTART_PERCENT, SAMPLED_LITERALS,
    SAMPLED_PARTNERS, TABU_STEPS, TRIED_SUGGESTIONS,
};
use crate::bits::{count, has, members, remove};
use crate::control::Control;
use crate::error::Error;
use crate::model::{Lit, Random};

struct Member {
    pair: Pair,
    /// Literals that no test has together with the pair.
    ruled_out: Vec<u64>,
    /// The step at which it joined.
    joined_at: u64,
}

impl Member {
    fn rules_out(&self, literal: Lit) -> bool {
        has(&self.ruled_out, literal.index())
    }

    /// Whether it rules out either literal of a pair. If not, the two may still not fit into one
    /// test.
    fn rules_out_pair(&self, pair: Pair) -> bool {
        pair.iter().any(|&literal| self.rules_out(literal))
    }
}

/// A pair that may join the clique.
#[derive(Clone, Copy)]
struct Candidate {
    pair: Pair,
    /// The position of the member that it would replace, if there is one.
    rival: Option<usize>,
    /// A score that grows with the number of rows that have the pair, plus a little random noise.
    commonness: usize,
}

impl Candidate {
    /// A pair that makes the clique grow beats a swap, and then a rarer pair beats a commoner one.
    fn beats(&self, other: Option<Self>) -> bool {
        let rank = |candidate: &Self| (candidate.rival.is_some(), candidate.commonness);
        other.is_none_or(|other| rank(self) < rank(&other))
    }
}

#[derive(Default)]
pub(super) struct CliqueBound {
    clique: Vec<Member>,
    /// For each literal, the number of members that rule it out.
    ruled_out_counts: Vec<u32>,
    /// A sample of the pairs that the local search has suggested.
    suggested: Vec<Pair>,
    /// Suggestions lead to the largest cliques in some models, and away from them in others. So
    /// each fresh start decides at random whether to use them.
    ignores_suggestions: bool,
    /// The largest clique so far, and whether it has grown since it was last taken.
    best: Vec<Pair>,
    is_best_new: bool,
    steps: u64,
    /// The most members since the last fresh start, and the step at which the clique had them.
    recent_best_size: usize,
    recent_best_step: u64,
    /// The work done in the present call of `search`. The numbers that are added to it estimate what
    /// each operation costs.
    work: u64,
}

impl CliqueBound {
    /// The size of the largest clique so far, which is the lower bound.
    pub fn best_size(&self) -> usize {
        self.best.len()
    }

    /// The largest clique, if that has grown since it was last taken.
    pub fn take_new_best(&mut self) -> Option<&[Pair]> {
        std::mem::take(&mut self.is_best_new).then_some(&self.best)
    }

    /// Notes a pair that the local search has had to cover again.
    pub fn suggest(&mut self, pair: Pair, random: &mut Random) {
        if self.suggested.len() < MOST_SUGGESTED {
            self.suggested.push(pair);
        } else {
            self.suggested[random.below(MOST_SUGGESTED)] = pair;
        }
    }

    /// Searches until it has spent about `work_budget`, and returns the work done.
    pub fn search(
        &mut self,
        task: &FeatureTask,
        coverage: &PairCoverage,
        solver: &mut Propagator,
        work_budget: u64,
        random: &mut Random,
        control: &Control,
    ) -> Result<u64, Error> {
        self.ruled_out_counts.resize(task.literal_count(), 0);
        while self.work < work_budget && task.literal_count() > 0 {
            control.check()?;
            self.step(task, coverage, solver, random);
            if self.clique.len() > self.recent_best_size {
                self.recent_best_size = self.clique.len();
                self.recent_best_step = self.steps;
            }
            if self.clique.len() > self.best.len() {
                self.best = self.clique.iter().map(|member| member.pair).collect();
                self.is_best_new = true;
            }
            self.work += std::mem::take(&mut solver.work);
        }
        Ok(std::mem::take(&mut self.work))
    }

    /// Tries some suggestions, and then adds or swaps in a sampled pair. Without such a pair it drops
    /// a random member. It starts afresh instead if the clique has long stopped growing, or if there
    /// is no such pair and the clique is tiny.
    fn step(
        &mut self,
        task: &FeatureTask,
        coverage: &PairCoverage,
        solver: &mut Propagator,
        random: &mut Random,
    ) {
        self.steps += 1;
        if !self.ignores_suggestions {
            for _ in 0..TRIED_SUGGESTIONS {
                self.try_a_suggestion(task, solver, random);
            }
        }
        let patience = PATIENCE_STEPS + PATIENCE_STEPS_PER_MEMBER * self.clique.len();
        let is_stuck = self.steps > self.recent_best_step + patience as u64;
        let candidate = self.sample_candidate(task, coverage, random);
        if is_stuck {
            if random.percent(RESTART_PERCENT) {
                for position in (0..self.clique.len()).rev() {
                    self.remove_member(position);
                }
            }
            self.start_afresh(task, coverage, solver, random);
        } else if let Some(Candidate { pair, rival, .. }) = candidate {
            solver.backtrack(0);
            // The rival may stay if propagation shows that the two do not fit together after all.
            if let Some(rival) = rival
                && solver.assume_all(&[pair, self.clique[rival].pair].concat())
            {
                self.remove_member(rival);
            }
            self.add_member(task, solver, pair);
        } else if self.clique.len() < 3 {
            self.start_afresh(task, coverage, solver, random);
        } else {
            self.remove_member(random.below(self.clique.len()));
        }
    }

    /// Takes in a random suggested pair if it has at most one rival. Rivals are found by
    /// propagation, which sees more than the members' sets do.
    fn try_a_suggestion(
        &mut self,
        task: &FeatureTask,
        solver: &mut Propagator,
        random: &mut Random,
    ) {
        let Some(&pair) = self.suggested.get(random.below(self.suggested.len())) else { return };
        solver.backtrack(0);
        solver.assume_all(&pair);
        let decision_level = solver.level();
        self.work += 100 + 4 * self.clique.len() as u64;
        let mut rival = None;
        for (position, member) in self.clique.iter().enumerate() {
            if member.rules_out_pair(pair) || !solver.assume_all(&member.pair) {
                continue;
            }
            solver.backtrack(decision_level);
            if rival.is_some() {
                return;
            }
            rival = Some(position);
        }
        if let Some(rival) = rival {
            if self.clique[rival].pair == pair {
                return;
            }
            self.remove_member(rival);
        }
        self.add_member(task, solver, pair);
    }

    /// Adds a pair that has no rival.
    fn add_member(&mut self, task: &FeatureTask, solver: &mut Propagator, pair: Pair) {
        solver.backtrack(0);
        solver.assume_all(&pair);
        // A literal is allowed only if it is a valid partner of everything that the pair implies.
        let mut allowed = task.setting_literals.clone();
        for &implied in solver.assumed() {
            remove(&mut allowed, (!implied).index());
            if task.is_setting(implied) {
                intersect(&mut allowed, &task.valid_partners[implied.index()]);
            }
        }
        let ruled_out: Vec<u64> = task
            .setting_literals
            .iter()
            .zip(allowed)
            .map(|(all, allowed)| all & !allowed)
            .collect();
        for literal in members(&ruled_out) {
            self.ruled_out_counts[literal] += 1;
        }
        let intersecting_work = (4 + solver.assumed().len()) * ruled_out.len() / 2;
        self.work += (100 + intersecting_work + 4 * count(&ruled_out)) as u64;
        self.clique.push(Member { pair, ruled_out, joined_at: self.steps });
    }

    fn remove_member(&mut self, position: usize) {
        let member = self.clique.swap_remove(position);
        for literal in members(&member.ruled_out) {
            self.ruled_out_counts[literal] -= 1;
        }
    }

    /// Forces in a pair that is hard to cover, in place of all its rivals, and restarts the count of
    /// steps after which the search is taken to be stuck.
    fn start_afresh(
        &mut self,
        task: &FeatureTask,
        coverage: &PairCoverage,
        solver: &mut Propagator,
        random: &mut Random,
    ) {
        if let Some(pair) = self.hard_pair(task, coverage, random) {
            for position in (0..self.clique.len()).rev() {
                if !self.clique[position].rules_out_pair(pair) {
                    self.remove_member(position);
                }
            }
            self.add_member(task, solver, pair);
        }
        self.recent_best_size = 0;
        self.recent_best_step = self.steps;
        self.ignores_suggestions = random.percent(50);
    }

    /// Picks a pair that is hard to cover. Half the time it is an uncovered pair, if there is one.
    /// Otherwise it comes from a random row. The first literal is drawn in proportion to its load, the
    /// weight of its pairs that only this row covers. The second shares the fewest rows with it.
    fn hard_pair(
        &mut self,
        task: &FeatureTask,
        coverage: &PairCoverage,
        random: &mut Random,
    ) -> Option<Pair> {
        if let Some(uncovered) = coverage.uncovered.get(random.below(coverage.uncovered.len()))
            && random.percent(50)
        {
            return Some(uncovered.pair);
        }
        let row = coverage.live_rows[random.below(coverage.live_rows.len())];
        let literals: Vec<Lit> =
            literals_of(&coverage.rows[row]).filter(|&literal| task.is_setting(literal)).collect();
        let row_loads = coverage.loads(row);
        let loads: Vec<f64> =
            literals.iter().map(|literal| f64::from(row_loads[literal.variable()])).collect();
        let Some(drawn) = random.weighted(&loads) else {
            self.work += 100 + 20 * literals.len() as u64;
            return None;
        };
        self.work += 60 * literals.len() as u64;
        let first = literals[drawn];
        let second = literals.into_iter().min_by_key(|&second| {
            // Ties go at random, but more often to a partner that implies much.
            let tie_break = random.below(1000) / (1 + task.implied_count(second));
            (coverage.count_rows([first, second]), tie_break)
        })?;
        Some([first, second])
    }

    /// The best of a sample of the pairs that have at most one rival.
    fn sample_candidate(
        &mut self,
        task: &FeatureTask,
        coverage: &PairCoverage,
        random: &mut Random,
    ) -> Option<Candidate> {
        // One literal of such a pair must be ruled out by at least half of the members other than
        // its rival.
        let clique_size = self.clique.len();
        let is_promising = |&literal: &Lit| {
            2 * self.ruled_out_counts[literal.index()] as usize + 1 >= clique_size
                && task.is_valid(literal)
        };
        let mut first_literals: Vec<Lit> =
            literals_of(&task.setting_literals).filter(is_promising).collect();
        self.work += 3 * task.literal_count() as u64;

        let mut best = None;
        let mut literals_with_candidate = 0;
        while clique_size > 0
            && literals_with_candidate < SAMPLED_LITERALS
            && !first_literals.is_empty()
        {
            let first = first_literals.swap_remove(random.below(first_literals.len()));
            if let Some(candidate) = self.sample_partner(task, coverage, first, random) {
                literals_with_candidate += 1;
                if candidate.beats(best) {
                    best = Some(candidate);
                }
            }
        }
        best
    }

    /// The best of a sample of the pairs that have the literal `first`, and at most one rival.
    fn sample_partner(
        &mut self,
        task: &FeatureTask,
        coverage: &PairCoverage,
        first: Lit,
        random: &mut Random,
    ) -> Option<Candidate> {
        let Partners { without_rival, with_at_most_one_rival } = self.partners(task, first);
        let needs_swap = without_rival.iter().all(|&word| word == 0);
        let partner_set = if needs_swap { with_at_most_one_rival } else { without_rival };
        let partners: Vec<Lit> = literals_of(&partner_set).collect();
        self.work += 2 * partners.len() as u64;

        let mut best = None;
        for _ in 0..partners.len().min(SAMPLED_PARTNERS) {
            let second = partners[random.below(partners.len())];
            let pair = [first.min(second), first.max(second)];
            self.work += 40 + self.clique.len() as u64;
            let rival = if needs_swap {
                self.clique.iter().position(|member| !member.rules_out_pair(pair))
            } else {
                None
            };
            if let Some(member) = rival.map(|position| &self.clique[position])
                && (member.pair == pair || member.joined_at + TABU_STEPS > self.steps)
            {
                continue;
            }
            let commonness = 4 * coverage.count_rows(pair).max(1) + random.below(8);
            let candidate = Candidate { pair, rival, commonness };
            if candidate.beats(best) {
                best = Some(candidate);
            }
        }
        best
    }

    /// Sorts the valid partners of `first` by how many rivals their pair with it has.
    fn partners(&mut self, task: &FeatureTask, first: Lit) -> Partners {
        let mut without_rival = task.valid_partners[first.index()].to_vec();
        let mut with_at_most_one_rival = without_rival.clone();
        self.work += 50 + 2 * self.clique.len() as u64;
        for member in self.clique.iter().filter(|member| !member.rules_out(first)) {
            // This member is a rival for every partner that it does not rule out.
            let mut any_left = 0;
            let words = without_rival.iter_mut().zip(&mut with_at_most_one_rival);
            for ((without, at_most_one), ruled_out) in words.zip(&member.ruled_out) {
                *at_most_one = *without | (*at_most_one & ruled_out);
                *without &= ruled_out;
                any_left |= *at_most_one;
            }
            self.work += 5 + without_rival.len() as u64;
            if any_left == 0 {
                break;
            }
        }
        Partners { without_rival, with_at_most_one_rival }
    }
}

/// The partners of a literal, as bit sets.
struct Partners {
    without_rival: Vec<u64>,
    with_at_most_one_rival: Vec<u64>,
}
