//! Writes the rule that keeps a cause out of a model's tests.

use std::cmp::Ordering;

use super::builder::plain;
use super::values::Number;
use crate::model::{Factor, Gate, Level, Model, Rule, Setting};

/// The PICT rule that forbids these settings together, as in `NOT ([os] = "linux" AND [retries] = 0);`.
pub(super) fn rule_against(model: &Model, settings: &[Setting]) -> String {
    let comparisons: Vec<String> =
        settings.iter().map(|&setting| comparison(model, setting)).collect();
    format!("NOT ({});", comparisons.join(" AND "))
}

fn comparison(model: &Model, setting: Setting) -> String {
    let (factor, level) = model.factor_and_level(setting);
    let name = escaped(&factor.name, "]");
    if is_distinct_number(factor, level) {
        format!("[{name}] = {}", plain(level))
    } else {
        format!("[{name}] = \"{}\"", escaped(plain(level), "\""))
    }
}

/// Whether all levels of the factor are numbers, and no other is equal to this one. 1.1 and 1.10
/// are one number, so a rule can tell them apart only as text.
fn is_distinct_number(factor: &Factor, level: &Level) -> bool {
    let as_number = |level: &Level| Number::parse(plain(level));
    let Some(number) = as_number(level) else { return false };
    let Some(numbers) = factor.levels.iter().map(as_number).collect::<Option<Vec<_>>>() else {
        return false;
    };
    numbers.iter().filter(|other| other.order(number) == Some(Ordering::Equal)).count() == 1
}

/// Puts a backslash before each backslash, and before the `closing` mark that would end the text.
fn escaped(text: &str, closing: &str) -> String {
    text.replace('\\', "\\\\").replace(closing, &format!("\\{closing}"))
}

/// Whether each comparison of a rule from [`rule_against`] was read back as just one level.
pub(super) fn is_exact(rule: &Rule) -> bool {
    rule.gates.iter().all(|gate| !matches!(gate, Gate::Has(_, levels) if levels.len() != 1))
}
