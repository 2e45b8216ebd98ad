//! A hunt as users see it, and its tests as they are kept.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use crate::control::Progress;
use crate::formats::{Details, HuntReport, PlannedTest, TestOutcome};
use crate::model::{Choice, Factor, Interaction, LevelId, Model, Rows, Suite};

/// Whose turn it is. A hunt that has finished or failed thinks again if an outcome is corrected.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum HuntStatus {
    Thinking,
    Waiting,
    Finished,
    Failed,
}

impl Choice for HuntStatus {
    const WORDS: &[(&str, Self)] = &[
        ("thinking", Self::Thinking),
        ("waiting", Self::Waiting),
        ("finished", Self::Finished),
        ("failed", Self::Failed),
    ];
}

/// A search for the causes of failure. The server chooses tests, and clients send their outcomes.
#[derive(Serialize, ToSchema)]
pub(crate) struct Hunt {
    #[schema(format = "uuid")]
    pub id: String,
    #[schema(required)]
    pub name: Option<String>,
    /// The name of the token that started it, if that had one.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub owner: Option<String>,
    pub status: HuntStatus,
    /// The number of the round that `next_tests` belong to, from 1. Null if there are none.
    #[schema(required)]
    pub round: Option<u64>,
    #[serde(flatten)]
    pub report: HuntReport,
    /// Each factor's `name` and `levels`.
    #[schema(value_type = Vec<Object>)]
    pub factors: Vec<Factor>,
    /// The request of its opening suite, with the defaults written out.
    #[schema(value_type = Object)]
    pub request: Box<RawValue>,
    /// The most tests in a round, if that was given.
    #[schema(required)]
    pub batch: Option<u64>,
    /// The most tests in all, if that was given.
    #[schema(required)]
    pub max_runs: Option<u64>,
    /// The job that it started from.
    #[schema(required, format = "uuid")]
    pub job: Option<String>,
    /// The time that it may think about one round.
    pub timeout_s: u64,
    /// Null unless a worker has it.
    #[schema(required)]
    pub progress: Option<Progress>,
    /// Null unless it failed.
    #[schema(required, value_type = Option<super::Problem>)]
    pub error: Option<Box<RawValue>>,
    #[schema(format = DateTime)]
    pub created_at: String,
    #[schema(required, format = DateTime)]
    pub finished_at: Option<String>,
}

/// One page of hunts, newest first.
#[derive(Serialize, ToSchema)]
pub(crate) struct HuntPage {
    pub hunts: Vec<Hunt>,
    /// The `cursor` of the next page, or null on the last.
    #[schema(required)]
    pub next: Option<String>,
}

/// A test's id, and for each factor the place of its level.
#[derive(Serialize, Deserialize)]
pub(crate) struct Cells {
    pub test_id: String,
    pub levels: Vec<u16>,
}

pub(crate) struct HuntTest {
    pub cells: Cells,
    pub round: usize,
    pub outcome: Option<TestOutcome>,
    pub details: Details,
}

/// All tests of a hunt, in order. Its model has its rules only as text.
pub(crate) struct HuntTests {
    pub model: Model,
    pub tests: Vec<HuntTest>,
}

impl Cells {
    pub fn of(test_id: String, row: &[LevelId]) -> Self {
        Self { test_id, levels: row.iter().map(|level| level.0).collect() }
    }

    pub fn fits(&self, factors: &[Factor]) -> bool {
        let is_level = |(&level, own): (&u16, &Factor)| usize::from(level) < own.levels.len();
        self.levels.len() == factors.len() && self.levels.iter().zip(factors).all(is_level)
    }

    pub fn values(&self, factors: &[Factor]) -> Interaction {
        let setting = |(own, &level): (&Factor, &u16)| {
            (own.name.clone(), own.levels[usize::from(level)].clone())
        };
        Interaction(factors.iter().zip(&self.levels).map(setting).collect())
    }

    pub fn planned(&self, factors: &[Factor]) -> PlannedTest {
        PlannedTest { test_id: self.test_id.clone(), values: self.values(factors) }
    }
}

impl HuntTests {
    /// Those that are `wanted`, under their ids.
    pub fn suite(&self, wanted: impl Fn(&HuntTest) -> bool) -> Suite {
        let (mut rows, mut ids) = (Rows::new(self.model.factors().len()), Vec::new());
        for HuntTest { cells, .. } in self.tests.iter().filter(|test| wanted(test)) {
            rows.push(cells.levels.iter().copied().map(LevelId));
            ids.push(cells.test_id.clone());
        }
        Suite { ids: Some(ids), ..Suite::new(self.model.clone(), rows) }
    }

    /// The lowest round that lacks an outcome.
    pub fn open_round(&self) -> Option<usize> {
        self.tests.iter().find(|test| test.outcome.is_none()).map(|test| test.round)
    }
}
