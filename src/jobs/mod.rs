//! The life of a job: submitted, stored, claimed by a worker, and ended. It knows nothing of HTTP.

mod job;
mod problem;
mod records;
mod store;
mod worker;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use tokio::sync::{Notify, broadcast};
use tokio_util::sync::CancellationToken;

pub(crate) use job::{Job, JobPage, Status};
pub(crate) use problem::{Cause, Problem};
use store::Store;
pub(crate) use worker::{Run, work};

use crate::formats::formula_warning;
use crate::lock::lock;
use crate::model::{Choice, Request, Spec, Suite};
use crate::words::quoted;

/// How often a watcher looks at a job unprompted: for its progress, and for changes by another
/// process.
const WATCH_INTERVAL: Duration = Duration::from_millis(200);
/// How long cancelling waits for the worker, so that it can answer with the cancelled job.
const CANCEL_WAIT: Duration = Duration::from_secs(2);
const CHANGE_BACKLOG: usize = 256;

pub(crate) type Result<T> = std::result::Result<T, Box<Problem>>;

pub(crate) struct Queue {
    store: Store,
    /// Threads for each job, or 0 for one a core.
    pub threads: usize,
    /// Once cancelled, workers stop and watchers give up.
    pub shutdown: CancellationToken,
    /// The jobs that this process is running.
    runs: Mutex<HashMap<String, Arc<Run>>>,
    submitted: Notify,
    /// The id of each job whose status changes.
    changes: broadcast::Sender<String>,
}

impl Queue {
    /// Opens the store, and queues again whatever an earlier server left unfinished.
    pub async fn open(
        database_url: &str,
        threads: usize,
    ) -> std::result::Result<Self, sqlx::Error> {
        let store = Store::open(database_url).await?;
        let interrupted = store.recover().await?;
        if interrupted > 0 {
            tracing::info!(jobs = interrupted, "interrupted jobs will run again");
        }
        Ok(Self {
            store,
            threads,
            shutdown: CancellationToken::new(),
            runs: Mutex::default(),
            submitted: Notify::new(),
            changes: broadcast::Sender::new(CHANGE_BACKLOG),
        })
    }

    pub async fn close(&self) {
        self.store.close().await;
    }

    pub async fn ping(&self) -> Result<()> {
        Ok(self.store.ping().await?)
    }

    pub async fn submit(&self, request: Request) -> Result<Job> {
        // Reading a model and trying its rules can take seconds.
        let checked = tokio::task::spawn_blocking(move || {
            Spec::new(&request).map(|spec| (spec.resolve(&request), spec))
        });
        let (request, mut spec) = checked.await??;
        spec.warnings.extend(formula_warning(&spec.model));
        let job = self.store.insert(&request, spec.timeout_s, &spec.warnings).await?;
        self.submitted.notify_one();
        Ok(job)
    }

    pub async fn get(&self, id: &str) -> Result<Job> {
        let mut job = self.store.get(id).await?.ok_or_else(|| not_found(id))?;
        self.freshen(&mut job);
        Ok(job)
    }

    pub async fn list(&self, status: Option<Status>, limit: usize, cursor: i64) -> Result<JobPage> {
        let mut page = self.store.list(status, limit, cursor).await?;
        page.jobs.iter_mut().for_each(|job| self.freshen(job));
        Ok(page)
    }

    /// The job's best verified suite, if it has one.
    pub async fn suite(&self, id: &str) -> Result<Option<Arc<Suite>>> {
        // A run is forgotten only after its suite is stored, so this order cannot miss one.
        let running = self.runs().get(id).and_then(|run| run.best());
        match running {
            Some(suite) => Ok(Some(suite)),
            None => Ok(self.store.suite(id).await?.map(Arc::new)),
        }
    }

    /// The job, and its best verified suite.
    pub async fn with_suite(&self, id: &str) -> Result<(Job, Arc<Suite>)> {
        // A suite is stored with the status that brings it, so reading in this order cannot miss one.
        let job = self.get(id).await?;
        let Some(suite) = self.suite(id).await? else {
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
        Ok((suite, Request::from_json(job.request.get())?))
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

    pub async fn delete(&self, id: &str) -> Result<()> {
        let existed = self.store.delete(id).await?;
        self.interrupt(id);
        if existed { Ok(()) } else { Err(not_found(id)) }
    }

    /// The job once it has ended, or as it is when `patience` runs out or the server stops.
    pub async fn wait(self: &Arc<Self>, id: &str, patience: Duration) -> Result<Job> {
        let mut watcher = self.watch(id);
        let deadline = tokio::time::Instant::now() + patience;
        loop {
            let job = self.get(id).await?;
            if job.status.is_final()
                || tokio::time::timeout_at(deadline, watcher.changed()).await != Ok(true)
            {
                return Ok(job);
            }
        }
    }

    /// Call this before reading the job, so that no change falls between the two.
    pub fn watch(self: &Arc<Self>, id: &str) -> Watcher {
        Watcher { id: id.to_owned(), changes: self.changes.subscribe(), queue: Arc::clone(self) }
    }

    /// Progress in memory is newer than the stored one.
    fn freshen(&self, job: &mut Job) {
        if let Some(run) = self.runs().get(&job.id).filter(|_| job.status == Status::Running) {
            job.progress = run.latest();
        }
    }

    fn interrupt(&self, id: &str) {
        if let Some(run) = self.runs().get(id) {
            run.stop();
        }
        self.announce(id);
    }

    fn announce(&self, id: &str) {
        // It fails only when nobody is watching.
        let _ = self.changes.send(id.to_owned());
    }

    fn runs(&self) -> MutexGuard<'_, HashMap<String, Arc<Run>>> {
        lock(&self.runs)
    }
}

pub(crate) struct Watcher {
    pub queue: Arc<Queue>,
    pub id: String,
    changes: broadcast::Receiver<String>,
}

impl Watcher {
    /// Waits until the job may have changed. Returns `false` if the server is stopping.
    pub async fn changed(&mut self) -> bool {
        let announced = async { while self.changes.recv().await.is_ok_and(|id| id != self.id) {} };
        let changed = tokio::time::timeout(WATCH_INTERVAL, announced);
        self.queue.shutdown.run_until_cancelled(changed).await.is_some()
    }
}

fn not_found(id: &str) -> Box<Problem> {
    Problem::new(Cause::NotFound, format!("there is no job {}", quoted(id)))
}
