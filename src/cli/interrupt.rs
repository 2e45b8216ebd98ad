//! Ctrl-C and the termination signal.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::failure::{Failure, failed};

/// The status of a process that a shell sees ended by Ctrl-C.
pub(super) const STATUS: u8 = 130;

/// Ctrl-C, or the signal with which a container or a CI job is stopped. Must be made inside a runtime.
#[cfg(unix)]
pub(super) struct Signals([tokio::signal::unix::Signal; 2]);

#[cfg(unix)]
impl Signals {
    pub fn listen() -> io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        Ok(Self([signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?]))
    }

    pub async fn next(&mut self) {
        let [interrupt, terminate] = &mut self.0;
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    }
}

#[cfg(not(unix))]
pub(super) struct Signals;

#[cfg(not(unix))]
impl Signals {
    pub fn listen() -> io::Result<Self> {
        Ok(Self)
    }

    pub async fn next(&mut self) {
        let _ = tokio::signal::ctrl_c().await;
    }
}

/// A flag that the first signal raises, so that a run can end with what it has. The second calls
/// `last_words`, and ends the process.
pub(super) fn stop_flag(
    last_words: impl FnOnce() + Send + 'static,
) -> Result<Arc<AtomicBool>, Failure> {
    let listen = || -> io::Result<_> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
        let mut signals = runtime.block_on(async { Signals::listen() })?;
        let flag = Arc::new(AtomicBool::new(false));
        let raised = Arc::clone(&flag);
        std::thread::Builder::new().spawn(move || {
            runtime.block_on(signals.next());
            raised.store(true, Ordering::Relaxed);
            runtime.block_on(signals.next());
            last_words();
            std::process::exit(STATUS.into());
        })?;
        Ok(flag)
    };
    listen().map_err(|error| failed("listen for signals", error))
}
