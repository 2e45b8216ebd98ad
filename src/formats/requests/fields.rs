//! Reads a request's fields from JSON, or from text such as a query string or a flag.

use serde_json::value::RawValue;

use crate::error::{Flaw, InputError};
use crate::formats::models::{is_yaml, read_yaml};
use crate::formats::text::json::{self, Object};
use crate::formats::text::{decode, with_line_feeds};
use crate::model::limits::{self, Bounds};
use crate::model::{
    Choice, Factor, Include, Level, LevelCounts, MAX_STRENGTH, NamedGroup, Request,
};
use crate::words::{excerpt, quoted, suggest};

pub(crate) const FIELDS: [&str; 24] = [
    "levels",
    "factors",
    "model",
    "constraints",
    "include",
    "k",
    "v",
    "kind",
    "strength",
    "faults",
    "separation",
    "algorithm",
    "initial",
    "seed",
    "timeout_s",
    "name",
    "t",
    "d",
    "lambda",
    "effort",
    "time_budget_s",
    "groups",
    "group",
    "max_rows",
];

#[derive(Clone, Copy)]
enum Value<'a> {
    Json(&'a RawValue),
    Text(&'a str),
}

impl<'a> Value<'a> {
    fn spelling(self) -> &'a str {
        match self {
            Self::Json(json) => json.get(),
            Self::Text(text) => text,
        }
    }

    fn string(self, field: &str) -> Result<String, InputError> {
        match self {
            Self::Json(json) => json::read(field, "a string", json),
            Self::Text(text) => Ok(text.to_owned()),
        }
    }
}

impl Request {
    /// Reads the JSON that `POST /jobs` takes.
    ///
    /// ```
    /// let error = locarray::Request::from_json(r#"{"levels": "3^20", "strenght": 3}"#).unwrap_err();
    /// assert_eq!(error.to_string(), r#"unknown field "strenght"; did you mean "strength"?"#);
    /// ```
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<Self, InputError> {
        let mut request = Self::new();
        let text = decode(json.as_ref(), &mut request.warnings)?;
        request.set_members(Object::parse(&text)?)?;
        Ok(request)
    }

    /// Reads a file in any encoding: a request in JSON or YAML, a PICT, ACTS, CASA, DIMACS or UVL model, or a table
    /// of factors. A model is
    /// checked when the request is used.
    pub fn from_file(bytes: impl AsRef<[u8]>) -> Result<Self, InputError> {
        let mut request = Self::new();
        let text = decode(bytes.as_ref(), &mut request.warnings)?;
        if text.trim().is_empty() {
            let message = "expected a JSON object, such as {\"levels\": \"3^20\"}, or a model file, but found nothing";
            return Err(InputError::new(Flaw::Malformed, message));
        } else if json::is_object(&text) {
            request.set_members(Object::parse(&text)?)?;
        } else if is_yaml(&with_line_feeds(&text)) {
            request = read_yaml(&with_line_feeds(&text))?.overruled_by(request);
        } else {
            request.model = Some(text.into_owned());
        }
        Ok(request)
    }

    /// Sets a field from text. It is an error if the field already has another value, but
    /// `constraints` and `groups` add up.
    pub(crate) fn set_text(&mut self, field: &str, text: &str) -> Result<(), InputError> {
        self.set(field, Value::Text(text))
    }

    pub(crate) fn set_members(&mut self, object: Object) -> Result<(), InputError> {
        object.0.iter().try_for_each(|(field, value)| self.set(field, Value::Json(value)))
    }

    /// The same for an object that may also have the fields `others`, one of which may be misspelt.
    pub(crate) fn set_members_beside(
        &mut self,
        object: Object,
        others: &[&str],
    ) -> Result<(), InputError> {
        match object.0.iter().find(|(field, _)| !FIELDS.contains(&field.as_str())) {
            Some((field, _)) => Err(unknown_field(field, others)),
            None => self.set_members(object),
        }
    }

    fn set(&mut self, field: &str, value: Value) -> Result<(), InputError> {
        if matches!(value, Value::Json(json) if json.get() == "null") && FIELDS.contains(&field) {
            return Ok(());
        }
        let whole = |bounds: Bounds| bounds.parse(field, value.spelling());
        match field {
            "name" => put(&mut self.name, field, value.string(field)?),
            "k" => put(&mut self.factor_count, field, whole(limits::FACTORS)?),
            "v" => put(&mut self.level_count, field, whole(limits::LEVELS)?),
            "levels" => put(&mut self.levels, field, level_counts(value)?),
            "factors" => put(&mut self.factors, field, factors(value)?),
            "model" => put(&mut self.model, field, value.string(field)?),
            "constraints" => {
                self.constraints.get_or_insert_default().extend(constraints(value)?);
                Ok(())
            }
            "include" => put(&mut self.include, field, include(value)?),
            "kind" => put(&mut self.kind, field, choice(field, value)?),
            "strength" | "t" => put(&mut self.strength, field, strength(field, value)?),
            "groups" | "group" => {
                self.groups.get_or_insert_default().extend(groups(value)?);
                Ok(())
            }
            "max_rows" => put(&mut self.max_rows, field, whole(limits::MAX_ROWS)?),
            "faults" | "d" => put(&mut self.faults, field, whole(limits::FAULTS)?),
            "separation" | "lambda" => put(&mut self.separation, field, whole(limits::SEPARATION)?),
            "algorithm" => put(&mut self.algorithm, field, choice(field, value)?),
            "initial" => put(&mut self.initial, field, choice(field, value)?),
            "seed" => put(&mut self.seed, field, whole(limits::SEED)?),
            "effort" => put(&mut self.effort, field, choice(field, value)?),
            "time_budget_s" => {
                put(&mut self.time_budget_s, field, limits::check_time_budget(value.spelling())?)
            }
            "timeout_s" => put(&mut self.timeout_s, field, timeout(value)?),
            _ => Err(unknown_field(field, &[])),
        }
    }
}

fn unknown_field(field: &str, others: &[&str]) -> InputError {
    let advice = suggest(field, others.iter().copied().chain(FIELDS));
    InputError::invalid(&excerpt(field), format!("unknown field {}; {advice}", quoted(field)))
}

fn put<T: PartialEq>(slot: &mut Option<T>, field: &str, value: T) -> Result<(), InputError> {
    if slot.as_ref().is_some_and(|earlier| *earlier != value) {
        let message =
            format!("`{field}` was already given, perhaps by its other name, with another value");
        return Err(InputError::invalid(field, message));
    }
    *slot = Some(value);
    Ok(())
}

fn choice<T: Choice>(field: &str, value: Value) -> Result<T, InputError> {
    T::parse(field, &value.string(field)?)
}

/// The limit depends on `faults`, so any whole number is left for the later check, which knows it.
fn timeout(value: Value) -> Result<u64, InputError> {
    let widest = limits::timeout_s(limits::FAULTS.most);
    value.spelling().parse().or_else(|_| widest.parse("timeout_s", value.spelling()))
}

fn strength(field: &str, value: Value) -> Result<u64, InputError> {
    if value.string(field).is_ok_and(|word| word.eq_ignore_ascii_case("max")) {
        return Ok(MAX_STRENGTH);
    }
    limits::STRENGTH.parse(field, value.spelling()).map_err(|error| InputError {
        message: format!("{}; it may also be \"max\", for every valid test", error.message),
        ..error
    })
}

/// A list of objects, or text with a group on each line, as in `os,db,tls@3`.
fn groups(value: Value) -> Result<Vec<NamedGroup>, InputError> {
    const EXPECTED: &str =
        "a list such as [{\"factors\": [\"os\", \"db\", \"tls\"], \"strength\": 3}]";
    if let Value::Json(json) = value
        && !json.get().starts_with('"')
    {
        return json::read("groups", EXPECTED, json);
    }
    let group = |line: &str| {
        let parts =
            line.rsplit_once('@').and_then(|(names, own)| Some((names, own.trim().parse().ok()?)));
        let (names, strength) = parts.ok_or_else(|| {
            let message = format!(
                "a group is its factors and its strength, as in os,db,tls@3, not {}",
                quoted(line)
            );
            InputError::invalid("groups", message)
        })?;
        let names = names.trim().trim_start_matches('{').trim_end_matches('}').split(',');
        Ok(NamedGroup { factors: names.map(|name| name.trim().to_owned()).collect(), strength })
    };
    value.string("groups")?.lines().filter(|line| !line.trim().is_empty()).map(group).collect()
}

fn constraints(value: Value) -> Result<Vec<String>, InputError> {
    match value {
        Value::Json(json) if !json.get().starts_with('"') => {
            json::read("constraints", "a list of rules, each a string", json)
        }
        one => Ok(vec![one.string("constraints")?]),
    }
}

fn include(value: Value) -> Result<Include, InputError> {
    match value {
        Value::Json(json) if json.get().starts_with(['[', '{']) => {
            Ok(Include::Json(json.get().to_owned()))
        }
        Value::Json(json) => {
            json::read("include", "a list of rows, or a table as a string", json).map(Include::Text)
        }
        Value::Text(text) => Ok(Include::Text(text.to_owned())),
    }
}

fn level_counts(value: Value) -> Result<LevelCounts, InputError> {
    const EXPECTED: &str = "a string such as \"2^13 4^5\", or a list of level counts";
    match value {
        Value::Text(text) => Ok(LevelCounts::Notation(text.to_owned())),
        Value::Json(json) if json.get().starts_with('[') => {
            let counts: Vec<&RawValue> = json::read("levels", EXPECTED, json)?;
            let counts = counts.iter().enumerate().map(|(index, count)| {
                let count = limits::LEVELS.parse(&format!("levels[{index}]"), count.get());
                count.map_err(|error| error.in_field("levels"))
            });
            counts.collect::<Result<_, _>>().map(LevelCounts::List)
        }
        Value::Json(json) => json::read("levels", EXPECTED, json).map(LevelCounts::Notation),
    }
}

/// An object of lists, or the list of `{"name", "levels"}` that a suite in JSON has.
fn factors(value: Value) -> Result<Vec<Factor>, InputError> {
    const EXPECTED: &str =
        "a JSON object that gives each factor its levels, such as {\"tls\": [true, false]}";
    #[derive(serde::Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Listed<'a> {
        name: String,
        #[serde(borrow)]
        levels: &'a RawValue,
    }

    let members = match value {
        Value::Text(_) => {
            return Err(InputError::invalid("factors", format!("`factors` must be {EXPECTED}")));
        }
        Value::Json(json) if json.get().starts_with('[') => {
            let listed: Vec<Listed> = json::read("factors", EXPECTED, json)?;
            listed.into_iter().map(|factor| (factor.name, factor.levels)).collect()
        }
        Value::Json(json) => json::read::<Object>("factors", EXPECTED, json)?.0,
    };
    let factor = |(name, levels): (String, &RawValue)| {
        let refuse = |flaw: String| {
            InputError::invalid("factors", format!("the factor {}: {flaw}", quoted(&name)))
        };
        let levels: Vec<&RawValue> = serde_json::from_str(levels.get()).map_err(|_| {
            refuse(format!("its levels must be a list, not {}", excerpt(levels.get())))
        })?;
        let levels =
            levels.into_iter().map(Level::from_json).collect::<Result<_, _>>().map_err(refuse)?;
        Ok(Factor { name, levels })
    };
    members.into_iter().map(factor).collect()
}
