//! Shares a final check among threads, so that its answer does not depend on how many there are.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::control::Control;
use crate::error::Error;

/// Runs the tasks `0..task_count`, and returns the finding or the error of the lowest that has one.
///
/// Threads take the tasks in order, each thread with a state from `new_state`, and none waits for
/// another. Every task below one with a finding is still finished, so timing cannot change the answer.
pub(super) fn first_finding<State, Finding: Send>(
    task_count: usize,
    new_state: impl Fn() -> State + Sync,
    run: impl Fn(&mut State, usize) -> Result<Option<Finding>, Error> + Sync,
) -> Result<Option<Finding>, Error> {
    let next_task = AtomicUsize::new(0);
    let end = AtomicUsize::new(task_count);
    let run_thread = |_| {
        let mut state = new_state();
        loop {
            let task = next_task.fetch_add(1, Ordering::Relaxed);
            if task >= end.load(Ordering::Relaxed) {
                return None;
            }
            if let Some(finding) = run(&mut state, task).transpose() {
                end.fetch_min(task, Ordering::Relaxed);
                return Some((task, finding));
            }
        }
    };
    let threads = (0..rayon::current_num_threads()).into_par_iter().with_max_len(1);
    let lowest = threads.filter_map(run_thread).min_by_key(|(task, _)| *task);
    lowest.map(|(_, finding)| finding).transpose()
}

/// Counts what all threads have checked, and reports it as progress.
pub(super) struct Counter<'a> {
    pub control: &'a Control<'a>,
    done: AtomicU64,
    total: u64,
}

impl<'a> Counter<'a> {
    pub fn new(total: f64, control: &'a Control<'a>) -> Self {
        Self { control, done: AtomicU64::new(0), total: total as u64 }
    }

    /// Adds to the count, and fails if the run must stop.
    pub fn add(&self, more: u64) -> Result<(), Error> {
        let done = self.done.fetch_add(more, Ordering::Relaxed) + more;
        self.control.advance(done as usize, self.total as usize)
    }
}
