//! Runs computations on threads of low priority, so that they give way to the threads that serve
//! requests. A long computation also gives way to a brief one.

use crate::error::Error;

/// How readily a thread gives way. The number is added to its niceness on Linux, where each step
/// means a fifth less of the processor.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Niceness {
    /// The work is short, and someone is waiting for it.
    Brief = 4,
    /// The work may take long, so it gets the lowest priority.
    Long = 19,
}

/// Runs `work` on a new thread, and turns a panic into an error. Any threads that `work` starts
/// inherit the low priority. A thread from a pool would not do, because its priority could not be
/// raised again afterwards.
pub(crate) async fn on_low_priority_thread<T: Send + 'static>(
    niceness: Niceness,
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    let (sender, receiver) = tokio::sync::oneshot::channel();
    let spawned = std::thread::Builder::new().spawn(move || {
        lower_priority(niceness);
        // Sending fails only if nobody waits for the answer any more.
        let _ = sender.send(std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)));
    });
    spawned.map_err(|error| Error::Internal(format!("cannot start a thread: {error}")))?;
    let panic = match receiver.await {
        Ok(Ok(outcome)) => return outcome,
        Ok(Err(panic)) => panic,
        Err(error) => return Err(Error::Internal(error.to_string())),
    };
    let message = panic
        .downcast_ref::<String>()
        .map(String::as_str)
        .or(panic.downcast_ref::<&str>().copied());
    Err(Error::Internal(format!("a panic: {}", message.unwrap_or("no message"))))
}

#[cfg(target_os = "linux")]
fn lower_priority(niceness: Niceness) {
    use rustix::process::{getpriority_process, setpriority_process};
    let thread_id = Some(rustix::thread::gettid());
    if let Ok(current) = getpriority_process(thread_id) {
        // Where the system refuses the change, the work runs at the usual priority.
        let _ = setpriority_process(thread_id, current + niceness as i32);
    }
}

/// On other systems a priority belongs to the whole process, so it is left alone.
#[cfg(not(target_os = "linux"))]
fn lower_priority(_: Niceness) {}
