//! Reads the `levels` field: a list of level counts, or the exponent notation `2^13 4^5`.

use serde::Serialize;

use super::limits::{FACTORS, LEVELS};
use crate::error::InputError;
use crate::words::{grouped, quoted};

/// The level counts of unnamed factors: `"2^13 4^5"`, or a list such as `[2, 2, 4]`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "app", derive(utoipa::ToSchema))]
#[serde(untagged)]
pub(crate) enum LevelCounts {
    Notation(String),
    List(Vec<u64>),
}

/// A term `levels^factors` of the notation, which stands for `factors` factors of `levels` levels
/// each.
struct Term {
    levels: u64,
    factors: u64,
}

impl LevelCounts {
    /// Returns the level count of each factor. The limits are checked before a term is repeated, so
    /// a huge exponent allocates nothing.
    pub fn expand(&self) -> Result<Vec<u64>, InputError> {
        let terms: Vec<Term> = match self {
            Self::List(counts) => {
                counts.iter().map(|&levels| Term { levels, factors: 1 }).collect()
            }
            Self::Notation(text) => text
                .split(|character: char| character.is_whitespace() || character == ',')
                .filter(|term| !term.is_empty())
                .map(parse_term)
                .collect::<Result<_, _>>()?,
        };
        let mut counts = Vec::new();
        for Term { levels, factors } in terms {
            if !(LEVELS.least..=LEVELS.most).contains(&levels) {
                let message = format!(
                    "`levels` must give each factor from 1 to {} levels",
                    grouped(LEVELS.most)
                );
                return Err(InputError::invalid("levels", message).with_limit(LEVELS.most));
            }
            if factors > FACTORS.most - counts.len() as u64 {
                let message = format!(
                    "`levels` has more than the limit of {} factors",
                    grouped(FACTORS.most)
                );
                return Err(InputError::too_large("levels", FACTORS.most, message));
            }
            counts.extend(std::iter::repeat_n(levels, factors as usize));
        }
        Ok(counts)
    }
}

fn parse_term(term: &str) -> Result<Term, InputError> {
    let (levels, factors) = term.split_once('^').unwrap_or((term, "1"));
    if let Some(levels) = parse_digits(levels)
        && let Some(factors) = parse_digits(factors)
        && factors > 0
    {
        return Ok(Term { levels, factors });
    }
    let message = format!(
        "`levels` has the term {}; write LEVELS^FACTORS, both from 1, as in \"2^13 4^5\"",
        quoted(term)
    );
    Err(InputError::invalid("levels", message))
}

fn parse_digits(text: &str) -> Option<u64> {
    let is_all_digits = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    // Digits that overflow are still a number, and one that the limits refuse.
    is_all_digits.then(|| text.parse().unwrap_or(u64::MAX))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn expand(text: &str) -> Result<Vec<u64>, InputError> {
        LevelCounts::Notation(text.to_owned()).expand()
    }

    #[test]
    fn terms_expand_in_order() {
        assert_eq!(expand(" 2^3, 5\t1^2 ").unwrap(), [2, 2, 2, 5, 1, 1]);
    }

    #[test]
    fn a_malformed_term_is_quoted() {
        for term in ["3^", "^3", "3^0", "-3", "3^2^2", "three", "2.5"] {
            assert!(expand(term).unwrap_err().message.contains(&quoted(term)), "{term}");
        }
    }

    #[test]
    fn huge_numbers_meet_a_limit_without_overflow() {
        let limit = |text| expand(text).unwrap_err().limit;
        assert_eq!(limit("2^99999999999999999999999"), Some(10_000));
        assert_eq!(limit("2^6000 3^18446744073709551615"), Some(10_000));
        assert_eq!(limit("99999999999999999999999^2"), Some(1_000));
        assert_eq!(limit("0^2"), Some(1_000));
    }
}
