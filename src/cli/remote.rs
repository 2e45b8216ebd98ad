//! Builds a suite on a server: submits the job, follows it, and downloads the result.

use std::net::IpAddr;
use std::time::{Duration, Instant};

use serde::Deserialize;
use ureq::http::{Response, Uri};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Body, RequestBuilder};

use super::built::Built;
use super::failure::Failure;
use crate::control::{Observer, Progress};
use crate::formats::{formula_warning, read_suite};
use crate::model::limits::SUITE_BYTES;
use crate::model::{Request, Suite};
use crate::words::{excerpt, is_printable_ascii, quoted};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const ANSWER_TIMEOUT: Duration = Duration::from_secs(120);
/// How long a server may be away, as in a restart, before its job is given up.
const PATIENCE: Duration = Duration::from_secs(120);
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

#[derive(Deserialize)]
struct Problem {
    detail: String,
}

/// Why a call gave no answer.
enum Setback {
    /// Another try may succeed.
    Away(String),
    /// The same, after the pause that the server asked for.
    Busy(String, Duration),
    Refused(Failure),
}

impl Setback {
    /// `hint` is for a call that was given up.
    fn into_failure(self, hint: &str) -> Failure {
        match self {
            Self::Away(cause) | Self::Busy(cause, _) => Failure::NotDone(cause + hint),
            Self::Refused(failure) => failure,
        }
    }
}

/// Makes a call until it is answered or refused, patience runs out, or the observer asks to stop.
fn patiently(
    call: impl Fn() -> Result<Vec<u8>, Setback>,
    observer: &dyn Observer,
) -> Result<Vec<u8>, Setback> {
    let started = Instant::now();
    loop {
        let outcome = call();
        let pause = match &outcome {
            Err(Setback::Away(_)) => POLL_INTERVAL,
            Err(Setback::Busy(_, pause)) => PATIENCE.min(*pause),
            _ => return outcome,
        };
        let again = Instant::now() + pause;
        while Instant::now() < again && !observer.should_stop() {
            std::thread::sleep(POLL_INTERVAL / 5);
        }
        if started.elapsed() > PATIENCE || observer.should_stop() {
            return outcome;
        }
    }
}

pub(super) struct Server {
    agent: Agent,
    url: String,
    token: Option<String>,
}

impl Server {
    /// A URL without a scheme is taken to be HTTP.
    pub fn new(given: &str) -> Result<Self, Failure> {
        let url = if given.contains("://") { given.to_owned() } else { format!("http://{given}") };
        let uri = url.parse::<Uri>().ok().filter(|uri| {
            matches!(uri.scheme_str(), Some("http" | "https")) && uri.query().is_none()
        });
        let Some(host) = uri.as_ref().and_then(Uri::host) else {
            return Err(Failure::BadInput(format!(
                "`--server` must be a URL such as http://localhost:8080, not {}",
                quoted(given)
            )));
        };
        #[allow(
            deprecated,
            reason = "ring lacks post-quantum key exchange, but builds far sooner than aws-lc"
        )]
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::PlatformVerifier)
            .unversioned_rustls_crypto_provider(rustls::crypto::ring::default_provider().into());
        let mut config = Agent::config_builder()
            .tls_config(tls.build())
            .http_status_as_error(false)
            .timeout_connect(Some(CONNECT_TIMEOUT))
            .timeout_global(Some(ANSWER_TIMEOUT));
        // A proxy from the environment has no way to this machine's loopback.
        if host == "localhost"
            || host
                .trim_matches(['[', ']'])
                .parse()
                .is_ok_and(|address: IpAddr| address.is_loopback())
        {
            config = config.proxy(None);
        }
        let token = std::env::var("LOCARRAY_TOKEN")
            .ok()
            .map(|token| token.trim().to_owned())
            .filter(|token| !token.is_empty());
        if token.as_ref().is_some_and(|token| !is_printable_ascii(token)) {
            return Err(Failure::BadInput(
                "LOCARRAY_TOKEN may hold only ASCII letters, digits and punctuation".to_owned(),
            ));
        }
        Ok(Self {
            agent: config.build().new_agent(),
            url: url.trim_end_matches('/').to_owned(),
            token,
        })
    }

    fn signed<B>(&self, call: RequestBuilder<B>) -> RequestBuilder<B> {
        match &self.token {
            Some(token) => call.header("authorization", format!("Bearer {token}")),
            None => call,
        }
    }

    /// When the observer asks to stop, the job is cancelled and its best suite is taken.
    pub fn build(&self, request: &Request, observer: &dyn Observer) -> Result<Built, Failure> {
        let body =
            serde_json::to_vec(request).map_err(|error| Failure::NotDone(error.to_string()))?;
        let key = uuid::Uuid::new_v4().to_string();
        let submit = || {
            let call = self
                .signed(self.agent.post(format!("{}/jobs", self.url)))
                .header("idempotency-key", &key);
            self.answer(call.content_type("application/json").send(&body[..]))
        };
        // A server that cannot be reached at all is more likely a wrong address than a restart.
        let mut job = self.job(&match submit() {
            Ok(job) => job,
            Err(Setback::Away(cause)) => return Err(Failure::NotDone(cause)),
            Err(Setback::Refused(failure)) => return Err(failure),
            Err(Setback::Busy(..)) => {
                patiently(submit, observer).map_err(|setback| setback.into_failure(""))?
            }
        })?;
        let (path, mut cancelled) = (format!("{}/jobs/{}", self.url, job.id), false);
        while job.finished_at.is_none() {
            let asked = Instant::now();
            if observer.should_stop() && !std::mem::replace(&mut cancelled, true) {
                // It fails if the job has just ended, and the next look shows that.
                let _ = self.signed(self.agent.post(format!("{path}/cancel"))).send_empty();
            }
            job = self.job(&self.fetch(&path, observer)?)?;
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
        let array = self.fetch(&format!("{path}/array?format=json"), observer)?;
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

    fn fetch(&self, url: &str, observer: &dyn Observer) -> Result<Vec<u8>, Failure> {
        let call =
            || self.answer(self.signed(self.agent.get(url)).header("prefer", "wait=1").call());
        patiently(call, observer)
            .map_err(|setback| setback.into_failure(&format!("; the job may still be at {url}")))
    }

    fn answer(&self, response: Result<Response<Body>, ureq::Error>) -> Result<Vec<u8>, Setback> {
        let away =
            |error: ureq::Error| Setback::Away(format!("cannot reach {}: {error}", self.url));
        let mut response = response.map_err(away)?;
        let body =
            response.body_mut().with_config().limit(4 * SUITE_BYTES).read_to_vec().map_err(away)?;
        let (status, problem) =
            (response.status(), || serde_json::from_slice::<Problem>(&body).ok());
        let cause = || {
            let detail = problem()
                .map_or_else(|| excerpt(&String::from_utf8_lossy(&body)), |own| own.detail);
            format!("{} answered {status}: {detail}", self.url)
        };
        match status.as_u16() {
            200..300 => Ok(body),
            429 | 503 if problem().is_some() => {
                let asked = response
                    .headers()
                    .get("retry-after")
                    .and_then(|seconds| seconds.to_str().ok()?.parse().ok());
                Err(Setback::Busy(cause(), asked.map_or(POLL_INTERVAL, Duration::from_secs)))
            }
            429 | 502..=504 => Err(Setback::Away(cause())),
            401 => Err(Setback::Refused(Failure::BadInput(format!(
                "{} needs one of its tokens in LOCARRAY_TOKEN",
                self.url
            )))),
            400 | 413 | 422 if problem().is_some() => {
                Err(Setback::Refused(Failure::BadInput(cause())))
            }
            _ => Err(Setback::Refused(Failure::NotDone(cause()))),
        }
    }

    fn job(&self, body: &[u8]) -> Result<Job, Failure> {
        serde_json::from_slice(body).map_err(|error| {
            Failure::NotDone(format!("{} is not a locarray server: {error}", self.url))
        })
    }
}
