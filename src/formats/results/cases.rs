//! Finds the row of each case in a report, and tells reruns, namesakes and flakes apart.

use std::collections::{BTreeMap, HashMap};

use super::runners::{Case, Repeats, Report, Status};
use crate::error::InputError;
use crate::formats::suites::IdFinder;
use crate::hunt::{Attempt, CaseName, TestOutcome};
use crate::words::quoted;

/// What a report holds beside the outcomes of rows.
#[derive(Default)]
pub(super) struct Rest {
    /// The cases that name a row, and the names of those that do not.
    pub matched: usize,
    pub strangers: Vec<String>,
    /// The failures that count for no row, each as a clause.
    pub uncounted: Vec<String>,
}

/// The records of one name in one suite, in order.
struct Records<'a> {
    function: &'a str,
    statuses: Vec<&'a Status>,
}

pub(super) fn add(
    report: &Report,
    finder: &IdFinder,
    attempts: &mut [Vec<Attempt>],
    rest: &mut Rest,
) -> Result<(), InputError> {
    let find = |text| finder.find(text).map_err(|message| InputError::invalid("outcomes", message));
    // A suite's name may list several rows, as in "t001 to t010", and then it names none.
    let mut suite_rows = vec![None; report.suites.len()];
    for (place, (name, around)) in report.suites.iter().enumerate().rev() {
        suite_rows[place] =
            find(name).ok().flatten().map(|(row, _)| row).or_else(|| suite_rows[(*around)?]);
    }
    let mut records: BTreeMap<(usize, &str, &str, &str), Records> = BTreeMap::new();
    for Case { name, class, status, suite } in &report.cases {
        let found = match find(name)? {
            None => find(class)?
                .map(|(row, _)| row)
                .or_else(|| suite_rows[(*suite)?])
                .map(|row| (row, &name[..])),
            found => found,
        };
        match (found, status) {
            (None, Status::Failed) => rest
                .uncounted
                .push(format!("the test {} failed, and belongs to no row", quoted(name))),
            (_, Status::Unclear(what)) => rest
                .uncounted
                .push(format!("the test {} has {what}, so it may have failed", quoted(name))),
            _ => {}
        }
        let Some((row, function)) = found else {
            rest.strangers.push(quoted(name));
            continue;
        };
        rest.matched += 1;
        let suite = suite.map_or("", |suite| &report.suites[suite].0);
        let own = records
            .entry((row, class, name, suite))
            .or_insert(Records { function, statuses: Vec::new() });
        own.statuses.push(status);
    }
    rest.uncounted.extend(report.troubles.iter().cloned());

    // A test that never failed was never tried again, so its records are so many namesakes.
    let family = |function: &str| function.replace(|own: char| own.is_ascii_digit(), "");
    let mut namesakes: HashMap<(&str, Option<String>), usize> = HashMap::new();
    for (&(_, class, ..), own) in
        records.iter().filter(|(_, own)| !own.statuses.contains(&&Status::Failed))
    {
        for key in [(class, Some(family(own.function))), (class, None)] {
            let least = namesakes.entry(key).or_insert(usize::MAX);
            *least = own.statuses.len().min(*least);
        }
    }
    let mut tests: BTreeMap<(usize, CaseName), Status> = BTreeMap::new();
    for ((row, class, name, _), Records { function, statuses }) in records {
        let usual = || {
            let known =
                namesakes.get(&(class, Some(family(function)))).or(namesakes.get(&(class, None)));
            known.copied().unwrap_or(1)
        };
        let status = match statuses[..] {
            [only] => only.clone(),
            _ => joined(&statuses, report.repeats, usual()),
        };
        let name = CaseName { function: function.to_owned(), full: format!("{class} {name}") };
        let worst = tests.entry((row, name)).or_insert(Status::Passed);
        if status.gravity() > worst.gravity() {
            *worst = status;
        }
    }
    for ((row, name), status) in tests {
        attempts[row].push(Attempt { case: Some(name), ..attempt_of(&status) });
    }
    Ok(())
}

fn attempt_of(status: &Status) -> Attempt {
    match status {
        Status::Passed => Attempt::pass(),
        Status::Failed => Attempt::new(TestOutcome::Fail),
        Status::Skipped(reason) => Attempt::skip(reason.lines().next().unwrap_or_default()),
        Status::Flaky => Attempt::new(TestOutcome::Flaky),
        Status::Unclear(_) => Attempt::new(TestOutcome::Unknown),
    }
}

/// One status for several records of a name, of which a test that passes has `usual`.
fn joined(statuses: &[&Status], repeats: Repeats, usual: usize) -> Status {
    let worst =
        statuses.iter().copied().max_by_key(|status| status.gravity()).unwrap_or(&Status::Passed);
    let others = statuses.iter().filter(|&&status| *status != Status::Failed).count();
    let has_pass = statuses.contains(&&Status::Passed);
    let is_flaky = match (repeats, worst) {
        (Repeats::BlankAttempts, Status::Passed) => statuses.len() > usual,
        (Repeats::SameTest, Status::Failed) => has_pass,
        // Nothing is tried again after it has passed, so a last failure stands.
        (Repeats::Either, Status::Failed) => {
            has_pass && others >= usual && statuses.last() != Some(&worst)
        }
        _ => false,
    };
    if is_flaky { Status::Flaky } else { worst.clone() }
}
