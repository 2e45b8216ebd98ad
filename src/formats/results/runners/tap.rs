//! The Test Anything Protocol, up to version 14. A subtest is indented, and comes before its parent.

use super::report::{Case, Claims, Repeats, Report, Status};
use crate::words::{counted, quoted};

/// Whether a line's test passed, and what follows its number.
fn test_point(line: &str) -> Option<(bool, &str)> {
    let (passed, rest) = line
        .strip_prefix("not ok")
        .map(|rest| (false, rest))
        .or(line.strip_prefix("ok").map(|rest| (true, rest)))?;
    let rest = Some(rest).filter(|rest| rest.is_empty() || rest.starts_with(' '))?.trim_start();
    let unnumbered = rest.trim_start_matches(|own: char| own.is_ascii_digit());
    let rest = if unnumbered.is_empty() || unnumbered.starts_with([' ', '-', '#']) {
        unnumbered.trim_start()
    } else {
        rest
    };
    Some((passed, rest.strip_prefix('-').unwrap_or(rest).trim()))
}

fn plan(line: &str) -> Option<u64> {
    line.strip_prefix("1..")?.split(['#', ' ']).next()?.parse().ok()
}

/// A description without its directive, the directive in lower case, and its reason.
fn directive(text: &str) -> (&str, Option<(String, &str)>) {
    let marks = text.match_indices('#').filter(|&(at, _)| !text[..at].ends_with('\\'));
    let found = marks.into_iter().find_map(|(at, _)| {
        let rest = text[at + 1..].trim_start();
        let word = rest.get(..4)?.to_lowercase();
        let reason = || rest.split_once(' ').map_or("", |(_, reason)| reason.trim());
        ["skip", "todo"]
            .contains(&&word[..])
            .then(|| (text[..at].trim_end(), Some((word, reason()))))
    });
    found.unwrap_or((text, None))
}

pub(super) fn is_tap(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim_end);
    // A table has no such line, and a list of the words ok and not ok has no numbers.
    let is_numbered = |line: &str| {
        test_point(line).is_some()
            && line
                .split(' ')
                .find(|word| !["not", "ok"].contains(word))
                .is_some_and(|word| word.parse::<u64>().is_ok())
    };
    lines.any(|line| line.starts_with("TAP version ") || plan(line).is_some() || is_numbered(line))
}

pub(super) fn read(text: &str) -> Report {
    let mut report = Report::default();
    report.repeats = Repeats::Namesakes;
    // For each open indentation: its tests so far, and those that its plans promise.
    let mut levels: Vec<(usize, u64, Option<u64>)> = vec![(0, 0, None)];
    let (mut details, mut after_point, mut announced) = (None, None, None);
    for line in text.lines() {
        let (indent, line) = (line.len() - line.trim_start().len(), line.trim());
        if let Some(own) = details {
            // The details of a test are YAML, and may hold anything.
            if indent > own || line.is_empty() || indent == own && line != "..." {
                continue;
            }
            details = None;
        }
        if after_point.take().is_some_and(|own| indent > own) && line == "---" {
            details = Some(indent);
            continue;
        }
        announced = line.strip_prefix("# Subtest: ").or(announced);
        let (point, planned) = (test_point(line), plan(line));
        if line.to_lowercase().starts_with("bail out!") {
            report.troubles.push(format!("the run was broken off: {}", quoted(line)));
        } else if point.is_some() || planned.is_some() {
            while let Some(level) = levels.pop_if(|level| level.0 > indent) {
                check_plan(level, &mut report);
            }
            if levels.last().is_none_or(|level| level.0 < indent) {
                levels.push((indent, 0, None));
            }
            if let Some((_, count, promised)) = levels.last_mut() {
                *count += u64::from(point.is_some());
                *promised =
                    planned.map(|more| more.saturating_add(promised.unwrap_or(0))).or(*promised);
            }
        }
        let Some((passed, text)) = point else { continue };
        let (name, directive) = directive(text);
        // Perl names a skipped subtest only in the comment before it.
        let name = announced.take().filter(|_| name.is_empty()).unwrap_or(name);
        let status = match (passed, directive) {
            (true, Some((word, _))) if word == "todo" => Status::Passed,
            (_, Some((_, reason))) => Status::Skipped(reason.to_owned()),
            (true, None) => Status::Passed,
            (false, None) => Status::Failed,
        };
        if report.has_inside(indent) {
            report.enclose(
                indent,
                name,
                Claims { failed: status == Status::Failed, ..Claims::default() },
            );
        } else {
            report.add(indent, Case::new(name, "", status), 0);
        }
        after_point = Some(indent);
    }
    if levels[0].2.is_none() {
        report
            .troubles
            .push("the output has no plan such as 1..12, so it may be cut short".to_owned());
    }
    levels.into_iter().for_each(|level| check_plan(level, &mut report));
    report
}

fn check_plan((_, count, promised): (usize, u64, Option<u64>), report: &mut Report) {
    if let Some(promised) = promised.filter(|&promised| promised != count) {
        report
            .troubles
            .push(format!("a plan promises {}, but {count} ran", counted(promised, "test")));
    }
}
