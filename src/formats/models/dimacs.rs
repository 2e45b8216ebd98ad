//! DIMACS: a formula as numbered variables and clauses, with names and the shown variables in comments.

use std::collections::HashSet;

use super::builder::{Builder, Place};
use super::declared::Declared;
use super::source::{Notes, Source};
use crate::error::InputError;
use crate::model::limits::FACTORS;
use crate::model::{Factor, Gate, Model};
use crate::words::{counted, grouped, quoted};

pub(super) struct Dimacs<'a> {
    pub declared: Declared,
    pub clauses: Clauses<'a>,
}

pub(super) struct Clauses<'a> {
    announced: u64,
    /// What follows the header.
    text: &'a str,
}

fn comment(line: &str) -> Option<&str> {
    let rest = line.trim().strip_prefix('c')?;
    (!rest.starts_with(char::is_alphanumeric)).then(|| rest.trim_start())
}

/// A comment's variable and name. Some tools mark a variable of their own with `$`.
fn naming(comment: &str) -> Option<(usize, &str)> {
    let (number, name) = comment.split_once(char::is_whitespace)?;
    Some((number.trim_end_matches('$').parse().ok()?, name.trim()))
}

fn header(text: &str) -> Option<&str> {
    text.lines().map(str::trim).find(|line| !line.is_empty() && comment(line).is_none())
}

/// A file that is cut off among its names counts too, so that it is told so.
pub(super) fn is_dimacs(text: &str) -> bool {
    match header(text) {
        Some(line) => line == "p" || line.split_whitespace().take(2).eq(["p", "cnf"]),
        None => {
            !text.contains(':') && text.lines().filter_map(comment).any(|own| naming(own).is_some())
        }
    }
}

pub(super) fn read<'a>(
    source: &'a Source<'a>,
    notes: &mut Notes,
) -> Result<Dimacs<'a>, InputError> {
    let Some(line) = header(source.text) else {
        let message = "this DIMACS file ends before its line `p cnf`, so it may be cut off";
        return Err(source.reject(&source.text[source.text.trim_end().len()..], message));
    };
    let numbers: Option<Vec<u64>> =
        line.split_whitespace().skip(2).map(|own| own.parse().ok()).collect();
    let Some(&[count, announced]) = numbers.as_deref() else {
        let message = "expected `p cnf`, and then the numbers of variables and of clauses";
        return Err(source.reject(line, message));
    };
    if count == 0 {
        return Err(source.refuse(line, "the model has no variables"));
    } else if count > FACTORS.most {
        let (count, most) = (grouped(count), grouped(FACTORS.most));
        let message = format!("the model has {count} variables, and the limit is {most}");
        return Err(source.too_large(line, FACTORS.most, message));
    }

    let (mut names, mut shown) = (vec![None; count as usize], None);
    for text in source.text.lines().filter_map(comment) {
        if text.split_whitespace().take(2).eq(["p", "show"]) {
            let shown = shown.get_or_insert_with(|| vec![false; names.len()]);
            for word in text.split_whitespace().skip(2).take_while(|word| *word != "0") {
                shown[variable(source, word, word, names.len())?] = true;
            }
        } else if let Some((number, name)) = naming(text)
            && let Some(own) = names.get_mut(number.wrapping_sub(1))
        {
            own.get_or_insert(name);
        }
    }
    let helpers: Vec<usize> =
        shown.iter().flat_map(|shown| (0..shown.len()).filter(|&place| !shown[place])).collect();
    if helpers.len() == names.len() {
        return Err(
            source.refuse(line, "`c p show` names no variable, so there is nothing to test")
        );
    }
    let model = Model::new("model", factors(source, &names, notes))?;
    let clauses = Clauses { announced, text: &source.from(line)[line.len()..] };
    Ok(Dimacs { declared: Declared { helpers, ..model.into() }, clauses })
}

fn factors(source: &Source, names: &[Option<&str>], notes: &mut Notes) -> Vec<Factor> {
    let (given, mut taken): (HashSet<&str>, _) =
        (names.iter().flatten().copied().collect(), HashSet::new());
    let factor = |(place, name): (usize, &Option<&str>)| {
        let mut own = name.map_or_else(|| Factor::default_name(place), str::to_owned);
        while taken.contains(&own) || *name != Some(&own) && given.contains(&own[..]) {
            own += &format!("_{}", place + 1);
        }
        if let Some(name) = name.filter(|name| *name != own) {
            notes.warn(source, name, || {
                format!("two variables are named {}, so this one is {}", quoted(name), quoted(&own))
            });
        }
        taken.insert(own.clone());
        Factor::switch(own)
    };
    names.iter().enumerate().map(factor).collect()
}

/// The place of the variable whose number is `digits`, which stand in `word`.
fn variable(source: &Source, word: &str, digits: &str, count: usize) -> Result<usize, InputError> {
    match digits.parse::<usize>() {
        Ok(number) if (1..=count).contains(&number) => Ok(number - 1),
        _ if !digits.is_empty() && digits.bytes().all(|own| own.is_ascii_digit()) => {
            let message =
                format!("there is no variable {digits:.20}: the header announces {count}");
            Err(source.refuse(word, message))
        }
        _ => Err(source.reject(
            word,
            format!("expected the number of a variable, but found {}", quoted(word)),
        )),
    }
}

pub(super) fn read_rules(
    source: &Source,
    Clauses { announced, text }: Clauses,
    builder: &mut Builder,
) -> Result<(), InputError> {
    // The files of SATLIB end with a line `%`.
    let lines = text.lines().take_while(|line| line.trim() != "%");
    let words = lines.filter(|line| comment(line).is_none()).flat_map(str::split_whitespace);
    let (mut start, mut literals, mut count) = (None, Vec::new(), 0);
    let variables = builder.model.factors().len();
    for word in words {
        let first = source.from(start.get_or_insert(word));
        if word == "0" {
            let clause = builder.gate(Gate::Any(std::mem::take(&mut literals)));
            let length = first.len() - source.from(word).len() + 1;
            builder.finish(clause, Place(source, &first[..length]))?;
            (start, count) = (None, count + 1);
        } else {
            let (digits, level) = word.strip_prefix('-').map_or((word, 1), |digits| (digits, 0));
            let factor = variable(source, word, digits, variables)?;
            builder.spend(0, Place(source, word))?;
            literals.push(builder.has(factor, |own| own == level));
        }
    }
    let found = || {
        format!(
            "the header announces {}, but there are {}",
            counted(announced, "clause"),
            grouped(count)
        )
    };
    if let Some(start) = start {
        return Err(
            source.reject(start, "this clause does not end with 0, so the file may be cut off")
        );
    } else if count < announced {
        let end = &text[text.trim_end().len()..];
        return Err(source.reject(end, format!("{}, so the file may be cut off", found())));
    } else if count > announced {
        builder.notes.warn_of_all(format!("{}; all were applied", found()));
    }
    Ok(())
}
