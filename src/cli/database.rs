//! The database that a flag names.

use super::failure::Failure;
use crate::jobs::Location;

/// Call this before doing anything else, since it may start the program anew.
pub(super) fn location(url: &str) -> Result<Location, Failure> {
    let location = url.parse().map_err(Failure::BadInput)?;
    #[cfg(unix)]
    if matches!(&location, Location::Postgres(url) if url.has_own_roots) {
        forget_the_systems_authorities()?;
    }
    Ok(location)
}

/// The driver trusts the system's authorities beside those of `sslrootcert`, where libpq trusts
/// only the latter. Only the environment can hide them from it, and that cannot safely be changed
/// in a running process, so this one is replaced by itself.
#[cfg(unix)]
fn forget_the_systems_authorities() -> Result<(), Failure> {
    use std::env;
    use std::os::unix::process::CommandExt;

    const EMPTY: &str = "/dev/null";
    if env::var_os("SSL_CERT_FILE").is_some_and(|file| file == EMPTY)
        && env::var_os("SSL_CERT_DIR").is_none()
    {
        return Ok(());
    }
    let error = env::current_exe().map_or_else(std::convert::identity, |program| {
        let mut command = std::process::Command::new(program);
        command.args(env::args_os().skip(1));
        command.env("SSL_CERT_FILE", EMPTY).env_remove("SSL_CERT_DIR").exec()
    });
    Err(super::failure::failed("start again with only the authorities of `sslrootcert`", error))
}
