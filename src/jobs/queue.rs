//! The queue, as its clients and its workers see it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::time::Duration;

use tokio::sync::{Notify, broadcast};
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;

use super::caller::Caller;
use super::job::{Job, JobPage, Status};
use super::plan::{Plan, guarantee_of};
use super::problem::{Cause, Problem, Result};
use super::run::Run;
use super::store::{Admission, Location, Store, Table};
use crate::control::{Observer, Progress};
use crate::lock::lock;
use crate::model::{Choice, Request, Suite};
use crate::words::{grouped, quoted};

/// How often a watcher looks at a job unprompted: a running one for its progress, and any other in
/// case word of a change was lost.
const RUNNING_INTERVAL: Duration = Duration::from_millis(200);
const IDLE_INTERVAL: Duration = Duration::from_secs(1);
/// How long cancelling waits for the worker, so that it can answer with the cancelled job.
const CANCEL_WAIT: Duration = Duration::from_secs(2);
const CHANGE_BACKLOG: usize = 256;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings {
    /// Threads for each job, or 0 for one a core.
    pub threads: usize,
    /// How long a worker may be silent before its job is given to another.
    pub lease: Duration,
    /// The most jobs that may wait: so many small ones, and as many others.
    pub most_queued: u32,
    /// How long a job or a hunt is kept after its end, if not for ever.
    pub keep_for: Option<Duration>,
}

pub(crate) struct Queue {
    pub(super) store: Store,
    pub settings: Settings,
    /// Once cancelled, workers stop and watchers give up.
    pub shutdown: CancellationToken,
    /// The jobs and hunts that this process is working on.
    runs: Mutex<HashMap<String, Arc<Run>>>,
    /// For each hunt that a request is updating, the lock that gives requests their turns.
    pub(super) update_turns: Mutex<HashMap<String, Weak<tokio::sync::Mutex<()>>>>,
    /// Tells the dispatcher that there may be a job to start.
    pub(super) wake: Notify,
    /// The id of each job or hunt whose status changes.
    changes: broadcast::Sender<String>,
}

impl Queue {
    /// Opens the store. If that is this process's alone, no job in it can still be running.
    pub async fn open(
        location: Location,
        settings: Settings,
    ) -> std::result::Result<Self, sqlx::Error> {
        const ANY_LEASE: Duration = Duration::from_secs(1 << 32);
        let queue = Self {
            store: Store::open(location).await?,
            settings,
            shutdown: CancellationToken::new(),
            runs: Mutex::default(),
            update_turns: Mutex::default(),
            wake: Notify::new(),
            changes: broadcast::Sender::new(CHANGE_BACKLOG),
        };
        if !queue.store.is_shared() {
            queue.reap(ANY_LEASE).await?;
        }
        Ok(queue)
    }

    pub async fn close(&self) {
        self.store.close().await;
    }

    pub async fn check_readable(&self) -> Result<()> {
        Ok(self.store.check_readable().await?)
    }

    /// Fails while a job could not be accepted.
    pub async fn check_ready(&self) -> Result<()> {
        if self.shutdown.is_cancelled() {
            return Err(Problem::new(Cause::Unavailable, "the server is stopping"));
        }
        self.check_readable().await?;
        Ok(self.store.check_writable().await?)
    }

    /// The stored jobs or hunts by status, unless the database is away.
    pub async fn counts(&self, table: Table) -> Option<Vec<(String, i64)>> {
        self.store.counts(table).await.ok()
    }

    /// The jobs and hunts that this process is working on.
    pub fn running_here(&self) -> usize {
        self.runs().len()
    }

    /// A second submission with the same key gives the first one's job.
    pub async fn submit(
        &self,
        plan: &Plan,
        sender: (&Caller, Option<&str>),
        may_reuse: bool,
    ) -> Result<Job> {
        let admission =
            self.store.admit(plan, sender, may_reuse, self.settings.most_queued).await?;
        let mut job = self.admitted(admission)?;
        tracing::info!(job = job.id, reused_from = job.reused_from, "submitted");
        self.freshen(&mut job);
        Ok(job)
    }

    pub(super) fn admitted<T>(&self, admission: Admission<T>) -> Result<T> {
        match admission {
            Admission::Stored(stored) => {
                self.wake.notify_one();
                Ok(*stored)
            }
            Admission::KeyTaken => Err(Problem::new(
                Cause::KeyReused,
                "this `Idempotency-Key` was used for another request; use a new key for each",
            )),
            Admission::QueueFull => {
                let most = grouped(self.settings.most_queued.into());
                Err(Problem::new(
                    Cause::Busy,
                    format!("the queue is full, with its limit of {most} waiting; try again later"),
                ))
            }
        }
    }

    /// What a caller does not reach is not there for it.
    pub async fn check_reach(&self, caller: &Caller, table: Table, id: &str) -> Result<()> {
        match caller.confined_to() {
            Some(owner) if !self.store.is_owned(table, id, &owner).await? => {
                Err(not_found(table, id))
            }
            _ => Ok(()),
        }
    }

    pub async fn get(&self, id: &str) -> Result<Job> {
        let mut job = self.store.get(id).await?.ok_or_else(|| not_found(Table::Jobs, id))?;
        self.freshen(&mut job);
        Ok(job)
    }

    pub async fn list(
        &self,
        caller: &Caller,
        status: Option<Status>,
        limit: usize,
        cursor: i64,
    ) -> Result<JobPage> {
        let mut page = self.store.list(caller, status, limit, cursor).await?;
        page.jobs.iter_mut().for_each(|job| self.freshen(job));
        Ok(page)
    }

    /// The job's status and progress, which are cheap to read however large its request.
    pub async fn state(&self, id: &str) -> Result<(Status, Option<Progress>)> {
        // Every open stream asks this several times a second, so a run that is here spares the database.
        let here = self.runs().get(id).filter(|run| !run.should_stop()).cloned();
        if let Some(progress) = here.and_then(|run| run.latest()) {
            return Ok((Status::Running, Some(progress)));
        }
        let (status, progress) =
            self.store.state(id).await?.ok_or_else(|| not_found(Table::Jobs, id))?;
        Ok((status, self.run_of(id, status).and_then(|run| run.latest()).or(progress)))
    }

    /// The job's best verified suite, if it has one.
    pub async fn suite(&self, Job { id, status, request, .. }: &Job) -> Result<Option<Arc<Suite>>> {
        // A run is forgotten only after its suite is stored, so this order cannot miss one.
        let running = self.run_of(id, *status).and_then(|run| run.best());
        match running {
            Some(best) => Ok(Some(Arc::clone(&best.suite))),
            None => Ok(self.store.suite(id).await?.map(|suite| {
                Arc::new(Suite { guarantee: guarantee_of(request.get(), &suite.model), ..suite })
            })),
        }
    }

    /// The job, and its best verified suite.
    pub async fn with_suite(&self, id: &str) -> Result<(Job, Arc<Suite>)> {
        // A suite is stored with the status that brings it, so reading in this order cannot miss one.
        let job = self.get(id).await?;
        let Some(suite) = self.suite(&job).await? else {
            let (status, advice) =
                (job.status.word(), if job.status.is_final() { "" } else { " yet" });
            let detail =
                format!("the job's status is {status}, and it holds no verified suite{advice}");
            return Err(Problem::new(Cause::NoSuite, detail));
        };
        Ok((job, suite))
    }

    /// The suite of a job that has ended, and its request. Until then the rows may still change, so
    /// outcomes could be those of other tests.
    pub async fn final_suite(&self, id: &str) -> Result<(Arc<Suite>, Request)> {
        let (job, suite) = self.with_suite(id).await?;
        if !job.status.is_final() {
            let detail = "the job is still improving its suite; wait for it or cancel it, and run that suite";
            return Err(Problem::new(Cause::NoSuite, detail));
        }
        Ok((
            suite,
            tokio::task::spawn_blocking(move || Request::from_json(job.request.get())).await??,
        ))
    }

    /// Cancelling twice is no error; cancelling a job that ended otherwise is.
    pub async fn cancel(self: &Arc<Self>, id: &str) -> Result<Job> {
        self.store.request_cancel(id).await?;
        self.interrupt(id);
        let job = self.wait(id, CANCEL_WAIT).await?;
        if job.status.is_final() && job.status != Status::Cancelled {
            let detail =
                format!("the job cannot be cancelled: its status is {}", job.status.word());
            return Err(Problem::new(Cause::AlreadyFinished, detail));
        }
        Ok(job)
    }

    pub async fn delete(&self, table: Table, id: &str) -> Result<()> {
        if !self.store.delete(table, id).await? {
            return Err(not_found(table, id));
        }
        self.interrupt(id);
        Ok(())
    }

    /// The job once it has ended, or as it is when `patience` runs out or the server stops.
    pub async fn wait(self: &Arc<Self>, id: &str, patience: Duration) -> Result<Job> {
        let (mut watcher, deadline) = (self.watch(id), Instant::now() + patience);
        while !self.state(id).await?.0.is_final() && watcher.changed_before(deadline).await {}
        self.get(id).await
    }

    /// Call this before reading the job, so that no change falls between the two.
    pub fn watch(self: &Arc<Self>, id: &str) -> Watcher {
        Watcher { id: id.to_owned(), changes: self.changes.subscribe(), queue: Arc::clone(self) }
    }

    /// Progress in memory is newer than the stored one.
    fn freshen(&self, job: &mut Job) {
        let latest = self.run_of(&job.id, job.status).and_then(|run| run.latest());
        job.progress = latest.or(job.progress.take());
    }

    /// A run that outlives its job's status was superseded, and what it holds is not the job's.
    fn run_of(&self, id: &str, status: Status) -> Option<Arc<Run>> {
        self.runs().get(id).filter(|_| status == Status::Running).cloned()
    }

    pub(super) fn interrupt(&self, id: &str) {
        if let Some(run) = self.runs().get(id) {
            run.stop();
        }
        self.announce(id);
    }

    pub(super) async fn reap(&self, margin: Duration) -> std::result::Result<(), sqlx::Error> {
        for id in self.store.reap(margin).await? {
            tracing::warn!(job = id, "its worker was lost");
        }
        for id in self.store.reap_thoughts(margin).await? {
            tracing::warn!(hunt = id, "its worker was lost");
        }
        Ok(())
    }

    /// Takes word from a shared store, which also repeats this process's own changes.
    pub(super) fn changed_elsewhere(&self, id: &str) {
        if let Some(run) = self.runs().get(id) {
            run.nudge.notify_one();
        }
        self.wake.notify_one();
        self.announce(id);
    }

    pub(super) fn announce(&self, id: &str) {
        // It fails only when nobody is watching.
        let _ = self.changes.send(id.to_owned());
    }

    pub(super) fn runs(&self) -> MutexGuard<'_, HashMap<String, Arc<Run>>> {
        lock(&self.runs)
    }
}

pub(crate) struct Watcher {
    pub queue: Arc<Queue>,
    pub id: String,
    changes: broadcast::Receiver<String>,
}

impl Watcher {
    /// Waits until a job with this status may have changed. Returns `false` if the server is stopping.
    pub async fn changed_from(&mut self, status: Status) -> bool {
        self.changed(if status == Status::Running { RUNNING_INTERVAL } else { IDLE_INTERVAL }).await
    }

    /// The same for any status. It also returns `false` at the deadline.
    pub(super) async fn changed_before(&mut self, deadline: Instant) -> bool {
        tokio::time::timeout_at(deadline, self.changed(IDLE_INTERVAL)).await == Ok(true)
    }

    async fn changed(&mut self, interval: Duration) -> bool {
        let announced = async { while self.changes.recv().await.is_ok_and(|id| id != self.id) {} };
        let changed = tokio::time::timeout(interval, announced);
        self.queue.shutdown.run_until_cancelled(changed).await.is_some()
    }
}

pub(crate) fn not_found(table: Table, id: &str) -> Box<Problem> {
    Problem::new(Cause::NotFound, format!("there is no {} {}", table.noun(), quoted(id)))
}
