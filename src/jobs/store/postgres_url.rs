//! Reads a PostgreSQL URL, and the `PG…` variables that fill it in, as libpq does.
//!
//! The driver passes over what it does not know. So each parameter is looked at here first, and is
//! either honoured or refused.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use sqlx::ConnectOptions;
use sqlx::postgres::{PgConnectOptions, PgSslMode};

use crate::words::listed;

const CONNECT_TIMEOUT_S: i64 = 10;

/// What is done with a parameter.
#[derive(Clone, Copy)]
enum Use {
    /// The driver reads it, and its variable too.
    Driver,
    /// This file reads it.
    Own,
    /// These values ask for what happens anyway, and no other can be given.
    Only(&'static [&'static str]),
}
use Use::{Driver, Only, Own};

/// Each parameter, its variable if it has one, and its use.
const PARAMETERS: &[(&str, &str, Use)] = &[
    ("host", "PGHOST", Driver),
    ("hostaddr", "PGHOSTADDR", Driver),
    ("port", "PGPORT", Driver),
    ("dbname", "PGDATABASE", Driver),
    ("user", "PGUSER", Driver),
    ("password", "PGPASSWORD", Driver),
    ("options", "PGOPTIONS", Driver),
    ("application_name", "PGAPPNAME", Driver),
    ("sslcert", "PGSSLCERT", Driver),
    ("sslkey", "PGSSLKEY", Driver),
    ("statement-cache-capacity", "", Driver),
    ("sslmode", "PGSSLMODE", Own),
    ("sslrootcert", "PGSSLROOTCERT", Own),
    ("connect_timeout", "PGCONNECT_TIMEOUT", Own),
    ("fallback_application_name", "", Own),
    ("channel_binding", "PGCHANNELBINDING", Only(&["disable", "prefer"])),
    ("client_encoding", "", Only(&["UTF8", "UTF-8"])),
    ("gssencmode", "PGGSSENCMODE", Only(&["disable", "prefer"])),
    ("keepalives", "", Only(&["0"])),
    ("load_balance_hosts", "PGLOADBALANCEHOSTS", Only(&["disable"])),
    ("min_protocol_version", "PGMINPROTOCOLVERSION", Only(&["3.0"])),
    ("require_auth", "PGREQUIREAUTH", Only(&[])),
    ("requirepeer", "PGREQUIREPEER", Only(&[])),
    ("requiressl", "PGREQUIRESSL", Only(&["0"])),
    ("service", "PGSERVICE", Only(&[])),
    ("ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION", Only(&["TLSv1.3"])),
    ("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION", Only(&["TLSv1", "TLSv1.1", "TLSv1.2"])),
    ("sslcertmode", "PGSSLCERTMODE", Only(&["allow"])),
    ("sslcompression", "PGSSLCOMPRESSION", Only(&["0"])),
    ("sslcrl", "PGSSLCRL", Only(&[])),
    ("sslcrldir", "PGSSLCRLDIR", Only(&[])),
    ("sslnegotiation", "PGSSLNEGOTIATION", Only(&["postgres"])),
    ("sslsni", "PGSSLSNI", Only(&["1"])),
    // A database that cannot be written is refused in any case.
    ("target_session_attrs", "PGTARGETSESSIONATTRS", Only(&["any", "read-write", "primary"])),
];

/// The driver's other spellings.
const ALIASES: [(&str, &str); 5] = [
    ("ssl-mode", "sslmode"),
    ("ssl-root-cert", "sslrootcert"),
    ("ssl-ca", "sslrootcert"),
    ("ssl-cert", "sslcert"),
    ("ssl-key", "sslkey"),
];

/// How to reach a PostgreSQL database.
#[derive(Clone)]
pub(crate) struct PostgresUrl {
    pub(super) options: PgConnectOptions,
    /// The mode to try if the server turns down that of the options.
    pub(super) other_mode: Option<PgSslMode>,
    /// For the first connection.
    pub(super) timeout: Option<Duration>,
    /// Whether the user has named the authorities that may vouch for the server.
    pub has_own_roots: bool,
}

type Settings = BTreeMap<&'static str, String>;

impl PostgresUrl {
    /// No error repeats a value, since it may be part of a password.
    pub(super) fn parse(url: &str) -> Result<Self, String> {
        let (base, query) = url.split_once('?').unwrap_or((url, ""));
        let (settings, query) = settings(query)?;
        let options: PgConnectOptions = format!("{base}?{query}")
            .parse()
            .map_err(|error| format!("the database URL cannot be read: {error}"))?;
        if options.get_host().contains(',') {
            return Err("the database URL names several hosts, and locarray takes one".to_owned());
        }
        let get = |name| settings.get(name).map(String::as_str);
        let name = options.get_application_name().or(get("fallback_application_name"));
        let name = name.unwrap_or("locarray").to_owned();
        let seconds = get("connect_timeout").map_or(Ok(CONNECT_TIMEOUT_S), str::parse);
        let seconds = seconds.map_err(|_| "`connect_timeout` must be a whole number of seconds")?;

        // Nothing here reads a float, and PgBouncer refuses that parameter.
        let options = options.application_name(&name).extra_float_digits(None);
        let mut url = Self {
            options: options.disable_statement_logging(),
            other_mode: None,
            timeout: (seconds > 0).then(|| Duration::from_secs(seconds.unsigned_abs())),
            has_own_roots: false,
        };
        url.secure(get("sslmode"), get("sslrootcert"))?;
        Ok(url)
    }

    /// With a file of authorities, any mode that uses TLS checks the server's certificate.
    fn secure(&mut self, mode: Option<&str>, roots: Option<&str>) -> Result<(), String> {
        let is_system = roots == Some("system");
        let mode = mode.unwrap_or(if is_system { "verify-full" } else { "prefer" }).parse();
        let mode = mode.map_err(
            |_| "`sslmode` must be disable, allow, prefer, require, verify-ca or verify-full",
        )?;
        let roots = match (roots, mode) {
            (_, PgSslMode::VerifyFull) if is_system => Some(Vec::new()),
            _ if is_system => return Err("sslrootcert=system needs sslmode=verify-full".to_owned()),
            (_, PgSslMode::Disable) | (None, PgSslMode::Allow | PgSslMode::Prefer) => None,
            (Some(pem), _) if pem.trim_start().starts_with("-----BEGIN") => Some(pem.into()),
            (Some(path), _) => Some(certificates(path.into())?),
            (None, _) => {
                let usual = std::env::home_dir().map(|home| home.join(".postgresql/root.crt"));
                usual.filter(|path| path.exists()).map(certificates).transpose()?
            }
        };
        self.has_own_roots = roots.is_some() && !is_system;
        let secured = if self.has_own_roots { PgSslMode::VerifyCa } else { PgSslMode::Require };
        let (mode, other_mode) = match mode {
            PgSslMode::Allow => (PgSslMode::Disable, Some(secured)),
            PgSslMode::Prefer if self.has_own_roots => (secured, Some(PgSslMode::Disable)),
            PgSslMode::Require => (secured, None),
            mode => (mode, None),
        };
        let options = self.options.clone().ssl_root_cert_from_pem(roots.unwrap_or_default());
        (self.options, self.other_mode) = (options.ssl_mode(mode), other_mode);
        Ok(())
    }
}

fn certificates(path: PathBuf) -> Result<Vec<u8>, String> {
    let refusal = |flaw: String| format!("the `sslrootcert` file {} {flaw}", path.display());
    let pem = std::fs::read(&path).map_err(|error| refusal(format!("cannot be read: {error}")))?;
    match String::from_utf8_lossy(&pem).contains("-----BEGIN CERTIFICATE-----") {
        true => Ok(pem),
        false => Err(refusal("holds no certificate in PEM format".to_owned())),
    }
}

/// Every setting that a query or the environment makes, and the query for the driver.
fn settings(query: &str) -> Result<(Settings, String), String> {
    let (mut settings, mut passed) =
        (Settings::new(), form_urlencoded::Serializer::new(String::new()));
    for (name, value) in form_urlencoded::parse(query.as_bytes()) {
        let (name, value) = match (&*name, &*value) {
            ("ssl", "true") | ("requiressl", "1") => ("sslmode", "require"),
            (name, value) => {
                (ALIASES.iter().find(|alias| alias.0 == name).map_or(name, |alias| alias.1), value)
            }
        };
        let known = if name.starts_with("options[") { "options" } else { name };
        let Some(&(known, _, usage)) = PARAMETERS.iter().find(|own| own.0 == known) else {
            let is_name = name.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'_');
            let shown = if is_name && !value.is_empty() {
                format!("`{name}`")
            } else {
                "a parameter".to_owned()
            };
            return Err(format!(
                "the database URL has {shown}, which locarray cannot honour; take it out"
            ));
        };
        if matches!(usage, Driver) {
            passed.append_pair(name, value);
        }
        settings.insert(known, value.to_owned());
    }
    for &(name, variable, usage) in PARAMETERS {
        let source = match settings.contains_key(name) {
            true => format!("`{name}` in the database URL"),
            false => {
                let value = Some(variable).filter(|own| !own.is_empty()).map(std::env::var);
                settings.extend(value.and_then(Result::ok).map(|value| (name, value)));
                format!("the variable {variable}")
            }
        };
        let Some(value) = settings.get(name) else { continue };
        match usage {
            _ if value.is_empty() => _ = settings.remove(name),
            Only([]) => return Err(format!("locarray cannot honour {source}; take it out")),
            Only(values) if !values.iter().any(|own| own.eq_ignore_ascii_case(value)) => {
                let values = listed(values.iter().map(|&own| own.to_owned()).collect());
                return Err(format!(
                    "locarray cannot honour this value of {source}. It takes only these: {values}"
                ));
            }
            _ if name == "port" && value.parse::<u16>().is_err() => {
                return Err(format!("{source} must be the number of one port"));
            }
            _ => {}
        }
    }
    Ok((settings, passed.finish()))
}
