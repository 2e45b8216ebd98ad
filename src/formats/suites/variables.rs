//! Factors' names as keys of a matrix, and as environment variables.

use std::collections::HashSet;

use crate::model::{ID_COLUMN, Model};

/// Variables that a shell or the runner needs, by name or by the start of it.
const RESERVED_NAMES: [&str; 10] =
    ["PATH", "HOME", "SHELL", "USER", "PWD", "IFS", "ENV", "BASH_ENV", "CI", "TMPDIR"];
const RESERVED_STARTS: [&str; 5] = ["CI_", "GITLAB_", "GIT_", "FF_", "LD_"];
/// Variables that bash, or `locarray run`, sets itself. Only this spelling collides.
const OVERWRITTEN: [&str; 27] = [
    "RANDOM",
    "SRANDOM",
    "UID",
    "EUID",
    "PPID",
    "GROUPS",
    "SECONDS",
    "LINENO",
    "OPTIND",
    "OLDPWD",
    "SHLVL",
    "SHELLOPTS",
    "BASH",
    "BASHOPTS",
    "BASHPID",
    "BASH_VERSINFO",
    "BASH_SUBSHELL",
    "BASH_COMMAND",
    "BASH_SOURCE",
    "BASH_LINENO",
    "EPOCHSECONDS",
    "EPOCHREALTIME",
    "PIPESTATUS",
    "FUNCNAME",
    "DIRSTACK",
    "HISTCMD",
    "LOCARRAY_TEST_ID",
];

/// A factor's name as that of a variable which a shell can read.
pub(crate) fn variable_spelling(name: &str) -> String {
    let plain = |character: char| if character.is_ascii_alphanumeric() { character } else { '_' };
    let spelling: String = name.chars().map(plain).collect();
    let starts_well = name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_');
    if starts_well { spelling } else { format!("f_{spelling}") }
}

/// What is `allowed` of each factor's name. The keys differ in more than case.
pub(super) fn unique_keys(model: &Model, allowed: impl Fn(&str) -> String) -> Vec<String> {
    let mut taken = HashSet::from([ID_COLUMN.to_owned()]);
    let key = |name: &str| {
        let base = allowed(name);
        let mut copy = 1;
        let mut key = base.clone();
        while !taken.insert(key.to_lowercase()) {
            copy += 1;
            key = format!("{base}_{copy}");
        }
        key
    };
    model.factor_names().map(key).collect()
}

/// The variable of a CI job. It has `f_` before it if the job's shell or its runner needs the name.
pub(super) fn variable_name(name: &str) -> String {
    let name = variable_spelling(name);
    let upper_case = name.to_uppercase();
    let is_reserved = RESERVED_NAMES.contains(&upper_case.as_str())
        || OVERWRITTEN.contains(&name.as_str())
        || RESERVED_STARTS.iter().any(|start| upper_case.starts_with(start));
    if is_reserved || name.starts_with('_') { format!("f_{name}") } else { name }
}
