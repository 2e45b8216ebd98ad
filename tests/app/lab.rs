//! Sets up a folder in which `locarray run` tests a shell script.

use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use crate::commands::Ran;
pub use crate::hunt_client::MODEL;
use crate::server::{locarray, wait_until};

/// A script for `MODEL` with two bugs. One takes two settings, and the other three.
pub const BUGS: &str = r#"
    [ "$os $tls" = "mac off" ] && { echo 'error: no handshake <&>' >&2; exit 1; }
    [ "$db $zip $size" = "lite yes 10" ] && { echo '``` bad block'; exit 3; }
    exit 0"#;

pub struct Lab {
    folder: TempDir,
}

impl Lab {
    /// Writes the files `model` and `test.sh`. Each start of the script adds a line to the file `starts`.
    pub fn new(model: &str, script: &str) -> Self {
        let lab = Self { folder: TempDir::new().unwrap() };
        lab.write("model", model);
        lab.write("test.sh", &format!("echo \"$os $tls $db $zip $size\" >> starts\n{script}"));
        lab
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Reads a file, and takes a missing one as empty.
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn start_count(&self) -> usize {
        self.read("starts").lines().count()
    }

    /// Prepares `locarray run` in this folder, with these words before the command.
    pub fn command(&self, words: &str, command: &[&str]) -> Command {
        let mut run = locarray();
        run.arg("run").args(words.split_whitespace()).arg("--").args(command);
        run.current_dir(self.folder.path()).env("TMPDIR", self.folder.path());
        run.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        run
    }

    pub fn start(&self, flags: &str, command: &[&str]) -> Child {
        self.command(&format!("model {flags}"), command).spawn().unwrap()
    }

    pub fn run_with(&self, flags: &str, command: &[&str]) -> Ran {
        let mut child = self.start(flags, command);
        // Standard input stays open, so a tested command that inherited it would wait for ever.
        let _input = child.stdin.take();
        Ran::from(child.wait_with_output().unwrap())
    }

    pub fn run(&self, flags: &str) -> Ran {
        self.run_with(flags, &["sh", "test.sh"])
    }

    /// Runs a hunt with `--json`, and returns its exit status and its report.
    pub fn json(&self, flags: &str) -> (i32, Value) {
        let ran = self.run(&format!("--json {flags}"));
        (ran.status, ran.json())
    }

    pub fn status(&self, flags: &str) -> i32 {
        let (status, _) = self.json(flags);
        status
    }

    pub fn report(&self, flags: &str) -> Value {
        let (_, report) = self.json(flags);
        report
    }

    /// Waits until a file holds a whole line, and returns its text.
    pub fn wait_for(&self, name: &str) -> String {
        wait_until(|| self.read(name).ends_with('\n'));
        self.read(name).trim().to_owned()
    }
}

/// Whether a process has ended. It may still wait to be reaped.
pub fn is_gone(process: &str) -> bool {
    let is_zombie = std::fs::read_to_string(format!("/proc/{process}/stat"))
        .is_ok_and(|stat| stat.contains(") Z "));
    is_zombie
        || !Command::new("sh")
            .args(["-c", &format!("kill -0 {process} 2>/dev/null")])
            .status()
            .unwrap()
            .success()
}

/// A cause or a skip that a report names.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cause {
    /// The settings are kept as JSON text, so that their order counts too.
    settings: String,
    is_confirmed: bool,
}

pub fn confirmed(settings: &str) -> Cause {
    Cause { settings: settings.to_owned(), is_confirmed: true }
}

/// The sorted entries of a report's member `causes` or `skips`.
pub fn causes(report: &Value, member: &str) -> Vec<Cause> {
    let read = |cause: &Value| Cause {
        settings: cause["settings"].to_string(),
        is_confirmed: cause["confirmed"] == true,
    };
    let mut causes: Vec<_> = report[member].as_array().unwrap().iter().map(read).collect();
    causes.sort();
    causes
}

/// The causes that a finished hunt of `BUGS` reports.
pub fn both_bugs() -> Vec<Cause> {
    vec![
        confirmed(r#"{"db":"lite","zip":"yes","size":"10"}"#),
        confirmed(r#"{"os":"mac","tls":"off"}"#),
    ]
}
