//! Hunts, as clients see the queue.

use std::sync::Arc;
use std::time::Duration;

use tokio::time::Instant;

use super::caller::Caller;
use super::hunt::{Hunt, HuntPage, HuntStatus, HuntTests};
use super::hunt_plan::{Changes, HuntPlan};
use super::problem::Result;
use super::queue::{Queue, not_found};
use super::store::Table;
use crate::formats::PlannedTest;

fn found<T>(stored: Option<T>, id: &str) -> Result<T> {
    stored.ok_or_else(|| not_found(Table::Hunts, id))
}

impl Queue {
    /// A second start with the same key gives the first one's hunt.
    pub async fn start_hunt(
        &self,
        plan: &HuntPlan,
        sender: (&Caller, Option<&str>),
    ) -> Result<Hunt> {
        let id =
            self.admitted(self.store.admit_hunt(plan, sender, self.settings.most_queued).await?)?;
        tracing::info!(hunt = id, "submitted");
        self.hunt(&id).await
    }

    pub async fn hunt(&self, id: &str) -> Result<Hunt> {
        let mut hunt = found(self.store.hunt(id).await?, id)?;
        // Progress in memory is newer than the stored one.
        if hunt.status == HuntStatus::Thinking {
            let latest = self.runs().get(id).and_then(|run| run.latest());
            hunt.progress = latest.or(hunt.progress);
        }
        Ok(hunt)
    }

    pub async fn hunts(
        &self,
        caller: &Caller,
        status: Option<HuntStatus>,
        limit: usize,
        cursor: i64,
    ) -> Result<HuntPage> {
        Ok(self.store.hunts(caller, status, limit, cursor).await?)
    }

    /// Waits until the hunt is not thinking, `patience` runs out, or the server stops.
    pub async fn wait_for_hunt(self: &Arc<Self>, id: &str, patience: Duration) -> Result<Hunt> {
        let (mut watcher, deadline) = (self.watch(id), Instant::now() + patience);
        loop {
            // Another client's outcomes may set it thinking again at any moment.
            if found(self.store.hunt_status(id).await?, id)? != HuntStatus::Thinking {
                let hunt = self.hunt(id).await?;
                if hunt.status != HuntStatus::Thinking {
                    return Ok(hunt);
                }
            }
            if !watcher.changed_before(deadline).await {
                return self.hunt(id).await;
            }
        }
    }

    pub async fn hunt_tests(&self, id: &str) -> Result<HuntTests> {
        found(self.store.hunt_tests(id).await?, id)
    }

    /// Once this has returned, the outcomes are on disk.
    pub async fn record(&self, id: &str, changes: &mut Changes) -> Result<()> {
        if !changes.is_empty() {
            // A thought that started later would already have the new outcomes, and must go on.
            let outdated = self.runs().get(id).cloned();
            self.store.record(id, changes).await?;
            outdated.inspect(|run| run.stop());
            self.wake.notify_one();
            self.announce(id);
        }
        Ok(())
    }

    /// Up to `count` tests for one runner, which others are not given for the time of a lease.
    pub async fn claim_tests(
        &self,
        id: &str,
        runner: &str,
        count: u64,
    ) -> Result<Vec<PlannedTest>> {
        found(self.store.claim_tests(id, (runner, count), self.settings.lease).await?, id)
    }
}
