//! The final check of the rules: which rows break one.
//!
//! A large model has millions of gates, so each is evaluated for 64 rows at a time.

use crate::control::Control;
use crate::error::Error;
use crate::model::{Gate, LevelId, Rows, Rule, Shape};

/// The set of the rows that break one of these rules. A rule that some levels of helper factors fit is
/// passed over, since the rules that it stands for are checked on the levels that the helpers have.
pub(super) fn breaking(
    rules: &[Rule],
    shape: &Shape,
    rows: &Rows,
    control: &Control,
) -> Result<Vec<u64>, Error> {
    let mut broken = vec![0; rows.len().div_ceil(64)];
    let (mut with, mut values) = (vec![0; shape.setting_count()], Vec::<u64>::new());
    for (word, broken) in broken.iter_mut().enumerate().filter(|_| !rules.is_empty()) {
        control.check()?;
        let flip_all = |with: &mut [u64]| {
            for row in 64 * word..rows.len().min(64 * word + 64) {
                shape
                    .settings_of(rows.row(row))
                    .for_each(|own| with[own.index()] ^= 1 << (row % 64));
            }
        };
        flip_all(&mut with);
        for rule in rules {
            values.clear();
            for gate in &rule.gates {
                let inputs = gate.inputs().iter().map(|input| values[input.index()]);
                values.push(match gate {
                    Gate::Has(factor, levels) => {
                        let rows = |&level: &LevelId| with[shape.setting(*factor, level).index()];
                        levels.iter().map(rows).fold(0, |any, own| any | own)
                    }
                    Gate::Not(input) => !values[input.index()],
                    Gate::All(_) => inputs.fold(u64::MAX, |all, own| all & own),
                    Gate::Any(_) => inputs.fold(0, |any, own| any | own),
                    Gate::Fits(..) => u64::MAX,
                });
            }
            *broken |= values.last().map_or(0, |holding| !holding);
        }
        flip_all(&mut with);
    }
    Ok(broken)
}
