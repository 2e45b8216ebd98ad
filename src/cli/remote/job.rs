//! Builds a suite on a server: submits the job, follows it, and downloads the result.

use std::time::{Duration, Instant};

use serde::Deserialize;
use ureq::http::Method;

use super::server::{Call, Problem, Server};
use crate::cli::built::Built;
use crate::cli::failure::Failure;
use crate::control::{Observer, Progress};
use crate::formats::{formula_warning, read_suite};
use crate::model::{Request, Suite};

/// The least time between two looks at a job.
const POLL_INTERVAL: Duration = Duration::from_millis(500);

/// The parts of a job that are needed here.
#[derive(Deserialize)]
struct Job {
    id: String,
    status: String,
    progress: Option<Progress>,
    result: Option<JobResult>,
    warnings: Vec<String>,
    error: Option<Problem>,
    finished_at: Option<String>,
}

#[derive(Deserialize)]
struct JobResult {
    #[serde(default)]
    kept_row_count: usize,
    verified: bool,
    lower_bound: u64,
    stopped_by: String,
    elapsed_s: f64,
}

impl Server {
    /// Builds a suite on the server. When the observer asks to stop, the job is cancelled and its
    /// best suite is taken.
    pub fn build(&self, request: &Request, observer: &dyn Observer) -> Result<Built, Failure> {
        let job = self.submit(request, observer)?;
        let mut job = self.follow(job, observer)?;
        let Some(JobResult { kept_row_count, verified, lower_bound, stopped_by, elapsed_s }) =
            job.result
        else {
            let cause = job.error.map_or(String::new(), |problem| format!(": {}", problem.detail));
            return Err(Failure::NotDone(format!(
                "the job ended as {} with no suite{cause}",
                job.status
            )));
        };
        let array = self.call_job(&job.id, Method::GET, "/array?format=json", observer)?;
        let (suite, _) = read_suite(&array, &mut Request::new()).map_err(|error| {
            Failure::NotDone(format!("cannot read the server's suite: {error}"))
        })?;
        // The server does not know the format, so its warning about CSV may not apply.
        let about_csv = formula_warning(&suite.model);
        job.warnings.retain(|warning| Some(warning) != about_csv.as_ref());
        Ok(Built {
            suite: Suite { kept_rows: kept_row_count.min(suite.row_count()), ..suite },
            verified,
            lower_bound,
            elapsed_s,
            cancelled: stopped_by == "cancelled",
            timed_out: stopped_by == "timeout",
            warnings: request.warnings.iter().cloned().chain(job.warnings).collect(),
        })
    }

    fn submit(&self, request: &Request, observer: &dyn Observer) -> Result<Job, Failure> {
        let json =
            serde_json::to_vec(request).map_err(|error| Failure::NotDone(error.to_string()))?;
        // With this key, a call that is made twice starts only one job.
        let key = uuid::Uuid::new_v4().to_string();
        let call = Call {
            method: Method::POST,
            route: "/jobs",
            headers: &[("idempotency-key", &key)],
            json: &json,
            at_stake: None,
        };
        self.parse(&self.call(&call, &|| observer.should_stop())?)
    }

    /// Tells the observer of the job's progress until it has ended, and returns its last state.
    fn follow(&self, mut job: Job, observer: &dyn Observer) -> Result<Job, Failure> {
        let id = job.id.clone();
        let mut is_cancelled = false;
        while job.finished_at.is_none() {
            let asked_at = Instant::now();
            if observer.should_stop() && !is_cancelled {
                is_cancelled = true;
                // This call fails if the job has just ended, which the next one will show.
                let _ = self.call_job(&id, Method::POST, "/cancel", observer);
            }
            job = self.parse(&self.call_job(&id, Method::GET, "", observer)?)?;
            if let Some(progress) = &job.progress {
                observer.progress(progress);
            }
            if job.finished_at.is_none() {
                std::thread::sleep(POLL_INTERVAL.saturating_sub(asked_at.elapsed()));
            }
        }
        Ok(job)
    }

    /// Calls the route `/jobs/{id}{suffix}`.
    fn call_job(
        &self,
        id: &str,
        method: Method,
        suffix: &str,
        observer: &dyn Observer,
    ) -> Result<Vec<u8>, Failure> {
        let job_route = format!("/jobs/{id}");
        let call = Call {
            method,
            route: &format!("{job_route}{suffix}"),
            headers: &[("prefer", "wait=1")],
            json: &[],
            at_stake: Some(&job_route),
        };
        self.call(&call, &|| observer.should_stop())
    }
}
