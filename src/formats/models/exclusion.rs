//! Writes the rule that keeps a cause out of a model's tests.

use std::cmp::Ordering;

use super::builder::plain;
use super::values::Number;
use crate::model::{Gate, Model, Rule, Setting};

/// As in `NOT ([os] = "linux" AND [retries] = 0);`.
pub(super) fn rule_against(model: &Model, settings: &[Setting]) -> String {
    let escaped = |text: &str, closing: &str| {
        text.replace('\\', "\\\\").replace(closing, &format!("\\{closing}"))
    };
    let comparison = |&setting: &Setting| {
        let (factor, level) = model.factor_and_level(setting);
        let numbers: Option<Vec<Number>> =
            factor.levels.iter().map(|own| Number::parse(plain(own))).collect();
        // 1.1 and 1.10 are one number, and only as text do they differ.
        let is_number = numbers.zip(Number::parse(plain(level))).is_some_and(|(all, own)| {
            all.iter().filter(|other| other.order(own) == Some(Ordering::Equal)).count() == 1
        });
        let value = if is_number {
            plain(level).to_owned()
        } else {
            format!("\"{}\"", escaped(plain(level), "\""))
        };
        format!("[{}] = {value}", escaped(&factor.name, "]"))
    };
    format!("NOT ({});", settings.iter().map(comparison).collect::<Vec<_>>().join(" AND "))
}

/// Whether each comparison of such a rule was read as just one level.
pub(super) fn is_exact(rule: &Rule) -> bool {
    rule.gates.iter().all(|gate| !matches!(gate, Gate::Has(_, levels) if levels.len() != 1))
}
