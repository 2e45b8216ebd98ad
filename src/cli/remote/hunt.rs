//! A hunt that is kept on a server.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::json;
use ureq::http::Method;

use super::server::{Call, Problem, Server};
use crate::cli::failure::Failure;
use crate::formats::{Details, HuntReport, PlannedTest, TestOutcome};
use crate::model::{Factor, Request};

pub(in crate::cli) struct RemoteHunt<'a> {
    server: Server,
    route: String,
    /// The name under which this process claims tests.
    runner: String,
    /// Once it is raised, a call that fails is not tried again.
    stop: &'a AtomicBool,
}

/// Where a hunt stands.
#[derive(Deserialize)]
pub(in crate::cli) struct Standing {
    id: String,
    pub status: String,
    pub factors: Vec<Factor>,
    error: Option<Problem>,
    #[serde(skip)]
    pub report: HuntReport,
}

#[derive(Deserialize)]
struct Claims {
    tests: Vec<PlannedTest>,
    hold_s: u64,
}

impl Standing {
    fn read(server: &Server, body: &[u8]) -> Result<Self, Failure> {
        Ok(Self { report: server.parse(body)?, ..server.parse(body)? })
    }

    /// If it has failed: why, and whether it only reached a limit.
    pub fn failure(&self) -> Option<(&str, bool)> {
        self.error.as_ref().map(|own| (&own.detail[..], own.kind.ends_with(":gave-up")))
    }
}

impl<'a> RemoteHunt<'a> {
    /// Starts a hunt, or joins the one that was started under `key` already.
    pub fn start(
        server: Server,
        (request, batch, max_runs): (&Request, Option<u16>, Option<u32>),
        key: &str,
        stop: &'a AtomicBool,
    ) -> Result<(Self, Standing), Failure> {
        #[derive(Serialize)]
        struct Start<'a> {
            #[serde(flatten)]
            request: &'a Request,
            batch: Option<u16>,
            max_runs: Option<u32>,
        }

        let json = &serde_json::to_vec(&Start { request, batch, max_runs })
            .map_err(|error| Failure::NotDone(error.to_string()))?;
        let (method, headers) = (Method::POST, &[("idempotency-key", key)]);
        let call = Call { method, route: "/hunts", headers, json, at_stake: None };
        Self::first(server, &call, stop).map_err(|failure| match failure {
            Failure::BadInput(message) if message.contains("`Idempotency-Key` was used") => {
                Failure::BadInput(format!(
                    "the hunt named {key} has another model or other options; give the same, or another name in --hunt"
                ))
            }
            other => other,
        })
    }

    pub fn join(
        server: Server,
        id: &str,
        stop: &'a AtomicBool,
    ) -> Result<(Self, Standing), Failure> {
        Self::first(server, &Call { route: &format!("/hunts/{id}"), ..Call::default() }, stop)
    }

    fn first(
        server: Server,
        call: &Call,
        stop: &'a AtomicBool,
    ) -> Result<(Self, Standing), Failure> {
        let body = server.call(call, &|| stop.load(Ordering::Relaxed))?;
        let standing = Standing::read(&server, &body)?;
        let (route, runner) = (format!("/hunts/{}", standing.id), uuid::Uuid::new_v4().to_string());
        Ok((Self { server, route, runner, stop }, standing))
    }

    pub fn url(&self) -> String {
        format!("{}{}", self.server.address, self.route)
    }

    fn call(&self, method: Method, route: &str, json: &[u8]) -> Result<Vec<u8>, Failure> {
        let headers = if method == Method::GET { &[("prefer", "wait=1")][..] } else { &[] };
        let route = &format!("{}{route}", self.route);
        let call = Call { method, route, headers, json, at_stake: Some(&self.route) };
        self.server.call(&call, &|| self.stop.load(Ordering::Relaxed))
    }

    /// It waits a moment for a hunt that is thinking.
    pub fn look(&self) -> Result<Standing, Failure> {
        Standing::read(&self.server, &self.call(Method::GET, "", &[])?)
    }

    /// The tests that this process now holds, and for how long.
    pub fn claim(&self, count: usize) -> Result<(Vec<PlannedTest>, Duration), Failure> {
        let route = format!("/claims?runner={}&count={count}", self.runner);
        let Claims { tests, hold_s } =
            self.server.parse(&self.call(Method::POST, &route, &[])?)?;
        Ok((tests, Duration::from_secs(hold_s.max(1))))
    }

    pub fn send(
        &self,
        id: &str,
        outcome: TestOutcome,
        details: &Details,
    ) -> Result<Standing, Failure> {
        let body = json!({"outcomes": {id: outcome}, "details": {id: details}}).to_string();
        Standing::read(&self.server, &self.call(Method::POST, "/outcomes", body.as_bytes())?)
    }
}
