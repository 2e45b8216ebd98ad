//! The real binary, as a server and as a command.

mod commands;
mod diagnosis;
mod events;
mod jobs;
mod models;
mod openapi;
mod restart;
mod server;
mod verify;
