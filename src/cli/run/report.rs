//! Joins what the engine found with what the runs printed.

use super::session::Session;
use super::state::{Outcome, run_id};
use crate::diagnose::{Cause, Finding, FoundCause};
use crate::formats::{CauseReport, HuntReport, PlannedTest, RunReport, exclusion};
use crate::model::Request;

pub(super) fn of(
    session: &Session,
    request: &Request,
    finding: &Finding,
    warnings: Vec<String>,
) -> HuntReport {
    let Session { hunt, template, state, .. } = session;
    let model = &hunt.model;
    let run = |&place: &usize| {
        let (run, output_file) =
            (&state.runs[place], state.output_file(place).display().to_string());
        let values = model.values(&run.test(model));
        let (command, ending, output) =
            (template.shell_line(&values), run.ending.clone(), run.output.clone());
        RunReport { test_id: run_id(place), values, ending, command, output, output_file }
    };
    let causes = |found: &[FoundCause], is_skip: bool| {
        let cause = |found: &FoundCause| CauseReport {
            cause: Cause::new(found, model, is_skip, run_id),
            rule: exclusion(request, model, &found.settings),
            example: run(&found.alone[0]),
        };
        found.iter().map(cause).collect()
    };
    let planned = (state.runs.len()..).zip(&finding.next);
    let report = HuntReport {
        runs: state.runs.len(),
        rounds: state.rounds,
        finished: finding.next.is_empty(),
        summary: String::new(),
        causes: causes(&finding.causes, false),
        skips: causes(&finding.skips, true),
        flaky: finding.flaky.iter().map(run).collect(),
        unexplained: finding.unexplained.iter().map(run).collect(),
        next_tests: planned
            .map(|(place, test)| PlannedTest { test_id: run_id(place), values: model.values(test) })
            .collect(),
        passed_count: state.count(Outcome::Pass),
        failed_count: state.count(Outcome::Fail),
        skipped_count: state.count(Outcome::Skip),
        strength: hunt.strength,
        output_dir: state.output_dir.display().to_string(),
        warnings,
    };
    HuntReport { summary: report.sentences().join(" "), ..report }
}
