//! Notes and warnings on standard error, and the words that commands share.

use std::io::Write;

use crate::model::Kind;
use crate::words::counted;

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub(super) fn note(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

pub(super) fn warn(warnings: &[String]) {
    for warning in warnings {
        note(&format!("warning: {warning}"));
    }
}

/// What a verified suite is good for, in a sentence.
pub(super) fn promise(kind: Kind, strength: u32, faults: u32, separation: u32) -> String {
    let settings = counted(strength.into(), "setting");
    let verb = |count: u32| if count == 1 { "is" } else { "are" };
    let causes = counted(faults.into(), "cause");
    let condition = format!("If there {} at most {causes} of up to {settings}", verb(faults));
    let margin = match separation.saturating_sub(1) {
        0 => String::new(),
        spare => format!(
            " That holds even if {} {} missing.",
            counted(spare.into(), "result"),
            verb(spare)
        ),
    };
    match kind {
        Kind::Covering => {
            let tests = counted(separation.into(), "test");
            format!("Every valid combination of {settings} is in at least {tests}.")
        }
        Kind::Locating => format!(
            "{condition}, the failed tests point to what is at fault, as far as any tests can.{margin}"
        ),
        Kind::Detecting => format!(
            "{condition}, the passed tests clear every other combination that any tests can.{margin}"
        ),
    }
}
