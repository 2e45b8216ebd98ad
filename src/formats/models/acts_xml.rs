//! An ACTS model in XML.

use super::acts::BASE_CHOICES;
use super::factor_list::FactorList;
use super::pict::ONE_STRENGTH;
use super::source::{Notes, Source};
use crate::error::InputError;
use crate::formats::text::{Node, walk};
use crate::model::{Factor, Level, Model};
use crate::words::quoted;

/// The text of a rule, and the line of its element.
pub(super) struct XmlRule {
    pub text: String,
    pub line: u64,
}

pub(super) fn read(
    source: &Source,
    notes: &mut Notes,
) -> Result<(Model, Vec<XmlRule>), InputError> {
    let (mut factors, mut rules, mut levels) = (FactorList::default(), Vec::new(), Vec::new());
    let mut base_choices = false;
    let read = walk(source.text, |path, node: &Node| {
        let at = node.at;
        let required = |name: &str| {
            let missing = || source.refuse(at, format!("this element has no attribute `{name}`"));
            node.attribute(name).map(str::to_owned).ok_or_else(missing)
        };
        match path {
            ["system", "parameters", "parameter"] => {
                // Type 0 is a whole number, 1 an enumeration and 2 a boolean.
                let numeric = node.attribute("type") == Some("0");
                let levels = levels.drain(..).map(|level| Level { numeric, ..level }).collect();
                let factor = Factor { name: required("name")?, levels };
                factors.push(factor, source, at, notes)?;
            }
            ["system", "parameters", "parameter", "values", "value"] => levels.push(Level::string(node.text.trim())),
            ["system", "parameters", "parameter", "invalidvalues", _] if !node.text.trim().is_empty() => {
                levels.push(Level { negative: true, ..Level::string(node.text.trim()) });
            }
            [.., "basechoice"] => base_choices |= !node.text.trim().is_empty(),
            // Wherever it stands, a rule is not passed over.
            [.., "constraint"] => rules.push(XmlRule { text: required("text")?, line: source.line(at) }),
            ["system", "relations", "relation"] => notes.warn(source, at, || {
                let strength = quoted(node.attribute("strength").unwrap_or_default());
                format!("the relation of strength {strength} was not applied; {ONE_STRENGTH}")
            }),
            ["system", "outputparameters", "parameter"] => notes.warn(source, at, || {
                format!("the output parameter {} was left out", quoted(node.attribute("name").unwrap_or_default()))
            }),
            [.., "constraints"] if !node.text.trim().is_empty() => {
                return Err(source.refuse(at, "each rule is the attribute `text` of a Constraint element"));
            }
            ["system", "parameters" | "relations" | "constraints" | "outputparameters"] => {}
            ["system", "testset"] => notes.warn(source, at, || {
                "the saved test set was not used; to keep its rows, export them and give them as `include`".to_owned()
            }),
            ["system", "constraints", other] => {
                return Err(source.refuse(at, format!("expected a Constraint element, but found {}", quoted(other))));
            }
            ["system", other] => notes.warn(source, at, || format!("skipped the element {}", quoted(other))),
            [root, ..] if *root != "system" => {
                return Err(source.reject(source.text, format!("an ACTS model is a System element, not {}", quoted(root))));
            }
            _ => {}
        }
        Ok(())
    });
    read.map_err(|error| error.in_field("model"))?;
    if base_choices {
        notes.warn_of_all(BASE_CHOICES);
    }
    Ok((factors.into_model(source)?, rules))
}
