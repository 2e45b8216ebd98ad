//! YAML as JSON. Nothing is guessed: `1.10`, `007` and `no` stay text, spelt as they were.

use std::collections::HashMap;
use std::ops::Range;

use saphyr_parser::{Event, Marker, Parser, ScalarStyle};
use serde_json::Value;

use crate::error::{Flaw, InputError};
use crate::model::limits::{MODEL_BYTES, NESTING};

/// A list or a mapping that has not ended.
struct Open {
    is_mapping: bool,
    items: usize,
    anchor: usize,
    start: usize,
}

/// Whether JSON would give a plain value back just as it is written.
fn is_bare(text: &str) -> bool {
    ["true", "false"].contains(&text)
        || text.parse::<i64>().is_ok_and(|number| number.to_string() == text)
        || text.contains('.') && text.parse::<f64>().is_ok_and(|number| number.to_string() == text)
}

pub(crate) fn yaml_as_json(text: &str) -> Result<String, InputError> {
    let refuse = |flaw: Flaw, at: &Marker, message: String| {
        InputError::new(flaw, message).at(Some(at.line() as u64), Some(at.col() as u64 + 1))
    };
    let (mut json, mut open, mut anchors) =
        (String::new(), Vec::<Open>::new(), HashMap::<usize, Range<usize>>::new());
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|error| {
            refuse(Flaw::Malformed, error.marker(), format!("not valid YAML: {}", error.info()))
        })?;
        let at = &span.start;
        let is_key = open.last().is_some_and(|own| own.is_mapping && own.items.is_multiple_of(2));
        if matches!(
            event,
            Event::Scalar(..)
                | Event::Alias(_)
                | Event::SequenceStart(..)
                | Event::MappingStart(..)
        ) {
            if is_key && !matches!(event, Event::Scalar(..)) {
                return Err(refuse(
                    Flaw::Invalid,
                    at,
                    "a name in YAML must be plain text; put it in quotes".to_owned(),
                ));
            }
            match open.last_mut() {
                Some(own) => {
                    json.extend((own.items > 0).then_some(if own.is_mapping && !is_key {
                        ':'
                    } else {
                        ','
                    }));
                    own.items += 1;
                }
                None if matches!(&event, Event::Scalar(value, ..) if is_nothing(value, span.is_empty())) =>
                {
                    continue;
                }
                None if !json.is_empty() => {
                    return Err(refuse(
                        Flaw::Invalid,
                        at,
                        "the YAML has a second document; keep one".to_owned(),
                    ));
                }
                None => {}
            }
        }
        let start = json.len();
        match event {
            Event::Scalar(value, style, anchor, tag) => {
                match style == ScalarStyle::Plain && tag.is_none() && !is_key {
                    true if is_nothing(&value, span.is_empty()) => json.push_str("null"),
                    true if is_bare(&value) => json.push_str(&value),
                    _ => json.push_str(&Value::from(&*value).to_string()),
                }
                anchors.insert(anchor, start..json.len());
            }
            Event::Alias(anchor) => {
                let known = anchors.get(&anchor).cloned();
                json.extend_from_within(known.ok_or_else(|| {
                    refuse(Flaw::Invalid, at, "this alias stands inside what it names".to_owned())
                })?);
            }
            Event::SequenceStart(..) | Event::MappingStart(..) if open.len() as u64 == NESTING => {
                return Err(refuse(
                    Flaw::TooLarge,
                    at,
                    format!("the YAML is nested deeper than the limit of {NESTING}"),
                )
                .with_limit(NESTING));
            }
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                let is_mapping = matches!(event, Event::MappingStart(..));
                json.push(if is_mapping { '{' } else { '[' });
                open.push(Open { is_mapping, items: 0, anchor, start });
            }
            Event::SequenceEnd | Event::MappingEnd => {
                if let Some(own) = open.pop() {
                    json.push(if own.is_mapping { '}' } else { ']' });
                    anchors.insert(own.anchor, own.start..json.len());
                }
            }
            _ => {}
        }
        if json.len() as u64 > MODEL_BYTES {
            let message = format!(
                "with its aliases written out, the YAML is longer than the limit of {} MiB",
                MODEL_BYTES >> 20
            );
            return Err(refuse(Flaw::TooLarge, at, message).with_limit(MODEL_BYTES));
        }
    }
    Ok(json)
}

/// Whether nothing was written where a value belongs.
fn is_nothing(value: &str, is_unwritten: bool) -> bool {
    value.is_empty() || value == "~" && is_unwritten
}
