//! Shares a final check among threads, so that its answer does not depend on how many there are.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::control::Control;
use crate::error::Error;

/// What the first of `count` tasks to find anything finds. Threads take the tasks in order, each
/// with its own `state`, and none waits for another.
pub(super) fn first_finding<State, T: Send>(
    count: usize,
    state: impl Fn() -> State + Sync,
    run: impl Fn(&mut State, usize) -> Result<Option<T>, Error> + Sync,
) -> Result<Option<T>, Error> {
    let (next, end) = (AtomicUsize::new(0), AtomicUsize::new(count));
    let work = |_| {
        let mut state = state();
        loop {
            let task = next.fetch_add(1, Ordering::Relaxed);
            if task >= end.load(Ordering::Relaxed) {
                return None;
            } else if let Some(finding) = run(&mut state, task).transpose() {
                end.fetch_min(task, Ordering::Relaxed);
                return Some((task, finding));
            }
        }
    };
    let threads = (0..rayon::current_num_threads()).into_par_iter().with_max_len(1);
    threads.filter_map(work).min_by_key(|(task, _)| *task).map(|(_, finding)| finding).transpose()
}

/// Counts what all threads have checked.
pub(super) struct Counter<'a> {
    pub control: &'a Control<'a>,
    done: AtomicU64,
    total: u64,
}

impl<'a> Counter<'a> {
    pub fn new(total: f64, control: &'a Control<'a>) -> Self {
        Self { control, done: AtomicU64::new(0), total: total as u64 }
    }

    pub fn add(&self, more: u64) -> Result<(), Error> {
        let done = self.done.fetch_add(more, Ordering::Relaxed) + more;
        self.control.advance(done as usize, self.total as usize)
    }
}
