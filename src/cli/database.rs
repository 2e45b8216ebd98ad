//! Reads the URL of the database, and sees to it that only the right authorities are trusted for it.

use super::failure::Failure;
use crate::jobs::Location;

/// Call this before doing anything else, since it may start the program anew.
pub(super) fn location(url: &str) -> Result<Location, Failure> {
    let location = url.parse().map_err(Failure::BadInput)?;
    #[cfg(unix)]
    if matches!(&location, Location::Postgres(url) if url.has_custom_roots) {
        restart_without_system_roots()?;
    }
    Ok(location)
}

/// Replaces this process with itself, in an environment that hides the system's authorities.
///
/// libpq trusts only the authorities of `sslrootcert`. sqlx 0.9 adds them to a built-in set, and has
/// no call that empties that set or takes a ready TLS configuration. Nor does a feature help: each
/// one that compiles brings either the system's roots or Mozilla's. The system's are the only ones
/// that can be hidden, through `SSL_CERT_FILE` and `SSL_CERT_DIR`, and changing the environment of a
/// running process is unsafe. This can go once sqlx has a TLS feature without roots.
#[cfg(unix)]
fn restart_without_system_roots() -> Result<(), Failure> {
    use std::env;
    use std::os::unix::process::CommandExt;

    const EMPTY: &str = "/dev/null";
    // This is the environment after the restart.
    if env::var_os("SSL_CERT_FILE").is_some_and(|file| file == EMPTY)
        && env::var_os("SSL_CERT_DIR").is_none()
    {
        return Ok(());
    }
    // `exec` returns only if it fails.
    let error = match env::current_exe() {
        Ok(program) => std::process::Command::new(program)
            .args(env::args_os().skip(1))
            .env("SSL_CERT_FILE", EMPTY)
            .env_remove("SSL_CERT_DIR")
            .exec(),
        Err(error) => error,
    };
    Err(super::failure::failed("start again with only the authorities of `sslrootcert`", error))
}
