//! Turns Ctrl-C and the termination signal into a request to stop, so that a command can end with
//! what it has.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::failure::{Failure, failed};

/// The status of a process that a shell sees ended by Ctrl-C.
pub(super) const STATUS: u8 = 130;

/// What happens when the terminal is closed, which sends SIGHUP.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Hangup {
    /// The signal keeps its default effect.
    AsUsual,
    /// It is one more signal to stop, unless the process was started to ignore it, as by `nohup`.
    Stops,
}

/// Listens for Ctrl-C, and for the signal with which a container or a CI job is stopped. It must be
/// made inside a Tokio runtime.
#[cfg(unix)]
pub(super) struct Signals(Vec<tokio::signal::unix::Signal>);

/// The numbers of the signals that mean a stop.
#[cfg(unix)]
fn stop_signals(hangup: Hangup) -> Vec<i32> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    if hangup == Hangup::Stops && !ignores_hangups() {
        vec![SIGINT, SIGTERM, SIGHUP]
    } else {
        vec![SIGINT, SIGTERM]
    }
}

#[cfg(unix)]
impl Signals {
    pub fn listen(hangup: Hangup) -> io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        let kinds = stop_signals(hangup).into_iter().map(SignalKind::from_raw);
        kinds.map(signal).collect::<io::Result<_>>().map(Self)
    }

    pub async fn next(&mut self) {
        let arrivals = self.0.iter_mut().map(|signal| Box::pin(signal.recv()));
        futures_util::future::select_all(arrivals).await;
    }
}

/// Whether the process was started to ignore SIGHUP. Linux lists the ignored signals as a mask, whose
/// lowest bit is SIGHUP. Elsewhere, the sign of `nohup` is that it has taken the terminal away.
#[cfg(unix)]
fn ignores_hangups() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    match ignored {
        Some(mask) => mask & 1 == 1,
        None => !io::IsTerminal::is_terminal(&io::stderr()),
    }
}

#[cfg(windows)]
pub(super) struct Signals(tokio::signal::windows::CtrlC);

#[cfg(windows)]
impl Signals {
    pub fn listen(_: Hangup) -> io::Result<Self> {
        tokio::signal::windows::ctrl_c().map(Self)
    }

    pub async fn next(&mut self) {
        self.0.recv().await;
    }
}

/// A flag that the first signal raises, so that a run can end with what it has. The second calls
/// `before_exit`, and ends the process.
pub(super) fn stop_flag(
    hangup: Hangup,
    before_exit: impl FnOnce() + Send + 'static,
) -> Result<Arc<AtomicBool>, Failure> {
    let listen = || -> io::Result<_> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
        let mut signals = runtime.block_on(async { Signals::listen(hangup) })?;
        let flag = Arc::new(AtomicBool::new(false));
        // The handler itself raises the flag, so that it is up before any test that got the same signal
        // is seen to end.
        #[cfg(unix)]
        for signal in stop_signals(hangup) {
            signal_hook::flag::register(signal, Arc::clone(&flag))?;
        }
        let raised = Arc::clone(&flag);
        std::thread::Builder::new().spawn(move || {
            runtime.block_on(signals.next());
            raised.store(true, Ordering::Relaxed);
            runtime.block_on(signals.next());
            before_exit();
            std::process::exit(STATUS.into());
        })?;
        Ok(flag)
    };
    listen().map_err(|error| failed("listen for signals", error))
}
