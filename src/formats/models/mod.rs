//! Reads a request's model and its rules. Model files are told apart by content.
//!
//! In `formats`, it may import `text`.

mod acts;
mod acts_rules;
mod acts_xml;
mod assemble;
mod builder;
mod casa;
mod cursor;
mod declared;
mod dialect;
mod dimacs;
mod exclusion;
mod factor_list;
mod orders;
mod pict;
mod pict_rules;
mod source;
mod table;
mod uvl;
mod values;
mod versions;
mod yaml;

use crate::error::InputError;
use crate::formats::text::{is_xml, with_line_feeds};
use crate::model::limits::{FACTORS, LEVELS};
use crate::model::{Factor, Model, NamedGroup, Reading, Request, Setting};
use assemble::{NO_CLEAN_TEST, check_length, find_groups, read_constraints, with_rules};
use builder::{Builder, Typing};
pub(super) use casa::is_casa;
use declared::Declared;
pub(crate) use dialect::Dialect;
use source::{Notes, Source};
pub(super) use table::lists_tests;
pub(super) use yaml::read_yaml;

/// The comments of a feature model may look like YAML.
pub(super) fn is_yaml(text: &str) -> bool {
    !dimacs::is_dimacs(text) && !uvl::is_uvl(text) && yaml::is_yaml(text)
}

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
pub(super) fn exclusion(request: &Request, model: &Model, settings: &[Setting]) -> Option<String> {
    let rule = exclusion::rule_against(model, settings);
    let with_rule = read_model(&request.clone().constraint(&rule)).ok()??.model;
    let own = with_rule.rules().all().iter().rfind(|own| own.source.field == "constraints");
    exclusion::is_exact(own?).then_some(rule)
}

/// Factors that come from no model file, under the request's `constraints`.
pub(super) fn with_constraints(model: Model, request: &Request) -> Result<Reading, InputError> {
    with_rules(model.into(), Typing::Declared, request, Notes::default(), |_| Ok(()))
}

fn read_file(text: &str, request: &Request) -> Result<Reading, InputError> {
    let (source, mut notes) = (&Source::model(text), Notes::default());
    if is_xml(text) {
        let acts_xml::ActsXml { declared, rules, strength, tests } =
            acts_xml::read(source, &mut notes)?;
        let reading = with_rules(declared, Typing::Declared, request, notes, |builder| {
            rules.iter().try_for_each(|rule| {
                acts_rules::read(&Source::anchored(&rule.text, rule.line), &rule.text, builder)
            })
        });
        Ok(Reading { strength, tests, ..reading? })
    } else if dimacs::is_dimacs(text) {
        let dimacs::Dimacs { declared, clauses } = dimacs::read(source, &mut notes)?;
        with_rules(declared, Typing::Declared, request, notes, |builder| {
            dimacs::read_rules(source, clauses, builder)
        })
    } else if uvl::is_uvl(text) {
        let (declared, tree) = uvl::read(source, &mut notes)?;
        with_rules(declared, Typing::Declared, request, notes, |builder| {
            uvl::read_rules(source, &tree, builder)
        })
    } else if acts::is_acts(text) {
        let acts::Acts { declared, rules, tests } = acts::read(source, &mut notes)?;
        let reading = with_rules(declared, Typing::Declared, request, notes, |builder| {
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
        let reading = with_rules(model.into(), Typing::Declared, request, notes, |builder| {
            if rules.is_empty() { Ok(()) } else { casa::read_rules(source, rules, builder) }
        });
        Ok(Reading { strength: Some(strength), ..reading? })
    } else if is_yaml(text) {
        let Request { factors, constraints, groups, strength, warnings, .. } = read_yaml(text)?;
        let (own, groups) = (constraints.unwrap_or_default(), groups.unwrap_or_default());
        let reading =
            listed_model((factors.unwrap_or_default(), &groups), warnings, request, |builder| {
                read_constraints(&own, builder)
            });
        Ok(Reading { strength, ..reading? })
    } else {
        let as_pict = || {
            let (declared, _, rules) = pict::read(source, None, &mut notes)?;
            with_rules(declared, Typing::Pict, request, notes, |builder| {
                pict_rules::read(source, rules, true, builder)
            })
        };
        let mut warnings = Vec::new();
        let Some(factors) = table::read(text, &mut warnings)? else { return as_pict() };
        // Rules that name the factors of a table's rows show that it goes that way round.
        listed_model((factors, &[]), warnings, request, |_| Ok(())).or_else(|error| {
            match error.field() {
                Some("constraints") => as_pict().map_err(|_| error),
                _ => Err(error),
            }
        })
    }
}

/// The part of a PICT model that cannot be read, for each of which PICT has an exit status.
pub(crate) enum PictFlaw {
    Factors(InputError),
    Rules(InputError),
}

/// Reads a model as PICT's command line does, at the `order` that it was given.
pub(crate) fn read_as_pict(
    text: &str,
    dialect: Dialect,
    order: Option<u64>,
) -> Result<Reading, PictFlaw> {
    check_length("model", text.len()).map_err(PictFlaw::Factors)?;
    let text = with_line_feeds(text);
    let (source, mut notes) = (&Source::model(&text), Notes::default());
    let (declared, orders, rules) =
        pict::read(source, Some(dialect), &mut notes).map_err(PictFlaw::Factors)?;
    let (strength, groups) = orders.as_in_pict(order).map_err(PictFlaw::Factors)?;
    let had_invalid_levels = declared.model.has_invalid_levels();
    let declared = Declared { groups, ..declared };
    let reading =
        with_rules(declared, Typing::Command(dialect), &Request::new(), notes, |builder| {
            pict_rules::read(source, rules, true, builder)
        });
    let reading = reading.map_err(PictFlaw::Rules)?;
    if had_invalid_levels && !reading.model.has_invalid_levels() {
        return Err(PictFlaw::Rules(InputError::invalid("model", NO_CLEAN_TEST)));
    }
    Ok(Reading { strength: Some(strength), ..reading })
}

/// A model whose factors YAML or a table has listed.
fn listed_model(
    (factors, groups): (Vec<Factor>, &[NamedGroup]),
    warnings: Vec<String>,
    request: &Request,
    read_own: impl FnOnce(&mut Builder) -> Result<(), InputError>,
) -> Result<Reading, InputError> {
    let mut notes = Notes::default();
    warnings.into_iter().for_each(|warning| notes.warn_of_all(warning));
    let model = Model::new("model", factors)?;
    with_rules(
        Declared { groups: find_groups(&model, groups)?, ..model.into() },
        Typing::Declared,
        request,
        notes,
        read_own,
    )
}
