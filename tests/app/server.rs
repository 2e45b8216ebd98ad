//! A server of its own for each test: the real binary, on a free port, with a fresh database.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use reqwest::Method;
use reqwest::blocking::{Client, RequestBuilder, Response};
use serde_json::{Value, json};
use tempfile::TempDir;

/// Only there to end a test that would hang.
const PATIENCE: Duration = Duration::from_secs(120);

pub fn quick_request() -> Value {
    json!({"levels": "3^4 2^2", "algorithm": "locag"})
}

/// Runs for far longer than any test, with little memory.
pub fn endless_request() -> Value {
    json!({"levels": "12^40", "lambda": 8, "algorithm": "locag", "initial": "ipog"})
}

/// Holds a suite almost at once, and then goes on for far longer than any test.
pub fn long_search() -> Value {
    json!({"levels": "3^30", "time_budget_s": 3000})
}

#[cfg(unix)]
pub fn signal(process: &Child, name: &str) {
    let kill = format!("kill -{name} {}", process.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

pub fn locarray() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_locarray"));
    let inherited = std::env::vars_os().map(|(name, _)| name);
    for name in inherited.filter(|name| name.to_string_lossy().starts_with("LOCARRAY_")) {
        command.env_remove(name);
    }
    command
}

pub struct Server {
    pub process: Child,
    pub address: String,
    pub folder: TempDir,
    client: Client,
}

impl Server {
    /// With one worker, so that a second job must wait.
    pub fn start() -> Self {
        Self::start_in(TempDir::new().unwrap())
    }

    pub fn start_in(folder: TempDir) -> Self {
        let (process, address) = spawn(&folder);
        let client = Client::builder().no_proxy().timeout(PATIENCE).build().unwrap();
        Self { process, address, folder, client }
    }

    /// Kills the server, if it still runs, and starts another on the same database.
    pub fn restart(&mut self) {
        self.kill();
        (self.process, self.address) = spawn(&self.folder);
    }

    fn kill(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        self.client.request(method, format!("http://{}{path}", self.address))
    }

    pub fn get(&self, path: &str) -> Response {
        self.request(Method::GET, path).send().unwrap()
    }

    pub fn post(&self, path: &str, body: impl Into<reqwest::blocking::Body>) -> Response {
        self.request(Method::POST, path).body(body).send().unwrap()
    }

    /// Returns the job's path.
    pub fn submit(&self, request: &Value) -> String {
        let response = self.post("/jobs", request.to_string());
        assert_eq!(response.status(), 202);
        response.headers()["location"].to_str().unwrap().to_owned()
    }

    /// The job, once it is as `wanted`.
    pub fn until(&self, path: &str, wanted: impl Fn(&Value) -> bool) -> Value {
        let started = Instant::now();
        loop {
            let job = self.get(path).json().unwrap();
            if wanted(&job) {
                return job;
            }
            assert!(started.elapsed() < PATIENCE, "still {job}");
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    pub fn running(&self, path: &str) -> Value {
        self.until(path, |job| job["status"] == "running" && job["progress"].is_object())
    }

    pub fn holding_a_suite(&self, path: &str) -> Value {
        self.until(path, |job| job["progress"]["best_rows"].is_u64())
    }

    pub fn finished(&self, path: &str) -> Value {
        self.until(path, |job| job["finished_at"].is_string())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
    }
}

fn spawn(folder: &TempDir) -> (Child, String) {
    let mut command = locarray();
    command.current_dir(folder).env("LOCARRAY_BIND", "127.0.0.1:0").args(["--workers", "1"]);
    let mut process = command.stderr(Stdio::piped()).spawn().unwrap();
    let mut log = BufReader::new(process.stderr.take().unwrap()).lines().map_while(Result::ok);
    let address = log.find_map(|line| Some(line.split_once("listening on http://")?.1.to_owned()));
    std::thread::spawn(move || log.for_each(drop));
    (process, address.expect("the server did not start"))
}

/// Checks that a response is a problem of this status and type, and returns it.
pub fn problem(response: Response, status: u16, kind: &str) -> Value {
    assert_eq!(response.status(), status);
    assert_eq!(response.headers()["content-type"], "application/problem+json");
    let problem: Value = response.json().unwrap();
    assert_eq!(problem["type"], format!("urn:locarray:problem:{kind}"));
    assert_eq!(problem["status"], status);
    problem
}
