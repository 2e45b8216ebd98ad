//! What the runs so far show of each pair of settings.

use serde::Serialize;

use super::history::History;
use super::run::TestOutcome;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Interaction, Model, Setting, is_within};
use crate::solve::Census;

/// From the least telling to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum State {
    Open,
    Suspect,
    Cleared,
}

/// The state of every pair of settings.
#[derive(Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
pub(crate) struct PairMap {
    /// Each level of each factor that varies, as an object with one member.
    pub settings: Vec<Interaction>,
    /// For each setting, a letter for its pair with each one before it. `c` is cleared, since a test
    /// with it passed. `s` is suspect, since it was only in failures that no confirmed cause explains.
    /// `x` holds a confirmed cause, `o` is open, and `-` is in no valid test.
    pub pairs: Vec<String>,
}

pub(crate) fn pair_map(
    model: &Model,
    history: &History,
    confirmed: &[Vec<Setting>],
    control: &Control,
) -> Result<PairMap, Error> {
    let (runs, _) = history.observations(model);
    let (shape, count) = (model.shape(), model.shape().setting_count());
    let census = Census::new(model, 2, &runs.tests, control)?;
    let mut states = vec![State::Open; count * count];
    for (test, mark) in runs.judged() {
        control.check()?;
        let state = match mark {
            TestOutcome::Pass => State::Cleared,
            TestOutcome::Fail if !shape.fails(test, confirmed) => State::Suspect,
            _ => continue,
        };
        // A rejected input tests nothing else.
        let invalid = model.invalid_factor(test).filter(|_| mark == TestOutcome::Pass);
        let settings: Vec<Setting> = shape.settings_of(test).collect();
        for (place, &later) in settings.iter().enumerate() {
            for &earlier in &settings[..place] {
                let factors = [earlier, later].map(|own| shape.factor_of(own));
                if invalid.is_none_or(|own| factors.contains(&own)) {
                    let cell = &mut states[later.index() * count + earlier.index()];
                    *cell = state.max(*cell);
                }
            }
        }
    }
    let letter = |pair: [Setting; 2]| match states[pair[1].index() * count + pair[0].index()] {
        _ if shape.factor_of(pair[0]) == shape.factor_of(pair[1]) || !census.is_valid(&pair) => '-',
        _ if confirmed.iter().any(|cause| is_within(cause, &pair)) => 'x',
        State::Cleared => 'c',
        State::Suspect => 's',
        State::Open => 'o',
    };
    let settings = || (0..count as u16).map(Setting);
    let line = |later: Setting| {
        settings().take(later.index()).map(|earlier| letter([earlier, later])).collect()
    };
    Ok(PairMap {
        settings: settings().map(|own| model.name(&[own])).collect(),
        pairs: settings().map(line).collect(),
    })
}
