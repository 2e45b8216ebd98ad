//! `locarray serve`, which answers HTTP requests and runs the queue in one process.

use std::sync::Arc;
use std::time::Duration;

use tokio::net::TcpListener;

use super::failure::{Failure, failed};
use super::service;
use crate::http::{self, Access, Prefix};
use crate::jobs::Location;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The address to listen on
    #[arg(long, env = "LOCARRAY_BIND", default_value = "127.0.0.1:8080", value_name = "HOST:PORT")]
    bind: String,
    #[command(flatten)]
    service: service::Args,
    /// Listen beyond this machine without tokens, for anyone who can reach the port
    #[arg(long, env = "LOCARRAY_NO_AUTH", value_parser = clap::builder::BoolishValueParser::new())]
    no_auth: bool,
    /// The names that a server without tokens answers to, beside localhost and its addresses
    #[arg(long, env = "LOCARRAY_ALLOWED_HOSTS", value_name = "NAME,…", value_delimiter = ',')]
    allowed_hosts: Vec<String>,
    /// The path that a proxy serves it under, such as /locarray
    #[arg(long, env = "LOCARRAY_BASE_PATH", value_name = "PATH", value_parser = http::base_path)]
    base_path: Option<Prefix>,
    /// How many jobs may wait. Small jobs and large ones are counted apart
    #[arg(long, env = "LOCARRAY_MAX_QUEUED", default_value_t = 10_000, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_queued: u32,
    /// Requests of each kind, such as /verify, that are worked on at once [default: the workers, at least 2]
    #[arg(long, env = "LOCARRAY_CHECKS", value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    checks: Option<u16>,
    /// How long a client may stall; a body has four times as long
    #[arg(long, env = "LOCARRAY_CLIENT_SECONDS", default_value_t = 30, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    client_seconds: u16,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let location = args.service.location()?;
    if matches!(location, Location::Sqlite { .. }) && args.service.workers == 0 {
        return Err(Failure::BadInput(
            "with SQLite no other process can run the jobs, so --workers must be at least 1"
                .to_owned(),
        ));
    }
    let tokens = std::env::var_os("LOCARRAY_TOKENS").unwrap_or_default();
    let hosts = args.allowed_hosts.iter().map(|host| host.trim().to_owned()).collect();
    let access = Access::new(&tokens.to_string_lossy(), hosts).map_err(Failure::BadInput)?;
    args.service.run(serve(args, location, access))
}

async fn serve(args: &Args, location: Location, access: Access) -> Result<(), Failure> {
    let cannot_listen = |error: std::io::Error| {
        let message =
            format!("cannot listen on {}: {error}; choose another address with --bind", args.bind);
        match error.kind() {
            std::io::ErrorKind::InvalidInput => Failure::BadInput(message),
            _ => Failure::NotDone(message),
        }
    };
    let addresses: Vec<_> =
        tokio::net::lookup_host(&args.bind).await.map_err(cannot_listen)?.collect();
    let is_local = addresses.iter().all(|address| address.ip().to_canonical().is_loopback());
    if !access.has_tokens() && !is_local {
        if !args.no_auth {
            return Err(Failure::BadInput(format!(
                "other machines could reach {}, and read or delete every job; set LOCARRAY_TOKENS, or give --no-auth if the network is trusted",
                args.bind
            )));
        }
        tracing::warn!(
            "there are no tokens: anyone who can reach this server can read and delete every job"
        );
    }
    let listener = TcpListener::bind(&addresses[..]).await.map_err(cannot_listen)?;
    let address = listener.local_addr().map_err(|error| failed("listen", error))?;

    let mut service = args.service.start(location, args.max_queued).await?;
    let checks = args.checks.unwrap_or(args.service.workers.max(2)).into();
    let patience = Duration::from_secs(args.client_seconds.into());
    let prefix = args.base_path.clone().unwrap_or_default();
    let router = http::router(Arc::clone(&service.queue), access, prefix, checks, patience);
    service.tasks.spawn(http::serve(listener, router, patience, service.queue.shutdown.clone()));
    tracing::info!("listening on http://{address}");
    service.until_signal().await
}
