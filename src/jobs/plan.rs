//! What the queue must know of a request before it runs: its size, and whether it repeats another.

use sha2::{Digest, Sha256};

use crate::construct::expected_seconds;
use crate::error::Error;
use crate::formats::formula_warning;
use crate::model::{
    Algorithm, Budget, Choice, Effort, Guarantee, Kind, Model, Request, Spec, size,
};
use crate::runner::memory_bytes;
use crate::words::hex;

/// A small job is expected to take at most this many seconds, and this much memory.
const SMALL_SECONDS: u64 = 10;
const SMALL_BYTES: u64 = 1 << 30;
/// The most counted work of one final check in a small search. LocAG's may have a tenth of it.
const SMALL_CHECK_WORK: u64 = 200_000_000;

/// A checked request, ready to be stored.
pub(crate) struct Plan {
    pub(super) name: Option<String>,
    /// As JSON, with its defaults written out.
    pub(super) request: String,
    pub(super) timeout_s: u64,
    pub(super) warnings: Vec<String>,
    pub(super) small: bool,
    pub(super) memory_bytes: u64,
    pub(super) fingerprint: Option<String>,
}

impl Plan {
    /// Reading a model and trying its rules can take seconds.
    pub fn new(request: &Request) -> Result<Self, Error> {
        Self::of(request, &Spec::new(request)?)
    }

    pub(super) fn of(request: &Request, spec: &Spec) -> Result<Self, Error> {
        let memory_bytes = memory_bytes(spec, size::least_rows(spec, 1));
        let work = size::check_work(spec.model.shape(), spec.guarantee);
        let is_brief = match (spec.algorithm, spec.budget) {
            _ if let Some(seconds) = expected_seconds(spec) => seconds <= SMALL_SECONDS as f64,
            (Algorithm::Locag, _) => 10 * work <= SMALL_CHECK_WORK,
            (_, Budget::Effort(effort)) => effort != Effort::Thorough && work <= SMALL_CHECK_WORK,
            (_, Budget::Seconds(seconds)) => {
                seconds <= SMALL_SECONDS as f64 && work <= SMALL_CHECK_WORK
            }
        };
        let resolved = spec.resolve(request);
        let warnings: Vec<String> =
            spec.warnings.iter().cloned().chain(formula_warning(&spec.model)).collect();
        Ok(Self {
            name: request.name.clone(),
            request: serde_json::to_string(&resolved)
                .map_err(|error| Error::Internal(error.to_string()))?,
            timeout_s: spec.timeout_s,
            small: (is_brief || spec.timeout_s <= SMALL_SECONDS) && memory_bytes <= SMALL_BYTES,
            memory_bytes,
            fingerprint: fingerprint(&resolved, &warnings),
            warnings,
        })
    }
}

/// What a stored request, whose defaults are written out, promises of a suite for this model.
pub(super) fn guarantee_of(request: &str, model: &Model) -> Option<Guarantee> {
    #[derive(serde::Deserialize)]
    struct Asked {
        kind: String,
        /// A number, or `max`.
        strength: serde_json::Value,
        faults: usize,
        separation: usize,
    }

    let Asked { kind, strength, faults, separation } = serde_json::from_str(request).ok()?;
    let kind = Kind::parse("kind", &kind).ok()?;
    Some(Guarantee {
        kind,
        strength: (strength.as_u64().unwrap_or(1) as usize)
            .min(model.shape().factor_count().max(1)),
        is_exhaustive: strength.is_string(),
        faults: if kind == Kind::Covering { 1 } else { faults },
        separation,
    })
}

/// The same for two requests only if this version gives them the same rows and the same warnings.
pub(super) fn fingerprint(resolved: &Request, warnings: &[String]) -> Option<String> {
    let unnamed =
        serde_json::to_vec(&(Request { name: None, ..resolved.clone() }, warnings)).ok()?;
    let hash = Sha256::new_with_prefix(env!("CARGO_PKG_VERSION")).chain_update(unnamed).finalize();
    resolved.time_budget_s.is_none().then(|| hex(&hash))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plan(json: &str) -> Plan {
        Plan::new(&Request::from_json(json).unwrap()).unwrap()
    }

    #[test]
    fn a_job_is_small_if_it_will_end_within_seconds() {
        for small in [
            r#"{"levels": "3^100"}"#,
            r#"{"levels": "3^20", "d": 2}"#,
            r#"{"levels": "3^20", "time_budget_s": 5}"#,
            r#"{"levels": "3^20", "effort": "thorough", "timeout_s": 5}"#,
        ] {
            assert!(plan(small).small, "{small}");
        }
        for long in [
            r#"{"levels": "2^100", "t": 4}"#,
            r#"{"levels": "3^20", "time_budget_s": 60}"#,
            r#"{"levels": "3^20", "effort": "thorough"}"#,
        ] {
            assert!(!plan(long).small, "{long}");
        }
    }

    #[test]
    fn only_what_changes_the_rows_changes_the_fingerprint() {
        let of = |json| plan(json).fingerprint;
        let plain = of(r#"{"levels": "3^4"}"#);
        assert!(plain.is_some());
        assert_eq!(of(r#"{"t": 2, "name": "other", "levels": "3^4", "seed": 0}"#), plain);
        assert_ne!(of(r#"{"levels": "3^4", "seed": 1}"#), plain);
        assert_eq!(of(r#"{"levels": "3^4", "time_budget_s": 1}"#), None);
    }
}
