//! Work that is done within a request, off the async threads.

use std::sync::Arc;

use super::App;
use crate::error::Error;
use crate::jobs::{Result, Run};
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
        work: impl FnOnce(Runner) -> std::result::Result<T, Error> + Send + 'static,
    ) -> Result<T> {
        let guard = StopOnDrop(Arc::default());
        let (run, threads) = (Arc::clone(&guard.0), self.queue.threads);
        let computed = async {
            let permit = Arc::clone(&self.checks).acquire_owned().await;
            tokio::task::spawn_blocking(move || {
                let _permit = permit;
                work(Runner::new().threads(threads).observer(&*run))
            })
            .await
        };
        Ok(self.queue.shutdown.run_until_cancelled(computed).await.ok_or(Error::Stopped)???)
    }
}
