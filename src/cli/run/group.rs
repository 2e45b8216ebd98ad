//! A test runs in a process group of its own, or on Windows in a job object, so that all it has
//! started can be ended with it.

use std::io;
use std::process::{Command, ExitStatus};
use std::sync::{Arc, Mutex, Weak};

use process_wrap::std::{ChildWrapper, CommandWrap};

use crate::lock::lock;

type Leader = Mutex<Box<dyn ChildWrapper>>;

/// The groups that are running.
#[derive(Clone, Default)]
pub(super) struct Groups(Arc<Mutex<Vec<Weak<Leader>>>>);

/// Whatever is left of it is killed when it is dropped.
pub(super) struct Group(Arc<Leader>);

impl Groups {
    pub fn start(&self, command: Command) -> io::Result<Group> {
        let mut command = CommandWrap::from(command);
        #[cfg(unix)]
        command.wrap(process_wrap::std::ProcessGroup::leader());
        #[cfg(windows)]
        command.wrap(process_wrap::std::JobObject);

        // The lock is held, so that `kill_all` cannot miss a group that is just starting.
        let mut running = lock(&self.0);
        let leader = Arc::new(Mutex::new(command.spawn()?));
        running.retain(|leader| leader.strong_count() > 0);
        running.push(Arc::downgrade(&leader));
        Ok(Group(leader))
    }

    pub fn kill_all(&self) {
        for leader in lock(&self.0).iter().filter_map(Weak::upgrade) {
            // A group that has already ended is no error.
            let _ = lock(&leader).start_kill();
        }
    }
}

impl Group {
    /// How the command itself has ended, if it has. What it started may still run.
    pub fn status(&self) -> io::Result<Option<ExitStatus>> {
        lock(&self.0).inner_mut().try_wait()
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        let mut leader = lock(&self.0);
        let _ = leader.start_kill();
        // The command may have left its group.
        let _ = leader.inner_mut().kill();
    }
}

#[cfg(unix)]
mod unix {
    use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, test_kill_process_group, waitid};

    use super::{Group, lock};

    impl Group {
        fn id(&self) -> Option<Pid> {
            Pid::from_raw(lock(&self.0).id() as i32)
        }

        pub fn ask_to_end(&self) {
            let _ = lock(&self.0).signal(Signal::TERM.as_raw());
        }

        pub fn has_members(&self) -> bool {
            self.id().is_some_and(|id| test_kill_process_group(id).is_ok())
        }

        /// Whether the system has stopped it for reading from the terminal, which it does not own.
        pub fn wants_the_terminal(&self) -> bool {
            let options = WaitIdOptions::STOPPED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
            let status = self.id().and_then(|id| waitid(WaitId::Pid(id), options).ok()?);
            let signal = status.and_then(|status| status.stopping_signal());
            signal == Some(Signal::TTIN.as_raw()) || signal == Some(Signal::TTOU.as_raw())
        }
    }
}

/// Windows cannot ask a program to end, and never stops one for reading from the terminal.
#[cfg(not(unix))]
#[expect(clippy::unused_self, reason = "the methods are those of Unix")]
impl Group {
    pub fn ask_to_end(&self) {}

    pub fn has_members(&self) -> bool {
        false
    }

    pub fn wants_the_terminal(&self) -> bool {
        false
    }
}
