//! What a hunt keeps of the run of a test.

use serde::{Deserialize, Serialize};

use crate::diagnose::{Mark, RowOutcome};
use crate::model::Choice;

/// The most characters that are kept of how a test ended, and of its output.
const ENDING_CHARS: usize = 200;
const OUTPUT_CHARS: usize = 4_000;

/// What a test did. A flaky one both failed and passed. An unknown one was given up, and tells nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
pub(crate) enum TestOutcome {
    Pass,
    Fail,
    Skip,
    Flaky,
    Unknown,
}

impl Choice for TestOutcome {
    const WORDS: &[(&str, Self)] = &[
        ("pass", Self::Pass),
        ("fail", Self::Fail),
        ("skip", Self::Skip),
        ("flaky", Self::Flaky),
        ("unknown", Self::Unknown),
    ];
}

/// What else is known of a run that did not pass.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Details {
    /// How it ended, as in "exit status 1".
    #[serde(skip_serializing_if = "String::is_empty")]
    pub ending: String,
    /// The end of its output. Failures with other messages are more readily taken for other causes.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub output: String,
}

impl Details {
    /// Short enough to be kept, and with nothing that a terminal would act on.
    pub(super) fn tidied(self) -> Self {
        let shown = |text: &str, most: usize, allowed: &str| {
            let kept =
                text.trim_end().chars().filter(|own| !own.is_control() || allowed.contains(*own));
            let kept: Vec<char> = kept.collect();
            kept[kept.len().saturating_sub(most)..].iter().collect()
        };
        Self {
            ending: shown(&self.ending, ENDING_CHARS, ""),
            output: shown(&self.output, OUTPUT_CHARS, "\n\t"),
        }
    }
}

impl TestOutcome {
    /// `None` if nothing was said of the row.
    pub(super) fn of(outcome: RowOutcome) -> Option<(Self, Details)> {
        let plain = |outcome| Some((outcome, Details::default()));
        match outcome {
            RowOutcome::Passed => plain(Self::Pass),
            RowOutcome::Failed => plain(Self::Fail),
            RowOutcome::Skipped(output) => {
                Some((Self::Skip, Details { output, ..Details::default() }.tidied()))
            }
            RowOutcome::Flaky => plain(Self::Flaky),
            RowOutcome::Unknown => plain(Self::Unknown),
            RowOutcome::Unmentioned => None,
        }
    }

    /// The runs that it stands for.
    pub fn marks(self) -> &'static [Mark] {
        match self {
            Self::Pass => &[Mark::Passed],
            Self::Fail => &[Mark::Failed],
            Self::Skip => &[Mark::Skipped],
            Self::Flaky => &[Mark::Failed, Mark::Passed],
            Self::Unknown => &[Mark::Unknown],
        }
    }
}
