//! Notices levels that look like versions, which a rule would put in the wrong order: as a number
//! and as text, 1.10 comes before 1.9.

use std::cmp::Ordering;

/// Two versions, of which a rule does not put the earlier one first.
pub(super) struct Misordered<'a> {
    pub earlier: &'a str,
    pub later: &'a str,
}

/// Versions are ordered by their numbers.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Version<'a> {
    numbers: Vec<u64>,
    text: &'a str,
}

impl<'a> Version<'a> {
    /// Reads a text such as `1.10`, `v2.0.3` or `3`.
    fn parse(text: &'a str) -> Option<Self> {
        let mut numbers = Vec::new();
        for digits in text.strip_prefix(['v', 'V']).unwrap_or(text).split('.') {
            if digits != "0" && digits.starts_with(['0', '+']) {
                return None;
            }
            numbers.push(digits.parse().ok()?);
        }
        Some(Self { numbers, text })
    }

    /// 0.25, 0.5 and 1.0 are plain numbers, but nobody writes the fraction 0.10 beside 0.9.
    fn looks_like_plain_number(&self) -> bool {
        match self.numbers[..] {
            [_] | [1, 0] => true,
            [0, _] => !self.text.ends_with('0'),
            _ => false,
        }
    }

    /// Makes 2.0 the same version as 2.
    fn drop_trailing_zeros(&mut self) {
        while self.numbers.last() == Some(&0) {
            self.numbers.pop();
        }
    }
}

/// Finds two texts that `order` does not put as versions go.
pub(super) fn find_misordered<'a>(
    texts: &[&'a str],
    order: impl Fn(&str, &str) -> Option<Ordering>,
) -> Option<Misordered<'a>> {
    let mut versions: Vec<Version> = texts.iter().copied().filter_map(Version::parse).collect();
    if versions.iter().all(Version::looks_like_plain_number) {
        return None;
    }
    for version in &mut versions {
        version.drop_trailing_zeros();
    }
    versions.sort();
    for (earlier, later) in versions.iter().zip(&versions[1..]) {
        if earlier.numbers != later.numbers
            && order(earlier.text, later.text) != Some(Ordering::Less)
        {
            return Some(Misordered { earlier: earlier.text, later: later.text });
        }
    }
    None
}
