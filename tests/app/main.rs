//! The real binary, as a server and as a command.

mod access;
#[cfg(unix)]
mod cluster;
mod commands;
mod diagnosis;
mod events;
mod fairness;
mod forms;
#[cfg(unix)]
mod hunt;
mod hunts;
mod jobs;
mod models;
mod openapi;
mod operating;
mod pict;
#[cfg(unix)]
mod remote;
mod restart;
mod server;
mod stores;
mod tester;
mod tokens;
mod verify;
