//! Finds the level that a cell means, though a spreadsheet program may have rewritten it: `1.10` as
//! `1.1`, `007` as `7`, `true` as `WAHR`, `1-2` as a date.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::formulas::without_formula_guard;
use super::lookup::Lookup;
use crate::model::Factor;

/// True and false, as spreadsheets write them in the commonest languages.
const TRUTHS: [[&str; 2]; 10] = [
    ["true", "false"],
    ["wahr", "falsch"],
    ["vrai", "faux"],
    ["verdadero", "falso"],
    ["verdadeiro", "falso"],
    ["vero", "falso"],
    ["waar", "onwaar"],
    ["sant", "falskt"],
    ["prawda", "fałsz"],
    ["истина", "ложь"],
];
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

pub(crate) struct Levels<'a> {
    factor: &'a Factor,
    lookup: Lookup<'a>,
    /// The levels that fit each cell that was asked about.
    fits: RefCell<BTreeMap<String, Vec<usize>>>,
}

impl<'a> Levels<'a> {
    pub fn new(factor: &'a Factor) -> Self {
        Self { factor, lookup: Lookup::of_levels(factor), fits: RefCell::default() }
    }

    /// The level that is spelt so, but for case and spaces.
    pub fn spelt(&self, cell: &str) -> Option<usize> {
        self.lookup.find(cell)
    }

    /// The levels that a spreadsheet could have turned into this cell.
    pub fn fitting(&self, cell: &str) -> Vec<usize> {
        let (cell, mut known) = (cell.trim(), self.fits.borrow_mut());
        if let Some(fits) = known.get(cell) {
            return fits.clone();
        }
        let levels = self.factor.level_texts().enumerate();
        let fits: Vec<usize> = levels
            .filter(|(_, level)| could_become(level.trim(), cell))
            .map(|(place, _)| place)
            .collect();
        known.insert(cell.to_owned(), fits.clone());
        fits
    }
}

fn could_become(level: &str, cell: &str) -> bool {
    let folded = cell.to_lowercase();
    let is_truth = |side: usize| {
        level.eq_ignore_ascii_case(TRUTHS[0][side])
            && TRUTHS.iter().any(|words| words[side] == folded)
    };
    // A spreadsheet keeps the mark with which CSV guards a formula.
    level == without_formula_guard(cell)
        || is_truth(0)
        || is_truth(1)
        || is_same_number(level, cell)
        || is_same_date(level, cell)
        || is_same_time(level, cell)
}

/// The values that a text has with a decimal point and with a decimal comma.
fn values(text: &str) -> impl Iterator<Item = f64> {
    let scale = if text.ends_with('%') { 0.01 } else { 1.0 };
    let text = text.trim_matches(['%', '$', '€', '£', ' ', '\u{a0}']);
    [('.', ','), (',', '.')].into_iter().filter_map(move |(point, group)| {
        let (whole, _) = text.split_once(point).unwrap_or((text, ""));
        let is_grouped = whole.split(group).skip(1).all(|digits| digits.len() == 3);
        let plain =
            format!("{}{}", whole.replace(group, ""), text[whole.len()..].replacen(point, ".", 1));
        let value = plain.parse::<f64>().ok().filter(|value| is_grouped && value.is_finite())?;
        Some(value * scale)
    })
}

fn is_same_number(level: &str, cell: &str) -> bool {
    // A spreadsheet keeps 15 digits, and shows a long number as 1.84467E+19.
    let mantissa =
        cell.split_once("E+").map(|(mantissa, _)| mantissa.matches(char::is_numeric).count());
    let digits = mantissa.filter(|_| level.len() > 11).unwrap_or(15).clamp(1, 15) - 1;
    let rounded = |value: f64| format!("{value:.digits$e}");
    // The cell 1.000 is a thousand to some, but a level means what it says.
    let mut own = values(level).take(if level.contains(',') { 2 } else { 1 });
    own.any(|own| {
        values(&cell.replace([' ', '\u{a0}', '\u{202f}'], ""))
            .any(|other| rounded(own) == rounded(other))
    })
}

/// The two or three numbers of a date, and whether its month is a word.
fn date_parts(text: &str) -> Option<(Vec<u32>, bool)> {
    let (text, mut parts, mut has_word) = (text.to_lowercase(), Vec::new(), false);
    let text = text.trim_end_matches("00:00:00").trim_end_matches([' ', 't']);
    for piece in text.split(['-', '/', '.', ' ', ',']).filter(|piece| !piece.is_empty()) {
        let (word, digits) =
            piece.split_at(piece.find(|own: char| own.is_ascii_digit()).unwrap_or(piece.len()));
        if !word.is_empty() {
            let month = MONTHS.iter().position(|starts| {
                starts.iter().any(|start| word.starts_with(start) || *start == format!("{word}t"))
            });
            parts.push(month? as u32 + 1);
            has_word = true;
        }
        parts.extend((!digits.is_empty()).then(|| digits.parse::<u32>()).transpose().ok()?);
    }
    (2..=3).contains(&parts.len()).then_some((parts, has_word))
}

/// Which of day and month comes first depends on the country, so the order is not compared.
fn is_same_date(level: &str, cell: &str) -> bool {
    let (Some((own, _)), Some((mut others, has_word))) = (date_parts(level), date_parts(cell))
    else {
        return false;
    };
    let has_year = others.len() == 3
        && (others.iter().any(|part| (1900..2200).contains(part))
            || cell.contains('/')
            || cell.len() == 8);
    let take = |part: &u32| {
        let place = others.iter().position(|other| {
            other == part || other.max(part) >= &1900 && other % 100 == part % 100
        });
        place.map(|place| others.remove(place)).is_some()
    };
    // What the level lacks is filled in: this year, or the first of the month.
    (has_word || has_year)
        && own.iter().all(take)
        && others.iter().all(|&part| part == 1 || part > 12)
}

fn is_same_time(level: &str, cell: &str) -> bool {
    let seconds = |text: &str| -> Option<u64> {
        let (clock, half) = text.split_once(' ').unwrap_or((text, ""));
        let parts: Vec<u64> = clock
            .split(':')
            .map(|part| part.parse::<u16>().ok().map(u64::from))
            .collect::<Option<_>>()?;
        let hours = match &half.to_lowercase()[..] {
            "" => parts[0],
            "am" => parts[0] % 12,
            "pm" => parts[0] % 12 + 12,
            _ => return None,
        };
        Some(
            3600 * hours
                + 60 * parts.get(1).filter(|_| parts.len() <= 3)?
                + parts.get(2).unwrap_or(&0),
        )
    };
    seconds(level).is_some_and(|own| seconds(cell) == Some(own))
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
