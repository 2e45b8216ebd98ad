//! The formats that a suite can be written in.

use crate::model::Choice;

/// A way to write a suite. Each gives every row an id: `t001`, `t002`, ….
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema), schema(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Format {
    /// `{"factors": [{"name", "levels"}], "rows": [{"test_id", "values"}]}`. It also holds the
    /// model's rules, and `"new": true` in each row that was added to those of `include`.
    Json,
    /// For spreadsheets. A cell that one would run as a formula gets a leading `'`.
    Csv,
    /// For scripts: exact values, never quoted.
    Tsv,
    /// A job matrix for GitHub Actions. Past its limits, each job gets several rows.
    Github,
    /// A hidden job `.locarray` with a `parallel:matrix`, for GitLab. Past its limits, each job gets
    /// the numbers and ids of several rows.
    Gitlab,
    /// A workbook with a column for outcomes, in which every level is text.
    Xlsx,
}

impl Choice for Format {
    const WORDS: &[(&str, Self)] = &[
        ("json", Self::Json),
        ("csv", Self::Csv),
        ("tsv", Self::Tsv),
        ("github", Self::Github),
        ("gitlab", Self::Gitlab),
        ("xlsx", Self::Xlsx),
    ];
}
