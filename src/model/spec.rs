//! The checked request. HTTP, the command line and the library all pass through here.

use std::sync::Arc;

use super::checked::Model;
use super::guarantee::Guarantee;
use super::kept::Kept;
use super::limits::{self, FAULTS, MAX_ROWS, SEPARATION, STRENGTH};
use super::request::{Algorithm, Choice, Effort, Initial, Kind, MAX_STRENGTH, Request};
use crate::error::InputError;
use crate::words::{counted, listed};

/// The most interactions among which a fault is sought, when the strength is `max`.
const MOST_SOUGHT: usize = 100_000;

/// How long the search goes on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Budget {
    Effort(Effort),
    Seconds(f64),
}

/// A request's model, once its text has been read.
pub(crate) struct Reading {
    pub model: Model,
    /// The strength that a model file gives, which is then the default.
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
    pub max_rows: Option<usize>,
    /// If every valid test is asked for: their number, unless they are too many to count.
    pub valid_tests: Option<u64>,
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
        spec.max_rows = request.max_rows.map(|rows| spec.checked_cap(rows)).transpose()?;
        let (shape, is_locag) = (spec.model.shape(), spec.algorithm == Algorithm::Locag);
        if shape.has_groups() && is_locag && request.groups.is_none() {
            spec.model = spec.model.with_groups(Vec::new()).at_strength(spec.guarantee.strength)?;
            spec.warnings.push(
                "the model's groups were not applied: they are for the algorithm search".to_owned(),
            );
        }
        spec.check_group_strength()?;
        let beyond_locag = [
            (spec.model.shape().has_groups(), "honour groups"),
            (spec.max_rows.is_some(), "keep to `max_rows`"),
            (!spec.model.rules().is_empty(), "honour constraints"),
            (!spec.kept.is_empty(), "keep the rows of `include`"),
            (spec.guarantee.kind == Kind::Detecting, "build detecting arrays"),
        ];
        if let Some((_, task)) = beyond_locag.iter().find(|(asked, _)| *asked && is_locag) {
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

    fn checked_cap(&self, rows: u64) -> Result<usize, InputError> {
        if MAX_ROWS.check("max_rows", rows)? < self.kept.len() as u64 {
            let kept = counted(self.kept.len() as u64, "row");
            let message =
                format!("`max_rows` is {rows}, but the suite must keep {kept} that were given");
            return Err(InputError::invalid("max_rows", message).with_limit(self.kept.len() as u64));
        }
        Ok(rows as usize)
    }

    /// Only a covering suite can have groups of a strength past the usual limit.
    pub fn check_group_strength(&self) -> Result<(), InputError> {
        let largest = self.model.shape().group_blocks().last().map_or(0, Vec::len) as u64;
        if largest <= STRENGTH.most || self.guarantee.kind == Kind::Covering {
            return Ok(());
        }
        let message = format!(
            "a group has the strength {largest}, but a {} suite allows at most {}; lower it, or ask \
             for the kind covering",
            self.guarantee.kind.word(),
            STRENGTH.most
        );
        Err(InputError::invalid("groups", message).with_limit(STRENGTH.most))
    }

    /// Checks what a request to verify has too.
    pub fn for_model(request: &Request, reading: Reading) -> Result<Self, InputError> {
        if let Some(name) = &request.name {
            limits::check_text("name", "the name", name)?;
        }
        let Reading { model, strength: default_strength, warnings, .. } = reading;
        let mut warnings = [request.warnings.clone(), warnings].concat();
        let kind = request.kind.unwrap_or(Kind::Locating);
        let is_exhaustive = request.strength.or(default_strength) == Some(MAX_STRENGTH);
        let (strength, model) = if is_exhaustive {
            (sought_strength(&model), model)
        } else {
            let strength = strength(request, &model, default_strength, &mut warnings)?;
            warnings.extend(weak_groups(&model, strength));
            (strength, model.at_strength(strength)?)
        };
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
                is_exhaustive,
            },
            max_rows: None,
            valid_tests: None,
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
            strength: request.strength.or(Some(match self.guarantee.is_exhaustive {
                true => MAX_STRENGTH,
                false => self.guarantee.strength as u64,
            })),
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

/// The size of the faults that can be sought in reasonable time, in a suite that has every test.
fn sought_strength(model: &Model) -> usize {
    let shape = model.shape();
    let mut counts = [0; STRENGTH.most as usize + 1];
    counts[0] = 1usize;
    for levels in shape.factors().map(|factor| shape.level_count(factor)) {
        for size in (1..counts.len()).rev() {
            counts[size] = counts[size].saturating_add(counts[size - 1].saturating_mul(levels));
        }
    }
    1 + counts[2..].iter().take_while(|count| (1..=MOST_SOUGHT).contains(count)).count()
}

/// A group can only add to the promise, which surprises someone who gave it a lower strength.
fn weak_groups(model: &Model, strength: usize) -> Option<String> {
    let weak = model.groups().iter().find(|own| own.strength < strength.min(own.factors.len()))?;
    let names = weak.factors.iter().map(|&own| model.factors()[own].name.clone()).collect();
    Some(format!(
        "the group of {} asks for strength {}, and gets {strength} like all factors",
        listed(names),
        weak.strength
    ))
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
