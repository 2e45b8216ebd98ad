//! An ACTS model in its text form.

use super::declared::Declared;
use super::factor_list::FactorList;
use super::source::{Notes, Source};
use crate::error::InputError;
use crate::model::{Factor, Group, Level};
use crate::words::{quoted, suggest};

const SECTIONS: [&str; 5] = ["[System]", "[Parameter]", "[Relation]", "[Constraint]", "[Test Set]"];
const TYPES: [&str; 5] = ["enum", "int", "boolean", "bool", "number"];

pub(super) const BASE_CHOICES: &str = "base choices have no effect; they are levels like any other";

pub(super) struct Acts<'a> {
    pub declared: Declared,
    pub rules: Vec<&'a str>,
    /// The test set, below as many blank lines as keep its lines' numbers.
    pub tests: Option<String>,
}

pub(super) fn is_acts(text: &str) -> bool {
    let opens =
        |line: &str| SECTIONS[..2].iter().any(|section| line.trim().eq_ignore_ascii_case(section));
    text.lines().any(opens)
}

pub(super) fn read<'a>(source: &Source<'a>, notes: &mut Notes) -> Result<Acts<'a>, InputError> {
    let (mut factors, mut rules, mut base_choices) = (FactorList::default(), Vec::new(), false);
    let (mut section, mut tests, mut test_lines) = ("", String::new(), 1);
    let mut relations = Vec::new();
    for line in source.lines("--") {
        if line.starts_with('[') && line.ends_with(']') && !line.contains(',') {
            let known = SECTIONS.into_iter().find(|section| line.eq_ignore_ascii_case(section));
            let unknown =
                || format!("there is no section {}; {}", quoted(line), suggest(line, SECTIONS));
            section = known.ok_or_else(|| source.refuse(line, unknown()))?;
            continue;
        }
        match section {
            "[Parameter]" => {
                factors.push(factor(source, line, &mut base_choices)?, source, line, notes)?
            }
            "[Relation]" => relations.push(line),
            "[Constraint]" => rules.push(line),
            "[Test Set]" => {
                tests.extend((test_lines..source.line(line)).map(|_| '\n'));
                tests.push_str(line);
                test_lines = source.line(line);
            }
            "[System]"
                if line
                    .split(':')
                    .next()
                    .is_some_and(|key| key.trim().eq_ignore_ascii_case("name")) => {}
            "[System]" => {
                return Err(source.refuse(line, "expected `Name: …`, or the section [Parameter]"));
            }
            _ => notes.warn(source, line, || {
                "skipped this line, which is above the first section".to_owned()
            }),
        }
    }
    if base_choices {
        notes.warn_of_all(BASE_CHOICES);
    }
    let is_name = |cell: &str| cell.trim().is_empty() || factors.find(cell.trim()).is_some();
    let has_rows = tests.trim_start().contains('\n') || !tests.split(',').all(is_name);
    let groups = relations
        .into_iter()
        .map(|line| relation(source, line, &factors))
        .collect::<Result<_, _>>()?;
    let declared = Declared { groups, ..factors.into_model(source)?.into() };
    Ok(Acts { declared, rules, tests: has_rows.then_some(tests) })
}

/// `name : (parameter, parameter, strength)`.
fn relation(source: &Source, line: &str, factors: &FactorList) -> Result<Group, InputError> {
    let inside =
        line.split_once('(').and_then(|(_, rest)| rest.trim_end_matches(';').strip_suffix(')'));
    let (names, strength) = inside.and_then(|inside| inside.rsplit_once(',')).unwrap_or_default();
    let Some(strength) = strength.trim().parse().ok().filter(|&own: &usize| own > 0) else {
        let message = format!(
            "expected a relation, such as \"R1 : (os, db, tls, 3)\", but found {}",
            quoted(line)
        );
        return Err(source.refuse(line, message));
    };
    let members = names.split(',').map(str::trim).map(|name| factors.place_of(name, source, name));
    Ok(Group { factors: members.collect::<Result<_, _>>()?, strength })
}

/// `name (type) : value, value ; invalid, invalid`.
fn factor(source: &Source, line: &str, base_choices: &mut bool) -> Result<Factor, InputError> {
    let expected = || {
        format!(
            "expected a parameter, such as \"port (int) : 80, 443\", but found {}",
            quoted(line)
        )
    };
    let (head, values) = line.split_once(':').ok_or_else(|| source.refuse(line, expected()))?;
    let typed = head.trim_end().strip_suffix(')').and_then(|head| head.rsplit_once('('));
    let (name, kind) = typed.map_or((head, "enum"), |(name, kind)| (name, kind.trim()));
    if !TYPES.iter().any(|known| kind.eq_ignore_ascii_case(known)) {
        return Err(source
            .refuse(kind, format!("there is no type {}; {}", quoted(kind), suggest(kind, TYPES))));
    }

    let (valid, invalid) = values.split_once(';').unwrap_or((values, ""));
    let mut levels = Vec::new();
    for (values, negative) in [(valid, false), (invalid, true)] {
        for mut value in values.split(',').map(str::trim).filter(|value| !value.is_empty()) {
            if let Some(choice) = value.strip_prefix('[').and_then(|value| value.strip_suffix(']'))
            {
                (value, *base_choices) = (choice.trim(), true);
            }
            if value.contains(';') {
                return Err(source.refuse(
                    value,
                    "values are separated by commas; a semicolon starts the invalid ones",
                ));
            }
            let numeric = kind.eq_ignore_ascii_case("int");
            if numeric && value.parse::<i128>().is_err() {
                return Err(
                    source.refuse(value, format!("{} is not a whole number", quoted(value)))
                );
            }
            levels.push(Level { negative, numeric, ..Level::string(value) });
        }
    }
    Ok(Factor { name: name.trim().to_owned(), levels })
}
