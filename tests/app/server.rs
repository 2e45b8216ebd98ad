//! Starts a separate server for each test: the real binary, on a free port, with a fresh database.

use std::fmt::Write;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use reqwest::Method;
use reqwest::blocking::{Client, RequestBuilder, Response};
use serde_json::{Value, json};
use tempfile::TempDir;

/// This limit is only there to end a test that would hang.
const PATIENCE: Duration = Duration::from_mins(2);

/// A request whose job ends almost at once.
pub fn quick_request() -> Value {
    json!({"levels": "3^4 2^2", "algorithm": "locag"})
}

/// A request whose job runs for far longer than any test, with little memory.
pub fn endless_request() -> Value {
    json!({"levels": "12^40", "lambda": 8, "algorithm": "locag", "initial": "ipog"})
}

/// A request whose job holds a suite almost at once, and then goes on for far longer than any test.
pub fn long_search() -> Value {
    json!({"levels": "3^30", "time_budget_s": 3000})
}

/// Sends a signal to a process id, or to several that are separated by spaces, one after another.
#[cfg(unix)]
pub fn send_signal(signal: &str, process_ids: impl std::fmt::Display) {
    let kill = format!("kill -{signal} {process_ids}");
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

/// The binary under test, without any `LOCARRAY_` variable from the caller's environment.
pub fn locarray() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_locarray"));
    let inherited = std::env::vars_os().map(|(name, _)| name);
    for name in inherited.filter(|name| name.to_string_lossy().starts_with("LOCARRAY_")) {
        command.env_remove(name);
    }
    command
}

/// A process that is killed when this is dropped.
pub struct Process {
    pub child: Child,
    log: Arc<Mutex<String>>,
}

impl Process {
    /// Returns once the process has logged `marker`, with the rest of that line.
    pub fn start(command: &mut Command, marker: &str) -> (Self, String) {
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map_while(Result::ok);
        let process = Self { child, log: Arc::default() };
        let rest = loop {
            let Some(line) = lines.next() else { panic!("it did not start: {}", process.log()) };
            writeln!(process.log.lock().unwrap(), "{line}").unwrap();
            if let Some((_, rest)) = line.split_once(marker) {
                break rest.to_owned();
            }
        };
        // The process would block on a full pipe if nothing went on reading its log.
        let log = Arc::clone(&process.log);
        std::thread::spawn(move || {
            for line in lines {
                writeln!(log.lock().unwrap(), "{line}").unwrap();
            }
        });
        (process, rest)
    }

    pub fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    pub fn kill(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}

/// Waits until `look` gives something.
#[track_caller]
pub fn eventually<T>(mut look: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(seen) = look() {
            return seen;
        }
        assert!(started.elapsed() < PATIENCE, "it never happened");
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    eventually(|| condition().then_some(()));
}

/// The names and values of environment variables. Each name lacks its prefix `LOCARRAY_`.
pub type Settings<'a> = &'a [(&'a str, &'a str)];

pub struct Server {
    pub process: Process,
    pub address: String,
    pub folder: TempDir,
    settings: Vec<(String, String)>,
    client: Client,
}

impl Server {
    /// Starts a server with one worker and no quick one, so that a second job must wait.
    pub fn start() -> Self {
        Self::with(&[])
    }

    pub fn with(settings: Settings) -> Self {
        Self::start_in(TempDir::new().unwrap(), settings, locarray())
    }

    pub fn start_in(folder: TempDir, settings: Settings, command: Command) -> Self {
        let usual = [("BIND", "127.0.0.1:0"), ("WORKERS", "1"), ("QUICK_WORKERS", "0")];
        let settings: Vec<_> = usual
            .iter()
            .chain(settings)
            .map(|(name, value)| (format!("LOCARRAY_{name}"), (*value).to_owned()))
            .collect();
        let (process, address) = spawn(command, folder.path(), &settings);
        let client = Client::builder()
            .no_proxy()
            .timeout(PATIENCE)
            .pool_max_idle_per_host(0)
            .build()
            .unwrap();
        Self { process, address, folder, settings, client }
    }

    /// Kills the server, if it still runs, and starts another on the same database.
    pub fn restart(&mut self) {
        self.process.kill();
        let (process, address) = spawn(locarray(), self.folder.path(), &self.settings);
        self.process = process;
        self.address = address;
    }

    pub fn json(&self, path: &str) -> Value {
        self.get(path).json().unwrap()
    }

    /// Downloads a job's suite as CSV.
    pub fn suite(&self, path: &str) -> String {
        self.get(&format!("{path}/array?format=csv")).error_for_status().unwrap().text().unwrap()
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
        location(&response)
    }

    /// Polls a path until its JSON satisfies `wanted`, and returns that JSON.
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

/// Starts a server, and returns it with the address on which it listens.
fn spawn(mut command: Command, folder: &Path, settings: &[(String, String)]) -> (Process, String) {
    let (process, rest) = Process::start(
        command.current_dir(folder).envs(settings.iter().cloned()),
        "listening on http://",
    );
    (process, rest.split('"').next().unwrap().to_owned())
}

pub fn location(response: &Response) -> String {
    response.headers()["location"].to_str().unwrap().to_owned()
}

pub fn job_path(job: &Value) -> String {
    format!("/jobs/{}", job["id"].as_str().unwrap())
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
