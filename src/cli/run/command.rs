//! The user's command, with a test's levels in place of its placeholders.

use std::ffi::OsString;

use crate::formats::variable_names;
use crate::model::{Interaction, Model};
use crate::words::{is_near, quoted, suggest};

enum Piece {
    Text(OsString),
    /// The place of a factor among all.
    Level(usize),
}

pub(super) struct Template {
    arguments: Vec<Vec<Piece>>,
    /// Each factor's environment variable.
    variables: Vec<String>,
}

/// What one test runs.
pub(super) struct Invocation {
    /// The program, and then its arguments.
    pub arguments: Vec<OsString>,
    pub environment: Vec<(String, String)>,
}

/// Splits an argument at its placeholders. A level is never searched for further ones.
fn pieces(mut rest: &str, model: &Model, warnings: &mut Vec<String>) -> Vec<Piece> {
    let mut pieces = Vec::new();
    while let Some((before, after)) = rest.split_once('{') {
        let names = model.factor_names().enumerate();
        let named = names.filter_map(|(place, name)| {
            Some((place, name, after.strip_prefix(name)?.strip_prefix('}')?))
        });
        pieces.extend((!before.is_empty()).then(|| Piece::Text(before.into())));
        if let Some((place, name, after)) = named.max_by_key(|(_, name, _)| name.len()) {
            if before.ends_with('$') {
                warnings.push(format!("in ${{{name}}}, the level takes the place of {{{name}}} and the $ stays; for the variable, leave out the braces"));
            }
            pieces.push(Piece::Level(place));
            rest = after;
            continue;
        }
        if let Some((word, _)) = after.split_once('}').filter(|_| !before.ends_with('$'))
            && let Some(name) = model.factor_names().find(|name| is_near(word, name))
        {
            warnings.push(format!("there is no factor {}, so its braces stay in the command; did you mean {{{name}}}?", quoted(word)));
        }
        pieces.push(Piece::Text("{".into()));
        rest = after;
    }
    pieces.extend((!rest.is_empty()).then(|| Piece::Text(rest.into())));
    pieces
}

/// What looks like a placeholder, and not like a part of a shell's or another program's syntax.
fn word_in_braces(argument: &str) -> Option<&str> {
    let opened =
        argument.match_indices('{').filter(|&(at, _)| !argument[..at].ends_with(['$', '%']));
    let mut words = opened.filter_map(|(at, _)| Some(argument[at + 1..].split_once('}')?.0));
    words.find(|word| {
        word.starts_with(char::is_alphabetic)
            && word.chars().all(|own| own.is_alphanumeric() || "_-".contains(own))
    })
}

/// A word as a POSIX shell reads it back.
fn shell_word(word: &str) -> String {
    let is_plain = |own: char| own.is_alphanumeric() || "_-+=.,:/@%".contains(own);
    match !word.is_empty() && word.chars().all(is_plain) {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

impl Template {
    pub fn new(command: &[OsString], model: &Model, warnings: &mut Vec<String>) -> Self {
        let split = |argument: &OsString| match argument.to_str() {
            Some(text) => pieces(text, model, warnings),
            None => vec![Piece::Text(argument.clone())],
        };
        let template = Self {
            arguments: command.iter().map(split).collect(),
            variables: variable_names(model),
        };
        if !(0..model.factors().len()).any(|place| template.places(place))
            && let Some(word) =
                command.iter().filter_map(|own| own.to_str()).find_map(word_in_braces)
            && !warnings.iter().any(|warning| warning.contains(&quoted(word)))
        {
            let advice = suggest(word, model.factor_names());
            warnings.push(format!(
                "the command has no placeholder, since there is no factor {}; {advice}",
                quoted(word)
            ));
        }
        for (place, (name, variable)) in model.factor_names().zip(&template.variables).enumerate() {
            if name != variable && !template.places(place) {
                warnings.push(format!(
                    "the factor {} is in the environment as {variable}",
                    quoted(name)
                ));
            }
        }
        template
    }

    /// Whether the factor at this place has a placeholder.
    fn places(&self, factor: usize) -> bool {
        self.arguments
            .iter()
            .flatten()
            .any(|piece| matches!(piece, Piece::Level(own) if *own == factor))
    }

    /// `values` has every factor's level.
    pub fn fill(&self, values: &Interaction) -> Invocation {
        let levels: Vec<&str> = values.settings().map(|(_, level)| level).collect();
        let argument = |pieces: &Vec<Piece>| match pieces[..] {
            [Piece::Level(place)] if levels[place].is_empty() => None,
            _ => Some(pieces.iter().fold(OsString::new(), |mut argument, piece| {
                match piece {
                    Piece::Text(text) => argument.push(text),
                    Piece::Level(place) => argument.push(levels[*place]),
                }
                argument
            })),
        };
        Invocation {
            arguments: self.arguments.iter().filter_map(argument).collect(),
            environment: self
                .variables
                .iter()
                .cloned()
                .zip(levels.iter().map(|&own| own.to_owned()))
                .collect(),
        }
    }

    /// A test as a line for a POSIX shell. It sets the variables too, unless every factor has a
    /// placeholder and no argument mentions a variable.
    pub fn shell_line(&self, values: &Interaction) -> String {
        let Invocation { arguments, environment } = self.fill(values);
        let arguments: Vec<_> =
            arguments.iter().map(|argument| argument.to_string_lossy()).collect();
        let is_needed = |(place, (name, _)): &(usize, &(String, String))| {
            !self.places(*place)
                || arguments.iter().any(|argument| argument.contains(&format!("${name}")))
        };
        let are_needed = environment.iter().enumerate().any(|own| is_needed(&own));
        let variables = environment.iter().filter(|_| are_needed);
        let variables = variables.map(|(name, level)| format!("{name}={}", shell_word(level)));
        // Unquoted, a program's name with = in it would be read as one more variable.
        let word = |(place, word): (usize, &str)| match shell_word(word) {
            plain if place == 0 && plain == word && word.contains('=') => format!("'{word}'"),
            other => other,
        };
        variables
            .chain(arguments.iter().map(AsRef::as_ref).enumerate().map(word))
            .collect::<Vec<_>>()
            .join(" ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{LevelId, Request, Spec};

    fn filled(command: &[&str], test: [u16; 2]) -> (String, Vec<String>) {
        let request = Request::new().factor("os", ["", "{a b}", "; rm 'x'"]).factor("a b", [1, 2]);
        let (model, mut warnings) = (Spec::new(&request).unwrap().model, Vec::new());
        let command: Vec<OsString> = command.iter().map(OsString::from).collect();
        let template = Template::new(&command, &model, &mut warnings);
        (template.shell_line(&model.values(&test.map(LevelId))), warnings)
    }

    #[test]
    fn only_a_lone_placeholder_of_an_empty_level_is_left_out() {
        assert_eq!(
            filled(&["t", "{os}", "", "-o{os}", "{os}{os}", "{a b}"], [0, 1]).0,
            "t '' -o '' 2"
        );
    }

    #[test]
    fn other_braces_stay_and_a_level_is_not_searched_for_placeholders() {
        assert_eq!(
            filled(&["t", "{}{{os}}{x", "{a b}"], [1, 0]),
            ("t '{}{{a b}}{x' 1".to_owned(), vec![])
        );
    }

    #[test]
    fn a_line_for_the_shell_quotes_levels_and_sets_what_the_command_reads() {
        let (line, warnings) = filled(&["x=y", "{os}"], [2, 0]);
        assert_eq!(line, r"os='; rm '\''x'\''' a_b=1 'x=y' '; rm '\''x'\'''");
        assert_eq!(warnings, ["the factor \"a b\" is in the environment as a_b"]);
    }

    #[test]
    fn a_slip_in_a_placeholder_is_pointed_out() {
        let warnings = filled(&["t", "{OS}", "${a b}", "${HOME}"], [0, 0]).1;
        assert!(
            warnings.len() == 2
                && warnings[0].ends_with("did you mean {os}?")
                && warnings[1].contains("the $ stays")
        );
        assert!(
            filled(&["t", "{system}"], [0, 0]).1[0].starts_with("the command has no placeholder")
        );
    }
}
