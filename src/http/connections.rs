//! Accepts connections, and lets none be held for long by a client that does nothing.

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio_io_timeout::TimeoutStream;
use tokio_util::sync::CancellationToken;

/// This stays within the 1,024 open files that many systems allow. More wait in the listener's backlog.
const MOST_CONNECTIONS: u32 = 900;
/// How long the server pauses when a connection cannot be accepted, as when files have run out.
const ACCEPT_RETRY_DELAY: Duration = Duration::from_millis(200);

/// Serves until `shutdown`, and then until every connection has ended. A client has `patience` to
/// send a request's head, and may leave an answer unread for as long.
pub(crate) async fn serve(
    listener: TcpListener,
    router: Router,
    patience: Duration,
    shutdown: CancellationToken,
) {
    let permits = Arc::new(Semaphore::new(MOST_CONNECTIONS as usize));
    let next = async || (Arc::clone(&permits).acquire_owned().await, listener.accept().await);
    while let Some((permit, accepted)) = shutdown.run_until_cancelled(next()).await {
        match accepted {
            Ok((stream, _)) => {
                let served = serve_connection(stream, router.clone(), patience, shutdown.clone());
                tokio::spawn(async move {
                    let _permit = permit;
                    if let Err(error) = served.await {
                        tracing::debug!(%error, "a connection broke");
                    }
                });
            }
            Err(error) => {
                tracing::warn!(%error, "cannot accept a connection");
                tokio::time::sleep(ACCEPT_RETRY_DELAY).await;
            }
        }
    }
    drop(listener);
    // All permits are free once the last connection has ended.
    let _all = permits.acquire_many(MOST_CONNECTIONS).await;
}

async fn serve_connection(
    stream: TcpStream,
    router: Router,
    patience: Duration,
    shutdown: CancellationToken,
) -> hyper::Result<()> {
    // Events are small writes, which Nagle's algorithm would hold back.
    let _ = stream.set_nodelay(true);
    let mut stream = TimeoutStream::new(stream);
    stream.set_write_timeout(Some(patience));
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(patience);
    let mut connection = std::pin::pin!(
        http.serve_connection(TokioIo::new(Box::pin(stream)), TowerToHyperService::new(router))
    );
    if let Some(ended) = shutdown.run_until_cancelled(connection.as_mut()).await {
        return ended;
    }
    connection.as_mut().graceful_shutdown();
    connection.await
}
