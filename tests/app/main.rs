//! The real binary, as a server and as a command.

mod access;
#[cfg(unix)]
mod agreement;
#[cfg(unix)]
mod cluster;
mod commands;
mod corrections;
mod diagnosis;
mod events;
mod fairness;
mod forms;
#[cfg(unix)]
mod hunt;
#[cfg(unix)]
mod hunt_environment;
#[cfg(unix)]
mod hunt_files;
#[cfg(unix)]
mod hunt_verdict;
mod hunts;
mod jobs;
#[cfg(unix)]
mod lab;
#[cfg(unix)]
mod machines;
mod models;
mod openapi;
mod operating;
mod pict;
#[cfg(unix)]
mod remote;
mod restart;
mod server;
#[cfg(unix)]
mod snapshots;
mod stores;
mod tester;
mod tokens;
mod verify;
