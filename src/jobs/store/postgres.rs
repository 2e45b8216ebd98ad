//! Connects to PostgreSQL, says plainly why that fails, and brings the tables up to date.

use std::time::Duration;

use rustls::CertificateError;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions, PgSslMode};
use sqlx::{ConnectOptions, Connection, Error, Executor, PgConnection, PgPool};

use super::migrations::{POSTGRES, explain_error, migrator};
use super::postgres_url::PostgresUrl;

const CONNECTIONS: u32 = 10;
/// How long a statement waits for a connection, and so a client for its 503.
const CONNECTION_WAIT: Duration = Duration::from_secs(3);
/// A process that freezes inside a transaction must not keep its job's row from the others.
const SESSION_SETUP: &str = "SET idle_in_transaction_session_timeout = '10s'";

pub(super) async fn open(url: PostgresUrl) -> Result<PgPool, Error> {
    // A pool would say only that it timed out, and not why.
    let timeout = url.timeout.unwrap_or(Duration::MAX);
    let first = tokio::time::timeout(timeout, first_connection(url)).await.map_err(|_| {
        Error::InvalidArgument(format!(
            "it did not answer within {} s. Check the host, the port and any firewall, or raise `connect_timeout` in the URL",
            timeout.as_secs()
        ))
    })?;
    let (mut first, options) = first.map_err(explain_certificate_error)?;
    migrator(POSTGRES).run(&mut first).await.map_err(explain_error)?;
    first.close().await?;
    let pool = PgPoolOptions::new().max_connections(CONNECTIONS).acquire_timeout(CONNECTION_WAIT);
    let pool = pool.after_connect(|connection, _| {
        Box::pin(async move { connection.execute(SESSION_SETUP).await.map(drop) })
    });
    pool.connect_with(options).await
}

/// A connection to a database that can serve, and the options that it was made with.
async fn first_connection(url: PostgresUrl) -> Result<(PgConnection, PgConnectOptions), Error> {
    let PostgresUrl { mut options, fallback_mode, .. } = url;
    let mut connection = match (options.connect().await, fallback_mode) {
        (Err(first_error), Some(mode)) if should_fall_back(mode, &first_error) => {
            options = options.ssl_mode(mode);
            match options.connect().await {
                // A server without TLS had another reason to refuse the first try.
                Err(second_error) if lacks_tls(&second_error) => return Err(first_error),
                second_try => second_try?,
            }
        }
        (first_try, _) => first_try?,
    };
    let encoding: String =
        sqlx::query_scalar("SHOW server_encoding").fetch_one(&mut connection).await?;
    if encoding != "UTF8" {
        let message = format!(
            "its encoding is {encoding}, which cannot hold all users' text; create it with UTF8"
        );
        return Err(Error::InvalidArgument(message));
    }
    Ok((connection, options))
}

/// Whether to try again in `mode` after this error. TLS is given up only if the server has none,
/// and never for a bad certificate.
fn should_fall_back(mode: PgSslMode, error: &Error) -> bool {
    match mode {
        PgSslMode::Disable => lacks_tls(error),
        _ => matches!(error, Error::Database(_)),
    }
}

fn lacks_tls(error: &Error) -> bool {
    matches!(error, Error::Tls(cause) if cause.to_string().contains("does not support TLS"))
}

/// Puts a fault of a certificate into words.
fn explain_certificate_error(error: Error) -> Error {
    let (cause, whose) = match &error {
        Error::Io(error) => (error.get_ref(), "the server's certificate"),
        Error::Tls(cause) => (Some(&**cause), "a certificate of `sslcert` or `sslrootcert`"),
        _ => return error,
    };
    let Some(rustls::Error::InvalidCertificate(flaw)) =
        cause.and_then(|cause| cause.downcast_ref())
    else {
        return error;
    };
    // Some flaws come only as the error of a library that this crate does not name.
    let flaw_is = |name: &str| format!("{flaw:?}").contains(name);
    let words = match flaw {
        CertificateError::UnknownIssuer | CertificateError::BadSignature => {
            "was not signed by a trusted authority. Give `sslrootcert` the file of the authority that signed it".to_owned()
        }
        _ if flaw_is("UnsupportedCertVersion") => {
            "is of X.509 version 1, and only version 3 is accepted. Issue it again with an extension, such as subjectAltName".to_owned()
        }
        _ if flaw_is("CaUsedAsEndEntity") => {
            "is marked as that of an authority, and so cannot be checked as a server's. Issue it again with basicConstraints=CA:FALSE".to_owned()
        }
        _ if flaw_is("NotValidForName") => format!(
            "is not for this host ({flaw}). The host must be in its subjectAltName, since the common name is not read"
        ),
        flaw => format!("is refused: {flaw}"),
    };
    Error::InvalidArgument(format!("{whose} {words}"))
}
