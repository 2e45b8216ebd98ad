//! Hunts, as clients see the queue.

use std::sync::{Arc, Weak};
use std::time::Duration;

use tokio::sync::{Mutex, OwnedMutexGuard};
use tokio::time::Instant;

use super::caller::{Caller, Submitter};
use super::hunt::{HuntPage, HuntStatus, HuntView, StoredHunt};
use super::hunt_plan::HuntPlan;
use super::hunt_update::HuntUpdate;
use super::problem::Result;
use super::queue::{Queue, not_found};
use super::store::{PageRequest, Table};
use crate::hunt::PlannedTest;
use crate::lock::lock;

fn found<T>(stored: Option<T>, id: &str) -> Result<T> {
    stored.ok_or_else(|| not_found(Table::Hunts, id))
}

impl Queue {
    /// A second start with the same key gives the first one's hunt.
    pub async fn start_hunt(&self, plan: &HuntPlan, submitter: Submitter<'_>) -> Result<HuntView> {
        let admission = self.store.admit_hunt(plan, submitter, self.settings.most_queued).await?;
        let id = self.admitted(admission)?;
        tracing::info!(hunt = id, "submitted");
        self.hunt(&id).await
    }

    pub async fn hunt(&self, id: &str) -> Result<HuntView> {
        let mut hunt = found(self.store.hunt(id).await?, id)?;
        // Progress in memory is newer than the stored one.
        if hunt.status == HuntStatus::Thinking {
            let latest = self.handle(id).and_then(|handle| handle.latest_progress());
            hunt.progress = latest.or(hunt.progress);
        }
        Ok(hunt)
    }

    pub async fn hunts(
        &self,
        caller: &Caller,
        request: PageRequest<HuntStatus>,
    ) -> Result<HuntPage> {
        Ok(self.store.hunts(caller, request).await?)
    }

    /// Waits until the hunt is not thinking, `patience` runs out, or the server stops.
    pub async fn wait_for_hunt(self: &Arc<Self>, id: &str, patience: Duration) -> Result<HuntView> {
        let mut watcher = self.watch(id);
        let deadline = Instant::now() + patience;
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

    pub async fn stored_hunt(&self, id: &str) -> Result<StoredHunt> {
        found(self.store.stored_hunt(id).await?, id)
    }

    /// Waits until no other request of this process is updating the hunt. Updates that overlap would
    /// only make each other start again.
    pub async fn turn_to_update(&self, id: &str) -> OwnedMutexGuard<()> {
        let turn = {
            let mut turns = lock(&self.update_turns);
            turns.retain(|_, turn| turn.strong_count() > 0);
            let turn =
                turns.get(id).and_then(Weak::upgrade).unwrap_or_else(|| Arc::new(Mutex::new(())));
            turns.insert(id.to_owned(), Arc::downgrade(&turn));
            turn
        };
        turn.lock_owned().await
    }

    /// Once this has returned true, the update is on disk. It returns false if the hunt has changed
    /// since the update was worked out.
    pub async fn update_hunt(&self, id: &str, update: &HuntUpdate) -> Result<bool> {
        if !update.has_changes {
            return Ok(true);
        }
        // The handle is taken before the write, since a step that starts after it has the new outcomes
        // already, and must go on.
        let outdated_step = self.handle(id);
        if !self.store.update_hunt(id, update, self.settings.lease).await? {
            return Ok(false);
        }
        if let Some(outdated_step) = outdated_step {
            outdated_step.stop();
        }
        self.wake.notify_one();
        self.announce(id);
        Ok(true)
    }

    /// Up to `count` tests for one runner, which others are not given for the time of a lease.
    pub async fn claim_tests(
        &self,
        id: &str,
        runner: &str,
        count: u64,
    ) -> Result<Vec<PlannedTest>> {
        found(self.store.claim_tests(id, runner, count, self.settings.lease).await?, id)
    }
}
