//! Tells whether two failures probably gave the same error message.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashSet, FxHasher};

use crate::model::{Factor, Model};

const ERROR_WORDS: [&str; 6] = ["error", "fail", "panic", "exception", "assert", "fatal"];

/// The words of a model's levels, which a message may just repeat.
pub(crate) struct Messages<'a>(FxHashSet<&'a str>);

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|own: char| !own.is_alphanumeric())
}

impl<'a> Messages<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self(model.factors().iter().flat_map(Factor::level_texts).flat_map(words).collect())
    }

    /// A number for how a run ended and for its lines about an error, or else its last line. Paths,
    /// numbers and levels differ from run to run, so they are left out.
    pub fn number(&self, ending: &str, last_lines: &str) -> u64 {
        let is_error =
            |line: &&str| ERROR_WORDS.iter().any(|word| line.to_lowercase().contains(word));
        let errors: Vec<&str> = last_lines.lines().filter(is_error).collect();
        let lines =
            if errors.is_empty() { Vec::from_iter(last_lines.lines().last()) } else { errors };
        let is_steady = |word: &&str| {
            word.starts_with(char::is_alphabetic)
                && word.matches(char::is_numeric).count() < 3
                && !self.0.contains(word)
        };
        let parts = lines
            .iter()
            .flat_map(|line| line.split_whitespace())
            .filter(|own| !own.contains(['/', '\\']));
        let mut hasher = FxHasher::default();
        (ending, parts.flat_map(words).filter(is_steady).collect::<Vec<_>>()).hash(&mut hasher);
        hasher.finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Request, Spec};

    #[test]
    fn messages_are_alike_but_for_paths_times_and_levels() {
        let model = Spec::new(&Request::new().factor("os", ["linux", "mac-os"])).unwrap().model;
        let number = |text| Messages::new(&model).number("exit status 1", text);
        let first = number("12:01:07 Error in /tmp/a8Xq/x.c:12 at 0x7f12 on linux\ndone");
        assert_eq!(first, number("warm-up\n12:44:59 Error in /tmp/Zk3/x.c:14 at 0x5a on mac-os"));
        assert_ne!(first, number("12:01:07 Error: out of memory"));
    }
}
