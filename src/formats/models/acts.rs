//! Reads an ACTS model in its text form, which has sections such as `[Parameter]` and `[Constraint]`.

use super::declared::Declared;
use super::factor_list::FactorList;
use super::source::{Notes, Source};
use crate::error::InputError;
use crate::model::{Factor, Group, Level};
use crate::words::{quoted, suggest};

const SYSTEM: &str = "[System]";
const PARAMETER: &str = "[Parameter]";
const RELATION: &str = "[Relation]";
const CONSTRAINT: &str = "[Constraint]";
const TEST_SET: &str = "[Test Set]";
const SECTIONS: [&str; 5] = [SYSTEM, PARAMETER, RELATION, CONSTRAINT, TEST_SET];
const TYPES: [&str; 5] = ["enum", "int", "boolean", "bool", "number"];

pub(super) const BASE_CHOICES: &str = "base choices have no effect; they are levels like any other";

pub(super) struct Acts<'a> {
    pub declared: Declared,
    /// The line of each rule.
    pub rules: Vec<&'a str>,
    /// The test set as a table. Each of its lines has the number that it has in the model file.
    pub tests: Option<String>,
}

pub(super) fn is_acts(text: &str) -> bool {
    text.lines()
        .map(str::trim)
        .any(|line| line.eq_ignore_ascii_case(SYSTEM) || line.eq_ignore_ascii_case(PARAMETER))
}

pub(super) fn read<'a>(source: &Source<'a>, notes: &mut Notes) -> Result<Acts<'a>, InputError> {
    let mut factors = FactorList::default();
    let mut has_base_choices = false;
    let mut relation_lines = Vec::new();
    let mut rules = Vec::new();
    let mut test_lines = Vec::new();
    let mut section = None;
    for line in source.lines("--") {
        if line.starts_with('[') && line.ends_with(']') && !line.contains(',') {
            section = Some(find_section(source, line)?);
            continue;
        }
        match section {
            Some(PARAMETER) => {
                let factor = read_factor(source, line, &mut has_base_choices)?;
                factors.push(factor, source, line, notes)?;
            }
            Some(RELATION) => relation_lines.push(line),
            Some(CONSTRAINT) => rules.push(line),
            Some(TEST_SET) => test_lines.push(line),
            Some(SYSTEM) => check_system_line(source, line)?,
            _ => notes.warn(source, line, || {
                "skipped this line, which is above the first section".to_owned()
            }),
        }
    }
    if has_base_choices {
        notes.warn_of_all(BASE_CHOICES);
    }

    let tests = test_table(source, &test_lines, &factors);
    let groups = relation_lines
        .into_iter()
        .map(|line| read_relation(source, line, &factors))
        .collect::<Result<_, _>>()?;
    let declared = Declared { groups, ..factors.into_model(source)?.into() };
    Ok(Acts { declared, rules, tests })
}

fn find_section(source: &Source, heading: &str) -> Result<&'static str, InputError> {
    SECTIONS.into_iter().find(|section| heading.eq_ignore_ascii_case(section)).ok_or_else(|| {
        let advice = suggest(heading, SECTIONS);
        source.refuse(heading, format!("there is no section {}; {advice}", quoted(heading)))
    })
}

/// The section `[System]` holds only the system's name, which is not used.
fn check_system_line(source: &Source, line: &str) -> Result<(), InputError> {
    let key = line.split_once(':').map_or(line, |(key, _)| key);
    if key.trim().eq_ignore_ascii_case("name") {
        return Ok(());
    }
    Err(source.refuse(line, "expected `Name: …`, or the section [Parameter]"))
}

/// Joins the lines of the test set, unless it has no more than a header. Blank lines are put between
/// them, so that a message about a test gives its line in the model file.
fn test_table(source: &Source, lines: &[&str], factors: &FactorList) -> Option<String> {
    let is_heading = |cell: &str| cell.is_empty() || factors.find(cell).is_some();
    match lines {
        [] => return None,
        [only] if only.split(',').map(str::trim).all(is_heading) => return None,
        _ => {}
    }
    let mut table = String::new();
    let mut table_line = 1;
    for line in lines {
        let source_line = source.line(line);
        while table_line < source_line {
            table.push('\n');
            table_line += 1;
        }
        table.push_str(line);
    }
    Some(table)
}

/// Reads `name : (parameter, parameter, strength)`.
fn read_relation(source: &Source, line: &str, factors: &FactorList) -> Result<Group, InputError> {
    let malformed = || {
        let message = format!(
            "expected a relation, such as \"R1 : (os, db, tls, 3)\", but found {}",
            quoted(line)
        );
        source.refuse(line, message)
    };
    let (_, after_bracket) = line.split_once('(').ok_or_else(malformed)?;
    let list = after_bracket.trim_end_matches(';').strip_suffix(')').ok_or_else(malformed)?;
    let (names, strength) = list.rsplit_once(',').ok_or_else(malformed)?;
    let Ok(strength @ 1..) = strength.trim().parse::<usize>() else { return Err(malformed()) };
    let members = names.split(',').map(str::trim).map(|name| factors.place_of(name, source, name));
    Ok(Group { factors: members.collect::<Result<_, _>>()?, strength })
}

/// Reads `name (type) : value, value ; invalid, invalid`. A value in square brackets is a base
/// choice, and sets `has_base_choices`.
fn read_factor(
    source: &Source,
    line: &str,
    has_base_choices: &mut bool,
) -> Result<Factor, InputError> {
    let Some((head, values)) = line.split_once(':') else {
        let message = format!(
            "expected a parameter, such as \"port (int) : 80, 443\", but found {}",
            quoted(line)
        );
        return Err(source.refuse(line, message));
    };
    let name_and_type = head.trim_end().strip_suffix(')').and_then(|head| head.rsplit_once('('));
    let (name, type_name) = name_and_type.unwrap_or((head, "enum"));
    let type_name = type_name.trim();
    if !TYPES.iter().any(|known| type_name.eq_ignore_ascii_case(known)) {
        let advice = suggest(type_name, TYPES);
        let message = format!("there is no type {}; {advice}", quoted(type_name));
        return Err(source.refuse(type_name, message));
    }

    let numeric = type_name.eq_ignore_ascii_case("int");
    let mut read_level = |mut value: &str| {
        if let Some(choice) = value.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            value = choice.trim();
            *has_base_choices = true;
        }
        if value.contains(';') {
            let message = "values are separated by commas; a semicolon starts the invalid ones";
            return Err(source.refuse(value, message));
        }
        if numeric && value.parse::<i128>().is_err() {
            return Err(source.refuse(value, format!("{} is not a whole number", quoted(value))));
        }
        Ok(Level { numeric, ..Level::string(value) })
    };
    let (valid_values, invalid_values) = values.split_once(';').unwrap_or((values, ""));
    let mut levels = Vec::new();
    for value in split_values(valid_values) {
        levels.push(read_level(value)?);
    }
    for value in split_values(invalid_values) {
        levels.push(Level { negative: true, ..read_level(value)? });
    }
    Ok(Factor { name: name.trim().to_owned(), levels })
}

fn split_values(list: &str) -> impl Iterator<Item = &str> {
    list.split(',').map(str::trim).filter(|value| !value.is_empty())
}
