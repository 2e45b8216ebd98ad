//! Shows the core's choices on standard error, if `RUST_LOG` asks for them.

use tracing_subscriber::filter::{EnvFilter, filter_fn};
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::util::SubscriberInitExt;

/// Starts the trace of a command that has no log of its own.
pub(super) fn start() {
    let Ok(wanted) = EnvFilter::try_from_default_env() else { return };
    // The libraries that talk to a server would trace its headers, and with them the token.
    let ours = filter_fn(|event| event.target().starts_with("locarray"));
    let lines = tracing_subscriber::fmt::layer().with_ansi(false).with_writer(std::io::stderr);
    tracing_subscriber::registry().with(wanted).with(ours).with(lines).init();
}

/// The parts of `RUST_LOG` that name locarray. A server adds only those to its log, so that a value
/// which was set for other programs does not silence it.
pub(super) fn our_directives() -> String {
    let all = std::env::var(EnvFilter::DEFAULT_ENV).unwrap_or_default();
    all.split(',')
        .filter(|directive| directive.starts_with("locarray"))
        .collect::<Vec<_>>()
        .join(",")
}
