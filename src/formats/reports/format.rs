//! The formats in which a hunt's report can be written, and the choice of the writer for each.

use std::io::{self, Write};

use super::{junit, markdown, text};
use crate::hunt::HuntReport;
use crate::model::Choice;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema), schema(rename_all = "snake_case"))]
pub(crate) enum ReportFormat {
    Text,
    Json,
    Junit,
    Markdown,
}

impl Choice for ReportFormat {
    const WORDS: &[(&str, Self)] = &[
        ("text", Self::Text),
        ("json", Self::Json),
        ("junit", Self::Junit),
        ("markdown", Self::Markdown),
    ];
}

impl ReportFormat {
    /// The format that a file with this extension is expected to have.
    pub fn of_extension(extension: &str) -> Option<Self> {
        match extension.to_lowercase().as_str() {
            "json" => Some(Self::Json),
            "xml" => Some(Self::Junit),
            "md" | "markdown" => Some(Self::Markdown),
            "txt" | "log" | "" => Some(Self::Text),
            _ => None,
        }
    }

    pub fn write(self, report: &HuntReport, output: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Text => text::write(report, output),
            Self::Junit => junit::write(report, output),
            Self::Markdown => markdown::write(report, output),
            Self::Json => {
                serde_json::to_writer_pretty(&mut *output, report)?;
                writeln!(output)
            }
        }
    }
}
