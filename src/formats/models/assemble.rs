//! Joins what a model file declares to the rules and groups that the file and the request give.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::builder::{Builder, Typing};
use super::declared::Declared;
use super::source::{Notes, Source};
use super::{casa, pict_rules};
use crate::error::InputError;
use crate::formats::text::{Lookup, with_line_feeds};
use crate::model::limits::{GROUP_STRENGTH, MODEL_BYTES};
use crate::model::{Clean, Factor, Group, Guarantee, Model, NamedGroup, Origin, Reading, Request};
use crate::solve::Referee;
use crate::words::{counted, quoted, suggest};

pub(super) const NO_CLEAN_TEST: &str = "the rules allow no test without an invalid value";

pub(super) fn read_constraints(
    constraints: &[String],
    builder: &mut Builder,
) -> Result<(), InputError> {
    (1..).zip(constraints).try_for_each(|(entry, text)| {
        let text = with_line_feeds(text);
        let source = Source::constraint(&text, entry);
        match casa::is_casa(&text) {
            true => casa::read_rules(&source, &text, builder),
            false => pict_rules::read(&source, &text, false, builder),
        }
    })
}

/// Adds the rules that `read_own` finds and the request's `constraints`, which some test must meet.
pub(super) fn with_rules(
    Declared { model, mut groups, results, helpers }: Declared,
    typing: Typing,
    request: &Request,
    mut notes: Notes,
    read_own: impl FnOnce(&mut Builder) -> Result<(), InputError>,
) -> Result<Reading, InputError> {
    let constraints = request.constraints.clone().unwrap_or_default();
    check_length("constraints", constraints.iter().map(String::len).sum())?;
    let mut builder = Builder::new(&model, typing, &mut notes);
    read_own(&mut builder)?;
    read_constraints(&constraints, &mut builder)?;
    let rules = builder.into_rules();
    let named = request.groups.clone().unwrap_or_default();
    groups.extend(find_groups(&model, &named)?);
    let mut model = model.with_results(&results, rules)?.with_groups(groups);
    Referee::new(&model).check_model()?;
    model = model.with_helpers(&helpers);

    let aliases = |Factor { name, levels }: &Factor| {
        let levels = levels.iter().filter(|level| !level.other_names.is_empty());
        let names: BTreeMap<_, _> =
            levels.map(|own| (own.text.clone(), own.other_names.clone())).collect();
        (!names.is_empty()).then(|| (name.clone(), names))
    };
    let aliases: BTreeMap<_, _> = model.factors().iter().filter_map(aliases).collect();
    let is_plain = model.rules().is_empty() && model.groups().is_empty() && aliases.is_empty();
    if !is_plain || !helpers.is_empty() || model.has_results() || model.has_invalid_levels() {
        model.origin =
            Arc::new(Origin { model: request.model.clone(), constraints, groups: named, aliases });
    }
    let clean = Clean::of(&model.clone().with_groups(Vec::new()), Guarantee::DEFAULT);
    if clean.is_some_and(|clean| Referee::new(&clean.model).check_model().is_err()) {
        notes.warn_of_all(format!(
            "{NO_CLEAN_TEST}, so invalid values count as levels like any other"
        ));
        model = model.with_all_levels_valid();
    }
    Ok(Reading { warnings: notes.into_warnings(), ..model.into() })
}

pub(super) fn find_groups(model: &Model, named: &[NamedGroup]) -> Result<Vec<Group>, InputError> {
    let lookup = Lookup::new(model.factor_names().zip(0..).take_while(|_| !named.is_empty()));
    let group = |(number, NamedGroup { factors, strength }): (usize, &NamedGroup)| {
        let refuse =
            |flaw: String| InputError::invalid("groups", format!("in group {number}: {flaw}"));
        let mut places = Vec::new();
        for name in factors {
            let place = lookup.find(name).ok_or_else(|| {
                refuse(format!(
                    "there is no factor {}; {}",
                    quoted(name),
                    suggest(name, model.factor_names())
                ))
            })?;
            if places.contains(&place) {
                return Err(refuse(format!("the factor {} appears twice", quoted(name))));
            }
            places.push(place);
        }
        let strength = GROUP_STRENGTH
            .check("strength", *strength)
            .map_err(|error| refuse(error.message))? as usize;
        if strength > places.len() {
            let factors = counted(places.len() as u64, "factor");
            return Err(refuse(format!("its strength is {strength}, but it has only {factors}")));
        }
        Ok(Group { factors: places, strength })
    };
    (1..).zip(named).map(group).collect()
}

pub(super) fn check_length(field: &str, bytes: usize) -> Result<(), InputError> {
    if bytes as u64 <= MODEL_BYTES {
        return Ok(());
    }
    let message = format!("`{field}` is longer than the limit of {} MiB", MODEL_BYTES >> 20);
    Err(InputError::too_large(field, MODEL_BYTES, message))
}
