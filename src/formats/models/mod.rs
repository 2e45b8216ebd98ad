//! Reads a request's model and its rules. Model files are told apart by content.
//!
//! In `formats`, it may import `text`.

mod acts;
mod acts_rules;
mod acts_xml;
mod builder;
mod casa;
mod cursor;
mod exclusion;
mod factor_list;
mod pict;
mod pict_rules;
mod source;
mod table;
mod values;
mod versions;
mod yaml;

use crate::error::InputError;
use crate::formats::text::{is_xml, with_line_feeds};
use crate::model::limits::{FACTORS, LEVELS, MODEL_BYTES};
use crate::model::{Factor, Model, Origin, Reading, Request, Setting};
use crate::solve::Referee;
use builder::{Builder, Typing};
pub(super) use casa::is_casa;
use source::{Notes, Source};
pub(super) use yaml::{is_yaml, read_yaml};

/// The checked model, if the request gives one.
pub(super) fn read_model(request: &Request) -> Result<Option<Reading>, InputError> {
    if let [first, second, ..] = request.model_fields()[..] {
        let message = format!("the model is given twice, by `{first}` and by `{second}`; keep one");
        return Err(InputError::invalid(second, message));
    }
    if let Some(text) = &request.model {
        check_length("model", text.len())?;
        return read_file(&with_line_feeds(text), request).map(Some);
    }
    let model = match (request.factor_count, request.level_count, &request.levels, &request.factors)
    {
        (Some(factors), Some(levels), ..) => {
            let counts = vec![LEVELS.check("v", levels)?; FACTORS.check("k", factors)? as usize];
            Model::unnamed("k", &counts)
        }
        (Some(_), None, ..) => {
            Err(InputError::invalid("v", "`k` needs `v`, the number of levels of each factor"))
        }
        (None, Some(_), ..) => {
            Err(InputError::invalid("k", "`v` needs `k`, the number of factors"))
        }
        (.., Some(levels), _) => Model::unnamed("levels", &levels.expand()?),
        (.., Some(factors)) => Model::new("factors", factors.clone()),
        (None, None, None, None) => return Ok(None),
    };
    with_constraints(model?, request).map(Some)
}

/// A rule in PICT's syntax that forbids just these settings together, if that syntax can say it.
/// `model` is that of `request`.
pub(crate) fn exclusion(request: &Request, model: &Model, settings: &[Setting]) -> Option<String> {
    let rule = exclusion::rule_against(model, settings);
    let with_rule = read_model(&request.clone().constraint(&rule)).ok()??.model;
    exclusion::is_exact(with_rule.rules().all().last()?).then_some(rule)
}

/// Factors that come from no model file, under the request's `constraints`.
pub(super) fn with_constraints(model: Model, request: &Request) -> Result<Reading, InputError> {
    with_rules(model, Typing::Declared, request, Notes::default(), |_| Ok(()))
}

fn read_file(text: &str, request: &Request) -> Result<Reading, InputError> {
    let (source, mut notes) = (&Source::model(text), Notes::default());
    if is_xml(text) {
        let (model, rules) = acts_xml::read(source, &mut notes)?;
        with_rules(model, Typing::Declared, request, notes, |builder| {
            rules.iter().try_for_each(|rule| {
                acts_rules::read(&Source::anchored(&rule.text, rule.line), &rule.text, builder)
            })
        })
    } else if acts::is_acts(text) {
        let acts::Acts { model, rules, tests } = acts::read(source, &mut notes)?;
        let reading = with_rules(model, Typing::Declared, request, notes, |builder| {
            rules.iter().try_for_each(|rule| acts_rules::read(source, rule, builder))
        });
        Ok(Reading { tests, ..reading? })
    } else if casa::is_casa(text) {
        let (model, strength, rules) = casa::read(source)?;
        if rules.is_empty() && request.constraints.is_none() {
            notes.warn_of_all(
                "this CASA model has no constraints; if it has a .constraints file, give that \
                 after it or as `constraints`",
            );
        }
        let reading = with_rules(model, Typing::Declared, request, notes, |builder| {
            if rules.is_empty() { Ok(()) } else { casa::read_rules(source, rules, builder) }
        });
        Ok(Reading { strength: Some(strength), ..reading? })
    } else if is_yaml(text) {
        let Request { factors, constraints, strength, warnings, .. } = read_yaml(text)?;
        let own = constraints.unwrap_or_default();
        let reading = listed_model(factors.unwrap_or_default(), warnings, request, |builder| {
            read_constraints(&own, builder)
        });
        Ok(Reading { strength, ..reading? })
    } else {
        let as_pict = || {
            let (model, rules) = pict::read(source, &mut notes)?;
            with_rules(model, Typing::Pict, request, notes, |builder| {
                pict_rules::read(source, rules, true, builder)
            })
        };
        let mut warnings = Vec::new();
        let Some(factors) = table::read(text, &mut warnings)? else { return as_pict() };
        // Rules that name the factors of a table's rows show that it goes that way round.
        listed_model(factors, warnings, request, |_| Ok(())).or_else(|error| match error.field() {
            Some("constraints") => as_pict().map_err(|_| error),
            _ => Err(error),
        })
    }
}

/// A model whose factors YAML or a table has listed.
fn listed_model(
    factors: Vec<Factor>,
    warnings: Vec<String>,
    request: &Request,
    read_own: impl FnOnce(&mut Builder) -> Result<(), InputError>,
) -> Result<Reading, InputError> {
    let mut notes = Notes::default();
    warnings.into_iter().for_each(|warning| notes.warn_of_all(warning));
    with_rules(Model::new("model", factors)?, Typing::Declared, request, notes, read_own)
}

fn read_constraints(constraints: &[String], builder: &mut Builder) -> Result<(), InputError> {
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
fn with_rules(
    model: Model,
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
    let model = match rules.is_empty() {
        true => model,
        false => model.with_rules(rules, Origin { model: request.model.clone(), constraints }),
    };
    Referee::new(&model).check_model()?;
    Ok(Reading { warnings: notes.into_warnings(), ..model.into() })
}

fn check_length(field: &str, bytes: usize) -> Result<(), InputError> {
    if bytes as u64 <= MODEL_BYTES {
        return Ok(());
    }
    let message = format!("`{field}` is longer than the limit of {} MiB", MODEL_BYTES >> 20);
    Err(InputError::too_large(field, MODEL_BYTES, message))
}
