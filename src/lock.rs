//! Locking that a panic elsewhere cannot break.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Ignores poisoning: a panic fails its own run, and must not spread to whoever reads its state.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
