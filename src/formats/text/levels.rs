//! Finds the level that a cell means, though a spreadsheet program may have rewritten it: `1.10` as
//! `1.1`, `007` as `7`, `true` as `WAHR`, `1-2` as a date.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::formulas::without_formula_guard;
use super::lookup::Lookup;
use crate::model::Factor;

/// How spreadsheets write true in the commonest languages.
const TRUE_WORDS: &[&str] = &[
    "true",
    "wahr",
    "vrai",
    "verdadero",
    "verdadeiro",
    "vero",
    "waar",
    "sant",
    "prawda",
    "истина",
];
/// How spreadsheets write false in the commonest languages.
const FALSE_WORDS: &[&str] =
    &["false", "falsch", "faux", "falso", "onwaar", "falskt", "fałsz", "ложь"];
/// The starts of each month's name in English, German, French and Spanish.
const MONTHS: [&[&str]; 12] = [
    &["jan", "ene"],
    &["feb", "fév"],
    &["mar", "mär", "mrz"],
    &["apr", "avr", "abr"],
    &["may", "mai"],
    &["jun", "juin"],
    &["jul", "juil"],
    &["aug", "aoû", "ago"],
    &["sep"],
    &["oct", "okt"],
    &["nov"],
    &["dec", "dez", "déc", "dic"],
];

/// The levels of one factor, ready to be matched with cells.
pub(crate) struct Levels<'a> {
    factor: &'a Factor,
    lookup: Lookup<'a>,
    /// The answers of [`Self::possible_originals`] so far, since a column repeats a few cells many
    /// times.
    originals_by_cell: RefCell<BTreeMap<String, Vec<usize>>>,
}

impl<'a> Levels<'a> {
    pub fn new(factor: &'a Factor) -> Self {
        Self { factor, lookup: Lookup::of_levels(factor), originals_by_cell: RefCell::default() }
    }

    /// The level that is spelt like the cell, but for case and spaces.
    pub fn spelt_like(&self, cell: &str) -> Option<usize> {
        self.lookup.find(cell)
    }

    /// The levels that a spreadsheet could have turned into this cell.
    pub fn possible_originals(&self, cell: &str) -> Vec<usize> {
        let cell = cell.trim();
        let mut cache = self.originals_by_cell.borrow_mut();
        if let Some(originals) = cache.get(cell) {
            return originals.clone();
        }
        let originals: Vec<usize> = self
            .factor
            .level_texts()
            .enumerate()
            .filter(|(_, level)| could_become(level.trim(), cell))
            .map(|(index, _)| index)
            .collect();
        cache.insert(cell.to_owned(), originals.clone());
        originals
    }
}

fn could_become(level: &str, cell: &str) -> bool {
    // A spreadsheet keeps the mark with which CSV guards a formula.
    level == without_formula_guard(cell)
        || is_same_truth(level, cell)
        || is_same_number(level, cell)
        || is_same_date(level, cell)
        || is_same_time(level, cell)
}

fn is_same_truth(level: &str, cell: &str) -> bool {
    let translations = if level.eq_ignore_ascii_case("true") {
        TRUE_WORDS
    } else if level.eq_ignore_ascii_case("false") {
        FALSE_WORDS
    } else {
        return false;
    };
    translations.contains(&cell.to_lowercase().as_str())
}

/// Reads a number that may be a percentage or a price, and may have marks between its thousands.
fn parse_number(text: &str, decimal_mark: char, thousands_mark: char) -> Option<f64> {
    let scale = if text.ends_with('%') { 0.01 } else { 1.0 };
    let text = text.trim_matches(['%', '$', '€', '£', ' ', '\u{a0}']);
    let (whole, fraction) = text.split_at(text.find(decimal_mark).unwrap_or(text.len()));
    if whole.split(thousands_mark).skip(1).any(|digits| digits.len() != 3) {
        return None;
    }
    let plain = whole.replace(thousands_mark, "") + &fraction.replacen(decimal_mark, ".", 1);
    let value: f64 = plain.parse().ok()?;
    value.is_finite().then_some(value * scale)
}

/// The values that a text has with a decimal point and with a decimal comma.
fn possible_values(text: &str) -> impl Iterator<Item = f64> + use<> {
    [parse_number(text, '.', ','), parse_number(text, ',', '.')].into_iter().flatten()
}

fn is_same_number(level: &str, cell: &str) -> bool {
    // A spreadsheet keeps 15 digits, and shows a number of more than 11 as 1.84467E+19.
    let digits = match cell.split_once("E+") {
        Some((mantissa, _)) if level.len() > 11 => mantissa.matches(char::is_numeric).count(),
        _ => 15,
    };
    let decimals = digits.clamp(1, 15) - 1;
    let rounded = |value: f64| format!("{value:.decimals$e}");

    // The cell 1.000 is a thousand in some countries, but a level without a comma has one meaning.
    let level_meanings = if level.contains(',') { 2 } else { 1 };
    possible_values(level).take(level_meanings).any(|level_value| {
        let unspaced = cell.replace([' ', '\u{a0}', '\u{202f}'], "");
        possible_values(&unspaced).any(|cell_value| rounded(level_value) == rounded(cell_value))
    })
}

/// A text that could be a date.
struct DateParts {
    /// The two or three numbers in the order of the text. A month's name counts as its number.
    numbers: Vec<u32>,
    has_month_name: bool,
}

impl DateParts {
    fn parse(text: &str) -> Option<Self> {
        let text = text.to_lowercase();
        let text = text.trim_end_matches("00:00:00").trim_end_matches([' ', 't']);
        let mut numbers = Vec::new();
        let mut has_month_name = false;
        for piece in text.split(['-', '/', '.', ' ', ',']) {
            let first_digit = piece.find(|character: char| character.is_ascii_digit());
            let (word, digits) = piece.split_at(first_digit.unwrap_or(piece.len()));
            if !word.is_empty() {
                numbers.push(month_number(word)?);
                has_month_name = true;
            }
            if !digits.is_empty() {
                numbers.push(digits.parse().ok()?);
            }
        }
        (2..=3).contains(&numbers.len()).then_some(Self { numbers, has_month_name })
    }
}

fn month_number(word: &str) -> Option<u32> {
    // The last letter of "oct" may have been trimmed as the T that stands before a time.
    let fits = |start: &&str| word.starts_with(start) || start.strip_suffix('t') == Some(word);
    let index = MONTHS.iter().position(|starts| starts.iter().any(fits))?;
    Some(index as u32 + 1)
}

/// Which of day and month comes first depends on the country, so the order is not compared.
fn is_same_date(level: &str, cell: &str) -> bool {
    let Some(level_date) = DateParts::parse(level) else { return false };
    let Some(cell_date) = DateParts::parse(cell) else { return false };
    let has_year = cell_date.numbers.len() == 3
        && (cell_date.numbers.iter().any(|number| (1900..2200).contains(number))
            || cell.contains('/')
            || cell.len() == "dd.mm.yy".len());
    if !cell_date.has_month_name && !has_year {
        return false;
    }

    let mut unmatched = cell_date.numbers;
    for wanted in level_date.numbers {
        let is_same_year = |number: u32| number.max(wanted) >= 1900 && number % 100 == wanted % 100;
        let found = unmatched.iter().position(|&number| number == wanted || is_same_year(number));
        let Some(index) = found else { return false };
        unmatched.remove(index);
    }
    // A spreadsheet fills in what the level lacks: this year, or the first of the month.
    unmatched.iter().all(|&number| number == 1 || number > 12)
}

fn is_same_time(level: &str, cell: &str) -> bool {
    time_in_seconds(level).is_some_and(|seconds| time_in_seconds(cell) == Some(seconds))
}

/// Reads a time such as `13:30` or `1:30:00 PM`.
fn time_in_seconds(text: &str) -> Option<u64> {
    let (clock, half_of_day) = text.split_once(' ').unwrap_or((text, ""));
    let numbers: Vec<u64> = clock
        .split(':')
        .map(|digits| digits.parse::<u16>().ok().map(u64::from))
        .collect::<Option<_>>()?;
    let (hours, minutes, seconds) = match numbers[..] {
        [hours, minutes] => (hours, minutes, 0),
        [hours, minutes, seconds] => (hours, minutes, seconds),
        _ => return None,
    };
    let hours = match half_of_day.to_lowercase().as_str() {
        "" => hours,
        "am" => hours % 12,
        "pm" => hours % 12 + 12,
        _ => return None,
    };
    Some(3600 * hours + 60 * minutes + seconds)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_spreadsheets_make_of_a_level_fits_it() {
        let rewritten: [(&str, &[&str]); 13] = [
            ("-O2", &["'-O2"]),
            ("1.10", &["1.1", "1,1"]),
            ("007", &["7"]),
            ("+5", &["5"]),
            ("1000", &["1,000", "1.000", "1\u{a0}000", "1.00E+03"]),
            ("1e3", &["1000", "1.00E+03"]),
            ("50%", &["0.5", "50.00%"]),
            ("18446744073709551615", &["1.84467E+19", "18446744073709600000"]),
            ("false", &["FALSE", "FALSCH"]),
            (
                "1-2",
                &[
                    "2026-01-02",
                    "2-Jan",
                    "01. Feb",
                    "1/2/2026",
                    "01/02/26",
                    "02.01.2026",
                    "2026-01-02T00:00:00",
                ],
            ),
            ("OCT4", &["4-Oct", "2026-10-04"]),
            ("2024-03-09", &["3/9/2024", "09.03.24"]),
            ("13:30", &["1:30:00 PM", "13:30:00"]),
        ];
        for (level, cells) in rewritten {
            assert_eq!(cells.iter().find(|cell| !could_become(level, cell)), None, "{level}");
        }
    }

    #[test]
    fn a_slip_does_not_fit() {
        for (level, cell) in [
            ("1-2", "2-1"),
            ("1.2", "1.2.1"),
            ("1-2", "2026-01-03"),
            ("true", "FALSCH"),
            ("true", "1"),
            ("11", "1,1"),
            ("1.000", "1000"),
            ("inf", "infinity"),
            ("1:30", "1:31"),
        ] {
            assert!(!could_become(level, cell), "{level} {cell}");
        }
    }
}
