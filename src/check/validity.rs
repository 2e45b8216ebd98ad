//! The final check of the rules: which rows break one.
//!
//! A large model has millions of gates, so each is evaluated for 64 rows at a time.

use crate::control::Control;
use crate::error::Error;
use crate::model::{Gate, LevelId, Rows, Rule, Shape};

/// The set of the rows that break one of these rules.
pub(super) fn breaking_rows(
    rules: &[Rule],
    shape: &Shape,
    rows: &Rows,
    control: &Control,
) -> Result<Vec<u64>, Error> {
    let mut breaking = vec![0; rows.len().div_ceil(64)];
    if rules.is_empty() {
        return Ok(breaking);
    }
    // For each setting, those of the present 64 rows that have it.
    let mut setting_rows = vec![0; shape.setting_count()];
    let mut gate_values = Vec::new();
    for (index, word) in breaking.iter_mut().enumerate() {
        control.check()?;
        let toggle_rows = |setting_rows: &mut [u64]| {
            for row in 64 * index..rows.len().min(64 * index + 64) {
                for setting in shape.settings_of(rows.row(row)) {
                    setting_rows[setting.index()] ^= 1 << (row % 64);
                }
            }
        };
        toggle_rows(&mut setting_rows);
        for rule in rules {
            *word |= !rows_keeping(rule, shape, &setting_rows, &mut gate_values);
        }
        // Toggling the same rows again clears the table.
        toggle_rows(&mut setting_rows);
    }
    Ok(breaking)
}

/// Which of 64 rows keep a rule. `gate_values` is working memory.
#[inline]
fn rows_keeping(
    rule: &Rule,
    shape: &Shape,
    setting_rows: &[u64],
    gate_values: &mut Vec<u64>,
) -> u64 {
    gate_values.clear();
    for gate in &rule.gates {
        let inputs = gate.inputs().iter().map(|input| gate_values[input.index()]);
        let value = match gate {
            Gate::Has(factor, levels) => {
                let rows_with =
                    |&level: &LevelId| setting_rows[shape.setting(*factor, level).index()];
                levels.iter().map(rows_with).fold(0, |any, rows| any | rows)
            }
            Gate::Not(input) => !gate_values[input.index()],
            Gate::All(_) => inputs.fold(u64::MAX, |all, rows| all & rows),
            Gate::Any(_) => inputs.fold(0, |any, rows| any | rows),
            // This gate says that some levels of the helper factors fit. The rules that it stands
            // for are checked separately, on the levels that the helpers have in each row.
            Gate::Fits(..) => u64::MAX,
        };
        gate_values.push(value);
    }
    gate_values.last().copied().unwrap_or(u64::MAX)
}
