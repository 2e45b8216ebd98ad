//! Threads for computing, which yield the processor to the server's own and to shorter work.

use crate::error::Error;

/// How readily a thread gives way. The number is added to its niceness on Linux, where each step
/// means a fifth less of the processor.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Urgency {
    /// Someone is waiting for it.
    Brief = 4,
    Long = 19,
}

/// Runs `work` on a new thread, whose priority the threads that it starts inherit. A pool's thread
/// would not do, because a priority cannot be raised again. A panic becomes an error.
pub(crate) async fn on_thread<T: Send + 'static>(
    urgency: Urgency,
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    let (sender, receiver) = tokio::sync::oneshot::channel();
    let thread = std::thread::Builder::new().spawn(move || {
        lower_priority(urgency);
        // It fails only if nobody waits for the answer any more.
        let _ = sender.send(std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)));
    });
    thread.map_err(|error| Error::Internal(format!("cannot start a thread: {error}")))?;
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
fn lower_priority(urgency: Urgency) {
    use rustix::process::{getpriority_process, setpriority_process};
    let thread = Some(rustix::thread::gettid());
    if let Ok(niceness) = getpriority_process(thread) {
        // Where it is not allowed, the work runs at the usual priority.
        let _ = setpriority_process(thread, niceness + urgency as i32);
    }
}

/// On other systems a priority belongs to the whole process, so it is left alone.
#[cfg(not(target_os = "linux"))]
fn lower_priority(_: Urgency) {}
