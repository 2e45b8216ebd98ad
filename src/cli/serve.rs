//! `locarray serve`.

use std::io::IsTerminal;
use std::sync::Arc;
use std::time::Duration;

use axum::serve::ListenerExt;
use tokio::net::TcpListener;
use tokio::task::JoinSet;
use tracing_subscriber::EnvFilter;

use super::Failure;
use super::interrupt::Signals;
use super::options::thread_count;
use crate::jobs::{Queue, work};

/// How long a shutdown waits for clients that are still sending or reading.
const GRACE: Duration = Duration::from_secs(3);

#[derive(clap::Args)]
pub(super) struct Args {
    /// The address to listen on
    #[arg(long, env = "LOCARRAY_BIND", default_value = "127.0.0.1:8080", value_name = "HOST:PORT")]
    bind: String,
    /// Where jobs are kept; the file is created if it is missing
    #[arg(
        long,
        env = "LOCARRAY_DATABASE_URL",
        default_value = "sqlite://locarray.db",
        value_name = "URL"
    )]
    database_url: String,
    /// Jobs that run at once
    #[arg(long, env = "LOCARRAY_WORKERS", default_value_t = 2, value_name = "N",
        value_parser = clap::value_parser!(u16).range(1..=256))]
    workers: u16,
    /// Threads for each job [default: one a core]
    #[arg(long, env = "LOCARRAY_THREADS", value_name = "N", value_parser = thread_count())]
    threads: Option<u16>,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    if !args.database_url.starts_with("sqlite:") {
        // The URL is not repeated, because it may hold a password.
        let message = "the database URL must start with sqlite:, as in sqlite://locarray.db";
        return Err(Failure::BadInput(message.to_owned()));
    }
    tracing_subscriber::fmt()
        .with_env_filter(EnvFilter::try_from_env("LOCARRAY_LOG").unwrap_or_else(|_| "info".into()))
        .with_target(false)
        .with_ansi(std::io::stderr().is_terminal())
        .with_writer(std::io::stderr)
        .log_internal_errors(false)
        .init();
    let runtime = tokio::runtime::Runtime::new().map_err(|error| failed("start", error))?;
    runtime.block_on(serve(args))
}

async fn serve(args: &Args) -> Result<(), Failure> {
    let mut signals = Signals::listen().map_err(|error| failed("listen for signals", error))?;
    let listener = TcpListener::bind(&args.bind).await.map_err(|error| {
        let message =
            format!("cannot listen on {}: {error}; choose another address with --bind", args.bind);
        match error.kind() {
            std::io::ErrorKind::InvalidInput => Failure::BadInput(message),
            _ => Failure::NotDone(message),
        }
    })?;
    let address = listener.local_addr().map_err(|error| failed("listen", error))?;
    let queue = Queue::open(&args.database_url, args.threads.map_or(0, usize::from)).await;
    let queue =
        Arc::new(queue.map_err(|error| failed(&format!("open {}", args.database_url), error))?);
    let workers: JoinSet<()> = (0..args.workers).map(|_| work(Arc::clone(&queue))).collect();

    // Events are small writes, which Nagle's algorithm would hold back.
    let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
    let server =
        axum::serve(listener, crate::http::router(Arc::clone(&queue), args.workers.into()))
            .with_graceful_shutdown(queue.shutdown.clone().cancelled_owned());
    let server = tokio::spawn(server.into_future());
    tracing::info!("listening on http://{address}");

    signals.next().await;
    tracing::info!("stopping; unfinished jobs will run at the next start");
    queue.shutdown.cancel();
    let _ = tokio::time::timeout(GRACE, server).await;
    workers.join_all().await;
    queue.close().await;
    Ok(())
}

fn failed(action: &str, error: impl std::fmt::Display) -> Failure {
    Failure::NotDone(format!("cannot {action}: {error}"))
}
