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
    /// When the observer asks to stop, the job is cancelled and its best suite is taken.
    pub fn build(&self, request: &Request, observer: &dyn Observer) -> Result<Built, Failure> {
        let body =
            serde_json::to_vec(request).map_err(|error| Failure::NotDone(error.to_string()))?;
        let (key, should_stop) = (uuid::Uuid::new_v4().to_string(), || observer.should_stop());
        let (method, headers) = (Method::POST, &[("idempotency-key", &key[..])]);
        let submit = Call { method, route: "/jobs", headers, json: &body, at_stake: None };
        let mut job: Job = self.parse(&self.call(&submit, &should_stop)?)?;
        let (path, mut cancelled) = (format!("/jobs/{}", job.id), false);
        let call = |method: Method, route: &str| {
            let (route, headers) = (&format!("{path}{route}"), &[("prefer", "wait=1")]);
            self.call(
                &Call { method, route, headers, json: &[], at_stake: Some(&path) },
                &should_stop,
            )
        };
        while job.finished_at.is_none() {
            let asked = Instant::now();
            if observer.should_stop() && !std::mem::replace(&mut cancelled, true) {
                // It fails if the job has just ended, and the next look shows that.
                let _ = call(Method::POST, "/cancel");
            }
            job = self.parse(&call(Method::GET, "")?)?;
            job.progress.iter().for_each(|progress| observer.progress(progress));
            if job.finished_at.is_none() {
                std::thread::sleep(POLL_INTERVAL.saturating_sub(asked.elapsed()));
            }
        }

        let Some(JobResult { kept_row_count, verified, lower_bound, stopped_by, elapsed_s }) =
            job.result
        else {
            let cause = job.error.map_or(String::new(), |problem| format!(": {}", problem.detail));
            return Err(Failure::NotDone(format!(
                "the job ended as {} with no suite{cause}",
                job.status
            )));
        };
        let array = call(Method::GET, "/array?format=json")?;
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
}
