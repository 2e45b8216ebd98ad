//! Runs one test to its end, or to its timeout.

use std::io::{self, ErrorKind, Read};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

use super::capture::Capture;
use super::command::Invocation;
use super::group::{Group, Groups};
use crate::lock::lock;

/// Between being asked to end and being killed.
const GRACE: Duration = Duration::from_secs(1);
/// A process that left the group may hold the pipe open, so its end is awaited only this long.
const DRAINING: Duration = Duration::from_millis(250);
const LONGEST_NAP: Duration = Duration::from_millis(20);

pub(super) enum End {
    Exited(ExitStatus),
    TimedOut,
    WantedTheTerminal,
    Interrupted,
}

/// How a test ended, with its standard output and error as one. It has no input.
pub(super) fn execute(
    Invocation { arguments, environment }: &Invocation,
    timeout: Duration,
    (groups, stop): (&Groups, &AtomicBool),
) -> io::Result<(End, Vec<u8>)> {
    let (program, arguments) = arguments.split_first().ok_or(ErrorKind::NotFound)?;
    let (mut reader, writer) = io::pipe()?;
    let mut command = Command::new(program);
    command.args(arguments).envs(environment.iter().cloned());
    command.stdin(Stdio::null()).stdout(writer.try_clone()?).stderr(writer);
    let mut group = groups.start(command)?;

    let (capture, (reading, read)) =
        (Arc::new(Mutex::new(Capture::default())), mpsc::channel::<()>());
    let filled = Arc::downgrade(&capture);
    std::thread::Builder::new().spawn(move || {
        let (mut buffer, _reading) = (vec![0; 1 << 16], reading);
        while let Ok(count @ 1..) = reader.read(&mut buffer)
            && let Some(capture) = filled.upgrade()
        {
            lock(&capture).add(&buffer[..count]);
        }
    })?;

    let end = wait(&mut group, timeout, |group| {
        let interrupted = stop.load(Ordering::Relaxed).then_some(End::Interrupted);
        interrupted.or_else(|| group.wants_the_terminal().then_some(End::WantedTheTerminal))
    })?;
    if matches!(end, End::TimedOut | End::Interrupted) {
        group.ask_to_end();
        wait(&mut group, GRACE, |_| None)?;
    }
    drop(group);
    let _ = read.recv_timeout(DRAINING);
    let output = std::mem::take(&mut *lock(&capture)).into_bytes();
    Ok((end, output))
}

fn wait(
    group: &mut Group,
    timeout: Duration,
    reason_to_end: impl Fn(&Group) -> Option<End>,
) -> io::Result<End> {
    let started = Instant::now();
    loop {
        if let Some(end) = group.status()?.map(End::Exited).or_else(|| reason_to_end(group)) {
            return Ok(end);
        } else if started.elapsed() >= timeout {
            return Ok(End::TimedOut);
        }
        std::thread::sleep((started.elapsed() / 8).clamp(LONGEST_NAP / 100, LONGEST_NAP));
    }
}
