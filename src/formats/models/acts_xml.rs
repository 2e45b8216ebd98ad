//! An ACTS model in XML.

use serde_json::Value;

use super::acts::BASE_CHOICES;
use super::declared::Declared;
use super::factor_list::FactorList;
use super::source::{Notes, Source};
use crate::error::InputError;
use crate::formats::text::{Node, walk};
use crate::model::{Factor, Group, Level, UNKNOWN};
use crate::words::{counted, quoted};

/// The text of a rule, and the line of its element.
pub(super) struct XmlRule {
    pub text: String,
    pub line: u64,
}

pub(super) struct ActsXml {
    pub declared: Declared,
    pub rules: Vec<XmlRule>,
    /// That of the default relation.
    pub strength: Option<u64>,
    /// The saved test set, as a list of rows in JSON.
    pub tests: Option<String>,
}

pub(super) fn read(source: &Source, notes: &mut Notes) -> Result<ActsXml, InputError> {
    let (mut outputs, mut relations, mut members, mut strength) =
        (Vec::new(), Vec::new(), Vec::new(), None);
    let (mut header, mut cases, mut cells) = (Vec::new(), Vec::new(), Vec::new());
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
            ["system", "parameters" | "outputparameters", "parameter", "values", "value"] => {
                levels.push(Level::string(node.text.trim()))
            }
            ["system", "parameters", "parameter", "invalidvalues", _]
                if !node.text.trim().is_empty() =>
            {
                levels.push(Level { negative: true, ..Level::string(node.text.trim()) });
            }
            [.., "basechoice"] => base_choices |= !node.text.trim().is_empty(),
            // Wherever it stands, a rule is not passed over.
            [.., "constraint"] => {
                rules.push(XmlRule { text: required("text")?, line: source.line(at) })
            }
            ["system", "relations", "relation", "parameter"] => {
                members.push((required("name")?, at))
            }
            ["system", "relations", "relation"] => {
                let own = required("strength")?.trim().parse().ok().filter(|&own: &usize| own > 0);
                let own = own.ok_or_else(|| {
                    source.refuse(at, "a relation's strength is a whole number from 1")
                })?;
                let members = std::mem::take(&mut members);
                match node.attribute("default").is_some_and(|own| own.eq_ignore_ascii_case("true"))
                {
                    true => strength = Some(own as u64),
                    false => relations.push((members, own)),
                }
            }
            ["system", "outputparameters", "parameter"] => {
                levels.extend(levels.is_empty().then(|| Level::string(UNKNOWN)));
                outputs.push((
                    Factor { name: required("name")?, levels: std::mem::take(&mut levels) },
                    at,
                ));
            }
            ["system", "testset", "testcase", "value"] => cells.push(node.text.trim().to_owned()),
            ["system", "testset", "testcase"] => cases.push((std::mem::take(&mut cells), at)),
            [.., "header", "value"] => header.push(node.text.trim().to_owned()),
            [.., "constraints"] if !node.text.trim().is_empty() => {
                return Err(
                    source.refuse(at, "each rule is the attribute `text` of a Constraint element")
                );
            }
            ["system", "parameters" | "relations" | "constraints" | "outputparameters"] => {}
            ["system", "testset" | "header" | "stat-data"] => {}
            ["system", "constraints", other] => {
                return Err(source.refuse(
                    at,
                    format!("expected a Constraint element, but found {}", quoted(other)),
                ));
            }
            ["system", other] => {
                notes.warn(source, at, || format!("skipped the element {}", quoted(other)))
            }
            [root, ..] if *root != "system" => {
                return Err(source.reject(
                    source.text,
                    format!("an ACTS model is a System element, not {}", quoted(root)),
                ));
            }
            _ => {}
        }
        Ok(())
    });
    read.map_err(|error| error.in_field("model"))?;
    if base_choices {
        notes.warn_of_all(BASE_CHOICES);
    }
    let group = |(members, strength): (Vec<(String, &str)>, usize)| {
        let places = members.iter().map(|(name, at)| factors.place_of(name, source, at));
        Ok(Group { factors: places.collect::<Result<_, InputError>>()?, strength })
    };
    let groups = relations.into_iter().map(group).collect::<Result<_, InputError>>()?;
    let inputs = factors.factors().len();
    for (factor, at) in outputs {
        factors.push(factor, source, at, notes)?;
    }
    let tests = test_set(factors.factors(), inputs, header, cases, source)?;
    let results = (inputs..factors.factors().len()).collect();
    Ok(ActsXml {
        declared: Declared { groups, results, ..factors.into_model(source)?.into() },
        rules,
        strength,
        tests,
    })
}

/// The saved tests, with a level for each of the first `inputs` factors. ACTS itself writes each
/// test's number before its values, and a header whose first cell is empty.
fn test_set(
    factors: &[Factor],
    inputs: usize,
    mut header: Vec<String>,
    cases: Vec<(Vec<String>, &str)>,
    source: &Source,
) -> Result<Option<String>, InputError> {
    header.retain(|name| !name.is_empty());
    if header.is_empty() {
        let has_outputs = cases.first().is_some_and(|(cells, _)| {
            cells.len() > inputs + 1 || {
                cells.len() == factors.len() && factors[0].level_texts().any(|own| own == cells[0])
            }
        });
        let named = if has_outputs { factors } else { &factors[..inputs] };
        header = named.iter().map(|factor| factor.name.clone()).collect();
    }
    let is_output = |name: &String| factors[inputs..].iter().any(|own| own.name == *name);
    let row = |(cells, at): &(Vec<String>, &str)| {
        let Some(numbers @ (0 | 1)) = cells.len().checked_sub(header.len()) else {
            let (values, names) =
                (counted(cells.len() as u64, "value"), counted(header.len() as u64, "parameter"));
            return Err(source.refuse(at, format!("this test has {values}, for {names}")));
        };
        let named = header.iter().zip(&cells[numbers..]).filter(|(name, _)| !is_output(name));
        Ok(named.map(|(name, cell)| (name.clone(), Value::from(&**cell))).collect::<Value>())
    };
    let rows = cases.iter().map(row).collect::<Result<Value, _>>()?;
    Ok((!cases.is_empty()).then(|| rows.to_string()))
}
