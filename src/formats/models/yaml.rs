//! A model in YAML: each factor with a list of its levels, or a whole request.

use serde_json::value::RawValue;

use super::pict_rules::starts_rules;
use crate::error::{Flaw, InputError};
use crate::formats::text::json::{self, Object};
use crate::formats::text::{is_stored_sheet, is_xml, yaml_as_json};
use crate::model::Request;
use crate::words::quoted;

/// A PICT model is often valid YAML too, so YAML is known by what PICT would misread: lists.
pub(crate) fn is_yaml(text: &str) -> bool {
    let lines =
        text.lines().filter(|line| !line.trim().is_empty() && !line.trim_start().starts_with('#'));
    let is_rule =
        |line: &str| (line.starts_with('[') || line.starts_with("IF ")) && starts_rules(line);
    let has_list = |line: &str| {
        let value = line.split_once(": ").map_or(line, |(_, value)| value);
        let value = value.split(" #").next().unwrap_or_default().trim();
        let list = value
            .strip_prefix('&')
            .and_then(|rest| rest.split_once(' '))
            .map_or(value, |(_, list)| list);
        // In PICT, "[0, 5], [6, 9]" are levels.
        let is_one_list = list.starts_with('[')
            && list.matches('[').count() == 1
            && (list.ends_with(']') && list.contains(',')
                || list.ends_with(['[', ',']) && !list.contains([']', ')']));
        line.contains(':') && is_one_list || list.starts_with("[\"") && line.contains(": [")
    };
    let mut pairs = lines.clone().zip(lines.clone().skip(1));
    let opens_a_block = |(line, next): (&str, &str)| {
        let is_bare_name = line
            .split(" #")
            .next()
            .unwrap_or_default()
            .split(" &")
            .next()
            .unwrap_or_default()
            .trim_end()
            .ends_with(':');
        is_bare_name
            && (next.trim_start().starts_with("- ")
                || !line.starts_with(' ') && next.starts_with(' '))
    };
    let first = lines.clone().next().unwrap_or_default();
    !is_stored_sheet(text)
        && !is_xml(text)
        && !lines.clone().any(is_rule)
        && (first.trim_end() == "---"
            || first.starts_with("%YAML")
            || first.starts_with("- name:")
            || lines.clone().any(has_list)
            || pairs.any(opens_a_block))
}

/// The request that a YAML file stands for.
pub(crate) fn read_yaml(text: &str) -> Result<Request, InputError> {
    let json = yaml_as_json(text).map_err(|error| error.in_field("model"))?;
    let json = if json.starts_with('[') { format!("{{\"factors\":{json}}}") } else { json };
    if !json::is_object(&json) {
        let message =
            "expected YAML that gives each factor its levels, such as \"os: [linux, macos]\"";
        return Err(InputError::new(Flaw::Malformed, message).in_field("model"));
    }
    let (mut object, mut request) = (Object::parse(&json)?, Request::new());
    let holds_factors = |(name, value): &(String, &RawValue)| {
        ["factors", "parameters"].contains(&&name[..])
            && (value.get().starts_with('{') || value.get().starts_with("[{"))
    };
    let factors = match object.0.iter().position(holds_factors) {
        Some(place) => object.0.remove(place).1.get().to_owned(),
        None => {
            let is_rule = |(name, value): &(String, &RawValue)| {
                name == "constraints"
                    || name == "groups" && value.get().starts_with("[{")
                    || name == "rules" && value.get().contains(['=', '<', '>'])
            };
            let factors = object.0.extract_if(.., |member| !is_rule(member));
            // A lone value is a factor with one level.
            let member = |(name, levels): (String, &RawValue)| match (
                serde_json::Value::from(name),
                levels.get(),
            ) {
                (name, "null") => format!("{name}:[]"),
                (name, levels) if levels.starts_with(['[', '{']) => format!("{name}:{levels}"),
                (name, level) => format!("{name}:[{level}]"),
            };
            format!("{{{}}}", factors.map(member).collect::<Vec<_>>().join(","))
        }
    };
    object
        .0
        .iter_mut()
        .filter(|(name, _)| name == "rules")
        .for_each(|(name, _)| "constraints".clone_into(name));
    request.set_members(object)?;
    request.set_members(Object::parse(&format!("{{\"factors\":{factors}}}"))?)?;
    for factor in request.factors.iter().flatten() {
        if let [only] = &factor.levels[..]
            && only.text.contains(',')
        {
            let name = quoted(&factor.name);
            request.warnings.push(format!(
                "{name} has a single level; in YAML, a list of levels stands in [brackets]"
            ));
        }
    }
    Ok(request)
}
