//! A cause of failure under the user's names, with its evidence in words.

use serde::Serialize;

use super::causes::FoundCause;
use crate::model::{Interaction, Model};
use crate::words::{counted, listed};

/// Settings that make tests fail, or that are suspected to.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Cause {
    /// No test with all of these has passed, unless it had an invalid value beside them.
    pub settings: Interaction,
    /// Whether tests that could have refuted it did not. Otherwise it is only a suspect.
    pub confirmed: bool,
    /// What the tests show of it, in a few sentences.
    pub evidence: String,
    /// The tests that have its settings, and went wrong.
    pub tests: Vec<String>,
    /// Other settings that no test can tell from these, because of the rules or the other causes.
    pub indistinguishable: Vec<Interaction>,
}

impl Cause {
    /// `id` names a run.
    pub(crate) fn new(
        found: &FoundCause,
        model: &Model,
        is_skip: bool,
        id: impl Fn(usize) -> String,
    ) -> Self {
        let ids = |runs: &[usize]| runs.iter().map(|&run| id(run)).collect::<Vec<_>>();
        let (verb, opposite) =
            if is_skip { ("asked to be skipped", "was not skipped") } else { ("failed", "passed") };
        let (tests, passes) = (ids(&found.runs), listed(ids(&found.passes)));
        let these = if found.settings.len() == 1 { "this setting" } else { "these settings" };
        let aside = match found.skipped {
            0 => String::new(),
            1 => ", apart from one that was skipped".to_owned(),
            skipped => format!(", apart from {skipped} that were skipped"),
        };
        let subject = match tests.len() {
            1 => "The only run".to_owned(),
            2 => "Both runs".to_owned(),
            count => format!("All {count} runs"),
        };
        let mut evidence =
            format!("{subject} with {these} {verb} ({}){aside}.", listed(tests.clone()));
        if found.rejected > 0 {
            evidence += &format!(
                " That leaves out {} with an invalid value that passed, since a rejected input tests nothing else.",
                counted(found.rejected as u64, "run")
            );
        }
        if found.alone.len() < found.runs.len() {
            evidence += &format!(" In {} of them no other cause was present.", found.alone.len());
        }
        if found.confirmed {
            evidence += " The other factors varied among them, as far as they can.";
        }
        evidence += &match found.settings.len() {
            1 => format!(" A run without it {opposite} ({passes})."),
            _ => format!(
                " Whichever of the settings was changed, some run then {opposite} ({passes})."
            ),
        };
        if !found.confirmed {
            evidence +=
                " That does not settle it: other settings may be involved, or be the real cause.";
        }
        Self {
            settings: model.name(&found.settings),
            confirmed: found.confirmed,
            evidence,
            tests,
            indistinguishable: found.twins.iter().map(|twin| model.name(twin)).collect(),
        }
    }
}

/// The confirmed causes and then the suspects, a sentence for each of those kinds that there is.
pub(crate) fn causes_in_words<'a>(causes: impl Iterator<Item = &'a Cause> + Clone) -> Vec<String> {
    let [confirmed, suspects] = [true, false].map(|wanted| {
        let own = causes.clone().filter(|cause| cause.confirmed == wanted);
        own.map(|cause| cause.settings.to_string()).collect::<Vec<_>>()
    });
    let sentence = |mut names: Vec<String>, [one, several]: [&str; 2]| {
        let last = names.pop()?;
        Some(match names.is_empty() {
            true => format!("{one} {last}."),
            false => format!("{several} {}, and {last}.", listed(names)),
        })
    };
    let other = if confirmed.is_empty() { "The suspect is" } else { "A further suspect is" };
    let sentences = [
        sentence(confirmed, ["The confirmed cause is", "The confirmed causes are"]),
        sentence(suspects, [other, "The suspects are"]),
    ];
    sentences.into_iter().flatten().collect()
}
