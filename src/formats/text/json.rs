//! Reads JSON one layer at a time, so that numbers keep their spelling and errors name their field.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::error::{Flaw, InputError};
use crate::words::excerpt;

/// An object's members in order, repeated names included.
pub(crate) struct Object<'a>(pub Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Object<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Members;
        impl<'de> Visitor<'de> for Members {
            type Value = Object<'de>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
                let mut members = Vec::new();
                while let Some(member) = map.next_entry()? {
                    members.push(member);
                }
                Ok(Object(members))
            }
        }
        deserializer.deserialize_map(Members)
    }
}

impl<'a> Object<'a> {
    /// Reads a whole document.
    pub fn parse(text: &'a str) -> Result<Self, InputError> {
        if !is_object(text) {
            let found =
                if text.trim().is_empty() { "nothing".to_owned() } else { excerpt(text.trim()) };
            let message = format!(
                "expected a JSON object, such as {{\"levels\": \"3^20\"}}, but found {found}"
            );
            return Err(InputError::new(Flaw::Malformed, message));
        }
        serde_json::from_str(text).map_err(|error| {
            let line = error.line();
            let column = error.column();
            let cause = error.to_string().replace(&format!(" at line {line} column {column}"), "");
            InputError::new(Flaw::Malformed, format!("not valid JSON: {cause}"))
                .at(Some(line as u64), Some(column as u64))
        })
    }

    /// Whether it has a member of this name that is not null.
    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|(key, value)| key == name && value.get() != "null")
    }

    /// Removes the first member of this name. A null counts as none.
    pub fn take(&mut self, name: &str) -> Option<&'a RawValue> {
        let index = self.0.iter().position(|(key, _)| key == name)?;
        let (_, value) = self.0.remove(index);
        (value.get() != "null").then_some(value)
    }
}

pub(crate) fn is_object(text: &str) -> bool {
    text.trim_start().starts_with('{')
}

/// Reads the value of `field`, or says that it must be `expected`.
pub(crate) fn read<'a, T: Deserialize<'a>>(
    field: &str,
    expected: &str,
    value: &'a RawValue,
) -> Result<T, InputError> {
    serde_json::from_str(value.get()).map_err(|_| {
        InputError::invalid(
            field,
            format!("`{field}` must be {expected}, not {}", excerpt(value.get())),
        )
    })
}
