//! How rules compare values.

use std::cmp::Ordering;

/// Whole numbers are kept exact, because a float cannot tell large neighbours apart.
#[derive(Debug, Clone, Copy)]
pub(super) enum Number {
    Whole(i128),
    Real(f64),
}

impl Number {
    /// Reads what C's `strtod` does, but for hexadecimal fractions.
    pub fn parse(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        if let Some(digits) = unsigned.strip_prefix("0x").or_else(|| unsigned.strip_prefix("0X")) {
            let value = i128::from_str_radix(digits, 16)
                .ok()
                .filter(|_| !digits.starts_with(['+', '-']))?;
            return Some(Self::Whole(if text.starts_with('-') { -value } else { value }));
        }
        text.parse().map(Self::Whole).ok().or_else(|| text.parse().map(Self::Real).ok())
    }

    pub fn real(self) -> f64 {
        match self {
            Self::Whole(whole) => whole as f64,
            Self::Real(real) => real,
        }
    }

    pub fn order(self, other: Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Whole(a), Self::Whole(b)) => Some(a.cmp(&b)),
            _ => self.real().partial_cmp(&other.real()),
        }
    }
}

/// A value written in a rule.
#[derive(Debug, Clone)]
pub(super) enum Literal {
    Number(Number),
    Text(String),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Relation {
    /// Whether it holds between values in this order. `None` is for a value that is not a number.
    pub fn holds(self, order: Option<Ordering>) -> bool {
        order.map_or(self == Self::Unequal, |order| match self {
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        })
    }

    /// The relation with its sides swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::Greater => Self::Less,
            Self::AtLeast => Self::AtMost,
            symmetric => symmetric,
        }
    }

    pub fn orders(self) -> bool {
        !matches!(self, Self::Equal | Self::Unequal)
    }
}

/// Whether a pattern matches all of `text`: `*` is any run of characters, and `?` any one.
pub(super) fn is_like(text: &str, pattern: &[char]) -> bool {
    // For each length, whether that much of the pattern matches the text so far.
    let mut matches = vec![true; pattern.len() + 1];
    (0..pattern.len()).for_each(|at| matches[at + 1] = matches[at] && pattern[at] == '*');
    for character in text.chars() {
        let mut before = std::mem::replace(&mut matches[0], false);
        for (at, &wanted) in pattern.iter().enumerate() {
            let now = match wanted {
                '*' => matches[at] || matches[at + 1],
                _ => before && (wanted == '?' || wanted == character),
            };
            before = std::mem::replace(&mut matches[at + 1], now);
        }
    }
    matches[pattern.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_compare_by_value_and_large_ones_exactly() {
        let order = |a, b| Number::parse(a).unwrap().order(Number::parse(b).unwrap());
        for (a, b) in [("1", "1.0"), ("01", "+1"), ("1e1", "0xA"), (".5", "0.50"), ("-0x10", "-16")]
        {
            assert_eq!(order(a, b), Some(Ordering::Equal), "{a} {b}");
        }
        assert_eq!(order("18446744073709551614", "18446744073709551615"), Some(Ordering::Less));
        assert_eq!(order("inf", "1e308"), Some(Ordering::Greater));
        assert!(
            ["", "NA", "1x", "0x", "0x-1", "1 2"].iter().all(|text| Number::parse(text).is_none())
        );
    }

    #[test]
    fn a_pattern_matches_the_whole_text() {
        let like = |text, pattern: &str| is_like(text, &pattern.chars().collect::<Vec<_>>());
        assert!(like("aab", "?ab*") && like("", "**") && like("a.b.c", "*.?") && like("é", "?"));
        assert!(!like("ab", "?ab*") && !like("abc", "ab") && !like("abc", "b*") && !like("", "?"));
    }
}
