//! The checked request. HTTP, the command line and the library all pass through here.

use std::sync::Arc;

use super::factor::Model;
use super::guarantee::Guarantee;
use super::kept::Kept;
use super::limits::{self, FAULTS, SEPARATION, STRENGTH};
use super::request::{Algorithm, Choice, Effort, Initial, Kind, Request};
use crate::error::InputError;
use crate::words::counted;

/// How long the search goes on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Budget {
    Effort(Effort),
    Seconds(f64),
}

/// A request's model, once its text has been read.
pub(crate) struct Reading {
    pub model: Model,
    /// The strength that a CASA file gives, which is then the default.
    pub strength: Option<u64>,
    /// The test set of an ACTS file, which is then the default for `include`.
    pub tests: Option<String>,
    pub warnings: Vec<String>,
}

impl From<Model> for Reading {
    fn from(model: Model) -> Self {
        Self { model, strength: None, tests: None, warnings: Vec::new() }
    }
}

/// A request that is known to be valid and small enough to run.
#[derive(Debug, Clone)]
pub(crate) struct Spec {
    pub model: Model,
    /// The field that errors about the model point at.
    pub model_field: &'static str,
    pub kept: Arc<Kept>,
    pub guarantee: Guarantee,
    pub algorithm: Algorithm,
    pub initial: Initial,
    pub budget: Budget,
    pub seed: u64,
    pub timeout_s: u64,
    pub warnings: Vec<String>,
}

impl Spec {
    /// Checks a request for a suite, all but its size.
    pub fn for_suite(request: &Request, reading: Reading, kept: Kept) -> Result<Self, InputError> {
        let mut spec = Self { kept: Arc::new(kept), ..Self::for_model(request, reading)? };
        let beyond_locag = [
            (!spec.model.rules().is_empty(), "honour constraints"),
            (!spec.kept.is_empty(), "keep the rows of `include`"),
            (spec.guarantee.kind == Kind::Detecting, "build detecting arrays"),
        ];
        if let Some((_, task)) =
            beyond_locag.iter().find(|(asked, _)| *asked && spec.algorithm == Algorithm::Locag)
        {
            let message = format!("the algorithm locag cannot {task}; use the algorithm search");
            return Err(InputError::invalid("algorithm", message));
        }

        let fields = [
            ("effort", request.effort.is_some(), Algorithm::Search),
            ("time_budget_s", request.time_budget_s.is_some(), Algorithm::Search),
            ("initial", request.initial.is_some(), Algorithm::Locag),
        ];
        for (field, _, algorithm) in
            fields.into_iter().filter(|&(_, given, own)| given && own != spec.algorithm)
        {
            spec.warnings.push(format!(
                "`{field}` was ignored: it is for the algorithm {}",
                algorithm.word()
            ));
        }
        Ok(spec)
    }

    /// Checks what a request to verify has too.
    pub fn for_model(request: &Request, reading: Reading) -> Result<Self, InputError> {
        if let Some(name) = &request.name {
            limits::check_text("name", "the name", name)?;
        }
        let Reading { model, strength: default_strength, warnings, .. } = reading;
        let mut warnings = [request.warnings.clone(), warnings].concat();
        let kind = request.kind.unwrap_or(Kind::Locating);
        let strength = strength(request, &model, default_strength, &mut warnings)?;
        let mut faults = FAULTS.check("faults", request.faults.unwrap_or(1))?;
        let separation = SEPARATION.check("separation", request.separation.unwrap_or(1))?;
        let timeouts = limits::timeout_s(faults);
        let timeout_s = timeouts.check("timeout_s", request.timeout_s.unwrap_or(timeouts.most))?;
        if kind == Kind::Covering && faults > 1 {
            warnings.push("`faults` was ignored: a covering array locates no faults".to_owned());
            faults = 1;
        }
        let budget = match (request.effort, request.time_budget_s) {
            (Some(_), Some(_)) => {
                return Err(InputError::invalid(
                    "time_budget_s",
                    "give `effort` or `time_budget_s`, not both",
                ));
            }
            (None, Some(seconds)) => {
                Budget::Seconds(limits::check_time_budget(&seconds.to_string())?)
            }
            (effort, None) => Budget::Effort(effort.unwrap_or(Effort::Normal)),
        };
        let default_initial = if faults == 1 { Initial::Ipog } else { Initial::Lll };
        Ok(Self {
            model,
            model_field: request.model_fields().first().copied().unwrap_or("suite"),
            kept: Arc::default(),
            guarantee: Guarantee {
                kind,
                strength,
                faults: faults as usize,
                separation: separation as usize,
            },
            algorithm: request.algorithm.unwrap_or(Algorithm::Search),
            budget,
            initial: request.initial.unwrap_or(default_initial),
            seed: request.seed.unwrap_or(0),
            timeout_s,
            warnings,
        })
    }

    /// `request` with the defaults written out, so that it means the same to a later release.
    pub fn resolve(&self, request: &Request) -> Request {
        Request {
            kind: Some(self.guarantee.kind),
            strength: request.strength.or(Some(self.guarantee.strength as u64)),
            faults: request.faults.or(Some(self.guarantee.faults as u64)),
            separation: Some(self.guarantee.separation as u64),
            algorithm: Some(self.algorithm),
            initial: request
                .initial
                .or((self.algorithm == Algorithm::Locag).then_some(self.initial)),
            effort: match (self.algorithm, self.budget) {
                (Algorithm::Search, Budget::Effort(effort)) => Some(effort),
                _ => request.effort,
            },
            seed: Some(self.seed),
            ..request.clone()
        }
    }
}

fn strength(
    request: &Request,
    model: &Model,
    default: Option<u64>,
    warnings: &mut Vec<String>,
) -> Result<usize, InputError> {
    let varying = model.shape().factor_count() as u64;
    let strength = STRENGTH.check(
        "strength",
        request.strength.or(default).unwrap_or(Guarantee::DEFAULT.strength as u64),
    )?;
    // In a suite without a model, a column that never varies may be one that should have.
    let (most, shortage) = if request.model_fields().is_empty() {
        (
            varying,
            format!("the suite has only {} with more than one value", counted(varying, "column")),
        )
    } else {
        let factors = model.factors().len() as u64;
        (factors, format!("the model has only {}", counted(factors, "factor")))
    };
    if request.strength.is_some() && strength > most {
        let message = format!("`strength` is {strength}, but {shortage}");
        return Err(InputError::invalid("strength", message).with_limit(most));
    }
    let lowered = strength.min(varying.max(1));
    if lowered < strength {
        warnings.push(format!(
            "the strength was lowered to {lowered}: the model has {} with more than one level",
            counted(varying, "factor")
        ));
    }
    Ok(lowered as usize)
}

impl Request {
    /// The fields that give a model. More than one is an error.
    pub(crate) fn model_fields(&self) -> Vec<&'static str> {
        let given = [
            ("k", self.factor_count.is_some() || self.level_count.is_some()),
            ("levels", self.levels.is_some()),
            ("factors", self.factors.is_some()),
            ("model", self.model.is_some()),
        ];
        given.into_iter().filter_map(|(field, given)| given.then_some(field)).collect()
    }
}
