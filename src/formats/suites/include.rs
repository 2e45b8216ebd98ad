//! Reads the rows that must be in a suite: an old suite, PICT's output, or a seed file.

use std::collections::HashSet;

use super::columns::{Columns, take_header};
use super::json_rows::read_json_rows;
use crate::error::InputError;
use crate::formats::text::json::{self, Object};
use crate::formats::text::{Cells, Record, read_table};
use crate::model::limits::{KEPT_GATES, check_text};
use crate::model::{Include, Kept, KeptRow, LevelId, Model, Reading, Request, Setting};
use crate::solve::Referee;
use crate::words::{grouped, quoted};

/// The rows of `include`, or else of the model's own test set.
pub(crate) fn read_kept(request: &Request, reading: &mut Reading) -> Result<Kept, InputError> {
    let Reading { model, tests, warnings, .. } = reading;
    let (field, place, text) = match (&request.include, tests.as_ref()) {
        (Some(Include::Text(text) | Include::Json(text)), tests) => {
            let replaced = "the model's test set was not used, because `include` was given";
            warnings.extend(tests.map(|_| replaced.to_owned()));
            ("include", "in `include`", text)
        }
        (None, Some(tests)) => {
            warnings.push("the model's test set opens the suite, as `include` would".to_owned());
            ("model", "in the test set", tests)
        }
        (None, None) => return Ok(Kept::default()),
    };
    let mut own = Vec::new();
    let kept = read_rows(text.trim_start_matches('\u{feff}'), model, Cells::Some, &mut own)
        .map_err(|error| {
            InputError { message: format!("{place}: {}", error.message), ..error }.in_field(field)
        })?;
    warnings.extend(own.iter().map(|warning| format!("{place}: {warning}")));
    Ok(kept)
}

/// Valid rows for a model, with their ids.
pub(crate) fn read_rows(
    text: &str,
    model: &Model,
    wanted: Cells,
    warnings: &mut Vec<String>,
) -> Result<Kept, InputError> {
    let rows = if json::is_object(text) {
        let rows = Object::parse(text)?.take("rows");
        let rows = rows.ok_or_else(|| {
            InputError::invalid("include", "expected a list of rows, or a suite with `rows`")
        })?;
        Some(json::read("rows", "a list", rows)?)
    } else {
        serde_json::from_str::<Vec<_>>(text).ok()
    };
    let mut tests = match rows {
        Some(rows) if rows.is_empty() => return Ok(Kept::default()),
        Some(rows) => read_json_rows(rows, Some(model), wanted)?,
        None => read_table(text, wanted, warnings)?,
    };
    let header = take_header(&mut tests, Some(model), wanted, warnings)?;
    let columns = Columns::matched(&header, model, wanted, warnings)?;

    let gates: usize = model.rules().all().iter().map(|rule| rule.gates.len()).sum();
    if (tests.len() * gates) as u64 > KEPT_GATES {
        let message = format!(
            "{} rows times {} parts of rules pass the limit of {}",
            tests.len(),
            gates,
            grouped(KEPT_GATES)
        );
        return Err(InputError::too_large("include", KEPT_GATES, message));
    }
    let (mut kept, mut ids, mut referee) = (Vec::new(), HashSet::new(), Referee::new(model));
    for ((number, test), levels) in (1..).zip(&tests).zip(columns.levels(&tests, warnings)?) {
        if let Some(id) = test.id.as_ref().filter(|_| levels.iter().all(Option::is_none)) {
            return Err(
                test.refuse(format!("row {number} has the id {}, and no level", quoted(id)))
            );
        }
        let levels = levels.into_iter().enumerate();
        let cells: Vec<Option<LevelId>> = levels
            .filter(|(index, _)| model.varying_id(*index).is_some())
            .map(|(_, level)| level)
            .collect();
        if let Some(rules) = objection(model, &cells, &mut referee)? {
            return Err(test.refuse(format!("row {number} is not a valid test: it breaks {rules}")));
        }
        kept.push(KeptRow { id: checked_id(test, &mut ids)?, cells });
    }
    Ok(Kept(kept))
}

/// The rules that allow no test with these cells.
fn objection(
    model: &Model,
    cells: &[Option<LevelId>],
    referee: &mut Referee,
) -> Result<Option<String>, InputError> {
    if let Some(whole) = cells.iter().copied().collect::<Option<Vec<LevelId>>>() {
        return Ok(model.rules().broken_by(&whole).map(|rule| rule.source.label.clone()));
    }
    let given = model.shape().factors().zip(cells);
    let settings: Vec<Setting> =
        given.filter_map(|(factor, &level)| Some(model.shape().setting(factor, level?))).collect();
    referee.objection(&settings)
}

fn checked_id<'a>(
    test: &'a Record,
    seen: &mut HashSet<&'a str>,
) -> Result<Option<String>, InputError> {
    let Some(id) = &test.id else { return Ok(None) };
    check_text("include", "the id", id).map_err(|error| error.at(test.line, None))?;
    if !seen.insert(id) {
        return Err(test.refuse(format!("the id {} appears twice", quoted(id))));
    }
    Ok(Some(id.clone()))
}
