//! Work that is done within a request: only so much at once, and off the async threads.

use std::sync::Arc;

use super::app::App;
use super::gates::Work;
use crate::error::Error;
use crate::jobs::{Cause, Problem, Result, Run, Urgency, on_thread};
use crate::runner::Runner;

/// Stops work whose client has gone away.
struct StopOnDrop(Arc<Run>);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.stop();
    }
}

impl App {
    /// Waits for its turn, and gives up when the client does or the server stops.
    pub(super) async fn compute<T: Send + 'static>(
        &self,
        kind: Work,
        work: impl FnOnce(Runner) -> std::result::Result<T, Error> + Send + 'static,
    ) -> Result<T> {
        self.compute_on(kind, async { Ok(()) }, |runner, ()| work(runner)).await
    }

    /// The same for work on something stored, which is not loaded while it waits.
    pub(super) async fn compute_on<Input: Send + 'static, T: Send + 'static>(
        &self,
        kind: Work,
        input: impl Future<Output = Result<Input>>,
        work: impl FnOnce(Runner, Input) -> std::result::Result<T, Error> + Send + 'static,
    ) -> Result<T> {
        let gate = &self.gates.0[kind as usize];
        let busy =
            |_| Problem::new(Cause::Busy, "too many such requests are waiting; try again later");
        let _place = gate.places.try_acquire().map_err(busy)?;
        let guard = StopOnDrop(Arc::default());
        let (run, threads) = (Arc::clone(&guard.0), self.queue.settings.threads);
        let computed = async {
            let turn = Arc::clone(&gate.turns).acquire_owned().await;
            let input = input.await?;
            let computed = on_thread(Urgency::Brief, move || {
                let _turn = turn;
                work(Runner::new().threads(threads).observer(&*run), input)
            });
            Ok(computed.await?)
        };
        self.queue.shutdown.run_until_cancelled(computed).await.ok_or(Error::Stopped)?
    }
}
