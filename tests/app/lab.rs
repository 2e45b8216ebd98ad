//! A folder in which `locarray run` tests a shell script.

use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use crate::commands::Ran;
use crate::server::{eventually, locarray};

pub const MODEL: &str = "os: linux, mac, bsd\ntls: on, off\ndb: pg, my, lite\nzip: yes, no\nsize: 1, 10\n\n\
                     IF [os] = \"bsd\" THEN [db] <> \"my\";\n";
/// Two bugs, one of three settings.
pub const BUGS: &str = r#"
    [ "$os $tls" = "mac off" ] && { echo 'error: no handshake <&>' >&2; exit 1; }
    [ "$db $zip $size" = "lite yes 10" ] && { echo '``` bad block'; exit 3; }
    exit 0"#;

pub struct Lab(TempDir);

impl Lab {
    /// Each start of the script is a line in the file `starts`.
    pub fn new(model: &str, script: &str) -> Self {
        let lab = Self(TempDir::new().unwrap());
        std::fs::write(lab.path("model"), model).unwrap();
        std::fs::write(
            lab.path("test.sh"),
            format!("echo \"$os $tls $db $zip $size\" >> starts\n{script}"),
        )
        .unwrap();
        lab
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn start_count(&self) -> usize {
        self.read("starts").lines().count()
    }

    /// `locarray run` in this folder, with these words before the command.
    pub fn command(&self, words: &str, command: &[&str]) -> Command {
        let mut run = locarray();
        run.arg("run").args(words.split_whitespace()).arg("--").args(command);
        run.current_dir(self.0.path()).env("TMPDIR", self.0.path());
        run.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        run
    }

    pub fn start(&self, flags: &str, command: &[&str]) -> Child {
        self.command(&format!("model {flags}"), command).spawn().unwrap()
    }

    pub fn run_with(&self, flags: &str, command: &[&str]) -> Ran {
        let mut child = self.start(flags, command);
        // It stays open, so a test that shared it would wait for ever.
        let _input = child.stdin.take();
        Ran::from(child.wait_with_output().unwrap())
    }

    pub fn run(&self, flags: &str) -> Ran {
        self.run_with(flags, &["sh", "test.sh"])
    }

    pub fn json(&self, flags: &str) -> (i32, Value) {
        let ran = self.run(&format!("--json {flags}"));
        (ran.status, serde_json::from_str(&ran.stdout).expect(&ran.stderr))
    }

    pub fn wait_for(&self, name: &str) -> String {
        eventually(|| self.read(name).ends_with('\n').then_some(()));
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

pub fn causes(report: &Value, member: &str) -> Vec<(String, bool)> {
    let cause = |cause: &Value| (cause["settings"].to_string(), cause["confirmed"] == true);
    let mut causes: Vec<_> = report[member].as_array().unwrap().iter().map(cause).collect();
    causes.sort();
    causes
}

pub fn both_bugs() -> Vec<(String, bool)> {
    [r#"{"db":"lite","zip":"yes","size":"10"}"#, r#"{"os":"mac","tls":"off"}"#]
        .map(|own| (own.to_owned(), true))
        .into()
}

/// Sends a signal to some processes, one after another.
pub fn kill(signal: &str, processes: &str) {
    let kill = format!("kill -{signal} {processes}");
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}
