//! Work that is done within a request: only so much at once, and off the async threads.

use std::sync::Arc;

use super::app::App;
use super::gates::Work;
use crate::error::Error;
use crate::jobs::{Cause, Niceness, Problem, Result, TaskHandle, on_low_priority_thread};
use crate::runner::Runner;

/// Stops work whose client has gone away.
struct StopOnDrop(Arc<TaskHandle>);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.stop();
    }
}

impl App {
    /// Runs `work` on a thread once it has its turn. It gives up when the client does, or the server stops.
    pub(super) async fn compute<T: Send + 'static>(
        &self,
        kind: Work,
        work: impl FnOnce(Runner) -> std::result::Result<T, Error> + Send + 'static,
    ) -> Result<T> {
        self.compute_on(kind, async { Ok(()) }, |runner, ()| work(runner)).await
    }

    /// Runs `work` on something stored. `input` loads that only once the work has its turn, so that
    /// waiting requests hold little memory.
    pub(super) async fn compute_on<Input: Send + 'static, T: Send + 'static>(
        &self,
        kind: Work,
        input: impl Future<Output = Result<Input>>,
        work: impl FnOnce(Runner, Input) -> std::result::Result<T, Error> + Send + 'static,
    ) -> Result<T> {
        let gate = self.gates.gate_for(kind);
        let busy =
            |_| Problem::new(Cause::Busy, "too many such requests are waiting; try again later");
        let _admission = gate.admitted.try_acquire().map_err(busy)?;
        let handle = Arc::new(TaskHandle::default());
        let _stop_on_drop = StopOnDrop(Arc::clone(&handle));
        let threads = self.queue.settings.threads;
        let computed = async {
            let turn = Arc::clone(&gate.running).acquire_owned().await;
            let input = input.await?;
            let computed = on_low_priority_thread(Niceness::Brief, move || {
                // The thread keeps the turn until it ends, even if the client has gone.
                let _turn = turn;
                work(Runner::new().threads(threads).observer(&*handle), input)
            });
            Ok(computed.await?)
        };
        self.queue.shutdown.run_until_cancelled(computed).await.ok_or(Error::Stopped)?
    }
}
