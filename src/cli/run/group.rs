//! A test runs in a process group of its own, so that all it has started can be ended with it.

use std::io;
use std::process::{Child, Command, ExitStatus};
use std::sync::{Arc, Mutex};

use crate::lock::lock;

/// The groups that are running.
#[derive(Clone, Default)]
pub(super) struct Groups(Arc<Mutex<Vec<u32>>>);

/// Whatever is left of it is killed when it is dropped.
pub(super) struct Group<'a> {
    leader: Child,
    groups: &'a Groups,
}

impl Groups {
    pub fn start(&self, mut command: Command) -> io::Result<Group<'_>> {
        let mut running = lock(&self.0);
        system::set_apart(&mut command);
        let leader = command.spawn()?;
        running.push(leader.id());
        Ok(Group { leader, groups: self })
    }

    pub fn kill_all(&self) {
        lock(&self.0).iter().for_each(|&id| system::kill(id));
    }
}

impl Group<'_> {
    pub fn status(&mut self) -> io::Result<Option<ExitStatus>> {
        self.leader.try_wait()
    }

    /// Whether the system has stopped it for reading from the terminal, which it does not own.
    pub fn wants_the_terminal(&self) -> bool {
        system::wants_the_terminal(self.leader.id())
    }

    pub fn ask_to_end(&self) {
        system::ask_to_end(self.leader.id());
    }
}

impl Drop for Group<'_> {
    fn drop(&mut self) {
        system::kill(self.leader.id());
        let _ = self.leader.kill().and_then(|()| self.leader.wait());
        lock(&self.groups.0).retain(|&id| id != self.leader.id());
    }
}

#[cfg(unix)]
mod system {
    use std::os::unix::process::CommandExt;
    use std::process::Command;

    use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};

    pub fn set_apart(command: &mut Command) {
        command.process_group(0);
    }

    /// A group that has already ended is no error.
    fn send(group: u32, signal: Signal) {
        let _ = Pid::from_raw(group as i32).map(|group| kill_process_group(group, signal));
    }

    pub fn ask_to_end(group: u32) {
        send(group, Signal::TERM);
    }

    pub fn kill(group: u32) {
        send(group, Signal::KILL);
    }

    pub fn wants_the_terminal(leader: u32) -> bool {
        let options = WaitIdOptions::STOPPED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        let status =
            Pid::from_raw(leader as i32).and_then(|own| waitid(WaitId::Pid(own), options).ok()?);
        let signal = status.and_then(|status| status.stopping_signal());
        [Signal::TTIN, Signal::TTOU].iter().any(|own| Some(own.as_raw()) == signal)
    }
}

/// Without process groups, only the command itself is ended.
#[cfg(not(unix))]
mod system {
    pub fn set_apart(_: &mut std::process::Command) {}

    pub fn ask_to_end(_: u32) {}

    pub fn kill(_: u32) {}

    pub fn wants_the_terminal(_: u32) -> bool {
        false
    }
}
